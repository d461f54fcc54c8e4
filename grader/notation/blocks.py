"""The blocks of a sheet. Text is markup (see `markup`); everything called math is LaTeX."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

from grader.notation.drawing import Drawing
from grader.notation.numbers import cell_math, matrix_math
from grader.notation.plates import Plate

GAP = r"\qquad"  # the piece that stands between two displays on one line
LEADS_TO = r"\Rightarrow"  # stands between a chain of working and the box that states its result
_LEADING_SIGN = re.compile(r"^([-+]) ?")
_WIDEST = 44  # em
_COLUMN_GAP = 0.8  # em


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1  # 0 starts a new page
    aside: str = ""

    @property
    def has_bookmark(self) -> bool:
        return self.level < 2


@dataclass(frozen=True)
class Paragraph:
    text: str
    leads: bool = False  # stays on the page of the block after it
    aside: str = ""  # plain text at the right-hand margin
    is_centred: bool = False
    anchor: str = ""  # the name by which other paragraphs refer to it
    page_of: str = ""  # an anchor, whose page number and a full stop end the paragraph
    is_headed: bool = False  # a heading runs into it, so it has more room above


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
class Result:
    """The value of a step or formula, where the working arrives at it. If it has a letter, it is boxed."""

    body: str | Matrix
    name: str  # of the step or formula
    unit: str = ""  # that the body is in
    before: str = ""  # math that stays outside the box
    after: str = ""
    letter: str = ""  # of the part that asks for it, such as "(a)"
    entry: int | None = None  # its place in the step, if it is only one entry of a vector
    subject: str = ""  # the left-hand side of its line, which the box takes in

    def math(self) -> str:
        body = self.body if isinstance(self.body, str) else self.body.math()
        return f"{self.before} {body}{self.after}"

    def in_parts(self) -> list["Piece"]:
        """Return the pieces that print it, which are plain ones unless it is boxed."""
        if self.letter and self.subject:
            return self._with_subject().in_parts()
        if isinstance(self.body, str):
            return [self if self.letter else self.math()]
        if not self.letter:
            before = f"{self.before} {self.body.before}"
            return [*replace(self.body, before=before, after=self.body.after + self.after).in_parts()]
        parts = self.body.in_parts()
        # Each part of a wide matrix has its own box, with the common factor inside it.
        return [
            replace(
                self,
                body=replace(part, before=self.body.before),
                before=self.before if part is parts[0] else part.before,
                after=self.after if part is parts[-1] else "",
            )
            for part in parts
        ]

    def _with_subject(self) -> "Result":
        """Move the left-hand side into the box. After a chain of working it is repeated there."""
        working = self.before.rstrip().removesuffix("=").strip()
        before = "" if working == self.subject else f"{working} {LEADS_TO}".strip()
        start = f"{self.subject} = "
        body = self.body
        body = start + body if isinstance(body, str) else replace(body, before=start + body.before)
        return replace(self, body=body, before=before, subject="")


Piece = str | Matrix | Result


def _spaced(piece: Piece) -> Piece:
    """Put space after the sign that joins a piece to the last. Set alone, it would cling to its term."""
    if isinstance(piece, str):
        return _LEADING_SIGN.sub(r"\1\\; ", piece)
    return replace(piece, before=_LEADING_SIGN.sub(r"\1\\; ", piece.before))


@dataclass(frozen=True)
class Numbered:
    """An equation whose number stands at the right-hand margin."""

    left: str
    right: str  # from the equals sign on
    label: str
    columns: Sequence[str] = ()  # the left-hand side in pieces, which are aligned with its neighbours'


@dataclass(frozen=True)
class Equation:
    """Pieces that follow each other along a line, which may break between them."""

    pieces: Sequence[Piece]
    apart: bool = False  # separate statements, and not one chain
    is_landmark: bool = False  # a brief solution shows it too
    leads: bool = False  # stays on the page of the block after it
    hangs_from: Sequence[str] = ()  # left-hand sides, after the widest of which its equals signs stand
    numbered: Sequence[Numbered] = ()  # the same content as the pieces, for a page that has room to align it

    def fitted(self) -> list[Piece]:
        """Return the pieces, with each wide matrix cut to fit the page. A `Result` among them is boxed."""
        fitted: list[Piece] = []
        for previous, piece in pairwise([GAP, *self.pieces]):
            if previous != GAP and not self.apart:
                piece = _spaced(piece)
            fitted += [piece] if isinstance(piece, str) else piece.in_parts()
        return [piece for piece in fitted if piece]


@dataclass(frozen=True)
class Answer(Equation):
    """The line of a worked solution in which parts of the question are found, and boxed."""

    parts: Sequence[str] = ()  # their names in answer files, such as `q1.K`, which are its anchors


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
    anchor: str = ""  # with one, the finished PDF can be cut here


@dataclass(frozen=True)
class Excerpt:
    """Some of the content of a page of a finished PDF."""

    page: int  # from 0
    content: bytes
    lift: float  # how many points higher it is to be drawn


@dataclass(frozen=True)
class Reprint:
    """A page that is left empty for excerpts, with the anchors and the headings that they have."""

    excerpts: Sequence[Excerpt] = ()
    anchors: Sequence[str] = ()
    headings: Sequence[Heading] = ()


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
    reprints: Sequence[Reprint] = ()  # the pages that follow its blocks
    reprinted: Path | None = None  # the PDF that they are taken from
    air: float = 0  # em that are added to the space between blocks
    plates: Sequence[Plate] = ()  # pages with fixed places, which stand instead of a title and blocks

    @property
    def full_title(self) -> str:
        """The title of the file, which tells it from the exam's other files."""
        return ", ".join(filter(None, (self.title, self.kind, self.owner)))
