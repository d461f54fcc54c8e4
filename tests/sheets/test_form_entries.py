"""What the answer form makes of typed and pasted entries, in real Chromium."""

import pytest
from playwright.sync_api import sync_playwright

from tests.answers.helpers import problem_named
from tests.helpers import Course, cases, simulated_roster
from tests.sheets.test_browser import CHROMIUM, PASTE, fits_the_phone, pytestmark  # noqa: F401

PROBLEMS = ["composite-wall", "kips.toml", "gauss-quadrature", "derive-linear-bar", "fixed-beam-udl"]
WARNS = """(field, text) => {
    field.value = text;
    field.dispatchEvent(new FocusEvent("focusout", {bubbles: true}));
    return field.getAttribute("aria-invalid") === "true";
}"""
VALUES = "fields => fields.map(field => field.value)"


@pytest.fixture(scope="module")
def form(tmp_path_factory):
    problems = [str(problem_named(name)) for name in PROBLEMS]
    course = Course(tmp_path_factory.mktemp("form"), *problems, roster=simulated_roster(1)).issue(forms=True)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_context(offline=True, viewport={"width": 375, "height": 700}).new_page()
        errors = []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((course.out / "forms" / "s0.html").as_uri())
        assert course.key()["s0"]["q1.heat_flow"][:6] not in page.content()
        yield page
        browser.close()
    assert not errors


def boxes(form, problem, part):
    return form.locator(f"[data-question=q{PROBLEMS.index(problem) + 1}][data-part={part}] input")


def test_the_form_warns_of_just_what_cannot_be_read(form):
    disagreements = [
        case
        for case in cases("form-warnings")
        if boxes(form, case["problem"], case["part"]).first.evaluate(WARNS, case["text"]) != case["warns"]
    ]
    assert disagreements == []


def pasted(form, part, *texts):
    """Paste into the first box of an empty grid. Return its cells, and then its common factor."""
    fields = boxes(form, "composite-wall", part)
    fields.evaluate_all("fields => fields.forEach(field => field.value = '')")
    for text in texts:
        fields.first.evaluate(PASTE, text)
    return fields.evaluate_all(VALUES)


@pytest.mark.parametrize(
    ("text", "factor"),
    [
        ("1.5\t-2\r\n3\t4\r\n", ""),
        ("1.5\t(2)\n3\t4", ""),
        (">> ke\n\nke =\n\n   1.5   -2\n   3    4\n\n>> ", ""),
        ("ke = 2×2\n   1.0e+05 *\n\n   1.5   -2\n   3    4\n", "1.0e+05"),
        ("ke =\n 1.0e-03 *\n  Column 1\n\n 1.5\n 3\n\n  Column 2\n\n -2\n 4\n", "1.0e-03"),
        ("   (1,1)  1.5\n   (2,1)  3\n   (1,2)  -2\n   (2,2)  4", ""),
        ("ke = 2e5*[1.5 −2; 3 4];", "2e5"),
        ("[1.5, 3; -2, 4]' * 10^3", "10^3"),
        ("[[ 1.5 -2]\n [ 3  4]]", ""),
        ("array([[ 1.5, -2],\n       [ 3,  4]], dtype=float32)", ""),
        ("Matrix([\n[1.5, -2],\n[3, 4]])", ""),
        ("{{1.5,-2},{3,4}}", ""),
    ],
)
def test_a_pasted_matrix_fills_the_grid(form, text, factor):
    assert pasted(form, "ke1", text) == ["1.5", "-2", "3", "4", factor]


@pytest.mark.parametrize(
    "text", ["T =\n\n  1\n  2.5\n  3\n", "[1  2.5\n 3]", "array([1, 2.5,\n  3])", "[1; 2.5; 3]", "1, 2.5, 3"]
)
def test_a_pasted_vector_fills_its_row(form, text):
    assert pasted(form, "T", text) == ["1", "2.5", "3", ""]


def test_a_paste_keeps_its_unit_and_its_decimal_commas(form):
    assert pasted(form, "T", "[1 2 3] K") == ["1 K", "2 K", "3 K", ""]
    assert pasted(form, "T", "1,5\n2\n3,25") == ["1,5", "2", "3,25", ""]
    assert pasted(form, "T", "[1,5 2 3,25]") == ["1,5", "2", "3,25", ""]


def test_half_of_a_symmetric_matrix_stands_against_the_diagonal(form):
    assert pasted(form, "ke1", "[1 2; 3]") == ["1", "2", "", "3", ""]


def test_the_factor_of_an_earlier_paste_does_not_stay(form):
    assert pasted(form, "ke1", "1e3*[1 2; 3 4]", "[5 6; 7 8]") == ["5", "6", "7", "8", ""]


@pytest.mark.parametrize("text", ["[1 2 3; 4 5 6]", "[1 2; 3 4] + [1 0; 0 1]", "inv([1 2; 3 4])", "1 250"])
def test_what_is_not_the_cells_of_the_grid_is_not_spread_over_it(form, text):
    assert pasted(form, "ke1", text) == [""] * 5


def test_a_wide_grid_on_a_phone_keeps_its_row_labels_and_shows_whole_numbers(form):
    last = boxes(form, "fixed-beam-udl", "K").nth(-2)
    last.fill("-1.722e+07")
    label = last.locator("xpath=ancestor::tr/th").bounding_box()
    assert last.evaluate("field => field.closest('.scroll').scrollLeft") > 0
    assert 0 <= label["x"] < label["x"] + label["width"] <= last.bounding_box()["x"]
    assert last.evaluate("field => field.scrollWidth <= field.clientWidth")
    assert fits_the_phone(form)
