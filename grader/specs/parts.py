"""The parts that a question asks, and how closely each must be answered."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, PrivateAttr, model_validator
from pydantic.functional_validators import ModelWrapValidatorHandler

from grader.errors import GraderError
from grader.expressions.tokens import NUMERAL
from grader.graph.entries import Entry, read_entry
from grader.graph.steps import Step
from grader.methods.model import Table
from grader.specs.reading import Marks, Markup

LETTERS = "ABCDEFGHI"
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,39}$")]

_AMOUNT_AND_UNIT = re.compile(rf"±?\s*(?P<amount>{NUMERAL})\s*(?P<unit>.*)")
# A larger bare number is more likely a percentage or an absolute amount, so it has to say which.
_LARGEST_BARE_FRACTION = 0.2
_FIGURES = range(1, 10)
_LARGEST_ABSOLUTE = 1e100


@dataclass(frozen=True)
class Tolerance:
    kind: Literal["relative", "absolute", "figures"] = "relative"
    amount: float = 0.01
    unit: str = ""  # of an absolute tolerance, which is otherwise in the unit asked


def parse_tolerance(text: object) -> Tolerance:
    found = _AMOUNT_AND_UNIT.fullmatch(str(text).strip())
    tolerance = _tolerance(float(found["amount"]), found["unit"]) if found else None
    if tolerance is None:
        raise GraderError(f'{text!r} is not a tolerance. Write "2%", "0.5 mm", "0.01 abs" or "3 sf".')
    return tolerance


def _tolerance(amount: float, unit: str) -> Tolerance | None:
    """Tell the kind of tolerance from its unit, or return None if the amount does not suit that kind."""
    if unit == "%":
        return Tolerance("relative", amount / 100) if 0 < amount < 100 else None
    if unit == "":
        return Tolerance("relative", amount) if 0 < amount <= _LARGEST_BARE_FRACTION else None
    if unit in ("sf", "s.f."):
        return Tolerance("figures", amount) if amount in _FIGURES else None
    if unit == "abs":
        unit = ""
    return Tolerance("absolute", amount, unit) if 0 < amount < _LARGEST_ABSOLUTE else None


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
    _entry: Entry | None = PrivateAttr(None)

    @model_validator(mode="wrap")
    @classmethod
    def _written_out(cls, item: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Take a name alone for the step, and give an entry such as `K[1, 2]` its label."""
        table = {"step": item} if isinstance(item, str) else item
        step = table.get("step") if isinstance(table, dict) else None
        entry = read_entry(step) if isinstance(step, str) else None
        if entry is None:
            return validate(table)
        part = validate(table | {"step": entry.label})
        part._entry = entry
        return part

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        kinds = [bool(self.step), bool(self.choices), self.manual]
        if kinds.count(True) != 1:
            raise GraderError("a part has one of step, choices or manual = true. Keep just one.")
        if self.step and self.id:
            raise GraderError("a step is its own id. Remove id.")
        if not self.step and not (self.id and self.prompt and self.explanation):
            raise GraderError("this part needs id, prompt and explanation (the model answer). Add them.")
        if self.choices and {choice.correct for choice in self.choices} != {True, False}:
            raise GraderError("mark at least one choice with correct = true, and leave at least one without.")
        return self

    @property
    def name(self) -> str:
        return self.step or self.id or ""

    @property
    def entry(self) -> Entry | None:
        """The entry that it asks for, if it does not ask for a whole step."""
        return self._entry

    def unit_of(self, step: Step) -> str:
        """Return the unit asked. The step's own may differ between variants, as a beam's supports do."""
        return step.unit if self.unit is None else self.unit

    @property
    def takes_several(self) -> bool:
        return sum(choice.correct for choice in self.choices) > 1

    @property
    def order_column(self) -> str:
        """The column in which the variants keep each student's order of choices, as digits."""
        return f"order of {self.name}"

    def shuffled(self, order: str) -> dict[str, Choice]:
        """Return the choices by the letters that they have on a paper with this order, such as `312`."""
        return {letter: self.choices[int(digit) - 1] for letter, digit in zip(LETTERS, order, strict=False)}

    def right_letters(self, order: str) -> list[str]:
        return [letter for letter, choice in self.shuffled(order).items() if choice.correct]
