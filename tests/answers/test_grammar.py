"""The grammar on awkward answers, at its limits, and against Python's own arithmetic."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from grader import limits
from grader.answers.formulas import Symbols
from grader.answers.text import Unreadable
from grader.units.spellings import parse_unit
from tests.answers.helpers import in_si
from tests.helpers import cases

SYMBOLS = Symbols(["E", "A", "L", "rho", "theta", "nu", "x"], {})
# A case without a unit is a formula, whose value is in Python. A case without a value must go to review.
NUMBERS = [case for case in cases("awkward-answers") if "unit" in case]
FORMULAS = [case for case in cases("awkward-answers") if "unit" not in case]


def name_of(case):
    return ascii(case["text"][:30])


@pytest.mark.parametrize("case", NUMBERS, ids=name_of)
def test_an_awkward_number_is_read_rightly_or_goes_to_review(case):
    result = in_si(case["text"], case["unit"], case.get("shape", ()))
    if case["value"] is None:
        assert result.verdict == "unreadable"
    else:
        unit = parse_unit(case["unit"])
        assert result == pytest.approx([value * unit.factor + unit.offset for value in case["value"]])


@pytest.mark.parametrize("case", FORMULAS, ids=name_of)
def test_an_awkward_formula_is_read_rightly_or_goes_to_review(case):
    if case["value"] is None:
        with pytest.raises(Unreadable):
            SYMBOLS.read(case["text"], (1, 1))
    else:
        expected = eval(case["value"], vars(np) | SYMBOLS.points)
        np.testing.assert_allclose(SYMBOLS.read(case["text"], (1, 1)).ravel(), expected)


def test_labelled_formulas_may_come_in_any_order():
    given_order = SYMBOLS.read("N2 = x/L, N1 = 1 - x/L", (1, 2))
    np.testing.assert_allclose(given_order, SYMBOLS.read("[1 - x/L, x/L]", (1, 2)))


def test_a_unit_after_the_last_row_is_that_of_every_row():
    assert in_si("(1, 2), (3, 4) km", "m", (2, 2)) == [1000, 2000, 3000, 4000]


@pytest.mark.parametrize(("opener", "closer"), [("(", "+0)"), ("[", "]"), ("1^", ""), ("sqrt(", ")")])
def test_the_limit_on_depth(opener, closer):
    assert in_si(opener * limits.NESTING + "1" + closer * limits.NESTING) == [1]
    for depth in (limits.NESTING + 1, 80):
        assert "nested more than" in in_si(opener * depth + "1" + closer * depth).feedback


def test_the_limit_on_length_is_for_each_entry():
    terms = limits.FORMULA_CHARACTERS // 2
    longest = "+".join("1" * terms)
    assert in_si(f"2*[{longest}, {longest}]", "m", (2,)) == [2 * terms] * 2
    assert "over the limit" in in_si(f"{longest}+1").feedback
    assert "over the limit" in in_si(f"[{longest}+1, 1]", "m", (2,)).feedback


def written_three_ways(operands):
    """Each expression is a triple: as Python, as a student might type it, and as LaTeX."""
    forms = [
        ("({0} + {1})", "({0} + {1})", r"\left({0} + {1}\right)"),
        ("({0} - {1})", "({0} − {1})", "({0}-{1})"),
        ("({0}*{1})", "({0}×{1})", r"({0} \cdot {1})"),
        ("({0}/(1 + {1}**2))", "({0}÷(1 + {1}²))", r"(\frac{{{0}}}{{1 + {1}^{{2}}}})"),
        ("(np.sqrt({0}**2 + {1}**2))", "(√({0}^2 + {1}^2))", r"(\sqrt{{{0}^2 + {1}^2}})"),
    ]
    return st.builds(
        lambda form, left, right: tuple(map(str.format, form, left, right)),
        st.sampled_from(forms),
        operands,
        operands,
    )


@given(st.recursive(st.integers(1, 9).map(lambda digit: (str(digit),) * 3), written_three_ways, max_leaves=5))
def test_arithmetic_agrees_with_python(spellings):
    expected = eval(spellings[0], {"np": np})
    for text in spellings:
        assert in_si(text) == pytest.approx([expected])
        assert SYMBOLS.read(text, (1, 1))[0, 0, 0] == pytest.approx(expected)


@pytest.mark.parametrize("words", ["mm", "in", "in mm", "mm 2", "m*2", "mm at node 2", "pi", "m T", "mm, m"])
def test_the_bulk_reader_takes_the_same_units_as_the_grammar(words):
    # A plus sign keeps an answer from the bulk reader.
    results = [in_si(f"{number} {words}") for number in ("5", "+5")]
    in_bulk, by_grammar = (getattr(result, "verdict", result) for result in results)
    assert in_bulk == by_grammar


@pytest.mark.parametrize("text", ["=-2^2", "=3*-2^2", "=EXP(-2^2)", "=-(1+1)^2", "=-SQRT(2)^2", "=2^3^2"])
def test_a_power_that_a_spreadsheet_works_out_otherwise_is_a_doubt(text):
    assert in_si(text).diagnosis == "ambiguous"


@pytest.mark.parametrize(
    ("text", "value"), [("-2^2", -4), ("=5-2^2", 1), ("=-2^3", -8), ("=-2*10^2", -200), ("=-(2^2)", -4)]
)
def test_a_power_on_which_all_agree_is_read(text, value):
    assert in_si(text) == [value]


def test_a_bare_multiple_of_pi_is_a_doubt_where_degrees_are_asked():
    for text in ("pi/4", "θ = π/4", "=PI()/4", "0.25pi"):
        assert in_si(text, "deg").diagnosis == "ambiguous"
    for text in ("pi/4 rad", "atan(1)*180/pi", "θ = π/4 = 45"):
        assert in_si(text, "deg") == pytest.approx([np.pi / 4])
    assert in_si("pi/4", "rad") == pytest.approx([np.pi / 4])
    assert in_si("45 (pi/4 rad)", "deg").verdict == "unreadable"


WEAK_FORM = Symbols(["w", "w'", "u", "u'", "a", "c"], {})


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("a v' u' + c v u", "a w' u' + c w u"),
        ("(a dv/dx du/dx + c v u) dx", "a w' u' + c w u"),
        ("a w' du/dx dx", "a w' u'"),
        (r"c w u\,dx", "c w u"),
        ("[w a du/dx]_0^L", "w a u'"),
        (r"\left[w a \frac{du}{dx}\right]_{0}^{L}", "w a u'"),
    ],
)
def test_a_weak_form_as_textbooks_write_it(text, meant):
    np.testing.assert_allclose(WEAK_FORM.read(text, (1, 1)), WEAK_FORM.read(meant, (1, 1)))


@pytest.mark.parametrize("text", ["[w a u']_L^0", "w a u/dx", "w a u/ dx", "a w' u' dx + c w u"])
def test_a_weak_form_with_other_limits_or_a_stray_dx_goes_to_review(text):
    with pytest.raises(Unreadable):
        WEAK_FORM.read(text, (1, 1))
