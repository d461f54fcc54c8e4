"""The name of an equation's unknown changes nothing, and p may vanish at an end."""

import pytest

import grader
from grader import GraderError
from tests.helpers import ENGINES, assert_close, assert_printable, matlab, problem_file, solved

NAMES = "L datum penalty span exact borders prescribed firmness element T phi theta u1 w A p c".split()


def equation_in(folder, name):
    model = {
        "equation": f"-((1 + x)*{name}')' + 2*{name} = 3*x",
        "conditions": [f"{name}(0) = 1", f"{name}'(1) + {name}(1) = 2"],
        "domain": [0, 0.4, 1],
    }
    parts = ["ke1", "K", "F", f"{name}2", name, "end_slopes"]
    return problem_file(folder, "equation", model, parts, f"{name}.toml", units="none"), parts


def results(folder, name):
    """The values, and the marks of a student who went wrong from each part on."""
    path, parts = equation_in(folder, name)
    values = solved(path)
    marks = []
    for first_wrong, factor in enumerate([2, -1, 1.37, 2, -1]):
        answers = {
            part: matlab(values[part] * (factor if place >= first_wrong else 1))
            for place, part in enumerate(parts)
        }
        marks += [(mark.verdict, mark.marks, mark.diagnosis) for mark in grader.mark(path, answers).values()]
    return [values[part].tolist() for part in parts], marks


@pytest.fixture(scope="module")
def in_y(tmp_path_factory):
    return results(tmp_path_factory.mktemp("y"), "y")


@pytest.mark.parametrize("name", NAMES)
def test_any_name_gives_the_same_values_and_marks(tmp_path, in_y, name):
    assert results(tmp_path, name) == in_y


@pytest.mark.parametrize("engine", ENGINES)
def test_a_name_with_a_subscript_is_printed(tmp_path, engine):
    grader.solve(equation_in(tmp_path, "u1")[0], pdf=tmp_path / "solution.pdf", engine=engine)
    assert_printable(tmp_path / "solution.pdf")


@pytest.mark.parametrize("name", ["K", "F", "ke1", "fe2", "ke", "end_slopes"])
def test_the_name_of_another_step_is_refused(tmp_path, name):
    model = {"equation": f"-{name}'' = x", "conditions": [f"{name}(0) = 0", f"{name}(1) = 0"]}
    path = problem_file(tmp_path, "equation", model | {"domain": [0, 0.5, 1]}, units="none")
    with pytest.raises(GraderError, match=f"unknown named {name}, .* Give the unknown another name"):
        grader.solve(path)


@pytest.mark.parametrize(
    ("equation", "conditions", "exact"),
    [
        ("-(x*u')' = 4*x", ["u'(0) = 0", "u(1) = 0"], [1, 0.75, 0]),
        ("-((1 - x)*u')' = 4*(1 - x)", ["u(0) = 0", "u'(1) = 0"], [0, 0.75, 1]),
        ("-(x*u')' = 1", ["u'(0) = -1", "u(1) = 0"], [1, 0.5, 0]),
    ],
)
def test_the_first_coefficient_may_vanish_at_an_end(tmp_path, equation, conditions, exact):
    model = {"equation": equation, "conditions": conditions, "domain": [0, 1], "degree": 2}
    path = problem_file(tmp_path, "equation", model, ["u"], units="none")
    solution = grader.solve(path, pdf=tmp_path / "solution.pdf", engine="typst")
    assert_close(solution.quantities["u"].si, exact)
    assert_printable(tmp_path / "solution.pdf")
