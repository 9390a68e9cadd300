"""What running jobs show on the terminal, and what they say when the disk is full."""

import io
import logging
import re
import sys
from pathlib import Path

import pytest
from helpers import LANE_EMDEN, run, trace_all

import iaobdm
from iaobdm.continuation.family import Settings
from iaobdm.core.work import WorkCounter
from iaobdm_workflow import progress
from iaobdm_workflow.progress import Board, Line, Notes
from iaobdm_workflow.run import POSTS


class Terminal(io.StringIO):
    def isatty(self):
        return True

    @property
    def screen(self):
        """The rows that a user sees."""
        first, *pieces = re.split(r"\x1b\[(\d+)F\x1b\[J", self.getvalue())
        rows = first.splitlines()
        for count, text in zip(pieces[::2], pieces[1::2], strict=True):
            rows = rows[: -int(count)] + text.splitlines()
        return rows


@pytest.fixture(autouse=True)
def in_a_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, value in {"TERM": "xterm", "COLUMNS": "40", "LINES": "6"}.items():
        monkeypatch.setenv(name, value)
    POSTS.mkdir(parents=True)


def posted(title, words=""):
    line = Line(title)
    line.words = words
    line.post()
    return line


def warn(text):
    Notes().handle(logging.makeLogRecord({"msg": text}))


def test_each_running_job_has_one_line_below_all_else():
    board = Board(terminal := Terminal())
    first, second = posted("p/discover", "3 orbits"), posted("q/gallery")
    board.refresh()
    assert terminal.screen == ["p/discover [0:00] 3 orbits", "q/gallery [0:00]"]
    first.words = 10 * "4 orbits "
    first.post()
    second.withdraw()
    second.post()
    board.write("1 of 2 steps done\n")
    warn("warning: said by both")
    warn("warning: said by both")
    board.refresh()
    assert terminal.screen[:2] == ["1 of 2 steps done", "warning: said by both"]
    assert [len(row) for row in terminal.screen[2:]] == [39] and "4 orbits" in terminal.screen[2]
    board.close()
    assert len(terminal.screen) == 2 and not POSTS.exists()


def test_the_lines_fit_on_the_screen_and_that_of_a_killed_job_goes(monkeypatch):
    board = Board(terminal := Terminal())
    for k in range(9):
        posted(f"job{k}")
    board.refresh()
    assert terminal.screen == ["job0 [0:00]", "job1 [0:00]", "job2 [0:00]", "and 6 more jobs"]
    monkeypatch.setattr(progress, "_SILENT_FOR", 0)
    board.refresh()
    assert terminal.screen == []


def test_a_file_gets_plain_lines_now_and_then(monkeypatch):
    board = Board(file := io.StringIO())
    posted("p/discover", "3 orbits")
    board.refresh()
    monkeypatch.setattr(progress, "_PRINT_EVERY", 0)
    board.refresh()
    assert file.getvalue() == "p/discover [0:00] 3 orbits\n"


def test_with_no_board_a_warning_is_printed(capsys):
    POSTS.rmdir()
    warn("warning: look")
    assert capsys.readouterr().err == "warning: look\n"


def test_the_progress_of_a_diagram_names_no_branch():
    said = []
    counter = WorkCounter(on_progress=lambda done, words: said.append(words))
    trace_all(Settings.read(LANE_EMDEN, "b", 0.9, counter=counter), [iaobdm.solve(LANE_EMDEN, "4*(1 - r**2)")])
    assert said and all(re.fullmatch(r"following a branch at b = [\d.]+", words) for words in said)


@pytest.mark.parametrize("room", [0, 3000])
def test_a_job_with_no_room_to_write_gives_that_as_the_cause(room):
    """The limit on a file's size stands in for a full disk. With no room at all, not even the cause can be recorded."""
    script = f"""
import resource, numpy, xarray, netCDF4
from iaobdm.results.files import write_dataset
from iaobdm_workflow import terminal
from iaobdm_workflow.config import Config
from iaobdm_workflow.job import logged
resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))
try:
    with logged("job.log"):
        write_dataset(xarray.Dataset({{"u": ("x", numpy.arange(9000.0))}}), "data/u.nc")
finally:
    print(*terminal.failure(Config.model_validate({{"spikes": {{}}}}), ["own.log"]))
"""
    result = run(".", sys.executable, "-B", "-c", script, check=False)
    # After a failed write, the HDF5 of netCDF4 1.7.0 crashes as the process ends. So the status is not always 1.
    assert result.returncode != 0 and "File too large" in result.stdout and "Traceback" not in result.stderr
    assert not list(Path("data").iterdir())
