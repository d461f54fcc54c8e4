"""An integrand, a region and the rule that integrates it."""

from typing import Literal, Self

from pydantic import Field, model_validator

from grader.errors import GraderError
from grader.methods.fields import Written
from grader.methods.model import ModelTable


class Quadrature(ModelTable):
    integrand: str
    rule: Literal["gauss", "trapezoid", "simpson"] = "gauss"
    points: int = Field(2, ge=1, le=5)  # each way, in a Gauss rule
    intervals: int | None = Field(None, ge=1, le=12)  # in the other rules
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

    @model_validator(mode="after")
    def _suits_its_rule(self) -> Self:
        if self.rule == "gauss":
            if self.intervals:
                raise GraderError('intervals go with rule = "trapezoid" or "simpson". Give Gauss its points.')
            return self
        if "points" in self.model_fields_set:
            raise GraderError("points go with the Gauss rule. Give this rule its number of intervals.")
        if self.axes != "x":
            raise GraderError("this rule runs along x alone. Use the Gauss rule for a region in a plane.")
        if self.rule == "simpson" and (self.intervals or 2) % 2:
            raise GraderError("intervals: Simpson's rule takes them in pairs. Give an even number.")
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
