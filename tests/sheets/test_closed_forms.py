"""A printed exact solution is read back with the calculator, and must solve the problem that was set."""

import re

import numpy as np
import pytest

from tests.calculator import Calculator, displays, redo
from tests.helpers import problem_file
from tests.sheets.test_story import solution
from tests.sheets.test_working import printed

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


def solved(folder, equation, conditions):
    model = {"equation": equation, "conditions": conditions, "domain": [1, 2], "elements": 2}
    return solution(problem_file(folder, "equation", model, ["y2"], units="none"))


@pytest.mark.parametrize(("equation", "conditions", "known"), EQUATIONS)
def test_the_printed_formula_is_the_solution(tmp_path, equation, conditions, known):
    blocks = solved(tmp_path, equation, conditions)
    redo(blocks)
    formula = [text for text in displays(blocks) if text.startswith("y =")][-1].removeprefix("y =")
    for x in (1, 1.3, 2):
        in_numbers = re.sub(r"(?<![a-z])x", f"({x})", formula)
        assert Calculator(in_numbers).result() == pytest.approx(known(x), rel=3e-4)


@pytest.mark.parametrize("equation", ["y'' + x*y = 1", "y'' + y = exp(x)"])
def test_another_equation_is_compared_with_a_numerical_solution(tmp_path, equation):
    text = printed(solved(tmp_path, equation, ["y(1) = 0", "y(2) = 1"]))
    assert "accurate numerical solution" in text and "two constants" not in text
