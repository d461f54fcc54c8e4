"""The blocks of a sheet. Text is markup (see `markup`); everything called math is LaTeX."""

from collections.abc import Sequence
from dataclasses import dataclass

from grader.notation.drawing import Drawing


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1  # 0 starts a new page
    aside: str = ""


@dataclass(frozen=True)
class Paragraph:
    text: str
    leads: bool = False  # stays on the page of the block after it
    aside: str = ""  # plain text at the right-hand margin


@dataclass(frozen=True)
class Matrix:
    """Plain numbers in brackets, between two pieces of math, with their freedoms labelled."""

    cells: Sequence[Sequence[str]]
    before: str = ""
    after: str = ""
    rows: Sequence[str] = ()
    columns: Sequence[str] = ()
    marked: frozenset[tuple[int, int]] = frozenset()

    def widths(self) -> list[float]:
        """Of each column, in em."""
        least = 1.5 if self.columns else 0.5
        return [
            round(max(least, *(0.5 * len(cell) + 0.28 * cell.count("-") for cell in column)), 2)
            for column in zip(*self.cells, strict=True)
        ]


@dataclass(frozen=True)
class Equation:
    """Pieces that follow each other along a line, which may break between them."""

    pieces: Sequence[str | Matrix]
    apart: bool = False  # separate statements, and not one chain


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Space:
    millimetres: float


Block = Heading | Paragraph | Equation | Table | Drawing | Space


@dataclass(frozen=True)
class Sheet:
    """One document. Its title, course and owner are plain text, never markup."""

    title: str
    course: str
    kind: str
    owner: str
    footer: str
    blocks: Sequence[Block]
    paper: str = "a4"
    one_page: bool = False  # shrunk to fit, if need be
