"""Where a speed of rotation could be meant in revolutions or in radians."""

from grader.expressions.scope import Scope
from grader.expressions.tree import Constant, Name, Node, leaves_of, nodes_of
from grader.units.spellings import parse_unit

# Of a number that stands for π or for 2π, however it was rounded.
_PI_WITHIN = 0.002


def has_pi(tree: Node) -> bool:
    values = (node.value for node in nodes_of(tree) if isinstance(node, Constant))
    return any(abs(value / multiple - 1) < _PI_WITHIN for value in values for multiple in (3.1416, 6.2832))


def check_rates(tree: Node, text: str, scope: Scope, in_cycles: bool) -> None:
    """Refuse a speed in rpm that is used as if it were in rad/s. It counts revolutions."""
    if in_cycles or has_pi(tree) or not (tree.dimension and tree.dimension.time):
        return
    for leaf in leaves_of(tree):
        unit = parse_unit(leaf.unit)
        if unit.cycles and not leaf.unit.lower().endswith("hz") and unit.dimension.time and leaf is not tree:
            name = leaf.name if isinstance(leaf, Name) else f"{leaf.given.value:g} {leaf.unit}"
            scope.doubt(
                f"in '{text}', {name} counts revolutions and not radians. Write 2*pi*{name} for the angular "
                "speed, or give it in Hz if revolutions are meant."
            )
