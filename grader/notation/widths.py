"""Rough widths of printed math, in em, since no font is at hand when a sheet is laid out."""

import re

from grader.notation.blocks import GAP, Matrix, Piece, Result
from grader.notation.markup import spans

LINE = 45  # a little less than a line of working holds
_LONGEST_JUSTIFIED = 7.5
_ENOUGH_WORDS = 40
_GAP = 3
_BOX = 3.5  # the frame of an answer and its letter
_UNSEEN = re.compile(r"\\(?:left|right|math[a-z]+|boldsymbol|text|frac|begin\{\w+\}|end\{\w+\})|[{}_^ ]")
_FRACTION = re.compile(r"\\frac\{((?:[^{}]|\{[^{}]*\})*)\}\{((?:[^{}]|\{[^{}]*\})*)\}")
_MATRIX = re.compile(r"\\begin\{\w+\}(.*?)\\end\{\w+\}")


def width(piece: Piece) -> float:
    if isinstance(piece, Result):
        return (
            width(piece.before + piece.subject + piece.after)
            + width(piece.body)
            + (_BOX if piece.letter else 0)
        )
    if isinstance(piece, Matrix):
        labels = max(map(width, piece.rows), default=0)
        return width(piece.before + piece.after) + sum(piece.widths) + 0.8 * len(piece.widths) + 1 + labels
    if piece == GAP:
        return _GAP
    text = _MATRIX.sub(lambda found: "[[" + max(found[1].replace("&", "&&").split("\\\\"), key=len), piece)
    text = _FRACTION.sub(lambda found: max(found.groups(), key=len), text)
    text = re.sub(r"\\[a-zA-Z]+|\\.", "m", _UNSEEN.sub("", text.replace(r"\times", "+")))
    return 0.52 * len(text) + 0.7 * sum(map(text.count, "=+-"))


def can_be_justified(markup: str) -> bool:
    """Say whether a paragraph has no long math, or else enough words to take up the slack that it leaves."""
    if sum(len(text.split()) for style, text in spans(markup) if style != "math") >= _ENOUGH_WORDS:
        return True
    return all(width(text) <= _LONGEST_JUSTIFIED for style, text in spans(markup) if style == "math")


def is_kept_whole(math: str) -> bool:
    """Say whether math in a sentence is so short that a line should not break inside it."""
    return width(math) <= LINE / 3
