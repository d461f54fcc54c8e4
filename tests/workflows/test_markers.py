"""Several markers and several exams: files merge, and a disagreement stays listed until it is settled."""

import itertools
import shutil

import pytest

import grader
from grader import GraderError
from grader.notices import Effect
from tests.helpers import Course, read_csv, reasons, snapshot, write_csv

HEADER = "student_id,question,part,marks,reason,marker\n"
WALL = "composite-wall\nparts = ['T', 'heat_flow']"  # 3 marks and 2


@pytest.fixture
def course(tmp_path):
    return Course(tmp_path, WALL).issue()


def by_hand(course, name, *rows):
    (course.folder / name).parent.mkdir(exist_ok=True)
    return course.write(name, HEADER + "".join(f"{row}\n" for row in rows))


def kinds(graded):
    return [item.kind for item in graded.review]


def disputed(course):
    files = [by_hand(course, "a.csv", "s2,q1,T,1"), by_hand(course, "b.csv", "s2,q1,T,2")]
    assert kinds(course.grade(overrides=files)) == ["disputed"]
    return files


@pytest.mark.parametrize("names", [("a.csv", "b.csv"), ("a/list.csv", "b/list.csv")])
def test_the_halves_of_one_list_merge_and_either_may_be_given_again(course, names):
    first = by_hand(course, names[0], "s2,q1,T,1", "s3,q1,T,")
    second = by_hand(course, names[1], "s2,q1,T,", "s3,q1,T,2")
    for files in ([first, second], [second, first], [first], [second], [first, first]):
        assert not course.grade(overrides=files).review
        assert course.totals() == {"0429": 5, "s2": 3, "s3": 4}


def test_the_halves_of_one_list_may_come_in_different_runs(course):
    course.grade(overrides=by_hand(course, "a.csv", "s2,q1,T,1", "s3,q1,T,"))
    graded = course.grade(overrides=by_hand(course, "b.csv", "s2,q1,T,", "s3,q1,T,2"))
    assert course.totals() == {"0429": 5, "s2": 3, "s3": 4}
    assert "To withdraw one" in reasons(graded)


def test_emptying_a_mark_in_ones_own_list_withdraws_it(course):
    course.grade(overrides=by_hand(course, "a.csv", "s2,q1,T,1", "s3,q1,T,2"))
    graded = course.grade(overrides=by_hand(course, "a.csv", "s2,q1,T,", "s3,q1,T,2"))
    assert graded.moved == {"s2": (3, 5)}
    assert graded.notices[0].effect is Effect.MOVES_MARKS


def test_the_order_of_files_changes_nothing(course):
    files = [
        by_hand(course, "a.csv", "s2,q1,T,1,Slip,AB", "s3,q1,T,2,,AB"),
        by_hand(course, "b.csv", "s3,q1,T,2,Nearly,CD", "s2,q1,T,2,,CD"),
        by_hand(course, "c.csv", "s3,q1,T,,Not mine"),
    ]
    results = []
    for order in itertools.permutations(files):
        shutil.rmtree(course.results, ignore_errors=True)
        course.grade(overrides=order)
        results.append(
            [read_csv(course.results / f"{name}.csv") for name in ("marks", "review", "overrides")]
        )
    assert all(result == results[0] for result in results)
    assert course.marks()["s3", "q1.T"]["feedback"].endswith("Nearly")


def test_a_disagreement_outlasts_later_runs_and_is_not_yet_marked(course):
    files = disputed(course)
    for again in (None, files[0], files[1], files[::-1], course.results / "overrides.csv"):
        graded = course.grade(overrides=again, gradebook="moodle")
        [item] = read_csv(course.results / "review.csv")
        assert "1 (a.csv) and a hand mark of 2 (b.csv)" in item["reason"]
        assert "To settle it" in item["reason"]
        assert any("unmarked" in notice and "s2" in notice for notice in graded.notices)
        assert course.totals()["s2"] == 2


@pytest.mark.parametrize("marks", [1, 2, 1.5])
@pytest.mark.parametrize("with_the_old_files", [False, True])
def test_a_new_file_settles_a_disagreement_for_good(course, marks, with_the_old_files):
    files = disputed(course)
    given = [by_hand(course, "final.csv", f"s2,q1,T,{marks}"), *(files if with_the_old_files else [])]
    for _ in range(2):
        assert not course.grade(overrides=given).review
    graded = course.grade(overrides=files)
    assert "disputed" not in kinds(graded) and "was replaced later" in reasons(graded)
    assert course.totals()["s2"] == 2 + marks


def test_a_marker_who_changes_their_mark_settles_only_by_agreeing(course):
    first, _ = disputed(course)
    assert kinds(course.grade(overrides=by_hand(course, "b.csv", "s2,q1,T,1.5"))) == ["disputed"]
    assert not course.grade(overrides=[first, by_hand(course, "b.csv", "s2,q1,T,1")]).review
    assert course.totals()["s2"] == 3


def test_deleting_a_row_of_the_kept_file_settles_a_disagreement(course):
    files = disputed(course)
    kept = course.results / "overrides.csv"
    rows = read_csv(kept)
    write_csv(kept, [rows[0].keys(), *(row.values() for row in rows if row["marks"] == "2")], delimiter=";")
    assert not course.grade().review
    assert "disputed" not in kinds(course.grade(overrides=files))
    assert course.totals()["s2"] == 4


