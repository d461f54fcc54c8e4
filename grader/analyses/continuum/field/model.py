"""Models of -div(k grad u) = source, on triangles and quadrilaterals."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, ClassVar, Self

import pydantic
from pydantic import BeforeValidator, PlainValidator, StrictInt, ValidationInfo, model_validator

from grader.analyses.continuum.edges import Ends
from grader.analyses.continuum.inside import Point
from grader.errors import GraderError
from grader.expressions.compiling import Expression, dimension_of
from grader.expressions.scope import Scope
from grader.methods.fields import (
    Conductivity,
    Film,
    Generation,
    HeatFlux,
    Length,
    Moment,
    Power,
    Stress,
    Temperature,
    compile_value,
)
from grader.methods.model import AtNode, Element, Model, Side, at_both_ends
from grader.methods.temperatures import usual_heat_units
from grader.units.dimensions import AREA, CONDUCTIVITY, LENGTH, NUMBER, TEMPERATURE, Dimension
from grader.units.spellings import parse_unit
from grader.units.systems import Given, UnitSystem


def _of_its_own_kind(value: object, info: ValidationInfo) -> Expression:
    """Compile a value whose dimension is whatever its units make it."""
    assert isinstance(info.context, Scope)
    return compile_value(value, info.context, dimension_of([value], info.context))


AnyKind = Annotated[Expression, PlainValidator(_of_its_own_kind)]


@dataclass(frozen=True)
class Dimensions:
    """The dimensions of the quantities in the equation."""

    unknown: Dimension
    k: Dimension = NUMBER
    thickness: Dimension = NUMBER

    @property
    def flux(self) -> Dimension:
        return self.k * self.unknown / LENGTH

    @property
    def film(self) -> Dimension:
        return self.k / LENGTH

    @property
    def load(self) -> Dimension:
        return self.k * self.unknown * self.thickness


@dataclass(frozen=True)
class Data:
    """The values on an element or an edge, in any of the analyses. One that is not given is None."""

    k: Expression | None = None
    t: Expression | None = None
    h: Expression | None = None
    T_inf: Expression | None = None
    flux: Ends | None = None


class Cell(Element):
    node_counts = (3, 4)
    shape = "an element here has three or four. List only its corners."

    @property
    def is_triangle(self) -> bool:
        return len(self.nodes) == 3

    @property
    def data(self) -> Data:
        return Data()


class Edge(Side):
    @property
    def data(self) -> Data:
        return Data()


class Field(Model):
    """What conduction, Poisson's equation and torsion share."""

    element_type: ClassVar[type[Element]] = Cell
    unknown: ClassVar[str]  # the name of the step that holds the nodal values

    nodes: list[tuple[Length, Length]]
    elements: Sequence[Cell]
    edges: Sequence[Edge] = pydantic.Field(default_factory=list)
    point: Point | None = None

    @model_validator(mode="after")
    def _outer_edges(self) -> Self:
        for edge in self.edges:
            edge.require_outer(self.elements)
        return self

    @property
    def dimensions(self) -> Dimensions:
        raise NotImplementedError

    @property
    def known(self) -> list[tuple[int, Expression | None]]:
        """The nodes whose values are known, each with its value, which is zero if it is None."""
        raise NotImplementedError

    def source(self, index: int) -> Expression | float | None:
        raise NotImplementedError

    def outer_sides(self) -> list[tuple[int, int]]:
        """List the pairs of nodes that are a side of just one element."""
        loops = [[*element.nodes, element.nodes[0]] for element in self.elements]
        sides = [side for loop in loops for side in pairwise(loop)]
        counts = Counter(map(frozenset, sides))
        return [side for side in sides if counts[frozenset(side)] == 1]

    def free_sides(self) -> list[tuple[int, int]]:
        """List the outer sides that have no condition, and so no flux."""
        held = {node for node, _ in self.known}
        loaded = [set(edge.nodes) for edge in self.edges]
        return [side for side in self.outer_sides() if not set(side) <= held and set(side) not in loaded]

    def usual_units(self) -> UnitSystem:
        return UnitSystem(length=self.length_unit)


class Conductor(Cell):
    k: Conductivity
    t: Length | None = None
    generation: Generation | None = None
    h: Film | None = None  # on both faces
    T_inf: Temperature | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.h or self.T_inf:
            self.needs("h T_inf t", "convection from its faces needs")
        return self

    @property
    def data(self) -> Data:
        return Data(k=self.k, t=self.t, h=self.h, T_inf=self.T_inf)


class HeatNode(AtNode):
    temperature: Temperature | None = None
    heat: Power | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if bool(self.temperature) == bool(self.heat):
            raise GraderError("give either temperature or heat. A flux or convection belongs under edges.")
        return self


class HeatEdge(Edge):
    flux: Annotated[tuple[HeatFlux, HeatFlux], BeforeValidator(at_both_ends)] | None = None
    h: Film | None = None
    T_inf: Temperature | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if bool(self.h) != bool(self.T_inf) or not (self.h or self.flux):
            raise GraderError("give flux, or h with T_inf. An insulated edge is not listed.")
        return self

    @property
    def data(self) -> Data:
        return Data(flux=self.flux, h=self.h, T_inf=self.T_inf)


