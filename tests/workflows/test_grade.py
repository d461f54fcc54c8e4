"""Gradebooks, overrides and grading again."""

import subprocess
import sys

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import grader
from grader import GraderError
from grader.marking.marks import PartMarks
from grader.marking.results import MarkedClass, MarkedPart
from grader.marking.statistics import part_statistics, reliability
from grader.specs.sections import Group
from grader.workflows.simulate import simulated_answers
from grader.workflows.store.issued import load_issued
from tests.helpers import Course, problem_file, read_csv, simulated_roster, snapshot, write_csv

OVERRIDES = "student,question,part,marks,reason\n"


def test_absent_unknown_and_unreadable_are_listed(course):
    rows = course.wide()[:3]
    rows[2][5] = "see overleaf"
    graded = course.grade([*rows, ["s99", *rows[1][1:]]])
    assert course.totals() == {"0429": 20, "s2": 18, "s3": None}
    assert graded.absent == ["s3"]
    assert [item.kind for item in graded.review] == ["unmatched-row", "unreadable"]
    assert "'s99' is unknown" in read_csv(course.results / "review.csv")[0]["reason"]
    assert list(read_csv(course.results / "gradebook.csv")[0]) == [
        "student_id",
        "name",
        "q1",
        "q2",
        "total",
        "out_of",
    ]


def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    course = Course(tmp_path, roster="student_id,name\n007,=1+1\n").issue()
    course.grade([["student_id", "q1.K", "q1.T", "q2.v2"], ["007", "=cmd|'/c calc'!A1", "@SUM(1)", "-0.5"]])
    assert [course.marks()["007", label]["answer"] for label in ("q1.K", "q1.T", "q2.v2")] == [
        "'=cmd|'/c calc'!A1",
        "'@SUM(1)",
        "-0.5",
    ]
    assert (course.results / "gradebook.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert read_csv(course.results / "gradebook.csv")[0]["name"] == "'=1+1"
    sheet = (
        CalamineWorkbook.from_path(course.results / "gradebook.xlsx")
        .get_sheet_by_name("Gradebook")
        .to_python()
    )
    assert sheet[1] == ["007", "=1+1", 0, 0, 0, 20]


def test_overrides_are_kept_through_changed_marking(course):
    rows = course.wide()
    rows[2][5] = f"{float(rows[2][5].split()[0]) * 1.03}"
    rows[3][1] = "on paper"
    course.grade(rows)
    graded = course.grade(
        rows, overrides=course.write("mine.csv", OVERRIDES + "s3,q1,ke1,0.5,Seen, and half right\n")
    )
    assert graded.moved == {"s3": (19, 19.5)}
    assert "Seen, and half right" in course.marks()["s3", "q1.ke1"]["feedback"]

    edited = (
        course.exam.read_text()
        .replace('wall"', 'wall"\ntolerances = {heat_flow = "5%"}')
        .replace('udl"', 'udl"\ndrop = ["F"]\nmarks = {K = 4}')
    )
    graded = course.grade(rows, exam=course.write("edited.toml", edited))
    assert graded.moved == {"s2": (18, 20)}
    assert read_csv(course.results / "changes.csv") == [
        {"student_id": "s2", "question": "q1", "before": "8", "after": "10"}
    ]
    assert course.marks()["s2", "q2.F"]["out_of"] == "0"
    assert course.grade(rows).moved == {}
    assert course.totals() == {"0429": 20, "s2": 20, "s3": 19.5}
    course.grade(rows, overrides=course.write("mine.csv", OVERRIDES + "s3,q1,ke1,,\n"))
    assert course.totals()["s3"] == 19


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("s9,q1,T,1,", "unknown"),
        ("s2,q1,TT,1,", "Did you mean 'q1.T'"),
        ("s2,q1,T,4,", "out of 3"),
        ("s2,q1,T,nan,", "out of 3"),
        ("s2,q1,T,all,", "not a number"),
    ],
)
def test_a_bad_override_changes_nothing(course, row, words):
    with pytest.raises(GraderError, match=f"mine.csv, row 2: .*{words}"):
        course.grade(overrides=course.write("mine.csv", OVERRIDES + row))
    assert not course.results.exists()


