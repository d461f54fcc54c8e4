"""Refusing a formula in which revolutions could be taken for radians, or radians for revolutions."""

import math
from dataclasses import dataclass, field

from grader.expressions.angles import GIVING_ANGLES
from grader.expressions.counts import (
    TYPED_WITHIN,
    Count,
    count_in,
    count_of_product,
    full_turns,
    is_mechanical,
)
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
from grader.units.dimensions import FREQUENCY, NUMBER
from grader.units.spellings import Unit, parse_unit

# By which textbooks convert rpm: to revolutions or radians a second, and in formulas for the torque.
_PER_MINUTE = (60, 1 / 60, 60_000, math.tau / 60, 60 / math.tau, 60_000 / math.tau, 5252, 33_000, 63_025)


def names_a_count(unit: Unit | None) -> bool:
    return bool(unit and (unit.cycles or unit.radians))


def has_pi(tree: Node) -> bool:
    return _has_number(tree, math.pi, math.tau)


def counted_as(tree: Node, asked: Unit | None) -> Node:
    """Convert a value that is merely named, such as `omega[1]`, to the count of the unit asked."""
    named = _named(tree)
    if not (named and asked) or is_mechanical(tree.dimension):
        return tree
    turn = multiplied(constant(2), PI)
    if asked.cycles and _unit_of(named).radians:
        return divided(tree, turn)
    return multiplied(tree, turn) if asked.radians and _unit_of(named).cycles else tree


def check_rates(tree: Node, text: str, scope: Scope, asked: Unit | None = None) -> Count:
    """Return what a formula counts. Refuse one that mixes the two counts, or that converts rpm by hand."""
    units = [asked, *(parse_unit(leaf.unit) for leaf in leaves_of(tree))]
    converts = _has_number(tree, *_PER_MINUTE) or (_has_number(tree, 30) and has_pi(tree))
    if converts and any(map(_is_per_minute, units)):
        scope.doubt(
            f"'{text}' converts between minutes and seconds, but rpm is converted for you. "
            "Write 2*pi*N for the angular speed of N, and omega/(2*pi) for the reverse."
        )
    if _has_number(tree, 360) and any(unit and unit.cycles for unit in units):
        scope.doubt(
            f"'{text}' converts between revolutions and degrees with 360, but degrees are converted for "
            "you. Write (2*pi) in place of 360."
        )
    counter = _Counter(tree, text, scope)
    count = counter.count(tree)
    if asked and asked.cycles:
        # A number over a time, such as one over the period, may count anything.
        is_plain = count == Count() and not any(is_mechanical(leaf.dimension) for leaf in leaves_of(tree))
        if not is_plain and (count.revolutions != asked.cycles or count.radians):
            scope.doubt(
                f"'{text}' seems to give radians, but Hz, rpm and rev count revolutions. For an angle or an "
                "angular speed, write (...)/(2*pi). If it gives revolutions already, write 1 rev * (...)."
            )
    elif count.revolutions and (names_a_count(asked) or is_mechanical(tree.dimension) or count.has_radians):
        counter.doubt_revolutions(tree)
    return count


def check_unit_of_rate(
    tree: Node, count: Count, text: str, scope: Scope, unit: Unit | None, asked: Unit | None
) -> None:
    """Refuse to ask for a rotation or its rate where the step's `unit` does not say what it counts."""
    is_a_frequency = not unit or names_a_count(asked) or any(map(_is_root, nodes_of(tree)))
    is_angular_rate = count.radians == 1 and tree.dimension != NUMBER
    if (tree.dimension == FREQUENCY and is_a_frequency) or is_angular_rate or count.revolutions == 1:
        scope.doubt(
            f"'{text}' could be answered in revolutions or in radians. Give the step the unit of its "
            'formula, such as unit = "rad/s", "Hz", "rad/s^2" or "rev"; or "1/s" for a rate that is no '
            "frequency."
        )


