"""The model of a shaft in torsion."""

from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from grader.errors import GraderError
from grader.expressions.compiling import Expression
from grader.methods.fields import Angle, Diameter, Force, Length, Moment, Rigidity, Stress, measuring
from grader.methods.line import Line
from grader.methods.model import AtNode, Element
from grader.units.dimensions import LENGTH
from grader.units.systems import UnitSystem


class Segment(Element):
    products: ClassVar[Mapping[str, Sequence[str]]] = {"GJ": ("G", "J", "d", "bore")}
    G: Stress | None = None
    GJ: Rigidity | None = None
    d: Diameter | None = None
    bore: Diameter | None = None
    J: Annotated[Expression, measuring(LENGTH**4)] | None = None
    m: Force | None = None  # torque per length

    @model_validator(mode="after")
    def _has_section(self) -> Self:
        if self.GJ:
            return self
        self.needs("G", "torsion needs unless the product GJ is given")
        if bool(self.d) == bool(self.J) or (self.bore and not self.d):
            raise GraderError(
                "give its diameter d, with a bore if it is hollow; or else its torsion constant J."
            )
        return self


class Clamp(AtNode):
    twist: Angle | None = None


class Torque(AtNode):
    torque: Moment


class Shaft(Line):
    element_type: ClassVar[type[Element]] = Segment
    elements: list[Segment]
    supports: list[Clamp] = Field(default_factory=list)
    loads: list[Torque] = Field(default_factory=list)
    at: Length | None = None  # the x of a point inside an element

    def usual_units(self) -> UnitSystem:
        return UnitSystem(length="mm" if self.length_unit in ("mm", "cm") else "m")
