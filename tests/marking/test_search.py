"""Slips that cost marks once, and mistakes that are found with no entry written for them."""

import numpy as np
import pytest

import grader
from tests.helpers import cases, matlab, problem_file

# Three springs in line, fixed at node 1 and pulled at node 4, for which no mistake has been written.
STIFFNESSES, PULL = np.array([1300.0, 2900.0, 4700.0]), 830.0


@pytest.fixture
def springs(tmp_path):
    model = {
        "elements": [{"nodes": [node, node + 1], "k": f"k{node}"} for node in (1, 2, 3)],
        "supports": [{"node": 1}],
        "loads": [{"node": 4, "force": "P"}],
    }
    given = {f"k{node}": f"{k / 1000} kN/m" for node, k in enumerate(STIFFNESSES, 1)} | {"P": f"{PULL} N"}
    return problem_file(tmp_path, "bar", model, parameters=given, units="N, m")


def by_hand(k, load=(0, 0, PULL)):
    K = np.zeros((4, 4))
    for index, each in enumerate(k):
        K[index : index + 2, index : index + 2] += each * np.array([[1, -1], [-1, 1]])
    ke1 = k[0] * np.array([[1, -1], [-1, 1]])
    return {"ke1": matlab(ke1), "K": matlab(K), "u": matlab([0, *np.linalg.solve(K[1:, 1:], load)])}


def outcome(problem, answers, values=None):
    return [(each.verdict, each.diagnosis) for each in grader.mark(problem, answers, values).values()]


def test_a_slip_carries_into_siblings_that_were_not_asked(springs):
    assert outcome(springs, by_hand(1.37 * STIFFNESSES)) == [
        ("wrong", None),
        ("carried", None),
        ("carried", None),
    ]


def test_one_given_for_another_in_an_authors_own_problem(springs):
    marks = grader.mark(springs, by_hand(STIFFNESSES[[0, 2, 1]]))
    assert [each.verdict for each in marks.values()] == ["correct", "partial", "carried"]
    assert "k₂ and k₃ were swapped" in marks["K"].feedback


def test_a_load_at_another_node_in_a_step_that_was_not_asked(springs):
    assert outcome(springs, by_hand(STIFFNESSES, (0, PULL, 0)))[-1] == ("partial", "wrong-freedoms")


def test_a_chance_slip_gets_no_name(springs):
    random, named = np.random.default_rng(1), 0
    for _ in range(20):
        u = np.cumsum(PULL / STIFFNESSES) * random.uniform(1.05, 1.9, 3)
        named += grader.mark(springs, {"u": matlab([0, *u])})["u"].diagnosis is not None
    assert named == 0


@pytest.mark.parametrize(
    ("why", "diagnosis"),
    [
        ("L/k for k/L in all three", "inverted"),
        ("diameter for radius", "diameter-for-radius"),
        ("total length for element", "whole-length"),
        ("ke1 reused for element 2", "element-reused"),
        ("P left in kN", "unconverted"),
        ("T1 moved with wrong sign", "known-value"),
        ("area left out", "left-out"),
        ("calculator in radians", "degrees-as-radians"),
        ("coupling ignored in the solve", "uncoupled"),
        ("displacements in u u u v v v order", "other-order"),
        ("f = 2 pi omega", "hz-for-rad-per-s"),
        ("h added twice", "counted-twice"),
        ("overlap not added in assembly", "overlap-not-added"),
        ("tip in K not in F", "no-convection-load"),
    ],
)
def test_one_name_for_one_mistake(why, diagnosis):
    case = next(case for case in cases("student-cases") if case["why"] == why)
    names = [name for _, name in outcome(case["problem"], case["answers"], case["parameters"]) if name]
    assert names == [diagnosis]


def test_a_rings_stresses_in_another_order():
    r, hoop, z, rz = grader.solve("axisymmetric-stress").quantities["stress"].value
    assert outcome("axisymmetric-stress", {"stress": matlab([r, z, hoop, rz])})[0][1] == "other-order"


@pytest.mark.parametrize(
    ("problem", "answer", "verdict"),
    [
        ("composite-wall", {"T": "1000°, 334.3°, 68.04°"}, "correct"),
        ("spring-mass", {"omega": "'20 rad/s"}, "correct"),
        ("composite-wall", {"heat_flow": "19S7"}, "unreadable"),
        ("composite-wall", {"heat_flow": "1331 or 1400"}, "unreadable"),
        ("composite-wall", {"heat_flow": "—"}, "blank"),
        ("composite-wall", {"K": "[2 -2 0; 2+5 -5; 5+35]"}, "correct"),
        ("fixed-beam-point-load", {"v2": "7.03 mm ↓"}, "correct"),
        ("fixed-beam-point-load", {"v2": "7.03 mm upwards"}, "wrong"),
    ],
)
def test_what_students_type(problem, answer, verdict):
    assert outcome(problem, answer)[0][0] == verdict


@pytest.mark.parametrize(
    ("why", "words"),
    [
        ("oven: thickness left in cm", "L₁, L₂ and L₃ were left in cm"),
        ("oven: node coordinates (cumulative) used as thicknesses", "far end was taken for its length"),
        ("fin: load hPLTinf not halved", "The two nodes share it"),
        ("quad: Jacobian taken at the centre", "centre of the element"),
        ("udl beam: unasked ke2 x0.84", "are wrong"),
    ],
)
def test_what_the_feedback_says(why, words):
    case = next(case for case in cases("further-student-cases") if case["why"] == why)
    marks = grader.mark(case["problem"], case["answers"], case["parameters"]).values()
    (lost,) = (each for each in marks if each.verdict in ("wrong", "partial"))
    assert words in lost.feedback


def test_one_habit_in_assembly_is_charged_once():
    values = {"A": "140 mm^2", "L": "0.7 m", "E": "195 GPa", "rho": "7700 kg/m^3", "mass": "lumped"}
    answers = {"K": "7.8e7*[1 -1 0; -1 1 -1; 0 -1 1]", "M": "diag(0.1887, 0.1887, 0.1887)"}
    marks = grader.mark("uniform-bar-modes", answers, values)
    assert (marks["K"].diagnosis, marks["M"].verdict) == ("overlap-not-added", "carried")


def test_a_mistake_that_happens_to_give_a_diagonal_matrix_is_carried():
    values = {"r": "0.9 cm", "L": "9 cm", "k": "0.15 W/(cm*K)", "h": "0.005 W/(cm^2*K)", "T_inf": "20 degC"}
    marks = grader.mark("pin-fin", {"ke1": "[0.127 0; 0 0.127]", "F": "[2.54 5.09 5.09 2.8]"}, values)
    assert (marks["ke1"].diagnosis, marks["F"].verdict) == ("whole-length", "carried")


@pytest.mark.parametrize("area", [None, "2037.5", "4075"])
def test_an_answer_just_outside_the_tolerance_is_judged_alike_whatever_came_before(area):
    corners = {"x1": 15, "y1": 5, "x2": 60, "y2": 0, "x3": 20, "y3": 95}
    rows = [[-95, 0, 90, 0, 5, 0], [0, -40, 0, -5, 0, 45], [-40, -95, -5, 90, 45, 5]]
    answers = {"B": matlab(1.0115 * np.array(rows) / 4075)} | ({"area": area} if area else {})
    mark = grader.mark("cst-stiffness", answers, {name: f"{mm} mm" for name, mm in corners.items()})["B"]
    assert (mark.verdict, mark.diagnosis) == ("wrong", None)
