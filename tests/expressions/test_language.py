"""The same text means the same everywhere in a problem, and what is ambiguous is refused."""

import gc
import math

import numpy as np
import pytest
from scipy.integrate import quad

import grader
from grader import GraderError
from grader.graph.steps import Graph
from tests.helpers import Course, assert_close, own_steps_file, pages, problem_file, solved

GIVEN = {
    "P": "10 kN",
    "a": "3 m",
    "b": "4 m",
    "EA": "2000 kN",
    "turn": "60 deg",
    "bare": 60,
    "n": 2,
    "N": "600 rpm",
}


def rod(force="P", **more):
    model = {"nodes": [0, "a"], "E": "200 GPa", "A": "1 cm^2", "supports": [{"node": 1}]}
    return model | {"loads": [{"node": 2, "force": force}]} | more


def in_a_model(folder, text):
    return solved(problem_file(folder, "bar", rod(text), parameters=GIVEN))["F"][1]


def in_a_step(folder, text):
    return solved(own_steps_file(folder, GIVEN, {"found": text}))["found"]


@pytest.mark.parametrize("place", [in_a_model, in_a_step])
@pytest.mark.parametrize(
    ("text", "newtons"),
    [
        ("P*cos(60 deg)", 5000),
        ("P*cos(turn)", 5000),
        ("P*cos(bare*pi/180)", 5000),
        ("P*cos(60 rad)", 1e4 * math.cos(60)),
        ("P*asin(a/(5 m))", 1e4 * math.asin(0.6)),
        ("P*sum([a, b])/b", 17500),
        ("P*norm([a, b])/b", 12500),
        ("P*solve([[a, 0], [0, b]], [b, a])[2]", 7500),
        ("P*(0.1 m + 0.2 m)/3/a", 1000 / 3),
        ("2 kN*3", 6000),
        ("6 kN/3", 2000),
        ("2 kN/m*a", 6000),
        ("8/3 kN", 8000 / 3),
        ("1 kN+P", 11000),
        ("sqrt(P*a)*sqrt(P/a)", 1e4),
        ("(P^(1/3))^3", 1e4),
        ("2 kg * a*(2*pi*N)^2", 6 * (20 * math.pi) ** 2),
    ],
)
def test_the_value_of_a_force(tmp_path, place, text, newtons):
    assert_close(place(tmp_path, text), newtons)


@pytest.mark.parametrize("place", [in_a_model, in_a_step])
@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("P*cos(60)", "Write 60 deg"),
        ("P*sin(-30)", "Write 30 deg"),
        ("P*sin(90 - 30)", "Write 90 deg"),
        ("P*tan(turn/2 + 5)", "Write 5 deg"),
        ("P*cos(atan(a/b) + 90)", "Write 90 deg"),
        ("P*cos(bare)", 'Give its value like "60 deg"'),
        ("P*cos(turn*pi/180)", "needs no conversion"),
        ("2 kg * a*N^2", r"Write 2\*pi\*N"),
        ("P*1/2 m * a", r"Write 1/2 \* 1 m, or 1/\(2 m\)"),
        ("P*turn/360*2*pi", "needs no conversion"),
        ("P*cos(n*30)", "Write 30 deg"),
        ("2 kg * a*(2*pi*N/60)^2", "rpm is converted for you"),
        ("P*sin(N * 2 s)", "counts revolutions"),
        ("P*sin(5 Hz * 2 s)", "mixes revolutions"),
        ("2 P", r"Write 2\*P"),
        ("P(1 + a/b)", r"Write P\*\("),
        ("P*coss(turn)", "Did you mean 'cos"),
        ("P*sqrt(1, 2)", "sqrt takes 1 value"),
        ("P > 0", "not a comparison"),
        ("P*e^2", r"write exp\(x\)"),
        ("P*sin^2(1)", r"sin\(x\)\^2"),
        ("P*2^(P/P)", "must be written as a number"),
        ("P*" + "-" * 300 + "1", "nested"),
    ],
)
def test_a_refusal_says_how_to_write_it(tmp_path, place, text, cure):
    with pytest.raises(GraderError, match=rf"problem\.toml: .*({cure})"):
        place(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "value"), [("8/3", 8 / 3), ("8/3 GPa", 8e9 / 3), ("pi/4", math.pi / 4), ("2*pi rad/s", math.tau)]
)
def test_a_parameter_may_be_arithmetic(tmp_path, text, value):
    path = own_steps_file(tmp_path, {"E": text}, {"twice": "2*E", "ratio": "twice/E"}, parts=["ratio"])
    assert_close(solved(path)["twice"], 2 * value)


