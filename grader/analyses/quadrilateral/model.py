"""A point in a four-node quadrilateral."""

from pydantic import Field

from grader.methods.model import (
    Length,
    Ratio,
    Table,
)


class Quadrilateral(Table):
    nodes: list[tuple[Length, Length]] = Field(min_length=4, max_length=4)
    xi: Ratio
    eta: Ratio
