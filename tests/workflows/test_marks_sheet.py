"""The marks sheet that a lecturer would make, with its whole questions and bonuses."""

import io
import zipfile

import pytest
import xlsxwriter

import grader
from grader import GraderError
from tests.helpers import Course, pages, read_csv, reasons
from tests.workbooks import ods, xlsx, zipped

WALL = "composite-wall\nparts = ['T', 'heat_flow']"  # 3 marks and 2
LIST = "student_id,question,part,marks"
SPRINGS = "spring-mass\nparts = ['K', 'M']\nmarks = 4"


@pytest.fixture
def course(tmp_path):
    return Course(tmp_path, WALL, SPRINGS).issue()


def grade(course, sheet, *submissions, **options):
    return course.grade(*submissions, overrides=course.write("sheet.csv", sheet), **options)


def assert_marks_add_up(course):
    sums = {}
    for row in read_csv(course.results / "marks.csv"):
        sums[row["student_id"]] = sums.get(row["student_id"], 0) + float(row["marks"] or 0)
    assert sums == pytest.approx(
        {name: total for name, total in course.totals().items() if total is not None}
    )


def test_a_workbook_with_a_title_names_totals_and_comments(course):
    rows = [
        ["Midterm marks"],
        [],
        ["Student ID", "Name", "1(a) [3]", "q1.heat_flow", "Q2 (4)", "Bonus", "Total", "Comments", "Oral"],
        [429, "Simulated Ada", 1.5, None, 3, None, 4.5, "Private", 7],
        ["s2", "Simulated Bo", None, 0, None, 2, 2],
        ["s3", "Simulated Cy", "abs", "-"],
        [None, "Average", 1.5, 0, 3, 2, 3.25],
    ]
    with xlsxwriter.Workbook(course.folder / "marks.xlsx") as workbook:
        sheet = workbook.add_worksheet("Marks")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        workbook.add_worksheet("Scheme").write(0, 0, "One mark for the method")
    graded = course.grade(overrides=course.folder / "marks.xlsx")
    assert course.totals() == {"0429": 6.5, "s2": 9, "s3": 9}
    assert not graded.review
    for name in ("'Total'", "'Comments'", "'Oral'", "'Average'", "'abs'", "sheet Scheme"):
        assert name in reasons(graded)
    assert "Private" not in (course.results / "marks.csv").read_text("utf-8")
    assert_marks_add_up(course)
    assert course.grade().moved == {}


@pytest.mark.parametrize(
    ("heading", "label"),
    [
        *((heading, "q1.T") for heading in ("Q1 T", "q1.T (3)", "q1.T /3", "1a", "Q1(a)", "1(a) (3 marks)")),
        ("Question 2 (b)", "q2.M"),
        ("q1.T \uff083\uff09", "q1.T"),
        *((heading, "q2.(whole-question)") for heading in ("2", "Question 2", "q2 total", "Q2 (out of 4)")),
    ],
)
def test_headings(course, heading, label):
    assert not grade(course, f"id;{heading}\ns2;0,5\n").review
    assert float(course.marks()["s2", label]["marks"]) == (-3.5 if "whole" in label else 0.5)


@pytest.mark.parametrize("sheet", ["id,q2 (20)\ns2,15\n", "id,q2\nOut of,20\ns2,15\n"])
def test_a_sheet_with_another_maximum_is_scaled_and_listed(course, sheet):
    assert "15 of 20, and is scaled to 3 of 4" in reasons(grade(course, sheet))
    assert course.totals()["s2"] == 8


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        ("id,q1\ns2,6\n", "row 2, column 'q1': q1 is out of 5"),
        ("id,q1.T\ns2,good\n", "row 2, column 'q1.T': .*not a number"),
        ("id,q1.T\ns2,#DIV/0!\n", "'#DIV/0!' are not a number"),
        ("id,q1.T\ns2,1/2\n", "two ways"),
        ("id,q1.T\ns2,50%\n", "'50%' is a percentage"),
        ("id,q1.T\ns9,1\n", "row 2: .*'s9' is unknown"),
        ("id,q1.T\n,1\n", "row 2: .*no student id"),
        ("id,q1.T,1(a)\ns2,1,2\n", "are for the same marks"),
        ("id,q1.T\ns2,1\ns2,2\n", "Keep one row"),
        ("id,q1.T,q2.K\ns2,1,5,2\n", "more cells than there are headings"),
        ("id,q1.T,reason\ns2,1,5\n", "decimal comma"),
        (f"{LIST},reason\ns2,q1,T,1,5,good start\n", "row 2: '1,5' may be one mark with a decimal comma"),
        (f"{LIST},reason\ns2,q1,T,1,5\n", "decimal comma"),
        (f"{LIST},reason,marker\ns2,q1,T,1,25,good start\n", "Write it as 1.25"),
        (f"{LIST},out_of\ns2,q1,T,1,5,3\n", "decimal comma"),
        (f"{LIST},reason,marker\ns2,q1,T,1,good, but short,AB\n", "more cells than there are headings"),
        ("id,bonus\ns2,-1\n", "a bonus may be from 0"),
        ("id,total\ns2,7\n", "not an overrides file"),
        ("Student ID,q1 (%)\ns2,80\n", r"named by 'q1 \(%\)'. To give percentages"),
        (",Q1,\nid,a,b\ns2,1,2\n", "named by 'a', 'b'. If the headings take two rows"),
        ("id,Q1,,Q2\n,a,b,a\ns2,1,2,1\n", "row 2: .*make them one row(?!.*delete)"),
        ("id,q1.T (3)\ns2,1\nOut of,6\n", "out of 6 here, and out of 3 above"),
        ("id,name,q1.T\ns2,Simulated Cy,1\n", "has the id 's2', but the name is that of s3.*the row.$"),
        ("id,Q1,Q1\n,a,b\ns2,1,2\n", "make them one row"),
    ],
)
def test_a_bad_sheet_changes_nothing(course, sheet, words):
    with pytest.raises(GraderError, match=f"sheet.csv.*{words}"):
        grade(course, sheet)
    assert not course.results.exists()


