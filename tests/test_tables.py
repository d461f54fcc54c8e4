"""The files that instructors really have give the clean file's marks, or say why not."""

import datetime
import io
import re
import tempfile
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from grader import GraderError
from tests.helpers import Course, read_csv, write_csv

FULL = {"0429": 20, "s2": 20, "s3": 20}
TWO_PARTS = "composite-wall\nparts = ['T', 'heat_flow']"


def long(course):
    rows = (
        [student, *label.split("."), text]
        for student, answers in course.key().items()
        for label, text in answers.items()
    )
    return [["student_id", "question", "part", "answer"], *rows]


def xlsx(rows):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "d-mmm"}) as workbook:
        sheet = workbook.add_worksheet()
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
    return buffer.getvalue()


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def ods(rows, repeat=""):
    columns = repeat and f" table:number-columns-repeated={repeat}"
    cell = f'<table:table-cell office:value-type="string"{columns}><text:p>%s</text:p></table:table-cell>'
    start = f"<table:table-row{repeat and ' table:number-rows-repeated=' + repeat}>"
    body = "".join(
        start + "".join(cell % escape(text) for text in row) + "</table:table-row>" for row in rows
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    table = (
        "<office:body><office:spreadsheet><table:table "
        f'table:name="A">{body}</table:table></office:spreadsheet></office:body>'
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}>{table}</office:document-content>",
        }
    )


def reasons(graded):
    return " ".join([item.reason for item in graded.review] + graded.notices)


@pytest.fixture(scope="module")
def issued():
    with tempfile.TemporaryDirectory() as folder:
        yield Course(Path(folder)).issue()


@settings(max_examples=20)
@given(
    st.randoms(use_true_random=False),
    st.booleans(),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(",;\t"),
    st.booleans(),
)
def test_order_encoding_and_delimiter_change_no_mark(issued, random, is_long, encoding, delimiter, is_untidy):
    header, *rows = long(issued) if is_long else issued.wide()
    random.shuffle(rows)
    rows = [[text.replace("degC", "°C") for text in row] for row in rows]
    if delimiter == ";":
        rows = [[re.sub(r"(?<=\d), ", " ", text).replace(".", ",") for text in row] for row in rows]
    rows = [header, *rows]
    if is_untidy:
        rows = [
            ["Midterm, autumn; room 4"],
            [],
            [f" {text.upper()} " for text in header],
            [""] * 4,
            *([f" {text} " for text in row] for row in rows[1:]),
            [],
        ]
    issued.grade(write_csv(issued.folder / "answers.txt", rows, encoding, delimiter=delimiter))
    assert issued.totals() == FULL


@pytest.mark.parametrize("make", [xlsx, ods])
def test_workbooks_whatever_their_name(course, make):
    course.grade(course.write("answers.csv", make(course.wide())))
    assert course.totals() == FULL


def test_several_files_a_folder_and_a_zip(course):
    header, *rows = long(course)
    (course.folder / "inbox").mkdir()
    files = [
        write_csv(
            course.folder / "inbox" / f"{question}.csv",
            [header, *(row for row in rows if row[1] == question)],
        )
        for question in ("q1", "q2")
    ]
    course.write("inbox/scan.pdf", b"%PDF-1.4")
    archive = zipped(
        {f"../{path.name}": path.read_bytes() for path in (course.folder / "inbox").iterdir()}
        | {"__MACOSX/._q1.csv": "\0"}
    )
    for source, skipped in ((files, 0), (course.folder / "inbox", 1), (course.write("all.zip", archive), 1)):
        assert [item.kind for item in course.grade(source).review] == ["unused-file"] * skipped
        assert course.totals() == FULL


def test_the_key_is_never_taken_for_a_submission_in_a_folder(course):
    with pytest.raises(GraderError, match="holds the key"):
        course.grade(course.out)


def test_one_entry_a_column(course):
    key = course.key()["s2"]
    K = [row.split(", ") for row in key["q1.K"][1:].partition("]")[0].split("; ")]
    T = key["q1.T"][1:].partition("]")[0].split(", ")
    cells = {
        f"q1.K[{i + 1},{j + 1}]": "" if text == "0" else text.replace(".", ",")
        for i, row in enumerate(K)
        for j, text in enumerate(row)
    }
    cells |= {"q1.T[3]": f"{T[2]} C", "q1.T[2]": f"{float(T[1]) + 273.15} K"}
    course.grade([["student_id", *cells], ["s2", *cells.values()]])
    assert course.totals()["s2"] == 5


