"""The printed answer sheet."""

import itertools
import os

import numpy as np
import pytest
import zxingcpp

import grader
from grader.scanning.simulation.copier import printed
from grader.sheets.answer_sheet.blanks import Blank, Kind
from grader.sheets.answer_sheet.layout import laid_out
from grader.workflows.store.answer_sheets import AnswerSheets
from grader.workflows.store.issued import load_issued
from tests.helpers import ENGINES, LIBRARY, Course, command, pages, read_csv, simulated_roster
from tests.scanning.hall import Hall

LETTER_HEIGHT = 279.4
A4_WIDTH = 210
EXTRA = ["cv2", "zxingcpp", "onnxruntime", "huggingface_hub", "yaml"]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("paper", ["a4", "letter"])
def test_every_box_is_printed_where_the_table_says_with_nothing_in_or_near_it(tmp_path, engine, paper):
    roster = tmp_path / "one.csv"
    roster.write_text("student_id,name\ns1,Simulated #1 & $_{} [Ada]\n")
    hall = Hall(tmp_path, "fixed-beam-udl", top=f'paper = "{paper}"', engine=engine, roster=roster)
    sheets = printed(hall.out / "answer-sheets" / "s1.pdf")
    assert sheets[0].shape[1] / 8 == pytest.approx(215.9 if paper == "letter" else 210, abs=0.2)
    for page, box in hall.boxes("s1").values():
        left, top, width, height = (round(side * 8) for side in box.grown(1.5))
        dark = sheets[page - 1][top : top + height, left : left + width] < 200
        for turned in (dark, dark[::-1], dark.T, dark.T[::-1]):
            assert turned[10:15, 14:-14].any(axis=0).all()
        dark[9:-9, 9:-9] &= np.pad(np.ones((height - 32, width - 32), bool), 7)
        assert not dark.any()
    assert all(len(zxingcpp.read_barcodes(sheet)) == 4 for sheet in sheets)
    text = " ".join(pages(hall.out / "answer-sheets" / "s1.pdf"))
    assert "Simulated #1 & $_{} [Ada]" in text
    assert "N/mm" in text and "see my correction" in text


def test_the_labels_are_those_of_the_parts(hall):
    entries = [f"q1.K[{row},{column}]" for row in (1, 2) for column in (1, 2)]
    ticks = [f"q1.{part}.correction" for part in ("K", "ks", "u", "pick", "why")]
    others = ["q1.K.factor", "q1.ks", "q1.u", "q1.pick.A", "q1.pick.B", "q1.pick.C", "q1.why"]
    assert sorted(hall.boxes("s2")) == sorted([*entries, *ticks, *others])
    assert set(hall.boxes("spare-1.2")) == {*hall.boxes("s2"), "student_id"}


def test_each_sheet_follows_its_paper_in_the_file_for_the_printer(hall):
    texts = pages(hall.out / "papers.pdf")
    kinds = ["sheet" if "see my correction" in text else "other" for text in texts]
    assert kinds == ["other", "other", "sheet", "other"] * 3
    assert ["s2" in text for text in texts] == [False] * 4 + [True] * 4 + [False] * 4
    assert "boxes of your answer sheet" in texts[0]


def test_no_boxes_of_the_library_or_of_a_huge_matrix_overlap_or_leave_the_paper(tmp_path):
    course = Course(tmp_path, *LIBRARY[::4], top="answer_sheet = true", roster=simulated_roster(1)).issue()
    huge = Blank("huge.K", "", "", Kind.NUMBER, (20, 20), ("r",) * 20, ("c",) * 20)
    blanks = AnswerSheets.of(load_issued(course.out)).own[0].blanks
    layout = laid_out((*blanks, huge), asks_for_id=True)
    assert (
        sum(box.part == "huge.K" and box.kind is Kind.NUMBER for page in layout for box in page.boxes) == 400
    )
    for page in layout:
        outlines = [outline for box in page.boxes for outline in box.outlines]
        assert all(each.x >= 10 and each.right <= A4_WIDTH - 10 for each in outlines)
        assert all(each.y >= 28 and each.bottom <= LETTER_HEIGHT - 28 for each in outlines)
        for one, other in itertools.combinations([each.grown(1.4) for each in outlines], 2):
            assert (
                one.right <= other.x or other.right <= one.x or one.bottom <= other.y or other.bottom <= one.y
            )


def test_a_pool_gives_each_student_the_boxes_of_their_own_questions_and_a_spare_that_suits(tmp_path):
    section = '[[sections]]\nquestions = ["q1", "q2"]\ndraw = 1\n'
    questions = ("composite-wall\nmarks = 10", "fixed-beam-udl\nmarks = 10")
    course = Course(tmp_path, *questions, top=f"answer_sheet = true\n{section}", roster=simulated_roster(8))
    boxes = read_csv(course.issue().out / "answer-boxes.csv")

    def asked(sheet):
        return {row["label"][:2] for row in boxes if row["student_id"] == sheet} - {"st"}

    given = {student: {label[:2] for label in key} for student, key in course.key().items()}
    assert {student: asked(student) for student in given} == given
    assert len(set(map(frozenset, given.values()))) == 2
    for row in read_csv(course.out / "spare-sheets.csv"):
        assert all(asked(spare) == given[row["student_id"]] for spare in row["spares"].split(", "))


def test_newcomers_and_withdrawals_change_no_sheet(hall):
    before = AnswerSheets.of(load_issued(hall.out))
    hall.write(
        "exam.toml", hall.exam.read_text().replace("answer_sheet", 'withdrawn = ["0429"]\nanswer_sheet')
    )
    hall.write("roster.csv", hall.roster.read_text() + simulated_roster(70).split("s9,Simulated 9\n")[1])
    hall.issue()
    after = AnswerSheets.of(load_issued(hall.out))
    assert after.own[:3] == before.own and after.spares[:2] == before.spares
    assert len(after.spares) == 4
    assert not (hall.out / "answer-sheets" / "0429.pdf").exists()


def test_printing_needs_no_extra_and_scanning_says_what_to_install(hall, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(f"import sys\nsys.modules.update(dict.fromkeys({EXTRA}))")
    without = {"env": without_extra(tmp_path)}
    run = command(
        "generate", hall.exam, "--versions", 1, "--out", tmp_path / "v", "--engine", "typst", **without
    )
    assert run.returncode == 0, run.stderr
    assert "Your id and name" in pages(tmp_path / "v" / "answer-sheets" / "A.pdf")[0]
    run = command("scan", hall.out, hall.out / "papers.pdf", "--out", hall.scans, **without)
    assert run.returncode == 1 and 'pip install ".[scan]"' in run.stderr and "Traceback" not in run.stderr
    hall.scan(hall.through_copier(hall.written("s2")), reads=False)
    assert command("grade", hall.out, hall.scans, "--engine", "typst", **without).returncode == 0


def without_extra(folder):
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])}


def test_a_preview_has_an_answer_sheet(hall):
    grader.preview(hall.exam, hall.folder / "preview", engine="typst")
    assert "q1.ks" in pages(hall.folder / "preview" / "answer-sheet.pdf")[0]
