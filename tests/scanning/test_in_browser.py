"""The confirming page, the contact sheet and the crops in the report, in real Chromium."""

from playwright.sync_api import expect

import grader
from tests.helpers import read_csv
from tests.scanning.hall import FULL
from tests.sheets.test_browser import NAMELESS, pytestmark, save  # noqa: F401

SHOWN = "all => all.every(image => image.complete && image.naturalWidth > 0)"


def typed(page, text):
    page.keyboard.type(text)
    page.keyboard.press("Enter")


def test_the_whole_route_by_keyboard(hall, page):
    slips = {"q1.K[1,1]": "460", "q1.ks": "90", "q1.u": ""}
    hall.sit(hall.written("s2", slips), hall.written("spare-1.1", {"student_id": "3"}, paper="s3"))
    page.set_viewport_size({"width": 1200, "height": 800})
    page.goto((hall.results / "confirm.html").as_uri())
    typed(page, "s4")
    expect(page.locator("#cards")).to_contain_text("No student has this id.")
    page.keyboard.press("Control+A")
    typed(page, "S3")
    expect(page.locator("#cards input")).to_have_count(2)
    assert page.eval_on_selector_all("img", SHOWN) and not page.eval_on_selector_all(
        "input, button", NAMELESS
    )
    page.keyboard.press("F2")
    expect(page.locator("dialog .sheet div")).to_be_visible()
    page.keyboard.press("Escape")
    typed(page, "450")
    page.reload()
    expect(page.locator("#status")).to_have_text("3 left. Not saved yet.")
    page.keyboard.press("Enter")
    page.wait_for_timeout(600)
    page.keyboard.press("Enter")
    expect(page.locator("#status")).to_contain_text("Nothing is left to confirm.")
    graded = grader.regrade(hall.results, overrides=save(page, hall.folder))
    assert hall.totals() == {"0429": None, "s2": FULL - 2, "s3": FULL}
    assert {item.kind for item in graded.review} == {"manual"}

    page.goto((hall.results / "accepted.html").as_uri())
    page.get_by_label("s3 q1.u", exact=True).focus()
    typed(page, "4.5")
    grader.regrade(hall.results, overrides=save(page, hall.folder))
    assert hall.totals()["s3"] == FULL - 1

    page.goto((hall.results / "report.html").as_uri())
    expect(page.locator("#desk-place")).to_have_text("q1.why: answer 1 of 2, given by 1.")
    expect(page.locator("#desk-card img")).to_be_visible()
    page.focus("#desk-card input[name=marks]")
    typed(page, "1")
    grader.regrade(hall.results, overrides=save(page, hall.folder))
    assert hall.totals()["s2"] == FULL - 1


def test_assistants_share_the_page_and_ink_is_never_confirmed_as_empty_by_a_slip(hall, page):
    hall.sit(hall.written("s2"), hall.written("s3"), reads=False)
    page.goto((hall.results / "confirm.html").as_uri())
    page.keyboard.press("Enter")
    expect(page.locator("#cards")).to_contain_text("Type what is written")
    page.fill("#by", "Simulated <b>TA</b>")
    page.fill("#shares", "2")
    page.fill("#share", "2")
    expect(page.locator("#cards input")).to_have_count(7)
    page.focus("#cards input")
    typed(page, "=1+1")
    file = save(page, hall.folder)
    assert file.name == "confirmed-midterm-simulated-b-ta-b.csv"
    assert [(row["student_id"], row["text"]) for row in read_csv(file)] == [("s2", "'=1+1")]


def test_only_empty_boxes_that_are_in_view_are_confirmed_together(hall, page):
    nothing = {student: dict.fromkeys(hall.right(student), "") for student in ("s2", "s3")}
    hall.sit(*(hall.written(student, changes) for student, changes in nothing.items()), reads=False)
    page.goto((hall.results / "confirm.html").as_uri())
    page.wait_for_timeout(600)
    page.keyboard.press("Enter")
    assert 0 < page.locator(".card.done").count() < 8 < page.locator(".card").count()
