"""Values that vary along an element, against closed forms, scikit-fem and SciPy's quadrature."""

import numpy as np
import pytest
import skfem
from scipy.integrate import quad
from skfem.helpers import dd, ddot, dot, grad

from grader import GraderError
from grader.fem import beam, integrals, line
from tests.helpers import assert_close, problem_file, solved

INTEGRATED = {"varying": "integrated"}
HELD = {"supports": [{"node": 1}]}
CLAMPED = {"supports": [{"node": 1, "type": "clamped"}]}


def results(folder, analysis, model, units="none"):
    return solved(problem_file(folder, analysis, model | INTEGRATED, units=units))


@pytest.mark.parametrize(
    ("form", "power", "table"),
    [
        (integrals.DIFFUSION, 0, line.STIFFNESS),
        (integrals.REACTION, 0, line.CONSISTENT),
        (integrals.LUMPING, 0, line.LUMPED),
        (integrals.SOURCE, 0, line.SPREAD),
        (integrals.SOURCE, 1, line.RISING),
        (integrals.INITIAL_STRAIN, 0, line.STRETCH),
        (integrals.BENDING, 0, {4: beam.STIFFNESS}),
        (integrals.REACTION, 0, {4: beam.CONSISTENT}),
        (integrals.SOURCE, 1, {4: beam.RISING_LOAD}),
    ],
)
def test_the_kernel_derives_the_patterns_of_the_textbooks(form, power, table):
    for size, printed in table.items():
        derived = integrals.pattern(
            form, integrals.HERMITE if size == 4 else integrals.lagrange(range(size)), power
        )
        assert (derived.entries.tolist(), derived.divisor) == (printed.entries.tolist(), printed.divisor)


@pytest.mark.parametrize(("load", "tip"), [("x^2", 1 / 4), ("x - 0.5", 1 / 12), ("sin(pi*x)", 1 / np.pi)])
def test_a_uniform_bar_is_exact_at_its_nodes_under_any_load(tmp_path, load, tip):
    assert_close(results(tmp_path, "bar", {"nodes": [0, 1], "E": 1, "A": 1, "q": load} | HELD)["u2"], tip)


@pytest.mark.parametrize("nodes", [[1, 2], [2, 1], [1, 3, 2]])
@pytest.mark.parametrize("mass", ["consistent", "lumped"])
def test_every_term_of_a_bar_agrees_with_scikit_fem(tmp_path, nodes, mass):
    values = {"E": "exp(x/3)", "A": "2 + x^2", "rho": "1 + x", "alpha": "0.01*x", "dT": "5 - x^2", "q": "1/x"}
    model = {"nodes": [1, 3, 2][: len(nodes)], "elements": [{"nodes": nodes}], "gravity": 2, "mass": mass}
    found = results(tmp_path, "bar", model | values | HELD)
    element = skfem.ElementLineP1() if len(nodes) == 2 else skfem.ElementLineP2()
    basis = skfem.Basis(skfem.MeshLine(np.array([1.0, 3])), element, intorder=40)
    x = basis.global_coordinates()[0]
    EA = np.exp(x / 3) * (2 + x**2)
    per_length = (1 + x) * (2 + x**2)
    thermal = EA * 0.01 * x * (5 - x**2)
    K = skfem.BilinearForm(lambda u, v, _: EA * dot(grad(u), grad(v))).assemble(basis).toarray()
    M = skfem.BilinearForm(lambda u, v, _: per_length * u * v).assemble(basis).toarray()
    F = skfem.LinearForm(lambda v, _: (2 * per_length + 1 / x) * v + thermal * grad(v)[0]).assemble(basis)
    assert_close(found["K"], K)
    assert_close(found["M"], M if mass == "consistent" else np.diag(M.sum(axis=1)))
    assert_close(found["F"], F)
    assert_close(found["areas"], [2 + 13 / 3])


def test_the_force_in_a_tapered_warmed_bar_balances_its_load(tmp_path):
    model = {"nodes": [0, 1, 2], "E": "1 + x", "A": [3, 1], "alpha": 0.1, "dT": "x^2"}
    found = results(tmp_path, "bar", model | HELD | {"loads": [{"node": 3, "force": 7}]})
    assert_close(found["forces"], [7, 7])
    assert_close(found["stress"][0], quad(lambda x: (1 + x) * (found["u2"] - 0.1 * x**2), 0, 1)[0])


def test_a_quadratic_bar_takes_its_results_at_its_ends(tmp_path):
    # With E A = (1 + x)(2 + x), this load and tip force give u = x exactly.
    model = {"nodes": [0, 0.5, 1], "elements": [{"nodes": [1, 2, 3]}], "E": "1 + x", "A": "2 + x"}
    found = results(tmp_path, "bar", model | HELD | {"q": "-3 - 2*x", "loads": [{"node": 3, "force": 6}]})
    assert_close(found["stress"], [1, 2])
    assert_close(found["forces"], [2, 6])


def test_a_hanging_cone_may_come_to_a_point(tmp_path):
    model = {"nodes": [0, 1], "E": 1, "A": "(1 - x)^2", "rho": 1, "gravity": 1}
    assert_close(results(tmp_path, "bar", model | HELD)["F"], [1 / 4, 1 / 12])


