"""An author's expression, as a term of the working."""

import ast
import operator
from collections.abc import Callable

from grader.notation.terms import FUNCTIONS, IN_FULL, PI, Call, Number, Term

_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}


class _NotOnACalculator(Exception):
    pass


def term_of(tree: ast.expr, leaf: Callable[[str], Term]) -> Term | None:
    """Of a tree that has been compiled without fault. `leaf` gives the term for a name."""

    def walk(node: ast.expr) -> Term:
        match node:
            case ast.Constant(value=int() | float() as value):
                return Number(value)
            case ast.Name(id=name):
                return PI if name == "pi" else leaf(name)
            case ast.UnaryOp(op=sign, operand=operand):
                return -walk(operand) if isinstance(sign, ast.USub) else walk(operand)
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return walk(left) ** float(walk(right).value(IN_FULL))
            case ast.BinOp(left=left, op=op, right=right):
                return _OPERATORS[type(op)](walk(left), walk(right))
            case ast.Call(func=ast.Name(id="sqrt"), args=[argument]):
                return walk(argument) ** 0.5
            case ast.Call(func=ast.Name(id=name), args=[argument]) if name in FUNCTIONS:
                return Call(name, walk(argument))
        raise _NotOnACalculator

    try:
        return walk(tree)
    except _NotOnACalculator:
        return None
