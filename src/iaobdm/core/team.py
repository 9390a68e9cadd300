"""Several processes that share one computation. Each runs the same task, and they meet to exchange what they have.

The caller's own process is job 0. It shows the progress, returns the result, and raises the error of any job.
"""

import io
import logging
import multiprocessing
import pickle
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from importlib import import_module
from typing import Any, TypeVar

from ..errors import IaobdmError
from .arguments import integer
from .work import MOST_JOBS, ONLY_JOB, Job, WorkCounter

T = TypeVar("T")

# A forked process starts at once, with all that has been loaded. Other systems cannot fork safely, so a process of
# theirs imports the package, and the caller's script, anew.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"


def read_jobs(jobs: Any) -> int:
    return integer("jobs", jobs, 1, MOST_JOBS)


class Team:
    """The team as one of its jobs sees it. By default that job is alone.

    Job 0 has a connection to each of the others, and they have one to it. `claimed` is a number that all of them share.
    """

    def __init__(
        self, counter: WorkCounter, job: Job = ONLY_JOB, connections: Sequence[Any] = (), claimed: Any = None
    ) -> None:
        self.counter, self.job, (self.number, self.of) = counter, job, job
        self._connections, self._claimed = connections, claimed

    def part_of(self, items: Sequence[T], cost: Callable[[T], float] = lambda item: 0.0) -> Iterator[T]:
        """Whichever job is free takes the costliest that is left. All must then meet, before any deals again."""
        items = sorted(items, key=cost, reverse=True)
        if self.of == 1:
            yield from items
            return
        while (position := self._claim()) < len(items):
            yield items[position]

    def _claim(self) -> int:
        with self._claimed.get_lock():
            self._claimed.value += 1
            return self._claimed.value - 1

    def meet(self, own: T) -> list[T]:
        """What each job has brought, in the order of the jobs."""
        if self.of == 1:
            return [own]
        if self.number:
            self._connections[0].send(_pickled(own))
            messages = self._connections[0].recv()
        else:
            messages = [_pickled(own), *map(_message_from, self._connections)]
            self._claimed.value = 0
            for connection in self._connections:
                with suppress(OSError):  # the next meeting finds out that this job has ended
                    connection.send(messages)
        return [own if k == self.number else _unpickled(each, self.counter) for k, each in enumerate(messages)]


def in_team(jobs: int, counter: WorkCounter, task: Callable[[Team], T]) -> T:
    """What job 0 returns. The task must be one that can be pickled."""
    if jobs == 1:
        return task(Team(counter))
    context: Any = multiprocessing.get_context(START_METHOD)
    claimed, connections, processes = context.Value("l", 0), list[Any](), []
    try:
        for number in range(1, jobs):
            near_end, far_end = context.Pipe()
            connections.append(near_end)
            team = Team(WorkCounter(), Job(number, jobs), [far_end], claimed)
            process = context.Process(target=_take_part, args=(task, team, connections), daemon=True)
            process.start()
            processes.append(process)
            far_end.close()
        with _one_thread():
            return task(Team(counter, Job(0, jobs), connections, claimed))
    finally:
        for process in processes:
            process.kill()
            process.join()
        for connection in connections:
            connection.close()


def _take_part(task: Callable[[Team], Any], team: Team, ends_of_job_0: Sequence[Any]) -> None:
    """With its copies of those ends closed, a job notices at its next meeting if job 0 has been killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # job 0 gets Ctrl-C too, and ends the others
    logging.disable(logging.INFO)  # it would repeat most of the lines of job 0
    for connection in ends_of_job_0:
        connection.close()
    try:
        with _one_thread():
            task(team)
    except Exception as error:
        with suppress(OSError):
            team._connections[0].send(error)


def _one_thread() -> AbstractContextManager[object]:
    """BLAS keeps a busy thread on every core, and with those of two processes a team is slower than one job alone."""
    from threadpoolctl import threadpool_limits

    import_module("scipy.linalg")  # which may bring a BLAS of its own. Only those that are loaded can be limited.
    return threadpool_limits(1, "blas")


def _message_from(connection: Any) -> bytes:
    try:
        message = connection.recv()
    except (EOFError, OSError):
        raise IaobdmError(
            "one of the jobs has ended early. It may have run out of memory. Or this is macOS or Windows, where a "
            'script that uses several jobs must do so under `if __name__ == "__main__":`'
        ) from None
    if isinstance(message, Exception):
        raise message
    return message


# What another job has made charges its later work to the counter of this one.


def _pickled(value: Any) -> bytes:
    class Pickler(pickle.Pickler):
        def persistent_id(self, each: Any) -> str | None:
            return "counter" if type(each) is WorkCounter else None

    Pickler(file := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(value)
    return file.getvalue()


def _unpickled(message: bytes, counter: WorkCounter) -> Any:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, name: Any) -> WorkCounter:
            return counter

    return Unpickler(io.BytesIO(message)).load()
