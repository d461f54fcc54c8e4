"""The blocks of a sheet. Text is markup (see `markup`); everything called math is LaTeX."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from grader.notation.drawing import Drawing
from grader.notation.numbers import cell_math, matrix_math

_WIDEST = 44  # em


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
        body = matrix_math([[cell_math(cell) for cell in row] for row in self.cells])
        labels = matrix_math(([label] for label in self.rows), "matrix") if self.rows else ""
        return f"{self.before}{body}{labels}{self.after}"

    def in_parts(self) -> list["Matrix"]:
        """A matrix that is too wide for the page goes on in a second one, and is not shrunk."""
        widths = [width + 0.8 for width in self.widths]
        count = math.ceil(sum(widths) / _WIDEST)
        if count == 1:
            return [self]
        step, parts = math.ceil(len(widths) / count), []
        for start in range(0, len(widths), step):
            some, is_last = slice(start, start + step), start + step >= len(widths)
            parts.append(
                Matrix(
                    [row[some] for row in self.cells],
                    r"\text{(continued)}" if start else self.before,
                    self.after if is_last else r"\cdots",
                    self.rows,
                    self.columns[some],
                    frozenset((i, j - start) for i, j in self.marked if start <= j < start + step),
                )
            )
        return parts

    @cached_property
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

    def fitted(self) -> list[str | Matrix]:
        return [
            part for each in self.pieces for part in ([each] if isinstance(each, str) else each.in_parts())
        ]


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Space:
    millimetres: float


@dataclass(frozen=True)
class Together:
    """Kept on one page, if they fit on one."""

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
