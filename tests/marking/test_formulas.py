"""Follow-through among formulas and from a formula into a number. The later answers are worked by hand."""

import numpy as np
import pytest

from tests.helpers import ROOT, Course, own_steps_file, simulated_roster
from tests.marking.scripts import marked, verdicts

PROBLEMS = ROOT / "tests" / "cases" / "problems"
SPRINGS = PROBLEMS / "springs-symbols.toml"
TIP_MASS = PROBLEMS / "tip-mass.toml"

# Derivations


def test_a_factor_that_is_left_out_of_both_mass_matrices_is_charged_once():
    marks = marked("derive-mass-matrices", consistent="rho*L/6*[2 1; 1 2]", lumped="rho*L/2*[1 0; 0 1]")
    assert [(mark.verdict, mark.marks) for mark in marks.values()] == [("wrong", 0), ("carried", 2)]
    assert marks["consistent"].diagnosis == "left-out"


def test_another_factor_in_the_second_matrix_is_a_second_mistake():
    answers = {"consistent": "rho*L/6*[2 1; 1 2]", "lumped": "rho*A/2*[1 0; 0 1]"}
    assert verdicts("derive-mass-matrices", **answers) == ["wrong", "wrong"]


# The second function is x²/L², where it should be x/L.
OWN_BAR = {
    "N": "[1 - x/L, x^2/L^2]",
    "B": "[-1/L, 2*x/L^2]",
    "ke": "E*A/L*[1, -1; -1, 4/3]",
    "fe": "[q*L/2, q*L/3]",
}


def test_own_shape_functions_are_differentiated_and_integrated():
    assert verdicts("derive-linear-bar", **OWN_BAR) == ["partial", "carried", "carried", "carried"]


def test_own_shape_functions_carry_past_a_blank():
    answers = OWN_BAR | {"B": ""}
    assert verdicts("derive-linear-bar", **answers) == ["partial", "blank", "carried", "carried"]


@pytest.mark.parametrize(
    ("name", "text"),
    [("B", "[-1/L, 3*x/L^2]"), ("ke", "E*A/L*[1, -1; -1, 5/3]"), ("fe", "[q*L/2, q*L/5]")],
)
def test_a_formula_that_does_not_follow_from_own_shape_functions_loses_marks(name, text):
    assert verdicts("derive-linear-bar", N=OWN_BAR["N"], **{name: text}) == ["partial", "partial"]


def test_a_shape_function_from_a_wrong_one_by_symmetry():
    # The last bracket of N1 should be (1 + ξ + η). Node 2 is the image of node 1 in ξ = 0.
    first = "-(1-xi)*(1-eta)*(1+2*xi+3*eta)/4"
    mirrored = "-(1+xi)*(1-eta)*(1-2*xi+3*eta)/4"
    assert verdicts("derive-serendipity", N1=first, N2=mirrored) == ["wrong", "carried"]
    assert verdicts("derive-serendipity", N1=first, N2=mirrored.replace("3*", "5*")) == ["wrong", "wrong"]


def test_a_shape_function_from_a_wrong_one_by_renumbering_the_nodes():
    first = "(x2*y3 + x3*y2 + (y2-y3)*x + (x3-x2)*y)/(2*A)"
    second = "(x3*y1 + x1*y3 + (y3-y1)*x + (x1-x3)*y)/(2*A)"
    assert verdicts("derive-cst", N1=first, N2=second) == ["wrong", "carried"]


@pytest.mark.parametrize("text", ["q*L/12*[6, L, 6, -L]", "-q*L/12*[6, L, 6, -L]"])
def test_the_load_on_a_hermite_beam_may_act_either_way(text):
    assert verdicts("derive-hermite-beam", fe=text) == ["correct"]


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("K - omega^2*M", "correct"),
        ("omega^2*M - K", "correct"),
        ("K + omega^2*M", "wrong"),
        ("-K - omega^2*M", "wrong"),
    ],
)
def test_an_equation_may_have_either_sign_but_not_both(text, verdict):
    assert verdicts("derive-eigenproblem", dynamic_stiffness=text) == [verdict]


