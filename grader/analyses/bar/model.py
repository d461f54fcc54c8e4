"""Bars and springs along one axis."""

from typing import ClassVar

from pydantic import Field

from grader.methods.line import Line
from grader.methods.members.model import Axial, Member
from grader.methods.model import (
    AtNode,
    Element,
    Force,
    ForcePerLength,
    Length,
)


class BarElement(Member):
    node_counts = (2, 3)
    shape = "a bar has two, or three if it is quadratic. Divide it into several elements."
    q: ForcePerLength | None = None


class BarSupport(AtNode):
    displacement: Length | None = None


class BarLoad(AtNode):
    force: Force


class Bar(Line, Axial):
    pairs = ("A",)
    element_type: ClassVar[type[Element]] = BarElement
    elements: list[BarElement]
    supports: list[BarSupport] = Field(default_factory=list)
    loads: list[BarLoad] = Field(default_factory=list)
