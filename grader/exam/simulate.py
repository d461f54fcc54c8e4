"""A simulated class, for the demonstration and the benchmarks."""

from collections.abc import Iterator

import numpy as np

from grader.exam.issued import Issued
from grader.marking.marks import Texts
from grader.specs.question import Question
from grader.steps.conversion import typed_in
from grader.steps.graph import Edits, Values, multiple


def _habits(question: Question, key: Values) -> list[Edits]:
    """Each known mistake, and a slip of the calculator in each part."""
    slips: list[Edits] = [
        {part.name: multiple(factor, part.name)}
        for part in question.parts
        if not key.graph.steps[part.name].prescribed
        for factor in (1.3, 1000, 1.018)
    ]
    return [mistake.edits for mistake in key.graph.known_mistakes()] * 2 + slips


def _retyped(text: str, chance: float, weakness: float) -> str:
    if chance > 1 - 0.2 * weakness**2:
        return ""
    if chance < 0.006:
        return "see my working"
    if chance < 0.1:
        return text.replace("e+0", "×10^").replace("-", "−")
    if chance < 0.16 and "; " in text:
        return text.replace("[", "[[").replace("; ", "], [").replace("] ", "]] ")
    return text.replace(",", "") if chance < 0.5 else text


def simulated_answers(issued: Issued, seed: int = 0) -> Iterator[list[str]]:
    """Long submissions to numeric questions, rounded to four figures. Weaker students go wrong more often."""
    random = np.random.RandomState(seed)
    count = len(issued.owners)
    weakness, columns = random.beta(0.5, 0.8, count), dict[tuple[str, str], Texts]()
    for question, draws in zip(issued.exam.questions, issued.draws, strict=True):
        for rows, key in question.batches(draws):
            habits = [{}, *_habits(question, key)]
            chosen = random.randint(1, len(habits), len(rows)) * (
                random.uniform(size=len(rows)) < weakness[rows]
            )
            for habit in np.unique(chosen).tolist():
                some = np.flatnonzero(chosen == habit)
                work = key.only(some).edited(habits[habit])
                for part in question.parts:
                    step = key.graph.steps[part.name]
                    texts = typed_in(step, np.nan_to_num(work[part.name]), part.unit_of(step), 4)
                    columns.setdefault((question.id, part.name), np.empty(count, dtype=object))[
                        rows[some]
                    ] = texts
    yield ["student_id", "question", "part", "answer"]
    for row, owner in enumerate(issued.owners):
        for ((question_id, name), column), chance in zip(
            columns.items(), random.uniform(size=len(columns)).tolist(), strict=True
        ):
            yield [owner.id, question_id, name, _retyped(column[row], chance, weakness[row])]
