"""A reader with a calculator: it works out printed LaTeX, and shares no code with what printed it."""

import re
from decimal import Decimal
from itertools import groupby

import numpy as np

from grader.notation.blocks import GAP, Equation

_TOKEN = re.compile(r"\d+\.?\d*(?:\{\\cdot\}10\^\{-?\d+\})?|\\(?:begin|end)\{\w+\}|\\\\|\\[a-zA-Z]+|\S")
_FUNCTIONS = {rf"\{name}": getattr(np, name) for name in "sin cos tan sinh cosh tanh exp".split()}
_FUNCTIONS |= {r"\arcsin": np.arcsin, r"\arccos": np.arccos, r"\arctan": np.arctan}
_FUNCTIONS |= {r"\ln": np.log, r"\atand": lambda ratio: np.degrees(np.arctan(ratio))}
_FUNCTIONS |= {r"\det": np.linalg.det, r"\max": np.max, r"\min": np.min}
_UNIT = r"\\,\(?\\mathrm.*|\{\}\^\{\\circ\}\s*$"
_ENDS = ("", "+", "-", ")", "}", "&", "\\\\", r"\end{bmatrix}", r"\endabs")


class NotNumbers(Exception):
    """It has a symbol in it."""


class Calculator:
    """With `sizes`, every term counts as positive: that is the scale against which a zero is judged."""

    def __init__(self, math, sizes=False, root=None):
        math = (
            math.replace(r"\tan^{-1}", r"\atand").replace(r"\left|", r"\abs").replace(r"\right|", r"\endabs ")
        )
        math = re.sub(r"\\left|\\right|\\[,; ]|\\q?quad", " ", math.replace("\\\\", "\0")).replace(
            "\0", "\\\\"
        )
        self.tokens = _TOKEN.findall(math.replace(r"{}^{\circ}", "°"))[::-1]
        self.minus = 1 if sizes else -1
        self.root = root

    def result(self):
        value = self.sum()
        self.take("")
        return value

    def peek(self):
        return self.tokens[-1] if self.tokens else ""

    def take(self, wanted=None):
        token = self.tokens.pop() if self.tokens else ""
        if wanted is not None and token != wanted:
            raise NotNumbers
        return token

    def sum(self):
        value = 0 if self.peek() == "-" else self.product()
        while self.peek() in ("+", "-"):
            value = value + (1 if self.take() == "+" else self.minus) * self.product()
        return value

    def product(self):
        value = self.power()
        while self.peek() not in _ENDS:
            if self.peek() == "/":
                self.take()
                value = value / self.power()
                assert self.peek() in _ENDS, "it is unclear what is below the line"
                continue
            if self.peek() == r"\times":
                self.take()
            else:
                assert not self.peek()[0].isdigit(), "two numbers side by side"
            other = self.power()
            value = value @ other if np.ndim(value) and np.ndim(other) else value * other
        return value

    def power(self):
        value = self.atom()
        if self.peek() == "°":
            self.take()
            return np.radians(value)
        if self.peek() == "^":
            self.take()
            if self.peek() == "T":
                self.take()
                return value.T
            # An exponent keeps its sign, even where every term counts as positive.
            minus = self.minus
            self.minus = -1
            exponent = self.atom()
            self.minus = minus
            is_inverse = np.ndim(value) and exponent == -1
            value = np.linalg.inv(value) if is_inverse else value**exponent
        return value

    def until(self, closer):
        value = self.sum()
        self.take(closer)
        return value

    def atom(self):
        token = self.take()
        if token[:1].isdigit():
            return np.float64(re.sub(r"\{\\cdot\}10\^\{(.*)\}", r"e\1", token))
        if closer := {"(": ")", "{": "}", r"\abs": r"\endabs"}.get(token):
            return abs(self.until(closer)) if token == r"\abs" else self.until(closer)
        if token == r"\frac":
            return self.atom() / self.atom()
        if token == r"\sqrt":
            return np.sqrt(self.atom())
        if token in _FUNCTIONS:
            value = _FUNCTIONS[token](self.atom())
            return 1.0 if self.minus > 0 and token in (r"\sin", r"\cos") else value
        if token == r"\begin{bmatrix}":
            rows = [[self.sum()]]
            while (parting := self.take()) != r"\end{bmatrix}":
                rows += [[]] if parting != "&" else []
                rows[-1].append(self.sum())
            return np.array(rows, dtype=float)
        if token == r"\lambda" and self.root is not None:
            return self.minus * self.root
        if token == r"\pi":
            return np.pi
        raise NotNumbers


def _bare(math):
    """Remove the labels beside a matrix, and the unit at the end."""
    math = re.sub(r"\\begin\{matrix\}.*?\\end\{matrix\}", "", math)
    return re.sub(_UNIT, "", math)


def _last_place(math):
    """Return the value of the last place of a number that is printed to five figures."""
    mantissa, _, power = math.replace(" ", "").partition(r"\times")
    if mantissa.startswith("10^"):
        power = mantissa
        mantissa = "1"
    return 10.0 ** (Decimal(mantissa).adjusted() + int(power[4:-1] or 0) - 4)


def displays(blocks):
    """Yield the LaTeX of each chain of equations. Several may stand on one line."""
    for block in blocks:
        if isinstance(block, Equation) and not block.apart:
            for is_gap, pieces in groupby(block.pieces, lambda piece: piece == GAP):
                if not is_gap:
                    yield " ".join(piece if isinstance(piece, str) else piece.math() for piece in pieces)


def redo(blocks):
    """Each printed sum must give its printed result, to one in the last figure. Returns their number."""
    count = 0
    for text in displays(blocks):
        written = re.split(r"=|\\approx", text)
        if len(written) > 2 and re.search(_UNIT, written[-2]):
            written.pop()  # It only gives the result in another unit.
        sides = [_bare(side) for side in written]
        if len(sides) == 3 and sides[-1].strip() == "0" and r"\lambda" in sides[1]:
            _redo_polynomial(*sides[:2])
        elif len(sides) > 2 and (both := _worked_out(*sides[-2:])):
            found, size, printed = both
            if not printed.any():
                assert np.abs(found).max() <= (3e-4 * size if r"\approx" in text else 1e-12 * size), text
            elif printed.size == 1 and r"\begin" not in sides[-1]:
                assert abs(found - printed) <= 1.001 * _last_place(sides[-1]), text
            else:
                allowed = 1.001e-4 * np.where(printed == 0, np.abs(printed).max(), np.abs(printed))
                assert (np.abs(found.reshape(printed.shape) - printed) <= allowed).all(), text
            count += 1
    return count


def _worked_out(working, result):
    try:
        with np.errstate(all="ignore"):
            size = np.abs(Calculator(working, sizes=True).result()).max()
        return np.array(Calculator(working).result()), size, np.array(Calculator(result).result())
    except NotNumbers:
        assert re.search(
            "[a-zA-Z]", re.sub(r"\\(?:begin|end)\{\w+\}|\\(?:frac|times|left|right|sqrt|cdot)", "", working)
        ), working
        return None


def _redo_polynomial(factored, expanded):
    for root in 10.0 ** np.arange(-3, 13):
        one, other = (Calculator(side, root=root).result() for side in (factored, expanded))
        assert abs(one - other) <= 1e-5 * Calculator(factored, True, root).result(), factored
