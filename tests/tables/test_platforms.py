"""Learning platforms' rosters and responses in, and their gradebooks out."""

import datetime

import pytest

from grader import GraderError
from tests.helpers import Course, read_csv, reasons
from tests.workbooks import xlsx

TWO_PARTS = "composite-wall\nparts = ['T', 'heat_flow']"
ROSTERS = {
    "canvas": (
        "Student,ID,SIS User ID,SIS Login ID,Section,Midterm (8812),Current Score\n"
        ",,,,,Manual Posting,\n"
        "    Points Possible,,,,,5.00,(read only)\n"
        '"Simulated, Ada",40117,0073,ada,ME 201,,\n'
        '"Simulated, Bo",40118,0074,bo,ME 201,,\n'
        f'"Student, Test",9,,{"a1" * 20},ME 201,,\n'
    ),
    "moodle": (
        "\ufeffFirst name,Last name,ID number,Email address,Groups\n"
        "Ada,Simulated,0073,ada@example.edu,Lab 1\n"
        "Bo,Simulated,,bo@example.edu,\n"
    ),
    "blackboard": (
        '"Last Name"\t"First Name"\t"Username"\t"Student ID"\t"Last Access"\t"Availability"\t'
        '"Midterm [Total Pts: 5 Score] |771204"\n'
        '"Simulated"\t"Ada"\t"ada"\t"0073"\t""\t"Yes"\t""\n'
        '"Simulated"\t"Bo"\t"bo"\t"0074"\t""\t"Yes"\t"Needs Grading"\n'
    ).encode("utf-16"),
    "brightspace": (
        "OrgDefinedId,Username,Last Name,First Name,"
        "Midterm Points Grade <Numeric MaxPoints:5>,End-of-Line Indicator\n"
        "#0073,#ada,Simulated,Ada,,#\n"
        "#0074,#bo,Simulated,Bo,,#\n"
    ),
}
UPLOADS = {
    "canvas": (
        "Student,ID,SIS User ID,SIS Login ID,Section,Midterm (8812)\n"
        "Points Possible,,,,,5\n"
        '"Simulated, Ada",40117,0073,ada,ME 201,5\n'
    ),
    "moodle": "Email address,Midterm\nada@example.edu,5\n",
    "blackboard": (
        '"Last Name","First Name","Username","Midterm [Total Pts: 5 Score] |771204"\n'
        '"Simulated","Ada","ada","5"\n'
    ),
    "brightspace": (
        "OrgDefinedId,Username,Midterm Points Grade <Numeric MaxPoints:5>,End-of-Line Indicator\n"
        "#0073,#ada,5,#\n"
    ),
}


@pytest.mark.parametrize("platform", ROSTERS)
def test_a_platforms_roster_in_and_its_gradebook_out(tmp_path, platform):
    course = Course(tmp_path, TWO_PARTS, roster=ROSTERS[platform]).issue()
    assert len(course.issued.papers) == 2
    course.grade(course.wide()[:2], gradebook=platform)
    assert course.totals()["0073"] == 5
    assert (course.results / f"gradebook-{platform}.csv").read_text("utf-8") == UPLOADS[platform]


def test_uploads_from_a_plain_roster(course):
    course.grade(gradebook="canvas")
    _points_possible, first, *_ = read_csv(course.results / "gradebook-canvas.csv")
    assert (first["ID"], first["SIS User ID"]) == ("", "0429")
    with pytest.raises(GraderError, match="silently ignores"):
        course.grade(gradebook="canvas", column="Statics Final Grade")
    with pytest.raises(GraderError, match="Username"):
        course.grade(gradebook="blackboard")
    course.grade(gradebook="blackboard", roster=course.write("new.csv", "Username,Student ID\nbo,s2\n"))
    assert [row["Username"] for row in read_csv(course.results / "gradebook-blackboard.csv")] == ["bo"]


@pytest.fixture
def moodle_class(tmp_path):
    top = '[columns]\nq1.heat_flow = "Heat lost?"'
    return Course(tmp_path, TWO_PARTS, top=top, roster=ROSTERS["moodle"]).issue()


