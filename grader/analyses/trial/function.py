"""A trial function with unknown coefficients, which weighted residuals and Rayleigh-Ritz share."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from grader import limits
from grader.errors import GraderError
from grader.expressions.tokens import words_in
from grader.expressions.tree import Node, variable
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Odds, Step
from grader.graph.values import Values, Variant
from grader.graph.working import say
from grader.methods.checks import require_solvable
from grader.methods.functions import Function, Space
from grader.methods.solving import LinearSystem, add_entries
from grader.notation.blocks import Block, Equation
from grader.notation.markup import symbol_for
from grader.notation.numbers import FIGURES
from grader.notation.terms import Number, Term, followed, led, total
from grader.units.dimensions import Dimension

_COEFFICIENT = re.compile(r"[a-dA-D]\d?")


@dataclass(frozen=True)
class Trial:
    """`start` plus each coefficient times its function."""

    names: Sequence[str]
    start: Function
    functions: Sequence[Function]
    dimension: Dimension

    @classmethod
    def of(cls, text: str, space: Space, dimension: Dimension) -> "Trial":
        coined = {name: variable(name, None) for name in words_in(text) if _COEFFICIENT.fullmatch(name)}
        symbols: dict[Node, Any] = {leaf: sp.Symbol(name, nonzero=True) for name, leaf in coined.items()}
        whole = space.in_sympy(space.parse(text, coined), symbols)
        unknowns = sorted(whole.free_symbols & set(symbols.values()), key=str)
        functions = [whole.diff(each) for each in unknowns]
        if not 0 < len(unknowns) <= limits.TRIAL_TERMS or any(each.has(*unknowns) for each in functions):
            raise GraderError(
                f"it must be linear in 1 to {limits.TRIAL_TERMS} coefficients, named like a1 or c1, that are "
                "no "
                'parameters. Write it like "c1*x*(1 - x)".'
            )
        if whole.has(sp.Abs, sp.Max, sp.Min, sp.sign) or any(
            power % 1 for each in functions for power in Function(each, space).dimension.powers
        ):
            raise GraderError(
                "it must be smooth, with whole powers of x. "
                "Remove abs, max and min, and write a root like (x/L)^1.5."
            )
        start = Function(whole.xreplace(dict.fromkeys(unknowns, sp.Integer(0))), space)
        if not (start.is_zero or space.is_bare) and start.dimension != dimension:
            raise GraderError(
                f"its known part is {start.dimension}, and must be {dimension}. Check its units."
            )
        return cls(list(map(str, unknowns)), start, [Function(each, space) for each in functions], dimension)

    @property
    def symbols(self) -> list[str]:
        return list(map(symbol_for, self.names))

    @property
    def dimensions(self) -> list[Dimension]:
        """Of the coefficients."""
        return [self.dimension / each.dimension for each in self.functions]

    def changed(self, change: Callable[[Function], Function], dimension: Dimension) -> "Trial":
        """Under a linear operation, such as a derivative."""
        return Trial(self.names, change(self.start), list(map(change, self.functions)), dimension)

    def derivative(self, order: int) -> "Trial":
        per_length = self.start.space.variables["x"] ** order
        return self.changed(lambda each: each.derivative(order), self.dimension / per_length)

    def at(self, values: Values, x: Array) -> Array:
        terms = [
            (values["coefficients"][:, place] * each.at(values, x).T).T
            for place, each in enumerate(self.functions)
        ]
        return system.summed([*terms, self.start.at(values, x)])

    def pieces(self, variant: Variant, lead: str) -> Equation:
        """Multiplied out, with numbers for the parameters."""
        start = self.start.expanded(variant).pieces(FIGURES)
        pieces = [] if start == ["0"] else start
        for symbol, each in zip(self.symbols, self.functions, strict=True):
            if (own := each.expanded(variant).pieces(FIGURES)) != ["0"]:
                pieces += followed(led(f"{'+' if pieces else ''} {symbol}(", own), ")")
        return Equation(led(f"{lead} =", pieces or ["0"]))

    def term(self, variant: Variant, x: float) -> Term:
        """At a place that is given in SI, with the coefficients that were found."""
        place = x / variant.units.size(self.start.space.variables["x"])
        found = map(Number, variant.shown("coefficients"), self.symbols)
        terms = [
            size * each.term(variant, place)
            for size, each in zip(found, self.functions, strict=True)
            if not each.is_zero
        ]
        return total([*([] if self.start.is_zero else [self.start.term(variant, place)]), *terms] or [0])

    def add_solving(self, graph: Graph, matrix: str, right: str) -> None:
        """`coefficients` and each of them, from the steps of these names."""

        def solved(v: Values) -> Array:
            return system.solve_scaled(v[matrix], v[right])

        graph.add(Step("coefficients", solved, self.dimensions))
        graph.present(
            "coefficients",
            "coefficients of the trial function",
            r"\mathbf{" + self.names[0][0] + "}",
            self.symbols,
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
        units = list(map(variant.units.name, self.dimensions))
        A, b, found = map(variant.shown, (matrix, right, "coefficients"))
        equations = LinearSystem(A, b, found, self.symbols, units)
        yield say("The equations for the coefficients:")
        yield equations.written()
        yield from equations.solving()
