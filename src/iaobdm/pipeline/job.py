"""What every job of the workflow shares: its log, and how it fails."""

import gc
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import IaobdmError


@contextmanager
def logged(path: str) -> Iterator[logging.Logger]:
    """Send progress to a log file. Warnings reach the terminal too, and an expected failure has no traceback."""
    log, file, terminal = logging.getLogger("iaobdm"), logging.FileHandler(path, "w", "utf-8"), logging.StreamHandler()
    file.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%H:%M:%S"))
    terminal.setLevel(logging.WARNING)
    log.setLevel(logging.INFO)
    log.handlers = [file, terminal]
    try:
        yield log
    except (IaobdmError, OSError) as error:
        log.error("error: %s", error)
        sys.exit(1)
    except Exception:
        log.exception("the job failed")
        sys.exit(1)
    gc.freeze()  # the process ends next, and would spend 0.4 s collecting what its imports made
