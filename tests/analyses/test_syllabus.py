"""Worked problems of a first course, each written as an author would."""

import numpy as np
import pytest

import grader
from tests.helpers import assert_close, cases, problem_file, solved

SYLLABUS = cases("syllabus-cases")
EXAMPLES = {each["id"]: each["values"] for each in SYLLABUS["examples"]}


@pytest.fixture
def solve(tmp_path):
    def run(analysis, units="none", **model):
        manual = {"id": "why", "manual": True, "prompt": "Why?", "explanation": "Because."}
        path = problem_file(tmp_path, analysis, model, [manual], units=units)
        return {name: each.value for name, each in grader.solve(path).quantities.items()}

    return run


def cells(*nodes, **shared):
    return [{"nodes": list(map(int, str(each))), **shared} for each in nodes]


def assert_all(example, found, **steps):
    """Each keyword is a value of the example, with the step that gives it."""
    for name, step in steps.items():
        assert_close(np.array(found[step] if isinstance(step, str) else step), EXAMPLES[example][name])


@pytest.mark.parametrize("case", SYLLABUS["library"], ids=lambda case: case["problem"])
def test_the_library(case):
    found = solved(case["problem"], case["parameters"])
    for step, expected in case["si"].items():
        assert_close(found[step], expected)


def test_galerkin_with_one_and_two_terms(solve):
    model = {
        "equation": "y'' - 10*x^2 = 5",
        "domain": [0, 1],
        "conditions": ["y(0) = 0", "y(1) = 0"],
        "method": "galerkin",
    }
    one, two = (
        solve("weighted-residuals", trial=trial, **model)
        for trial in ("c1*x*(x - 1)", "c1*x*(x - 1) + c2*x^2*(x - 1)")
    )
    assert_all(
        "wr-galerkin-1and2-terms", one, c_one_term="coefficients", y_half_one="value", y_half_exact="exact"
    )
    assert_all("wr-galerkin-1and2-terms", two, c_two_terms="coefficients", y_half_two="value")


@pytest.mark.parametrize("method", ["collocation", "subdomain", "least-squares", "galerkin"])
def test_four_methods(solve, method):
    model = {"equation": "y'' = 3*x + 4*y", "domain": [0, 1], "conditions": ["y(0) = 0", "y(1) = 1"]}
    c = solve("weighted-residuals", trial="x + c*x*(x - 1)", method=method, **model)["c"]
    assert_all("wr-four-methods-1-term", {}, **{method.replace("-", "_"): [1 - c, c]})


def test_a_varying_coefficient(solve):
    found = solve(
        "equation",
        equation="(x*y')' - 4*x = 0",
        conditions=["y(1) = 0", "y(2) = 0"],
        domain=[1, 2],
        elements=2,
    )
    assert_all(
        "ode-fem-variable-coefficient",
        found,
        fe=[found["fe1"], found["fe2"]],
        K="K",
        y2="y2",
        end_slopes="end_slopes",
    )


def test_a_bar_by_ritz(solve):
    model = {"supports": [{"x": 0}, {"x": 2}], "loads": [{"x": 1, "force": 2}], "trial": "a3*(x^2 - 2*x)"}
    found = solve("ritz", length=2, E=1, A=1, at=1, stress_at=0, **model)
    assert_all(
        "ritz-bar-point-load", found, a3="a3", u_mid="displacement", stress_at_0="stress", Pi_min="energy"
    )


@pytest.mark.parametrize("points", [1, 2, 3, 4])
def test_quadrature_along_a_line(solve, points):
    found = solve("quadrature", integrand="(x^2 - 1)/(x + 3)^2", x=[-1, 1], points=points)
    assert_all("gauss-1d-rational", found, exact="exact", **{f"n{points}": "integral"})


def test_quadrature_over_a_quadrilateral(solve):
    found = solve("quadrature", integrand="x^2*y + y^2", nodes=[[1.5, 1.5], [4, 3.5], [7, 7], [1.5, 5]])
    assert_all("gauss-2d-mapped-quad", found, I="integral", detJ_at_points="detJ", exact="exact")


def test_interpolation(solve):
    bar = solve(
        "interpolation", "lb, in", element="line2", nodes=[20, 36], values=["0.003 in", "-0.005 in"], point=24
    )
    assert_all("interp-bar", bar, xi="natural", N="N", u="value")
    triangle = solve(
        "interpolation", element="triangle3", nodes=[[1.5, 2], [7, 3.5], [4, 7]], point=[3.85, 4.8]
    )
    assert_all("interp-triangle", triangle, N="N", J="J", detJ="detJ")
    values = [f"{each} degC" for each in (20, 30, 40, 25)]
    quad = solve(
        "interpolation",
        "W, m, degC",
        element="quad4",
        nodes=[[1, 4], [4, 2], [5, 6], [2, 7]],
        values=values,
        point=[3, 4],
    )
    assert_all("interp-quad-inverse", quad, xi_eta="natural", N="N", T="value")


def test_conduction_with_a_source_and_a_flux(solve):
    model = {
        "nodes": [[0, 0], [2, 0.5], [0, 1], [2, 1]],
        "elements": cells(123, 243),
        "edges": cells(34, flux=-20),
    }
    found = solve(
        "heat2d",
        k=5,
        generation=6,
        boundaries=[{"node": node, "temperature": 0} for node in (1, 2, 3)],
        **model,
    )
    assert_all("heat2d-source-and-flux", found, **{name: name for name in "ke1 K F T flux reactions".split()})