def test_a_file_typed_by_hand_without_quotes(course):
    key = course.key()["s2"]
    text = (
        f'student_id, question, part, answer\ns2, q1, T, {key["q1.T"]}\ns2,q1,ke1,"[1 2\ns2, q1, K, '
        f'"{key["q1.K"]}"\ns2,q1,heat_flow,{key["q1.heat_flow"]}\n'
    )
    graded = course.grade(course.write("typed.csv", text))
    assert course.totals()["s2"] == 7
    assert [(item.kind, item.part) for item in graded.review] == [("unreadable", "ke1")]


def test_what_spreadsheets_do_to_ids_and_fractions(course):
    rows = [["student_id", "q1.heat_flow"], [429, datetime.date(2026, 1, 2)], ["3.1232E+11", 5]]
    said = reasons(course.grade(course.write("answers.xlsx", xlsx(rows))))
    assert "'429' was matched to 0429" in said
    assert "rounded the id '3.1232E+11'" in said
    assert "turned it into a date" in said


def test_an_id_that_fits_two_students_goes_to_neither(tmp_path):
    course = Course(tmp_path, roster="student_id,name\n0429,A\n00429,B\n").issue()
    assert "fits 00429, 0429" in reasons(course.grade([["student_id", "q1.T"], ["429", "1"]]))
    assert set(course.totals().values()) == {None}


def test_nothing_is_dropped_silently(course):
    rows = [
        ["student_id", "q1.T", "q1.heat_flw", "", "q1.T"],
        ["s2", "1", "2", "stray", "3"],
        ["", "4"],
        ["s3", "1", "2", "", "", "6"],
    ]
    said = reasons(course.grade(rows))
    for words in (
        "blank for everyone",
        "Did you mean 'q1.heat_flow'",
        "column with no heading",
        "two columns",
        "no student id",
        "more cells",
    ):
        assert words in said
    with pytest.raises(GraderError, match="Is it 'studnet_id'"):
        course.grade([["studnet_id", "q1.T"], ["s2", "1"]])


def test_the_file_may_settle_an_ambiguous_comma(tmp_path):
    course = Course(
        tmp_path, "composite-wall\nfixed = {L1=0.6, k1=1.2, L2=0.06, k2=0.3, T_in=1000, T_inf=30, h=35}"
    ).issue()
    for others, verdict in (
        ([], "unreadable"),
        (["1331.4"], "correct"),
        (["1331,4"], "wrong"),
        (["1331,4", "1331.4"], "unreadable"),
    ):
        course.grade(
            [
                ["student_id", "q1.heat_flow"],
                ["s2", "1,331"],
                *([student, text] for student, text in zip(("s3", "0429"), others, strict=False)),
            ]
        )
        assert course.marks()["s2", "q1.heat_flow"]["verdict"] == verdict


@pytest.mark.parametrize(
    "times",
    [
        ("2026/03/02 9:12:55 AM GMT+1", "2026/03/02 10:41:07 AM GMT+1", "2026/03/02 1:05:00 PM GMT+1"),
        ("2026/03/02 4:00:00 PM GMT+8", "2026/03/02 2:00:00 PM GMT+5:30", "2026/03/02 4:00:00 AM EST"),
        ("28/2/2026 18:02", "1/3/2026 7:37:57", "2/3/2026 7:00"),
        ("2 March 2026  9:41 AM", "2 March 2026  11:05 AM", "1 April 2026  8:00 AM"),
    ],
)
@pytest.mark.parametrize(("policy", "total"), [("latest", 2), ("first", 0), ("best", 5)])
def test_several_submissions_count_by_parsed_time(course, times, policy, total):
    T, flow = (course.key()["s2"][label] for label in ("q1.T", "q1.heat_flow"))
    rows = [
        ["Timestamp", "Student number", "q1.T", "q1.heat_flow"],
        [times[2], "s2", "", flow],
        [times[0], "s2", "", ""],
        [times[1], "s2", T, flow],
    ]
    assert f"The {policy} of several" in reasons(course.grade(rows, attempt=policy))
    assert course.totals()["s2"] == total


def test_dates_that_could_go_either_way_are_flagged(course):
    rows = [
        ["Timestamp", "student_id", "q1.T"],
        ["3/2/2026 9:00", "s2", course.key()["s2"]["q1.T"]],
        ["2/3/2026 9:00", "s2", ""],
    ]
    assert "ambiguous" in reasons(course.grade(rows))
    assert "ambiguous" not in reasons(course.grade(rows, day_first=True))
    assert course.totals()["s2"] == 0


