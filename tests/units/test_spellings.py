"""Every spelling of a unit that is accepted means what Pint, or the SI, says that it means."""

import math
import random
from itertools import product

import pint
import pytest

import grader
from grader.notation.markup import check_math
from grader.notation.numbers import unit_math
from grader.units.spellings import parse_unit, readings
from grader.units.words import SPELLINGS
from tests.helpers import problem_file

PINT = pint.UnitRegistry()
BASES = ("[length]", "[mass]", "[time]", "[temperature]")

# Where we part from Pint on purpose, with what we mean in Pint's words.
EXCEPTIONS = {
    # A pound is a force, unless a mass is wanted.
    "lb": "lbf",
    "lbs": "lbf",
    "klb": "1000 lbf",
    "lbm": "pound",
    # These are temperatures, and not coulombs and farads. In a product they are degrees of change.
    "C": "delta_degC",
    "F": "delta_degF",
    "degC": "delta_degC",
    "degF": "delta_degF",
    # Turns are counted in cycles, like hertz, and not in radians.
    "rpm": "1/minute",
    "rev": "1",
    "cycles": "1",
    "cps": "Hz",
    # Pint takes these for an angle, a dose of radiation, the ISO's Btu and a micron.
    "mil": "inch/1000",
    "mils": "inch/1000",
    "rads": "radian",
    "Btu": "1055.05585262 J",
    "kBtu": "1055055.85262 J",
    "µ": "1e-6",
}
# What Pint has no spelling for.
SHORTHAND = {
    "°": "degree",
    "%": "0.01",
    "µε": "1e-6",
    "microstrain": "1e-6",
    "strain": "1",
    "Msi": "1e6 psi",
    "plf": "lbf/ft",
    "klf": "1000 lbf/ft",
    "psf": "lbf/ft**2",
    "ksf": "1000 lbf/ft**2",
    "pcf": "lbf/ft**3",
    "pci": "lbf/inch**3",
    "°C": "delta_degC",
    "℉": "delta_degF",
    "°R": "degR",
    "°K": "K",
}
PREFIXES = {"f": -15, "p": -12, "n": -9, "µ": -6, "μ": -6, "u": -6, "m": -3, "c": -2, "d": -1}
PREFIXES |= {"da": 1, "h": 2, "k": 3, "M": 6, "G": 9, "T": 12, "P": 15}
PREFIXABLE = "m g s N Pa J W Hz rad bar cal psi".split()
NAMES = """newton Newtons kilonewton meganewtons pascal Pascals megapascal gigapascals metre meters millimetre
centimeters kilometre micron watt kilowatts milliwatt joule millijoules kelvin hertz kilohertz radian radians
milliradians degree degrees second seconds msec minute hours inch inches foot feet yard kips slugs gram
kilograms tonne litre percent horsepower calorie atmosphere""".split()
MEANINGS = {spelling: spelling for spelling in SPELLINGS} | EXCEPTIONS | SHORTHAND
MEANINGS |= {name: name.lower() for name in NAMES}


def in_pint(meaning):
    return PINT.Quantity(1.0) * PINT.parse_expression(meaning)


def agrees(unit, quantity):
    si = quantity.to_base_units()
    powers = [si.dimensionality.get(base, 0) for base in BASES]
    has_dimension = unit.dimension.powers == pytest.approx(powers)
    return has_dimension and math.isclose(unit.factor, si.magnitude, rel_tol=1e-9)


def test_every_word_means_what_pint_says():
    assert [
        word for word, meaning in MEANINGS.items() if not agrees(parse_unit(word), in_pint(meaning))
    ] == []


def test_every_prefix_means_what_the_si_says():
    for (prefix, exponent), symbol in product(PREFIXES.items(), PREFIXABLE):
        assert agrees(parse_unit(prefix + symbol), 10.0**exponent * in_pint(symbol)), prefix + symbol


