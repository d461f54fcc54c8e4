"""The solution of an eigenproblem draws its modes, checks them, and finds the exact frequencies."""

import re

import numpy as np
import pytest

from grader.notation.drawing import Drawing
from tests.calculator import Calculator, displays, redo
from tests.helpers import problem_file, solved
from tests.sheets.test_story import exact_row, solution
from tests.sheets.test_working import printed


def stepped_bar(tmp_path, step, area, fixed, cuts=1):
    """A bar of length 1 in which waves travel at 2, with so many elements on each side of its step."""
    nodes = np.interp(range(2 * cuts + 1), [0, cuts, 2 * cuts], [0, step, 1]).tolist()
    elements = [{"nodes": [at, at + 1], "A": area if at <= cuts else 1} for at in range(1, len(nodes))]
    supports = [{"node": 1 if end == "left" else len(nodes)} for end in fixed]
    model = {"solve": "modes", "modes": 2, "nodes": nodes, "elements": elements, "E": 4, "rho": 1}
    return problem_file(tmp_path, "bar", model | {"supports": supports}, ["omega"], units="none")


@pytest.mark.parametrize("fixed", [[], ["left"], ["right"], ["left", "right"]])
@pytest.mark.parametrize(("step", "area"), [(0.3, 1), (0.5, 3), (0.3, 5)])
def test_a_bars_exact_frequencies_are_those_of_a_fine_mesh(tmp_path, step, area, fixed):
    blocks = solution(stepped_bar(tmp_path, step, area, fixed))
    exact = exact_row(blocks)
    fine = solved(stepped_bar(tmp_path, step, area, fixed, cuts=30))["omega"]
    assert exact == pytest.approx(fine[: len(exact)], rel=2e-3)
    assert redo(blocks) >= 3
    for equation in (text for text in displays(blocks) if r"\tan" in text):
        left, *_, right = equation.split("=")
        for symbol, value in (("L_{1}", step), ("L_{2}", 1 - step), ("L", step), (r"\beta", exact[-1] / 2)):
            left = left.replace(symbol, f"({value})")
        assert Calculator(left).result() == pytest.approx(Calculator(right).result(), rel=2e-3)


@pytest.mark.parametrize(
    ("left", "right", "roots"),
    [
        ("clamped", "clamped", [4.730041, 7.853205]),
        ("pin", "clamped", [3.926602, 7.068583]),
        ("pin", "pin", [np.pi, 2 * np.pi]),
        ("pin", "free", [0, 3.926602, 7.068583]),
        ("free", "free", [0, 0, 4.730041]),
    ],
)
def test_a_uniform_beam_has_the_tabulated_roots(tmp_path, left, right, roots):
    model = {"solve": "modes", "modes": len(roots), "nodes": [0, 1, 2], "E": 8, "I": 2, "A": 1, "rho": 1}
    model["supports"] = [{"node": 1, "type": left}, {"node": 3, "type": right}]
    blocks = solution(problem_file(tmp_path, "beam", model, ["omega"], units="none"))
    assert exact_row(blocks) == pytest.approx(np.square(roots), rel=5e-5)
    assert "finer mesh" not in printed(blocks) and redo(blocks) >= 2


@pytest.mark.parametrize("name", ["free-bar-modes", "uniform-bar-modes", "beam-modes", "truss-mass"])
def test_the_modes_are_drawn_though_only_frequencies_are_asked(name):
    (drawing,) = (block for block in solution(name) if isinstance(block, Drawing))
    assert len(drawing.panels) >= 2


def test_the_modes_of_a_uniform_bar_are_found_and_are_orthogonal():
    text = printed(solution("uniform-bar-modes"))
    # The nodes lie on the true sine waves, which give sin 90° / sin 45° and sin 270° / sin 135°.
    assert re.findall(r"u_\{3\} = \\frac\S.*? = (-?[\d.]+)", text) == ["1.4142", "-1.4142"]
    assert "orthogonal" in text


def test_a_simple_oscillator_conserves_its_energy():
    # Its spring has the stiffness 2000 N/m.
    (*_, check) = displays(solution("spring-mass"))
    assert "kinetic energy" in check and check.strip().endswith("= 1000")
