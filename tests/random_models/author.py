"""An author who draws values, and writes them in units of their own liking."""

import math
import random

POUND, INCH = 4.4482216152605, 0.0254
FOOT, BTU_PER_HOUR, RANKINE = 12 * INCH, 1055.05585262 / 3600, 5 / 9
# How an author may write each kind of value, with the size of that unit in SI: two metric ways and a US one.
SPELLINGS = {
    "length": [("m", 1), ("mm", 1e-3), ("in", INCH)],
    "area": [("m^2", 1), ("mm^2", 1e-6), ("in^2", INCH**2)],
    "inertia": [("m^4", 1), ("cm^4", 1e-8), ("in^4", INCH**4)],
    "force": [("N", 1), ("kN", 1e3), ("lb", POUND)],
    "per length": [("N/m", 1), ("N/mm", 1e3), ("lb/ft", POUND / FOOT)],
    "moment": [("N*m", 1), ("kN*m", 1e3), ("kip*ft", 1e3 * POUND * FOOT)],
    "stress": [("Pa", 1), ("MPa", 1e6), ("psi", POUND / INCH**2)],
    "mass": [("kg", 1), ("g", 1e-3), ("lb*s^2/in", POUND / INCH)],
    "density": [("kg/m^3", 1), ("g/cm^3", 1e3), ("lb*s^2/in^4", POUND / INCH**4)],
    "gravity": [("m/s^2", 1), ("mm/s^2", 1e-3), ("ft/s^2", FOOT)],
    "expansion": [("1/K", 1), ("1/degC", 1), ("1/degF", 1 / RANKINE)],
    "warming": [("K", 1), ("degC", 1), ("degF", RANKINE)],
    "temperature": [("K", 1), ("degC", 1), ("degF", RANKINE)],
    "conductivity": [("W/(m*K)", 1), ("W/(cm*K)", 100), ("Btu/(hr*ft*degF)", BTU_PER_HOUR / FOOT / RANKINE)],
    "film": [("W/(m^2*K)", 1), ("W/(cm^2*K)", 1e4), ("Btu/(hr*ft^2*degF)", BTU_PER_HOUR / FOOT**2 / RANKINE)],
    "flux": [("W/m^2", 1), ("W/cm^2", 1e4), ("Btu/(hr*ft^2)", BTU_PER_HOUR / FOOT**2)],
    "generation": [("W/m^3", 1), ("kW/m^3", 1e3), ("Btu/(hr*ft^3)", BTU_PER_HOUR / FOOT**3)],
    "heat": [("W", 1), ("kW", 1e3), ("Btu/hr", BTU_PER_HOUR)],
    "angle": [("rad", 1), ("deg", math.pi / 180), ("deg", math.pi / 180)],
    "speed": [("rad/s", 1)] * 3,
    "number": [("", 1)] * 3,
}
ZEROS = {"degC": 273.15, "degF": 459.67 * RANKINE}


class Author:
    """Draws values in SI, and writes each as a parameter or a constant in units of their own liking."""

    def __init__(self, seed, bare):
        self.random, self.bare, self.parameters = random.Random(seed), bare, {}
        self.habit = self.random.choice([0, 1, 2, None])

    def chance(self, share):
        return self.random.random() < share

    def some(self, items, share):
        return [item for item in items if self.chance(share)]

    def count(self, least, usual, most):
        return self.random.randint(least, most if self.chance(0.04) else usual)

    def value(self, kind, low, high, signed=False):
        si = self.random.uniform(low, high) * (self.random.choice([1, -1]) if signed else 1)
        unit, size = SPELLINGS[kind][self.random.randrange(3) if self.habit is None else self.habit]
        unit, size = ("", 1) if self.bare else (unit, size)
        shown = float(f"{(si - (ZEROS.get(unit, 0) if kind == 'temperature' else 0)) / size:.3g}")
        if len(self.parameters) >= 8 or (self.parameters and self.chance(0.3)):
            return f"{shown} {unit}".strip()
        name = f"p{len(self.parameters) + 1}"
        choices = [float(f"{shown * factor:.3g}") for factor in (1, 1.05, 1.1)]
        self.parameters[name] = {"value": f"{shown} {unit}".strip(), "choices": choices}
        return name

    def values(self, share, **kinds):
        return {key: self.value(*kinds[key]) for key in self.some(kinds, share)}

    def numbering(self, count):
        """The number of each node, from the first drawn to the last."""
        numbers = list(range(1, count + 1))
        return self.random.sample(numbers, count) if self.chance(0.5) else numbers

    def either_way(self, nodes):
        return nodes[::-1] if self.chance(0.3) else nodes
