"""Either/or, any n of m and pools; and deadlines."""

import pytest

from grader import GraderError
from tests.helpers import ENGINES, Course, assert_printable, pages, read_csv, reasons, simulated_roster

WALL = 'composite-wall\nparts = ["ke1", "heat_flow"]\nmarks = { ke1 = 4, heat_flow = 6 }'


def course_with(folder, section, count=3, **options):
    return Course(folder, *[WALL] * count, top=f"sections = [{{ title = 'Part B', {section} }}]", **options)


def handed(course, **kept):
    """Each student's right answers to just these parts; a trailing ! spoils one."""
    key = course.key()
    rows = [
        [student, *label.strip("!").split("."), "1" if "!" in label else key[student][label]]
        for student, labels in kept.items()
        for label in labels.split()
    ]
    return [["student_id", "question", "part", "answer"], *rows]


def test_the_better_alternative_counts_and_the_other_is_no_zero(tmp_path):
    course = course_with(tmp_path, 'questions = [["q2", "q3"]]').issue()
    graded = course.grade(
        handed(course, s2="q2.ke1 q3.heat_flow", s3="q1.ke1 q2.ke1"),
        pdf=True,
        engine="typst",
        gradebook="moodle",
    )
    book = {
        row["student_id"]: [row[each] for each in ("q1", "q2", "q3", "total", "out_of")]
        for row in read_csv(course.results / "gradebook.csv")
    }
    assert book["s2"] == ["0", "", "6", "6", "20"] and book["s3"] == ["4", "4", "", "8", "20"]
    assert (
        course.marks()["s3", "q3.ke1"]["verdict"] == "not-chosen"
        and course.marks()["s2", "q2.ke1"]["marks"] == ""
    )
    assert "The better work counts" in pages(course.results / "feedback" / "s2.pdf")[0]
    assert "not chosen" in pages(course.results / "feedback" / "s3.pdf")[0]
    assert "<td>q3.heat_flow</td><td>6</td><td>1</td>" in (course.results / "report.html").read_text("utf-8")
    assert not graded.review and not course.grade(tmp_path / "answers.csv").moved


def test_the_best_two_of_three_and_a_hand_mark_that_changes_which(tmp_path):
    course = course_with(tmp_path, 'questions = ["q1", "q2", "q3"], answer = 2').issue()
    rows = handed(course, s2="q1.ke1 q1.heat_flow! q2.heat_flow q3.ke1 q3.heat_flow", s3="q3.ke1")
    course.grade(rows)
    assert (course.totals()["s2"], course.totals()["s3"]) == (16, 4)
    overrides = course.write(
        "by hand.csv", "student_id,question,part,marks,reason\ns2,q1,heat_flow,5,Appeal\n"
    )
    assert course.grade(rows, overrides=overrides).moved == {"s2": (16, 19)}


def test_a_dropped_part_does_not_punish_those_who_chose_its_question(tmp_path):
    course = course_with(tmp_path, 'questions = [["q1", "q2"]]', 2).issue()
    edited = course.write("edited.toml", course.exam.read_text() + 'drop = ["heat_flow"]\n')
    course.grade(handed(course, s2="q2.ke1", s3="q1.ke1"), exam=edited)
    assert (course.totals()["s2"], course.totals()["s3"]) == (10, 4)


def test_a_pool(tmp_path):
    course = course_with(
        tmp_path, 'questions = ["q1", "q2", "q3"], draw = 2', roster=simulated_roster(30)
    ).issue(forms=True)
    given = {student: {label[:2] for label in answers} for student, answers in course.key().items()}
    assert {len(each) for each in given.values()} == {2} and len(set(map(frozenset, given.values()))) == 3
    (other,) = {"q1", "q2", "q3"} - given["s0"]
    assert f'data-question="{other}"' not in (course.out / "forms" / "s0.html").read_text("utf-8")
    graded = course.grade(
        [course.out / "key.csv", course.write("more.csv", f"student_id,{other}.heat_flow\ns0,5\n")]
    )
    assert set(course.totals().values()) == {20}
    assert [(item.kind, item.student_id) for item in graded.review] == [("not-given", "s0")]
    before = course.key()
    course.write("roster.csv", simulated_roster(40))
    assert before.items() <= course.issue().key().items()


@pytest.mark.parametrize("engine", ENGINES)
def test_the_paper_has_its_letterhead_and_rules(tmp_path, engine):
    top = 'institution = "Example & Co_"\ndate = 2026-05-04\nduration = "3 hours"\n'
    top += 'register_number = true\nlarge_print = ["s3"]\n'
    course = Course(
        tmp_path, WALL, WALL, top=top + 'sections = [{ title = "Part B", questions = [["q1", "q2"]] }]'
    ).issue(pdf=True, engine=engine)
    usual, large = (pages(course.out / "papers" / f"{each}.pdf") for each in ("s2", "s3"))
    assert all(
        words in " ".join(usual)
        for words in (
            "Example & Co_",
            "2026-05-04",
            "3 hours",
            "Register number",
            "Answer either 1 or 2",
            "OR",
            "10 marks",
        )
    )
    assert len(large) > len(usual)
    assert_printable(course.out / "papers" / "s3.pdf")
    assert_printable(course.out / "solutions" / "s3.pdf")


@pytest.mark.parametrize(
    ("section", "complaint"),
    [
        ('questions = ["q9"]', "no question's id"),
        ('questions = ["q1", ["q1", "q2"]]', "listed twice"),
        ('questions = ["q1"], answer = 2', "Keep draw within"),
        ('questions = [["q1", "q3"]]', "need equal marks"),
    ],
)
def test_unsound_sections_are_refused(tmp_path, section, complaint):
    with pytest.raises(GraderError, match=rf"exam\.toml: sections\[1\]: .*{complaint}"):
        Course(tmp_path, WALL, WALL, "quiz-truss", top=f"sections = [{{ {section} }}]").issue()


def test_late_work(tmp_path):
    late = (
        "late = "
        "{ deadline = 2026-03-02T17:00:00+01:00, penalty = 0.1, extensions = { s3 = 2026-03-05T09:00:00 } }"
    )
    course = Course(tmp_path, WALL, top=late, roster=simulated_roster(7)).issue()
    heading, *rows = course.wide()
    times = [
        "2026-03-02T16:00:00Z",
        "2026-03-02T16:00:01Z",
        "2026-03-03 17:30",
        "2026-03-05 08:00",
        "",
        "3/2/2026 20:00",
        "2026-03-02 12:00",
    ]
    again = [rows[6][0], "", "77", "2026-03-04 12:00"]
    graded = course.grade(
        [[*heading, "submitted"], *([*row, time] for row, time in zip(rows, times, strict=True)), again]
    )
    assert list(course.totals().values()) == [10, 9, 8, 10, 10, 10, 10]
    assert {item.student_id for item in graded.review if item.kind == "late"} == {
        "s1",
        "s2",
        "s4",
        "s5",
        "s6",
    }
    assert "1 day 30 minutes late" in reasons(graded)
