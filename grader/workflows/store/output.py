"""Writing into a folder: we replace only what we wrote, and an interruption leaves that whole."""

import hashlib
import json
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from grader.errors import GraderError, listed
from grader.notices import Effect, Notice
from grader.workflows.store.locks import Busy, locked
from grader.workflows.store.students_folders import refuse_students_folder

_STAGING = ".staging-"
_JOURNAL = ".journal"
_MANIFEST = ".files.json"
# What a folder of format 1, which has no manifest, may hold of ours beside each of its records.
_UNLISTED = {
    "issued.json": (
        "issued.json key.csv variants.csv codes.csv class-sheet.csv class-sheet-blank.csv "
        "simulated-answers.csv papers.pdf papers-*.pdf solutions.pdf solutions-*.pdf "
        "papers/* solutions/* keys/* forms/*"
    ),
    ".graded.json": (
        "gradebook.csv gradebook.xlsx gradebook-*.csv marks.csv review.csv report.html overrides.csv "
        "marking.toml changes.csv feedback/*"
    ),
}
# The folders in which this process has put files, so that an interruption can say what it left.
changed_folders: set[Path] = set()


class Output:
    """Files are made in a staging folder, and moved into place only when all are ready."""

    def __init__(
        self, folder: Path, staging: Path, ours: dict[str, str], inputs: Iterable[Path] = ()
    ) -> None:
        self.folder = folder
        self._staging = staging
        self.ours = ours  # the digest that each of our files had when we wrote it, if that is known
        self.inputs = {path.resolve() for path in inputs}
        self.written: dict[str, None] = {}
        self.removed: list[str] = []

    def path(self, name: str) -> Path:
        """Return where to write the file that will become `name`."""
        target = self.folder / name
        path = self._staging / name
        if target.exists() and not name.startswith("."):
            if target.resolve() in self.inputs:
                raise GraderError(
                    f"{target}: this input would be overwritten. Move it, or choose another --out."
                )
            if name not in self.ours:
                raise GraderError(
                    f"{target}: fem-grader did not write this file, and would overwrite it. "
                    "Nothing was changed. Move it, or choose another place for the output."
                )
        if not path.parent.is_dir():
            path.parent.mkdir()
        self.written[name] = None
        return path

    def write(self, name: str, content: str | bytes) -> None:
        self.path(name).write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)

    def remove(self, names: Iterable[str]) -> list[str]:
        """Remove, and return, those of the files that are ours and neither an input nor made again."""
        there = (name for name in names if name in self.ours and (self.folder / name).exists())
        found = [
            name
            for name in dict.fromkeys(there)
            if name not in self.written and (self.folder / name).resolve() not in self.inputs
        ]
        self.removed += found
        return found

    def disown(self, name: str) -> None:
        """Stop listing a file that the user has deleted, now that a run has done without it."""
        if not (self.folder / name).exists():
            self.ours.pop(name, None)

    def latest(self, name: str) -> Path:
        """Return where the newest copy of a file lies at present."""
        return (self._staging if name in self.written else self.folder) / name


@contextmanager
def writing_to(folder: Path, notices: list[str], inputs: Iterable[Path] = ()) -> Iterator[Output]:
    """Write to a folder that knows its own files, and that no other run may use meanwhile."""
    refuse_students_folder(folder)
    with _made(folder), locked(folder):
        for left_behind in folder.glob(_STAGING + "*"):
            _finish(left_behind, notices)
        staging = _new_folder(folder, _STAGING)
        try:
            output = Output(folder, staging, _manifest(folder), inputs)
            yield output
            _commit(output, staging)
        finally:
            _finish(staging, notices)


@contextmanager
def writing_beside(
    folder: Path, looks_ours: Callable[[Path], bool], names: Iterable[str]
) -> Iterator[Output]:
    """Write single files in a folder of the user's. It gets no manifest, so ours are known by content."""
    with _made(folder), ExitStack() as cleanup:
        staging = _new_folder(folder, ".single-")
        cleanup.callback(shutil.rmtree, staging, ignore_errors=True)
        there = (name for name in names if (folder / name).is_file())
        ours = {name: "" for name in there if not (folder / name).stat().st_size or looks_ours(folder / name)}
        output = Output(folder, staging, ours)
        yield output
        changed_folders.add(folder)
        for done, name in enumerate(output.written):
            try:
                (staging / name).replace(folder / name)
            except OSError as error:
                if not done:
                    raise
                raise _unfinished(folder, dict.fromkeys(list(output.written)[done:], error)) from None


def _new_folder(parent: Path, prefix: str) -> Path:
    """Make a folder like any other. A temporary one is private, and on Windows its files would stay so."""
    path = parent / f"{prefix}{secrets.token_hex(4)}"
    path.mkdir()
    return path


