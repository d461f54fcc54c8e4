"""Between the SI values of a step and a unit that someone wrote for it."""

import math
import re
from dataclasses import dataclass

import numpy as np

from grader.errors import GraderError
from grader.fem.system import Array
from grader.graph.steps import Match, Step
from grader.units.dimensions import NUMBER
from grader.units.spellings import Unit, parse_unit, readings

_MOST_KEPT = 256


class WrongDimension(GraderError):
    """The unit is known, but does not measure this quantity."""


@dataclass(frozen=True)
class Conversion:
    factor: Array  # of each entry, flattened
    offset: float = 0.0
    complete: bool = True  # every entry's unit was named, and none inferred

    def to_si(self, flat: Array) -> Array:
        return flat * self.factor + self.offset

    def from_si(self, flat: Array) -> Array:
        value = (flat - self.offset) / self.factor
        return value.round(10) if self.offset else value


def unit_list(text: str) -> list[str]:
    return [name.strip() for name in re.split(r"[,;&]|\band\b", text)]


def entry_unit(step: Step, index: int, units: str | None = None) -> str:
    """The one of a list of units, by default the step's own, that measures this entry."""
    dimension = step.dimensions[index]
    if units is None or units == step.system_unit:
        return step.units.name(dimension)
    names = unit_list(units)
    if len(names) == 1:
        return units
    return next(name for name in names if any(unit.dimension == dimension for unit in readings(name)))


def conversion(step: Step, text: str, asked: str | None = None) -> Conversion:
    """A unit, or a list of them, for all the entries of a step.

    Where entries differ in dimension, `N/mm` or `N, mm` stands for the whole system. A list
    that names no length takes that of the `asked` unit.
    """
    # The step keeps them, and not a cache of the module, which would keep its whole graph in memory.
    known = step.conversions
    if (text, asked) not in known:
        if len(known) >= _MOST_KEPT:
            known.clear()
        known[text, asked] = _conversion(step, text, asked)
    return known[text, asked]


def _conversion(step: Step, text: str, asked: str | None) -> Conversion:
    wanted = [NUMBER] * step.size if step.units.is_bare else step.dimensions
    options = [readings(name) or (parse_unit(name),) for name in unit_list(text)]
    units = [next((unit for unit in each if unit.dimension in wanted), each[0]) for each in options]
    named = {unit.dimension: unit for unit in reversed(units) if unit.dimension in wanted}
    # A list may name more of the system than this step needs, as `N, N*m` does for forces alone.
    stray = [unit for unit in units if not any(map(unit.dimension.differs_only_in_length, (NUMBER, *wanted)))]
    if step.units.is_bare and not named:
        raise WrongDimension(f"{step.label} has no unit, since units = \"none\". Remove '{text}'.")
    if not named or stray or any(unit.factor != named.get(unit.dimension, unit).factor for unit in units):
        raise WrongDimension(
            f"the unit '{text}' has the wrong dimension for {step.label}. Use one like {step.unit or 'none'}."
        )
    lengths = [unit.length for unit in units] + [parse_unit(name).length for name in unit_list(asked or "")]
    length = next(filter(None, lengths), 1.0)
    base = next(iter(named.values()))
    factors = [
        _factor(step, named[dimension])
        if dimension in named
        else base.factor * length ** (dimension.length - base.dimension.length)
        for dimension in wanted
    ]
    offset = base.offset if step.match is Match.TEMPERATURE else 0.0
    return Conversion(np.array(factors) / step.magnified, offset, set(wanted) <= set(named))


def _factor(step: Step, unit: Unit) -> float:
    """1 Hz is 2π rad/s, whichever of the two the step counts in."""
    in_cycles = parse_unit(step.dimensions[0].own_unit).cycles
    return unit.factor * math.tau ** (-unit.radians if in_cycles else unit.cycles)


def in_unit(step: Step, si: Array, unit: str) -> Array:
    """The same shape as `si`, which may be one variant or many."""
    return conversion(step, unit).from_si(np.reshape(si, (-1, step.size))).reshape(np.shape(si))


def typed(values: Array, shape: tuple[int, ...], unit: str, figures: int) -> list[str]:
    """One text per variant, in the form that students type."""
    entry = f"%.{figures}g"
    row = ", ".join([entry] * shape[-1]) if shape else entry
    form = "[" + "; ".join([row] * (shape[0] if len(shape) == 2 else 1)) + "]" if shape else row
    form = f"{form} {unit.replace('%', '%%')}".strip()
    return [form % tuple(entries) for entries in (values.reshape(len(values), -1) + 0.0).tolist()]


def typed_in(step: Step, si: Array, unit: str, figures: int) -> list[str]:
    """`typed`, from a step's values in SI."""
    return typed(in_unit(step, si, unit), step.shape, unit, figures)
