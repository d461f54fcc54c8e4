"""Which edits of an issued exam are rules for marking, and which change its substance."""

import pytest

import grader
from grader import GraderError
from grader.workflows.store.issued import load_exam, load_issued
from tests.helpers import Course, exam_text, own_steps_file


def test_withdrawn_and_full_marks_pass_through_an_amendment_and_a_copy(course):
    edited = exam_text('composite-wall\nfull_marks = ["T"]', "fixed-beam-udl", top='withdrawn = ["s3"]')
    issued = load_issued(course.out).exam
    marked_by = load_exam(course.write("copy.toml", edited), []).worded_as(issued)
    assert marked_by.file.withdrawn == ["s3"]
    assert marked_by.given_to_all(marked_by.questions[0]) == {"T"}

    course.write("exam.toml", edited)
    notices = course.issue(amend=True).issued.notices
    assert any("Changed for grading: withdrawn, full_marks." in notice for notice in notices)
    assert load_issued(course.out).exam.file.withdrawn == ["s3"]


def test_a_part_cannot_be_both_dropped_and_given_to_all(tmp_path):
    with pytest.raises(GraderError, match="q1: T is under both drop and full_marks"):
        Course(tmp_path, 'composite-wall\ndrop = ["t"]\nfull_marks = ["T"]').issue()


def test_the_kind_of_an_own_step_cannot_be_amended(tmp_path):
    def write_problem(kind):
        step = {"formula": "Q / G", "unit": "degC", "kind": kind}
        own_steps_file(tmp_path, {"Q": "100 W", "G": "2 W/K"}, {"T": step})

    write_problem("difference")
    course = Course(tmp_path, "problem.toml").issue()
    write_problem("level")
    with pytest.raises(GraderError, match="the problem of q1"):
        course.issue(amend=True)


def test_an_answer_is_not_marked_against_a_step_without_a_finite_value(tmp_path):
    problem = own_steps_file(tmp_path, {"a": 2, "b": 2}, {"s": "a + b", "r": "a / (a - b)"}, parts=["s"])
    assert grader.mark(problem, {"s": "4"})["s"].verdict == "correct"
    with pytest.raises(GraderError, match="r has no finite value"):
        grader.mark(problem, {"r": "1"})