def test_a_frequency_that_is_only_named_is_converted(tmp_path):
    steps = {"speed": {"formula": "N", "unit": "rad/s"}, "again": {"formula": "speed", "unit": "Hz"}}
    found = grader.solve(own_steps_file(tmp_path, GIVEN, steps)).quantities
    assert_close([found["speed"].value, found["again"].value], [20 * math.pi, 10])


def test_without_units_a_step_is_a_number(tmp_path):
    model = {
        "nodes": [0, 1],
        "E": 1,
        "A": 1,
        "q": 4,
        "supports": [{"node": 1}],
        "loads": [{"node": 2, "force": "P"}],
    }
    path = own_steps_file(
        tmp_path, {"P": 3}, {"share": "F[2] - P", "mixed": "u2 + K[1, 1]"}, "bar", model, units="none"
    )
    assert_close([solved(path)["share"], solved(path)["mixed"]], [2, 6])


def test_a_corner_in_an_equation_is_integrated_exactly(tmp_path):
    model = {"equation": "-u'' = max(x, pi/2)", "conditions": ["u(0) = 0", "u'(3) = 0"], "domain": [0, 3]}
    path = problem_file(tmp_path, "equation", model, units="none")
    # Linear elements are exact at their nodes here.
    exact = quad(lambda x: x * max(x, math.pi / 2), 0, 3, points=[math.pi / 2])[0]
    assert_close(solved(path)["u2"], exact, rtol=1e-10)
    grader.solve(path, pdf=tmp_path / "a.pdf", engine="typst")
    text = "".join(pages(tmp_path / "a.pdf"))
    assert "𝑔 = 1.5708 for 0 < 𝑥 < 1.5708" in text and "𝑔 = 𝑥 for 1.5708 < 𝑥 < 3" in text


def test_a_matrix_with_zeros_and_several_dimensions_is_inverted(tmp_path):
    steps = {"K": "EA/a*[[2, a, 0], [a, 2*a^2, 0], [0, 0, 1]]", "u": "solve(K, [P, 0, P])"}
    matrix = 2e6 / 3 * np.array([[2, 3, 0], [3, 18, 0], [0, 0, 1]])
    assert_close(solved(own_steps_file(tmp_path, GIVEN, steps))["u"], np.linalg.solve(matrix, [1e4, 0, 1e4]))


def test_a_step_without_a_value_matters_only_if_it_is_needed(tmp_path):
    steps = {"never": "a/(b - b)", "length": "a + b", "worse": "2*never"}
    path = own_steps_file(tmp_path, GIVEN, steps, parts=["length"])
    assert list(grader.solve(path, pdf=tmp_path / "a.pdf", engine="typst").quantities) == ["length"]
    assert "inf" not in "".join(pages(tmp_path / "a.pdf"))
    with pytest.raises(GraderError, match="never has no finite value"):
        grader.mark(path, {"worse": "1"})