@contextmanager
def _made(folder: Path) -> Iterator[None]:
    """Make a folder, which goes again if it stays empty, and put any error of the system into words."""
    with ExitStack() as cleanup:
        try:
            if not folder.exists():
                folder.mkdir(parents=True, exist_ok=True)
                cleanup.callback(_remove_if_empty, folder)
            yield
        except Busy:
            cleanup.pop_all()
            raise
        except OSError as error:
            is_named = error.filename and _STAGING not in str(error.filename)
            raise GraderError(
                f"{error.filename if is_named else folder}: {error.strerror or error}. Nothing was changed. "
                "Free some space, close the file in other programs, or choose another place."
            ) from None


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:24]


def _manifest(folder: Path) -> dict[str, str]:
    """Return the digest of each of our files in a folder. It is empty where it was never recorded."""
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((folder / _MANIFEST).read_text()))
    patterns = []
    for record, names in _UNLISTED.items():
        if (folder / record).exists():
            patterns += names.split()
    return {path.relative_to(folder).as_posix(): "" for pattern in patterns for path in folder.glob(pattern)}


def is_our_folder(folder: Path) -> bool:
    """Say whether a folder holds an issued exam, results or other files that we keep a list of."""
    return any((folder / name).exists() for name in (_MANIFEST, *_UNLISTED))


def edited_since(folder: Path, names: Iterable[str]) -> list[str]:
    """List those of our files that are no longer as we wrote them, or are gone."""
    digests = _manifest(folder)
    now = {name: _digest(folder / name) if (folder / name).is_file() else None for name in names}
    return [name for name, digest in now.items() if digests.get(name) not in ("", digest)]


def _commit(output: Output, staging: Path) -> None:
    """Write the journal, after which the run counts as done."""
    for name in (*output.written, *output.removed):
        target = output.folder / name
        # Excel on Windows locks the file it shows. Better to learn that before anything has moved.
        if target.exists():
            target.open("ab").close()
        target.parent.mkdir(exist_ok=True)
    digests = {name: _digest(staging / name) for name in output.written}
    kept = {name: digest for name, digest in output.ours.items() if name not in output.removed}
    (staging / _MANIFEST).write_text(json.dumps(kept | digests, sort_keys=True))
    # What each file may hold if nobody has edited it.
    unedited = {name: [output.ours.get(name), digests.get(name)] for name in (*digests, *output.removed)}
    plan = staging / ".plan"
    plan.write_text(json.dumps([[*digests, _MANIFEST], output.removed, unedited]))
    changed_folders.add(output.folder)
    plan.replace(staging / _JOURNAL)


def _finish(staging: Path, notices: list[str]) -> None:
    """Clear a staging folder. With a journal its files are all there, so they move even through Ctrl-C."""
    if (staging / _JOURNAL).exists():
        try:
            _move(staging, notices)
        except KeyboardInterrupt:
            _finish(staging, notices)
            raise
    shutil.rmtree(staging, ignore_errors=True)


def _move(staging: Path, notices: list[str]) -> None:
    folder = staging.parent
    written, removed, *more = json.loads((staging / _JOURNAL).read_text())
    unedited = more[0] if more else {}  # Format 1 has none.
    written = [name for name in written if _is_inside(name) and (staging / name).exists()]
    removed = [name for name in removed if _is_inside(name)]
    edited = [
        name
        for name in (*written, *removed)
        if name in unedited
        and not name.startswith(".")
        and (folder / name).is_file()
        and _digest(folder / name) not in unedited[name]
    ]
    _set_aside(folder, edited, notices)
    failures = {}
    for name in written:
        try:
            (staging / name).replace(folder / name)
        except OSError as error:
            failures[name] = error
    for name in removed:
        try:
            (folder / name).unlink(missing_ok=True)
        except OSError as error:
            failures[name] = error
    if failures:
        # The journal stays, so the next command on this folder completes the move before it does anything.
        raise _unfinished(folder, failures)


def _unfinished(folder: Path, failures: Mapping[str, OSError]) -> GraderError:
    error = next(iter(failures.values()))
    return GraderError(
        f"{folder}: the new files are in place, but these old ones could not be replaced or deleted: "
        f"{listed(failures)} ({error.strerror or error}). They are out of date, so do not upload them or "
        "hand them out. Close them in other programs or delete them, and run the command again."
    )


def _is_inside(name: str) -> bool:
    return ".." not in Path(name).parts and not Path(name).is_absolute()


def _set_aside(folder: Path, names: list[str], notices: list[str]) -> None:
    """Copy files that the user has edited into a new folder, before they are replaced."""
    if not names:
        return
    aside = next(path for path in (folder / f"kept-{number}" for number in count(1)) if not path.exists())
    for name in names:
        (aside / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(folder / name, aside / name)
    sentence = f"{aside}: files that you may have edited are kept here as they were: {listed(names, 8)}."
    notices.append(Notice(sentence, effect=Effect.NONE))


def recover(folder: Path, notices: list[str]) -> None:
    """Complete the move of a run that was killed after its files were ready."""
    for journal in folder.glob(f"{_STAGING}*/{_JOURNAL}"):
        with suppress(Busy), locked(folder):
            _finish(journal.parent, notices)
