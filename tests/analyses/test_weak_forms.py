"""The weak form of an author's own equation and boundary conditions."""

import random

import pytest
import sympy as sp

import grader
from grader.analyses.derivation.algebra import x
from grader.analyses.derivation.strong_form import read
from tests.helpers import assert_printable, problem_file
from tests.random_models.methods import strong_form


def written(folder, parts, **model):
    return problem_file(folder, "derivation", {"topic": "weak-form"} | model, parts)


def verdicts(problem, answers):
    return [mark.verdict for mark in grader.mark(problem, answers).values()]


@pytest.mark.parametrize("seed", range(6))
def test_a_solution_of_the_equation_satisfies_its_weak_form(seed):
    model, solution, weight = strong_form(random.Random(seed), x)
    form = read([model["equation"]], model["conditions"], ["1", "2"])
    (layer,) = form.layers
    functions = {form.u(order): solution.diff(x, order) for order in range(4)}
    functions |= {form.w(order): weight.diff(x, order) for order in range(3)}
    inside = (form.value(layer.bilinear) - form.value(layer.linear)).subs(functions)
    at_ends = sum(form.at_end(end).subs(functions).subs(x, end.place) for end in form.ends)
    assert sp.Poly(inside, x).integrate().eval(2) - sp.Poly(inside, x).integrate().eval(1) == at_ends


@pytest.mark.parametrize("seed", range(2))
def test_a_random_weak_form_is_printed_and_its_key_is_correct(tmp_path, seed):
    parts = ["bilinear", "linear", "boundary", "left", "right"]
    path = written(tmp_path, parts, **strong_form(random.Random(seed), x)[0])
    key = grader.solve(path, pdf=tmp_path / "solution.pdf", engine="typst").quantities
    assert_printable(tmp_path / "solution.pdf")
    assert set(verdicts(path, {name: str(key[name]) for name in parts})) == {"correct"}


def test_the_layered_wall_has_the_textbook_terms():
    answers = {"bilinear1": "k1 dw/dx dT/dx", "linear1": "Qw", "bilinear2": "k2 w' T'", "left": "q0 w(0)"}
    assert set(verdicts("derive-layered-wall", answers | {"right": "-h w(L) (T(L) - T_inf)"})) == {"correct"}
    assert verdicts("derive-layered-wall", {"right": "h*w*(T_inf - T)"}) == ["correct"]


def test_mistakes_at_the_ends_are_named():
    marks = grader.mark(
        "derive-layered-wall", {"boundary1": "w k1 T'", "left": "-q0 w", "right": "h T_inf w"}
    )
    assert "lower limit" in marks["left"].feedback
    assert "without its part in the unknown" in marks["right"].feedback


def test_an_end_term_follows_from_the_students_boundary_term(tmp_path):
    model = {"equation": "(x*y')' = 4*x", "domain": [1, "b"], "conditions": ["y(1) = 0", "y'(b) = s"]}
    path = written(tmp_path, ["linear", "boundary", "right"], **model)
    assert verdicts(path, {"linear": "-4xw", "boundary": "x w y'", "right": "b s w(b)"}) == ["correct"] * 3
    assert verdicts(path, {"boundary": "-x w y'", "right": "-b s w"})[1] == "carried"


@pytest.mark.parametrize(
    ("model", "complaint"),
    [
        ({"equation": "u' = f"}, "second or the fourth order"),
        ({"equation": "u*u'' = f"}, "must be linear"),
        ({"equation": ["u'' = f", "u'' = 0"]}, "ends of each equation's layer"),
        ({"equation": "u'' = f", "conditions": ["u(0) = 0", "u'(0) = 0"]}, "each end of the domain"),
        ({"equation": "u'' = f*(x > 1)"}, "an equation for each layer"),
        ({"conditions": ["u(0) = 0"]}, "need an equation"),
    ],
)
def test_what_has_no_weak_form_is_refused(tmp_path, model, complaint):
    with pytest.raises(grader.GraderError, match=complaint):
        grader.solve(written(tmp_path, ["bilinear"], **model))
