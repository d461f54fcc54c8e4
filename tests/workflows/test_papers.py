"""What a paper says of time, and who gets one."""

import pytest

from grader import GraderError
from grader.workflows import printing
from tests.helpers import ROSTER, Course, exam_text, pages, read_csv, snapshot

TIMES = """duration = "90 minutes"
durations = { s2 = "120 minutes" }
[late]
deadline = 2026-03-02T17:00:00-05:30
extensions = { s3 = 2026-03-04T09:30:00 }
"""
PRINTED = {"pdf": True, "engine": "typst"}


def first_page(course, student):
    return " ".join(pages(course.out / "papers" / f"{student}.pdf")[0].split())


def edit(course, top):
    course.write("exam.toml", exam_text("spring-mass", top=top))


def test_each_paper_shows_its_own_duration_and_deadline_and_takes_an_amendment(tmp_path):
    course = Course(tmp_path, "spring-mass", top=TIMES).issue(**PRINTED)
    assert "Duration: 90 minutes Deadline: 2 March 2026, 17:00 (UTC-05:30)" in first_page(course, "0429")
    assert "Duration: 120 minutes Deadline: 2 March 2026" in first_page(course, "s2")
    assert "Deadline: 4 March 2026, 09:30 (UTC-05:30)" in first_page(course, "s3")

    key = course.key()
    edit(course, TIMES.replace("120", "135").replace("17:00:00-05:30", "18:00:00"))
    with pytest.raises(GraderError, match=r"durations.*add --amend"):
        course.issue(**PRINTED)
    course.issue(amend=True, **PRINTED)
    assert "Duration: 135 minutes Deadline: 2 March 2026, 18:00 Keep" in first_page(course, "s2")
    assert course.key() == key


def test_a_new_deadline_needs_no_amendment_but_is_never_silent(tmp_path):
    course = Course(tmp_path, "spring-mass", top=TIMES).issue(forms=True)
    edit(course, TIMES.replace("03-04", "03-05"))
    notices = " ".join(course.issue().issued.notices)
    assert "A deadline has changed" in notices
    assert "The forms in" in notices


@pytest.mark.parametrize(
    "top",
    [
        'large_print = ["s9"]',
        'durations = { s9 = "2 hours" }',
        'withdrawn = ["s9"]',
        TIMES.replace("s3", "s9"),
    ],
)
def test_an_id_that_nobody_has_is_refused(tmp_path, top):
    course = Course(tmp_path, "spring-mass", top=top)
    with pytest.raises(GraderError, match="s9 has no paper"):
        course.issue()
    assert not course.out.exists()


def test_an_unknown_extension_that_was_issued_earlier_is_only_named(tmp_path):
    course = Course(tmp_path, "spring-mass", top=TIMES).issue()
    for path in (course.exam, course.out / "issued.json"):
        path.write_text(path.read_text().replace("{ s3 =", "{ s9 ="))
    assert any("s9 has no paper" in notice for notice in course.issue().issued.notices)


def test_a_student_who_has_left_can_be_left_out_and_come_back(tmp_path, monkeypatch):
    monkeypatch.setattr(printing, "VOLUME", 2)
    course = Course(tmp_path, "spring-mass").issue(forms=True, **PRINTED)
    key = course.key()
    files = snapshot(course.out)
    course.write("roster.csv", ROSTER.replace("s2,Simulated Bo\n", ""))
    assert any(
        'withdrawn = ["s2"]' in notice for notice in course.issue(forms=True, **PRINTED).issued.notices
    )

    edit(course, 'withdrawn = ["s2"]')
    assert course.issue(forms=True, **PRINTED).issued.papers == ["0429", "s3"]
    assert course.key() == {student: key[student] for student in ("0429", "s3")}
    assert [row["student_id"] for row in read_csv(course.out / "class-sheet.csv")] == ["0429", "s3"]
    assert files.keys() - snapshot(course.out).keys() == {
        *("forms/s2.html", "papers/s2.pdf", "solutions/s2.pdf", "keys/s2.pdf"),
        *("papers-2.pdf", "solutions-2.pdf", "keys-2.pdf"),
    }
    printed = "".join(pages(course.out / "papers.pdf"))
    assert "Simulated Bo" not in printed
    assert "Simulated Cy" in printed

    edit(course, "")
    assert course.issue(forms=True, **PRINTED).issued.new == []
    assert course.key() == key
    assert snapshot(course.out).keys() == files.keys()
    assert (course.out / "forms" / "s2.html").read_bytes() == files["forms/s2.html"]


def test_an_exam_needs_one_student_who_has_not_withdrawn(tmp_path):
    with pytest.raises(GraderError, match="lists every student"):
        Course(tmp_path, "spring-mass", top='withdrawn = ["0429", "s2", "s3"]').issue()
