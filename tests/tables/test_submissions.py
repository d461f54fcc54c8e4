"""Submissions as instructors really have them give the clean file's marks, or say why not."""

import datetime
import re
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader import GraderError
from grader.tables.slots import ExamPart, Slot, Slots
from tests.helpers import Course, reasons, write_csv
from tests.workbooks import ods, xlsx, zipped

FULL = {"0429": 20, "s2": 20, "s3": 20}


def long(course):
    rows = (
        [student, *label.split("."), text]
        for student, answers in course.key().items()
        for label, text in answers.items()
    )
    return [["student_id", "question", "part", "answer"], *rows]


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
        "student_id, question, part, answer\n"
        f"s2, q1, T, {key['q1.T']}\n"
        's2,q1,ke1,"[1 2\n'
        f's2, q1, K, "{key["q1.K"]}"\n'
        f"s2,q1,heat_flow,{key['q1.heat_flow']}\n"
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
        "blank for all who were given them",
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
        ("Samstag, 14. März 2026 um 13:10:00", "14. März 2026, 13:40 Uhr", "1. Mai 2026 um 08:00"),
        ("mardi 3 février 2026 à 9 h 05", "mar. 14 avr. 2026 08:00", "1er août 2026 à 7h00"),
        ("martes, 14 de abril de 2026, 11:00 a. m.", "14 de abril de 2026, 1:00 p. m.", "2 dic 2026 9:00"),
        ("14 marca 2026 13:10", "14. března 2026 v 13:15", "14. maaliskuuta 2026 klo 13.20.00"),
        ("13. 3. 2026 9:00", "zaterdag 14 maart 2026 om 08:00", "2026. március 15., vasárnap 7:00"),
    ],
)
@pytest.mark.parametrize(("policy", "total"), [("latest", 2), ("first", 0), ("best", 5)])
def test_several_submissions_count_by_parsed_time(course, times, policy, total):
    T, flow = (course.key()["s2"][label] for label in ("q1.T", "q1.heat_flow"))
    rows = [
        ["Timestamp", "Student number", "q1.T", "q1.heat_flow"],
        [times[2], "s2", "[9, 8, 7]", flow],
        [times[0], "s2", "[6, 5, 4]", "3"],
        [times[1], "s2", T, flow],
    ]
    assert f"The {policy} of several" in reasons(course.grade(rows, attempt=policy))
    assert course.totals()["s2"] == total


def test_dates_that_could_go_either_way_are_flagged(course):
    rows = [
        ["Timestamp", "student_id", "q1.T"],
        ["3/2/2026 9:00", "s2", course.key()["s2"]["q1.T"]],
        ["2/3/2026 9:00", "s2", "[9, 8, 7]"],
    ]
    assert "ambiguous" in reasons(course.grade(rows))
    assert "ambiguous" not in reasons(course.grade(rows, day_first=True))
    assert course.totals()["s2"] == 0


@pytest.mark.parametrize("names", [("u_2", "u2"), ("a_b", "a-b"), ("k_e_1", "ke_1", "k_e1", "Ke1")])
def test_parts_whose_names_differ_only_in_separators_keep_their_own_answers(names):
    slots = Slots([ExamPart("q1", name, 1) for name in names], {})
    for index, name in enumerate(names):
        assert slots.exactly(f"q1.{name}") == Slot(index)
        assert slots.in_heading(f"q1.{name} (in mm)") == Slot(index)


@pytest.mark.parametrize("label", ["q1.heat_flow", "Q1 heat flow", "q1-heat-flow", "q1.heatflow"])
def test_an_underscore_in_a_label_may_be_typed_in_any_way(label):
    slots = Slots([ExamPart("q1", "heat_flow", 1), ExamPart("q2", "heatflow", 1)], {})
    assert slots.exactly(label) == Slot(0)
