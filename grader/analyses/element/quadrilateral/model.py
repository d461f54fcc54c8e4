"""A point in a four-node quadrilateral."""

from pydantic import Field

from grader.methods.model import (
    Geometry,
    Length,
    Ratio,
)
from grader.units.systems import UnitSystem


class Quadrilateral(Geometry):
    nodes: list[tuple[Length, Length]] = Field(min_length=4, max_length=4)
    xi: Ratio
    eta: Ratio

    def usual_units(self) -> UnitSystem:
        return UnitSystem(length=self.length_unit)
