"""The one page of papers and the one page of feedback, in real Chromium."""

import base64
import json
import re
import shutil
import zlib

import pypdfium2
import pytest
from playwright.sync_api import expect

import grader
from grader import GraderError
from tests.helpers import ENGINES, ROOT, Course, pages, read_csv, simulated_roster, snapshot, write_csv
from tests.sheets import test_browser
from tests.sheets.test_browser import CONTRASTS, NAMELESS, fits_the_phone, save

page = test_browser.page
pytestmark = test_browser.pytestmark


def data_of(path):
    return json.loads(re.search('id="data">(.*)</script>', path.read_text("utf-8"))[1])


def open_form(page, path, typed):
    page.goto(path.as_uri())
    page.fill("#owner", typed)
    page.keyboard.press("Enter")
    page.wait_for_selector("#answers, #status.warning")


def key_of(number):
    return f"{number:02x}" + "5e" * 15


def answers(course, student, key, file="", name=""):
    """Write the file that a student's form would save, with the right answers."""
    rows = [["student_id", "name", "question", "part", "answer", "feedback_key"]]
    rows += [[student, name, *label.split("."), text, key] for label, text in course.key()[student].items()]
    path = course.folder / "saved" / (file or f"answers-{student}.csv")
    path.parent.mkdir(parents=True, exist_ok=True)
    return write_csv(path, rows)


def opened_by(page, file):
    """Choose a file, and return whose results it shows, if anybody's."""
    page.set_input_files("#answers", file)
    expect(page.locator("#status")).to_contain_text(re.compile(f"are below|{re.escape(file.name)}|damaged"))
    return page.inner_text("#student") if page.is_visible("#result") else None


def download(page, folder):
    with page.expect_download() as started:
        page.click("#download")
    started.value.save_as(folder / started.value.suggested_filename)
    return folder / started.value.suggested_filename


def pixels(path):
    return [bytes(sheet.render().buffer) for sheet in pypdfium2.PdfDocument(path.read_bytes())]


def assert_accessible(page):
    assert fits_the_phone(page)
    assert page.locator("input:visible, button").evaluate_all(NAMELESS) == []
    assert min(page.locator("p, h1, h2, a, button, label").evaluate_all(CONTRASTS)) >= 4.5


def test_from_the_page_of_papers_to_the_page_of_feedback(tmp_path, page):
    course = Course(tmp_path, "composite-wall").issue()
    papers = grader.bundle(course.out, tmp_path / "papers.html").file
    page.goto(papers.as_uri())
    assert "Save this page first" in page.inner_text("main") and page.is_hidden("#confined")
    assert_accessible(page)
    for student in ("s3", "0429"):
        open_form(page, papers, student)
        assert page.input_value("[data-part=heat_flow] input") == ""
        page.fill("[data-part=heat_flow] input", course.key()[student]["q1.heat_flow"])
        open_form(page, papers, student)
        assert "1 of 5 parts answered" in page.inner_text("#status")
        saved = save(page, tmp_path / "saved")
    assert_accessible(page)
    page.get_by_role("button", name="That is not mine").click()
    expect(page.locator("#owner")).to_be_enabled()
    graded = course.grade(tmp_path / "saved", pdf=True, engine="typst")
    assert course.totals() == {"0429": 2, "s2": None, "s3": 2} and not graded.review
    made = grader.bundle(course.results, tmp_path / "feedback.html")
    assert (made.students, made.notices) == (["0429", "s3"], [])
    page.goto(made.file.as_uri())
    assert opened_by(page, saved) == "Simulated Ada (0429)"
    assert page.inner_text("#marks") == "2 of 10 marks"
    assert pages(download(page, tmp_path)) == pages(course.results / "feedback" / "0429.pdf")
    assert_accessible(page)
    key = read_csv(saved)[0]["feedback_key"]
    outputs = [*snapshot(course.results).values(), made.file.read_bytes(), repr(graded).encode()]
    assert not any(key.encode() in output or bytes.fromhex(key) in output for output in outputs)


def test_an_id_is_forgiven_only_where_one_student_is_left(tmp_path, page):
    ids = ("0429", "007", "07", "Ab12", "constructor", "gone")
    roster = "student_id,name\n" + "".join(f"{student},Simulated {n}\n" for n, student in enumerate(ids))
    course = Course(tmp_path, "quiz-truss", top='withdrawn = ["gone"]', roster=roster).issue()
    papers = grader.bundle(course.out, tmp_path / "papers.html").file
    for typed, student in {
        "429": "0429",
        " aB 12 ": "Ab12",
        "07": "07",
        "constructor": "constructor",
    }.items():
        open_form(page, papers, typed)
        assert page.input_value("#student") == student
    for typed, words in {"7": "more than one", "42": "no form", "gone": "no form", "": "Fill in"}.items():
        open_form(page, papers, typed)
        assert words in page.inner_text("#status")


