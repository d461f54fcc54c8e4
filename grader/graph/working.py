"""Lines of a worked solution: formula, numbers put in, result."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from grader.expressions.compiling import Expression
from grader.fem.line import Pattern
from grader.fem.system import Array
from grader.graph.conversion import in_unit
from grader.graph.steps import Step
from grader.graph.values import Variant
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.lines import in_words, line
from grader.notation.markup import symbol_for
from grader.notation.numbers import number, unit_math, with_unit
from grader.notation.terms import Grid, Number, Piece, Product, Term
from grader.units.dimensions import LENGTH, Dimension
from grader.units.spellings import parse_unit

LARGEST_MATRIX = 12
_LONGEST_COLUMN = 24
_CORNER = 6
_LETTERS = {"perimeter": "P", "generation": "Q", "bore": "d_i"}


def quantity(si: float, unit: str, level: bool = False, figures: int = 6) -> str:
    """A value with its unit. A `level` is a temperature on a scale, and not a change of one."""
    known = parse_unit(unit)
    return with_unit(number((round(si - known.offset, 9) if level else si) / known.factor, figures), unit)


def figure_unit(variant: Variant, written: str | None, dimension: Dimension = LENGTH) -> str:
    """A problem that names no units keeps, in its figure, those in which its values are `written`."""
    return written if written and not variant.units.is_declared else variant.units.name(dimension)


def as_given(variant: Variant, expression: Expression, signed: bool = True) -> str:
    """A value of the model with its unit, for a figure."""
    value, dimension = variant.of(expression), expression.dimension
    unit = figure_unit(variant, expression.unit, dimension)
    return quantity(value if signed else abs(value), unit, dimension.is_level)


def labelled(variant: Variant, expression: Expression) -> str:
    """With its symbol. An arrow shows the sign of a load, so only a temperature keeps it."""
    is_level = expression.dimension.is_level
    shown = as_given(variant, expression, signed=is_level)
    keeps_symbol = is_level or (variant.of(expression) < 0) == expression.is_negated
    return f"{expression.math} = {shown}" if expression.math and keeps_symbol else shown


def say(text: str) -> Paragraph:
    """A sentence that introduces the next block."""
    return Paragraph(text, leads=True)


def own_symbol(variant: Variant, letter: str, values: Any, mark: str = "e") -> str:
    """The plain symbol if it has one value on the whole sheet, and otherwise one with a subscript."""
    given = variant.values.parameters.get(letter)
    values = [each for each in np.ravel(values).tolist() if each]
    values += [] if given is None else [given[variant.row]]
    symbol = symbol_for(letter)
    if all(math.isclose(each, values[0]) for each in values):
        return symbol
    return f"{symbol[:-1]},{mark}}}" if "_" in symbol else f"{symbol}_{{{mark}}}"


def datum(variant: Variant, name: str, index: int | None = None) -> Number:
    """One element's value of a step such as `E`, or the value of one that is a single number."""
    shown = variant.shown(name) if index is None else variant.shown(name)[index]
    return Number(float(shown), own_symbol(variant, _LETTERS.get(name, name), variant[name]))


def factors(variant: Variant, index: int, names: str) -> Term:
    """The product of one element's values of these steps, such as `E A`."""
    return Product([datum(variant, name, index) for name in names.split()])


def grid(variant: Variant, name: str) -> Grid:
    """A step that is a vector or matrix, under its symbol."""
    return Grid(variant.shown(name), variant.values.graph.steps[name].symbol, is_factored=True)


def patterned(pattern: Pattern, top: Term, bottom: Term | None = None, symbols: str = "") -> Term:
    """`top / (divisor × bottom)` times the pattern, whose entries the formula may give in `symbols`."""
    below = [Number(pattern.divisor)] if pattern.divisor > 1 else []
    below_all = [*below, bottom] if bottom else below
    return (top / Product(below_all) if below_all else top) * Grid(pattern.entries, symbols)


def _result(step: Step, values: Array) -> Term:
    if step.size == 1:
        return Number(values.item())
    some = slice(_CORNER if step.columns and max(step.shape) > LARGEST_MATRIX else None)
    shown = values[some, some] if step.columns else values
    return Grid(shown, "", True, step.rows[some], step.columns[some])


def stated(step: Step, values: Array, unit: str, lead: str) -> Sequence[Piece]:
    """`lead = result`. A vector too long for one column is a list, and a large matrix only its corner."""
    if step.columns and max(step.shape) > LARGEST_MATRIX:
        lead += r"\ " + in_words("(top left corner)")
    if step.columns or step.size <= _LONGEST_COLUMN:
        return line(lead, None, _result(step, values), unit).pieces
    entries = zip(step.rows, values.tolist(), strict=True)
    units = rf"\ {in_words('in')}\ {unit_math(unit)}" if unit else ""
    return [f"{lead}{units}:", *(rf"\ {label}:\ {number(value)};" for label, value in entries)]


def worked(variant: Variant, name: str, term: Term | None = None, with_formula: bool = True) -> list[Block]:
    """`symbol = formula = numbers = result`, for a step."""
    step = variant.values.graph.steps[name]
    values = in_unit(step, variant[name], step.unit)
    if term is not None:
        return [line(step.symbol, term, _result(step, values), step.unit, with_formula)]
    result = Equation(stated(step, values, step.unit, step.symbol))
    if not step.columns or max(step.shape) <= LARGEST_MATRIX:
        return [result]
    rows, columns = np.nonzero(variant[name])
    summary = (
        f"${step.symbol}$ is {step.shape[0]} by {step.shape[1]}, too large to print. It has {len(rows)} "
        f"non-zero entries and a half-bandwidth of {np.abs(rows - columns).max(initial=0) + 1}."
    )
    return [say(summary), result]
