"""Parts as a list, and one entry of a step as a part."""

import numpy as np
import pytest

import grader
from grader.errors import GraderError
from grader.graph.entries import Entry
from grader.specs.problem import load_problem
from grader.tables.slots import ExamPart, Slot, Slots
from tests.helpers import (
    NUMERIC,
    ROSTER,
    Course,
    assert_printable,
    own_steps_file,
    pages,
    read_csv,
    write_csv,
)

# The bars have the stiffnesses 100, 200 and 400 kN/mm, so K is 1000 [300 -200; -200 600] N/mm at the joints.
BARS = """
title = "Three bars"
analysis = "bar"
units = "N, mm"
statement = "Three bars are held between walls."
parts = {parts}

[parameters]
E = "200 GPa"
P = {{ value = "14 kN", range = [10, 40], step = 1 }}

[model]
nodes = [0, 200, 400, 600]
E = "E"
elements = [{{ nodes = [1, 2], A = 100 }}, {{ nodes = [2, 3], A = 200 }}, {{ nodes = [3, 4], A = 400 }}]
supports = [{{ node = 1 }}, {{ node = 4 }}]
loads = [{{ node = 2, force = "P" }}]
"""


@pytest.fixture
def bars(tmp_path):
    def write(parts='["u"]'):
        path = tmp_path / "bars.toml"
        path.write_text(BARS.format(parts=parts))
        return path

    return write


def joints(stiffness):
    return np.linalg.solve(1000 * np.array(stiffness), [14000, 0])


def verdicts(problem, answers):
    return [mark.verdict for mark in grader.mark(problem, answers).values()]


def test_a_list_holds_names_entries_and_tables(bars):
    path = bars('["K", "K[2, 3]", { step = "u[3]", marks = 2, unit = "m" }]')
    parts = load_problem(str(path), []).file.parts
    assert [(part.name, part.marks) for part in parts] == [("K", 1), ("K_2_3", 1), ("u_entry3", 2)]
    found = grader.solve(path).quantities
    assert (found["K_2_3"].value, found["K_2_3"].unit) == (pytest.approx(-200e3), "N/mm")
    assert (found["u_entry3"].value, found["u_entry3"].unit) == (pytest.approx(0.02e-3), "m")


@pytest.mark.parametrize(
    ("part", "cure"),
    [
        ("K[0, 1]", r"K is 4 by 4. Ask for one from K\[1, 1\] to K\[4, 4\]"),
        ("K[2]", "K is 4 by 4"),
        ("u[5]", r"u has 4 values. Ask for one from u\[1\] to u\[4\]"),
        ("u2[1]", "u2 is one value"),
        ("K[1:2]", "whole numbers, counted from 1"),
        ("stres[1]", "Did you mean 'stress'"),
    ],
)
def test_an_entry_that_is_not_there_is_refused(bars, part, cure):
    with pytest.raises(GraderError, match=cure):
        grader.solve(bars(f'["{part}"]'))


def test_an_entry_of_a_mode_is_refused():
    with pytest.raises(GraderError, match="a mode may have any scale"):
        grader.mark("beam-modes", {"mode1[3]": "1"})


@pytest.mark.parametrize("typed", ["-2e5", "K23 = -200 kN/mm", "K(2,3) = -2e8 N/m", "K[2, 3] = -200000"])
def test_an_entry_is_read_with_any_label_and_unit(bars, typed):
    assert grader.mark(bars(), {"k[2,3]": typed})["k[2,3]"].verdict == "correct"


def test_an_entry_is_of_the_matrix_before_the_supports_are_applied(bars):
    assert verdicts(bars(), {"K[1, 2]": "0"}) == ["wrong"]


@pytest.mark.parametrize(
    ("name", "typed", "stiffness"),
    [
        ("K[2, 2]", "370000", [[370, -200], [-200, 600]]),
        ("K[2, 3]", "-170000", [[300, -170], [-170, 600]]),
        ("ke2[1, 1]", "170000", [[270, -170], [-170, 570]]),
    ],
)
def test_a_wrong_entry_is_carried_wherever_it_stands_on_the_paper(bars, name, typed, stiffness):
    answers = {"u2": f"{joints(stiffness)[0]:.4g}", name: typed}
    assert verdicts(bars(), answers) == ["carried", "wrong"]
    assert verdicts(bars(), answers | {"u2": "0.0813"}) == ["wrong", "wrong"]


def test_an_entry_follows_from_a_wrong_matrix(bars):
    K = "[100 -100 0 0; -100 370 -200 0; 0 -200 600 -400; 0 0 -400 400] kN/mm"
    u = joints([[370, -200], [-200, 600]])
    answers = {"K": K, "u[3]": f"{u[1]:.4g}", "stress[1]": f"{1000 * u[0]:.4g}"}
    assert verdicts(bars(), answers)[1:] == ["carried"] * 2


def test_the_mistake_in_an_entry_is_named():
    lumped = grader.solve("stepped-bar-modes", {"mass": "lumped"}).quantities["M"]
    typed = f"{lumped.value[1][1]} {lumped.unit}"
    mark = grader.mark("stepped-bar-modes", {"M[2, 2]": typed}, {"mass": "consistent"})["M[2, 2]"]
    assert "lumped" in mark.feedback
    assert "the (2, 2) entry of the global mass matrix" in mark.feedback


