"""Settling whether each temperature in an expression is a level or a difference."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from grader.errors import GraderError, joined
from grader.expressions.counts import TYPED_WITHIN
from grader.expressions.numeric import Reader, constant_value
from grader.expressions.operations import factors_of, substituted
from grader.expressions.readings import (
    RELATIVE_NOISE,
    Kind,
    Reading,
    Response,
    Search,
    has_radiation,
    is_level,
    is_on_a_scale,
    temperatures_in,
    with_changed,
)
from grader.expressions.scope import Scope
from grader.expressions.tree import (
    Leaf,
    Name,
    Node,
    Operation,
    Operator,
    Quantity,
    leaves_of,
    nodes_of,
    quantity,
    without_sign,
)
from grader.fem.system import Array
from grader.units.dimensions import TEMPERATURE
from grader.units.spellings import parse_unit
from grader.units.systems import Given

# The numbers that textbooks add to make a temperature absolute, by the scale whose zero they are.
_ZEROS = {"degC": (273.15, 273), "degF": (459.67, 460)}
_FREEZING = 32  # in degF
_DEGREES_TO_A_KELVIN = 1.8


def read_temperatures(
    tree: Node,
    text: str,
    scope: Scope,
    sample: Reader,
    wanted: Kind | None,
    earlier: Mapping[Node, Node] | None = None,
) -> Reading:
    """Find the simplest reading that makes sense, for a result of the `wanted` kind or of either.

    `sample` gives a typical value of each name, and `earlier` the formulas of steps in which a level may be
    hidden, as an ambient temperature is in a load vector. Where the reading needs a parameter to be of the
    other kind, this notes it in `scope.rereadings` and fails, so that the whole problem is read again.
    """
    _doubt_change_of_degree(tree, text, scope)
    tree = _without_conversions(tree, text, scope)
    if tree.dimension != TEMPERATURE or wanted is Kind.DIFFERENCE:
        return _simplest(tree, text, scope, sample, wanted)
    if any(map(_is_zero, temperatures_in(substituted(tree, earlier or {})))):
        counted = _counted_from_a_zero(tree, scope, sample, wanted, earlier or {})
        if counted:
            return counted
    reading = _simplest(tree, text, scope, sample, wanted)
    whole = Search(substituted(reading.tree, earlier or {}), scope, sample, None)
    return replace(reading, kind=Kind.LEVEL) if whole.response(frozenset()) is Response.FOLLOWS else reading


def _doubt_change_of_degree(tree: Node, text: str, scope: Scope) -> None:
    """Refuse the 9/5 or 5/9 by which a textbook converts. Within a longer formula, it may be a weight."""
    numbers = [leaf for leaf in temperatures_in(tree) if isinstance(leaf, Quantity)]
    has_freezing = any(number.given.value == _FREEZING for number in numbers)
    for product in nodes_of(tree) if has_freezing else [tree]:
        factors = factors_of(product)
        plain = [(factor, power) for factor, power in factors if not (factor.shape or leaves_of(factor))]
        if product.dimension != TEMPERATURE or len(factors) != len(plain) + 1:
            continue
        size = math.prod(np.float64(constant_value(factor) or np.nan) ** power for factor, power in plain)
        if math.isclose(max(size, 1 / size), _DEGREES_TO_A_KELVIN, rel_tol=TYPED_WITHIN):
            scope.doubt(
                f"'{text}' seems to convert between Celsius and Fahrenheit, but a temperature carries its "
                'own scale. Write the temperature alone, and give the step a unit such as unit = "degF". '
                "If the factor is no conversion, make it a parameter."
            )


def _without_conversions(tree: Node, text: str, scope: Scope) -> Node:
    """Deal with a number such as 273.15 K, by which a textbook converts a level that needs no conversion."""
    zeros: dict[Node, Node] = {}
    for sign, number, others in _numbers_in_sums(tree):
        scale = next((scale for scale, sizes in _ZEROS.items() if number.given.value in sizes), None)
        if scale is None or parse_unit(scale).factor != parse_unit(number.unit).factor:
            continue
        if sign < 0 and is_on_a_scale(number):
            continue
        if sign < 0 and number.given.value == _ZEROS[scale][0]:
            zeros[number] = quantity(Given(0, scale, is_level=True))
        elif any(is_on_a_scale(leaf) == (sign > 0) for leaf in others):
            cure = (
                "(T - 0 K) for the absolute temperature"
                if sign > 0
                else f"(T - 0 {scale}) for its excess over 0 {scale}"
            )
            scope.doubt(
                f"'{text}' converts a temperature with {number.given.value:g} {number.unit}, "
                f"but a temperature carries its own scale. Leave that out, or write {cure}."
            )
    return substituted(tree, zeros) if zeros else tree


def _numbers_in_sums(tree: Node) -> Iterator[tuple[int, Quantity, list[Leaf]]]:
    """Yield each temperature that is written out in a sum, with its sign and the named ones there."""
    for node in nodes_of(tree):
        if isinstance(node, Operation) and node.operator is Operator.SUM and node.dimension == TEMPERATURE:
            named: list[Leaf] = [leaf for leaf in temperatures_in(node) if isinstance(leaf, Name)]
            for sign, term in zip(node.detail, node.operands, strict=True):
                if isinstance(term, Quantity):
                    yield sign, term, named


def _is_zero(leaf: Leaf) -> bool:
    return isinstance(leaf, Quantity) and leaf.given.value == 0


def absolute_unit(tree: Node) -> str:
    """Return the K or degR of a formula that is written as `T - 0 K`, or nothing for any other."""
    if not (isinstance(tree, Operation) and tree.operator is Operator.SUM):
        return ""
    last = tree.operands[-1]
    return last.unit if isinstance(last, Quantity) and _is_zero(last) and not is_on_a_scale(last) else ""


def _origin_of(tree: Node, scope: Scope, sample: Reader) -> tuple[Quantity, Response] | None:
    """Find the zero from which a difference counts the levels, and how it responds when only they move."""
    search = Search(tree, scope, sample, None)
    zeros = [
        leaf
        for leaf in search.temperatures
        if isinstance(leaf, Quantity) and _is_zero(leaf) and is_level(leaf)
    ]
    if not zeros or search.response(frozenset()) is not Response.STAYS:
        return None
    search.fixed = zeros
    response = search.response(frozenset())
    if response is Response.STAYS:
        return None
    if len({zero.si for zero in zeros}) > 1:
        scope.doubt(
            "its temperatures are counted from the zeros of different scales. "
            "Subtract the same zero from each."
        )
    return zeros[0], response


def _counted_from_a_zero(
    tree: Node, scope: Scope, sample: Reader, wanted: Kind | None, earlier: Mapping[Node, Node]
) -> Reading | None:
    """Read a result that is worked from numbers such as `T - 0 K` as a level on that scale, if it is one."""
    readings = [
        reading
        for reading in Search(tree, scope, sample, None).simplest()
        if not _parameters(reading.changed)
    ]
    found = _origin_of(substituted(readings[0].tree, earlier), scope, sample) if readings else None
    if not found:
        return None
    zero, response = found
    # By itself, `T - 0 degC` is the number on the scale, which later steps may multiply.
    is_worked_on = not (isinstance(tree, Operation) and zero in tree.operands)
    if wanted or not is_on_a_scale(zero) or (response is Response.FOLLOWS and is_worked_on):
        return Reading(readings[0].tree, Kind.LEVEL, origin=zero)
    return None


def _simplest(tree: Node, text: str, scope: Scope, sample: Reader, wanted: Kind | None) -> Reading:
    if not temperatures_in(tree):
        is_radiant = tree.dimension == TEMPERATURE and has_radiation(tree)
        return Reading(tree, wanted or (Kind.LEVEL if is_radiant else Kind.DIFFERENCE))
    tree = with_changed(tree, frozenset(_rises(tree)))
    search = Search(tree, scope, sample, wanted)
    readings = search.simplest()
    if not readings:
        scope.doubt(search.refusal(text))
        return Reading(tree, wanted or (Kind.LEVEL if is_level(tree) else Kind.DIFFERENCE))
    best = min(readings, key=lambda reading: len(_parameters(reading.changed)))
    # Of two temperatures that are added, the second is the rise, unless the first is a number or in kelvin.
    rivals = [readings[0], *(reading for reading in readings if not any(map(is_on_a_scale, reading.changed)))]
    value = search.value(best.changed)
    if not all(np.allclose(search.value(rival.changed), value, RELATIVE_NOISE, 0, True) for rival in rivals):
        scope.doubt(
            f"in '{text}' either temperature could be the rise. Put the level first, or give the rise in K."
        )
    if _parameters(best.changed):
        ranked = sorted((_parameters(reading.changed) for reading in readings), key=len)
        scope.rereadings[:] = ranked
        raise GraderError(search.refusal(text))
    _doubt_cold_levels(search, best, text)
    if isinstance(lone := without_sign(tree), Name) and wanted:
        scope.settled.add(lone.name)
    return best


def _doubt_cold_levels(search: Search, best: Reading, text: str) -> None:
    """Refuse a formula such as `20 degC - 77 K`, in which only its size makes the second a difference."""
    if not any(is_level(leaf) and is_on_a_scale(leaf) for leaf in temperatures_in(best.tree)):
        return
    unchanged = [leaf for leaf in search.free if leaf not in best.changed]
    numbers = [leaf for leaf in unchanged if isinstance(leaf, Quantity) and is_level(leaf)]
    for leaf in unchanged:
        if is_level(leaf) or not search.is_small(leaf) or leaf.written in search.scope.differences_by_default:
            continue
        rival = best.changed | {leaf}
        changes_kind = {search.kind_of(rival), best.kind} == {Kind.LEVEL, Kind.DIFFERENCE}
        changes_a_number = not search.has_radiation and any(
            search.kind_of(rival | {number}) is Kind.DIFFERENCE for number in numbers
        )
        if changes_kind or changes_a_number:
            declare = "Give the parameter" if isinstance(leaf, Name) else "Make it a parameter, with"
            search.scope.doubt(
                f"in '{text}', {leaf.written} could be a temperature level or a difference. {declare} "
                'kind = "level" if it is the temperature of something, or kind = "difference" if it is '
                "a rise or a fall."
            )


def rival_readings(reading: Reading, scope: Scope, sample: Reader) -> Iterator[tuple[Kind, Array]]:
    """Yield the kind and the value in SI of each other reading that an author may well have meant."""
    search = Search(reading.tree, scope, sample, None)
    is_mixed = any(map(is_on_a_scale, search.temperatures))
    by_default = frozenset(
        leaf
        for leaf in search.free
        if isinstance(leaf, Name) and is_level(leaf) and leaf.name in scope.differences_by_default
    )
    doubtful = [frozenset([leaf]) for leaf in search.free if _is_doubtful(leaf, is_mixed)]
    for changed in filter(None, dict.fromkeys([*doubtful, frozenset[Leaf]().union(*doubtful), by_default])):
        kind = search.kind_of(changed)
        if kind in (Kind.LEVEL, Kind.DIFFERENCE):
            yield kind, search.value(changed)
    if reading.kind is Kind.UNTOLD:
        yield Kind.LEVEL, search.value(frozenset())
    elif found := _origin_of(reading.tree, scope, sample):
        yield Kind.LEVEL, search.value(frozenset()) + found[0].si


def as_differences(tree: Node, scope: Scope) -> Node:
    """Take every temperature as a number on its scale, which is how a differential equation is worked."""
    levels = [leaf for leaf in temperatures_in(tree) if is_level(leaf) and is_on_a_scale(leaf)]
    if parameters := _parameters(levels):
        scope.rereadings[:] = [parameters]
        raise GraderError(
            f"{joined(sorted(parameters))} cannot be a level here, where temperatures are worked as plain "
            'numbers on one scale. Remove kind = "level".'
        )
    return with_changed(tree, frozenset(levels))


def _parameters(leaves: Sequence[Leaf] | frozenset[Leaf]) -> frozenset[str]:
    return frozenset(leaf.name for leaf in leaves if isinstance(leaf, Name))


def _rises(tree: Node) -> Iterator[Leaf]:
    """Yield each number such as the one in `T + 20 degC`, which is added to a level and so is a rise."""
    for node in nodes_of(tree):
        if isinstance(node, Operation) and node.operator is Operator.SUM:
            is_after_a_level = False
            for sign, term in zip(node.detail, node.operands, strict=True):
                if isinstance(term, Quantity) and is_level(term) and sign > 0 and is_after_a_level:
                    yield term
                is_after_a_level |= is_level(term) and any(map(is_on_a_scale, temperatures_in(term)))


def _is_doubtful(leaf: Leaf, is_mixed: bool) -> bool:
    if isinstance(leaf, Quantity):
        return is_on_a_scale(leaf) and is_level(leaf)
    # Beside degC, a large value in kelvin may be a difference; among kelvins, a small one may be a level.
    return not is_on_a_scale(leaf) and is_level(leaf) == is_mixed
