"""One run at a time in a folder. The system lets go of a lock when its process ends, however it ends."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from grader.errors import GraderError


class Busy(GraderError):
    """Another run holds the folder."""


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold a folder, or raise `Busy` if another run does."""
    try:
        handle = _lock(folder)
    except (BlockingIOError, FileExistsError):
        raise Busy(
            f"{folder}: another run is at work in this folder. Wait for it to end, and try again."
        ) from None
    try:
        yield
    finally:
        os.close(handle)


if sys.platform == "win32":

    def _lock(folder: Path) -> int:
        return os.open(folder / ".lock", os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)

else:
    import fcntl

    def _lock(folder: Path) -> int:
        handle = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(handle)
            raise
        except OSError:
            pass  # Some network drives have no locks, and must still be usable.
        return handle
