"""The rules of marking, each on a case worked by hand."""

import numpy as np
import pytest

import grader
from tests.helpers import Course, matlab, problem_file, simulated_roster, solved

WALL = 'composite-wall\nfixed = {L1="0.6 m", k1=1.2, L2=0.06, k2=0.3, T_in=1000, T_inf=30, h=35}'
SLIPPED = {"ke1": "[3.1 -3.1; -3.1 3.1]", "K": "[3.1 -3.1 0; -3.1 8.1 -5; 0 -5 40]"}


def verdicts(problem, values=None, **answers):
    return [each.verdict for each in grader.mark(problem, answers, values).values()]


def only(problem, **answer):
    return list(grader.mark(problem, answer).values())[-1]


@pytest.mark.parametrize(("factor", "verdict"), [(1.0099, "correct"), (0.9901, "correct"), (1.0101, "wrong")])
@pytest.mark.parametrize(("unit", "size"), [("m", 1), ("mm", 1e-3), ("in", 0.0254)])
def test_one_per_cent_in_any_unit(factor, verdict, unit, size):
    assert verdicts("fixed-beam-point-load", v2=f"{-0.00703125 * factor / size} {unit}") == [verdict]


@pytest.mark.parametrize(
    ("problem", "part", "celsius", "verdict"),
    [
        ("composite-wall", "T3", 68.4, "correct"),
        ("composite-wall", "T3", 69, "wrong"),
        ("composite-wall", "T3", 77, "wrong"),
        ("oven-wall", "T4", 31.5, "correct"),
        ("oven-wall", "T4", 30, "wrong"),
    ],
)
def test_a_temperature_is_judged_by_its_distance_from_a_given_one(problem, part, celsius, verdict):
    for text in (f"{celsius} C", f"{celsius + 273.15} K", f"{celsius * 1.8 + 32} °F"):
        assert verdicts(problem, **{part: text}) == [verdict]


def test_a_heat_load_in_either_scale_but_not_mixed():
    for ambient in (30, 303.15):
        assert verdicts("composite-wall", F=f"[0 0 {35 * ambient}]", T="[1000 334.3 68]") == ["correct"] * 2
    mixed = np.linalg.solve([[7, -5], [-5, 40]], [2 * 1273.15, 35 * 30])
    marks = grader.mark("composite-wall", {"F": "[0 0 1050]", "T": matlab([1273.15, *mixed], "K")})
    # The equation of node 2 holds on any scale, so one of the two temperatures follows from the other.
    assert (marks["F"].verdict, marks["T"].verdict, marks["T"].marks) == ("correct", "partial", 1.5)


def test_a_wall_of_unit_area_may_be_answered_per_square_metre():
    answers = {"ke1": "[2 -2; -2 2] W/m2K", "F": "[0 0 1050] W/m²", "heat_flow": "0.1331 W/cm^2"}
    assert verdicts("composite-wall", **answers) == ["correct"] * 3
    assert only("composite-wall", heat_flow="1331 W/m").diagnosis == "wrong-dimension"
    flow = float(solved("pin-fin")["heat_flow"])
    assert only("pin-fin", heat_flow=f"{flow} W/m^2").diagnosis == "wrong-dimension"


def test_a_beam_matrix_in_millimetres_and_its_zeros():
    K = solved("fixed-beam-udl")["K"]
    turns = np.arange(6) % 2
    in_mm = K * 1e-3 * 1e3 ** np.add.outer(turns, turns)
    assert verdicts("fixed-beam-udl", K=matlab(in_mm, "N/mm")) == ["correct"]
    assert verdicts("fixed-beam-udl", K=matlab(K / 1e3, "kN, m")) == ["correct"]
    assert verdicts("fixed-beam-udl", reactions="5.25 kN, 2750 Nm, 12.75 kN, -4.25 kNm") == ["correct"]
    assert verdicts("fixed-beam-udl", u="[-0.397, -9.92e-5] mm, rad") == ["correct"]
    M = solved("beam-modes")["M"]
    M[1, 5] = 0.02  # nothing beside 8.7 kg, but as large as the real entries in kg m²
    assert only("beam-modes", M=matlab(M)).feedback.count("Entry (2,6) is wrong.") == 1


