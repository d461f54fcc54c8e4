"""Which values are angles, and where a number could be meant in degrees but would be taken in radians."""

import math
from collections.abc import Iterator
from itertools import combinations

from grader.expressions.counts import TYPED_WITHIN
from grader.expressions.numeric import constant_value, evaluate
from grader.expressions.operations import factors_of
from grader.expressions.scope import Scope
from grader.expressions.tree import (
    PI,
    Name,
    Node,
    Operation,
    Operator,
    Quantity,
    Source,
    is_operation,
    leaves_of,
    nodes_of,
)
from grader.units.dimensions import NUMBER
from grader.units.spellings import parse_unit

_OF_ANGLES = ("sin", "cos", "tan")
GIVING_ANGLES = ("asin", "acos", "atan")
_DEGREE = math.pi / 180
# Textbooks merge the conversion with the 32/π of a round shaft, as in 584*T*L/(G*d^4).
_INTO_DEGREES = (1 / _DEGREE, 32 / math.pi / _DEGREE)
_USUAL_STEP = 15  # an angle such as n*30 goes in multiples of so many degrees
_NO_CONVERSION = (
    "an angle carries its own unit, and needs no conversion. Remove the factor of 180 over pi. "
    'For a result in degrees, give the step unit = "deg".'
)


def is_angle(node: Node) -> bool:
    return _angle_factor(node) is not None


def check_angles(tree: Node, scope: Scope) -> None:
    """Refuse bare numbers that stand for degrees, and conversions of an angle that needs none."""
    for node in nodes_of(tree):
        if not isinstance(node, Operation):
            continue
        if node.operator is Operator.FUNCTION and node.detail in _OF_ANGLES:
            require_angle(node.operands[0], scope)
        elif node.operator in (Operator.PRODUCT, Operator.QUOTIENT):
            if _converts_an_angle(node):
                scope.doubt(_NO_CONVERSION)
        elif node.operator in (Operator.SUM, Operator.COMPARISON, Operator.EXTREME):
            angles = [operand for operand in node.operands if is_angle(operand)]
            if angles:
                is_in_degrees = any(_is_in_degrees(angle) for angle in angles)
                for operand in node.operands:
                    _doubt_bare_terms(operand, scope, is_in_degrees)


def require_angle(node: Node, scope: Scope) -> None:
    """Check a value that is used as an angle."""
    _doubt_bare_terms(node, scope, is_beside_degrees=False)


def _doubt_bare_terms(node: Node, scope: Scope, is_beside_degrees: bool) -> None:
    for term in _terms(node):
        leaves = leaves_of(term)
        if term.shape or PI in nodes_of(term) or len(leaves) > 1:
            continue
        if not leaves:
            size = abs(constant_value(term))
            if size > math.tau or (is_beside_degrees and size and size.is_integer()):
                scope.doubt(
                    f"the angle {size:g} would be taken in radians. Write {size:g} deg, or {size:g} rad."
                )
        elif isinstance(leaf := leaves[0], Name) and leaf.source is Source.PARAMETER and not leaf.unit:
            size = abs(float(evaluate(term, lambda name: name.largest)))
            step = size / leaf.largest if leaf.largest else 0
            if step and step % _USUAL_STEP == 0:
                scope.doubt(
                    f"the angle {step:g} would be taken in radians. Write {step:g} deg, or {step:g} rad."
                )
            if min(size, leaf.largest) > math.tau:
                scope.doubt(
                    f"{leaf.name} has no unit, so the angle {leaf.largest:g} would be taken in radians. "
                    f'Give its value like "{leaf.largest:g} deg", or "{leaf.largest:g} rad".'
                )


def _terms(node: Node) -> Iterator[Node]:
    if isinstance(node, Operation) and is_operation(node, Operator.SUM, Operator.LIST):
        for operand in node.operands:
            yield from _terms(operand)
    else:
        yield node


def _is_in_degrees(node: Node) -> bool:
    return bool(node.dimension and node.dimension.own_unit == "deg")


def _converts_an_angle(product: Node) -> bool:
    """Say whether a product turns an angle into radians or degrees, or a twist like TL/GJ into degrees."""
    if any(_is_near(_scaled_factor(product) or 0, factor) for factor in (_DEGREE, 1 / _DEGREE)):
        return True
    if not product.dimension or product.dimension.mass or product.dimension.length > 0:
        return False
    numbers = [constant_value(factor) ** power for factor, power in factors_of(product) if _is_number(factor)]
    runs = (numbers[start:end] for start, end in combinations(range(len(numbers) + 1), 2))
    return bool(leaves_of(product)) and any(
        _is_near(math.prod(run), factor) for run in runs for factor in _INTO_DEGREES
    )


def _is_near(number: float, factor: float) -> bool:
    return math.isclose(abs(number), factor, rel_tol=TYPED_WITHIN)


def _angle_factor(node: Node) -> float | None:
    """Return the constant by which an angle has been multiplied, or None if this is no angle."""
    if node.dimension != NUMBER:
        return None
    if isinstance(node, Name | Quantity):
        has_unit = parse_unit(node.unit).radians or (node.dimension and node.dimension.own_unit)
        return 1.0 if has_unit else None
    if not isinstance(node, Operation):
        return None
    if node.operator is Operator.FUNCTION and node.detail != "abs":
        return 1.0 if node.detail in GIVING_ANGLES else None
    if node.operator in (Operator.PRODUCT, Operator.QUOTIENT):
        is_plain = all(is_angle(factor) or _is_number(factor) for factor, _ in factors_of(node))
        return _scaled_factor(node) if is_plain else None
    if node.operator in (Operator.SUM, Operator.FUNCTION, Operator.EXTREME, Operator.LIST, Operator.ENTRY):
        return next(filter(None, map(_angle_factor, node.operands)), None)
    return None


def _scaled_factor(product: Node) -> float | None:
    """Return the constant in a product of one angle and numbers, which may have other factors as well."""
    factors = factors_of(product)
    angles = [(_angle_factor(factor), power) for factor, power in factors if is_angle(factor)]
    if len(angles) != 1 or angles[0][1] < 0:
        return None
    numbers = [(factor, power) for factor, power in factors if _is_number(factor)]
    return (
        math.prod((constant_value(factor) ** power for factor, power in numbers), start=angles[0][0] or 0)
        or None
    )


def _is_number(node: Node) -> bool:
    return not (node.shape or leaves_of(node) or is_angle(node)) and bool(constant_value(node))
