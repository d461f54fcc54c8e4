"""An upload goes under exactly the grade item that was meant, and holds only what we know."""

import csv
import json

import pytest

from grader import GraderError
from grader.tables.grade_items import grade_item
from grader.tables.people import Student
from tests.helpers import Course, read_csv, reasons

WALL = "composite-wall\nparts = ['T', 'heat_flow']"
HEADINGS = {
    "canvas": "{} ({})",
    "moodle": "Assignment: {} (Real)",
    "blackboard": "{} [Total Pts: 5 Score] |{}",
    "brightspace": "{} Points Grade <Numeric MaxPoints:5>",
}
CLASS_ROSTER = (
    "Student Name,Student ID,Student SIS ID,Email,Section Name\n"
    "Ada Simulated,4011,0073,ada@example.edu,ME 201\nBo Simulated,4012,,bo@example.edu,ME 201\n"
)
every_platform = pytest.mark.parametrize("platform", HEADINGS)


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    return Course(tmp_path_factory.mktemp("uploads"), WALL).issue()


def headings_of(platform, *titles):
    return [HEADINGS[platform].format(title, number) for number, title in enumerate(titles, 801)]


def uploaded(course, platform, headings, answers=None, identity="student_id,Username", **options):
    """Grade with a roster that has these grade columns, and return the upload's rows and what was said."""
    rows = "".join(f"{student},u{student}{',3' * len(headings)}\n" for student in course.key())
    quoted = ",".join(f'"{heading}"' for heading in headings)
    roster = course.write("now.csv", f"{identity},{quoted}\n{rows}")
    graded = course.grade(answers, gradebook=platform, roster=roster, allow_absent=True, **options)
    with (course.results / f"gradebook-{platform}.csv").open(encoding="utf-8") as file:
        return list(csv.reader(file)), reasons(graded)


@every_platform
def test_the_exact_title_is_taken_among_near_ones(course, platform):
    headings = headings_of(platform, "Quiz 11", "quiz 1.1", "Quiz 1.1", "Quiz 1-1")
    (header, *_), _ = uploaded(course, platform, headings, column="Quiz 1.1")
    assert [heading for heading in header if heading in headings] == [headings[2]]


@every_platform
def test_a_tie_is_refused(course, platform):
    with pytest.raises(GraderError, match="2 grade columns called 'Midterm'"):
        uploaded(course, platform, headings_of(platform, "Midterm", "Midterm"))


@every_platform
def test_a_near_title_is_asked_about_and_can_then_be_named(course, platform):
    headings = headings_of(platform, "Quiz 11")
    with pytest.raises(GraderError, match=r"exactly 'Quiz 1\.1', but it has '.*Quiz 11.*--column"):
        uploaded(course, platform, headings, column="Quiz 1.1")
    (header, *_), _ = uploaded(course, platform, headings, column=headings[0])
    assert headings[0] in header


def test_other_capitals_are_taken_with_a_notice(course):
    (header, *_), said = uploaded(course, "canvas", ["MIDTERM (801)"])
    assert header[-1] == "MIDTERM (801)"
    assert "in other capitals" in said


def test_a_title_that_ends_in_another_items_number_is_refused(course):
    with pytest.raises(GraderError, match=r"but it has 'Essay \(2026\)'"):
        uploaded(course, "canvas", ["Essay (2026)"], column="Midterm (2026)")


def test_blackboard_columns_that_do_not_hold_points(course):
    _, said = uploaded(course, "blackboard", ["Midterm [Total Pts: 5 Percentage] |771"])
    assert "shows its grades as 'Percentage'" in said
    for brackets in ("Total Pts: up to 30 Score", "Puntos totales: hasta 30 Puntuación"):
        with pytest.raises(GraderError, match="calculated from other columns"):
            uploaded(course, "blackboard", [f"Midterm [{brackets}] |771"])


