"""Conversion between the SI values of a step and a unit that someone wrote for it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from grader.errors import GraderError
from grader.fem.system import Array
from grader.graph.steps import Match, Step
from grader.units.dimensions import NUMBER, Dimension
from grader.units.spellings import Unit, parse_unit, readings

_MOST_KEPT = 256  # conversions that one step remembers


class WrongDimension(GraderError):
    """The unit is known, but does not measure this quantity."""


@dataclass(frozen=True)
class Conversion:
    """The factors and offset that take a step's flattened entries from a written unit to SI."""

    factor: Array  # one for each entry
    offset: float = 0.0
    complete: bool = True  # every entry's unit was named, and none inferred

    def to_si(self, flat: Array) -> Array:
        return flat * self.factor + self.offset

    def from_si(self, flat: Array) -> Array:
        value = (flat - self.offset) / self.factor
        # Subtracting an offset leaves noise, which would show in a temperature of exactly zero.
        return value.round(10) if self.offset else value


def unit_list(text: str) -> list[str]:
    """Split a list of units, such as `N, mm` or `N and mm`, into its names."""
    return [name.strip() for name in re.split(r"[,;&]|\band\b", text)]


def entry_unit(step: Step, index: int, units: str | None = None) -> str:
    """Return the unit that measures this entry, out of a list that is by default the step's own."""
    dimension = step.dimensions[index]
    if units is None or units == step.system_unit:
        return step.units.name(dimension)
    names = unit_list(units)
    if len(names) == 1:
        return units
    return next(name for name in names if any(unit.dimension == dimension for unit in readings(name)))


def conversion(step: Step, text: str, asked: str | None = None) -> Conversion:
    """Return the conversion of all the entries of a step from a unit, or from a list of units.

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
    units = [_reading(name, wanted) for name in unit_list(text)]
    # Where two units measure the same thing, the first is kept.
    named = {unit.dimension: unit for unit in reversed(units) if unit.dimension in wanted}
    if step.units.is_bare and not named:
        raise WrongDimension(f"{step.label} has no unit, since units = \"none\". Remove '{text}'.")
    is_inconsistent = any(unit.factor != named.get(unit.dimension, unit).factor for unit in units)
    if not named or is_inconsistent or any(_is_stray(unit, wanted) for unit in units):
        raise WrongDimension(
            f"the unit '{text}' has the wrong dimension for {step.label}, which is "
            f"{step.dimensions[0]}. Use one like {step.system_unit or 'none'}."
        )
    asked_units = [parse_unit(name) for name in unit_list(asked or "")]
    length = next((unit.length for unit in [*units, *asked_units] if unit.length), 1.0)
    base = next(iter(named.values()))
    factors = []
    for dimension in wanted:
        if dimension in named:
            factors.append(_factor(step, named[dimension]))
        else:
            factors.append(base.factor * length ** (dimension.length - base.dimension.length))
    offset = base.offset - step.zero if step.match is Match.TEMPERATURE else 0.0
    return Conversion(np.array(factors) / step.magnified, offset, set(wanted) <= set(named))


def _reading(name: str, wanted: Sequence[Dimension]) -> Unit:
    """Read a unit's name. Where it has several readings, prefer one of a wanted dimension."""
    options = readings(name) or (parse_unit(name),)
    return next((unit for unit in options if unit.dimension in wanted), options[0])


def _is_stray(unit: Unit, wanted: Sequence[Dimension]) -> bool:
    """Say whether a unit has no place in the system of the wanted dimensions.

    A list may name more of the system than a step needs, as `N, N*m` does for forces alone.
    """
    return not any(unit.dimension.differs_only_in_length(dimension) for dimension in (NUMBER, *wanted))


def _factor(step: Step, unit: Unit) -> float:
    """Return the size of a unit, taking 1 Hz as 2π rad/s whichever of the two the step counts in."""
    if step.dimensions[0].time and not step.dimensions[0].own_unit:
        # Nothing says which a rate in 1/s counts, so either name is taken for that unit.
        return unit.factor
    in_cycles = parse_unit(step.dimensions[0].own_unit).cycles
    return unit.factor * math.tau ** (-unit.radians if in_cycles else unit.cycles)


def in_unit(step: Step, si: Array, unit: str) -> Array:
    """Convert the SI values of one variant or of many to this unit, keeping their shape."""
    flat = np.reshape(si, (-1, step.size))
    return conversion(step, unit).from_si(flat).reshape(np.shape(si))


def typed(values: Array, shape: tuple[int, ...], unit: str, figures: int) -> list[str]:
    """Write each variant's value as a student would type it. `values` has the shape (variants, *shape)."""
    template = f"%.{figures}g"
    if shape:
        row = ", ".join([template] * shape[-1])
        row_count = shape[0] if len(shape) == 2 else 1
        template = "[" + "; ".join([row] * row_count) + "]"
    template = f"{template} {unit.replace('%', '%%')}".strip()
    flat = values.reshape(len(values), -1) + 0.0  # Adding zero turns -0.0 into 0.0.
    return [template % tuple(entries) for entries in flat.tolist()]


def typed_in(step: Step, si: Array, unit: str, figures: int) -> list[str]:
    """Convert a step's SI values to this unit, and write each variant's as a student would type it."""
    return typed(in_unit(step, si, unit), step.shape, unit, figures)
