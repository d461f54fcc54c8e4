"""A simulated class, for the demonstration and the benchmarks."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from grader.expressions.tokens import NUMERAL
from grader.fem.system import Array
from grader.graph.conversion import typed_in
from grader.graph.steps import Edits, Step, multiple
from grader.graph.values import Values
from grader.marking.marker import answer_key
from grader.marking.marks import Texts
from grader.workflows.store.issued import Issued


def _ways_to_go_wrong(steps: Sequence[Step], key: Values) -> list[Edits]:
    """List each known mistake, and slips of the calculator in each part."""
    slips: list[Edits] = [
        {step.name: multiple(factor, step.name)}
        for step in steps
        if not step.prescribed
        for factor in (1.3, 1000, 1.018)
    ]
    return [mistake.edits for mistake in key.graph.known_mistakes()] * 2 + slips


def _as_typed(text: str, chance: float, weakness: float) -> str:
    """Return an answer as a student might type it, or leave it out. `chance` is uniform from 0 to 1."""
    if chance > 1 - 0.2 * weakness**2:
        return ""
    if chance < 0.006:
        return "see my working"
    if chance < 0.1:
        return text.replace("e+0", "×10^").replace("-", "−")
    if chance < 0.16 and "; " in text:
        return text.replace("[", "[[").replace("; ", "], [").replace("] ", "]] ")
    return text.replace(",", "") if chance < 0.5 else text


def worked_answers(
    issued: Issued, weakness: Array, random: np.random.RandomState
) -> dict[tuple[str, str], Texts]:
    """Return the answers by question and part. Numbers have four figures, and other answers are right."""
    columns = dict[tuple[str, str], Texts]()
    for question, draws in zip(issued.exam.questions, issued.draws, strict=True):
        texts = answer_key(question, draws)
        for rows, key in question.batches(draws):
            parts = [(part, step) for part in question.parts if (step := key.graph.asked(part.step))]
            if not parts:
                continue
            ways = [{}, *_ways_to_go_wrong([step for _, step in parts], key)]
            chosen = random.randint(1, len(ways), len(rows)) * (
                random.uniform(size=len(rows)) < weakness[rows]
            )
            for way in np.unique(chosen).tolist():
                some = np.flatnonzero(chosen == way)
                work = key.only(some).edited(ways[way])
                for part, step in parts:
                    values = np.nan_to_num(work[step.name])
                    texts[part.name][rows[some]] = typed_in(step, values, part.unit_of(step), 4)
        columns |= {(question.id, name): column for name, column in texts.items()}
    return columns


def _rows(
    issued: Issued, columns: dict[tuple[str, str], Texts], weakness: Array, random: np.random.RandomState
) -> Iterator[list[str]]:
    yield ["student_id", "question", "part", "answer"]
    for row, owner in enumerate(issued.owners):
        chances = random.uniform(size=len(columns)).tolist()
        for (label, column), chance in zip(columns.items(), chances, strict=True):
            yield [owner.id, *label, _as_typed(column[row], chance, weakness[row])]


def simulated_answers(issued: Issued, seed: int = 0) -> Iterator[list[str]]:
    """Simulate a strong class's answers, as a long table. Weaker students go wrong more often."""
    random = np.random.RandomState(seed)
    weakness = random.beta(0.5, 0.8, len(issued.owners))
    return _rows(issued, worked_answers(issued, weakness, random), weakness, random)


def answers_under_pressure(issued: Issued, seed: int = 0) -> Iterator[list[str]]:
    """Simulate an exam hall: many lose their way or run out of time, a few hedge, and one copies."""
    random = np.random.RandomState(seed)
    weakness = random.beta(1.8, 1.5, len(issued.owners))
    columns = worked_answers(issued, weakness, random)
    for question in issued.exam.questions:
        own = [columns[question.id, part.name] for part in question.parts]
        for row in np.flatnonzero(random.uniform(size=len(weakness)) < weakness**2.5).tolist():
            lost_at, stops_at = sorted(random.randint(0, len(own) + 1, 2))
            for column in own[lost_at:stops_at]:
                column[row] = _miscalculated(column[row], random)
            for column in own[stops_at:]:
                column[row] = ""
    first = issued.exam.questions[0]
    column = columns[first.id, first.parts[-1].name]
    for row in range(2, len(column), 9):
        if column[row]:
            column[row] = f"{column[row]} or {_miscalculated(column[row], random)}"
    for (question_id, _), column in columns.items():
        if question_id == first.id:
            column[weakness.argmax()] = column[weakness.argmin()]
    return _rows(issued, columns, weakness, random)


def _miscalculated(text: str, random: np.random.RandomState) -> str:
    """Return an answer with one or two of its values off, wherever they stand in it."""
    numbers, space, unit = text.rpartition(" ")
    values = [value for value in dict.fromkeys(re.findall(NUMERAL, numbers)) if float(value)] or ["0"]
    wrong = {value: f"{random.uniform(0.4, 1.8) * float(value):.4g}" for value in random.choice(values, 2)}
    return re.sub(NUMERAL, lambda found: wrong.get(found[0], found[0]), numbers) + space + unit
