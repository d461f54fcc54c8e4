"""Closed forms and laws for the methods, frames, shafts, fields and derivations."""

from itertools import product

import numpy as np
import pytest

import grader
from grader import GraderError
from grader.fem.shapes import SHAPES
from tests.helpers import ENGINES, assert_close, assert_printable, problem_file, solved

ENDS = {"domain": [0, 1], "conditions": ["y(0) = 0", "y(1) = 0"]}


@pytest.fixture
def solve(tmp_path):
    manual = {"id": "why", "manual": True, "prompt": "Why?", "explanation": "Because."}
    return lambda analysis, **model: solved(problem_file(tmp_path, analysis, model, [manual], units="none"))


def grid(count, size=1.0):
    places = np.linspace(0, size, count + 1).tolist()
    first = [row * (count + 1) + column + 1 for row, column in product(range(count), repeat=2)]
    return {
        "nodes": [[x, y] for y in places for x in places],
        "elements": [{"nodes": [node, node + 1, node + count + 2, node + count + 1]} for node in first],
    }


@pytest.mark.parametrize("method", ["galerkin", "collocation", "subdomain", "least-squares"])
def test_every_method_finds_a_solution_that_its_trial_function_holds(solve, method):
    found = solve(
        "weighted-residuals",
        equation="y'' = 6*x",
        trial="c1*x*(x - 1) + c2*x^2*(x - 1)",
        method=method,
        **ENDS,
    )
    assert_close(found["coefficients"], [1, 1])


def test_galerkin_leaves_a_slope_to_the_weak_form(solve):
    model = {
        "domain": [0, 1],
        "conditions": ["y(0) = 0", "y'(1) = 3"],
        "trial": "c1*x + c2*x^2",
        "method": "galerkin",
    }
    assert_close(solve("weighted-residuals", equation="-y'' = 2", **model)["coefficients"], [5, -1])


def test_ritz_is_exact_for_a_cubic_cantilever_and_otherwise_too_stiff(solve):
    model = {"length": 2, "E": 3, "I": 5, "supports": [{"x": 0}], "loads": [{"x": 2, "force": 9}], "at": 2}
    assert_close(solve("ritz", trial="a1*x^2 + a2*x^3", **model)["deflection"], 9 * 8 / 45)
    assert_close(solve("ritz", trial="a1*x^2", **model)["deflection"], 9 * 8 / 60)


@pytest.mark.parametrize("points", [1, 2, 3, 4, 5])
def test_a_gauss_rule_is_exact_up_to_its_degree(solve, points):
    exact, beyond = (
        solve("quadrature", integrand=f"x^{power}", x=[0, 2], points=points)
        for power in (2 * points - 1, 2 * points)
    )
    assert_close(exact["integral"], 4**points / (2 * points))
    assert beyond["integral"] < beyond["exact"] * (1 - 1e-7)


def test_elimination_and_bandwidth(solve):
    matrix = [[4, -2, 0], [-2, 6, -3], [0, -3, 5]]
    found = solve("elimination", matrix=matrix, right=[1, 2, 3])
    assert_close(np.dot(matrix, found["solution"]), [1, 2, 3])
    assert_close([found["determinant"], found["half_bandwidth"]], [64, 2])
    assert solve("bandwidth", elements=[[1, 2, 5], [2, 3, 7]], freedoms=2)["half_bandwidth"] == 12


def test_integrals_over_a_triangle_follow_the_factorial_formula(solve):
    nodes = [[1, 1], [1, 5], [4, 2]]
    assert_close(
        solve("interpolation", element="triangle3", nodes=nodes, integrand="N1*N2^2*N3")["integral"],
        12 * 2 / 720,
    )
    assert_close(solve("interpolation", element="triangle6", nodes=nodes, integrand="x")["integral"], 6 * 2)


@pytest.mark.parametrize("kind", [kind for kind in SHAPES if kind != "hermite"])
def test_any_element_reproduces_a_linear_field(solve, kind):
    nodes = 3 * SHAPES[kind].nodes + 0.2 * SHAPES[kind].nodes[:, ::-1] ** 2
    slope, point = np.array([2, -5])[: nodes.shape[1]], [0.7, 0.9][: nodes.shape[1]]
    found = solve(
        "interpolation", element=kind, nodes=nodes.tolist(), values=(nodes @ slope).tolist(), point=point
    )
    assert_close(found["value"], slope @ point)
    assert_close(found["gradient"], slope)


def test_the_hermite_element_reproduces_a_cubic(solve):
    found = solve("interpolation", element="hermite", nodes=[1, 4], values=[1, 3, 64, 48], point=2)
    assert_close([found["value"], found["gradient"]], [8, 12])


def test_a_square_shaft_approaches_saint_venant(solve):
    outline = [node + 1 for node in range(81) if node % 9 == 8 or node > 71]
    assert_close(solve("torsion", outline=outline, copies=4, **grid(8, 0.5))["J"], 0.1406, rtol=5e-3)


def test_poisson_along_a_strip(solve):
    found = solve(
        "poisson",
        k=2,
        source=8,
        boundaries=[{"node": node, "value": 1} for node in (1, 4, 7)],
        edges=[{"nodes": nodes, "flux": 6} for nodes in ([3, 6], [6, 9])],
        **grid(2),
    )
    assert_close(found["u"][:3], [1, 4, 6])
    assert_close(found["reactions"].sum(), -14)


