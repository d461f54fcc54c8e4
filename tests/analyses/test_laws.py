"""Physical laws and closed forms that the analyses must obey."""

import re

import numpy as np
import pytest

import grader
from tests.helpers import ENGINES, NUMERIC, assert_close, pages, problem_file, solved

STEEL = {"E": "200 GPa", "rho": "7800 kg/m^3"}
SQUARE = [["0 m", "0 m"], ["2 m", "0 m"], ["2 m", "1 m"], ["0 m", "1 m"], ["0.7 m", "0.4 m"]]
FAN = [{"nodes": nodes} for nodes in ([1, 2, 5], [2, 3, 5], [3, 4, 5], [4, 1, 5])]


def line(count, length=1.0, **element):
    nodes = [f"{length * node / count!r} m" for node in range(count + 1)]
    return {"nodes": nodes, "elements": [{"nodes": [e + 1, e + 2], **element} for e in range(count)]}


@pytest.mark.parametrize("name", NUMERIC)
def test_matrices_are_symmetric_and_store_no_negative_energy(name):
    quantities = grader.solve(name, seed=1).quantities
    for step in (step for step in quantities if re.fullmatch(r"[KMD]|[km]e\d", step)):
        matrix = np.array(quantities[step].si)
        assert_close(matrix, matrix.T)
        assert np.linalg.eigvalsh(matrix).min() >= -1e-9 * np.abs(matrix).max()
    assert len({step.lower() for step in quantities}) == len(quantities)


@pytest.mark.parametrize(
    ("name", "rigid"), [("stepped-bar-modes", 1), ("beam-modes", 2), ("cst-stiffness", 3)]
)
def test_rigid_body_modes(name, rigid):
    K = solved(name)["K"]
    assert len(K) - np.linalg.matrix_rank(K) == rigid


@pytest.mark.parametrize(("plane", "factor"), [("stress", 1), ("strain", 1 - 0.3**2)])
def test_patch_test_with_an_edge_traction(tmp_path, plane, factor):
    model = {"nodes": SQUARE, "elements": FAN, "plane": plane, "E": "200 GPa", "nu": 0.3, "t": "5 mm"}
    model |= {
        "supports": [{"node": 1}, {"node": 4, "fix": "x"}],
        "edges": [{"nodes": [2, 3], "pressure": "-50 MPa"}],
    }
    result = solved(problem_file(tmp_path, "plane", model))
    for element in "1234":
        assert_close(result[f"stress{element}"], [50e6, 0, 0])
    assert_close(result["u2"], factor * 50e6 * 2 / 200e9)


@pytest.mark.parametrize(
    ("analysis", "state", "growth"),
    [
        ("plane", {"plane": "stress", "t": "5 mm"}, 1),
        ("plane", {"plane": "strain", "t": "5 mm"}, 1.3),
        ("axisymmetric", {}, 1),
    ],
)
def test_free_thermal_expansion_causes_no_stress(tmp_path, analysis, state, growth):
    model = {
        "nodes": SQUARE,
        "elements": FAN,
        "E": "200 GPa",
        "nu": 0.3,
        "alpha": "1e-5 1/K",
        "dT": "30 degC",
    }
    model |= state | {"supports": [{"node": 1}, {"node": 2, "fix": "y"}, {"node": 4, "fix": "x"}]}
    result = solved(problem_file(tmp_path, analysis, model))
    assert_close(result["u3"], growth * 3e-4 * 2)
    assert not result["stress3"].any()


def test_a_thick_cylinder_approaches_lame(tmp_path):
    radii = np.linspace(1, 2, 41).tolist()
    model = {
        "nodes": [[f"{r!r} m", f"{z} m"] for r in radii for z in (0, 0.025)],
        "elements": [
            {"nodes": nodes} for n in range(1, 81, 2) for nodes in ([n, n + 2, n + 3], [n, n + 3, n + 1])
        ],
        "E": "200 GPa",
        "nu": 0.3,
        "supports": [{"node": node, "fix": "z"} for node in range(1, 83)],
        "edges": [{"nodes": [1, 2], "pressure": "10 MPa"}],
    }
    result = solved(problem_file(tmp_path, "axisymmetric", model))
    assert_close((result["u1"] + result["u2"]) / 2, 1.3 * 10e6 / (200e9 * 3) * (0.4 + 4), rtol=2e-3)


@pytest.mark.parametrize("change", ["40 K", "40 degC", "72 degF", "60 degC - 20 degC", "T2 - T1", "rise"])
def test_a_heated_bar_between_walls(tmp_path, change):
    model = (
        line(2, A="100 mm^2", alpha="1e-5 1/K", dT=change) | STEEL | {"supports": [{"node": 1}, {"node": 3}]}
    )
    parameters = {"T1": "20 degC", "T2": "333.15 K", "rise": "40 degC"}
    assert_close(
        solved(problem_file(tmp_path, "bar", model, parameters=parameters))["stress"], [-80e6, -80e6]
    )


def test_a_heated_truss_bar_between_pins(tmp_path):
    model = {
        "nodes": [[0, 0], ["3 m", "4 m"]],
        "elements": [{"nodes": [1, 2]}],
        "A": "1e-4 m^2",
        "alpha": "1e-5 1/K",
        "dT": "40 K",
    }
    result = solved(problem_file(tmp_path, "truss", model | STEEL | {"supports": [{"node": 1}, {"node": 2}]}))
    assert_close(result["reactions"], [4800, 6400, -4800, -6400])


