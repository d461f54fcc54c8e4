"""What the last run of `grade` was asked to do, stored so that its files can be found after a move."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path

from pydantic import TypeAdapter

from grader.errors import GraderError

LAST_RUN = ".last-run.json"


@dataclass(frozen=True)
class Settings:
    """The options of `grade` that hold until they are changed, with their defaults."""

    attempt: str = "latest"
    day_first: bool | None = None
    encoding: str | None = None
    gradebook: str | None = None
    column: str | None = None
    scale_to: float | None = None
    pdf: bool = True
    engine: str = "auto"
    keep_source: bool = False


@dataclass(frozen=True)
class Location:
    """Where an input was, both on the computer and as seen from the results folder."""

    absolute: str
    relative: str
    is_in_course: bool  # it lay under the folder that holds the issued exam and the results

    @classmethod
    def of(cls, path: Path, issued: Path, results: Path) -> "Location":
        absolute = full_path(path)
        try:
            relative = Path(os.path.relpath(absolute, results.resolve()))
            course = os.path.commonpath([issued.resolve().parent, results.resolve().parent])
        except ValueError:  # They are on different drives.
            return cls(str(absolute), str(absolute), is_in_course=False)
        return cls(str(absolute), relative.as_posix(), absolute.is_relative_to(course))

    def seen_from(self, results: Path) -> Path:
        """Return where the input is now if it has moved together with the results folder."""
        return Path(os.path.normpath(results.resolve() / self.relative))


@dataclass(frozen=True)
class Correction:
    """A file of hand marks or of marking rules that has been taken in, with a digest of what it held."""

    location: Location
    digest: str
    is_overruled: bool = False  # by an edit of the folder's own copy, so it is read only if it is given


@dataclass(frozen=True)
class LastRun:
    """The inputs and options of a run."""

    issued: Location
    first_code: str  # of the issued papers, by which their folder is told from another exam's
    submissions: list[Location]
    roster: Location | None = None
    overrides: list[Correction] = field(default_factory=list)
    exam: Correction | None = None
    settings: Settings = field(default_factory=Settings)

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def read(cls, results: Path) -> "LastRun":
        path = results / LAST_RUN
        try:
            return TypeAdapter(cls).validate_python(json.loads(path.read_text()))
        except (OSError, ValueError):
            raise GraderError(
                f"{path}: it is damaged. Nothing was changed. Run `grader grade` once with all its files and "
                f"options, and --out {results}. Your hand marks are kept."
            ) from None


def full_path(path: Path) -> Path:
    """Make a path absolute. A link to a file keeps its own name, which may say who handed it in."""
    return path.resolve() if path.is_dir() else path.parent.resolve() / path.name


def content_digest(path: Path) -> str:
    """Return a digest of a file, or of the files in a folder. It is empty if they cannot be read."""
    digest = hashlib.sha256()
    try:
        files = sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]
        for file in files:
            digest.update(file.read_bytes())
    except OSError:
        return ""
    return digest.hexdigest()[:24]
