"""PDFs from both engines."""

import os
import re
import shutil

import numpy as np
import pikepdf
import pypdfium2
import pytest

import grader
from grader import GraderError
from grader.sheets import latex
from tests.helpers import (
    ENGINES,
    LIBRARY,
    Course,
    assert_printable,
    command,
    needs_tex,
    pages,
    problem_file,
    read_csv,
    simulated_roster,
    snapshot,
    write_csv,
)

HOSTILE = r"""\input{x} #read("x") $a^2$ 50% <b>&amp; **_~ -- ../O'x @y"""


def squeezed(text):
    return re.sub(r"\s", "", "".join(text))


@pytest.mark.parametrize("engine", ENGINES)
def test_every_library_problem_prints_inside_the_margins(tmp_path, engine):
    course = Course(tmp_path, *LIBRARY, roster=simulated_roster(1)).issue(pdf=True, engine=engine, forms=True)
    assert not course.issued.notices
    for kind in ("papers", "solutions"):
        path = course.out / kind / "s0.pdf"
        assert all(squeezed(entry.title) in squeezed(pages(path)) for entry in grader.library())
        assert_printable(path)


@pytest.mark.parametrize("engine", ENGINES)
def test_papers_have_own_values_and_each_starts_a_fresh_sheet(tmp_path, engine):
    course = Course(tmp_path, "composite-wall", top='paper = "letter"\ncourse = "ME 201"').issue(
        pdf=True, engine=engine
    )
    paper, combined = squeezed(pages(course.out / "papers" / "s2.pdf")), pages(course.out / "papers.pdf")
    for row in read_csv(course.out / "variants.csv"):
        assert row["student_id"] != "s2" or f"={row['value']}" in paper
    assert "SimulatedBo(s2)" in paper
    assert "ME201" in paper
    flow = f"{float(course.key()['s2']['q1.heat_flow'].split()[0]):.5g}"
    assert flow not in paper
    assert flow in squeezed(pages(course.out / "solutions" / "s2.pdf"))
    footers = [re.search(r"(0429|s2|s3)\s*Page\s*(\d)", page).groups() for page in combined]
    assert footers == [(student, page) for student in ("0429", "s2", "s3") for page in "12"]
    assert pypdfium2.PdfDocument((course.out / "papers.pdf").read_bytes()).get_page_size(0) == pytest.approx(
        (612, 792), abs=0.1
    )


@pytest.mark.parametrize("engine", ENGINES)
def test_names_and_answers_print_as_typed(tmp_path, engine):
    course = Course(tmp_path, "spring-mass")
    students = [
        ["../a", HOSTILE],
        ["A", "Nguyễn\u202fVăn"],
        ["a", "தமிழ் 王 \U00016a70"],
        ["con", "Łukasz Ørsted"],
    ]
    write_csv(course.roster, [["student_id", "name"], *students])
    course.issue(pdf=True, engine=engine)
    files = {path.name.lower(): path for path in (course.out / "papers").iterdir()}
    assert len(files) == 4
    texts = squeezed(squeezed(pages(path)) for path in files.values())
    for name in (HOSTILE, "NguyễnVăn", "ŁukaszØrsted"):
        assert squeezed(name) in texts
    assert any("no font has a glyph" in notice and "\U00016a70" in notice for notice in course.issued.notices)
    course.grade(
        [["student_id", "q1.omega", "q1.K"], ["../a", "?" + HOSTILE, "[1 2; 3 4]"]], pdf=True, engine=engine
    )
    feedback = squeezed(pages(next((course.results / "feedback").iterdir())))
    assert squeezed("Yours: ?" + HOSTILE) in feedback
    assert "Yourworkedsolution" in feedback


@pytest.mark.parametrize("engine", ENGINES)
def test_words_inside_an_instructors_math_are_not_code(tmp_path, engine):
    part = {
        "id": "a",
        "manual": True,
        "prompt": r"Costs \$5 and $\text{read(x) \# 1] [} + \begin{bmatrix}a,b\end{bmatrix}$",
        "explanation": "So.",
    }
    grader.solve(problem_file(tmp_path, "questions", {}, [part]), pdf=tmp_path / "a.pdf", engine=engine)
    assert "Costs$5andread(x)#1][" in squeezed(pages(tmp_path / "a.pdf"))


@pytest.mark.parametrize("engine", ENGINES)
def test_jobs_change_nothing_and_a_second_run_makes_only_what_is_new(tmp_path, engine):
    one, two = (
        Course(tmp_path / str(jobs), "spring-mass", roster=simulated_roster(34)).issue(
            pdf=True, engine=engine, jobs=jobs
        )
        for jobs in (1, 2)
    )
    assert snapshot(one.out) == snapshot(two.out)
    for path in one.out.rglob("*.pdf"):
        os.utime(path, (0, 0))
    one.write("roster.csv", simulated_roster(35))
    one.issue(pdf=True, engine=engine)
    made = {path.relative_to(one.out).as_posix() for path in one.out.rglob("*.pdf") if path.stat().st_mtime}
    assert made == {f"{kind}{name}.pdf" for kind in ("papers", "solutions", "keys") for name in ("", "/s34")}


