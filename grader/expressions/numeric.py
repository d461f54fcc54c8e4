"""The NumPy back end: the value of a tree, in SI.

The last axes of a value are those of its vector or matrix. Any axes before them, such as one for the
variants and one for places along x, are broadcast.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from grader.errors import GraderError
from grader.expressions.tree import Constant, Name, Node, Operation, Operator, Quantity
from grader.fem import modal, system
from grader.fem.system import Array

Reader = Callable[[Name], Any]
# Values that differ by less than this share count as equal in a comparison.
_EQUAL_WITHIN = 1e-9
_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    # The sine of a half turn is exactly zero.
    "sin": lambda angle: system.without_noise(np.sin(angle), np.abs(angle)),
    "cos": lambda angle: system.without_noise(np.cos(angle), np.abs(angle)),
    "tan": lambda angle: _FUNCTIONS["sin"](angle) / _FUNCTIONS["cos"](angle),
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "exp": np.exp,
    "log": np.log,
    "abs": np.abs,
    "sign": np.sign,
}


def by_name(values: Mapping[str, Any]) -> Reader:
    return lambda leaf: values[leaf.name]


def evaluate(tree: Node, read: Reader, overrides: Mapping[Node, Any] | None = None) -> Array:
    """Work out a tree. `read` gives the value of each name, and `overrides` that of any other node."""
    known = dict(overrides or {})

    def value_of(node: Node) -> Any:
        if node not in known:
            known[node] = work_out(node)
        return known[node]

    def work_out(node: Node) -> Any:
        match node:
            case Constant(value=value) | Quantity(si=value):
                return np.float64(value)
            case Name():
                return np.asarray(read(node), dtype=float)
        assert isinstance(node, Operation)
        return _applied(node, [value_of(operand) for operand in node.operands])

    with np.errstate(all="ignore"):
        return np.asarray(value_of(tree), dtype=float)


def constant_value(tree: Node) -> float:
    """Work out a single number that has no names in it."""
    return float(evaluate(tree, by_name({})))


def _applied(node: Operation, values: Sequence[Any]) -> Any:
    first, last = values[0], values[-1]
    rank = len(node.operands[0].shape)
    match node.operator:
        case Operator.SUM:
            terms = [value if sign > 0 else -value for sign, value in zip(node.detail, values, strict=True)]
            return system.summed(terms) if len(terms) > 1 else terms[0]
        case Operator.PRODUCT:
            return _product(first, rank, last, len(node.operands[1].shape))
        case Operator.QUOTIENT:
            return first / _as_factor(last, rank)
        case Operator.POWER:
            return first**node.detail
        case Operator.FUNCTION:
            return _FUNCTIONS[node.detail](first)
        case Operator.EXTREME:
            return reduce(np.maximum if node.detail == "max" else np.minimum, values)
        case Operator.LIST:
            return np.stack(np.broadcast_arrays(*values), axis=-1 - rank)
        case Operator.ENTRY:
            return first[(..., *node.detail, *[slice(None)] * len(node.shape))]
        case Operator.TRANSPOSE:
            return first.mT
        case Operator.INVERSE:
            return _inverse(first)
        case Operator.SOLVE:
            return _product(_inverse(first), rank, last, len(node.operands[1].shape))
        case Operator.DETERMINANT:
            return np.linalg.det(first)
        case Operator.EIGENVALUES:
            return _eigenpairs(*values)[0]
        case Operator.EIGENVECTOR:
            return _eigenpairs(*values)[1][..., node.detail, :]
        case Operator.COMPARISON:
            return 1.0 * _compared(node.detail, first, last)
        case Operator.LOGIC:
            return 1.0 * reduce(np.logical_and if node.detail == "and" else np.logical_or, values)
        case Operator.BLEND:
            return system.difference(last * values[1], (last - 1) * first)
        case Operator.LABELLED:
            return first
        case Operator.DERIVATIVE | Operator.AT:
            raise GraderError("a derivative can stand only in an equation or a function of x. Write it out.")


def _as_factor(number: Any, rank: int) -> Any:
    """Give a single number the axes that it needs to multiply a vector or a matrix."""
    return number[(..., *[None] * rank)] if rank else number


def _product(left: Any, left_rank: int, right: Any, right_rank: int) -> Any:
    if not (left_rank and right_rank):
        return _as_factor(left, right_rank) * _as_factor(right, left_rank)
    rows = left if left_rank == 2 else left[..., None, :]
    columns = right if right_rank == 2 else right[..., None]
    result = system.product(rows, columns)
    if left_rank == 1:
        result = result[..., 0, :]
    return result if right_rank == 2 else result[..., 0]


def _inverse(matrix: Any) -> Any:
    """Invert each matrix. One that is singular gives NaN."""
    stack = matrix.reshape(-1, *matrix.shape[-2:])
    identity = np.broadcast_to(np.eye(stack.shape[-1]), stack.shape)
    return system.solve(stack, identity).reshape(matrix.shape)


def _eigenpairs(first: Any, second: Any = None) -> tuple[Any, Any]:
    """Return the eigenvalues, and a row for each eigenvector. Without a second matrix, it is the identity."""
    size = first.shape[-1]
    matrices = np.broadcast_arrays(first, np.eye(size) if second is None else second)
    roots, vectors = modal.eigenpairs(*(matrix.reshape(-1, size, size) for matrix in matrices))
    return roots.reshape(matrices[0].shape[:-1]), vectors.reshape(matrices[0].shape)


def _compared(sign: str, left: Any, right: Any) -> Any:
    is_equal = np.isclose(left, right, rtol=_EQUAL_WITHIN, atol=0)
    if sign in ("==", "!="):
        return is_equal if sign == "==" else ~is_equal
    is_ordered = left < right if sign.startswith("<") else left > right
    return is_ordered | is_equal if sign.endswith("=") else is_ordered & ~is_equal
