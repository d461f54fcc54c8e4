"""The keys of the library's commonest questions, against what needs no finite elements or another solver."""

import calfem.core as calfem
import numpy as np
import pytest

import grader
from grader.specs.problem import load_problem
from tests.helpers import assert_close


@pytest.fixture(params=[None, "a", "b"])
def worked(request):
    """Solve a problem at its textbook values or at drawn ones. The values and the key are in SI."""

    def work(name):
        solution = grader.solve(name, seed=request.param)
        parameters = load_problem(name, []).parameters
        given = {key: parameters[key].read(text, False) for key, text in solution.parameters.items()}
        si = {key: parameters[key].to_si(np.array([value]), False)[0] for key, value in given.items()}
        return si, {key: np.array(quantity.si) for key, quantity in solution.quantities.items()}

    return work


def test_springs_in_series_and_in_parallel(worked):
    v, key = worked("spring-assembly")
    left = 1 / (1 / v["k1"] + 1 / (v["k2"] + v["k3"]))
    u3 = v["P"] / (left + v["k4"])
    shares = np.array([v["k2"], v["k3"]]) / (v["k2"] + v["k3"])
    assert_close(key["u"], [0, left * u3 / v["k1"], u3, 0])
    assert_close(key["forces"], [left * u3, *(left * u3 * shares), -v["k4"] * u3])


def test_a_heated_bar_keeps_its_length(worked):
    v, key = worked("bar-between-walls")
    first, second = (v[f"L{n}"] / (v[f"E{n}"] * v[f"A{n}"]) for n in "12")
    growth = v["dT"] * (v["alpha1"] * v["L1"] + v["alpha2"] * v["L2"])
    left = -(growth + v["P"] * second) / (first + second)
    assert_close(key["stress"], [left / v["A1"], (left + v["P"]) / v["A2"]])


def test_the_wall_pushes_back_what_passes_the_gap(worked):
    v, key = worked("bar-with-gap")
    wall = (v["P"] * v["L1"] - v["Delta"] * v["E"] * v["A"]) / (v["L1"] + v["L2"])
    assert wall > 0
    assert_close(key["reactions"], [wall - v["P"], -wall])


def test_the_bracket_by_joints_and_by_virtual_work(worked):
    v, key = worked("bracket-truss")
    a, h = v["a"], v["h"]
    diagonal = np.hypot(a, h)
    per_load = np.array([-a / h, diagonal / h, 0, -1])
    forces = v["P"] * per_load + [0, 0, v["Q"], 0]
    assert_close(key["forces"], forces)
    assert_close(key["v4"], -(forces * per_load) @ [a, diagonal, a, h] / v["EA"])
    assert_close(key["K_5_6"], -v["EA"] * a * h / diagonal**3)


def test_the_continuous_beam_by_moment_distribution(worked):
    v, key = worked("continuous-beam")
    L1, L2, w = v["L1"], v["L2"], v["w"]
    hogging = w * L2**2 / 8 * (4 / L1) / (4 / L1 + 3 / L2)
    first, last = -1.5 * hogging / L1, w * L2 / 2 - hogging / L2
    assert_close(key["theta2"], -hogging * L1 / (4 * v["EI"]))
    assert_close(key["reactions"], [first, -hogging / 2, w * L2 - first - last, last])


def test_the_plate_against_calfem(worked):
    v, key = worked("two-triangle-plate")
    points = np.array([[0, 0], [v["a"], 0], [v["a"], v["b"]], [0, v["b"]]])
    D = np.asarray(calfem.hooke(1, v["E"], v["nu"]))
    K = np.zeros((8, 8))
    for nodes in ([0, 1, 2], [0, 2, 3]):
        freedoms = [2 * node + axis for node in nodes for axis in (0, 1)]
        K[np.ix_(freedoms, freedoms)] += calfem.plante(*points[nodes].T, [1, v["t"]], D)
    u = np.zeros(8)
    u[2:6] = np.linalg.solve(K[2:6, 2:6], v["p"] * v["b"] * v["t"] / 2 * np.array([1, 0, 1, 0]))
    assert_close(key["u"], u)
    assert_close(key["K_3_3"], K[2, 2])
    assert_close(key["stress2_entry1"], D[0, 0] * u[4] / v["a"])


def test_the_mean_of_the_far_side_is_that_of_the_parabola(worked):
    v, key = worked("poisson-rectangle")
    assert_close(key["u"][1:3].mean(), v["u0"] + v["Q"] * v["a"] ** 2 / 2)


def test_the_band_of_a_strip(worked):
    v, key = worked("banded-storage")
    assert_close(key["stored"], 2 * 2 * (v["m"] + 1) * 8)
