"""The findings of `check` name a change, and making that change mends the problem."""

import re

import numpy as np
import pytest

import grader
from grader.graph.steps import multiple
from grader.marking.cures import looser_tolerance
from grader.marking.faults import Fault
from grader.sheets.html import HtmlWriter
from grader.sheets.questions import ask
from grader.specs.problem import load_problem
from grader.specs.question import Question
from grader.specs.variants import probe
from tests.helpers import Course, problem_file


def findings(path, **options):
    return {each.kind: each.message for each in grader.check(path, draws=400, **options).findings}


def rod(folder, loads=(10, 140), areas=(100, 110), **more):
    parameters = {
        "P": {"value": "50 kN", "range": list(loads), "step": 1},
        "A": {"value": "100 mm^2", "range": list(areas), "step": 5},
        "E": {"value": "200 GPa"},
    }
    model = {
        "nodes": ["0 mm", "1000 mm"],
        "E": "E",
        "A": "A",
        "supports": [{"node": 1}],
        "loads": [{"node": 2, "force": "P"}],
    }
    return problem_file(folder, "bar", model, more.pop("parts", ["u2"]), parameters=parameters, **more)


def test_a_range_is_narrowed_to_where_the_stress_is_realistic(tmp_path):
    found = re.search(r"Narrow the range of P to \[10, (\d+)\]", findings(rod(tmp_path))["unrealistic"])
    # 1000 MPa is reached at 100 kN by the thinnest rod, and at 110 kN by the thickest.
    assert 100 <= int(found[1]) <= 110
    assert not findings(rod(tmp_path, loads=(10, int(found[1]))))


def test_a_constraint_is_named_where_two_parameters_decide(tmp_path):
    ranges = {"loads": (40, 140), "areas": (40, 140)}
    found = re.search(r'constraint "(P / A <= .*?)"', findings(rod(tmp_path, **ranges))["unrealistic"])
    assert not findings(rod(tmp_path, **ranges, constraints=[found[1]]))


def test_the_parameters_that_would_set_neighbours_apart_are_named(tmp_path):
    found = findings(rod(tmp_path, loads=(10, 90), areas=(100, 100), parts=["K"]))
    assert "let A or E vary" in found["neighbour"].replace("E or A", "A or E")
    assert "Nothing is drawn for A and E." in found["few-variants"]


def test_a_step_that_shows_a_mistake_is_named(tmp_path):
    found = findings(Course(tmp_path, "tapered-plate\nparts = ['u']").exam)
    assert re.search(r"lso ask [^;]*\b(fe1|F)\b", found["mistake-passes"])


@pytest.mark.parametrize(("error", "allowed"), [(1.2, 0.02), (1.015, None)])
def test_no_tolerance_is_offered_that_would_let_a_mistake_pass(tmp_path, error, allowed):
    # Rounding `large` to three figures moves it by up to 5, which is just under 2% of `gap`.
    steps = [
        {"name": "large", "title": "sum", "formula": "k + 260"},
        {"name": "gap", "title": "gap", "formula": "large - k"},
    ]
    k = {"value": "2000", "range": [1000, 5000], "step": 1}
    path = problem_file(tmp_path, "steps", {}, ["gap"], parameters={"k": k}, steps=steps)
    problem = load_problem(str(path), [])
    question = Question("q", problem, problem.file.parts)
    name = question.graphs[0].asked("gap").name
    question.graphs[0].mistake("too-large", "It is too large.", **{name: multiple(error, name)})
    draws = probe(question, 200).draws
    fault = Fault("rounding", "gap", "", draws, np.ones(draws.count, dtype=bool))
    assert looser_tolerance(question, fault) == allowed


def portal(folder, **more):
    parameters = {
        "L": {"value": "6 m", "range": [5, 7], "step": 0.25},
        "H": {"value": "4 m", "range": [3, 5], "step": 0.25},
        "P": {"value": "20 kN", "range": [10, 30], "step": 2},
    }
    model = {
        "nodes": [[0, 0], [0, "H"], ["L", "H"], ["L", 0]],
        "elements": [{"nodes": [1, 2]}, {"nodes": [2, 3]}, {"nodes": [3, 4]}],
        "E": "200 GPa",
        "A": "6000 mm^2",
        "I": "8e7 mm^4",
        "supports": [{"node": 1, "type": "pin"}, {"node": 4, "type": "pin"}],
        "loads": [{"node": 2, "fx": "P"}],
    }
    return problem_file(folder, "frame", model, ["u2"], parameters=parameters, **more)


def test_a_frame_that_sways_is_told_how_many_figures_it_needs(tmp_path):
    # EA/L is 200 000 kN/m and the frame's stiffness in sway is under 1000 kN/m. Five figures of K leave an
    # error of up to 5 kN/m in each of several entries, which can be over 1%, and six leave a tenth of that.
    needed = int(re.search(r"figures = (\d)", findings(portal(tmp_path))["rounding"])[1])
    assert needed in (6, 7)
    assert "rounding" in findings(portal(tmp_path, figures=5))
    assert not findings(portal(tmp_path, figures=needed))


@pytest.mark.parametrize(("more", "is_asked"), [({}, False), ({"figures": 6}, True)])
def test_the_paper_asks_for_more_figures_only_where_the_problem_does(tmp_path, more, is_asked):

    problem = load_problem(str(portal(tmp_path, **more)), [])
    question = Question("q", problem, problem.file.parts)
    ((asked,),) = ask([question], [question.textbook()])
    assert ("at least 6 significant figures" in HtmlWriter().blocks(asked.statement())) == is_asked
