"""The parts that a question asks, and how closely each must be answered."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from grader.errors import GraderError
from grader.expressions.compiling import NUMERAL
from grader.graph.steps import Step
from grader.methods.model import Table
from grader.specs.reading import Marks, Markup

LETTERS = "ABCDEFGHI"
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,39}$")]


@dataclass(frozen=True)
class Tolerance:
    kind: Literal["relative", "absolute", "figures"] = "relative"
    amount: float = 0.01
    unit: str = ""  # of an absolute one; none means the unit asked


def parse_tolerance(text: object) -> Tolerance:
    found = re.fullmatch(rf"±?\s*({NUMERAL})\s*(.*)", str(text).strip())
    amount, unit = (float(found[1]), found[2]) if found else (0, "")
    if unit == "%" and 0 < amount < 100:
        return Tolerance("relative", amount / 100)
    if unit == "" and 0 < amount <= 0.2:
        return Tolerance("relative", amount)
    if unit in ("sf", "s.f.") and amount in range(1, 10):
        return Tolerance("figures", amount)
    if unit not in ("", "%", "sf", "s.f.") and 0 < amount < 1e100:
        return Tolerance("absolute", amount, "" if unit == "abs" else unit)
    raise GraderError(f'{text!r} is not a tolerance. Write "2%", "0.5 mm", "0.01 abs" or "3 sf".')


ToleranceText = Annotated[Tolerance, PlainValidator(parse_tolerance)]


class Choice(Table):
    text: Markup
    correct: bool = False


class Part(Table):
    """A step of the analysis, a choice question, or a `manual` one that the instructor marks."""

    step: str | None = None
    id: Name | None = None
    marks: Marks = 1.0
    prompt: Markup = ""
    unit: str | None = None
    tolerance: ToleranceText | None = None
    choices: list[Choice] = Field(default_factory=list, max_length=len(LETTERS))
    manual: bool = False
    explanation: Markup = ""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if [bool(self.step), bool(self.choices), self.manual].count(True) != 1:
            raise GraderError("a part has one of step, choices or manual = true. Keep just one.")
        if self.step and self.id:
            raise GraderError("a step is its own id. Remove id.")
        if not self.step and not (self.id and self.prompt and self.explanation):
            raise GraderError("this part needs id, prompt and explanation (the model answer). Add them.")
        if self.choices and len({choice.correct for choice in self.choices}) < 2:
            raise GraderError("mark at least one choice with correct = true, and leave at least one without.")
        return self

    @property
    def name(self) -> str:
        return self.step or self.id or ""

    def unit_of(self, step: Step) -> str:
        """The unit asked. The step's own may differ between variants, as a beam's supports do."""
        return step.unit if self.unit is None else self.unit

    @property
    def takes_several(self) -> bool:
        return sum(choice.correct for choice in self.choices) > 1

    @property
    def order_column(self) -> str:
        """Where the variants keep each student's order of choices, as digits."""
        return f"order of {self.name}"

    def shuffled(self, order: str) -> dict[str, Choice]:
        return {letter: self.choices[int(digit) - 1] for letter, digit in zip(LETTERS, order, strict=False)}

    def right_letters(self, order: str) -> list[str]:
        return [letter for letter, choice in self.shuffled(order).items() if choice.correct]
