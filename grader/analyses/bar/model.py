"""Bars and springs along one axis."""

from typing import ClassVar

from pydantic import Field, StrictInt

from grader.methods.members.model import Axial, Member
from grader.methods.model import (
    AtNode,
    Element,
    Force,
    ForcePerLength,
    Length,
)


class BarElement(Member):
    nodes: list[StrictInt] = Field(min_length=2, max_length=3)
    q: ForcePerLength | None = None


class BarSupport(AtNode):
    displacement: Length | None = None


class BarLoad(AtNode):
    force: Force


class Bar(Axial):
    element_type: ClassVar[type[Element]] = BarElement
    nodes: list[Length]
    elements: list[BarElement]
    supports: list[BarSupport] = Field(default_factory=list)
    loads: list[BarLoad] = Field(default_factory=list)
