"""Revolutions, radians and degrees are never taken for one another. The right values are worked by hand."""

import math

import pytest

import grader
from grader import GraderError
from tests.helpers import Course, assert_close, own_steps_file, problem_file, solved

GIVEN = {
    "N": "600 rpm",
    "f": "5 Hz",
    "w": "100 rad/s",
    "th": "2 rev",
    "t": "2 s",
    "k": "500 N/m",
    "M": "5 kg",
    "r": "100 mm",
    "d": "40 mm",
    "L": "2 m",
    "v": "3 m/s",
    "EI": "8000 N*m^2",
    "mu": "5 kg/m",
    "W": "10 kW",
    "T": "200 N*m",
    "pitch": "2 mm/rev",
    "a": "3 m",
    "b": "4 m",
}


def file_of(folder, formula, unit, earlier=None, **top):
    step = {"formula": formula} | ({"unit": unit} if unit else {})
    return own_steps_file(folder, GIVEN, (earlier or {}) | {"found": step}, parts=["found"], **top)


def key(folder, formula, unit, earlier=None):
    return grader.solve(file_of(folder, formula, unit, earlier)).quantities["found"].value


@pytest.mark.parametrize(
    ("formula", "unit", "value"),
    [
        ("(pi^2*sqrt(EI/(mu*L^4)))/(2*pi)", "Hz", 5 * math.pi),
        ("1 rev * (pi/2*sqrt(EI/(mu*L^4)))", "Hz", 5 * math.pi),
        ("pi^2*sqrt(EI/(mu*L^4))", "rad/s", 10 * math.pi**2),
        ("3.516/(2*pi*L^2)*sqrt(EI/mu)", "Hz", 35.16 / math.tau),
        ("1/(2*pi)*sqrt(k/M)", "Hz", 10 / math.tau),
        ("sqrt(k/M)/2/pi", "rpm", 600 / math.tau),
        ("sqrt(k/(2*pi*r*mu))", "rad/s", math.sqrt(500 / math.pi)),
        ("2*pi*sqrt(M/k)", "s", math.tau / 10),
        ("2*pi/w", "s", math.tau / 100),
        ("1/t", "Hz", 0.5),
        ("2*pi/t", "rad/s", math.pi),
        ("16*W/((2*pi*N)*pi*d^3)", "MPa", 125 / math.pi**2),
        ("W/(2*pi*T)", "rpm", 3000 / math.tau),
        ("2*pi*T*N", "kW", 4 * math.pi),
        ("4*pi^2*N^2*M*r", "N", 200 * math.pi**2),
        ("pi*d*N", "m/s", 0.4 * math.pi),
        ("2*pi*r*N", "m/s", math.tau),
        ("v/(pi*d)", "rpm", 4500 / math.pi),
        ("N*d/r", "rpm", 240),
        ("N*t", "rev", 20),
        ("w/t", "rad/s^2", 50),
        ("N/t", "rev/s^2", 5),
        ("(2*pi)*N*t", "deg", 7200),
        ("k*r*pi*d*(N / (1 rev))", "W", 20 * math.pi),
        ("2*pi*N*t", "rad", 40 * math.pi),
        ("w*t/(2*pi)", "rev", 100 / math.pi),
        ("r*(2*pi*th)", "mm", 400 * math.pi),
        ("L*(f / (1 rev))", "m/s", 10),
        ("pitch*N", "mm/s", 20),
        ("N/f", "", 2),
        ("2*pi*f/sqrt(k/M)", "", math.pi),
        ("k - M*(2*pi*f)^2", "N/m", 500 - 500 * math.pi**2),
        ("r*cos(2*pi*f*t/6)", "mm", -50),
        ("(2*pi*N - w)/t", "rad/s^2", 10 * math.pi - 50),
        ("v/L", "1/s", 1.5),
        ("T*L/EI", "deg", 9 / math.pi),
        ("EI/L", "kN*m/rad", 4),
    ],
)
def test_the_key_of_a_rate(tmp_path, formula, unit, value):
    assert_close(key(tmp_path, formula, unit), value)


