"""An integrand, a region and the number of Gauss points."""

from typing import Self

from pydantic import Field, model_validator

from grader.errors import GraderError
from grader.methods.fields import Written
from grader.methods.model import ModelTable


class Quadrature(ModelTable):
    integrand: str
    points: int = Field(2, ge=1, le=5)  # each way
    x: tuple[Written, Written] | None = None
    y: tuple[Written, Written] | None = None
    nodes: list[tuple[Written, Written]] | None = Field(None, min_length=4, max_length=4)

    @model_validator(mode="after")
    def _one_region(self) -> Self:
        if bool(self.nodes) == bool(self.x) or (self.y and not self.x):
            raise GraderError(
                "give the limits as x = [a, b], with y too for a rectangle; or four corners as nodes."
            )
        return self

    @property
    def axes(self) -> str:
        return "xy" if self.nodes or self.y else "x"

    @property
    def corners(self) -> list[tuple[Written, ...]]:
        """The two limits of x, or the four corners of the region."""
        if self.x and self.y:
            left, right = self.x
            bottom, top = self.y
            return [(left, bottom), (right, bottom), (right, top), (left, top)]
        if self.x:
            return [(limit,) for limit in self.x]
        return list(self.nodes or [])
