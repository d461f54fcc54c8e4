"""A sample of an exam, which issues nothing."""

from dataclasses import dataclass
from pathlib import Path

from grader.notices import most_important_first
from grader.sheets import documents
from grader.sheets.form import answer_form
from grader.sheets.questions import ask_exam
from grader.sheets.templates import Templates, read_overrides
from grader.specs.sections import GIVEN
from grader.workflows.issue.drawing import draw_papers
from grader.workflows.options import Printing
from grader.workflows.printing import Printer
from grader.workflows.store.issued import load_exam
from grader.workflows.store.output import writing_to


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
    """Write a sample paper, solution and form into the folder `out`. They show every question of a pool."""
    exam = Path(exam)
    out = Path(out)
    notices: list[str] = []
    loaded = load_exam(exam, notices)
    owner = documents.Owner("preview", "Sample, not issued", code="SAMPLE")
    draws = draw_papers(loaded, [owner.id], None, {}, notices)
    for drawn in draws:
        drawn.columns.pop(GIVEN, None)
    (questions,) = ask_exam(loaded, draws)
    templates = Templates(read_overrides(exam.parent, notices))
    with writing_to(out, notices, [exam]) as output:
        sheets = (("paper.pdf", documents.paper), ("solution.pdf", documents.solution))
        printer = Printer(output, templates, Printing(engine, keep_source), notices)
        printer.print((name, make(loaded, owner, questions)) for name, make in sheets)
        output.write("form.html", answer_form(loaded, owner, owner.id, questions, templates))
    return Previewed(
        out / "paper.pdf", out / "solution.pdf", out / "form.html", most_important_first(notices)
    )