@pytest.mark.parametrize(
    ("formula", "unit", "cure"),
    [
        ("pi^2*sqrt(EI/(mu*L^4))", "Hz", r"write \(...\)/\(2\*pi\)"),
        ("sqrt(3*k*pi*d^4/64/L^4/M)", "Hz", r"write \(...\)/\(2\*pi\)"),
        ("v/r", "rpm", "seems to give radians"),
        ("W/T", "rpm", "seems to give radians"),
        ("L/r", "rev", "seems to give radians"),
        ("2*pi/t", "Hz", "seems to give radians"),
        ("2*pi*N*t", "rev", "seems to give radians"),
        ("16*W/(N*pi*d^3)", "MPa", r"Write 2\*pi\*N"),
        ("W/(2*pi*r^2*d*N)", "MPa", r"Write 2\*pi\*N"),
        ("2*pi*r*mu*r*N^2", "N", r"Write 2\*pi\*N"),
        ("r*th", "mm", r"Write 2\*pi\*th"),
        ("k - M*f^2", "N/m", r"Write 2\*pi\*f"),
        ("f/sqrt(k/M)", "", r"Write 2\*pi\*f"),
        ("exp(-0.01*f*t)", "", r"Write 2\*pi\*f"),
        ("N/t", "rad/s^2", r"Write 2\*pi\*N"),
        ("2*pi/N", "s", "N counts revolutions already"),
        ("N/(2*pi)", "Hz", "N counts revolutions already"),
        ("M*r*(2*pi*w)^2", "N", "w counts radians already"),
        ("sqrt(k/M)", "", 'unit = "rad/s"'),
        ("sqrt(k/M)", "1/s", 'unit = "rad/s"'),
        ("sqrt(k/M)/(2*pi)", "", '"Hz"'),
        ("N*t", "", '"rev"'),
        ("w/t", "", r'"rad/s\^2"'),
        ("atan(a/b)*180/pi", "", 'unit = "deg"'),
        ("T*L/EI*180/pi", "deg", "needs no conversion"),
        ("57.3*T*L/EI", "", "needs no conversion"),
        ("584*T*L/EI", "deg", "needs no conversion"),
        ("360*N*t", "deg", r"Write \(2\*pi\) in place of 360"),
        ("k*r*pi*d*N", "W", r"its own pi for a turn, write \(N / \(1 rev\)\)"),
    ],
)
def test_what_could_count_either_is_refused(tmp_path, formula, unit, cure):
    with pytest.raises(GraderError, match=cure):
        key(tmp_path, formula, unit)


@pytest.mark.parametrize(
    ("earlier", "formula", "unit", "cure"),
    [
        ("N^2", "M*r*first", "N", "first counts revolutions"),
        ("sqrt(k/M)", "2*first", "Hz", "seems to give radians"),
        ({"formula": "2*N", "unit": "Hz"}, "2*pi*first", "", "no longer in Hz"),
        ("atan(a/b)", "cos(first + 90)", "", "Write 90 deg"),
    ],
)
def test_a_step_hands_on_what_it_counts(tmp_path, earlier, formula, unit, cure):
    with pytest.raises(GraderError, match=cure):
        key(tmp_path, formula, unit, {"first": earlier})


def test_a_frequency_is_marked_in_either_count(tmp_path):
    path = file_of(tmp_path, "sqrt(k/M)", "rad/s")
    verdicts = [grader.mark(path, {"found": text})["found"].verdict for text in ("1.592 Hz", "10 Hz")]
    assert verdicts == ["correct", "wrong"]


def test_an_exam_cannot_ask_a_plain_rate_as_a_frequency(tmp_path):
    file_of(tmp_path, "v/r", "1/s")
    with pytest.raises(GraderError, match="could be answered in revolutions or in radians"):
        Course(tmp_path, 'problem.toml\nunits = { found = "rpm" }').issue()


def test_the_pi_of_an_area_converts_no_speed_in_a_model(tmp_path):
    def loads(q):
        model = {"nodes": [0, "1 m"], "E": "200 GPa", "A": "1 cm^2", "q": q, "supports": [{"node": 1}]}
        return solved(problem_file(tmp_path, "bar", model, parameters=GIVEN | {"rho": "7500 kg/m^3"}))["F"]

    with pytest.raises(GraderError, match=r"Write 2\*pi\*N"):
        loads("rho*pi*d^2/4*N^2*x")
    assert_close(loads("rho*pi*d^2/4*(2*pi*N)^2*x"), [200 * math.pi**3, 400 * math.pi**3])


def test_a_constraint_compares_like_with_like(tmp_path):
    with pytest.raises(GraderError, match=r"constraints\[1\]: .*Write 2\*pi\*N"):
        grader.solve(file_of(tmp_path, "a", "", constraints=["N > 60 rad/s"]))
    assert grader.solve(file_of(tmp_path, "a", "", constraints=["2*pi*N > 60 rad/s", "N > 9 Hz"]), seed=1)
