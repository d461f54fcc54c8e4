"""Writing a folder's files so that an interruption or a full disk leaves the earlier ones whole."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from grader.errors import GraderError

_STAGING, _JOURNAL = ".staging-", ".journal"


class Output:
    """Files are made in a staging folder, and moved into place only when all are ready."""

    def __init__(self, folder: Path, staging: Path) -> None:
        self.folder, self._staging = folder, staging
        self.written: dict[str, None] = {}
        self.removed: list[str] = []

    def path(self, name: str) -> Path:
        """Where to write the file that will become `name`."""
        path = self._staging / name
        if not path.parent.is_dir():
            path.parent.mkdir()
        self.written[name] = None
        return path

    def write(self, name: str, content: str | bytes) -> None:
        self.path(name).write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)

    def latest(self, name: str) -> Path:
        return (self._staging if name in self.written else self.folder) / name


@contextmanager
def writing_to(folder: Path, is_ours: bool = True) -> Iterator[Output]:
    """In a folder that is not ours, another run may be at work, so its staging is left alone."""
    is_new, staging = not folder.exists(), None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for left_behind in folder.glob(_STAGING + "*") if is_ours else ():
            _finish(left_behind)
        staging = Path(tempfile.mkdtemp(prefix=_STAGING, dir=folder))
        output = Output(folder, staging)
        yield output
        for name in output.written:
            (staging / name).stat()
            # Excel on Windows locks the file it shows. Better to learn that before anything has moved.
            if (folder / name).exists():
                (folder / name).open("ab").close()
            (folder / name).parent.mkdir(exist_ok=True)
        plan = staging / ".plan"
        plan.write_text(json.dumps([list(output.written), output.removed]))
        plan.replace(staging / _JOURNAL)
    except OSError as error:
        raise GraderError(
            f"{error.filename if error.filename and _STAGING not in str(error.filename) else folder}: "
            f"{error.strerror or error}. "
            "Nothing was changed. Free some space, close the file in other programs, or choose another place."
        ) from None
    finally:
        if staging:
            _finish(staging)
        if is_new:
            with suppress(OSError):
                folder.rmdir()


def _finish(staging: Path) -> None:
    """With a journal the files are all there, so the move goes on even through Ctrl-C."""
    if (staging / _JOURNAL).exists():
        try:
            _move(staging)
        except KeyboardInterrupt:
            _finish(staging)
            raise
    shutil.rmtree(staging, ignore_errors=True)


def _move(staging: Path) -> None:
    written, removed = json.loads((staging / _JOURNAL).read_text())
    escaping = [name for name in (*written, *removed) if ".." in Path(name).parts or Path(name).is_absolute()]
    for name in (name for name in written if name not in escaping):
        with suppress(FileNotFoundError):
            (staging / name).replace(staging.parent / name)
    for name in (name for name in removed if name not in escaping):
        (staging.parent / name).unlink(missing_ok=True)


def recover(folder: Path) -> None:
    """Complete the move of a run that was killed after its files were ready."""
    for journal in folder.glob(f"{_STAGING}*/{_JOURNAL}"):
        _finish(journal.parent)