def test_a_number_is_used_only_where_every_paper_has_it(tmp_path):
    course = Course(tmp_path, WALL, SPRINGS, SPRINGS, WALL)
    sections = "[[sections]]\nquestions = ['q2', 'q3']\ndraw = 1\n[[sections]]\nquestions = ['q4']\n"
    course.write("exam.toml", course.exam.read_text() + sections)
    # On the paper, q4 is question 3, so Q3(b) could be a part of either.
    graded = grade(course.issue(), "id,1(a),2(a),3(a),Q3(b)\ns2,0,0,1,0\n")
    assert course.totals()["s2"] == 14 - 3 - 2
    assert course.marks()["s2", "q4.T"]["marks"] == "1"
    assert "'2(a)' was not used" in reasons(graded) and "'Q3(b)' was not used" in reasons(graded)


def test_beside_its_parts_a_questions_column_is_their_sum(course):
    graded = grade(course, "id,q1.T,q1.heat_flow,q1\n0429,,,0\ns2,1,1,5\ns3,,,1\n")
    assert course.totals() == {"0429": 9, "s2": 6, "s3": 5}
    assert "5 was not used" in reasons(graded) and "sum of this row's empty cells" in reasons(graded)


def test_a_blank_cell_withdraws_nothing(course):
    grade(course, "id,q1.T\ns2,1\n")
    told = reasons(grade(course, "id,q1.T\ns2,\n"))
    assert "a hand mark of 1 stands" in told and "no marks in this sheet" in told
    assert course.totals()["s2"] == 7


def test_a_whole_question_needs_no_review_and_hides_no_mark_for_a_part(course):
    rows = course.wide()[:3]
    rows[2][1] = "see my paper"
    assert not grade(course, "id,q1,reason\ns2,4,Good method\ns3,2,\n", rows, pdf=True, engine="typst").review
    assert course.totals() == {"0429": 9, "s2": 8, "s3": 2}
    text = pages(course.results / "feedback" / "s2.pdf")[0]
    assert "4 of 5" in text and "as a whole. Good method" in text and "0 of 3" not in text
    appeal = course.write("appeal.csv", "student_id,question,part,marks\ns2,q1,T,3\n")
    assert "q1 has a hand mark as a whole" in reasons(course.grade(rows, overrides=appeal))
    withdrawal = course.write("undo.csv", "student_id,question,part,marks\ns2,q1,whole-question,\n")
    assert course.grade(rows, overrides=withdrawal).moved == {"s2": (8, 9)}


def test_a_whole_question_belongs_to_its_answers_and_may_be_disputed(course):
    sheets = [course.write(f"{marks}.csv", f"id,q1\ns2,{marks}\ns3,1\n") for marks in (1, 2)]
    rows = course.wide()
    course.grade(rows, overrides=sheets)
    rows[3][2] = "7 W"
    listed = [(item.kind, item.student_id) for item in course.grade(rows).review]
    assert listed == [("disputed", "s2"), ("stale-override", "s3")]
    assert course.totals() == {"0429": 9, "s2": 4, "s3": 7}


