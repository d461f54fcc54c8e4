"""Problems that are wholly in symbols. The expected formulas are those of the textbooks."""

import re

import pytest

import grader
from grader import GraderError
from grader.notation.drawing import Drawing
from tests.helpers import Course, problem_file
from tests.sheets.test_story import questions, solution
from tests.sheets.test_working import printed

FIXED = [{"node": 1}]
ROD = {"nodes": [0, "L"], "E": "E", "A": "A", "supports": FIXED, "loads": [{"node": 2, "force": "P"}]}
BRACKET = {
    "nodes": [[0, 0], ["L", 0], [0, "H"]],
    "elements": [[1, 2], [3, 2]],
    "EA": "EA",
    "supports": [{"node": 1}, {"node": 3}],
    "loads": [{"node": 2, "fy": "-P"}],
}
CANTILEVER = {"nodes": [0, "L"], "E": "E", "I": "I", "supports": [{"node": 1, "type": "fixed"}]}
SPRING = {"elements": [{"nodes": [1, 2], "k": "k"}], "supports": FIXED, "masses": [{"node": 2, "mass": "m"}]}
WALL = {
    "nodes": [0, "L"],
    "k": "k",
    "boundaries": [{"node": 1, "temperature": "T0"}, {"node": 2, "h": "h", "T_inf": "T_inf"}],
}
SHAFT = {"nodes": [0, "L"], "G": "G", "d": "d", "supports": FIXED, "loads": [{"node": 2, "torque": "T"}]}


def marks(path, **answers):
    return list(grader.mark(path, answers).values())


def verdicts(path, **answers):
    return [mark.verdict for mark in marks(path, **answers)]


@pytest.mark.parametrize(
    ("analysis", "symbols", "model", "answers"),
    [
        ("bar", "P E A L", ROD, {"K": "AE/L [1 -1; -1 1]", "u2": "PL/(AE)", "stress": "P/A"}),
        ("bar", "P E A L", ROD | {"A": "A*(2 - x/L)", "varying": "integrated"}, {"u2": "2PL/(3AE)"}),
        ("bar", "k m", SPRING | {"solve": "modes"}, {"omega": "sqrt(k/m)"}),
        ("shaft", "T G d L", SHAFT, {"phi2": "32TL/(pi G d^4)", "stress": "16T/(pi d^3)"}),
        ("heat", "h k L T0 T_inf", WALL, {"heat_flow": "(T0 - Tinf)/(L/k + 1/h)"}),
        ("beam", "w E I L", CANTILEVER | {"w": "-w"}, {"v2": "-wL^4/(8EI)", "reactions": "[wL, wL^2/2]"}),
        (
            "truss",
            "P EA L H",
            BRACKET,
            {"v2": "-P(L^3 + (L^2 + H^2)^1.5)/(EA H^2)", "forces": "[-PL/H, P*L2/H]"},
        ),
    ],
)
def test_the_textbook_formulas_are_right(tmp_path, analysis, symbols, model, answers):
    path = problem_file(tmp_path, analysis, model, list(answers), symbols=symbols.split())
    assert set(verdicts(path, **answers)) == {"correct"}


def test_two_frequencies_of_a_bar(tmp_path):
    model = {"nodes": [0, "L", "2*L"], "E": "E", "A": "A", "rho": "rho", "supports": FIXED}
    model |= {"solve": "modes", "mass": "lumped"}
    path = problem_file(tmp_path, "bar", model, ["eigenvalues"], symbols=["E", "rho", "A", "L"])
    assert verdicts(path, eigenvalues="E/(rho L^2) [2 + sqrt(2), 2 - sqrt(2)]") == ["correct"]
    text = printed(solution(problem_file(tmp_path, "bar", model, ["omega"], symbols=["E", "rho", "A", "L"])))
    assert r"\frac{1}{L}\sqrt{\frac{E}{\rho}}\begin{bmatrix}0.76537 \\ 1.8478" in text


def test_own_steps_turn_a_bar_through_an_angle(tmp_path):
    steps = [
        {"name": "T", "title": "transformation", "formula": "[[cos(theta), sin(theta)]]"},
        {"name": "K", "title": "stiffness", "formula": "transpose(T) * (E*A/L) * T"},
    ]
    path = problem_file(tmp_path, "steps", {}, ["T", "K"], symbols=["E", "A", "L", "theta"], steps=steps)
    turned = "EA/L [sin(θ)^2, sin(θ)*cos(θ); sin(θ)*cos(θ), cos(θ)^2]"
    assert verdicts(path, T="[sin(θ), cos(θ)]", K=turned) == ["wrong", "carried"]