def test_a_tapered_shaft(tmp_path):
    model = {"nodes": [0, 2], "G": "1 + x", "d": [2, 1], "bore": 0.5, "m": "x^2"}
    found = results(tmp_path, "shaft", model | HELD)

    def polar(x):
        return np.pi * ((2 - x / 2) ** 4 - 0.5**4) / 32

    assert_close(found["polar"], [quad(polar, 0, 2)[0] / 2])
    assert_close(found["K"][0, 0], quad(lambda x: (1 + x) * polar(x), 0, 2)[0] / 4)
    assert_close(found["F"], [2 / 3, 2])
    assert_close(found["torques"], [2])
    assert_close(found["stress"], [2 * 0.5 / polar(2)])


def test_a_fin_agrees_with_scikit_fem(tmp_path):
    values = {
        "k": "2 + x",
        "A": "exp(-x)",
        "perimeter": [3, 1],
        "h": "1 + x^2",
        "T_inf": "10*x",
        "generation": "x",
    }
    ends = [{"node": 1, "temperature": 50}, {"node": 3, "h": 4, "T_inf": 5, "flux": 3}]
    found = results(tmp_path, "heat", {"nodes": [0, 1, 2], "boundaries": ends} | values)
    basis = skfem.Basis(skfem.MeshLine(np.array([0.0, 1, 2])), skfem.ElementLineP1(), intorder=30)
    x = basis.global_coordinates()[0]
    kA = (2 + x) * np.exp(-x)
    hP = (1 + x**2) * (3 - x)
    K = skfem.BilinearForm(lambda u, v, _: kA * dot(grad(u), grad(v)) + hP * u * v).assemble(basis).toarray()
    F = skfem.LinearForm(lambda v, _: (hP * 10 * x + x * np.exp(-x)) * v).assemble(basis)
    K[2, 2] += 4 * np.exp(-2)
    F[2] += (4 * 5 + 3) * np.exp(-2)
    T = np.array([50, *np.linalg.solve(K[1:, 1:], F[1:] - 50 * K[1:, 0])])
    assert_close(found["T"], T)
    assert_close(found["heat_flow"], K[0] @ T - F[0])
    assert_close(found["flux"], -np.diff(T) * [2.5, 3.5])


def test_a_beam_agrees_with_scikit_fem(tmp_path):
    values = {
        "E": "1 + x",
        "I": "(3 - x)^3",
        "A": "3 - x",
        "rho": "exp(x)",
        "w": "cos(x)",
        "mass": "consistent",
    }
    found = results(tmp_path, "beam", {"nodes": [0, 0.5, 2]} | values | CLAMPED)
    basis = skfem.Basis(skfem.MeshLine(np.array([0, 0.5, 2])), skfem.ElementLineHermite(), intorder=30)
    x = basis.global_coordinates()[0]
    K = skfem.BilinearForm(lambda u, v, _: (1 + x) * (3 - x) ** 3 * ddot(dd(u), dd(v))).assemble(basis)
    M = skfem.BilinearForm(lambda u, v, _: (3 - x) * np.exp(x) * u * v).assemble(basis)
    assert_close(found["K"], K.toarray())
    assert_close(found["M"], M.toarray())
    assert_close(found["F"], skfem.LinearForm(lambda v, _: np.cos(x) * v).assemble(basis))


def test_a_beams_lumped_mass_keeps_its_centre(tmp_path):
    model = {"nodes": [0, 3], "E": 1, "I": 1, "A": "1 + x", "rho": 2, "mass": "lumped"}
    assert_close(results(tmp_path, "beam", model | CLAMPED)["M"], np.diag([6, 0, 9, 0]))


@pytest.mark.parametrize(
    ("load", "greatest"),
    [
        ({"w": "-sin(pi*x/2)"}, 4 / np.pi**2),
        ({"w": "-x^2"}, 2 ** (1 / 3) / 2),
        ({"w": "-x^2", "P": -30, "a": 0.7}, 30 * 0.7 * 1.3 / 2 + (8 * 0.7 - 0.7**4) / 12),
    ],
)
def test_the_greatest_moment_of_a_simple_span(tmp_path, load, greatest):
    supports = [{"node": 1, "type": "pin"}, {"node": 2, "type": "roller"}]
    model = {"nodes": [0, 2], "E": 1, "I": "1 + x", "supports": supports}
    assert_close(results(tmp_path, "beam", model | load)["greatest_moment"], greatest)


def test_a_tapered_cantilever_is_most_stressed_where_it_is_twice_as_deep_as_its_tip(tmp_path):
    model = {
        "nodes": [0, 2],
        "E": 1,
        "I": "(3 - x)^3/12",
        "c": "(3 - x)/2",
        "loads": [{"node": 2, "force": -1}],
    }
    found = results(tmp_path, "beam", model | CLAMPED)
    assert_close(found["greatest_stress"], 6 / 2**2)
    assert_close(found["stress"], [-12 / 3**2, 0])


@pytest.mark.parametrize(
    ("value", "complaint"),
    [({"q": "1/x"}, "q has no integral"), ({"E": "x - 0.2"}, "E must be positive all along")],
)
def test_an_unsound_function_is_refused(tmp_path, value, complaint):
    with pytest.raises(GraderError, match=f"element 1: {complaint}"):
        results(tmp_path, "bar", {"nodes": [0, 1], "E": 1, "A": 1} | HELD | value)
