"""Typed formulas, turned into their values at fixed sample points."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from grader.answers import tree as typed
from grader.answers.grammar import parse
from grader.answers.labels import are_siblings, sibling_order
from grader.answers.layout import Style
from grader.answers.printouts import plain
from grader.answers.spelling import Spellings, with_primes_spelt
from grader.answers.text import AMBIGUOUS, Unreadable
from grader.answers.tokens import Kind, Lexicon, Token, all_tokens, tokenise
from grader.answers.values import Evaluator, cells_of, filled_out
from grader.expressions import numeric
from grader.expressions.numeric import by_name
from grader.expressions.tree import Node
from grader.fem.system import Array

SAMPLES = 32
_CANDIDATES = 1024
_MOST_ENTRIES = 150
_UNIT = re.compile(r" [(\[]?(?:rad/s(?:ec)?|k?N/mm?|kg|W/K)[)\]]?$")
_DERIVATIVE = re.compile(r"\(?d\^?\(?([23])?\)? ?([a-zA-Z])\)? ?/ ?\(?dx(?:\^\([23]\)|\^?[23])?\)?")
# What a weak form has round its terms: the dx of an integral, or the limits of the term at the ends.
_ROUND_A_TERM = re.compile(r"(?<=[\w')\]]) ?[*×]? ?dx$|(?<=[\])]) ?\|?_ ?\(?0\)? ?\^ ?(?:L|\(L\))$")
_LOOKS_LIKE_A_POWER_OF_TEN = re.compile(r"(?<=[\d.])([eE])(?=[-+][1-9]\d*+(?:\.\d*+)?(\*?[^\W\d])?)")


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
        self.points = _samples(names, derived, key)
        self._has_primes = any("'" in name for name in names)
        # A question may let a symbol be written with the place at which it is taken, as in w(L).
        self._placed = [name for name in derived if name.endswith(")")]
        self._spellings = Spellings(
            {name: self.points[name] for name in self.points if name not in self._placed}
        )

    def sampled(self, trees: Sequence[Node]) -> Array:
        """Work out a key. The shape is (entries, samples)."""
        return np.array(
            [np.broadcast_to(numeric.evaluate(tree, by_name(self.points)), SAMPLES) for tree in trees]
        )

    def read(self, text: str, shape: tuple[int, int], has_x: bool = True) -> Array:
        """Return rows, columns and samples. Unless the result `has_x`, a lone x is a times sign."""
        return self.function(text, shape, has_x)(self.points)

    def function(self, text: str, shape: tuple[int, int], has_x: bool = True) -> "Formula":
        """Read a formula, so that it can be worked out at any points."""
        size = shape[0] * shape[1]
        lexicon = Lexicon(self._spellings.spell, has_x and "x" in self._spellings.names)
        tokens = tokenise(self._plain(text, shape), lexicon)
        self._check_case(tokens)
        outcomes: list[Formula | Unreadable] = []
        # As in MATLAB a space parts entries, unless it takes a product to give the size that is asked.
        for spaces_part in (False,) if size == 1 else (True, False):
            style = Style(
                is_formula=True, is_one=size == 1, is_vector=min(shape) == 1, spaces_part=spaces_part
            )
            try:
                formula = Formula(parse(tokens, style), self._spellings.names)
                rows, columns, _ = formula(self.points).shape
            except Unreadable as error:
                outcomes.append(error)
                continue
            if rows * columns == size:
                return formula
            outcomes.append(formula)
        if isinstance(outcomes[0], Unreadable):
            raise outcomes[0]
        return outcomes[0]

    def _plain(self, text: str, shape: tuple[int, int]) -> str:
        """Return the text in plain notation, in which what depends on the question's symbols is settled."""
        text = _UNIT.sub(self._without_unit, plain(text, shape == (1, 1)))
        for name in self._placed:
            text = re.sub(re.escape(name) + " ?", name.partition("(")[0] + " ", text).strip()
        if self._has_primes:
            text = _DERIVATIVE.sub(_as_primes, text.replace('"', "''"))
            text = with_primes_spelt(_ROUND_A_TERM.sub("", text))
        if shape[0] == shape[1] > 1 and "I" not in self._spellings.names:
            text = re.sub(r"(?:\[I\]|I)$", f"*eye({shape[0]})", text).replace("**", "*").replace("* *", "*")
        # A point between two letters is a times sign, except in `i.e.`.
        text = re.sub(r"(?<=[^\W\d])(?<!\bi)\.(?=[^\W\d])", "*", text)
        if "e" not in self.points:
            text = re.sub(r"(?<![^\W\d])e\^(?=\()(?!\(\d\))", "exp", text)
        return _LOOKS_LIKE_A_POWER_OF_TEN.sub(self._symbol_or_exponent, text)

    def _without_unit(self, found: re.Match[str]) -> str:
        """Drop a unit at the end, unless it is spelt with the question's own symbols."""
        is_symbols = all(letter in self.points for letter in re.findall("[a-zA-Z]", found[0]))
        is_unbalanced = found[0].endswith((")", "]")) != found[0].startswith((" (", " ["))
        return found[0] if is_symbols or is_unbalanced else ""

    def _symbol_or_exponent(self, found: re.Match[str]) -> str:
        """Where E is a symbol, `3E+4G` is a sum."""
        if found[1] not in self.points:
            return found[0]
        if not found[2]:
            raise Unreadable(f"Its {found[1]} may be the symbol or a power of ten.", AMBIGUOUS)
        return f"*{found[1]}"

    def _check_case(self, tokens: Sequence[Token]) -> None:
        """Refuse an e beside an E, since it must then be another symbol. Labels are not looked at."""
        last_equals = max(
            (place for place, token in enumerate(tokens) if token.kind is Kind.EQUALS), default=0
        )
        used = {token.text for token in all_tokens(tokens[last_equals:]) if token.kind is Kind.SYMBOL}
        for spelling in sorted(used):
            if self._spellings.other_case.get(spelling) in used:
                raise Unreadable(f"It has '{spelling}', which is no symbol of this question.")


