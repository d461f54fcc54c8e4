"""From our own syntax trees to SymPy and back to terms. SymPy is never given an author's text."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from grader import limits
from grader.errors import GraderError
from grader.graph.formulas import called, exponent
from grader.notation.terms import FUNCTIONS, PI, Call, Number, Product, Sum, Term
from grader.units.dimensions import NUMBER, Dimension

_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_NAMES = {name: "Abs" if name == "abs" else name for name in FUNCTIONS if name.isalpha()}
_OURS = {theirs: ours for ours, theirs in _NAMES.items()}
# Deals with a name, or with any other node that plain arithmetic does not have.
Special = Callable[[ast.expr], Any]


def rational(value: float) -> Any:
    near = Fraction(value).limit_denominator(1000)
    return sp.Rational(near if math.isclose(near, value, rel_tol=1e-12) else Fraction(repr(value)))


def to_sympy(tree: ast.expr, special: Special) -> Any:
    match tree:
        case ast.Constant(value=int() | float() as value):
            return rational(value)
        case ast.Name(id="pi"):
            return sp.pi
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return (-1 if isinstance(sign, ast.USub) else 1) * to_sympy(operand, special)
        case ast.BinOp(left=left, op=ast.Pow(), right=right):
            base, power = to_sympy(left, special), exponent(right)
            if abs(power) > limits.DEGREE or (base.is_Rational and len(str(base)) > 60):
                raise _too_large()
            return bounded(base ** rational(power))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return bounded(_OPERATORS[type(op)](to_sympy(left, special), to_sympy(right, special)))
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in (*_NAMES, "sqrt"):
            inner = to_sympy(argument, special)
            return sp.sqrt(inner) if name == "sqrt" else getattr(sp, _NAMES[name])(inner)
    return special(tree)


def _too_large() -> GraderError:
    return GraderError(
        f"multiplied out, it is over the limit of degree {limits.DEGREE} or of {limits.TERMS} terms. "
        "Simplify it."
    )


def _terms(expression: Any) -> int:
    """At most how many there are, when it is multiplied out."""
    if expression.is_Add or expression.is_Mul:
        return (sum if expression.is_Add else math.prod)(map(_terms, expression.args))
    if expression.is_Pow and expression.exp.is_Rational:
        power = math.ceil(abs(expression.exp))
        if power > 2 * limits.DEGREE:
            raise _too_large()
        return math.comb(_terms(expression.base) + power - 1, power)
    return max(map(_terms, expression.args), default=1)


def bounded(expression: Any, most: int = limits.TERMS) -> Any:
    for each in expression if isinstance(expression, sp.MatrixBase) else [expression]:
        if each.has(sp.zoo, sp.nan, sp.oo, sp.I):
            raise GraderError("it has no real value. Check it for a division by zero, or a negative root.")
        if _terms(each) > most:
            raise _too_large()
    return expression


def evaluated(expression: Any, scope: Mapping[str, Any]) -> Any:
    if expression.is_Symbol:
        return scope[expression.name]
    if expression.is_Atom:
        return np.float64(expression)
    parts = [evaluated(each, scope) for each in expression.args]
    if expression.is_Add or expression.is_Mul or expression.is_Pow:
        return reduce(np.add if expression.is_Add else np.multiply if expression.is_Mul else np.power, parts)
    return called(_function_name(expression), parts[0])


def _function_name(expression: Any) -> str:
    if (name := type(expression).__name__) not in _OURS:
        raise GraderError(
            "it has a corner or a jump, where it cannot be differentiated. Use smooth functions."
        )
    return _OURS[name]


def dimension(expression: Any, known: Mapping[str, Dimension]) -> Dimension:
    if expression.is_Symbol:
        return known[expression.name]
    if expression.is_Pow:
        return dimension(expression.base, known) ** float(expression.exp)
    parts = [dimension(each, known) for each in expression.args]
    if expression.is_Mul:
        return reduce(operator.mul, parts)
    kinds = list(
        dict.fromkeys(parts if expression.is_Add or isinstance(expression, sp.Abs) else [*parts, NUMBER])
    )
    if len(kinds) > 1:
        raise GraderError(
            f"{kinds[0]} stands where {kinds[1]} is needed. Check the units of its terms; a number takes its "
            'unit after it, like 50 mm. If nothing has a unit, put units = "none" at the top.'
        )
    return kinds[0]


def to_term(expression: Any, leaf: Callable[[str], Term]) -> Term:
    if expression.is_Symbol:
        return leaf(expression.name)
    if expression is sp.pi:
        return PI
    if expression.is_Atom and not _is_fraction(expression):
        return Number(float(expression))
    if expression.is_Add:
        signed = (
            (-1, -each) if each.could_extract_minus_sign() else (1, each)
            for each in expression.as_ordered_terms()
        )
        return Sum([(sign, to_term(each, leaf)) for sign, each in sorted(signed, key=lambda pair: -pair[0])])
    if expression.could_extract_minus_sign():
        return -to_term(-expression, leaf)
    top, bottom = _fraction(expression)
    if bottom != 1 and not isinstance(expression, sp.exp):
        return to_term(top, leaf) / to_term(bottom, leaf)
    if expression.is_Mul:
        return Product([to_term(each, leaf) for each in expression.as_ordered_factors()])
    if expression.is_Pow:
        return to_term(expression.base, leaf) ** float(expression.exp)
    return Call(_function_name(expression), to_term(expression.args[0], leaf))


def _fraction(expression: Any) -> tuple[Any, Any]:
    top, bottom = [], []
    for factor in sp.Mul.make_args(expression):
        if _is_fraction(factor):
            top.append(factor.p)
            bottom.append(factor.q)
        elif factor.is_Pow and factor.exp.is_negative:
            bottom.append(factor.base**-factor.exp)
        else:
            top.append(factor)
    return _product(top), _product(bottom)


def _product(factors: list[Any]) -> Any:
    """Left as it is: SymPy would multiply a number into a bracket."""
    return sp.Mul(*(each for each in factors if each != 1), evaluate=False)


def _is_fraction(number: Any) -> bool:
    """One that is better printed so than as a decimal."""
    return bool(number.is_Rational and number.q > 1 and (number.q < 10 or 10**9 % number.q))
