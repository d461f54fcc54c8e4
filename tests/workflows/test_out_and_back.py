"""Previews, errata, retyped answers and bundles."""

import shutil
import zipfile

import pytest

import grader
from grader import GraderError
from tests.helpers import Course, command, pages, read_csv, reasons, snapshot

ROSTER = "student_id,name,email\n" + "".join(
    f"s{n},Simulated {name},s{n}@example.invalid\n"
    for n, name in enumerate(("Li_Wei", "Twin", "Twin", "Gone"), 1)
)
WORKSHEET = (
    'Identifier,"Full name","Email address",Status,Grade,"Maximum grade","Grade can be changed",'
    '"Last modified (submission)","Last modified (grade)","Feedback comments"\n'
) + "".join(
    f'"Participant {number}","Simulated {name}",{address}@example.invalid,Submitted,,100.00,Yes,'
    '"Monday, 2 March 2026, 6:27 PM",-,Kept\n'
    for number, name, address in (
        (9, "Twin", "s3"),
        (7, "Li_Wei", "s1"),
        (8, "Twin", "s2"),
        (6, "Gone", "another"),
    )
)


def edit(course, old, new):
    course.exam.write_text(course.exam.read_text().replace(old, new))


def test_a_preview_issues_nothing(tmp_path):
    exam = grader.new(tmp_path, end_of_term=True)
    made = grader.preview(exam, tmp_path / "sample", engine="typst")
    assert "100 marks" in pages(made.paper)[0] and "Worked solution" in pages(made.solution)[0]
    assert not list(tmp_path.rglob("issued.json"))


def test_an_exam_rewords_a_problem_and_amends_it(tmp_path):
    course = Course(
        tmp_path, 'composite-wall\nstatement = "A kiln wal."\nprompts = { T = "How hot is each face?" }'
    ).issue(forms=True)
    key, codes = course.key(), read_csv(course.out / "codes.csv")
    course.grade(exam=course.write("marks.toml", course.exam.read_text() + "marks = 20\n"))
    edit(course, "wal.", "wall.")
    edit(course, "Midterm", "Second test")
    with pytest.raises(GraderError, match=r"the statement of q1.*add --amend"):
        course.issue()
    course.write("roster.csv", course.roster.read_text().replace("Simulated Bo", "Simulated Bob"))
    notices = " ".join(course.issue(amend=True, forms=True).issued.notices)
    assert "title, the statement of q1" in notices and "s2 is Simulated Bob" in notices
    assert course.key() == key and [row["paper"] for row in read_csv(course.out / "codes.csv")] == [
        row["paper"] for row in codes
    ]
    assert "How hot is each face?" in (course.out / "forms" / "s2.html").read_text("utf-8")
    rows = course.wide()
    rows[2][1] = ""
    course.grade(rows, pdf=True, engine="typst")
    assert "A kiln wall." in " ".join(pages(course.results / "feedback" / "s2.pdf"))
    course.grade()
    assert course.totals()["s2"] == 20


@pytest.mark.parametrize(
    "more", ['fixed = { T_inf = "30 degC" }', 'parts = ["T"]', 'units = { heat_flow = "kW" }', "marks = 3"]
)
def test_an_amendment_cannot_change_a_value_or_a_key(tmp_path, more):
    course = Course(tmp_path, "composite-wall").issue()
    before = snapshot(course.out)
    course.write("exam.toml", course.exam.read_text() + more)
    with pytest.raises(GraderError, match="grader grade --exam"):
        course.issue(amend=True)
    assert snapshot(course.out) == before


def test_a_retyped_answer_is_marked_and_followed_through(tmp_path):
    course = Course(
        tmp_path,
        "pressure-vessel\nfixed = { d = '800 mm', t = '10 mm', p = '2 MPa', E = '200 GPa', nu = 0.3 }",
    ).issue()
    rows = [["student_id", "q1.hoop", "q1.axial", "q1.strain"], ["s2", "one sixty", "40", "[7.4e-4 -4e-5]"]]
    overrides = course.write("read.csv", "student_id,question,part,marks,retyped\ns2,q1,hoop,,160 MPa\n")
    for given in (overrides, None):
        assert not course.grade(rows, overrides=given).review
        hoop, strain = (course.marks()["s2", f"q1.{part}"] for part in ("hoop", "strain"))
        assert (hoop["answer"], hoop["verdict"], strain["verdict"]) == ("one sixty", "wrong", "carried")
    rows[1][1] = "80"
    assert "was for another answer" in reasons(course.grade(rows))
    assert course.marks()["s2", "q1.hoop"]["verdict"] == "correct"


@pytest.fixture
def course(tmp_path):
    course = Course(tmp_path, "quiz-truss", roster=ROSTER).issue(pdf=True, forms=True, engine="typst")
    course.worksheet = course.write("worksheet.csv", WORKSHEET)
    return course


