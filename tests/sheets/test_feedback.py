"""What a student's feedback tells them to do next, and the solution that follows it."""

import re

import pikepdf
import pytest

from grader.notation.blocks import Answer, Paragraph
from grader.sheets.documents import solution_blocks
from grader.workflows.store.issued import load_issued
from tests.helpers import ENGINES, LIBRARY, Course, assert_printable, own_steps_file, pages
from tests.sheets.test_pdf_files import bookmarks

ONE_STUDENT = "student_id,name\ns2,Simulated Bo\n"
PROBLEMS = (
    'composite-wall\ntitle = "Wall"',
    'spring-mass\ntitle = "Springs"',
    'cst-stiffness\ntitle = "Triangle"',
)


def feedback(course, changes, **options):
    """Grade the key with some answers changed, and return the text of each page."""
    answers = course.key()["s2"] | changes
    course.grade([["student_id", *answers], ["s2", *answers.values()]], pdf=True, **options)
    return [" ".join(page.split()) for page in pages(course.results / "feedback/s2.pdf")]


def is_reprinted(path):
    with pikepdf.open(path) as document:
        return "/Excerpt0" in document.pages[-1].Resources.get("/XObject", {})


@pytest.mark.parametrize("is_printed", [True, False], ids=["reprinted", "laid-out"])
@pytest.mark.parametrize("engine", ENGINES)
def test_the_solution_follows_where_marks_were_lost_and_its_pages_are_named(tmp_path, engine, is_printed):
    course = Course(tmp_path, *PROBLEMS, roster=ONE_STUDENT).issue(pdf=is_printed, engine=engine)
    texts = feedback(course, {"q1.heat_flow": "", "q3.K": ""}, engine=engine)
    path = course.results / "feedback/s2.pdf"
    assert is_reprinted(path) == is_printed
    assert_printable(path)
    assert [re.findall(r"Page (\d+)", text) for text in texts] == [[str(n + 1)] for n in range(len(texts))]
    front = next(number for number, text in enumerate(texts, 1) if "solution follows" in text)
    solution = " ".join(texts[front:])
    assert "1. Wall" in solution and "3. Triangle" in solution and "Springs" not in solution
    wall, triangle = map(int, re.findall(r"The solution is on page (\d+)\.", " ".join(texts[:front])))
    assert front < wall < triangle
    assert re.search(r"W ?\(e\)", texts[wall - 1]) and re.search(r"mm ?\(d\)", texts[triangle - 1])
    title, page = bookmarks(path)[-1]
    assert title.endswith("3. Triangle") and "3. Triangle" in texts[page - 1] and page > front


def test_full_marks_need_no_revision_and_no_solution_unless_the_exam_asks(tmp_path):
    course = Course(tmp_path / "usual", PROBLEMS[1], roster=ONE_STUDENT).issue()
    (text,) = feedback(course, {}, engine="typst")
    assert "revise" not in text and "solution" not in text
    top = 'feedback_solutions = "all"'
    course = Course(tmp_path / "all", PROBLEMS[1], top=top, roster=ONE_STUDENT).issue()
    first, second, *_ = feedback(course, {}, engine="typst")
    assert "revise" not in first and "Your worked solution 1. Springs" in second


def test_feedback_opens_with_the_costliest_parts_and_their_lessons(tmp_path):
    triangle = 'cst-stiffness\ntitle = "Triangle"\nmarks = { area = 9, B = 1, D = 1, K = 1 }'
    wall = "composite-wall\nmarks = { ke1 = 2, ke2 = 1, T = 3 }"
    course = Course(tmp_path, wall, triangle, roster=ONE_STUDENT).issue()
    area = float(course.key()["s2"]["q2.area"].split()[0])
    changes = {"q1.ke1": "", "q1.ke2": "", "q1.T": "", "q2.area": f"{2 * area}"}
    text = feedback(course, changes, engine="typst")[0]
    lines = text[text.index("What to revise") : text.index("Question")].split("•")[1:]
    assert [re.search(r"\d\(\w\)", line)[0] for line in lines] == ["2(a)", "1(d)", "1(a)"]
    lesson = re.search(r"\(9 marks lost\)\. (.+) See page \d", lines[0])[1]
    assert lesson in course.marks()["s2", "q2.area"]["feedback"]


def test_every_part_in_the_library_can_be_referred_to(tmp_path):
    issued = load_issued(Course(tmp_path, *LIBRARY, roster=ONE_STUDENT).issue().out)
    for asked in next(issued.papers([0])):
        blocks = solution_blocks(issued.exam, [asked])
        anchors = [part for block in blocks if isinstance(block, Answer) for part in block.parts]
        anchors += [block.anchor for block in blocks if isinstance(block, Paragraph) and block.anchor]
        assert sorted(anchors) == sorted(map(asked.label, asked.question.parts))


def test_a_mode_has_the_scale_of_the_solution(tmp_path):
    course = Course(tmp_path, "stepped-bar-modes", roster=ONE_STUDENT).issue()
    _, middle, end = map(float, re.findall(r"[\d.]+", course.key()["s2"]["q1.mode1"]))
    text = feedback(course, {"q1.mode1": f"0 10 {11 * end / middle}"}, engine="typst")[0]
    yours, key = re.search(r"Yours: (0 [\d.]+ [\d.]+) ?Key: (0 [\d.]+ [\d.]+)", text).groups()
    assert [float(entry) for entry in key.split()] == pytest.approx([0, 1, end / middle], rel=1e-4)
    assert float(yours.split()[2]) == pytest.approx(end / middle, rel=0.05)


def test_an_answer_is_shown_beside_what_the_students_own_work_gives(tmp_path):
    steps = {"first": "2*a", "second": "first + a", "pair": "[first, 10*first]"}
    own_steps_file(tmp_path, {"a": "7.31 m"}, steps)
    course = Course(tmp_path, "problem.toml", roster=ONE_STUDENT).issue()
    changes = {"q1.first": "15.43", "q1.second": "29.93", "q1.pair": "15.43 199.1"}
    text = "".join(feedback(course, changes, engine="typst")[0].split())
    assert re.search(r"Fromyourearlieranswers:\D*22\.74mKey:\D*21\.93m", text)
    assert "Yours:15.43199.1mFromyourearlieranswers:15.43154.3mKey:14.62146.2m" in text