def test_a_translated_blackboard_download(course):
    heading = "Midterm [Puntos totales: 100 Puntuación] |771"
    rows, said = uploaded(course, "blackboard", [heading], identity="ID de estudiante,Nombre de usuario")
    assert rows[:2] == [["Nombre de usuario", heading], ["u0429", "5"]]
    assert "out of 100 there" in said
    assert "shows its grades" not in said


@pytest.mark.parametrize(
    ("heading", "title", "maximum"),
    [
        ("Midterm [Total Pts: 10] |7", "Midterm", 10),
        ("Test [part: 2] [Total Pts: 1,000 Score] |7", "Test [part: 2]", 1000),
        ("Klausur [Gesamtpunktzahl: 12,5 Punktzahl] |7", "Klausur", 12.5),
        ("Examen [Total des points : 20 Note] |7", "Examen", 20),
    ],
)
def test_what_a_blackboard_heading_says(heading, title, maximum):
    item = grade_item("blackboard", heading)
    assert (item.title, item.maximum, item.is_calculated) == (title, maximum, False)


@every_platform
def test_an_upload_has_no_empty_grade_and_no_other_item(course, platform):
    header, right, unmarked, _absent = course.wide()
    unmarked[1:] = ["see my paper"] * 2
    midterm, other = headings_of(platform, "Midterm", "Homework")
    (header, *rows), _ = uploaded(course, platform, [midterm, other], [header, right, unmarked])
    assert other not in header
    students = [row for row in rows if row[0] != "Points Possible"]
    assert [row[header.index(midterm)] for row in students] == ["5", "0"]
    # Canvas reads its identity columns by position, so those must be there even when they are empty.
    empty = {heading for row in students for heading, cell in zip(header, row, strict=True) if not cell}
    assert empty <= ({"ID", "Section"} if platform == "canvas" else set())


def test_canvas_class_roster(tmp_path):
    course = Course(tmp_path, WALL, roster=CLASS_ROSTER).issue()
    assert course.issued.papers == ["0073", "bo@example.edu"]
    course.grade(gradebook="canvas")
    _, *rows = read_csv(course.results / "gradebook-canvas.csv")
    assert [(row["ID"], row["SIS User ID"]) for row in rows] == [("4011", "0073"), ("4012", "")]


def test_a_class_roster_that_was_issued_under_canvas_numbers(tmp_path):
    earlier = CLASS_ROSTER.replace("Student SIS ID", "Unread")
    course = Course(tmp_path, WALL, roster=earlier).issue()
    record = course.out / "issued.json"
    record.write_text(json.dumps(json.loads(record.read_text("utf-8"))).replace("Unread", "Student SIS ID"))
    with pytest.raises(GraderError, match="Pass the Class Roster again"):
        course.grade(gradebook="canvas")
    course.grade(gradebook="canvas", roster=course.write("now.csv", CLASS_ROSTER))
    _, *rows = read_csv(course.results / "gradebook-canvas.csv")
    assert [(row["ID"], row["SIS User ID"]) for row in rows] == [("4011", "0073"), ("4012", "")]


def test_canvas_may_deduct_for_lateness_again(tmp_path):
    course = Course(tmp_path, WALL, top="late = { deadline = 2026-03-02T18:00:00Z, penalty = 0.2 }").issue()
    header, row, *_ = course.wide()
    for time, platform, is_told in (("17", "canvas", False), ("19", "canvas", True), ("19", "moodle", False)):
        graded = course.grade([[*header, "submitted"], [*row, f"2026-03-02 {time}:00"]], gradebook=platform)
        assert ("may deduct again" in reasons(graded)) == is_told


@pytest.mark.parametrize(
    ("identity", "address"),
    [
        ({"login": "#ada@example.edu"}, "ada@example.edu"),
        ({"login": "a1@example.edu", "email": "ada@example.edu"}, "ada@example.edu"),
        ({"login": "ada"}, ""),
    ],
)
def test_a_login_that_is_an_address_serves_as_one(identity, address):
    assert Student("17", "Simulated Ada", identity).address == address
