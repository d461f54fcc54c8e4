"""Variants, and what is issued."""

import re

import pytest

import grader
from grader import GraderError
from grader.workflows.issue import sheets
from tests.helpers import LIBRARY, ROOT, Course, problem_file, read_csv, simulated_roster, snapshot


def values(course):
    found = {}
    for row in read_csv(course.out / "variants.csv"):
        found.setdefault((row["student_id"], row["question"]), {})[row["parameter"]] = (
            f"{row['value']} {row['unit']}".strip()
        )
    return found


def distinct(course):
    return len({(question, *each.values()) for (_, question), each in values(course).items()})


def test_the_whole_library_scores_full_marks_on_its_own_key(tmp_path):
    course = Course(tmp_path, *LIBRARY, roster=simulated_roster(20)).issue()
    graded = course.grade()
    assert {row["verdict"] for row in course.marks().values()} == {"correct"}
    assert (graded.gradebook["total"] == graded.gradebook["out_of"]).all()
    assert not graded.review


def test_the_key_comes_from_exactly_the_printed_values(course):
    own = values(course)["s2", "q1"]
    heat_flow = grader.solve("composite-wall", own).quantities["heat_flow"].value
    assert course.key()["s2"]["q1.heat_flow"] == f"{heat_flow:.10g} W"
    assert all(len(text.split()[0]) <= 5 for text in own.values())


def test_the_order_of_the_roster_does_not_matter_even_when_draws_clash(tmp_path):
    header, *rows = simulated_roster(60).splitlines(keepends=True)
    first, second = (
        Course(tmp_path / name, "spring-mass\nfixed = {m = 5}", roster=header + "".join(order)).issue()
        for name, order in (("a", rows), ("b", rows[::-1]))
    )
    assert values(first) == values(second)
    assert distinct(first) == 60


@pytest.mark.parametrize(("count", "shared"), [(79, False), (90, True)])
def test_values_are_shared_only_when_the_ranges_run_out(tmp_path, count, shared):
    course = Course(tmp_path, "spring-mass\nfixed = {m = 5}", roster=simulated_roster(count)).issue()
    assert distinct(course) == 79
    assert any("only 79 distinct variants" in notice for notice in course.issued.notices) == shared


def test_newcomers_change_no_issued_paper(tmp_path):
    course = Course(tmp_path, "spring-mass\nfixed = {m = 5}", roster=simulated_roster(40)).issue()
    before = values(course)
    course.write("roster.csv", simulated_roster(75).replace("s3,Simulated 3\n", ""))
    course.issue()
    assert len(course.issued.new) == 35
    assert before.items() <= values(course).items()
    assert distinct(course) == 75


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("autumn", "spring"),
        ("Midterm", "Final"),
        ("composite-wall", "oven-wall"),
        ('udl"', 'udl"\nmarks = {K = 5}'),
    ],
)
def test_an_edit_that_would_change_a_paper_is_refused(course, old, new):
    before = snapshot(course.out)
    course.write("exam.toml", course.exam.read_text().replace(old, new))
    with pytest.raises(GraderError, match=r"already issued.*[uU]ndo the edit"):
        course.issue()
    assert snapshot(course.out) == before


def test_grading_reads_the_stored_problem_and_not_the_file(tmp_path):
    course = Course(tmp_path, "wall.toml")
    text = (ROOT / "problems" / "composite-wall.toml").read_text("utf-8")
    course.write("wall.toml", text)
    course.issue()
    course.write("wall.toml", text.replace('k = "k1"', 'k = "2*k1"'))
    course.grade()
    assert set(course.totals().values()) == {10}
    with pytest.raises(GraderError, match="the problem of q1"):
        course.issue()


def test_a_class_sheet_that_was_typed_into_is_kept(course):
    sheet = course.out / "class-sheet.csv"
    assert list(read_csv(sheet)[0])[:3] == ["student_id", "name", "q1.ke1"]
    sheet.write_bytes(typed := sheet.read_bytes().replace(b"Bo,,", b"Bo,17,"))
    course.issue()
    assert sheet.read_bytes() == typed


def test_a_form_holds_no_answer_seed_or_other_student(tmp_path):
    course = Course(tmp_path, "composite-wall", "quiz-truss").issue(forms=True)
    page = (course.out / "forms" / "s2.html").read_text("utf-8")
    assert "Simulated Bo" in page
    # The remarks that the form knows include "correct to 3 figures", which says nothing of any choice.
    page = page.replace("correct%20to", "", 1)
    for secret in (
        "autumn",
        "Simulated Ada",
        "correct",
        "Pins cannot",
        course.key()["s2"]["q1.heat_flow"][:6],
    ):
        assert secret not in page
    assert not re.search(r"""(src|href)=|url\(""", page)


def test_versions_need_no_roster(tmp_path):
    course = Course(tmp_path).issue(roster=None, versions=3)
    (_, *labels), *keys = course.wide()
    graded = course.grade(
        [
            ["student_id", "version", *labels],
            ["x", "b", *keys[1][1:]],
            ["y", "A", *keys[2][1:]],
            ["z", "Q", *keys[0][1:]],
        ]
    )
    assert course.totals()["x"] == 20
    assert course.marks()["y", "q1.ke1"]["verdict"] == "wrong"
    reasons = " ".join(item.reason for item in graded.review)
    assert "key of Version C" in reasons
    assert "version 'Q' is not one of A, B, C" in reasons
    course.grade(allow_absent=True)
    assert course.totals() == dict.fromkeys("ABC", 20)


def test_values_that_the_statement_leaves_out_are_still_printed(tmp_path):
    model = {"nodes": [0, "1 m"], "elements": [{"nodes": [1, 2], "k": "k"}], "supports": [{"node": 1}]}
    problem_file(tmp_path, "bar", model, parameters={"k": "1234 N/m"}, statement="A spring.")
    course = Course(tmp_path, "problem.toml").issue(forms=True)
    assert re.search("Data: .*1234", (course.out / "forms" / "s2.html").read_text("utf-8"))


def test_new_overwrites_nothing(tmp_path):
    grader.new(tmp_path)
    with pytest.raises(GraderError, match="would be overwritten"):
        grader.new(tmp_path)


def test_only_the_sheets_that_may_have_changed_are_built(tmp_path, monkeypatch):
    built = []

    def noting(build):
        return lambda exam, owner, *rest: built.append(owner.id) or build(exam, owner, *rest)

    monkeypatch.setattr(sheets, "_SHEETS", {name: noting(build) for name, build in sheets._SHEETS.items()})
    monkeypatch.setattr(sheets, "answer_form", noting(sheets.answer_form))
    course = Course(tmp_path, "quiz-truss")

    def built_for(**options):
        built.clear()
        course.issue(pdf=True, forms=True, engine="typst", **options)
        return sorted(built)

    assert built_for() == ["0429"] * 4 + ["s2"] * 4 + ["s3"] * 4
    assert built_for() == []
    (course.out / "keys" / "s2.pdf").unlink()
    (course.out / "forms" / "s3.html").write_text("edited")
    course.write("roster.csv", course.roster.read_text() + "s4,Simulated Di\n")
    assert built_for() == ["s2", "s3", "s4", "s4", "s4", "s4"]
    course.write("roster.csv", course.roster.read_text().replace("Bo", "Bob"))
    assert built_for(amend=True) == ["s2"] * 4
    course.write("exam.toml", course.exam.read_text().replace("Midterm", "Final"))
    course.issue(amend=True)
    assert len(built_for()) == 16