def test_regrading_cannot_change_the_questions(course):
    with pytest.raises(GraderError, match="the problem of q1"):
        course.grade(exam=course.write("edited.toml", course.exam.read_text().replace("composite", "oven")))


def test_a_manual_part_waits_for_the_instructor(tmp_path):
    part = {
        "id": "why",
        "manual": True,
        "marks": 4,
        "prompt": "Why?",
        "explanation": "Because $K$ is singular.",
    }
    problem_file(tmp_path, "questions", {}, [part])
    course = Course(tmp_path, "problem.toml").issue()
    rows = [["student_id", "q1.why"], ["s2", "It can slide."]]
    assert [item.kind for item in course.grade(rows).review] == ["manual"]
    assert not course.grade(
        rows, overrides=course.write("mine.csv", OVERRIDES + "s2,q1,why,3,Good\ns3,q1,why,4,On paper\n")
    ).review
    assert course.totals() == {"0429": None, "s2": 3, "s3": 4}


def test_an_upload_with_old_marks_is_removed(course):
    course.grade(gradebook="moodle")
    course.grade(course.wide()[:2], allow_absent=True)
    assert not (course.results / "gradebook-moodle.csv").exists()


def test_results_of_another_exam_are_not_mixed_in(tmp_path, course):
    course.grade()
    other = Course(tmp_path / "other")
    other.write("exam.toml", other.exam.read_text().replace("Midterm", "Final"))
    with pytest.raises(GraderError, match="another exam"):
        grader.grade(other.issue().out, other.out / "key.csv", course.results, pdf=False)


def test_statistics_against_hand_arithmetic():
    scores = np.array([[2.0, 2, 1], [2, 1, 2], [1, 1, 0], [0, 0, 1]])
    parts = [
        MarkedPart(f"q{index}", "a", 2, [""] * 4, PartMarks.correct(4), column)
        for index, column in enumerate(scores.T)
    ]
    given = {part.question: np.ones(4, dtype=bool) for part in parts}
    marked = MarkedClass(list("wxyz"), [""] * 4, parts, [Group([[name]], 1) for name in given], given)
    # Sums of squares: 2.75, 2 and 2 for the questions, and 12.75 for the totals.
    assert reliability(marked) == pytest.approx(1.5 * (1 - 6.75 / 12.75))
    assert part_statistics(marked).loc["q0.a", "facility"] == 0.625
    assert part_statistics(marked).loc["q0.a", "discrimination"] == pytest.approx(3 / np.sqrt(2.75 * 4))


def test_no_process_is_forked_while_a_library_has_a_thread():
    # A thread that is started in this way is unknown to the threading module, like one of a library.
    code = (
        "import _thread, time; from grader.workflows.grade.cores import _is_fork_safe as safe; "
        "print(safe()); _thread.start_new_thread(time.sleep, (5,)); print(safe())"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.split() == [str(sys.platform == "linux"), "False"]


def test_several_cores_give_the_same_results_and_the_same_errors(tmp_path, monkeypatch):
    monkeypatch.setattr("grader.workflows.grade.cores._WORTH_SHARING", range(100))
    monkeypatch.setattr("grader.workflows.grade.cores._is_fork_safe", lambda: True)
    course = Course(tmp_path, "composite-wall", "fixed-beam-udl", roster=simulated_roster(20)).issue()
    answers = write_csv(tmp_path / "answers.csv", simulated_answers(load_issued(course.out)))
    for jobs in (1, 2):
        grader.grade(course.out, answers, tmp_path / str(jobs), pdf=False, jobs=jobs)
    assert snapshot(tmp_path / "1") == snapshot(tmp_path / "2")

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("grader.tables.gradebooks.write_workbook", full_disk)
    with pytest.raises(GraderError, match="No space left"):
        grader.grade(course.out, course.out / "key.csv", tmp_path / "2", pdf=False, jobs=2)
    assert snapshot(tmp_path / "1") == snapshot(tmp_path / "2")
