"""A temperature is a level or a difference. The right values are worked by hand."""

import json

import pytest

import grader
from grader import GraderError
from tests.helpers import Course, assert_close, own_steps_file, problem_file, reasons

GIVEN = {
    "T0": "500 degC",
    "T1": "68 degF",
    "Ta": "300 K",
    "Tb": "400 K",
    "rise": "40 K",
    "warm": "30 degC",
    "h": "10 W/(m^2*K)",
    "alpha": "1e-5 1/K",
    "R": "287 J/(kg*K)",
    "sigma": "5.67e-8 W/(m^2*K^4)",
    "q": "5670 W/m^2",
}
ROD = {"nodes": [0, "1 m"], "E": "200 GPa", "A": "1 cm^2", "supports": [{"node": 1}]}
ROD |= {"loads": [{"node": 2, "force": "1 kN"}]}


def wall(folder, temperature, parameters=GIVEN, **top):
    boundaries = [{"node": 1, "temperature": "T0"}, {"node": 2, "temperature": temperature}]
    model = {"nodes": [0, "1 m"], "k": "1 W/(m*K)", "boundaries": boundaries}
    return problem_file(folder, "heat", model, ["T"], parameters=parameters, **top)


def key(folder, formula, unit=None, parameters=GIVEN, model=None, **more):
    step = {"formula": formula} | ({"unit": unit} if unit else {}) | more
    path = own_steps_file(folder, parameters, {"found": step}, "bar" if model else "steps", model)
    return grader.solve(path).quantities["found"]


@pytest.mark.parametrize(
    ("text", "celsius"),
    [
        ("T0 - 20 degC", 480),
        ("T0 - 36 degF", 480),
        ("T0 - 20 K", 480),
        ("T0 - warm", 470),
        ("T0 + warm", 530),
        ("T0 + 20 degC - 9 degF", 515),
        ("20 degC + T0", 520),
        ("rise + T0", 540),
        ("(T0 + T1)/2", 260),
        ("0.25*T0 + 0.75*Ta", 145.1375),
        ("20 degC + (T0 - 20 degC)/2", 260),
        ("T0 - 2*5 degC", 490),
        ("max(T1, -10 degC)", 20),
        ("min(T1, -10 degC)", -10),
        ("T0 - q/h", -67),
        ("77 K", -196.15),
    ],
)
def test_a_level_in_a_model(tmp_path, text, celsius):
    assert_close(grader.solve(wall(tmp_path, text)).quantities["T"].value, [500, celsius])


@pytest.mark.parametrize("text", ["T0/2", "2*T0 - 0.5*T1 - T0", "-T0", "T0 - T0", "Ta + 20 degC"])
def test_what_is_no_level_is_refused_in_a_model(tmp_path, text):
    parameters = GIVEN | {"T1": {"value": "68 degF", "kind": "level"}}
    with pytest.raises(GraderError, match=r"boundaries\[2\].temperature: .*(kind = |level first)"):
        grader.solve(wall(tmp_path, text, parameters))


@pytest.mark.parametrize("model", [None, ROD], ids=["alone", "after a bar"])
@pytest.mark.parametrize(
    ("formula", "unit", "value"),
    [
        ("(Ta + Tb)/2", "degC", 76.85),
        ("(Ta + Tb)/2", "degF", 170.33),
        ("(Ta + Tb)/2", None, 350),
        ("Tb - Ta", "degC", 100),
        ("Tb - Ta", "degF", 180),
        ("Ta + rise", "degC", 66.85),
        ("Ta + q/h", "degC", 593.85),
        ("q/h", "degF", 1020.6),
        ("T0 - 20 degC", "degC", 480),
        ("h*(T0 - 20 degC)", None, 4800),
        ("h*(T0 - 300 K)", None, 4731.5),
        ("h*T0 - h*T1", None, 4800),
        ("alpha*warm", None, 3e-4),
        ("alpha*(T0 - T1)", None, 4.8e-3),
        ("R*Ta", "J/kg", 86100),
        ("R*(T0 - 0 K)", "J/kg", 221894.05),
        ("h*(T1 - 0 degC)", None, 200),
        ("sigma*(T0^4 - Ta^4)", None, 5.67e-8 * (773.15**4 - 300**4)),
        ("h*T0 + sigma*T0^4 - h*T1", None, 4800 + 5.67e-8 * 773.15**4),
        ("(q/sigma)^0.25", "degC", 1e11**0.25 - 273.15),
    ],
)
def test_the_key_of_an_own_step(tmp_path, model, formula, unit, value):
    assert_close(key(tmp_path, formula, unit, model=model).value, value)


