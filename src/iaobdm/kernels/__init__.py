"""The inner loops, compiled by Numba. They see only arrays, so a new formula compiles nothing.

A search applies an operator with a few hundred unknowns some 200,000 times. At that size NumPy would spend most of the
time on its calls. Nothing here decides anything: the mathematics is in the modules that call these loops.

Numba is slow to import, and a job that only draws never runs a kernel. So each name loads when it is first used.
"""

from importlib import import_module
from typing import Any

_MODULES = ("formula", "weak_form", "krylov", "fourier")


def __getattr__(name: str) -> Any:
    if not name.startswith("_"):
        for module in (import_module(f".{each}", __name__) for each in _MODULES):
            if hasattr(module, name):
                return globals().setdefault(name, getattr(module, name))
    raise AttributeError(name)