# Invented formulas

# The matrices do follow from the functions.
INVENTED = {"N": "[1, x]", "B": "[0, 1]", "ke": "[0, 0; 0, E*A*L]", "fe": "[q*L, q*L^2/2]"}


def graded_invention(tmp_path, top="", overrides=None):
    course = Course(tmp_path, "derive-linear-bar", top=top, roster=simulated_roster(1)).issue()
    rows = [["student_id", *(f"q1.{name}" for name in INVENTED)], ["s0", *INVENTED.values()]]
    options = {"overrides": course.write("o.csv", overrides)} if overrides else {}
    graded = course.grade(rows, **options)
    return course.totals()["s0"], [item.kind for item in graded.review]


def test_invented_shape_functions_carry_nothing_and_are_listed(tmp_path):
    assert graded_invention(tmp_path) == (0, ["possible-invention"])


def test_follow_through_from_invented_functions_can_be_restored(tmp_path):
    assert graded_invention(
        tmp_path, overrides="student_id,question,part,marks\ns0,q1,follow-through,1\n"
    ) == (4, [])


def test_the_rule_can_be_switched_off_for_formulas(tmp_path):
    assert graded_invention(tmp_path, "[marking]\nwithhold_invented = false") == (4, ["possible-invention"])


# An author's formulas


def test_a_number_follows_from_own_formulas():
    # The whole mass of the bar, 23.4 kg, is put at its tip.
    frequency = np.sqrt(200e9 * 0.002 / 1.5 / (10 + 23.4)) / (2 * np.pi)
    answers = {"meff": "M + rho*A*L", "w2": "E*A/(L*(M + rho*A*L))", "f": frequency}
    assert verdicts(TIP_MASS, **answers) == ["wrong", "carried", "carried"]
    assert verdicts(TIP_MASS, **answers | {"f": 1.07 * frequency}) == ["wrong", "carried", "wrong"]


def test_a_formula_of_the_wrong_dimension_is_worked_in_the_units_of_the_problem(tmp_path):
    parameters = {"E": "70 GPa", "A": "130 mm^2", "L": "0.9 m", "P": "5.3 kN"}
    steps = {"k": {"formula": "E*A/L", "symbols": True}, "u": "P/k"}
    bar = own_steps_file(tmp_path, parameters, steps, units="N, mm")
    in_millimetres = 5300 / (70e3 * 130 / 900**2)
    assert verdicts(bar, k="E*A/L^2", u=f"{in_millimetres:.4g} mm") == ["wrong", "carried"]
    assert verdicts(bar, k="E*A/L^2", u=f"{1.07 * in_millimetres:.4g} mm") == ["wrong", "wrong"]


def test_a_step_that_writes_an_earlier_formula_out_again_follows_from_it():
    # The wall's spring k1 is left out, so node 1 moves with node 2 and k3 takes the whole load.
    answers = {"K": "[k2, -k2; -k2, k2 + k3]", "u": "[P/k3, P/k3]", "tip": 600 / 22}
    assert verdicts(SPRINGS, **answers) == ["partial", "carried", "carried"]
    assert verdicts(SPRINGS, **answers | {"tip": 600 / 23}) == ["partial", "carried", "wrong"]


def test_a_step_that_repeats_an_earlier_formula_may_also_be_worked_afresh():
    tip = 600 * 115 / (40 * 75 + 40 * 22 + 75 * 22)
    assert verdicts(SPRINGS, K="[k2, -k2; -k2, k2 + k3]", tip=tip) == ["partial", "correct"]


def test_a_period_from_a_wrong_frequency_though_the_author_did_not_use_it():
    assert verdicts(TIP_MASS, f="537 Hz", period=f"{1 / 537:.4g} s") == ["wrong", "carried"]
    assert verdicts(TIP_MASS, f="537 Hz", period=f"{1.07 / 537:.4g} s") == ["wrong", "wrong"]
