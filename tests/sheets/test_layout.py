"""Working is set as in a textbook: a step to a line, aligned at its equals signs, on few pages."""

import re

import numpy as np
import pytest

import grader
from grader.methods.figures.plane import add_axes_to_element
from grader.methods.solving import LinearSystem
from grader.notation.blocks import GAP, Answer, Equation, Paragraph, Result, Table
from grader.notation.chains import chain_of
from grader.notation.columns import columns_of
from grader.notation.drawing import Drawing
from grader.notation.layout import closed_up
from grader.notation.markup import with_italic_symbols
from grader.notation.numbers import fixed_cells, plain
from grader.sheets.documents import lone_solution
from tests.calculator import redo
from tests.helpers import ENGINES, assert_printable
from tests.sheets.test_story import questions
from tests.sheets.test_working import printed


def test_a_chain_is_cut_at_the_first_equals_sign_outside_brackets():
    chain = chain_of(Equation([r"\sum_{i=1}^2 u(x = 0) = 1 + 2", "+ 3", "= 6"]))
    assert chain.lead == r"\sum_{i=1}^2 u(x = 0)"
    assert [len(link) for link in chain.links] == [2, 1]
    assert chain_of(Equation(["a + b"])) is None
    assert chain_of(Equation(["a = " + "1234 + " * 20])) is None


def test_steps_have_a_line_each_and_only_twins_share_one():
    first, second = closed_up([Equation(["a = 1"]), Equation(["bc = 2"])])
    assert first.hangs_from == second.hangs_from == ("a", "bc")
    (twins,) = closed_up([Equation(["A_1 = 1"]), Equation(["A_2 = 2"])])
    assert twins.pieces == ["A_1 = 1", GAP, "A_2 = 2"]


def test_an_answer_stays_with_its_working_and_that_with_its_sentence():
    blocks = closed_up([Paragraph("So"), Equation(["a = 1"]), Answer(["b = 2"]), Paragraph("Then")])
    assert [block.leads for block in blocks] == [True, True, False, False]


def test_the_decimal_points_of_a_column_stand_in_line():
    rows = [["First", "$-12.5$"], ["Second", "$3$"], ["Third", r"$2.5\times 10^{-4}$"]]
    words, numbers = columns_of(Table(["", "$x$"], rows))
    assert numbers.is_centred and not words.is_centred
    # A digit is 0.5 em wide, a minus 0.778 and a point 0.278.
    found = [(cell.text, cell.before, cell.after) for cell in numbers.cells[1:]]
    assert found == [("$-12.5$", 0, 2), ("$3$", 1.278, 2.778), ("$0.00025$", 1.278, 0)]


@pytest.mark.parametrize("engine", ENGINES)
def test_an_open_setting_stays_inside_the_margins(tmp_path, engine):
    grader.solve("composite-wall", pdf=tmp_path / "wall.pdf", engine=engine)
    assert_printable(tmp_path / "wall.pdf")


def test_a_solution_opens_without_stacked_headings_and_numbers_its_figures():
    (asked,) = questions("general-equation")
    blocks = lone_solution(asked.question, asked.question.textbook()).blocks
    assert not re.search(r"\*\*(Solution|Model)\.", printed(blocks))
    captions = [block.caption for block in blocks if isinstance(block, Drawing) and block.caption]
    assert captions[0].startswith("**Figure 1.** ")


def test_a_tie_is_rounded_away_from_zero_at_any_scale():
    assert [plain(tie) for tie in (275625, 0.275625, -7031.25)] == ["275630", "0.27563", "-7031.3"]


@pytest.mark.parametrize(
    ("row", "texts"),
    [
        ([16.28229, -0.815625, 5.8, 0], ["16.282", "-0.816", "5.800", "0"]),
        ([2.45, -0.0123456], ["2.45000", "-0.01235"]),
        ([2.5, -22], ["2.5", "-22.0"]),
        ([12345.6, 0.00123456], ["12346", "0.0012346"]),
    ],
)
def test_a_matrix_has_one_number_of_decimals_if_its_small_entries_allow(row, texts):
    assert fixed_cells(np.array([row])) == [texts]


def test_a_box_holds_its_left_hand_side():
    def box(*pieces):
        (answer,) = closed_up([Answer(pieces)])
        last = answer.fitted()[-1]
        return last.before, last.body

    assert box(Result("3", "x", before="x =", letter="(a)")) == ("", "x = 3")
    assert box("x = 1 + 2", Result("3", "x", before="=", letter="(a)")) == (r"\Rightarrow", "x = 3")


def test_only_the_symbols_in_a_title_are_set_as_math():
    title = "displacement u at a node, and a₁ for $x + y z$ in 5 mm"
    assert with_italic_symbols(title) == "displacement $u$ at a node, and $a_{1}$ for $x + y z$ in 5 mm"


def test_axes_start_at_the_origin_where_it_is_near_the_element():
    xy = np.array([[1.0, 1], [4, 1], [2, 3]])
    drawing = Drawing("")
    add_axes_to_element(drawing, "xy", "", xy, 10 * (xy - 1))
    assert [shape.points[0] for shape in drawing.shapes if not shape.fill] == [(-10, -10)] * 2


def solved(matrix, right):
    matrix, right = np.array(matrix, float), np.array(right, float)
    equations = LinearSystem(
        matrix, right, np.linalg.solve(matrix, right), "xyzw"[: len(right)], [""] * len(right)
    )
    blocks = [equations.written(), *equations.solving()]
    assert redo(blocks) >= 1
    return printed(blocks)


@pytest.mark.parametrize(
    ("matrix", "right", "words"),
    [
        ([[3, -2], [-2, 5]], [0, 11], r"Equation (1) gives $x = \frac{2}{3}\,y$"),
        ([[7, 2], [2, 4]], [6, 0], r"Equation (2) gives $y = -0.5\,x$"),
        ([[5e6, -2e6], [-2e6, 2e6]], [6, 0], "Equation (2) gives $y = x$"),
        ([[5, 2], [2, 2]], [6, 0], "Equation (2) gives $y = -x$"),
    ],
)
def test_an_equation_with_a_zero_on_its_right_is_substituted(matrix, right, words):
    assert words in solved(matrix, right)


def test_a_multiplier_is_a_plain_fraction_or_the_quotient_that_it_comes_from():
    assert r"- \frac{2}{3}\times" in solved([[3, 2], [2, 7]], [1, 2])
    assert r"- \frac{1.7}{6.6}\times" in solved([[6.6, 1.7], [1.7, 7.1]], [1, 2])


def test_an_equation_with_one_unknown_is_solved_first():
    text = solved([[2, 0, 0], [1, 5, 2], [3, 2, 7]], [4, 1, 2])
    assert text.index("Equation (1) contains only $x$") < text.index("Eliminate $y$")


def test_four_full_equations_are_solved_without_a_log_and_checked():
    text = solved(np.ones((4, 4)) + np.diag([3, 4, 5, 6]), [1, 2, 3, 4])
    assert "As a check" in text and r"\text{gives}" not in text


def test_equations_are_aligned_by_their_unknowns():
    matrix = np.array([[2.0, -1, 0], [-1, 3, 1], [0, -4, 5]])
    written = LinearSystem(matrix, matrix.sum(axis=1), np.ones(3), "xyz", [""] * 3).written()
    first, _, last = ([re.sub(r"\\,| ", "", cell) for cell in row.columns] for row in written.numbered)
    assert (first, last) == (["2x", "-", "y", "", ""], ["", "-", "4y", "+", "5z"])
