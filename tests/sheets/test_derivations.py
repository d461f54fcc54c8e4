"""A derivation prints only what is asked, and every identity that it prints is true."""

import re
from contextlib import suppress

import numpy as np
import pytest
from scipy.optimize import brentq

from grader.fem.shapes import SHAPES
from grader.notation.blocks import Answer
from grader.notation.drawing import Circle, Drawing
from grader.sheets.solutions import working
from tests.calculator import Calculator, NotNumbers, displays
from tests.helpers import problem_file
from tests.sheets.test_story import questions, solution
from tests.sheets.test_working import printed

LIBRARY = (
    "linear-bar quadratic-bar hermite-beam serendipity cst heat-element mass-matrices eigenproblem "
    "free-bar-modes weak-form"
).split()
LETTERS = r"x y L A E I P a b k h q t \xi \eta \rho \nu \lambda T_\infty x_1 x_2 x_3 y_1 y_2 y_3".split()
VALUES = dict(zip(LETTERS, np.random.default_rng(1).uniform(0.3, 0.9, len(LETTERS)), strict=True))
SYMBOL = re.compile(r"\\(?:begin|end|mathbf)\{\w+\}|(?:\\[a-zA-Z]+|[a-zA-Z])(?:_\{.*?\}|_\\infty|_\w)?")
INTEGRAL = re.compile(r"(.*)\\int_(\{.*?\}|0)\^(\{.*?\}|L)(.*)d(x|\\xi)\s*")
BETWEEN = re.compile(r"(.*?)\\left[.\[](.*)\\right[|\]]_0\^L\s*")


def plain(symbol):
    return re.sub(r"_\{(.*)\}", r"_\1", symbol.strip())


def value(math, known):
    """Work printed algebra out, with a number for each symbol."""
    if match := INTEGRAL.fullmatch(math):
        factor, start, end, body, variable = match.groups()
        start, end = value(start, known), value(end, known)
        points, weights = np.polynomial.legendre.leggauss(5)
        places = start + (end - start) * (points + 1) / 2
        samples = np.array([value(factor + body, known | {variable: place}) for place in places])
        return np.tensordot(weights, samples, 1) * (end - start) / 2
    if match := BETWEEN.fullmatch(math):
        start, end = (value(f"{match[1]}({match[2]})", known | {"x": x}) for x in (0, known["L"]))
        return end - start
    math = SYMBOL.sub(
        lambda it: f"{{({known[plain(it[0])]:.15f})}}" if plain(it[0]) in known else it[0], math
    )
    return Calculator(math.replace(r"\left[", "(").replace(r"\right]", ")")).result()


def identities(blocks):
    """The sides of each chain must agree. Returns the chains in which two or more could be worked out."""
    known = dict(VALUES)
    tested = []
    for chain in displays(blocks):
        sides = chain.split("=")
        if r"\quad" in chain or chain.startswith(r"\omega"):
            continue
        if r"\det" in chain:
            sides.pop()  # That it vanishes is an equation to solve.
        values = []
        for side in sides:
            with suppress(NotNumbers):
                values.append(np.squeeze(value(side, known)))
        for other in values[1:]:
            assert np.allclose(values[0], other, rtol=1e-4 if "." in sides[-1] else 1e-9, atol=1e-9), chain
        if len(values) > 1:
            tested.append(chain)
        name = plain(sides[0])
        if values and re.fullmatch(r"N_\d", name):
            known.setdefault(name, values[0])
        for whole, entry in {r"\mathbf{N}": "N_", r"\mathbf{f}": "f_", r"\mathbf{k}": "k_1"}.items():
            if values and name == whole:
                known |= {f"{entry}{at}": each for at, each in enumerate(np.atleast_2d(values[0])[0], 1)}
    return tested


def everything(tmp_path, topic, part, **model):
    path = problem_file(tmp_path, "derivation", {"topic": topic, **model}, [part])
    return list(working(questions(path)[0], every_step=True))


@pytest.mark.parametrize("name", LIBRARY)
def test_each_part_is_boxed_once_and_each_identity_holds(name):
    (asked,) = questions(f"derive-{name}")
    blocks = list(working(asked))
    boxed = [part for block in blocks if isinstance(block, Answer) for part in block.parts]
    assert boxed == list(map(asked.label, asked.question.parts))
    assert identities(blocks) or name == "weak-form"