def test_each_student_gets_their_own_paper_and_no_key(course, tmp_path):
    made = grader.bundle(course.out, tmp_path / "out.zip", worksheet=course.worksheet)
    with zipfile.ZipFile(made.file) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            f"Simulated {label}_assignsubmission_file/{kind}-{student}.{ending}": (
                course.out / f"{kind}s" / f"{student}.{ending}"
            ).read_bytes()
            for label, student in (("Li Wei_7", "s1"), ("Twin_8", "s2"), ("Twin_9", "s3"))
            for kind, ending in (("paper", "pdf"), ("form", "html"))
        }
    assert "surely theirs: s4" in " ".join(made.notices)
    with pytest.raises(GraderError, match="Solutions are never bundled"):
        grader.bundle(course.out / "solutions", tmp_path / "out.zip", worksheet=course.worksheet)
    for other in ("papers/s1.pdf", "solutions/s2.pdf"):
        shutil.copy(course.out / other, course.out / "papers" / "s2.pdf")
        with pytest.raises(GraderError, match="may not be for s2"):
            grader.bundle(course.out, tmp_path / "out.zip", worksheet=course.worksheet)


def test_feedback_goes_back_with_the_grades(course, tmp_path):
    marking = course.write(
        "late.toml", "late = { deadline = 2026-03-02T18:00:00Z, penalty = 0.25 }\n" + course.exam.read_text()
    )
    course.grade(
        course.wide()[:3],
        pdf=True,
        engine="typst",
        exam=marking,
        roster=course.write("now.csv", WORKSHEET.replace("another", "s4")),
    )
    for _ in range(2):
        made = grader.bundle(course.results, tmp_path / "back.zip", worksheet=course.worksheet)
    assert [(row["Identifier"], row["Grade"]) for row in read_csv(made.worksheet)] == [
        ("Participant 7", "75"),
        ("Participant 8", "75"),
    ]
    assert made.students == ["s1", "s2"]


def test_a_mail_merge(course, tmp_path):
    rows = read_csv(grader.bundle(course.out / "papers", tmp_path / "merge.csv").file)
    assert (rows[1]["email"], rows[1]["paper_file"]) == (
        "s2@example.invalid",
        str(course.out / "papers" / "s2.pdf"),
    )
    with pytest.raises(GraderError, match="did not write this file"):
        grader.bundle(course.out, course.roster)


def test_a_mail_merge_uses_a_login_that_is_an_address(tmp_path):
    roster = "student_id,name,Username\ns1,Simulated Ada,ada@example.invalid\ns2,Simulated Bo,bo\n"
    course = Course(tmp_path, "quiz-truss", roster=roster).issue(forms=True)
    made = grader.bundle(course.out, tmp_path / "merge.csv")
    assert [row["email"] for row in read_csv(made.file)] == ["ada@example.invalid", ""]
    assert "no address for s2" in made.notices[0] and "Add Feedback Files" in made.notices[1]


def test_papers_for_moodle_say_when_they_show_and_leave_out_the_withdrawn(tmp_path):
    course = Course(tmp_path, "quiz-truss", roster=ROSTER).issue(forms=True)
    course.write("exam.toml", 'withdrawn = ["s2"]\n' + course.exam.read_text())
    course.issue(amend=True, forms=True)
    made = grader.bundle(course.out, tmp_path / "out.zip", worksheet=course.write("sheet.csv", WORKSHEET))
    assert made.students == ["s1", "s3"]
    for words in ("Allow submissions from", "marking workflow", "withdrawn: s2"):
        assert words in " ".join(made.notices)


@pytest.mark.parametrize(
    ("late", "who"),
    [
        ("deadline = 2020-03-02T18:00:00Z, extensions = { s4 = 2999-01-01T09:00:00Z }", "s4"),
        ("deadline = 2999-01-01T09:00:00", "The whole class"),
        ("deadline = 2020-03-02T18:00:00Z, extensions = { s4 = 2020-03-05T09:00:00Z }", None),
    ],
)
def test_feedback_warns_while_anybody_may_still_hand_in(tmp_path, late, who):
    course = Course(tmp_path, "quiz-truss", top=f"late = {{ {late} }}", roster=ROSTER).issue()
    course.grade(course.wide()[:2], pdf=True, engine="typst")
    first, *_ = grader.bundle(course.results, tmp_path / "merge.csv").notices
    if who:
        assert first.startswith(f"{who} may still hand in work, until 2999-01-01 09:00")
    assert ("--marks-only" in first) == bool(who)
    assert not grader.bundle(course.results, tmp_path / "merge.csv", marks_only=True).notices


