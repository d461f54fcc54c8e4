"""The platform's record of who handed in a file is matched whole, and is never passed over in silence."""

import pytest

from grader.tables.uploaders import uploaders_of
from tests.helpers import Course, reasons
from tests.workbooks import zipped

WALL = "composite-wall\nparts = ['heat_flow']"
BLACKBOARD = "student_id,name,Username\nS1,Ada Simulated,ada_lind\nS2,Bo Invented,lind\nS3,Cy Sample,cy\n"
CANVAS = (
    'Student,ID,SIS User ID,Section\n"Simulated, Ada",4011,S1,A\n"Invented, Bo",4012,S2,A\n'
    '"नमूना, प्रिया",4013,S3,A\n'
)
PLAIN = "student_id,name\nS1,Ada Simulated\nS2,Bo Invented\nS3,प्रिया नमूना\n"
ATTEMPT = "_attempt_2026-03-02-09-00-00_answers.csv"


def graded_with(course, ids_by_file):
    """Grade a zip in which each file has the right answer of the student whose id it bears."""
    key = course.key()
    files = {
        name: f"student_id,q1.heat_flow\n{student},{key[student]['q1.heat_flow']}"
        for name, student in ids_by_file.items()
    }
    return course.grade(course.write("download.zip", zipped(files)), allow_absent=True)


@pytest.mark.parametrize("title", ["Midterm", "ME_201_midterm"])
def test_a_blackboard_username_is_matched_whole(tmp_path, title):
    course = Course(tmp_path, WALL, roster=BLACKBOARD).issue()
    ada = f"{title}_ada_lind{ATTEMPT}"
    assert "folder is that of S1" in reasons(graded_with(course, {ada: "S2"}))
    assert course.totals()["S2"] is None
    assert not graded_with(course, {ada: "S1", f"{title}_lind{ATTEMPT}": "S2"}).review
    assert course.totals() == {"S1": 2, "S2": 2, "S3": None}


def test_the_other_files_show_where_a_title_ends():
    names = [f"Midterm_{username}{ATTEMPT}" for username in ("ada_lind", "cy")]
    uploaders = uploaders_of(names, is_username={"lind", "cy"}.__contains__)
    assert [uploaders[name].account for name in names] == ["ada_lind", "cy"]


@pytest.mark.parametrize("roster", [CANVAS, PLAIN], ids=["canvas", "plain"])
def test_a_canvas_upload_under_a_classmates_id_is_listed(tmp_path, roster):
    course = Course(tmp_path, WALL, roster=roster).issue()
    for start, uploader in (
        ("simulatedada2_4011", "S1"),
        ("simulated--ada_late_4011", "S1"),
        ("simulated_ada_4011", "S1"),
        ("नमूनाप्रिया_4013", "S3"),
    ):
        name = f"{start}_99001_answers.csv"
        assert f"folder is that of {uploader}" in reasons(graded_with(course, {name: "S2"}))
        assert set(course.totals().values()) == {None}
    graded = graded_with(course, {"simulatedada2_4011_99001_a.csv": "S1", "नमूनाप्रिया_4013_99002_a.csv": "S3"})
    assert course.totals() == {"S1": 2, "S2": None, "S3": 2}
    assert "check whose it is" not in reasons(graded)


@pytest.mark.parametrize(
    ("roster", "name"),
    [
        (CANVAS, "inventedbo_7777_99001_answers.csv"),
        (PLAIN, "unlistedzed_7777_99001_answers.csv"),
        (BLACKBOARD, f"Midterm_zed{ATTEMPT}"),
    ],
    ids=["canvas", "plain", "blackboard"],
)
def test_an_uploader_who_is_not_on_the_roster_replaces_no_work(tmp_path, roster, name):
    course = Course(tmp_path, WALL, roster=roster).issue()
    assert "check whose it is" in reasons(graded_with(course, {name: "S2"}))
    (item,) = graded_with(course, {name: "S2", "mine.csv": "S2"}).review
    assert (item.kind, name in item.place) == ("unmatched-row", True)


@pytest.mark.parametrize("roster", [CANVAS, PLAIN], ids=["canvas", "plain"])
def test_a_short_number_of_canvas_is_told_from_a_date(tmp_path, roster):
    course = Course(tmp_path, WALL, roster=roster).issue()
    assert "folder is that of S1" in reasons(graded_with(course, {"simulatedada_4011_92_answers.csv": "S2"}))
    (item,) = graded_with(course, {"inventedbo_LATE_4012_7_answers.csv": "S2"}).review
    assert (item.kind, item.student_id) == ("late", "S2")
    assert not reasons(graded_with(course, {"answers_2026_12_25_final.csv": "S2"}))
