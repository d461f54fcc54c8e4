"""Marking every part of a question, and writing its key."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from grader.answers.column import Column, Habit, read_column
from grader.answers.numbers import DecimalMark
from grader.graph.conversion import typed_in
from grader.graph.steps import Rows
from grader.graph.values import Values
from grader.marking.copying import CopyFinder, Lookalike
from grader.marking.marks import PartMarks, Texts
from grader.marking.numeric import mark_numbers
from grader.marking.written import mark_choices, mark_formulas, mark_manual, model_answer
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


@dataclass(frozen=True)
class QuestionMarks:
    """The marks for each part, and the students whose answers fit other values than their own."""

    parts: dict[str, PartMarks]
    lookalikes: list[Lookalike]

    def put(self, rows: Rows, group: "QuestionMarks") -> None:
        """Take in the marks of a group of students, who have these rows in the class."""
        for name, marks in group.parts.items():
            self.parts[name].put(rows, marks)
        self.lookalikes.extend(replace(found, row=int(rows[found.row])) for found in group.lookalikes)


def mark_question(question: Question, handed: Handed, policy: Marking) -> QuestionMarks:
    """Mark every part for every student, and withhold follow-through from answers to other values."""
    marks = {part.name: PartMarks.correct(handed.draws.count) for part in question.parts}
    finder = CopyFinder(question)
    for rows, key in question.batches(handed.draws):
        with np.errstate(all="ignore"):
            columns, batch = _mark_batch(question, handed, policy, rows, key)
        for name, part_marks in batch.items():
            marks[name].put(rows, part_marks)
        if columns:
            finder.observe(rows, columns, {name: batch[name] for name in columns})
    lookalikes = [found for found in finder.find(handed.issued) if found.row not in handed.trusted]
    for found in lookalikes:
        if found.is_telling and policy.withhold_copied:
            for name in found.parts:
                marks[name].withhold(found.row)
    return QuestionMarks(marks, lookalikes)


def _mark_batch(
    question: Question, handed: Handed, policy: Marking, rows: Rows, key: Values
) -> tuple[dict[str, Column], dict[str, PartMarks]]:
    """Mark the students who share a graph. Return their numeric answers as read, and all their marks."""
    places = rows.tolist()
    graph = key.graph
    texts = {name: [column[row] for row in places] for name, column in handed.answers.items()}
    columns: dict[str, Column] = {}
    marks: dict[str, PartMarks] = {}

    def habit(row: int) -> DecimalMark | None:
        return handed.habit(places[row])

    for part in question.parts:
        if part.choices:
            orders = handed.draws.columns[part.order_column][rows].tolist()
            marks[part.name] = mark_choices(part, orders, texts[part.name])
        elif part.manual:
            marks[part.name] = mark_manual(part, texts[part.name])
        elif part.name in graph.formulas:
            marks[part.name] = mark_formulas(part, graph, texts[part.name], policy)
        elif step := graph.asked(part.name):
            columns[part.name] = read_column(texts[part.name], step, part.unit_of(step), habit)
    if columns:
        marks |= mark_numbers(question, key, columns, policy)
    for name in columns:
        _doubt_points(marks[name], texts[name], habit)
    return columns, marks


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
