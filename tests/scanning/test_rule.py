"""Which boxes go to a person, and what marks there are meanwhile."""

import base64
import io
import json

import cv2
import numpy as np
import pikepdf
import pytest
from PIL import Image

import grader
from grader import GraderError
from grader.scanning.simulation.copier import write_in
from grader.scanning.simulation.pen import Pen
from grader.sheets.embedding import read_embedded
from tests.helpers import ENGINES, pages, reasons, snapshot, write_csv
from tests.scanning.hall import FULL, Hall, model_folder


def test_right_and_clean_work_needs_nobody(hall):
    graded = hall.sit(hall.written("s2"))
    assert hall.totals()["s2"] == FULL
    assert [(item.kind, item.part) for item in graded.review] == [("manual", "why")]
    assert not hall.waiting() and not hall.waiting("empty")
    accepted = {item["label"]: item["text"] for item in hall.waiting("accepted", "accepted.html")}
    assert accepted["q1.K[1,2]"] == "-150" and "q1.why" not in accepted


def test_no_mark_is_lost_until_a_person_has_seen_the_box(hall):
    graded = hall.sit(hall.written("s2", {"q1.K[2,1]": "150", "q1.u": ""}))
    assert hall.labels() == ["q1.K[2,1]"]
    assert hall.labels("empty") == ["q1.K.factor", "q1.u"]
    assert [item.part for item in graded.review if item.kind == "unreadable"] == ["K", "u"]
    assert hall.verdicts("s2")["q1.K"] == hall.verdicts("s2")["q1.u"] == "unreadable"
    assert "not final" in graded.notices[0]
    graded = hall.confirm({})
    assert hall.verdicts("s2")["q1.K"] == "partial" and hall.verdicts("s2")["q1.u"] == "blank"
    assert [item.kind for item in graded.review] == ["manual"]


def test_a_correction_changes_follow_through_and_so_the_queue(hall):
    # 4500/90 is 50, so the extension follows from the stiffness as it is read.
    hall.sit(hall.written("s2", {"q1.ks": "90", "q1.u": "50"}))
    assert hall.labels() == ["q1.ks"]
    assert hall.verdicts("s2")["q1.u"] == "carried"
    hall.confirm({"q1.ks": "70"})
    assert hall.labels() == ["q1.u"]
    assert hall.verdicts("s2")["q1.u"] == "unreadable"


def test_a_confirmed_answer_loses_nothing_while_one_that_it_may_follow_from_is_open(hall):
    hall.sit(hall.written("s2", {"q1.ks": "70", "q1.u": "50"}))
    stiffness, extension = hall.waiting()
    hall.decide([(extension, "50")])
    assert hall.verdicts("s2")["q1.u"] == "unreadable"
    hall.decide([(stiffness, "90")])
    assert hall.verdicts("s2")["q1.u"] == "carried"


def test_a_common_factor_and_half_of_a_symmetric_matrix(hall):
    entries = {"q1.K[1,1]": "4.5", "q1.K[1,2]": "-1.5", "q1.K[2,1]": "", "q1.K[2,2]": "1.5"}
    hall.sit(
        hall.written("s2", entries | {"q1.K.factor": "10^2"}),
        hall.written("s3", entries | {"q1.K.factor": "x10^3"}),
    )
    assert hall.verdicts("s2")["q1.K"] == "correct"
    assert {item["student"] for item in hall.waiting()} == {2}
    assert "q1.K.factor" in hall.labels()


def test_a_ticked_correction_sends_a_right_answer_to_a_person(hall):
    hall.sit(hall.written("s2", {"q1.u.correction": "x"}))
    assert hall.labels() == ["q1.u"] and hall.waiting()[0]["surroundings"]
    hall.confirm({"q1.u": "54"})
    assert hall.verdicts("s2")["q1.u"] == "wrong"


def test_ink_that_is_not_clean_earns_nothing_by_itself(hall):
    pen = Pen(np.random.default_rng(1), unsteadiness=0)
    faint_minus = pen.write("-450")
    faint_minus[:, :24] = np.maximum(faint_minus[:, :24], 175)
    changes = {"q1.K[1,1]": faint_minus, "q1.ks": pen.cross_out(pen.write("100")), "q1.K[2,2]": "1.50"}
    (page,) = hall.written("s2", changes)
    _, box = hall.boxes("s2")["q1.u"]
    page[round(8 * box.y) + 40 : round(8 * box.y) + 43, round(8 * box.x) - 30 : round(8 * box.x) - 3] = 0
    hall.sit([page])
    assert hall.labels() == ["q1.K[1,1]", "q1.K[2,2]", "q1.ks", "q1.u"]


