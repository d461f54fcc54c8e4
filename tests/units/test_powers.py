"""Dimensions and units with fractional and high powers."""

import math
import random
from fractions import Fraction

import pytest

import grader
from grader.notation.markup import check_math
from grader.notation.numbers import unit_math
from grader.units.dimensions import FORCE, LENGTH, MASS, NUMBER, STRESS, TEMPERATURE_CHANGE, TIME
from grader.units.spellings import parse_unit, readings
from grader.units.systems import UnitSystem, parse_system
from tests.helpers import ENGINES, Course, pages, problem_file

TOUGHNESS = STRESS * LENGTH**0.5
KSI_ROOT_INCH = 1000 * 4.4482216152605 / 0.0254**1.5
SYSTEMS = [
    "N, m",
    "N, mm",
    "N, mm, t",
    "N, mm, N/mm^2",
    "kN, m",
    "MN, km",
    "mN, µm",
    "N, nm",
    "lb, in",
    "lb, ft",
    "kip, in",
    "kip, ft",
    "kg, m, s",
    "W, cm, degC",
    "Nm/s, m, K",
    "Btu/hr, ft, degF",
    "kcal/h, m, °C",
]
POWERS = [0, 0, 0, 1, 1, 2, 3, 11, 13, 1 / 2, 3 / 2, 1 / 3, 2 / 3, 1 / 4, 0.1, 0.8, 1 / 7]


def test_powers_are_exact():
    assert (LENGTH ** (1 / 3)) ** 3 == LENGTH
    assert LENGTH**0.1 * LENGTH**0.2 == LENGTH**0.3
    assert {LENGTH**0.3: "found"}[LENGTH ** (0.1 + 0.2)] == "found"
    assert LENGTH**0.333 != LENGTH ** (1 / 3)
    assert LENGTH**math.pi / LENGTH**math.pi == NUMBER
    assert str(TOUGHNESS * TIME ** (1 / 3)) == "in m^-0.5*kg*s^(-5/3)"


def test_powers_follow_the_arithmetic_of_fractions():
    generator = random.Random(1)
    for _ in range(200):
        dimension = LENGTH
        expected = Fraction(1)
        for _ in range(4):
            added = Fraction(generator.randint(-9, 9), generator.randint(1, 6))
            exponent = Fraction(generator.randint(-5, 5), generator.randint(1, 10))
            dimension = (dimension * LENGTH ** float(added)) ** float(exponent)
            expected = (expected + added) * exponent
        assert dimension.length == float(expected)


@pytest.mark.parametrize(
    ("system", "dimension", "unit"),
    [
        ("N, mm", TOUGHNESS, "MPa*mm^0.5"),
        ("N, m", TOUGHNESS, "Pa*m^0.5"),
        ("kip, in", TOUGHNESS, "ksi*in^0.5"),
        ("kip, ft", TOUGHNESS, "kip/ft^1.5"),
        ("N, mm, N/mm^2", TOUGHNESS, "N/mm^1.5"),
        ("N, mm", STRESS**0.5, "MPa^0.5"),
        ("N, mm", FORCE / LENGTH**0.5, "N/mm^0.5"),
        ("N, mm", FORCE / LENGTH**3, "N/mm^3"),
        ("N, m", LENGTH ** (1 / 3), "m^(1/3)"),
        ("N, m", FORCE * LENGTH**11, "N*m^11"),
    ],
)
def test_a_system_names_any_power(system, dimension, unit):
    assert parse_system(system).name(dimension) == unit


@pytest.mark.parametrize("system", [UnitSystem(), *map(parse_system, SYSTEMS)], ids=["default", *SYSTEMS])
def test_every_unit_that_a_system_composes_is_read_back(system):
    generator = random.Random(2)
    for _ in range(150):
        dimension = NUMBER
        for base in (generator.choice([MASS, FORCE, FORCE * LENGTH / TIME]), LENGTH, TEMPERATURE_CHANGE):
            dimension *= base ** (generator.choice(POWERS) * generator.choice([1, -1]))
        name = system.name(dimension)
        unit = parse_unit(name)
        assert unit.dimension == dimension, name
        assert unit.factor == pytest.approx(system.size(dimension), rel=1e-9, abs=0), name
        check_math(unit_math(name))


