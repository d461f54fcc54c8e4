"""An author's step that is asked in symbols."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from grader.errors import GraderError
from grader.expressions.numeric import by_name, evaluate
from grader.expressions.printing import term_of
from grader.expressions.scope import Scope
from grader.expressions.symbolic import LARGEST_SOLVED, bounded, determinant, from_sympy, rational, to_sympy
from grader.expressions.tree import Leaf, Name, Node, Source, variable
from grader.graph.formulas import formula_of
from grader.graph.steps import Graph, Role, Section, Step
from grader.graph.values import Values, Variant
from grader.graph.working import LARGEST_MATRIX, say
from grader.notation.blocks import Block, Equation, Result
from grader.notation.markup import symbol_for
from grader.notation.terms import SYMBOLS, Entries, Number, Term
from grader.specs.fitting import Fitter
from grader.specs.stand_ins import require_distinct
from grader.units.dimensions import NUMBER
from grader.units.spellings import parse_unit

_HEADING = "In symbols"


def add_in_symbols(graph: Graph, scope: Scope, step: Step, trees: Mapping[str, Node]) -> None:
    """Add the formula of a step. `trees` are those of the author's steps, by their names in the graph."""
    algebra = _Algebra(graph, scope, trees)
    value = algebra.value(step.name)
    names = [name for name, symbol in algebra.symbols.items() if symbol in value.free_symbols]
    if not names or value.has(sp.Max, sp.Min) or value.atoms(sp.Function) - value.atoms(sp.sin, sp.cos):
        raise GraderError(
            "in symbols, it must have parameters and no function but sqrt, sin and cos. Ask for a number."
        )
    require_distinct(names)
    tree = trees[step.name]
    whole = graph.steps[tree.name] if isinstance(tree, Name) and tree.source is Source.STEP else None
    kept = np.flatnonzero(whole.kept).tolist() if whole and whole.held else []
    graph.formulas[step.label] = formula_of(
        step.title, step.symbol, value, _math(value), names, kept=kept, step=step
    )
    # A step that only names one of the analysis takes its place, so that the formula is printed once.
    earlier = [pair for pair in algebra.on_the_way() if pair[0] is not whole]
    on_the_way = [_tell_once(graph, *pair) for pair in earlier]
    explain = partial(_explain, step, _math(value), step.label)
    finds = [step.label, _in_symbols(whole or step)]
    graph.tell(Section.OWN, explain, finds=finds, uses=on_the_way, heading=_HEADING)


def _in_symbols(step: Step) -> str:
    return f"{step.name} in symbols"


def _tell_once(graph: Graph, step: Step, value: Any) -> str:
    """Add the passage that gives a step in symbols, unless an earlier formula has. Return what it finds."""
    name = _in_symbols(step)
    if not any(name in passage.finds for passage in graph.story):
        graph.tell(Section.OWN, partial(_explain, step, _math(value), name), finds=[name], heading=_HEADING)
    return name


def _explain(step: Step, math: str, name: str, _: Variant) -> Iterator[Block]:
    yield say(f"The {step.title}:")
    yield Equation([Result(math, name, before=f"{step.symbol} =")])


def _term(expression: Any) -> Term:
    tree = from_sympy(expression, lambda name: variable(name, NUMBER))
    return term_of(tree, lambda leaf: Number(1, symbol_for(leaf.name) if isinstance(leaf, Name) else ""))


def _math(value: Any) -> str:
    """Print a formula. A factor that is common to a matrix stands in front."""
    if not isinstance(value, sp.MatrixBase):
        return _term(value).math(SYMBOLS)
    first = next((entry for entry in value if entry != 0), sp.Integer(1)).as_coeff_Mul()[1]
    factor = first if all((entry / first).is_number for entry in value) else sp.Integer(1)
    rows = Entries([[_term(entry / factor) for entry in row] for row in value.tolist()]).math(SYMBOLS)
    return rows if factor == 1 else _term(factor).math(SYMBOLS) + rows


