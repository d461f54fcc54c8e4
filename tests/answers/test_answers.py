"""Reading what students type."""

import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import grader
from grader.answers.formulas import Symbols
from grader.answers.numbers import Wanted, read
from grader.answers.text import Unreadable
from tests.answers.helpers import in_si

SPELLINGS = """-3.97e-4|-3.97E-04|−3.97×10^-4|-3.97 x 10^-4|-3.97x10-4|-3.97X10^(-4)|–3.97·10⁻⁴|-3.97*10**-4
|-3.97 \\times 10^{-4}|-397*10^-6|- 0.000397|-.000397|-0,000397|-3,97e-4|-3.97 e-4|-397/10^6|(-0.000397)
|u2 = -0.397 mm|u_2=-0.397mm|v(2) ≈ -397 µm|-0.397 [mm]|-0.397 (mm)|-0.397 millimetres|-0.0397 CM|[-0.397] mm
|u = -397/1000 mm = -0.397 mm|－０.３９７ mm|$-0.397\\,\\mathrm{mm}$|-0.397\u202fmm
|-0.397 mm.|-10^-4*3.97 m"""


@pytest.mark.parametrize("text", SPELLINGS.replace("\n", "").split("|"))
def test_spellings_of_one_number(text):
    assert in_si(text) == pytest.approx([-3.97e-4])


@pytest.mark.parametrize(
    "text",
    [
        "1,234,567.5",
        "1 234 567.5",
        "1.234.567,5",
        "1'234'567.5",
        "1\u202f234\u202f567,5",
        "12,34,567.5",
        "1_234_567.5",
    ],
)
def test_digit_groups(text):
    assert in_si(text) == [1234567.5]


@pytest.mark.parametrize(
    "text",
    [
        "[1500 -1500; -1500 3000]",
        "[1500,-1500;-1500,3000]",
        "[[1500, -1500], [-1500, 3000]]",
        "np.array([[1500., -1500.],\n  [-1500., 3000.]])",
        "1500*np.array([[1, -1], [-1, 2]], dtype=float) N/m",
        "(3/2) * Matrix([[1, -1], [-1, 2]]) N/mm",
        "[[ 1500 -1500]\n [-1500  3000]]",
        "1500\t-1500\r\n-1500\t3000\r\n",
        "1500;-1500\n-1500;3000",
        "((1500, -1500), (-1500, 3000))",
        "{{1500,-1500},{-1500,3000}}",
        "K = 1.5e3*[1 -1; -1 2]",
        "[K] = 1.5×10³ [1 −1; −1 2] N/m",
        "[1 -1; -1 2] x 1500",
        "[1.5 -1.5; -1.5 3]e3",
        "K =\n\n   1.0e+03 *\n\n    1.5000   -1.5000\n   -1.5000    3.0000",
        "[1 -1; -1 2]*1.5 kN/m",
        "1.5 N/mm [1 -1; -1 2]",
        "(3/2)[1 -1; -1 2] N/mm",
        "[3 -3; -3 6]/2 N/mm",
        "-[-1.5 1.5; 1.5 -3] KN/m",
        "[1,5 -1,5; -1,5 3] N/mm",
        "[1,5 | -1,5; -1,5 | 3 N/mm]",
        "[1.5 N/mm, -1500 N/m; -1.5 kN/m, 3000]",
        "[1 500, -1 500; -1 500, 3 000]",
        "[1,500 -1,500; -1,500 3,000.0]",
        "1500, -1500, -1500, 3000",
        r"\begin{bmatrix}1500 & -1500 \\ -1500 & 3000\end{bmatrix}",
    ],
)
def test_forms_of_one_matrix(text):
    assert in_si(text, "N/m", (2, 2)) == pytest.approx([1500, -1500, -1500, 3000])


@pytest.mark.parametrize(
    "text",
    ["diag(2, 3)", "M = diag([2 3]) kg", "np.diag([4, 6])/2", "1000 diag[2; 3] g", "diag(2 kg, 6/(2) kg)"],
)
def test_a_diagonal_matrix(text):
    assert in_si(text, "kg", (2, 2)) == pytest.approx([2, 0, 0, 3])


