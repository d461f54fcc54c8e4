"""An element, its nodal values, and a point in it or something to integrate over it."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from grader.errors import GraderError, counted
from grader.fem.shapes import Kind, Shape, shape_of, straight
from grader.methods.model import Length, ModelTable, Ratio, Written
from grader.units.systems import UnitSystem


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Place = Annotated[list[Length], BeforeValidator(_listed)]


class Interpolation(ModelTable):
    element: Kind
    coordinates: Literal["natural", "unit"] = "natural"
    middle: Literal["second", "last"] = "second"
    nodes: list[Place] = Field(default_factory=list)
    values: list[Written] = Field(default_factory=list)
    point: Place | None = None
    natural: Annotated[list[Ratio], BeforeValidator(_listed)] | None = None
    integrand: str = ""

    @property
    def shape(self) -> Shape:
        return shape_of(self.element, self.coordinates == "unit", self.middle == "last")

    @property
    def geometry(self) -> Shape:
        """The shape that maps it."""
        return self.shape if len(self.nodes) == len(self.shape.powers) else straight(self.shape)

    @property
    def axes(self) -> str:
        return "xy"[: self.shape.nodes.shape[1]]

    @property
    def has_point(self) -> bool:
        return bool(self.point or self.natural)

    @property
    def length_unit(self) -> str:
        return next((each.unit for node in self.nodes for each in node if each.unit), "m")

    def usual_units(self) -> UnitSystem:
        return UnitSystem(length=self.length_unit)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        shape, needs_nodes = (
            self.shape,
            self.point or self.integrand or (self.values and self.shape.has_slopes),
        )
        if len(self.nodes) not in (len(shape.nodes), len(shape.corners)) and (self.nodes or needs_nodes):
            raise GraderError(
                f"nodes: a {shape.noun} has {len(shape.nodes)}. Give them all, or just its corners."
            )
        if any(
            len(each) != len(self.axes)
            for each in (*self.nodes, self.point, self.natural)
            if each is not None
        ):
            raise GraderError(
                f"each place in a {shape.noun} has {counted(len(self.axes), 'coordinate')}. Give as many."
            )
        if len(self.values) not in (0, len(shape.powers)):
            raise GraderError(f"values: a {shape.noun} has {len(shape.powers)}. Give as many.")
        if (self.point and self.natural) or not (self.has_point or self.integrand):
            raise GraderError("give the place as either point or natural, or else give an integrand.")
        return self
