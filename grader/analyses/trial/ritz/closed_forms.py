"""The integrals and values of the Rayleigh-Ritz method in symbols, where they are short enough to print."""

from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from grader.expressions.antiderivatives import antiderivative
from grader.expressions.compiling import Expression
from grader.graph.values import Variant
from grader.methods.functions import Function, X
from grader.notation.terms import IN_FULL, Number, Term

_MOST_OPERATIONS = 16


def value_at(function: Function, place: Expression) -> Any:
    return function.expression.subs(X, function.space.in_sympy(place.tree))


def integral(function: Function, length: Expression) -> Any:
    """Integrate from 0 to the length. The result is not a number if no antiderivative is known."""
    return _integral(function.expression, function.space.in_sympy(length.tree))


@cache
def _integral(expression: Any, length: Any) -> Any:
    is_polynomial = expression.is_polynomial(X)
    primitive = (
        sp.Poly(expression, X).integrate().as_expr() if is_polynomial else antiderivative(expression, X)
    )
    if primitive is None:
        return sp.nan
    return sp.factor(primitive.subs(X, length) - primitive.subs(X, 0))


def with_rigidity(
    formula: Any, rigidity: Function, symbol: str, variant: Variant, wanted: float
) -> Term | None:
    """Return a short formula in which a constant rigidity, such as EI, is one number."""
    rest = sp.factor(formula / rigidity.expression)
    is_factor = not rigidity.expression.has(X) and not rest.free_symbols & rigidity.expression.free_symbols
    whole = short_term(formula, rigidity, variant, wanted)
    if whole is None or not wanted or not is_factor or not rigidity.expression.is_Mul:
        return whole
    size = Number(float(rigidity.term(variant).value(IN_FULL)), symbol)
    top, bottom = sp.fraction(rest)
    term = size if top == 1 else rigidity.changed(top).term(variant) * size
    return term if bottom == 1 else term / rigidity.changed(bottom).term(variant)


def short_term(formula: Any, like: Function, variant: Variant, wanted: float) -> Term | None:
    """Return a formula in the symbols of a function, if it is short and comes to the value that is wanted."""
    if formula.has(sp.nan, sp.zoo, sp.oo) or formula.atoms(sp.Function):
        return None
    if sp.count_ops(formula) > _MOST_OPERATIONS:
        return None
    term = like.changed(formula).term(variant)
    return term if np.isclose(term.value(IN_FULL), wanted, rtol=1e-8, atol=0) else None
