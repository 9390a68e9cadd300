"""What every job of the workflow shares: its log, its progress, how it fails, and when it must give up."""

import gc
import logging
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from iaobdm.errors import IaobdmError
from iaobdm.results.files import before_publishing
from iaobdm.work import WorkCounter, progress_log, showing_progress

from .run import FAILURES, Superseded, check_current


def _leave_when_superseded() -> None:
    while True:
        time.sleep(2)
        try:
            with suppress(OSError):
                check_current()
        except Superseded:
            os._exit(1)


@contextmanager
def logged(path: str) -> Iterator[WorkCounter]:
    """Send everything to a log file, and progress and warnings to the terminal too. A failure shows no traceback."""
    try:
        check_current()  # before the log is opened, since it may be another job's by now
    except Superseded as error:
        sys.exit(f"error: {error}")
    before_publishing.append(check_current)
    threading.Thread(target=_leave_when_superseded, daemon=True).start()
    log, file, terminal = logging.getLogger("iaobdm"), logging.FileHandler(path, "w", "utf-8"), logging.StreamHandler()
    file.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%H:%M:%S"))
    terminal.addFilter(lambda record: record.levelno == logging.WARNING or record.name == progress_log.name)
    log.setLevel(logging.INFO)
    log.handlers = [file, terminal]
    gc.freeze()  # what the imports made is never garbage, and need not be searched for it
    gc.set_threshold(20_000)  # nor is much else
    try:
        with showing_progress(path.removeprefix("logs/").removesuffix(".log"), bar=False) as counter:
            yield counter
    except (KeyboardInterrupt, Superseded):
        sys.exit(1)
    except Exception as error:
        expected = isinstance(error, IaobdmError | OSError)
        cause = " ".join(str(error if expected else repr(error)).split())
        log.error("error: %s", cause, exc_info=not expected)
        with suppress(OSError), FAILURES.open("a", encoding="utf-8") as failures:
            failures.write(f"{path}\t{cause}\n")
        sys.exit(1)
    gc.freeze()  # the process ends next
