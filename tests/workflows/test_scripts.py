"""Whose work a row is, which paper it answers, and which of several answers counts."""

import datetime
import io

import pytest
import xlsxwriter

from grader import GraderError
from tests.helpers import Course, pages, read_csv, reasons, write_csv
from tests.workbooks import xlsx, zipped

WALL = "composite-wall\nparts = ['T', 'heat_flow']"
ROSTER = (
    "student_id,name,email\nS1,Robert Simulated,r@example.edu\nS2,Maria Elena Invented,m@example.edu\n"
    "S3,Alex Sample,a1@example.edu\nS4,Alex Sample,a2@example.edu\n"
)
HEADER = ["student_id", "q1.T", "q1.heat_flow"]


@pytest.fixture
def course(tmp_path):
    return Course(tmp_path, WALL, roster=ROSTER).issue()


def work_of(course, student):
    return list(course.key()[student].values())


def codes(course):
    return {row["student_id"]: row["paper"] for row in read_csv(course.out / "codes.csv")}


def csv_text(*rows):
    return "\n".join(",".join(f'"{cell}"' for cell in row) for row in rows)


@pytest.mark.parametrize(
    ("name", "total"),
    [
        ("Maria Elena Invented", None),
        ("INVENTED, Maria", None),
        ("Maria Elena Inventd", None),
        ("Alex Sample", None),
        ("Bob", 5),
        ("Robert Simulatd", 5),
        ("Bob Simulated", 5),
    ],
)
def test_a_name_is_evidence_but_a_nickname_is_no_clash(course, name, total):
    graded = course.grade([["name", *HEADER], [name, "S1", *work_of(course, "S1")]])
    assert course.totals() == {"S1": total, "S2": None, "S3": None, "S4": None}
    assert ("but the name is that of" in reasons(graded)) == (total is None)


@pytest.mark.parametrize(
    "path",
    [
        "Maria Elena Invented_7_assignsubmission_file/answers.csv",
        "inventedmariaelena_LATE_4411_90210_answers.csv",
        "Midterm_m@example.edu_attempt_2026-03-14-09-00-00_answers.csv",
        "4411-2210 - Maria Elena Invented - Mar 14, 2026 900 AM/answers.csv",
    ],
)
def test_the_platform_says_who_handed_in(course, path):
    files = {
        "mine.csv": csv_text(HEADER, ["S1", *work_of(course, "S1")]),
        path: csv_text(HEADER, ["S1", "1", "2"]),
    }
    assert "platform's folder is that of S2" in reasons(course.grade(course.write("all.zip", zipped(files))))
    assert course.totals()["S1"] == 5


def test_a_namesake_cannot_replace_a_classmates_upload(course):
    files = {
        f"Alex Sample_{number}_assignsubmission_file/answers.csv": csv_text(
            HEADER, ["S3", *work_of(course, student)]
        )
        for number, student in ((1, "S3"), (6, "S4"))
    }
    archive = course.write("all.zip", zipped(files))
    worksheet = "Identifier,Full name,Email address\nParticipant 6,Alex Sample,a2@example.edu\n"
    for roster, words in (
        (None, "another account"),
        (course.write("sheet.csv", worksheet), "folder is that of S4"),
    ):
        (item,) = course.grade(archive, roster=roster).review
        assert words in item.reason
        assert "Sample_6_" in item.place
        assert course.totals()["S3"] == 5


def test_a_moodle_row_of_dashes_is_no_attempt(course):
    header = ["Email address", "Status", "Completed", "Response 1"]
    rows = [
        header,
        ["a2@example.edu", "-", "-", "-"],
        ["r@example.edu", "Finished", "", "part 1: ; part 2: 1"],
    ]
    assert course.grade(rows).absent == ["S2", "S3", "S4"]


def test_the_code_is_on_the_paper_and_the_form(course):
    course.issue(pdf=True, engine="typst", forms=True)
    code = codes(course)["S2"]
    assert all(code in page for page in pages(course.out / "papers" / "S2.pdf"))
    assert f'data-paper="{code}"' in (course.out / "forms" / "S2.html").read_text("utf-8")


