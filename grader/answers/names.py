"""A label or a symbol, taken apart: `R_{3x}` is the stem R at node 3, along x."""

import re
from dataclasses import dataclass
from functools import lru_cache

from grader.answers import words
from grader.notation.markup import LETTERS

_GREEK = str.maketrans({letter: f" {name} " for name, letter in LETTERS.items()})
_MARKUP = re.compile(r"\\(?:math\w+|boldsymbol|text|bar|tilde|dot|hat)\b|\bvar(?=[a-z]{3})")
_PIECE = re.compile(r"\d+|[A-Z]?[a-z]{3,}|[A-Z]{4,}|[a-z]+|[A-Z]")
_COUNTED = re.compile(words.COUNTED)
_AXES = {
    "xx": "x",
    "yy": "y",
    "zz": "z",
    "rr": "r",
    "yx": "xy",
    "zr": "rz",
    "horizontal": "x",
    "vertical": "y",
}
_AXES |= {"dx": "x", "dy": "y"}
_AXES |= {axis: axis for axis in ("x", "y", "z", "r", "xy", "rz", "xz", "yz")}
_SYNONYMS = {
    "hoop": "circumferential circ tangential",
    "axial": "longitudinal long",
    "inner": "inside internal interior",
    "outer": "outside external exterior",
    "middle": "mid centre center",
    "max": "maximum greatest largest",
    "min": "minimum least smallest",
    "epsilon": "eps strain strains",
    "sigma": "sig stress stresses",
    "gamma": "gam",
    "lambda": "eigenvalue eigenvalues",
}
_USUAL_WORD = {other: word for word, others in _SYNONYMS.items() for other in others.split()}
_LONG_STEMS = "|".join(sorted({*map(str.lower, LETTERS), "eps", "sig"}, key=len, reverse=True))
# A stem that is run together with its subscript, as in `sigmax`, `exy` or `ra`.
_RUN_TOGETHER = re.compile(rf"({_LONG_STEMS})([a-z]{{0,2}})|(?!at|in|of|on)([a-z])([a-z]|{'|'.join(_AXES)})")


@dataclass(frozen=True)
class Name:
    pieces: tuple[str, ...]  # its words, letters and numbers, in small letters and in their usual spelling

    @property
    def stem(self) -> str:
        return self.pieces[0] if self.pieces and not self.pieces[0].isdecimal() else ""

    @property
    def numbers(self) -> tuple[int, ...]:
        return tuple(int(piece) for piece in self.pieces if piece.isdecimal())

    @property
    def axis(self) -> str:
        # A lone R is a reaction, and the y of `y2` is a value.
        is_alone = len(self.pieces) == 1 and self.stem != "r"
        pieces = self.pieces if is_alone or len(self.stem) > 2 else self.pieces[1:]
        return next((_AXES[piece] for piece in pieces if piece in _AXES), "")


@lru_cache(maxsize=1024)
def name_of(label: str) -> Name:
    pieces: list[str] = []
    for piece in map(str.lower, _PIECE.findall(_MARKUP.sub(" ", label[:100].translate(_GREEK)))):
        joined = None if pieces or piece in _AXES else _RUN_TOGETHER.fullmatch(piece)
        if joined:
            pieces += filter(None, joined.groups())
        elif not _COUNTED.fullmatch(piece):
            pieces.append(piece)
    return Name(tuple(_USUAL_WORD.get(piece, piece) for piece in pieces))


def words_of(prose: str) -> list[str]:
    """Return the words of a title, in their usual spelling."""
    return [_USUAL_WORD.get(word, word) for word in re.findall(r"[a-z]{3,}", prose.lower())]
