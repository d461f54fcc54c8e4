"""The Moodle bank, read as Moodle's importer is documented to read it."""

import base64
import re
from xml.etree import ElementTree

import pytest

import grader
from tests.helpers import LIBRARY, Course

GAP = re.compile(r"\{(\d+):(NUMERICAL|MULTICHOICE_V|MULTIRESPONSE):(.+?)(?<!\\)\}")


def bank(tmp_path, *problems, variants=2):
    exported = grader.export_moodle(
        Course(tmp_path, *problems).exam, tmp_path / "bank.xml", variants=variants
    )
    return exported, ElementTree.parse(tmp_path / "bank.xml").getroot()


def test_a_category_for_each_problem_and_a_question_for_each_variant(tmp_path):
    problems = [name for name in LIBRARY if not name.startswith("derive")]
    exported, quiz = bank(tmp_path, *problems, "derive-linear-bar")
    assert [each.get("type") for each in quiz] == ["category", "cloze", "cloze"] * len(problems)
    assert "left out" in exported.notices[0]
    assert "no follow-through" in exported.notices[-1]
    for question in quiz.findall("*[@type='cloze']"):
        gaps = GAP.findall(question.findtext("questiontext/text"))
        assert gaps
        for weight, kind, body in gaps:
            assert int(weight) > 0
            assert (
                re.fullmatch(r"=-?[\d.]+(e-?\d+)?:[\d.]+(e-?\d+)?", body)
                if kind == "NUMERICAL"
                else "~" in body and "=" in body
            )
        for field in (question.find("questiontext"), question.find("generalfeedback")):
            assert re.findall(r"@@PLUGINFILE@@/([\w.]+)", field.findtext("text")) == [
                file.get("name") for file in field.findall("file")
            ]
            assert all(
                ElementTree.fromstring(base64.b64decode(file.text)).tag.endswith("svg")
                for file in field.findall("file")
            )


def test_tolerances_and_weights_agree_with_ours(tmp_path):
    fixed = (
        "composite-wall\nparts = ['T', 'heat_flow']\nfixed = {L1=0.6, k1=1.2, L2=0.06, k2=0.3, "
        "T_in=1000, "
        "T_inf=30, h=35}"
    )
    gaps = GAP.findall(bank(tmp_path, fixed, variants=1)[1][1].findtext("questiontext/text"))
    assert [int(weight) for weight, _, _ in gaps] == [3, 3, 4]
    # 1% of T2's 304.314 above the air; for T3, three figures in kelvin, with 273 for 273.15.
    margins = (3.04314, 0.65, 13.3137)
    for name, (_, _, body), margin in zip(("T2", "T3", "heat_flow"), gaps, margins, strict=True):
        value, tolerance = map(float, body[1:].split(":"))
        assert tolerance == pytest.approx(margin)
        for share, verdict in ((0.999, "correct"), (1.001, "wrong")):
            assert (
                grader.mark("composite-wall", {name: str(value + share * tolerance)})[name].verdict == verdict
            )


def test_every_variant_has_the_same_small_mark_and_no_wide_table(tmp_path):
    clozes = [each for each in bank(tmp_path, "spring-truss", variants=8)[1] if each.get("type") == "cloze"]
    texts = [each.findtext("questiontext/text") for each in clozes]
    (total,) = {sum(int(weight) for weight, _, _ in GAP.findall(text)) for text in texts}
    assert total <= 200
    assert max(row.count("<td") for text in texts for row in text.split("<tr>")) <= 4
