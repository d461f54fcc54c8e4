"""Mistakes that need no entry written for them: any input of any problem, changed in a simple way."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import permutations, product

import numpy as np

from grader.errors import joined
from grader.fem.system import Array
from grader.graph.steps import Edits, Graph, Match, Mistake, Odds, Role, Step
from grader.graph.values import Values
from grader.marking.explain.rewrites import rewrites
from grader.methods.mesh.steps import ELEMENT_STEPS
from grader.methods.vibration.mistakes import gravity
from grader.notation.markup import plain_symbol
from grader.specs.problem import Problem
from grader.units.dimensions import DENSITY, LENGTH, MASS, NUMBER, TEMPERATURE, Dimension
from grader.units.spellings import parse_unit

_MOST_OF_A_KIND = 4
_NEAR_IN_THE_LIST = 2
Change = Callable[[Array], Array]


@dataclass(frozen=True)
class Suspects:
    """The mistakes that are tried on a wrong answer to a problem."""

    problem: Problem
    mistakes: list[Mistake]


def suspects(problem: Problem, key: Values) -> Suspects:
    """List the family's own mistakes, and then those that its inputs and steps allow."""
    graph = key.graph
    if graph.suspects is None:
        found = [*graph.mistakes, *_of_parameters(problem, graph), *_of_inputs(graph), *_of_rules(graph)]
        found += [*_of_uses(key), *rewrites(graph)]
        graph.suspects = sorted(found, key=lambda mistake: mistake.odds)
    return Suspects(problem, graph.suspects)


def _changed(change: Change, *names: str) -> Edits:
    return {name: partial(_apply, change, name) for name in names}


def _apply(change: Change, name: str, values: Values) -> Array:
    return change(values[name])


def _times(factor: float) -> Change:
    return lambda value: factor * value


def _to_the(power: float, size: float) -> Change:
    """Of the number that a student writes down, whose unit has this `size`. Zeros and signs stay."""
    return lambda value: np.where(value == 0, 0.0, np.sign(value) * np.abs(value / size) ** power * size)


def _simple_changes(name: str, noun: str, size: float) -> Iterator[Mistake]:
    lead = noun[0].upper() + noun[1:] if noun.startswith("the ") else noun
    changes: list[tuple[str, str, Odds, Change]] = [
        ("left-out", f"{lead} was left out.", Odds.POSSIBLE, _times(0)),
        ("left-out", f"{lead} was left out of the formula.", Odds.POSSIBLE, _to_the(0, size)),
        ("inverted", f"{lead} was inverted.", Odds.POSSIBLE, _to_the(-1, size)),
        ("wrong-power", f"{lead} was squared.", Odds.POSSIBLE, _to_the(2, size)),
        ("sign", f"{lead} was given the wrong sign.", Odds.POSSIBLE, _times(-1)),
        ("doubled", f"{lead} was doubled, or counted twice.", Odds.REMOTE, _times(2)),
        ("halved", f"{lead} was halved.", Odds.REMOTE, _times(0.5)),
    ]
    return (Mistake(kind, lesson, _changed(change, name), odds) for kind, lesson, odds, change in changes)