def test_a_bonus_shows_wherever_the_total_does(course):
    bonus = "student_id,question,part,marks,reason\ns2,bonus,,1.5,Found a misprint\ns3,bonus,,1,\n"
    rows = course.wide()[:3]
    course.grade(rows)
    graded = grade(course, bonus, rows, gradebook="moodle", pdf=True, engine="typst")
    assert graded.moved == {"s2": (9, 10.5)}
    assert graded.absent == ["s3"] and "s3 has no work" in reasons(graded)
    assert [row["bonus"] for row in read_csv(course.results / "gradebook.csv")] == ["0", "1.5", ""]
    assert read_csv(course.results / "changes.csv")[0]["question"] == "bonus"
    assert "10.5" in (course.results / "gradebook-moodle.csv").read_text()
    assert_marks_add_up(course)
    text = pages(course.results / "feedback" / "s2.pdf")[0]
    assert "10.5 of 9" in text and "+1.5" in text and "Found a misprint" in text


@pytest.mark.parametrize(("bonus", "total"), [(0, 0), (1, 0), (4, 1.5)])
def test_a_late_penalty_never_makes_a_total_negative(tmp_path, bonus, total):
    course = Course(tmp_path, WALL, SPRINGS)
    late = "[late]\ndeadline = 2026-03-02T17:00:00+00:00\npenalty = 0.5\nper = 'once'\n"
    course.write("exam.toml", course.exam.read_text() + late)
    right = course.issue().key()["s2"]["q1.heat_flow"]
    rows = [["student_id", "submitted", "q1.heat_flow"], ["s2", "2026-03-03T09:00:00+00:00", right]]
    # The work earns 2, and half of the exam's 9 marks is 4.5.
    grade(course, f"id,bonus\ns2,{bonus}\n", rows)
    assert course.totals()["s2"] == total
    assert_marks_add_up(course)


@pytest.mark.parametrize(
    ("rest", "marks"),
    [(",reason\ns2,q1,T,1,5 nodes, not 4", 1), (",out_of\ns2,q1,T,1,3", 1), ("\ns2,q1,T,1,5", 1.5)],
)
def test_a_comma_that_has_one_meaning_is_read(course, rest, marks):
    grade(course, LIST + rest)
    assert course.totals()["s2"] == 6 + marks