@pytest.mark.parametrize("engine", ENGINES)
def test_writing_outside_the_boxes_sends_its_part_to_a_person_and_printed_words_do_not(tmp_path, engine):
    hall = Hall(tmp_path, "fixed-beam-udl", engine=engine)
    sheet = hall.written("s2")
    pen = Pen(hall.random)
    boxes = {label: box for label, (_, box) in hall.boxes("s2").items()}
    write_in(
        sheet[0], boxes["q1.u"]._replace(x=boxes["q1.u"].right + 1, width=18), pen.write("x10^3"), hall.random
    )
    write_in(sheet[0], boxes["q1.ks"]._replace(x=5, width=6.5), pen.write("-"), hall.random)
    cv2.circle(sheet[0], (70, 640), 24, 0, -1)
    sheet[0][:, 900:903] = 40
    hall.sit(sheet)
    cautioned = [item["label"] for item in hall.waiting() if item["caution"]]
    assert cautioned == ["q1.ks", "q1.u"]


def test_faint_writing_is_not_taken_for_an_empty_box(hall):
    pen = Pen(hall.random)
    other = "A" if hall.key()["s2"]["q1.pick"] != "A" else "B"
    faint = {
        "q1.K[2,1]": np.maximum(pen.write("55"), 222),
        f"q1.pick.{other}": np.maximum(pen.write("x"), 200),
    }
    hall.sit(hall.written("s2", faint))
    assert hall.labels() == ["q1.K[2,1]", "q1.pick"]


def test_a_wrong_or_scribbled_choice_goes_to_a_person(hall):
    right = {student: hall.key()[student]["q1.pick"] for student in ("s2", "s3")}
    other = "A" if right["s2"] != "A" else "B"
    scribble = np.zeros((40, 40), np.uint8)
    hall.sit(
        hall.written("s2", {f"q1.pick.{other}": "x"}),
        hall.written("s3", {f"q1.pick.{right['s3']}": scribble}),
    )
    assert [item["text"] for item in hall.waiting()] == [", ".join(sorted([other, right["s2"]])), right["s3"]]


def test_without_a_model_every_box_with_ink_waits_and_a_later_run_reads_them(hall):
    scan = hall.through_copier(hall.written("s2"))
    hall.scan(scan, reads=False)
    hall.grade(hall.scans)
    assert hall.totals()["s2"] == 0
    assert len(hall.labels()) == 7 and [item["text"] for item in hall.waiting()[:6]] == [""] * 6
    hall.scan(scan)
    hall.grade(hall.scans)
    assert hall.totals()["s2"] == FULL and len(hall.statuses()) == 3


def test_readings_do_not_change_when_the_key_does(hall):
    scan = hall.through_copier(hall.written("s2", {"q1.ks": "160", "q1.u": "4.5"}))
    hall.scan(scan)
    hall.grade(hall.scans)
    assert hall.labels() == ["q1.ks", "q1.u"]
    record = json.loads((hall.out / "issued.json").read_text())
    record["questions"]["q1"]["values"] |= {"k1": [320] * 3, "k2": [320] * 3, "P": [720] * 3}
    (hall.out / "issued.json").write_text(json.dumps(record))
    grader.scan(hall.out, scan, hall.folder / "again", model=model_folder())
    assert snapshot(hall.folder / "again") == snapshot(hall.scans)
    hall.grade(hall.scans)
    assert {"q1.ks", "q1.u"}.isdisjoint(hall.labels()) and "q1.K[1,1]" in hall.labels()


def test_the_confirming_page_holds_no_key(hall):
    hall.sit(hall.written("s2", {"q1.K[1,1]": "777"}))
    data = (hall.results / "confirm.html").read_text("utf-8").partition('class="desk">')[2]
    texts = [item["text"] for item in hall.waiting()]
    assert texts == ["777"] and '"450' not in data and "expected" not in data


def test_decisions_merge_in_any_order_and_a_disagreement_waits(hall):
    hall.sit(hall.written("s2", {"q1.u": "46"}))
    (box,) = hall.waiting()
    files = [hall.decided([(box, "45")], "one"), hall.decided([(box, "46")], "two")]
    grader.regrade(hall.results, overrides=files)
    (box,) = hall.waiting()
    assert box["note"] == "people disagree: 45 or 46" and hall.verdicts("s2")["q1.u"] == "unreadable"
    settled = hall.decided([(box, "45")], "three")
    files.append(hall.decided([(box, "45.0")], "five"))
    grader.regrade(hall.results, overrides=[settled, *files[::-1]])
    assert hall.totals()["s2"] == FULL
    stale = hall.decided([(box | {"round": 0}, "99")], "four")
    assert "older page" in reasons(grader.regrade(hall.results, overrides=stale))
    for file in (*files, settled):
        file.unlink()
    hall.grade(hall.scans)
    assert hall.totals()["s2"] == FULL


