"""The routes and equations that the families declare are sound, and carry a student's own work."""

import numpy as np
import pytest

from grader.graph.steps import Match
from tests.helpers import assert_close, problem_file
from tests.marking.scripts import PAIR, all_steps, full_marks, key_of, marked


def is_near(found, expected, step, key):
    if step.match is Match.MODE:
        # A row may leave the mode undecided, and a repeated frequency has more than one mode.
        if np.isnan(found).all() or step.equals(key).any(axis=2).sum() > 1:
            return True
        found = found * (expected * found).sum() / (found * found).sum()
    if step.match is Match.AXIS:
        return np.isnan(found).all() or np.allclose(np.sin(found - expected), 0, atol=1e-6)
    return np.allclose(found, expected, rtol=1e-5, atol=1e-6 * max(np.abs(expected).max(), 1e-3))


def test_every_route_leads_from_sound_work_to_the_key():
    astray = []
    count = 0
    for where, step, key in all_steps():
        accepted = [key[step.name], *(form(key) for form in step.forms)]
        for route in step.routes:
            with np.errstate(all="ignore"):
                found = route(key)
            count += 1
            # An equation that does not hold an unknown cannot give it.
            if step.entry_of and not np.isfinite(found).all():
                continue
            if not any(is_near(found, value, step, key) for value in accepted):
                astray.append(where)
    assert count > 500
    assert astray == []


def test_the_key_satisfies_every_equation():
    broken = []
    declared = [(where, step, key) for where, step, key in all_steps() if step.equations]
    for where, step, key in declared:
        coefficients, right = step.equations(key)
        assert coefficients.shape == (*right.shape, step.size), where
        terms = coefficients * key[step.name].reshape(1, 1, -1)
        size = np.abs(terms).max(initial=1e-3)
        if not np.allclose(terms.sum(axis=2), right, rtol=1e-6, atol=1e-6 * size):
            broken.append(where)
    assert len(declared) > 50
    assert broken == []


def satisfied(problem, name, answer, **earlier):
    """Say which of a step's equations an answer satisfies, after these earlier ones. All are in SI."""
    key = key_of(problem).pinned({step: np.array([value], dtype=float) for step, value in earlier.items()})
    coefficients, right = key.graph.steps[name].equations(key)
    return np.isclose(coefficients[0] @ np.ravel(answer), right[0]).tolist()


def test_back_substitution_from_a_wrong_last_unknown():
    # The library's equations reduce to [4 -2 -1; 0 5 -3.5; 0 0 2.3] x = [8, 9, 20.3].
    second = (9 + 3.5 * 7) / 5
    first = (8 + 2 * second + 7) / 4
    assert satisfied("gauss-elimination", "solution", [first, second, 7])[:3] == [True, True, False]


def test_a_wrong_pivot_carries_into_the_last_row_and_the_right_hand_side():
    multiplier = -3.5 / 7
    upper = [[4, -2, -1], [0, 7, -3.5], [0, 0, 4.75 + multiplier * 3.5]]
    assert satisfied("gauss-elimination", "upper", upper, upper=upper) == [True] * 3 + [False, True, True]
    assert full_marks("gauss-elimination", upper=upper, reduced=[8, 9, 14 - multiplier * 9]) == [
        False,
        True,
    ]


def test_a_temperature_from_its_wrong_neighbour():
    # The wall's conductances are 2 and 5 W/K, and the film's is 35 W/K.
    outer = (5 * 400 + 35 * 30) / 40
    assert satisfied("composite-wall", "T", np.array([1000, 400, outer]) + 273.15) == [False, True]


def test_a_reaction_from_the_balance_of_forces():
    assert satisfied("fixed-beam-point-load", "reactions", [900, 0, 4100, 0]) == [True, False, False]


def test_givens_that_are_copied_into_the_triangle_earn_nothing():
    marks = marked("gauss-elimination", upper=[[4, -2, -1], [0, 6, -3], [0, 0, 5]], reduced=[8, 5, 12])
    assert [mark.marks for mark in marks.values()] == [0, 0]


def test_the_band_above_the_diagonal_of_a_tridiagonal_matrix_is_restated(tmp_path):
    model = {"matrix": [[2, -1, 0], [-1, 2, -1], [0, -1, 2]], "right": [0, 3, 1]}
    steps = key_of(problem_file(tmp_path, "elimination", model, ["upper"])).graph.steps
    assert steps["upper"].restated == [0, 1, 2, 5]
    assert steps["reduced"].restated == [0, 1]


@pytest.mark.parametrize("row", [0, 1])
@pytest.mark.parametrize(("name", "per_radian"), [("omega", 1), ("frequency", 1 / (2 * np.pi))])
def test_a_mode_from_a_wrong_frequency_by_either_row(row, name, per_radian):
    k1, k2 = 210e9 * 1200e-6 / 0.3, 210e9 * 900e-6 / 0.4
    m1, m2 = 7800 * 1200e-6 * 0.3, 7800 * 900e-6 * 0.4
    K = np.array([[k1 + k2, -k2], [-k2, k2]])
    M = np.array([[2 * (m1 + m2), m2], [m2, 2 * m2]]) / 6
    omega = np.array([14700.0, 36100.0])
    first, second = (K - omega[0] ** 2 * M)[row]
    answers = {name: omega * per_radian, "mode1": [0, 1, -first / second]}
    assert full_marks("stepped-bar-modes", **answers) == [False, True]
    assert full_marks("stepped-bar-modes", **answers | {"mode1": [0, 1, 9]}) == [False, False]


def test_the_stresses_in_a_shaft_from_wrong_reactions():
    torques = np.array([1.1e6, 0.7e6])
    stresses = 16 * torques / (np.pi * np.array([50.0, 40.0]) ** 3)
    answers = {"reactions": "[-1100, -700] N*m", "stress": stresses}
    assert full_marks("stepped-shaft", **answers) == [False, True]


def test_the_moments_in_a_beam_from_wrong_reactions():
    # The beam carries 5 kN at 6 m of its 8 m. The sagging moment is worked from the left end.
    force, moment = 900, 2100
    moments = [-moment, 6 * force - moment, 6 * force - moment, 8 * force - moment - 2 * 5000]
    answers = {"reactions": [force, moment, 5000 - force, moments[-1]], "moments": moments}
    assert full_marks("fixed-beam-point-load", **answers) == [False, True]


def test_a_stress_through_a_wrong_element_matrix():
    # The two elements have areas of 700 and 500 mm², and are 150 mm long.
    u = np.array([0, 0.0173, 0.0291])
    stress = np.array([612345, 200e3 * 500 / 150]) * np.diff(u) / [700, 500]
    assert full_marks("tapered-plate", ke1=612345 * PAIR, u=u, stress=stress)[-1]


def test_the_reactions_of_a_truss_from_wrong_stresses():
    key = key_of("spring-truss").pinned({"stress": np.array([[80e6, -30e6]])})
    # Bar 1 pulls on its support at 135°, and bar 2 pushes on its own at 180°. Each has 500 mm².
    expected = [-40e3 / np.sqrt(2), 40e3 / np.sqrt(2), 15e3, 0]
    assert_close(key.graph.steps["reactions"].routes[-1](key)[0, :4], expected)


def test_a_principal_direction_from_a_wrong_principal_stress():
    angle = np.degrees(np.arctan((131 - 91.4) / 36.2))
    answers = {"stress": [91.4, 21.7, 36.2], "principal": [131, -21], "principal_angle": angle}
    assert full_marks("cst-stress", **answers) == [False, False, True]
