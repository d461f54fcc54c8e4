"""A step that is not asked may have no finite value, and no sheet then prints nan or inf."""

import re

import numpy as np
import pypdfium2
import pytest

from grader.methods.figures.results import result_plot
from grader.notation.labels import settled
from grader.notation.lines import line
from grader.notation.plots import Axis
from grader.notation.terms import Grid, Number
from grader.sheets.html import HtmlWriter
from tests.helpers import ENGINES
from tests.sheets.test_math import printed

PYTHON_WORDS = re.compile(r"\b(?:nan|inf)\b", re.IGNORECASE)


def blocks():
    x = np.linspace(0, 1, 9)
    slope = np.array([np.inf, *1 / x[1:]])
    return [
        line("a", Number(1, "b") / Number(0, "c"), np.inf, "m"),
        line("d", Number(0, "b") / Number(0, "c"), np.nan),
        line("e", None, Grid(np.array([[1, -np.inf], [np.nan, 2e9]]), is_factored=True)),
        settled(result_plot(Axis("x"), Axis("u'"), [(x, slope)])),
        settled(result_plot(Axis("x"), Axis("v"), [(x, np.full(9, np.nan))])),
    ]


@pytest.mark.parametrize("engine", ENGINES)
def test_lines_matrices_and_plots_print(engine):
    text = pypdfium2.PdfDocument(printed(engine, blocks()))[0].get_textpage().get_text_range()
    assert text.count("∞") == 2
    assert "undefined" in text
    assert not PYTHON_WORDS.search(text)


def test_a_page_has_no_such_number():
    assert not PYTHON_WORDS.search(HtmlWriter().blocks(blocks()))
