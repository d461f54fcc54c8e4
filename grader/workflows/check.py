"""Vetting a problem or an exam before it is issued."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from grader.errors import GraderError, within
from grader.graph.values import Variant
from grader.marking.flaws import judge
from grader.marking.rehearsal import rehearse, with_written_orders
from grader.marking.vetting import Finding, vet
from grader.notation.blocks import Block, Sheet
from grader.notices import Effect, Notice, most_important_first
from grader.sheets.html import HtmlWriter
from grader.sheets.questions import ask
from grader.sheets.solutions import working
from grader.specs.exam import Marking
from grader.specs.problem import load_problem
from grader.specs.question import Draws, Question
from grader.specs.reading import parse_toml, read_text
from grader.specs.suggesting import better_units
from grader.specs.variants import Quality, probe
from grader.tables.slots import exam_slots
from grader.workflows.options import Printing
from grader.workflows.printing import choose_engine, print_one
from grader.workflows.store.issued import load_exam

DRAWS = 2000
STUDENTS = 200


@dataclass(frozen=True)
class Checked:
    """What `check` returns."""

    questions: list[str]
    findings: list[Finding]
    notices: list[str]


class _Target(NamedTuple):
    """The questions to check, and the rules that they will be marked by."""

    questions: list[Question]
    policy: Marking


def check(target: str | Path, *, draws: int = DRAWS, students: int = STUDENTS) -> Checked:
    """Draw many variants of a problem, or of each question of an exam file, and report their faults."""
    if not (1 <= draws <= 100_000 and students >= 1):
        raise GraderError("--draws must be from 1 to 100000, and --students at least 1. Change them.")
    notices: list[str] = []
    questions, policy = _load(target, notices)
    return check_questions(questions, policy, draws=draws, students=students, notices=notices)


def check_questions(
    questions: list[Question], policy: Marking, *, draws: int, students: int, notices: list[str]
) -> Checked:
    """Check questions that have been read. What was noticed in reading them is among the notices returned."""
    findings = []
    for question in questions:
        sample = probe(question, draws)
        qualities = judge(question, sample.draws)
        if not qualities.any():
            question.require_solvable(sample.draws)
        findings += vet(question, sample, qualities, students)
        rehearse(question, policy)
        solvable = sample.draws.only(qualities > Quality.UNSOLVABLE)
        notices += _advice(question, solvable)
        with within(question.problem.label):
            _try_sheets(question, solvable, notices)
        if units := better_units(question):
            usual = ", ".join(question.graphs[0].base_units()) or "SI"
            sentence = (
                f'{question.problem.label}: its values suit units = "{units}", but it is worked and asked in '
                f"{usual}. To change that, put the key below its title."
            )
            notices.append(Notice(sentence, effect=Effect.NEEDS_ACTION))
    return Checked([question.id for question in questions], findings, most_important_first(notices))


def _load(target: str | Path, notices: list[str]) -> _Target:
    path = Path(target)
    if path.suffix.lower() == ".toml" and is_exam(path):
        exam = load_exam(path, notices)
        exam_slots(exam)  # This refuses parts whose columns could not be told apart.
        return _Target(exam.questions, exam.file.marking)
    problem = load_problem(str(target), notices)
    with within(problem.label):
        return _Target([Question(path.stem, problem, problem.file.parts).checked()], Marking())


def _advice(question: Question, variants: Draws) -> list[str]:
    """Return the sentence of each piece of a graph's advice that some of these variants call for."""
    sentences = []
    for _, key in question.batches(variants):
        for advice in key.graph.advice:
            broken = advice.broken(key)
            if broken.any():
                sentences.append(advice.explain(Variant(key, int(broken.argmax()))))
    return [Notice(f"{question.problem.label}: {sentence}") for sentence in dict.fromkeys(sentences)]


def _try_sheets(question: Question, variants: Draws, notices: list[str]) -> None:
    """Make all that an exam would print, for one variant of each graph."""
    row_of_graph = {question.words(variants, row): row for row in range(variants.count)}
    examples = variants.only(np.array(list(row_of_graph.values())))
    blocks: list[Block] = []
    for (asked,) in ask([question], [with_written_orders(question, examples)]):
        prompts = [block for part in question.parts for block in asked.part_blocks(part)]
        blocks += [*asked.statement(), *prompts, *working(asked)]
    HtmlWriter().blocks(blocks)
    with tempfile.TemporaryDirectory() as folder:
        for engine in dict.fromkeys(("typst", choose_engine("auto"))):
            sheet = Sheet(question.problem.file.title, "", "", "", "", blocks)
            print_one(sheet, Path(folder, f"{engine}.pdf"), Printing(engine), notices)


def is_exam(path: Path) -> bool:
    text = read_text(path, [])
    with within(str(path)):
        table = parse_toml(text)
    return "analysis" not in table and ("questions" in table or "seed" in table)
