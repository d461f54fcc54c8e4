"""A reader with a calculator: it works out printed LaTeX, and shares no code with what printed it."""

import re
from itertools import groupby

import numpy as np

from grader.notation.blocks import GAP, Equation

# The share of a result by which the rounding of a few numbers to five figures can move it.
ROUNDING = 3.001e-4
_TOKEN = re.compile(r"\d+\.?\d*(?:\{\\cdot\}10\^\{-?\d+\})?|\\(?:begin|end)\{\w+\}|\\\\|\\[a-zA-Z]+|\S")
_FUNCTIONS = {rf"\{name}": getattr(np, name) for name in "sin cos tan sinh cosh tanh exp".split()}
_FUNCTIONS |= {r"\arcsin": np.arcsin, r"\arccos": np.arccos, r"\arctan": np.arctan}
_FUNCTIONS |= {r"\ln": np.log, r"\atand": lambda ratio: np.degrees(np.arctan(ratio))}
_FUNCTIONS |= {r"\det": np.linalg.det, r"\max": np.max, r"\min": np.min}
_UNIT = r"\\,\(?\\mathrm.*|\{\}\^\{\\circ\}\s*$"
_LETTER = r"\\(?!times|frac|sqrt|left|right)[a-zA-Z]+|(?<![\\a-zA-Z])[a-zA-Z]"
_UNKNOWN = re.compile(rf"(?:\{{(?:{_LETTER})\}}|{_LETTER})(?:_\{{.*?\}}|_\w|\^\*)*")
_LABEL = r"\\text\{\((\d+)\)\}"
_ENDS = ("", "+", "-", ")", "}", "&", "\\\\", r"\end{bmatrix}", r"\end{vmatrix}", r"\endabs")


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
        if token in (r"\begin{bmatrix}", r"\begin{vmatrix}"):
            rows = [[self.sum()]]
            while not (parting := self.take()).startswith(r"\end"):
                rows += [[]] if parting != "&" else []
                rows[-1].append(self.sum())
            matrix = np.array(rows, dtype=float)
            if token == r"\begin{bmatrix}":
                return matrix
            return np.linalg.det(matrix) if self.minus < 0 else matrix.sum(axis=1).prod()
        if token == r"\mu" and self.root is not None:
            return self.minus * self.root
        if token == "e" and self.peek() == "^":
            return np.e
        if token == r"\pi":
            return np.pi
        raise NotNumbers


def _bare(math):
    """Remove the labels beside a matrix, and the unit at the end."""
    math = re.sub(r"\\begin\{matrix\}.*?\\end\{matrix\}", "", math)
    return re.sub(_UNIT, "", math)


def displays(blocks):
    """Yield the LaTeX of each chain of equations. Several may stand on one line."""
    for block in blocks:
        if isinstance(block, Equation) and not block.apart:
            for is_gap, pieces in groupby(block.pieces, lambda piece: piece == GAP):
                if not is_gap:
                    yield " ".join(piece if isinstance(piece, str) else piece.math() for piece in pieces)


def redo(blocks):
    """Each printed sum must give its printed result, within ordinary rounding. Returns their number."""
    count = 0
    numbered = {}
    solved = {}
    for text in displays(blocks):
        if text.startswith(r"\begin{cases}"):
            rows = re.findall(rf"(?:\\begin\{{cases\}}|\\\\)(.*?)& {_LABEL}", text)
            numbered = {label: _linear(equation) for equation, label in rows}
            solved = {}
            continue
        if r"\text{gives}" in text:
            _redo_elimination(text, numbered)
            count += 1
            continue
        written = re.split(r"=|\\approx", text)
        if len(written) > 2 and re.search(_UNIT, written[-2]):
            written.pop()  # It only gives the result in another unit.
        sides = [_bare(side) for side in written]
        if len(sides) > 2 and sides[-1].strip() == "0" and r"\mu" in sides[-2]:
            for side in sides[:-2]:
                _redo_polynomial(side, sides[-2])
            count += 1
        elif len(sides) > 2 and (both := _worked_out(*sides[-2:])):
            found, size, printed = both
            if not printed.any():
                assert np.abs(found).max() <= (3e-4 * size if r"\approx" in text else 1e-12 * size), text
            else:
                allowed = ROUNDING * np.where(printed == 0, np.abs(printed).max(), np.abs(printed))
                allowed = allowed + _lost_to_fixed_decimals(printed)
                assert (np.abs(found.reshape(printed.shape) - printed) <= allowed).all(), text
            solved.setdefault(sides[0].strip(), printed)
            _put_back(solved, numbered)
            count += 1
    return count


def _lost_to_fixed_decimals(printed):
    """Return what a matrix's entries may lose when the largest sets their decimals: 0.1% at most."""
    if printed.ndim < 2 or min(printed.shape) < 2:
        return 0
    return np.minimum(1e-3 * np.abs(printed), 5e-5 * np.abs(printed).max())


def _put_back(solved, numbered):
    """Each numbered equation must hold, once its unknowns have been found."""
    for equation in numbered.values():
        if equation.keys() - solved.keys() == {""}:
            terms = [coefficient * solved.get(name, -1) for name, coefficient in equation.items()]
            assert abs(sum(terms)) <= ROUNDING * sum(map(abs, terms)), equation


def _linear(equation):
    """Return the coefficient of each unknown in an equation, and its right-hand side under an empty name."""
    left, *working, right = equation.split("=")
    found = {"": Calculator(right).result()}
    for side in working:
        assert abs(Calculator(side).result() - found[""]) <= ROUNDING * abs(found[""]), equation
    for name in _UNKNOWN.findall(left):
        alone = _UNKNOWN.sub(lambda unknown, name=name: f"({int(unknown[0] == name)})", left)
        found[name] = Calculator(alone).result()
    return found


def _redo_elimination(text, numbered):
    """Add a multiple of one numbered equation to another, which must give the printed one."""
    pattern = rf"{_LABEL} ([-+]) (.*?)(?:\\times )?{_LABEL}.*?\\quad(.*)\\quad {_LABEL}"
    first, sign, size, second, equation, label = re.match(pattern, text).groups()
    multiple = Calculator(sign.strip("+") + (size or "1")).result()
    old, pivot = numbered[first], numbered[second]
    new = numbered[label] = _linear(equation)
    for name in old.keys() | pivot.keys() | new.keys():
        found = old.get(name, 0) + multiple * pivot.get(name, 0)
        assert abs(found - new.get(name, 0)) <= ROUNDING * abs(new.get(name) or old.get(name, 0)), text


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
    for root in 10.0 ** np.arange(-6, 9):
        one, other = (Calculator(side, root=root).result() for side in (factored, expanded))
        assert abs(one - other) <= ROUNDING * Calculator(factored, True, root).result(), factored
