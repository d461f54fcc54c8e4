"""The exact integral of an integrand with a corner is right, or else it is refused when it is asked."""

import math

import pytest

import grader
from grader import GraderError
from tests.helpers import assert_close, assert_printable, problem_file, solved

SQUARE = {"x": [0, 1], "y": [0, 1]}
RIDGE = "max(0, 0.001 - abs({} - 0.3))"


def written(folder, integrand, region, parts=("integral", "exact")):
    return problem_file(folder, "quadrature", {"integrand": integrand, **region}, parts, units="none")


@pytest.mark.parametrize(
    ("integrand", "limits", "exact"),
    [
        ("abs(x - 0.3)", [0, 1], (0.3**2 + 0.7**2) / 2),
        ("abs(x)^3", [-1, 2], (1 + 2**4) / 4),
        ("abs(sin(x))", [0, 5], 3 + math.cos(5)),
        ("max(x, 1 - x^2)", [0, 1], 0.5 + (root := (5**0.5 - 1) / 2) - root**2 / 2 - root**3 / 3),
        ("min(x^2, 1)", [0, 3], 1 / 3 + 2),
        ("sqrt(abs(x))", [-1, 4], 2 / 3 * (1 + 8)),
    ],
)
def test_a_corner_along_x_is_integrated_exactly(tmp_path, integrand, limits, exact):
    path = written(tmp_path, integrand, {"x": limits})
    assert_close(solved(path)["exact"], exact)
    grader.solve(path, pdf=tmp_path / "solution.pdf", engine="typst")
    assert_printable(tmp_path / "solution.pdf")


@pytest.mark.parametrize(
    ("integrand", "region"),
    [
        ("abs(x - y)", SQUARE),
        ("x * abs(y - 0.3)", SQUARE),
        (RIDGE.format("x"), SQUARE),
        (RIDGE.format("y"), SQUARE),
        ("1 / abs(x - 0.3)", {"x": [0, 1]}),
    ],
)
def test_an_exact_integral_that_cannot_be_trusted_is_refused(tmp_path, integrand, region):
    with pytest.raises(GraderError, match="exact has no finite value"):
        solved(written(tmp_path, integrand, region))


def test_a_narrow_ridge_along_x_is_never_taken_for_nothing(tmp_path):
    found = solved(written(tmp_path, RIDGE.format("x"), {"x": [0, 1]}, ["integral"]))
    assert "exact" not in found or math.isclose(found["exact"], 0.001**2)


def test_the_gauss_rule_may_still_be_asked_across_a_corner(tmp_path):
    path = written(tmp_path, "abs(x - y)", SQUARE, ["integral"])
    # Two of the four points lie on the corner, and the others are 1/√3 from it.
    assert_close(solved(path)["integral"], 0.5 / 3**0.5)
    assert grader.mark(path, {"integral": "0.2887"})["integral"].verdict == "correct"
    assert grader.mark(path, {"integral": "0.41"})["integral"].marks == 0
    grader.solve(path, pdf=tmp_path / "solution.pdf", engine="typst")
    assert_printable(tmp_path / "solution.pdf")


def test_a_corner_outside_the_region_does_no_harm(tmp_path):
    assert_close(solved(written(tmp_path, "abs(x) * max(y, -1)", SQUARE))["exact"], 0.25)


def test_a_pole_is_refused_even_where_its_two_sides_cancel(tmp_path):
    with pytest.raises(GraderError, match="not smooth and finite"):
        solved(written(tmp_path, "1 / x", {"x": [-1, 1]}, ["integral"]))


def test_an_integral_that_symmetry_makes_exact_may_be_asked_across_a_corner(tmp_path):
    assert_close(solved(written(tmp_path, "1 + abs(x) * y", {"x": [-1, 1], "y": [-1, 1]}))["exact"], 4)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({"rule": "trapezoid"}, 28),
        ({"rule": "trapezoid", "intervals": 4}, 20.5),
        ({"rule": "simpson"}, 20),
        ({"rule": "simpson", "intervals": 6}, 20),
    ],
)
def test_a_cubic_by_rules_of_equal_intervals(tmp_path, rule, expected):
    """The trapezoid rule exceeds the integral of a cubic by h²/12 times the change of its slope."""
    assert_close(solved(written(tmp_path, "x^3", {"x": [1, 3]} | rule))["integral"], expected)


def test_the_other_rule_is_named(tmp_path):
    path = written(tmp_path, "x^4", {"x": [1, 3], "rule": "simpson"})
    assert "trapezoid rule" in str(grader.mark(path, {"integral": "57"})["integral"])


@pytest.mark.parametrize(
    ("model", "cure"),
    [
        ({"rule": "simpson", "intervals": 3}, "even number"),
        ({"rule": "simpson", "points": 3}, "number of intervals"),
        ({"rule": "trapezoid", "y": [0, 1]}, "along x alone"),
        ({"rule": "trapezoid"}, "not finite at a point"),
    ],
)
def test_a_rule_that_cannot_be_applied_is_refused(tmp_path, model, cure):
    with pytest.raises(GraderError, match=cure):
        solved(written(tmp_path, "1/sqrt(x)", {"x": [0, 1]} | model))
