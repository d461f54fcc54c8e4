"""Marking every part of a question, and writing its key."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from grader.answers.column import Column, Habit, read_column
from grader.answers.placing import Placer
from grader.graph.conversion import typed_in
from grader.graph.steps import Rows
from grader.graph.values import Values
from grader.marking.copying import Lookalike, find_lookalikes
from grader.marking.invention import Invention
from grader.marking.linking import linked
from grader.marking.marks import PartMarks, Texts
from grader.marking.numeric import Explained, explain_numbers
from grader.marking.recording import SHOWN_FIGURES, record, record_carried
from grader.marking.symbolic import mark_formulas
from grader.marking.work import Work
from grader.marking.written import mark_choices, mark_manual, model_answer
from grader.specs.exam import Marking
from grader.specs.question import Draws, Question

_KEY_FIGURES = 10
_MAY_BE_GROUPED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}\.\d{3}(?![\d.eE]|,\d)")


@dataclass(frozen=True)
class Handed:
    """What a class handed in for one question, with a row for each student."""

    draws: Draws
    answers: Mapping[str, Sequence[str]]  # by part
    habit: Habit
    issued: Draws | None = None  # all the papers, from which an answer may have been copied
    trusted: Collection[int] = ()  # rows whose follow-through is never withheld

    def only(self, rows: Rows) -> "Handed":
        """Return the work of these students alone, numbered from zero."""
        places = rows.tolist()
        return Handed(
            self.draws.only(rows),
            {name: [column[row] for row in places] for name, column in self.answers.items()},
            lambda row: self.habit(places[row]),
            self.issued,
            {place for place, row in enumerate(places) if row in self.trusted},
        )


# A reason to doubt that a student's follow-through rests on their own work.
Doubt = Lookalike | Invention


@dataclass(frozen=True)
class QuestionMarks:
    """The marks for each part, and the students whose work looks copied or made up."""

    parts: dict[str, PartMarks]
    doubts: list[Doubt]

    def put(self, rows: Rows, group: "QuestionMarks") -> None:
        """Take in the marks of a group of students, who have these rows in the class."""
        for name, marks in group.parts.items():
            self.parts[name].put(rows, marks)
        self.doubts.extend(replace(doubt, row=int(rows[doubt.row])) for doubt in group.doubts)


def withholds(doubt: Doubt, policy: Marking) -> bool:
    """Say whether a doubt costs the student their follow-through, or is only listed."""
    is_switched_on = policy.withhold_copied if isinstance(doubt, Lookalike) else policy.withhold_invented
    return doubt.is_telling and is_switched_on


def mark_question(question: Question, handed: Handed, policy: Marking) -> QuestionMarks:
    """Mark every part for every student: explain each script, score it, and word the feedback."""
    marks = {part.name: PartMarks.correct(handed.draws.count) for part in question.parts}
    batches: list[Explained] = []
    with np.errstate(all="ignore"):
        for rows, key in question.batches(handed.draws):
            batch = handed.only(rows)
            columns, batch_marks = _read_batch(question, batch, key, policy)
            graph = linked(question, key.graph)
            work = key if graph is key.graph else Values(graph, key.parameters, key.count)
            formulas = mark_formulas(question, work, batch.answers, batch.trusted, policy)
            for name, part_marks in (batch_marks | formulas.marks).items():
                marks[name].put(rows, part_marks)
            batches.append(explain_numbers(question, rows, batch.draws, Work(work), columns, formulas))
        doubts = _doubts(question, batches, handed)
        withheld = [doubt for doubt in doubts if withholds(doubt, policy)]
        for explained in batches:
            _record_batch(explained, withheld, policy, marks)
    for part in question.parts:
        if step := question.graphs[0].asked(part.step):
            placer = Placer(step, part.unit_of(step))
            _doubt_labels(marks[part.name], handed.answers[part.name], placer, handed.habit)
            _doubt_points(marks[part.name], handed.answers[part.name], handed.habit)
    return QuestionMarks(marks, doubts)


def _record_batch(
    batch: Explained, withheld: Sequence[Doubt], policy: Marking, marks: Mapping[str, PartMarks]
) -> None:
    for parts, enter in ((batch.parts, record), (batch.formulas, record_carried)):
        for part in parts:
            label = part.step.label
            is_withheld = np.isin(batch.rows, [doubt.row for doubt in withheld if label in doubt.parts])
            enter(part, is_withheld, policy, batch.rows, marks[label])


def _doubts(question: Question, batches: Sequence[Explained], handed: Handed) -> list[Doubt]:
    """List the doubts on which the instructor has not ruled. Answers that were copied were not made up."""
    lookalikes = find_lookalikes(question, batches, handed.issued)
    copied = {found.row: found for found in lookalikes}

    def is_copied(invention: Invention) -> bool:
        match = copied.get(invention.row)
        return match is not None and (match.is_telling or set(invention.made_up) <= set(match.parts))

    inventions = [found for batch in batches for found in batch.inventions if not is_copied(found)]
    doubts: list[Doubt] = [*lookalikes, *inventions]
    return [doubt for doubt in doubts if doubt.row not in handed.trusted]


def _read_batch(
    question: Question, handed: Handed, key: Values, policy: Marking
) -> tuple[dict[str, Column], dict[str, PartMarks]]:
    """Read the numeric answers of students who share a graph, and give the marks that need no explaining."""
    columns: dict[str, Column] = {}
    marks: dict[str, PartMarks] = {}
    for part in question.parts:
        texts = handed.answers[part.name]
        if part.choices:
            marks[part.name] = mark_choices(part, handed.draws.columns[part.order_column].tolist(), texts)
        elif part.manual:
            marks[part.name] = mark_manual(part, texts)
        elif step := key.graph.asked(part.name):
            unit = part.unit_of(step)
            columns[part.name] = read_column(texts, step, unit, handed.habit)
            marks[part.name] = PartMarks.of_faults(key.count, columns[part.name].faults, policy.credits)
            marks[part.name].expected[:] = typed_in(step, key[step.name], unit, SHOWN_FIGURES)
    return columns, marks


def _doubt_labels(marks: PartMarks, texts: Sequence[str], placer: Placer, habit: Habit) -> None:
    """List a wrong answer whose labels may have been meant for other entries."""
    for row in np.flatnonzero(marks.lost_marks()).tolist():
        if placer.has_unplaced_labels(texts[row], partial(habit, row)):
            marks.diagnosis[row] = "ambiguous"
            marks.feedback[row] += (
                " Its labels were taken in the order given; the instructor will check that."
            )


def _doubt_points(marks: PartMarks, texts: Sequence[str], habit: Habit) -> None:
    """List a wrong answer with a point that its writer, who uses decimal commas, may mean for thousands."""
    for row in np.flatnonzero(marks.lost_marks()).tolist():
        if _MAY_BE_GROUPED.search(texts[row]) and habit(row) == ",":
            marks.diagnosis[row] = "ambiguous"
            marks.feedback[row] += " Its point can be read in two ways; the instructor will check that."


def answer_key(question: Question, draws: Draws, figures: int = _KEY_FIGURES) -> dict[str, Texts]:
    """Write every right answer, as a student would type it."""
    key = {part.name: np.empty(draws.count, dtype=object) for part in question.parts}
    for rows, values in question.batches(draws):
        for part in question.parts:
            if part.choices:
                key[part.name][rows] = [
                    ", ".join(part.right_letters(order)) for order in draws.columns[part.order_column][rows]
                ]
            elif part.manual:
                key[part.name][rows] = model_answer(part)
            elif formula := values.graph.formulas.get(part.name):
                key[part.name][rows] = formula.text
            elif step := values.graph.asked(part.name):
                key[part.name][rows] = typed_in(step, values[step.name], part.unit_of(step), figures)
    return key
