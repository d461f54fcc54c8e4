"""Gauss elimination that exchanges rows, or meets a pivot that no exchange can mend."""

import numpy as np
import pytest
from scipy.linalg import lu

import grader
from tests.helpers import assert_close, problem_file

MATRIX = [[2, 3, 1], [4, 6, 7], [-2, 4, 3]]
RIGHT = [4, 33, 9]


def written(folder, parts=("upper",), **model):
    return problem_file(
        folder, "elimination", {"matrix": MATRIX, "right": RIGHT} | model, parts, units="none"
    )


def test_a_zero_pivot_is_found_and_exchanged_away():
    found = grader.solve("zero-pivot").quantities
    assert_close(found["zero_pivot"].si, 2)
    assert_close(found["order"].si, [1, 3, 2])
    assert_close(found["upper"].si, [[2, 3, 1], [0, 7, 4], [0, 0, 5]])
    assert_close(found["solution"].si, np.linalg.solve(MATRIX, RIGHT))
    assert_close(found["determinant"].si, np.linalg.det(MATRIX))


def test_partial_pivoting_agrees_with_lapack(tmp_path):
    matrix = np.random.default_rng(3).integers(-40, 40, (5, 5)).tolist()
    found = grader.solve(
        written(tmp_path, matrix=matrix, right=[1, 2, 3, 4, 5], pivoting="partial")
    ).quantities
    assert_close(found["upper"].si, lu(matrix)[2])
    assert_close(found["determinant"].si, np.linalg.det(matrix))


def test_an_unsupported_chain_of_springs_stops_at_its_last_row(tmp_path):
    model = {"matrix": [[3, -3, 0], [-3, 10, -7], [0, -7, 7]], "pivoting": "if-zero"}
    path = written(tmp_path, ["zero_pivot", "upper", "reduced", "determinant"], **model)
    found = grader.solve(path, pdf=tmp_path / "solution.pdf", engine="typst").quantities
    assert_close(found["zero_pivot"].si, 3)
    assert found["determinant"].si == 0
    assert grader.mark(path, {"reduced": "[4, 33, 9]"})["reduced"].verdict != "correct"
    with pytest.raises(grader.GraderError, match="Ask for zero_pivot"):
        grader.solve(written(tmp_path, ["solution"], **model))


def test_a_zero_pivot_is_refused_unless_rows_may_be_exchanged(tmp_path):
    with pytest.raises(grader.GraderError, match='pivoting = "if-zero"'):
        grader.solve(written(tmp_path))


def test_a_right_hand_side_that_stayed_behind_is_named_and_carried():
    solution = np.linalg.solve(np.array(MATRIX)[[0, 2, 1]], RIGHT).tolist()
    answers = {"upper": "[2 3 1; 0 7 4; 0 0 5]", "reduced": "[4, 37, 1]", "solution": str(solution)}
    marks = grader.mark("zero-pivot", answers | {"determinant": "70"})
    assert "moves with its row" in marks["reduced"].feedback
    assert marks["solution"].verdict == "carried"
    assert "changes the determinant's sign" in marks["determinant"].feedback
