"""The strains, stresses and forces of bars and springs, in symbols."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from grader.methods.in_symbols.statics import less
from grader.methods.in_symbols.work import Work


@dataclass(frozen=True)
class Station:
    """Where a member's results are found. A spring has no length, and its `rigidity` is its stiffness."""

    element: int
    stretch: Sequence[Any]  # the row that takes the element's displacements to its length times its strain
    length: Any
    modulus: Any
    rigidity: Any
    # What a change of temperature takes from the stress and from the force.
    thermal_stress: Any
    thermal_force: Any


def tell_member_results(work: Work, stations: Sequence[Station], unknowns: Any) -> None:
    def entry(station: Station, factor: Any, thermal: Any) -> tuple[str, Any]:
        per_stretch = factor / (station.length or 1)
        working, value = work.multiple_of(per_stretch, station.stretch, station.element, unknowns)
        return less(work, working, thermal), value - thermal

    bars = [station for station in stations if station.length]
    is_warmed = any(station.thermal_force != 0 for station in bars)
    strains = [entry(station, 1, 0) for station in bars]
    work.tell_vector("strain", "A bar's strain is its extension over its length:", strains, ["u"], "Strains")
    why = "By Hooke's law, a bar's stress is $E/L_e$ times its extension"
    why += r", less $E\alpha\Delta T$ for the expansion that causes no stress:" if is_warmed else ":"
    stresses = [entry(station, station.modulus, station.thermal_stress) for station in bars]
    work.tell_vector("stress", why, stresses, ["u"], "Stresses")
    why = "A member's force is its stiffness times its extension"
    why += r", less $EA\alpha\Delta T$ for the expansion that causes no force:" if is_warmed else ":"
    forces = [entry(station, station.rigidity, station.thermal_force) for station in stations]
    work.tell_vector("forces", why, forces, ["u"], "Forces")
