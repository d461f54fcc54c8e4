"""The integrals that a first course knows. SymPy's own search could take any time, so it is not used."""

from typing import Any

import sympy as sp
from sympy.simplify.fu import TR8

# Beyond these, an integral is too long to be worth printing.
_MOST_OPERATIONS = 40
_MOST_FACTORS = 3  # the sum of the powers to which sines and cosines are raised


def antiderivative(function: Any, x: Any) -> Any:
    """Return the antiderivative of a sum of simple terms, or None if some term is not simple.

    A simple term is a power of a straight line, or a polynomial times sines, cosines or an exponential.
    """
    if _is_too_long(function):
        return None
    if function.has(sp.sin, sp.cos):
        # TR8 turns products of sines and cosines into sums.
        function = sp.expand_mul(TR8(function))
    integrals = [_of_term(term, x) for term in sp.Add.make_args(function)]
    return None if None in integrals else sp.Add(*integrals)


def _is_too_long(function: Any) -> bool:
    whole_powers = [power for power in function.atoms(sp.Pow) if power.exp.is_Integer]
    wave_factors = sum(power.exp for power in whole_powers if power.base.has(sp.sin, sp.cos))
    return bool(sp.count_ops(function) > _MOST_OPERATIONS or wave_factors > _MOST_FACTORS)


def _of_term(term: Any, x: Any) -> Any:
    constant, varying = term.as_independent(x, as_Add=False)
    if varying == 1:
        return constant * x
    base, power = varying.as_base_exp()
    slope = _slope(base, x) if power.is_number else None
    if not slope:
        return _by_parts(constant, varying, x)
    if power == -1:
        return constant * sp.log(sp.Abs(base)) / slope
    return constant * (base ** (power + 1) / (power + 1)) / slope


def _by_parts(constant: Any, varying: Any, x: Any) -> Any:
    """Integrate a polynomial times one sine, cosine or exponential. Anything else gives None."""
    waves = [factor for factor in sp.Mul.make_args(varying) if isinstance(factor, sp.sin | sp.cos | sp.exp)]
    if len(waves) != 1:
        return None
    wave = waves[0]
    slope = _slope(wave.args[0], x)
    polynomial = varying / wave
    if not slope or not polynomial.is_polynomial(x):
        return None
    # The integral of such a wave is its derivative over the slope squared, with this sign.
    sign = 1 if isinstance(wave, sp.exp) else -1
    result = sp.Integer(0)
    while polynomial != 0:
        wave = wave.diff(x) / slope**2 * sign
        result += constant * polynomial * wave
        polynomial = -polynomial.diff(x)
    return result


def _slope(line: Any, x: Any) -> Any:
    """Return the slope of a straight line in x, or None if it is curved or level."""
    slope = line.diff(x)
    return None if slope.has(x) or slope == 0 else slope