def test_a_hollow_shaft(solve):
    found = solve(
        "shaft", nodes=[0, 3], G=7, d=2, bore=1, m=4, supports=[{"node": 1}], loads=[{"node": 2, "torque": 5}]
    )
    assert_close(found["phi2"], (5 * 3 + 4 * 9 / 2) / (7 * np.pi * 15 / 32))


def test_a_load_inside_an_element_and_a_hinge(solve):
    clamps = [{"node": node, "type": "clamped"} for node in (1, 2)]
    fixed = solve("beam", nodes=[0, 4], E=1, I=2, c=0.5, P=-16, a=1, supports=clamps)
    assert_close(fixed["reactions"], [13.5, 9, 2.5, -3])
    assert_close(fixed["stress"], [-9 / 4, -3 / 4])
    propped = solve("beam", nodes=[0, 4], E=1, I=2, w=-2, hinge="end", supports=clamps)
    assert_close(propped["reactions"], [5, 4, 3, 0])
    assert_close(
        solve(
            "beam",
            nodes=[0, 3],
            E=1,
            I=1,
            w=[0, -2],
            supports=[{"node": node, "type": "pin"} for node in (1, 2)],
        )["greatest_moment"],
        2 / 3**0.5,
    )
    assert_close(propped["hinge_rotations"], 2 * 64 / (48 * 2))


def test_a_bar_under_a_rising_load_and_a_gap_that_stays_open(solve):
    found = solve(
        "bar", nodes=[0, 3], E=1, A=2, q=[0, 4], P=6, a=1, supports=[{"node": 1}, {"node": 2, "gap": 100}]
    )
    assert_close(found["u"], [0, (4 * 9 / 3 + 6) / 2])
    assert_close(found["reactions"], [-12, 0])


def test_a_sloping_cantilever(solve):
    model = {
        "nodes": [[0, 0], [3, 4]],
        "elements": [{"nodes": [1, 2], "wy": -2}],
        "supports": [{"node": 1, "type": "clamped"}],
    }
    found = solve("frame", E=1, A=1, I=1, **model)
    assert_close(found["reactions"], [0, 10, 15])
    assert_close(found["theta2"], -1.2 * 125 / 6)


@pytest.mark.parametrize("coordinates", ["natural", "unit", "plain", "centred"])
@pytest.mark.parametrize(
    ("topic", "answers"),
    [
        ("line4", {"fe": "qL/8 [1 3 3 1]"}),
        ("hermite", {"ke": "EI/L^3 [12 6L -12 6L; 6L 4L^2 -6L 2L^2; -12 -6L 12 -6L; 6L 2L^2 -6L 4L^2]"}),
        ("triangle6", {"fe": "qA/3 [0 0 0 1 1 1]"}),
        ("quad4", {"me": "ρtA/36 [4 2 1 2; 2 4 2 1; 1 2 4 2; 2 1 2 4]"}),
        ("quad9", {"fe": "qA/36 [1 1 1 1 4 4 4 4 16]"}),
    ],
)
def test_element_matrices_do_not_depend_on_the_coordinates(tmp_path, topic, coordinates, answers):
    path = problem_file(tmp_path, "derivation", {"topic": topic, "coordinates": coordinates}, list(answers))
    assert [each.verdict for each in grader.mark(path, answers).values()] == ["correct"]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("topic", [*SHAPES, "weak-form-beam"])
def test_every_element_prints(tmp_path, topic, engine):
    model = {"topic": topic, "coordinates": "plain" if engine == "typst" else "natural"}
    path = problem_file(tmp_path, "derivation", model, ["N" if topic in SHAPES else "boundary"])
    grader.solve(path, pdf=tmp_path / "sheet.pdf", engine=engine)
    assert_printable(tmp_path / "sheet.pdf")


@pytest.mark.parametrize(
    ("answer", "verdict"),
    [("a u' w' + c u w", "correct"), ("a*(dw/dx)*(du/dx) + c*w*u", "correct"), ("a w u' + c w u", "wrong")],
)
def test_a_weak_form_is_typed_with_primes(answer, verdict):
    assert grader.mark("derive-weak-form", {"bilinear": answer})["bilinear"].verdict == verdict


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"equation": "y'' = y^2"}, "must be linear"),
        ({"equation": "y'' = (1 + x)^99"}, "over the limit"),
        ({"equation": "y'' = ((1 + x + sin(x) + cos(x) + exp(x))^12)^12"}, "over the limit"),
        ({"equation": "y'' = __import__('os')"}, "not an expression|not a parameter"),
        ({"trial": "c1*x"}, "does not meet y\\(1\\) = 0"),
        ({"trial": "c1*x*(x - 1) + c2*x*(1 - x)"}, "cannot be told apart"),
        ({"conditions": ["y(0) = 0"]}, "order 2 takes as many"),
    ],
)
def test_unsound_equations_are_refused(solve, change, complaint):
    model = {"equation": "y'' = x", "trial": "c1*x*(x - 1)", "method": "galerkin"} | ENDS | change
    with pytest.raises(GraderError, match=rf"problem\.toml: .*(?:{complaint})"):
        solve("weighted-residuals", **model)
