"""The answer form and the class report, in real Chromium."""

import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from grader.specs.problem import load_problem
from tests.helpers import DRAWN, IN_CI, NUMERIC, Course, read_csv, simulated_roster

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(not CHROMIUM and not IN_CI, reason="no Chromium on PATH")
PASTE = """(field, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""
NAMELESS = """all => all.filter(each => !(each.ariaLabel || each.labels.length || each.textContent))
    .map(each => each.outerHTML)"""
# As WCAG defines them.
CONTRASTS = """all => all.map(element => {
    const light = colour => colour.match(/[\\d.]+/g).slice(0, 3)
        .map(level => ((level / 255 + 0.055) / 1.055) ** 2.4)
        .reduce((sum, level, at) => sum + level * [0.2126, 0.7152, 0.0722][at], 0.05);
    let under = element;
    while (getComputedStyle(under).backgroundColor === "rgba(0, 0, 0, 0)") under = under.parentElement;
    const ratio = light(getComputedStyle(element).color) / light(getComputedStyle(under).backgroundColor);
    return Math.max(ratio, 1 / ratio);
})"""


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
            while not page.evaluate("document.activeElement.matches('td input')"):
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
    pictured = [name for name in NUMERIC if load_problem(name, []).picture]
    assert page.locator("svg").count() == len(DRAWN) + len(pictured)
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


def test_a_saved_file_is_reopened_with_its_common_factor(tmp_path, page):
    course = Course(tmp_path, "composite-wall", "quiz-truss").issue(forms=True)
    page.goto((course.out / "forms" / "s2.html").as_uri())
    for field, text in zip(
        page.locator("[data-part=ke1] input").all(),
        ["1", "-1", "-1", "1", entries(course.key()["s2"]["q1.ke1"])[0]],
        strict=True,
    ):
        field.fill(text)
    page.fill("[data-part=heat_flow] input", '-5 "W"')
    page.check("[name='q2.a'][value=B]")
    saved = save(page, tmp_path)
    course.grade(saved)
    assert course.marks()["s2", "q1.ke1"]["verdict"] == "correct"
    values = "fields => fields.map(field => field.checked || field.value)"
    before = page.locator("fieldset input").evaluate_all(values)
    for student, words in (("s3", "was not saved from this paper"), ("s2", "Opened")):
        page.evaluate("localStorage.clear()")
        page.goto((course.out / "forms" / f"{student}.html").as_uri())
        page.set_input_files("#reopen", saved)
        expect(page.locator("#status")).to_contain_text(words)
    assert page.locator("fieldset input").evaluate_all(values) == before


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_every_control_has_a_name_and_all_text_stands_out(tmp_path, page, scheme):
    course = Course(tmp_path, "composite-wall", "quiz-truss").issue(forms=True)
    rows = course.wide()
    rows[1][5], rows[2][1] = "unsure", "[1 2; 3 4]"
    course.grade(rows)
    page.emulate_media(color_scheme=scheme)
    for path in (course.out / "forms" / "s2.html", course.results / "report.html"):
        page.goto(path.as_uri())
        assert page.locator("input:visible, select, button").evaluate_all(NAMELESS) == []
        assert (
            min(page.locator("p, h1, h2, a, button, label, td, th, summary").evaluate_all(CONTRASTS)) >= 4.5
        )
        assert (page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(255, 255, 255)") == (
            scheme == "light"
        )
        assert fits_the_phone(page)


def saved_key(page, folder):
    [key] = {row["feedback_key"] for row in read_csv(save(page, folder))}
    assert re.fullmatch("[0-9a-f]{32}", key)
    return key


def test_a_key_outlasts_a_reload_and_comes_back_with_its_file(tmp_path, page):
    course = Course(tmp_path, "composite-wall").issue(forms=True)
    page.goto((course.out / "forms" / "s2.html").as_uri())
    first = saved_key(page, tmp_path / "first")
    page.reload()
    assert saved_key(page, tmp_path) == first
    page.evaluate("localStorage.clear()")
    page.reload()
    assert saved_key(page, tmp_path) != first
    page.set_input_files("#reopen", next((tmp_path / "first").iterdir()))
    expect(page.locator("#status")).to_contain_text("Opened")
    page.reload()
    assert saved_key(page, tmp_path) == first


def test_students_who_share_a_version_and_a_computer_get_keys_of_their_own(tmp_path, page):
    course = Course(tmp_path, "composite-wall").issue(roster=None, versions=2, forms=True)
    keys = []
    for student in ("s2", "s3", "s2"):
        page.goto((course.out / "forms" / "A.html").as_uri())
        page.fill("#student", student)
        keys.append(saved_key(page, tmp_path))
    assert keys[0] == keys[2] != keys[1]


def test_a_browser_without_storage_keeps_one_key_while_the_form_is_open(tmp_path, page):
    course = Course(tmp_path, "composite-wall").issue(forms=True)
    page.add_init_script("Object.defineProperty(window, 'localStorage', {get() { throw new Error(); }})")
    page.goto((course.out / "forms" / "s2.html").as_uri())
    assert saved_key(page, tmp_path) == saved_key(page, tmp_path)


def test_an_empty_form_warns_when_it_is_saved(tmp_path, page):
    course = Course(tmp_path, "composite-wall").issue(forms=True)
    page.goto((course.out / "forms" / "s2.html").as_uri())
    save(page, tmp_path)
    assert page.inner_text("#status.warning").startswith("No part is answered")
    page.fill("[data-part=heat_flow] input", "5")
    save(page, tmp_path)
    assert page.inner_text("#status.quiet").endswith("hand that file in.")


def test_a_form_shows_its_own_students_deadline_and_duration(tmp_path, page):
    top = (
        'duration = "90 minutes"\ndurations = { s2 = "120 minutes" }\n'
        "late = { deadline = 2026-03-02T17:00:00, extensions = { s2 = 2026-03-05T09:30:00 } }"
    )
    course = Course(tmp_path, "quiz-truss", top=top).issue(forms=True)
    expected = {"s2": ("120 minutes", "5 March 2026, 09:30"), "s3": ("90 minutes", "2 March 2026, 17:00")}
    for student, (duration, deadline) in expected.items():
        page.goto((course.out / "forms" / f"{student}.html").as_uri())
        expect(page.locator("main")).to_contain_text(f"Duration: {duration} Deadline: {deadline}")
