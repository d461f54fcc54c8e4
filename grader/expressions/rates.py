"""Where a rotation or a frequency could be counted in revolutions or in radians.

A value in rpm, rev or Hz counts revolutions, and one in rad, deg or rad/s counts radians. Only a factor
of 2π leads from the one to the other, so a formula without π must keep to one of them.
"""

import math
from collections.abc import Iterator
from enum import Enum

from grader.expressions.angles import OF_ANGLES, is_angle
from grader.expressions.operations import divided, factors_of, multiplied
from grader.expressions.scope import Scope
from grader.expressions.tree import (
    PI,
    Constant,
    Leaf,
    Name,
    Node,
    Operation,
    Operator,
    Quantity,
    constant,
    leaves_of,
    nodes_of,
)
from grader.units.dimensions import TIME
from grader.units.spellings import Unit, parse_unit

# Factors are often typed rounded, as 3.14 or 9.55.
_WITHIN = 0.002
# By which textbooks convert rpm: to revolutions or radians a second, and in formulas for the torque.
_PER_MINUTE = (60, 1 / 60, 60_000, math.tau / 60, 60 / math.tau, 60_000 / math.tau, 5252, 63025)


class Count(Enum):
    RADIANS = "radians"
    REVOLUTIONS = "revolutions"


def count_of(unit: Unit | None) -> Count | None:
    if unit and unit.cycles:
        return Count.REVOLUTIONS
    return Count.RADIANS if unit and unit.radians else None


def has_pi(tree: Node) -> bool:
    return _has_number(tree, math.pi, math.tau)


def _has_number(tree: Node, *numbers: float) -> bool:
    values = (node.value for node in nodes_of(tree) if isinstance(node, Constant))
    return any(math.isclose(value, number, rel_tol=_WITHIN) for value in values for number in numbers)


def counted_as(tree: Node, asked: Unit | None) -> Node:
    """Convert a value that is merely named, such as `omega[1]`, to the count of the unit asked."""
    named = tree.operands[0] if isinstance(tree, Operation) and tree.operator is Operator.ENTRY else tree
    own = _count_in(named) if isinstance(named, Name | Quantity) else None
    wanted = count_of(asked)
    if own is None or wanted in (None, own):
        return tree
    turn = multiplied(constant(2), PI)
    return divided(tree, turn) if wanted is Count.REVOLUTIONS else multiplied(tree, turn)


def check_rates(tree: Node, text: str, scope: Scope, asked: Unit | None = None) -> None:
    """Refuse a formula that mixes the two counts, or that converts rpm as a textbook must."""
    in_rpm = [leaf for leaf in leaves_of(tree) if _is_per_minute(parse_unit(leaf.unit))]
    converts = _has_number(tree, *_PER_MINUTE) or (_has_number(tree, 30) and has_pi(tree))
    if converts and (in_rpm or _is_per_minute(asked)):
        scope.doubt(
            f"'{text}' converts between minutes and seconds, but rpm is converted for you. "
            "Write 2*pi*N for the angular speed of N, and omega/(2*pi) for the reverse."
        )
    _check_counts(tree, count_of(asked), text, scope)
    if in_rpm and not (has_pi(tree) or count_of(asked)) and _is_mechanical(tree):
        name = _written(in_rpm[0])
        scope.doubt(
            f"in '{text}', {name} counts revolutions and not radians. Write 2*pi*{name} for the angular "
            "speed, or give it in Hz if revolutions are meant."
        )
    for node in nodes_of(tree):
        if isinstance(node, Operation) and node.operator is Operator.FUNCTION and node.detail in OF_ANGLES:
            _check_counts(node.operands[0], Count.RADIANS, text, scope)


def _check_counts(tree: Node, wanted: Count | None, text: str, scope: Scope) -> None:
    counts = {wanted, *map(_count_in, _outside_functions(tree))} - {None}
    # The root of a stiffness over a mass is in radians a second.
    is_a_root = all(_is_root(factor) for factor, _ in factors_of(tree))
    if is_angle(tree) or (is_a_root and wanted):
        counts.add(Count.RADIANS)
    if len(counts) > 1 and not has_pi(tree):
        scope.doubt(
            f"'{text}' mixes revolutions, as in Hz, rpm or rev, with radians. Multiply revolutions by 2*pi "
            "for radians, or divide radians by 2*pi for revolutions."
        )


def _count_in(leaf: Leaf) -> Count | None:
    return count_of(parse_unit(leaf.unit or (leaf.dimension.own_unit if leaf.dimension else "")))


def _outside_functions(node: Node) -> Iterator[Leaf]:
    """Yield the leaves whose count is that of the result. A sine has none, whatever its argument has."""
    if isinstance(node, Name | Quantity):
        yield node
    elif isinstance(node, Operation) and (node.operator is not Operator.FUNCTION or node.detail == "abs"):
        for operand in node.operands:
            yield from _outside_functions(operand)


def _is_root(node: Node) -> bool:
    return isinstance(node, Operation) and node.operator is Operator.POWER and node.detail == 0.5


def _is_per_minute(unit: Unit | None) -> bool:
    return bool(unit and unit.cycles and unit.dimension == TIME**-1 and math.isclose(unit.factor, 1 / 60))


def _is_mechanical(tree: Node) -> bool:
    """Say whether the result is a speed, a force or the like, and not just a rate, a period or a count."""
    return bool(tree.dimension and (tree.dimension.length or tree.dimension.mass))


def _written(leaf: Leaf) -> str:
    return leaf.name if isinstance(leaf, Name) else f"{leaf.given.value:g} {leaf.unit}"
