"""The type of each operation: which shapes and dimensions it takes, and which it gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from grader import limits
from grader.errors import GraderError
from grader.expressions.tree import (
    Dimensions,
    Node,
    Operation,
    Operator,
    Source,
    dimensions_of,
    names_of,
    nodes_of,
)
from grader.units.dimensions import NUMBER, TEMPERATURE_CHANGE, Dimension


def operation(operator: Operator, *operands: Node, detail: Any = None) -> Operation:
    """Apply an operator, or say why its operands do not suit it."""
    depth = 1 + max(operand.depth if isinstance(operand, Operation) else 0 for operand in operands)
    return Operation(_result_of(operator, operands, detail), operator, operands, detail, depth)


def added(left: Node, right: Node, sign: int = 1) -> Node:
    """Add or subtract. Terms in a row join one sum, so that what cancels among them is exactly zero."""
    if isinstance(left, Operation) and left.operator is Operator.SUM:
        return operation(Operator.SUM, *left.operands, right, detail=(*left.detail, sign))
    return operation(Operator.SUM, left, right, detail=(1, sign))


def negated(node: Node) -> Node:
    return operation(Operator.SUM, node, detail=(-1,))


def multiplied(left: Node, right: Node) -> Node:
    return operation(Operator.PRODUCT, left, right)


def divided(top: Node, bottom: Node) -> Node:
    return operation(Operator.QUOTIENT, top, bottom)


def raised(base: Node, exponent: float) -> Node:
    return operation(Operator.POWER, base, detail=exponent)


def summed(terms: Sequence[Node]) -> Node:
    return operation(Operator.SUM, *terms, detail=(1,) * len(terms)) if len(terms) > 1 else terms[0]


def entry_of(whole: Node, places: tuple[int, ...]) -> Node:
    """Pick an entry, counted from 0. From a list that is written out, it is that item itself."""
    if not places:
        return whole
    entry = operation(Operator.ENTRY, whole, detail=places)
    if isinstance(whole, Operation) and whole.operator is Operator.LIST:
        return entry_of(whole.operands[places[0]], places[1:])
    return entry


def entries_of(*nodes: Node) -> list[Node]:
    """List every single number in these values, row by row."""
    return [entry_of(node, places) for node in nodes for places in np.ndindex(node.shape)]


def substituted(tree: Node, replacements: Mapping[Node, Node]) -> Node:
    """Return the tree with some of its nodes replaced, and with its types worked out again."""
    rebuilt = dict(replacements)

    def rebuild(node: Node) -> Node:
        if node not in rebuilt and isinstance(node, Operation):
            rebuilt[node] = operation(node.operator, *map(rebuild, node.operands), detail=node.detail)
        return rebuilt.get(node, node)

    return rebuild(tree)


def factors_of(node: Node, power: int = 1) -> list[tuple[Node, int]]:
    """List what is multiplied or divided in a product, each with the power 1 or -1."""
    if not (isinstance(node, Operation) and node.operator in (Operator.PRODUCT, Operator.QUOTIENT)):
        return [(node, power)]
    left, right = node.operands
    return factors_of(left, power) + factors_of(right, power if node.operator is Operator.PRODUCT else -power)


def switches_of(tree: Node) -> list[Node]:
    """List the expressions that change sign wherever a function has a corner or a jump."""
    switches: list[Node] = []
    for node in nodes_of(tree):
        if not isinstance(node, Operation):
            continue
        if node.operator is Operator.FUNCTION and node.detail in ("abs", "sign"):
            switches += entries_of(*node.operands)
        elif node.operator in (Operator.EXTREME, Operator.COMPARISON):
            switches += [added(first, second, -1) for first, second in combinations(node.operands, 2)]
    return [switch for switch in switches if names_of(switch, Source.VARIABLE)]


def shape_words(shape: tuple[int, ...]) -> str:
    if not shape:
        return "a number"
    if len(shape) == 1:
        return f"a vector of {shape[0]}"
    return f"a {shape[0]} by {shape[1]} matrix"


def _result_of(operator: Operator, operands: Sequence[Node], detail: Any) -> Dimensions:
    first, *rest = (operand.dimensions for operand in operands)
    match operator:
        case Operator.SUM:
            return _sum([first, *rest], detail)
        case Operator.PRODUCT:
            return _product(first, rest[0])
        case Operator.QUOTIENT | Operator.DERIVATIVE:
            return _quotient(first, rest[0])
        case Operator.POWER:
            return _power(first, detail)
        case Operator.FUNCTION:
            return _function(detail, first)
        case Operator.EXTREME:
            return dimensions_of(_alike([first.item(), *(other.item() for other in rest)]))
        case Operator.LIST:
            return _list([first, *rest])
        case Operator.ENTRY:
            return _entry(first, detail)
        case Operator.TRANSPOSE:
            return first.T
        case Operator.INVERSE:
            return _inverse(first)
        case Operator.SOLVE:
            return _product(_inverse(first), rest[0])
        case Operator.DETERMINANT:
            return _determinant(first)
        case Operator.EIGENVALUES:
            return _eigenvalues(first, *rest)
        case Operator.EIGENVECTOR:
            return _eigenvector(detail, first, *rest)
        case Operator.COMPARISON | Operator.LOGIC:
            return _condition([first, *rest])
        case Operator.BLEND:
            return _sum([first, rest[0]], (1, 1))
        case Operator.LABELLED:
            return detail.dimensions
        case Operator.AT:
            return first


def _entrywise(function: Callable[..., Dimension | None], *arrays: Dimensions) -> Dimensions:
    if not any(array.shape for array in arrays):
        return dimensions_of(function(*(array.item() for array in arrays)))
    return np.frompyfunc(function, len(arrays), 1)(*arrays)


def _misfit(left: Dimensions, right: Dimensions, verb: str) -> GraderError:
    return GraderError(
        f"{shape_words(left.shape)} and {shape_words(right.shape)} cannot be {verb}. Check their sizes."
    )


def _alike(dimensions: Sequence[Dimension | None]) -> Dimension | None:
    """Return the one dimension of terms that are added or compared."""
    known = [dimension for dimension in dimensions if dimension]
    distinct = list(dict.fromkeys(known))
    if len(distinct) > 1:
        cure = "Give them the same dimension; a number takes its unit after it, like 50 mm."
        if NUMBER in distinct:
            cure += ' If nothing has a unit, put units = "none" at the top.'
        raise GraderError(f"one term is {distinct[0]} and another {distinct[1]}. {cure}")
    levels = [dimension for dimension in known if dimension.is_level]
    return next(iter(levels + known), None)


def _signed_sum(signs: Sequence[int], *terms: Dimension | None) -> Dimension | None:
    result = _alike(terms)
    levels = sum(sign for sign, term in zip(signs, terms, strict=True) if term and term.is_level)
    return TEMPERATURE_CHANGE if result and result.is_level and not levels else result


def _sum(terms: Sequence[Dimensions], signs: Sequence[int]) -> Dimensions:
    for term in terms:
        if term.shape != terms[0].shape:
            raise _misfit(terms[0], term, "added")
    places = list(np.ndindex(terms[0].shape))
    entries = [_signed_sum(signs, *(term[place] for term in terms)) for place in places]
    return dimensions_of(entries, terms[0].shape)


def _times(left: Dimension | None, right: Dimension | None) -> Dimension | None:
    """Multiply two dimensions. A plain factor leaves an angle an angle, and a temperature a temperature."""
    if left is None or right is None:
        return None
    if right == NUMBER and not right.own_unit:
        return left
    if left == NUMBER and not left.own_unit:
        return right
    return left * right


def _reciprocal(dimension: Dimension | None) -> Dimension:
    return (dimension or NUMBER) ** -1


def _product(left: Dimensions, right: Dimensions) -> Dimensions:
    """Two vectors give their scalar product."""
    if not (left.shape and right.shape):
        return _entrywise(_times, left, right)
    inner = right.shape[0]
    if left.shape[-1] != inner:
        raise _misfit(left, right, "multiplied")
    rows = left.reshape(-1, inner)
    columns = right.reshape(inner, -1).T
    entries = [_alike(list(map(_times, row, column))) for row in rows for column in columns]
    return dimensions_of(entries, left.shape[:-1] + right.shape[1:])


def _quotient(top: Dimensions, bottom: Dimensions) -> Dimensions:
    if bottom.shape:
        raise GraderError(
            f"nothing can be divided by {shape_words(bottom.shape)}. Use solve(A, b), or take one entry."
        )
    return _entrywise(partial(_times, _reciprocal(bottom.item())), top)


def _power(base: Dimensions, exponent: float) -> Dimensions:
    if base.shape:
        raise GraderError("only a number can be raised to a power. Take one entry, or use inv or *.")
    dimension = base.item()
    if dimension is None:
        return dimensions_of(None if exponent > 0 else NUMBER)
    return dimensions_of(dimension**exponent)


def _function(name: str, argument: Dimensions) -> Dimensions:
    if name == "abs":
        return argument
    if name != "sign" and (argument.shape or argument.item() not in (None, NUMBER)):
        raise GraderError(f"{name} takes one angle or plain number. Check the units of its argument.")
    return dimensions_of(NUMBER)


def _list(items: Sequence[Dimensions]) -> Dimensions:
    if len(items) > limits.MATRIX_SIZE or {item.shape for item in items} != {items[0].shape[:1]}:
        raise GraderError(
            f"a vector has 1 to {limits.MATRIX_SIZE} numbers, and a matrix as many rows of one length. "
            "Write [a, b] or [[a, b], [c, d]]."
        )
    return np.array([item.tolist() for item in items], dtype=object)


def _entry(whole: Dimensions, places: tuple[int, ...]) -> Dimensions:
    """One place in a matrix takes its row."""
    is_inside = all(0 <= place < size for place, size in zip(places, whole.shape, strict=False))
    if len(places) > len(whole.shape) or not is_inside:
        written = ", ".join(str(place + 1) for place in places)
        raise GraderError(f"'{written}' is no entry of {shape_words(whole.shape)}. Count from 1.")
    return np.array(whole[places], dtype=object)


def _without_gaps(matrix: Dimensions) -> Dimensions:
    """Give each bare zero of a square matrix the dimension that its row and column call for."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise GraderError(
            f"a square matrix is needed, and this is {shape_words(matrix.shape)}. Check its size."
        )
    # The matrix can be inverted only if each entry's dimension is one for its row times one for its column.
    of_row: dict[int, Dimension] = {}
    of_column: dict[int, Dimension] = {}
    pending = [(row, column) for row, column in np.ndindex(matrix.shape) if matrix[row, column]]
    while pending:
        linked = (place for place in pending if place[0] in of_row or place[1] in of_column)
        row, column = next(linked, pending[0])
        pending.remove((row, column))
        entry = replace(matrix[row, column], is_level=False)
        if row not in of_row:
            of_row[row] = entry / of_column.get(column, NUMBER)
        of_column.setdefault(column, entry / of_row[row])
        _alike([entry, of_row[row] * of_column[column]])
    entries = [
        of_row.get(row, NUMBER) * of_column.get(column, NUMBER) for row, column in np.ndindex(matrix.shape)
    ]
    return dimensions_of(entries, matrix.shape)


