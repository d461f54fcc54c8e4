"""Lines of a worked solution: formula, numbers put in, result."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from grader.expressions.compiling import Expression
from grader.fem.line import Pattern
from grader.fem.system import Array
from grader.graph.conversion import entry_unit, in_unit, unit_list
from grader.graph.steps import Match, Step
from grader.graph.values import Variant
from grader.notation.blocks import Block, Equation, Paragraph, Result
from grader.notation.lines import in_words, line, marked
from grader.notation.markup import symbol_for
from grader.notation.numbers import number, unit_math, with_unit
from grader.notation.terms import Grid, Number, Piece, Product, Term, followed
from grader.notation.widths import LINE, width
from grader.units.dimensions import LENGTH, Dimension
from grader.units.spellings import parse_unit

LARGEST_MATRIX = 12  # rows or columns of a matrix that is printed whole
_LONGEST_COLUMN = 24  # entries of a vector that is printed as a column
_SHORTEST_ROW = 7  # entries of a vector that is printed as a row, if it fits
_CORNER = 6  # rows and columns that are printed of a larger matrix
# The symbols of those steps whose names are words.
_LETTERS = {"perimeter": "P", "generation": "Q", "bore": "d_i"}


def quantity(si: float, unit: str, level: bool = False, figures: int = 6) -> str:
    """Write a value with its unit. A `level` is a temperature on a scale, and not a change of one."""
    known = parse_unit(unit)
    above_zero = round(si - known.offset, 9) if level else si
    return with_unit(number(above_zero / known.factor, figures), unit)


def figure_unit(variant: Variant, written: str | None, dimension: Dimension = LENGTH) -> str:
    """Choose a unit for a figure. A problem that names no units keeps the one that was `written`."""
    return written if written and not variant.units.is_declared else variant.units.name(dimension)


def as_given(variant: Variant, expression: Expression, signed: bool = True) -> str:
    """Write a value of the model with its unit, for a figure."""
    if algebra := variant.values.graph.algebra:
        return algebra.label(expression, signed)
    value = variant.of(expression)
    dimension = expression.dimension
    unit = figure_unit(variant, expression.unit, dimension)
    return quantity(value if signed else abs(value), unit, dimension.is_level)


def labelled(variant: Variant, expression: Expression) -> str:
    """Write a value of the model with its symbol and unit, for a figure.

    An arrow shows the sign of a load, so only a temperature keeps its sign.
    """
    is_level = expression.dimension.is_level
    shown = as_given(variant, expression, signed=is_level)
    if variant.values.graph.algebra:
        return shown
    keeps_symbol = is_level or (variant.of(expression) < 0) == expression.is_negated
    return f"{expression.math} = {shown}" if expression.math and keeps_symbol else shown


def say(text: str) -> Paragraph:
    """Make a paragraph that introduces the next block."""
    return Paragraph(text, leads=True)


def own_symbol(variant: Variant, letter: str, values: Any, mark: str = "e") -> str:
    """Return the plain symbol if it has one value on the whole sheet, and otherwise add a subscript."""
    on_sheet = [value for value in np.ravel(values).tolist() if value]
    if letter in variant.values.parameters:
        on_sheet.append(variant.values.parameters[letter][variant.row])
    symbol = symbol_for(letter)
    if all(math.isclose(value, on_sheet[0]) for value in on_sheet):
        return symbol
    return f"{symbol[:-1]},{mark}}}" if "_" in symbol else f"{symbol}_{{{mark}}}"


def shared_symbol(variant: Variant, name: str) -> str:
    """Return the symbol of a step such as `E` in a formula that holds for any element."""
    return own_symbol(variant, _LETTERS.get(name, name), variant[name])


def datum(variant: Variant, name: str, index: int | None = None) -> Number:
    """Return one element's value of a step such as `E`, or the value of a step that is one number."""
    if index is None:
        return Number(float(variant.shown(name)), shared_symbol(variant, name))
    mark = str(index + 1) if _can_be_numbered(variant, name) else "e"
    symbol = own_symbol(variant, _LETTERS.get(name, name), variant[name], mark)
    return Number(float(variant.shown(name)[index]), symbol)


def _can_be_numbered(variant: Variant, name: str) -> bool:
    """Say whether the elements differ in a value, and no parameter such as `L1` means something else."""
    values = variant[name]
    if np.allclose(values, values[0], rtol=1e-9, atol=0):
        return False
    letter = _LETTERS.get(name, name)
    given = {symbol_for(key): value for key, value in variant.parameters.items()}
    return all(
        math.isclose(given.get(symbol_for(f"{letter}{number}"), value), value)
        for number, value in enumerate(values.tolist(), 1)
        if value
    )


def is_stated(variant: Variant, name: str, index: int) -> bool:
    """Say whether the question gives an element's value under the very symbol that the working uses."""
    symbol = datum(variant, name, index).symbol
    return any(symbol_for(key) == symbol for key in variant.parameters)


def factors(variant: Variant, index: int, names: str) -> Term:
    """Return the product of one element's values of these steps, such as `E A`."""
    return Product([datum(variant, name, index) for name in variant.values.graph.as_given(names.split())])


def grid(variant: Variant, name: str) -> Grid:
    """Return a step that is a vector or matrix as a term, under its symbol."""
    return Grid(variant.shown(name), variant.values.graph.steps[name].symbol, is_factored=True)


