"""A boundary value problem and its mesh."""

from typing import Literal

from pydantic import Field

from grader import limits
from grader.methods.fields import Written
from grader.methods.model import ModelTable


class GeneralEquation(ModelTable):
    equation: str
    conditions: list[str]
    # The ends of the elements, or those of the whole with a number of equal `elements`.
    domain: list[Written] = Field(min_length=2, max_length=limits.NODES // 2)
    elements: int = Field(1, ge=1, lt=limits.NODES // 2)
    degree: Literal[1, 2] = 1
    at: Written | None = None  # the x of a point inside an element
