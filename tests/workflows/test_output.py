"""We replace only what we wrote."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import grader
from grader import GraderError
from grader.workflows.store.output import writing_beside, writing_to
from tests.helpers import ENGINES, Course, pages, snapshot, write_csv


@pytest.mark.parametrize("name", ["gradebook.csv", "marks.csv", "overrides.csv", "report.html"])
def test_a_strangers_file_is_never_overwritten(course, name):
    course.results.mkdir()
    (course.results / name).write_text("mine")
    with pytest.raises(GraderError, match=f"{name}: fem-grader did not write this file"):
        course.grade()
    assert snapshot(course.results) == {name: b"mine"}


def test_an_input_is_never_overwritten(course):
    course.grade()
    before = snapshot(course.results)
    with pytest.raises(GraderError, match="this input would be overwritten"):
        course.grade(course.results / "marks.csv")
    assert snapshot(course.results) == before


def test_edits_to_our_files_are_kept_and_strangers_stay(course):
    course.grade(gradebook="moodle")
    for name in ("gradebook.csv", "gradebook-moodle.csv", "gradebook-canvas.csv"):
        (course.results / name).write_text(f"my {name}")
    rows = course.wide()
    rows[1][1] = "1"
    assert "gradebook.csv, gradebook-moodle.csv" in course.grade(rows).notices[-1]
    assert snapshot(course.results / "kept-1") == {
        "gradebook.csv": b"my gradebook.csv",
        "gradebook-moodle.csv": b"my gradebook-moodle.csv",
    }
    assert (course.results / "gradebook-canvas.csv").read_text() == "my gradebook-canvas.csv"
    course.grade(rows)
    assert not (course.results / "kept-2").exists()


def test_a_single_file_replaces_only_its_like(course):
    for _ in range(2):
        grader.solve("spring-mass", pdf=course.folder / "a.pdf", engine="typst", keep_source=True)
        grader.export_moodle(course.exam, course.folder / "bank.xml", variants=1)
    course.write("b.typ", "mine")
    before = snapshot(course.folder)
    with pytest.raises(GraderError, match=r"b\.typ: fem-grader did not write"):
        grader.solve("spring-mass", pdf=course.folder / "b.pdf", engine="typst", keep_source=True)
    with pytest.raises(GraderError, match=r"exam\.toml: fem-grader did not write"):
        grader.export_moodle(course.exam, course.exam, variants=1)
    assert snapshot(course.folder) == before


def test_late_files_alone_stop_before_anything_is_written(course):
    header, first, *rest = course.wide()
    early, late = (
        write_csv(course.folder / name, [header, *rows])
        for name, rows in (("early.csv", rest), ("late.csv", [first]))
    )
    course.grade(early)
    before = snapshot(course.results)
    for files in (late, course.out / "class-sheet.csv"):
        with pytest.raises(
            GraderError, match=r"s2, s3.*give the earlier files too.*early\.csv.*--allow-absent"
        ):
            course.grade(files)
    assert snapshot(course.results) == before
    assert course.grade([early, late]).moved == {"0429": (None, 20)}
    assert course.grade(late, allow_absent=True).absent == ["s2", "s3"]


def test_an_answer_that_the_last_run_had_is_missed(course):
    course.grade()
    graded = course.grade([row[:-1] for row in course.wide()])
    assert {(item.kind, item.part) for item in graded.review} == {("lost-answer", "reactions")}


def test_a_second_run_on_the_folder_is_refused(course):
    def second_run(*_):
        with pytest.raises(GraderError, match="another run is at work"):
            course.grade()

    course.grade(progress=second_run)
    assert set(course.totals().values()) == {20}


@pytest.mark.parametrize("engine", ENGINES)
def test_threads_may_issue_exams_at_once(tmp_path, engine):
    courses = [Course(tmp_path / str(number), "spring-mass") for number in range(4)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda course: course.issue(pdf=True, engine=engine), courses))
    assert [len(pages(course.out / "papers.pdf")) for course in courses] == [6] * 4


def test_old_feedback_is_withdrawn_whatever_its_name(tmp_path):
    course = Course(tmp_path, "spring-mass").issue(roster=None, versions=1)
    rows = [["student_id", "version", "q1.omega"], ["ab", "A", "1"], ["AB", "A", "2"]]
    course.grade(rows, pdf=True, engine="typst")
    rows[1][2] = course.key()["A"]["q1.omega"]
    course.grade(rows)
    assert [path.name for path in (course.results / "feedback").iterdir()] == ["AB.pdf"]


def test_the_demonstration_keeps_an_edited_roster(tmp_path):
    grader.demo(tmp_path, pdf=False)
    roster = (tmp_path / "roster.csv").read_text() + "S025,Simulated Newcomer\n"
    (tmp_path / "roster.csv").write_text(roster)
    assert len(grader.demo(tmp_path, pdf=False).gradebook) == 25
    assert (tmp_path / "roster.csv").read_text() == roster


def test_the_demonstration_has_a_spread_of_marks_and_things_to_review(tmp_path):
    graded = grader.demo(tmp_path, pdf=False)
    shares = graded.gradebook["total"] / graded.gradebook["out_of"]
    assert shares.min() < 0.4 < shares.median() < 0.8 < shares.max()
    assert {"unreadable", "near-miss", "possible-copying"} <= {item.kind for item in graded.review}


@pytest.mark.parametrize("is_single", [False, True])
def test_files_are_made_with_the_permissions_that_the_folder_passes_on(tmp_path, is_single):
    shared = tmp_path / "shared"
    shared.mkdir()
    shared.chmod(0o2775)
    (shared / "theirs").mkdir()
    (shared / "theirs.txt").touch()
    with writing_beside(shared, bool, []) if is_single else writing_to(shared, []) as output:
        output.write("ours.txt", "")
        assert output.latest("ours.txt").parent.stat().st_mode == (shared / "theirs").stat().st_mode
    assert (shared / "ours.txt").stat().st_mode == (shared / "theirs.txt").stat().st_mode