def test_the_case_of_milli_and_mega_is_never_changed():
    """In a word that is all in one case the prefix is in doubt, and only a few habits are read."""
    habits = {"mpa": "MPa", "MPA": "MPa", "MM": "mm", "MHZ": "MHz", "mn": "m*N"}
    for symbol in [*PREFIXABLE, "sec", "watt"]:
        for prefix, rest in product("mM", {symbol.lower(), symbol.upper(), symbol.title()}):
            word = prefix + rest
            expected = in_pint(habits.get(word, prefix + symbol))
            same_kind = [unit for unit in readings(word) if unit.dimension == parse_unit(symbol).dimension]
            assert all(agrees(unit, expected) for unit in same_kind), word
    for word in ("mj", "mw", "mhz", "MG", "MS", "mPA", "MBtu", "kft"):
        assert readings(word) == ()


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        *[(word, "MPa") for word in ("mpa", "Mpa", "MPA", "N/MM2", "n/mm2")],
        *[(word, "kN") for word in ("kn", "KN", "Kn")],
        *[(word, "kN*m") for word in ("kNm", "KNM", "knm", "kN-m", "kN.m")],
        *[(word, "ft*lbf") for word in ("ftlb", "lbft", "ft-lbs", "ft·lbf")],
        *[(word, "W/(m*K)") for word in ("W/mK", "W/m K", "W/m°C", "w/mk", "W/MK")],
        ("gpa", "GPa"),
        ("KW", "kW"),
        ("Mj", "MJ"),
        ("Nm", "N*m"),
        ("Ns/m", "N*s/m"),
        ("Nsec/m", "N*s/m"),
        ("kNm^2", "kN*m**2"),
        ("mK", "millikelvin"),
        ("mK/W", "m*K/W"),
        ("mrads", "milliradian"),
        ("lb per sq ft", "lbf/ft**2"),
        ("m/s squared", "m/s**2"),
    ],
)
def test_spellings_that_pint_would_misread(text, meaning):
    assert agrees(parse_unit(text), in_pint(meaning))


def test_units_run_together_are_their_product():
    forces = "N kN MN lb lbf kip kgf".split()
    lengths = "m mm cm in ft".split()
    pairs = [*product(forces, [*lengths, "s", "sec", "min"]), *product(("in", "ft"), forces)]
    # These are also plurals, or start with a pound of mass.
    other_words = {"lbs", "lbfs", "kips", "kgfs", "lbm", "lbmm", "lbmin"}
    for first, second in pairs:
        if first + second not in other_words:
            expected = in_pint(MEANINGS[first]) * in_pint(MEANINGS[second])
            assert agrees(parse_unit(first + second), expected), first + second


@pytest.mark.parametrize(
    ("text", "kelvin"), [("C", 293.15), ("°F", 266.483333), ("K", 20), ("°R", 11.111111)]
)
def test_a_scale_that_stands_alone_has_its_zero(text, kelvin):
    unit = parse_unit(text)
    assert 20 * unit.factor + unit.offset == pytest.approx(kelvin)
    assert parse_unit(f"W/{text}").offset == 0


def random_unit(generator, depth):
    """Return the text of a unit, and the quantity that it stands for."""
    if depth == 0:
        word = generator.choice(sorted(MEANINGS))
        text = word
        quantity = in_pint(MEANINGS[word])
    else:
        text, quantity = random_unit(generator, depth - 1)
        other_text, other = random_unit(generator, 0)
        if generator.random() < 0.5:
            # Without brackets, all that follows a slash would be below the line.
            text = f"({text})" if "/" in text else text
            text += generator.choice(["*", " * ", "·", "-"]) + other_text
            quantity = quantity * other
        else:
            text = f"{text}/{other_text}"
            quantity = quantity / other
    if generator.random() < 0.4:
        powers = {
            "^2": 2,
            "²": 2,
            "**3": 3,
            "^-1": -1,
            "⁻²": -2,
            "^0.5": 0.5,
            "^(1/3)": 1 / 3,
            "^(-3/2)": -1.5,
        }
        written = generator.choice(sorted(powers))
        text = (f"({text})" if depth else text) + written
        quantity = quantity ** powers[written]
    return text, quantity


def test_products_quotients_and_powers_mean_what_pint_says():
    generator = random.Random(3)
    for _ in range(1500):
        text, quantity = random_unit(generator, generator.randint(0, 3))
        assert agrees(parse_unit(text), quantity), text
        assert check_math(unit_math(text)).isascii(), text


def test_logarithmic_units_are_refused():
    assert readings("decibel") == readings("octave") == ()


def test_millijoules_are_asked_and_marked(tmp_path):
    steps = [{"name": "U", "title": "work", "formula": "P*d", "unit": "mJ"}]
    parameters = {"P": "120 N", "d": "3 mm"}
    path = problem_file(tmp_path, "steps", {}, ["U"], parameters=parameters, steps=steps, units="N, mm")
    assert grader.solve(path).quantities["U"].value == pytest.approx(360)
    verdicts = {"360 mJ": "correct", "0.36 J": "correct", "360 MJ": "wrong", "360 mj": "unreadable"}
    assert {typed: grader.mark(path, {"U": typed})["U"].verdict for typed in verdicts} == verdicts
