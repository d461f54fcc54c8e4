"""Random models, solved by us from a problem file and by calfem-python."""

import calfem.core as cfc
import numpy as np
import pytest

from tests.helpers import assert_close, problem_file, solved

E = 2e11


@pytest.fixture(params=range(4))
def random(request):
    return np.random.default_rng(request.param)


def some(random, low, high, size=None):
    return np.round(random.uniform(low, high, size), 6)


def points(xy):
    return [[f"{x} m", f"{y} m"] for x, y in xy]


def test_bars_and_springs_with_a_prescribed_displacement(tmp_path, random):
    x, A, q = (
        some(random, 0.2, 1, 6).cumsum().round(6),
        some(random, 1e-4, 9e-4, 5),
        some(random, -900, 900, 5),
    )
    elements = [{"nodes": [e + 1, e + 2], "A": f"{A[e]} m^2", "q": f"{q[e]} N/m"} for e in range(5)]
    model = {
        "nodes": [f"{each} m" for each in x],
        "E": f"{E} Pa",
        "elements": [*elements, {"nodes": [2, 5], "k": "3e7 N/m"}],
        "supports": [{"node": 1}, {"node": 6, "displacement": "0.1 mm"}],
        "loads": [{"node": 3, "force": "-5 kN"}],
    }
    ours = solved(problem_file(tmp_path, "bar", model))
    K, F = np.zeros((6, 6)), np.zeros((6, 1))
    for e in range(5):
        ke, fe = cfc.bar1e(x[e : e + 2], [E, A[e]], [q[e]])
        cfc.assem(np.array([e + 1, e + 2]), K, ke, F, fe)
    cfc.assem(np.array([2, 5]), K, cfc.spring1e(3e7))
    F[2] -= 5000
    u, R = map(np.ravel, map(np.asarray, cfc.solveq(K, F, np.array([1, 6]), np.array([0, 1e-4]))))
    assert_close(ours["u"], u)
    assert_close(ours["reactions"], R[[0, 5]])
    assert_close(ours["forces"], [*(E * A * np.diff(u) / np.diff(x)), 3e7 * (u[4] - u[1])])


def test_continuous_beam_with_a_spring(tmp_path, random):
    x, I, w = (
        some(random, 0.5, 2, 5).cumsum().round(6),
        some(random, 1e-5, 9e-5, 4),
        some(random, -9e3, 9e3, 4),
    )
    model = {
        "nodes": [f"{each} m" for each in x],
        "E": f"{E} Pa",
        "elements": [{"nodes": [e + 1, e + 2], "I": f"{I[e]} m^4", "w": f"{w[e]} N/m"} for e in range(4)],
        "supports": [{"node": 1, "type": "clamped"}, {"node": 3, "type": "roller", "v": "-2 mm"}],
        "springs": [{"node": 5, "k": "4e5 N/m", "k_theta": "2e5 N*m"}],
        "loads": [{"node": 2, "force": "-8 kN"}, {"node": 4, "moment": "3 kN*m"}],
    }
    ours = solved(problem_file(tmp_path, "beam", model))
    K, F = np.diag([0] * 8 + [4e5, 2e5]), np.zeros((10, 1))
    for e in range(4):
        ke, fe = cfc.beam1e(x[e : e + 2], [E, I[e]], [w[e]])
        cfc.assem(np.arange(2 * e + 1, 2 * e + 5), K, ke, F, fe)
    F[[2, 7], 0] += -8000, 3000
    u, R = map(np.ravel, map(np.asarray, cfc.solveq(K, F, np.array([1, 2, 5]), np.array([0, 0, -0.002]))))
    assert_close(ours["u"], u)
    assert_close(ours["reactions"], R[[0, 1, 4]])
    sections = [cfc.beam1s(x[e : e + 2], [E, I[e]], u[2 * e : 2 * e + 4], [w[e]]) for e in range(4)]
    assert_close(ours["moments"], [np.asarray(each)[:, 1] for each in sections])


