"""Steps from lists of units, for the families that do not yet give dimensions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from grader.fem.system import Array
from grader.steps.dimensions import LENGTH
from grader.steps.graph import Compute, Step
from grader.steps.units import parse_unit


def step_in(
    name: str,
    compute: Compute,
    title: str,
    symbol: str,
    unit: str,
    rows: Sequence[str] = (),
    columns: Sequence[str] = (),
    powers: Array | None = None,
    **more: Any,
) -> Step:
    kinds = [replace(parse_unit(each).dimension, own_unit=each.strip()) for each in unit.split(",")]
    each = (
        [] if powers is None else [kinds[kinds.index(kinds[0] * LENGTH**n)] for n in powers.ravel().tolist()]
    )
    return Step(
        name, compute, each or kinds[0], title=title, symbol=symbol, rows=rows, columns=columns, **more
    )
