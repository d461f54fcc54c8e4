"""The sentences that tell a student what to give."""

import pytest

from grader.workflows.store.issued import load_issued
from tests.helpers import Course, own_steps_file

PARAMETERS = {"P": "2 kip", "k": "4 kip/in", "b": "3 in"}


def asked(folder, problem):
    (question,) = next(load_issued(Course(folder, problem).issue().out).papers([0]))
    return question


def prompts(question):
    return [question.prompt(part) for part in question.question.parts]


def test_a_step_in_symbols_shows_a_symbol_only_if_it_has_one(tmp_path):
    sag = {"formula": "P/k", "title": "deflection of the tip", "symbols": True}
    own_steps_file(tmp_path, PARAMETERS, {"sag": sag, "drop": sag | {"symbol": "v"}})
    assert prompts(asked(tmp_path, "problem.toml")) == [
        "Find the deflection of the tip. Give one formula, in symbols.",
        "Find the deflection of the tip, $v$. Give one formula, in symbols.",
    ]


def test_inches_do_not_follow_the_word_in(tmp_path):
    steps = {"sag": {"formula": "P/k", "unit": "in"}, "area": {"formula": "b^2", "unit": "in^2"}}
    own_steps_file(tmp_path, PARAMETERS, steps)
    length, area = prompts(asked(tmp_path, "problem.toml"))
    assert length.endswith("Give one number, in inches.")
    assert "Give one number, in units of $" in area


@pytest.mark.parametrize(
    ("problem", "part", "words"),
    [
        ("derive-hermite-beam", "N1", "Find the shape function $N_1$. Give"),
        ("derive-eigenproblem", "dynamic_stiffness", "equation of motion $ZU = 0$. Give"),
        ("derive-free-bar-modes", "omega", "Give 3 entries, in symbols and in any order."),
    ],
)
def test_a_formula_is_asked_in_a_plain_sentence(tmp_path, problem, part, words):
    assert words in prompts(asked(tmp_path, f'{problem}\nparts = ["{part}"]'))[0]


def test_only_symbols_that_are_defined_or_needed_are_listed(tmp_path):
    usual = asked(tmp_path / "usual", "derive-hermite-beam")
    assert usual.statement()[-1].text.endswith("write the symbols as x, L, E, I, q.")
    assert {"A", "rho"} <= set(usual.graph.formulas["ke"].symbols)
    with_mass = asked(tmp_path / "mass", 'derive-hermite-beam\nparts = ["me"]')
    assert "A, rho" in with_mass.statement()[-1].text
