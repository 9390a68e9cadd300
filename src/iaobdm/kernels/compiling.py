"""How a kernel is compiled, and kept on disk."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

# Sums may be reordered, which lets them be vectorised. Infinities and NaN keep their meaning.
_OPTIONS: Any = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}, "no_cfunc_wrapper": True}
# Numba renews a kernel's cache when its own file changes, but not when one that it calls does. This goes in its name.
_DIGEST = zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("[a-z]*.py"))))


def compiled(function: Callable[..., Any]) -> Any:
    """A kernel that Python calls."""
    function.__qualname__ = f"{function.__name__}_{_DIGEST:x}"
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # there is nowhere to write the cache
        return numba.njit(**_OPTIONS)(function)


def inner(function: Callable[..., Any]) -> Any:
    """A function that only kernels call."""
    return numba.extending.register_jitable(**_OPTIONS)(function)


def in_order(function: Callable[..., Any]) -> Any:
    """The same, with each sum taken in the order in which it is written."""
    return numba.extending.register_jitable(**_OPTIONS | {"fastmath": {"contract"}, "forceinline": True})(function)
