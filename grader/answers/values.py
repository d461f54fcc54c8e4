"""The value of an answer's tree: rows of cells, each with its unit and its notes."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from grader import limits
from grader.answers.functions import GIVING_AN_ANGLE, OF_A_NUMBER, OF_AN_ANGLE
from grader.answers.text import AMBIGUOUS, Unreadable
from grader.answers.tree import Call, Empty, Node, Noted, Number, Power, Product, Sum, Symbol, Table, Unit
from grader.units.spellings import readings

CONSTANTS = {"pi": np.float64(math.pi), "euler": np.float64(math.e)}
_LONGEST_DIAGONAL = 24


class Cell(NamedTuple):
    value: Any  # a number, or an array of its values at the sample points
    unit: str = ""
    direction: str = ""
    label: str = ""
    again: "Cell | None" = None
    is_empty: bool = False


# Its rows may differ in length until `filled_out` is called.
Grid = list[list[Cell]]
_ZERO = Cell(np.float64(0))
_ONE = Cell(np.float64(1))


@dataclass(frozen=True)
class Evaluator:
    symbols: Mapping[str, Any] = field(default_factory=dict)
    number: Callable[[str], Any] = np.float64  # gives the value of a numeral
    in_degrees: bool = False  # as on a calculator, so that atan(1) is 45

    def evaluate(self, tree: Node) -> Grid:
        with np.errstate(all="ignore"):
            return self._grid(tree)

    def _grid(self, node: Node) -> Grid:
        match node:
            case Number(text):
                return [[Cell(self.number(text))]]
            case Symbol(name):
                return [[Cell(self.symbols[name] if name in self.symbols else CONSTANTS[name])]]
            case Unit(text):
                return [[_ONE._replace(unit=text)]]
            case Empty():
                return [[_ZERO._replace(is_empty=True)]]
            case Sum(terms):
                return _sum([_scaled(self._grid(term), Cell(np.float64(sign))) for sign, term in terms])
            case Product(above, below):
                return _product([*map(self._grid, above)], [*map(self._cell, below)])
            case Power(base, exponent):
                # An exponent is exact, however it is written.
                exact = Evaluator(self.symbols)
                return [[_power(self._cell(base), exact._cell(exponent))]]
            case Call(function, argument):
                return self._call(function, self._grid(argument))
            case Table(rows):
                return _table([[*map(self._grid, row)] for row in rows])
        assert isinstance(node, Noted)
        return _noted(self._grid(node.value), node, self._grid(node.again) if node.again else None)

    def _cell(self, node: Node) -> Cell:
        return _single(self._grid(node))

    def _call(self, function: str, argument: Grid) -> Grid:
        match function:
            case "array":
                return argument
            case "transpose":
                return [list(column) for column in zip(*filled_out(argument), strict=True)]
            case "diag":
                return _diagonal(argument)
            case "eye":
                size = _single(argument).value
                if np.ndim(size) or size not in range(1, _LONGEST_DIAGONAL + 1):
                    raise Unreadable(f"eye takes a whole number up to {_LONGEST_DIAGONAL}.")
                return _diagonal([[_ONE] * int(size)])
        cell = _single(argument)
        if function == "abs":
            return [[cell._replace(value=np.abs(cell.value))]]
        if function in OF_AN_ANGLE:
            return [[Cell(OF_AN_ANGLE[function](self._in_radians(cell)))]]
        if cell.unit:
            raise Unreadable(f"{function} takes a number without a unit.")
        if function in GIVING_AN_ANGLE:
            angle = GIVING_AN_ANGLE[function](cell.value)
            return [[Cell(np.degrees(angle) if self.in_degrees else angle)]]
        return [[Cell(OF_A_NUMBER[function](cell.value))]]

    def _in_radians(self, angle: Cell) -> Any:
        if angle.unit:
            known = readings(angle.unit)
            if not known or known[0].radians != 1:
                raise Unreadable(f"'{angle.unit}' is not a unit of angle.")
            return angle.value * known[0].factor
        if np.ndim(angle.value) == 0 and abs(angle.value) > math.tau:
            raise Unreadable("An angle in it may be in degrees or in radians.", AMBIGUOUS)
        return angle.value


def cells_of(grid: Grid) -> list[Cell]:
    return [cell for row in grid for cell in row]


def is_ragged(grid: Grid) -> bool:
    return len({len(row) for row in grid}) > 1


def filled_out(grid: Grid) -> Grid:
    """Return a rectangle as it is, and make a symmetric matrix of a triangle."""
    if not is_ragged(grid):
        return grid
    places = range(len(grid))
    lengths = [len(row) for row in grid]
    if lengths == [len(grid) - place for place in places]:
        return [[grid[min(i, j)][abs(j - i)] for j in places] for i in places]
    if lengths == [place + 1 for place in places]:
        return [[grid[max(i, j)][min(i, j)] for j in places] for i in places]
    raise Unreadable("Its rows are empty or differ in length.")


def _is_single(grid: Grid) -> bool:
    return len(grid) == len(grid[0]) == 1


def _is_vector(grid: Grid) -> bool:
    return len(grid) == 1 or all(len(row) == 1 for row in grid)


def _single(grid: Grid) -> Cell:
    if not _is_single(grid):
        raise Unreadable("It has a list where one value is needed. Work it out, and give the result.")
    return _as_operand(grid[0][0])


def _as_operand(cell: Cell) -> Cell:
    if cell.direction or cell.again or cell.is_empty:
        raise Unreadable("It has a note or an empty cell inside its arithmetic.")
    return cell


def _table(rows: Sequence[Sequence[Grid]]) -> Grid:
    entries = [entry for row in rows for entry in row]
    if all(map(_is_single, entries)):
        return [[entry[0][0] for entry in row] for row in rows]
    if not all(map(_is_vector, entries)):
        raise Unreadable("It has more than one matrix, or a matrix and something else.")
    grid = [cells_of(entry) for entry in entries]
    # A unit after the last row alone is that of them all.
    if not any(cell.unit for cell in cells_of(grid[:-1])):
        grid = _scaled(grid, _ONE._replace(unit=grid[-1][0].unit))
    # MATLAB would set these side by side as columns, and others would mean them as rows.
    are_columns = len(rows) == 1 and all(len(entry) > 1 for entry in entries)
    if are_columns and not _is_symmetric(filled_out(grid)):
        raise Unreadable("Its inner lists may be rows or columns.", AMBIGUOUS)
    return grid


def _is_symmetric(grid: Grid) -> bool:
    places = range(len(grid))
    is_square = len(grid) == len(grid[0])
    return is_square and all(np.all(grid[i][j].value == grid[j][i].value) for i in places for j in places)


def _diagonal(argument: Grid) -> Grid:
    entries = cells_of(argument)
    if not _is_vector(argument) or len(entries) > _LONGEST_DIAGONAL:
        raise Unreadable(f"diag takes one list of up to {_LONGEST_DIAGONAL} entries.")
    places = range(len(entries))
    return [[entries[row] if row == column else _ZERO for column in places] for row in places]


def _product(above: Sequence[Grid], below: Sequence[Cell]) -> Grid:
    lists = [grid for grid in above if not _is_single(grid)]
    if len(lists) > 1:
        raise Unreadable("It multiplies two lists. Work the product out, and give the result.")
    factors = [_single(grid) for grid in above if _is_single(grid)]
    value = math.prod(cell.value for cell in factors) / math.prod(cell.value for cell in below)
    units = [cell.unit for cell in factors if cell.unit]
    unit = units[0] if len(units) == 1 else "*".join(f"({name})" for name in units)
    for cell in below:
        if cell.unit:
            unit = f"({unit})/({cell.unit})" if unit else f"1/({cell.unit})"
    return _scaled(lists[0], Cell(value, unit)) if lists else [[Cell(value, unit)]]


def _scaled(grid: Grid, factor: Cell) -> Grid:
    """Multiply each entry. The factor's unit goes to those that have none of their own."""
    return [
        [cell._replace(value=cell.value * factor.value, unit=cell.unit or factor.unit) for cell in row]
        for row in grid
    ]