def test_a_multiple_of_the_identity():
    assert in_si("2.5*eye(2) kg", "kg", (2, 2)) == [2.5, 0, 0, 2.5]


@pytest.mark.parametrize(
    "text", ["[1 3; 2 4]'", "[1 3; 2 4]^T m", "[1 3; 2 4]ᵀ", "np.array([[1, 3], [2, 4]]).T"]
)
def test_a_transposed_matrix_is_turned_back(text):
    assert in_si(text, "m", (2, 2)) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "text", ["diag([1 2; 3 4])", "diag()", "diag(1, 2) * diag(3, 4)", f"diag({'1 ' * 5000})"]
)
def test_what_is_no_diagonal(text):
    assert in_si(text, "kg", (2, 2)).verdict == "unreadable"


@pytest.mark.parametrize(
    "text",
    [
        "[1,2,3]",
        "(1, 2, 3) m",
        "{1; 2; 3}",
        "[1 2 3]'",
        "1, 2 and 3 m",
        "[1 2 3]^T m",
        "1\n2\n3",
        "1 m, 200 cm, 3000 mm",
        "u1=1, u2=2, u3=3",
        "u3 = 3; u1 = 1; u2 = 2",
        "u1=1 u2=2 u3=3",
        "[1 4/2 sqrt(9)]",
    ],
)
def test_forms_of_one_vector(text):
    assert in_si(text, "m", (3,)) == pytest.approx([1, 2, 3])


@pytest.mark.parametrize(
    ("text", "unit", "si"),
    [
        ("2 W/mK", "W/(m*K)", 2),
        ("2 W/m K", "W/(m*K)", 2),
        ("2 W/m2°C", "W/(m^2*K)", 2),
        ("2 W m^-2 K^-1", "W/(m^2*K)", 2),
        ("2 W/C", "W/K", 2),
        ("2 Nm", "N*m", 2),
        ("2 KNm", "N*m", 2000),
        ("2 kN-m", "N*m", 2000),
        ("2 N.mm", "N*m", 0.002),
        ("2 Kg", "kg", 2),
        ("2 Mpa", "Pa", 2e6),
        ("2 N/mm2", "Pa", 2e6),
        ("2 ksi", "Pa", 2000 * 4.4482216 / 0.0254**2),
        ("2 lb", "N", 2 * 4.4482216),
        ("2 lb", "kg", 2 * 0.45359237),
        ("2 1/mm", "1/m", 2000),
        ("2/mm", "1/m", 2000),
        ("2 mm⁻¹", "1/m", 2000),
        ("2 Hz", "rad/s", 4 * np.pi),
        ("2 1/s", "rad/s", 2),
        ("2 rad/s", "Hz", 1 / np.pi),
        ("120 rpm", "Hz", 2),
        ("2 (rad/s)^2", "1/s^2", 2),
        ("180°", "rad", np.pi),
        ("pi/2 rad", "deg", np.pi / 2),
        ("2 %", "", 0.02),
        ("2 microstrain", "", 2e-6),
    ],
)
def test_units_as_engineers_write_them(text, unit, si):
    assert in_si(text, unit) == pytest.approx([si])


def test_a_stiffness_is_not_taken_for_a_stress():
    assert in_si("2 N/mm", "Pa").diagnosis == "wrong-dimension"


@pytest.mark.parametrize(
    "text",
    [
        "about right",
        "5 apples",
        "1 1/2",
        "1½",
        "3-4",
        "nan",
        "inf",
        "1e999",
        "1/0",
        "9^9^9^9",
        "[1 2",
        "1.2.3",
        "sqrt(-1)",
        "__import__('os')",
        "(" * 400 + "1" + ")" * 400,
        "1" * 30000,
    ],
    ids=lambda text: text[:12],
)
def test_unreadable_text(text):
    assert in_si(text).verdict == "unreadable"


@pytest.mark.parametrize(
    "text", ["2026-01-02", "01/02/2026", "2-Jan", "Jan-02", "02. Feb", "2026-01-02T00:00:00"]
)
def test_a_fraction_turned_into_a_date(text):
    assert in_si(text).diagnosis == "date"


