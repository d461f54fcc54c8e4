"""Sharing the work on a large class among the cores."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")
# In students. Fewer gain nothing; with more, each process's copy of the class takes too much memory.
_WORTH_SHARING = range(1_000, 30_001)
_MOST_PROCESSES = 4


def results_of(tasks: Sequence[Callable[[], Result]], students: int, jobs: int | None) -> Iterator[Result]:
    """Yield the result of each task, in order.

    A task may run in a copy of this process, so it must change nothing but its own files.
    """
    # A fork is the only way to hand over a class at no cost.
    may_fork = _is_fork_safe() and not multiprocessing.current_process().daemon
    count = min(jobs or os.cpu_count() or 1, _MOST_PROCESSES, len(tasks))
    if not (may_fork and students in _WORTH_SHARING and count > 1):
        yield from (task() for task in tasks)
        return
    with ExitStack() as cleanup:
        pipes = [_start(tasks[first::count], cleanup) for first in range(count)]
        for place, task in enumerate(tasks):
            try:
                result = pipes[place % count].recv()
            except (EOFError, OSError):
                # Done here, it raises its error as if there had been no other process.
                result = task()
            yield result


def _is_fork_safe() -> bool:
    """It is safe only on Linux, and with no other thread. Python does not know of its libraries' threads."""
    threads = Path("/proc/self/task")
    return sys.platform == "linux" and threads.is_dir() and len(list(threads.iterdir())) == 1


def _start(tasks: Sequence[Callable[[], Result]], cleanup: ExitStack) -> Connection:
    """Run the tasks in a forked process, and return the pipe down which it sends their results."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)

    def work() -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        ours.close()
        with suppress(Exception):
            for result in [task() for task in tasks]:
                theirs.send(result)

    process = context.Process(target=work)
    with theirs, suppress(OSError):
        process.start()
        cleanup.callback(process.join)
        cleanup.callback(process.kill)
    return cleanup.enter_context(ours)
