"""The problems that ship with the package."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from grader.errors import counted, joined
from grader.files import shipped

# The topics of a course, each with its analyses. Every analysis is also a topic of its own.
_ANALYSES_BY_TOPIC = {
    "bars": ("bar", "shaft"),
    "beams": ("beam", "frame"),
    "trusses": ("truss",),
    "solids": ("plane", "axisymmetric", "torsion"),
    "heat": ("heat", "heat2d", "poisson"),
    "isoparametric": ("quadrilateral", "interpolation", "quadrature"),
    "methods": ("weighted-residuals", "ritz", "equation", "quadrature", "elimination", "bandwidth"),
    "derivations": ("derivation",),
    "quizzes": ("questions",),
}
TOPICS = (*_ANALYSES_BY_TOPIC, "vibration", "US")
_OF_VIBRATION = {"vibration", "mode", "frequency", "mass", "dynamic", "eigenproblem", "motion"}
_US_LENGTHS = {"in", "ft"}


@dataclass(frozen=True)
class LibraryEntry:
    name: str
    analysis: str
    title: str


def library_paths() -> dict[str, Path]:
    """Return the file of each problem, by the problem's name."""
    return {path.stem: path for path in sorted(shipped("problems").glob("*.toml"))}


def library(*words: str) -> list[LibraryEntry]:
    """List the problems that an exam can name, or only those that fit all the `words`.

    A word is a topic such as "vibration", an analysis, or the start of a word in a problem's name or text.
    """
    tables = {name: tomllib.loads(path.read_text("utf-8")) for name, path in library_paths().items()}
    wanted = _words_of(" ".join(words))
    return [
        LibraryEntry(name, table["analysis"], table["title"])
        for name, table in tables.items()
        if all(_fits(word, name, table) for word in wanted)
    ]


def why_none_fits(*words: str) -> str:
    """Say which of the words no problem fits, or else how many problems fit each."""
    single = re.findall(r"\w+", " ".join(words))
    counts = {word: len(library(word)) for word in single}
    unknown = [word for word, count in counts.items() if not count]
    if not unknown:
        each = joined(f"'{word}' fits {counted(count, 'problem')}" for word, count in counts.items())
        return f"No problem fits all these words, though {each}. Try fewer words."
    names = " ".join(f"{entry.name} {entry.analysis} {entry.title}" for entry in library())
    known = sorted({*re.findall(r"\w+", names.casefold()), *TOPICS})
    close = get_close_matches(unknown[0].casefold(), known, n=1, cutoff=0.75)
    hint = f"Did you mean '{close[0]}'?" if close else f"Try one of the topics: {', '.join(TOPICS)}."
    return f"No problem fits '{unknown[0]}'. {hint}"


def _fits(word: str, name: str, table: Mapping[str, Any]) -> bool:
    heading = _words_of(f"{name} {table['analysis']} {table['title']}")
    if word in _words_of(" ".join(TOPICS)):
        return word in heading or word in _words_of(" ".join(_topics(table, heading)))
    return any(own.startswith(word) for own in heading | _words_of(table.get("statement", "")))


def _topics(table: Mapping[str, Any], heading: set[str]) -> list[str]:
    topics = [topic for topic, analyses in _ANALYSES_BY_TOPIC.items() if table["analysis"] in analyses]
    if table.get("model", {}).get("solve") == "modes" or heading & _OF_VIBRATION:
        topics.append("vibration")
    if _words_of(table.get("units", "")) & _US_LENGTHS:
        topics.append("US")
    return topics


def _words_of(text: str) -> set[str]:
    """Split a text into words in lower case, each without the ending of a plural."""
    return set(map(_singular, re.findall(r"\w+", text.casefold())))


def _singular(word: str) -> str:
    for ending, stem in (("zzes", "z"), ("sses", "ss"), ("ies", "y"), ("ss", "ss"), ("us", "us"), ("s", "")):
        if word.endswith(ending):
            return word.removesuffix(ending) + stem
    return word
