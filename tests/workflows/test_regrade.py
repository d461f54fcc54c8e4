"""An appeal is one short command."""

import shutil

import pytest

import grader
from grader import GraderError
from tests.helpers import ROOT, Course, command, exam_text, read_csv, reasons, snapshot, write_csv

HEADINGS = "student_id,question,part,marks,reason\n"


@pytest.fixture
def course(tmp_path):
    return Course(tmp_path / "course").issue()


def answers(course, path, *students):
    header, *rows = course.wide()
    path.parent.mkdir(exist_ok=True)
    return write_csv(path, [header, *(row for row in rows if row[0] in students)])


def heat_flow(course, name, marks):
    """Write a hand mark for a part that is worth 2 of the exam's 20 marks."""
    return course.write(name, f"{HEADINGS}s2,q1,heat_flow,{marks},From {name}\n")


def totals(graded):
    return graded.gradebook["total"].fillna(-1).tolist()


def test_the_command_adds_late_work_and_repeats_the_options(course, tmp_path):
    course.grade(answers(course, course.folder / "early.csv", "0429", "s2"), gradebook="moodle", scale_to=100)
    answers(course, tmp_path / "late.csv", "s3")
    run = command("regrade", "course/results", "late.csv", cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    assert run.stderr.startswith("Marks moved for 1 student, as changes.csv shows: s3 (absent to 20)")
    assert "--gradebook moodle, --scale-to 100, --no-pdf" in run.stderr
    assert [row["Midterm"] for row in read_csv(course.results / "gradebook-moodle.csv")] == ["100"] * 3
    assert not (course.results / "feedback").exists()
    assert totals(grader.regrade(course.results)) == [20, 20, 20]


@pytest.mark.parametrize("move", [shutil.move, shutil.copytree])
@pytest.mark.parametrize("out", ["results", "issued/results"])
def test_inputs_inside_move_with_the_course_and_those_outside_stay(course, tmp_path, monkeypatch, move, out):
    answers(course, course.folder / "saved" / "inside.csv", "0429")
    answers(course, tmp_path / "downloads" / "outside.csv", "s2")
    monkeypatch.chdir(course.folder)
    grader.grade("issued", ["saved", "../downloads/outside.csv"], out, pdf=False)
    monkeypatch.chdir(tmp_path / "downloads")
    (tmp_path / "archive").mkdir()
    # Another file now lies where the outside one would be if it had moved too.
    write_csv(tmp_path / "decoy.csv", course.wide()[:1])
    shutil.copytree(tmp_path / "downloads", tmp_path / "archive" / "downloads")
    shutil.copy(tmp_path / "decoy.csv", tmp_path / "archive" / "downloads" / "outside.csv")
    late = answers(course, tmp_path / "late.csv", "s3")
    moved = tmp_path / "archive" / "renamed"
    move(course.folder, moved)
    shutil.copy(late, moved / "saved")
    for _ in range(2):
        assert totals(grader.regrade(moved / out)) == [20, 20, 20]


def test_results_that_moved_alone_find_their_own_exam(course, tmp_path):
    course.grade(course.wide())
    other = Course(tmp_path / "other", "spring-mass").issue()
    write_csv(other.folder / "answers.csv", other.wide())
    shutil.move(course.results, other.results)
    assert totals(grader.regrade(other.results)) == [20, 20, 20]


@pytest.mark.parametrize("name", ["answers.csv", "roster.csv", "issued"])
def test_a_missing_input_changes_nothing(course, name):
    course.grade(course.wide(), roster=course.roster)
    (course.folder / name).rename(course.folder / "elsewhere")
    before = snapshot(course.results)
    with pytest.raises(GraderError, match=f"{name}: the last run.* no longer there. Nothing was changed"):
        grader.regrade(course.results, overrides=heat_flow(course, "appeal.csv", 1))
    assert snapshot(course.results) == before


def test_a_file_that_was_renamed_can_be_given_in_place_of_the_old(course):
    course.grade(course.wide())
    renamed = (course.folder / "answers.csv").rename(course.folder / "renamed.csv")
    with pytest.raises(GraderError, match="no file of answers is left"):
        grader.regrade(course.results, forget="answers.csv")
    grader.regrade(course.results, renamed, forget="answers.csv")
    assert totals(grader.regrade(course.results)) == [20, 20, 20]


def test_an_option_holds_until_it_is_replaced_or_forgotten(course):
    header, *rows = course.wide()
    worse = ["s2", *["0"] * (len(header) - 1)]
    course.grade([header, *rows, worse], attempt="best", gradebook="moodle", scale_to=50)
    assert totals(grader.regrade(course.results)) == [20, 20, 20]
    assert totals(grader.regrade(course.results, forget=["attempt", "gradebook"])) == [20, 0, 20]
    assert not (course.results / "gradebook-moodle.csv").exists()
    grader.regrade(course.results, attempt="first")
    assert totals(grader.regrade(course.results)) == [20, 20, 20]
    with pytest.raises(GraderError, match="Did you mean 'gradebook'"):
        grader.regrade(course.results, forget="gradebok")


def test_allow_absent_holds_for_one_run(course):
    path = answers(course, course.folder / "answers.csv", "0429", "s2")
    course.grade(path, allow_absent=True)
    answers(course, path, "0429")
    with pytest.raises(GraderError, match="--allow-absent"):
        grader.regrade(course.results)


def test_an_old_file_of_hand_marks_does_not_undo_a_later_one(course):
    first = heat_flow(course, "first.csv", 0)
    course.grade(course.wide(), overrides=first)
    grader.regrade(course.results, overrides=heat_flow(course, "appeal.csv", 1))
    (course.folder / "appeal.csv").unlink()
    graded = grader.regrade(course.results)
    assert (totals(graded), graded.review) == ([20, 19, 20], [])
    assert any("appeal.csv is no longer there" in notice for notice in graded.notices)
    first.write_text(first.read_text() + "s3,q1,heat_flow,0.5,Added since\n")
    assert totals(grader.regrade(course.results)) == [20, 19, 18.5]


def test_an_edited_marking_is_read_again_unless_the_kept_one_was_removed(course):
    def marking(marks):
        text = exam_text(f"composite-wall\nmarks = {{ heat_flow = {marks} }}", "fixed-beam-udl")
        return course.write("marking-copy.toml", text)

    course.grade(course.wide(), exam=marking(3))
    marking(4)
    assert totals(grader.regrade(course.results)) == [22] * 3
    (course.results / "marking.toml").unlink()
    marking(5)
    graded = grader.regrade(course.results)
    assert "has changed, but was not read" in " ".join(graded.notices)
    assert totals(graded) == totals(grader.regrade(course.results)) == [20] * 3


def test_results_of_an_earlier_release_are_told_the_cure(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "format1_sections", tmp_path / "course")
    before = snapshot(folder)
    with pytest.raises(GraderError, match=r"earlier release.*The last run read saved\..*grader grade"):
        grader.regrade(folder / "results")
    assert snapshot(folder) == before
    grader.grade(folder / "issued", folder / "saved", folder / "results", pdf=False)
    assert totals(grader.regrade(folder / "results")) == [26, 23.4, 16]


def test_a_folder_without_results_or_with_a_damaged_record_is_refused(course):
    with pytest.raises(GraderError, match="nothing has been graded here"):
        grader.regrade(course.results)
    assert not course.results.exists()
    course.grade()
    (course.results / ".last-run.json").write_text('{"issued": 3}')
    with pytest.raises(GraderError, match="it is damaged"):
        grader.regrade(course.results)


@pytest.mark.parametrize("name", ["answers.csv", "roster.csv", "issued"])
def test_a_copy_of_a_course_never_reads_the_originals_files(course, tmp_path, name):
    course.grade(course.wide(), roster=course.roster)
    copy = shutil.copytree(course.folder, tmp_path / "copy", ignore=shutil.ignore_patterns(name))
    before = snapshot(tmp_path)
    with pytest.raises(GraderError, match=f"copy.{name}: the last run.* no longer there"):
        grader.regrade(copy / "results")
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("runs_between", [0, 1])
@pytest.mark.parametrize(("cure", "total"), [("overrides", 18), ("forget", 20)])
def test_a_file_that_was_not_read_is_named_until_it_is_read_or_forgotten(course, runs_between, cure, total):
    mine = heat_flow(course, "mine.csv", 0)
    course.grade(course.wide(), overrides=mine)
    kept = course.results / "overrides.csv"
    kept.write_bytes(kept.read_bytes().replace(b"heat_flow,0", b"heat_flow,1"))
    for _ in range(runs_between):
        assert "was not read" not in reasons(grader.regrade(course.results))
    mine.write_text(mine.read_text() + "s3,q1,heat_flow,0,Added since\n")
    for _ in range(2):
        assert "mine.csv has changed, but was not read" in reasons(grader.regrade(course.results))
    grader.regrade(course.results, **{cure: mine})
    graded = grader.regrade(course.results)
    assert "was not read" not in reasons(graded)
    assert totals(graded) == [20, 19, total]


def test_forgetting_a_file_of_hand_marks_says_that_they_stay(course):
    course.grade(course.wide(), overrides=heat_flow(course, "mine.csv", 0))
    graded = grader.regrade(course.results, forget="mine.csv")
    assert "mine.csv will not be read again, but what it said still counts" in reasons(graded)
    assert totals(graded) == [20, 18, 20]


@pytest.mark.parametrize(
    ("name", "is_deleted"),
    [
        *((name, False) for name in ("mine.csv", "copy.toml", "results/gradebook.csv")),
        *((f"results/{name}", gone) for name in ("overrides.csv", "marking.toml") for gone in (False, True)),
    ],
)
def test_a_bundle_warns_of_changes_since_the_last_run(course, name, is_deleted):
    def warnings():
        made = grader.bundle(course.results, course.folder / "marks.html", marks_only=True)
        return " ".join(notice for notice in made.notices if "bundle again" in notice)

    header, *rows = course.wide()
    with_keys = [[*header, "feedback_key"], *([*row, str(number) * 32] for number, row in enumerate(rows))]
    marking = course.write("copy.toml", course.exam.read_text())
    course.grade(with_keys, overrides=heat_flow(course, "mine.csv", 0), exam=marking)
    assert not warnings()
    path = course.folder / name
    if is_deleted:
        path.unlink()
    else:
        path.write_bytes(path.read_bytes() + b"\n")
    assert path.name in warnings()
    grader.regrade(course.results)
    assert not warnings()