class _Algebra:
    """Finds the steps of a graph as formulas of the parameters."""

    def __init__(self, graph: Graph, scope: Scope, trees: Mapping[str, Node]) -> None:
        self.graph = graph
        self.scope = scope
        self.trees = trees
        self.found: dict[str, Any] = {}
        self.symbols = {
            name: sp.Symbol(name, positive=True)
            if scope.textbook[name][0] >= 0
            else sp.Symbol(name, real=True)
            for name in scope.symbols
        }

    @cached_property
    def fitter(self) -> Fitter:
        return Fitter(self.graph, self.scope.textbook, self.symbols)

    def value(self, name: str) -> Any:
        """Return the formula of the step that has this name in the graph."""
        if name not in self.found:
            value = (
                to_sympy(self.trees[name], self._leaf)
                if name in self.trees
                else self._fitted(self.graph.steps[name])
            )
            self.found[name] = bounded(
                value.applyfunc(sp.factor) if isinstance(value, sp.MatrixBase) else sp.factor(value)
            )
        return self.found[name]

    def _leaf(self, leaf: Leaf) -> Any:
        if isinstance(leaf, Name):
            return self.symbols[leaf.name] if leaf.source is Source.PARAMETER else self.value(leaf.name)
        if leaf.dimension != NUMBER:
            raise GraderError(
                f"'{leaf.given.value:g} {leaf.unit}' cannot be given in symbols. Make it a parameter."
            )
        is_degrees = parse_unit(leaf.unit).radians and np.isclose(parse_unit(leaf.unit).factor, np.pi / 180)
        return rational(leaf.given.value) * sp.pi / 180 if is_degrees else rational(leaf.si)

    def _fitted(self, step: Step) -> Any:
        """Find a step of an analysis. What comes of solving has a determinant below the line."""
        if not self.symbols:
            raise GraderError("in symbols, it must have parameters. Add some, or ask for a number.")
        samples = self.fitter.values
        columns = samples[step.name].reshape(samples.count, -1).T
        entries = list(map(self.fitter.formula, columns))
        if None in entries and step.role is not Role.STIFFNESS and (below := self._determinant()) is not None:
            size = evaluate(
                from_sympy(below, lambda name: variable(name, NUMBER)), by_name(samples.parameters)
            )
            tops = [self.fitter.formula(column * size) for column in columns]
            entries = [None if top is None else top / below for top in tops]
        if None in entries or not self._has_dimensions(step, entries):
            raise GraderError(
                f"no formula of the parameters could be found for {step.label}. Only sums of products of "
                "their powers can be found, so not the length or the sine of a sloping member, nor a number "
                "with a unit in the model. Write the formula yourself in the parameters, in place of "
                f"{step.label}; or list the symbols under symbols = [...] in place of [parameters]."
            )
        return sp.Matrix(len(step.rows), len(step.columns) or 1, entries) if step.shape else entries[0]

    def _has_dimensions(self, step: Step, entries: list[Any]) -> bool:
        """Say whether they suit the step. They do not if a number has swallowed a constant such as g."""
        if self.scope.is_bare:
            return True
        try:
            found = [from_sympy(entry, self.scope.symbols.__getitem__).dimension for entry in entries]
        except GraderError:
            return False
        return all(
            dimension in (None, wanted) for dimension, wanted in zip(found, step.dimensions, strict=True)
        )

    def _determinant(self) -> Any:
        """Return that of the equations that are solved, or None if it cannot be had."""
        name = self.graph.name_of(Role.STIFFNESS)
        if not name:
            return None
        matrix = self.graph.steps[name]
        free = [row for row in range(len(matrix.rows)) if row not in matrix.held]
        with suppress(GraderError):
            if 0 < len(free) <= LARGEST_SOLVED:
                return determinant(self.value(name).extract(free, free))
        return None

    def on_the_way(self) -> Iterator[tuple[Step, Any]]:
        """Yield the small steps that lead to those found so far, where they too have formulas."""
        links = Values(self.graph, self.scope.textbook, 1).links
        leading = set[str]().union(*(links.upstream(name) for name in self.found if name in self.graph.steps))
        for step in self.graph.steps.values():
            if step.name in leading and step.title and max(step.shape, default=1) <= LARGEST_MATRIX:
                with suppress(GraderError):
                    yield step, self.value(step.name)
