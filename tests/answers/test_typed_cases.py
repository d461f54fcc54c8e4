"""Typed and pasted answers to whole problems. The verdicts in typed-cases.json are model-labelled."""

from collections import defaultdict

import pytest

import grader
from tests.answers.helpers import problem_named
from tests.helpers import cases

WARNINGS = defaultdict(list)
for case in cases("form-warnings"):
    WARNINGS[case["problem"], case["part"]].append(case)


@pytest.mark.parametrize("case", cases("typed-cases"), ids=lambda case: case["why"])
def test_a_typed_answer_gets_a_fair_verdict(case):
    marks = grader.mark(problem_named(case["problem"]), case["answers"], case["parameters"])
    for name, fair in case["expect"].items():
        assert marks[name].verdict in fair["verdict"]


@pytest.mark.parametrize(("problem", "part"), WARNINGS)
def test_what_the_form_warns_of_is_just_what_cannot_be_read(problem, part):
    def is_unreadable(text):
        # The form saves a grid in this way.
        answer = f"[{text} | 1; 1 | 1]" if part == "ke" else text
        return grader.mark(problem_named(problem), {part: answer})[part].verdict == "unreadable"

    assert [case for case in WARNINGS[problem, part] if is_unreadable(case["text"]) != case["warns"]] == []


# The load is 2 kip/ft along 10 ft, and the area is 4 in².
@pytest.mark.parametrize(
    ("part", "text", "verdict"),
    [
        ("force", "20 k", "correct"),
        ("force", "20K", "correct"),
        ("moment", "100 ft-k", "correct"),
        ("moment", "1200 k-in", "correct"),
        ("load", "2 klf", "correct"),
        ("load", "2 kip/ft", "correct"),
        ("load", "2000 lbf/ft", "correct"),
        ("load", "2 lbf/ft", "wrong"),
        ("stress", "5 ksi tension", "correct"),
        ("stress", "34.47 MPa (T)", "correct"),
        ("stress", "5 ksi compression", "wrong"),
        ("stress", "-5 ksi tension", "unreadable"),
        ("stress", "5 ksi down", "unreadable"),
        ("thrust", "5 ksi compression", "correct"),
        ("thrust", "5 ksi C", "correct"),
        ("thrust", "-5 ksi (compressive)", "correct"),
    ],
)
def test_kips_and_tension_in_an_instructors_own_steps(part, text, verdict):
    assert grader.mark(problem_named("kips.toml"), {part: text})[part].verdict == verdict
