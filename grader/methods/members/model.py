"""Bars and springs, along a line or in a plane truss."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, model_validator

from grader.errors import GraderError
from grader.methods.fields import (
    Acceleration,
    Area,
    Density,
    Expansion,
    Force,
    ForcePerLength,
    Stress,
    TemperatureChange,
)
from grader.methods.model import Element, Structure, at_both_ends


class Member(Element):
    """A member is a spring if it has `k`, and otherwise a bar."""

    products: ClassVar[Mapping[str, Sequence[str]]] = {"EA": ("E", "A")}
    k: ForcePerLength | None = None
    EA: Force | None = None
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
                key: value
                for key, value in table.items()
                if key not in ("E", "A", "EA", "rho", "alpha", "dT", "q", "L", "P", "a")
            }
        return table

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.k is None and not self.EA:
            self.needs("E A", "a bar needs unless their product EA is given (a spring needs k instead)")
        if self.k is not None and len(self.nodes) > 2:
            raise GraderError("a spring has two nodes. Remove the middle one.")
        if self.dT:
            self.needs("alpha", "a temperature change needs")
        return self

    @property
    def is_spring(self) -> bool:
        return self.k is not None

    @property
    def tapers(self) -> bool:
        return self.A is not None and self.A[0].text != self.A[1].text


class Axial(Structure):
    elements: Sequence[Member]
    solve: Literal["static", "modes", "matrices"] = "static"
    gravity: Acceleration | None = None

    @property
    def bars(self) -> list[int]:
        return [index for index, element in enumerate(self.elements) if element.k is None]

    @property
    def stations(self) -> list[tuple[int, int]]:
        """The element and node of each force: one in a linear element, one at each end of a quadratic."""
        stations = []
        for index, element in enumerate(self.elements):
            nodes = element.nodes[:1] if len(element.nodes) == 2 else element.nodes[::2]
            stations += [(index, node) for node in nodes]
        return stations

    @property
    def bar_stations(self) -> list[int]:
        return [place for place, (index, _) in enumerate(self.stations) if self.elements[index].k is None]

    def has_weight(self, index: int) -> bool:
        return self.gravity is not None and self.elements[index].k is None

    @model_validator(mode="after")
    def _has_density(self) -> Self:
        for element in self.elements:
            if element.k is None and (self.gravity or self.mass_matrix):
                if element.EA:
                    raise GraderError("weight and vibration need the area. Give E and A in place of EA.")
                element.needs("rho", "weight and vibration need (0 for a light bar)")
        return self
