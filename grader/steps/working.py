"""Lines of a worked solution: formula, numbers put in, result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from grader.fem.line import Pattern
from grader.fem.system import Array
from grader.notation.blocks import Block, Equation, Matrix, Paragraph
from grader.notation.numbers import bracketed, cells, common_factor, number, unit_math, with_unit
from grader.steps.conversion import in_unit
from grader.steps.dimensions import LENGTH, Dimension
from grader.steps.expressions import Expression
from grader.steps.graph import Step, Variant
from grader.steps.units import parse_unit

LARGEST_MATRIX = 12
_CORNER = 6


def put(value: float) -> str:
    """A number as it goes into a formula: bracketed if need be."""
    return bracketed(number(value))


def times(*factors: str) -> str:
    return r" \times ".join(factors)


def factors(variant: Variant, index: int, names: str) -> str:
    """The product of one element's values of these steps, such as `E A`, in the problem's units."""
    return times(*(put(variant.shown(name)[index]) for name in names.split()))


def fraction(top: str, bottom: str) -> str:
    return rf"\frac{{{top}}}{{{bottom}}}" if bottom not in ("", "1") else top


def quantity(si: float, unit: str, level: bool = False) -> str:
    """A value with its unit. A `level` is a temperature on a scale, and not a change of one."""
    known = parse_unit(unit)
    return with_unit(number((round(si - known.offset, 9) if level else si) / known.factor, 6), unit)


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
    keeps_symbol = is_level or (variant.of(expression) < 0) == expression.text.strip().startswith("-")
    return f"{expression.math} = {shown}" if expression.math and keeps_symbol else shown


def numbers(
    values: Array, unit: str = "", before: str = "", rows: Sequence[str] = (), columns: Sequence[str] = ()
) -> Matrix:
    """A matrix or vector, already in its unit, with a common factor taken out."""
    factor = common_factor(values)
    lead = before if factor == 1 else f"{before} {number(factor)}"
    return Matrix(cells(values / factor), lead.strip(), unit_math(unit), rows, columns)


def result_pieces(step: Step, si: Array, unit: str, before: str = "=") -> list[str | Matrix]:
    values = in_unit(step, si, unit)
    if not step.shape or step.shape == (1,):
        return [f"{before} {with_unit(number(values.item()), unit)}"]
    if len(step.shape) == 2:
        if max(step.shape) > LARGEST_MATRIX:
            corner = slice(_CORNER)
            return [numbers(values[corner, corner], unit, before, step.rows[corner], step.columns[corner])]
        return [numbers(values, unit, before, step.rows, step.columns)]
    starts = range(0, len(values), LARGEST_MATRIX)
    pieces = [slice(start, start + LARGEST_MATRIX) for start in starts]
    return [numbers(values[piece], unit, "" if piece.start else before, step.rows[piece]) for piece in pieces]


def worked(variant: Variant, name: str, *working: str | Matrix | None) -> list[Block]:
    """`symbol = working = ... = result`. A piece that is None is left out."""
    step = variant.values.graph.steps[name]
    pieces = [f"= {piece}" if isinstance(piece, str) else piece for piece in working if piece]
    unit = step.unit
    if len(step.shape) == 2 and max(step.shape) > LARGEST_MATRIX:
        rows, columns = np.nonzero(variant[name])
        summary = (
            f"${step.symbol}$ is {step.shape[0]} by {step.shape[1]}, too large to print. It has {len(rows)} "
            f"non-zero entries and a half-bandwidth of {np.abs(rows - columns).max(initial=0) + 1}. "
            "Its top left corner is:"
        )
        return [say(summary), Equation(result_pieces(step, variant[name], unit, before=""))]
    first, *rest = [*pieces, *result_pieces(step, variant[name], unit)]
    if isinstance(first, str):
        return [Equation([f"{step.symbol} {first}", *rest])]
    return [Equation([replace(first, before=f"{step.symbol} {first.before}"), *rest])]


def say(text: str) -> Paragraph:
    """A sentence that introduces the next block."""
    return Paragraph(text, leads=True)


def sum_of(terms: Sequence[tuple[Matrix, Matrix]]) -> list[Matrix]:
    """From terms as (formula, numbers): the sum of the formulas, then the sum of the numbers."""
    return [
        replace(term, before="+" + term.before.removeprefix("=")) if place else term
        for side in zip(*terms, strict=True)
        for place, term in enumerate(side)
    ]


def patterned(pattern: Pattern, top: str, bottom: str = "") -> Matrix:
    """`= top / (divisor × bottom)` times the pattern."""
    divisor = [str(pattern.divisor)] if pattern.divisor > 1 else []
    below = (
        r" \times ".join([*divisor, bottom])
        if bottom[:1] in tuple("(0123456789")
        else "".join([*divisor, bottom])
    )
    return Matrix(cells(pattern.entries), f"= {fraction(top, below)}")
