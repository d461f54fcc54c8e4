"""Answers to other values than one's own earn next to nothing, and the instructor has the last word."""

import json
import re

import pytest

import grader
from tests.helpers import Course, read_csv, simulated_roster


def copied(tmp_path, top=""):
    course = Course(tmp_path, top=top, roster=simulated_roster(60)).issue()
    rows = course.wide()
    rows[1][1:] = rows[7][1:]
    return course, rows


def suspects(graded):
    return [item for item in graded.review if item.kind == "possible-copying"]


def carried(course):
    return {label[:2] for (_, label), row in course.marks().items() if row["verdict"] == "carried"}


def test_a_neighbours_answers_are_shown_to_the_instructor_alone(tmp_path):
    course, rows = copied(tmp_path)
    flagged = suspects(course.grade(rows))
    assert [(item.student_id, item.question) for item in flagged] == [("s0", "q1"), ("s0", "q2")]
    assert all("s6" in item.reason for item in flagged)
    assert course.totals()["s6"] == 20
    assert not carried(course)
    feedback = " ".join(row["feedback"] for row in read_csv(course.results / "marks.csv"))
    assert "s6" not in feedback and "cop" not in feedback


def test_follow_through_is_restored_by_one_row(tmp_path):
    course, rows = copied(tmp_path)
    restore = course.write("o.csv", "student_id,question,part,marks\ns0,q1,follow-through,1\n")
    assert [item.question for item in suspects(course.grade(rows, overrides=restore))] == ["q2"]
    assert carried(course) == {"q1"}


def test_the_rule_can_be_switched_off(tmp_path):
    course, rows = copied(tmp_path, "[marking]\nwithhold_copied = false")
    assert len(suspects(course.grade(rows))) == 2
    assert carried(course) == {"q1", "q2"}


@pytest.mark.parametrize("problem", ["composite-wall", "tapered-plate", "stepped-bar-modes"])
def test_the_textbooks_answers(tmp_path, problem):
    course = Course(tmp_path, problem, roster=simulated_roster(3)).issue()
    rows, book = course.wide(), grader.solve(problem).quantities
    rows[1][1:] = [str(book[label.removeprefix("q1.")]) for label in rows[0][1:]]
    (item,) = suspects(course.grade(rows))
    assert item.student_id == "s0" and "textbook" in item.reason
    assert not carried(course)


def test_where_follow_through_is_withheld_the_shaded_entries_are_those_off_the_key(tmp_path):
    course, rows = copied(tmp_path)
    course.grade(rows)
    page = (course.results / "report.html").read_text("utf-8")
    withheld = "It does not match the key for the values on your paper."
    shaded = [
        json.loads(each) for each in re.findall(re.escape(withheld) + r'[^"]*","[^"]*",(\[[\d,]*\])', page)
    ]
    assert all(shaded) and [0, 1, 3, 4, 5, 7, 8] in shaded