def test_marks_go_back_alone(tmp_path):
    course = Course(tmp_path, "quiz-truss\nmarks = 8", roster=ROSTER).issue()
    course.grade(course.wide()[:3])
    worksheet = course.write("sheet.csv", WORKSHEET)
    for _ in range(2):
        merge = grader.bundle(course.results, tmp_path / "merge.csv", marks_only=True)
        upload = grader.bundle(course.results, tmp_path / "up.csv", worksheet=worksheet, marks_only=True)
    assert [list(row.values())[2:] for row in read_csv(merge.file)] == [
        ["s1@example.invalid", "8", "8"],
        ["s2@example.invalid", "8", "8"],
    ]
    assert [row["Grade"] for row in read_csv(upload.file)] == ["100", "100"]
    for folder, out, words in (
        (course.results, worksheet, "input would be overwritten"),
        (course.results, course.write("other.csv", WORKSHEET), "would overwrite it"),
        (course.results, tmp_path / "up.zip", "give a .csv"),
        (course.out, tmp_path / "up.csv", "takes a results folder"),
    ):
        with pytest.raises(GraderError, match=words):
            grader.bundle(folder, out, worksheet=worksheet, marks_only=True)


def test_the_version_and_short_help():
    assert command("--version").stdout.startswith("fem-grader 1.")
    assert "--install-completion" in command("-h").stdout and "--amend" in command("generate", "-h").stdout


LATE = "late = { deadline = 2026-03-02T18:00:00Z, penalty = 0.25 }"


@pytest.mark.parametrize("time", ["Monday, 2 March 2026, 6:27 PM", "Pazartesi, 2 Mart 2026, 6:27 ÖS"])
def test_a_time_of_upload_is_kept_for_later_runs(tmp_path, time):
    course = Course(tmp_path, "quiz-truss\nmarks = 8", top=LATE, roster=ROSTER).issue()
    sheet = WORKSHEET.replace("another", "s4").replace("Monday, 2 March 2026, 6:27 PM", time)
    course.grade(roster=course.write("now.csv", sheet))
    assert not course.grade().moved and course.totals()["s2"] == 6
    assert sum(float(row["marks"]) for key, row in course.marks().items() if key[0] == "s2") == 6


def test_a_time_of_upload_that_cannot_be_read_is_listed(tmp_path):
    course = Course(tmp_path, "quiz-truss", top=LATE, roster=ROSTER).issue()
    sheet = WORKSHEET.replace("another", "s4").replace("Monday, 2 March 2026", "2026年3月2日")
    assert "could not be read" in reasons(course.grade(roster=course.write("now.csv", sheet)))


def test_an_extension_is_later_than_the_deadline_and_is_never_quietly_passed_over(tmp_path):
    course = Course(tmp_path, "quiz-truss", top=LATE).issue()
    course.grade(exam=course.exam)
    edit(course, "0.25", "0.25, extensions = { s2 = 2026-03-01T18:00:00Z }")
    with pytest.raises(GraderError, match="s2 ends before the deadline"):
        course.issue(amend=True)
    edit(course, "03-01", "03-05")
    assert "[late]" in " ".join(course.issue(amend=True).issued.notices)
    assert "its [late] counts" in reasons(course.grade())


def test_a_record_from_elsewhere_is_announced_and_gets_its_own_solutions(tmp_path):
    course = Course(tmp_path / "a", "composite-wall").issue(pdf=True, engine="typst")
    other = Course(tmp_path / "b", "pin-fin").issue()
    shutil.copy(other.out / "issued.json", course.out)
    assert "not the one that" in reasons(course.grade(other.wide(), pdf=True, engine="typst"))
    assert "composite wall" not in " ".join(pages(course.results / "feedback" / "s2.pdf"))


@pytest.mark.parametrize("kind", ["papers", "solutions"])
def test_a_file_that_holds_a_classmates_sheet_is_made_again_and_one_written_on_stays(tmp_path, kind):
    course = Course(tmp_path, "quiz-truss").issue(pdf=True, engine="typst")
    mine, theirs = (course.out / kind / f"{each}.pdf" for each in ("s2", "s3"))
    was, all_were = mine.read_bytes(), pages(course.out / f"{kind}.pdf")
    theirs.write_bytes(written_on := theirs.read_bytes() + b"\n% a remark\n")
    shutil.copy(theirs, mine)
    assert f"{kind}/s2.pdf" in " ".join(course.issue(pdf=True, engine="typst").issued.notices)
    assert (mine.read_bytes(), theirs.read_bytes()) == (was, written_on)
    assert pages(course.out / f"{kind}.pdf") == all_were


def test_feedback_from_before_an_erratum_is_withdrawn(tmp_path):
    course = Course(tmp_path, "quiz-truss").issue()
    course.grade(pdf=True, engine="typst")
    course.grade()
    assert (course.results / "feedback" / "s2.pdf").exists()
    course.write("exam.toml", course.exam.read_text() + 'title = "Mended"')
    assert "wording" in reasons(course.issue(amend=True).grade())
    assert not list((course.results / "feedback").iterdir())


def test_feedback_does_not_count_a_dropped_part_anywhere(tmp_path):
    course = Course(tmp_path, "composite-wall").issue()
    edited = course.write("marking.toml", course.exam.read_text() + 'drop = ["heat_flow"]')
    course.grade(exam=edited, pdf=True, engine="typst")
    text = " ".join(pages(course.results / "feedback" / "s2.pdf"))
    assert "8 of 8 marks" in text and "10 marks" not in text
