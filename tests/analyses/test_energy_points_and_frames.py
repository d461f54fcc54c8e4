"""Potential energy, values inside an element and the modes of frames, against closed forms and calfem."""

import calfem.core as calfem
import numpy as np
import pytest
import scipy.linalg
import scipy.optimize

import grader
from grader import GraderError
from tests.calculator import redo
from tests.helpers import assert_close, problem_file, solved
from tests.sheets.test_working import printed, sheets

CLAMP = [{"node": 1, "type": "clamped"}]


def bare(folder, analysis, model, parts=("K",)):
    return problem_file(folder, analysis, model, parts, units="none")


def test_the_energy_is_the_least_that_a_search_finds():
    def energy(u):
        return 20 * u[0] ** 2 + 30 * (u[1] - u[0]) ** 2 + 40 * u[1] ** 2 - 300 * u[0] - 500 * u[1]

    least = scipy.optimize.minimize(energy, [0, 0])
    key = solved("springs-by-energy")
    assert_close(key["u"][1:] * 1000, least.x, 1e-5)
    assert_close(key["energy"] * 1000, least.fun)


def test_a_support_that_moves_stores_energy_with_no_load(tmp_path):
    model = {
        "method": "energy",
        "elements": [{"nodes": [1, 2], "k": 3}, {"nodes": [2, 3], "k": 6}],
        "supports": [{"node": 1}, {"node": 3, "displacement": 5}],
    }
    path = bare(tmp_path, "bar", model, ["K", "reactions", "energy"])
    assert_close(solved(path)["energy"], 2 * 5**2 / 2)
    (blocks,) = sheets(path, every_step=False)
    assert redo(blocks) >= 4
    assert "-U" not in printed(blocks)


def test_the_equations_are_the_derivatives_of_the_energy():
    (blocks,) = sheets("springs-by-energy", every_step=False)
    text = printed(blocks).replace(r"\,", "").replace(r"\left", "").replace(r"\right", "").replace(" ", "")
    assert r"{\partialu_{2}}=k_{1}(u_{2}-u_{1})-k_{2}(u_{3}-u_{2})-F_{2}=0" in text
    assert "Assembly" not in text


def test_the_energy_follows_through_and_is_diagnosed():
    u2 = 90 / 13
    stored = 20 * u2**2 + 30 * (5 - u2) ** 2 + 40 * 5**2
    answers = {"u2": str(u2), "u3": "5", "energy": str(stored - 300 * u2 - 500 * 5)}
    assert grader.mark("springs-by-energy", answers)["energy"].verdict == "carried"
    wrong = str(-1000 * solved("springs-by-energy")["energy"])
    assert grader.mark("springs-by-energy", {"energy": wrong})["energy"].diagnosis in ("left-out", "sign")


@pytest.mark.parametrize("order", [{"nodes": [1, 2, 3]}, {"nodes": [1, 3, 2], "middle": "last"}])
def test_a_quadratic_bar_under_a_uniform_load_is_exact_inside(tmp_path, order):
    model = {
        "nodes": [1, 3, 5],
        "elements": [order],
        "E": 10,
        "A": 2,
        "q": 3,
        "supports": [{"node": 1}],
        "at": 2,
    }
    key = solved(bare(tmp_path, "bar", model))
    assert_close(key["u_at"], 3 * (4 * 1 - 1 / 2) / 20)
    assert_close(key["stress_at"], 3 * (4 - 1) / 2)


@pytest.mark.parametrize(("at", "twist"), [(0.5, 0.5 * 6 / 2), (2.5, 6 / 2 + 1.5 * 6 / 3)])
def test_the_point_finds_its_element_in_a_shaft(tmp_path, at, twist):
    model = {
        "nodes": [0, 1, 3],
        "elements": [{"nodes": [1, 2], "GJ": 2}, {"nodes": [2, 3], "GJ": 3}],
        "supports": [{"node": 1}],
        "loads": [{"node": 3, "torque": 6}],
        "at": at,
    }
    assert_close(solved(bare(tmp_path, "shaft", model))["phi_at"], twist)


def cantilever(folder, **more):
    model = {"nodes": [0, 2, 5], "EI": 700, "supports": CLAMP, "loads": [{"node": 3, "force": 6}], "at": 3}
    return bare(folder, "beam", model | more, ["u", "v_at"])


def test_a_cantilever_is_exact_inside(tmp_path):
    key = solved(cantilever(tmp_path))
    assert_close(key["v_at"], 6 * 3**2 * (3 * 5 - 3) / (6 * 700))
    assert_close(key["theta_at"], 6 * 3 * (2 * 5 - 3) / (2 * 700))
    assert_close(key["moment_at"], 6 * (5 - 3))


def test_a_hinged_element_turns_by_itself(tmp_path):
    elements = [{"nodes": [1, 2]}, {"nodes": [2, 3], "hinge": "start"}]
    supports = [*CLAMP, {"node": 3, "type": "roller"}]
    key = solved(cantilever(tmp_path, elements=elements, supports=supports, loads=[{"node": 2, "force": 6}]))
    assert_close(key["v_at"], 2 / 3 * 6 * 2**3 / (3 * 700))


