"""Whether a value counts revolutions or radians, and which factors of 2π lead from the one to the other.

A value in rpm, rev or Hz counts revolutions, and one in rad, deg or rad/s counts radians. So does a rate
that comes of lengths and masses, such as v/r or the root of k/m, unless its formula says otherwise.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from grader.expressions.numeric import constant_value
from grader.expressions.tree import Node, leaves_of
from grader.units.dimensions import LENGTH, Dimension, exact_power
from grader.units.spellings import Unit

# A factor of a product, with the power 1 or -1.
Factor = tuple[Node, int]
# Factors are often typed rounded, as 3.14, 9.55 or 57.3.
TYPED_WITHIN = 0.002


@dataclass(frozen=True)
class Count:
    """The powers of revolutions and of radians in a value."""

    revolutions: float = 0
    radians: float = 0  # that units name
    implied: float = 0  # the power of a rate that comes of speeds, forces and the like

    def times(self, other: "Count", power: float = 1) -> "Count":
        return Count(
            exact_power(self.revolutions + other.revolutions * power),
            exact_power(self.radians + other.radians * power),
            exact_power(self.implied + other.implied * power),
        )

    def __pow__(self, power: float) -> "Count":
        return Count().times(self, power)

    @property
    def has_radians(self) -> bool:
        return bool(self.radians or self.implied)


def is_mechanical(dimension: Dimension | None) -> bool:
    """Say whether this is a speed, a force or the like, and not just a rate, a period or a count."""
    return bool(dimension and (dimension.length or dimension.mass))


def count_in(unit: Unit, dimension: Dimension | None) -> Count:
    """Return the count of a value that is given in this unit."""
    if dimension and is_mechanical(dimension):
        return Count(unit.cycles, implied=-dimension.time)
    return Count(unit.cycles, unit.radians)


def count_of_product(product: Node, factors: Sequence[Factor], counts: Sequence[Count]) -> Count:
    """Multiply the counts of the factors, and convert where a factor of 2π is plainly there to do so."""
    counts = [count**power for count, (_, power) in zip(counts, factors, strict=True)]
    spare = []
    for power, neighbours in full_turns(factors):
        place = next((place for place in neighbours if counts[place].revolutions == power), None)
        if place is None:
            spare.append(power)
        else:
            counts[place] = counts[place].times(Count(-1, 1), power)
    total = Count()
    for count in counts:
        total = total.times(count)
    if is_mechanical(product.dimension) or len(spare) != 1 or total.revolutions:
        return total
    if total.radians + total.implied == -spare[0]:
        return Count(-spare[0])
    is_over_a_period = total == Count() and product.dimension == Dimension(time=-spare[0])
    return Count(radians=spare[0]) if is_over_a_period else total


def full_turns(factors: Sequence[Factor]) -> Iterator[tuple[int, list[int]]]:
    """Yield the power of each 2π that is written out, and the places of the factors that it may convert.

    Beside a length, a π may belong to a circle. It then converts only a factor that stands next to it.
    """
    values = [place for place, (factor, _) in enumerate(factors) if not _is_number(factor)]
    if side := _circumference(factors, values):
        yield side, values
        return
    has_length = any(_is_a_size(factors[place][0]) for place in values)
    start = 0
    while start < len(factors):
        end, power = _turn_from(factors, start)
        if power:
            yield power, [place for place in values if place in (start - 1, end) or not has_length]
        start = end


def _turn_from(factors: Sequence[Factor], start: int) -> tuple[int, int]:
    """Find the shortest run of numbers from here that is a power of 2π. Return its end and that power."""
    size = 1.0
    for place in range(start, len(factors)):
        factor, side = factors[place]
        if not _is_number(factor):
            break
        size *= abs(constant_value(factor)) ** side
        for power in (1, -1, 2, -2):
            if math.isclose(size, math.tau**power, rel_tol=TYPED_WITHIN):
                return place + 1, power
    return start + 1, 0


def _circumference(factors: Sequence[Factor], values: Sequence[int]) -> int:
    """Return the power of the πd or 2πr in a product that has just one other factor, such as a rim speed."""
    numbers = [abs(constant_value(factor)) ** side for factor, side in factors if _is_number(factor)]
    sides = [side for factor, side in factors if factor.dimension == LENGTH]
    if len(values) != 2 or len(sides) != 1:
        return 0
    size = math.prod(numbers) ** sides[0]
    is_round = any(math.isclose(size, turn, rel_tol=TYPED_WITHIN) for turn in (math.pi, math.tau))
    return sides[0] if is_round else 0


def _is_number(node: Node) -> bool:
    return not (node.shape or leaves_of(node)) and 0 < abs(constant_value(node)) < math.inf


def _is_a_size(node: Node) -> bool:
    dimension = node.dimension
    return bool(dimension and dimension.length and not (dimension.mass or dimension.time))
