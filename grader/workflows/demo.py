"""A whole exam to look at, with a simulated class."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from grader.errors import GraderError
from grader.tables.confirmations import Confirmations
from grader.tables.writing import write_csv
from grader.workflows.grade.folder import exam_stamp
from grader.workflows.grade.grade import Graded, grade
from grader.workflows.grade.scanned.desk import CONFIRM
from grader.workflows.issue.generate import generate
from grader.workflows.options import Progress
from grader.workflows.scan import scan as scanning
from grader.workflows.simulate import answers_under_pressure
from grader.workflows.starter import write_start
from grader.workflows.store.issued import load_issued
from grader.workflows.store.output import writing_to

_STUDENTS = 24
_STUDENTS_WITH_PENS = 6
_LEFT_FOR_THE_USER = 2  # students whose boxes nobody confirms
_ANSWERS = "simulated-answers.csv"
_SCAN = "simulated-scan.pdf"
_CONFIRMED = "simulated-confirmed.csv"


def demo(
    out: str | Path | None = None,
    *,
    pdf: bool = True,
    engine: str = "auto",
    keep_source: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
    scan: bool = False,
    model: str | Path | None = None,
    no_model: bool = False,
) -> Graded:
    """Issue an exam to a simulated class, simulate its answers and grade them, all in `out`.

    With `scan` the class writes on answer sheets, which are read with `model` or `no_model` as by `scan`.
    `out` is by default reports/demo, or reports/demo-scan.
    """
    if scan:
        scanning.require_extra()
    elif model or no_model:
        raise GraderError("--model and --no-model are for reading scans. Add --scan.")
    folder = Path(out or ("reports/demo-scan" if scan else "reports/demo"))
    students = _STUDENTS_WITH_PENS if scan else _STUDENTS
    write_start(folder, "Demonstration exam (simulated class)", "demo", students, answer_sheet=scan)
    generate(
        folder / "exam.toml",
        folder,
        roster=folder / "roster.csv",
        pdf=pdf or scan,
        engine=engine,
        keep_source=keep_source,
        jobs=jobs,
        progress=progress,
    )
    grade_files = partial(
        grade, folder, pdf=pdf, engine=engine, keep_source=keep_source, jobs=jobs, progress=progress
    )
    if scan:
        read = partial(scanning.scan, folder, model=model, no_model=no_model, jobs=jobs, progress=progress)
        return _with_pens(folder, read, grade_files)
    with writing_to(folder, []) as output:
        write_csv(output.path(_ANSWERS), answers_under_pressure(load_issued(folder)))
    return grade_files(folder / _ANSWERS)


def _with_pens(
    folder: Path, read: Callable[..., scanning.Scanned], grade_files: Callable[..., Graded]
) -> Graded:
    """Write on the sheets, scan them, grade, confirm the boxes of most students, and grade again."""
    # It needs the extra.
    from grader.workflows.scan.simulated import confirm, sit_the_exam

    issued = load_issued(folder)
    with writing_to(folder, []) as output:
        written = sit_the_exam(issued, folder, output.path(_SCAN))
    scanned = read(folder / _SCAN, folder / "scans")
    first = grade_files(scanned.folder, pdf=False)
    helped = dict(list(written.items())[:-_LEFT_FOR_THE_USER])
    with writing_to(folder, []) as output:
        decisions = Confirmations(confirm(first.folder / CONFIRM, helped))
        decisions.write(output.path(_CONFIRMED), exam_stamp(issued))
    graded = grade_files(scanned.folder, overrides=folder / _CONFIRMED)
    graded.notices.extend(scanned.notices)
    return graded
