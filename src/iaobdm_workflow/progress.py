"""How running jobs reach the terminal: with one line of progress each, and with their warnings.

A job posts small files in a folder, and the run's `Board` shows them. So they do not write over each other, and the
jobs of a cluster are seen too.
"""

import hashlib
import logging
import os
import shutil
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from .run import POSTS

_REDRAW_EVERY = 0.5  # seconds, at a terminal
_PRINT_EVERY = 10.0  # seconds, where the output goes to a file or a pipe
_SILENT_FOR = 30.0  # seconds. A job posts its time every second, so one whose line stands still has been killed.


def _post(name: str, text: str) -> bool:
    """Returns whether it could be posted. There is no folder if no board is shown."""
    draft = POSTS / f"{name}.draft"
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(POSTS / name)
    except OSError:
        return False
    return True


class Line:
    """One job's line on the board."""

    def __init__(self, title: str) -> None:
        self.title, self.words, self._started = title, "", time.monotonic()
        self._file_name = f"{hashlib.sha256(title.encode()).hexdigest()}.line"
        self._is_withdrawn, self._lock = False, threading.Lock()

    def post(self) -> None:
        minutes, seconds = divmod(round(time.monotonic() - self._started), 60)
        with self._lock:
            if not self._is_withdrawn:
                _post(self._file_name, f"{self.title} [{minutes}:{seconds:02}] {self.words}".rstrip())

    def withdraw(self) -> None:
        with self._lock, suppress(OSError):
            self._is_withdrawn = True
            (POSTS / self._file_name).unlink()


class Notes(logging.Handler):
    """Posts a job's warnings, or prints them if it cannot."""

    def emit(self, record: logging.LogRecord) -> None:
        if not _post(f"{time.time_ns()}-{os.getpid()}.note", record.getMessage()):
            print(record.getMessage(), file=sys.stderr, flush=True)


class Board:
    """Shows what the jobs post. At a terminal, their lines are redrawn in place below all other output.

    That other output must come through `write`.
    """

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream
        self._is_live = stream.isatty() and os.environ.get("TERM") != "dumb"
        self._rows_drawn, self._is_mid_line = 0, False
        self._first_seen: dict[str, float] = {}  # of each line that is posted now
        self._notes_shown: set[str] = set()
        self._printed_at = time.monotonic()
        self._lock, self._closed = threading.RLock(), threading.Event()

    def open(self) -> None:
        with suppress(OSError):
            POSTS.mkdir(exist_ok=True)
        threading.Thread(target=self._keep_refreshing, daemon=True).start()

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            self._erase()
            self._show_notes()
            shutil.rmtree(POSTS, ignore_errors=True)

    def write(self, text: str) -> None:
        with self._lock:
            self._erase()
            self.stream.write(text)
            self._is_mid_line = not text.endswith("\n")

    def flush(self) -> None:
        self.stream.flush()

    def refresh(self) -> None:
        with self._lock:
            if self._is_mid_line or self._closed.is_set():
                return
            self._show_notes()
            lines = self._current_lines()
            if self._is_live:
                self._draw(lines)
            elif time.monotonic() - self._printed_at >= _PRINT_EVERY:
                self._printed_at = time.monotonic()
                self.stream.writelines(f"{line}\n" for line in lines)
            self.flush()

    def _keep_refreshing(self) -> None:
        while not self._closed.wait(_REDRAW_EVERY):
            self.refresh()

    def _show_notes(self) -> None:
        """Several jobs may have the same to say, as when they start by compiling."""
        for path, note in _posted("note"):
            if note not in self._notes_shown:
                self._notes_shown.add(note)
                self.write(f"{note}\n")
            with suppress(OSError):
                path.unlink()

    def _current_lines(self) -> list[str]:
        now = time.monotonic()
        self._first_seen = {line: self._first_seen.get(line, now) for _, line in _posted("line")}
        return sorted(line for line, since in self._first_seen.items() if now - since < _SILENT_FOR)

    def _draw(self, lines: list[str]) -> None:
        """A line that wrapped, or that scrolled off the screen, could not be erased."""
        columns, rows = shutil.get_terminal_size()
        room = max(rows - 2, 1)
        if len(lines) > room:
            lines = [*lines[: room - 1], f"and {len(lines) - room + 1} more jobs"]
        self.write("".join(f"{line[: columns - 1]}\n" for line in lines))
        self._rows_drawn, self._is_mid_line = len(lines), False

    def _erase(self) -> None:
        if self._rows_drawn:
            self.stream.write(f"\x1b[{self._rows_drawn}F\x1b[J")  # up so many rows, and clear all below
            self._rows_drawn = 0


def _posted(kind: str) -> list[tuple[Path, str]]:
    found = []
    with suppress(OSError):
        for path in sorted(POSTS.glob(f"*.{kind}")):
            with suppress(OSError):  # its job may have ended just now
                found.append((path, path.read_text(encoding="utf-8", errors="replace")))
    return found
