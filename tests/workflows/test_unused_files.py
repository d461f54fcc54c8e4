"""Everything given is used or named."""

import zipfile
from pathlib import Path

import pytest

from tests.helpers import write_csv

STAMP = "Midterm_s2_attempt_2026-03-05-09-00-00"
RECEIPT = (
    "Name: Simulated Bo (s2)\nAssignment: Midterm\n\nSubmission Field:\n{}\n\n"
    "Comments:\nThere are no student comments for this assignment.\n"
)


@pytest.fixture
def inbox(course):
    folder = course.folder / "inbox"
    folder.mkdir()
    write_csv(folder / "answers.csv", course.wide())
    return folder


def zipped(folder):
    with zipfile.ZipFile(folder.with_suffix(".zip"), "w") as archive:
        for path in folder.rglob("*"):
            archive.write(path, path.relative_to(folder))
    return folder.with_suffix(".zip")


def unused(graded):
    return {Path(item.place).name: item.reason for item in graded.review if item.kind == "unused-file"}


def test_links_and_folders_that_cannot_be_read_are_listed(course, inbox, monkeypatch):
    (inbox / "gone.csv").symlink_to(inbox / "nothing")
    (inbox / "circle").symlink_to(inbox / "circle")
    (inbox / "up").symlink_to(course.folder)
    (inbox / "locked").mkdir()
    iterdir = Path.iterdir

    def without_permission(path):
        if path.name == "locked":
            raise PermissionError(13, "Permission denied")
        return iterdir(path)

    monkeypatch.setattr(Path, "iterdir", without_permission)
    reasons = unused(course.grade(inbox))
    assert reasons.keys() == {"gone.csv", "circle", "up", "locked"}
    assert "Permission denied" in reasons["locked"]
    assert set(course.totals().values()) == {20}


@pytest.mark.parametrize("packed", [Path, zipped])
def test_placeholders_copies_and_hidden_files_are_named(course, inbox, packed):
    (inbox / ".ben.xlsx.icloud").write_bytes(b"bplist00\0")
    (inbox / "overrides (conflicted copy).csv").write_text("student_id,question,part,marks\ns2,q1,T,1\n")
    for name in (".late.csv", ".DS_Store", "._answers.csv"):
        (inbox / name).write_text("x")
    graded = course.grade(packed(inbox))
    assert unused(graded).keys() == {".ben.xlsx.icloud", "overrides (conflicted copy).csv"}
    assert "iCloud" in unused(graded)[".ben.xlsx.icloud"]
    (notice,) = graded.notices
    assert ".late.csv: it is hidden" in notice


@pytest.mark.parametrize("packed", [Path, zipped])
def test_receipts_make_one_notice_unless_work_was_typed_into_one(course, inbox, packed):
    for student in ("0429", "s3"):
        receipt = RECEIPT.format("There is no student submission text data for this assignment.")
        (inbox / f"{STAMP.replace('s2', student)}.txt").write_text(receipt)
    (inbox / f"{STAMP}.txt").write_text(RECEIPT.format("T = 300 K"))
    (inbox / f"{STAMP}_notes.txt").write_text("My notes")
    graded = course.grade(packed(inbox))
    assert unused(graded).keys() == {f"{STAMP}.txt", f"{STAMP}_notes.txt"}
    assert sum("receipts" in notice for notice in graded.notices) == 1


def test_the_index_of_a_download_is_told_from_a_students_own(course, inbox):
    (inbox / "index.html").write_text("<html></html>")
    graded = course.grade(zipped(inbox))
    assert (graded.review, ["index.html" in notice for notice in graded.notices]) == ([], [True])
    own = inbox / "12345-678 - Simulated Bo - Mar 5, 2026 900 AM"
    own.mkdir()
    (own / "index.html").write_text("<html></html>")
    assert unused(course.grade(zipped(inbox))).keys() == {"index.html"}
