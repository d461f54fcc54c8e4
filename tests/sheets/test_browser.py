"""The answer form and the class report, in real Chromium."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.helpers import DRAWN, IN_CI, NUMERIC, Course, simulated_roster

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(not CHROMIUM and not IN_CI, reason="no Chromium on PATH")
PASTE = """(field, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_context(offline=True, viewport={"width": 375, "height": 700}).new_page()
        errors = []
        page.on("pageerror", lambda error: errors.append(error))
        yield page
        browser.close()
    assert not errors


def save(page, folder):
    page.focus("#save")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    download.value.save_as(folder / download.value.suggested_filename)
    return folder / download.value.suggested_filename


def entries(answer):
    return answer[1:].partition("]")[0].replace(";", ",").split(", ") if answer[0] == "[" else [answer]


def fits_the_phone(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_form_filled_by_keyboard_earns_full_marks(tmp_path, page):
    course = Course(tmp_path, "fixed-beam-udl", "derive-linear-bar", "quiz-truss").issue(forms=True)
    page.goto((course.out / "forms" / "s2.html").as_uri())
    for label, answer in course.key()["s2"].items():
        if label.startswith("q3"):
            for letter in answer.split(", "):
                page.press(f"[name='{label}'][value={letter}]", "Space")
            continue
        for entry in entries(answer):
            page.keyboard.press("Tab")
            while page.evaluate("document.activeElement.tagName") != "INPUT":
                page.keyboard.press("Tab")
            page.keyboard.type(entry)
    page.reload()
    assert "12 of 12 parts answered" in page.inner_text("#status")
    assert fits_the_phone(page)
    graded = course.grade(save(page, tmp_path))
    assert course.totals()["s2"] == 18
    assert not graded.review


def test_no_label_of_any_figure_is_clipped(tmp_path, page):
    course = Course(tmp_path, *NUMERIC, roster=simulated_roster(1)).issue(forms=True)
    page.goto((course.out / "forms" / "s0.html").as_uri())
    clipped = """labels => labels.filter(label => {
        const [own, figure] = [label, label.ownerSVGElement].map(each => each.getBoundingClientRect());
        return own.left < figure.left || own.right > figure.right;
    }).map(label => label.textContent)"""
    assert page.locator("svg").count() == len(DRAWN)
    assert page.locator("svg text").evaluate_all(clipped) == []


def test_cells_pasted_into_the_form_of_a_version(tmp_path, page):
    course = Course(tmp_path, "composite-wall").issue(roster=None, versions=2, forms=True)
    page.goto((course.out / "forms" / "B.html").as_uri())
    page.fill("#student", "0429")
    for part in ("K", "T"):
        cells = course.key()["B"][f"q1.{part}"][1:].partition("]")[0]
        text = cells.replace("; ", "\r\n").replace(", ", "\t" if part == "K" else "\r\n").replace(".", ",")
        page.locator(f"[data-part={part}] input").first.evaluate(PASTE, text + "\r\n")
    course.grade(save(page, tmp_path))
    assert course.totals() == {"0429": 5}


def test_an_override_typed_into_the_report_is_applied(tmp_path, page):
    markup = "</script><img src=x onerror=boom()>"
    course = Course(
        tmp_path, "composite-wall", roster=simulated_roster(1200).replace("Simulated 1100", f"Zoë {markup}")
    ).issue()
    rows = course.wide()
    rows[1101][5], rows[1101][4] = markup, rows[1101][4].rpartition(",")[0] + ", 999]"
    course.grade(rows)
    page.goto((course.results / "report.html").as_uri())
    card = page.locator("details[data-kind=unreadable] .card")
    assert markup in card.inner_text()
    card.get_by_label("Set marks").fill("1.5")
    card.get_by_label("Reason").fill('=Right on "paper", 2nd page')
    page.fill("#search", "zoe")
    assert page.locator("#student mark").all_inner_texts() == ["999"]
    assert page.locator("img").count() == 0
    assert fits_the_phone(page)
    assert course.grade(rows, overrides=save(page, tmp_path)).moved == {"s1100": (6.5, 8)}
    assert course.marks()["s1100", "q1.heat_flow"]["feedback"].endswith('=Right on "paper", 2nd page')