def test_google_forms(moodle_class):
    T, flow = moodle_class.key()["0073"].values()
    titles = [
        title + suffix
        for title in ("q1.T (temperatures)", "Heat lost? ")
        for suffix in ("", " [Score]", " [Feedback]")
    ]
    graded = moodle_class.grade(
        [
            ["Timestamp", "Username", "Total score", *titles],
            ["2026/03/02 9:12:55 AM GMT+1", "ADA@example.edu", "0 / 5", T, "-- / 3", "", flow, "-- / 2", ""],
        ]
    )
    assert moodle_class.totals()["0073"] == 5
    assert not graded.review


def test_microsoft_forms(moodle_class):
    T, flow = moodle_class.key()["0073"].values()
    header = [
        "ID",
        "Start time",
        "Completion time",
        "Email",
        "Name",
        "Student\xa0number",
        "q1.T",
        "Points - q1.T",
        "Heat lost?",
    ]
    time = datetime.datetime(2026, 3, 2, 9, 41)
    row = [1, time, time, "anonymous", "", 73, T, "", float(flow.split()[0])]
    graded = moodle_class.grade(moodle_class.write("forms.xlsx", xlsx([header, row])))
    assert moodle_class.totals()["0073"] == 5
    assert not graded.review


def test_moodle_responses(moodle_class):
    T, flow = moodle_class.key()["0073"].values()
    header = [
        "Last name",
        "First name",
        "Email address",
        "Status",
        "Started",
        "Completed",
        "Duration",
        "Grade/10.00",
        "Response 1",
    ]
    row = ["Simulated", "Ada", "ada@example.edu", "Finished", "", "2 March 2026  9:41 AM", "36 mins", "7.50"]
    unfinished = ["Simulated", "Bo", "bo@example.edu", "In progress", "", "-", "-", "-", "-"]
    graded = moodle_class.grade(
        [header, [*row, f"part 1: {T.replace(',', ';')}; part 2: {flow}"], unfinished]
    )
    assert moodle_class.totals() == {"0073": 5, "bo@example.edu": None}
    assert "not finished" in reasons(graded)


def test_an_id_and_an_address_of_different_students(moodle_class):
    graded = moodle_class.grade([["Email", "student_id", "q1.T"], ["bo@example.edu", "0073", "1"]])
    assert set(moodle_class.totals().values()) == {None}
    assert "address is that of bo@example.edu" in reasons(graded)


def test_an_upload_says_what_is_unmarked_and_can_be_scaled(tmp_path):
    course = Course(tmp_path, TWO_PARTS, roster=ROSTERS["canvas"].replace("5.00", "100.00")).issue()
    rows = course.wide()
    rows[2][2] = "see my paper"
    said = reasons(course.grade(rows, gradebook="canvas"))
    assert "1 part of 1 student still unmarked" in said
    assert "out of 100 there, and the upload is out of 5. Add --scale-to 100" in said
    assert "--scale-to" not in reasons(course.grade(rows, gradebook="canvas", scale_to=100))
    upload = read_csv(course.results / "gradebook-canvas.csv")
    assert [row["Midterm (8812)"] for row in upload] == ["100", "100", "60"]
    assert "out of 100 unless it was changed" in reasons(course.grade(rows, gradebook="moodle"))


@pytest.mark.parametrize("platform", ROSTERS)
def test_a_total_above_the_platforms_maximum_is_named(tmp_path, platform):
    course = Course(tmp_path, TWO_PARTS, roster=ROSTERS[platform]).issue()
    graded = course.grade(gradebook=platform, overrides=course.write("sheet.csv", "id,bonus\n0073,1\n"))
    [notice] = [notice for notice in graded.notices if "above the maximum of 5" in notice]
    assert ": 0073 (6). " in notice


def test_a_student_whom_brightspaces_roster_lacks_is_written_like_the_others(course):
    roster = course.write("new.csv", "OrgDefinedId,Username,End-of-Line Indicator\n#0429,#ada,#\n")
    course.grade(gradebook="brightspace", roster=roster)
    rows = read_csv(course.results / "gradebook-brightspace.csv")
    assert [row["OrgDefinedId"] for row in rows] == ["#0429", "#s2", "#s3"]
