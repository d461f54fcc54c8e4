"""Robin edges, linear loads, spin and points inside elements, against closed forms and fine quadrature."""

import math

import numpy as np
import pytest
from scipy.integrate import dblquad, quad

import grader
from grader import GraderError
from tests.helpers import assert_close, matlab, problem_file, solved

RECTANGLE = [[0, 0], [4, 0], [4, 2], [0, 2]]
RING = {"nodes": [[1, 0], [3, 0], [3, 2]], "elements": [[1, 2, 3]], "E": 100, "nu": 0.3, "solve": "matrices"}


def bare(folder, analysis, model, *parts):
    return problem_file(folder, analysis, model, parts, units="none")


@pytest.mark.parametrize("right", [[{"nodes": [2, 3, 6, 5]}], [{"nodes": [2, 3, 6]}, {"nodes": [2, 6, 5]}]])
def test_two_materials_and_a_robin_edge_are_resistances_in_series(tmp_path, right):
    model = {
        "nodes": [[0, 0], [1, 0], [3, 0], [0, 2], [1, 2], [3, 2]],
        "elements": [{"nodes": [1, 2, 5, 4], "k": 2}, *(each | {"k": 5} for each in right)],
        "edges": [{"nodes": [1, 4], "flux": 30}, {"nodes": [3, 6], "h": 3, "u_inf": -7}],
        "point": {"element": 2, "at": [2.5, 0.5]},
    }
    found = solved(bare(tmp_path, "poisson", model, "u"))
    surface = -7 + 30 / 3
    joint = surface + 30 * 2 / 5
    assert_close(found["u"], [joint + 30 / 2, joint, surface] * 2)
    assert_close(found["value"], surface + 30 * 0.5 / 5)


def test_linear_fluxes_give_a_bilinear_field_exactly(tmp_path):
    model = {
        "nodes": RECTANGLE,
        "elements": [[1, 2, 3, 4]],
        "boundaries": [{"nodes": [1, 2, 4], "value": 0}],
        "edges": [{"nodes": [2, 3], "flux": [0, 2]}, {"nodes": [3, 4], "flux": [4, 0]}],
        "point": {"at": [3, 0.5]},
    }
    found = solved(bare(tmp_path, "poisson", model, "u"))
    assert_close(found["u"], [x * y for x, y in RECTANGLE])
    assert_close(found["value"], 3 * 0.5)


def test_a_linear_pressure_on_a_ring_is_shared_by_its_shape_functions(tmp_path):
    model = RING | {"edges": [{"nodes": [1, 2], "pressure": [5, -2]}]}
    shares = [
        quad(lambda s, node=node: 2 * math.pi * (1 + 2 * s) * (5 - 7 * s) * (1 - s, s)[node] * 2, 0, 1)[0]
        for node in (0, 1)
    ]
    assert_close(solved(bare(tmp_path, "axisymmetric", model, "F"))["F"], [0, shares[0], 0, shares[1], 0, 0])


def test_the_loads_of_a_spinning_ring(tmp_path):
    model = RING | {"rho": 2, "spin": 3}
    third = 2 * math.pi * (7 / 3) * 2 * (2 * 9 * 7 / 3) / 3
    assert_close(solved(bare(tmp_path, "axisymmetric", model, "F"))["F"], [third, 0] * 3)
    functions = [lambda z, r: (3 - r) / 2, lambda z, r: (r - 1 - z) / 2, lambda z, r: z / 2]
    exact = [
        dblquad(lambda z, r, N=N: 2 * math.pi * 18 * r**2 * N(z, r), 1, 3, 0, lambda r: r - 1)[0]
        for N in functions
    ]
    found = solved(bare(tmp_path, "axisymmetric", model | {"varying": "integrated"}, "F"))
    assert_close(found["F"][0::2], exact)


def test_a_speed_in_rpm_is_never_taken_for_radians(tmp_path):
    def loads(spin):
        nodes = [[f"{value} m" for value in node] for node in RING["nodes"]]
        model = RING | {"nodes": nodes, "E": "200 GPa", "rho": "7800 kg/m^3", "spin": spin}
        return solved(problem_file(tmp_path, "axisymmetric", model, ["F"], parameters={"N": "600 rpm"}))["F"]

    assert_close(loads("2*pi*N"), loads(f"{20 * math.pi} rad/s"))
    with pytest.raises(GraderError, match=r"2\*pi\*N"):
        loads("N")


def test_a_linear_displacement_is_interpolated_exactly_in_a_skew_element(tmp_path):
    nodes = [[0, 0], [4, 1], [5, 4], [1, 2]]
    model = {
        "solve": "stress",
        "plane": "stress",
        "E": 100,
        "nu": 0.3,
        "nodes": nodes,
        "elements": [[1, 2, 3, 4]],
        "displacements": [[x + 2 * y, 1 - y] for x, y in nodes],
        "point": {"at": [3, 2.2]},
    }
    assert_close(solved(bare(tmp_path, "plane", model, "displacement"))["displacement"], [7.4, -1.2])
    with pytest.raises(GraderError, match="outside element 1"):
        solved(bare(tmp_path, "plane", model | {"point": {"at": [1, 3]}}, "displacement"))


@pytest.mark.parametrize("known", [{"x": 3.3, "N1": 0.3}, {"y": 4.2, "N3": 0.5}, {"N1": 0.3, "N2": 0.2}])
def test_a_point_is_found_from_its_shape_functions(tmp_path, known):
    model = {"element": "triangle3", "nodes": [[1, 2], [5, 3], [4, 6]], "known": known}
    found = solved(bare(tmp_path, "interpolation", model, "N"))
    assert_close(found["N"], [0.3, 0.2, 0.5])
    assert_close(found["point"], [3.3, 4.2])


def test_facts_that_place_no_point_are_refused(tmp_path):
    model = {"element": "triangle3", "nodes": [[1, 2], [5, 3], [5, 6]], "known": {"x": 3, "N1": 0.5}}
    with pytest.raises(GraderError, match="Give the other one"):
        solved(bare(tmp_path, "interpolation", model, "N"))


@pytest.mark.parametrize(
    ("problem", "step", "answer", "cause"),
    [
        ("dam-triangle", "F", matlab([1440, 0, 0, 0, 1440, 0], "kN"), "load-shares"),
        ("poisson-convection", "edge_load2", "[90, 90]", "load-shares"),
        ("triangle-point", "N", "[0.25, 0.45455, 0.29545]", "other-order"),
    ],
)
def test_a_classic_mistake_is_named(problem, step, answer, cause):
    assert cause in str(grader.mark(problem, {step: answer})[step])


def test_the_value_at_a_point_follows_from_wrong_nodal_values():
    key = solved("poisson-convection")
    u = key["u"] + [0, 9, 4, 0]
    marks = grader.mark("poisson-convection", {"u": matlab(u), "value": f"{np.dot(key['N'], u[:3]):.5g}"})
    assert marks["value"].verdict == "carried"
