"""Making a formula that can be asked from what SymPy has derived."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from grader.expressions.symbolic import from_sympy
from grader.expressions.tree import Node, variable
from grader.graph.steps import Formula
from grader.units.dimensions import NUMBER


def trees_of(value: Any) -> list[Node]:
    """Convert each entry of a SymPy scalar or matrix, row by row. Its symbols stand for plain numbers."""
    return [from_sympy(entry, lambda name: variable(name, NUMBER)) for entry in _in_rows(value)]


def formula_of(
    title: str, symbol: str, value: Any, math: str, symbols: Sequence[str], **more: Any
) -> Formula:
    """Make a formula from a SymPy scalar or matrix. Further keywords are fields of `Formula`."""
    matrix = _in_rows(value)
    return Formula(title, symbol, matrix.shape, trees_of(value), _as_typed(matrix), math, symbols, **more)


def _as_typed(matrix: Any) -> str:
    """Write a matrix as a student would type it. A single entry has no brackets."""
    rows = [", ".join(map(str, row)) for row in matrix.tolist()]
    text = "; ".join(rows).replace("**", "^")
    return f"[{text}]" if len(matrix) > 1 else text


def _in_rows(value: Any) -> Any:
    """Return the value as a matrix in which a vector is one row, as students type it."""
    matrix = value if isinstance(value, sp.MatrixBase) else sp.Matrix([value])
    return matrix.T if matrix.cols == 1 else matrix
