"""The class report, in real Chromium."""

from playwright.sync_api import expect

from tests.helpers import Course, simulated_roster
from tests.sheets import test_browser
from tests.sheets.test_browser import fits_the_phone, save

pytestmark = test_browser.pytestmark
page = test_browser.page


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


def test_a_hundred_items_are_marked_by_keyboard_and_outlast_a_reload(tmp_path, page):
    course = Course(tmp_path, "composite-wall", roster=simulated_roster(100)).issue()
    rows = course.wide()
    right = rows[1][5]
    for place, row in enumerate(rows[1:]):
        row[5] = "5 zorks" if place == 0 else "see my working" if place < 61 else f"{place} or {place + 50}"
    course.grade(rows)
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto((course.results / "report.html").as_uri())
    page.press("a[href='#desk']", "Enter")
    expect(page.locator("#desk-card input").first).to_be_focused()
    for _ in range(3):
        card = page.inner_text("#desk-card")
        if "5 zorks" in card:
            page.keyboard.press("r")
            page.keyboard.type(right)
        else:
            page.keyboard.press("a" if "see my working" in card else "0")
        page.keyboard.press("Enter" if "see my working" in card else "Shift+Enter")
    assert "Nothing is left" in page.inner_text("#desk-place")
    page.reload()
    assert "100 overrides. Not saved yet" in page.inner_text("#status")
    assert not course.grade(rows, overrides=save(page, tmp_path)).review
    assert [course.totals()[each] for each in ("s0", "s1", "s99")] == [10, 10, 8]
    assert course.marks()["s0", "q1.heat_flow"]["verdict"] == "correct"
    page.reload()
    assert page.inner_text("#status").strip() == "100 overrides."
    page.get_by_role("button", name="Total").press("Enter")
    assert page.locator("#roll td").nth(1).inner_text() == "8"


def test_a_mark_may_have_a_decimal_comma_and_a_file_left_out_is_one_card(tmp_path, page):
    course = Course(tmp_path, "composite-wall").issue()
    rows = [["student_id", "question", "part", "answer"], ["s2", "q1", "heat_flow", "unsure"]]
    rows += [["nobody", "q1", part, "1"] for part in ("ke1", "ke2", "K", "T")]
    course.grade(rows)
    page.goto((course.results / "report.html").as_uri())
    assert page.locator("[data-kind=unmatched-row] .card").count() == 1
    page.locator("#desk-card input").first.press_sequentially("0,5")
    page.keyboard.press("Enter")
    course.grade(rows, overrides=save(page, tmp_path))
    assert course.totals()["s2"] == 0.5
