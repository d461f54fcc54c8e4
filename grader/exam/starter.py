"""A first exam to edit, and a whole one to look at."""

import json
import secrets
from pathlib import Path

from grader.errors import GraderError
from grader.exam.generate import generate
from grader.exam.grade import Graded, grade
from grader.exam.issued import load_issued
from grader.exam.output import writing_to
from grader.exam.printing import Progress
from grader.exam.simulate import simulated_answers
from grader.sheets.templates import Templates
from grader.tables.writing import write_csv

_DEMO_STUDENTS = 12


def _write_start(folder: Path, title: str, seed: str, students: int) -> None:
    text = Templates().render("exam.toml", title=json.dumps(title), seed=seed) + "\n"
    for path in (folder / "exam.toml", folder / "roster.csv"):
        # The demonstration may be run again, since its files are always the same.
        if path.exists() and not (
            (folder / "exam.toml").is_file() and (folder / "exam.toml").read_bytes() == text.encode()
        ):
            raise GraderError(f"{path}: the file exists and would be overwritten. Choose another folder.")
    with writing_to(folder) as output:
        output.write("exam.toml", text)
        roster = ([f"S{number:03}", f"Simulated Student {number}"] for number in range(1, students + 1))
        write_csv(output.path("roster.csv"), [["student_id", "name"], *roster], mark=False)


def new(folder: str | Path) -> Path:
    """Write `exam.toml` and `roster.csv` into a folder, to be edited. Returns the exam file."""
    _write_start(Path(folder), "Midterm", secrets.token_hex(6), 3)
    return Path(folder, "exam.toml")


def demo(
    out: str | Path = "reports/demo",
    *,
    pdf: bool = True,
    engine: str = "auto",
    keep_source: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Graded:
    """Issue an exam to a simulated class, simulate its answers and grade them, all in `out`."""
    folder = Path(out)
    _write_start(folder, "Demonstration exam (simulated class)", "demo", _DEMO_STUDENTS)
    generate(
        folder / "exam.toml",
        folder,
        roster=folder / "roster.csv",
        pdf=pdf,
        engine=engine,
        keep_source=keep_source,
        jobs=jobs,
        progress=progress,
    )
    with writing_to(folder) as output:
        write_csv(output.path("simulated-answers.csv"), simulated_answers(load_issued(folder)))
    return grade(
        folder,
        folder / "simulated-answers.csv",
        pdf=pdf,
        engine=engine,
        keep_source=keep_source,
        jobs=jobs,
        progress=progress,
    )
