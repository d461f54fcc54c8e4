"""Catching a failure of our own code, so that it costs one answer or one sheet and not the whole run."""

import os
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from grader.errors import shortened

# With this environment variable set, nothing is caught. The tests set it, so that no bug can hide here.
RAISE_FAILURES = "GRADER_RAISE_FAILURES"

Result = TypeVar("Result")
_PACKAGE = Path(__file__).parents[1]


@dataclass(frozen=True)
class Failure:
    """An unexpected exception, described well enough for a bug report."""

    description: str


def contained(task: Callable[[], Result]) -> Result | Failure:
    """Return the task's result, or the failure that stopped it. Running out of memory still ends the run."""
    try:
        return task()
    except MemoryError:
        raise
    except Exception as error:
        if os.environ.get(RAISE_FAILURES):
            raise
        return Failure(_describe(error))


def _describe(error: Exception) -> str:
    """Name the exception, and the last line of our own code that it came through."""
    frames = traceback.extract_tb(error.__traceback__)
    ours = [frame for frame in frames if Path(frame.filename).is_relative_to(_PACKAGE)]
    frame = (ours or frames)[-1]
    message = shortened(" ".join(str(error).split()), 200)
    place = f"{type(error).__name__} in {Path(frame.filename).name}, line {frame.lineno}"
    return f"{place}: {message}" if message else place
