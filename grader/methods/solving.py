"""A small linear system, solved as a student would."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Step
from grader.graph.values import Values
from grader.graph.working import say
from grader.notation.blocks import Block, Equation
from grader.notation.lines import in_words, line
from grader.notation.markup import plain_symbol
from grader.notation.numbers import FIGURES, column_math
from grader.notation.terms import Grid, Number, Sum, Term, led, total

BY_HAND = 4


@dataclass(frozen=True)
class LinearSystem:
    """Equations in the problem's units. Their `solution` is already known, and is only explained."""

    matrix: Array
    right: Array
    solution: Array
    names: Sequence[str]
    units: Sequence[str]

    def written(self) -> Equation:
        matrix = Grid(self.matrix, is_factored=True).pieces(FIGURES)
        right = Grid(self.right, is_factored=True).pieces(FIGURES)
        return Equation([*matrix, column_math(self.names), *led("=", right)])

    def solving(self) -> Iterator[Block]:
        """Explain the solution by hand or, if there are many unknowns, only check it."""
        return self.by_elimination() if len(self.names) <= BY_HAND else self._by_computer()

    def by_elimination(self) -> Iterator[Block]:
        rows = np.column_stack([self.matrix, self.right])
        if np.tril(self.matrix, -1).any():
            yield say("Write each equation as a row, with its right-hand side last, and eliminate downward.")
            for column in range(len(rows) - 1):
                yield from self._eliminate(rows, column)
            yield say("Substitute back, from the last row to the first:")
        elif np.triu(self.matrix, 1).any():
            yield say("The last equation has one unknown. Substitute back, from there to the first:")
        elif len(rows) > 1:
            yield say("The equations are not coupled, so each gives one unknown:")
        yield from self._substitute_back(rows)

    def _substitute_back(self, rows: Array) -> Iterator[Block]:
        for index in reversed(range(len(rows))):
            known = [
                (-1, Number(rows[index, other]) * self.solution[other])
                for other in range(index + 1, len(rows))
                if rows[index, other] and self.solution[other]
            ]
            top = Sum([(1, Number(rows[index, -1])), *known])
            yield line(self.names[index], top / rows[index, index], self.solution[index], self.units[index])

    def _eliminate(self, rows: Array, column: int) -> Iterator[Block]:
        """Clear a column of `rows` beneath its pivot, in place, and say how."""
        if not rows[column, column]:
            other = column + int(np.abs(rows[column:, column]).argmax())
            rows[[column, other]] = rows[[other, column]]
            yield say(f"Row {column + 1} has no ${self.names[column]}$, so exchange it with row {other + 1}.")
        below = [index for index in range(column + 1, len(rows)) if rows[index, column]]
        if below:
            yield say(f"Remove ${self.names[column]}$ by subtracting a multiple of row {column + 1}:")
        for index in below:
            old = rows[index].copy()
            pivot = rows[column].copy()
            rows[index] = system.difference(old, old[column] / pivot[column] * pivot)
            term = Grid(old[None]) - Number(old[column]) / pivot[column] * Grid(pivot[None])
            yield line(in_words(f"new row {index + 1}"), term, Grid(rows[[index]]))

    def _by_computer(self) -> Iterator[Block]:
        row = int(np.abs(self.right).argmax())
        yield say(
            f"With {len(self.names)} unknowns, the Gaussian elimination is left to a computer. To check its "
            f"result, put it into the equation for ${self.names[row]}$, which must give the right-hand side:"
        )
        yield line(in_words("left-hand side"), dot_product(self.matrix[row], self.solution), self.right[row])


def dot_product(row: Array, vector: Array) -> Term:
    """Write a row times a vector as a sum of products, leaving out those that are zero."""
    terms = [Number(entry) * value for entry, value in zip(row, vector, strict=True) if entry * value]
    return total(terms or [0])


def add_entries(graph: Graph, whole: str, names: Sequence[str], noun: str) -> None:
    """Add each entry of a vector that has been presented as a step of its own."""
    step = graph.steps[whole]
    for index, name in enumerate(names):
        graph.add(Step(name, partial(_entry, whole, index), step.dimensions[index], entry_of=(whole, index)))
        graph.present(name, f"{noun} {plain_symbol(name)}", step.rows[index])


def _entry(whole: str, index: int, values: Values) -> Array:
    return values[whole][:, index]
