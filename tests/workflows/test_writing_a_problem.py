"""Starting a problem, previewing it while it is edited, and finding one in the library."""

import signal
import subprocess
import sys
import tomllib

import pytest

import grader
from grader import GraderError
from grader.analyses import ANALYSES
from grader.specs.library import TOPICS, library_paths, why_none_fits
from grader.specs.problem import load_problem
from grader.workflows.issue import watching
from tests.helpers import exam_text, pages, problem_file


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_starter_is_a_library_problem_with_comments(tmp_path, analysis):
    """Every library problem is checked elsewhere, so every starter passes `check --strict`."""
    text = grader.new(tmp_path / "mine.toml", analysis=analysis).read_text("utf-8")
    table = tomllib.loads(text)
    assert load_problem(str(tmp_path / "mine.toml"), []).file.analysis == analysis
    assert table in [tomllib.loads(path.read_text("utf-8")) for path in library_paths().values()]
    assert text.count("\n# ") > 2
    assert table.get("model", {}).get("solve") != "modes"


def test_a_starter_lists_its_keys_and_steps_and_replaces_nothing(tmp_path):
    path = grader.new(tmp_path / "course", analysis="beam")
    text = " ".join(path.read_text("utf-8").replace("#", "").split())
    assert "w (distributed load)" in text and '"roller"' in text and "reactions support reactions" in text
    with pytest.raises(GraderError, match="would be overwritten"):
        grader.new(path, analysis="truss")
    with pytest.raises(GraderError, match="Did you mean 'beam'"):
        grader.new(tmp_path / "other.toml", analysis="beams")


def test_a_problem_is_previewed_with_its_textbook_values(tmp_path):
    made = grader.preview(grader.new(tmp_path, analysis="truss"), tmp_path / "out", engine="typst")
    assert "q1.K_5_6" in "".join(pages(made.paper))
    assert "45360" in "".join(pages(made.solution))
    assert "K_5_6" in made.form.read_text("utf-8")


def test_an_edit_to_a_problem_of_the_exam_is_noticed(tmp_path, monkeypatch):
    problem = grader.new(tmp_path / "mine.toml", analysis="steps")
    (tmp_path / "exam.toml").write_text(exam_text("mine.toml"))
    waits = []

    def wait(_):
        waits.append(None)
        if len(waits) == 3:
            problem.write_text("broken = [")

    monkeypatch.setattr(watching.time, "sleep", wait)
    edits = watching.edits(tmp_path / "exam.toml")
    next(edits)
    next(edits)
    assert len(waits) == 3


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_watching_outlasts_an_error_and_ends_quietly(tmp_path):
    path = grader.new(tmp_path, analysis="questions")
    text = path.read_text("utf-8")
    path.write_text(text + "broken = [", "utf-8")
    arguments = ["preview", path, "--watch", "--engine", "typst", "--out", tmp_path / "out"]
    with subprocess.Popen(
        [sys.executable, "-m", "grader", *arguments],
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background would otherwise pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        try:
            assert "not valid TOML" in run.stderr.readline()
            assert "Watching" in run.stderr.readline()
            (tmp_path / "saved").write_text(text, "utf-8")
            (tmp_path / "saved").replace(path)
            assert "Look at" in run.stderr.readline()
            assert "Watching" in run.stderr.readline()
            run.send_signal(signal.SIGINT)
            assert (run.stderr.read(), run.wait()) == ("", 0)
        finally:
            run.kill()


@pytest.mark.parametrize(
    ("words", "among", "not_among"),
    [
        (["Trusses"], {"bracket-truss", "quiz-truss"}, "portal-frame"),
        (["vibration"], {"spring-mass", "beam-modes", "truss-mass"}, "continuous-beam"),
        (["bars", "US"], {"spring-assembly", "bar-between-walls"}, "bar-with-gap"),
        (["heat"], {"pin-fin", "plate-heat"}, "bar-between-walls"),
        (["alumin"], {"bar-between-walls"}, "spring-assembly"),
    ],
)
def test_the_library_is_filtered(words, among, not_among):
    names = {entry.name for entry in grader.library(*words)}
    assert among <= names and not_among not in names


def test_every_topic_has_problems():
    assert all(map(grader.library, TOPICS))
    assert grader.library("zeppelin") == []


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        (["cantilevr"], "Did you mean 'cantilever'?"),
        (["beams", "zeppelin"], "fits 'zeppelin'. Try one of the topics"),
        (["trusses", "heat"], "though 'trusses' fits"),
    ],
)
def test_a_search_that_finds_nothing_says_why(words, hint):
    assert not grader.library(*words) and hint in why_none_fits(*words)


SPAN = {"nodes": [0, 20], "EI": 40000, "supports": [{"node": 1, "type": "fixed"}]}
SPAN["loads"] = [{"node": 2, "force": -10}]


@pytest.mark.parametrize(
    ("right", "slip", "hint"),
    [
        ('"K"', '"K23"', r"write 'K\[2, 3\]'"),
        ("-10", "-10,000", "cannot have a comma"),
        ("40000", '"40000 kip*ft"', r"it is a moment, and this must be in a unit such as kip\*ft\^2"),
    ],
)
def test_a_common_slip_gets_its_cure(tmp_path, right, slip, hint):
    path = problem_file(tmp_path, "beam", SPAN, units="kip, ft")
    path.write_text(path.read_text("utf-8").replace(right, slip), "utf-8")
    with pytest.raises(GraderError, match=hint):
        grader.solve(path)


@pytest.mark.parametrize(
    ("statement", "is_a_slip"),
    [("It is { b } long.", True), (r"It is {{ b }}, or $\frac{b}{2} {b}$.", False)],
)
def test_a_parameter_in_single_braces_is_pointed_out(tmp_path, statement, is_a_slip):
    more = {"units": "kip, ft", "parameters": {"b": "20 ft"}, "statement": statement}
    notices = []
    load_problem(str(problem_file(tmp_path, "beam", SPAN | {"nodes": [0, "b"]}, **more)), notices)
    assert any("write {{ b }}" in notice for notice in notices) == is_a_slip
