"""What the tests share: a course folder, the command, and models written as problem files."""

import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pypdfium2
import pytest

import grader
from grader.sheets import latex

ROOT = Path(__file__).parent.parent
LIBRARY = [entry.name for entry in grader.library()]
UNDRAWN = ("banded-storage", "gauss-elimination", "pressure-vessel", "shear-building", "zero-pivot")
IN_SYMBOLS = ("truss-in-symbols",)
ANALYSED = [entry.name for entry in grader.library() if entry.analysis not in ("derivation", "questions")]
NUMERIC = [name for name in ANALYSED if name not in IN_SYMBOLS]
DRAWN = [name for name in NUMERIC if name not in UNDRAWN]
ROSTER = "student_id,name\n0429,Simulated Ada\ns2,Simulated Bo\ns3,Simulated Cy\n"
# Where CI has installed TeX and a browser, their absence is a failure and not a reason to skip.
IN_CI = bool(os.environ.get("GRADER_REQUIRE_TOOLS"))
needs_tex = pytest.mark.skipif(not IN_CI and not latex.is_working(), reason="no working pdflatex")
ENGINES = ["typst", pytest.param("latex", marks=needs_tex)]


def cases(name):
    return json.loads((ROOT / "tests" / "cases" / f"{name}.json").read_text("utf-8"))


def command(*arguments, **options):
    return subprocess.run(
        [sys.executable, "-m", "grader", *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        check=False,
        **options,
    )


def read_csv(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def write_csv(path, rows, encoding="utf-8", **dialect):
    with Path(path).open("w", encoding=encoding, newline="") as file:
        csv.writer(file, **dialect).writerows(rows)
    return path


def pages(path):
    return [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(Path(path).read_bytes())]


def assert_printable(path):
    """No raw markup, no missing number, and nothing in the margins."""
    assert not re.search(r"\\|\bnan\b|\binf\b", "".join(pages(path)))
    for page in pypdfium2.PdfDocument(Path(path).read_bytes()):
        text = page.get_textpage()
        for left, bottom, right, top in (text.get_rect(index) for index in range(text.count_rects())):
            assert left > 50 and right < page.get_width() - 50, "text in a side margin"
            assert bottom > 25 and top < page.get_height() - 40, "text off the top or foot"


def snapshot(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def exam_text(*problems, top=""):
    """Each problem is a name, or a name and more lines for its table."""
    questions = (
        f'[[questions]]\nid = "q{number}"\nproblem = "{name}"\n{more}\n'
        for number, (name, _, more) in enumerate((each.partition("\n") for each in problems), 1)
    )
    return f'format = 1\ntitle = "Midterm"\nseed = "autumn"\n{top}\n' + "".join(questions)


class Course:
    def __init__(self, folder, *problems, top="", roster=ROSTER):
        folder.mkdir(exist_ok=True)
        self.folder, self.out, self.results = folder, folder / "issued", folder / "results"
        self.exam = self.write(
            "exam.toml", exam_text(*(problems or ("composite-wall", "fixed-beam-udl")), top=top)
        )
        self.roster = self.write("roster.csv", roster)

    def write(self, name, content):
        (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return self.folder / name

    def issue(self, **options):
        self.issued = grader.generate(
            self.exam, self.out, **{"roster": self.roster, "pdf": False, "forms": False} | options
        )
        return self

    def key(self):
        """{student: {"q1.T": answer}}"""
        key = {}
        for row in read_csv(self.out / "key.csv"):
            key.setdefault(row["student_id"], {})[f"{row['question']}.{row['part']}"] = row[
                "answer"
            ].removeprefix("'")
        return key

    def wide(self):
        key = self.key()
        return [
            ["student_id", *next(iter(key.values()))],
            *([student, *answers.values()] for student, answers in key.items()),
        ]

    def grade(self, submissions=None, **options):
        """Of rows, a path, or by default the key."""
        if isinstance(submissions, list) and isinstance(submissions[0], list):
            submissions = write_csv(self.folder / "answers.csv", submissions)
        return grader.grade(
            self.out, submissions or self.out / "key.csv", self.results, **{"pdf": False} | options
        )

    def marks(self):
        return {
            (row["student_id"], f"{row['question']}.{row['part']}"): row
            for row in read_csv(self.results / "marks.csv")
        }

    def totals(self):
        return {
            row["student_id"]: float(row["total"]) if row["total"] else None
            for row in read_csv(self.results / "gradebook.csv")
        }


def reasons(graded):
    return " ".join([item.reason for item in graded.review] + graded.notices)


def simulated_roster(count):
    return "student_id,name\n" + "".join(f"s{number},Simulated {number}\n" for number in range(count))


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(each)}" for key, each in value.items()) + "}"
    return "[" + ", ".join(map(toml, value)) + "]" if isinstance(value, list | tuple) else json.dumps(value)


def problem_file(folder, analysis, model, parts=("K",), name="problem.toml", **more):
    table = {
        "title": "A test",
        "analysis": analysis,
        "model": model,
        "parts": [each if isinstance(each, dict) else {"step": each} for each in parts],
    } | more
    (folder / name).write_text("".join(f"{key} = {toml(value)}\n" for key, value in table.items()), "utf-8")
    return folder / name


def solved(problem, values=None):
    return {name: np.array(each.si) for name, each in grader.solve(problem, values).quantities.items()}


def assert_close(actual, expected, rtol=1e-8):
    expected = np.asarray(expected, dtype=float).reshape(np.shape(actual))
    np.testing.assert_allclose(actual, expected, rtol=rtol, atol=rtol * np.abs(expected).max())


def matlab(array, unit=""):
    rows = np.atleast_2d(array)
    return "[" + "; ".join(" ".join(f"{entry:.8g}" for entry in row) for row in rows) + f"] {unit}"


def own_steps_file(folder, parameters, steps, analysis="steps", model=None, parts=None, **top):
    """Each step is its formula, or a table. All are asked, unless `parts` says otherwise."""
    tables = [
        {"name": name, "title": "result"} | (step if isinstance(step, dict) else {"formula": step})
        for name, step in steps.items()
    ]
    return problem_file(
        folder, analysis, model or {}, parts or list(steps), parameters=parameters, steps=tables, **top
    )
