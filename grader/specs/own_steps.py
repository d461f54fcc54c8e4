"""An author's own `[[steps]]`, added to the graph of any analysis."""

import ast
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np
from pydantic import Field

from grader.errors import GraderError, within
from grader.expressions.compiling import Scope, as_expression, parsed
from grader.graph.conversion import conversion, in_unit
from grader.graph.formulas import CALLS, FormulaCompiler, Node, leaf, of_dimensions, shown
from grader.graph.steps import Graph, Match, Section, Step, authored
from grader.graph.values import Values, Variant
from grader.graph.working import LARGEST_MATRIX, say, stated
from grader.methods.model import Table
from grader.methods.solving import LinearSystem
from grader.notation.blocks import Block, Equation
from grader.notation.lines import line
from grader.notation.markup import check_math, symbol_for
from grader.notation.terms import IN_FULL, Grid, Number
from grader.specs.reading import Markup
from grader.units.dimensions import NUMBER, TEMPERATURE, Dimension
from grader.units.spellings import parse_unit


class OwnStep(Table):
    name: str = Field(pattern=r"^[A-Za-z][A-Za-z0-9_]{0,39}$")
    title: Markup
    formula: str
    unit: str | None = None
    symbol: str = ""
    explanation: Markup = ""
    symbols: bool = False  # it is asked as a formula of the parameters


def _dimension(unit: str, is_level: bool) -> Dimension:
    known = parse_unit(unit)
    if is_level and known.offset:
        return TEMPERATURE
    is_degrees = known.dimension == NUMBER and known.radians and known.factor != 1
    return replace(known.dimension, own_unit="deg") if is_degrees else known.dimension


