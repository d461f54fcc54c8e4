"""What `check` says beside its findings, and what `solve` leaves out."""

import grader
from grader.specs.problem import Problem
from tests.helpers import problem_file


def test_advice_is_given_once_and_only_where_a_draw_calls_for_it(monkeypatch):
    build = Problem.graph

    def with_advice(problem, words):
        graph = build(problem, words)
        if not graph.advice:
            graph.advise(lambda v: v["$p"] < 2.5e6, "Some pressures are high.")
            graph.advise(lambda v: v["$p"] < 9e6, "Some pressures are huge.")
        return graph

    monkeypatch.setattr(Problem, "graph", with_advice)
    assert grader.check("pressure-vessel", draws=100).notices == ["pressure-vessel: Some pressures are high."]


def test_solve_leaves_out_a_step_with_no_finite_value_that_is_not_asked(tmp_path):
    steps = [
        {"name": "double", "title": "double", "formula": "2*k"},
        {"name": "root", "title": "root", "formula": "sqrt(1 - k)"},
    ]
    problem = problem_file(tmp_path, "steps", {}, ["double"], parameters={"k": {"value": "3"}}, steps=steps)
    assert {name: step.value for name, step in grader.solve(problem).quantities.items()} == {"double": 6}
