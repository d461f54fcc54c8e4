"""A sample of an exam or of one problem, which issues nothing."""

from dataclasses import dataclass
from pathlib import Path

from grader.errors import within
from grader.notices import most_important_first
from grader.sheets import documents
from grader.sheets.answer_sheet.blanks import blanks_of
from grader.sheets.form import answer_form
from grader.sheets.questions import ask_exam
from grader.sheets.templates import Templates, read_overrides
from grader.specs.exam import Exam, parse_exam
from grader.specs.library import library_paths
from grader.specs.problem import Problem, load_problem
from grader.specs.reading import parse_toml, read_text
from grader.specs.sections import GIVEN
from grader.workflows.issue.drawing import draw_papers
from grader.workflows.options import Printing
from grader.workflows.printing import Printer
from grader.workflows.store.answer_sheets import sheet_of
from grader.workflows.store.issued import load_exam
from grader.workflows.store.output import writing_to

_ONE_QUESTION = """
format = 1
title = "Preview of a problem"
seed = "preview"
questions = [{ id = "q1", problem = "the one that is previewed" }]
"""


@dataclass(frozen=True)
class Previewed:
    """What `preview` returns."""

    paper: Path
    solution: Path
    form: Path
    notices: list[str]


def preview(
    exam: str | Path, out: str | Path, *, engine: str = "auto", keep_source: bool = False
) -> Previewed:
    """Write a sample paper, solution and form into the folder `out`. They show every question of a pool.

    `exam` may also be a problem file or a library name, which is shown with its textbook values.
    """
    exam = Path(exam)
    out = Path(out)
    notices: list[str] = []
    owner = documents.Owner("preview", "Sample, not issued", code="SAMPLE")
    if _is_problem(exam):
        loaded = _exam_of(load_problem(str(exam), notices))
        draws = [loaded.questions[0].textbook()]
        loaded.questions[0].require_solvable(draws[0])
    else:
        loaded = load_exam(exam, notices)
        draws = draw_papers(loaded, [owner.id], None, {}, notices)
    for drawn in draws:
        drawn.columns.pop(GIVEN, None)
    (questions,) = ask_exam(loaded, draws)
    templates = Templates(read_overrides(exam.parent, notices))
    with writing_to(out, notices, [exam]) as output:
        sheets = (("paper.pdf", documents.paper), ("solution.pdf", documents.solution))
        printer = Printer(output, templates, Printing(engine, keep_source), notices)
        printer.print((name, make(loaded, owner, questions)) for name, make in sheets)
        if loaded.file.answer_sheet:
            printer.print(
                [("answer-sheet.pdf", sheet_of(loaded, owner, blanks_of(questions)).printable(loaded))]
            )
        output.write("form.html", answer_form(loaded, owner, owner.id, questions, templates))
    return Previewed(
        out / "paper.pdf", out / "solution.pdf", out / "form.html", most_important_first(notices)
    )


def _is_problem(path: Path) -> bool:
    if not path.exists():
        return str(path) in library_paths()
    text = read_text(path, [])
    with within(str(path)):
        table = parse_toml(text)
    return "questions" not in table and not table.keys().isdisjoint({"analysis", "model", "parts"})


def _exam_of(problem: Problem) -> Exam:
    """Return an exam whose one question is this problem."""
    return parse_exam(problem.label, _ONE_QUESTION, lambda _: problem, has_half_marks=True)