@dataclass
class OwnSteps:
    graph: Graph
    scope: Scope
    levels: set[str]  # the parameters that are temperatures on a scale

    def add(self, steps: Sequence[OwnStep]) -> None:
        self.trees: dict[str, tuple[ast.expr, dict[str, Any]]] = {}
        for own in steps:
            with within(f"step {own.name}"), as_expression(own.formula):
                self._add(own)

    def _add(self, own: OwnStep) -> None:
        taken = self.graph.askable()
        if own.name.lower() in map(str.lower, taken) or own.name in (*self.scope.symbols, *CALLS, "pi"):
            raise GraderError("a parameter, a function or another step has this name. Choose another.")
        tree, constants = self.trees[own.name] = parsed(own.formula, self.scope, offsets=True)
        compiler = self._compiler(constants)
        node = compiler.node(tree)
        symbol = check_math(own.symbol) or symbol_for(own.name)
        step = self._step(
            own, node, symbol if own.symbol or not node.shape else rf"\boldsymbol{{{symbol}}}", symbol
        )
        if own.symbols:
            # SymPy is slow to import, and only such steps need it.
            from grader.specs.in_symbols import add_in_symbols

            add_in_symbols(self.graph, self.scope, step, self.trees)
            return
        self.graph.add(step)
        if not conversion(self.graph.steps[step.name], own.unit or step.unit).complete:
            raise GraderError(
                f"its entries differ in dimension. List a unit for each kind, like '{step.unit}'."
            )
        is_solved = isinstance(tree, ast.Call) and ast.unparse(tree.func) == "solve" and len(node.shape) == 1
        sides = list(map(compiler.node, getattr(tree, "args", ()))) if is_solved else []
        self.graph.tell(Section.OWN, partial(_explain, own, node, sides))

    def _compiler(self, constants: dict[str, Any]) -> FormulaCompiler:
        steps = {step.label: step for step in self.graph.steps.values() if step.title}
        names = {
            name: leaf(itemgetter(step.name), of_dimensions(_in_formulas(step), step.shape), step.symbol)
            for name, step in steps.items()
        }
        # A parameter comes first where an analysis has a step of its name.
        for name, symbol in self.scope.symbols.items():
            dimension = _dimension(symbol.unit, name in self.levels)
            names[name] = leaf(itemgetter(f"${name}"), of_dimensions(dimension), symbol.math)
        for name, given in constants.items():
            dimension = _dimension(given.unit, given.is_level)
            names[name] = leaf(partial(Values.of, expression=given.si), of_dimensions(dimension), "")
        labels = {name: step.rows for name, step in steps.items() if not (step.columns or step.entry_noun)}
        return FormulaCompiler(names, labels)

    def _step(self, own: OwnStep, node: Node, symbol: str, letter: str) -> Step:
        found = [each for each in node.dimensions.flat if each]
        unit = parse_unit(own.unit) if own.unit and not re.search("[,;]", own.unit) else None
        if not all(each.differs_only_in_length(found[0]) for each in found):
            raise GraderError("its entries are of different kinds. Give each kind a step of its own.")
        usual = found[0] if found else unit.dimension if unit else NUMBER
        dimensions = [each or usual for each in node.dimensions.flat]
        if unit and (unit.radians or unit.cycles) and len(set(dimensions)) == 1:
            # An angle or a frequency: the formula gives radians, or cycles where the unit counts those.
            dimensions = [
                replace(usual, own_unit="Hz" if unit.cycles else "rad" if usual == NUMBER else "rad/s")
            ]
        elif usual.own_unit == "deg":
            dimensions = [replace(usual, own_unit="rad")]
        rows, *columns = [[str(at + 1) for at in range(size)] for size in node.shape] or [[]]
        is_level = usual.is_level and bool(self.levels)
        return Step(
            authored(own.name),
            node.compute,
            dimensions[0] if len(set(dimensions)) == 1 else dimensions,
            Match.TEMPERATURE if usual.is_level else Match.ENTRIES,
            scale=self._given_levels if is_level else None,
            may_be_diagonal=True,
            label=own.name,
            units=self.graph.units,
            title=own.title,
            symbol=symbol,
            rows=rows if columns else [f"{{{letter}}}_{{{row}}}" for row in rows],
            columns=columns[0] if columns else (),
            own_unit=own.unit or ("deg" if usual.own_unit == "deg" else ""),
        )

    def _given_levels(self, values: Values) -> Any:
        names = [name for name in sorted(self.levels) if name in self.scope.symbols]
        found = [name for name in names if parse_unit(self.scope.symbols[name].unit).dimension == TEMPERATURE]
        return np.stack([values[f"${name}"] for name in found] or [values.of(0)], axis=1)


def _in_formulas(step: Step) -> list[Dimension]:
    """On the kelvin scale a temperature may be multiplied freely."""
    return [each if step.units.zero else replace(each, is_level=False) for each in step.dimensions]


def _explain(own: OwnStep, node: Node, sides: list[Node], variant: Variant) -> Iterator[Block]:
    step = variant.values.graph.steps[authored(own.name)]
    values, unit = variant.shown(step.name), step.system_unit
    yield say(f"{' '.join(own.explanation.split())} The {own.title}:".strip())
    if sides:
        A, b = (shown(variant, each.compute(variant.values)[variant.row], each.dimensions) for each in sides)
        equations = LinearSystem(A, b, values, step.rows, list(map(variant.units.name, step.dimensions)))
        if len(values) <= LARGEST_MATRIX:
            yield equations.written()
        yield from equations.solving()
    term = None if sides else node.term(variant)
    with np.errstate(all="ignore"):
        # A formula that leans on where the temperature scale starts is true only in kelvin.
        is_true = term is not None and np.allclose(
            np.ravel(term.value(IN_FULL)), np.ravel(values), 1e-6, 1e-9 * np.abs(values).max()
        )
    result = Grid(values, "", True, step.rows, step.columns) if step.shape else Number(float(values))
    pieces = line(step.symbol, term if is_true else None, result, unit).pieces
    if step.unit != unit:
        pieces = [*pieces, *stated(step, in_unit(step, variant[step.name], step.unit), step.unit, "")]
    yield Equation(pieces)
