"""The platform's time counts as well as the form's, and a doubtful zone is never guessed in silence."""

import datetime

import pytest

from grader.tables.times import possible_times
from tests.helpers import Course, reasons
from tests.workbooks import zipped

WALL = "composite-wall\nparts = ['heat_flow']\nmarks = 10"
IN_TIME = "2026-03-02T09:00:00Z"


def course_due(folder, offset="Z"):
    top = f"late = {{ deadline = 2026-03-02T17:00:00{offset}, penalty = 0.1 }}"
    return Course(folder, WALL, top=top, roster="student_id,name\nada,Ada Simulated\n").issue()


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    return course_due(tmp_path_factory.mktemp("lateness"))


def graded_with(course, times_by_file):
    answer = course.key()["ada"]["q1.heat_flow"]
    files = {
        name: f'student_id,q1.heat_flow,submitted\nada,{answer},"{time}"'
        for name, time in times_by_file.items()
    }
    return course.grade(course.write("download.zip", zipped(files)))


@pytest.mark.parametrize(
    ("name", "saved", "total"),
    [
        ("Midterm_ada_attempt_2026-03-05-09-00-00_answers.csv", IN_TIME, 7),
        ("Midterm_ada_attempt_2026-03-02-16-59-00_answers.csv", IN_TIME, 10),
        ("Midterm_ada_attempt_2026-03-02-16-59-00_answers.csv", "2026-03-02T18:00:00Z", 9),
        ("Midterm_ada_attempt_2026-03-05-09-00-00_answers.csv", "", 7),
        ("7-1 - Ada Simulated - Mar 2, 2026 501 PM/answers.csv", IN_TIME, 9),
        ("7-1 - Ada Simulated - Mar 2, 2026 1159 AM/answers.csv", IN_TIME, 10),
        ("7-1 - Ada Simulated- Mar 3, 2026 530 PM - answers.csv", IN_TIME, 8),
        ("7-1 - Ada Simulated - 3 mars 2026 1730/answers.csv", IN_TIME, 8),
        ("7-1 - Ada Simulated - 03 March, 2026 5_30 p.m./answers.csv", IN_TIME, 8),
    ],
)
def test_the_later_of_the_forms_time_and_the_platforms_counts(course, name, saved, total):
    graded = graded_with(course, {name: saved})
    assert course.totals()["ada"] == total
    assert [item.kind for item in graded.review] == ["late"] * (total < 10)


def test_uploading_the_same_file_again_late_costs_nothing(course):
    graded_with(course, {f"Midterm_ada_attempt_2026-03-0{day}-09-00-00_a.csv": IN_TIME for day in (2, 5)})
    assert course.totals()["ada"] == 10


@pytest.mark.parametrize("name", ["simulatedada_LATE_4011_99001_a.csv", "LATE_anon_x7Gq2_99001_a.csv"])
def test_what_canvas_calls_late_is_listed(course, name):
    (item,) = graded_with(course, {name: IN_TIME}).review
    assert (item.kind, item.student_id, course.totals()["ada"]) == ("late", "ada", 10)
    assert "LATE" in item.reason


@pytest.mark.parametrize(
    ("offset", "time", "total", "is_ambiguous"),
    [
        ("+08:00", "2026/03/02 4:00:00 PM CST", 10, True),
        ("-06:00", "2026/03/02 6:00:00 PM CST", 9, True),
        ("-06:00", "2026/03/02 9:00:00 AM CST", 10, False),
        ("Z", "2026/03/02 8:00:00 PM IST", 10, True),
        ("Z", "2026/03/02 8:00:00 PM BST", 10, True),
        ("Z", "2026/03/02 6:00:00 PM NPT", 9, True),
        ("Z", "2026/03/03 1:00:00 AM JST", 10, False),
        ("Z", "2026/03/02 1:00:00 PM EST", 9, False),
        ("+08:00", "Mon Mar 02 2026 18:00:00 GMT+0800 (CST)", 9, False),
    ],
)
def test_an_ambiguous_zone_is_listed_where_it_matters(tmp_path, offset, time, total, is_ambiguous):
    course = course_due(tmp_path, offset)
    said = reasons(graded_with(course, {"answers.csv": time}))
    assert (course.totals()["ada"], "is ambiguous" in said) == (total, is_ambiguous)


def test_an_ambiguous_zone_puts_the_order_of_attempts_in_doubt(course):
    def said_of(*times):
        rows = [["ada", str(answer), time] for answer, time in enumerate(times, 1)]
        return reasons(course.grade([["student_id", "q1.heat_flow", "submitted"], *rows]))

    assert "order is in doubt" in said_of("2026-03-01 10:00 CST", "2026-03-01 09:00 UTC")
    assert "order is in doubt" not in said_of("2026-03-01 10:00 CST", "2026-03-01 09:00 CST")


@pytest.mark.parametrize("text", ["17:00 SAT 3 OCT 2026", "3 October 2026 5:00 PM", "3.10.2026 17:00 UHR"])
def test_other_words_in_capitals_are_no_zone(text):
    assert possible_times(text, True) == [datetime.datetime(2026, 10, 3, 17, tzinfo=datetime.UTC)]


def test_extra_time_without_an_extension_is_pointed_out(tmp_path):
    top = (
        "durations = { s2 = '2 hours', s3 = '2 hours' }\n"
        "late = { deadline = 2026-03-02T17:00:00Z, penalty = 0.1, extensions.s3 = 2026-03-02T17:10:00Z }"
    )
    course = Course(tmp_path, WALL, top=top).issue()
    assert "deadline still holds for s2. " in " ".join(course.issued.notices)
    header, *rows = course.wide()
    graded = course.grade([[*header, "submitted"], *([*row, "2026-03-02T17:20:00Z"] for row in rows)])
    assert "lateness from s2, whose time under durations" in graded.notices[0]
    assert set(course.totals().values()) == {9}
