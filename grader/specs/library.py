"""The problems that ship with the package."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from grader.files import shipped


@dataclass(frozen=True)
class LibraryEntry:
    name: str
    analysis: str
    title: str


def library_paths() -> dict[str, Path]:
    """Return the file of each problem, by the problem's name."""
    return {path.stem: path for path in sorted(shipped("problems").glob("*.toml"))}


def library() -> list[LibraryEntry]:
    """List the problems that an exam can name."""
    tables = {name: tomllib.loads(path.read_text("utf-8")) for name, path in library_paths().items()}
    return [LibraryEntry(name, table["analysis"], table["title"]) for name, table in tables.items()]