@pytest.mark.parametrize(
    ("formula", "unit", "as_level", "as_difference"),
    [("T0 - 20 degC", "degF", 896, 864), ("T0 - 20 degC", "K", 753.15, 480), ("Tb/2", "degC", -73.15, 200)],
)
def test_a_step_that_could_be_either_must_say_which(tmp_path, formula, unit, as_level, as_difference):
    with pytest.raises(GraderError, match=r'step found: .*Add kind = "level" or kind = "difference"'):
        key(tmp_path, formula, unit)
    assert_close(key(tmp_path, formula, unit, kind="level").value, as_level)
    assert_close(key(tmp_path, formula, unit, kind="difference").value, as_difference)


def test_an_exam_cannot_ask_it_in_a_unit_that_makes_it_ambiguous(tmp_path):
    own_steps_file(tmp_path, GIVEN, {"found": {"formula": "T0 - 20 degC", "unit": "degC"}})
    with pytest.raises(GraderError, match=r"part found: .*could be a temperature level or a difference"):
        Course(tmp_path, 'problem.toml\nunits = { found = "K" }').issue()


@pytest.mark.parametrize(
    "formula",
    ["R*T0", "h*warm", "T0/2", "T0/T1", "R*(T0 + rise)", "R*20 degC", "T0*Ta/Tb", "sigma*T0^4 + h*warm"],
)
def test_a_product_that_depends_on_the_scale_is_refused(tmp_path, formula):
    with pytest.raises(GraderError, match=r"depends on where the scale of .* starts.* - 0 K\)"):
        key(tmp_path, formula)


def test_a_fourth_power_that_is_added_to_radiation_is_absolute(tmp_path):
    assert_close(key(tmp_path, "(T0^4 + q/sigma)^0.25", "K").value, (773.15**4 + 1e11) ** 0.25)


def test_a_parameter_can_say_what_it_is(tmp_path):
    declared = GIVEN | {"warm": {"value": "30 degC", "kind": "difference"}}
    assert_close(key(tmp_path, "h*warm", parameters=declared).value, 300)
    assert_close(key(tmp_path, "T0 - warm", "degF", declared).value, 878)
    cold = {"Ta": "77 K", "Tb": "91 K"}
    with pytest.raises(GraderError, match="could be a temperature level or a difference"):
        key(tmp_path, "(Ta + Tb)/2", "degC", cold)
    cold = {name: {"value": value, "kind": "level"} for name, value in cold.items()}
    assert_close(key(tmp_path, "(Ta + Tb)/2", "degC", cold).value, -189.15)


def test_a_level_that_comes_of_solving_in_kelvin(tmp_path):
    steps = {
        "F": "[h*Ta, h*Tb]",
        "T": {"formula": "solve(h*[[2, -1], [-1, 2]], F)", "unit": "degC"},
        "fall": {"formula": "T[2] - T[1]", "unit": "degF"},
    }
    found = grader.solve(own_steps_file(tmp_path, GIVEN, steps)).quantities
    assert_close(found["T"].value, [1000 / 3 - 273.15, 1100 / 3 - 273.15])
    assert_close(found["fall"].value, 60)


@pytest.mark.parametrize("typed", ["76.85", "350 K", "170.33 °F", "630 degR"])
def test_a_level_is_marked_on_any_scale(tmp_path, typed):
    path = own_steps_file(tmp_path, GIVEN, {"mean": {"formula": "(Ta + Tb)/2", "unit": "degC"}})
    assert grader.mark(path, {"mean": typed})["mean"].verdict == "correct"
    assert grader.mark(path, {"mean": "350 degC"})["mean"].verdict == "wrong"


