"""Whether the PDFs and forms of an issued folder still say what its record says."""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path

from grader.files import shipped
from grader.specs.picture import first_page_text
from grader.tables.roster import Roster
from grader.workflows.store.issued import RECORD, Issued
from grader.workflows.store.output import Output, edited_since

_NAME = ".made.json"
_KINDS = {
    "papers": "Question paper",
    "answer-sheets": "Answer sheet",
    "solutions": "Worked solution",
    "keys": "Marker",
    "feedback": "Feedback:",
}


@dataclass
class Made:
    """What an issued folder remembers of how its sheets were made."""

    outdated: list[str] = field(default_factory=list)  # folders that lack an amendment
    solutions_by: str = ""  # the program and the record that they were printed from, if the last run did
    recipes: dict[str, str] = field(default_factory=dict)  # a digest of all that each file was made from

    @classmethod
    def read(cls, folder: Path) -> "Made":
        with suppress(OSError, ValueError, TypeError):
            return cls(**json.loads((folder / _NAME).read_text()))
        return cls()


def note_what_was_made(
    output: Output, made: dict[str, bool], is_amended: bool, recipes: "Recipes"
) -> list[str]:
    """Record what this run made, and return the folders that still have wording from before an amendment."""
    before = Made.read(output.folder).outdated
    outdated = [
        name
        for name, is_made in made.items()
        if not is_made and (is_amended or name in before) and (output.folder / name).exists()
    ]
    solutions_by = _origin(output.latest(RECORD)) if made["papers"] else ""
    output.write(_NAME, json.dumps(asdict(Made(outdated, solutions_by, recipes.digests))))
    return outdated


class Recipes:
    """Tells which students' files must be made, without building any of them to find out."""

    def __init__(self, issued: Issued, folder: Path) -> None:
        self._folder = folder
        self.digests = Made.read(folder).recipes
        first = replace(
            issued, owners=issued.owners[:1], stems=[""], draws=issued.draws_of([0]), roster=Roster([])
        )
        shared = hashlib.sha256(_program() + first.to_json().encode()).hexdigest()
        self._papers = {
            stem: repr((shared, owner, [draws.row(row) for draws in issued.draws]))
            for row, (owner, stem) in enumerate(zip(issued.owners, issued.stems, strict=True))
        }

    def to_make(self, pattern: str, stems: Sequence[str], options: object = None) -> list[int]:
        """Return the places of the stems whose file is lacking, edited or made from something else.

        `pattern` gives a file's name from its stem. The files are taken to be made once this returns.
        """
        names = [pattern.format(stem) for stem in stems]
        edited = set(edited_since(self._folder, names))
        places = []
        for place, (name, stem) in enumerate(zip(names, stems, strict=True)):
            recipe = hashlib.sha256(repr((self._papers[stem], options)).encode()).hexdigest()[:24]
            if self.digests.get(name) != recipe or name in edited or not (self._folder / name).is_file():
                places.append(place)
            self.digests[name] = recipe
        return places


def printed_solutions(folder: Path, stems: list[str]) -> dict[str, Path]:
    """Return, by stem, the solutions that would come out the same if they were laid out again."""
    if Made.read(folder).solutions_by != _origin(folder / RECORD):
        return {}
    names = {f"solutions/{stem}.pdf": stem for stem in stems if (folder / f"solutions/{stem}.pdf").is_file()}
    edited = set(edited_since(folder, names))
    return {stem: folder / name for name, stem in names.items() if name not in edited}


def misplaced(folder: Path, footers: Mapping[str, str]) -> list[str]:
    """List the files that were replaced, and not just written on. `footers` has what each should show."""

    def is_its_own(name: str) -> bool:
        text = first_page_text((folder / name).read_bytes())
        kind = _KINDS.get(Path(name).parts[0])
        return bool(
            kind and kind in text and re.search(rf"(?<!\w){re.escape(footers[name])}\)?\s+Page 1", text)
        )

    there = [name for name in footers if (folder / name).is_file()]
    return [name for name in edited_since(folder, there) if not is_its_own(name)]


def _origin(record: Path) -> str:
    return hashlib.sha256(record.read_bytes() + _program()).hexdigest()[:24]


@cache
def _program() -> bytes:
    """Return a digest of the code and the templates, since any change to them may correct a solution."""
    files = [*sorted(Path(__file__).parents[2].rglob("*.py")), *sorted(shipped("templates").iterdir())]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()
