"""The library's questions are fair: they cannot be guessed, and every student has as much to do."""

import re

import numpy as np
import pytest

import grader
from grader.specs.problem import load_problem
from tests.helpers import LIBRARY, ROOT, assert_close, solved

QUIZZES = [part for name in LIBRARY for part in load_problem(name, []).file.parts if part.choices]


def test_the_number_of_right_choices_varies():
    counts = [sum(choice.correct for choice in part.choices) for part in QUIZZES if part.takes_several]
    assert set(counts) >= {2, 3, 4}
    assert max(map(counts.count, counts)) <= 0.6 * len(counts)


@pytest.mark.parametrize("pick", [max, min])
def test_length_does_not_give_the_answer_away(pick):
    hits = [pick(part.choices, key=lambda choice: len(choice.text)).correct for part in QUIZZES]
    chance = np.mean([np.mean([choice.correct for choice in part.choices]) for part in QUIZZES])
    assert abs(np.mean(hits) - chance) < 0.2


def test_no_choice_has_a_telling_word():
    texts = " ".join(choice.text for part in QUIZZES for choice in part.choices)
    assert not re.findall(r"\b(?:only|whenever|always|never|every|all|any|exactly)\b", texts, re.I)


def test_unequal_effort_is_reported(tmp_path):
    text = (ROOT / "problems" / "beam-modes.toml").read_text("utf-8")
    (tmp_path / "beam.toml").write_text(re.sub(r", draw = \[.*?\]", "", text), "utf-8")
    (finding,) = (
        each for each in grader.check(tmp_path / "beam.toml", draws=200).findings if "effort" in each.kind
    )
    assert "solve for 1 at once" in finding.message and "solve for 4 at once" in finding.message


def test_the_middle_node_may_be_numbered_last():
    last, order = solved("quadratic-bar", {"middle": "last"}), [0, 2, 1]
    assert_close(last["ke1"], 200e9 * 600e-6 / 60 * np.array([[7, 1, -8], [1, 7, -8], [-8, -8, 16]]))
    assert_close(last["u"], solved("quadratic-bar")["u"][order])
    answers = {"fe": "qL/6 [1; 1; 4]", "ke": "EA/(3L) [7 1 -8; 1 7 -8; -8 -8 16]"}
    marks = grader.mark("derive-quadratic-bar", answers, {"middle": "last"})
    assert [each.verdict for each in marks.values()] == ["correct"] * 2


def test_the_triangle_goes_on_to_its_stiffness():
    entries = "[b1^2 + (1-nu)/2*c1^2, (1+nu)/2*b1*c1; (1+nu)/2*b1*c1, c1^2 + (1-nu)/2*b1^2]"
    assert grader.mark("derive-cst", {"k11": f"E*t/(4*A*(1-ν^2))*{entries}"})["k11"].verdict == "correct"
