"""Figures are compact, agree with their statements, and can be read at any size of print."""

import ctypes
import re
import unicodedata
from dataclasses import replace

import numpy as np
import pypdfium2
import pytest

from grader.notation.blocks import Paragraph, Sheet
from grader.notation.drawing import Drawing
from grader.notation.labels import crossed, side_by_side
from grader.notation.plots import Plot
from grader.sheets import typst
from grader.sheets.templates import Templates
from tests.helpers import DRAWN, ENGINES, problem_file
from tests.sheets.drawn import drawings, strokes
from tests.sheets.test_math import printed
from tests.sheets.test_working import printed as text_of
from tests.sheets.test_working import sheets

SAMPLES = ["fixed-beam-udl", "portal-frame", "pin-fin", "cst-stress", "ritz-beam", "derive-hermite-beam"]
FIFTH_OF_A_PAGE = 51  # millimetres


def type_sizes(pdf):
    """Return the size in points at which each character of a PDF is printed, after any scaling."""
    sizes = []
    for page in pypdfium2.PdfDocument(pdf):
        text = page.get_textpage()
        for index in range(text.count_chars()):
            # The foot of the page is not a figure.
            if text.get_text_range(index, 1).strip() and text.get_charbox(index)[1] > 55:
                matrix = pypdfium2.raw.FS_MATRIX()
                pypdfium2.raw.FPDFText_GetMatrix(text, index, ctypes.byref(matrix))
                sizes.append(round(pypdfium2.raw.FPDFText_GetFontSize(text, index) * abs(matrix.d), 1))
    return sizes


@pytest.fixture(scope="module")
def samples():
    return [drawing for name in SAMPLES for drawing in drawings(name)]


@pytest.mark.parametrize("name", DRAWN)
def test_the_figures_of_the_library(name):
    blocks = next(sheets(name, every_step=False))
    figure, *plots = (block for block in blocks if isinstance(block, Drawing))
    for label in figure.labels:
        # A value that the statement gives under a symbol has the same number and unit in the figure.
        symbol, _, value = label.math.partition(" = ")
        stated = re.search(rf"\${re.escape(symbol)} = (.*?)\$", blocks[0].text)
        is_a_place = symbol == "x" or not value
        assert is_a_place or not stated or stated[1].split(" = ")[-1].strip("{} ") in value, label.math
    for drawing in plots:
        # A frame's four diagrams stand in two rows, so that their values can be read.
        rows = 2 if name == "portal-frame" else 1
        assert drawing.height < rows * FIFTH_OF_A_PAGE
        assert drawing.caption
        for plot in (panel for panel in drawing.panels if isinstance(panel, Plot)):
            assert {plot.x_scale.title, plot.y_scale.title} < {label.math for label in plot.labels}


@pytest.mark.parametrize(
    ("w", "label"),
    [
        ("7 kN/m", r"w = 7\,\mathrm{kN/m}"),
        ("6 kN/m * x/(2 m)", r"w = (3\,x)\,\mathrm{kN/m},\ x\ \text{in}\ \mathrm{m}"),
    ],
)
def test_a_spread_load_keeps_its_given_unit(tmp_path, w, label):
    model = {"length": "2 m", "E": "200 GPa", "I": "1e-5 m^4", "w": w, "supports": [{"x": 0}], "at": "2 m"}
    figure = drawings(problem_file(tmp_path, "ritz", model | {"trial": "a*x^2"}, ["deflection"]))[0]
    assert label.replace(" ", "") in [each.math.replace(" ", "") for each in figure.labels]


def assert_loads_miss_the_members(figure):
    members = [*strokes(figure, width=0.7), *strokes(figure, width=0.35)]
    lines = np.vstack([np.hstack([points[:-1], points[1:]]) for points in members])
    (shaft,) = (points for points in strokes(figure, colour="load", fill=None) if np.ptp(points[:, 1]) > 5)
    assert not crossed(np.hstack([shaft.min(axis=0) - 0.1, shaft.max(axis=0) + 0.1])[None], lines).any()


@pytest.mark.parametrize("angle", [115, 140])
def test_a_load_is_not_drawn_through_a_spring(angle):
    assert_loads_miss_the_members(drawings("spring-truss", theta1=f"{angle} deg")[0])


def test_a_length_that_only_places_a_spring_is_not_printed():
    text = text_of(next(sheets("spring-truss")))
    assert "0.8" not in text
    assert "of node 4" not in text


def test_a_load_between_two_members_stands_aside(tmp_path):
    model = {
        "nodes": [[0, 0], [0, 2], [0, -2], [-2, 0]],
        "elements": [{"nodes": [1, far], "E": 100, "A": 1} for far in (2, 3, 4)],
        "supports": [{"node": node} for node in (2, 3, 4)],
        "loads": [{"node": 1, "fy": -1}],
    }
    assert_loads_miss_the_members(drawings(problem_file(tmp_path, "truss", model, units="none"))[0])


@pytest.mark.parametrize("engine", ENGINES)
def test_nothing_in_a_figure_is_under_six_points_and_captions_are_printed(engine, samples):
    pdf = printed(engine, [*samples, Paragraph("End.")])
    assert min(type_sizes(pdf)) >= 6
    text = "".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(pdf))
    assert "The exact solution is dashed." in text


def test_labels_are_sixteen_points_in_large_print(samples):
    sheet = replace(Sheet("", "", "", "", "", samples), is_large=True)
    sizes = type_sizes(typst.compile_document(typst.document(sheet, Templates())))
    # The smaller size is that of subscripts and powers.
    assert set(sizes) == {11.2, 16}


def test_tall_panels_are_not_cut_off_in_large_print():
    tall = Drawing("")
    tall.line([(0, 0), (60, 100)])
    tall.label((0, 0), "Q", (0, -1))
    sheet = replace(Sheet("", "", "", "", "", [side_by_side([tall] * 3, "", "Three.")]), is_large=True)
    pages = pypdfium2.PdfDocument(typst.compile_document(typst.document(sheet, Templates())))
    # Only what lies within each page is read.
    text = "".join(page.get_textpage().get_text_bounded() for page in pages)
    assert unicodedata.normalize("NFKC", text).count("Q") == 3
    assert text.count("Three.") == 1
