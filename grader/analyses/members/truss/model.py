"""Bars and springs in a plane."""

from typing import ClassVar

from pydantic import Field

from grader.methods.fields import Length
from grader.methods.members.model import Axial, Member
from grader.methods.model import Element, PlaneLoad, PlaneSupport


class Truss(Axial):
    element_type: ClassVar[type[Element]] = Member
    nodes: list[tuple[Length, Length]]
    elements: list[Member]
    supports: list[PlaneSupport] = Field(default_factory=list)
    loads: list[PlaneLoad] = Field(default_factory=list)
