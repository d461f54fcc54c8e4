"""Sound results obey the laws that the families declare, and impossible ones break them."""

import numpy as np
import pytest

from grader.graph.conversion import conversion
from tests.helpers import NUMERIC
from tests.marking.scripts import PAIR, all_steps, key_of


def broken(step, key, answer):
    return [law.sentence for law in step.laws if not law.holds(key, answer).all()]


def to_three_figures(step, value, whole):
    unit = conversion(step, step.unit)
    shown = unit.from_si(value.reshape(1, -1))
    place = 10 ** (np.floor(np.log10(np.abs(np.where(shown == 0, 1, shown)))) - 2)
    return unit.to_si(whole(shown / place * (1 + 1e-12)) * place).reshape(value.shape)


def test_every_key_in_the_library_obeys_its_laws():
    steps = [entry for entry in all_steps() if entry[0].partition(":")[0] in NUMERIC]
    assert sum(len(step.laws) for _, step, _ in steps) > 300
    assert [where for where, step, key in steps if broken(step, key, key[step.name])] == []


@pytest.mark.parametrize("whole", [np.round, np.trunc])
def test_three_figures_break_no_law_that_the_key_obeys(whole):
    failed = [
        where
        for where, step, key in all_steps()
        if step.laws
        and broken(step, key, to_three_figures(step, key[step.name], whole))
        != broken(step, key, key[step.name])
    ]
    assert failed == []


def test_a_support_that_is_applied_by_clearing_its_row_breaks_no_law():
    key = key_of("composite-wall")
    assert broken(key.graph.steps["K"], key, np.array([[[1, 0, 0], [-2, 7, -5], [0, -5, 40]]])) == []


CELSIUS = 273.15
# Each answer is in SI, or is a change to the key.
IMPOSSIBLE = [
    ("tapered-plate", "ke1", [[9e8, -9e8], [-8e8, 9e8]], "stiffness matrix is symmetric"),
    ("tapered-plate", "ke1", -9e8 * PAIR, "no negative entry"),
    ("tapered-plate", "ke1", [[9e8, 9e8], [9e8, 9e8]], "rigid-body"),
    ("tapered-plate", "areas", [7e-4, -5e-4], "area cannot"),
    ("tapered-plate", "fe1", lambda load: 2 * load, "same resultant"),
    ("tapered-plate", "u", [0, -1e-5, -1e-5], "against the loads"),
    ("spring-truss", "v1", 0.003, "only load"),
    ("spring-truss", "ke1", lambda k: k * np.where(np.indices((4, 4)).sum(axis=0) % 2, -1, 1), "rigid-body"),
    ("spring-truss", "lengths", [5, -10], "length cannot"),
    ("fixed-beam-point-load", "ke1", lambda k: k * (1 + np.diag([0, 1, 0, 1])), "rigid-body"),
    ("fixed-beam-point-load", "reactions", [2500, 0, 2500, 0], "do not balance"),
    ("stepped-shaft", "reactions", [1571, 429], "do not balance"),
    ("portal-frame", "reactions", lambda reactions: reactions * [1, 1, 0, 1, 1, 0], "do not balance"),
    ("portal-frame", "T2", lambda T: 3 * T, "direction cosines"),
    ("portal-frame", "local2", np.abs, "rigid-body"),
    ("uniform-bar-modes", "me1", [[2, 1], [0.5, 2]], "mass matrix is symmetric"),
    ("uniform-bar-modes", "me1", lambda mass: mass / 0.75, "element's mass"),
    ("uniform-bar-modes", "omega", [-5000, 19000], "frequency cannot"),
    ("composite-wall", "ke1", [[2, -2], [-2, 37]], "uniform temperature"),
    ("composite-wall", "K", np.negative, "conductance matrix has no negative"),
    ("composite-wall", "T", np.array([1000, 300, 2]) + CELSIUS, "colder than the coldest"),
    ("pin-fin", "T2", 160 + CELSIUS, "hotter than the hottest"),
    ("composite-wall", "heat_flow", -1300, "from hot to cold"),
    ("plate-heat", "B1", np.abs, "no gradient"),
    ("plate-heat", "reactions", np.negative, "do not balance"),
    ("torsion-section", "psi", np.negative, "membrane"),
    ("general-equation", "ke1", [[2, -2], [-2, 3]], "sums to zero"),
    ("cst-stiffness", "area", -0.0027, "area cannot"),
    ("cst-stiffness", "B", np.abs, "strains nothing"),
    ("cst-stiffness", "D", lambda D: D * [[1, 2, 1], [1, 1, 1], [1, 1, 1]], "symmetric"),
    ("cst-thermal", "F", np.abs, "same resultant"),
    ("triangle-interpolation", "N", [0.4, 0.4, 0.4], "sum to one"),
    ("triangle-interpolation", "value", 80 + CELSIUS, "between the least"),
    ("quad-mapping", "detJ", -7e-4, "is positive"),
    ("gauss-quadrature", "points", [-0.577, 1.577], "between the limits"),
    ("gauss-elimination", "solution", [1, 2, 3], "do not satisfy"),
    ("ritz-beam", "coefficients", [-0.03, 0], "against its loads"),
    ("ritz-beam", "energy", 600, "cannot be positive"),
]


@pytest.mark.parametrize(("problem", "name", "answer", "words"), IMPOSSIBLE)
def test_an_impossible_answer_is_told_why(problem, name, answer, words):
    key = key_of(problem)
    planted = answer(key[name]) if callable(answer) else np.array([answer], dtype=float)
    assert words in broken(key.graph.steps[name], key, planted)[0]


def test_a_plate_that_generates_heat_may_be_hotter_than_its_edges():
    key = key_of("plate-heat")
    assert broken(key.graph.steps["T"], key, key["T"] + 500) == []
