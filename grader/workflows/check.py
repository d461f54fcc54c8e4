"""Vetting a problem or an exam before it is issued."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from grader.errors import GraderError, within
from grader.graph.values import Variant
from grader.marking.flaws import judge
from grader.marking.rehearsal import rehearse, with_written_orders
from grader.marking.vetting import Finding, vet
from grader.notation.blocks import Block, Sheet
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


@dataclass(frozen=True)
class Checked:
    questions: list[str]
    findings: list[Finding]
    notices: list[str]


def check(target: str | Path, *, draws: int = 2000, students: int = 200) -> Checked:
    """Draw many variants of a problem, or of each question of an exam file, and report their faults."""
    if not (1 <= draws <= 100_000 and students >= 1):
        raise GraderError("--draws must be from 1 to 100000, and --students at least 1. Change them.")
    path, notices = Path(target), list[str]()
    if path.suffix.lower() == ".toml" and _is_exam(path):
        exam = load_exam(path, notices)
        exam_slots(exam)
        questions = exam.questions
        policy = exam.file.marking
    else:
        problem = load_problem(str(target), notices)
        with within(problem.label):
            questions = [Question(path.stem, problem, problem.file.parts).checked()]
        policy = Marking()
    findings = []
    for question in questions:
        sample = probe(question, draws)
        variants = sample.draws
        quality = judge(question, variants)
        if not quality.any():
            question.require_solvable(variants)
        findings += vet(question, sample, quality, students)
        rehearse(question, policy)
        notices += _advice(question, variants.only(quality > Quality.UNSOLVABLE))
        with within(question.problem.label):
            _try_sheets(question, variants.only(quality > Quality.UNSOLVABLE), notices)
        if units := better_units(question):
            notices.append(
                f'{question.problem.label}: its values suit units = "{units}", but it is worked and asked in '
                f"{', '.join(question.graphs[0].base_units())}. To change that, put the key below its title."
            )
    return Checked([question.id for question in questions], findings, notices)


def _advice(question: Question, variants: Draws) -> list[str]:
    """Return the sentence of each piece of a graph's advice that some of these variants call for."""
    sentences = [
        advice.explain(Variant(key, int(broken.argmax())))
        for _, key in question.batches(variants)
        for advice in key.graph.advice
        if (broken := advice.broken(key)).any()
    ]
    return [f"{question.problem.label}: {sentence}" for sentence in dict.fromkeys(sentences)]


def _try_sheets(question: Question, variants: Draws, notices: list[str]) -> None:
    """Make all that an exam would print, for one variant of each kind."""
    kinds = {question.words(variants, row): row for row in range(variants.count)}
    blocks: list[Block] = []
    some = variants.only(np.array(list(kinds.values())))
    for (asked,) in ask([question], [with_written_orders(question, some)]):
        prompts = (block for part in question.parts for block in asked.part_blocks(part))
        blocks += [*asked.statement(), *prompts, *working(asked)]
    HtmlWriter().blocks(blocks)
    with tempfile.TemporaryDirectory() as folder:
        for engine in dict.fromkeys(("typst", choose_engine("auto"))):
            sheet = Sheet(question.problem.file.title, "", "", "", "", blocks)
            print_one(sheet, Path(folder, f"{engine}.pdf"), Printing(engine), notices)


def _is_exam(path: Path) -> bool:
    text = read_text(path, [])
    with within(str(path)):
        return "analysis" not in (table := parse_toml(text)) and ("questions" in table or "seed" in table)
