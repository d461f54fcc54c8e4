"""A small linear system, solved as a student would."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from grader.errors import joined
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Step
from grader.graph.values import Values
from grader.graph.working import say
from grader.notation.blocks import Block, Equation, Numbered
from grader.notation.lines import fewest_figures, figures_needed, follows, in_words, line
from grader.notation.markup import plain_symbol
from grader.notation.numbers import FIGURES, column_math, common_factor, matrix_math, number
from grader.notation.terms import Exact, Grid, Number, Product, Term, Variable, combination, factor_math, led

BY_HAND = 4
_MOST_REMOVALS = 3  # steps of elimination that are printed, which is all that three unknowns need
_PLAINEST_DENOMINATOR = 12  # of a multiplier that is written as a fraction


@dataclass(frozen=True)
class _Row:
    """One equation: its coefficients without the common factor, then its right-hand side."""

    entries: Array
    label: str


@dataclass(frozen=True)
class _Removal:
    """A step of elimination: the `pivot` equation removes the unknown in this column from the `old` one."""

    column: int
    old: _Row
    pivot: _Row
    new: _Row

    @property
    def multiplier(self) -> float:
        return float(-self.old.entries[self.column] / self.pivot.entries[self.column])

    @property
    def size(self) -> Term:
        """The multiplier without its sign: a short number, or else the quotient that it comes from."""
        size = abs(self.multiplier)
        top, bottom = (abs(row.entries[self.column]) for row in (self.old, self.pivot))
        are_whole = np.allclose([top, bottom], np.round([top, bottom]), rtol=1e-12, atol=0)
        is_short = math.isclose(size, round(size, 2)) or math.isclose(bottom, 1)
        if is_short or (are_whole and isinstance(_multiplier(size), Exact)):
            return _multiplier(size)
        return Number(top) / Number(bottom)

    def follows(self, figures: int) -> bool:
        old, pivot = (Grid(row.entries).value(figures) for row in (self.old, self.pivot))
        found = old + np.sign(self.multiplier) * self.size.value(figures) * pivot
        new = Grid(self.new.entries).value(figures)
        return not new.any() or follows(found[new != 0], new[new != 0])

    def recipe(self, figures: int) -> str:
        times = "" if np.isclose(abs(self.multiplier), 1) else rf"{self.size.math(figures)}\times "
        return f"{self.old.label} {'+' if self.multiplier > 0 else '-'} {times}{self.pivot.label}"


@dataclass(frozen=True)
class LinearSystem:
    """Equations in the problem's units. Their `solution` is already known, and is only explained.

    `solving` refers to the equations by the numbers that `written` gives them.
    """

    matrix: Array
    right: Array
    solution: Array
    names: Sequence[str]
    units: Sequence[str]
    finds: Sequence[str] = ()  # the step that each unknown is, so that it is boxed if it is asked
    right_sums: Mapping[int, Term] = field(default_factory=dict)  # how some right-hand sides come about
    is_upward: bool = False  # elimination starts from the last unknown
    is_divided: bool = False  # the common factor has been divided out, and no other is sought

    def written(self) -> Equation:
        """Write a few equations out one by one, and more of them as matrices."""
        written = self.as_matrices() if self._is_long and not self._shows_sums else self.as_equations()
        return replace(written, is_landmark=True)

    @property
    def _is_long(self) -> bool:
        """Whether the elimination would be a log of numbers, from which a reader learns nothing."""
        if len(self.names) != BY_HAND:
            return len(self.names) > BY_HAND
        removals, _ = self._elimination
        return len(removals) > _MOST_REMOVALS or self._figures > FIGURES

    @property
    def _shows_sums(self) -> bool:
        return bool(self.right_sums) and len(self.names) <= BY_HAND

    @property
    def large_factor(self) -> float | None:
        """The factor of a few coupled equations, if it is large enough to be worth dividing out."""
        is_coupled = np.count_nonzero(self.matrix) > len(self.names)
        return self._factor if is_coupled and len(self.names) <= BY_HAND and self._factor >= 1000 else None

    def divided(self) -> "LinearSystem":
        """Return the equations without their large factor, which would make fractions of fractions."""
        factor = self.large_factor
        if not factor:
            return self
        sums = {place: term / factor for place, term in self.right_sums.items()}
        return replace(
            self, matrix=self.matrix / factor, right=self.right / factor, right_sums=sums, is_divided=True
        )

    def as_matrices(self) -> Equation:
        matrix = Grid(self.matrix, is_factored=True, has_fixed_decimals=True).pieces(FIGURES)
        right = Grid(self.right, is_factored=True).pieces(FIGURES)
        return Equation([*matrix, column_math(self.names), *led("=", right)])

    def as_equations(self) -> Equation:
        equations = [self._equation(row, self.right_sums.get(place)) for place, row in enumerate(self._rows)]
        if len(equations) == 1:
            return Equation(equations)
        labelled = ([equation, row.label] for equation, row in zip(equations, self._rows, strict=True))
        numbered = list(map(_numbered, equations, self._rows))
        if self._factor == 1:
            rows = zip(numbered, self._rows, strict=True)
            numbered = [replace(each, columns=self._columns(row)) for each, row in rows]
        return Equation([matrix_math(labelled, "cases")], numbered=numbered)

    def _columns(self, row: _Row) -> list[str]:
        """Return a left-hand side as a sign and a term for each unknown, so that equations can be aligned."""
        columns: list[str] = []
        for coefficient, name in zip(row.entries.tolist(), self.names, strict=False):
            if not coefficient:
                columns += ["", ""]
            elif columns:
                term = combination([abs(coefficient)], [Variable(name)])
                plus = "+" if any(columns) else ""
                columns += [plus if coefficient > 0 else "-", term.math(self._figures)]
            else:
                columns += ["", combination([coefficient], [Variable(name)]).math(self._figures)]
        return columns[1:]

    def solving(self, result: Sequence[Block] = ()) -> Iterator[Block]:
        """Explain the solution by hand or, if there are many unknowns, only check it. `result` states it."""
        if self._is_long:
            yield from self._by_computer(result)
        else:
            yield from self._by_hand()
            yield from result

    def _by_hand(self) -> Iterator[Block]:
        if len(self.names) == 2 and self.matrix.all():
            if substitution := self._by_substitution():
                return iter(substitution)
            # A person goes whichever way has a whole multiplier.
            upward = replace(self, is_upward=True)
            if upward._is_easy and not self._is_easy and self._figures == upward._figures:
                return upward.by_elimination()
        return self.by_elimination()

    def _by_substitution(self) -> list[Block]:
        """Solve two equations of which one has a zero on the right, if five figures are enough for that."""
        if np.count_nonzero(self.right) != 1:
            return []
        loaded = int(np.flatnonzero(self.right)[0])
        other = 1 - loaded
        unloaded_row, loaded_row = self._rows[other], self._rows[loaded]
        ratio = _multiplier(-unloaded_row.entries[loaded] / unloaded_row.entries[other])
        own, coupling, right = loaded_row.entries[[loaded, other, -1]]
        below = combination(
            [1, coupling * np.sign(ratio.amount)], [own, replace(ratio, amount=abs(ratio.amount))]
        )
        if abs(ratio.amount) == 1:
            below = Number(own) + coupling * ratio.amount
        if self._factor != 1:
            below = Exact(self._factor) * below
        terms = {loaded: Number(right) / below, other: ratio * Number(self.solution[loaded])}
        if any(figures_needed(term, Number(self.solution[at])) > FIGURES for at, term in terms.items()):
            return []
        name, known = self.names[other], self.names[loaded]
        multiple = {1.0: "", -1.0: "-"}.get(ratio.amount, ratio.math(FIGURES) + r"\,")
        return [
            say(
                f"Equation ({other + 1}) gives ${name} = {multiple}{known}$. "
                f"Substitute this into equation ({loaded + 1}):"
            ),
            self._found(loaded, terms[loaded]),
            self._found(other, None if abs(ratio.amount) == 1 else terms[other]),
        ]

    def _found(self, index: int, term: Term | None) -> Equation:
        finds = self.finds[index] if self.finds else ""
        return line(self.names[index], term, self.solution[index], self.units[index], finds=finds)

    def by_elimination(self) -> Iterator[Block]:
        removals, triangle = self._elimination
        first = self._lone if removals else {}
        for index, place in first.items():
            yield say(f"Equation ({place + 1}) contains only ${self.names[index]}$:")
            yield self._found(index, self._unknown(index, triangle[index].entries))
        if removals:
            removed = list(dict.fromkeys(f"${self.names[step.column]}$" for step in removals))
            ending = " in turn" if removed[1:] else ""
            yield say(f"Eliminate {joined(removed)}{ending if removals[1:] else ', and substitute back'}:")
        elif np.count_nonzero(self.matrix) > len(triangle):
            yield say("Start with the equation that has a single unknown, and substitute into the rest:")
        elif len(triangle) > 1:
            yield say("The equations are uncoupled, so each gives one unknown:")
        yield from self._eliminating()
        if removals[1:]:
            yield say("Back substitution then gives")
        for index in reversed(self._order):
            if index not in first:
                yield self._found(index, self._unknown(index, triangle[index].entries))

    def _eliminating(self) -> Iterator[Block]:
        removals, _ = self._elimination
        for removal in removals:
            recipe = rf"{removal.recipe(self._figures)}\ {in_words('gives')}\quad"
            equation = self._equation(removal.new)
            numbered = [_numbered(equation, removal.new, recipe)]
            yield Equation([recipe, rf"{equation}\quad {removal.new.label}"], numbered=numbered)

    @cached_property
    def _lone(self) -> dict[int, int]:
        """The unknowns that stand alone in an equation, each with the place of that equation."""
        rows = enumerate(map(np.flatnonzero, self.matrix))
        return {int(present[0]): place for place, present in rows if len(present) == 1}

    @cached_property
    def _order(self) -> list[int]:
        """The unknowns, in the order in which they are eliminated. The last is the first to be found."""
        order = range(len(self.names))[:: -1 if self.is_upward else 1]
        return [*(index for index in order if index not in self._lone), *reversed(self._lone)]

    @property
    def _is_easy(self) -> bool:
        removals, _ = self._elimination
        return all(math.isclose(removal.multiplier, round(removal.multiplier)) for removal in removals)

    @cached_property
    def _factor(self) -> float:
        """The factor that stays outside every left-hand side."""
        # A factor only hinders where the equations differ widely in size, as a penalty makes them.
        sizes = np.abs(self.matrix).max(axis=1)
        is_even = len(sizes) > 1 and sizes.max() < 1000 * sizes.min()
        return common_factor(self.matrix) if is_even and not self.is_divided else 1.0

    @cached_property
    def _rows(self) -> list[_Row]:
        rows = np.column_stack([self.matrix / self._factor, self.right])
        return [_Row(entries, _label(place)) for place, entries in enumerate(rows, 1)]

    @cached_property
    def _elimination(self) -> tuple[list[_Removal], dict[int, _Row]]:
        """The steps of Gaussian elimination, and the equation that they leave for each unknown."""
        rows = [self._rows[place] for place in self._order]
        removals: list[_Removal] = []
        triangle = {}
        for column in self._order:
            # Only a singular system has no pivot.
            first = next((place for place, row in enumerate(rows) if row.entries[column]), 0)
            pivot = triangle[column] = rows.pop(first)
            for place, old in enumerate(rows):
                if old.entries[column]:
                    multiple = old.entries[column] / pivot.entries[column] * pivot.entries
                    label = _label(len(self.names) + len(removals) + 1)
                    rows[place] = _Row(system.difference(old.entries, multiple), label)
                    removals.append(_Removal(column, old, pivot, rows[place]))
        return removals, triangle

    @cached_property
    def _figures(self) -> int:
        removals, _ = self._elimination
        return fewest_figures(lambda figures: all(removal.follows(figures) for removal in removals))

    def _equation(self, row: _Row, right_sum: Term | None = None) -> str:
        *coefficients, right = row.entries.tolist()
        left = combination(coefficients, map(Variable, self.names))
        sides = [left.math(self._figures), number(right, self._figures)]
        if np.count_nonzero(coefficients) == 1 and math.log10(self._factor).is_integer():
            # A lone term takes a power of ten into its coefficient.
            lone = combination(row.entries[:-1] * self._factor, map(Variable, self.names))
            sides[0] = lone.math(self._figures)
        elif self._factor != 1:
            sides[0] = rf"{factor_math(self._factor, self._figures)}\left({sides[0]}\right)"
        if right_sum:
            sides.insert(1, right_sum.math(figures_needed(right_sum, Number(right))))
        return " = ".join(dict.fromkeys(sides))

    def _unknown(self, index: int, entries: Array) -> Term:
        """Return an unknown from its equation in the triangle, in which the later ones are known."""
        pivot = entries[index]
        later = self._order[self._order.index(index) + 1 :]
        right: Term = Number(entries[-1])
        if not (entries[later] * self.solution[later]).any():
            below = [Number(part) for part in (pivot, self._factor) if not math.isclose(part, 1)]
            return right / Product(below) if below else right
        if self._factor != 1 and entries[-1]:
            right /= self._factor
        top = combination([1, *-entries[later]], [right, *self.solution[later]])
        return top if math.isclose(pivot, 1) else top / pivot

    def _by_computer(self, result: Sequence[Block]) -> Iterator[Block]:
        row = int(np.abs(self.right).argmax())
        if not result and len(self.names) <= BY_HAND:
            result = [self._found(index, None) for index in range(len(self.names))]
        lead = "Solving the equations by Gaussian elimination"
        yield say(f"{lead} gives" if result else f"{lead} is too long to print.")
        yield from result
        yield say(f"As a check, substitute the solution into the equation for ${self.names[row]}$:")
        product = dot_product(self.matrix[row], self.solution, common_factor(self.matrix))
        yield line(in_words("left-hand side"), product, self.right[row])


def _multiplier(value: float) -> Number:
    """Return a multiplier as a fraction if that is a plain one, such as 2/3, and else as a decimal."""
    fraction = Fraction(value).limit_denominator(_PLAINEST_DENOMINATOR) if math.isfinite(value) else 0
    return Exact(float(fraction)) if math.isclose(fraction, value) else Number(value)


def _numbered(equation: str, row: _Row, recipe: str = "") -> Numbered:
    left, sign, right = equation.partition(" = ")
    # The braces keep a minus that follows the recipe close to its term.
    return Numbered(f"{recipe}{{{left}}}", f"{sign}{right}".strip(), row.label)


def _label(number: int) -> str:
    return in_words(f"({number})")


def dot_product(row: Array, vector: Array, factor: float = 1.0) -> Term:
    """Write a row times a vector as a sum with a `factor` kept outside, or as a multiple of a difference."""
    places = np.flatnonzero(row * vector)
    if len(places) == 2 and np.isclose(row[places[0]], -row[places[1]], rtol=1e-12, atol=0):
        first, second = places if row[places[0]] > 0 else places[::-1]
        return Number(row[first]) * (Number(vector[first]) - vector[second])
    if len(places) > 1 and factor != 1:
        return Exact(factor) * combination(row / factor, vector)
    return combination(row, vector)


def quadratic_form(matrix: Array, vector: Array) -> Term:
    """Write a symmetric matrix between two copies of a vector as a sum, with its common factor in front."""
    factor = common_factor(matrix)
    coefficients = []
    products: list[Term] = []
    for row, column in zip(*np.triu_indices(len(vector)), strict=True):
        coefficient = matrix[row, column] / factor
        amplitudes: list[Term] = [
            Number(value) for value in vector[[row, column]] if not math.isclose(value, 1)
        ]
        if not (coefficient and vector[row] and vector[column]):
            continue
        if row == column:
            amplitudes = [amplitude**2 for amplitude in amplitudes[:1]]
        twice: list[Term] = [] if row == column else [Number(2)]
        coefficients.append(np.sign(coefficient))
        size: list[Term] = [] if math.isclose(abs(coefficient), 1) else [Number(abs(coefficient))]
        products.append(Product([*twice, *size, *amplitudes] or [Number(1)]))
    inside = combination(coefficients, products)
    return inside if factor == 1 else Exact(factor) * inside


def add_entries(graph: Graph, whole: str, names: Sequence[str], noun: str) -> None:
    """Add each entry of a vector that has been presented as a step of its own."""
    step = graph.steps[whole]
    for index, name in enumerate(names):
        graph.add(Step(name, partial(_entry, whole, index), step.dimensions[index], entry_of=(whole, index)))
        graph.present(name, f"{noun} {plain_symbol(name)}", step.rows[index])


def _entry(whole: str, index: int, values: Values) -> Array:
    return values[whole][:, index]
