"""Whether the PDFs and forms of an issued folder still say what its record says."""

import hashlib
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from grader.files import shipped
from grader.specs.picture import first_page_text
from grader.workflows.store.issued import RECORD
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

    @classmethod
    def read(cls, folder: Path) -> "Made":
        with suppress(OSError, ValueError, TypeError):
            return cls(**json.loads((folder / _NAME).read_text()))
        return cls()


def note_what_was_made(output: Output, made: dict[str, bool], is_amended: bool) -> list[str]:
    """Record what this run made, and return the folders that still have wording from before an amendment."""
    before = Made.read(output.folder).outdated
    outdated = [
        name
        for name, is_made in made.items()
        if not is_made and (is_amended or name in before) and (output.folder / name).exists()
    ]
    solutions_by = _origin(output.latest(RECORD)) if made["papers"] else ""
    output.write(_NAME, json.dumps(asdict(Made(outdated, solutions_by))))
    return outdated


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
    """Return a digest of the record and the code, since any change to the code may correct a solution."""
    files = [*sorted(Path(__file__).parents[2].rglob("*.py")), *sorted(shipped("templates").glob("sheet.*"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in [record, *files])).hexdigest()[:24]
