"""What a value is to the model, which decides how far it may move.

A role follows from the value's dimension and from the keys of the model under which it stands. The name
that an author gave it plays no part.
"""

import math
from collections.abc import Set
from dataclasses import dataclass

from grader.units import dimensions as kinds
from grader.units.dimensions import Dimension
from grader.units.spellings import parse_unit
from grader.units.systems import Given

FORMULA = "formula"  # stands for the key of anything in an author's own steps or exact answers
PLACE_KEYS = {
    "nodes",
    "point",
    "length",
    "x",
    "y",
    "domain",
    "at",
    "stress_at",
    "points",
    "borders",
    "a",
    "L",
}
_NATURAL_KEYS = {"xi", "eta", "natural"}
_MOVEMENT_KEYS = {"displacement", "displacements", "u", "v", "gap", "twist", "theta"}
_STIFFNESS_KEYS = {"k", "k_theta", "EA", "EI", "GJ"}
_LEAST_MODULUS = 1.5e9  # in pascals; no ordinary load or strength is so large
_GRAVITY = 9.81


@dataclass(frozen=True)
class Role:
    """`spread` is the share by which a value moves each way, and `widest` is as far as it ever may."""

    noun: str
    spread: float
    widest: float
    is_reserve: bool = False  # it moves only if the others do not give enough variety
    keeps_order: bool = True  # the larger of two such values stays the larger


PLACE = Role("a length of the layout", 0.25, 0.4, keeps_order=False)
SIZE = Role("a size", 0.2, 0.3)
PROPERTY = Role("a section or a stiffness", 0.25, 0.4)
FILM = Role("a film coefficient", 0.3, 0.4)
OTHER = Role("a given value", 0.25, 0.4)
LOAD = Role("a load", 0.4, 0.6, keeps_order=False)
MOVEMENT = Role("a given movement", 0.3, 0.5, keeps_order=False)
STRESS = Role("a stress, perhaps a strength", 0.15, 0.2)
LEVEL = Role("a temperature", 0.25, 0.35)
ANGLE = Role("an angle", 0.35, 0.35)
NATURAL = Role("a natural coordinate", 0.5, 0.7, keeps_order=False)
COEFFICIENT = Role("a number", 0.5, 0.75, keeps_order=False)
FRACTION = Role("a fraction", 0.2, 0.3, keeps_order=False)
MODULUS = Role("a material's modulus", 0.05, 0.07, is_reserve=True)
POISSON = Role("Poisson's ratio", 0.1, 0.12, is_reserve=True)
DENSITY = Role("a material's density", 0.03, 0.04, is_reserve=True)
MATERIAL = Role("a material's constant", 0.08, 0.12, is_reserve=True)
RATIO = Role("a ratio", 0.1, 0.12, is_reserve=True)
COUNT = Role("a count or a factor", 0, 0)
CONSTANT = Role("a constant of nature", 0, 0)

_PER_DEGREE = kinds.TEMPERATURE_CHANGE**-1
_ENERGY = kinds.MOMENT
_BY_DIMENSION = {
    kinds.AREA: PROPERTY,
    kinds.LENGTH**4: PROPERTY,
    kinds.FILM: FILM,
    kinds.DENSITY: DENSITY,
    kinds.CONDUCTIVITY: MATERIAL,
    _PER_DEGREE: MATERIAL,
    _ENERGY / kinds.MASS * _PER_DEGREE: MATERIAL,  # a specific heat
    kinds.AREA / kinds.TIME: MATERIAL,  # a diffusivity
    kinds.STRESS * kinds.TIME: MATERIAL,  # a viscosity
    kinds.STRESS * kinds.LENGTH**0.5: MATERIAL,  # a toughness
    kinds.FORCE / kinds.VOLUME: DENSITY,  # a specific weight
    kinds.HEAT_FLUX * _PER_DEGREE**4: CONSTANT,  # Stefan and Boltzmann's
}
_LOADS = (
    kinds.FORCE,
    kinds.FORCE_PER_LENGTH,
    kinds.MOMENT,
    kinds.POWER,
    kinds.HEAT_FLUX,
    kinds.POWER / kinds.VOLUME,
    kinds.TEMPERATURE_CHANGE,
)


def role_of(given: Given, keys: Set[str], has_units: bool) -> Role:
    """Return the role of a value that stands under these keys, in a problem that `has_units` or has none."""
    unit = parse_unit(given.unit)
    if given.is_level:
        return LEVEL
    if keys & _MOVEMENT_KEYS and unit.dimension in (kinds.LENGTH, kinds.NUMBER) and not keys & PLACE_KEYS:
        return MOVEMENT
    if unit.dimension == kinds.NUMBER:
        return ANGLE if unit.radians or "angle" in keys else _of_a_number(given.si, keys, has_units)
    return _of_a_quantity(abs(given.si), unit.dimension, keys)


def _of_a_number(number: float, keys: Set[str], has_units: bool) -> Role:
    if "nu" in keys:
        return POISSON
    if keys & _NATURAL_KEYS or (has_units and "at" in keys):
        return NATURAL
    if keys & PLACE_KEYS and not has_units:
        return PLACE
    if has_units and not keys & {"matrix", "right", "values"}:
        return RATIO if number % 1 else COUNT
    return FRACTION if abs(number) < 1 else COEFFICIENT


def _of_a_quantity(size: float, dimension: Dimension, keys: Set[str]) -> Role:
    if dimension == kinds.LENGTH:
        if keys & PLACE_KEYS:
            return PLACE
        return MOVEMENT if "values" in keys else SIZE
    if dimension == kinds.ACCELERATION and ("gravity" in keys or math.isclose(size, _GRAVITY, rel_tol=0.025)):
        return CONSTANT
    if dimension == kinds.STRESS:
        if keys & {"E", "G"} or size >= _LEAST_MODULUS:
            return MODULUS
        return STRESS if keys <= {FORMULA} else LOAD
    if dimension in _BY_DIMENSION:
        return _BY_DIMENSION[dimension]
    if keys & _STIFFNESS_KEYS:
        return PROPERTY
    may_be_a_spring = dimension == kinds.FORCE_PER_LENGTH and keys <= {FORMULA}
    return LOAD if dimension in _LOADS and not may_be_a_spring else OTHER
