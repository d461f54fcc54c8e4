"""A value with a corner or a jump inside an element is integrated to all the printed figures."""

import numpy as np
import pytest
from scipy.integrate import quad

import grader
from tests.helpers import Course, assert_close, assert_printable, problem_file, read_csv, solved

PROFILES = {
    "max(x, c)": lambda x, c: max(x, c),
    "1 + abs(x - c)": lambda x, c: 1 + abs(x - c),
    "1 + (x > c)": lambda x, c: 1.0 + (x > c),
}
# The corner lies in either element, or in neither.
PLACE = {"c": {"value": "0.7", "choices": [0.7, 1.3, 2.4, 5]}}


def integral(function, c):
    return quad(function, 0, 3, points=[min(c, 3)])[0]


@pytest.mark.parametrize("text", PROFILES)
def test_a_bar_under_such_a_load_is_exact_at_its_end(tmp_path, text):
    model = {
        "nodes": [0, 2, 3],
        "E": 1,
        "A": 1,
        "q": text,
        "supports": [{"node": 1}],
        "varying": "integrated",
    }
    problem_file(tmp_path, "bar", model, ["u3"], parameters=PLACE, units="none")
    course = Course(tmp_path, "problem.toml").issue()
    for row in read_csv(course.out / "variants.csv"):
        c = float(row["value"])
        exact = integral(lambda x, c=c: x * PROFILES[text](x, c), c)
        assert_close(float(course.key()[row["student_id"]]["q1.u3"]), exact)


@pytest.mark.parametrize("text", PROFILES)
def test_a_cantilever_under_such_a_load(tmp_path, text):
    model = {"nodes": [0, 3], "E": 1, "I": 1, "w": text, "varying": "integrated"}
    model["supports"] = [{"node": 2, "type": "clamped"}]
    path = problem_file(tmp_path, "beam", model, parameters=PLACE, units="none")
    found = solved(path)
    assert_close(found["greatest_moment"], integral(lambda x: (3 - x) * PROFILES[text](x, 0.7), 0.7))
    assert_close(found["v1"], integral(lambda x: (3 - x) ** 2 * (6 + x) / 6 * PROFILES[text](x, 0.7), 0.7))
    grader.solve(path, pdf=tmp_path / "a.pdf", engine="typst")
    assert_printable(tmp_path / "a.pdf")


def test_a_section_with_a_corner(tmp_path):
    model = {"nodes": [0, 3], "E": 1, "A": "max(x, c)", "supports": [{"node": 1}], "varying": "integrated"}
    found = solved(problem_file(tmp_path, "bar", model, parameters=PLACE, units="none"))
    mean = (0.7**2 + (9 - 0.7**2) / 2) / 3
    assert_close(found["areas"], [mean])
    assert_close(found["K"], mean / 3 * np.array([[1, -1], [-1, 1]]))


def test_a_load_that_is_too_wavy_to_integrate_is_refused(tmp_path):
    model = {"nodes": [0, 1], "E": 1, "A": 1, "q": "sin(60*pi*x)", "supports": [{"node": 1}]}
    with pytest.raises(grader.GraderError, match="changes too sharply"):
        solved(problem_file(tmp_path, "bar", model | {"varying": "integrated"}, units="none"))
