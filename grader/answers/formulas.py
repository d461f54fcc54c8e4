"""Typed formulas, turned into their values at fixed sample points."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from grader.answers.arithmetic import evaluate
from grader.answers.layout import split_rows, strip_labels
from grader.answers.numbers import EMPTY_ENTRY
from grader.answers.text import Unreadable, normalise
from grader.answers.words import with_plain_labels
from grader.expressions import numeric
from grader.expressions.numeric import by_name
from grader.expressions.tree import Node
from grader.fem.system import Array
from grader.notation.markup import LETTERS

SAMPLES = 32
_CANDIDATES = 1024
_MOST_ENTRIES = 150
_FUNCTIONS = ("sqrt", "sin", "cos", "pi")
# What students write for a symbol, where the question has no symbol of that spelling.
_ALIASES = {
    "rho": ("p",),
    "omega": ("w",),
    "L": ("Le", "le"),
    "Tinf": ("Tinfinity", "Tamb", "Tambient", "Too", "Ta", "Tf", "tinf"),
}
_NOT_SYMBOLS = re.compile(r"array|diag|eye|[mM]atrix|np\.|\^T|(?<=\d)[eE](?=[-+]?\d)")
_GREEK = str.maketrans({letter: name for name, letter in LETTERS.items()})
_UNIT = re.compile(r" \(?(?:rad/s(?:ec)?|N/m|kg|W/K)\)?$")
_DERIVATIVE = re.compile(r"d\^?\(?([23])?\)? ?([a-zA-Z])\)? ?/ ?\(?dx(?:\^?\(?[23]\)?)?")


def _spelt(text: str) -> str:
    """With letters for primes, so that a derivative is a symbol like any other."""
    return re.sub("'+", lambda primes: "prime" * len(primes[0]), text)


def _samples(names: Sequence[str], derived: Mapping[str, Node], key: Sequence[Node]) -> dict[str, Array]:
    """Draw values for the symbols, at which the key is real.

    They are positive, and spread widely enough that different formulas part company.
    """
    spread = np.random.RandomState(0).uniform(-1.6, 1.6, (len(names), _CANDIDATES))
    values = dict(zip(names, np.exp(spread), strict=True))
    values |= {name: numeric.evaluate(tree, by_name(values)) for name, tree in derived.items()}
    is_real = np.ones(_CANDIDATES, dtype=bool)
    for tree in key:
        is_real &= np.isfinite(numeric.evaluate(tree, by_name(values)))
    chosen = np.resize(np.flatnonzero(is_real), SAMPLES)
    return {name: column[chosen] for name, column in values.items()}


class Symbols:
    """The symbols of one question, each with its values at the sample points."""

    def __init__(self, names: Sequence[str], derived: Mapping[str, Node], key: Sequence[Node] = ()) -> None:
        self._has_primes = any("'" in name for name in names)
        self.points = _samples(names, derived, key)
        own = {_spelt(name).replace("_", ""): name for name in self.points}
        self._long_names = [name for name in own if len(name) > 2]
        self._other_case = {
            name.swapcase(): name for name in own if len(name) == 1 and name.swapcase() not in own
        }
        aliases = {alias: name for name, each in _ALIASES.items() for alias in each if name in own}
        self.values = {alias: own[name] for alias, name in (aliases | self._other_case).items()} | own
        self._known = re.compile("|".join(sorted([*self.values, *_FUNCTIONS], key=len, reverse=True)))

    def sampled(self, trees: Sequence[Node]) -> Array:
        """Work out a key. The shape is (entries, samples)."""
        return np.array(
            [np.broadcast_to(numeric.evaluate(tree, by_name(self.points)), SAMPLES) for tree in trees]
        )

    def read(self, text: str, shape: tuple[int, int], has_x: bool = True) -> Array:
        """An array of rows, columns and samples. Unless the result `has_x`, a lone x is a times sign."""
        return self.function(text, shape, has_x)(self.points)

    def function(self, text: str, shape: tuple[int, int], has_x: bool = True) -> "Formula":
        """Read a formula, so that it can be worked out at any points."""
        formula = self._formula(self._plain(text, shape, has_x), shape[0] * shape[1])
        formula(self.points)
        return formula

    def _formula(self, text: str, size: int) -> "Formula":
        if size == 1 and not re.search(r"[,;|\n]", text):
            return Formula([[text.translate(str.maketrans("[]{}", "()()"))]], [], self.values)
        layout = split_rows(text)
        rows = layout.arranged([self._cells(row) for row in layout.rows])
        if len(rows) * len(rows[0]) > _MOST_ENTRIES:
            raise Unreadable("It has far too many entries.")
        before, after = layout.before.removesuffix("*").strip(), layout.after
        before = before + "1" if before in ("", "-", "+") else before
        after = "1" + after if after[:1] in ("", "*", "/") else after
        return Formula(rows, [before, after], self.values)

    def _plain(self, text: str, shape: tuple[int, int], has_x: bool) -> str:
        text = normalise(text).translate(_GREEK)
        if self._has_primes:
            text = _spelt(
                _DERIVATIVE.sub(lambda found: found[2] + "'" * int(found[1] or 1), text.replace('"', "''"))
            )
        if shape == (1, 1) and (equation := re.fullmatch(r"(.*[-+].*?) ?= ?[\[{]?0[\]}]?", text)):
            text = equation[1]
        text = strip_labels(with_plain_labels(text))[0]
        text = self._respelt(re.sub(r"(?<=\w)_+", "", text))
        text = _UNIT.sub("", text)
        if not has_x:
            text = re.sub(r"(?<=[\w)\]]) [xX] (?=[\w(\[])", "*", text)
        if shape[0] == shape[1] > 1 and "I" not in self.values:
            text = re.sub(r"\[?I\]?$", f"eye({shape[0]})", text)
        bare = _NOT_SYMBOLS.sub(lambda found: found[0] if self._is_in_a_symbol(found) else "", text)
        used = set(self._known.findall(bare))
        # Beside E, an e is another symbol.
        unknown = re.findall(r"[^\W\d_]+", self._known.sub(" ", bare))
        if unknown := unknown + sorted(each for each in used if self._other_case.get(each) in used):
            raise Unreadable(f"It has '{unknown[0][:20]}', which is no symbol of this question.")
        return text

    def _respelt(self, text: str) -> str:
        """Put common words in the case that is meant, except within the question's own symbols."""

        def usual(found: re.Match[str]) -> str:
            return found[0] if self._is_in_a_symbol(found) else found[0].lower().replace("infty", "inf")

        return re.sub("sin|cos|sqrt|omega|rho|infty", usual, text, flags=re.I)

    def _is_in_a_symbol(self, found: re.Match[str]) -> bool:
        """Say whether a word that has a meaning of its own is here part of a longer symbol, or all of one."""
        for name in self._long_names:
            offset = name.find(found[0])
            if 0 <= offset <= found.start() and found.string.startswith(name, found.start() - offset):
                return True
        return False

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