def test_a_zero_is_judged_against_its_own_matrix():
    assert verdicts(
        "stepped-bar-modes", K="[8.4e8 -8.4e8 3; -8.4e8 1.3125e9 -4.725e8; -3 -4.725e8 4.725e8]"
    ) == ["correct"]
    assert verdicts("tapered-plate", u="[5e-7 1.072e-5 1.073e-5] m") == ["partial"]
    symmetric = {"L1": "2 m", "L2": "2 m"}
    assert verdicts("fixed-beam-point-load", symmetric, theta2="1e-9") == ["correct"]
    assert verdicts("fixed-beam-point-load", symmetric, theta2="1e-3") == ["wrong"]


def test_held_freedoms_may_be_left_out_and_free_ones_padded():
    assert verdicts("composite-wall", K="[7 -5; -5 40]", T="[334.3 68]") == ["correct"] * 2
    assert verdicts("fixed-beam-udl", reactions="[5250 2750 0 0 12750 -4250]") == ["correct"]
    assert only("composite-wall", ke1="2").diagnosis == "wrong-shape"


def test_only_informative_entries_earn_marks():
    assert only("composite-wall", T="[1000 0 0]").marks == 0
    assert only("composite-wall", T="[1000 334.3 500]").marks == 1.5
    assert only("composite-wall", K="[2 -2 0; -2 7 -5; 0 -5 5]").marks == round(2 * 6 / 7, 2)
    assert only("stepped-bar-modes", omega="13170").marks == 1.5
    assert only("stepped-bar-modes", omega="13170, 13170").marks == 1.5
    assert only("stepped-bar-modes", omega="13170, 38640, 50000").marks == 2


def test_modes_of_a_repeated_frequency(tmp_path):
    model = {
        "solve": "modes",
        "nodes": [[0, 0], ["1 m", 0], [0, "1 m"]],
        "elements": [{"nodes": [1, node], "k": "400 N/m"} for node in (2, 3)],
        "masses": [{"node": 1, "mass": "4 kg"}],
        "supports": [{"node": 2}, {"node": 3}],
    }
    problem = problem_file(tmp_path, "truss", model)
    assert verdicts(problem, omega="10, 10", mode1="[1 2]", mode2="[-2 1]") == ["correct"] * 3
    assert verdicts(problem, omega="10, 14", mode1="[1 2]", mode2="[2 4]") == ["partial", "correct", "wrong"]


def test_follow_through_across_steps_that_were_not_asked():
    assert verdicts("composite-wall", ke1=SLIPPED["ke1"], T="[1000 432.3 80.3]") == ["wrong", "carried"]
    assert verdicts("composite-wall", T="[1000 432.3 80.3]", ke1=SLIPPED["ke1"]) == ["carried", "wrong"]
    # Without the slip that leads to them, only one temperature counts, as following from the other.
    assert only("composite-wall", T="[1000 432.3 80.3]").marks == 1.5


@pytest.mark.parametrize("flow", [2 * (1000 - 412.6), 35 * (91.3 - 30)])
def test_follow_through_by_either_sound_route(flow):
    assert verdicts("composite-wall", T="[1000 412.6 91.3]", heat_flow=f"{flow}") == ["wrong", "carried"]


def test_follow_through_from_single_entries_and_in_any_order():
    reactions = solved("fixed-beam-point-load")["K"][[0, 1, 4, 5]][:, 2:4] @ [-0.009, 0.003516]
    assert verdicts("fixed-beam-point-load", v2="-9 mm", theta2="0.003516", reactions=matlab(reactions)) == [
        "wrong",
        "correct",
        "carried",
    ]
    assert verdicts(
        "stepped-bar-modes", eigenvalues="[9.61e8 1.21e8]", omega="[1.1e4 3.1e4]", frequency="[4934 1751]"
    ) == ["wrong", "carried", "carried"]


def test_a_mistake_is_charged_once_though_its_twin_was_not_asked():
    assert verdicts("stepped-bar-modes", me1="[1.404 0; 0 1.404]", M="[1.404 0 0; 0 2.808 0; 0 0 1.404]") == [
        "wrong",
        "carried",
    ]