class Conduction(Field):
    element_type: ClassVar[type[Element]] = Conductor
    unknown = "T"

    elements: list[Conductor]
    boundaries: list[HeatNode] = pydantic.Field(default_factory=list)
    edges: list[HeatEdge] = pydantic.Field(default_factory=list)

    @model_validator(mode="after")
    def _has_level(self) -> Self:
        if not self.temperatures():
            raise GraderError("nothing sets the temperature level. Add a fixed temperature or convection.")
        if self.has_thickness:
            for element in self.elements:
                element.needs("t", "the others have")
        return self

    @property
    def has_thickness(self) -> bool:
        return any(element.t for element in self.elements)

    def temperatures(self) -> list[Expression]:
        """List the temperatures that are given: those of nodes, and then those of fluids."""
        given = [boundary.temperature for boundary in self.boundaries]
        given += [edge.T_inf for edge in self.edges]
        given += [element.T_inf for element in self.elements]
        return list(filter(None, given))

    @property
    def dimensions(self) -> Dimensions:
        return Dimensions(TEMPERATURE, k=CONDUCTIVITY, thickness=LENGTH)

    @property
    def known(self) -> list[tuple[int, Expression | None]]:
        return [(boundary.node, boundary.temperature) for boundary in self.boundaries if boundary.temperature]

    def source(self, index: int) -> Expression | None:
        return self.elements[index].generation

    def usual_units(self) -> UnitSystem:
        return usual_heat_units(self.temperatures())

    def unit_thickness(self, units: UnitSystem) -> Given:
        """Return the thickness of a plate that is given none.

        It goes by the unit of the conductivity, so that the choice of the problem's units changes no result.
        """
        if units.is_bare:
            return Given(1, "")
        return Given(1, "ft" if parse_unit(self.elements[0].k.unit or "").is_us else "m")


class PoissonCell(Cell):
    k: AnyKind | None = None
    source: AnyKind | None = None

    @property
    def data(self) -> Data:
        return Data(k=self.k)


class PoissonNode(AtNode):
    value: AnyKind


class PoissonEdge(Edge):
    """On an edge, k times the outward slope is flux - h (u - u_inf)."""

    flux: Annotated[tuple[AnyKind, AnyKind], BeforeValidator(at_both_ends)] | None = None
    h: AnyKind | None = None
    u_inf: AnyKind | None = None

    @model_validator(mode="after")
    def _has_a_condition(self) -> Self:
        if not self.h and (self.u_inf or not self.flux):
            raise GraderError("give flux, or h with u_inf, or both. An edge with no flux is not listed.")
        return self

    @property
    def data(self) -> Data:
        return Data(flux=self.flux, h=self.h, T_inf=self.u_inf)


class Poisson(Field):
    element_type: ClassVar[type[Element]] = PoissonCell
    unknown = "u"

    elements: list[PoissonCell]
    boundaries: list[PoissonNode] = pydantic.Field(default_factory=list)
    edges: list[PoissonEdge] = pydantic.Field(default_factory=list)

    @property
    def dimensions(self) -> Dimensions:
        if self.scope.units and self.scope.units.is_bare:
            return Dimensions(NUMBER)
        k, *other_ks = {element.k.dimension if element.k else NUMBER for element in self.elements}
        # Each given value, with the factor that turns its dimension into that of the unknown.
        given = [(boundary.value, NUMBER) for boundary in self.boundaries]
        given += [(edge.u_inf, NUMBER) for edge in self.edges if edge.u_inf]
        given += [(flux, LENGTH / k) for edge in self.edges for flux in edge.flux or ()]
        given += [(element.source, AREA / k) for element in self.elements if element.source]
        implied = {value.dimension * factor for value, factor in given if not value.is_zero}
        if other_ks or len(implied) > 1:
            raise GraderError(
                "k, the source, the fluxes and the values differ in dimension from -div(k grad u) = source. "
                'Give each its unit; or, if nothing has a unit, put units = "none" at the top.'
            )
        dimensions = Dimensions(implied.pop() if implied else NUMBER, k)
        self._check_films(dimensions)
        return dimensions

    def _check_films(self, dimensions: Dimensions) -> None:
        for edge in self.edges:
            if edge.h and edge.h.dimension != dimensions.film and not edge.h.is_zero:
                raise GraderError(
                    f"the edge {edge.nodes}: h must have the dimension of k over a length. Give it that unit."
                )
            # The loads would depend on where the scale starts, which only conduction keeps track of.
            if edge.h and dimensions.unknown == TEMPERATURE:
                raise GraderError('convection of heat needs a scale of temperature. Use analysis = "heat2d".')

    @property
    def known(self) -> list[tuple[int, Expression | None]]:
        return [(boundary.node, boundary.value) for boundary in self.boundaries]

    def source(self, index: int) -> Expression | None:
        return self.elements[index].source


class Torsion(Field):
    unknown = "psi"

    elements: list[Cell]
    outline: list[StrictInt] = pydantic.Field(default_factory=list)  # the nodes on the section's boundary
    copies: int = pydantic.Field(1, ge=1, le=24)  # of the mesh, in the whole section
    G: Stress | None = None
    torque: Moment | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not set(self.outline) < set(range(1, len(self.nodes) + 1)):
            raise GraderError(
                f"outline: it lists the nodes on the boundary, from 1 to {len(self.nodes)}. Leave one inside."
            )
        inner = set(self.outline).difference(*self.outer_sides())
        if inner:
            raise GraderError(
                f"outline: node {min(inner)} lies inside the mesh, and on no boundary. Remove it."
            )
        if bool(self.G) != bool(self.torque) or self.edges:
            raise GraderError("give both G and torque, or neither, and no edges.")
        return self

    @property
    def dimensions(self) -> Dimensions:
        return Dimensions(AREA)

    @property
    def known(self) -> list[tuple[int, Expression | None]]:
        return [(node, None) for node in self.outline]

    def source(self, index: int) -> float:
        return 2.0
