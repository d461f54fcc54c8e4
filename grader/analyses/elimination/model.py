"""A system of linear equations."""

from typing import Literal, Self

from pydantic import Field, model_validator

from grader.errors import GraderError
from grader.methods.fields import Written
from grader.methods.model import ModelTable

_MOST_EQUATIONS = 6

# When rows are exchanged: never, to avoid a zero pivot, or to make each pivot the largest in its column.
Pivoting = Literal["none", "if-zero", "partial"]


class Elimination(ModelTable):
    matrix: list[list[Written]] = Field(min_length=2, max_length=_MOST_EQUATIONS)
    right: list[Written]
    pivoting: Pivoting = "none"

    @model_validator(mode="after")
    def _square(self) -> Self:
        if any(len(row) != len(self.matrix) for row in (*self.matrix, self.right)):
            raise GraderError("the matrix must be square, and right as long as one of its rows. Mend them.")
        return self
