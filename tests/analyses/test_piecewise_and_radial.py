"""Coefficients that change their formula or grow with the radius, and values inside an element."""

import numpy as np
import pytest
from scipy.integrate import quad

import grader
from tests.calculator import redo
from tests.helpers import assert_close, problem_file, solved
from tests.sheets.test_story import solution
from tests.sheets.test_working import printed

ENDS = {"conditions": ["y(0) = 0", "y(2) = 3"], "domain": [0, 2], "elements": 2}


@pytest.mark.parametrize("border", [0.6, 1])
def test_a_coefficient_on_part_of_the_range_is_integrated_there_alone(tmp_path, border):
    model = ENDS | {"equation": f"-y'' + sin(x)*(x < {border})*y = 4*(x > {border})"}
    path = problem_file(tmp_path, "equation", model, ["ke1", "ke2", "fe1", "y2"], units="none")
    coupling = quad(lambda x: np.sin(x) * x * (1 - x), 0, border)[0]
    assert_close(grader.solve(path).quantities["ke1"].si[0][1], coupling - 1)
    blocks = solution(path)
    assert redo(blocks) >= 4
    assert "sgn" not in printed(blocks) and "numerically" not in printed(blocks)


def test_the_flux_is_continuous_where_the_leading_coefficient_jumps(tmp_path):
    model = ENDS | {"equation": "((2*(x < 1) + 4*(x > 1))*y')' = 0", "at": 1.5}
    path = problem_file(tmp_path, "equation", model, ["K", "y2", "value_at"], units="none")
    found = grader.solve(path, pdf=tmp_path / "solution.pdf", engine="typst").quantities
    assert_close([found["y2"].si, found["value_at"].si], [2, 2.5])


def test_a_jump_outside_the_derivative_is_refused(tmp_path):
    model = ENDS | {"equation": "(1 + (x > 1))*y'' = 1"}
    with pytest.raises(grader.GraderError, match="corner or a jump"):
        grader.solve(problem_file(tmp_path, "equation", model, ["y2"], units="none"))


def test_a_radial_element_has_the_textbook_matrix_and_source():
    found = grader.solve("heated-cylinder").quantities
    inner, outer, k, Q = 0.02, 0.04, 20, 6e6
    assert_close(found["ke2"].si, np.pi * k * (inner + outer) / 0.02 * np.array([[1, -1], [-1, 1]]))
    assert_close(found["fe2"].si, np.pi * Q * 0.02 / 3 * np.array([2 * inner + outer, inner + 2 * outer]))
    assert_close(found["T_at"].si, np.dot([0, 0.8, 0.2], found["T"].si))


def test_a_temperature_inside_an_element_follows_from_the_students_nodes():
    marks = grader.mark("heated-cylinder", {"T": "[231, 190, 80] degC", "T_at": "441.15 K"})
    assert marks["T_at"].verdict == "carried"


def test_the_exact_solution_is_joined_at_a_jump(tmp_path):
    # The flux is 7 - 12x on the left and -5 on the right, so y(1) = 1 and y(2) = 1 - 5/4.
    model = ENDS | {
        "equation": "-((1 + 3*(x > 1))*y')' = 12*(x < 1)",
        "conditions": ["y(0) = 0", "4*y'(2) = -5"],
    }
    path = problem_file(tmp_path, "equation", model, ["y"], units="none")
    assert_close(solved(path)["y"], [0, 1, -0.25])
    assert "agree with the exact solution" in printed(solution(path))
