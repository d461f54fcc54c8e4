"""A solution works what is asked as a person would, and ends with what the result means."""

import re

import numpy as np
import pytest
from scipy.optimize import brentq

from grader.methods.solving import LinearSystem
from grader.notation.blocks import Answer, Equation, Table
from grader.notation.numbers import exactly
from grader.sheets.questions import ask
from grader.sheets.solutions import what_to_find, working
from grader.specs.problem import load_problem
from grader.specs.question import Question, read_fixed
from grader.specs.variants import probe
from tests.calculator import Calculator, displays, redo
from tests.helpers import problem_file
from tests.sheets.test_working import printed

ALONG_A_LINE = (
    "composite-wall oven-wall pin-fin tapered-plate quadratic-bar stepped-shaft general-equation "
    "stepped-bar-modes uniform-bar-modes free-bar-modes spring-mass"
).split()
ROD = {"nodes": [0, 1, 2, 3], "E": 6, "A": 1, "supports": [{"node": 1}], "loads": [{"node": 4, "force": 3}]}


def questions(reference, drawn=0, **fixed):
    problem = load_problem(str(reference), [])
    question = Question("q1", problem, problem.file.parts, read_fixed(problem, fixed)).checked()
    draws = probe(question, drawn)[0] if drawn else question.textbook()
    return [asked for (asked,) in ask([question], [draws])]


def solution(reference, is_brief=False, **fixed):
    return list(working(questions(reference, **fixed)[0], is_brief))


def exact_values(blocks):
    """Return the exact values that are each compared in a sentence."""
    stated = re.findall(r"The exact value of \$[^$]*\$ is \$(.*?)(?:\\,[^$]*)?\$", printed(blocks))
    return [Calculator(math).result() for math in stated]


def exact_row(blocks):
    if alone := exact_values(blocks):
        return alone[-1:]
    table = [block for block in blocks if isinstance(block, Table)][-1]
    title, *cells = table.rows[0]
    assert title == "Exact"
    return [Calculator(cell.strip("$")).result() for cell in cells]


@pytest.mark.parametrize("name", ALONG_A_LINE)
def test_each_part_is_boxed_once_and_no_number_has_more_than_five_figures(name):
    for asked in questions(name, drawn=6):
        blocks = list(working(asked))
        boxed = [part for block in blocks if isinstance(block, Answer) for part in block.parts]
        assert sorted(boxed) == sorted(map(asked.label, asked.question.parts))
        assert redo(blocks) >= 2
        for digits in re.findall(r"[\d.]+", " ".join(displays(blocks))):
            assert len(digits.replace(".", "").strip("0")) <= 5, digits


def test_only_what_the_parts_need_is_worked(tmp_path):
    def text(*parts):
        return printed(solution(problem_file(tmp_path, "bar", ROD, list(parts), units="none")))

    assert not re.search(r"Assembly|\(2\)|boundary|Check", text("ke1"))
    assert "Assembly" in text("K") and "boundary" not in text("K")
    assert "boundary" in text("u") and r"\sigma" not in text("u")
    assert r"\sigma_{3}" in text("stress") and "N_{3}" not in text("stress")


def test_equal_elements_are_worked_once_and_boxed_if_asked(tmp_path):
    blocks = solution(problem_file(tmp_path, "bar", ROD, ["ke3", "K"], units="none"))
    assert "Elements 2 and 3 have the same stiffness matrix as element 1." in printed(blocks)
    assert printed(blocks).count(r"\frac{E") == 1
    assert [block.parts for block in blocks if isinstance(block, Answer)] == [["q1.ke3"], ["q1.K"]]


def test_the_wall_is_assembled_once_and_solved_as_plain_equations():
    # By hand, the layers conduct 2 and 5 W/K, and the air adds 35 W/K and 35 × 30 W.
    text = printed(solution("composite-wall"))
    assert text.count("0 & -5 & 40") == 1
    assert "K_{22}" not in text
    # The resistances are 1/2, 1/5 and 1/35 K/W.
    assert r"largest in element 1. That takes $69\%$ of the whole drop" in text
    assert r"\dot{Q} & 0 & 1050" in text
    assert r"7 \, T_{2} - 5 \, T_{3} = 2 \times 1000 = 2000" in text
    assert r"2 \times \left(1000 - 334.31\right)" in text


def test_two_equations_are_simply_added_where_that_removes_an_unknown():
    assert r"\text{(1)} + \text{(2)}" in printed(solution("tapered-plate"))


def test_matrices_that_are_equal_by_chance_are_both_worked():
    # In the textbook's stepped bar, 1200 × 300 = 900 × 400.
    assert r"\mathbf{m}^{(2)} = " in printed(solution("stepped-bar-modes"))


def test_the_factors_stay_outside_a_small_eigenproblem():
    text = printed(solution("stepped-bar-modes"))
    factors = re.search(r"= (\S+)\\mu\^2 - (\S+)\\mu \+ (\S+) = 0", text).groups()
    roots = [float(root) for root in re.findall(r"\$\\mu_\{\d\} = ([\d.]+)\$", text)]
    assert sorted(np.roots(np.array(factors, dtype=float) * [1, -1, 1])) == pytest.approx(roots, rel=3e-4)


def test_the_statement_ends_with_the_letters_of_the_parts():
    (sentence,) = what_to_find(questions("pressure-vessel")[0])
    assert sentence.text.startswith("**Find** (a)\xa0the hoop stress, (b)\xa0the axial stress, (c)")
    assert "**(b) Axial stress.**" in printed(solution("pressure-vessel"))


