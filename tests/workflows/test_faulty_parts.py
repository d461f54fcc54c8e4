"""A faulty part is given to everyone, or dropped."""

import pytest

from tests.helpers import Course, reasons

WALL = "composite-wall\nparts = ['T', 'heat_flow']"  # 3 marks and 2
HEADER = "student_id,question,part,marks,reason\n"


@pytest.fixture
def course(tmp_path):
    return Course(tmp_path, WALL).issue()


def answers(course):
    """0429 is right, s2 cannot be read in the heat flow, and s3 is absent."""
    rows = course.wide()[:3]
    rows[2][2] = "no such thing"
    return rows


def edited(course, line):
    return course.write("edited.toml", course.exam.read_text().replace('wall"', f'wall"\n{line}'))


@pytest.mark.parametrize("row", [None, "*,q1,heat_flow,2,", "All,q1,heat_flow,full,Misprint"])
def test_everyone_who_sat_gets_the_part_whatever_their_hand_mark(course, row):
    rows = answers(course)
    course.grade(rows, overrides=course.write("mine.csv", HEADER + "0429,q1,heat_flow,0,Harsh\n"))
    if row:
        course.grade(rows, overrides=course.write("all.csv", HEADER + row))
    else:
        course.grade(rows, exam=edited(course, "full_marks = ['heat_flow']"))
    assert not course.grade(rows).review
    assert course.totals() == {"0429": 5, "s2": 5, "s3": None}
    assert "Everyone is given full marks" in course.marks()["s2", "q1.heat_flow"]["feedback"]


def test_a_row_for_everyone_lowers_nobody_and_can_be_withdrawn(course):
    rows = answers(course)
    graded = course.grade(
        rows, overrides=course.write("all.csv", HEADER + "*,q1,heat_flow,1\n*,bonus,,0.5\n")
    )
    assert course.totals() == {"0429": 5.5, "s2": 4.5, "s3": None}
    assert [item.kind for item in graded.review] == ["unreadable"]
    course.grade(rows, overrides=course.write("undo.csv", HEADER + "*,q1,heat_flow,\n*,bonus,,\n"))
    assert course.totals() == {"0429": 5, "s2": 3, "s3": None}


def test_full_marks_choose_no_question_for_a_student(tmp_path):
    course = Course(tmp_path, WALL + "\nfull_marks = ['T']", WALL)
    course.write("exam.toml", course.exam.read_text() + "[[sections]]\nquestions = [['q1', 'q2']]\n")
    key = course.issue().key()
    course.grade(
        [
            ["student_id", "q1.heat_flow", "q2.heat_flow"],
            ["s2", key["s2"]["q1.heat_flow"], ""],
            ["s3", "", key["s3"]["q2.heat_flow"]],
        ]
    )
    assert course.totals() == {"0429": None, "s2": 5, "s3": 2}


def test_dropping_offers_full_marks_only_if_it_costs_somebody(course):
    exam = edited(course, "drop = ['heat_flow']")
    rows = answers(course)
    rows[1][1] = ""
    assert "total of 1 student and the percentage of 1. To give" in reasons(course.grade(rows, exam=exam))
    rows[1][1:] = [course.key()["0429"]["q1.T"], "none at all"]
    assert "full_marks" not in reasons(course.grade(rows))
    mine = course.write("mine.csv", HEADER + "s2,q1,heat_flow,2\n")
    assert "total of 1 student and the percentage of 0" in reasons(course.grade(rows, overrides=mine))
