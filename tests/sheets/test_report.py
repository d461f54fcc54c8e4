"""The class report, in real Chromium."""

import re
import shutil

import pytest
from playwright.sync_api import expect

from grader import GraderError
from tests.helpers import ROOT, Course, read_csv, reasons, simulated_roster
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


WALL = "composite-wall\nparts = ['T', 'heat_flow']"  # 3 marks and 2
SECTIONS = "student_id,name,section\n" + "".join(
    f"id{number},Simulated Person{number},{'Mon' if number < 4 else 'Tue'}\n" for number in range(6)
)


def unreadable_class(folder, top=""):
    """Six students in two sections, each with an answer of their own to mark in each of two questions."""
    course = Course(folder, WALL, WALL, top=top, roster=SECTIONS).issue()
    course.rows = course.wide()
    for number, row in enumerate(course.rows[1:]):
        row[2] = row[4] = f"{number} or {number + 50}"
    course.grade(course.rows)
    return course


def open_report(page, course, marker=""):
    """Open the report as a marker would in a browser of their own."""
    page.goto((course.results / "report.html").as_uri())
    page.evaluate("localStorage.clear()")
    page.reload()
    page.get_by_label("Your name").fill(marker)


def mark_at_the_desk(page, marks):
    page.focus("#desk-card input")
    while "Nothing" not in page.inner_text("#desk-place"):
        page.keyboard.type(marks)
        page.keyboard.press("Enter")


def test_markers_take_a_question_a_section_or_a_share_and_their_files_merge(tmp_path, page):
    course = unreadable_class(tmp_path, top="sitting = 2")
    shares = {
        "AB": {"question": "q1"},
        "CD": {"question": "q2", "section": "Tue"},
        "EF": {"question": "q2", "section": "Mon", "share": "1 of 2"},
        "../G H": {"question": "q2", "section": "Mon", "share": "2 of 2"},
    }
    files = []
    for marker, choices in shares.items():
        open_report(page, course, marker)
        for name, label in choices.items():
            page.select_option(f"#scope-{name}", label=label)
        mark_at_the_desk(page, "1")
        assert fits_the_phone(page)
        files.append(save(page, tmp_path))
    assert files[-1].name == "overrides-midterm-sitting-2-g-h.csv"
    assert [len(read_csv(file)) for file in files] == [6, 2, 2, 2]
    assert not course.grade(course.rows, overrides=files).review
    assert set(course.totals().values()) == {8}
    kept = read_csv(course.results / "overrides.csv")
    assert {row["student_id"] for row in kept if row["marker"] == "EF"} == {"id0", "id2"}
    with pytest.raises(GraderError, match="'Midterm, sitting 2"):
        Course(tmp_path / "first", WALL, WALL, roster=SECTIONS).issue().grade(overrides=files[0])


def test_a_disagreement_between_reports_is_settled_in_the_next(tmp_path, page):
    course = unreadable_class(tmp_path)
    files = []
    for marker, marks in (("AB", "1"), ("CD", "2")):
        open_report(page, course, marker)
        page.locator("#desk-card input").first.fill(marks)
        page.keyboard.press("Enter")
        files.append(save(page, tmp_path))
    for file in files:
        graded = course.grade(course.rows, overrides=file)
    assert [item.student_id for item in graded.review if item.kind == "disputed"] == ["id0"]
    open_report(page, course, "EF")
    card = page.locator("[data-kind=disputed] .card")
    assert "1 by AB" in card.inner_text() and "2 by CD" in card.inner_text()
    card.get_by_label("Set marks").fill("1")
    settled = save(page, tmp_path)
    for given in ([*files, settled], files[1], settled):
        assert "disputed" not in [item.kind for item in course.grade(course.rows, overrides=given).review]
        assert course.totals()["id0"] == 7


def test_a_mark_that_the_report_shows_can_be_changed_changed_back_and_withdrawn(tmp_path, page):
    course = unreadable_class(tmp_path)
    for marker, marks, total in (("AB", "1", 7), ("CD", "2", 8), ("AB", "1", 7), ("CD", "", 6)):
        open_report(page, course, marker)
        page.fill("#search", "id0")
        page.locator("#student").get_by_label("Set marks").nth(1).fill(marks)
        graded = course.grade(course.rows, overrides=save(page, tmp_path))
        assert {item.kind for item in graded.review} == {"unreadable"}
        assert course.totals()["id0"] == total


def test_an_unsaved_mark_outlasts_a_report_that_has_a_colleagues(tmp_path, page):
    course = unreadable_class(tmp_path)
    page.on("dialog", lambda dialog: dialog.accept())
    open_report(page, course, "AB")
    page.locator("#desk-card input").first.fill("1")
    page.keyboard.press("Enter")
    theirs = course.write("theirs.csv", "student_id,question,part,marks\nid0,q1,heat_flow,2\n")
    course.grade(course.rows, overrides=theirs)
    page.reload()
    assert course.grade(course.rows, overrides=save(page, tmp_path)).review[0].kind == "disputed"


