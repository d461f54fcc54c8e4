"""The weak form of an author's own equation and boundary conditions."""

import random
import re

import pytest
import sympy as sp

import grader
from grader.analyses.derivation.algebra import x
from grader.analyses.derivation.printing import added_up, tex
from grader.analyses.derivation.strong_form import read
from grader.analyses.derivation.weak_form import derive
from tests.calculator import Calculator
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


@pytest.mark.parametrize(
    ("equation", "conditions", "end", "by_hand"),
    [
        ("-(5*u')' = 100", ["u(0) = 100", "-5*u'(1) = 10*(u(1) - 20)"], "right", -3 * 10 * (7 - 20)),
        ("-u'' + u = x", ["u(0) = 0", "u'(1) + 2*u(1) = 4"], "right", 3 * (4 - 2 * 7)),
        ("-u'' = 1", ["u'(0) = 3*u(0) + 6", "u(1) = 0"], "left", -3 * (3 * 7 + 6)),
        ("-u'' = 1", ["u(0) = 0", "2*u'(1) = u(1) + 1"], "right", 3 * (7 + 1) / 2),
    ],
)
def test_a_printed_robin_term_keeps_its_brackets(equation, conditions, end, by_hand):
    math = derive(read([equation], conditions, ["0", "1"])).graph.formulas[end].math
    in_numbers = re.sub(r"u\(\d\)", "(7)", re.sub(r"w\(\d\)", "(3)", math))
    assert Calculator(in_numbers.replace(r"\,", "")).result() == pytest.approx(by_hand)


@pytest.mark.parametrize("seed", range(6))
def test_the_printed_formulas_of_a_weak_form_equal_their_keys(tmp_path, seed):
    model = strong_form(random.Random(seed), x)[0]
    formulas = derive(read([model["equation"]], model["conditions"], ["1", "2"])).graph.formulas
    printed = {name: formula.math for name, formula in formulas.items()}
    assert set(verdicts(written(tmp_path, list(printed), **model), printed)) == {"correct"}


def test_a_sum_that_is_subtracted_or_multiplies_a_matrix_has_brackets():
    a, b = sp.symbols("a b", positive=True)
    difference = " ".join(added_up([a, sp.factor(-2 * a - 2 * b)])[:-1])
    matrix = tex(sp.Matrix([a + b, -a - b]))
    for math, by_hand in ((difference, 3 - 20), (matrix, [[10], [-10]])):
        in_numbers = re.sub(r"\bb\b", "(7)", re.sub(r"\ba\b", "(3)", math))
        assert (Calculator(in_numbers).result() == by_hand).all()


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


@pytest.mark.parametrize("reaction", ["", " + c*T"])
@pytest.mark.parametrize(
    ("slipped", "ends"),
    [("1", "carried wrong"), ("2", "wrong wrong"), ("3", "wrong carried"), ("123", "carried carried")],
)
def test_an_end_term_follows_only_from_its_own_layer(tmp_path, reaction, slipped, ends):
    model = {
        "equation": [f"-(k{layer}*T')'{reaction} = 0" for layer in "123"],
        "domain": [0, "a", "b", "L"],
        "conditions": ["k1*T'(0) = h1*T(0)", "-k3*T'(L) = h2*T(L)"],
    }
    answers = {
        f"bilinear{layer}": f"{'-' * (layer in slipped)}k{layer}*w'*T'{reaction and reaction + '*w'}"
        for layer in "123"
    }
    answers |= {"left": "h1*w*T", "right": "h2*w*T"}
    found = verdicts(written(tmp_path, list(answers), **model), answers)
    assert found[:3].count("wrong") == 1
    assert found[3:] == ends.split()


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