def test_named_markers_disagree_even_a_week_apart(course):
    course.grade(overrides=by_hand(course, "a.csv", "s2,q1,T,1,,AB"))
    graded = course.grade(overrides=by_hand(course, "b.csv", "s2,q1,T,2,,CD"))
    assert kinds(graded) == ["disputed"]
    assert "by AB" in reasons(graded) and "by CD" in reasons(graded)
    assert kinds(course.grade(overrides=by_hand(course, "a2.csv", "s2,q1,T,1.5,,AB"))) == ["disputed"]
    assert not course.grade(overrides=by_hand(course, "final.csv", "s2,q1,T,2,,EF")).review
    assert [row["marker"] for row in read_csv(course.results / "overrides.csv")] == ["EF"]


def test_marks_that_are_the_same_share_of_different_maxima_agree(course):
    header = "student_id,question,part,marks,out_of\n"
    files = [course.write(f"{marks}.csv", f"{header}s2,q1,T,{marks},{3 * marks}\n") for marks in (1, 2)]
    assert "disputed" not in kinds(course.grade(overrides=files))
    assert course.totals()["s2"] == 3


def test_a_retyped_answer_that_is_disputed_is_not_used(course):
    rows = course.wide()
    right, rows[2][2] = rows[2][2], "see paper"
    retyped = course.write("a.csv", f"student_id,question,part,marks,retyped\ns2,q1,heat_flow,,{right}\n")
    graded = course.grade(rows, overrides=[retyped, by_hand(course, "b.csv", "s2,q1,heat_flow,1")])
    assert [(item.kind, item.answer) for item in graded.review] == [("disputed", "see paper")]
    assert course.totals()["s2"] == 3


def test_an_edit_of_the_kept_file_is_not_undone_by_the_first_file(course):
    first = by_hand(course, "a.csv", "0429,q1,T,1,Slip")
    course.grade(overrides=first)
    kept = course.results / "overrides.csv"
    # A spreadsheet also drops the id's zero.
    kept.write_bytes(kept.read_bytes().replace(b"0429,q1,T,1", b"429,q1,T,2"))
    assert "edited" in reasons(course.grade())
    assert kinds(course.grade(overrides=first)) == ["stale-override"]
    assert course.totals()["0429"] == 4


def test_an_edited_copy_of_the_kept_file_replaces_only_what_was_edited(course):
    course.grade(overrides=by_hand(course, "a.csv", "s2,q1,T,1,,AB", "s3,q1,T,1,,CD"))
    copy = (course.results / "overrides.csv").read_bytes().replace(b"s2,q1,T,1", b"s2,q1,T,2")
    graded = course.grade(overrides=course.write("copy.csv", copy))
    assert (graded.moved, graded.review) == ({"s2": (3, 4)}, [])


def test_marks_may_be_given_again_after_the_kept_file_is_lost(course):
    first = by_hand(course, "a.csv", "s2,q1,T,1")
    course.grade(overrides=first)
    (course.results / "overrides.csv").unlink()
    assert "deleted" in reasons(course.grade())
    assert not course.grade(overrides=first).review
    assert course.totals()["s2"] == 3


@pytest.mark.parametrize(("old", "new"), [("Midterm", "Final"), ('"autumn"', '"autumn"\nsitting = 2')])
def test_the_file_of_another_exam_or_sitting_is_refused(course, old, new):
    course.grade(overrides=by_hand(course, "a.csv", "s2,q1,T,1"))
    other = Course(course.folder / "other", WALL)
    other.write("exam.toml", other.exam.read_text().replace(old, new))
    other.issue().grade()
    before = snapshot(other.results)
    with pytest.raises(GraderError, match=r"overrides.csv, row 2: .*another exam or sitting, 'Midterm \["):
        other.grade(overrides=course.results / "overrides.csv")
    assert snapshot(other.results) == before
    with pytest.raises(GraderError, match="another exam"):
        grader.grade(other.out, other.out / "key.csv", course.results, pdf=False)


def test_a_saved_file_outlasts_an_amended_title(course):
    course.grade(overrides=by_hand(course, "a.csv", "s2,q1,T,1"))
    saved = shutil.move(course.results / "overrides.csv", course.folder / "saved.csv")
    shutil.rmtree(course.results)
    course.write("exam.toml", course.exam.read_text().replace("Midterm", "Mid-term"))
    course.issue(amend=True).grade(overrides=saved)
    assert course.totals()["s2"] == 3


def test_what_else_is_in_a_folder_of_overrides_is_named(course):
    by_hand(course, "all/a.csv", "s2,q1,T,1")
    by_hand(course, "all/b.csv", "s2,q1,T,2")
    course.write("all/scan.pdf", "%PDF")
    graded = course.grade(overrides=course.folder / "all")
    assert kinds(graded) == ["disputed"]
    assert "scan.pdf" in reasons(graded)


def test_full_marks_for_a_third_of_a_question_are_the_same_in_the_next_run(tmp_path):
    course = Course(tmp_path, "spring-mass\nparts = ['K', 'M']\nmarks = {K = 0.666666667}").issue()
    mine = by_hand(course, "a.csv", "s2,q1,K,full")
    course.grade(overrides=mine)
    graded = course.grade(overrides=mine)
    assert (graded.review, graded.moved, graded.notices) == ([], {}, [])


def test_a_withdrawal_says_that_another_markers_equal_mark_stands(course):
    course.grade(overrides=[by_hand(course, f"{name}.csv", f"s2,q1,T,2,,{name}") for name in ("AB", "CD")])
    graded = course.grade(overrides=by_hand(course, "undo.csv", "s2,q1,T,,,AB"))
    assert "2 by AB is withdrawn. But a hand mark of 2 by CD still stands." in graded.notices[0]
    assert course.totals()["s2"] == 4