def _of_parameters(problem: Problem, graph: Graph) -> Iterator[Mistake]:
    units, alike = graph.units, dict[Dimension, list[str]]()
    for name, symbol in problem.symbols.items():
        unit, noun, key = parse_unit(symbol.unit), plain_symbol(name), f"${name}"
        alike.setdefault(unit.dimension, []).append(name)
        if unit.dimension == TEMPERATURE and not units.is_bare:
            yield from _of_temperature(key, noun, name in problem.levels)
            if name in problem.levels:
                continue
        yield from _simple_changes(key, noun, units.size(unit.dimension))
        for power in (-1, 1):
            lesson = f"{noun} was taken {power_words(power)}."
            yield Mistake("power-of-ten", lesson, _changed(_times(10.0**power), key), Odds.POSSIBLE)
        if unit.radians and unit.factor != 1:
            lesson = f"{noun} is in degrees, but the calculator took it in radians."
            yield Mistake("degrees-as-radians", lesson, _changed(_times(180 / math.pi), key), Odds.CLASSIC)
            lesson = f"The sine and the cosine of {noun} were swapped."
            yield Mistake(
                "sine-for-cosine", lesson, _changed(lambda angle: math.pi / 2 - angle, key), Odds.CLASSIC
            )
        for power, did in ((1, "multiplied"), (-1, "divided")) if unit.dimension in (MASS, DENSITY) else ():
            lesson = f"{noun} was {did} by g. It is given as a mass, and is used as it is."
            yield Mistake(
                "mass-for-weight", lesson, _changed(_times(gravity(units) ** power), key), Odds.CLASSIC
            )
        if name in problem.circles:
            yield from _of_circle(key, noun, problem.circles[name])
    yield from _unconverted(problem, graph)
    for names in alike.values():
        for due, used in permutations(range(len(names)), 2):
            # Among many values of one kind, neighbours in the file are likeliest to be confused.
            if len(names) <= _MOST_OF_A_KIND or abs(due - used) <= _NEAR_IN_THE_LIST:
                yield from _confused(names[due], names[used], may_swap=due < used)


def _of_circle(key: str, noun: str, kind: str | None) -> Iterator[Mistake]:
    """`kind` says whether the value is a radius or a diameter, if that is known."""
    for due, used, factor in (("radius", "diameter", 2), ("diameter", "radius", 0.5)):
        if kind == due:
            lesson = f"The {used} was used where the {due} {noun} is needed."
        elif kind is None:
            lesson = f"A radius and a diameter were confused: {factor:g} times {noun} was used for {noun}."
        else:
            continue
        yield Mistake("diameter-for-radius", lesson, _changed(_times(factor), key), Odds.CLASSIC)


def _unconverted(problem: Problem, graph: Graph) -> Iterator[Mistake]:
    """The values that are given in one unit were left in it; or all were, but those."""
    ratios, in_unit = dict[str, float](), dict[str, list[str]]()
    for name, symbol in problem.symbols.items():
        unit = parse_unit(symbol.unit)
        ratios[name] = graph.units.size(unit.dimension) / unit.factor
        if unit.dimension not in (NUMBER, TEMPERATURE) and not math.isclose(ratios[name], 1):
            in_unit.setdefault(symbol.unit, []).append(name)
    groups = list(in_unit.values())
    rests = [[name for each in groups if each is not own for name in each] for own in groups if groups[2:]]
    for names in groups + rests:
        written = list(dict.fromkeys(problem.symbols[name].unit for name in names))
        needed = joined(graph.units.name(parse_unit(each).dimension) for each in written)
        subject = f"{joined(map(plain_symbol, names))} {'were' if names[1:] else 'was'}"
        lesson = f"{subject} left in {joined(written)}, where the working needs {needed}."
        edits = {f"${name}": partial(_apply, _times(ratios[name]), f"${name}") for name in names}
        yield Mistake("unconverted", lesson, edits, Odds.POSSIBLE if written[1:] else Odds.CLASSIC)


def _of_temperature(key: str, noun: str, is_level: bool) -> Iterator[Mistake]:
    if is_level:
        cure = "and the other temperatures were not. Keep one scale throughout."
        lessons = {1: f"{noun} was put in kelvin, {cure}", -1: f"{noun} was left in Celsius, {cure}"}
    else:
        lessons = {
            1: f"273 was added to {noun}. A change of temperature is the same in kelvin as in Celsius."
        }
    for sign, lesson in lessons.items():
        yield Mistake(
            "celsius-for-kelvin", lesson, _changed(partial(np.add, sign * 273.15), key), Odds.CLASSIC
        )


