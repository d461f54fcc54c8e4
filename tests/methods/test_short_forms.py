"""Plain lists of elements, one table for several nodes, and EA, EI and GJ as the product alone."""

import re

import pytest

import grader
from grader import GraderError
from tests.calculator import redo
from tests.helpers import assert_close, problem_file, solved
from tests.sheets.test_working import printed, sheets

LINE = {"nodes": [0, "1 m", "3 m"], "elements": [[1, 2], [2, 3]]}
BAR = LINE | {"supports": [{"nodes": [1, 3]}], "loads": [{"node": 2, "force": "9 kN"}]}
WARMED = {"alpha": "1e-5 1/K", "dT": "20 K"}
SHAFT = LINE | {"supports": [{"node": [1, 3]}], "loads": [{"node": 2, "torque": "9 kN*m"}]}
BEAM = LINE | {"supports": [{"node": 1, "type": "clamped"}], "loads": [{"node": 3, "force": "-2 kN"}]}
PLANE = {"nodes": [[0, 0], ["3 m", "4 m"], ["6 m", 0]], "elements": [[1, 2], [2, 3]]}
PLANE |= {"loads": [{"node": 2, "fy": "-8 kN"}]}
TRUSS = PLANE | {"supports": [{"nodes": [1, 3]}]}
FRAME = PLANE | {"supports": [{"nodes": [1, 3], "type": "clamped"}], "w": "-1 kN/m"}
INTEGRATED = {"varying": "integrated"}
QUADRATIC = {"nodes": [0, "1.5 m", "3 m"], "elements": [[1, 2, 3]]}
GROWING = "*(1 + x/(3 m))"
FACTORS = {
    "EA": {"E": "200 GPa", "A": "1e-4 m^2"},
    "EI": {"E": "200 GPa", "I": "1e-5 m^4"},
    "GJ": {"G": "80 GPa", "J": "1e-5 m^4"},
}
PRODUCTS = {"EA": "2e7 N", "EI": "2e6 N*m^2", "GJ": "8e5 N*m^2"}


def given(model, *names):
    return model | {name: PRODUCTS[name] for name in names}


@pytest.mark.parametrize(
    ("analysis", "model", "step", "value"),
    [
        ("bar", given(BAR, "EA"), "u2", 9e3 / (2e7 / 1 + 2e7 / 2)),
        ("bar", given(BAR | WARMED, "EA"), "forces", [6e3 - 4e3, -3e3 - 4e3]),
        ("shaft", given(SHAFT, "GJ"), "torques", [6e3, -3e3]),
        ("beam", given(BEAM, "EI"), "v3", -2e3 * 3**3 / (3 * 2e6)),
        ("truss", given(TRUSS, "EA"), "v2", -8e3 * 5 / (2 * 2e7 * 0.8**2)),
    ],
)
def test_the_short_forms_give_the_closed_form(tmp_path, analysis, model, step, value):
    assert_close(solved(problem_file(tmp_path, analysis, model))[step], value)


@pytest.mark.parametrize(
    ("analysis", "model", "names", "growth"),
    [
        ("bar", BAR | WARMED, ["EA"], ""),
        ("bar", BAR, ["EA"], GROWING),
        ("bar", BAR | WARMED | INTEGRATED, ["EA"], GROWING),
        ("bar", BAR | WARMED | INTEGRATED | QUADRATIC, ["EA"], GROWING),
        ("shaft", SHAFT, ["GJ"], ""),
        ("shaft", SHAFT | INTEGRATED, ["GJ"], GROWING),
        ("beam", BEAM | {"w": "-1 kN/m"}, ["EI"], ""),
        ("beam", BEAM | INTEGRATED, ["EI"], GROWING),
        ("beam", BEAM | {"solve": "modes", "loads": [], "A": "0.01 m^2", "rho": "8000 kg/m^3"}, ["EI"], ""),
        ("truss", TRUSS | WARMED, ["EA"], ""),
        ("frame", FRAME, ["EA", "EI"], ""),
    ],
)
def test_a_product_is_worked_as_its_factors_are_but_never_names_them(
    tmp_path, analysis, model, names, growth
):
    factors = {key: value for name in names for key, value in FACTORS[name].items()}
    factors[names[0][0]] += growth
    expected = solved(problem_file(tmp_path, analysis, model | factors))
    path = problem_file(tmp_path, analysis, model | {name: PRODUCTS[name] + growth for name in names})
    found = solved(path)
    assert expected.keys() - found.keys() <= {"stress", "areas", "polar"}
    for step, value in found.items():
        assert_close(value, expected[step])
    (blocks,) = sheets(str(path))
    assert redo(blocks)
    lone = "|".join(sorted({letter for name in names for letter in name}))
    text = re.sub(r"\bA (?=[a-z])", "a ", printed(blocks))
    assert not re.findall(rf".{{0,20}}(?<![A-Za-z])(?:{lone})(?![A-Za-z]).{{0,20}}|.*modulus.*|.*Pa\b", text)


