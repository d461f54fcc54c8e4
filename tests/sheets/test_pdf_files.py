"""What a PDF says of itself, and how easily it is read."""

import pikepdf
import pypdfium2
import pytest

from tests.helpers import ENGINES, Course, pages

ONE_STUDENT = "student_id,name\ns2,Simulated Bo\n"


def bookmarks(path):
    """Return the title and the page of each bookmark, with those under it following it."""
    with pikepdf.open(path) as document, document.open_outline() as outline:

        def flattened(items):
            for item in items:
                yield item.title, pikepdf.Page(item.destination[0]).index + 1
                yield from flattened(item.children)

        return list(flattened(outline.root))


def described(path):
    with pikepdf.open(path) as document:
        return str(document.docinfo.Title), str(document.Root.Lang)


def tags(path):
    with pikepdf.open(path) as document:
        elements = [
            item for item in document.objects if isinstance(item, pikepdf.Dictionary) and "/P" in item
        ]
        return [(str(element.S), str(element.get("/Alt", ""))) for element in elements]


@pytest.mark.parametrize("engine", ENGINES)
def test_every_file_has_a_title_a_language_and_bookmarks(tmp_path, engine):
    course = Course(tmp_path, 'portal-frame\ntitle = "A $5 frame"', 'spring-mass\ntitle = "Springs"')
    course.issue(pdf=True, engine=engine)
    course.grade([["student_id", "q2.omega"], ["s2", "1 2"]], pdf=True, engine=engine)
    solution = course.out / "solutions/s2.pdf"
    assert described(solution) == ("Midterm, Worked solution, Simulated Bo (s2)", "en")
    (second,) = (number for number, page in enumerate(pages(solution), 1) if "2. Springs" in page)
    assert second > 1
    assert bookmarks(solution) == [("Midterm", 1), ("1. A $5 frame", 1), ("2. Springs", second)]
    joined = course.out / "solutions.pdf"
    assert described(joined) == ("Midterm, all solutions", "en")
    assert len(bookmarks(joined)) == 3
    for title, page in bookmarks(joined):
        assert f"{title} Page 1" in " ".join(pages(joined)[page - 1].split())
    for path in tmp_path.rglob("*.pdf"):
        assert described(path)[0].startswith("Midterm, ")
        assert bookmarks(path)


def test_a_students_own_typst_files_are_tagged(tmp_path):
    course = Course(tmp_path, "composite-wall").issue(pdf=True, engine="typst")
    course.grade([["student_id", "q1.heat_flow"], ["s2", "1"]], pdf=True, engine="typst")
    for folder in (course.out / "papers", course.out / "solutions", course.results / "feedback"):
        assert {"/H1", "/H2", "/P", "/Formula"} <= {kind for kind, _ in tags(folder / "s2.pdf")}
    for folder in (course.out / "papers", course.out / "solutions"):
        assert any(kind == "/Figure" and description for kind, description in tags(folder / "s2.pdf"))


def characters(path):
    """Yield each character that is printed, with its size in points and its distance from the left."""
    for page in pypdfium2.PdfDocument(path.read_bytes()):
        text = page.get_textpage()
        for index in range(text.count_chars()):
            if not pypdfium2.raw.FPDFText_IsGenerated(text, index):
                size = pypdfium2.raw.FPDFText_GetFontSize(text, index)
                yield chr(pypdfium2.raw.FPDFText_GetUnicode(text, index)), size, text.get_charbox(index)[0]


@pytest.mark.parametrize("engine", ENGINES)
def test_no_text_is_under_six_points(tmp_path, engine):
    math = r"x_{a_{b_c}} + \frac{a_1}{\frac{b}{c}} + e^{x^2/2} + \sqrt[3]{x} + \tfrac{L^2}{2}"
    course = Course(tmp_path, f"spring-mass\nstatement = '${math}$ and $${math}$$'", roster=ONE_STUDENT)
    course.issue(pdf=True, engine=engine)
    for folder in ("papers", "solutions", "keys"):
        assert min(size for _, size, _ in characters(course.out / folder / "s2.pdf")) >= 6


def test_a_statement_in_hebrew_runs_from_right_to_left(tmp_path):
    course = Course(tmp_path, 'quiz-truss\nstatement = "אחת $Q$ שתיים $W$ שלוש"', roster=ONE_STUDENT)
    course.issue(pdf=True, forms=True, engine="typst")
    lefts = {character: left for character, _, left in characters(course.out / "papers/s2.pdf")}
    assert 520 < lefts["א"] < 540
    assert lefts["א"] > lefts["ם"] > lefts["ל"]
    assert '<p dir="rtl">אחת' in (course.out / "forms/s2.html").read_text("utf-8")