def test_a_constraint_compares_a_difference_with_a_difference(tmp_path):
    parameters = {"T0": {"value": "90 degC", "range": [30, 130], "step": 10}, "T1": "68 degF"}
    path = own_steps_file(tmp_path, parameters, {"fall": "T0 - T1"}, constraints=["T0 - T1 > 95 degC"])
    drawn = {grader.solve(path, seed=seed).parameters["T0"] for seed in range(12)}
    assert drawn == {"120 degC", "130 degC"}


def test_a_difference_that_only_its_name_declares_keeps_its_key(tmp_path):
    path = own_steps_file(tmp_path, {"h": GIVEN["h"], "dT": "30 degC"}, {"flux": "h*dT"})
    solution = grader.solve(path)
    assert_close(solution.quantities["flux"].value, 300)
    assert 'kind = "difference"' in solution.notices[0]


def test_an_equation_takes_temperatures_on_one_scale(tmp_path):
    model = {"equation": "T'' = 0", "conditions": ["T(0) = T0", "T(1 m) = T1"], "domain": [0, "1 m"]}
    model["elements"] = 2

    def middle(cold):
        parameters = {"T0": "500 degC", "T1": cold}
        path = problem_file(tmp_path, "equation", model, ["T2"], parameters=parameters, units="W, m, degC")
        return grader.solve(path).quantities["T2"].value

    assert_close(middle("20 degC"), 260)
    for cold in ("68 degF", "293.15 K"):
        with pytest.raises(GraderError, match="Give them all on one scale"):
            middle(cold)


@pytest.mark.parametrize(
    ("sound", "ambiguous", "value"),
    [("cos(1)", "cos(60)", -0.9524129804), ("(T0 - 0 K)/Ta", "T0/Ta", 773.15 / 300)],
)
def test_an_exam_that_was_issued_with_an_ambiguous_formula_still_opens(tmp_path, sound, ambiguous, value):
    boundaries = [{"node": 1, "temperature": "T0"}, {"node": 2, "heat": f"{sound} * 1 W"}]
    model = {"nodes": [0, "1 m"], "k": "1 W/(m*K)", "boundaries": boundaries}
    path = problem_file(tmp_path, "heat", model, ["heat_flow"], parameters=GIVEN)
    course = Course(tmp_path, "problem.toml").issue()
    record = json.loads((course.out / "issued.json").read_text("utf-8"))
    record["questions"]["q1"]["problem"] = path.read_text().replace(sound, ambiguous)
    (course.out / "issued.json").write_text(json.dumps(record), "utf-8")
    graded = course.grade([["student_id", "q1.heat_flow"], ["s2", f"{-value:.5g}"]])
    assert course.totals()["s2"] == 1
    assert "as it was when the exam was issued" in reasons(graded)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("(T0 - T1 > 450 degC)*q", 5670),
        ("(abs(T0 - T1) > 900 degF)*q", 0),
        ("(q/h > 500 degC)*q", 5670),
        ("h*min(T0 - T1, 10 degC)", 100),
        ("h*(Ta - 273.15 K)", 268.5),
    ],
)
def test_a_difference_is_compared_with_a_difference_in_a_step_too(tmp_path, formula, value):
    assert key(tmp_path, formula).value == pytest.approx(value)


@pytest.mark.parametrize("kind", [{}, {"kind": "level"}])
@pytest.mark.parametrize("zero", ["0 K", "0 degC", "0 degF"])
@pytest.mark.parametrize(
    ("unit", "values"), [("degC", [340, 180]), ("degF", [644, 356]), ("K", [613.15, 453.15])]
)
def test_a_level_that_is_solved_for_from_numbers_on_a_scale(tmp_path, kind, zero, unit, values):
    steps = {
        "F": f"[h*(T0 - {zero}), h*(T1 - {zero})]",
        "T": {"formula": "solve(h*[[2, -1], [-1, 2]], F)", "unit": unit} | kind,
        "flux": "h*(T[2] - T1)",
    }
    found = grader.solve(own_steps_file(tmp_path, GIVEN, steps, units="W, m, degC")).quantities
    assert_close(found["T"].value, values)
    assert_close(found["flux"].value, 1600)


