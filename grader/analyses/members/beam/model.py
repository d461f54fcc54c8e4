"""A straight beam in bending."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from grader.errors import GraderError
from grader.expressions.compiling import Expression
from grader.expressions.scope import Scope
from grader.expressions.tree import constant
from grader.methods.bending import Bent
from grader.methods.fields import Area, Density, Force, ForcePerLength, Length, Moment, measuring
from grader.methods.line import Line
from grader.methods.model import AtNode, Element, Structure
from grader.units.dimensions import AREA, FORCE, ROTATION
from grader.units.systems import UnitSystem


class Span(Bent):
    A: Area | None = None
    rho: Density | None = None
    c: Length | None = None  # from the neutral axis to the furthest fibre

    @model_validator(mode="after")
    def _has_section_for_stress(self) -> Self:
        if self.c and self.EI:
            raise GraderError("c serves a stress, which needs I. Give E and I in place of EI, or remove c.")
        return self


class BeamSupport(AtNode):
    type: Literal["clamped", "fixed", "simple", "pin", "roller", "guided", "free"]
    v: Length | None = None
    theta: Annotated[Expression, measuring(ROTATION)] | None = None

    @property
    def holds_deflection(self) -> bool:
        return self.type not in ("guided", "free") or self.v is not None

    @property
    def holds_rotation(self) -> bool:
        return self.type in ("clamped", "fixed", "guided") or self.theta is not None


class BeamSpring(AtNode):
    k: ForcePerLength | None = None
    k_theta: Moment | None = None


class BeamLoad(AtNode):
    force: Force | None = None
    moment: Moment | None = None


class Beam(Line, Structure):
    pairs = ("w",)
    element_type: ClassVar[type[Element]] = Span
    elements: list[Span]
    solve: Literal["static", "modes", "matrices"] = "static"
    supports: list[BeamSupport] = Field(default_factory=list)
    springs: list[BeamSpring] = Field(default_factory=list)
    loads: list[BeamLoad] = Field(default_factory=list)
    at: Length | None = None  # the x of a point inside an element

    @classmethod
    def written_out(cls, table: dict[str, Any], scope: Scope) -> dict[str, Any]:
        """Write out the table. Equivalent loads need no rigidity, so one that is never shown stands in."""
        table = super().written_out(table, scope)
        elements = table.get("elements")
        if table.get("solve") != "matrices" or "springs" in table or not isinstance(elements, list):
            return table
        if all(isinstance(element, dict) and not {"E", "I", "EI"} & element.keys() for element in elements):
            stand_in = Expression("", constant(1), FORCE * AREA)
            return table | {"elements": [element | {"EI": stand_in} for element in elements]}
        return table

    @property
    def has_rigidity(self) -> bool:
        return all(element.EI is None or element.EI.text for element in self.elements)

    def usual_units(self) -> UnitSystem:
        return UnitSystem()

    @model_validator(mode="after")
    def _is_static_at_a_point(self) -> Self:
        if self.at and self.solve != "static":
            raise GraderError("at needs a static model. Remove it.")
        return self

    @model_validator(mode="after")
    def _has_mass(self) -> Self:
        if not self.mass_matrix:
            return self
        for element in self.elements:
            element.needs("A rho", "a mass matrix needs")
            if element.hinge:
                raise GraderError("a hinge has no mass matrix here. Remove it, or solve for statics.")
        return self
