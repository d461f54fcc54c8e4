"""A failure of our own code, planted here, costs only the answer or the sheet that sets it off."""

import os

import numpy as np
import pytest

import grader
from grader.marking import copying, isolation, marker, numeric, recording
from grader.marking.failures import RAISE_FAILURES
from grader.sheets import latex, typst
from grader.workflows.grade import feedback
from tests.helpers import Course, needs_tex, pages, read_csv, simulated_roster, write_csv

POISON = 123456.0


@pytest.fixture
def as_released(monkeypatch):
    monkeypatch.delenv(RAISE_FAILURES)


def plant(monkeypatch, owner, name, fails_on):
    """Make a function raise whenever `fails_on` is true of its arguments."""
    original = getattr(owner, name)

    def planted(*arguments):
        if fails_on(*arguments):
            raise IndexError("planted")
        return original(*arguments)

    monkeypatch.setattr(owner, name, planted)


def poisoned(arrays):
    return any((np.asarray(array) == POISON).any() for array in arrays)


STAGES = {
    "reading": (marker, "read_column", lambda texts, *_: "123456 W" in texts),
    "comparing": (numeric, "compare_numbers", lambda _, __, read: poisoned(c.values for c in read.values())),
    "explaining": (numeric, "explain", lambda parts, *_: poisoned(p.given for p in parts)),
    "copying": (
        copying,
        "_search",
        lambda _, scripts, *__: poisoned(p.given for p in scripts.parts.values()),
    ),
    "scoring": (recording, "score", lambda part, *_: poisoned([part.answers.given])),
    "wording": (recording, "word", lambda part, _: poisoned([part.answers.given])),
}


def answers(course, changes):
    rows = course.wide()
    for (student, label), text in changes.items():
        next(row for row in rows if row[0] == student)[rows[0].index(label)] = text
    return rows


def listed_as(graded, kind):
    return [(item.student_id, item.part) for item in graded.review if item.kind == kind]


@pytest.mark.parametrize("stage", STAGES)
def test_only_the_answer_that_fails_is_left_unmarked(course, monkeypatch, as_released, stage):
    rows = answers(course, {("s2", "q1.heat_flow"): "123456 W", ("s3", "q1.heat_flow"): "17 W"})
    course.grade(rows)
    sound = course.marks()
    plant(monkeypatch, *STAGES[stage])
    graded = course.grade(rows)
    marks = course.marks()
    failed = marks.pop(("s2", "q1.heat_flow"))
    assert (failed["verdict"], failed["marks"]) == ("unmarked", "0")
    assert failed["expected"] == sound.pop(("s2", "q1.heat_flow"))["expected"]
    assert marks == sound
    assert listed_as(graded, "internal-error") == [("s2", "heat_flow")]
    (reason,) = (row["reason"] for row in read_csv(course.results / "review.csv"))
    assert "our fault" in reason and "IndexError" in reason
    assert "Answers that fem-grader failed to mark (1)" in (course.results / "report.html").read_text("utf-8")


def test_the_tests_raise_such_a_failure_and_so_do_their_subprocesses(course, monkeypatch):
    plant(monkeypatch, *STAGES["reading"])
    with pytest.raises(IndexError, match="planted"):
        course.grade(answers(course, {("s2", "q1.heat_flow"): "123456 W"}))
    assert os.environ[RAISE_FAILURES]


def test_an_unmarked_answer_is_waited_for_until_it_is_marked_by_hand(course, monkeypatch, as_released):
    plant(monkeypatch, *STAGES["explaining"])
    rows = answers(course, {("s2", "q1.heat_flow"): "123456 W"})
    graded = course.grade(rows, gradebook="moodle", pdf=True, engine="typst")
    assert any("unmarked" in notice and "s2" in notice for notice in graded.notices)
    assert "no fault of yours" in " ".join(" ".join(pages(course.results / "feedback/s2.pdf")).split())
    before = course.totals()["s2"]
    by_hand = [["student_id", "question", "part", "marks"], ["s2", "q1", "heat_flow", "1"]]
    graded = course.grade(rows, gradebook="moodle", overrides=write_csv(course.folder / "mine.csv", by_hand))
    assert not graded.review and not any("unmarked" in notice for notice in graded.notices)
    assert course.totals()["s2"] == before + 1


