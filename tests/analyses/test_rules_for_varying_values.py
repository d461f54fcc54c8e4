"""What a paper says of values that vary, which answers it accepts, and how its solution reads."""

import numpy as np
import pytest

import grader
from tests.calculator import redo
from tests.helpers import ENGINES, assert_close, assert_printable, matlab, pages, problem_file, solved
from tests.sheets.test_working import sheets

INTEGRATED = {"varying": "integrated"}
BAR = {"nodes": [0, 1], "E": 1, "A": 1, "q": "x^2", "supports": [{"node": 1}]}
PIPE = {
    "nodes": ["0.02 m", "0.06 m"],
    "k": "20 W/(m*K)",
    "A": "2*pi*x * 1 m",
    "generation": "1e6 W/m^3",
    "boundaries": [{"node": 2, "h": "500 W/(m^2*K)", "T_inf": "30 degC"}],
}
# The consistent shares of the heat that is generated, and the conductances of the wall and its face.
GENERATED = 1e6 * 2 * np.pi * 0.04 / 6 * np.array([2 * 0.02 + 0.06, 0.02 + 2 * 0.06])
WALL = 20 * 2 * np.pi
FACE = 500 * 2 * np.pi * 0.06
MODELS = {
    "bar": BAR | {"E": "exp(x)", "A": [2, 1], "alpha": 0.1, "dT": "x"},
    "shaft": {"nodes": [0, 1, 2], "G": 5, "d": [2, 1], "m": "x^2", "supports": [{"node": 1}]},
    "heat": {"nodes": [1, 2, 3], "k": "x", "A": "x", "h": 2, "perimeter": "x", "T_inf": "x"}
    | {"boundaries": [{"node": 1, "temperature": 9}, {"node": 3, "h": 2, "T_inf": 1}]},
    "beam": {"nodes": [0, 1, 2], "E": 9, "I": [3, 1], "c": [0.2, 0.1], "w": "-sin(x)"}
    | {"supports": [{"node": 1, "type": "clamped"}, {"node": 3, "type": "pin"}]},
}


def verdicts(path, answers):
    return [mark.verdict for mark in grader.mark(path, answers).values()]


def test_a_file_without_the_key_keeps_its_answer_and_accepts_the_integrated_one(tmp_path):
    path = problem_file(tmp_path, "bar", BAR, ["F", "u2"], units="none")
    assert_close(solved(path)["u2"], 1 / 3)
    assert verdicts(path, {"F": "[1/6 1/3]", "u2": "1/3"}) == ["correct", "correct"]
    assert verdicts(path, {"F": "[1/12 1/4]", "u2": "1/4"}) == ["correct", "correct"]
    assert "correct" not in verdicts(path, {"F": "[1/6 1/6]", "u2": "0.3"})


def test_sampling_is_a_named_mistake_where_the_key_integrates(tmp_path):
    path = problem_file(tmp_path, "bar", BAR | INTEGRATED, ["F", "u2"], units="none")
    load, moved = grader.mark(path, {"F": "[1/6 1/3]", "u2": "1/3"}).values()
    assert load.marks == 0 and "must be integrated" in load.feedback
    assert moved.marks > 0


@pytest.mark.parametrize("rule", [{}, INTEGRATED])
@pytest.mark.parametrize("air", [30, 303.15])
def test_an_integrated_pipe_is_right_on_either_temperature_scale(tmp_path, rule, air):
    path = problem_file(tmp_path, "heat", PIPE | rule, ["K", "F", "T"])
    K = np.array([[WALL, -WALL], [-WALL, WALL + FACE]])
    F = GENERATED + np.array([0, FACE * air])
    T = matlab(np.linalg.solve(K, F), "degC" if air == 30 else "K")
    assert verdicts(path, {"K": matlab(K), "F": matlab(F), "T": T}) == ["correct"] * 3


def test_a_slip_carries_through_integrated_work(tmp_path):
    model = BAR | {"nodes": [0, 2], "A": "1 + x^2", "q": "x^3"}
    path = problem_file(tmp_path, "bar", model, ["K", "u2"], units="none")
    stiffness = 1.37 * 7 / 6
    answers = {"K": matlab(stiffness * np.array([[1, -1], [-1, 1]])), "u2": str(3.2 / stiffness)}
    first, second = grader.mark(path, answers).values()
    assert first.marks < second.marks == 1


def test_a_mistake_is_diagnosed_in_integrated_work(tmp_path):
    path = problem_file(tmp_path, "heat", PIPE | INTEGRATED, ["F"])
    assert grader.mark(path, {"F": matlab([0, FACE * 30])})["F"].diagnosis == "no-heat-generation"


@pytest.mark.parametrize("analysis", MODELS)
def test_every_integrated_answer_is_accepted_by_the_file_that_samples(tmp_path, analysis):
    integrated = solved(problem_file(tmp_path, analysis, MODELS[analysis] | INTEGRATED, units="none"))
    path = problem_file(tmp_path, analysis, MODELS[analysis], list(integrated), units="none")
    assert set(verdicts(path, {name: matlab(value) for name, value in integrated.items()})) == {"correct"}


@pytest.mark.parametrize(
    ("change", "is_advised"),
    [({}, True), ({"q": "x"}, False), (INTEGRATED, False), ({"varying": "sampled"}, False)],
)
def test_check_says_when_the_rule_matters(tmp_path, change, is_advised):
    report = grader.check(problem_file(tmp_path, "bar", BAR | change, ["u2"], units="none"))
    assert ('varying = "integrated"' in str(report)) == is_advised


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("analysis", MODELS)
def test_the_paper_states_the_rule(tmp_path, analysis, engine):
    for rule, words in (({}, "at the middle of each element"), (INTEGRATED, "against its shape functions")):
        path = problem_file(tmp_path, analysis, MODELS[analysis] | rule, units="none")
        grader.solve(path, pdf=tmp_path / "solution.pdf", engine=engine)
        assert words in " ".join(" ".join(pages(tmp_path / "solution.pdf")).split())
        assert_printable(tmp_path / "solution.pdf")


@pytest.mark.parametrize("mass", [{}, {"mass": "consistent"}, {"mass": "lumped"}])
@pytest.mark.parametrize("analysis", MODELS)
def test_a_reader_can_redo_every_line(tmp_path, analysis, mass):
    heavy = mass | {"rho": "1 + x", "A": "exp(-x)"} if mass and analysis in ("bar", "beam") else {}
    (blocks,) = sheets(problem_file(tmp_path, analysis, MODELS[analysis] | INTEGRATED | heavy, units="none"))
    assert redo(blocks) >= 8


def test_the_load_alone_may_be_integrated(tmp_path):
    path = problem_file(tmp_path, "bar", BAR | {"E": "1 + 4*x^2"}, ["K", "F", "u2"], units="none")
    assert verdicts(path, {"K": "[2 -2; -2 2]", "F": "[1/12 1/4]", "u2": "1/8"}) == ["correct"] * 3


def test_integrated_modes_are_accepted(tmp_path):
    model = {
        "nodes": [0, 1, 2],
        "E": 1,
        "A": "1 + x^3",
        "rho": 1,
        "solve": "modes",
        "supports": [{"node": 1}],
    }
    integrated = solved(problem_file(tmp_path, "bar", model | INTEGRATED, units="none"))
    parts = ["M", "omega", "mode1", "mode2"]
    path = problem_file(tmp_path, "bar", model, parts, units="none")
    assert verdicts(path, {name: matlab(integrated[name]) for name in parts}) == ["correct"] * 4
