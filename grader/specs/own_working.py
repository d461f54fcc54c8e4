"""What a solution says of an author's own step."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from grader.errors import joined
from grader.expressions.printing import symbol_of, term_of
from grader.expressions.readings import is_on_a_scale
from grader.expressions.temperatures import absolute_unit
from grader.expressions.tree import Node, Operation, Operator, Quantity, is_operation, leaves_of, nodes_of
from grader.fem.system import Array
from grader.graph.conversion import in_unit
from grader.graph.steps import Step
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.graph.working import LARGEST_MATRIX, say, stated
from grader.methods.solving import LinearSystem
from grader.notation.blocks import Block, Equation
from grader.notation.lines import line
from grader.notation.numbers import FIGURES, number, with_unit
from grader.notation.terms import IN_FULL, Grid, Number, Term
from grader.specs.own_eigen_working import EigenWorking
from grader.specs.own_eigenproblems import eigenproblems_in
from grader.units.dimensions import NUMBER, TEMPERATURE_CHANGE, Dimension
from grader.units.spellings import parse_unit
from grader.units.systems import UnitSystem


def explain_step(
    step: Step, tree: Node, explanation: str, trees: Mapping[str, Node], variant: Variant
) -> Iterator[Block]:
    """Work a step in numbers. One that is not asked may have no value, and is then left out.

    `trees` are those of the author's steps up to this one, by their names in the graph.
    """
    if not np.isfinite(variant[step.name]).all():
        return
    units = _true_in(step, tree, variant)
    conversions = _conversions(tree, variant, units) if units else ""
    eigenproblems = list(_eigenproblems(step, trees, variant, units or variant.units))
    opening = " ".join(f"{explanation} {conversions}".split())
    if eigenproblems:
        yield from [say(opening), *eigenproblems] if opening else eigenproblems
        yield say(f"Hence the {step.title}:")
    elif opening:
        # The heading has named the step already.
        yield say(opening)
    worked = replace(step, units=units or variant.units)
    result = worked.show(variant[step.name])
    term = None
    if units and isinstance(tree, Operation) and tree.operator is Operator.SOLVE and len(tree.shape) == 1:
        matrix, right = (_shown(variant, units, side) for side in tree.operands)
        equations = LinearSystem(matrix, right, result, step.rows, list(map(units.name, step.dimensions)))
        if len(result) <= LARGEST_MATRIX:
            yield equations.written()
        yield from equations.solving()
    elif isinstance(tree, Operation) and tree.operator is Operator.EIGENVALUES:
        term = EigenWorking(tree, partial(_shown, variant, worked.units)).eigenvalue_term()
    elif units and not is_operation(tree, Operator.EIGENVECTOR):
        term = term_of(tree, partial(_in_numbers, variant, units))
    found = Grid(result, "", True) if step.shape else Number(float(result))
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


def _eigenproblems(
    step: Step, trees: Mapping[str, Node], variant: Variant, units: UnitSystem
) -> Iterator[Block]:
    """Work the eigenproblems in a step. Roots that the solution has found already are not found again."""

    def matrices(node: Operation) -> list[object]:
        return [_shown(variant, units, operand).tolist() for operand in node.operands]

    earlier = [tree for name, tree in trees.items() if name != step.name and needs(variant, name)]
    solved = [matrices(node) for tree in earlier for node in eigenproblems_in(tree)]
    for node in eigenproblems_in(trees[step.name]):
        working = EigenWorking(node, partial(_shown, variant, units))
        if matrices(node) not in solved:
            solved.append(matrices(node))
            yield from working.eigenvalues()
        if node.operator is Operator.EIGENVECTOR:
            yield from working.eigenvector()


def _conversions(tree: Node, variant: Variant, units: UnitSystem) -> str:
    """Give each value that a line takes in another unit than the one in which the reader has seen it."""
    converted = []
    for leaf in leaves_of(tree):
        dimension = leaf.dimension
        if not dimension or len(set(leaf.dimensions.flat)) > 1:
            continue
        is_in_kelvin = dimension.is_level and leaf.unit and not is_on_a_scale(leaf)
        seen = leaf.unit if is_in_kelvin or isinstance(leaf, Quantity) else variant.units.name(dimension)
        if _is_same_unit(seen, units.name(dimension), dimension):
            continue
        if leaf.shape:
            converted.append(f"${symbol_of(leaf)}$ is in ${units.math(dimension)}$")
            continue
        value = units.quantity(float(_shown(variant, units, leaf)), dimension, FIGURES + 1)
        if isinstance(leaf, Quantity):
            converted.append(f"${with_unit(number(leaf.given.value, FIGURES + 1), leaf.unit)} = {value}$")
        else:
            converted.append(f"${leaf.math} = {value}$")
    return f"Here {joined(dict.fromkeys(converted))}." if converted else ""


def _is_same_unit(first: str, second: str, dimension: Dimension) -> bool:
    one, other = parse_unit(first, dimension), parse_unit(second, dimension)
    return math.isclose(one.factor, other.factor) and (one.offset == other.offset or not dimension.is_level)


def _true_in(step: Step, tree: Node, variant: Variant) -> UnitSystem | None:
    """Return the units in which the formula holds for its printed numbers.

    Some formulas hold only on one temperature scale, and those that join heat to a force only in SI.
    """
    usual = variant.units
    scales = ("K", "degC") if usual.size(TEMPERATURE_CHANGE) == 1 else ("degR", "degF")
    absolute, *others = (replace(usual, scale=scale) for scale in scales)
    is_asked_in_kelvin = step.dimensions[0].is_level and not parse_unit(step.unit).offset
    is_absolute = (is_asked_in_kelvin and step.scale is None) or any(map(absolute_unit, nodes_of(tree)))
    first = (absolute, usual) if is_absolute else (usual, absolute)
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
