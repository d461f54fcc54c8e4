"""A copy of the key among the students' files is left out, and a class that is all correct is not."""

import re

import pytest

from tests.helpers import ROSTER, Course, read_csv, reasons, write_csv
from tests.workbooks import xlsx, zipped

PROBLEMS = ("composite-wall\nparts = ['T', 'heat_flow']", "gauss-quadrature", "quiz-truss")
WRONG = "student_id,q1.heat_flow\ns2,1\n"
ONLY_THE_WRONG_ANSWER = {"0429": None, "s2": 0, "s3": None}


@pytest.fixture
def course(tmp_path):
    return Course(tmp_path, *PROBLEMS).issue()


def key_rows(course):
    rows = read_csv(course.out / "key.csv")
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def as_excel_shows(text, form):
    return format(float(text), form).replace(".", ",") if re.fullmatch(r"-?[\d.]+", text) else text


def left_out(graded):
    return [item.place for item in graded.review if "copy of key.csv" in item.reason]


def test_a_renamed_resaved_or_zipped_key_is_left_out(course):
    header, *rows = key_rows(course)
    original = (course.out / "key.csv").read_bytes()
    copies = [
        course.out / "key.csv",
        course.write("zz.csv", original),
        course.write("zz.zip", zipped({"Simulated Bo_7_assignsubmission_file/a.csv": original})),
        course.write("zz.xlsx", xlsx([header, *sorted(rows, reverse=True)])),
    ]
    for form in (".7g", ".2E"):
        resaved = [
            [student.lstrip("0"), *label, as_excel_shows(text, form)] for student, *label, text in rows
        ]
        assert [row[-1] for row in resaved] != [row[-1] for row in rows]
        copies.append(write_csv(course.folder / f"zz{form}.csv", [header, *resaved], "cp1252", delimiter=";"))
    for copy in copies:
        graded = course.grade([course.write("a.csv", WRONG), copy])
        assert course.totals() == ONLY_THE_WRONG_ANSWER
        (place,) = left_out(graded)
        assert copy.name in place
        assert any(copy.name in notice and "key.csv" in notice for notice in graded.notices)


def test_the_key_beside_files_that_cannot_be_read_is_no_trial(course):
    files = {"key.csv": (course.out / "key.csv").read_bytes(), "s2.pdf": b"%PDF-1.4"}
    assert left_out(course.grade(course.write("all.zip", zipped(files))))
    assert set(course.totals().values()) == {None}


def test_a_key_from_before_a_student_joined(course):
    earlier = course.write("zz.csv", (course.out / "key.csv").read_bytes())
    course.write("roster.csv", f"{ROSTER}s4,Simulated Di\n")
    assert left_out(course.issue().grade([course.write("a.csv", WRONG), earlier]))
    assert course.totals() == ONLY_THE_WRONG_ANSWER | {"s4": None}


def test_a_key_with_some_other_answers_gets_a_notice(course):
    rows = [[*row[:-1], "7"] if row[2] == "heat_flow" else row for row in key_rows(course)]
    graded = course.grade([course.write("a.csv", WRONG), write_csv(course.folder / "zz.csv", rows)])
    assert not left_out(graded)
    assert "zz.csv: many of its answers are those of key.csv" in reasons(graded)


def test_the_key_of_an_exam_in_versions(tmp_path):
    course = Course(tmp_path, *PROBLEMS).issue(roster=None, versions=2)
    answers = course.write("a.csv", "student_id,version,question,part,answer\ns2,A,q1,heat_flow,1\n")
    assert left_out(course.grade([answers, course.write("zz.csv", (course.out / "key.csv").read_bytes())]))
    assert course.totals() == {"s2": 0}


def test_the_key_alone_and_a_class_that_is_all_correct_get_full_marks(course):
    header, *rows = key_rows(course)
    typed = [
        [*row[:-1], re.sub(r"\d+\.\d+", lambda found: f"{float(found[0]):.5g}", row[-1])] for row in rows
    ]
    other = [header, ["s2", "q1", "heat_flow", ""]]
    for tables in (
        [[header, *rows]],
        [[header, *(row for row in rows if row[0] == student)] for student in course.key()],
        [[header, *(row for row in rows if (row[0] == "s3") == is_last)] for is_last in (False, True)],
        [[header, *typed], other],
        [[[*header, "name"], *rows], other],
        [course.wide(), other],
    ):
        files = [write_csv(course.folder / f"{number}.csv", table) for number, table in enumerate(tables)]
        graded = course.grade(files)
        assert "key.csv" not in reasons(graded)
        assert (graded.gradebook["total"] == graded.gradebook["out_of"]).all()
