"""Solutions can be followed with a calculator, and their figures can be read."""

import os
from itertools import combinations

import numpy as np
import pytest

from grader.notation.blocks import Equation, Heading, Paragraph
from grader.notation.drawing import BACKGROUND, Drawing, Stroke
from grader.notation.lines import line
from grader.notation.terms import Number
from grader.sheets.questions import ask
from grader.sheets.solutions import working
from grader.specs.problem import load_problem
from grader.specs.question import Question, read_fixed
from grader.specs.variants import probe
from tests.calculator import redo
from tests.helpers import NUMERIC
from tests.random_models import FAMILIES, RandomProblem

SEEDS = range(int(os.environ.get("GRADER_MODELS", 5 * len(FAMILIES))))


def sheets(reference, drawn=0, every_step=True, **fixed):
    problem = load_problem(str(reference), [])
    question = Question("q1", problem, problem.file.parts, read_fixed(problem, fixed)).checked()
    for draws in [question.textbook(), *([probe(question, drawn)[0]] if drawn else [])]:
        for (asked,) in ask([question], [draws]):
            yield [*asked.statement(), *working(asked, every_step=every_step)]


def printed(blocks):
    texts = [block.text for block in blocks if isinstance(block, Paragraph | Heading)]
    pieces = (piece for block in blocks if isinstance(block, Equation) for piece in block.pieces)
    return " ".join(texts + [piece if isinstance(piece, str) else piece.math() for piece in pieces])


def assert_labels_are_clear(blocks):
    for drawing in (block for block in blocks if isinstance(block, Drawing) and not block.picture):
        boxes = {label: label.box() for label in drawing.labels}
        for a, b in combinations(boxes.values(), 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1], "labels overlap"
        strokes = [
            each for each in drawing.shapes if isinstance(each, Stroke) and each.colour not in BACKGROUND
        ]
        loops = [np.array([*each.points, *each.points[: bool(each.fill)]]) for each in strokes]
        x, y = np.concatenate([np.linspace(loop[:-1], loop[1:], 60).reshape(-1, 2) for loop in loops]).T
        for label, (left, bottom, right, top) in boxes.items():
            # A circled number hides what is under it.
            assert label.ring or not ((left < x) & (x < right) & (bottom < y) & (y < top)).any(), label.math


@pytest.mark.parametrize("name", NUMERIC)
def test_the_library(name):
    for blocks in sheets(name, drawn=8):
        assert redo(blocks) >= 4
        assert_labels_are_clear(blocks)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_models(tmp_path, seed):
    problem = RandomProblem.of(seed)
    systems = ["Btu/hr, ft, degF", None] if problem.analysis.startswith("heat") else ["lb, in", "kN, m", None]
    (blocks,) = sheets(problem.write(tmp_path / "model.toml", problem.random.choice(systems)))
    assert redo(blocks) >= 1
    assert_labels_are_clear(blocks)


@pytest.mark.parametrize("mass", ["lumped", "consistent"])
@pytest.mark.parametrize("supports", ["simple", "clamped"])
def test_every_way_to_the_modes(mass, supports):
    (blocks,) = sheets("beam-modes", mass=mass, supports=supports)
    # Uncoupled equations need no roots and no quotient, so they have fewer lines.
    assert redo(blocks) >= (6 if "uncouples" in printed(blocks) else 10)
    assert ("condenses" in printed(blocks)) == (mass == "lumped")


def test_the_calculator_catches_a_line_that_cannot_be_redone():
    with pytest.raises(AssertionError):
        redo([Equation([r"x = 1.0724 - 1.0723", "= 0.00012345"])])


@pytest.mark.parametrize(
    ("gives", "root"),
    [("0.6 \\, y = 1", "\\frac{1}{0.6} = 1.6667"), ("0.5 \\, y = 1", "\\frac{1}{0.4} = 2.5")],
)
def test_the_calculator_catches_a_wrong_elimination_and_a_wrong_substitution(gives, root):
    equations = r"\begin{cases}2 \, x - y = 0 & \text{(1)} \\ - x + y = 1 & \text{(2)}\end{cases}"
    step = rf"\text{{(2)}} + 0.5\times \text{{(1)}}\ \text{{gives}}\quad {gives}\quad \text{{(3)}}"
    with pytest.raises(AssertionError):
        redo([Equation([text]) for text in (equations, step, f"y = {root}")])


def test_a_difference_gets_the_figures_that_it_needs():
    assert line("x", Number(1.07242345) - 1.0723, 0.00012345).pieces[0] == "x = 1.07242345 - 1.0723"
    assert line("x", Number(1.07242345) + 1, 2.07242345).pieces[0] == "x = 1.0724 + 1"


def test_the_solving_is_shown():
    text = printed(next(sheets("oven-wall")))
    # 0.08/0.05 W/K times 200 degrees goes to the right-hand side.
    assert r"= 1.6 \times 200 = 320" in text
    assert all(words in text for words in ("Eliminate", "Back substitution"))
    assert "above" not in text


@pytest.mark.parametrize("name", ["uniform-bar-modes", "beam-modes", "pin-fin", "tapered-plate"])
def test_an_elements_length_is_not_the_whole_length(name):
    text = printed(next(sheets(name)))
    assert "L_{e}" in text and "{L}" not in text.partition("exact")[0].replace(r"\frac{L}{", "")


def test_the_third_principal_stress_is_named():
    assert "is the third principal stress" in printed(next(sheets("axisymmetric-stress")))
    assert "atan2" not in printed(next(sheets("cst-stress")))