@dataclass(frozen=True)
class Formula:
    """A typed formula, as a function of the values of its symbols."""

    cells: list[list[str]]
    factors: list[str]
    names: Mapping[str, str]

    def __call__(self, points: Mapping[str, Array], nudge: int = 0) -> Array:
        """Return an array of shape (rows, columns, samples).

        A `nudge` other than 0 is a seed. It moves each decimal number of three or more figures up or
        down by half a unit of its last figure.
        """
        values = {spelling: points[name] for spelling, name in self.names.items()}
        samples = max(map(len, points.values()), default=SAMPLES)
        random = np.random.default_rng(abs(nudge))

        def nudged(found: re.Match[str]) -> str:
            number = Decimal(found[0])
            _, figures, exponent = number.as_tuple()
            if not nudge or len(figures) < 3:
                return found[0]
            return str(number + Decimal(int(random.choice([-5, 5]))).scaleb(int(exponent) - 1))

        def value(text: str) -> Array:
            text = re.sub(r"(?<![\w^])\d*\.\d+(?:[eE][-+]?\d\d?)?", nudged, text)
            return np.broadcast_to(0.0 if text.strip() == EMPTY_ENTRY else evaluate(text, values), (samples,))

        result = np.array([[value(cell) for cell in row] for row in self.cells])
        for factor in self.factors:
            result = result * value(factor)
        return result


def formula_words(names: Sequence[str], derived: Mapping[str, Node]) -> list[str]:
    """All that a formula may be spelt with."""
    return [*Symbols(names, derived).values, *_FUNCTIONS, "prime", "diag", "eye"]
