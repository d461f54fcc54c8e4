"""Members that stretch and bend, joined in a plane."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from grader.errors import GraderError
from grader.methods.bending import Bent
from grader.methods.fields import Area, Density, Force, ForcePerLength, Length, Moment
from grader.methods.model import Element, PlaneLoad, PlaneSupport, Structure
from grader.units.systems import UnitSystem


class FrameMember(Bent):
    products: ClassVar[Mapping[str, Sequence[str]]] = {"EI": ("E", "I", "A"), "EA": ("E", "I", "A")}
    A: Area | None = None
    EA: Force | None = None
    rho: Density | None = None
    # Loads along the x and y axes, per length of the member.
    wx: ForcePerLength | None = None
    wy: ForcePerLength | None = None

    @model_validator(mode="after")
    def _has_axial_rigidity(self) -> Self:
        self.needs("EA" if self.EI else "A", "a frame's member needs since it stretches too")
        return self

    @property
    def is_loaded(self) -> bool:
        return bool(self.w or self.P or self.wx or self.wy)


class FrameSupport(PlaneSupport):
    type: Literal["clamped", "fixed", "pin", "roller"]

    @property
    def holds_rotation(self) -> bool:
        return self.type in ("clamped", "fixed")

    def holds(self, axis: int) -> bool:
        # A roller that says no more holds y alone.
        is_level_roller = self.type == "roller" and self.fix == "xy" and not self.u
        return super().holds(axis) and not (is_level_roller and axis == 0)


class FrameLoad(PlaneLoad):
    moment: Moment | None = None


class Frame(Structure):
    element_type: ClassVar[type[Element]] = FrameMember
    nodes: list[tuple[Length, Length]]
    elements: list[FrameMember]
    solve: Literal["static", "modes", "matrices"] = "static"
    supports: list[FrameSupport] = Field(default_factory=list)
    loads: list[FrameLoad] = Field(default_factory=list)

    def usual_units(self) -> UnitSystem:
        return UnitSystem()

    @model_validator(mode="after")
    def _has_mass(self) -> Self:
        if not self.mass_matrix:
            return self
        for element in self.elements:
            if element.EA:
                raise GraderError("a mass matrix needs the area. Give E, A and I in place of EA and EI.")
            element.needs("rho", "a mass matrix needs (0 for a light member)")
            if element.hinge:
                raise GraderError("a hinge has no mass matrix here. Remove it, or solve for statics.")
        return self