@pytest.mark.parametrize("name", NUMERIC)
def test_the_last_entry_of_every_step_can_be_asked(name):
    answers = {}
    for label, whole in grader.solve(name).quantities.items():
        if np.ndim(whole.value) and "," not in whole.unit and not label.startswith("mode"):
            entry = Entry(label, np.shape(whole.value))
            answers[str(entry)] = f"{np.ravel(whole.value)[-1]:.6g} {whole.unit}"
    if answers:
        assert set(verdicts(name, answers)) == {"correct"}


def test_a_heading_in_brackets_names_the_entry_unless_the_whole_is_asked():
    entry = ExamPart("q1", "K_1_2", 1, ("K", (1, 2)))
    assert Slots([entry], {}).in_heading("q1.K[1, 2] (N/mm)") == Slot(0)
    assert Slots([entry], {}).exactly("q1.K[2,1]") is None
    both = Slots([entry, ExamPart("q1", "K", 4)], {})
    assert (both.exactly("q1.K[1,2]"), both.exactly("q1.K_1_2")) == (Slot(1, (1, 2)), Slot(0))


def test_the_solution_boxes_each_entry_once(bars, tmp_path):
    grader.solve(bars('["K[2, 3]", "u[3]", "stress[2]", "F[2]"]'), pdf=tmp_path / "s.pdf", engine="typst")
    assert_printable(tmp_path / "s.pdf")
    text = "".join(pages(tmp_path / "s.pdf"))
    assert all(f"({letter})" in text for letter in "abcd")


def test_an_exam_asks_for_entries_and_grades_them(bars, tmp_path):
    bars()
    (tmp_path / "roster.csv").write_text(ROSTER)
    (tmp_path / "exam.toml").write_text(
        'format = 1\ntitle = "Test"\nseed = "a"\n[[questions]]\nid = "q1"\nproblem = "bars.toml"\n'
        'parts = ["K[2, 3]", "K[3,3]", "u2"]\nmarks = { "K[2,3]" = 3 }\n'
    )
    grader.generate(
        tmp_path / "exam.toml", tmp_path / "issued", roster=tmp_path / "roster.csv", engine="typst"
    )
    rows = [["student_id", "q1.K_2_3", "q1.K[3,3]"], ["s2", "-200 kN/mm", "6e5"]]
    grader.grade(tmp_path / "issued", write_csv(tmp_path / "answers.csv", rows), out=tmp_path / "results")
    marks = [row for row in read_csv(tmp_path / "results" / "marks.csv") if row["student_id"] == "s2"]
    assert [(row["part"], float(row["marks"])) for row in marks] == [("K_2_3", 3), ("K_3_3", 1), ("u2", 0)]


SPRINGS = {"k1": "100 N/m", "k2": "300 N/m", "P": "30 N"}
MATRIX = "[[k1 + k2, -k2], [-k2, k2]]"


def test_an_entry_of_an_authors_step_is_carried(tmp_path):
    path = own_steps_file(tmp_path, SPRINGS, {"K": MATRIX, "u": "inv(K) * [0*P, P]"})
    u = np.linalg.solve([[470, -300], [-300, 300]], [0, 30])
    assert verdicts(path, {"K[1, 1]": "470", "u[2]": f"{u[1]:.4g}"}) == ["wrong", "carried"]


def test_an_entry_of_an_authors_step_in_symbols(tmp_path):
    steps = {"K": {"formula": MATRIX, "symbols": True}}
    path = own_steps_file(tmp_path, SPRINGS, steps, parts=["K[1, 1]"])
    assert verdicts(path, {"K[1, 1]": "k2 + k1", "K[1, 2]": "k1"}) == ["correct", "wrong"]
    grader.solve(path, pdf=tmp_path / "s.pdf", engine="typst")
    assert "The entry that is asked" in "".join(pages(tmp_path / "s.pdf"))


def test_an_entry_of_a_derivation():
    assert verdicts("derive-hermite-beam", {"ke[1, 2]": "6*E*I/L^2", "fe[1]": "0"})[0] == "correct"
    answers = {"B": "[-2/L, 2/L]", "ke[1, 2]": "-4*E*A/L"}
    assert verdicts("derive-linear-bar", answers) == ["wrong", "carried"]
    assert verdicts("derive-linear-bar", {"ke[1, 2]": "-4*E*A/L"}) == ["wrong"]


def test_an_exam_with_entries_of_derivations_gives_its_key_full_marks(tmp_path):
    questions = ('derive-hermite-beam\nparts = ["N[2]", "ke[1, 2]"]', 'derive-cst\nparts = ["B[3, 1]"]')
    course = Course(tmp_path, *questions).issue(pdf=True, forms=True, engine="typst")
    course.grade()
    assert {row["verdict"] for row in course.marks().values()} == {"correct"}
    assert_printable(course.out / "solutions" / "s2.pdf")
