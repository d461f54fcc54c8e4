"""What a solution says of an author's own step."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from grader.expressions.printing import symbol_of, term_of
from grader.expressions.tree import Node, Operation, Operator
from grader.fem.system import Array
from grader.graph.conversion import in_unit
from grader.graph.steps import Step
from grader.graph.values import Variant
from grader.graph.working import LARGEST_MATRIX, say, stated
from grader.methods.solving import LinearSystem
from grader.notation.blocks import Block, Equation
from grader.notation.lines import line
from grader.notation.terms import IN_FULL, Grid, Number, Term
from grader.units.dimensions import NUMBER, TEMPERATURE_CHANGE
from grader.units.spellings import parse_unit
from grader.units.systems import UnitSystem


def explain_step(step: Step, tree: Node, explanation: str, variant: Variant) -> Iterator[Block]:
    """Work a step in numbers. One that is not asked may have no value, and is then left out."""
    if not np.isfinite(variant[step.name]).all():
        return
    yield say(f"{' '.join(explanation.split())} The {step.title}:".strip())
    units = _true_in(step, tree, variant)
    worked = replace(step, units=units or variant.units)
    result = worked.show(variant[step.name])
    term = None
    if units and isinstance(tree, Operation) and tree.operator is Operator.SOLVE and len(tree.shape) == 1:
        matrix, right = (_shown(variant, units, side) for side in tree.operands)
        equations = LinearSystem(matrix, right, result, step.rows, list(map(units.name, step.dimensions)))
        if len(result) <= LARGEST_MATRIX:
            yield equations.written()
        yield from equations.solving()
    elif units:
        term = term_of(tree, partial(_in_numbers, variant, units))
    found = Grid(result, "", True, step.rows, step.columns) if step.shape else Number(float(result))
    pieces = line(
        step.symbol,
        term,
        found,
        worked.system_unit,
        finds=step.name if step.unit == worked.system_unit else "",
    ).pieces
    if step.unit != worked.system_unit:
        pieces = [*pieces, *stated(step, in_unit(step, variant[step.name], step.unit), step.unit, "")]
    yield Equation(pieces)


def _true_in(step: Step, tree: Node, variant: Variant) -> UnitSystem | None:
    """Return the units in which the formula holds for its printed numbers.

    Some formulas hold only on one temperature scale, and those that join heat to a force only in SI.
    """
    usual = variant.units
    scales = ("K", "degC") if usual.size(TEMPERATURE_CHANGE) == 1 else ("degR", "degF")
    absolute, *others = (replace(usual, scale=scale) for scale in scales)
    is_asked_in_kelvin = step.dimensions[0].is_level and not parse_unit(step.unit).offset
    first = (absolute, usual) if is_asked_in_kelvin and step.scale is None else (usual, absolute)
    for units in (*first, *others, UnitSystem(), UnitSystem(scale="K")):
        wanted = np.ravel(replace(step, units=units).show(variant[step.name]))
        with np.errstate(all="ignore"):
            found = np.ravel(term_of(tree, partial(_in_numbers, variant, units)).value(IN_FULL))
        if np.allclose(found, wanted, 1e-6, 1e-9 * np.abs(wanted).max()):
            return units
    return None


def _shown(variant: Variant, units: UnitSystem, node: Node) -> Array:
    si = variant.values.of_tree(node)[variant.row]
    entries = zip(np.ravel(si), node.dimensions.flat, strict=True)
    return np.reshape([units.show(value, dimension or NUMBER) for value, dimension in entries], node.shape)


def _in_numbers(variant: Variant, units: UnitSystem, node: Node) -> Term:
    value = _shown(variant, units, node)
    if node.shape:
        return Grid(value, symbol_of(node), is_factored=True)
    is_degrees = bool(node.dimension and node.dimension.own_unit == "deg")
    return Number(float(value), symbol_of(node), is_degrees)
