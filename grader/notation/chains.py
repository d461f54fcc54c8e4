"""A chain of equalities, cut so that its lines can break at the equals signs and hang from the first."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from grader.notation.blocks import GAP, LEADS_TO, Equation, Matrix, Numbered, Piece, Result
from grader.notation.widths import LINE, width

_WIDEST_LEAD = 16  # em
# The estimates of width must leave room for their own error.
_ROOM = 0.88 * LINE
_SURE_TO_FIT = LINE
_SURE_TO_BREAK = 1.2 * LINE
_TALL = 8  # rows
_RELATIONS = ("=", r"\approx", LEADS_TO)
_WIDEST_SUBJECT = 6  # em, of a left-hand side that goes into a box
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|.")
_DEPTHS = dict.fromkeys(["{", "(", r"\left", r"\begin"], 1) | dict.fromkeys(
    ["}", ")", r"\right", r"\end"], -1
)


@dataclass(frozen=True)
class Chain:
    lead: str  # what stands before the first equals sign
    links: Sequence[Sequence[Piece]]  # the pieces of each stay on one line

    @property
    def spare(self) -> float:
        """How many em further to the right the chain could start."""
        widest = max(sum(map(width, link)) for link in self.links)
        return _ROOM - width(self.lead) - widest

    @property
    def is_kept_whole(self) -> bool:
        """Whether it stays on one page. A tall one would leave too much of the page before it empty."""
        widths = [sum(map(width, link)) for link in self.links]
        rows = max(_rows(piece) for link in self.links for piece in link)
        return math.ceil(sum(widths) / _ROOM) * rows < _TALL


def chain_of(equation: Equation) -> Chain | None:
    """Return the chain that an equation is, unless it is several statements or too wide to hang."""
    if equation.apart or equation.numbered or GAP in equation.pieces or not equation.fitted():
        return None
    first, *rest = equation.fitted()
    lead, relation = _cut(_start(first))
    if relation:
        rest.insert(0, relation if isinstance(first, str) else replace(first, before=relation))
    elif not (isinstance(first, str) and rest and _starts_side(rest[0])):
        return None
    if not lead or width(lead) > _WIDEST_LEAD:
        return None
    chain = Chain(lead, _links(rest, _ROOM - width(lead)))
    return chain if chain.spare >= 0 else None


def with_subject(equation: Equation) -> Equation:
    """Tell the boxed result that ends a chain its left-hand side, so that the box says what it holds."""
    if not equation.pieces:
        return equation
    *working, last = equation.pieces
    if not (isinstance(last, Result) and last.letter) or equation.apart or GAP in working:
        return equation
    if any(isinstance(piece, Result) and piece.letter for piece in working) or len(last.in_parts()) > 1:
        return equation
    subject, relation = _cut(_start(equation.pieces[0]))
    is_plain = relation.startswith("=") and last.before.rstrip().endswith("=")
    if not (is_plain and subject) or width(subject) > _WIDEST_SUBJECT:
        return equation
    pieces = [*working, replace(last, subject=subject)]
    # A matrix that this could push on to a line of its own goes without.
    may_fit = sum(map(width, equation.pieces)) < _SURE_TO_BREAK
    if working and isinstance(last.body, Matrix) and may_fit and sum(map(width, pieces)) > _SURE_TO_FIT:
        return equation
    return replace(equation, pieces=pieces)


def numbered_lines(equation: Equation) -> Sequence[Numbered]:
    """Return an equation's numbered lines, if they fit the page when their equals signs are aligned."""
    columns = zip(*(line.columns or [line.left] for line in equation.numbered), strict=True)
    left = sum(max(map(width, column)) for column in columns)
    right = max((width(line.right + line.label) for line in equation.numbered), default=0)
    return equation.numbered if left + right <= _ROOM else ()


def _start(piece: Piece) -> str:
    return piece if isinstance(piece, str) else piece.before


def _rows(piece: Piece) -> int:
    body = piece.body if isinstance(piece, Result) else piece
    return body.count("\\\\") + 1 if isinstance(body, str) else len(body.cells)


def _starts_side(piece: Piece) -> bool:
    return _start(piece).lstrip().startswith(_RELATIONS)


def _cut(text: str) -> tuple[str, str]:
    """Split math before its first equals sign that is in no bracket."""
    depth = 0
    for token in _TOKEN.finditer(text):
        if not depth and token[0] in _RELATIONS:
            return text[: token.start()].strip(), text[token.start() :]
        depth += _DEPTHS.get(token[0], 0)
    return text, ""


def _links(pieces: Sequence[Piece], room: float) -> list[list[Piece]]:
    sides: list[list[Piece]] = []
    for piece in pieces:
        if _starts_side(piece):
            sides.append([])
        sides[-1].append(piece)
    links = []
    for side in sides:
        if sum(map(width, side)) <= room:
            links.append(side)
        else:
            links += [[piece] for piece in side]
    return links
