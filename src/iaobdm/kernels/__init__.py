"""The inner loops, compiled by Numba. They see only arrays, so a new formula compiles nothing.

A search applies an operator with a few hundred unknowns some 200,000 times. At that size NumPy would spend most of the
time on its calls. Nothing here decides anything: the mathematics is in the modules that call these loops.

Numba is slow to import, and a job that only draws never runs a kernel. So each name loads when it is first used.
"""

from importlib import import_module
from typing import Any

_MODULES = ("formula", "weak_form", "krylov", "fourier")


def compile_all() -> bool:
    """Compile every kernel that is not on disk yet. Returns whether all of them now are."""
    from .cache import is_kept
    from .compiling import DECLARED

    for name in _MODULES:
        import_module(f".{name}", __name__)
    for kernel, signature in DECLARED:
        kernel.compile(signature)
    return bool(DECLARED) and all(is_kept(kernel, signature) for kernel, signature in DECLARED)


def __getattr__(name: str) -> Any:
    if not name.startswith("_"):
        for module in (import_module(f".{each}", __name__) for each in _MODULES):
            if hasattr(module, name):
                return globals().setdefault(name, getattr(module, name))
    raise AttributeError(name)
