"""Reading one answer to a made-up step, or to a part of a problem."""

from dataclasses import replace
from pathlib import Path

from grader.answers.column import read_column
from grader.graph.steps import Match, Step
from grader.units.spellings import parse_unit

PROBLEMS = Path(__file__).parent / "problems"


def problem_named(name):
    """Return the path of one of these tests' own problems, or else the name of one in the library."""
    return PROBLEMS / name if name.endswith(".toml") else name


def in_si(text, unit="m", shape=(), habit=None):
    """Return the entries in SI, or the fault."""
    labels = [[f"u_{index + 1}" for index in range(count)] for count in shape]
    own_unit = unit if unit in ("rad", "deg", "rad/s", "Hz") else ""
    dimension = replace(parse_unit(unit).dimension, own_unit=own_unit)
    match = Match.TEMPERATURE if unit == "degC" else Match.ENTRIES
    step = Step("x", None, dimension, match, **dict(zip(("rows", "columns"), labels, strict=False)))
    column = read_column([text], step, unit, lambda _: habit)
    return column.faults.get(0) or column.values[0].tolist()
