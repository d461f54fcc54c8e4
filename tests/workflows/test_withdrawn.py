"""A student who has left the course is named, and can be left out."""

import pytest

import grader
from tests.helpers import ROSTER, Course, command, read_csv, reasons

WALL = "composite-wall\nparts = ['T', 'heat_flow']"
WITHOUT_ADA = ROSTER.replace("0429,Simulated Ada\n", "")


def withdrawing(course, ids):
    return course.write("edited.toml", f"withdrawn = {ids}\n{course.exam.read_text()}")


def test_one_who_left_the_roster_is_named_with_the_cure(tmp_path):
    course = Course(tmp_path, WALL).issue()
    roster = course.write("now.csv", WITHOUT_ADA)
    assert 'withdrawn = ["0429"]' in reasons(course.grade(roster=roster))
    assert "0429" in course.totals()
    assert "not on this roster" not in reasons(course.grade(roster=roster, exam=withdrawing(course, [429])))


@pytest.mark.parametrize("versions", [None, 1])
def test_the_withdrawn_are_left_out_and_their_hand_marks_are_kept(tmp_path, versions):
    course = Course(tmp_path, WALL)
    course.issue(**({"roster": None, "versions": versions} if versions else {}))
    rows = course.wide()
    if versions:
        rows = [[*rows[0], "version"], *([name, *rows[1][1:], "A"] for name in ("0429", "s2", "s3"))]
    mine = course.write("mine.csv", "student_id,question,part,marks\n0429,q1,T,0\n")
    course.grade(rows, overrides=mine, roster=course.roster, pdf=True, engine="typst")

    roster = course.write("now.csv", WITHOUT_ADA)
    graded = course.grade(rows, exam=withdrawing(course, ["0429"]), roster=roster, gradebook="moodle")
    assert (course.totals(), graded.absent, graded.review) == ({"s2": 5, "s3": 5}, [], [])
    assert "the work of 0429 was not marked" in reasons(graded)
    assert sorted(path.stem for path in (course.results / "feedback").iterdir()) == ["s2", "s3"]
    for name in ("gradebook-moodle.csv", "marks.csv"):
        assert "0429" not in [next(iter(row.values())) for row in read_csv(course.results / name)]
    assert "<dt>Mean</dt><dd>5.0</dd>" in (course.results / "report.html").read_text("utf-8")

    course.grade(rows, exam=course.exam, roster=course.roster)
    assert course.totals()["0429"] == 2


def test_a_mistyped_id_is_named(tmp_path):
    course = Course(tmp_path, WALL).issue()
    assert "'s22', under withdrawn" in reasons(course.grade(exam=withdrawing(course, ["s22"])))
    assert len(course.totals()) == 3


def test_one_who_withdraws_after_a_marking_was_kept_is_named_in_every_run(course):
    text = course.exam.read_text()
    course.grade(course.wide(), exam=course.write("copy.toml", text))
    course.write("exam.toml", f"withdrawn = ['s2']\n{text}")
    assert course.issue(roster=None).issued.papers == ["0429", "s3"]
    for _ in range(2):
        assert "does not list s2 as withdrawn" in reasons(grader.regrade(course.results))
    assert "does not list" not in reasons(grader.regrade(course.results, exam=course.exam))
    assert list(course.totals()) == ["0429", "s3"]


@pytest.mark.parametrize("keeps_marking", [False, True])
def test_one_who_withdraws_after_grading_is_not_bundled_in_silence(tmp_path, keeps_marking):
    roster = "student_id,name,email\ns1,Simulated Ada,ada@example.edu\ns2,Simulated Bo,bo@example.edu\n"
    course = Course(tmp_path, WALL, roster=roster).issue()
    course.grade(exam=course.exam if keeps_marking else None)
    course.exam = withdrawing(course, ["s1"])
    course.issue()
    bundled = grader.bundle(course.results, tmp_path / "merge.csv", marks_only=True)
    assert bundled.students == (["s1", "s2"] if keeps_marking else ["s2"])
    assert any("s1" in notice and "withdrawn" in notice for notice in bundled.notices)


def test_a_withdrawal_is_not_called_an_absence(tmp_path):
    course = Course(tmp_path, WALL).issue()
    course.grade()
    told = command("regrade", course.results, "--exam", withdrawing(course, ["s2"]))
    assert "s2 (5 to withdrawn)" in told.stderr
