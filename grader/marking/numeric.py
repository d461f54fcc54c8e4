"""The numeric parts of a question for a batch of variants, compared with the key and explained."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from grader.answers.column import Column
from grader.graph.steps import Rows
from grader.marking.compare.numbers import compare_numbers
from grader.marking.explain import explain
from grader.marking.explain.explanation import Explanation
from grader.marking.explain.suspects import suspects
from grader.marking.invention import Invention, chance_if_honest, find_inventions
from grader.marking.symbolic import MarkedFormulas
from grader.marking.work import Work
from grader.specs.question import Draws, Question


@dataclass(frozen=True)
class Explained:
    """The explanation of each part, for the students who have an answer that is off the key."""

    rows: Rows  # theirs in the class
    parts: Sequence[Explanation]
    formulas: Sequence[Explanation]  # of the parts in symbols, at the values on each student's paper
    inventions: Sequence[Invention]


def explain_numbers(
    question: Question,
    rows: Rows,
    draws: Draws,
    key: Work,
    columns: Mapping[str, Column],
    formulas: MarkedFormulas,
) -> Explained:
    """Explain the answers of the students who have these rows in the class, and these values.

    Their formulas are marked already, and take part as the numbers that later answers may go on from.
    """
    inventions = {found.row: found for found in formulas.inventions}
    compared = compare_numbers(question, key, {**columns, **formulas.in_numbers}) if columns else []
    some = np.flatnonzero(sum(answers.is_off for answers in compared if answers.step.label in columns))
    explanations = []
    if some.size:
        parts = [answers.only(some) for answers in compared]
        explanations = explain(parts, key.only(some), suspects(question.problem, key.values))
        givens = np.array([draws.columns[name][some] for name in question.problem.symbols], dtype=float)
        givens = givens.reshape(-1, some.size).T
        chances = {part.step.label: chance_if_honest(part, givens) for part in explanations}
        chances |= {label: chance[some] for label, chance in formulas.chances.items()}
        for found in find_inventions(explanations, chances):
            row = int(some[found.row])
            inventions[row] = found.joined(inventions.get(row))
    return Explained(
        rows[some],
        [explanation for explanation in explanations if explanation.step.label in columns],
        [explanation for explanation in explanations if explanation.step.label not in columns],
        [replace(found, row=int(rows[row])) for row, found in sorted(inventions.items())],
    )
