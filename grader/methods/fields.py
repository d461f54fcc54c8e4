"""The kinds of value in a model. Each is an expression whose dimension is checked when it is read."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Annotated

from pydantic import (
    AfterValidator,
    PlainValidator,
    ValidationInfo,
)

from grader.errors import GraderError
from grader.expressions.compiling import Expression, compile_expression
from grader.expressions.scope import Scope
from grader.expressions.tree import Constant, Node, Quantity
from grader.notation.markup import symbol_for
from grader.units.dimensions import (
    ACCELERATION,
    AREA,
    CONDUCTIVITY,
    DENSITY,
    FILM,
    FORCE,
    FORCE_PER_LENGTH,
    HEAT_FLUX,
    LENGTH,
    MASS,
    MOMENT,
    NUMBER,
    POWER,
    ROTATION,
    STRESS,
    TEMPERATURE,
    TEMPERATURE_CHANGE,
    VOLUME,
    Dimension,
)
from grader.units.systems import UnitSystem

# Keys that are also the symbols of their values, and so can label a number that has no name.
_SYMBOLS = ("A", "L", "k", "h", "T_inf", "q", "w", "EA", "EI", "GJ")


class Deferred(ABC):
    """A value that can be worked out once its dimension is known."""

    @abstractmethod
    def compile(self, scope: Scope, *allowed: Dimension) -> Expression: ...


def compile_value(value: object, scope: Scope, *allowed: Dimension) -> Expression:
    """Compile one value of a model, which must have one of the allowed dimensions."""
    if isinstance(value, Expression):
        return value
    if isinstance(value, Deferred):
        return value.compile(scope, *allowed)
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        example = f"2 {UnitSystem().name(allowed[0])}".strip()
        raise GraderError(
            f'this takes one value, {allowed[0]}. Write a parameter or a number in quotes, like "{example}".'
        )
    return compile_expression(str(value), scope, *allowed)


def scope_of(info: ValidationInfo) -> Scope:
    assert isinstance(info.context, Scope)
    return info.context


def _is_number(tree: Node) -> bool:
    """Say whether this is one number as it was written, with or without a unit, and with no sign."""
    if isinstance(tree, Quantity):
        return tree.given.value >= 0 and (tree.bare is None or _is_number(tree.bare))
    return isinstance(tree, Constant)


def measuring(*allowed: Dimension) -> PlainValidator:
    """Make the validator of a key whose value has one of these dimensions."""

    def validate(value: object, info: ValidationInfo) -> Expression:
        expression = compile_value(value, scope_of(info), *allowed)
        if _is_number(expression.tree) and info.field_name in _SYMBOLS:
            return replace(expression, math=symbol_for(info.field_name))
        return expression

    return PlainValidator(validate)


def _noted_as_diameter(diameter: Expression, info: ValidationInfo) -> Expression:
    if diameter.math:
        scope_of(info).diameters.update(diameter.names)
    return diameter


Ratio = Annotated[Expression, measuring(NUMBER)]
Length = Annotated[Expression, measuring(LENGTH)]
Diameter = Annotated[Length, AfterValidator(_noted_as_diameter)]
Area = Annotated[Expression, measuring(AREA)]
Force = Annotated[Expression, measuring(FORCE)]
ForcePerLength = Annotated[Expression, measuring(FORCE_PER_LENGTH)]
Moment = Annotated[Expression, measuring(MOMENT)]
Rigidity = Annotated[Expression, measuring(FORCE * AREA)]
Stress = Annotated[Expression, measuring(STRESS)]
Mass = Annotated[Expression, measuring(MASS)]
Density = Annotated[Expression, measuring(DENSITY)]
Acceleration = Annotated[Expression, measuring(ACCELERATION)]
Expansion = Annotated[Expression, measuring(TEMPERATURE_CHANGE**-1)]
TemperatureChange = Annotated[Expression, measuring(TEMPERATURE_CHANGE)]
Temperature = Annotated[Expression, measuring(TEMPERATURE)]
Film = Annotated[Expression, measuring(FILM)]
Conductivity = Annotated[Expression, measuring(CONDUCTIVITY)]
HeatFlux = Annotated[Expression, measuring(HEAT_FLUX)]
Power = Annotated[Expression, measuring(POWER)]
Generation = Annotated[Expression, measuring(POWER / VOLUME)]
Angle = Annotated[Expression, measuring(ROTATION)]


# A value whose dimension, or whose variables, only the rest of the model tells.
Written = str | int | float