def test_an_ambiguous_comma_is_settled_by_habit_alone():
    assert in_si("1,273").diagnosis == "ambiguous"
    assert in_si("1,273", habit=",") == [1.273]
    assert in_si("1,273", habit=".") == [1273]
    # One reading is the key, and that must not matter.
    assert grader.mark("composite-wall", {"heat_flow": "1,331 W"})["heat_flow"].diagnosis == "ambiguous"
    assert (
        grader.mark("composite-wall", {"T": "1000 334.3 68.04", "heat_flow": "1,331 W"})["heat_flow"].verdict
        == "correct"
    )


SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
POWERS = [
    lambda n: f"e{n}",
    lambda n: f"E{n:+03}",
    lambda n: f"×10^{n}",
    lambda n: f" x 10^({n})",
    lambda n: "·10" + str(n).translate(SUPERSCRIPTS),
]
FRAMES = [("[", " ", "; ", "]"), ("[[", ", ", "], [", "]]"), ("", "\t", "\n", ""), ("[", " | ", "; ", "]")]


@given(
    st.integers(1, 4).flatmap(
        lambda width: st.lists(
            st.lists(st.floats(-1e12, 1e12), min_size=width, max_size=width), min_size=2, max_size=4
        )
    ),
    st.sampled_from(POWERS),
    st.sampled_from(FRAMES),
    st.sampled_from("-−–"),
    st.sampled_from(".,"),
    st.sampled_from([("", 1), (" mm", 1e-3), (" km", 1e3)]),
)
def test_any_value_printed_in_any_way_reads_back(rows, power, frame, minus, point, unit):
    rows = np.where(np.abs(rows) < 1e-30, 0, rows)

    def entry(value):
        mantissa, exponent = f"{value:.5e}".split("e")
        return (mantissa.replace(".", point) + power(int(exponent))).replace("-", minus)

    text = frame[0] + frame[2].join(frame[1].join(map(entry, row)) for row in rows) + frame[3] + unit[0]
    assert in_si(text, "m", rows.shape) == pytest.approx(rows.ravel() * unit[1], rel=1e-5, abs=0)


@given(
    st.lists(st.floats(-1e9, 1e9), min_size=3, max_size=3),
    st.sampled_from([" ", ", ", " | "]),
    st.sampled_from(["", "2.5*"]),
)
def test_the_bulk_reader_agrees_with_the_full_one(values, gap, factor):
    text = factor + "[" + gap.join(f"{value:.4g}" for value in values) + "]"
    assert in_si(text, "m", (3,)) == pytest.approx(read(text, Wanted(lambda shape: shape == (1, 3))).values)


PIECES = [
    *"0123456789.,;:|[](){}^*/+-−×=_'\"\\$%° \t\n²⁻",
    "e",
    "x10",
    "mm",
    "kN",
    "K",
    "sqrt",
    "pi",
    "E",
    "A",
    "L",
    "1/",
    "\\frac",
    "T1=",
    "½",
    *[
        "\\begin{bmatrix}",
        "\\end{bmatrix}",
        "\\\\",
        "&",
        "\\sqrt",
        "\\over",
        "■",
        "@",
        "±",
        "√",
        "°",
        "sin",
        "atan",
    ],
    *["diag", "eye", "array", "power", " or ", " at ", " up", "sym", "Column 1\n", "(1,1) ", "1e3 *\n", "e^"],
]
NOISE = st.one_of(st.text(max_size=30), st.lists(st.sampled_from(PIECES), max_size=25).map("".join))


@given(NOISE, st.sampled_from([(), (2,), (2, 2)]))
def test_fuzzed_numbers_are_read_or_refused(text, shape):
    result = in_si(text, "m", shape)
    assert (
        np.isfinite(result).all()
        if isinstance(result, list)
        else result.verdict in ("blank", "unreadable", "wrong")
    )


@given(NOISE, st.sampled_from([1, 4]))
def test_fuzzed_formulas_are_read_or_refused(text, size):
    with contextlib.suppress(Unreadable):
        assert Symbols(["E", "A", "L"], {}).read(text, (size, 1)).ndim == 3


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("0.5*E*A/L", "EA/(2L)"),
        ("EA/2L", "1/2 E A / L"),
        ("sqrt(2*A/L^2)", "sqrt(2*A)/L"),
        ("E*I/L^3", r"\frac{EI}{L^{3}}"),
        ("ρAL²", "rho*A*L**2"),
        ("√3", "3^0.5"),
    ],
)
def test_formulas_that_are_equal(first, second):
    symbols = Symbols(["E", "A", "L", "I", "rho"], {})
    np.testing.assert_allclose(symbols.read(first, (1, 1)), symbols.read(second, (1, 1)))


