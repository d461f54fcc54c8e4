"""Waiting for an exam or a problem to be edited."""

import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from grader.errors import GraderError
from grader.specs.reading import parse_toml, read_text

_SECONDS_BETWEEN_LOOKS = 0.3


def edits(path: Path) -> Iterator[None]:
    """Yield at once, and then whenever the file or one that it uses has changed. This never ends."""
    seen = None
    while True:
        stamps = {source: _stamp(source) for source in _sources(path)}
        if stamps != seen:
            seen = stamps
            yield
        time.sleep(_SECONDS_BETWEEN_LOOKS)


def _sources(path: Path) -> list[Path]:
    """List a file with the problems, pictures and templates that it uses, as far as it can be read."""
    table = _table(path)
    questions = table["questions"] if isinstance(table.get("questions"), list) else []
    problems = [problem for question in questions for problem in _named(question, "problem", path)]
    pictures = [picture for file in (path, *problems) for picture in _named(_table(file), "picture", file)]
    return [path, *problems, *pictures, *_named(table, "logo", path), *path.parent.glob("templates/*")]


def _table(path: Path) -> dict[str, Any]:
    with suppress(GraderError):
        return parse_toml(read_text(path, []))
    return {}


def _named(table: Any, key: str, file: Path) -> list[Path]:
    name = table.get(key) if isinstance(table, dict) else None
    return [file.parent / name.replace("\\", "/")] if isinstance(name, str) and name else []


def _stamp(path: Path) -> tuple[int, int] | None:
    # An editor may remove a file for a moment while it saves it.
    with suppress(OSError, ValueError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size
    return None