def patterned(pattern: Pattern, top: Term, bottom: Term | None = None, symbols: str = "") -> Term:
    """Return `top / (divisor × bottom)` times the pattern, which the formula may give in `symbols`."""
    below: list[Term] = [Number(pattern.divisor)] if pattern.divisor > 1 else []
    if bottom:
        below.append(bottom)
    factor = top / Product(below) if below else top
    return factor * Grid(pattern.entries, symbols)


def _is_too_large(step: Step) -> bool:
    return bool(step.columns) and max(step.shape) > LARGEST_MATRIX


def _result(step: Step, values: Array) -> Term:
    if step.size == 1:
        return Number(values.item())
    printed = slice(_CORNER if _is_too_large(step) else None)
    shown = values[printed, printed] if step.columns else values
    if step.tree:
        # The entries of an author's own step are only numbered, which their places say already.
        return Grid(shown, "", True)
    return Grid(shown, "", True, step.rows[printed], step.columns[printed])


def as_printed(step: Step, si: Array, unit: str) -> Array:
    """Return one variant's value of a step in a unit. A mode is scaled to 1 at its first entry that moves."""
    values = in_unit(step, si, unit)
    if step.match is Match.MODE and values.any():
        return np.asarray(values / values[np.flatnonzero(values)[0]])
    return values


def _line_for(
    step: Step, lead: str, term: Term | None, values: Array, unit: str, with_formula: bool = True
) -> Equation:
    """Write the line that arrives at a step's values in this unit."""
    printed = f"{unit}/rad" if step.is_per_radian and unit and "/" not in unit else unit
    mixed = _mixed_units(step, unit)
    pieces = line(lead, term, _result(step, values), "" if mixed else printed, with_formula, step.name).pieces
    return Equation(_in_units(pieces, unit, mixed))


def _in_units(pieces: Sequence[Piece], unit: str, mixed: str) -> list[Piece]:
    """Note the unit of the result that ends a line, and put any words about `mixed` units after it."""
    *working, last = pieces
    assert isinstance(last, Result)
    (body,) = followed([last.body], mixed)
    assert not isinstance(body, Result)
    return [*working, replace(last, body=body, unit=unit)]


def _mixed_units(step: Step, unit: str) -> str:
    """Say which entries have which unit, or else what the units are made of. One unit needs no words."""
    if len(unit_list(unit)) < 2:
        return ""
    names = [entry_unit(step, index, unit) for index in range(step.size)]
    letters = [re.sub(r"[_^].*", "", row) for row in step.rows]
    uses = dict.fromkeys(zip(letters, names, strict=False))
    if not step.columns and all(names) and len(uses) == len(set(letters)) == len(set(names)):
        words = r",\ ".join(rf"{unit_math(name)}\ {in_words('for')}\ {letter}" for letter, name in uses)
    else:
        bases = dict.fromkeys(re.findall(r"[^\W\d]+", " ".join(names)))
        words = r"\mathrm{units\ of}\ " + r",\ ".join(map(unit_math, bases))
    return rf"\,({words})"


def _as_row(step: Step, values: Array, unit: str) -> Sequence[Piece]:
    """Write a vector's transpose, which takes one line in place of many."""
    column = Grid(values, step.symbol, is_factored=True)
    row = replace(column.T, symbol="", is_factored=column.factor != 1, columns=step.rows)
    mixed = _mixed_units(step, unit)
    pieces = line(column.T.symbol, None, row, "" if mixed else unit, finds=step.name).pieces
    return _in_units(pieces, unit, mixed)


def stated(step: Step, values: Array, unit: str, lead: str) -> Sequence[Piece]:
    """Write `lead = result`. A long vector becomes a list, and a large matrix shows only its corner."""
    if _is_too_large(step):
        lead += r"\ " + in_words("(top left corner)")
    if lead == step.symbol and not step.columns and step.size >= _SHORTEST_ROW:
        row = _as_row(step, values, unit)
        if sum(map(width, row)) < LINE:
            return row
    if step.columns or step.size <= _LONGEST_COLUMN:
        return _line_for(step, lead, None, values, unit).pieces
    entries = zip(step.rows, values.tolist(), strict=True)
    units = rf"\ {in_words('in')}\ {unit_math(unit)}" if unit else ""
    return [
        marked(f"{lead}{units}:", step.name, unit),
        *(rf"\ {label}:\ {number(value)};" for label, value in entries),
    ]


def worked(variant: Variant, name: str, term: Term | None = None, with_formula: bool = True) -> list[Block]:
    """Write a step as `symbol = formula = numbers = result`, or without a term as `symbol = result`."""
    step = variant.values.graph.steps[name]
    values = as_printed(step, variant[name], step.unit)
    if term is not None:
        return [_line_for(step, step.symbol, term, values, step.unit, with_formula)]
    result = Equation(stated(step, values, step.unit, step.symbol))
    if not _is_too_large(step):
        return [result]
    rows, columns = np.nonzero(variant[name])
    half_bandwidth = np.abs(rows - columns).max(initial=0) + 1
    summary = (
        f"${step.symbol}$ is {step.shape[0]} by {step.shape[1]}, too large to print. "
        f"It has {len(rows)} non-zero entries and a half-bandwidth of {half_bandwidth}."
    )
    return [say(summary), result]
