"""A point in a four-node quadrilateral."""

from pydantic import Field

from grader.methods.model import (
    Geometry,
    Length,
    Ratio,
)


class Quadrilateral(Geometry):
    nodes: list[tuple[Length, Length]] = Field(min_length=4, max_length=4)
    xi: Ratio
    eta: Ratio