def test_a_quadratic_bar_is_exact_under_its_own_weight():
    result = solved("quadratic-bar")
    weight = 7800 * 9.81
    assert_close(result["u"], np.array([0, 3 / 8, 1 / 2]) * weight * 20**2 / 200e9)
    assert_close(result["stress"], [weight * 20, 0])


@pytest.mark.parametrize("mass", ["consistent", "lumped"])
@pytest.mark.parametrize(
    ("analysis", "element", "support", "exact"),
    [
        ("bar", {}, {}, np.pi / 2 * np.sqrt(200e9 / 7800)),
        ("beam", {"I": "1e-8 m^4"}, {"type": "clamped"}, 1.875104069**2 * np.sqrt(200e9 * 1e-8 / 0.78)),
    ],
)
def test_frequencies_converge_from_the_side_that_theory_gives(
    tmp_path, mass, analysis, element, support, exact
):
    errors = []
    for count in (4, 8, 16):
        model = (
            line(count, A="1e-4 m^2", **element)
            | STEEL
            | {"solve": "modes", "mass": mass, "supports": [{"node": 1} | support]}
        )
        errors.append(solved(problem_file(tmp_path, analysis, model))["omega"][0] / exact - 1)
    assert np.sign(errors).tolist() == [1 if mass == "consistent" else -1] * 3
    assert errors[0] / errors[1] > 3.7
    assert errors[1] / errors[2] > 3.7


def test_a_light_cantilever_with_a_tip_mass(tmp_path):
    model = line(2, 2.0, E="200 GPa", I="1e-6 m^4", A="1e-3 m^2", rho=0)
    model |= {
        "solve": "modes",
        "supports": [{"node": 1, "type": "clamped"}],
        "masses": [{"node": 3, "mass": "50 kg"}],
    }
    assert_close(solved(problem_file(tmp_path, "beam", model))["omega"], np.sqrt(3 * 2e5 / 8 / 50))


def test_a_cantilever_under_a_triangular_load(tmp_path):
    model = line(1, 3.0, E="200 GPa", I="1e-5 m^4", w=["-6 kN/m", 0]) | {
        "supports": [{"node": 1, "type": "clamped"}]
    }
    assert_close(solved(problem_file(tmp_path, "beam", model))["v2"], -6000 * 3**4 / (30 * 2e6))


def test_the_oscillator_and_the_mass_of_a_truss_and_a_triangle():
    assert_close(solved("spring-mass")["period"], 2 * np.pi * np.sqrt(5 / 2000))
    for mass in ("consistent", "lumped"):
        assert_close(solved("truss-mass", {"mass": mass})["M"].sum() / 2, 7800 * (4e-4 * 2 + 6e-4 * 2.5))
        assert_close(solved("cst-mass", {"mass": mass})["M"].sum() / 2, 7800 * 0.012 * 0.0027)


def test_a_fin_converges_to_the_closed_form(tmp_path):
    model = line(
        64, 0.1, k="50 W/(m*K)", A="1e-4 m^2", perimeter="0.04 m", h="80 W/(m^2*K)", T_inf="-10 degC"
    )
    result = solved(
        problem_file(tmp_path, "heat", model | {"boundaries": [{"node": 1, "temperature": "90 degC"}]})
    )
    m = np.sqrt(80 * 0.04 / (50 * 1e-4))
    assert_close(result["T"][-1] - 263.15, 100 / np.cosh(m * 0.1), rtol=1e-3)
    assert_close(result["heat_flow"], 100 * 50e-4 * m * np.tanh(m * 0.1), rtol=1e-3)


def test_a_wall_with_generation_a_flux_and_convection(tmp_path):
    boundaries = [{"node": 1, "flux": "300 W/m^2"}, {"node": 4, "h": "20 W/(m^2*K)", "T_inf": "300 K"}]
    model = line(3, 0.3, k="2 W/(m*K)", generation="1000 W/m^3") | {"boundaries": boundaries}
    result, x = solved(problem_file(tmp_path, "heat", model)), np.linspace(0, 0.3, 4)
    assert_close(result["T"], 300 + 600 / 20 + 300 * (0.3 - x) / 2 + 1000 * (0.09 - x**2) / 4)
    assert_close(result["heat_flow"], 300)


def test_the_jacobian_is_the_derivative_of_the_mapping():
    def point(xi, eta):
        return solved("quad-mapping", {"xi": xi, "eta": eta})["point"]

    assert_close(point(1, 1), [0.085, 0.07])
    assert_close(
        solved("quad-mapping")["J"], [point(1, -0.2) - point(0, -0.2), point(0.5, 1) - point(0.5, 0)]
    )
    # The area is half the cross product of the diagonals.
    assert_close(4 * solved("quad-mapping", {"xi": 0, "eta": 0})["detJ"], (75 * 35 + 60 * 50) / 2e6)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_large_matrix_is_summarised_and_twelve_columns_are_printed(tmp_path, engine):
    texts = []
    for count in (5, 10):
        model = line(count, 3.7, E="207 GPa", I="1.3e-5 m^4", w="-2 kN/m") | {
            "supports": [{"node": 1, "type": "clamped"}]
        }
        grader.solve(problem_file(tmp_path, "beam", model), pdf=tmp_path / "beam.pdf", engine=engine)
        texts.append(" ".join(" ".join(pages(tmp_path / "beam.pdf")).split()))
    assert "too large to print" not in texts[0]
    assert "22 by 22, too large to print" in texts[1]
