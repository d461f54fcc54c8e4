"""What follow-through must not let pass, and which entry or cause takes the blame."""

from itertools import product

import numpy as np
import pytest

from tests.helpers import matlab, problem_file
from tests.marking.scripts import PAIR, full_marks, marked, verdicts

MIXED = list(product((1, -1), repeat=4))[1:-1]
ELIMINATED = {"upper": [[4, -2, -1], [0, 5, -3.5], [0, 0, 2.3]], "reduced": [8, 9, 20.3]}
FROM_A_WRONG_LAST = [7.286, 6.917, 7.31]


@pytest.mark.parametrize("signs", MIXED, ids=str)
def test_a_derived_load_with_mixed_signs_loses_marks(signs):
    text = "q*L/12*[({})*6, ({})*L, ({})*6, -({})*L]".format(*signs)
    assert full_marks("derive-hermite-beam", fe=text) == [False]


@pytest.mark.parametrize("signs", MIXED, ids=str)
def test_shears_with_mixed_signs_lose_marks(tmp_path, signs):
    model = {
        "nodes": ["0 m", "1 m", "2 m"],
        "E": "200 GPa",
        "I": "1e-5 m^4",
        "supports": [{"node": 1, "type": "clamped"}],
        "loads": [{"node": 2, "force": "-2 kN"}, {"node": 3, "force": "-3 kN"}],
    }
    shears = matlab(np.array(signs) * [5, 5, 3, 3], "kN")
    assert full_marks(problem_file(tmp_path, "beam", model), shears=shears) == [False]


def test_a_cause_that_has_an_equal_rival_is_not_stated_as_a_fact():
    # With k₂ = 0.1, squaring k₂ and taking L₂ ten times too large give the same conductance.
    values = {"k2": "0.1 W/(m*K)", "L2": "0.07 m"}
    mark = marked("composite-wall", values, ke1=2 * PAIR, ke2=0.1 / 0.7 * PAIR + np.diag([0, 35]))["ke2"]
    stated, *_ = mark.feedback.split(" cause:")
    assert "squared" not in stated


def test_a_film_that_is_left_out_is_charged_after_a_slip_in_the_other_element():
    K = [[2.37, -2.37, 0], [-2.37, 7.37, -5], [0, -5, 5]]
    assert verdicts("composite-wall", ke1=2.37 * PAIR, K=K) == ["wrong", "partial"]


def test_back_substitution_blames_the_last_unknown():
    mark = marked("gauss-elimination", **ELIMINATED, solution=FROM_A_WRONG_LAST)["solution"]
    assert "Entry 3 is wrong." in mark.feedback


def test_back_substitution_earns_its_marks_when_asked_alone():
    assert marked("gauss-elimination", solution=FROM_A_WRONG_LAST)["solution"].marks == 2.67


def test_the_sign_of_the_boundary_term_is_explained():
    marks = marked("derive-weak-form", bilinear="a*u'*w' + c*u*w", boundary="-a*u'*w")
    assert "The term at the ends has the wrong sign" in marks["boundary"].feedback
