"""SymPy expressions in LaTeX, ordered and grouped as the textbooks write them."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from grader.analyses.derivation.algebra import eta, x, xi, y
from grader.notation.markup import symbol_for
from grader.notation.numbers import slashed

# The order in which factors stand in the textbooks: EA/L, ρAL, hPLT∞.
_ORDER = "lambda omega rho k h P Q q E I A L T_inf nu M K U a b b1 c1 x1 x2 x3 y1 y2 y3 x y xi eta t".split()
_COORDINATES = (x, y, xi, eta)


def _stand_in(symbol: Any) -> Any:
    """Return a symbol whose name sorts into the textbook order, since SymPy sorts factors by name."""
    # An author's own symbols stand before the coordinates.
    names = (symbol.name, symbol.name.rstrip("0123456789"), "b")
    place = next(_ORDER.index(name) for name in names if name in _ORDER)
    return sp.Symbol(f"s{place:02}{symbol.name}", positive=True)


def _with_stand_ins(expression: Any) -> Any:
    return expression.xreplace({symbol: _stand_in(symbol) for symbol in expression.free_symbols})


def _rank(term: Any) -> tuple[Any, ...]:
    """Order terms in stand-ins by rising powers of the coordinates, with a minus as late as possible."""
    powers = term.as_powers_dict()
    degree = sum(powers.get(_stand_in(coordinate), 0) for coordinate in _COORDINATES)
    degree_in_y = sum(powers.get(_stand_in(coordinate), 0) for coordinate in (y, eta))
    is_negative = term.could_extract_minus_sign()
    return degree, degree_in_y, is_negative, bool(term.free_symbols), sp.default_sort_key(term)


class _Printer(LatexPrinter):  # type: ignore[misc]
    def _as_ordered_terms(self, expression: Any, order: Any = None) -> list[Any]:
        return sorted(expression.args, key=_rank)


def with_symbols(expression: Any, written: Mapping[Any, str]) -> str:
    """Write an expression in LaTeX, with these ways of writing some of its symbols."""
    names = {
        _stand_in(symbol): written.get(symbol) or symbol_for(symbol.name)
        for symbol in expression.free_symbols
    }
    printer = _Printer({"mat_delim": "", "mat_str": "bmatrix", "symbol_names": names})
    math = printer.doprint(_with_stand_ins(expression))
    return slashed(math) if isinstance(expression, sp.MatrixBase) else math


def as_factor(expression: Any, written: Mapping[Any, str] | None = None) -> str:
    """Write an expression that is multiplied or subtracted, in brackets if it is printed as a sum."""
    math = with_symbols(expression, written or {})
    # SymPy multiplies out a product such as 2(a + b) when its symbols are replaced for printing.
    return rf"\left({math}\right)" if _with_stand_ins(expression).is_Add else math


def _with_sign(term: Any) -> str:
    if term.could_extract_minus_sign() and not term.is_Add:
        return f"- {as_factor(-term)}"
    return f"+ {as_factor(term)}"


def tex(expression: Any, factored: bool = True) -> str:
    """Write an expression in LaTeX. A matrix of constants has its common factor in front, if `factored`."""
    is_matrix = isinstance(expression, sp.MatrixBase) and len(expression) > 1
    if factored and is_matrix and not expression.has(*_COORDINATES):
        factor = _common_factor(expression)
        if factor != 1:
            return as_factor(factor) + with_symbols((expression / factor).applyfunc(sp.simplify), {})
    return with_symbols(expression, {})


def _common_factor(matrix: Any) -> Any:
    """Return the symbols that all the entries share, over their common denominator."""
    fractions = [sp.fraction(sp.factor(entry)) for entry in matrix if entry != 0]
    numerators, denominators = zip(*fractions, strict=True)
    _, shared_symbols = sp.gcd_list(numerators).as_coeff_Mul()
    return shared_symbols / sp.lcm_list(denominators)


def in_terms(polynomial: Any) -> list[str]:
    """Write a polynomial in pieces of one term each, between which a long line may break."""
    first, *rest = sorted(sp.Add.make_args(polynomial), key=lambda term: _rank(_with_stand_ins(term)))
    return [tex(first), *map(_with_sign, rest)]


def added_up(terms: Sequence[Any]) -> list[str]:
    """Write terms with the signs between them, and then what they come to."""
    pieces = [_with_sign(term) for term in terms]
    return [pieces[0].removeprefix("+ "), *pieces[1:], f"= {tex(sp.expand(sum(terms)))}"]


def positive_factors(function: Any) -> tuple[Any, list[tuple[Any, int]]]:
    """Return the constant and the factors of a numerator, each of which starts with a positive term."""
    constant, factors = sp.factor_list(sp.numer(sp.factor(function)))
    turned = []
    for factor, power in sorted(factors, key=_factor_rank):
        at_origin = factor.subs(dict.fromkeys(_COORDINATES, 0))
        if at_origin.could_extract_minus_sign():
            factor = -factor
            constant *= (-1) ** power
        turned.append((factor, power))
    return constant, turned


def in_factors(function: Any) -> str:
    """Write a shape function as a product, in which each bracket starts with a positive term."""
    denominator = sp.denom(sp.factor(function))
    constant, factors = positive_factors(function)
    pieces = []
    for factor, power in factors:
        stands_alone = len(factors) == 1 and power == 1 and constant == 1
        base = f"({tex(factor)})" if factor.is_Add and not stands_alone else tex(factor)
        pieces.append(f"{base}^{power}" if power > 1 else base)
    if abs(constant) != 1:
        pieces.insert(0, str(abs(constant)))
    sign = "-" if constant < 0 else ""
    product = " ".join(pieces)
    if denominator == 1:
        return sign + product
    return rf"{sign}\frac{{{product}}}{{{tex(denominator)}}}"


def _factor_rank(factor_and_power: tuple[Any, int]) -> tuple[bool, int, bool]:
    """Put single symbols before brackets, short brackets before long, and x or ξ before y or η."""
    factor, _ = factor_and_power
    return factor.is_Add, len(factor.args), factor.has(eta, y)
