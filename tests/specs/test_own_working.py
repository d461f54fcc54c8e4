"""The line of an author's own step shows every number in the unit in which it is used."""

import pytest

from tests.calculator import redo
from tests.helpers import own_steps_file
from tests.sheets.test_working import printed, sheets

GIVEN = {
    "p": "100 kPa",
    "R": "287 J/(kg*K)",
    "T": "27 degC",
    "S": "300 K",
    "h": "10 W/(m^2*K)",
    "N": "600 rpm",
    "f": "2 kHz",
    "L": "2 m",
    "P": "5 kW",
}


@pytest.mark.parametrize(
    ("formula", "units", "conversion"),
    [
        ("L*(2*pi*N)", "N, m", r"$N = 10\,\mathrm{rev/s}"),
        ("L*(2*pi*f)", "N, m", r"$f = 2000\,\mathrm{Hz}"),
        ("p/(R*(T - 0 K))", "W, m, degC", r"Here $T = 300.15\,\mathrm{K}$"),
        ("h*(T - S)", "W, m, degC", r"Here $S = 26.85\,"),
        ("h*(T - 50 degF)", "W, m, degC", r"F} = 10\,"),
        ("L + 50 mm", "N, m", r"50\,\mathrm{mm} = 0.05\,\mathrm{m}"),
        ("P/(2*pi*N)", "lb, in", r"Here $P = 5000\,\mathrm{W}$"),
    ],
)
def test_a_conversion_is_shown(tmp_path, formula, units, conversion):
    (blocks,) = sheets(own_steps_file(tmp_path, GIVEN, {"found": formula}, units=units))
    assert conversion in printed(blocks)
    assert redo(blocks) >= 1


def test_only_a_temperature_is_printed_as_a_change(tmp_path):
    steps = {"dN": "[-1/L, 1/L]", "dT": {"formula": "T - S", "kind": "difference"}}
    (blocks,) = sheets(own_steps_file(tmp_path, GIVEN, steps))
    assert r"\mathit{dN}" in printed(blocks)
    assert r"\Delta N" not in printed(blocks)
    assert r"\Delta T" in printed(blocks)
