"""Joining the graphs of the cases, so that the marker and the sheets see one ordinary graph."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np

from grader.errors import GraderError, joined
from grader.expressions.scope import Parameters
from grader.fem.system import Array
from grader.graph.cases.case import Case
from grader.graph.cases.question import conventions_of, figure_of, step_conventions_of, tables_of
from grader.graph.cases.sharing import find_shared_steps
from grader.graph.cases.solution import passages_of
from grader.graph.steps import Edits, Formula, Graph, Mistake, Odds, Requirement, Role, Step
from grader.graph.values import Values, Variant
from grader.notation.markup import literal
from grader.units.dimensions import LENGTH

Item = TypeVar("Item")
_ALL_LENGTHS = "lengths in every case"


def join(cases: Sequence[Case], textbook: Parameters, kept_apart: Collection[str]) -> Graph:
    """Return the graph of all the cases. The steps with the labels in `kept_apart` are never shared."""
    first = cases[0].graph
    graph = Graph(first.units, base_dimensions=first.base_dimensions, cases=cases, algebra=first.algebra)
    find_shared_steps(cases, textbook, kept_apart)
    _add_steps(graph, textbook)
    for case in cases:
        _add_formulas(graph, case)
        _add_conditions(graph, case)
        graph.inputs |= {case.joint_name(name): noun for name, noun in case.graph.inputs.items()}
        graph.step_conventions |= step_conventions_of(case, cases)
    _add_refusals(graph)
    graph.mistakes += _mistakes(cases)
    conventions = _alike(cases, lambda case: case.graph.conventions, frozenset)
    graph.conventions += map(_in_every_case, conventions)
    graph.in_si = _in_every_case([(case, case.graph.in_si) for case in cases])
    efforts = [case.reading(case.graph.effort) for case in cases if case.graph.effort]
    if efforts:
        graph.effort = lambda values: np.max([effort(values) for effort in efforts], axis=0)
    graph.sign_convention = conventions_of(cases)
    if any(case.graph.figure for case in cases):
        graph.figure = partial(figure_of, cases)
    graph.tables = partial(tables_of, cases)
    graph.story_of_cases = partial(passages_of, cases)
    return graph


def _add_steps(graph: Graph, textbook: Parameters) -> None:
    """Add the steps case by case. Elements are counted on through the cases, to find each one's length."""
    lengths = []
    elements_before = 0
    added: dict[str, str] = {}
    for case in graph.cases:
        for name, step in case.graph.steps.items():
            joint_name = case.joint_name(name)
            if joint_name not in added:
                added[joint_name] = name
                graph.add(replace(_joint_step(case, step), element=elements_before + step.element))
            elif added[joint_name] != name:
                raise GraderError(f"two steps would be called {joint_name}. Rename the case {case.name}.")
        if of_lengths := case.graph.name_of(Role.LENGTHS):
            lengths.append(case.joint_name(of_lengths))
            elements_before += Values(case.graph, textbook, 1)[of_lengths].shape[1]
        if (span := case.graph.name_of(Role.SPAN)) and not graph.name_of(Role.SPAN):
            graph.amend(case.joint_name(span), role=Role.SPAN)
    if len(lengths) == len(graph.cases):
        graph.define(_ALL_LENGTHS, partial(_side_by_side, lengths), LENGTH, Role.LENGTHS)


def _side_by_side(names: Sequence[str], values: Values) -> Array:
    return np.hstack([values[name] for name in names])


def _joint_step(case: Case, step: Step) -> Step:
    def reading(function: Callable[..., Any] | None) -> Any:
        return function and case.reading(function)

    joint = replace(
        step,
        name=case.joint_name(step.name),
        compute=case.reading(step.compute),
        scale=reading(step.scale),
        terms=reading(step.terms),
        equations=reading(step.equations),
        equals=reading(step.equals),
        forms=list(map(case.reading, step.forms)),
        routes=list(map(case.reading, step.routes)),
        laws=[replace(law, holds=case.reading(law.holds)) for law in step.laws],
        entry_of=step.entry_of and (case.joint_name(step.entry_of[0]), step.entry_of[1]),
        role=None,
    )
    if joint.name == step.name:
        return joint
    # A slip in the rule for one element's matrix is sought in every case, so its noun names none.
    noun = step.own_noun if step.rule else f"{step.noun} ({case.title})"
    label = case.suffixed(step.label)
    return replace(joint, label=label, title=_titled(step.title, case), own_noun=noun, case=case.name)


