"""Finding out what may move in a problem, what must move together, and what must stay."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, count

import numpy as np

from grader.errors import GraderError
from grader.expressions.numeric import by_name, evaluate
from grader.expressions.scope import Parameters
from grader.expressions.tree import Name, Node, Operation, Operator, Source, leaves_of, nodes_of
from grader.fem.system import Array
from grader.graph.steps import authored
from grader.graph.values import Values
from grader.specs.problem import Problem
from grader.specs.reading import parse_toml
from grader.units.spellings import parse_unit
from grader.units.systems import Given
from grader.workflows.vary import roles
from grader.workflows.vary.data import Datum, find_data
from grader.workflows.vary.mentions import speaks_of_ratios
from grader.workflows.vary.naming import name_data
from grader.workflows.vary.outline import Measure, Outline, find_outlines, kept_ratios
from grader.workflows.vary.plan import Plan, as_question
from grader.workflows.vary.prose import Prose
from grader.workflows.vary.reach import Dial, Margin, make_dials
from grader.workflows.vary.regimes import at, regimes
from grader.workflows.vary.ties import Tie, find_ties, in_si
from grader.workflows.vary.writing import with_literals_lifted

_SMALL_MOVES = (0.97, 1.03)


def survey(problem: Problem) -> Plan:
    """Return a first plan for a problem, from its structure and its prose alone."""
    data = find_data(problem, parse_toml(problem.text))
    lifted = _lifted(problem, data)
    outlines = find_outlines(lifted)
    prose = Prose(problem, data, outlines)
    prose.read()
    _hold_what_cannot_move(lifted, data)
    with_multiples = speaks_of_ratios(problem.file.statement)
    facts = [*prose.facts, *_relations(data, with_multiples)]
    for outline in outlines:
        facts += outline.facts(with_multiples, with_equals=not prose.gives_whole_layout)
    for outline in outlines[:1]:
        facts += _add_gaps(outline, data)
    ties = find_ties(data, facts, [outline.proportions for outline in outlines])
    margins = [Margin(measure) for outline in outlines for measure in outline.margins()]
    dials = make_dials(data, ties, [*margins, *_margins(lifted, data)])
    _rest_idle_dials(lifted, data, dials, ties)
    name_data(problem, data, dials, ties)
    return Plan(problem, data, dials, ties, prose.mentions, prose.cautions, prose.conflicts)


def textbook_key(problem: Problem) -> Values:
    question = as_question(problem)
    return next(question.batches(question.textbook()))[1]


def has_same_key(problem: Problem, other: Problem) -> bool:
    """Say whether two problems have the same steps in the same units, at their textbook values."""
    key, other_key = textbook_key(problem), textbook_key(other)
    for name, step in key.graph.steps.items():
        if step.title:
            if name not in other_key.graph.steps or other_key.graph.steps[name].unit != step.unit:
                return False
            noise = 1e-7 * np.nan_to_num(np.abs(key[name])).max(initial=0)
            if not np.allclose(other_key[name], key[name], 1e-5, noise, equal_nan=True):
                return False
    return True


def _lifted(problem: Problem, data: Sequence[Datum]) -> Problem:
    """Return the problem with a parameter for each of its numbers. Hold those that cannot have one."""

    def trial(chosen: list[Datum]) -> Problem | None:
        try:
            lifted = Problem(problem.label, with_literals_lifted(problem.text, chosen))
        except GraderError:
            return None
        return lifted if has_same_key(problem, lifted) else None

    wanted = [datum for datum in data if datum.literals and not datum.is_held]
    if whole := trial(wanted):
        return whole
    chosen: list[Datum] = []
    for datum in wanted:
        if trial([*chosen, datum]):
            chosen.append(datum)
        else:
            datum.hold("a parameter cannot simply take its place")
    return trial(chosen) or problem


def _hold_what_cannot_move(lifted: Problem, data: Sequence[Datum]) -> None:
    """Hold a value that leaves the model with no solution when it moves a little either way."""
    question = as_question(lifted)
    for datum in data:
        # Places often have to move together, which their ties see to.
        if (
            datum.is_held
            or datum.name not in lifted.symbols
            or "nodes" in datum.keys
            or _has_twin(datum, data)
        ):
            continue
        draws = question.textbook().only(np.zeros(len(_SMALL_MOVES), dtype=np.intp))
        draws.columns[datum.name] *= _SMALL_MOVES
        ((_, key),) = question.batches(draws)
        if np.any([broken for broken, _ in question.faults(key)], axis=0).all():
            datum.hold("the model has no solution if it moves")


def _rest_idle_dials(
    lifted: Problem, data: Sequence[Datum], dials: Sequence[Dial], ties: Sequence[Tie]
) -> None:
    """Keep in reserve a value on which no answer depends, since it would give variety only in looks."""
    question = as_question(lifted)
    for dial in dials:
        numbers = {dial.datum: dial.datum.given.value * np.array(_SMALL_MOVES)}
        si = in_si(data, numbers, ties, len(_SMALL_MOVES))
        keys = (Values(graph, si, len(_SMALL_MOVES)) for graph in question.graphs)
        answers = (
            key[step.name] for key in keys for part in question.parts if (step := key.graph.asked(part.step))
        )
        if all(np.allclose(less, more, rtol=1e-9, atol=0) for less, more in answers):
            dial.is_idle = True
            dial.is_moving = False


def _has_twin(datum: Datum, data: Sequence[Datum]) -> bool:
    return any(
        other is not datum and other.role is datum.role and other.equals(datum.given) for other in data
    )


def _columns(group: Sequence[Datum], si: Parameters) -> Array:
    return np.stack([si[datum.name] for datum in group], axis=1)


def _relations(data: Sequence[Datum], with_multiples: bool) -> Iterator[Measure]:
    """Yield the relations that must hold among values of one kind, such as two equal areas."""
    textbook = {datum.name: np.array([datum.given.si]) for datum in data}
    for role, dimension in dict.fromkeys((datum.role, datum.dimension) for datum in data):
        group = [datum for datum in data if (datum.role, datum.dimension) == (role, dimension)]
        if role is roles.COEFFICIENT:
            # Plain numbers are often equal by chance, unless they share a key as a matrix's entries do.
            group = [datum for datum in group if "matrix" in datum.keys or datum.mentions]
        if group:
            yield kept_ratios(partial(_columns, group), textbook, with_multiples and role is not roles.LEVEL)
        # An author's formulas have no layout that would show how their lengths or cosines are related.
        loose = [datum for datum in group if datum.keys == {roles.FORMULA} and datum.given.value]
        if role is roles.SIZE:
            yield from _sums(loose)
        if role in (roles.RATIO, roles.FRACTION):
            _hold_shares(loose)


def _sums(lengths: Sequence[Datum]) -> Iterator[Measure]:
    def share(trio: Sequence[Datum], power: int, si: Parameters) -> Array:
        sizes = _columns(trio, si) ** power
        return (sizes[:, :1] + sizes[:, 1:2]) / sizes[:, 2:]

    for trio in combinations(sorted(lengths, key=lambda datum: datum.given.si), 3):
        for power in (1, 2):
            first, second, whole = (datum.given.si**power for datum in trio)
            if math.isclose(first + second, whole, rel_tol=1e-3):
                yield partial(share, trio, power)


def _hold_shares(ratios: Sequence[Datum]) -> None:
    for pair in combinations(ratios, 2):
        totals = [sum(datum.given.si**power for datum in pair) for power in (1, 2)]
        if np.isclose(totals, 1, 2e-3).any():
            for datum in pair:
                datum.hold("it and another value are shares of a whole, or a sine and a cosine")


def _add_gaps(outline: Outline, data: list[Datum]) -> list[Measure]:
    """Add the distances between nodes as values, since these are better to draw than coordinates."""
    coordinates = [
        datum for datum in data if datum.literals and "nodes" in datum.keys and datum.role is roles.PLACE
    ]
    if not (coordinates and outline.has_members):
        return []
    unit = coordinates[0].given.unit

    def ratio(gaps: Measure, place: int, gap: Datum, si: Parameters) -> Array:
        return (gaps(si)[:, place] / si[gap.name])[:, None]

    facts: list[Measure] = []
    for axis in outline.axes:
        gaps = outline.gaps(axis)
        for place, size in zip(count(), gaps(outline.textbook)[0]):
            given = Given(float(f"{size / parse_unit(unit).factor:.10g}"), unit)
            data.append(Datum(f"lifted{len(data)}", given, roles.PLACE, {"nodes", "xy"[axis]}))
            facts.append(partial(ratio, gaps, place, data[-1]))
    return facts


def _margins(lifted: Problem, data: Sequence[Datum]) -> Iterator[Margin]:
    """Yield what must not come near zero, apart from the layout."""
    key = textbook_key(lifted)
    for _, measure in regimes(lifted, key):
        yield Margin(measure, least=0.05)
    if any("equation" in datum.keys and not datum.is_held for datum in data):
        # Near a resonance the solution grows without bound, and beyond it the sign changes.
        for part in lifted.file.parts:
            if step := key.graph.asked(part.step):
                yield Margin(partial(_inverse_of_largest, key, step.name), least=0.2)
    own = {
        name: step.tree
        for name, step in key.graph.steps.items()
        if step.tree and name == authored(step.label)
    }
    for tree in dict.fromkeys([*lifted.scope.trees, *own.values()]):
        if differences := [node for node in nodes_of(tree) if _is_a_difference(node)]:
            yield Margin(partial(_worked_out, differences))
    for name in own:
        if not own[name].shape:
            yield Margin(partial(_single_step, key, name), least=0)
    if lifted.file.analysis == "elimination" and "upper" in key.graph.steps:
        yield Margin(lambda si: np.diagonal(_step(key, "upper", si), axis1=1, axis2=2), least=0.1)
    for bore in (datum for datum in data if "bore" in datum.keys):
        if outer := [datum for datum in data if "d" in datum.keys and datum.given.si > bore.given.si]:
            pair = [bore, min(outer, key=lambda datum: datum.given.si)]
            yield Margin(partial(lambda pair, si: np.diff(_columns(pair, si)), pair))
    natural = [datum for datum in data if datum.role is roles.NATURAL]
    if natural and str(lifted.file.model.get("element")).startswith("triangle"):
        uses = np.array([max(len(datum.literals), 1) for datum in natural])
        yield Margin(lambda si: 1 - _columns(natural, si) @ uses[:, None], least=0.2)


def _is_a_difference(node: Node) -> bool:
    """Say whether this takes one sum of parameters from another, as the wall of a tube does."""
    if not (isinstance(node, Operation) and node.operator is Operator.SUM and len(set(node.detail)) > 1):
        return False
    sources = {leaf.source for leaf in leaves_of(node) if isinstance(leaf, Name)}
    is_plain = all(
        not isinstance(each, Operation) or each.operator is not Operator.DERIVATIVE for each in nodes_of(node)
    )
    return not node.shape and sources == {Source.PARAMETER} and is_plain


def _worked_out(trees: Sequence[Node], si: Parameters) -> Array:
    return np.stack([evaluate(tree, by_name(si)) for tree in trees], axis=1)


def _step(key: Values, name: str, si: Parameters) -> Array:
    return at(key, si)[name]


def _inverse_of_largest(key: Values, name: str, si: Parameters) -> Array:
    entries = _step(key, name, si)
    largest = entries.reshape(len(entries), -1)[:, [np.abs(key[name]).argmax()]]
    return np.divide(1, largest, out=np.zeros(largest.shape), where=largest != 0)


def _single_step(key: Values, name: str, si: Parameters) -> Array:
    return _step(key, name, si)[:, None]
