"""Marking numbers and matrices for a batch of variants: decided first, as data, and worded afterwards."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from grader.answers.column import Column
from grader.errors import joined
from grader.graph.conversion import in_unit, typed, typed_in
from grader.graph.steps import Mask, Match, Rows, Step
from grader.graph.values import Values
from grader.marking.compare.numbers import Answers, Diagnosis, against_key
from grader.marking.explain.follow import follow_through
from grader.marking.explain.search import diagnose
from grader.marking.marks import PartMarks, name_entries
from grader.specs.exam import Marking
from grader.specs.question import Question

SHOWN_FIGURES = 6
NEAR_MISS = 2.5


@dataclass(frozen=True)
class Ruling:
    """On an answer that differs from the key."""

    verdict: str
    credit: float
    causes: Sequence[Step] = ()  # the earlier answers by which it was judged
    is_repeat: bool = False
    diagnosis: Diagnosis | None = None
    wrong: Sequence[int] = ()  # entries
    surplus: int = 0


def mark_numbers(
    question: Question, key: Values, columns: Mapping[str, Column], policy: Marking
) -> dict[str, PartMarks]:
    parts = against_key(question, key, columns)
    follow_through(parts, key)
    diagnose(question.problem, parts, key)
    marks: dict[str, PartMarks] = {}
    # For each part so far, who lost marks at it; and whose answer is off the key, by their own slip or not.
    lost: dict[Step, Mask] = {}
    off: dict[Step, Mask] = {}
    for part in parts:
        step = part.step
        result = marks[step.label] = PartMarks.correct(key.count)
        result.expected[:] = typed_in(step, key[step.name], part.gauge.unit, SHOWN_FIGURES)
        for row, fault in part.column.faults.items():
            credit = policy.credits.get(fault.diagnosis, 0.0)
            result.set(row, "partial" if credit else fault.verdict, credit, fault.diagnosis, fault.feedback)
        if (rows := np.flatnonzero(part.is_read & ~part.right)).size:
            _record(part, rows, _causes(part, rows, key, lost, off), policy, result)
        lost[step] = part.is_read & part.is_open()
        off[step] = part.usable & ~part.right & (result.verdict != "correct")
    return marks


def _feeds(earlier: Step, later: Step, key: Values) -> bool:
    if earlier.entry_of and later.entry_of:
        return earlier.entry_of[0] == later.entry_of[0]
    return (earlier.entry_of[0] if earlier.entry_of else earlier.name) in key.links.upstream(later.name)


def _causes(
    part: Answers, rows: Rows, key: Values, lost: Mapping[Step, Mask], off: Mapping[Step, Mask]
) -> list[list[Step]]:
    """For each row, the earlier answers that it goes on from: those that lost marks, if any did."""
    sources = [step for step in off if _feeds(step, part.step, key)]
    found = []
    for row in rows.tolist():
        causes = [step for step in sources if off[step][row]]
        if part.repeats[row] and not causes:
            causes = [step for step in lost if lost[step][row]][:1]
        found.append([step for step in causes if lost[step][row]] or causes[-1:])
    return found


def _record(part: Answers, rows: Rows, causes: list[list[Step]], policy: Marking, result: PartMarks) -> None:
    gauge, step = part.gauge.only(rows), part.step
    given, surplus = part.given[rows], part.column.surplus[rows]
    errors, own_errors = part.errors[rows], part.own_errors[rows]
    by_key = gauge.share_right(given, part.expected[rows], errors, surplus)
    by_own = gauge.share_right(given, part.followed[rows], own_errors, surplus).tolist()
    shown = in_unit(step, gauge.aligned(given, part.expected[rows], errors), gauge.unit)
    result.read_as[rows] = [
        text.replace("nan", "_") for text in typed(shown, step.shape, gauge.unit, SHOWN_FIGURES)
    ]
    result.unaided[rows], result.departures[rows] = by_key, part.departures[rows]
    is_near = (np.minimum(errors.max(axis=1), own_errors.max(axis=1)) <= NEAR_MISS).tolist()
    for place, (row, unaided) in enumerate(zip(rows.tolist(), by_key.tolist(), strict=True)):
        own = by_own[place] * (policy.carried if causes[place] else 1) if part.usable[row] else 0.0
        result.entries[row], result.unaided_errors[row] = shown[place], errors[place]
        if part.follows[row]:
            verdict, credit = ("carried", max(policy.carried, unaided)) if causes[place] else ("correct", 1.0)
            ruling = Ruling(verdict, credit, causes[place], bool(part.repeats[row]))
        else:
            diagnosis, by_own_work = part.diagnoses.get(row), own > unaided
            credit = max(unaided, own, _credit_for(diagnosis, policy))
            wrong = np.flatnonzero((own_errors if by_own_work else errors)[place] > 1).tolist()
            judged_by = causes[place] if by_own_work else ()
            ruling = Ruling(
                "partial" if credit else "wrong",
                credit,
                judged_by,
                False,
                diagnosis,
                wrong,
                int(surplus[place]),
            )
            result.wrong_entries[row] = tuple(wrong)
            result.near_miss[row] = is_near[place] and not (diagnosis and diagnosis.name)
        name, lesson = (ruling.diagnosis.name, ruling.diagnosis.lesson) if ruling.diagnosis else ("", "")
        result.set(row, ruling.verdict, ruling.credit, name, _feedback(ruling, step), lesson)


def _credit_for(diagnosis: Diagnosis | None, policy: Marking) -> float:
    if not (diagnosis and diagnosis.whole):
        return 0.0
    return min(policy.credits.get(name, 0.0) for name in (diagnosis.name, diagnosis.also or diagnosis.name))


def _feedback(ruling: Ruling, step: Step) -> str:
    if ruling.verdict == "correct":
        return "Accepted: it follows from rounded working."
    yours = joined([f"your {cause.noun}" for cause in ruling.causes[:3]] or [""])
    if ruling.verdict == "carried":
        source = f"the slip in {yours}" if ruling.is_repeat else yours
        return f"Not the key's value, but it follows from {source}."
    sentences = [ruling.diagnosis.lesson] if ruling.diagnosis else []
    if ruling.surplus:
        sentences.append(f"It has {step.size + ruling.surplus} values, and {step.size} were asked for.")
    if step.match is Match.MODE:
        sentences.append("It is not a multiple of this mode.")
    elif ruling.credit and ruling.wrong:
        fault = "missing or wrong" if step.match is Match.ANY_ORDER else "wrong"
        sentences.append(name_entries(ruling.wrong, step.shape, fault))
        if ruling.causes:
            sentences.append(f"That is judged by {yours}.")
    return " ".join(sentences) or "It does not match the key."
