"""Answers that the instructor is asked to look at, and the follow-through that is withheld meanwhile."""

import re

import numpy as np
import pytest

from grader.marking import copying
from tests.helpers import Course, matlab, own_steps_file, read_csv, simulated_roster
from tests.marking.scripts import PAIR

NUMBER = r"(?<![\^\d.])\d+\.?\d*(?:e[-+]?\d+)?"  # but not the power of a unit
PARTS = ("ke1", "ke2", "K", "T", "heat_flow")


def wall(tmp_path, top=""):
    return Course(tmp_path, "composite-wall", top=top, roster=simulated_roster(3)).issue()


def given(course):
    """Return the values on the first student's paper."""
    rows = (row for row in read_csv(course.out / "variants.csv") if row["student_id"] == "s0")
    return {row["parameter"]: float(row["value"]) for row in rows}


def worked_wall(paper, first, second, film):
    """Assemble and solve the wall from these conductances, with the load from the paper's own air."""
    K = np.array([[first, -first, 0], [-first, first + second, -second], [0, -second, second + film]])
    loads = [first * paper["T_in"], paper["h"] * paper["T_inf"]]
    T = [paper["T_in"], *np.linalg.solve(K[1:, 1:], loads)]
    answers = [first * PAIR, second * PAIR + np.diag([0, film]), K, T, first * (T[0] - T[1])]
    return dict(zip(PARTS, map(matlab, answers), strict=True))


def graded(course, answers, **options):
    """Grade the answers of the first student. Any others hand in their keys."""
    header, first, *others = course.wide()
    row = [first[0], *(answers.get(label.removeprefix("q1."), "") for label in header[1:])]
    return course.grade([header, row, *others], **options)


def listed(course):
    return [(row["kind"], row["student_id"]) for row in read_csv(course.results / "review.csv")]


def carried(course):
    return [
        label.removeprefix("q1.") for (_, label), row in course.marks().items() if row["verdict"] == "carried"
    ]


def test_an_answer_of_the_wrong_dimension_is_listed(tmp_path):
    course = wall(tmp_path)
    graded(course, {"heat_flow": "1331 kg"})
    assert listed(course) == [("wrong-dimension", "s0")]


def test_an_answer_that_is_rounded_too_far_is_listed(tmp_path):
    # The conductance is 1.444, so two figures are over three tolerances out, and no ordinary near miss.
    question = 'composite-wall\nfixed = {k1 = "1.3 W/(m*K)", L1 = "0.9 m"}'
    course = Course(tmp_path, question, roster=simulated_roster(3)).issue()
    graded(course, {"ke1": "[1.4 -1.4; -1.4 1.4]"})
    assert course.marks()["s0", "q1.ke1"]["diagnosis"] == "rounded-too-far"
    assert listed(course) == [("near-miss", "s0")]


# Invention


def invented(course):
    return worked_wall(given(course), 1, 1, 1)


def test_work_from_invented_matrices_is_withheld_and_listed(tmp_path):
    course = wall(tmp_path)
    (item,) = graded(course, invented(course)).review
    assert listed(course) == [("possible-invention", "s0")]
    assert item.reason.startswith("ke1, ke2:") and "Follow-through was withheld" in item.reason
    assert course.totals()["s0"] == 0


def test_the_feedback_on_invented_matrices_accuses_nobody(tmp_path):
    course = wall(tmp_path)
    graded(course, invented(course))
    feedback = " ".join(row["feedback"] for row in course.marks().values())
    assert "It does not match the key for the values on your paper." in feedback
    assert not re.search("invent|made up|plain|withh|cop[iy]|cheat|guess|suspect", feedback, re.IGNORECASE)


def test_the_override_that_the_list_gives_restores_follow_through(tmp_path):
    course = wall(tmp_path)
    (item,) = graded(course, invented(course)).review
    assert "s0,q1,follow-through,1" in item.reason
    restore = course.write("o.csv", "student_id,question,part,marks\ns0,q1,follow-through,1\n")
    graded(course, invented(course), overrides=restore)
    assert listed(course) == []
    assert carried(course) == ["K", "T", "heat_flow"]


def test_with_the_rule_switched_off_invention_is_only_listed(tmp_path):
    course = wall(tmp_path, top="[marking]\nwithhold_invented = false")
    (item,) = graded(course, invented(course)).review
    assert item.kind == "possible-invention" and item.reason.endswith("No mark was changed.")
    assert carried(course) == ["K", "T", "heat_flow"]


def test_ordinary_slips_in_both_matrices_are_carried_and_not_listed(tmp_path):
    course = wall(tmp_path)
    paper = given(course)
    first = 1.37 * paper["k1"] / paper["L1"]
    second = 0.71 * paper["k2"] / paper["L2"]
    graded(course, worked_wall(paper, first, second, paper["h"]))
    assert listed(course) == []
    assert carried(course) == ["K", "T", "heat_flow"]


# Copying


def to_four_figures(text, factor=1):
    return re.sub(NUMBER, lambda found: f"{factor * float(found[0]):.4g}", text)


def test_a_classmates_answers_are_listed_though_two_other_parts_differ(tmp_path):
    course = Course(tmp_path, "tapered-plate", roster=simulated_roster(30)).issue()
    theirs = course.key()["s6"]
    answers = {name: to_four_figures(theirs[f"q1.{name}"]) for name in ("ke1", "K", "u")}
    answers |= {"fe1": to_four_figures(theirs["q1.fe1"], 1.37), "F": to_four_figures(theirs["q1.F"], 0.71)}
    (item,) = graded(course, answers).review
    assert (item.kind, item.student_id) == ("possible-copying", "s0")
    assert item.reason.startswith("ke1, K, u:") and "s6" in item.reason
    assert item.reason.endswith("No mark was changed.")


@pytest.mark.parametrize(("papers", "followed"), [(10, []), (60, ["y"])])
def test_follow_through_is_not_withheld_on_a_match_that_could_be_chance(tmp_path, papers, followed):
    # One number matches another paper, as it would by chance on 0.02 of 10 papers and on 0.12 of 60.
    parameters = {name: {"value": "5.37", "range": [2, 9], "step": 0.01} for name in "ab"}
    own_steps_file(tmp_path, parameters, {"x": "a^2 + b", "y": "x + 11.3"}, units="none")
    course = Course(tmp_path, "problem.toml", roster=simulated_roster(papers)).issue()
    theirs = course.key()["s6"]
    graded(course, {"x": theirs["q1.x"], "y": theirs["q1.y"]})
    assert listed(course) == [("possible-copying", "s0")]
    assert carried(course) == followed


@pytest.mark.parametrize("problem", ["composite-wall", "tapered-plate", "stepped-bar-modes"])
def test_the_search_in_a_large_class_finds_what_comparing_all_pairs_finds(tmp_path, monkeypatch, problem):
    course = Course(tmp_path, problem, roster=simulated_roster(60)).issue()
    rows = course.wide()
    for number in range(1, 11):
        rows[number][1:] = map(to_four_figures, rows[number + 30][1:])

    def found():
        return [(item.student_id, item.reason) for item in course.grade(rows).review], course.totals()

    by_all_pairs = found()
    assert [student for student, _ in by_all_pairs[0]] == [f"s{number}" for number in range(10)]
    monkeypatch.setattr(copying, "ALL_PAIRS", 0)
    assert found() == by_all_pairs
