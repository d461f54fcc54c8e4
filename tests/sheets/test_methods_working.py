"""The solutions of the numerical methods work what is asked, and end beside the exact value."""

import re

import numpy as np
import pytest

from grader.notation.blocks import Answer, Table
from grader.notation.drawing import Drawing
from grader.sheets.solutions import working
from tests.calculator import redo
from tests.helpers import problem_file
from tests.sheets.test_story import exact_values, questions, solution
from tests.sheets.test_working import printed

LIBRARY = (
    "galerkin-cubic zero-pivot "
    "ritz-beam weighted-residuals gauss-quadrature gauss-elimination triangle-interpolation quad-mapping"
).split()
BAR = {"length": 2, "E": 5, "A": 1, "w": "3*x", "supports": [{"x": 0}], "trial": "a1*x + a2*x^2", "at": 1}


@pytest.mark.parametrize("name", LIBRARY)
def test_each_part_is_boxed_in_its_order_and_before_the_check(name):
    for asked in questions(name, drawn=2):
        blocks = list(working(asked))
        boxed = [part for block in blocks if isinstance(block, Answer) for part in block.parts]
        assert boxed == list(map(asked.label, asked.question.parts))
        assert redo(blocks) >= 4
        assert re.search("Check|Comparison|Exact value", printed(blocks))


def test_the_sine_series_is_integrated_in_symbols():
    text = printed(solution("ritz-beam"))
    assert r"\frac{\pi^{4}EI}{2L^{3}}" in text.replace(r"\,", "").replace(" ", "")
    assert r"\cos" not in text and "sharp corner" in text


def test_the_ritz_beam_ends_with_the_results_of_beam_theory():
    L, EI, w, P = 4, 2e6, 10e3, 20e3
    deflection = 5 * w * L**4 / (384 * EI) + P * L**3 / (48 * EI)
    moment = w * L**2 / 8 + P * L / 4
    assert exact_values(solution("ritz-beam")) == pytest.approx([1e3 * deflection, moment / 1e3], rel=3e-5)


@pytest.mark.parametrize("x", [0, 0.7, 1])
def test_the_exact_results_of_a_bar_under_a_rising_load(tmp_path, x):
    # The tension is 1.5 (4 - x²), and the displacement is its integral over EA.
    path = problem_file(
        tmp_path, "ritz", BAR | {"at": 0.5, "stress_at": x}, ["displacement", "stress"], units="none"
    )
    assert exact_values(solution(path)) == pytest.approx([0.5875, 1.5 * (4 - x**2)], rel=3e-5)


def test_no_exact_stress_is_given_where_it_jumps(tmp_path):
    model = BAR | {"loads": [{"x": 1, "force": 4}]}
    assert not exact_values(solution(problem_file(tmp_path, "ritz", model, ["stress"], units="none")))


def test_what_is_not_asked_is_left_out():
    assert "determinant" not in printed(solution("gauss-elimination"))
    assert "Jacobian" not in printed(solution("triangle-interpolation"))
    assert r"\tilde{y}'(x_P)" not in printed(solution("weighted-residuals"))


def test_elimination_shows_a_multiplier_with_its_sign_and_says_to_subtract():
    text = printed(solution("gauss-elimination"))
    assert "subtract the pivot's row" in text
    assert re.search(r"m_\{21\}.*-0\.5", text)  # -2 over the pivot 4


def test_elimination_shows_the_augmented_matrix_after_a_pivot():
    pieces = (piece for block in solution("gauss-elimination") for piece in getattr(block, "pieces", ()))
    after = [piece for piece in pieces if "m_" in "".join(getattr(piece, "rows", ""))]
    # By hand, from the rows (4, -2, -1 | 8), (-2, 6, -3 | 5) and (-1, -3, 5 | 12).
    assert after[0].cells[1:] == [["0", "5", "-3.5", "9"], ["0", "-3.5", "4.75", "14"]]
    assert after[0].rows[2] == r"R_3 - m_{31}R_1"
    # The last stage is the boxed answer, which is not printed twice.
    assert len(after) == 1 and "R_3 - m_{32}R_2" in printed(solution("gauss-elimination"))


def test_the_trial_function_is_tabled_beside_the_exact_solution():
    (table,) = (block for block in solution("weighted-residuals") if isinstance(block, Table))
    x, exact = (
        np.array([float(cell.strip("$")) for cell in row[1:]]) for row in (table.header, table.rows[0])
    )
    assert exact == pytest.approx(1.75 * np.sinh(2 * x) / np.sinh(2) - 0.75 * x, rel=1e-4)


@pytest.mark.parametrize("name", ["weighted-residuals", "ritz-beam"])
def test_a_trial_function_is_said_to_meet_the_essential_conditions(name):
    assert "meets the essential conditions" in printed(solution(name))


def test_a_constant_stands_before_its_coefficient():
    # The second derivative of c1 x (x - 1) is 2 c1.
    assert "''=2c_1+c_2(" in re.sub(r"\\,|[\s{}]", "", printed(solution("weighted-residuals")))


def test_interpolation_names_its_symbol_and_ends_with_the_meaning():
    text = printed(solution("triangle-interpolation"))
    assert "The temperature $T_P$" in text and "inside the triangle" in text
    assert "not folded" in printed(solution("quad-mapping"))


def test_a_point_on_a_side_is_not_said_to_be_inside(tmp_path):
    model = {"element": "triangle3", "nodes": [[0, 0], [3, 0], [0, 3]], "point": [1, 2]}
    assert "inside" not in printed(
        solution(problem_file(tmp_path, "interpolation", model, ["N"], units="none"))
    )


def test_the_convention_of_the_jacobian_is_given_only_where_it_is_used():
    assert "Jacobian is" in printed(questions("quad-mapping")[0].statement())
    assert "Jacobian" not in printed(questions("triangle-interpolation")[0].statement())


def test_a_paper_and_a_solution_each_plot_the_integrand_once():
    (asked,) = questions("gauss-quadrature")
    for blocks in (asked.statement(), [*asked.statement(in_solution=True), *working(asked)]):
        assert sum(isinstance(block, Drawing) for block in blocks) == 1


def test_a_solution_leaves_out_how_to_type_and_a_lone_unit():
    (asked,) = questions("derive-cst")
    assert "When typing" in printed(asked.statement())
    assert "When typing" not in printed(asked.statement(in_solution=True))
    assert "units" not in printed(solution("quad-mapping"))


def test_four_methods_are_plotted_in_one_figure():
    (figure,) = (block for block in solution("residual-methods") if isinstance(block, Drawing))
    assert len(figure.panels) == 4 and "exact" in figure.caption
