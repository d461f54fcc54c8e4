"""What a quantity measures, whatever its unit."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

_LARGEST_DENOMINATOR = 10**6


@dataclass(frozen=True)
class Dimension:
    """A dimension is a power each of length, mass, time and temperature.

    A power is an int, or the float nearest to a fraction. Arithmetic keeps it so, and equal
    fractions therefore compare equal however they were reached.

    Two things choose a unit without changing the dimension, and a product forgets both: an angle
    or a frequency has its `own_unit` in every system, and a temperature may be a level on a scale.
    """

    length: float = 0
    mass: float = 0
    time: float = 0
    temperature: float = 0
    own_unit: str = field(default="", compare=False)
    is_level: bool = field(default=False, compare=False)

    @property
    def powers(self) -> tuple[float, ...]:
        return self.length, self.mass, self.time, self.temperature

    @property
    def has_whole_powers(self) -> bool:
        return not any(power % 1 for power in self.powers)

    def __mul__(self, other: "Dimension") -> "Dimension":
        return Dimension(
            exact_power(self.length + other.length),
            exact_power(self.mass + other.mass),
            exact_power(self.time + other.time),
            exact_power(self.temperature + other.temperature),
        )

    def __truediv__(self, other: "Dimension") -> "Dimension":
        return self * other**-1

    def __pow__(self, exponent: float) -> "Dimension":
        return Dimension(
            exact_power(self.length * exponent),
            exact_power(self.mass * exponent),
            exact_power(self.time * exponent),
            exact_power(self.temperature * exponent),
        )

    def differs_only_in_length(self, other: "Dimension") -> bool:
        return self.powers[1:] == other.powers[1:]

    @property
    def has_a_noun(self) -> bool:
        return self in _NOUNS

    def __str__(self) -> str:
        powers = zip(("m", "kg", "s", "K"), self.powers, strict=True)
        bases = "*".join(raised(base, power) for base, power in powers if power)
        return _NOUNS.get(self, f"in {bases}")


@lru_cache(1024)
def exact_power(power: float) -> float:
    """Return the power without its rounding error, so that 0.1 + 0.2 is 0.3 and three thirds are 1."""
    if not math.isfinite(power):
        return power
    fraction = _as_fraction(power)
    return fraction.numerator if fraction.denominator == 1 else float(fraction)


def _as_fraction(power: float) -> Fraction:
    return Fraction(float(power)).limit_denominator(_LARGEST_DENOMINATOR)


def raised(unit: str, power: float) -> str:
    """Write a unit to a power with nothing rounded: `m`, `m^11`, `m^0.5` or `m^(1/3)`."""
    if power == 1:
        return unit
    if round(power, 4) == power or math.isnan(power):
        return f"{unit}^{power:.12g}"
    return f"{unit}^({_as_fraction(power)})"


NUMBER = Dimension()
LENGTH = Dimension(length=1)
MASS = Dimension(mass=1)
TIME = Dimension(time=1)
TEMPERATURE_CHANGE = Dimension(temperature=1)
TEMPERATURE = Dimension(temperature=1, is_level=True)

ROTATION = Dimension(own_unit="rad")
DIRECTION = Dimension(own_unit="deg")
CIRCULAR_FREQUENCY = Dimension(time=-1, own_unit="rad/s")
FREQUENCY = Dimension(time=-1, own_unit="Hz")

AREA = LENGTH**2
VOLUME = LENGTH**3
DENSITY = MASS / VOLUME
ACCELERATION = LENGTH / TIME**2
FORCE = MASS * ACCELERATION
FORCE_PER_LENGTH = FORCE / LENGTH
MOMENT = FORCE * LENGTH
STRESS = FORCE / AREA
POWER = MOMENT / TIME
HEAT_FLUX = POWER / AREA
FILM = HEAT_FLUX / TEMPERATURE_CHANGE
CONDUCTIVITY = FILM * LENGTH

_NOUNS = {
    NUMBER: "a plain number",
    LENGTH: "a length",
    AREA: "an area",
    LENGTH**4: "a second moment of area",
    MASS: "a mass",
    TIME: "a time",
    DENSITY: "a density",
    ACCELERATION: "an acceleration",
    FORCE: "a force",
    FORCE_PER_LENGTH: "a force per length",
    FORCE / VOLUME: "a weight per volume",
    MOMENT: "a moment",
    STRESS: "a stress",
    POWER: "a power",
    HEAT_FLUX: "a heat flux",
    FILM: "a film coefficient",
    CONDUCTIVITY: "a conductivity",
    TEMPERATURE: "a temperature",
}
