"""An element, its nodal values, and a point in it or something to integrate over it."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from grader.errors import GraderError, counted
from grader.expressions.compiling import Expression
from grader.fem.shapes import Kind, Shape, shape_of, straight
from grader.methods.fields import Length, Ratio, Written
from grader.methods.model import Geometry, ModelTable, Table
from grader.units.systems import UnitSystem


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Place = Annotated[list[Length], BeforeValidator(_listed)]


class Known(Table):
    """Two facts that place a point in a three-node triangle."""

    x: Length | None = None
    y: Length | None = None
    N1: Ratio | None = None
    N2: Ratio | None = None
    N3: Ratio | None = None

    @model_validator(mode="after")
    def _places_a_point(self) -> Self:
        if not self.functions or len(self.functions) + len(self.coordinates) != 2:
            raise GraderError("give one of N1, N2 and N3, with x, y or another of them.")
        return self

    @property
    def functions(self) -> dict[int, Expression]:
        """The shape functions that are given, by the index of their nodes."""
        return {node: value for node, value in enumerate((self.N1, self.N2, self.N3)) if value}

    @property
    def coordinates(self) -> dict[int, Expression]:
        """The coordinate that is given, if there is one, by the index of its axis."""
        return {axis: value for axis, value in enumerate((self.x, self.y)) if value}


class Interpolation(ModelTable):
    element: Kind
    coordinates: Literal["natural", "unit"] = "natural"
    middle: Literal["second", "last"] = "second"
    nodes: list[Place] = Field(default_factory=list)
    values: list[Written] = Field(default_factory=list)
    point: Place | None = None
    natural: Annotated[list[Ratio], BeforeValidator(_listed)] | None = None
    known: Known | None = None
    integrand: str = ""

    @property
    def shape(self) -> Shape:
        return shape_of(self.element, from_zero=self.coordinates == "unit", ends_first=self.middle == "last")

    @property
    def is_isoparametric(self) -> bool:
        """Whether the element's own shape functions map it, as they do when each has a node."""
        return len(self.nodes) == len(self.shape.powers)

    @property
    def geometry(self) -> Shape:
        """The shape whose functions map the element."""
        return self.shape if self.is_isoparametric else straight(self.shape)

    @property
    def axes(self) -> str:
        return "xy"[: self.shape.nodes.shape[1]]

    @property
    def is_line(self) -> bool:
        return self.axes == "x"

    @property
    def is_standard_quadrilateral(self) -> bool:
        """Whether it is the textbook's four-node element, whose shape functions are (1 ± ξ)(1 ± η)/4."""
        return self.element == "quad4" and self.coordinates == "natural"

    @property
    def uses_area_ratios(self) -> bool:
        """Whether it is a three-node triangle whose point is given by x and y."""
        return self.element == "triangle3" and bool(self.point)

    @property
    def has_point(self) -> bool:
        return bool(self.point or self.natural or self.known)

    @property
    def length_unit(self) -> str:
        return next((coordinate.unit for node in self.nodes for coordinate in node if coordinate.unit), "m")

    def usual_units(self) -> UnitSystem:
        return UnitSystem(length=self.length_unit)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        shape = self.shape
        if self.known and (self.element != "triangle3" or self.point or self.natural):
            raise GraderError('known places a point in a "triangle3", instead of point or natural.')
        needs_nodes = self.point or self.known or self.integrand or (self.values and shape.has_slopes)
        if (self.nodes or needs_nodes) and len(self.nodes) not in (len(shape.nodes), len(shape.corners)):
            raise GraderError(
                f"nodes: a {shape.noun} has {len(shape.nodes)}. Give them all, or just its corners."
            )
        places = [place for place in (*self.nodes, self.point, self.natural) if place is not None]
        if any(len(place) != len(self.axes) for place in places):
            raise GraderError(
                f"each place in a {shape.noun} has {counted(len(self.axes), 'coordinate')}. Give as many."
            )
        if len(self.values) not in (0, len(shape.powers)):
            raise GraderError(f"values: a {shape.noun} has {len(shape.powers)}. Give as many.")
        if (self.point and self.natural) or not (self.has_point or self.integrand):
            raise GraderError("give the place as either point or natural, or else give an integrand.")
        return self


class Quadrilateral(Geometry):
    """A shorter way to write a four-node element and a point in it."""

    nodes: list[tuple[Length, Length]] = Field(min_length=4, max_length=4)
    xi: Ratio
    eta: Ratio

    def usual_units(self) -> UnitSystem:
        return UnitSystem(length=self.length_unit)

    def as_interpolation(self) -> Interpolation:
        nodes = [list(node) for node in self.nodes]
        table = {"element": "quad4", "nodes": nodes, "natural": [self.xi, self.eta]}
        return Interpolation.model_validate(table, context=self.scope)
