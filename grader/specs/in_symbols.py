"""An author's step that is asked in symbols."""

import ast
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from grader.errors import GraderError
from grader.expressions.compiling import Scope
from grader.graph.formulas import places_in
from grader.graph.steps import Formula, Graph, Section, Step
from grader.graph.symbolic import bounded, dimension, evaluated, to_sympy, to_term
from grader.graph.values import Variant
from grader.graph.working import LARGEST_MATRIX, say
from grader.notation.blocks import Block, Equation
from grader.notation.markup import symbol_for
from grader.notation.terms import SYMBOLS, Entries, Number, Term
from grader.specs.fitting import Fitter
from grader.units.spellings import parse_unit

Trees = Mapping[str, tuple[ast.expr, Mapping[str, Any]]]
_LARGEST_SOLVED = 3


def add_in_symbols(graph: Graph, scope: Scope, step: Step, trees: Trees) -> None:
    algebra = _Algebra(graph, scope, trees)
    value = algebra.value(step.label)
    matrix = value if isinstance(value, sp.MatrixBase) else sp.Matrix([value])
    names = [name for name in scope.symbols if algebra.symbols[name] in matrix.free_symbols]
    entries = [
        [str(each).replace("**", "^") for each in row]
        for row in (matrix.T if matrix.cols == 1 else matrix).tolist()
    ]
    if not names or matrix.atoms(sp.Function) - matrix.atoms(sp.sin, sp.cos):
        raise GraderError(
            "in symbols, it must have parameters and no function but sqrt, sin and cos. Ask for a number."
        )
    whole = graph.asked(ast.unparse(trees[step.label][0]))
    kept = np.flatnonzero(whole.kept).tolist() if whole and whole.held else []
    graph.formulas[step.label] = Formula(step.title, step.symbol, entries, _math(value), names, kept=kept)
    on_the_way = [(graph.steps[name], each) for name, each in algebra.on_the_way(step.name)]
    graph.tell(Section.OWN, partial(_explain, [*on_the_way, (step, value)]))


def _explain(results: list[tuple[Step, Any]], _: Variant) -> Iterator[Block]:
    yield say("In symbols, the same steps give these.")
    for step, value in results:
        yield say(f"The {step.title}:")
        yield Equation([f"{step.symbol} = {_math(value)}"])


def _math(value: Any) -> str:
    def term(expression: Any) -> Term:
        return to_term(expression, lambda name: Number(1, symbol_for(name)))

    if not isinstance(value, sp.MatrixBase):
        return term(value).math(SYMBOLS)
    first = next((each for each in value if each != 0), sp.Integer(1)).as_coeff_Mul()[1]
    factor = first if all((each / first).is_number for each in value) else sp.Integer(1)
    rows = Entries([[term(each / factor) for each in row] for row in value.tolist()]).math(SYMBOLS)
    return rows if factor == 1 else term(factor).math(SYMBOLS) + rows


@dataclass
class _Algebra:
    graph: Graph
    scope: Scope
    trees: Trees
    used: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.symbols = {name: sp.Symbol(name, positive=True) for name in self.scope.symbols}
        self.fitter = Fitter(self.graph, self.scope.textbook, self.symbols)

    def value(self, name: str) -> Any:
        if name not in self.used:
            step = self.graph.asked(name)
            found = self._of(self.trees[name][0]) if name in self.trees or not step else self._fitted(step)
            self.used[name] = bounded(found)
        return self.used[name]

    def _of(self, tree: ast.expr) -> Any:
        value = to_sympy(tree, self._special)
        return value.applyfunc(sp.factor) if isinstance(value, sp.MatrixBase) else sp.factor(bounded(value))

    def _special(self, tree: ast.expr) -> Any:
        match tree:
            case ast.Name(id=name) if name in self.symbols:
                return self.symbols[name]
            case ast.Name(id=name) if not name.startswith("_"):
                return self.value(name)
            case ast.List(elts=items):
                rows = list(map(self._of, items))
                return sp.Matrix([each.T for each in rows] if isinstance(rows[0], sp.MatrixBase) else rows)
            case ast.Subscript(value=whole, slice=index):
                matrix, places = self._of(whole), places_in(index)
                return (
                    matrix[places]
                    if places[1:]
                    else matrix[places[0]]
                    if matrix.cols == 1
                    else matrix[places[0], :].T
                )
            case ast.Call(func=ast.Name(id="solve" | "inv" | "det" as name), args=[first, *rest]):
                if (matrix := self._of(first)).rows <= _LARGEST_SOLVED and bounded(matrix, 6):
                    inverse = matrix.adjugate(method="berkowitz") / (
                        det := bounded(matrix.det(method="berkowitz"))
                    )
                    return det if name == "det" else bounded(inverse * self._of(rest[0]) if rest else inverse)
            case ast.Call(func=ast.Name(id="transpose"), args=[whole]) | ast.Attribute(value=whole):
                return self._of(whole).T
        raise GraderError(
            f"'{ast.unparse(tree)[:40]}' cannot be given in symbols. Make each number with a unit a "
            "parameter, "
            f"solve at most {_LARGEST_SOLVED} equations, and use no dot, norm, sum, max or min."
        )

    def _fitted(self, step: Step) -> Any:
        """A step of an analysis. What follows from solving has the determinant of K below the line."""
        columns = self.fitter.values[step.name].reshape(self.fitter.values.count, -1).T
        entries = list(map(self.fitter.formula, columns))
        if None in entries and step.name != "K" and (below := self._determinant()) is not None:
            size = evaluated(below, self.fitter.values.parameters)
            tops = [self.fitter.formula(each * size) for each in columns]
            entries = [None if top is None else top / below for top in tops]
        known = {name: parse_unit(symbol.unit).dimension for name, symbol in self.scope.symbols.items()}
        with suppress(GraderError):
            # A constant with a unit, such as g, would have been swallowed by a number.
            pairs = zip(entries, step.dimensions, strict=True)
            if None not in entries and all(
                each == 0 or self.graph.units.is_bare or dimension(each, known) == own for each, own in pairs
            ):
                entries = list(map(sp.factor, entries))
                return (
                    sp.Matrix(len(step.rows), len(step.columns) or 1, entries) if step.shape else entries[0]
                )
        raise GraderError(
            f"no formula of the parameters could be found for {step.name}. Make each number with a unit a "
            "parameter, "
            "or write this step's formula in the parameters themselves."
        )

    def _determinant(self) -> Any:
        K = self.graph.steps.get("K")
        free = [at for at in range(len(K.rows)) if at not in K.held] if K else []
        with suppress(GraderError):
            return (
                bounded(self.value("K").extract(free, free).det(method="berkowitz"))
                if 0 < len(free) <= _LARGEST_SOLVED
                else None
            )
        return None

    def on_the_way(self, name: str) -> Iterator[tuple[str, Any]]:
        """The small steps that lead to this one, where they too have formulas."""
        self.graph.links = None
        leading = set().union(
            *(
                self.fitter.values.links.upstream(step.name)
                for step in map(self.graph.asked, self.used)
                if step
            )
        )
        self.graph.links = None
        for step in self.graph.steps.values():
            if step.name in leading - {name} and step.title and max(step.shape, default=1) <= LARGEST_MATRIX:
                with suppress(GraderError):
                    yield step.name, self.value(step.label)
