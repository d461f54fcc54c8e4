"""Solving and marking one problem, outside any exam."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from grader.answers.numbers import DecimalMark, decimal_marks
from grader.errors import GraderError, within
from grader.graph.conversion import in_unit, typed
from grader.graph.values import Variant
from grader.marking.isolation import mark_isolating_failures
from grader.marking.marker import Handed, answer_key
from grader.marking.marks import PartMarks
from grader.marking.recording import SHOWN_FIGURES
from grader.marking.supply import draw_fit_variants
from grader.notices import most_important_first
from grader.specs.exam import Marking
from grader.specs.problem import load_problem
from grader.specs.question import Draws, Question, find_part, read_fixed


@dataclass(frozen=True)
class Quantity:
    """The result of one step.

    `value` is in `unit`. `si` has temperatures in kelvin and angles in radians, and is None for text.
    """

    value: Any
    unit: str
    si: Any

    def __str__(self) -> str:
        if self.si is None:
            return str(self.value)
        return typed(np.array([self.value]), np.shape(self.value), self.unit, SHOWN_FIGURES)[0]


@dataclass(frozen=True)
class Solution:
    """What `solve` returns."""

    parameters: dict[str, str]
    quantities: dict[str, Quantity]
    notices: list[str] = field(default_factory=list)
    units: str = ""  # of the working, with the temperature scale on which heat loads are given


@dataclass(frozen=True)
class Mark:
    """What `mark` returns for one answer."""

    verdict: str
    marks: float
    out_of: float
    diagnosis: str | None
    feedback: str
    expected: str


def _variant(
    problem: str | Path, values: Mapping[str, str | float] | None, seed: str | int | None, notices: list[str]
) -> tuple[Question, Draws]:
    """Load a problem, and settle the value of each of its parameters."""
    loaded = load_problem(str(problem), notices)
    with within(loaded.label):
        question = Question("q1", loaded, loaded.file.parts, read_fixed(loaded, values or {}))
        if seed is not None:
            question.checked()
    if seed is None:
        draws = question.textbook()
    else:
        draws = draw_fit_variants(question, str(seed), [""], Draws({}, 0), notices)
    question.require_solvable(draws)
    # From here on only this variant's graph matters.
    question = replace(question, fixed={name: draws.columns[name][0] for name in loaded.parameters})
    with within(loaded.label):
        return question.checked(), draws


def solve(
    problem: str | Path,
    values: Mapping[str, str | float] | None = None,
    *,
    seed: str | int | None = None,
    pdf: str | Path | None = None,
    engine: str = "auto",
    keep_source: bool = False,
    every_step: bool = False,
) -> Solution:
    """Work out every step of a library problem or a problem file.

    Parameters have their textbook values, or drawn ones if there is a `seed`, except those in
    `values`, such as `{"L1": "0.6 m"}`. With `pdf`, the worked solution is written there. It works
    what the problem's parts need, or with `every_step` all that could be asked.
    """
    notices: list[str] = []
    question, draws = _variant(problem, values, seed, notices)
    variant = question.variants(draws)[0]
    quantities = _numeric_quantities(question, variant) | _written_quantities(question, variant, draws)
    if pdf is not None:
        from grader.sheets.documents import lone_solution
        from grader.workflows.options import Printing
        from grader.workflows.printing import print_one

        sheet = lone_solution(question, draws, every_step)
        print_one(sheet, Path(pdf), Printing(engine, keep_source), notices)
    parameters = {
        name: parameter.text(draws.columns[name][0])
        for name, parameter in question.problem.parameters.items()
    }
    units = ", ".join(variant.values.graph.base_units())
    return Solution(parameters, quantities, most_important_first(notices), units)


def _numeric_quantities(question: Question, variant: Variant) -> dict[str, Quantity]:
    """Return every step that can be asked, in the unit of its part if it has one."""
    graph = variant.values.graph
    parts = {part.name: part for part in question.parts}
    si = variant.values.edited(graph.in_si)
    quantities = {}
    for name, step in graph.steps.items():
        # A step that is not asked may have no finite value.
        if step.title and np.isfinite(variant[name]).all():
            unit = parts[step.label].unit_of(step) if step.label in parts else step.unit
            # Adding zero turns -0.0 into 0.0.
            value = in_unit(step, variant[name], unit) + 0.0
            quantities[step.label] = Quantity(value.tolist(), unit, (si[name][0] + step.zero).tolist())
    return quantities


def _written_quantities(question: Question, variant: Variant, draws: Draws) -> dict[str, Quantity]:
    """Return the key of every formula, choice and manual part."""
    formulas = [find_part(question.problem, name) for name in variant.values.graph.formulas]
    others = [part for part in question.parts if not part.step]
    key = answer_key(replace(question, parts=formulas + others), draws)
    return {name: Quantity(texts[0], "", None) for name, texts in key.items()}


def mark(
    problem: str | Path,
    answers: Mapping[str, str],
    values: Mapping[str, str | float] | None = None,
    *,
    seed: str | int | None = None,
) -> dict[str, Mark]:
    """Mark typed answers, such as `{"K": "[2 -2; -2 2] W/K"}`. Exactly the steps given are asked."""
    question, draws = _variant(problem, values, seed, [])
    if not answers:
        raise GraderError('there is nothing to mark. Give an answer, like --answer "T=[1000, 334, 68] degC".')
    with within(question.problem.label):
        question = replace(question, parts=[find_part(question.problem, name) for name in answers]).checked()
    # A step that the problem itself does not ask may have no finite value.
    question.require_solvable(draws)
    used = set().union(*(decimal_marks(str(text)) for text in answers.values()))
    habit: DecimalMark | None = used.pop() if len(used) == 1 else None
    texts = {
        part.name: [str(text).strip()] for part, text in zip(question.parts, answers.values(), strict=True)
    }
    marks = mark_isolating_failures(question, Handed(draws, texts, lambda _: habit), Marking()).parts
    for name, part_marks in marks.items():
        if part_marks.failure[0]:
            raise GraderError(
                f"{question.problem.label}: part {name}: fem-grader failed while marking this answer, which "
                "is our fault and not yours. Mark it by hand, and leave it out to have the others marked. "
                f"Please report this: {part_marks.failure[0]}"
            )
    return {
        name if part.entry else part.name: _first_mark(marks[part.name], part.marks)
        for name, part in zip(answers, question.parts, strict=True)
    }


def _first_mark(marks: PartMarks, out_of: float) -> Mark:
    return Mark(
        verdict=marks.verdict[0],
        marks=float(marks.earned(out_of)[0]),
        out_of=out_of,
        diagnosis=marks.diagnosis[0] or None,
        feedback=marks.feedback[0],
        expected=marks.expected[0],
    )