def test_the_page_has_the_amended_forms_in_their_own_template_without_names_or_keys(tmp_path):
    (tmp_path / "templates").mkdir()
    standard = (ROOT / "templates" / "form.html").read_text("utf-8")
    (tmp_path / "templates" / "form.html").write_text(
        standard.replace("<h1>", "<h1>Ours {{ owner.name }}"), "utf-8"
    )
    course = Course(tmp_path, "composite-wall", top='durations = { s2 = "2 hours" }').issue(forms=True)
    course.write("exam.toml", course.exam.read_text().replace("Midterm", "</script> test"))
    course.issue(amend=True)
    (course.out / "forms" / "s3.html").write_text("Edited")
    for _ in range(2):
        made = grader.bundle(course.out, tmp_path / "papers.html")
    forms = zlib.decompress(base64.b64decode(data_of(made.file)["forms"])).decode()
    everything = forms + made.file.read_text("utf-8")
    assert "Ours &lt;/script&gt; test" in forms and "</script> test" not in everything
    assert "Simulated" not in everything and course.key()["s2"]["q1.heat_flow"][:6] not in everything
    assert "large print of s2" in made.notices[0] and "by hand to forms/s3.html" in made.notices[1]
    with pytest.raises(GraderError, match="did not write this file"):
        grader.bundle(course.out, course.out / "forms" / "s2.html")
    with pytest.raises(GraderError, match="have names on them"):
        grader.bundle(course.out / "papers", tmp_path / "papers.html")


def test_an_own_script_that_saves_no_key_is_named(tmp_path):
    (tmp_path / "templates").mkdir()
    (tmp_path / "templates" / "form.js").write_text("// An older script.")
    course = Course(tmp_path, "quiz-truss").issue()
    assert "saves no feedback_key" in grader.bundle(course.out, tmp_path / "papers.html").notices[0]


def test_versions_go_out_by_letter_and_marks_come_back_by_student(tmp_path, page):
    course = Course(tmp_path, "composite-wall").issue(roster=None, versions=2)
    open_form(page, grader.bundle(course.out, tmp_path / "papers.html").file, "version b")
    page.fill("#student", "s7")
    page.fill("[data-part=heat_flow] input", course.key()["B"]["q1.heat_flow"])
    saved = save(page, tmp_path)
    course.grade(saved)
    page.goto(grader.bundle(course.results, tmp_path / "marks.html", marks_only=True).file.as_uri())
    assert opened_by(page, saved) == "s7"
    assert page.inner_text("#marks") == "2 of 10 marks" and page.is_hidden("#download")


@pytest.mark.parametrize("engine", ENGINES)
def test_a_pdf_looks_the_same_after_its_fonts_were_shared(tmp_path, page, engine):
    course = Course(tmp_path, "quiz-truss", roster=simulated_roster(6)).issue()
    files = [answers(course, f"s{number}", key_of(number)) for number in range(6)]
    course.grade(tmp_path / "saved", pdf=True, engine=engine)
    made = grader.bundle(course.results, tmp_path / "feedback.html")
    # Base64 alone would make the page a third larger than the PDFs.
    sealed = sum(len(envelope["contents"]) for envelope in data_of(made.file)["envelopes"])
    assert sealed < 0.7 * sum(map(len, snapshot(course.results / "feedback").values()))
    assert "Simulated" not in made.file.read_text("utf-8")
    page.goto(made.file.as_uri())
    for number in (0, 5):
        assert opened_by(page, files[number]) == f"Simulated {number} (s{number})"
        assert pixels(download(page, tmp_path)) == pixels(course.results / "feedback" / f"s{number}.pdf")


