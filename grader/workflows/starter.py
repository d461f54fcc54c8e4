"""A first exam or problem to edit."""

import json
import secrets
from pathlib import Path

from grader.errors import GraderError
from grader.sheets.templates import Templates
from grader.tables.writing import write_csv
from grader.workflows.starter_problem import starter_problem
from grader.workflows.store.output import writing_beside
from grader.workflows.store.students_folders import refuse_students_folder


def write_start(
    folder: Path,
    title: str,
    seed: str,
    students: int,
    template: str = "exam.toml",
    answer_sheet: bool = False,
) -> None:
    """Write an exam file and a roster. They are the user's from the start, and are never replaced."""
    refuse_students_folder(folder)
    exam = folder / "exam.toml"
    roster = folder / "roster.csv"
    text = (
        Templates().render(template, title=json.dumps(title), seed=seed, answer_sheet=answer_sheet) + "\n"
    ).encode()
    # The demonstration may be run again, since its exam is always the same.
    is_again = exam.is_file() and exam.read_bytes() == text
    missing = [path for path in (exam, roster) if not (is_again and path.exists())]
    for path in missing:
        if path.exists():
            raise GraderError(f"{path}: the file exists and would be overwritten. Choose another folder.")
    with writing_beside(folder, lambda _: False, []) as output:
        if exam in missing:
            output.write(exam.name, text)
        if roster in missing:
            rows = ([f"S{number:03}", f"Simulated Student {number}"] for number in range(1, students + 1))
            write_csv(output.path(roster.name), [["student_id", "name"], *rows], mark=False)


def _write_problem(target: Path, analysis: str) -> Path:
    text, picture = starter_problem(analysis)
    path = target if target.suffix.lower() == ".toml" else target / f"{analysis}.toml"
    refuse_students_folder(path.parent)
    if path.exists():
        raise GraderError(f"{path}: the file exists and would be overwritten. Choose another name.")
    with writing_beside(path.parent, lambda _: False, []) as output:
        output.write(path.name, text.encode())
        if picture and not path.with_name(picture.name).exists():
            output.write(picture.name, picture.read_bytes())
    return path


def new(folder: str | Path, *, end_of_term: bool = False, analysis: str | None = None) -> Path:
    """Write `exam.toml` and `roster.csv` into a folder, to be edited. Returns the exam file.

    `end_of_term` starts from a university's paper, with sections. With an `analysis`, such as "beam", a
    commented problem is written and returned instead, and `folder` may be the path of that .toml file.
    """
    if analysis is not None:
        if end_of_term:
            raise GraderError("--analysis writes a problem, and --end-of-term an exam. Give one of them.")
        return _write_problem(Path(folder), analysis)
    title = "End-of-term examination" if end_of_term else "Midterm"
    template = "end-of-term.toml" if end_of_term else "exam.toml"
    write_start(Path(folder), title, secrets.token_hex(6), 3, template)
    return Path(folder, "exam.toml")