@pytest.mark.parametrize(
    ("problem", "part", "text", "verdict"),
    [
        ("linear-bar", "ke", "EA/L [1 -1; -1 1]", "correct"),
        ("linear-bar", "ke", "EI/L [1 -1; -1 1]", "unreadable"),
        ("linear-bar", "ke", "(E*A/L)*[[1, 1], [1, 1]]", "partial"),
        ("linear-bar", "N", "[(L-x)/L  x/L]", "correct"),
        ("linear-bar", "N", "N1 = 1 - x/L, N2 = x/L", "correct"),
        ("linear-bar", "fe", "qL/2 {1; 1}", "correct"),
        ("linear-bar", "fe", "see my sheet", "unreadable"),
        ("quadratic-bar", "N", "[(1-x/L)(1-2x/L), 4x(L-x)/L^2, x(2x-L)/L^2]", "correct"),
        ("quadratic-bar", "B", "1/L^2*[4x-3L, 4L-8x, 4x-L]", "correct"),
        ("quadratic-bar", "ke", "EA/(3L)*[7 -8 1; -8 16 -8; 1 -8 7]", "correct"),
        ("quadratic-bar", "fe", "qL*[0.167 0.667 0.167]", "correct"),
        ("cst", "N1", "((x2*y3-x3*y2)+(y2-y3)*x+(x3-x2)*y)/(2A)", "correct"),
        ("cst", "N1", "((y_2-y_3)(x-x_3)+(x_3-x_2)(y-y_3))/((y2-y3)(x1-x3)+(x3-x2)(y1-y3))", "correct"),
        ("heat-element", "k_side", "hPL/6*[2 1; 1 2]", "correct"),
        ("heat-element", "f_end", "h A T∞ [0; 1]", "correct"),
        ("mass-matrices", "consistent", "ρAL/6 [2 1; 1 2]", "correct"),
        ("mass-matrices", "lumped", "rho*A*L/2*[1 0; 0 1]", "correct"),
        ("eigenproblem", "dynamic_stiffness", "K - ω²M", "correct"),
        ("eigenproblem", "omega", "sqrt(3E/rho L^2)", "unreadable"),
        ("free-bar-modes", "omega", "[3.46, 0, 1.73]*sqrt(E/rho)/L", "correct"),
        ("free-bar-modes", "omega", "0, 1.73 sqrt(E/rho)/L, 3.46 sqrt(E/rho)/L", "correct"),
        ("free-bar-modes", "omega", "[0, 1.7, 3.46]*sqrt(E/rho)/L", "partial"),
    ],
)
def test_derivations_against_textbook_formulas(problem, part, text, verdict):
    assert grader.mark(f"derive-{problem}", {part: text})[part].verdict == verdict


@pytest.mark.parametrize("text", ["1400 +- 70", "1400+-70 W", "1400 +/- 70", "1400 W +- 70 W"])
def test_a_margin_is_not_a_subtraction(text):
    assert grader.mark("composite-wall", {"heat_flow": text})["heat_flow"].verdict == "unreadable"


def test_a_formula_is_a_function_of_any_points():
    symbols = Symbols(["x", "L"], {})
    formula = symbols.function("[1 - x/L, x/L]", (1, 2), True)
    values = formula({"x": np.array([-1.0, 0.0, 2.0]), "L": np.full(3, 2.0)})
    assert values.tolist() == [[[1.5, 1, 0], [-0.5, 0, 1]]]
    assert formula(symbols.points).shape == (1, 2, len(symbols.points["x"]))


def test_a_nudge_moves_only_decimals_of_three_figures():
    formula = Symbols(["L"], {}).function("[0.333 L, 0.25 L, 125 L]", (1, 3), True)
    found = {tuple(formula({"L": np.ones(1)}, nudge=seed).ravel().round(9)) for seed in range(1, 20)}
    assert found == {(0.3325, 0.25, 125), (0.3335, 0.25, 125)}
