"""Typed formulas, turned into their values at fixed sample points."""

import re
import string
import zlib
from collections.abc import Mapping, Sequence

import numpy as np

from grader.answers.arithmetic import evaluate
from grader.answers.layout import split_rows, strip_labels
from grader.answers.numbers import EMPTY_ENTRY
from grader.answers.text import Unreadable, normalise
from grader.fem.system import Array

SAMPLES = 32
_MOST_ENTRIES = 150


def _samples(name: str) -> Array:
    """Positive, and spread widely enough that different formulas part company."""
    return np.exp(np.random.RandomState(zlib.crc32(name.encode())).uniform(-1.6, 1.6, SAMPLES))


class Symbols:
    def __init__(self, names: Sequence[str], derived: Mapping[str, str]) -> None:
        self.values = {name.replace("_", ""): _samples(name) for name in names}
        self.values |= {name: evaluate(text, self.values) for name, text in derived.items()}
        self.values = {
            name.swapcase(): value for name, value in self.values.items() if len(name) == 1
        } | self.values
        self.known = "|".join(sorted([*self.values, "sqrt", "sin", "cos", "pi"], key=len, reverse=True))

    def read(self, text: str, size: int) -> Array:
        """An array of rows, columns and samples."""
        text = strip_labels(normalise(text))[0]
        text = re.sub(r"(?<=\w)_(?=\w)", "", text).replace("infty", "inf")
        # One stray letter is a wrong formula; more is prose.
        strays = set(
            re.sub(rf"array|diag|eye|[mM]atrix|np\.|\^T|(?<=\d)[eE](?=[-+]?\d)|{self.known}", "", text)
        ) & set(string.ascii_letters)
        if len(strays) > 1:
            raise Unreadable("It uses symbols that the question does not have.")
        values = self.values | {letter: _samples(letter) for letter in strays}
        if size == 1 and not re.search(r"[,;|\n]", text):
            return self._value(text.translate(str.maketrans("[]{}", "()()")), values).reshape(1, 1, -1)
        layout = split_rows(text)
        rows = layout.arranged([self._cells(row) for row in layout.rows])
        if len(rows) * len(rows[0]) > _MOST_ENTRIES:
            raise Unreadable("It has far too many entries.")
        before, after = layout.before.removesuffix("*").strip(), layout.after
        factor = self._value(before + "1" if before in ("", "-", "+") else before, values)
        factor = factor * self._value("1" + after if after[:1] in ("", "*", "/") else after, values)
        return factor * np.array([[self._value(cell, values) for cell in row] for row in rows])

    @staticmethod
    def _cells(row: str) -> list[str]:
        if re.search("[,|]", row):
            return re.split("[,|]", row)
        # As in MATLAB, a space parts entries unless it is in brackets or beside an operator.
        row, cells, depth = re.sub(r" ?([*/^]) ?|([-+]) ", r"\1\2", re.sub(r" ([-+]) ", r"\1", row)), [""], 0
        for character in row:
            depth += (character == "(") - (character == ")")
            if character == " " and not depth:
                cells.append("")
            else:
                cells[-1] += character
        return cells

    @staticmethod
    def _value(text: str, values: Mapping[str, Array]) -> Array:
        return np.broadcast_to(0.0 if text.strip() == EMPTY_ENTRY else evaluate(text, values), (SAMPLES,))