def test_a_multiple_of_an_absolute_temperature_is_a_level(tmp_path):
    assert_close(key(tmp_path, "(T0 - 0 K)*1.2", "degC").value, 1.2 * 773.15 - 273.15)
    assert_close(grader.solve(wall(tmp_path, "(T0 - 0 K)/2")).quantities["T"].si, [773.15, 773.15 / 2])


@pytest.mark.parametrize(
    "formula", ["sigma*(T0 + 273.15 K)^4", "T0 + 273 K", "R*(T1 + 460 degR)", "Ta - 273 K"]
)
def test_a_textbooks_conversion_is_not_applied_twice(tmp_path, formula):
    with pytest.raises(GraderError, match="carries its own scale"):
        key(tmp_path, formula)


def test_a_refusal_names_the_temperature_that_is_in_doubt(tmp_path):
    with pytest.raises(GraderError, match=r"scale of 10 degC starts\. If that is a difference, give it in K"):
        key(tmp_path, "(T0 - T1)/(10 degC)")


ROD_EQUATION = {"equation": "T'' = 0", "conditions": ["T(0) = T0", "T(1 m) = 20 degC"], "domain": [0, "1 m"]}
ROD_EQUATION["elements"] = 2


def test_the_unknown_of_an_equation_is_a_level_if_it_moves_with_the_given_ones(tmp_path):
    steps = {"middle": {"formula": "T2", "unit": "degF"}, "fall": "T0 - T2", "glow": "sigma*T2^4"}
    path = own_steps_file(tmp_path, GIVEN, steps, "equation", ROD_EQUATION, units="W, m, degC")
    found = grader.solve(path).quantities
    assert_close([found[name].value for name in ("T2", "middle", "fall")], [260, 500, 240])
    assert_close(found["T2"].si, 533.15)
    assert_close(found["glow"].value, 5.67e-8 * 533.15**4)
    verdicts = [
        grader.mark(path, {"T2": text})["T2"].verdict for text in ("260", "500 degF", "533.15 K", "260 K")
    ]
    assert verdicts == ["correct", "correct", "correct", "wrong"]


def test_the_unknown_of_an_equation_is_a_difference_if_it_is_an_excess(tmp_path):
    model = ROD_EQUATION | {"conditions": ["T(0) = T0 - warm", "T(1 m) = 0"]}
    steps = {"middle": {"formula": "warm + T2", "unit": "degF"}}
    path = own_steps_file(tmp_path, GIVEN, steps, "equation", model, units="W, m, degC")
    assert_close(grader.solve(path).quantities["middle"].value, 509)
    assert grader.mark(path, {"T2": "235 K"})["T2"].verdict == "correct"


COLD = {"T1": "77 K", "T2": "20 degC", "h": "10 W/(m^2*K)"}


@pytest.mark.parametrize(
    "formula", ["T2 - T1", "T2 - 77 K", "h*(T2 - T1 > 100 degC)", "h*(T2 - T1 - 5 degC)"]
)
def test_its_size_does_not_make_a_cold_level_a_difference(tmp_path, formula):
    with pytest.raises(GraderError, match=r'(T1|77 K) could be a temperature level.* kind = "level"'):
        key(tmp_path, formula, parameters=COLD)


@pytest.mark.parametrize(("kind", "value", "unit"), [("level", 216.15, "K"), ("difference", -57, "degC")])
def test_a_cold_parameter_says_what_it_is(tmp_path, kind, value, unit):
    found = key(tmp_path, "T2 - T1", unit, COLD | {"T1": {"value": "77 K", "kind": kind}})
    assert_close(found.value, value)
    assert_close(key(tmp_path, "h*(T2 - T1)", parameters=COLD).value, 2161.5)


GAS = {"p": "100 kPa", "R": "287 J/(kg*K)", "T": "27 degC", "k0": "10 W/(m*K)", "b": "0.002 1/K"}
GAS |= {"T1": "77 K"}


