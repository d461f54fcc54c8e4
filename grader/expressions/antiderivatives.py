"""The integrals that a first course knows. SymPy's own search could take any time, so it is not used."""

from typing import Any

import sympy as sp
from sympy.simplify.fu import TR8

_MOST_FACTORS = 3


def antiderivative(function: Any, x: Any) -> Any:
    """Of a power of a straight line, or of a power of x times sines, cosines or an exponential. Else None."""
    if (
        sp.count_ops(function) > 40
        or sum(
            each.exp
            for each in function.atoms(sp.Pow)
            if each.exp.is_Integer and each.base.has(sp.sin, sp.cos)
        )
        > _MOST_FACTORS
    ):
        return None
    terms = sp.Add.make_args(sp.expand_mul(TR8(function)) if function.has(sp.sin, sp.cos) else function)
    found = [_of_term(each, x) for each in terms]
    return None if None in found else sp.Add(*found)


def _of_term(term: Any, x: Any) -> Any:
    size, part = term.as_independent(x, as_Add=False)
    if part == 1:
        return size * x
    base, power = part.as_base_exp()
    if power.is_number and (slope := _slope(base, x)):
        return size * (sp.log(sp.Abs(base)) if power == -1 else base ** (power + 1) / (power + 1)) / slope
    waves = [each for each in sp.Mul.make_args(part) if isinstance(each, sp.sin | sp.cos | sp.exp)]
    if (
        len(waves) != 1
        or not (slope := _slope(waves[0].args[0], x))
        or not (part / waves[0]).is_polynomial(x)
    ):
        return None
    # By parts, until the power of x is used up.
    wave, rest, result = waves[0], part / waves[0], sp.Integer(0)
    while rest != 0:
        wave = wave.diff(x) / slope**2 * (1 if isinstance(waves[0], sp.exp) else -1)
        result, rest = result + size * rest * wave, -rest.diff(x)
    return result


def _slope(line: Any, x: Any) -> Any:
    slope = line.diff(x)
    return None if slope.has(x) or slope == 0 else slope