SPELLINGS = [
    ("MPa*m^0.5", 1e6, r"MPa\,m^{0.5}"),
    ("MPa m^(1/2)", 1e6, r"MPa\,m^{1/2}"),
    ("MPa·m^1/2", 1e6, r"MPa\,m^{1/2}"),
    ("MPa m^{0.5}", 1e6, r"MPa\,m^{0.5}"),
    ("MPa*m**.5", 1e6, r"MPa\,m^{.5}"),
    ("MPa√m", 1e6, r"MPa\sqrt{m}"),
    ("MPa*sqrt(m)", 1e6, r"MPa\,\sqrt{m}"),
    ("MPa sqrt(mm)", 1e6 * 0.001**0.5, r"MPa\,\sqrt{mm}"),
    ("N/mm^1.5", 0.001**-1.5, r"N/mm^{1.5}"),
    ("MN m^(-3/2)", 1e6, r"MN\,m^{-3/2}"),
    ("MN-m^-1.5", 1e6, r"MN\,m^{-1.5}"),
    ("ksi√in", KSI_ROOT_INCH, r"ksi\sqrt{in}"),
]


@pytest.mark.parametrize(("text", "size", "math"), SPELLINGS)
def test_roots_as_engineers_write_them(text, size, math):
    assert parse_unit(text, TOUGHNESS).factor == pytest.approx(size)
    assert unit_math(text) == rf"\mathrm{{{math}}}"


@pytest.mark.parametrize("text", ["m^3/2", "m11", "m^(1/0)", "mm^999", "km^999", "m^", "sqrt", "√2"])
def test_what_is_no_power(text):
    assert readings(text) == ()


def crack(folder, **part):
    steps = [{"name": "KI", "title": "stress intensity", "formula": "s*sqrt(pi*a)"}]
    parameters = {"s": "100 MPa", "a": "4 mm"}
    parts = [{"step": "KI", **part}]
    return problem_file(folder, "steps", {}, parts, parameters=parameters, steps=steps, units="N, mm")


def test_a_stress_intensity_is_asked_and_marked(tmp_path):
    path = crack(tmp_path)
    key = grader.solve(path).quantities["KI"]
    assert key.unit == "MPa*mm^0.5"
    assert key.value == pytest.approx(100 * math.sqrt(4 * math.pi))
    si = 100e6 * math.sqrt(0.004 * math.pi)
    for text, size, _ in SPELLINGS:
        assert grader.mark(path, {"KI": f"{si / size:.5g} {text}"})["KI"].verdict == "correct", text
    assert grader.mark(path, {"KI": "354.49 MPa√m"})["KI"].verdict == "wrong"
    typed = Course(tmp_path, "problem.toml").issue().key()["s2"]["q1.KI"]
    assert grader.mark(path, {"KI": typed})["KI"].verdict == "correct"


@pytest.mark.parametrize("engine", ENGINES)
def test_a_root_in_a_unit_prints(tmp_path, engine):
    grader.solve(crack(tmp_path, unit="MPa√m"), pdf=tmp_path / "crack.pdf", engine=engine)
    text = "".join("".join(pages(tmp_path / "crack.pdf")).split())
    assert "354.49MPamm0.5" in text
    assert "11.21MPa√m" in text


def test_a_trial_function_of_high_degree(tmp_path):
    """With u = a x^6, the stiffness is the integral of EA (6 x^5)^2, and the load is P L^6."""
    model = {"length": "2 m", "E": "200 GPa", "A": "100 mm^2", "trial": "a*x^6", "at": "1 m"}
    model["supports"] = [{"x": 0, "type": "fixed"}]
    model["loads"] = [{"x": "2 m", "force": "10 kN"}]
    path = problem_file(tmp_path, "ritz", model, ["K", "coefficients"], units="N, m")
    found = grader.solve(path, pdf=tmp_path / "ritz.pdf", engine="typst").quantities
    stiffness = 36 * 2e7 * 2**11 / 11
    assert found["K"].unit == "N*m^11"
    assert found["K"].value[0][0] == pytest.approx(stiffness)
    answers = {"K": f"{stiffness:.5g} N m¹¹", "coefficients": f"{1e4 * 2**6 / stiffness:.5g} 1/m^5"}
    assert {mark.verdict for mark in grader.mark(path, answers).values()} == {"correct"}