@pytest.mark.parametrize(
    ("problem", "answers"),
    [
        ("composite-wall", {"ke1": "[0 0; 0 0]", "K": "[0 0 0; 0 5 -5; 0 -5 40]"}),
        ("tapered-plate", {"F": "[0 0 0]", "u": "[0 0 0]"}),
        ("tapered-plate", {"K": "[5 0 0; 0 5 0; 0 0 5]", "u": "[0 2001.4 0.5739]"}),
        ("stepped-bar-modes", {"eigenvalues": "[1 1]", "omega": "[1 1]"}),
        ("cst-stiffness", {"area": "0", "K": matlab(np.zeros((6, 6)))}),
    ],
)
def test_a_trivial_answer_carries_nothing(problem, answers):
    assert only(problem, **answers).verdict in ("wrong", "partial")


@pytest.mark.parametrize(
    ("problem", "answer", "diagnosis"),
    [
        ("stepped-bar-modes", {"omega": "[1.7336e8 1.4933e9]"}, "omega-squared"),
        ("stepped-bar-modes", {"omega": "[2096 6150]"}, "hz-for-rad-per-s"),
        ("stepped-bar-modes", {"omega": "[13167 38643] Hz"}, "hz-for-rad-per-s"),
        ("beam-modes", {"omega": "9.058"}, "other-mass-matrix"),
        ("beam-modes", {"omega": "[21.02 75.79]"}, "wrong-supports"),
        ("tapered-plate", {"areas": "[800 600]"}, "node-area"),
        ("tapered-plate", {"F": "[0 10000 0]"}, "no-self-weight"),
        ("composite-wall", {"ke2": "[5 -5; -5 5]"}, "no-tip-convection"),
        ("composite-wall", {"T": "[1273 607.5 341.2] C"}, "celsius-for-kelvin"),
        ("fixed-beam-udl", {"F": "[0 0 -12000 0 -6000 0]"}, "no-nodal-moments"),
    ],
)
def test_named_mistakes(problem, answer, diagnosis):
    assert only(problem, **answer).diagnosis == diagnosis


def test_two_mistakes_at_once():
    feedback = grader.mark("beam-modes", {"omega": "5.78"}, {"mass": "lumped"})["omega"].feedback
    assert "density" in feedback
    assert "supports" in feedback


def graded(tmp_path, question, answers, top=""):
    course = Course(tmp_path, question, top=top, roster=simulated_roster(1)).issue()
    course.grade([["student_id", *(f"q1.{name}" for name in answers)], ["s0", *answers.values()]])
    return [
        (course.marks()["s0", f"q1.{name}"]["verdict"], float(course.marks()["s0", f"q1.{name}"]["marks"]))
        for name in answers
    ]


@pytest.mark.parametrize(
    ("tolerance", "inside", "outside"),
    [
        ("5%", "1397", "1399"),
        ("0.05", "1397", "1399"),
        ("0.1 kW", "1431", "1432"),
        ("2 abs", "1333", "1334"),
        ("3 sf", "1.33 kW", "1.34 kW"),
    ],
)
def test_tolerances(tmp_path, tolerance, inside, outside):
    question = f'{WALL}\ntolerances = {{heat_flow = "{tolerance}"}}'
    assert [graded(tmp_path, question, {"heat_flow": text})[0][0] for text in (inside, outside)] == [
        "correct",
        "wrong",
    ]


def test_credit_for_carried_work_and_for_a_named_mistake(tmp_path):
    top = "[marking]\ncarried = 0.5\ncredits = {sign = 0.25}"
    assert graded(tmp_path, WALL, {"ke1": SLIPPED["ke1"], "T": "[1000 432.3 80.3]"}, top)[1] == (
        "carried",
        1.5,
    )
    assert graded(tmp_path, WALL, {"heat_flow": "-1331"}, top) == [("partial", 0.5)]


@pytest.mark.parametrize(
    ("text", "marks"), [("A, B", 1), ("b and a", 1), ("(A)", 0.5), ("ABC", 0.5), ("ABCD", 0), ("C", 0)]
)
def test_multiple_choice(text, marks):
    assert only("quiz-truss", a=text).marks == marks


def test_each_student_has_their_own_order_of_choices(tmp_path):
    course = Course(tmp_path, "quiz-truss", roster=simulated_roster(40)).issue()
    assert {answers["q1.b"] for answers in course.key().values()} == set("ABCD")
