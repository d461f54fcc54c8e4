"""Marking every part of a question, and writing its key."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from grader.answers.column import Column, Habit, read_column
from grader.answers.numbers import DecimalMark
from grader.marking.marks import PartMarks, Texts
from grader.marking.numeric import mark_numbers
from grader.marking.written import formula_text, mark_choices, mark_formulas, mark_manual, model_answer
from grader.specs.exam import Marking
from grader.specs.question import Draws, Question
from grader.steps.conversion import typed_in
from grader.steps.graph import Rows, Values

# Sees each batch with its answers as numbers, before they are let go.
Observer = Callable[[Rows, Values, Mapping[str, Column]], None]
_KEY_FIGURES = 10


def _habit_of(habit: Habit, places: list[int], row: int) -> DecimalMark | None:
    return habit(places[row])


def mark_question(
    question: Question,
    draws: Draws,
    answers: Mapping[str, Sequence[str]],
    policy: Marking,
    habit: Habit,
    observe: Observer | None = None,
) -> dict[str, PartMarks]:
    """`answers` has, for each part, a text for each row of `draws`."""
    marks = {part.name: PartMarks.correct(draws.count) for part in question.parts}
    for rows, key in question.batches(draws):
        places, graph, columns = rows.tolist(), key.graph, {}
        with np.errstate(all="ignore"):
            for part in question.parts:
                texts = [answers[part.name][row] for row in places]
                if part.choices:
                    marks[part.name].put(
                        rows, mark_choices(part, draws.columns[part.order_column][rows].tolist(), texts)
                    )
                elif part.manual:
                    marks[part.name].put(rows, mark_manual(part, texts))
                elif part.name in graph.formulas:
                    marks[part.name].put(rows, mark_formulas(part, graph, texts, policy))
                else:
                    step, own_habit = graph.steps[part.name], partial(_habit_of, habit, places)
                    columns[part.name] = read_column(texts, step, part.unit_of(step), own_habit)
            for name, batch in mark_numbers(question, key, columns, policy).items() if columns else ():
                marks[name].put(rows, batch)
        if observe:
            observe(rows, key, columns)
    return marks


def answer_key(question: Question, draws: Draws, figures: int = _KEY_FIGURES) -> dict[str, Texts]:
    """Every right answer, as a student would type it."""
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
                key[part.name][rows] = formula_text(formula)
            else:
                step = values.graph.steps[part.name]
                key[part.name][rows] = typed_in(step, values[part.name], part.unit_of(step), figures)
    return key