def test_decisions_may_come_in_a_folder_or_as_a_submission_but_not_from_another_exam(hall):
    hall.sit(hall.written("s2", {"q1.u": "46"}))
    file = hall.decided([(hall.waiting()[0], "45")])
    foreign = hall.write("foreign.csv", file.read_text().replace("[e", "[e0"))
    with pytest.raises(GraderError, match=r"foreign\.csv, row 2: it was saved for another exam"):
        hall.grade(hall.scans, overrides=foreign)
    (hall.folder / "saved").mkdir()
    file.rename(hall.folder / "saved" / "a.csv")
    hall.write("saved/marks.csv", "student_id,question,part,marks\ns2,q1,why,1\n")
    hall.grade(hall.scans, overrides=hall.folder / "saved")
    assert hall.totals()["s2"] == FULL + 1
    graded = grader.grade(
        hall.out, [hall.scans, hall.folder / "saved" / "a.csv"], hall.folder / "new", pdf=False
    )
    assert graded.gradebook["total"][1] == FULL


def test_typed_answers_and_hand_marks_take_a_part_out_of_the_queue(hall):
    hall.sit(hall.written("s2", {"q1.u": "46", "q1.K[1,1]": "3"}))
    typed = write_csv(hall.folder / "typed.csv", [["student_id", "q1.u"], ["s2", "45.0"], ["s3", "45"]])
    marks = hall.write("marks.csv", "student_id,question,part,marks\ns2,q1,K,2\n")
    graded = grader.regrade(hall.results, typed, overrides=marks)
    assert not hall.waiting() and not hall.waiting("empty")
    assert hall.totals() == {"0429": None, "s2": FULL - 2, "s3": 1}
    assert "Passed over" in reasons(graded)


def test_a_formula_is_typed_by_a_person_and_then_marked(tmp_path):
    hall = Hall(tmp_path, 'derive-linear-bar\nparts = ["B"]')
    hall.sit(hall.written("s2", {"q2.B": "-1/2 1/2"}))
    assert hall.labels() == ["q2.B"]
    hall.confirm({"q2.B": hall.key()["s2"]["q2.B"]})
    assert hall.verdicts("s2")["q2.B"] == "correct"


@pytest.mark.parametrize("engine", ENGINES)
def test_feedback_shows_each_student_their_own_crops(hall, engine):
    hall.scan(hall.through_copier(hall.written("s2")))
    hall.grade(hall.scans, pdf=True, engine=engine)
    feedback = hall.results / "feedback" / "s2.pdf"
    assert "If one was misread" in pages(feedback)[0]
    with pikepdf.open(feedback) as document:
        pictures = [
            each for each in document.objects if isinstance(each, pikepdf.Stream) and "/Width" in each
        ]
    assert len(pictures) == 5


def test_the_demonstration_takes_the_whole_route(tmp_path, monkeypatch):
    monkeypatch.setattr("grader.workflows.demo._STUDENTS_WITH_PENS", 3)
    graded = grader.demo(tmp_path, scan=True, model=model_folder(), pdf=False, engine="typst")
    assert {item.student_id for item in graded.review if item.kind == "unreadable"} <= {"S002", "S003"}
    assert graded.gradebook["total"][0] > 30 and "not final" in reasons(graded)


def test_a_spare_has_the_same_pictures_and_cautions_as_a_students_own_sheet(hall):
    (page,) = hall.written("spare-1.1", paper="s2")
    _, box = hall.boxes("spare-1.1")["q1.u"]
    write_in(page, box._replace(x=box.right + 12, width=18), Pen(hall.random).write("x10^3"), hall.random)
    hall.sit([page])
    hall.decide([(hall.waiting("pages")[0], "s2")])
    assert [(item["label"], item["surroundings"]) for item in hall.waiting()] == [("q1.u", "q1.u.jpg")]
    (jpeg,) = read_embedded(hall.results / "report.html", "details")[-1]["pictures"]["0"]
    assert Image.open(io.BytesIO(base64.b64decode(jpeg))).height > 45 * 5


def test_a_hand_mark_does_not_pass_to_another_page(hall):
    hall.sit(hall.written("s2"), hall.written("spare-1.1", paper="s2"))
    (spare,) = hall.waiting("pages")
    marks = hall.write("marks.csv", "student_id,question,part,marks\ns2,q1,why,1\n")
    grader.regrade(hall.results, overrides=marks)
    (own,) = hall.waiting("pages", "accepted.html")
    graded = hall.decide([(own, "-"), (spare, "s2")])
    assert hall.totals()["s2"] == FULL and "was for another answer" in reasons(graded)


@pytest.mark.parametrize("stroke", [(-20, 19, 60, 22), (4, 14, 36, 13), (20, -4, 21, 44)])
def test_a_cross_that_is_struck_out_goes_to_a_person(hall, stroke):
    (page,) = hall.written("s2")
    _, box = hall.boxes("s2")[f"q1.pick.{hall.key()['s2']['q1.pick']}"]
    ends = np.reshape(stroke, (2, 2)) + np.rint([8 * box.x, 8 * box.y]).astype(int)
    cv2.line(page, *ends.tolist(), 0, 3)
    hall.sit([page])
    assert hall.labels() == ["q1.pick"]