def _sum(terms: Sequence[Grid]) -> Grid:
    if len(terms) == 1:
        return terms[0]
    terms = [filled_out(term) for term in terms]
    if len({(len(term), len(term[0])) for term in terms}) > 1:
        raise Unreadable("The terms of its sum differ in shape.")
    return [[_added(cells) for cells in zip(*rows, strict=True)] for rows in zip(*terms, strict=True)]


def _added(terms: Sequence[Cell]) -> Cell:
    """Add in the unit of the last term. If no other term has one, that is the unit of them all."""
    unit = terms[-1].unit
    if any(term.direction for term in terms):
        raise Unreadable("It has a direction inside its arithmetic.")
    if not any(term.unit for term in terms[:-1]):
        return Cell(sum(term.value for term in terms), unit)
    return Cell(sum(term.value * _ratio(term.unit, unit) for term in terms), unit)


def _ratio(unit: str, other: str) -> float:
    if unit == other:
        return 1.0
    if unit and other and readings(unit) and readings(other):
        first = readings(unit)[0]
        second = readings(other)[0]
        if (first.dimension, first.cycles, first.offset) == (second.dimension, second.cycles, second.offset):
            return first.factor / second.factor
    raise Unreadable("The terms of its sum are not in like units.")


def _power(base: Cell, exponent: Cell) -> Cell:
    # An exponent that has symbols in it may be large at some sample points.
    if exponent.unit or not np.min(np.abs(exponent.value)) <= limits.EXPONENT:
        raise Unreadable(f"An exponent has a unit, or is over the limit of {limits.EXPONENT}.")
    unit = f"({base.unit})^{exponent.value:.12g}" if base.unit else ""
    return Cell(np.power(base.value, exponent.value), unit)


def _noted(grid: Grid, notes: Noted, again: Grid | None) -> Grid:
    count = len(cells_of(grid))
    if again and len(cells_of(again)) != count:
        raise Unreadable("It gives more than one value.")
    # The name of a whole list stays with its first entry.
    is_heading = len(notes.labels) == 1 and not any(cell.label for cell in cells_of(grid))
    labels = iter(notes.labels if len(notes.labels) == count or is_heading else ())
    restated = iter(cells_of(again or []))

    def with_notes(cell: Cell) -> Cell:
        if notes.direction and cell.direction not in ("", notes.direction):
            raise Unreadable("It gives two directions.", AMBIGUOUS)
        return cell._replace(
            unit=cell.unit or notes.unit,
            direction=cell.direction or notes.direction,
            label=next(labels, cell.label),
            again=next(restated, cell.again),
        )

    return [[with_notes(cell) for cell in row] for row in grid]
