"""Steady conduction along one axis."""

from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from grader.errors import GraderError
from grader.expressions.compiling import Expression
from grader.methods.fields import Area, Conductivity, Film, Generation, HeatFlux, Length, Power, Temperature
from grader.methods.line import Line
from grader.methods.model import AtNode, Element
from grader.methods.temperatures import usual_heat_units
from grader.units.spellings import parse_unit
from grader.units.systems import Given, UnitSystem


class Conductor(Element):
    k: Conductivity
    A: Area | None = None
    perimeter: Length | None = None
    h: Film | None = None
    T_inf: Temperature | None = None
    generation: Generation | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.perimeter or self.h or self.T_inf:
            self.needs("perimeter h T_inf A", "convection from the side needs")
        return self


class Boundary(AtNode):
    temperature: Temperature | None = None
    flux: HeatFlux | None = None
    heat: Power | None = None
    h: Film | None = None
    T_inf: Temperature | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        is_open = bool(self.h or self.flux or self.heat)
        if bool(self.h) != bool(self.T_inf) or bool(self.temperature) == is_open:
            raise GraderError("give either temperature, or any of flux, heat and h with T_inf.")
        return self


class Heat(Line):
    element_type: ClassVar[type[Element]] = Conductor
    elements: list[Conductor]
    boundaries: list[Boundary] = Field(default_factory=list)
    solve: Literal["static", "matrices"] = "static"
    at: Length | None = None  # the x of a point inside an element

    @model_validator(mode="after")
    def _sound_boundaries(self) -> Self:
        starts = {element.nodes[0] for element in self.elements}
        inner = starts & {element.nodes[1] for element in self.elements}
        nodes = [boundary.node for boundary in self.boundaries]
        for boundary in self.boundaries:
            if nodes.count(boundary.node) > 1:
                raise GraderError(f"node {boundary.node} has two boundaries. Merge them into one.")
            if boundary.node in inner and (boundary.h or boundary.flux):
                raise GraderError(f"node {boundary.node} is not an end, so it has no face. Use heat there.")
        if self.is_solved and not self.temperatures():
            raise GraderError(
                "nothing sets the temperature level. Add a fixed temperature or convection, "
                'or ask for the matrices alone with solve = "matrices".'
            )
        if self.at and not self.is_solved:
            raise GraderError('at needs the temperatures. Use solve = "static", or remove it.')
        return self

    @property
    def is_solved(self) -> bool:
        return self.solve == "static"

    def temperatures(self) -> list[Expression]:
        at_ends = [boundary.temperature or boundary.T_inf for boundary in self.boundaries]
        return list(filter(None, at_ends + [element.T_inf for element in self.elements]))

    def usual_units(self) -> UnitSystem:
        return usual_heat_units(self.temperatures())

    def unit_area(self, units: UnitSystem) -> Given:
        """Return the area of an element without A. It goes by the data, so units change no result."""
        is_us = units.is_declared and parse_unit(self.elements[0].k.unit or "").is_us
        unit = "ft^2" if is_us else "m^2"
        return Given(1, "" if units.is_bare else unit)

    def faces(self, index: int) -> list[Boundary | None]:
        """Return the boundaries at the two ends of an element."""
        at_node = {boundary.node: boundary for boundary in self.boundaries}
        return [at_node.get(node) for node in self.elements[index].nodes]

    @property
    def inlet(self) -> int:
        """The node at which the heat flow is found."""
        fixed = [boundary.node for boundary in self.boundaries if boundary.temperature]
        if fixed:
            return min(fixed)
        return self.boundaries[0].node if self.boundaries else 1
