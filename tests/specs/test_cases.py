"""Several methods, meshes or rules in one question."""

import math

import pytest

import grader
from grader import GraderError
from grader.notation.blocks import Table
from tests.helpers import assert_close, problem_file, solved
from tests.sheets.test_story import solution
from tests.sheets.test_working import printed

METHODS = ("collocation", "subdomain", "galerkin", "least_squares")
WALL = {"nodes": ["0 m", "0.1 m", "0.3 m"], "k": "k"}
HOT = {"node": 1, "temperature": "100 degC"}
FACES = [
    {"name": "flux", "model": {"boundaries": [HOT, {"node": 3, "flux": "-5000 W/m^2"}]}},
    {"name": "air", "model": {"boundaries": [HOT, {"node": 3, "h": "50 W/(m^2*K)", "T_inf": "20 degC"}]}},
]


def wall(folder, parts=("ke1", "T_flux", "T_air"), cases=FACES, **more):
    return problem_file(folder, "heat", WALL, parts, parameters={"k": "20 W/(m*K)"}, cases=cases, **more)


def one_term(b, c):
    """The value at the middle by each method, from R = cx + c₁(bx - bx² - 2)."""
    coefficients = [c / (4 - b / 2), c / (4 - b / 3), 5 * c / (20 - 2 * b)]
    coefficients.append(c * (1 - b / 12) / (4 - 2 * b / 3 + b**2 / 30))
    return {f"value_{method}": c1 / 4 for method, c1 in zip(METHODS, coefficients, strict=True)}


def verdicts(problem, answers):
    return [mark.verdict for mark in grader.mark(problem, answers).values()]


def test_each_method_has_its_own_closed_form():
    found = solved("residual-methods", {"b": 5, "c": 7})
    for name, value in one_term(5, 7).items():
        assert_close(found[name], value)


def test_the_residual_is_worked_once_and_the_table_comes_last():
    blocks = solution("residual-methods")
    assert printed(blocks).count("**Residual.**") == 1
    (table,) = (block for block in blocks if isinstance(block, Table))
    exact = 4 / 3 * (math.sin(math.sqrt(3) / 2) / math.sin(math.sqrt(3)) - 0.5)
    assert table.rows[0] == ["Collocation", "$0.4$ (10.4% too high)"]
    assert table.rows[-1] == ["Exact", f"${exact:.5f}$"]
    assert "the exact value is obtained" not in printed(blocks)


def test_meshes_are_compared_at_one_place():
    *_, table = (block for block in solution("tapered-bar-meshes") if isinstance(block, Table))
    stretch = 20000 * 600 / 70000
    expected = [stretch / 600, stretch / 1500 + stretch / 900, stretch * math.log(3) / 600]
    assert [row[1].split("$")[1] for row in table.rows] == [f"{value:.5f}" for value in expected]


def test_a_case_that_no_part_asks_about_is_not_worked(tmp_path):
    text = printed(solution(wall(tmp_path, ["T_air"], compare=["T"])))
    assert "**(a) Air" in text and "Flux" not in text and "Comparison" not in text


def test_a_slip_follows_through_its_own_case_and_no_other():
    answers = {"c1_galerkin": "1.52", "value_galerkin": "0.38", "value_subdomain": "0.38"}
    assert verdicts("residual-methods", answers) == ["wrong", "carried", "wrong"]


def test_a_slip_in_a_shared_step_follows_through_every_case(tmp_path):
    # With a conductance of 230 in place of 200, the resistances are 1/230, 1/100 and 1/50.
    flow = 80 / (1 / 230 + 1 / 100 + 1 / 50)
    answers = {
        "ke1": "[230 -230; -230 230]",
        "T_flux": f"[100, {100 - 5000 / 230}, {50 - 5000 / 230}]",
        "T_air": f"[100, {100 - flow / 230}, {20 + flow / 50}]",
    }
    assert verdicts(wall(tmp_path), answers) == ["wrong", "carried", "carried"]


def test_a_mistake_in_the_residual_is_charged_once():
    marks = grader.mark("residual-methods", {name: f"{value:.4g}" for name, value in one_term(-3, 4).items()})
    assert [mark.verdict for mark in marks.values()] == ["wrong", "carried", "carried", "carried"]
    assert marks["value_collocation"].diagnosis == "sign"