def _as_primes(derivative: re.Match[str]) -> str:
    """Write `du/dx` as `u'`, and keep any bracket that belongs to what is round it."""
    surplus = derivative[0].count("(") - derivative[0].count(")")
    return "(" * surplus + derivative[2] + "'" * int(derivative[1] or 1) + ")" * -surplus


@dataclass(frozen=True)
class Formula:
    """A typed formula, as a function of the values of its symbols."""

    tree: typed.Node
    names: Mapping[str, str]  # of the symbol that each spelling stands for

    def __call__(self, points: Mapping[str, Array], nudge: int = 0) -> Array:
        """Return an array of shape (rows, columns, samples).

        A `nudge` other than 0 is a seed. It moves each decimal number of three or more figures up or
        down by half a unit of its last figure.
        """
        values = {spelling: points[name] for spelling, name in self.names.items()}
        samples = max(map(len, points.values()), default=SAMPLES)
        number = _Nudger(nudge) if nudge else np.float64
        grid = filled_out(Evaluator(values, number).evaluate(self.tree))
        cells = cells_of(grid)
        if len(cells) > _MOST_ENTRIES:
            raise Unreadable("It has far too many entries.")
        labels = [cell.label for cell in cells]
        if are_siblings(labels):
            cells = [cells[place] for place in sibling_order(labels)]
        entries = np.array([np.broadcast_to(cell.value, (samples,)) for cell in cells])
        return entries.reshape(len(grid), -1, samples)


class _Nudger:
    """Gives the value of each numeral, moved as far as rounding could have moved it."""

    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(abs(seed))

    def __call__(self, numeral: str) -> np.float64:
        if not re.fullmatch(r"\d*\.\d+(?:[eE][-+]?\d\d?)?", numeral):
            return np.float64(numeral)
        _, figures, exponent = Decimal(numeral).as_tuple()
        half_unit = 0.5 * 10.0 ** int(exponent) if len(figures) >= 3 else 0.0
        return np.float64(numeral) + half_unit * self.random.choice([-1, 1])


def formula_words(names: Sequence[str], derived: Mapping[str, Node]) -> list[str]:
    """List all that the words of a formula may be spelt with."""
    return list(Spellings([*names, *derived]).pieces)
