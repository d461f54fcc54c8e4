"""From the two matrices of a small eigenproblem to its roots, as a student would go."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from grader.errors import joined
from grader.fem import system
from grader.fem.system import Array
from grader.graph.working import say
from grader.notation.blocks import Block, Equation
from grader.notation.lines import fewest_figures, follows
from grader.notation.numbers import (
    FIGURES,
    bracketed,
    column_math,
    common_factor,
    exactly,
    matrix_math,
    number,
    signed_sum,
)
from grader.notation.terms import Exact, Grid, Number, Term, combination, factor_math, led, rounded

_LARGE = 2.0**20
_SMALL = 32
_EXPANDED = 3  # rows of a determinant whose expansion is written out


@dataclass(frozen=True)
class Pencil:
    """K and M with their common factors kept outside, so that the roots μ are numbers of ordinary size."""

    K: Array
    M: Array
    eigenvalues: Array  # all of them, smallest first
    letter: str = r"\mu"  # of the roots

    @cached_property
    def factors(self) -> tuple[float, float]:
        wholes = _whole_factor(self.K), _whole_factor(self.M)
        if np.tril(self.M, -1).any() and wholes[0] and wholes[1]:
            return wholes[0], wholes[1]
        return common_factor(self.K), common_factor(self.M)

    @cached_property
    def patterns(self) -> tuple[Array, Array]:
        return self.K / self.factors[0], self.M / self.factors[1]

    @property
    def ratio(self) -> float:
        """The square of the frequency at which μ is 1."""
        return self.factors[0] / self.factors[1]

    @property
    def roots(self) -> Array:
        return self.eigenvalues / self.ratio

    def root(self, mode: int) -> Number:
        are_simple = all(exactly(root) or root == rounded(root, FIGURES) for root in self.roots.round(12))
        return (Exact if are_simple else Number)(self.roots[mode - 1], f"{self.letter}_{{{mode}}}")

    def eigenvalue(self, mode: int) -> Term:
        if not self.is_coupled:
            stiffness, mass = self.K.diagonal(), self.M.diagonal()
            row = np.argsort(stiffness / mass)[mode - 1]
            return Number(stiffness[row]) / Number(mass[row])
        root = replace(self.root(mode), symbol="")
        return root if self.ratio == 1 else Number(self.ratio) * root

    def has_ratio(self, mode: int) -> bool:
        """Say whether there are two equations, either of which gives the ratio of a mode's amplitudes."""
        return len(self.K) == 2 and bool(self.at(mode).all())

    def ratio_of_amplitudes(self, mode: int) -> tuple[str, Term]:
        """Return which of two rows is used, and the second amplitude over the first."""
        # The row whose terms cancel least keeps the most figures. Both modes use it.
        left = np.minimum(np.abs(self.at(1)), np.abs(self.at(2)))
        row = int((left / (np.abs(self.patterns[0]) + 1e-300)).min(axis=1).argmax())
        # The sign goes to whichever coefficient is off the diagonal, since its terms are usually negative.
        top, bottom = (self.entry(row, column, mode, 1 if row == column else -1) for column in (0, 1))
        return ("first", "second")[row], top / bottom

    def entry(self, row: int, column: int, mode: int, sign: int = 1) -> Term:
        """Return a coefficient of the equations, at the root of this mode."""
        stiffness, mass = (sign * pattern[row, column] for pattern in self.patterns)
        return combination([1, -mass], [stiffness, self.root(mode)])

    def at(self, mode: int) -> Array:
        """Return all the coefficients of the equations, at the root of this mode."""
        stiffness, mass = self.patterns
        inertia = self.roots[mode - 1] * mass
        return system.without_noise(stiffness - inertia, 1e3 * (np.abs(stiffness) + np.abs(inertia)))

    def written(self, names: Sequence[str]) -> Equation:
        stiffness, mass = (
            led(
                "" if factor == 1 else factor_math(factor, self._figures), Grid(pattern).pieces(self._figures)
            )
            for factor, pattern in zip(self.factors, self.patterns, strict=True)
        )
        unknowns = column_math(names)
        lead = r"= \omega^2" + ("" if self.factors[1] == 1 else r"\times")
        return Equation([*stiffness, unknowns, *led(lead, mass), unknowns], is_landmark=True)

    @property
    def is_coupled(self) -> bool:
        return bool(np.tril(self.K, -1).any() or np.tril(self.M, -1).any())

    def find_roots(self, names: Sequence[str]) -> Iterator[Block]:
        if self.is_coupled:
            yield from self._by_determinant()
        else:
            order = np.argsort(self.K.diagonal() / self.M.diagonal())
            rows = joined([f"${names[row]}$" for row in order])
            yield say(
                r"Both matrices are diagonal, so in each row $\omega^2$ is the stiffness over the mass. "
                f"The rows of {rows} give, in turn,"
            )

    def _by_determinant(self) -> Iterator[Block]:
        yield say(
            f"{self._substitution()} The amplitudes can differ from zero only if the determinant vanishes:"
        )
        yield self.characteristic()
        if (self.roots == 0).any():
            yield say(r"The root $\mu = 0$ is a rigid-body motion.")
        yield self.solved()

    def characteristic(self) -> Equation:
        """Write the determinant, and the polynomial that it comes to."""
        polynomial = signed_sum(self._terms(self._coefficients))
        return Equation([*self._determinant(), f"= {polynomial} = 0"])

    def solved(self) -> Block:
        """Say how the roots of the polynomial are found, and give them."""
        rigid = int((self.roots == 0).sum())
        ways = {0: "So", 1: "So", 2: "The quadratic formula gives"}
        way = ways.get(len(self.roots) - rigid, "A calculator's polynomial solver gives")
        first = rigid + 1 if len(self.roots) - rigid > 1 else 1
        roots = [self.root(mode) for mode in range(first, len(self.roots) + 1)]
        return say(f"{way} {joined([f'${root.symbol} = {root.math(FIGURES)}$' for root in roots])}.")

    def _substitution(self) -> str:
        if self.ratio == 1:
            return r"Write $\mu = \omega^2$."
        stiffness, mass = self.factors
        scaled = rf"$\omega^2 = {number(self.ratio)}\,\mu$"
        if mass == 1:
            return f"Divide by ${number(stiffness)}$, and write {scaled}."
        definition = rf"$\mu = {number(mass)}\,\omega^2/{bracketed(number(stiffness))}$"
        return f"Divide by ${number(stiffness)}$ and write {definition}, so that {scaled}."

    @cached_property
    def _coefficients(self) -> Array:
        """The determinant as a polynomial in μ, with the highest power first."""
        return np.asarray(np.linalg.det(-self.patterns[1]) * np.poly(self.roots))

    @cached_property
    def _figures(self) -> int:
        def are_enough(figures: int) -> bool:
            expanded = _expanded(*(Grid(pattern).value(figures) for pattern in self.patterns))
            is_there = self._coefficients != 0
            roots = np.sort(np.roots(Grid(self._coefficients).value(figures)).real)
            return follows(expanded[is_there], self._coefficients[is_there]) and follows(roots, self.roots)

        return fewest_figures(are_enough)

    def _terms(self, coefficients: Array) -> list[str]:
        """Write the terms of a polynomial in μ that are not zero. The highest power comes first."""
        terms = []
        for power, coefficient in reversed(list(enumerate(coefficients[::-1]))):
            size = number(coefficient, self._figures)
            variable = {0: "", 1: self.letter}.get(power, f"{self.letter}^{power}")
            if variable and abs(rounded(coefficient, self._figures)) == 1:
                size = size.removesuffix("1")
            if coefficient:
                terms.append(rf"{size}\,{variable}" if "^" in size and variable else size + variable)
        return terms

    def _rising(self, coefficients: Array) -> str:
        """Write a polynomial with its constant first."""
        return signed_sum(self._terms(coefficients)[::-1])

    def _determinant(self) -> list[str]:
        """Write the determinant and, if it has three rows, its expansion along the first row."""
        K, M = self.patterns
        linear = np.stack([-M, K], axis=-1)
        entries = [[self._rising(entry) for entry in row] for row in linear]
        determinant = matrix_math(entries, "vmatrix")
        if len(K) != _EXPANDED:
            return [determinant]
        products: list[str] = []
        for column, entry in enumerate(entries[0]):
            minor = _expanded(*_struck(K, M, column))
            if minor.any() and linear[0, column].any():
                plus = "+" if products else ""
                products.append(f"{'-' if column % 2 else plus}({entry})({self._rising(minor)})")
        return [determinant, f"= {' '.join(products[:2])}", *products[2:]]


def _whole_factor(matrix: Array) -> float | None:
    """Return a factor that leaves small whole numbers, even where the entries are short as they stand."""
    factor = common_factor(_LARGE * matrix) / _LARGE
    pattern = matrix / factor
    if not np.allclose(pattern, pattern.round(), rtol=1e-9, atol=0) or np.abs(pattern).max() > _SMALL:
        return None
    return 1.0 if np.isclose(factor, 1, rtol=1e-9) else factor


def _expanded(K: Array, M: Array) -> Array:
    """Return the coefficients of det(K - μM), highest first."""
    if len(K) == 1:
        return np.array([-M.item(), K.item()])
    terms = [
        (-1) ** place * np.convolve([-M[0, place], K[0, place]], _expanded(*_struck(K, M, place)))
        for place in range(len(K))
    ]
    return system.without_noise(np.sum(terms, axis=0), np.abs(terms).sum(axis=0))


def _struck(K: Array, M: Array, column: int) -> tuple[Array, Array]:
    """Strike the first row and one column out of both matrices."""
    return np.delete(K[1:], column, axis=1), np.delete(M[1:], column, axis=1)