def test_work_on_a_classmates_paper_is_marked_against_it(course):
    for paper in (codes(course)["S2"].lower().replace("-", " "), "S2", "s2"):
        graded = course.grade([["paper", *HEADER], [paper, "S1", *work_of(course, "S2")]])
        assert (course.totals()["S1"], [item.kind for item in graded.review]) == (5, ["other-paper"])
    assert not course.grade([["paper", *HEADER], [codes(course)["S1"], "S1", *work_of(course, "S1")]]).review


def test_work_for_another_exam_is_not_marked(tmp_path, course):
    other = Course(tmp_path / "other", WALL, roster=ROSTER)
    other.write("exam.toml", other.exam.read_text().replace("autumn", "spring"))
    rows = [[codes(other.issue())[student], student, *work_of(other, student)] for student in ("S1", "S2")]
    assert "another exam" in reasons(course.grade([["paper", *HEADER], *rows]))
    assert set(course.totals().values()) == {None}
    assert "misfit-file" in [item.kind for item in course.grade([HEADER, *(row[1:] for row in rows)]).review]


def test_a_code_outlives_newcomers_and_exposes_fresh_values(tmp_path):
    narrow, lines = (
        "spring-mass\nfixed = {m = 5}",
        [f"s{number},Simulated {number}\n" for number in range(60)],
    )
    grown = Course(tmp_path / "a", narrow, roster="student_id,name\n" + "".join(lines[:40])).issue()
    before = codes(grown)
    grown.write("roster.csv", roster := "student_id,name\n" + "".join(lines))
    assert before.items() <= codes(grown.issue()).items()
    afresh = Course(tmp_path / "b", narrow, roster=roster).issue()
    moved = {student for student, key in grown.key().items() if afresh.key()[student] != key}
    assert moved
    assert {student for student, _ in codes(grown).items() - codes(afresh).items()} == moved


def test_a_blank_erases_nothing_and_what_lost_is_listed(course):
    T, flow = work_of(course, "S1")
    sheets = [["S1", T, "7"]], [["S1", "", flow]], [["S1", "-", ""], ["S2", "", "1"]]
    files = [write_csv(course.folder / f"{place}.csv", [HEADER, *rows]) for place, rows in enumerate(sheets)]
    graded = course.grade([*files, course.out / "class-sheet.csv"])
    assert course.totals()["S1"] == 5
    assert [(item.kind, item.part, item.answer) for item in graded.review] == [
        ("several-submissions", "heat_flow", "7")
    ]


@pytest.mark.parametrize(
    "when",
    [
        [("15 March 2026", "09:00"), ("14 March 2026", "16:00")],
        [("14/03/2026", "4:00 PM"), ("14/03/2026", "9:00 AM")],
        [(datetime.date(2026, 3, 15), 0.375), (datetime.date(2026, 3, 14), 0.7)],
    ],
)
def test_a_date_and_a_time_in_two_columns(course, when):
    rows = [["Date", "Time", *HEADER], [*when[0], "S1", *work_of(course, "S1")], [*when[1], "S1", "1", "2"]]
    assert "order in the files" not in reasons(course.grade(course.write("a.xlsx", xlsx(rows))))
    assert course.totals()["S1"] == 5


def test_hidden_sheets_lock_files_and_cells_in_error(course):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as workbook:
        new, old = workbook.add_worksheet("new"), workbook.add_worksheet("old")
        for sheet, answers in ((new, work_of(course, "S1")), (old, ["1", "2"])):
            sheet.write_row(0, 0, HEADER)
            sheet.write_row(1, 0, ["S1", *answers])
        new.write_formula(1, 2, "=1/0", None, "#DIV/0!")
        old.hide()
    graded = course.grade([course.write("a.xlsx", buffer.getvalue()), course.write("~$a.xlsx", b"\x05\0\0")])
    assert course.totals()["S1"] == 3
    assert [(item.kind, item.answer) for item in graded.review] == [("unreadable", "#DIV/0!")]
    assert "hidden sheet 'old'" in reasons(graded)
    assert "lock file" in reasons(graded)