ROSTERS = {
    "canvas": (
        "Student,ID,SIS User ID,SIS Login ID,Section,Midterm (8812),Current Score\n,,,,,Manual Posting,\n    "
        "Points Possible,,,,,5.00,(read only)\n"
        '"Simulated, Ada",40117,0073,ada,ME 201,,\n"Simulated, Bo",40118,0074,bo,ME 201,,\n"Student, '
        f'Test",9,,{"a1" * 20},ME 201,,\n',
        'Student,ID,SIS User ID,SIS Login ID,Section,Midterm (8812)\nPoints Possible,,,,,5\n"Simulated, '
        'Ada",40117,0073,ada,ME 201,5\n',
    ),
    "moodle": (
        "\ufeffFirst name,Last name,ID number,Email address,Groups\nAda,Simulated,0073,ada@example.edu,Lab "
        "1\nBo,Simulated,,bo@example.edu,\n",
        "Email address,Midterm\nada@example.edu,5\n",
    ),
    "blackboard": (
        '"Last Name"\t"First Name"\t"Username"\t"Student ID"\t"Last Access"\t"Availability"\t"Midterm [Total '
        'Pts: 5 Score] |771204"\n'
        '"Simulated"\t"Ada"\t"ada"\t"0073"\t""\t"Yes"\t""\n'
        '"Simulated"\t"Bo"\t"bo"\t"0074"\t""\t"Yes"\t"Needs Grading"\n'.encode("utf-16"),
        '"Last Name","First Name","Username","Midterm [Total Pts: '
        '5 Score] |771204"\n"Simulated","Ada","ada","5"\n',
    ),
    "brightspace": (
        "OrgDefinedId,Username,Last Name,First Name,Midterm Points Grade <Numeric MaxPoints:5>,End-of-Line "
        "Indicator\n#0073,#ada,Simulated,Ada,,#\n#0074,#bo,Simulated,Bo,,#\n",
        "OrgDefinedId,Username,Midterm Points Grade <Numeric MaxPoints:5>,End-of-Line "
        "Indicator\n#0073,#ada,5,#\n",
    ),
}


@pytest.mark.parametrize("platform", ROSTERS)
def test_a_platforms_roster_in_and_its_gradebook_out(tmp_path, platform):
    roster, upload = ROSTERS[platform]
    course = Course(tmp_path, TWO_PARTS, roster=roster).issue()
    assert len(course.issued.papers) == 2
    course.grade(course.wide()[:2], gradebook=platform)
    assert course.totals()["0073"] == 5
    assert (course.results / f"gradebook-{platform}.csv").read_text("utf-8") == upload


def test_uploads_from_a_plain_roster(course):
    course.grade(gradebook="canvas")
    assert [(row["ID"], row["SIS User ID"]) for row in read_csv(course.results / "gradebook-canvas.csv")][
        1
    ] == ("", "0429")
    with pytest.raises(GraderError, match="silently ignores"):
        course.grade(gradebook="canvas", column="Statics Final Grade")
    with pytest.raises(GraderError, match="Username"):
        course.grade(gradebook="blackboard")
    course.grade(gradebook="blackboard", roster=course.write("new.csv", "Username,Student ID\nbo,s2\n"))
    assert [row["Username"] for row in read_csv(course.results / "gradebook-blackboard.csv")] == ["bo"]


@pytest.fixture
def moodle_class(tmp_path):
    top = '[columns]\nq1.heat_flow = "Heat lost?"'
    return Course(tmp_path, TWO_PARTS, top=top, roster=ROSTERS["moodle"][0]).issue()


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
    graded = moodle_class.grade(
        moodle_class.write(
            "forms.xlsx", xlsx([header, [1, time, time, "anonymous", "", 73, T, "", float(flow.split()[0])]])
        )
    )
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


@pytest.mark.parametrize(
    ("roster", "words"),
    [
        ("student_id,name\ns1,A\ns1,B\n", "row 3: the id 's1' is also at .*row 2"),
        ("student_id,name\n,A\n", "row 2: 'A' has no student id"),
        ("student_id,name\n3.1232E+11,A\n", "row 2: a spreadsheet has rounded"),
        ("number,name\n1,A\n", "no column of student ids"),
        ("student_id,name\n", "no students"),
        ("", "no column"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_faults_in_a_roster(tmp_path, roster, words):
    with pytest.raises(GraderError, match=f"roster.csv.*{words}"):
        Course(tmp_path, roster=roster).issue()


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Simulé José Müller", "Simulé Zoë Nuñez"]),
        ("cp1251", ["Условный Студент", "Условная Студентка"]),
    ],
)
def test_windows_code_pages(tmp_path, encoding, names):
    roster = "student_id;name\r\n" + "".join(f"s{index};{name}\r\n" for index, name in enumerate(names))
    course = Course(tmp_path, roster=roster.encode(encoding)).issue()
    assert encoding in " ".join(course.issued.notices)
    assert course.grade().gradebook["name"].tolist() == names