def _inverse(matrix: Dimensions) -> Dimensions:
    inverse = _entrywise(_reciprocal, _without_gaps(matrix).T)
    # Between equations that are not coupled the inverse has zeros, which suit any dimension.
    has_entry = matrix.astype(bool).astype(float)
    coupled = np.linalg.matrix_power(has_entry.T @ has_entry, len(matrix)) @ has_entry.T
    return np.where(coupled > 0, inverse, None)


def _determinant(matrix: Dimensions) -> Dimensions:
    result = NUMBER
    for dimension in _without_gaps(matrix).diagonal():
        result *= dimension
    return dimensions_of(result)


def _eigenvalues(first: Dimensions, second: Dimensions | None = None) -> Dimensions:
    """Every entry of the first matrix must have the dimension of an eigenvalue times that of the second."""
    filled = _without_gaps(first)
    if second is None:
        ratios = [filled[row, row] for row in range(len(first)) if any(first[row])]
    elif second.shape != first.shape:
        raise _misfit(first, second, "the two matrices of an eigenproblem")
    else:
        ratios = [top / bottom for top, bottom in zip(first.flat, second.flat, strict=True) if top and bottom]
        ratios = ratios or [filled[0, 0] / _without_gaps(second)[0, 0]]
    if len(set(ratios)) > 1:
        raise GraderError(
            "its eigenvalues would have no one dimension. Check the units of the entries of each matrix."
        )
    return dimensions_of((ratios or [NUMBER])[:1] * len(first), (len(first),))


def _eigenvector(place: int, first: Dimensions, second: Dimensions | None = None) -> Dimensions:
    """Its first entry is a plain number, and the others are whatever the matrix then calls for."""
    (size,) = _eigenvalues(first, second).shape
    if not 0 <= place < size:
        raise GraderError(f"there is no eigenvector {place + 1}. Count from 1 to {size}.")
    row = _without_gaps(first)[0]
    is_uniform = len(set(filter(None, first.flat))) <= 1
    return dimensions_of([NUMBER if is_uniform else row[0] / entry for entry in row], (size,))


def _condition(sides: Sequence[Dimensions]) -> Dimensions:
    if any(side.shape for side in sides):
        raise GraderError("only numbers can be compared. Take one entry, or use max or min.")
    _alike([side.item() for side in sides])
    return dimensions_of(NUMBER)
