"""No key lands among the students' files, and a damaged or locked folder gets a true message."""

import shutil
from pathlib import Path

import pytest

import grader
from grader import GraderError
from tests.helpers import Course, exam_text, snapshot

HAND_MARK = "student_id,question,part,marks,reason\ns2,q1,heat_flow,1,Half\n"
WRITERS = {
    "grade": lambda course, out: grader.grade(course.out, course.out / "key.csv", out, pdf=False),
    "generate": lambda course, out: grader.generate(course.exam, out, versions=1, pdf=False),
    "preview": lambda course, out: grader.preview(course.exam, out, engine="typst"),
    "solve": lambda course, out: grader.solve("spring-mass", pdf=out / "a.pdf", engine="typst"),
    "export": lambda course, out: grader.export_moodle(course.exam, out / "bank.xml", variants=1),
    "bundle": lambda course, out: grader.bundle(course.results, out / "merge.csv", marks_only=True),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_no_key_is_written_where_students_are_given_files(tmp_path, write):
    course = Course(tmp_path, "spring-mass").issue(forms=True)
    course.grade()
    (tmp_path / "link").symlink_to(course.out / "forms")
    before = snapshot(tmp_path)
    for out in (
        *("issued/forms", "issued/papers", "issued/Forms/a/b", "results/../issued/forms"),
        *("link", "link/deeper", "results/feedback"),
    ):
        with pytest.raises(GraderError, match="students are given what is in"):
            write(course, tmp_path / out)
    assert snapshot(tmp_path) == before
    write(course, tmp_path / "papers")


def test_a_folder_for_students_is_known_where_it_is_itself_a_link(course):
    (course.folder / "website").mkdir()
    (course.out / "forms").symlink_to(course.folder / "website")
    for out in (course.out / "forms", course.folder / "website" / "marks"):
        with pytest.raises(GraderError, match="students are given what is in"):
            WRITERS["grade"](course, out)


def test_forms_are_not_written_beside_a_key(tmp_path):
    course = Course(tmp_path, "spring-mass")
    WRITERS["generate"](course, course.out / "forms")
    with pytest.raises(GraderError, match="forms: it holds a key"):
        course.issue(forms=True)


def test_results_copied_without_their_hidden_files_can_keep_their_hand_marks(course):
    marking = course.write(
        "copy.toml", exam_text("composite-wall\nmarks = { heat_flow = 3 }", "fixed-beam-udl")
    )
    course.grade(overrides=course.write("mine.csv", HAND_MARK), exam=marking)
    copy = shutil.copytree(course.folder, course.folder / "copy", ignore=shutil.ignore_patterns(".*", "copy"))
    issued, results = copy / "issued", copy / "results"
    before = snapshot(results)
    cure = r"hidden files.*--out NEW --overrides \S+overrides.csv --exam \S+marking.toml"
    with pytest.raises(GraderError, match=cure):
        grader.grade(issued, issued / "key.csv", results, pdf=False)
    with pytest.raises(GraderError, match=cure):
        grader.regrade(results)
    assert snapshot(results) == before
    kept = {"overrides": results / "overrides.csv", "exam": results / "marking.toml"}
    graded = grader.grade(issued, issued / "key.csv", copy / "new", pdf=False, **kept)
    assert graded.gradebook["total"].tolist() == [21, 19, 21]
    assert grader.generate(course.exam, issued, roster=course.roster, pdf=False).new == []


def test_a_conflicted_copy_among_the_results_is_named_until_it_is_given(course):
    course.grade()
    stray = course.write("results/overrides (conflicted copy).csv", HAND_MARK)
    assert any(f"{stray}: it lies among the results" in notice for notice in course.grade().notices)
    grader.regrade(course.results, overrides=stray)
    assert not any("was not read" in notice for notice in grader.regrade(course.results).notices)
    assert course.totals()["s2"] == 19


def test_hand_marks_that_icloud_has_put_away_are_not_lost(course):
    course.grade(overrides=course.write("mine.csv", HAND_MARK))
    (course.results / "overrides.csv").rename(course.results / ".overrides.csv.icloud")
    with pytest.raises(GraderError, match="iCloud has not downloaded"):
        course.grade()


@pytest.mark.parametrize(("method", "total"), [("open", 20), ("unlink", 19)])
def test_the_message_is_true_when_an_old_upload_cannot_be_deleted(course, monkeypatch, method, total):
    course.grade(gradebook="moodle")
    upload = course.results / "gradebook-moodle.csv"
    hand_mark = course.write("mine.csv", HAND_MARK)
    original = getattr(Path, method)

    def held_by_another_program(path, *arguments, **options):
        if path == upload:
            raise PermissionError(13, "Permission denied", str(path))
        return original(path, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, method, held_by_another_program)
        for _ in range(2):
            with pytest.raises(GraderError, match=r"gradebook-moodle\.csv") as refusal:
                course.grade(overrides=hand_mark)
            assert course.totals()["s2"] == total
            assert ("Nothing was changed" in str(refusal.value)) == (total == 20)
    course.grade(overrides=hand_mark)
    assert (course.totals()["s2"], upload.exists()) == (19, False)


def test_the_bank_of_a_resit_has_other_values(course):
    banks = []
    for sitting in (1, 2):
        exam = course.write("bank.toml", f"sitting = {sitting}\n" + course.exam.read_text("utf-8"))
        banks.append(
            grader.export_moodle(exam, course.folder / "bank.xml", variants=1).file.read_text("utf-8")
        )
    assert banks[0] != banks[1]


@pytest.mark.parametrize("start", [grader.new, grader.demo])
def test_no_exam_file_is_started_where_students_are_given_files(course, start):
    before = snapshot(course.folder)
    with pytest.raises(GraderError, match="students are given what is in"):
        start(course.out / "forms" / "next")
    assert snapshot(course.folder) == before
