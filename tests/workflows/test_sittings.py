"""A resit has the same questions with other values."""

import pytest

import grader
from grader import GraderError
from tests.helpers import ROOT, Course, own_steps_file, pages, read_csv, reasons, simulated_roster, write_csv
from tests.workbooks import xlsx


def values(course):
    found = {}
    for row in read_csv(course.out / "variants.csv"):
        found.setdefault((row["student_id"], row["question"]), []).append(row["value"])
    return {whose: tuple(variant) for whose, variant in found.items()}


def codes(course):
    return {row["student_id"]: row["paper"] for row in read_csv(course.out / "codes.csv")}


def sitting(folder, number, *problems, students=3, **options):
    course = Course(folder, *problems, top=f"sitting = {number}", roster=simulated_roster(students))
    course.out = folder / f"issued-{number}"
    return course.issue(**options)


def with_variants(folder, count):
    folder.mkdir(exist_ok=True)
    parameter = {"value": 11, "range": [11, 10 + count], "step": 1} if count > 1 else 11
    return own_steps_file(folder, {"a": parameter}, {"b": "3 * a"}).name


def repeated(one, other):
    return [whose for whose, variant in values(other).items() if values(one)[whose] == variant]


def test_the_first_sitting_draws_what_an_earlier_release_drew(tmp_path):
    old = ROOT / "tests" / "format1_course"
    exam = tmp_path / "exam.toml"
    exam.write_text("sitting = 1\n" + (old / "exam.toml").read_text("utf-8"), "utf-8")
    grader.generate(exam, tmp_path / "issued", roster=old / "roster.csv", pdf=False, forms=False)
    assert read_csv(tmp_path / "issued" / "variants.csv") == read_csv(old / "issued" / "variants.csv")


@pytest.mark.parametrize(("variants", "students"), [(3, 10), (12, 12), (13, 12), (40, 30)])
def test_nobody_gets_their_own_values_again_even_without_the_earlier_folders(tmp_path, variants, students):
    courses = []
    for number in (1, 2, 3):
        folder = tmp_path / str(number)
        courses.append(sitting(folder, number, with_variants(folder, variants), students=students))
    first, second, third = courses
    assert repeated(first, second) == repeated(first, third) == repeated(second, third) == []
    assert {len(set(values(course).values())) for course in courses} == {min(variants, students)}


def test_a_few_who_resit_get_other_values_than_they_had_in_the_whole_class(tmp_path):
    problem = with_variants(tmp_path, 2)
    first = sitting(tmp_path, 1, problem, students=30)
    assert repeated(first, sitting(tmp_path, 2, problem, students=9)) == []
    assert repeated(first, sitting(tmp_path, 2, problem, students=14)) == []


def test_values_that_cannot_change_are_named_and_get_other_codes(tmp_path):
    first, second = (sitting(tmp_path, number, with_variants(tmp_path, 1)) for number in (1, 2))
    assert any("no new values for s0, s1, s2" in notice for notice in second.issued.notices)
    assert set(codes(first).values()).isdisjoint(codes(second).values())


def test_a_resit_says_so_and_its_key_earns_full_marks(tmp_path):
    course = sitting(tmp_path, 2, "spring-mass", students=1, pdf=True, engine="typst")
    assert "(sitting 2)" in pages(course.out / "papers" / "s0.pdf")[0]
    graded = course.grade()
    assert (graded.gradebook["total"] == graded.gradebook["out_of"]).all()


def test_one_sitting_is_never_taken_for_another_in_silence(tmp_path):
    first, second = (sitting(tmp_path, number, "spring-mass") for number in (1, 2))
    header, *rows = first.wide()
    saved = [[*header, "paper"], *([*row, codes(first)[row[0]]] for row in rows)]
    graded = grader.grade(second.out, write_csv(tmp_path / "saved.csv", saved), pdf=False)
    assert graded.absent == ["s0", "s1", "s2"]

    graded = grader.grade(second.out, first.out / "key.csv", pdf=False)
    assert "Check that they are not from another sitting" in reasons(graded)

    graded = grader.grade(first.out, second.out / "class-sheet.csv", pdf=False)
    assert graded.absent == ["s0", "s1", "s2"]

    first.grade()
    with pytest.raises(GraderError, match="another exam"):
        second.grade()
    with pytest.raises(GraderError, match=r"already issued.*: sitting"):
        first.issue(amend=True)


def test_a_resit_refuses_the_marks_of_another_sitting_and_names_those_of_none(tmp_path):
    course = sitting(tmp_path, 2, with_variants(tmp_path, 40))
    rows = [["id", "q1"], ["s1", 0]]

    def told(name, content):
        return reasons(course.grade(overrides=course.write(name, content)))

    for name, content in [
        ("marks.xlsx", xlsx(rows, "Midterm")),
        ("marks.xlsx", xlsx([["Midterm, sitting 3"], *rows])),
        ("sitting-1.csv", "id,q1\ns1,0\n"),
    ]:
        with pytest.raises(GraderError, match="names another exam or sitting"):
            told(name, content)
    assert "marks.csv: it has no paper codes" in told("marks.csv", "id,q1\ns1,0\n")
    assert "its hand marks" not in told("marks.xlsx", xlsx(rows, "Midterm (sitting 2)"))
    assert "its hand marks" not in told("marks.csv", f"id,paper,q1\ns1,{codes(course)['s1']},0\n")
    assert course.totals()["s1"] == 0


def test_a_sheet_that_is_named_after_another_exam_is_refused_or_named(tmp_path):
    course = sitting(tmp_path, 1, with_variants(tmp_path, 40))
    course.write("exam.toml", course.exam.read_text().replace("Midterm", "Final"))
    course.out = tmp_path / "final"
    course.issue()

    def told(tab):
        return reasons(
            course.grade(overrides=course.write("marks.xlsx", xlsx([["id", "q1"], ["s1", 0]], tab)))
        )

    with pytest.raises(GraderError, match="'Midterm' names another exam"):
        told("Midterm")
    assert "its sheet is called 'Quiz 2'" in told("Quiz 2")
    for tab in ("Final marks", "Sheet1", "Marks"):
        assert "its hand marks" not in told(tab)
