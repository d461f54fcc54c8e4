"""The marking is rehearsed before an exam is issued, which planted faults here put to the test."""

import numpy as np
import pytest

import grader
from grader.marking import isolation, marker, numeric, symbolic
from grader.marking.failures import RAISE_FAILURES
from grader.marking.rehearsal import rehearse
from tests.helpers import ROSTER, Course, problem_file
from tests.workflows.test_failures import plant

ONE_MORE = ROSTER + "s4,Simulated Di\n"


@pytest.fixture(autouse=True)
def as_released(monkeypatch):
    monkeypatch.delenv(RAISE_FAILURES)
    monkeypatch.setattr("grader.workflows.issue.generate.rehearse", rehearse)


def ratios(parts, label):
    """Each simulated answer to a part, over its key."""
    return np.concatenate([[], *(p.given[:, 0] / p.expected[:, 0] for p in parts if p.step.label == label)])


def both_wrong(parts):
    hoop, growth = ratios(parts, "hoop"), ratios(parts, "growth")
    return hoop.size and growth.size and ((abs(hoop - 1) > 0.1) & (abs(growth - 1) > 0.1)).any()


FAULTS = {
    "scaled": lambda parts: (ratios(parts, "growth") > 1.1).any(),
    "sign": lambda parts: (ratios(parts, "growth") < 0).any(),
    "zero": lambda parts: (ratios(parts, "growth") == 0).any(),
    "two parts": both_wrong,
    "unreadable": lambda parts: any(p.step.label == "growth" and not p.is_read.all() for p in parts),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_wrong_answer_that_cannot_be_marked_stops_the_exam(tmp_path, monkeypatch, fault):
    plant(monkeypatch, numeric, "explain", lambda parts, *_: FAULTS[fault](parts))
    course = Course(tmp_path, "pressure-vessel")
    message = r"pressure-vessel: part growth: .* fault of fem-grader. Leave this part out"
    with pytest.raises(grader.GraderError, match=f"exam.toml: question q1: {message}"):
        course.issue()
    assert not course.out.exists()
    with pytest.raises(grader.GraderError, match=message):
        grader.check("pressure-vessel", draws=20)


@pytest.mark.parametrize("problem", ["derive-linear-bar", "quiz-truss"])
def test_wrong_formulas_and_choices_are_rehearsed(tmp_path, monkeypatch, problem):
    original = marker.mark_choices
    plant(monkeypatch, marker, "mark_choices", lambda *arguments: original(*arguments).lost_marks().any())
    plant(monkeypatch, symbolic, "explain", lambda parts, *_: any(part.is_off.any() for part in parts))
    with pytest.raises(grader.GraderError, match="could not be marked"):
        Course(tmp_path, problem).issue()


def test_every_graph_is_rehearsed_whoever_draws_it(tmp_path, monkeypatch):
    graphs = set()
    plant(monkeypatch, numeric, "explain", lambda _, key, __: graphs.add(key.graph))
    Course(tmp_path, "cst-mass").issue(roster=None, versions=1)
    assert len(graphs) == 2


def test_a_key_that_does_not_earn_full_marks_stops_the_exam(tmp_path):
    # The key has ten figures, which is not enough for this tolerance.
    third = {"name": "third", "title": "third", "formula": "k/3"}
    part = {"step": "third", "tolerance": "1e-13 abs"}
    problem_file(tmp_path, "steps", {}, [part], parameters={"k": {"value": "1"}}, steps=[third])
    with pytest.raises(grader.GraderError, match=r"problem.toml: part third: .* own key '0.3333333333'"):
        Course(tmp_path, "problem.toml").issue()


def test_an_issued_exam_still_takes_newcomers(tmp_path, monkeypatch):
    course = Course(tmp_path, "pressure-vessel").issue()
    plant(monkeypatch, numeric, "explain", lambda parts, *_: FAULTS["sign"](parts))
    course.write("roster.csv", ONE_MORE)
    issued = course.issue().issued
    assert issued.new == ["s4"]
    (notice,) = issued.notices
    assert "part growth" in notice and "already issued" in notice


def test_a_run_with_nothing_new_does_not_rehearse(tmp_path, monkeypatch):
    course = Course(tmp_path, "pressure-vessel").issue()
    rehearsals = []
    plant(monkeypatch, isolation, "mark_question", lambda *_: rehearsals.append(1))
    course.issue()
    assert not rehearsals
    course.write("roster.csv", ONE_MORE)
    course.issue()
    assert len(rehearsals) == 1