@dataclass
class _Counter:
    """Works out what each part of one formula counts, and refuses parts that do not agree."""

    tree: Node
    text: str
    scope: Scope
    known: dict[Node, Count] = field(default_factory=dict)

    def count(self, node: Node) -> Count:
        if node not in self.known:
            self.known[node] = self._work_out(node)
        return self.known[node]

    def _work_out(self, node: Node) -> Count:
        if isinstance(node, Name | Quantity):
            return self.scope.counts.get(node) or count_in(_unit_of(node), node.dimension)
        if not isinstance(node, Operation):
            return Count()
        first = node.operands[0]
        last = node.operands[-1]
        match node.operator:
            case Operator.PRODUCT | Operator.QUOTIENT:
                return self._product(node)
            case Operator.POWER:
                return self.count(first) ** node.detail
            case Operator.INVERSE:
                return self.count(first) ** -1
            case Operator.DETERMINANT:
                return self.count(first) ** first.shape[0]
            case Operator.EIGENVALUES if first is not last:
                return self.count(first).times(self.count(last), -1)
            case Operator.EIGENVECTOR:
                return Count()
            case Operator.SOLVE:
                return self.count(last).times(self.count(first), -1)
            case Operator.DERIVATIVE:
                return self.count(first).times(self.count(last), -1)
            case Operator.FUNCTION if node.detail != "abs":
                if self.count(first).revolutions:
                    self.doubt_revolutions(first)
                return Count(radians=int(node.detail in GIVING_ANGLES))
            case Operator.COMPARISON | Operator.LOGIC:
                self._common(node)
                return Count()
            case Operator.SUM | Operator.EXTREME | Operator.LIST:
                return self._common(node)
        return self.count(first)

    def _product(self, node: Node) -> Count:
        factors = factors_of(node)
        counts = [self.count(factor) for factor, _ in factors]
        result = count_of_product(node, factors, counts)
        if not is_mechanical(node.dimension):
            for power, neighbours in full_turns(factors):
                for place in neighbours:
                    factor, side = factors[place]
                    own = counts[place] ** side
                    is_backward = own.radians == result.radians == power or own.revolutions == -power
                    if is_backward and (named := _named(factor)):
                        counted = "revolutions" if own.revolutions else "radians"
                        self.scope.doubt(
                            f"in '{self.text}', {named.written} counts {counted} already. Leave out the 2*pi."
                        )
        return result

    def _common(self, node: Operation) -> Count:
        """Return the count of values that are added, compared or listed. A plain number suits any."""
        counts = [
            self.count(operand)
            for operand in node.operands
            if self.count(operand) != Count() or is_mechanical(operand.dimension)
        ]
        if len({count.revolutions for count in counts}) > 1:
            self.doubt_revolutions(node)
        return counts[0] if counts else Count()

    def doubt_revolutions(self, node: Node) -> None:
        leaf = next((leaf for leaf in leaves_of(node) if self.count(leaf).revolutions), None)
        if leaf is None or is_mechanical(leaf.dimension):
            self.scope.doubt(
                f"'{self.text}' mixes revolutions with radians. Multiply revolutions by 2*pi for radians, "
                "or divide radians by 2*pi for revolutions. A step says which it gives by its unit."
            )
            return
        name = leaf.written
        self.scope.doubt(
            f"'{self.text}' mixes revolutions with radians, since {name} counts revolutions. "
            f"Write 2*pi*{name} in brackets in its place. If turns are only counted, or the formula has "
            f"its own pi for a turn, write ({name} / (1 rev)) instead."
        )


def _named(node: Node) -> Leaf | None:
    """Return the name or the number that a node is, or is an entry of."""
    whole = node.operands[0] if isinstance(node, Operation) and node.operator is Operator.ENTRY else node
    return whole if isinstance(whole, Name | Quantity) else None


def _unit_of(leaf: Leaf) -> Unit:
    return parse_unit(leaf.unit or (leaf.dimension.own_unit if leaf.dimension else ""))


def _has_number(tree: Node, *numbers: float) -> bool:
    values = (node.value for node in nodes_of(tree) if isinstance(node, Constant))
    return any(math.isclose(value, number, rel_tol=TYPED_WITHIN) for value in values for number in numbers)


def _is_root(node: Node) -> bool:
    return isinstance(node, Operation) and node.operator is Operator.POWER and node.detail == 0.5


def _is_per_minute(unit: Unit | None) -> bool:
    return bool(unit and unit.cycles and unit.dimension == FREQUENCY and math.isclose(unit.factor, 1 / 60))