def workbook_with(course, shown_as, value):
    with xlsxwriter.Workbook(course.folder / "marks.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        style = workbook.add_format({"num_format": shown_as})
        sheet.write_row(0, 0, ["id", "q2", "q1"])
        sheet.write(1, 0, "s2", style)
        sheet.write_blank(1, 1, None, style)
        sheet.write(1, 2, value, style, *([0.8] if isinstance(value, str) else []))
    return course.folder / "marks.xlsx"


@pytest.mark.parametrize(("shown_as", "value"), [(9, 0.8), (10, "=4/5"), ("0.0 %;[Red]-0.0 %", 0.8)])
def test_a_cell_that_excel_shows_as_a_percentage_is_refused(course, shown_as, value):
    with pytest.raises(GraderError, match="row 2, column 'q1': '80%' is a percentage"):
        course.grade(overrides=workbook_with(course, shown_as, value))


@pytest.mark.parametrize("shown_as", ["0.00", '0.0" of 100%"'])
def test_a_fraction_of_a_mark_is_no_percentage(course, shown_as):
    course.grade(overrides=workbook_with(course, shown_as, 0.8))
    assert course.totals()["s2"] == 4.8


def test_a_percentage_in_an_opendocument_sheet_is_refused(course):
    with zipfile.ZipFile(io.BytesIO(ods([["id", "q1"], ["s2", "80 %"]]))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members["content.xml"] = members["content.xml"].replace(
        b'"string"><text:p>80', b'"percentage" office:value="0.8"><text:p>80'
    )
    with pytest.raises(GraderError, match="'80%' is a percentage"):
        course.grade(overrides=course.write("marks.ods", zipped(members)))


def test_fractions_are_listed_where_a_workbooks_formats_cannot_be_read(course, monkeypatch):
    monkeypatch.setattr("grader.tables.percentages.MEMBERS_WITH_FORMATS", ())
    graded = grade(course, xlsx([["id", "q1", "q2"], ["s2", 0.8, 3]]))
    assert "check that these are marks: 0.8 for s2 in q1." in reasons(graded)


@pytest.mark.parametrize("name", ["gradebook.csv", "gradebook.xlsx"])
def test_a_copy_of_the_gradebook_is_no_marks_sheet(course, name):
    course.grade()
    with pytest.raises(GraderError, match=r"a copy of the gradebook.*Empty the marks that you did not"):
        grade(course, (course.results / name).read_bytes())
    assert not read_csv(course.results / "overrides.csv")


def with_tabs(course, *titles, headings=("id", "q1"), cells=()):
    """Give 1 mark on each sheet, to one student after another."""
    with xlsxwriter.Workbook(course.folder / "term.xlsx") as workbook:
        for title, student in zip(titles, ("s2", "s3"), strict=True):
            sheet = workbook.add_worksheet(title)
            sheet.write_row(0, 0, headings)
            sheet.write_row(1, 0, [student, *cells, 1])
    return course.folder / "term.xlsx"


@pytest.mark.parametrize(("top", "other"), [("", "Midterm (sitting 2)"), ("sitting = 2", "Midterm")])
def test_only_the_sheet_with_the_exams_title_is_read(tmp_path, top, other):
    course = Course(tmp_path, WALL, top=top).issue()
    graded = course.grade(overrides=with_tabs(course, other, "Midterm (sitting 2)" if top else "Midterm"))
    assert course.totals() == {"0429": 5, "s2": 5, "s3": 1}
    assert f"sheet {other}: no hand marks were taken from it" in reasons(graded)


@pytest.mark.parametrize(("top", "first"), [("", "Mid-term"), ("sitting = 2", "Midterm")])
def test_among_sheets_of_other_titles_none_is_chosen(tmp_path, top, first):
    course = Course(tmp_path, WALL, top=top).issue()
    with pytest.raises(GraderError, match=f"the sheets '{first}', 'Resit' could each hold"):
        course.grade(overrides=with_tabs(course, first, "Resit"))
    assert not course.results.exists()


def test_a_sheet_for_each_section_of_the_class_is_read(tmp_path):
    roster = "student_id,name,Section\ns2,Simulated Bo,A\ns3,Simulated Cy,B\n"
    course = Course(tmp_path, WALL, roster=roster).issue()
    course.grade(overrides=with_tabs(course, "A", "Section B"))
    assert course.totals() == {"s2": 1, "s3": 1}


def test_lists_or_answers_on_several_sheets_are_read_together_and_named(course):
    told = "the sheets 'May', 'June' were all taken to be for this exam"
    lists = with_tabs(course, "May", "June", headings=LIST.split(","), cells=("q1", "T"))
    assert told in reasons(course.grade(overrides=lists))
    assert course.totals() == {"0429": 9, "s2": 7, "s3": 7}
    answers = with_tabs(course, "May", "June", headings=("id", "q1.heat_flow"))
    assert told in reasons(course.grade(answers, allow_absent=True))


@pytest.mark.parametrize("sheet", ["id,paper,q1.T\ns2,{},1\n", f"{LIST},paper\ns2,q1,T,1,{{}}\n"])
def test_marks_under_the_paper_codes_of_another_sitting_are_refused(course, sheet):
    resit = Course(course.folder / "resit", WALL, SPRINGS, top="sitting = 2").issue()
    first, second = (read_csv(each.out / "codes.csv")[1]["paper"] for each in (course, resit))
    with pytest.raises(GraderError, match=f"row 2.*the paper {first}, which was not issued in this exam"):
        grade(resit, sheet.format(first))
    assert not resit.results.exists()
    assert "no paper's code" not in reasons(grade(resit, sheet.format(second.lower())))
    assert resit.totals()["s2"] == 7
    assert "'May' is no paper's code" in reasons(grade(resit, sheet.format("May")))


def test_marks_that_are_given_as_answers_are_pointed_out_with_the_cure(course):
    assert "looks like marks" not in reasons(course.grade(course.wide()))
    sheet = course.write("sheet.csv", "id,q1.T,q1.heat_flow\ns2,2.5,1\ns3,abs,\n")
    assert "sheet.csv: it was read as students' answers" in grader.regrade(course.results, sheet).notices[0]
    grader.regrade(course.results, forget=sheet, overrides=sheet)
    assert course.totals() == {"0429": 9, "s2": 7.5, "s3": 9}
    with pytest.raises(GraderError, match="give it with --overrides"):
        grader.regrade(course.results, course.write("list.csv", f"{LIST}\ns2,q1,T,1\n"))


def test_a_heading_that_is_an_id_and_another_questions_number_is_never_read_in_silence(tmp_path):
    course = Course(tmp_path, WALL, SPRINGS, WALL)
    course.write("exam.toml", course.exam.read_text().replace('"q3"', '"q4"').replace('"q2"', '"q3"'))
    course.issue()
    for heading in ("Q3", "Q3 (4)", "Q3 marks"):
        with pytest.raises(GraderError, match="may be for q3, but the paper's question 3 is q4"):
            grade(course, f"id,{heading}\ns2,1\n")
    assert not grade(course, "id,Q1,Question 3\ns2,5,1\n").notices
    assert course.totals()["s2"] == 5 + 4 + 1
    graded = course.grade(overrides=course.write("other.csv", "id,q3,Q4\ns3,1,5\n"))
    assert course.totals()["s3"] == 5 + 1 + 5
    assert ["'q3' was taken for the exam file's q3" in notice for notice in graded.notices] == [True]


def test_the_maxima_may_stand_below_the_students(course):
    grade(course, "id,q1.T,q2\ns2,4,5\nMax,4,5\nOut of,6,20\n")
    assert course.totals()["s2"] == 2 + 2 + 1
