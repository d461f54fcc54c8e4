"""A marker edits their own file of hand marks, and the marks follow it."""

import shutil

import pytest

import grader
from tests.helpers import Course, reasons

WALL = "composite-wall\nparts = ['T', 'heat_flow']"  # 3 marks and 2
LIST = ("student_id,question,part,marks\n", "{},q1,T,{}\n")
SHEET = ("Student ID,q1.T\n", "{},{}\n")
in_both_layouts = pytest.mark.parametrize("layout", [LIST, SHEET], ids=["list", "sheet"])


@pytest.fixture
def course(tmp_path):
    return Course(tmp_path / "course", WALL).issue()


def write(course, layout, name="mine.csv", **marks):
    headings, row = layout
    return course.write(name, headings + "".join(row.format(*pair) for pair in marks.items()))


@in_both_layouts
def test_a_corrected_id_moves_the_mark_even_after_the_course_has_moved(course, tmp_path, layout):
    course.grade(overrides=write(course, layout, s2=1))
    write(course, layout, s3=1)
    moved = shutil.move(course.folder, tmp_path / "moved")
    graded = grader.regrade(moved / "results")
    assert graded.moved == {"s2": (3, 5), "s3": (5, 3)}
    assert "for s2 in q1.T, a hand mark of 1 is withdrawn" in graded.notices[0]


@in_both_layouts
@pytest.mark.parametrize("rest", [{}, {"s2": ""}], ids=["deleted", "emptied"])
def test_a_mark_that_is_taken_out_is_withdrawn_and_may_be_put_back(course, layout, rest):
    for _ in range(2):
        course.grade(overrides=write(course, layout, s2=1, s3=2))
        assert course.totals() == {"0429": 5, "s2": 3, "s3": 4}
        course.grade(overrides=write(course, layout, s3=2, **rest))
        assert course.totals() == {"0429": 5, "s2": 5, "s3": 4}


@in_both_layouts
def test_a_marker_may_go_back_to_their_earlier_mark(course, layout):
    course.grade(overrides=write(course, layout, s2=2))
    for marks in (1, 2, 1):
        write(course, layout, s2=marks)
        assert not grader.regrade(course.results).review
        assert course.totals()["s2"] == 2 + marks


def test_an_edit_does_not_undo_a_mark_from_another_file(course):
    course.grade(overrides=write(course, LIST, s2=2, s3=2))
    grader.regrade(course.results, overrides=write(course, LIST, s2=1, s3=2))
    grader.regrade(course.results, overrides=write(course, LIST, "appeal.csv", s2=0, s3=0))
    write(course, LIST, s2=2)
    assert "was replaced later" in reasons(grader.regrade(course.results))
    assert course.totals() == {"0429": 5, "s2": 2, "s3": 2}


def test_a_new_file_under_an_old_name_withdraws_nothing_and_names_what_stands(course):
    course.grade(overrides=write(course, LIST, s2=1))
    graded = grader.regrade(course.results, overrides=write(course, LIST, s3=1))
    assert "no longer has a row for s2 in q1.T, but a hand mark of 1 stands" in reasons(graded)
    assert course.totals() == {"0429": 5, "s2": 3, "s3": 3}


def test_a_file_saved_from_a_report_withdraws_nothing_by_lacking_it(course):
    saved = ("student_id,question,part,marks,source,replaces\n", "{},q1,T,{},,nothing\n")
    course.grade(overrides=write(course, saved, s2=1))
    write(course, saved, s3=1)
    assert "no longer has a row for s2" in reasons(grader.regrade(course.results))
    assert course.totals() == {"0429": 5, "s2": 3, "s3": 3}


def test_a_mark_stands_until_the_last_file_of_a_folder_drops_it(course):
    names = ["all/ab/marks.csv", "all/cd/marks.csv"]
    for name in names:
        (course.folder / name).parent.mkdir(parents=True)
        write(course, LIST, name, s2=1)
    course.grade(overrides=course.folder / "all")
    for name, total in zip(names, (3, 5), strict=True):
        write(course, LIST, name, s3=1)
        assert "s2 in q1.T" in reasons(grader.regrade(course.results))
        assert course.totals()["s2"] == total


def test_a_column_that_is_read_on_two_scales_is_named_until_it_has_one(course):
    course.grade(overrides=write(course, SHEET, s2=2))
    doubled = course.write("copy.toml", course.exam.read_text() + "marks = { T = 6 }")
    assert "are taken out of" not in reasons(grader.regrade(course.results, exam=doubled))
    write(course, SHEET, s2=2, s3=3)
    for _ in range(2):
        assert "q1.T are taken out of 3 for s2 and out of 6 for s3" in reasons(grader.regrade(course.results))
    write(course, ("Student ID,q1.T (3)\n", SHEET[1]), s2=2, s3=3)
    assert "are taken out of" not in reasons(grader.regrade(course.results))
    assert course.totals() == {"0429": 8, "s2": 6, "s3": 8}


@pytest.mark.parametrize("gap", ["", "s2,q1,heat_flow,,\n"])
def test_another_markers_file_of_the_same_name_withdraws_nothing(tmp_path, gap):
    course = Course(tmp_path, "composite-wall\nparts = ['heat_flow']").issue()
    headings = "student_id,question,part,marks,marker\n"
    course.grade(overrides=course.write("marks.csv", f"{headings}s2,q1,heat_flow,1,AB\n"))
    course.write("marks.csv", f"{headings}{gap}s3,q1,heat_flow,0.5,CD\n")
    assert "a hand mark of 1 by AB stands" in " ".join(grader.regrade(course.results).notices)
    assert course.totals() == {"0429": 2, "s2": 1, "s3": 0.5}