@pytest.mark.parametrize(
    ("formula", "right", "wrong"),
    [
        ("m*r*Omega^2", "m r Ω²", "m*r*Omega"),
        ("[a, r]*[a, r]", "a^2 + r^2", "(a + r)^2"),
        ("norm([a, r])", "sqrt(r^2 + a^2)", "a + r"),
        ("sum([[a, r], [r, a]]*[1, 2])", "3a + 3r", "3a"),
        ("[a, r]*[[1, 2], [3, 4]]", "[a + 3r, 2a + 4r]", "[a + 2r, 3a + 4r]"),
        ("sqrt(a^2 - r^2)", "sqrt((a - r)(a + r))", "a - r"),
        ("a*cos(30 deg)", "sqrt(3)*a/2", "a/2"),
    ],
)
def test_a_key_in_symbols(tmp_path, formula, right, wrong):
    parameters = {"m": "2 kg", "r": "0.3 m", "Omega": "40 rad/s", "a": "0.5 m"}
    path = own_steps_file(tmp_path, parameters, {"found": {"formula": formula, "symbols": True}})
    assert [grader.mark(path, {"found": text})["found"].verdict for text in (right, wrong)] == [
        "correct",
        "wrong",
    ]
    course = Course(tmp_path, "problem.toml").issue()
    course.grade()
    assert set(course.totals().values()) == {1}


def test_a_step_in_symbols_serves_later_steps(tmp_path):
    steps = {
        "k": {"formula": "EA/a", "symbols": True},
        "both": {"formula": "2*k", "symbols": True},
        "u": {"formula": "P/both", "unit": "mm"},
    }
    path = own_steps_file(tmp_path, GIVEN, steps)
    marks = grader.mark(path, {"k": "EA/a", "both": "2EA/a", "u": "7.5"})
    assert {mark.verdict for mark in marks.values()} == {"correct"}
    assert grader.check(path, draws=10, students=1).findings == []


@pytest.mark.parametrize("name", ["penalty", "datum", "L", "A", "span", "x", "prescribed", "lambda"])
def test_a_step_with_a_name_that_an_analysis_uses_changes_nothing(tmp_path, name):
    found = solved(own_steps_file(tmp_path, GIVEN, {name: "2*a", "next": f"{name}/4"}, "bar", rod()))
    assert_close(found["u"], [0, 1.5e-3])
    assert_close([found[name], found["next"]], [6, 1.5])


def test_two_wrong_parts_where_a_step_is_named_like_a_length(tmp_path):
    path = own_steps_file(tmp_path, GIVEN, {"L": "sqrt(a^2+b^2)", "k": "EA/L"})
    assert [mark.verdict for mark in grader.mark(path, {"L": "6.1", "k": "123"}).values()] == [
        "wrong",
        "wrong",
    ]


@pytest.mark.parametrize("name", ["M", "C"])
def test_a_diagonal_answer_carries_under_any_name(tmp_path, name):
    path = own_steps_file(tmp_path, {"p": 2}, {name: "[[4, p], [p, 6]]", "y": f"{name}*[1, 2]"}, units="none")
    assert grader.mark(path, {name: "[4 0; 0 6]", "y": "[4 12]"})["y"].verdict == "carried"


@pytest.mark.parametrize("name", ["r", "size"])
def test_a_diameter_taken_for_a_radius_is_named_by_its_use(tmp_path, name):
    parameters = {name: "13 mm", "P": "7 kN"}
    path = own_steps_file(tmp_path, parameters, {"area": f"pi*{name}^2", "stress": "P/area"}, units="N, mm")
    mark = grader.mark(path, {"area": f"{math.pi * 26**2:.5g}"})["area"]
    assert "diameter" in mark.feedback


def test_marking_leaves_no_graph_in_memory():
    def graphs():
        gc.collect()
        return sum(isinstance(found, Graph) for found in gc.get_objects())

    before = graphs()
    for _ in range(3):
        assert grader.mark("composite-wall", {"heat_flow": "-1331"})["heat_flow"].diagnosis
    assert graphs() <= before


SPINNING = {"N": "600 rpm", "w": "100 rad/s", "k": "2 kN/m", "m": "5 kg", "turn": "90 deg", "laps": "2 rev"}


