"""A question's marks, shared among its parts."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import grader
from grader.specs.sharing import in_half_marks
from tests.helpers import ROSTER, Course, pages


@pytest.mark.parametrize(
    ("total", "own", "shares"),
    [
        (13, [1, 2, 7], [1.5, 2.5, 9]),
        (2, [1, 1, 1], [1, 0.5, 0.5]),
        (20, [1, 2, 7], [2, 4, 14]),
        (2, [1, 1, 20], [0.5, 0.5, 1]),
        (1, [1, 1, 1, 1], [0.25] * 4),
        (3, [0, 1, 1], [0, 1.5, 1.5]),
        (2.2, [1, 1], [1.1, 1.1]),
        (1, [0.25, 0.75], [0.25, 0.75]),
        (0, [1, 2], [0, 0]),
        (5, [0, 0], [0, 0]),
    ],
)
def test_shares_worked_by_hand(total, own, shares):
    assert in_half_marks(total, own) == shares


@given(st.lists(st.integers(1, 9), min_size=1, max_size=10), st.integers(10, 80))
def test_halves_add_up_and_a_larger_part_never_gets_less(own, halves):
    shares = in_half_marks(halves / 2, own)
    assert sum(shares) == halves / 2
    assert all(share > 0 and share % 0.5 == 0 for share in shares)
    by_size = [share for _, share in sorted(zip(own, shares, strict=True))]
    assert by_size == sorted(by_size)


def out_of(course, student, **options):
    course.grade(**options)
    return [float(row["out_of"]) for (owner, _), row in course.marks().items() if owner == student]


def test_an_exam_issued_with_unrounded_marks_keeps_them(tmp_path):
    course = Course(tmp_path, "composite-wall\nmarks = 13").issue()
    assert out_of(course, "s2") == [1.5, 2.5, 2.5, 4, 2.5]
    record = json.loads((course.out / "issued.json").read_text())
    del record["half_marks"]
    (course.out / "issued.json").write_text(json.dumps(record))
    course.write("roster.csv", ROSTER + "s4,Simulated Di\n")
    course.issue()
    unrounded = [1.3, 2.6, 2.6, 3.9, 2.6]
    assert out_of(course, "s2") == out_of(course, "s4", exam=course.exam) == unrounded


def test_the_end_of_term_example_has_plain_marks_and_rules(tmp_path):
    exam = grader.new(tmp_path, end_of_term=True)
    sample = " ".join(pages(grader.preview(exam, tmp_path / "preview", engine="typst").paper))
    assert "Each student is given 10 of these 12, and answers all of them." in sample
    assert "Answer questions" not in sample
    assert "[0.6667]" not in sample and "[9.1]" not in sample
    grader.generate(exam, tmp_path / "issued", roster=tmp_path / "roster.csv", pdf=False)
    assert "Answer questions 1 to 10." in (tmp_path / "issued/forms/S001.html").read_text("utf-8")