def test_meshes_are_compared_with_the_exact_formula(tmp_path):
    cases = [
        {"name": "one", "model": {}},
        {"name": "two", "model": {"nodes": [0, "L/2", "L"], "loads": [{"node": 3, "force": "P"}]}},
    ]
    compare = [{"step": ["u2", "u3"], "title": "tip", "exact": "P*L/(E*A)*ln(2)"}]
    more = {"symbols": ["P", "E", "A", "L"], "cases": cases, "compare": compare}
    path = problem_file(tmp_path, "bar", ROD | {"A": ["2*A", "A"]}, ["u2_one", "u3_two"], **more)
    assert verdicts(path, u2_one="2PL/(3EA)", u3_two="24PL/(35EA)") == ["correct", "correct"]
    assert [row[1][-14:] for row in solution(path)[-1].rows[:2]] == ["(3.8% too low)", "(1.1% too low)"]


def test_a_slip_follows_through_and_a_mistake_is_named():
    # With twice the diagonal's stiffness, the equations are EA/L [2 1; 1 2] {u, v} = {0, -P}.
    doubled = "EA/L [1 1 -1 -1; 1 1 -1 -1; -1 -1 1 1; -1 -1 1 1]"
    found = marks("truss-in-symbols", ke2=doubled, u1="PL/(3EA)", v1="-2PL/(3EA)")
    assert [mark.verdict for mark in found] == ["wrong", "carried", "carried"]
    assert found[0].diagnosis
    assert not re.search(r"\d\.\d", " ".join(mark.feedback for mark in found))


def test_no_value_is_printed_or_stored(tmp_path):
    blocks = [*questions("truss-in-symbols")[0].statement(), *solution("truss-in-symbols")]
    labels = [label.math for block in blocks if isinstance(block, Drawing) for label in block.labels]
    assert {"P", "L"} <= set(labels)
    assert not re.search(r"\d\.\d|Data", printed(blocks) + " ".join(labels))
    course = Course(tmp_path, "truss-in-symbols").issue(forms=True)
    assert not course.issued.notices
    assert (course.out / "variants.csv").read_text("utf-8-sig").count("\n") == 1
    course.grade()
    assert {row["verdict"] for row in course.marks().values()} == {"correct"}


def test_a_formula_that_depends_on_an_order_needs_a_constraint(tmp_path):
    model = BRACKET | {"nodes": [["a", 0], ["L", 0], ["L", "H"]]}
    model["loads"] = [{"node": 2, "fx": "P"}]
    symbols = ["P", "EA", "L", "H", "a"]
    with pytest.raises(GraderError, match="which of two is the larger"):
        grader.solve(problem_file(tmp_path, "truss", model, ["u2"], symbols=symbols))
    path = problem_file(tmp_path, "truss", model, ["u2"], symbols=symbols, constraints=["a < L"])
    assert verdicts(path, u2="P(L - a)/EA") == ["correct"]


@pytest.mark.parametrize(
    ("analysis", "model", "more", "complaint"),
    [
        ("bar", ROD, {"parameters": {"n": 2}}, "n has one"),
        ("bar", ROD, {"units": "N, mm"}, "has no units"),
        ("plane", {}, {}, "'plane' cannot be worked in symbols"),
        ("bar", ROD | {"A": "A*exp(x/L)", "varying": "integrated"}, {}, "no polynomial"),
        ("bar", ROD | {"supports": [{"node": 1}, {"node": 2, "gap": "L/9"}]}, {}, "a gap cannot"),
        ("bar", ROD | {"supports": []}, {}, "mechanism"),
        ("bar", ROD, {"constraints": ["L > 100"]}, "no values were found"),
    ],
)
def test_what_needs_numbers_is_refused(tmp_path, analysis, model, more, complaint):
    with pytest.raises(GraderError, match=complaint):
        grader.solve(problem_file(tmp_path, analysis, model, symbols=["P", "E", "A", "L"], **more))


def test_a_wrong_displacement_carries_into_the_forces():
    found = verdicts("truss-in-symbols", u1="PL/(2EA)", v1="-3PL/(4EA)", forces="P [3/4, sqrt(2)/8, -1/2]")
    assert found == ["wrong", "correct", "carried"]


def test_what_numbers_would_be_accepted_is_accepted_in_symbols(tmp_path):
    path = problem_file(tmp_path, "beam", CANTILEVER | {"w": "-w"}, symbols=["w", "E", "I", "L"])
    assert verdicts(path, K="EI/L^3 [12 -6L; -6L 4L^2]", shears="[-wL, 0]") == ["correct", "correct"]
    (mark,) = marks(path, F="[-wL/2, 0, -wL/2, 0]")
    assert mark.diagnosis and "moment" in mark.feedback


def test_an_integrated_load_is_accepted_where_the_key_samples_it(tmp_path):
    model = ROD | {"q": "q*(x/L)^2", "loads": []}
    path = problem_file(tmp_path, "bar", model, symbols=["q", "E", "A", "L"])
    assert verdicts(path, F="qL/6 [1, 2]") == verdicts(path, F="qL/12 [1, 3]") == ["correct"]
