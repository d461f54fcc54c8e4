"""What the marker finds in a wrong answer, and what it tells the student. All values are worked by hand."""

import re
from math import cos, radians, sin, sqrt

import pytest

from tests.helpers import own_steps_file
from tests.marking.mistaken_scripts import quadrilateral
from tests.marking.scripts import PAIR, marked, verdicts

a, b, c, d = 3.71, 1.93, 7.57, 2.41
PARAMETERS = {"a": str(a), "b": str(b), "c": str(c), "d": str(d), "t": "23 deg"}
SINE = sin(radians(23))
COSINE = cos(radians(23))
# Two earlier results, which a formula may use.
EARLIER = {
    "p": {"formula": "a + c", "title": "first sum"},
    "q": {"formula": "b + d", "title": "second sum"},
}
p = a + c
q = b + d


def marked_result(tmp_path, formula, answer):
    problem = own_steps_file(tmp_path, PARAMETERS, EARLIER | {"r": formula}, units="none")
    return marked(problem, p=p, q=q, r=answer)["r"]


@pytest.mark.parametrize(
    ("formula", "answer", "diagnosis", "sentence"),
    [
        ("a*b + c*d + 5", a * b + 5, "left-out", "the term c·d was left out"),
        ("a*b + c*d + 5", a * b - c * d + 5, "sign", "the term c·d has the wrong sign"),
        ("(a + b)*c + d", c + d, "left-out", "the factor (a + b) was left out"),
        ("sqrt(a + b) + d", a + b + d, "wrong-power", "the square root was not taken"),
        ("a^3 + d", a**2 + d, "wrong-power", "a² was used where a³ is needed"),
        ("a^3 + d", a**4 + d, "wrong-power", "a⁴ was used where a³ is needed"),
        ("(a + d)^3 + b", a + d + b, "wrong-power", "(a + d) was used where (a + d)³ is needed"),
        (
            "a*sin(t) + d*cos(t)",
            (a + d) * COSINE,
            "sine-for-cosine",
            "cos(t) was used where sin(t) is needed",
        ),
        ("a*sin(t) + d*cos(t)", (a + d) * SINE, "sine-for-cosine", "sin(t) was used where cos(t) is needed"),
        ("sqrt(p) + a*q", sqrt(q) + a * p, "other-value", "the first sum and the second sum were swapped"),
    ],
)
def test_a_common_slip_in_an_authors_formula_is_stated(tmp_path, formula, answer, diagnosis, sentence):
    mark = marked_result(tmp_path, formula, answer)
    assert mark.feedback.startswith(f"In the formula for the result, {sentence}.")
    assert mark.diagnosis == diagnosis


@pytest.mark.parametrize(
    ("formula", "answer", "sentence"),
    [
        ("a*c/12 + d", a * c / 8 + d, "8 was used where 12 is needed"),
        ("c*(a + b) + b", c / (a + b) + b, "the factor (a + b) belongs above the line"),
        ("c/(a + b) + b", c * (a + b) + b, "the factor (a + b) belongs below the line"),
        ("sqrt(p) + a*q", sqrt(q) + a * q, "the second sum was used where the first sum is needed"),
    ],
)
def test_a_rare_slip_that_matches_one_number_is_only_suggested(tmp_path, formula, answer, sentence):
    # Such a slip weighs 0.003/0.0012 against 1 for no cause, which is 71% of the weight.
    mark = marked_result(tmp_path, formula, answer)
    assert mark.feedback.startswith(f"A likely cause: In the formula for the result, {sentence}.")
    assert mark.diagnosis is None


def test_a_jacobian_that_is_transposed_throughout_is_charged_once():
    by_hand = quadrilateral("transposed", transposes=True).answers
    marks = marked("quad-stiffness", J=by_hand["J"] * 1000, B=by_hand["B"] / 1000, K=by_hand["K"] / 1000)
    assert [mark.verdict for mark in marks.values()] == ["partial", "carried", "carried"]
    assert marks["J"].diagnosis == "transposed"


