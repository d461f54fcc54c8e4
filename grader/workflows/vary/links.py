"""What must stay when the statement and the model each have a number that the other lacks.

One may have been worked out from the other, as a bore is from a wall's thickness, or one may be a slip.
No rule is guessed: every value whose dimension could link the two is held, and the author is told.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

from grader.errors import joined
from grader.units.dimensions import LENGTH, TEMPERATURE, Dimension
from grader.units.spellings import parse_unit
from grader.units.systems import Given
from grader.workflows.vary import roles
from grader.workflows.vary.data import Datum


@dataclass(frozen=True)
class Stray:
    """A number that the statement gives, and that is no value of the model."""

    text: str
    given: Given

    @property
    def dimension(self) -> Dimension:
        return parse_unit(self.given.unit).dimension


def hold_links(strays: Sequence[Stray], unstated: Sequence[Datum], data: Sequence[Datum]) -> Iterator[str]:
    """Hold all that could link a stray number to an unstated value, and yield a warning for each stray."""
    exact = {stray: _exact_links(stray, strays, unstated, data) for stray in strays}
    explained = {datum for link in exact.values() for datum in link}
    gives_a_place = any(datum.role is roles.PLACE and datum not in unstated for datum in data)
    for stray in strays:
        for datum in exact[stray]:
            datum.hold(f"the statement says {stray.text}, which may come from it")
        # The coordinates of nodes are seldom all stated, since they follow from the lengths that are.
        with_places = stray.dimension == LENGTH or not gives_a_place
        partners = [
            datum
            for datum in unstated
            if datum not in explained and (with_places or datum.role is not roles.PLACE)
        ]
        if exact[stray] or not partners:
            continue
        for datum in data:
            if any(_could_link(datum, stray, partner) for partner in partners):
                datum.hold(f"it may link the statement's {stray.text} to the model")
        yield _warning(stray, partners)


def _exact_links(
    stray: Stray, strays: Sequence[Stray], unstated: Sequence[Datum], data: Sequence[Datum]
) -> list[Datum]:
    """List the values that give a stray exactly: as a product, a quotient or a change of temperature."""
    links = []
    for first, second in permutations((datum for datum in data if datum.keys and datum.given.value), 2):
        a, b = abs(first.given.si), abs(second.given.si)
        results = [(first.dimension * second.dimension, a * b), (first.dimension / second.dimension, a / b)]
        is_given = any(
            dimension == stray.dimension and math.isclose(size, stray.given.si, rel_tol=1e-6)
            for dimension, size in results
        )
        # Two lengths may well give a bare number or an area by chance.
        if is_given and first.dimension != second.dimension and {first, second} & set(unstated):
            links += [first, second]
    if stray.dimension == TEMPERATURE:
        rises = [abs(other.given.si - stray.given.si) for other in strays if other.dimension == TEMPERATURE]
        changes = (datum for datum in unstated if datum.dimension == TEMPERATURE and not datum.given.is_level)
        links += [each for each in changes if any(math.isclose(abs(each.given.si), rise) for rise in rises)]
    return links


def _is_geometric(dimension: Dimension) -> bool:
    """Say whether it is a power of length, as an angle, an area and a second moment are."""
    return dimension == LENGTH**dimension.length


def _could_link(datum: Datum, stray: Stray, partner: Datum) -> bool:
    if datum.dimension in (stray.dimension, partner.dimension):
        return True
    if stray.dimension == partner.dimension == TEMPERATURE:
        return False
    is_an_angle = parse_unit(stray.given.unit).radians
    if is_an_angle or _is_geometric(partner.dimension / stray.dimension):
        return _is_geometric(datum.dimension) and datum.role is not roles.POISSON
    return True


def _warning(stray: Stray, partners: Sequence[Datum]) -> str:
    alike = [datum for datum in partners if datum.dimension == stray.dimension]
    likeliest = [datum for datum in alike if datum.role is not roles.PLACE] or alike or partners
    values = joined(f"{each.name} = {each.text}" if each.is_parameter else each.label for each in likeliest)
    slip = "If they should be the same, the key is wrong: correct one of them. " if alike else ""
    return (
        f"the statement says {stray.text}, which the model does not have, and the model has {values}, "
        f"which the statement does not give. {slip}All that could link them is held fixed. If one follows "
        "from the other, make the statement's number a parameter, write the model's as a formula of it, "
        "and run vary again."
    )
