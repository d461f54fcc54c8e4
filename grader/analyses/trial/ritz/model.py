"""A bar or a beam from x = 0 to its length, and a trial function for it."""

from typing import Literal, Self

from pydantic import Field, model_validator

from grader.errors import GraderError
from grader.methods.model import Force, Length, ModelTable, Moment, Table, Written


class Support(Table):
    x: Length
    type: Literal["fixed", "clamped", "pin", "roller", "simple"] = "fixed"


class Load(Table):
    x: Length
    force: Force | None = None
    moment: Moment | None = None


class Ritz(ModelTable):
    length: Length
    E: Written
    A: Written | None = None  # of a bar
    I: Written | None = None  # of a beam
    w: Written = 0
    supports: list[Support] = Field(min_length=1)
    loads: list[Load] = Field(default_factory=list)
    trial: str
    at: Length
    stress_at: Length | None = None

    @property
    def is_beam(self) -> bool:
        return self.I is not None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.A is None) == (self.I is None):
            raise GraderError("give A for a bar, or I for a beam, and not both.")
        if not self.is_beam and any(load.moment for load in self.loads):
            raise GraderError("a bar takes no moment. Remove it.")
        return self