def test_a_mode_from_a_wrong_frequency_is_carried():
    k1, k2 = 210e9 * 1200e-6 / 0.3, 210e9 * 900e-6 / 0.4
    m1, m2 = 7800 * 1200e-6 * 0.3, 7800 * 900e-6 * 0.4
    ratio = (k1 + k2 - 14700**2 * (m1 + m2) / 3) / (k2 + 14700**2 * m2 / 6)
    assert verdicts("stepped-bar-modes", omega=[14700, 36100], mode1=[0, 1, ratio]) == ["wrong", "carried"]


def test_feedback_gives_the_value_that_follows_from_own_work():
    # With no weight in the elements, the load vector holds only P = 10 kN.
    feedback = marked("tapered-plate", fe1=[0, 0], F=[0, 7500, 0])["F"].feedback
    assert feedback.startswith("Every entry is 0.75 times what it should be.")
    quoted = re.search(r"compared with what follows from your load vector of element 1, \[(.*)\] N", feedback)
    assert [float(entry) for entry in quoted[1].split(",")] == [0, 10_000, 0]


def test_an_answer_of_two_figures_is_told_so_with_the_tolerance():
    values = {"k2": "0.25 W/(m*K)", "L2": "0.11 m", "h": "20 W/(m^2*K)"}
    mark = marked("composite-wall", values, ke2="[2.3 -2.3; -2.3 22]")["ke2"]
    assert mark.diagnosis == "rounded-too-far"
    assert mark.feedback.startswith("It is rounded too far.")
    assert mark.feedback.endswith("[2.2727, -2.2727; -2.2727, 22.273] W/K. The tolerance is 1%.")


def back_substituted(last, factor_of_first=1):
    """Mark the solution that comes of this last unknown, after the right elimination."""
    second = (9 + 3.5 * last) / 5
    first = factor_of_first * (8 + 2 * second + last) / 4
    eliminated = {"upper": [[4, -2, -1], [0, 5, -3.5], [0, 0, 2.3]], "reduced": [8, 9, 20.3]}
    return marked("gauss-elimination", **eliminated, solution=[first, second, last])["solution"]


def test_back_substitution_from_a_wrong_last_unknown_earns_the_other_two():
    mark = back_substituted(7.31)
    assert (mark.verdict, mark.marks, mark.out_of) == ("partial", 2.67, 4)
    assert "An entry that follows from your other entries earns its marks." in mark.feedback


def test_a_second_slip_in_back_substitution_is_charged_too():
    assert back_substituted(7.31, factor_of_first=1.17).marks == 1.33


def test_a_second_mistake_is_found_on_top_of_one_in_a_step_that_is_not_asked(tmp_path):
    steps = {"hidden": "a*b + c + 5", "first": "hidden*d", "second": "sqrt(hidden) + c*d"}
    problem = own_steps_file(tmp_path, PARAMETERS, steps, units="none", parts=["first", "second"])
    hidden = c + 5 - a * b
    assert verdicts(problem, first=hidden * d, second=sqrt(hidden) + c * d) == ["wrong", "carried"]
    marks = marked(problem, first=hidden * d, second=sqrt(hidden) - c * d)
    assert "In the formula for the result, the term a·b has the wrong sign." in marks["first"].feedback
    assert marks["second"].feedback.startswith(
        "In the formula for the result, the term c·d has the wrong sign."
    )


def test_a_known_mistake_is_found_on_top_of_a_slip():
    # The first conductance is 2.37 and not 2, and then the two are not added at node 2.
    K = [[2.37, -2.37, 0], [-2.37, 5, -5], [0, -5, 40]]
    marks = marked("composite-wall", ke1=2.37 * PAIR, ke2=[[5, -5], [-5, 40]], K=K)
    assert [mark.diagnosis for mark in marks.values()] == [None, None, "overlap-not-added"]
    assert marks["K"].marks == round(2 * 6 / 7, 2)


@pytest.mark.parametrize(("middle", "is_impossible"), [(1137, True), (537, False)])
def test_a_wall_that_is_hotter_inside_than_its_hot_face_is_impossible(middle, is_impossible):
    mark = marked("composite-wall", T=[1000, middle, 68])["T"]
    assert mark.verdict == "partial"
    assert ("This result is impossible." in mark.feedback) == is_impossible
