"""Vetting a problem or an exam before it is issued."""

from dataclasses import dataclass
from pathlib import Path

from grader.errors import GraderError, within
from grader.exam.issued import load_exam
from grader.marking.vetting import Finding, vet
from grader.specs.problem import load_problem
from grader.specs.question import Question
from grader.specs.reading import parse_toml, read_text
from grader.tables.slots import exam_slots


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
    else:
        problem = load_problem(str(target), notices)
        with within(problem.label):
            questions = [Question(path.stem, problem, problem.file.parts).checked()]
    findings = [finding for question in questions for finding in vet(question, draws, students)]
    for question in questions:
        if any(
            finding.kind == "singular"
            and finding.question == question.id
            and finding.message.startswith("100%")
            for finding in findings
        ):
            question.require_solvable(question.textbook())
    return Checked([question.id for question in questions], findings, notices)


def _is_exam(path: Path) -> bool:
    text = read_text(path, [])
    with within(str(path)):
        return "analysis" not in (table := parse_toml(text)) and ("questions" in table or "seed" in table)