def _confused(due: str, used: str, may_swap: bool) -> Iterator[Mistake]:
    def given(name: str) -> Callable[[Values], Array]:
        return lambda values: values.parameters[name]

    lesson = f"{plain_symbol(used)} was used where {plain_symbol(due)} is needed."
    yield Mistake("other-value", lesson, {f"${due}": given(used)}, Odds.POSSIBLE)
    if may_swap:
        lesson = f"{plain_symbol(due)} and {plain_symbol(used)} were swapped."
        yield Mistake("other-value", lesson, {f"${due}": given(used), f"${used}": given(due)}, Odds.POSSIBLE)


def _of_inputs(graph: Graph) -> Iterator[Mistake]:
    if len(graph.inputs) > 30:
        return
    for name, noun in graph.inputs.items():
        dimension = graph.steps[name].dimensions[0]
        yield from _simple_changes(name, noun, graph.units.size(dimension))
        for power in (-3, 3, -6, 6) if graph.steps[name].dimensions[0] != NUMBER else ():
            lesson = f"{noun[0].upper()}{noun[1:]} is {power_words(power)}. Check the conversion of its unit."
            yield Mistake("unconverted", lesson, _changed(_times(10.0**power), name), Odds.POSSIBLE)


def power_words(power: int) -> str:
    size = "10" + (
        str(abs(power)).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")) if abs(power) > 1 else ""
    )
    return f"{size} times too {'large' if power > 0 else 'small'}"


def rules(graph: Graph) -> list[list[Step]]:
    """The steps that could be asked, with siblings together."""
    found: dict[str, list[Step]] = {}
    for step in graph.steps.values():
        if step.title and not step.entry_of and step.match not in (Match.MODE, Match.TEMPERATURE):
            found.setdefault(step.rule or step.name, []).append(step)
    return list(found.values())


def _of_rules(graph: Graph) -> Iterator[Mistake]:
    lengths = graph.name_of(Role.LENGTHS)
    for steps in rules(graph):
        step, names = steps[0], [each.name for each in steps]
        if lengths and step.rule in ELEMENT_STEPS.values():
            for power in (-2, -1, 1, 2):
                lesson = (
                    f"The formula for the {step.noun} was used with the wrong power of the element's length."
                )
                edits = {each.name: partial(_times_length, lengths, each, power) for each in steps}
                yield Mistake(
                    "wrong-power", lesson, edits, Odds.CLASSIC if step.powers is not None else Odds.POSSIBLE
                )
        if step.powers is not None or step.match is Match.AXIS:
            continue
        size = graph.units.size(step.dimensions[0])
        lesson = f"The fraction in the formula for the {step.noun} is upside down."
        yield Mistake("inverted", lesson, _changed(_to_the(-1, size), *names), Odds.CLASSIC)
        for exponent, did in ((2, "squared, or its root was not taken"), (0.5, "put under a root")):
            lesson = f"The value of the {step.noun} was {did}."
            yield Mistake("wrong-power", lesson, _changed(_to_the(exponent, size), *names), Odds.POSSIBLE)


def _times_length(lengths: str, step: Step, power: int, values: Values) -> Array:
    length = values[lengths][:, step.element] / values.graph.units.size(LENGTH)
    return (values[step.name].T * length**power).T


def _of_uses(key: Values) -> Iterator[Mistake]:
    """A number that was found rightly, and then left out of a later formula."""
    found = rules(key.graph)
    numbers = [steps for steps in found if not steps[0].shape and steps[0].dimensions[0] != NUMBER]
    for sources, users in product(numbers, found):
        # An author's formula is rewritten in more ways than this.
        if (
            users is not sources
            and not users[0].tree
            and sources[0].name in key.links.upstream(users[0].name)
        ):
            lesson = f"The {sources[0].noun} was left out of the formula for the {users[0].noun}."
            edits = {each.name: partial(_without, sources, each) for each in users}
            yield Mistake("left-out", lesson, edits, Odds.CLASSIC)


def _without(sources: list[Step], step: Step, values: Values) -> Array:
    one = np.full(values.count, values.graph.units.size(sources[0].dimensions[0]))
    return step.compute(values.pinned({each.name: one for each in sources}))
