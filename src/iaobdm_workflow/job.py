"""What every job of the workflow shares: its log, its progress, how it fails, and when it must give up.

A small job spends most of its time on starting and ending Python. So a script imports this module first, and nothing
else imports it: it suspends the collection of garbage during the other imports.
"""

import gc
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from iaobdm.core.kernels import places
from iaobdm.core.work import WorkCounter, progress_lines
from iaobdm.errors import IaobdmError

from .progress import Line, Notes
from .run import FAILURES, KERNELS, Superseded, check_current

log = logging.getLogger("iaobdm")
gc.disable()


@contextmanager
def logged(path: str) -> Iterator[WorkCounter]:
    """Send everything to a log file, and progress and warnings to the terminal too. A failure shows no traceback.

    The process ends with the block.
    """
    from iaobdm.results.files import before_publishing

    try:
        check_current()  # before the log is opened, since it may be another job's by now
    except Superseded as error:
        sys.exit(f"error: {error}")
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, lambda *_: os._exit(1))  # a KeyboardInterrupt is lost if LLVM is calling back
    before_publishing.append(check_current)
    places.last_resorts.append(KERNELS.absolute())
    line = Line(path.removeprefix("logs/").removesuffix(".log"))
    threading.Thread(target=_keep_in_touch, args=[line], daemon=True).start()
    gc.freeze()  # what the imports made is never garbage, and need not be searched for it
    gc.set_threshold(20_000)  # nor is much else
    gc.enable()
    try:
        _open_log(path)
        yield _counter_for(line)
    except Superseded:
        sys.exit(1)
    except Exception as error:
        _record_failure(path, error)
        sys.exit(1)
    finally:
        line.withdraw()
    sys.stdout.flush()
    os._exit(0)  # every file is closed, so there is no need to take the libraries apart


def _keep_in_touch(line: Line) -> None:
    """Every second, post the job's line, or leave if a later run has taken over."""
    while True:
        try:
            with suppress(OSError):
                check_current()
        except Superseded:
            os._exit(1)
        line.post()
        time.sleep(1)


def _open_log(path: str) -> None:
    logging.raiseExceptions = False  # a log that cannot be written is no reason for a traceback
    notes = Notes()
    notes.addFilter(lambda record: record.levelno == logging.WARNING)
    log.setLevel(logging.INFO)
    log.handlers = [notes]
    file = logging.FileHandler(path, "w", "utf-8")
    file.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%H:%M:%S"))
    log.addHandler(file)


def _counter_for(line: Line) -> WorkCounter:
    log_now_and_then = progress_lines(line.title)

    def on_progress(done: float, words: str) -> None:
        line.words = words
        log_now_and_then(done, words)

    return WorkCounter(on_progress=on_progress)


def _record_failure(path: str, error: Exception) -> None:
    """In the log, and for the run's last words. On a full disk, the terminal is the only place left."""
    is_expected = isinstance(error, IaobdmError | OSError)
    cause = " ".join(str(error if is_expected else repr(error)).split())
    log.error("error: %s", cause, exc_info=not is_expected)
    try:
        with FAILURES.open("a", encoding="utf-8") as failures:
            failures.write(f"{path}\t{cause}\n")
    except OSError:
        print(f"error: {cause}", file=sys.stderr, flush=True)
