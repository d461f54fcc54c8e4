"""A hand mark belongs to the answer and the maximum that it was given for."""

import pytest

from grader import GraderError
from tests.helpers import Course, reasons

HEADER = "student_id,question,part,marks,reason\n"


def with_flow(course, text):
    rows = course.wide()
    rows[2][5] = text
    return rows


def mark(course):
    return float(course.marks()["s2", "q1.heat_flow"]["marks"])


def test_a_new_maximum_scales_the_mark_and_says_so(course):
    mine, rows = course.write("mine.csv", HEADER + "s2,q1,heat_flow,2,Seen\n"), with_flow(course, "7")
    course.grade(rows, overrides=mine)
    edited = course.write(
        "edited.toml", course.exam.read_text().replace('wall"', 'wall"\nmarks = {heat_flow = 8}')
    )
    for overrides in (None, mine):
        assert "2 of 2, and is scaled to 8 of 8" in reasons(
            course.grade(rows, exam=edited, overrides=overrides)
        )
        assert mark(course) == 8


def test_a_new_answer_is_not_hidden_by_an_old_mark(course):
    mine = course.write("mine.csv", HEADER + "s2,q1,heat_flow,0,Nonsense\n")
    course.grade(with_flow(course, "see paper"), overrides=mine)
    for overrides in (None, mine):
        assert [item.kind for item in course.grade(overrides=overrides).review] == ["stale-override"]
        assert mark(course) == 2
    assert not course.grade(overrides=course.write("mine.csv", HEADER + "s2,q1,heat_flow,0,Copied\n")).review
    assert mark(course) == 0


def test_an_older_file_does_not_undo_an_appeal(course):
    first = course.write("first.csv", HEADER + "s2,q1,heat_flow,0,Wrong\n")
    course.grade(overrides=first)
    appeal = course.grade(overrides=course.write("appeal.csv", HEADER + "s2,q1,heat_flow,1.5,Appeal\n"))
    assert "1.5 replaces a hand mark of 0" in reasons(appeal)
    assert "was replaced later" in reasons(course.grade(overrides=first))
    assert mark(course) == 1.5


def test_the_kept_file_may_be_edited_in_place(course):
    course.grade(overrides=course.write("mine.csv", HEADER + "s2,q1,heat_flow,0,Wrong\n"))
    kept = course.results / "overrides.csv"
    kept.write_bytes(kept.read_bytes().replace(b",0,Wrong", b",1,Half"))
    course.grade(overrides=kept)
    assert mark(course) == 1


def test_a_row_of_totals_is_named(course):
    with pytest.raises(GraderError, match=r"row 3: .*row of totals"):
        course.grade(overrides=course.write("mine.csv", HEADER + "s2,q1,T,1,\nTotal,,,1,\n"))


def test_several_files_and_an_old_withdrawal(tmp_path):
    course = Course(tmp_path / "own", "composite-wall\nparts = ['T', 'heat_flow']").issue()

    def file(name, row):
        return course.write(name, f"student_id,question,part,marks\n{row}\n")

    course.grade(overrides=[file("a.csv", "s2,q1,T,1"), file("b.csv", "s3,q1,T,0")])
    assert course.totals() == {"0429": 5, "s2": 3, "s3": 2}
    withdrawal = file("c.csv", "s2,q1,T,")
    course.grade(overrides=withdrawal)
    course.grade(overrides=file("d.csv", "s2,q1,T,2"))
    assert [item.kind for item in course.grade(overrides=withdrawal).review] == ["stale-override"]
    assert course.totals()["s2"] == 4