def test_only_what_is_true_of_the_problem_is_said():
    assert "A higher mode" in printed(solution("stepped-bar-modes"))
    assert "A higher mode" not in printed(solution("free-bar-modes"))
    assert "slope" not in questions("general-equation")[0].graph.sign_convention


def test_the_supports_of_a_shaft_share_the_torque_as_its_parts_are_stiff():
    # The stiffnesses are as 2⁴ to 1.
    text = printed(solution("stepped-shaft", d1="60 mm", d2="30 mm", L1="500 mm", L2="500 mm"))
    assert rf"node 1 takes ${100 * 16 / 17:.1f}\%$" in text
    assert r"\mathrm{N\,mm/rad}" in text


def test_diagonal_matrices_need_no_determinant():
    text = printed(solution("beam-modes", mass="consistent", supports="clamped"))
    assert "the stiffness over the mass" in text and "determinant" not in text


def test_the_factor_of_the_element_is_carried_to_the_reaction():
    text = printed(solution("quadratic-bar"))
    (factor,) = set(re.findall(r"([\d.]+\\times 10\^\{\d\})\\begin\{bmatrix\}7 & -8", text))
    assert f"Divide by the common factor, ${factor}$" in text
    assert r"16 \, u_{2} - 8 \, u_{3} =" in text
    assert rf"R_{{1}} = {factor} \times \left(-8" in text


def test_the_brief_solution_is_in_order_and_shows_the_reduced_system():
    lines = list(displays(solution("oven-wall", is_brief=True)))
    starts = [r"\mathbf{k}^{(1)}", r"\mathbf{k}^{(2)}", r"\mathbf{k}^{(3)}", r"\mathbf{f}^{(3)}"]
    starts += [r"\mathbf{K}", r"\mathbf{F}", r"\begin{cases}", r"\mathbf{T}", r"\dot{Q}"]
    assert [line[: len(start)] for line, start in zip(lines, starts, strict=True)] == starts


@pytest.mark.parametrize(
    ("value", "math"),
    [
        (1 / 180, r"\frac{1}{180}"),
        (-(3**-0.5), r"-\frac{1}{\sqrt{3}}"),
        (0.6**0.5, r"\frac{\sqrt{15}}{5}"),
        (2 * 2**0.5, r"2\sqrt{2}"),
        (0.375, ""),
        (0.33333, ""),
        (np.pi, ""),
        (0.0, ""),
        (1e-30 / 3, ""),
    ],
)
def test_simple_fractions_and_surds(value, math):
    assert exactly(value) == math


@pytest.mark.parametrize("seed", range(12))
def test_any_small_system_can_be_followed(seed):
    random = np.random.default_rng(seed)
    size = 2 + seed % 3
    matrix = random.integers(1, 6, (size, size)) + 20.0 * np.eye(size)
    matrix[0, 0] *= seed % 2  # every other one has no first pivot
    matrix *= random.choice([1, 1 / 3, 1.2345e7])
    right = random.normal(size=size)
    equations = LinearSystem(matrix, right, np.linalg.solve(matrix, right), list("wxyz"[:size]), [""] * size)
    blocks = [equations.written(), *equations.solving()]
    # Four full equations are not eliminated in print, and only their check has arithmetic.
    assert redo(blocks) == (1 if size == 4 else sum(isinstance(block, Equation) for block in blocks) - 1)


def test_a_stepped_bar_converges_to_the_roots_of_its_frequency_equation():
    speed = np.sqrt(210e9 / 7800)

    def mismatch(omega):
        first, second = omega / speed * np.array([0.3, 0.4])
        return 1200 * np.cos(first) * np.cos(second) - 900 * np.sin(first) * np.sin(second)

    exact = [brentq(mismatch, *bounds) for bounds in ((1, 2e4), (2e4, 4.5e4))]
    assert exact_row(solution("stepped-bar-modes")) == pytest.approx(exact, rel=5e-5)


@pytest.mark.parametrize("varying", ["sampled", "integrated"])
@pytest.mark.parametrize(("area", "tip"), [([2, 1], np.log(2)), ("(1 + x)^2", 0.5)])
def test_a_taper_converges_to_the_integral_of_its_flexibility(tmp_path, area, tip, varying):
    model = ROD | {"nodes": [0, 1], "E": 1, "A": area, "loads": [{"node": 2, "force": 1}], "varying": varying}
    blocks = solution(problem_file(tmp_path, "bar", model, ["u"], units="none"))
    assert exact_row(blocks) == pytest.approx([tip], rel=5e-5)


def test_a_fin_converges_to_the_hyperbolic_solution(tmp_path):
    boundaries = [{"node": 1, "temperature": "120 degC"}, {"node": 2, "h": 20, "T_inf": "20 degC"}]
    model = {"nodes": [0, 0.5], "k": 10, "A": 1, "perimeter": 2, "h": 20, "T_inf": "20 degC"}
    blocks = solution(
        problem_file(tmp_path, "heat", model | {"boundaries": boundaries}, ["T"], units="W, m, degC")
    )
    # Here mL = 1 and h/(mk) = 1.
    assert exact_row(blocks) == pytest.approx([20 + 100 / (np.cosh(1) + np.sinh(1))], rel=5e-5)


def test_only_an_exact_model_is_called_exact():
    assert "give the exact answer" in printed(solution("composite-wall"))
    for name in ("pin-fin", "tapered-plate", "general-equation"):
        assert "More elements would close the gap" in printed(solution(name))