@pytest.mark.parametrize("coordinates", ["natural", "unit"])
@pytest.mark.parametrize("topic", SHAPES)
def test_the_identities_of_every_element(tmp_path, topic, coordinates):
    tested = identities(everything(tmp_path, topic, "N1", coordinates=coordinates))
    assert any(chain.startswith("N_{1} + ") for chain in tested)
    assert any(chain.startswith("f_{1} + ") for chain in tested)


def test_only_the_hermite_functions_of_the_deflections_sum_to_one():
    blocks = solution("derive-hermite-beam")
    assert any(re.fullmatch(r"N_\{1\} \+ N_\{3\} =.*= 1", chain) for chain in identities(blocks))
    assert r"\sum" not in printed(blocks)


def test_only_what_is_asked_is_derived():
    text = printed(solution("derive-serendipity"))
    assert not re.search(r"mass|load|Differentiate|N_\{?[23478]", text)
    assert "mass" not in printed(solution("derive-hermite-beam"))
    assert "stiffness" not in printed(solution("derive-cst"))


def test_the_lines_of_a_corner_function_and_its_constant():
    text = printed(solution("derive-serendipity"))
    assert r"$1 - \xi = 0$ (nodes 2, 3 and 6)" in text
    assert r"$1 + \xi + \eta = 0$ (nodes 5 and 8)" in text
    assert r"\left(2\right)\left(2\right)\left(-1\right)=1$,so$c=-1/4$" in re.sub(r"[ {}]", "", text)


def test_the_exact_frequencies_of_the_stepped_bar():
    # With u = cos(kx) from each free end, the displacements and the forces must meet at the step.
    def mismatch(k):
        return np.linalg.det([[np.cos(k), -np.cos(k)], [2 * np.sin(k), np.sin(k)]])

    assert [brentq(mismatch, 1, 2), brentq(mismatch, 2, 4)] == pytest.approx([np.pi / 2, np.pi])
    assert r"$\pi/2$ and $\pi$" in printed(solution("derive-free-bar-modes"))


@pytest.mark.parametrize(
    ("topic", "whole", "at_ends"),
    [
        ("weak-form", r"(aw'u'+cwu)dx=\int_{0}^{L}wfdx+[wau']_{0}^{L}", "=w(L)P"),
        ("weak-form-beam", r"EIw''v''dx=\int_{0}^{L}wqdx+[w'EIv''-wEIv''']_{0}^{L}", "=w'(L)M-w(L)V"),
    ],
)
def test_a_weak_form_is_printed_whole_with_conditions_of_both_kinds(tmp_path, topic, whole, at_ends):
    text = re.sub(r"\\left|\\right|\\,|\s", "", printed(everything(tmp_path, topic, "boundary")))
    assert whole in text and at_ends in text


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("cst", "its name"),
        ("hermite-beam", "both ends fixed, reversed"),
        ("heat-element", "Element equation"),
    ],
)
def test_a_derivation_says_what_its_result_means(name, meaning):
    assert meaning in printed(solution(f"derive-{name}"))


def test_the_modes_of_the_free_bar_have_no_momentum():
    modes = [
        chain for chain in displays(solution("derive-free-bar-modes")) if chain.startswith(r"\mathbf{u}^")
    ]
    rigid, *elastic = (Calculator(chain.split("=")[1]).result().ravel() for chain in modes)
    assert rigid.tolist() == [1, 1, 1]
    # The rows of the mass matrix sum to 6, 9 and 3 sixths of an element's mass.
    assert [mode @ [6, 9, 3] for mode in elastic] == [0, 0]
    assert [np.sign(mode).tolist() for mode in elastic] == [[1, 0, -1], [1, -1, 1]]


def test_the_zero_lines_of_a_corner_function_pass_through_every_other_node():
    drawing = next(block for block in solution("derive-serendipity") if isinstance(block, Drawing))
    shapes = drawing.panels[0].shapes
    lines = [np.array(shape.points) for shape in shapes if getattr(shape, "dashed", False)]
    nodes = [shape.centre for shape in shapes if isinstance(shape, Circle)]
    crossed = [any(abs(np.linalg.det(line - node)) < 1e-9 for line in lines) for node in nodes]
    assert len(lines) == 3 and crossed == [False, *[True] * 7]
