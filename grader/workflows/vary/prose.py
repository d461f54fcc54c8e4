"""Matching the numbers in a problem's prose with its values, so that no text contradicts what is drawn."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import permutations

import numpy as np

from grader.errors import joined
from grader.expressions.scope import Parameters
from grader.fem.system import Array
from grader.specs.problem import Problem
from grader.units.dimensions import ACCELERATION, LENGTH, NUMBER, TEMPERATURE
from grader.units.spellings import parse_unit
from grader.units.systems import Given
from grader.workflows.vary import roles
from grader.workflows.vary.data import Datum
from grader.workflows.vary.formulas import loose_numbers
from grader.workflows.vary.links import Stray, hold_links
from grader.workflows.vary.mentions import RIGHT_TRIANGLE, Mention, Setting, find_mentions, speaks_of_ratios
from grader.workflows.vary.outline import Measure, Outline
from grader.workflows.vary.roles import FORMULA

_ROUNDED = 0.006  # a number in a text may be a value to three figures
_MULTIPLES = (1, 2, 3, 4, 1 / 2, 1 / 3, 1 / 4)
_LARGEST_LABEL = 9  # a bare whole number up to this may well name or count something
# A length that such a statement gives may be twice one of the mesh.
_MODELS_A_HALF = re.compile(r"(?i)\b(?:symmetr\w+|quarter|quadrant|half|eighth|octant|diameters?)\b")
_NAMES_A_POINT = re.compile(r"(?i)\b(?:centroid|centre|center|middle|mid-?\w+)\b")
_ROLLED_SECTION = re.compile(
    r"\b(?:[WSCL]|HP|HSS) ?\d+ ?(?:x|×|\$?\\times\$?) ?\d+|\b(?:IPE|HE[ABM]|U[BC]) ?\d+"
)
_GIVES_A_SHAPE = re.compile(rf"(?i)\bslope\b|\d\s*:\s*\d|{RIGHT_TRIANGLE.pattern}")
_SPEAKS_OF_EQUALS = re.compile(r"(?i)\b(?:square|equal\w*|same|isosceles|equi\w+|regular|rhomb\w+|halfway)\b")
_CHANGES_PHASE = re.compile(r"(?i)\b(?:boil\w*|steam|condens\w+|freez\w+|melt\w*|ice)\b")
_FIXED_POINTS = (Given(0, "degC", True), Given(100, "degC", True))


@dataclass
class Prose:
    """Holds the values that a text pins down, and records where the statement gives the others."""

    problem: Problem
    data: list[Datum]
    outlines: list[Outline]
    facts: list[Measure] = field(default_factory=list)  # that the texts state of the layout
    cautions: list[str] = field(default_factory=list)
    conflicts: list[str] = field(default_factory=list)  # between the statement and the model
    mentions: list[Mention] = field(default_factory=list)
    _lists_gaps: bool = False  # the statement gives the spans of a line one by one, and no other length
    _stated: set[Datum] = field(default_factory=set)  # that a number of the statement may give
    _strays: list[Mention] = field(default_factory=list)  # numbers in the statement that match no value

    def read(self) -> None:
        file = self.problem.file
        self.mentions = find_mentions(file.statement)
        self._lists_gaps = self._gives_each_gap()
        for mention in self.mentions:
            if not self._match(mention, "the statement"):
                self._stray(mention, "the statement")
                is_a_value = mention.readings or (mention.setting is not Setting.MATH and mention.number != 1)
                self._strays += [mention] if is_a_value else []
        unstated = [datum for datum in self.data if self._is_unstated(datum)]
        for place, text in self._other_texts():
            for mention in find_mentions(text):
                if not self._match(mention, place, is_fixed=True) and mention.readings:
                    self._stray(mention, place)
                    self.cautions.append(
                        f"{place} says {mention.text}. Check that this holds for every student."
                    )
        for outline in self.outlines:
            names_its_point = outline.has_a_point and _NAMES_A_POINT.search(file.statement)
            if names_its_point or (outline.has_members and _GIVES_A_SHAPE.search(file.statement)):
                self.facts.append(outline.proportions)
        section = _ROLLED_SECTION.search(file.statement)
        for datum in list(self.data):
            if section and datum.keys & {"A", "I", "c", "J", "EA", "EI"}:
                datum.hold(f"the statement names the section {section[0]}")
            if _CHANGES_PHASE.search(file.statement) and any(map(datum.equals, _FIXED_POINTS)):
                datum.hold("water boils or freezes there")
        strays = list(self._unexplained(unstated))
        self.conflicts += hold_links(strays, unstated, self.data)
        for datum in list(self.data):
            self._settle(datum)
        self._hold_for_formulas("the statement", file.statement, self.mentions)
        for part in file.parts:
            self._hold_for_formulas(f"part {part.name}", part.prompt, find_mentions(part.prompt))
        if not self.conflicts:
            self.cautions += [
                f"the statement says {stray.text}, which is no value of the model and does not change. "
                "Check that this holds for every student."
                for stray in strays
                if stray.given.unit
            ]

    @property
    def gives_whole_layout(self) -> bool:
        """Whether the statement gives every span or coordinate, so that other distances agree by chance."""
        places = [datum for datum in self.data if datum.role is roles.PLACE and datum.given.value]
        by_coordinates = all(
            datum.mentions and all(each.setting is Setting.COORDINATE for each in datum.mentions)
            for datum in places
        )
        return self._lists_gaps or (by_coordinates and not self._relates_lengths())

    def _hold_for_formulas(self, place: str, text: str, mentions: list[Mention]) -> None:
        """Hold all that the unexplained numbers in a text's formulas may depend on, and name them."""
        loose = list(loose_numbers(text, [each for each in mentions if self._is_explained(each)]))
        units = {datum.given.unit for datum in self.data}
        units |= {reading.unit for mention in self.mentions for reading in mention.readings}
        if loose and (system := self.problem.units):
            units |= {system.name(datum.dimension) for datum in self.data if not datum.given.is_level}
        for number in loose:
            for datum in number.sources(self.data, units):
                datum.hold(f"{place} has {number.text} in a formula, which may come from it")
        if loose:
            self.cautions.append(
                f"{place} has {joined(dict.fromkeys(number.text for number in loose))} in a formula, with "
                "no unit. The lengths, the quantities in that formula and any equal value got no range. "
                "Check that the formula holds for every student, or write it in symbols and run vary again."
            )

    def _is_explained(self, mention: Mention) -> bool:
        """Say whether a number has a unit, is tied to a value, or is plainly given as one."""
        if mention.readings or any(mention in datum.mentions for datum in self.data):
            return True
        is_given = mention.setting in (Setting.ANNOUNCED, Setting.COORDINATE)
        return is_given and any(self._meanings(mention, Given(mention.number, "")))

    def _relates_lengths(self) -> bool:
        statement = self.problem.file.statement
        patterns = (_SPEAKS_OF_EQUALS, _NAMES_A_POINT, _MODELS_A_HALF, _GIVES_A_SHAPE)
        return speaks_of_ratios(statement) or any(pattern.search(statement) for pattern in patterns)

    def _gives_each_gap(self) -> bool:
        quantities = (self._as_stray(mention) for mention in self.mentions)
        lengths = [each.given for each in quantities if each.dimension == LENGTH]
        sizes = [length.si for length in lengths if self._distances(length)]
        return len(self.outlines) == 1 and self.outlines[0].has_gaps(sizes) and not self._relates_lengths()

    def _is_named(self, datum: Datum) -> bool:
        placeholder = rf"\{{\{{\s*{datum.name}\s*\}}\}}"
        return datum.is_parameter and bool(re.search(placeholder, self.problem.file.statement))

    def _is_unstated(self, datum: Datum) -> bool:
        """Say whether the model has a value that the statement neither prints nor gives as a number."""
        is_a_value = datum.keys and datum.given.value and datum.role.spread
        is_a_factor = _is_in_a_formula(datum) and not datum.given.unit
        is_per_unit = datum.given.value == 1 and datum.keys <= {"t", "A"}
        is_stated = datum in self._stated or self._is_named(datum)
        return bool(is_a_value) and not (is_a_factor or is_per_unit or is_stated)

    def _as_stray(self, mention: Mention) -> Stray:
        """Read a number with the longest unit that some value of the model has, or else the shortest."""
        known = {datum.dimension for datum in self.data}
        units = [each.unit for each in mention.readings] or [""]
        unit = next((each for each in units if parse_unit(each).dimension in known), units[-1])
        return Stray(mention.with_unit(unit), Given(mention.number, unit))

    def _unexplained(self, unstated: list[Datum]) -> Iterator[Stray]:
        """Yield the numbers and the parameters of the statement that the model does not surely have."""
        yield from map(self._as_stray, self._strays)
        sizes = [datum for datum in unstated if datum.role is roles.SIZE]
        for datum in self.data:
            if not datum.keys and datum.given.value and not self._distances(datum.given):
                yield Stray(f"{datum.name} = {datum.text}", datum.given)
            elif not (datum.literals or datum.is_parameter) and any(_sources(datum.given, sizes)):
                # It equals a distance between nodes, but may as well be a diameter.
                yield Stray(datum.text, datum.given)

    def _other_texts(self) -> Iterator[tuple[str, str]]:
        """Yield the texts that cannot print a parameter."""
        file = self.problem.file
        yield "the title", file.title
        yield "picture_text", file.picture_text
        for part in file.parts:
            for text in (part.prompt, part.explanation, *(choice.text for choice in part.choices)):
                yield f"part {part.name}", text
        for step in file.steps:
            yield f"step {step.name}", f"{step.title}. {step.explanation}"
        for case in file.cases:
            yield f"case {case.name}", case.title
        for comparison in file.compare:
            yield "compare", f"{comparison.title}. {comparison.explanation}"
        for exact in file.exact:
            yield f"the exact answer for {exact.step}", exact.text

    def _distances(self, given: Given) -> list[Measure]:
        """Return the distances of the layout that have this value."""
        if parse_unit(given.unit).dimension != (NUMBER if self.problem.scope.is_bare else LENGTH):
            return []
        sizes = [given.si, given.si / 2] if _MODELS_A_HALF.search(self.problem.file.statement) else [given.si]
        found = (outline.distances_of(size, self._lists_gaps) for outline in self.outlines for size in sizes)
        return [measure for measure in found if measure]

    def _match(self, mention: Mention, place: str, is_fixed: bool = False) -> bool:
        """Tie a number to the value that it gives, or hold all that it could give. Say if there were any."""
        for unit, end in [(each.unit, each.end) for each in mention.readings] or [("", mention.end)]:
            given = Given(mention.number, unit)
            found, distances = self._meanings(mention, given)
            if not (found or distances):
                continue
            self._stated.update([] if is_fixed else found)
            meanings = {datum.role for datum in found} | ({roles.PLACE} if distances else set())
            if is_fixed or len(meanings) > 1 or not self._is_certain(mention, found):
                doubt = "cannot print a parameter" if is_fixed else "may or may not mean it"
                for datum in found:
                    datum.hold(f"{place} says {mention.text}, and {doubt}")
                self.facts += map(_unchanged, distances)
            else:
                self._tie(mention, given, end, found, distances)
            return True
        return False

    def _meanings(self, mention: Mention, given: Given) -> tuple[list[Datum], list[Measure]]:
        """Return the values and the distances that a number could give, going by what stands round it."""
        found = [datum for datum in self.data if datum.keys and _could_give(mention, given, datum)]
        places = [datum for datum in found if datum.role is roles.PLACE]
        others = [datum for datum in found if datum not in places]
        if mention.setting is Setting.COORDINATE:
            return places or found, []
        if named := [datum for datum in others if mention.symbol in datum.keys - roles.PLACE_KEYS]:
            return named, []
        if mention.setting is Setting.MATH and not given.unit:
            # A factor in a formula is no value that has a unit, unless the model has it in a formula too.
            factors = [datum for datum in others if not datum.given.unit or _is_in_a_formula(datum)]
            if factors or not self.problem.scope.is_bare:
                return factors, []
        return found, self._distances(given)

    def _is_certain(self, mention: Mention, found: list[Datum]) -> bool:
        """Say whether a number surely gives the one value that equals it, and a parameter can replace it."""
        if not mention.is_replaceable:
            return False
        if any(datum.given.value < 0 for datum in found) and mention.sign_start is None:
            return False
        if mention.readings or mention.setting is Setting.COORDINATE:
            return True
        if not found or found[0].given.unit:
            return mention.setting is Setting.ANNOUNCED
        if mention.number % 1 or mention.number > _LARGEST_LABEL:
            return True
        # A small whole number must turn up no more often than the model has it.
        repeats = sum(other.number == mention.number and not other.readings for other in self.mentions)
        return mention.setting is not Setting.PROSE and repeats <= max(len(found[0].literals), 1)

    def _tie(
        self, mention: Mention, given: Given, end: int, found: list[Datum], distances: list[Measure]
    ) -> None:
        if not found:
            found = [Datum(f"lifted{len(self.data)}", given, roles.PLACE, {"nodes"})]
            self.data += found
            self._stated.update(found)
        datum = found[0]
        start = (
            mention.sign_start if datum.given.value < 0 and mention.sign_start is not None else mention.start
        )
        datum.mentions[mention] = (start, end)
        self.facts += [_in_step_with(datum, distance) for distance in distances]
        # The paper goes on giving the value in the unit that the author chose for it.
        is_other_unit = given.unit and not math.isclose(given.value, abs(datum.given.value))
        if is_other_unit and self.problem.units and not (datum.is_parameter or datum.given.is_level):
            datum.given = given

    def _stray(self, mention: Mention, place: str) -> None:
        for reading in mention.readings[-1:]:
            self._hold_sources(Given(mention.number, reading.unit), f"{place} says {mention.text}")

    def _hold_sources(self, given: Given, said: str) -> None:
        """Hold the values from which a number that is none of them may have been worked out."""
        unit = parse_unit(given.unit)
        if unit.radians and unit.dimension == NUMBER:
            self.facts += [outline.proportions for outline in self.outlines]
        self.facts += map(_unchanged, self._distances(given))
        for sources in _sources(given, [datum for datum in self.data if datum.keys and datum.given.value]):
            for datum in sources:
                datum.hold(f"{said}, which may come from it")

    def _settle(self, datum: Datum) -> None:
        """Decide on a value that the statement does not give as a number."""
        if not datum.keys:
            self._settle_unused(datum)
        elif datum.mentions or self._is_named(datum):
            self._hold_if_given_in_part(datum)
        elif datum.literals and (FORMULA in datum.keys or not any(each.is_whole for each in datum.literals)):
            datum.hold()
            if abs(datum.given.value) not in (0, 1) and datum.given.unit and datum.role.spread:
                self._hold_sources(datum.given, f"{datum.literals[0].key} has {datum.text}")
        elif datum.literals and datum.given.value == 1 and datum.keys <= {"t", "A"}:
            datum.hold()  # The problem is worked for a unit thickness or area.
        elif twins := [each for each in self._strays if each.number == abs(datum.given.value)]:
            datum.hold(f"the statement says {twins[0].text}, and may or may not mean it")
        elif self.problem.file.picture:
            datum.hold("the statement does not give it, so the picture may")
        elif datum.literals and datum.role is not roles.PLACE and self._strays:
            datum.hold(f"the statement does not give it, unless by way of {self._strays[0].text}")
        elif (
            datum.literals
            and datum.role is roles.PLACE
            and not datum.given.unit
            and "nodes" not in datum.keys
        ):
            datum.hold()

    def _hold_if_given_in_part(self, datum: Datum) -> None:
        coefficients = [each for each in datum.literals if not (each.is_whole or each.given.unit)]
        if coefficients and len(datum.literals) != len(datum.mentions):
            datum.hold("the statement and the model do not have it equally often")

    def _settle_unused(self, datum: Datum) -> None:
        """A parameter that only the statement prints is a distance of the layout, or else stays."""
        if distances := self._distances(datum.given):
            datum.role = roles.PLACE
            self.facts += [_in_step_with(datum, distance) for distance in distances]
        else:
            datum.hold("the model does not use it")
            self._hold_sources(datum.given, f"the statement gives {datum.name}")