def test_a_misused_product_is_named(tmp_path):
    path = problem_file(tmp_path, "beam", BEAM | {"EI": "EI"}, parameters={"EI": "2000 kN*m^2"})
    feedback = grader.mark(path, {"v3": "-9 m"})["v3"].feedback
    assert not re.search("modulus|second moment", feedback)
    path = problem_file(tmp_path, "bar", given(BAR | WARMED, "EA"))
    assert grader.mark(path, {"forces": "[6, -3] kN"})["forces"].diagnosis == "thermal-strain-kept"


@pytest.mark.parametrize(
    ("analysis", "model", "step", "cure"),
    [
        ("bar", given(BAR, "EA"), "stress", "Give E and A in its place"),
        ("truss", given(TRUSS, "EA"), "stress[1]", "Give E and A in its place"),
        ("shaft", given(SHAFT, "GJ"), "stress", "Give G and the diameter d"),
        ("beam", given(BEAM, "EI"), "greatest_stress", "Give E and I in place of EI, and c"),
        ("beam", given(BEAM, "EI") | {"c": "1 cm"}, "u", "Give E and I in place of EI, or remove c"),
        ("beam", given(BEAM, "EI") | {"E": "1 GPa"}, "u", "both EI and E"),
        ("beam", BEAM | {"EI": "-1 N*m^2"}, "u", "EI = -1 N.m.2 must be positive"),
        ("beam", BEAM | {"E": "1 GPa"}, "u", "has no I, .* product EI"),
        ("frame", given(FRAME, "EI"), "u", "has no EA"),
        ("bar", given(BAR, "EA") | {"solve": "modes", "rho": "1 kg/m^3"}, "K", "Give E and A in place of EA"),
        (
            "bar",
            BAR | {"elements": [{"nodes": [1, 2], "EA": "1 N"}, {"nodes": [2, 3]} | FACTORS["EA"]]},
            "u",
            "Give them all EA",
        ),
        ("bar", given(BAR, "EA") | {"supports": [{"nodes": [1, 1]}]}, "u", r"supports\[1\]: list each"),
        ("bar", given(BAR, "EA") | {"supports": [{"nodes": [1, 7]}]}, "u", "supports names node 7"),
        (
            "bar",
            given(BAR, "EA") | {"supports": [{"nodes": [1, 2]}, {"node": 3, "x": 0}]},
            "u",
            r"supports\[2\]",
        ),
    ],
)
def test_what_the_short_forms_cannot_give_is_refused(tmp_path, analysis, model, step, cure):
    with pytest.raises(GraderError, match=cure):
        grader.solve(problem_file(tmp_path, analysis, model, [step]))


def test_one_temperature_holds_along_a_side(tmp_path):
    model = {"nodes": [[0, 0], ["1 m", 0], ["2 m", 0], [0, "1 m"], ["1 m", "1 m"], ["2 m", "1 m"]]}
    model |= {"elements": [[1, 2, 5, 4], [2, 3, 6, 5]], "k": "5 W/(m*K)"}
    model["boundaries"] = [
        {"nodes": [1, 4], "temperature": "400 K"},
        {"nodes": [3, 6], "temperature": "300 K"},
    ]
    assert_close(solved(problem_file(tmp_path, "heat2d", model))["T"], [400, 350, 300] * 2)


@pytest.mark.parametrize(
    ("name", "trial", "expected"),
    [
        ("EA", "a1*x", {"displacement": 6e3 * 2 / 2e7, "force": 6e3}),
        ("EI", "a1*x^2 + a2*x^3", {"deflection": 6e3 * 2**3 / (3 * 2e6), "moment": -6e3 * 2}),
    ],
)
def test_rayleigh_ritz_takes_a_product(tmp_path, name, trial, expected):
    model = {"length": "2 m", "supports": [{"x": 0}], "loads": [{"x": "2 m", "force": "6 kN"}]}
    model |= {"trial": trial, "at": "2 m", "stress_at": 0}
    path = problem_file(tmp_path, "ritz", given(model, name), list(expected))
    found = solved(path)
    assert_close([found[step] for step in expected], list(expected.values()))
    (blocks,) = sheets(path)
    assert redo(blocks)
    assert "stress" not in printed(blocks)
