"""The blocks of a sheet. Text is markup (see `markup`); everything called math is LaTeX."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from grader.notation.drawing import Drawing
from grader.notation.numbers import cell_math, matrix_math

_WIDEST = 44  # em
_COLUMN_GAP = 0.8  # em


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
    is_centred: bool = False


@dataclass(frozen=True)
class Matrix:
    """Plain numbers in brackets, between two pieces of math, with their freedoms labelled."""

    cells: Sequence[Sequence[str]]
    before: str = ""
    after: str = ""
    rows: Sequence[str] = ()
    columns: Sequence[str] = ()
    marked: frozenset[tuple[int, int]] = frozenset()

    def math(self) -> str:
        """Return the matrix as one piece of LaTeX, without the labels of its columns."""
        body = matrix_math([[cell_math(cell) for cell in row] for row in self.cells])
        labels = matrix_math(([label] for label in self.rows), "matrix") if self.rows else ""
        return f"{self.before}{body}{labels}{self.after}"

    def in_parts(self) -> list["Matrix"]:
        """Cut a matrix that is too wide for the page into several, so that it need not be shrunk."""
        count = math.ceil(sum(width + _COLUMN_GAP for width in self.widths) / _WIDEST)
        if count == 1:
            return [self]
        size = math.ceil(len(self.widths) / count)
        return [self._part(start, start + size) for start in range(0, len(self.widths), size)]

    def _part(self, start: int, end: int) -> "Matrix":
        marked = ((row, column - start) for row, column in self.marked if start <= column < end)
        return Matrix(
            [row[start:end] for row in self.cells],
            before=r"\text{(continued)}" if start else self.before,
            after=self.after if end >= len(self.widths) else r"\cdots",
            rows=self.rows,
            columns=self.columns[start:end],
            marked=frozenset(marked),
        )

    @cached_property
    def widths(self) -> list[float]:
        """Return the width of each column, in em."""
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

    def fitted(self) -> list[str | Matrix]:
        """Return the pieces, with each wide matrix cut to fit the page."""
        fitted: list[str | Matrix] = []
        for piece in self.pieces:
            if isinstance(piece, Matrix):
                fitted += piece.in_parts()
            else:
                fitted.append(piece)
        return fitted


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Space:
    millimetres: float


@dataclass(frozen=True)
class Together:
    """Blocks that are kept on one page, if they fit on one."""

    blocks: Sequence["Block"]


Block = Heading | Paragraph | Equation | Table | Drawing | Space | Together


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
    letterhead: Sequence[Block] = ()  # above the title
    is_large: bool = False  # in large print
    appendix: Path | None = None  # a finished PDF that follows it