def test_a_mistake_in_one_case_alone_is_named():
    answers = one_term(3, 4) | {"value_galerkin": one_term(0, 4)["value_galerkin"]}
    marks = grader.mark("residual-methods", {name: f"{value:.5g}" for name, value in answers.items()})
    assert [mark.verdict for mark in marks.values()] == ["correct", "correct", "wrong", "correct"]
    answers["value_galerkin"] = one_term(-3, 4)["value_galerkin"]
    marks = grader.mark("residual-methods", {name: f"{value:.5g}" for name, value in answers.items()})
    assert "wrong sign" in marks["value_galerkin"].feedback


def test_another_method_is_named():
    (mark,) = grader.mark("residual-methods", {"value_galerkin": "0.32609"}).values()
    assert "least-squares method" in mark.feedback


def test_an_own_step_goes_on_from_two_cases(tmp_path):
    cases = [{"name": name, "model": {"points": points}} for points, name in enumerate(["one", "two"], 1)]
    steps = [{"name": "gain", "title": "change", "formula": "integral_two - integral_one"}]
    model = {"integrand": "a*x^2", "x": [0, 2]}
    path = problem_file(
        tmp_path, "quadrature", model, ["gain"], parameters={"a": 3}, units="none", cases=cases, steps=steps
    )
    assert_close(solved(path)["gain"], 8 - 6)
    assert verdicts(path, {"integral_one": "6.3", "gain": "1.7"}) == ["wrong", "carried"]
    assert r"{I}_{\text{two}} - {I}_{\text{one}}" in printed(solution(path))


def test_two_derivations_are_marked_apart(tmp_path):
    cases = [{"name": name, "model": {"topic": name}} for name in ("line2", "triangle3")]
    path = problem_file(tmp_path, "derivation", {}, ["N_line2", "N_triangle3"], cases=cases)
    answers = {"N_line2": "[(1-xi)/2, (1+xi)/2]", "N_triangle3": "[xi, eta, 1-xi-eta]"}
    assert verdicts(path, answers) == ["correct", "correct"]
    assert verdicts(path, answers | {"N_line2": "[(1-xi), (1+xi)]"}) == ["wrong", "correct"]


def test_a_case_may_have_another_analysis(tmp_path):
    model = {"equation": "y'' + a = 0", "domain": [0, 1], "conditions": ["y(0) = 0", "y(1) = 0"]}
    cases = [
        {"name": "sine", "model": {"trial": "c1*sin(pi*x)", "method": "galerkin"}},
        {"name": "mesh", "analysis": "equation", "model": {"elements": 2}},
    ]
    more = {"parameters": {"a": 8}, "units": "none", "cases": cases}
    compare = [{"step": ["value", "y2"], "title": "$y$"}]
    path = problem_file(
        tmp_path, "weighted-residuals", model, ["value_sine", "y2_mesh"], compare=compare, **more
    )
    assert_close(solved(path)["value_sine"], 32 / math.pi**3)
    assert "the exact value is obtained with mesh" in printed(solution(path))


def test_values_that_agree_only_near_the_textbook_are_not_shared(tmp_path):
    model = {"elements": [{"nodes": [1, 2], "k": 1}], "supports": [{"node": 1}]}
    loads = {"plain": "P", "least": "max(P, 2)"}
    cases = [{"name": name, "model": {"loads": [{"node": 2, "force": load}]}} for name, load in loads.items()]
    path = problem_file(tmp_path, "bar", model, ["K"], parameters={"P": 5}, units="none", cases=cases)
    found = solved(path, {"P": 1})
    assert (found["u2_plain"], found["u2_least"]) == (1, 2)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"parts": ["T"]}, "depends on the case. Ask for T_flux or T_air"),
        ({"parts": ["ke1_air"]}, "share this step. Ask for it as ke1"),
        ({"cases": FACES[:1]}, "only one"),
        ({"cases": FACES[:1] * 2}, "two are called flux"),
        ({"cases": [FACES[0], {"name": "air", "model": {"h": 1, "colour": 2}}]}, "case air: model"),
        ({"compare": ["K"]}, r"compare\[1\]: K is too large"),
        ({"compare": ["stress"]}, "case flux has no step 'stress'"),
        ({"compare": [{"step": ["T2"], "title": "T"}]}, "List a step for each"),
        ({"compare": [{"step": ["T2", "heat_flow"], "title": "T"}]}, "differ in dimension"),
        ({"compare": [{"step": "T2", "exact": "3 m"}]}, "wrong dimension"),
    ],
)
def test_a_fault_in_the_file_is_named_with_its_cure(tmp_path, changes, complaint):
    with pytest.raises(GraderError, match=complaint):
        grader.solve(wall(tmp_path, **changes))
