"""A bar or a beam from x = 0 to its length, and a trial function for it."""

from dataclasses import dataclass, replace
from typing import Literal, Self

from pydantic import Field, model_validator

from grader.errors import GraderError
from grader.expressions.compiling import Expression
from grader.methods.fields import Force, Length, Moment, Written
from grader.methods.model import ModelTable, Table


@dataclass(frozen=True)
class Member:
    """What differs between a bar and a beam."""

    order: int  # of the derivative that strains it
    rigidity: str
    movement: str  # the name of the step, which is also its noun
    movement_symbol: str
    movement_sense: str
    result: str  # the name of the step that follows from the strain
    result_noun: str
    result_symbol: str
    result_sense: str
    law: str  # that gives the result
    sign_convention: str


BAR = Member(
    order=1,
    rigidity="EA",
    movement="displacement",
    movement_symbol="u",
    movement_sense="right",
    result="stress",
    result_noun="stress",
    result_symbol=r"\sigma",
    result_sense="tension",
    law=r"\sigma = Eu'",
    sign_convention="Displacements and forces are positive to the right, and tension is positive.",
)
# A bar of which only the product EA is known has a force, but no stress.
BAR_WITHOUT_AREA = replace(BAR, result="force", result_noun="axial force", result_symbol="N", law="N = EAu'")
BEAM = Member(
    order=2,
    rigidity="EI",
    movement="deflection",
    movement_symbol="v",
    movement_sense="down",
    result="moment",
    result_noun="bending moment",
    result_symbol="M",
    result_sense="sagging",
    law="M = -EIv''",
    sign_convention=(
        "Deflections and forces are positive downward, and applied moments clockwise. "
        "A sagging moment is positive."
    ),
)


class Support(Table):
    x: Length
    type: Literal["fixed", "clamped", "pin", "roller", "simple"] = "fixed"

    @property
    def is_built_in(self) -> bool:
        return self.type in ("fixed", "clamped")


class Load(Table):
    x: Length
    force: Force | None = None
    moment: Moment | None = None


class Ritz(ModelTable):
    length: Length
    E: Written | None = None
    A: Written | None = None  # of a bar
    I: Written | None = None  # of a beam
    EA: Written | None = None
    EI: Written | None = None
    w: Written = 0
    supports: list[Support] = Field(min_length=1)
    loads: list[Load] = Field(default_factory=list)
    trial: str
    impose: Literal["essential"] | None = None  # whether the supports are still to be applied to it
    at: Length
    stress_at: Length | None = None

    @property
    def is_beam(self) -> bool:
        return self.I is not None or self.EI is not None

    @property
    def member(self) -> Member:
        if self.is_beam:
            return BEAM
        return BAR if self.EA is None else BAR_WITHOUT_AREA

    def held_orders(self, support: Support) -> range:
        """Return the orders of the derivatives that a support holds at zero."""
        return range(2 if support.is_built_in and self.is_beam else 1)

    @property
    def places(self) -> list[Expression]:
        """Every x that the model names: where results are asked, and the supports and the loads."""
        asked = [self.at, self.stress_at] if self.stress_at else [self.at]
        return [*asked, *(support.x for support in self.supports), *(load.x for load in self.loads)]

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = {key for key in ("E", "A", "I", "EA", "EI") if getattr(self, key) is not None}
        if given not in ({"E", "A"}, {"E", "I"}, {"EA"}, {"EI"}):
            raise GraderError(
                "with E, give A for a bar, or I for a beam, and not both. Or give EA or EI alone."
            )
        if not self.is_beam and any(load.moment for load in self.loads):
            raise GraderError("a bar takes no moment. Remove it.")
        return self