def _is_in_a_formula(datum: Datum) -> bool:
    return not all(literal.is_whole for literal in datum.literals)


def _could_give(mention: Mention, given: Given, datum: Datum) -> bool:
    """Say whether a number is a value, or its size. A bare number is taken in the value's own unit."""
    sign = 1 if mention.sign_start is None else -1
    sizes = [sign * given.value] if datum.given.is_level else [given.value, -given.value]
    return any(datum.equals(Given(size, given.unit or datum.given.unit)) for size in sizes)


def _unchanged(distance: Measure) -> Measure:
    return lambda si: np.log(np.abs(distance(si)))


def _in_step_with(datum: Datum, distance: Measure) -> Measure:
    def ratio(si: Parameters) -> Array:
        return distance(si) / si[datum.name][:, None]

    return ratio


def _sources(given: Given, data: list[Datum]) -> Iterator[list[Datum]]:
    """Yield each set of values that gives a quantity by a simple rule, such as a total or a diameter."""
    dimension = parse_unit(given.unit).dimension
    wanted = abs(given.si)

    def gives(*sizes: float) -> bool:
        return any(math.isclose(abs(size), wanted, rel_tol=_ROUNDED) for size in sizes)

    alike = [datum for datum in data if datum.dimension == dimension]
    if alike and gives(sum(abs(datum.given.si) * max(len(datum.literals), 1) for datum in alike)):
        yield alike
    for datum in data:
        size = abs(datum.given.si)
        if dimension == datum.dimension == TEMPERATURE and not datum.given.is_level:
            yield [datum]  # A rise may be the difference of two temperatures that the text gives.
        elif datum.dimension == dimension and gives(*(size * multiple for multiple in _MULTIPLES)):
            yield [datum]
        elif datum.dimension * ACCELERATION == dimension and datum.given.value == given.value:
            yield [datum]  # lb is a force, but a text may mean a mass by it.
        elif dimension == LENGTH and datum.dimension in (LENGTH**2, LENGTH**4) and not datum.is_shown:
            yield [datum]
    for first, second in permutations(data, 2):
        a, b = first.given.si, second.given.si
        sums = (a + b, a - b, (a + b) / 2, (a - b) / 2, math.hypot(a, b))
        is_sum = first.dimension == second.dimension == dimension and gives(*sums)
        is_product = first.dimension * second.dimension == dimension and gives(a * b)
        is_quotient = first.dimension / second.dimension == dimension and gives(a / b)
        if is_sum or is_product or is_quotient:
            yield [first, second]