def test_a_square_fin(solve):
    film = {"h": "50 Btu/(hr*ft^2*degF)", "T_inf": "68 degF"}
    found = solve(
        "heat2d",
        "Btu/hr, ft, degF",
        nodes=[[f"{x} in", f"{y} in"] for x in range(3) for y in range(3)],
        elements=cells(1452, 4785, 5896, 2563, k=20, t="0.5 in", **film),
        edges=cells(14, 47, 78, 89, 96, 63, **film),
        boundaries=[{"node": node, "temperature": 180} for node in (1, 2, 3)],
    )
    assert_all(
        "heat2d-q4-fin", found, ke_row1=found["ke1"][0], F="F", T4_to_T9=found["T"][3:], heat_in="reactions"
    )


def test_torsion(solve):
    model = {"nodes": [[0, 0], [2, 1.5], [4, 0], [4, 3], [0, 3]], "elements": cells(132, 342, 452, 512)}
    found = solve("torsion", outline=[3, 4, 5], copies=4, G=1, torque=1, **model)
    stresses = np.array(found["stress"]) / found["twist"]
    assert_all(
        "torsion-rectangle",
        found,
        ke1="ke1",
        F="F",
        psi_1_2=found["psi"][:2],
        J="J",
        one_over_J="twist",
        tau_over_G_alpha=stresses[[0, 1, 2, 3]],
    )


def test_the_stress_in_a_quadrilateral(solve):
    model = {
        "nodes": [[0, 0], [2, 0], [2, 1], [0, 1]],
        "elements": cells(1234),
        "E": 30e6,
        "nu": 0.3,
        "plane": "stress",
    }
    found = solve(
        "plane",
        "lb, in",
        solve="stress",
        displacements=[[0, 0], [0.002, 0.003], [0.006, 0.0032], [0, 0]],
        **model,
    )
    assert_all("q4-B-and-stress", found, J="J", B="B", strain="strain", stress="stress")


def test_a_portal_with_a_pinned_foot(solve):
    found = solve(
        "frame",
        "N, m",
        nodes=[[0, 0], [0, 4], [6, 4], [6, 0]],
        elements=cells(12, 43, A=2e-3, I=1.6e-5) + cells(23, A=6e-3, I=5.4e-5, w="-10 kN/m"),
        E="200 GPa",
        supports=[{"node": 1, "type": "clamped"}, {"node": 4, "type": "pin"}],
        loads=[{"node": 2, "fx": "2 kN"}],
    )
    assert_all(
        "frame-portal-pinned-foot",
        found,
        u="u",
        reactions="reactions",
        end_forces=[found[f"end_forces{each}"] for each in "123"],
    )


def test_a_three_hinged_frame(solve):
    found = solve(
        "frame",
        "kN, m",
        nodes=[[0, 0], [0, 4], [3, 4], [6, 4], [6, 0]],
        elements=cells(12) + cells(23, w=-10, hinge="end") + cells(34, w=-10) + cells(54),
        **{"E": 1e6, "A": 0.4, "I": 0.02},
        supports=[{"node": node, "type": "pin"} for node in (1, 5)],
        loads=[{"node": 2, "fx": 12}],
    )
    forces = [found[f"end_forces{each}"] for each in "1234"]
    assert_all(
        "frame-three-hinged",
        found,
        u="u",
        reactions="reactions",
        end_forces=forces,
        theta_left_of_hinge="hinge_rotations",
    )


def test_an_inclined_roller(solve):
    found = solve(
        "truss",
        "N, m",
        nodes=[[0, 0], [0, 1], [1, 1]],
        elements=cells(12, 23, A=6e-4) + cells(13, A="6e-4 * sqrt(2)"),
        E="210 GPa",
        supports=[{"node": 1}, {"node": 2, "fix": "y"}, {"node": 3, "angle": "45 deg"}],
        loads=[{"node": 2, "fx": "1000 kN"}],
    )
    assert_all(
        "inclined-roller-truss",
        found,
        u2_u3=[found["u2"], found["u3"]],
        reactions="reactions",
        bar_forces="forces",
    )


def test_a_gap_that_closes(solve):
    model = {"nodes": [0, 150, 300], "A": 250, "E": "20 GPa", "loads": [{"node": 2, "force": "60 kN"}]}
    model["supports"] = [{"node": 1}, {"node": 3, "gap": 1.2}]
    assert_all(
        "gap-bar",
        solve("bar", "N, mm", **model),
        free_tip="unhindered",
        Q_elimination="u",
        reactions_elimination="reactions",
    )
    assert_all(
        "gap-bar", solve("bar", "N, mm", penalty=1e4, **model), Q="u", stress="stress", reactions="reactions"
    )


def test_the_penalty_approach(solve):
    model = {
        "nodes": [0, 300, 700],
        "elements": cells(12, A=2400, E="70 GPa") + cells(23, A=600, E="200 GPa"),
    }
    found = solve(
        "bar",
        "N, mm",
        supports=[{"node": 1}, {"node": 3}],
        loads=[{"node": 2, "force": "200 kN"}],
        penalty=1e4,
        **model,
    )
    assert_all("penalty-stepped-bar", found, C="penalty", Q="u", stress="stress", reactions="reactions")


@pytest.mark.parametrize(
    ("example", "element", "coordinates", "natural"),
    [("shape-hermite", "hermite", "unit", 0.25), ("shape-serendipity-8", "quad8", "natural", [0.5, -0.25])],
)
def test_shape_functions(solve, tmp_path, example, element, coordinates, natural):
    found = solve("interpolation", element=element, coordinates=coordinates, natural=natural)
    assert_all(example, found, N_at_point="N", dN_dxi_at_point=np.atleast_2d(found["dN"])[0])
    path = problem_file(tmp_path, "derivation", {"topic": element, "coordinates": coordinates}, ["N"])
    assert grader.mark(path, {"N": f"[{', '.join(EXAMPLES[example]['N'])}]"})["N"].verdict == "correct"