def test_only_a_key_that_is_surely_one_students_opens_anything(tmp_path, page):
    names = ("Ada Early", "Bo Copied", "Cy Copier", "Di Doubted", "Ed Keyless", "Flo Claimed", "Gus Lent")
    roster = "student_id,name\n" + "".join(f"s{n},Simulated{name}\n" for n, name in enumerate(names))
    course = Course(tmp_path, "quiz-truss", roster=roster).issue()
    opens = {
        answers(course, "s0", key_of(0)): "s0",
        answers(course, "s0", key_of(10), "second-computer.csv"): "s0",
        answers(course, "s1", key_of(1)): None,
        answers(course, "s2", key_of(1)): None,
        answers(course, "s3", key_of(3), name="Quite Another"): None,
        answers(course, "s4", ""): None,
        answers(course, "s5", key_of(5)): "s5",
        answers(course, "s5", key_of(15), "claim.csv", name="Quite Another"): None,
        answers(course, "s6", key_of(6)): None,
        answers(course, "s6", key_of(6), "borrowed.csv", name="Quite Another"): None,
    }
    course.grade(tmp_path / "saved")
    made = grader.bundle(course.results, tmp_path / "marks.html", marks_only=True)
    assert made.students == ["s0", "s5"]
    assert "s1, s2 have the same key" in made.notices[0]
    assert "s1, s2, s3, s4, s6." in made.notices[1] and "mail merge" in made.notices[1]
    resaved = (tmp_path / "saved" / "answers-s0.csv").read_text().replace(",", ";").upper()
    opens[course.write("resaved.csv", resaved.encode("utf-16"))] = "s0"
    page.goto(made.file.as_uri())
    for file, student in opens.items():
        shown = opened_by(page, file)
        assert (shown and shown.partition("(")[2].rstrip(")")) == student, file.name


def test_a_withdrawal_moves_no_key_to_a_classmate(tmp_path, page):
    course = Course(tmp_path, "quiz-truss", roster=simulated_roster(4)).issue()
    files = [answers(course, f"s{number}", key_of(number)) for number in range(3)]
    marking = course.write("marking.toml", 'withdrawn = ["s0"]\n' + course.exam.read_text())
    course.grade(tmp_path / "saved", exam=marking)
    page.goto(grader.bundle(course.results, tmp_path / "marks.html", marks_only=True).file.as_uri())
    assert [opened_by(page, file) for file in files] == [None, "Simulated 1 (s1)", "Simulated 2 (s2)"]


def test_a_key_that_is_also_in_unmarked_work_opens_nothing(tmp_path):
    course = Course(tmp_path, "quiz-truss", roster=simulated_roster(5)).issue()
    for number in range(3):
        answers(course, f"s{number}", key_of(number))
    answers(course, "s0", key_of(0), "Simulated 3_7_assignsubmission_file/copied.csv")
    answers(course, "s4", key_of(1))
    marking = course.write("marking.toml", 'withdrawn = ["s4"]\n' + course.exam.read_text())
    course.grade(tmp_path / "saved", exam=marking)
    assert grader.bundle(course.results, tmp_path / "marks.html", marks_only=True).students == ["s2"]


def test_a_guess_between_namesakes_gives_no_key(tmp_path):
    roster = "student_id,name\ns0,Simulated Twin\ns1,Simulated Twin\ns2,Simulated Single\n"
    course = Course(tmp_path, "quiz-truss", roster=roster).issue()
    for number, (student, name) in enumerate((("s0", "Twin"), ("s0", "Twin"), ("s2", "Single")), 1):
        answers(course, student, key_of(number), f"Simulated {name}_{number}_assignsubmission_file/a.csv")
    course.grade(tmp_path / "saved")
    assert grader.bundle(course.results, tmp_path / "marks.html", marks_only=True).students == ["s2"]


def test_results_without_any_key_are_refused(tmp_path):
    course = Course(tmp_path, "quiz-truss").issue()
    course.grade(course.wide())
    with pytest.raises(GraderError, match=r"no student has a key.*mail merge"):
        grader.bundle(course.results, tmp_path / "marks.html", marks_only=True)


def test_a_page_says_where_it_cannot_work(tmp_path, page):
    course = Course(tmp_path, "quiz-truss").issue()
    saved = answers(course, "s2", key_of(2))
    course.grade(saved)
    marks = grader.bundle(course.results, tmp_path / "marks.html", marks_only=True).file
    grader.bundle(course.out, tmp_path / "papers.html")

    page.goto(
        course.write("site.html", '<iframe sandbox="allow-scripts" src="papers.html"></iframe>').as_uri()
    )
    frame = page.frame_locator("iframe")
    expect(frame.locator("#confined")).to_be_visible()
    frame.locator("#owner").fill("s2")
    frame.locator("#owner").press("Enter")
    expect(frame.locator("#answers")).to_be_visible()
    expect(frame.locator("#confined")).to_be_visible()

    # The browser is offline, and this address is answered from the file.
    page.route("http://course.invalid/", lambda route: route.fulfill(path=marks))
    page.goto("http://course.invalid/")
    assert "cannot open anything from this address" in page.inner_text("#status")
    assert page.is_disabled("#answers")

    [envelope] = data_of(marks)["envelopes"]
    damaged = shutil.copy(marks, tmp_path / "damaged.html")
    damaged.write_text(marks.read_text("utf-8").replace(envelope["contents"], envelope["locks"][0]), "utf-8")
    page.goto(damaged.as_uri())
    assert opened_by(page, saved) is None and "damaged" in page.inner_text("#status")
