"""A trial function with unknown coefficients, which weighted residuals and Rayleigh-Ritz share."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from grader import limits
from grader.errors import GraderError
from grader.expressions.space import Space
from grader.expressions.tokens import words_in
from grader.expressions.tree import Node, variable
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Odds, Step
from grader.graph.values import Values, Variant
from grader.graph.working import say
from grader.methods.checks import require_solvable
from grader.methods.functions import Function, X
from grader.methods.solving import LinearSystem, add_entries
from grader.notation.blocks import Block, Equation
from grader.notation.lines import line
from grader.notation.markup import symbol_for
from grader.notation.numbers import FIGURES, number
from grader.notation.terms import IN_FULL, Number, Piece, Term, Variable, combination, followed, led
from grader.units.dimensions import Dimension

_COEFFICIENT = re.compile(r"[a-dA-D]\d?")
_NOISE = 1e-12


def _has_fractional_power(function: Function) -> bool:
    return any(power % 1 for power in function.dimension.powers)


@dataclass(frozen=True)
class Trial:
    """A trial function: the known part `start`, plus each named coefficient times its function."""

    names: Sequence[str]
    start: Function
    functions: Sequence[Function]
    dimension: Dimension

    @classmethod
    def of(cls, text: str, space: Space, dimension: Dimension) -> "Trial":
        """Read a trial function as an author writes it, and refuse one that the methods cannot use."""
        coined = {name: variable(name, None) for name in words_in(text) if _COEFFICIENT.fullmatch(name)}
        symbols: dict[Node, Any] = {leaf: sp.Symbol(name, nonzero=True) for name, leaf in coined.items()}
        whole = space.in_sympy(space.parse(text, coined), symbols)
        unknowns = sorted(whole.free_symbols & set(symbols.values()), key=str)
        parts = [whole.diff(unknown) for unknown in unknowns]
        is_linear = not any(part.has(*unknowns) for part in parts)
        if not (is_linear and 0 < len(unknowns) <= limits.TRIAL_TERMS):
            raise GraderError(
                f"it must be linear in 1 to {limits.TRIAL_TERMS} coefficients, named like a1 or c1, "
                'that are no parameters. Write it like "c1*x*(1 - x)".'
            )
        has_corners = bool(Function(whole, space).corners)
        if has_corners or any(_has_fractional_power(Function(part, space)) for part in parts):
            raise GraderError(
                "it must be smooth, with whole powers of x. "
                "Remove abs, max and min, and write a root like (x/L)^1.5."
            )
        start = Function(whole.xreplace(dict.fromkeys(unknowns, sp.Integer(0))), space)
        if not (start.is_zero or space.is_bare) and start.dimension != dimension:
            raise GraderError(
                f"its known part is {start.dimension}, and must be {dimension}. Check its units."
            )
        functions = [Function(part, space) for part in parts]
        return cls(list(map(str, unknowns)), start, functions, dimension)

    @property
    def symbols(self) -> list[str]:
        return list(map(symbol_for, self.names))

    @property
    def dimensions(self) -> list[Dimension]:
        """The dimension of each coefficient."""
        return [self.dimension / function.dimension for function in self.functions]

    def changed(self, change: Callable[[Function], Function], dimension: Dimension) -> "Trial":
        """Apply a linear operation, such as a derivative, whose result has this dimension."""
        return Trial(self.names, change(self.start), list(map(change, self.functions)), dimension)

    def derivative(self, order: int) -> "Trial":
        per_length = self.start.space.variables["x"] ** order
        return self.changed(lambda function: function.derivative(order), self.dimension / per_length)

    def at(self, values: Values, x: Array) -> Array:
        """Evaluate the function at `x`, which has a row for each variant, with the coefficients found."""
        coefficients = values["coefficients"]
        terms = [
            (coefficients[:, index] * function.at(values, x).T).T
            for index, function in enumerate(self.functions)
        ]
        return system.summed([*terms, self.start.at(values, x)])

    def pieces(self, variant: Variant, lead: str) -> Equation:
        """Write the line that gives the function."""
        return Equation(led(f"{lead} =", self.written(variant)))

    def written(self, variant: Variant, is_solved: bool = False) -> list[Piece]:
        """Write the function with numbers for the parameters, and for the coefficients once it is solved."""
        pieces = _multiplied_out(self.start, variant)
        for index, function in enumerate(self.functions):
            found = float(variant.shown("coefficients")[index]) if is_solved else 1
            symbol = number(abs(found)) if is_solved else self.symbols[index]
            bracketed = _multiplied_out(function, variant) if found else []
            if bracketed and not function.expression.has(X):
                constant = found * float(function.expanded(variant).value(IN_FULL))
                in_symbols = combination([constant], [Variable(symbol)]).math(FIGURES)
                multiple = number(constant) if is_solved else in_symbols
                pieces.append(f"+ {multiple}" if pieces and constant > 0 else multiple)
            elif bracketed:
                sign = "-" if found < 0 else "+" if pieces else ""
                pieces += followed(led(f"{sign} {symbol}(", bracketed), ")")
        return pieces or ["0"]

    def term(self, variant: Variant, x: float) -> Term:
        """Return the arithmetic of the function at a place given in SI, with the coefficients found."""
        place = x / variant.units.size(self.start.space.variables["x"])
        values = [function.term(variant, place).value(IN_FULL) for function in self.functions]
        # What is left of a sine at its zero is only the rounding of π.
        along = np.linspace(0, variant["span"], 8)[None]
        for index, function in enumerate(self.functions):
            largest = np.abs(function.at(variant.alone, along)).max()
            if abs(function.at(variant.alone, np.array([x]))[0]) < _NOISE * largest:
                values[index] = 0
        coefficients = map(Number, variant.shown("coefficients"), self.symbols)
        return combination([1, *values], [self.start.term(variant, place).value(IN_FULL), *coefficients])

    def add_solving(self, graph: Graph, matrix: str, right: str) -> None:
        """Add the steps that solve for the coefficients. `matrix` and `right` name those of the equations."""
        graph.add(Step("coefficients", lambda v: system.solve_scaled(v[matrix], v[right]), self.dimensions))
        graph.amend("coefficients", equations=lambda v: (v[matrix], v[right]))
        letter = self.names[0][0]
        graph.present(
            "coefficients", "coefficients of the trial function", rf"\mathbf{{{letter}}}", self.symbols
        )
        add_entries(graph, "coefficients", self.names, "coefficient")
        require_solvable(
            graph, matrix, "the coefficients cannot be told apart. Use trial functions that differ."
        )
        graph.effort = lambda v: system.most_coupled(v[matrix])
        lesson = "The known terms were moved to the right-hand side with the wrong sign."
        graph.suspect(Odds.CLASSIC, "sign", lesson, {right: lambda v: -v[right]})
        if len(self.names) > 1:
            lesson = "Each equation was solved for its own coefficient alone. They must be solved together."
            alone = {"coefficients": lambda v: v[right] / np.einsum("nii->ni", v[matrix])}
            graph.suspect(Odds.CLASSIC, "uncoupled", lesson, alone)

    def solving(self, matrix: str, right: str, variant: Variant) -> Iterator[Block]:
        """Write the equations for the coefficients, and their solution."""
        units = [variant.units.name(dimension) for dimension in self.dimensions]
        equations = LinearSystem(
            variant.shown(matrix),
            variant.shown(right),
            variant.shown("coefficients"),
            self.symbols,
            units,
            self.names,
        )
        if not (equations.matrix - np.diag(equations.matrix.diagonal())).any():
            yield from self._uncoupled(equations, variant.values.graph.steps[matrix].symbol)
            return
        yield say("The coefficients must therefore satisfy")
        yield equations.written()
        yield from equations.solving()

    def _uncoupled(self, equations: LinearSystem, matrix_symbol: str) -> Iterator[Block]:
        reason = f"${matrix_symbol}$ is diagonal, so each equation gives one coefficient:"
        yield say(reason if len(self.names) > 1 else "The one equation gives the coefficient:")
        for index, symbol in enumerate(self.symbols):
            quotient = Number(equations.right[index]) / equations.matrix[index, index]
            yield line(
                symbol, quotient, equations.solution[index], equations.units[index], finds=self.names[index]
            )


def _multiplied_out(function: Function, variant: Variant) -> list[Piece]:
    """Write a function in pieces, with this variant's numbers. One that comes to zero has no pieces."""
    pieces = function.expanded(variant).pieces(FIGURES)
    return [] if pieces == ["0"] else pieces
