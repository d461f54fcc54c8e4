"""Which values are angles, and where a number could be meant in degrees but would be taken in radians."""

import math
from collections.abc import Iterator

from grader.expressions.numeric import constant_value, evaluate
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
_GIVING_ANGLES = ("asin", "acos", "atan")
_DEGREE = math.pi / 180
# Conversions are often typed with a rounded factor, such as 57.3.
_FACTOR_WITHIN = 0.002


def is_angle(node: Node) -> bool:
    return _angle_factor(node) is not None


def check_angles(tree: Node, scope: Scope) -> None:
    """Refuse bare numbers that stand for degrees, and conversions of an angle that needs none."""
    for node in nodes_of(tree):
        if not isinstance(node, Operation):
            continue
        if node.operator is Operator.FUNCTION and node.detail in _OF_ANGLES:
            require_angle(node.operands[0], scope)
        elif node.operator in (Operator.SUM, Operator.COMPARISON, Operator.EXTREME):
            angles = [operand for operand in node.operands if _has_factor(operand, 1 / _DEGREE) is False]
            if angles:
                is_in_degrees = any(_is_in_degrees(angle) for angle in angles)
                for operand in node.operands:
                    _doubt_bare_terms(operand, scope, is_in_degrees)


def require_angle(node: Node, scope: Scope) -> None:
    """Check a value that is used as an angle."""
    for term in _terms(node):
        if _has_factor(term, _DEGREE) or _has_factor(term, 1 / _DEGREE):
            scope.doubt("an angle carries its own unit, and needs no conversion. Remove the 180 and the pi.")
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


def _has_factor(node: Node, factor: float) -> bool | None:
    """Say whether an angle is multiplied by this factor. The answer is None if it is no angle."""
    found = _angle_factor(node)
    return None if found is None else math.isclose(abs(found), factor, rel_tol=_FACTOR_WITHIN)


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
        return 1.0 if node.detail in _GIVING_ANGLES else None
    if node.operator in (Operator.PRODUCT, Operator.QUOTIENT):
        return _scaled_factor(node)
    if node.operator in (Operator.SUM, Operator.FUNCTION, Operator.EXTREME, Operator.LIST, Operator.ENTRY):
        return next(filter(None, map(_angle_factor, node.operands)), None)
    return None


def _scaled_factor(node: Operation) -> float | None:
    angle, scale = node.operands
    if node.operator is Operator.PRODUCT and not leaves_of(angle) and leaves_of(scale):
        angle, scale = scale, angle
    factor = _angle_factor(angle)
    if factor is None or scale.shape or leaves_of(scale) or not constant_value(scale):
        return None
    size = constant_value(scale)
    return factor * size if node.operator is Operator.PRODUCT else factor / size
