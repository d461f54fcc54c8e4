"""What a quantity measures, whatever its unit."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Dimension:
    """Powers of length, mass, time and temperature.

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

    def __mul__(self, other: "Dimension") -> "Dimension":
        return _with_powers([a + b for a, b in zip(self.powers, other.powers, strict=True)])

    def __truediv__(self, other: "Dimension") -> "Dimension":
        return self * other**-1

    def __pow__(self, exponent: float) -> "Dimension":
        return _with_powers([power * exponent for power in self.powers])

    def differs_only_in_length(self, other: "Dimension") -> bool:
        return self.powers[1:] == other.powers[1:]

    def __str__(self) -> str:
        powers = zip(("m", "kg", "s", "K"), self.powers, strict=True)
        bases = "*".join(f"{base}^{power:g}".removesuffix("^1") for base, power in powers if power)
        return _NOUNS.get(self, f"in {bases}")


def _with_powers(powers: list[float]) -> Dimension:
    length, mass, time, temperature = powers
    return Dimension(length, mass, time, temperature)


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
