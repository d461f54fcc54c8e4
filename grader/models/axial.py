"""Bars and springs, along a line or in a plane truss."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, StrictInt, model_validator

from grader.errors import GraderError
from grader.models.fields import (
    Acceleration,
    Area,
    AtNode,
    Density,
    Element,
    Expansion,
    Force,
    ForcePerLength,
    Length,
    Stress,
    Structure,
    TemperatureChange,
)


def at_both_ends(value: Any) -> Any:
    return value if isinstance(value, list) else [value, value]


class Member(Element):
    """A spring if it has `k`, and otherwise a bar."""

    k: ForcePerLength | None = None
    E: Stress | None = None
    A: Annotated[tuple[Area, Area], BeforeValidator(at_both_ends)] | None = None
    rho: Density | None = None
    alpha: Expansion | None = None
    dT: TemperatureChange | None = None

    @model_validator(mode="before")
    @classmethod
    def _springs_take_no_material(cls, table: Any) -> Any:
        if isinstance(table, dict) and "k" in table:
            return {
                key: value for key, value in table.items() if key not in ("E", "A", "rho", "alpha", "dT", "q")
            }
        return table

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.k is None:
            self.needs("E A", "a bar needs (a spring needs k instead)")
        elif len(self.nodes) > 2:
            raise GraderError("a spring has two nodes. Remove the middle one.")
        if self.dT:
            self.needs("alpha", "a temperature change needs")
        return self

    @property
    def tapers(self) -> bool:
        return self.A is not None and self.A[0].text != self.A[1].text


class BarElement(Member):
    nodes: list[StrictInt] = Field(min_length=2, max_length=3)
    q: ForcePerLength | None = None


class BarSupport(AtNode):
    displacement: Length | None = None


class BarLoad(AtNode):
    force: Force


class Axial(Structure):
    elements: list[Member] | list[BarElement]
    solve: Literal["static", "modes", "matrices"] = "static"
    gravity: Acceleration | None = None

    @model_validator(mode="after")
    def _has_density(self) -> Self:
        for element in self.elements:
            if element.k is None and (self.gravity or self.mass_matrix):
                element.needs("rho", "weight and vibration need (0 for a light bar)")
        return self


class Bar(Axial):
    element_type: ClassVar[type[Element]] = BarElement
    nodes: list[Length]
    elements: list[BarElement]
    supports: list[BarSupport] = Field(default_factory=list)
    loads: list[BarLoad] = Field(default_factory=list)


class PlaneSupport(AtNode):
    fix: Literal["x", "y", "xy", "r", "z", "rz"] = "xy"
    u: Length | None = None
    v: Length | None = None

    def holds(self, axis: int) -> bool:
        return bool(set(self.fix) & set(("xr", "yz")[axis])) or (self.u, self.v)[axis] is not None


class PlaneLoad(AtNode):
    fx: Force | None = None
    fy: Force | None = None


class Truss(Axial):
    element_type: ClassVar[type[Element]] = Member
    nodes: list[tuple[Length, Length]]
    elements: list[Member]
    supports: list[PlaneSupport] = Field(default_factory=list)
    loads: list[PlaneLoad] = Field(default_factory=list)
