"""Setting the blocks of a worked solution closely, as a textbook does."""

import re
from collections.abc import Iterable
from dataclasses import replace

from grader.notation.blocks import GAP, Answer, Block, Equation, Matrix, Paragraph, Piece, Result

_LINE = 45  # em, a little less than a line of working holds
_GAP = 3  # em
_UNSEEN = re.compile(r"\\(?:left|right|math[a-z]+|boldsymbol|text|frac|begin\{\w+\}|end\{\w+\})|[{}_^ ]")
_FRACTION = re.compile(r"\\frac\{((?:[^{}]|\{[^{}]*\})*)\}\{((?:[^{}]|\{[^{}]*\})*)\}")
_MATRIX = re.compile(r"\\begin\{\w+\}(.*?)\\end\{\w+\}")


def headed(heading: str, blocks: list[Block]) -> list[Block]:
    """Return the blocks under a bold heading that runs into their first sentence."""
    first = blocks[0]
    if isinstance(first, Paragraph):
        return [replace(first, text=f"**{heading}.** {first.text}"), *blocks[1:]]
    return [Paragraph(f"**{heading}.**", leads=True), *blocks]


def closed_up(blocks: Iterable[Block]) -> list[Block]:
    """Run neighbouring sentences into one paragraph, and set short displays side by side."""
    closed: list[Block] = []
    for block in blocks:
        joined = _joined(closed[-1], block) if closed else None
        if joined:
            closed[-1] = joined
        else:
            closed.append(block)
    return closed


def _joined(first: Block, second: Block) -> Block | None:
    if isinstance(first, Paragraph) and isinstance(second, Paragraph):
        stands_apart = first.text.startswith("•") or second.text.startswith(("**", "•"))
        return None if stands_apart else replace(second, text=f"{first.text} {second.text}")
    if not (isinstance(first, Equation) and isinstance(second, Equation)) or first.apart or second.apart:
        return None
    pieces = [*first.pieces, GAP, *second.pieces]
    if sum(map(_width, pieces)) > _LINE:
        return None
    parts = [part for equation in (first, second) if isinstance(equation, Answer) for part in equation.parts]
    return Answer(pieces, parts=parts) if parts else Equation(pieces)


def _width(piece: Piece) -> float:
    """Estimate the width of a piece in em."""
    if isinstance(piece, Result):
        return _width(piece.before + piece.after) + _width(piece.body) + (3 if piece.letter else 0)
    if isinstance(piece, Matrix):
        labels = max(map(_width, piece.rows), default=0)
        return _width(piece.before + piece.after) + sum(piece.widths) + 0.8 * len(piece.widths) + 1 + labels
    if piece == GAP:
        return _GAP
    text = _MATRIX.sub(lambda found: "[[" + max(found[1].replace("&", "&&").split("\\\\"), key=len), piece)
    text = _FRACTION.sub(lambda found: max(found.groups(), key=len), text)
    text = re.sub(r"\\[a-zA-Z]+|\\.", "m", _UNSEEN.sub("", text.replace(r"\times", "+")))
    return 0.52 * len(text) + 0.7 * sum(map(text.count, "=+-"))