def test_a_value_inside_follows_through_and_is_diagnosed(tmp_path):
    path = cantilever(tmp_path)
    u = solved(path)["u"]
    straight = grader.mark(path, {"v_at": str((2 * u[2] + u[4]) / 3)})["v_at"]
    assert "straight line" in straight.feedback
    # The parabola 0.0123 x² is among the cubics, so interpolation returns it.
    answers = {"u": str([0, 0, 0.0492, 0.0492, 0.3075, 0.123]), "v_at": "0.1107"}
    assert grader.mark(path, answers)["v_at"].verdict == "carried"


@pytest.mark.parametrize("at", [2, 6])
def test_a_point_at_a_node_or_outside_is_refused(tmp_path, at):
    with pytest.raises(GraderError, match="must lie between the ends"):
        grader.solve(cantilever(tmp_path, at=at))


def test_equivalent_loads_need_no_supports(tmp_path):
    model = {"solve": "matrices", "nodes": [0, 6], "EI": 1, "w": [0, -10], "P": -27, "a": 2}
    triangle = -10 * np.array([3 * 6 / 20, 6**2 / 30, 7 * 6 / 20, -(6**2) / 20])
    point = -27 * np.array([4**2 * 10 / 6**3, 2 * 4**2 / 6**2, 2**2 * 14 / 6**3, -(2**2) * 4 / 6**2])
    assert_close(solved(bare(tmp_path, "beam", model, ["F"]))["F"], triangle + point)


def test_the_modes_of_a_sloping_frame_agree_with_calfem(tmp_path):
    x = np.array([[0.0, 0], [1, 2], [4, 3]])
    model = {"solve": "modes", "nodes": x.tolist(), "elements": [[1, 2], [3, 2]], "supports": CLAMP}
    key = solved(bare(tmp_path, "frame", model | {"E": 900, "A": 2, "I": 0.3, "rho": 5}))
    K, M = np.zeros((2, 9, 9))
    for start in (0, 1):
        k, m = calfem.beam2de(*x[start : start + 2].T, [900, 2, 0.3, 10])[:2]
        K[3 * start : 3 * start + 6, 3 * start : 3 * start + 6] += k
        M[3 * start : 3 * start + 6, 3 * start : 3 * start + 6] += m
    assert_close(key["M"], M)
    assert_close(key["eigenvalues"], scipy.linalg.eigh(K[3:, 3:], M[3:, 3:])[0])


def test_a_lumped_column_sways_and_bounces_as_two_oscillators(tmp_path):
    model = {"solve": "modes", "mass": "lumped", "nodes": [[0, 0], [0, 4]], "elements": [[1, 2]]}
    model |= {"E": 900, "A": 2, "I": 0.3, "rho": 5, "supports": CLAMP, "masses": [{"node": 2, "mass": 7}]}
    key = solved(bare(tmp_path, "frame", model))
    assert_close(key["eigenvalues"], np.array([3 * 900 * 0.3 / 4**3, 900 * 2 / 4]) / (20 + 7))


def test_a_frames_mass_that_was_not_turned_is_diagnosed():
    own = grader.solve("frame-modes").quantities["local_mass1"]
    assert "not turned" in grader.mark("frame-modes", {"me1": str(own.value)})["me1"].feedback


def test_an_authors_own_energy_keeps_its_meaning(tmp_path):
    model = {"elements": [{"nodes": [1, 2], "k": 4}], "supports": [{"node": 1}]}
    model["loads"] = [{"node": 2, "force": 8}]
    steps = [
        {"name": "energy", "title": "stored energy", "formula": "4*u2^2/2"},
        {"name": "strain_energy", "title": "twice that", "formula": "2*energy"},
    ]
    path = problem_file(tmp_path, "bar", model, ["energy", "strain_energy"], units="none", steps=steps)
    key = solved(path)
    assert_close([key["energy"], key["strain_energy"]], [8, 16])


def test_the_equations_of_springs_come_from_their_energy_in_symbols(tmp_path):
    model = {"method": "energy", "elements": [{"nodes": [1, 2], "k": "k1"}, {"nodes": [2, 3], "k": "k2"}]}
    model |= {"supports": [{"node": 1}], "loads": [{"node": 3, "force": "P"}]}
    path = problem_file(tmp_path, "bar", model, ["K", "u3"], symbols=["P", "k1", "k2"])
    (blocks,) = sheets(path, every_step=False)
    text = printed(blocks).replace(r"\,", "").replace(" ", "")
    assert r"\frac{k_{2}}{2}(u_{3}-u_{2})^2-Pu_{3}" in text
    assert r"{\partialu_{3}}=-k_{2}u_{2}+k_{2}u_{3}-P" in text
    assert grader.mark(path, {"u3": "P/k1 + P/k2"})["u3"].verdict == "correct"
