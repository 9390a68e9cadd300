"""Compiled kernels on disk, one to a file. It uses private names of Numba.

Numba's own cache will not do. It ignores a folder that it cannot write, such as that of a shared installation. It
raises an error for a damaged file or a full disk. And it misses a change in a function that a kernel calls.
"""

import gc
import hashlib
import logging
import os
import pickle
import sys
import time
import uuid
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from .places import places, writable_place

log = logging.getLogger(__name__)

_LONGEST_WAIT = 60.0  # seconds, for another process. No kernel takes a tenth of that, unless the process is suspended.
_POLL_EVERY = 0.1  # seconds
_SOURCES = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("[a-z]*.py"))))


@cache
def _say_once(message: str) -> None:
    log.warning("%s", message)


class _Files(NullCache):
    """The files of one kernel. Numba asks for one before it compiles, and hands over the result afterwards."""

    def __init__(self, kernel: Any) -> None:
        self.name, self.processor = kernel.__name__, kernel.targetctx.codegen().magic_tuple()

    def file_name(self, signature: Any) -> str:
        """It holds a digest of all that decides the machine code, so one folder can serve several kinds of node."""
        versions = numba.__version__, sys.implementation.cache_tag
        options = [os.environ.get(f"NUMBA_{option}") for option in ("OPT", "BOUNDSCHECK", "DEBUGINFO")]
        key = __package__, _SOURCES.hexdigest(), versions, options, self.processor, [str(each) for each in signature]
        return f"{self.name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:20]}.nbc"

    def existing(self, signature: Any) -> list[Path]:
        paths = [place / self.file_name(signature) for place in places()]
        return [path for path in paths if os.path.isfile(path)]

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # Numba's allocator
        for path in self.existing(signature):
            try:  # zlib's checksum finds any damage before the code is run
                return CompileResult._rebuild(context, *pickle.loads(zlib.decompress(path.read_bytes())))
            except (OSError, zlib.error):
                _say_once(f"warning: a compiled kernel in {path.parent} is damaged or unreadable, and is passed over")
        _say_once("iaobdm is compiling its inner loops. This takes ten to twenty seconds, and happens once.")
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        advice = "so every run compiles them. Set NUMBA_CACHE_DIR to a folder that can be written"
        if (place := writable_place()) is None:
            _say_once(f"warning: there is nowhere to keep the compiled kernels, {advice}")
            return
        temporary = place / f"{uuid.uuid4().hex}.partial"
        try:
            temporary.write_bytes(zlib.compress(serialize.dumps(result._reduce())))
            temporary.replace(place / self.file_name(signature))
        except OSError as error:
            _say_once(f"warning: the compiled kernels cannot be kept in {place} ({error.strerror}), {advice}")
            with suppress(OSError):
                temporary.unlink()


def keep_on_disk(kernel: Any) -> None:
    """Make a kernel load itself from a file where there is one, and otherwise write one."""
    files = kernel._cache = _Files(kernel)
    load_or_compile = kernel.compile

    def in_turn(signature: Any) -> Any:
        if files.existing(signature):
            return load_or_compile(signature)
        with _locked(files.name), _without_collecting_garbage():
            return load_or_compile(signature)

    kernel.compile = in_turn


def files_of(kernel: Any, signature: Any) -> list[Path]:
    """Its copies on disk, in the order in which they are tried."""
    return list(kernel._cache.existing(signature))


@contextmanager
def _locked(name: str) -> Iterator[None]:
    """Of several jobs that start together, one compiles a kernel and the others wait for its file.

    Where there are no locks, each compiles it.
    """
    with ExitStack() as open_files:
        if sys.platform != "win32" and (place := writable_place()):
            with suppress(OSError):
                _wait_for_lock(open_files.enter_context((place / f"{name}.lock").open("w")))
        yield


def _wait_for_lock(file: Any) -> None:
    import fcntl

    deadline = time.monotonic() + _LONGEST_WAIT
    while time.monotonic() < deadline:
        try:
            return fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            time.sleep(_POLL_EVERY)


@contextmanager
def _without_collecting_garbage() -> Iterator[None]:
    """Numba makes millions of objects, and searching them for garbage would take a tenth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
