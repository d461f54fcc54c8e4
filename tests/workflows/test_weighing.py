"""The choice among a student's scripts counts hand marks, and hides no answer that awaits one."""

import pytest

import grader
from grader.tables.overrides import answer_code
from tests.helpers import Course, reasons

ESSAY = "The springs are in series"
IN_TIME = "2026-03-02T16:00:00Z"
LATE = "2026-03-02T17:05:00Z"
PROBLEM = """title = "Springs"
analysis = "steps"
statement = "Take $a = {{ a }}$."
parameters.a = { value = 40, range = [30, 90], step = 1 }
steps = [{ name = "x", title = "double", formula = "2*a" }, { name = "y", title = "triple", formula = "3*a" }]
"""
PARTS = {
    "manual": 'id = "y", prompt = "Explain why.", explanation = "Series.", manual = true',
    "number": 'step = "y"',
}


def course_with(folder, kind, first, second, second_time=LATE):
    """The exam is out of 15, and a day costs 1.5. Both submissions earn the 9 marks of x."""
    parts = f'parts = [{{ step = "x", marks = 9 }}, {{ {PARTS[kind]}, marks = 6 }}]'
    (folder / "springs.toml").write_text(PROBLEM + parts)
    top = "late = { deadline = 2026-03-02T17:00:00Z, penalty = 0.1 }"
    course = Course(folder, "springs.toml", top=top, roster="student_id,name\nada,Ada Simulated\n").issue()
    key = course.key()["ada"]
    course.rows = [["student_id", "q1.x", "q1.y", "submitted"]] + [
        ["ada", key["q1.x"], key["q1.y"] if answer == "right" else answer, time]
        for answer, time in [(first, IN_TIME), (second, second_time)]
    ]
    return course


def hand_mark(course, marks, part="y", **more):
    headings = ",".join(["student_id,question,part,marks", *more])
    row = ",".join([f"ada,q1,{part},{marks}", *more.values()])
    return grader.regrade(course.results, overrides=course.write("marks.csv", f"{headings}\n{row}\n"))


def shown(course):
    return course.marks()["ada", "q1.y"]["answer"], course.totals()["ada"]


@pytest.mark.parametrize(("kind", "first"), [("manual", ""), ("number", ""), ("number", "7777")])
def test_a_late_answer_is_shown_for_marking_and_then_counts_if_it_pays(tmp_path, kind, first):
    course = course_with(tmp_path, kind, first, ESSAY)
    course.grade(course.rows)
    assert shown(course) == (ESSAY, 7.5)
    hand_mark(course, 6)
    assert shown(course) == (ESSAY, 13.5)
    for graded in (hand_mark(course, 1), grader.regrade(course.results)):
        assert shown(course) == (first, 9)
        listed = [(item.kind, item.answer) for item in graded.review]
        assert sorted(listed) == [("late", ""), ("several-submissions", ESSAY)]
        assert "latest of several" not in reasons(graded)
    hand_mark(course, 5)
    assert shown(course) == (ESSAY, 12.5)


@pytest.mark.parametrize(("part", "marks"), [("y", 6), ("whole-question", 15)])
def test_a_hand_mark_in_the_first_run_is_for_the_late_answer(tmp_path, part, marks):
    course = course_with(tmp_path, "manual", "", ESSAY)
    file = course.write("marks.csv", f"student_id,question,part,marks\nada,q1,{part},{marks}\n")
    assert "taken to be for the answer" in reasons(course.grade(course.rows, overrides=file))
    assert shown(course) == (ESSAY, 13.5)


def test_a_late_answer_that_cannot_pay_costs_nothing(tmp_path):
    course = course_with(tmp_path, "number", "right", ESSAY)
    course.grade(course.rows)
    assert course.totals()["ada"] == 15


def test_a_retyped_late_answer_is_weighed_as_it_was_read(tmp_path):
    course = course_with(tmp_path, "number", "", ESSAY)
    course.grade(course.rows)
    hand_mark(course, "", retyped=course.key()["ada"]["q1.y"])
    assert shown(course) == (ESSAY, 13.5)


@pytest.mark.parametrize(("marks", "expected"), [(4, (ESSAY, 13)), (0, ("7777", 9))])
def test_the_best_attempt_counts_hand_marks(tmp_path, marks, expected):
    course = course_with(tmp_path, "number", ESSAY, "7777", "2026-03-02T16:30:00Z")
    course.grade(course.rows, attempt="best")
    assert shown(course) == (ESSAY, 9)
    hand_mark(course, marks)
    assert shown(course) == expected


def test_a_second_essay_is_listed_with_the_way_to_mark_it(tmp_path):
    course = course_with(tmp_path, "manual", "A draft", ESSAY)
    course.grade(course.rows)
    graded = hand_mark(course, 2)
    assert shown(course) == ("A draft", 11)
    assert any(item.answer == ESSAY and answer_code(ESSAY) in item.reason for item in graded.review)
    hand_mark(course, 6, answer_code=answer_code(ESSAY))
    assert shown(course) == (ESSAY, 13.5)
