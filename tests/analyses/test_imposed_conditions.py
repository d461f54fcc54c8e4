"""Trial functions whose boundary conditions are still to be applied."""

import pytest

import grader
from tests.helpers import assert_close, problem_file

CUBIC = "a0 + a1*x + a2*x^2 + a3*x^3"
EQUATION = {"equation": "y'' = 6*x", "domain": [1, 3], "trial": CUBIC, "impose": "all"}


def found(folder, analysis, model, **more):
    path = problem_file(folder, analysis, model, ["a0", "a1"], **more)
    quantities = grader.solve(path, pdf=folder / "solution.pdf", engine="typst").quantities
    return [quantities[f"a{power}"].si for power in range(4)]


@pytest.mark.parametrize(
    "more",
    [
        {"method": "collocation"},
        {"method": "least-squares"},
        {"method": "galerkin"},
        {"method": "galerkin", "impose": "essential"},
    ],
)
def test_a_cubic_finds_a_solution_that_is_one(tmp_path, more):
    # The solution is 5 - 2x + x^3.
    model = EQUATION | {"conditions": ["y(1) = 4", "y'(3) + y(3) = 51"]} | more
    assert found(tmp_path, "weighted-residuals", model, units="none") == pytest.approx(
        [5, -2, 0, 1], abs=1e-8
    )


def test_a_cubic_gives_the_exact_deflection_of_a_cantilever(tmp_path):
    model = {"length": "2 m", "EI": "500 N*m^2", "at": "2 m", "trial": CUBIC, "impose": "essential"}
    model |= {"supports": [{"x": 0}], "loads": [{"x": "2 m", "force": "30 N"}]}
    assert_close(found(tmp_path, "ritz", model), [0, 0, 30 * 2 / (2 * 500), -30 / (6 * 500)])


def test_the_library_cubic_has_the_textbook_coefficients():
    # By hand, y = 2x + x(1 - x)(20 + 50x).
    quantities = grader.solve("galerkin-cubic").quantities
    assert_close([quantities[name].si for name in ("a1", "a2", "a3")], [22, 30, -50])


def test_a_fixed_coefficient_follows_from_the_students_others():
    marks = grader.mark("galerkin-cubic", {"coefficients": "[33.7, -50]", "a1": "18.3"})
    assert marks["a1"].verdict == "carried"


def test_conditions_that_leave_no_coefficient_are_refused(tmp_path):
    model = EQUATION | {"conditions": ["y(1) = 4", "y(3) = 0"], "trial": "a0 + a1*x", "method": "galerkin"}
    with pytest.raises(grader.GraderError, match="leave none to find"):
        found(tmp_path, "weighted-residuals", model, units="none")