def _titled(title: str, case: Case) -> str:
    """Name the case in brackets after a title, or within the brackets that end it."""
    if not title or title.endswith(f" by {literal(case.title)}"):
        return title
    start = f"{title[:-1]}; " if title.endswith(")") else f"{title} ("
    return f"{start}{literal(case.title)})"


def _add_formulas(graph: Graph, case: Case) -> None:
    derivation = case.graph.derivation and cache(partial(_relabelled, case))
    for label, formula in case.graph.formulas.items():
        joint_label = case.joint_name(label)
        step = graph.steps[case.joint_name(formula.step.name)] if formula.step else None
        joint = replace(formula, step=step, derivation=derivation)
        graph.formulas.setdefault(joint_label, joint if joint_label == label else _naming(case, joint))


def _naming(case: Case, formula: Formula) -> Formula:
    return replace(formula, title=_titled(formula.title, case), asked_as=_titled(formula.asked_as, case))


def _relabelled(case: Case) -> Values:
    """Return a derivation in numbers, with each step under the label of its part."""
    assert case.graph.derivation
    alone = case.graph.derivation()
    steps = [replace(step, label=case.suffixed(step.label)) for step in alone.graph.steps.values()]
    return Values(alone.graph.with_steps(steps), alone.parameters, alone.count)


def _add_conditions(graph: Graph, case: Case) -> None:
    def complaint(condition: Requirement, variant: Variant) -> str:
        return f"case {case.name}: {condition.explain(case.variant(variant))}"

    def joint(condition: Requirement) -> Requirement:
        return replace(condition, holds=case.reading(condition.holds))

    graph.realism += map(joint, case.graph.realism)
    for own, joints in ((case.graph.requirements, graph.requirements), (case.graph.advice, graph.advice)):
        joints += [replace(joint(condition), complaint=partial(complaint, condition)) for condition in own]


def _add_refusals(graph: Graph) -> None:
    """Say what to ask for in place of a label that lacks its case, or has one that it does not need."""
    labels: dict[str, list[str]] = {}
    for case in graph.cases:
        graph.unavailable |= {case.suffixed(label): why for label, why in case.graph.unavailable.items()}
        for label in case.graph.askable():
            step = case.graph.asked(label)
            joint = graph.steps[case.joint_name(step.name)].label if step else case.joint_name(label)
            labels.setdefault(label, []).append(joint)
            if joint != case.suffixed(label):
                graph.unavailable[case.suffixed(label)] = f"the cases share this step. Ask for it as {joint}."
    for label, joints in labels.items():
        if label not in joints:
            choices = joined(dict.fromkeys(joints), "or")
            graph.unavailable[label] = f"this step depends on the case. Ask for {choices}."


def _alike(
    cases: Sequence[Case], items_of: Callable[[Case], Iterable[Item]], key_of: Callable[[Item], Hashable]
) -> list[list[tuple[Case, Item]]]:
    """Group the items that have the same key in different cases."""
    groups: dict[Hashable, list[tuple[Case, Item]]] = {}
    for case in cases:
        seen: Counter[Hashable] = Counter()
        for item in items_of(case):
            key = key_of(item)
            groups.setdefault((key, seen[key]), []).append((case, item))
            seen[key] += 1
    return list(groups.values())


def _in_every_case(group: Sequence[tuple[Case, Edits]]) -> Edits:
    """Make a change in all these cases. A step that they share is changed once, as the first changes it."""
    return {name: edit for case, edits in reversed(group) for name, edit in case.edits(edits).items()}


def _mistakes(cases: Sequence[Case]) -> Iterator[Mistake]:
    """Yield each mistake as it is made throughout, and as it is made in one case alone, which is rarer."""
    groups = _alike(cases, lambda case: case.graph.mistakes, lambda mistake: (mistake.name, mistake.lesson))
    for group in groups:
        throughout = _in_every_case([(case, mistake.edits) for case, mistake in group])
        yield replace(group[0][1], edits=throughout)
        for case, mistake in group:
            edits = case.edits(mistake.edits)
            if edits.keys() != throughout.keys() and not mistake.view:
                yield replace(mistake, edits=edits, odds=max(mistake.odds, Odds.CLASSIC))