@pytest.mark.parametrize("formula", ["p/(R*T)", "b*T1 * 1 kg/m^3 + p/(R*T)"])
def test_an_analysis_makes_no_difference_of_a_temperature_that_it_does_not_use(tmp_path, formula):
    with pytest.raises(GraderError, match="depends on where the scale of T starts"):
        key(tmp_path, formula, parameters=GAS, model=ROD)
    assert_close(key(tmp_path, "p/(R*(T - 0 K))", parameters=GAS, model=ROD).value, 1e5 / 287 / 300.15)


@pytest.mark.parametrize("given", ["27 degC", "300.15 K", "80.6 degF"])
def test_a_law_names_the_temperature_from_which_it_counts(tmp_path, given):
    parameters = GAS | {"T": given}
    for formula in ("k0*(1 + b*T)", "k0*exp(-b*T)"):
        with pytest.raises(GraderError, match=r"\(T - 0 K\) for the absolute .* \(T - 0 deg"):
            key(tmp_path, formula, parameters=parameters)
    assert_close(key(tmp_path, "k0*(1 + b*(T - 0 degC))", parameters=parameters).value, 10.54)
    assert_close(key(tmp_path, "k0*(1 + b*(T - 0 K))", parameters=parameters).value, 16.003)


@pytest.mark.parametrize(
    "formula", ["(T1 - 0 degC)*9/5 + 32 degF", "(T1 - 32 degF)*5/9", "1.8*rise", "T0 + 273.15 degC"]
)
def test_a_change_of_scale_by_hand_is_refused(tmp_path, formula):
    with pytest.raises(GraderError, match="carries its own scale"):
        key(tmp_path, formula, "degF")


def test_the_cure_for_a_change_of_scale_and_a_gauss_weight_that_looks_like_one(tmp_path):
    assert_close(key(tmp_path, "T0", "degF").value, 932)
    assert_close(key(tmp_path, "(5/9*Ta + 8/9*Tb + 5/9*Ta)/2", "K").value, 3100 / 9)


def test_a_step_that_holds_an_absolute_temperature_can_be_multiplied(tmp_path):
    steps = {"Tabs": "T - 0 K", "rho": "p/(R*Tabs)"}
    found = grader.solve(own_steps_file(tmp_path, GAS, steps, parts=["rho"])).quantities
    assert_close([found["Tabs"].value, found["rho"].value], [300.15, 1e5 / 287 / 300.15])
    with pytest.raises(GraderError, match=r'step Tabs: .*unit = "K"'):
        grader.solve(own_steps_file(tmp_path, GAS, steps))


def test_a_refusal_calls_a_step_by_its_own_name(tmp_path):
    with pytest.raises(GraderError, match=r"scale of Tm starts.* its step kind.*\(Tm - 0 K\)"):
        grader.solve(own_steps_file(tmp_path, GAS, {"Tm": "T + 5 K", "rho": "p/(R*Tm)"}))


@pytest.mark.parametrize(
    ("model", "given", "formula", "value"),
    [
        (None, "27 degC", "T - T1", -50),
        (None, "27 degC", "T - 0 K", 27),
        (None, "300.15 K", "k0*(1 + b*T)", 16.003),
        (ROD, "27 degC", "k0*(1 + b*T)", 10.54),
        (ROD, "27 degC", "p/(R*T)", 1e5 / 287 / 27),
    ],
)
def test_an_issued_exam_keeps_the_key_that_it_had(tmp_path, model, given, formula, value):
    path = own_steps_file(tmp_path, GAS | {"T": given}, {"found": "p"}, "bar" if model else "steps", model)
    course = Course(tmp_path, "problem.toml").issue()
    record = json.loads((course.out / "issued.json").read_text("utf-8"))
    record["questions"]["q1"]["problem"] = path.read_text().replace('"p"', f'"{formula}"')
    (course.out / "issued.json").write_text(json.dumps(record), "utf-8")
    graded = course.grade([["student_id", "q1.found"], ["s2", f"{value:.5g}"]])
    assert course.totals()["s2"] == 1
    assert "as it was when the exam was issued" in reasons(graded)