def test_truss(tmp_path, random):
    xy = (np.array([[0, 0], [2, 0], [4, 0], [1, 2], [3, 2]]) + some(random, -0.4, 0.4, (5, 2))).round(6)
    bars = [(1, 2), (2, 3), (1, 4), (4, 2), (2, 5), (5, 3), (4, 5), (1, 5)]
    model = {
        "nodes": points(xy),
        "E": f"{E} Pa",
        "A": "5e-4 m^2",
        "elements": [{"nodes": bar} for bar in bars],
        "supports": [{"node": 1}, {"node": 3, "fix": "y"}],
        "loads": [{"node": 4, "fx": "3 kN", "fy": "-9 kN"}],
    }
    ours = solved(problem_file(tmp_path, "truss", model))
    K, F = np.zeros((10, 10)), np.zeros((10, 1))
    edof = np.array([[2 * i - 1, 2 * i, 2 * j - 1, 2 * j] for i, j in bars])
    ends = xy[np.array(bars) - 1]
    for freedoms, corners in zip(edof, ends, strict=True):
        cfc.assem(freedoms, K, cfc.bar2e(*corners.T, [E, 5e-4]))
    F[6:8, 0] = 3000, -9000
    u = np.asarray(cfc.solveq(K, F, np.array([1, 2, 6]))[0]).ravel()
    forces = [
        np.ravel(cfc.bar2s(*corners.T, [E, 5e-4], u[freedoms - 1]))[0]
        for freedoms, corners in zip(edof, ends, strict=True)
    ]
    assert_close(ours["u"], u)
    assert_close(ours["forces"], forces)


@pytest.mark.parametrize("plane", ["stress", "strain"])
@pytest.mark.parametrize("way", [1, -1], ids=["anticlockwise", "clockwise"])
def test_triangles_under_their_own_weight(tmp_path, random, plane, way):
    xy = (np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0.5, 0.5]]) + some(random, -0.15, 0.15, (5, 2))).round(6)
    triangles = [(1, 2, 5), (2, 3, 5), (3, 4, 5), (4, 1, 5)]
    model = {
        "nodes": points(xy),
        "elements": [{"nodes": nodes[::way]} for nodes in triangles],
        "plane": plane,
        "E": f"{E} Pa",
        "nu": 0.3,
        "t": "20 mm",
        "rho": "7800 kg/m^3",
        "gravity": "9.81 m/s^2",
        "supports": [{"node": 1}, {"node": 4, "fix": "x"}],
        "loads": [{"node": 3, "fx": "2 kN"}],
    }
    ours = solved(problem_file(tmp_path, "plane", model))
    kind = 1 if plane == "stress" else 2
    D, K, F = cfc.hooke(kind, E, 0.3), np.zeros((10, 10)), np.zeros((10, 1))
    edof = np.array([[2 * node - 1 + axis for node in nodes for axis in (0, 1)] for nodes in triangles])
    for freedoms, corners in zip(edof, xy[np.array(triangles) - 1], strict=True):
        ke, fe = cfc.plante(*corners.T, [kind, 0.02], D, [0, -7800 * 9.81])
        cfc.assem(freedoms, K, ke, F, fe)
    F[4] += 2000
    u = np.asarray(cfc.solveq(K, F, np.array([1, 2, 7]))[0]).ravel()
    assert_close(ours["K"], K)
    assert_close(ours["u"], u)
    stress = np.ravel(cfc.plants(*xy[[1, 2, 4]].T, [kind, 0.02], D, u[edof[1] - 1])[0])
    assert_close(ours["stress2"], stress[[0, 1, -1]])
    tensor = [[stress[0], stress[-1]], [stress[-1], stress[1]]]
    assert_close(ours["principal2"], np.linalg.eigvalsh(tensor)[::-1])
    direction = np.array([np.cos(ours["principal_angle2"]), np.sin(ours["principal_angle2"])])
    assert_close(tensor @ direction, ours["principal2"][0] * direction)
