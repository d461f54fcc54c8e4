"""What `check` says beside its findings."""

import grader
from grader.specs.problem import Problem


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
