"""A printed exact solution is read back with the calculator, and must solve the problem that was set."""

import re

import numpy as np
import pytest
from scipy.integrate import quad

from tests.calculator import Calculator, displays, redo
from tests.helpers import problem_file, solved
from tests.sheets.test_methods_working import exact_values
from tests.sheets.test_story import exact_row, solution
from tests.sheets.test_working import printed, sheets

# Each solution is known in advance, and the equation and its conditions were made from it.
EQUATIONS = [
    ("2*y'' = 12*x", ["y(1) = 1", "y(2) = 8"], lambda x: x**3),
    ("y'' + y = x", ["y(1) = 1 + sin(1)", "y'(2) = 1 + cos(2)"], lambda x: x + np.sin(x)),
    ("y'' - y = -3", ["y(1) = 3 + cosh(1)", "y(2) = 3 + cosh(2)"], lambda x: 3 + np.cosh(x)),
    ("y'' = 9*y", ["y(1) = exp(-3)", "y'(2) + 3*y(2) = 0"], lambda x: np.exp(-3 * x)),
    ("y'' - y' = -2*x", ["y(1) = 3 + exp(1)", "y(2) = 8 + exp(2)"], lambda x: x**2 + 2 * x + np.exp(x)),
    ("y'' + 2*y' + y = 0", ["y(1) = exp(-1)", "y(2) = 2*exp(-2)"], lambda x: x * np.exp(-x)),
    (
        "y'' - 2*y' + 2*y = 0",
        ["y(1) = exp(1)*cos(1)", "y(2) = exp(2)*cos(2)"],
        lambda x: np.exp(x) * np.cos(x),
    ),
    ("(x*y')' = 4*x", ["y(1) = 1", "y'(2) = 5.5"], lambda x: x**2 + 3 * np.log(x)),
    ("((6 - 2*x)*y')' = -2", ["y(1) = 1 + log(2)", "y(2) = 2"], lambda x: x + np.log(3 - x)),
]


def blocks_for(folder, equation, conditions):
    model = {"equation": equation, "conditions": conditions, "domain": [1, 2], "elements": 2}
    return solution(problem_file(folder, "equation", model, ["y2"], units="none"))


@pytest.mark.parametrize(("equation", "conditions", "known"), EQUATIONS)
def test_the_printed_formula_is_the_solution(tmp_path, equation, conditions, known):
    blocks = blocks_for(tmp_path, equation, conditions)
    redo(blocks)
    formula = [text for text in displays(blocks) if text.startswith("y =")][-1].removeprefix("y =")
    for x in (1, 1.3, 2):
        in_numbers = re.sub(r"(?<![a-z])x", f"({x})", formula)
        assert Calculator(in_numbers).result() == pytest.approx(known(x), rel=3e-4)


@pytest.mark.parametrize("equation", ["y'' + x*y = 1", "y'' + y = exp(x)"])
def test_another_equation_is_compared_with_a_numerical_solution(tmp_path, equation):
    text = printed(blocks_for(tmp_path, equation, ["y(1) = 0", "y(2) = 1"]))
    assert "accurate numerical solution" in text and "two constants" not in text


def test_a_hanging_taper_stretches_by_the_integral_of_its_strain(tmp_path):
    elements = [{"nodes": [1, 2], "A": [3, 3]}, {"nodes": [2, 3], "A": [3, 1]}]
    model = {"nodes": [0, 1, 3], "E": 5, "rho": 0.5, "gravity": 2, "elements": elements}
    model |= {"supports": [{"node": 1}], "loads": [{"node": 2, "force": 4}, {"node": 3, "force": -1}]}
    blocks = solution(problem_file(tmp_path, "bar", model, ["u"], units="none"))

    def area(x):
        return min(3, 4 - x)

    def strain(x):
        return (quad(area, x, 3, points=[1])[0] + 4 * (x < 1) - 1) / (5 * area(x))

    redo(blocks)
    assert r"\ln" in printed(blocks)
    assert exact_row(blocks) == pytest.approx([quad(strain, 0, x, points=[1])[0] for x in (1, 3)], rel=5e-5)


def test_a_bar_that_is_held_at_both_ends_gets_no_formula_from_statics(tmp_path):
    model = {"nodes": [0, 1, 2], "E": 1, "A": [2, 1], "loads": [{"node": 2, "force": 1}]}
    model["supports"] = [{"node": 1}, {"node": 3}]
    blocks = solution(problem_file(tmp_path, "bar", model, ["u"], units="none"))
    assert r"\ln" not in printed(blocks)
    stiffness = 0.5 / np.log(2 / 1.5) + 0.5 / np.log(1.5)
    assert exact_row(blocks) == pytest.approx([1 / stiffness], rel=5e-5)


def test_an_insulated_fin_follows_the_hyperbolic_cosine(tmp_path):
    model = {"nodes": [0, 0.2, 0.5], "k": 10, "A": 1, "perimeter": 2, "h": 20, "T_inf": "20 degC"}
    model["boundaries"] = [{"node": 1, "temperature": "120 degC"}]
    blocks = solution(problem_file(tmp_path, "heat", model, ["T"], units="W, m, degC"))
    redo(blocks)
    assert "is insulated" in printed(blocks)
    assert exact_row(blocks) == pytest.approx(20 + 100 * np.cosh([0.6, 0]) / np.cosh(1), rel=5e-5)


def test_a_cantilever_is_compared_with_the_formulas_of_beam_theory(tmp_path):
    model = {"length": 2, "E": 5, "I": 2, "w": 3, "supports": [{"x": 0}], "loads": [{"x": 2, "force": 6}]}
    model |= {"trial": "a1*x^2", "at": 2, "stress_at": 0}
    blocks = solution(problem_file(tmp_path, "ritz", model, ["deflection", "moment"], units="none"))
    redo(blocks)
    assert "tip of a cantilever" in printed(blocks) and "root of a cantilever" in printed(blocks)
    assert exact_values(blocks) == pytest.approx([0.6 + 1.6, -6 - 12])


@pytest.mark.parametrize("middle", ["second", "last"])
def test_the_formula_of_a_hanging_rod_gives_what_its_quadratic_element_gave(middle):
    (blocks,) = sheets("quadratic-bar", middle=middle)
    found = solved("quadratic-bar", {"middle": middle})["u"]
    lines = [text for text in displays(blocks) if re.match(r"u_\d = .*\\rho", text)]
    by_node = {int(text[2]): Calculator(text.split("=")[-2]).result() for text in lines}
    assert by_node == pytest.approx({2: found[1], 3: found[2]}, rel=1e-4)
