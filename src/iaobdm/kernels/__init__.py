"""The inner loops, compiled by Numba. They see only arrays, so a new formula compiles nothing.

Numba is slow to import, and a job that only draws never runs a kernel. So each name loads when it is first used.
"""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    for part in () if name.startswith("_") else ("formula", "weak_form", "krylov", "fourier", "spans"):
        if hasattr(module := import_module(f".{part}", __name__), name):
            return globals().setdefault(name, getattr(module, name))
    raise AttributeError(name)
