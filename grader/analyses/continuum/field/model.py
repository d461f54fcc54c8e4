"""Models of -div(k grad u) = source, on triangles and quadrilaterals."""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Self

import pydantic
from pydantic import PlainValidator, StrictInt, ValidationInfo, model_validator

from grader.errors import GraderError
from grader.expressions.compiling import Expression, dimension_of
from grader.expressions.scope import Scope
from grader.methods.model import (
    AtNode,
    Conductivity,
    Element,
    Film,
    Generation,
    HeatFlux,
    Length,
    Model,
    Moment,
    Power,
    Side,
    Stress,
    Temperature,
    compile_value,
)
from grader.methods.temperatures import usual_heat_units
from grader.units.dimensions import AREA, CONDUCTIVITY, LENGTH, NUMBER, TEMPERATURE, Dimension
from grader.units.spellings import parse_unit
from grader.units.systems import Given, UnitSystem


def _of_its_own_kind(value: object, info: ValidationInfo) -> Expression:
    assert isinstance(info.context, Scope)
    return compile_value(value, info.context, dimension_of([value], info.context))


AnyKind = Annotated[Expression, PlainValidator(_of_its_own_kind)]


class Cell(Element):
    node_counts = (3, 4)
    shape = "an element here has three or four. List only its corners."


class Field(Model):
    element_type: ClassVar[type[Element]] = Cell
    unknown: ClassVar[str]

    nodes: list[tuple[Length, Length]]
    elements: Sequence[Cell]
    edges: Sequence[Side] = pydantic.Field(default_factory=list)

    @model_validator(mode="after")
    def _outer_edges(self) -> Self:
        for edge in self.edges:
            edge.require_outer(self.elements)
        return self

    @property
    def dimensions(self) -> tuple[Dimension, Dimension, Dimension]:
        """Of the unknown, of k and of the thickness."""
        raise NotImplementedError

    @property
    def known(self) -> list[tuple[int, Expression | None]]:
        raise NotImplementedError

    def source(self, index: int) -> Expression | float | None:
        raise NotImplementedError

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


class HeatNode(AtNode):
    temperature: Temperature | None = None
    heat: Power | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if bool(self.temperature) == bool(self.heat):
            raise GraderError("give either temperature or heat. A flux or convection belongs under edges.")
        return self


class HeatEdge(Side):
    flux: HeatFlux | None = None
    h: Film | None = None
    T_inf: Temperature | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if bool(self.h) != bool(self.T_inf) or not (self.h or self.flux):
            raise GraderError("give flux, or h with T_inf. An insulated edge is not listed.")
        return self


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
        for element in self.elements if any(each.t for each in self.elements) else ():
            element.needs("t", "the others have")
        return self

    def temperatures(self) -> list[Expression]:
        fluids = [each.T_inf for each in self.edges] + [each.T_inf for each in self.elements]
        return list(filter(None, [each.temperature for each in self.boundaries] + fluids))

    @property
    def dimensions(self) -> tuple[Dimension, Dimension, Dimension]:
        return TEMPERATURE, CONDUCTIVITY, LENGTH

    @property
    def known(self) -> list[tuple[int, Expression | None]]:
        return [(each.node, each.temperature) for each in self.boundaries if each.temperature]

    def source(self, index: int) -> Expression | None:
        return self.elements[index].generation

    def usual_units(self) -> UnitSystem:
        return usual_heat_units(self.temperatures())

    def unit_thickness(self, units: UnitSystem) -> Given:
        """It goes by the data, so that the choice of units changes no result."""
        return Given(
            1, "" if units.is_bare else "ft" if parse_unit(self.elements[0].k.unit or "").is_us else "m"
        )


class PoissonCell(Cell):
    k: AnyKind | None = None
    source: AnyKind | None = None


class PoissonNode(AtNode):
    value: AnyKind


class PoissonEdge(Side):
    flux: AnyKind  # k times the outward slope


class Poisson(Field):
    element_type: ClassVar[type[Element]] = PoissonCell
    unknown = "u"

    elements: list[PoissonCell]
    boundaries: list[PoissonNode] = pydantic.Field(default_factory=list)
    edges: list[PoissonEdge] = pydantic.Field(default_factory=list)

    @property
    def dimensions(self) -> tuple[Dimension, Dimension, Dimension]:
        (k, *other), scope = {each.k.dimension if each.k else NUMBER for each in self.elements}, self.scope
        if scope.units and scope.units.is_bare:
            return NUMBER, NUMBER, NUMBER
        given = [(each.value, NUMBER) for each in self.boundaries] + [
            (each.flux, LENGTH / k) for each in self.edges
        ]
        given += [(each.source, AREA / k) for each in self.elements if each.source]
        found = {each.dimension * factor for each, factor in given if not each.is_zero} or {NUMBER}
        if other or len(found) > 1:
            raise GraderError(
                "k, the source, the fluxes and the values differ in dimension from -div(k grad u) = source. "
                "Give each its unit; "
                'or, if nothing has a unit, put units = "none" at the top.'
            )
        return found.pop(), k, NUMBER

    @property
    def known(self) -> list[tuple[int, Expression | None]]:
        return [(each.node, each.value) for each in self.boundaries]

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
        sides = (
            Side(nodes=[each.nodes[at - 1], node])
            for each in self.elements
            for at, node in enumerate(each.nodes)
        )
        if inner := set(self.outline).difference(
            *(side.nodes for side in sides if len(side.owners(self.elements)) == 1)
        ):
            raise GraderError(
                f"outline: node {min(inner)} lies inside the mesh, and on no boundary. Remove it."
            )
        if bool(self.G) != bool(self.torque) or self.edges:
            raise GraderError("give both G and torque, or neither, and no edges.")
        return self

    @property
    def dimensions(self) -> tuple[Dimension, Dimension, Dimension]:
        return AREA, NUMBER, NUMBER

    @property
    def known(self) -> list[tuple[int, Expression | None]]:
        return [(node, None) for node in self.outline]

    def source(self, index: int) -> float:
        return 2.0
