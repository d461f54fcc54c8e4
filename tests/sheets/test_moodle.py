"""The Moodle bank, read as Moodle's importer is documented to read it."""

import base64
import html
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from PIL import Image

import grader
from tests.helpers import IN_SYMBOLS, LIBRARY, Course, problem_file

GAP = re.compile(r"\{(\d+):(NUMERICAL|MULTICHOICE_V|MULTIRESPONSE):(.+?)(?<!\\)\}")


def bank(tmp_path, *problems, variants=2):
    exported = grader.export_moodle(
        Course(tmp_path, *problems).exam, tmp_path / "bank.xml", variants=variants
    )
    return exported, ElementTree.parse(tmp_path / "bank.xml").getroot()


def test_a_category_for_each_problem_and_a_question_for_each_variant(tmp_path):
    problems = [name for name in LIBRARY if not name.startswith("derive") and name not in IN_SYMBOLS]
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


class Page(HTMLParser):
    """What a browser makes of HTML: its tags with their attributes, and its text."""

    def __init__(self, source):
        super().__init__()
        self.tags = []
        self.text = ""
        self.feed(source)
        self.close()

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data.replace("\u200b", "")


def shown_options(body):
    """Part a gap's options and decode each as Moodle does. Return each one's credit and page."""
    options = []
    for option in re.split(r"(?<![\\&])(?<!&amp;)~", body):
        credit, source = re.fullmatch(r"(=|%-?\d+%)(.*)", option).groups()
        assert not re.search(r"(?<!\\)#", source), "Moodle would take the rest for feedback"
        options.append((credit, Page(html.unescape(source).replace(r"\}", "}").replace(r"\#", "#"))))
    return options


def test_a_choice_shows_as_it_was_written(tmp_path):
    shown = {
        "$a<b$ and $b>c$": r"\(a<b\) and \(b>c\)",
        "<b>x</b> &lt; y": "<b>x</b> &lt; y",
        "~5 #1 {a} R&": "~5 #1 {a} R&",
        r"$\{a~b\}\_c \text{5\% a\_b}$": r"\(\{a~b\}\_c \text{5% a_b}\)",
        "C:\\\\": "C:\\",
    }
    choices = [{"text": text, "correct": place < 3} for place, text in enumerate(shown)]
    part = {"id": "a", "prompt": "Which?", "choices": choices, "explanation": "So."}
    problem_file(tmp_path, "questions", {}, [part])
    question = bank(tmp_path, "problem.toml", variants=1)[1][1]
    ((_, kind, body),) = GAP.findall(question.findtext("questiontext/text"))
    options = shown_options(body)
    assert kind == "MULTIRESPONSE"
    assert [page.tags for _, page in options] == [[]] * len(shown)
    credits = dict(zip(shown.values(), ["=", "=", "=", "%-50%", "%-50%"], strict=True))
    assert {page.text: credit for credit, page in options} == credits


def test_a_statement_and_a_description_stay_text(tmp_path):
    description = "A 2\" bar, 'fixed' <here> & {1:SA:=x}"
    statement = "See {1:NM:=2}, { #1}, @@PLUGINFILE@@/a and \\\\(x\\\\), in any order."
    Image.new("RGB", (30, 10), "white").save(tmp_path / "bar.png")
    steps = [{"name": "twice", "title": "double", "formula": "2*L"}]
    part = {"step": "twice", "prompt": "Add them, in any order."}
    more = {"statement": statement, "picture": "bar.png", "picture_text": description + "\x01"}
    problem_file(tmp_path, "steps", {}, [part], parameters={"L": "2 m"}, steps=steps, **more)
    field = bank(tmp_path, "problem.toml", variants=1)[1][1].find("questiontext")
    source = field.findtext("text")
    page = Page(source)
    (image,) = (attributes for tag, attributes in page.tags if tag == "img")
    assert image["alt"].replace("\u200b", "").strip() == description
    assert (
        ElementTree.fromstring(base64.b64decode(field.findtext("file"))).get("aria-label").strip()
        == description
    )
    assert len(re.findall(r"\{\d*:", source)) == source.count("@@PLUGINFILE@@") == 1
    assert r"\(x" not in source
    assert statement.replace("\\\\", "\\") in page.text
    assert "Add them, in any order." in page.text


def test_a_tiny_answer_and_its_tolerance_are_rescaled_together(tmp_path):
    steps = [{"name": "area", "title": "area", "formula": "d^2"}]
    part = {"step": "area", "tolerance": "1%"}
    problem_file(tmp_path, "steps", {}, [part], parameters={"d": "2e-5 m"}, steps=steps, units="N, m")
    source = bank(tmp_path, "problem.toml", variants=1)[1][1].findtext("questiontext/text")
    assert GAP.findall(source)[0][2] == "=4:0.04"
    assert r"multiples of \(10^{-10}\)" in source


def test_every_entry_of_a_tiny_vector_keeps_its_relative_tolerance(tmp_path):
    steps = [{"name": "areas", "title": "areas", "formula": "[d^2, 2*d^2]"}]
    part = {"step": "areas", "tolerance": "2%"}
    problem_file(tmp_path, "steps", {}, [part], parameters={"d": "2e-8 m"}, steps=steps, units="N, m")
    source = bank(tmp_path, "problem.toml", variants=1)[1][1].findtext("questiontext/text")
    assert [body for _, _, body in GAP.findall(source)] == ["=4:0.08", "=8:0.16"]
    assert r"multiples of \(10^{-16}\)" in source


@pytest.mark.parametrize(("right", "wrong"), [(1, 3), (2, 1), (2, 3), (3, 2)])
def test_a_wrong_tick_earns_nothing_and_ticking_all_earns_nothing(tmp_path, right, wrong):
    texts = [f"right {number}" for number in range(right)] + [f"wrong {number}" for number in range(wrong)]
    choices = [{"text": text, "correct": text.startswith("right")} for text in texts]
    part = {"id": "a", "prompt": "Which?", "choices": choices, "explanation": "So."}
    problem_file(tmp_path, "questions", {}, [part])
    question = bank(tmp_path, "problem.toml", variants=1)[1][1]
    ((_, kind, body),) = GAP.findall(question.findtext("questiontext/text"))
    credits = {page.text: credit for credit, page in shown_options(body)}
    assert [credits[text] for text in texts[:right]] == ["="] * right
    percentages = [int(credits[text].strip("%")) for text in texts[right:]]
    if right == 1:
        assert (kind, percentages) == ("MULTICHOICE_V", [0] * wrong)
    else:
        # Moodle shares 100% among the right options, and adds the credits of all that are ticked.
        assert kind == "MULTIRESPONSE"
        assert max(percentages) < 0
        assert 100 + sum(percentages) <= 0


def test_categories_name_no_context_so_they_go_to_the_chosen_bank(tmp_path):
    category = bank(tmp_path, "spring-mass", variants=1)[1][0].findtext("category/text")
    assert category.startswith("top/Midterm/q1 ")