def test_a_whole_question_and_a_bonus_are_set_in_the_report(tmp_path, page):
    course = unreadable_class(tmp_path)
    course.grade(course.rows, overrides=[course.write(f"{n}.csv", f"id,q1\nid0,{n}\n") for n in (1, 2)])
    open_report(page, course)
    page.locator("[data-kind=disputed]").get_by_label("Marks for all of q1").fill("4")
    page.fill("#search", "id0")
    page.get_by_label("Bonus").fill("0.5")
    graded = course.grade(course.rows, overrides=save(page, tmp_path))
    assert {item.kind for item in graded.review} == {"unreadable"}
    assert course.totals()["id0"] == 4 + 3 + 0.5


def test_hidden_names_appear_nowhere_and_marks_still_reach_their_students(tmp_path, page):
    course = unreadable_class(tmp_path)
    course.grade([*course.rows[:-1], ["id9", *course.rows[-1][1:]]], allow_absent=True)
    open_report(page, course)
    page.get_by_label("Hide names and ids").check()
    page.reload()
    page.locator("#roll td button").first.click()
    assert not re.search(r"id\d|Person", page.inner_text("body"))
    page.fill("#search", "id1")
    assert "Nobody matches" in page.inner_text("#matches")
    number = re.search(r"(\d) or 5", page.inner_text("#desk-card"))[1]
    page.locator("#desk-card input").first.fill("2")
    page.keyboard.press("Enter")
    assert [row["student_id"] for row in read_csv(save(page, tmp_path))] == [f"id{number}"]


def test_notices_are_told_by_kind_with_a_moved_mark_first(tmp_path, page):
    roster = "student_id,name\n" + "".join(f"0{number},Simulated {number}\n" for number in range(100, 125))
    course = Course(tmp_path, WALL, roster=roster).issue()
    course.grade(overrides=course.write("first.csv", "id,q1.T\n0124,1\n"))
    sheet = "id,q1.T\n" + "".join(f"{number},2\n" for number in range(100, 125))
    course.grade(overrides=course.write("second.csv", sheet))
    open_report(page, course)
    lines = page.locator("#notices > ul > li").all_text_contents()
    assert "2 replaces a hand mark of 1" in lines[0]
    assert len(lines) < 5


@pytest.mark.parametrize(
    "names", [["report.html"], ["report.js"], ["desk.js"], ["report.html", "report.js", "desk.js"]]
)
def test_an_exams_own_older_templates_keep_working(tmp_path, page, names):
    (tmp_path / "templates").mkdir()
    for name in names:
        shutil.copy(
            ROOT / "tests" / "sheets" / "older_templates" / f"{name}.txt", tmp_path / "templates" / name
        )
    course = unreadable_class(tmp_path)
    theirs = course.write("theirs.csv", "student_id,q1.heat_flow,marker\nid4,1,\nid5,1,AB\n")
    course.grade(course.rows, overrides=theirs)
    page.goto((course.results / "report.html").as_uri())
    assert page.locator("#desk-card").is_visible() == (names != ["report.js"])
    page.locator("[data-kind=unreadable]").get_by_label("Set marks").first.fill("2")
    graded = course.grade(course.rows, overrides=save(page, tmp_path))
    assert graded.moved == {"id0": (6, 8)}
    assert ("earlier release" in reasons(graded)) == (names != ["report.html"])


def test_an_unsaved_draft_of_an_older_report_is_taken_over(tmp_path, page):
    course = unreadable_class(tmp_path)
    open_report(page, course)
    row = ["id0", "q1", "heat_flow", "2", "", 2, "", ""]
    rows = {'["id0","q1","heat_flow"]': {"row": row, "replaces": "undefined"}}
    key = f"fem-grader-report:{read_csv(course.out / 'codes.csv')[0]['paper']}"
    page.evaluate(
        "([key, rows]) => localStorage.setItem(key, JSON.stringify({rows, unsaved: true}))", [key, rows]
    )
    page.reload()
    assert course.grade(course.rows, overrides=save(page, tmp_path)).moved == {"id0": (6, 8)}


def test_one_students_key_is_never_shown_for_a_group_whose_keys_differ(tmp_path, page):
    course = Course(tmp_path, WALL, roster=simulated_roster(4)).issue()
    answers = {"s0": "unsure", "s1": "unsure", "s2": "see my paper", "s3": "see my paper"}
    course.grade([["student_id", "q1.heat_flow"], *map(list, answers.items())])
    open_report(page, course)
    assert "answer 1 of 3, given by 2" in page.inner_text("#desk-place")
    assert "each student has their own" in page.inner_text("#desk-card")
    page.locator("#desk-card").get_by_role("button", name="Skip").click()
    assert "each student has their own" not in page.inner_text("#desk-card")
