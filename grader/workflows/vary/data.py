"""The values of a problem that might be drawn: its fixed parameters, and the numbers in its model."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from grader.expressions.tokens import words_in
from grader.specs.parameters import FIGURES
from grader.specs.problem import Problem
from grader.units.dimensions import LENGTH, Dimension
from grader.units.spellings import parse_unit
from grader.units.systems import Given
from grader.workflows.vary import roles
from grader.workflows.vary.literals import Literal, find_literals, keys_by_word, value_at
from grader.workflows.vary.mentions import Mention
from grader.workflows.vary.roles import FORMULA, Role, role_of

_ROUND_FIGURES = 3


@dataclass(eq=False)
class Datum:
    """One value. Unless it is the author's parameter, it becomes a parameter only if it is to move."""

    name: str
    given: Given
    role: Role
    keys: set[str]
    is_parameter: bool = False
    literals: list[Literal] = field(default_factory=list)
    # The spans of the statement that give it as a number.
    mentions: dict[Mention, tuple[int, int]] = field(default_factory=dict)
    is_held: bool = False
    reason: str = ""  # why it is held, where that is worth saying

    @property
    def dimension(self) -> Dimension:
        return parse_unit(self.given.unit).dimension

    @property
    def text(self) -> str:
        return self.written(self.given.value)

    @property
    def is_shown(self) -> bool:
        """Whether students see it as a value of its own, so that it cannot be replaced by a formula."""
        return self.is_parameter or bool(self.mentions)

    @property
    def is_round(self) -> bool:
        return float(f"{self.given.value:.{_ROUND_FIGURES}g}") == self.given.value

    @property
    def label(self) -> str:
        """What a message calls it."""
        if self.is_parameter:
            return self.name
        return f"{self.text} in {self.literals[0].key}" if self.literals else self.text

    def written(self, number: float) -> str:
        return f"{numeral(number)} {self.given.unit}".strip()

    def hold(self, reason: str = "") -> None:
        if not self.is_held:
            self.is_held = True
            self.reason = reason

    def equals(self, given: Given) -> bool:
        """Say whether a quantity has the same dimension and size."""
        is_alike = parse_unit(given.unit).dimension == self.dimension
        other = Given(given.value, given.unit, self.given.is_level)
        return is_alike and math.isclose(other.si, self.given.si, rel_tol=1e-9)


def numeral(number: float) -> str:
    """Write a number for a problem file, with a very large or small one in engineering notation."""
    if not number or 1e-3 <= abs(number) < 1e6:
        return f"{number:.{FIGURES}g}"
    power = 3 * math.floor(math.log10(abs(number)) / 3 + 1e-12)
    return f"{number / 10.0**power:.{FIGURES}g}e{power}"


def find_data(problem: Problem, table: Mapping[str, Any]) -> list[Datum]:
    """List the problem's values. Equal numbers that have the same role are one value."""
    literals = find_literals(problem, table)
    units = [parameter.unit for parameter in problem.parameters.values()]
    units += [literal.given.unit for literal in literals]
    has_units = any(parse_unit(unit).dimension != parse_unit("").dimension for unit in units)
    data = list(_parameters(problem, table, has_units))
    for literal in literals:
        if not literal.is_liftable:
            continue
        keys = {literal.key}
        is_along_x = "x" in words_in(str(value_at(table, literal.address)))
        if is_along_x and parse_unit(literal.given.unit).dimension == LENGTH:
            keys.add("x")
        role = role_of(literal.given, keys, has_units)
        twins = (
            datum for datum in data if datum.literals and datum.role is role and datum.equals(literal.given)
        )
        datum = next((twin for twin in twins if (FORMULA in twin.keys) == (FORMULA in keys)), None)
        if datum is None:
            datum = Datum(f"lifted{len(data)}", literal.given, role, set())
            data.append(datum)
        datum.keys |= keys
        datum.literals.append(literal)
    for datum in data:
        _hold_if_special(datum)
    _hold_repeated(data, literals)
    return data


def _parameters(problem: Problem, table: Mapping[str, Any], has_units: bool) -> Iterator[Datum]:
    keys = keys_by_word(table)
    for name in problem.symbols:
        parameter = problem.parameters[name]
        given = Given(parameter.textbook, parameter.unit, name in problem.levels)
        datum = Datum(name, given, role_of(given, keys[name], has_units), keys[name], is_parameter=True)
        if parameter.range or parameter.choices:
            datum.hold()
        yield datum


def _hold_if_special(datum: Datum) -> None:
    """Hold a value that means something as it stands."""
    size = abs(datum.given.si)
    is_bare_literal = datum.literals and not datum.given.unit
    if not datum.given.value:
        datum.hold()
    elif not datum.role.spread:
        datum.hold(f"it is {datum.role.noun}")
    elif datum.role is roles.ANGLE and math.isclose(math.sin(2 * size), 0, abs_tol=1e-4):
        datum.hold("it is a right angle or a straight one")
    elif datum.role is roles.NATURAL and (size >= 1 or round(size, 2) != size):
        datum.hold("it is a special point of the element")
    elif datum.role in (roles.RATIO, roles.FRACTION) and not datum.is_round:
        datum.hold("it looks like a mathematical constant")
    elif datum.given.value == 1 and (is_bare_literal or not all(each.is_whole for each in datum.literals)):
        is_a_value = any(each.is_whole for each in datum.literals)
        datum.hold("a 1 may be a mere factor, which a text would leave out" if is_a_value else "")


def _hold_repeated(data: list[Datum], literals: list[Literal]) -> None:
    """Hold a value that a formula repeats as a number, since the formula would not move with it."""
    numbers = {each.given.value: each.key for each in literals if not each.is_liftable}
    in_formulas = [datum for datum in data if datum.literals and FORMULA in datum.keys]
    for datum in data:
        is_bare = not datum.given.unit or datum.role is roles.PLACE
        if datum.literals and is_bare and datum.given.value in numbers:
            datum.hold(f"the same number stands in {numbers[datum.given.value]}")
        for twin in in_formulas:
            if twin is not datum and datum.equals(twin.given):
                twin.hold()
                datum.hold("a formula has the same value written out")