def test_an_answer_that_may_follow_from_an_unmarked_one_is_listed(course, monkeypatch, as_released):
    plant(monkeypatch, *STAGES["explaining"])
    graded = course.grade(
        answers(course, {("s2", "q1.T"): "[1, 123456, 3] K", ("s2", "q1.heat_flow"): "17 W"})
    )
    assert listed_as(graded, "internal-error") == [("s2", "T")]
    assert listed_as(graded, "marked-alone") == [("s2", "heat_flow")]


def test_a_copier_is_still_found_beside_a_failure(tmp_path, monkeypatch, as_released):
    course = Course(tmp_path, "composite-wall", roster=simulated_roster(6)).issue()
    rows = answers(course, {("s1", "q1.heat_flow"): "123456 W"})
    rows[5][1:] = rows[1][1:]
    plant(monkeypatch, *STAGES["reading"])
    assert listed_as(course.grade(rows), "possible-copying") == [("s4", "follow-through")]


def test_the_cost_is_bounded_where_a_part_fails_for_everyone(tmp_path, monkeypatch, as_released):
    course = Course(tmp_path, "composite-wall", roster=simulated_roster(256)).issue()
    rows = answers(course, {("s200", "q1.heat_flow"): ""})
    attempts = []
    monkeypatch.setattr(isolation, "MOST_SINGLED_OUT", 4)
    plant(monkeypatch, isolation, "mark_question", lambda *_: attempts.append(1))
    plant(monkeypatch, marker, "read_column", lambda _, step, *__: step.label == "heat_flow")
    graded = course.grade(rows)
    assert len(attempts) < 100
    assert len(listed_as(graded, "internal-error")) == 255
    marks = course.marks()
    assert marks["s200", "q1.heat_flow"]["verdict"] == "blank"
    assert {row["verdict"] for (_, label), row in marks.items() if label != "q1.heat_flow"} == {"correct"}


def test_marking_one_problem_gives_a_message(monkeypatch, as_released):
    plant(monkeypatch, *STAGES["explaining"])
    with pytest.raises(grader.GraderError, match=r"composite-wall: part heat_flow: .* our fault"):
        grader.mark("composite-wall", {"T": "[1, 2, 3]", "heat_flow": "123456 W"})


SHEET_STAGES = {
    "blocks": ("typst", feedback, "feedback_sheet", lambda _, marked, row, *__: marked.ids[row] == "s2"),
    "source": ("typst", typst, "document", lambda sheet, _: "Simulated Bo" in repr(sheet)),
    "typst": ("typst", typst, "compile_document", lambda source: "Simulated Bo" in source),
    "latex": ("latex", latex, "compile_document", lambda source: "Simulated Bo" in source),
}


@pytest.mark.parametrize("stage", ["blocks", "source", "typst", pytest.param("latex", marks=needs_tex)])
def test_a_sheet_that_fails_costs_no_marks_and_no_other_sheet(tmp_path, monkeypatch, as_released, stage):
    course = Course(tmp_path, "quiz-heat-boundaries").issue()
    engine, *planted = SHEET_STAGES[stage]
    course.grade(pdf=True, engine="typst")
    (course.results / ".printed.json").unlink()
    totals = course.totals()
    with monkeypatch.context() as patch:
        plant(patch, *planted)
        graded = course.grade(pdf=True, engine=engine)
    assert listed_as(graded, "no-feedback") == [("s2", "")]
    assert course.totals() == totals
    assert sorted(path.stem for path in (course.results / "feedback").iterdir()) == ["0429", "s3"]
    bundled = grader.bundle(course.results, tmp_path / "merge.csv")
    assert bundled.students == ["0429", "s3"] and "no feedback file for s2" in bundled.notices[0]
    assert not course.grade(pdf=True, engine="typst").review
    assert (course.results / "feedback/s2.pdf").exists()
