"""The inner loops, compiled by Numba. They see only arrays, so a new formula compiles nothing.

A search applies an operator with a few hundred unknowns some 200,000 times. At that size NumPy would spend most of the
time on its calls. Nothing here decides anything: the mathematics is in the modules that call these loops.

Numba is slow to import, and a job that only draws never runs a kernel. So each name loads when it is first used.
"""

from importlib import import_module
from pathlib import Path
from typing import Any

from ...errors import IaobdmError

_MODULES = ("formula", "weak_form", "krylov", "step", "fourier")


def compile_all() -> set[Path]:
    """Compile every kernel that is not on disk yet. Returns the folders from which they will be read."""
    from .cache import files_of
    from .compiling import DECLARED, IS_OFF

    if IS_OFF:
        raise IaobdmError("nothing is compiled while NUMBA_DISABLE_JIT is set")
    for name in _MODULES:
        import_module(f".{name}", __name__)
    for kernel, signature in DECLARED:
        kernel.compile(signature)
    copies = [files_of(kernel, signature) for kernel, signature in DECLARED]
    if not all(copies):
        raise IaobdmError("the kernels were compiled, but could not be kept")
    return {files[0].parent for files in copies}


def __getattr__(name: str) -> Any:
    if not name.startswith("_"):
        for module in (import_module(f".{each}", __name__) for each in _MODULES):
            if hasattr(module, name):
                return globals().setdefault(name, getattr(module, name))
    raise AttributeError(name)