@pytest.mark.parametrize(
    ("formula", "unit", "value"),
    [
        ("turn", "rev", 0.25),
        ("laps", "deg", 720),
        ("2*pi*N * 0.01 s", "deg", 36),
        ("N * 0.01 s", "rev", 0.1),
        ("w/(2*pi)", "rpm", 6000 / math.tau),
        ("1/N", "s", 0.1),
    ],
)
def test_revolutions_and_radians(tmp_path, formula, unit, value):
    path = own_steps_file(tmp_path, SPINNING, {"found": {"formula": formula, "unit": unit}})
    assert_close(grader.solve(path, pdf=tmp_path / "a.pdf", engine="typst").quantities["found"].value, value)


@pytest.mark.parametrize(
    ("formula", "unit"),
    [
        ("0.99*w", "Hz"),
        ("sqrt(k/m)", "Hz"),
        ("w/N", ""),
        ("N * 1 s", "deg"),
        ("2*N", "rad/s"),
        ("N*pi/30", "rad/s"),
    ],
)
def test_revolutions_are_not_taken_for_radians(tmp_path, formula, unit):
    step = {"formula": formula} | ({"unit": unit} if unit else {})
    with pytest.raises(GraderError, match=r"2\*pi"):
        grader.solve(own_steps_file(tmp_path, SPINNING, {"found": step}))


@pytest.mark.parametrize(
    ("formula", "cure"),
    [
        ("0.5 m*w^2", r"Write 0.5\*m"),
        ("k/(2m)", r"Write 2\*m"),
        ("3 N*m", r"Write 3\*N"),
        ("k*[1 -1]", r"Write it like \[1, -1\]"),
        ("[k, k]*transpose([3, 4])", "outer product"),
        ("tan(turn)", "no finite value"),
    ],
)
def test_what_was_surely_meant_otherwise_is_refused(tmp_path, formula, cure):
    with pytest.raises(GraderError, match=cure):
        grader.solve(own_steps_file(tmp_path, SPINNING, {"found": formula}))


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("m*w²", 5e4),
        ("log10(1000)", 3),
        ("k * 2 m", 4000),
        ("transpose([[1, 2]])*[[3, 4]]", [[3, 4], [6, 8]]),
    ],
)
def test_other_ways_to_write(tmp_path, formula, value):
    assert_close(solved(own_steps_file(tmp_path, SPINNING, {"found": formula}))["found"], value)


def test_a_step_may_differ_from_another_only_in_case(tmp_path):
    path = own_steps_file(tmp_path, GIVEN, {"U": "P*u[2]/2"}, "bar", rod())
    assert grader.mark(path, {"U": "7.5"})["U"].verdict == "correct"
    assert grader.mark(path, {"u": "[0 0.0015]"})["u"].verdict == "correct"
    with pytest.raises(GraderError, match="asked twice, perhaps in another case"):
        grader.mark(path, {"U": "7.5", "u": "[0 0.0015]"})


@pytest.mark.parametrize("constraint", ["1 > 2", "L > 3 m"])
def test_a_false_constraint_with_nothing_to_draw_is_refused(tmp_path, constraint):
    path = own_steps_file(tmp_path, {"L": "2 m"}, {"twice": "2*L"}, constraints=["L > 1 m", constraint])
    with pytest.raises(GraderError, match=r"constraints\[2\]: .* is false, and nothing in it is drawn"):
        grader.solve(path)


@pytest.mark.parametrize(
    ("text", "si"),
    [("1 hp", 550 * 0.3048 * 4.4482216152605), ("1 atm", 101325), ("1 mph", 0.44704), ("1 yd", 0.9144)],
)
def test_a_customary_unit_is_known(tmp_path, text, si):
    assert_close(solved(own_steps_file(tmp_path, {"given": text}, {"same": "given"}))["same"], si)