def sizes(path):
    """Of every character, in points."""
    found = []
    for page in pypdfium2.PdfDocument(path.read_bytes()):
        text, matrix = page.get_textpage(), pypdfium2.raw.FS_MATRIX()
        for index in range(text.count_chars()):
            if pypdfium2.raw.FPDFText_GetUnicode(text, index) > 32:
                pypdfium2.raw.FPDFText_GetMatrix(text, index, matrix)
                found.append(pypdfium2.raw.FPDFText_GetFontSize(text, index) * abs(matrix.d))
    return np.array(found)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_question_stays_on_one_page_and_nothing_is_shrunk(tmp_path, engine):
    problems = [
        "beam-modes",
        "cst-stiffness",
        "spring-truss",
        "cst-thermal",
        "pin-fin",
        "truss-mass",
        "quiz-truss",
    ]
    course = Course(tmp_path, *problems).issue(roster=None, versions=1, pdf=True, engine=engine)
    paper = list(map(squeezed, pages(course.out / "papers" / "A.pdf")))
    assert "Studentid:" in paper[0]
    assert_printable(course.out / "papers" / "A.pdf")
    titles = {entry.name: entry.title for entry in grader.library()}
    for number, name in enumerate(problems, 1):
        (page,) = (page for page in paper if squeezed(f"{number}. {titles[name]}") in page)
        assert f"{number}(a)" in page
        assert sum(f"(q{number}." in each for each in paper) == 1
    assert "7(b)" in squeezed(pages(course.out / "keys" / "A.pdf"))
    for folder in ("papers", "keys", "solutions"):
        found = sizes(course.out / folder / "A.pdf")
        # What is smaller is a subscript or an exponent.
        assert (found >= 7.95).mean() > 0.8 and found.min() >= 5.6


def test_a_brief_solution_has_the_results_without_the_working(tmp_path):
    texts = {}
    for kind in ("full", "brief"):
        course = Course(tmp_path / kind, "oven-wall", top=f'solutions = "{kind}"').issue(
            pdf=True, engine="typst"
        )
        texts[kind] = pages(course.out / "solutions" / "s2.pdf")
    assert len(squeezed(texts["brief"])) <= 0.7 * len(squeezed(texts["full"]))
    assert f"{float(course.key()['s2']['q1.heat_flow'].split()[0]):.5g}" in squeezed(texts["brief"])


def test_an_exam_folder_may_override_a_template(tmp_path):
    course = Course(tmp_path, "spring-mass")
    (tmp_path / "templates").mkdir()
    standard = (grader.files.shipped("templates") / "sheet.typ").read_text("utf-8")
    course.write("templates/sheet.typ", standard + "\nOur own last line")
    course.issue(pdf=True, engine="typst", keep_source=True)
    assert "Our own last line" in pages(course.out / "papers" / "s2.pdf")[-1]
    assert (course.out / "papers" / "s2.typ").exists()


def test_without_tex_the_embedded_engine_steps_in(tmp_path):
    no_tex = os.environ | {"PATH": str(tmp_path)}
    assert (
        command("solve", "pin-fin", "--pdf", tmp_path / "fin.pdf", "--keep-source", env=no_tex).returncode
        == 0
    )
    assert (tmp_path / "fin.typ").exists()
    refused = command("solve", "pin-fin", "--pdf", tmp_path / "fin.pdf", "--engine", "latex", env=no_tex)
    assert (refused.returncode, "--engine typst" in refused.stderr) == (1, True)


@needs_tex
def test_tex_has_no_shell_and_a_time_limit(tmp_path, monkeypatch):
    def run(body):
        return latex.compile_document(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")[
            0
        ]

    assert (
        pypdfium2.PdfDocument(run(r"shell \the\pdfshellescape"))[0]
        .get_textpage()
        .get_text_range()
        .startswith("shell 0")
    )
    monkeypatch.setattr("grader.limits.TEX_SECONDS", 1)
    with pytest.raises(GraderError, match="past its limit"):
        run(r"\def\again{\again}\again")


@needs_tex
def test_the_file_for_the_printer_has_each_font_once(tmp_path):
    course = Course(tmp_path, "spring-mass").issue(pdf=True, engine="latex")
    with pikepdf.open(course.out / "solutions.pdf") as whole:
        streams = [each for each in whole.objects if isinstance(each, pikepdf.Stream)]
        fonts = [each.read_raw_bytes() for each in streams if "/Length1" in each]
    assert len(fonts) == len(set(fonts)) > 3
    assert pages(course.out / "solutions.pdf")[0] == pages(course.out / "solutions" / "0429.pdf")[0]


@pytest.mark.parametrize("engine", ENGINES)
def test_feedback_ends_with_the_issued_solution_only_while_that_is_right(tmp_path, engine):
    course = Course(tmp_path, 'spring-mass\nstatement = "Two mases."').issue(pdf=True, engine=engine)
    rows = [["student_id", "paper", "q1.omega"], ["s2", "", "1 2"], ["s3", "0429", "1 2"]]

    def feedback(student, **options):
        course.grade(rows, pdf=True, engine=engine, **options)
        return pages(course.results / "feedback" / f"{student}.pdf")

    assert "Twomases" in squeezed(feedback("s2"))
    statement = re.search(r"Twomases.{200}", squeezed(pages(course.out / "solutions" / "s2.pdf")))[0]
    swapped = squeezed(feedback("s3"))
    assert "0429" not in swapped and "thepaperthatyousat" in swapped and "Twomases" in swapped
    shutil.copy(course.out / "solutions" / "s3.pdf", course.out / "solutions" / "s2.pdf")
    assert squeezed(feedback("s2")).count(statement) == 1
    course.write("exam.toml", course.exam.read_text().replace("mases", "masses"))
    course.issue(amend=True)
    rows[1][0] = "0429"
    assert "Twomasses" in squeezed(feedback("0429", allow_absent=True))
    with pytest.raises(GraderError, match="lack the last amendment"):
        grader.bundle(course.out, tmp_path / "merge.csv")