def test_the_leading_label_of_a_heading_wins(course):
    course.grade([["student_id", "q1.heat_flow (use your q1.T)"], ["S1", work_of(course, "S1")[1]]])
    assert course.totals()["S1"] == 2


def test_a_point_groups_thousands_beside_decimal_commas(tmp_path):
    course = Course(tmp_path, f"{WALL}\nfixed = {{T_in = 1100}}").issue()
    _, *rest = course.key()["s2"]["q1.T"][1:].partition("]")[0].split(", ")
    text = "student_id;q1.T[1];q1.T[2];q1.T[3]\ns2;1.100;" + ";".join(rest).replace(".", ",")
    course.grade(course.write("a.csv", text))
    assert course.totals()["s2"] == 3


@pytest.mark.parametrize(
    "roster",
    [
        "S2,Robert Simulated,r@example.edu\nS1,Maria Elena Invented,m@example.edu",
        "S2,Robert Simulated,\nS1,Maria Elena Invented,",
        "S1,Aaron Madeup,aaron@example.edu",
    ],
)
def test_an_id_never_passes_to_another_person(course, roster):
    course.write("roster.csv", f"student_id,name,email\n{roster}\n")
    for run in (course.issue, lambda: course.grade(roster=course.roster, gradebook="moodle")):
        with pytest.raises(GraderError, match="was issued to"):
            run()


@pytest.mark.parametrize(("first", "later"), [("r@example.edu", "1234567"), ("1234567", "s1234567")])
def test_one_paper_for_an_id_in_another_form(tmp_path, first, later):
    course = Course(tmp_path, WALL, roster=f"student_id,name\n{first},Robert Simulated\n").issue()
    course.write("roster.csv", f"student_id,name\n{later},Robert Simulated\n")
    assert course.issue().issued.papers == [first]


def test_a_strangers_name_replaces_no_work(course):
    stranger = ["Priya Unlisted", "S1", "[1 2 3]", "4"]
    graded = course.grade([["name", *HEADER], ["Robert Simulated", "S1", *work_of(course, "S1")], stranger])
    assert course.totals()["S1"] == 5
    assert [item.kind for item in graded.review] == ["unmatched-row"]
    assert "'Priya Unlisted'. It was marked" in reasons(course.grade([["name", *HEADER], stranger]))


def test_a_login_is_known_by_the_first_half_of_an_address(course):
    path = course.write("Midterm_m_attempt_2026-03-14-09-00-00_a.csv", csv_text(HEADER, ["S1", "1", "2"]))
    assert "folder is that of S2" in reasons(course.grade(path))


def test_an_overrides_name_must_agree_with_its_id(course):
    path = course.write("o.csv", "student_id,name,question,part,marks\nS2,Robert Simulated,q1,T,0\n")
    with pytest.raises(GraderError, match="the name is that of S1"):
        course.grade(overrides=path)


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("answers.csv", "answers (1).csv"),
        (
            "7-1 - Robert Simulated - Mar 14, 2026 930 AM/a.csv",
            "7-1 - Robert Simulated - Mar 14, 2026 105 PM/a.csv",
        ),
    ],
)
def test_a_files_name_says_which_came_later(course, earlier, later):
    files = {
        later: csv_text(HEADER, ["S1", *work_of(course, "S1")]),
        earlier: csv_text(HEADER, ["S1", "1", "2"]),
    }
    course.grade(course.write("all.zip", zipped(files)))
    assert course.totals()["S1"] == 5


def test_a_lost_answer_is_listed_until_it_is_given_up(course):
    course.grade([HEADER, ["S1", *work_of(course, "S1")]])
    part = [HEADER, ["S1", work_of(course, "S1")[0], ""]]
    runs = [course.grade(part, allow_absent=insist) for insist in (False, False, True, False)]
    assert [[item.kind for item in run.review] for run in runs] == [["lost-answer"]] * 3 + [[]]
