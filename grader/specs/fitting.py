"""The formula of an analysis's step, found from its values and then tried far from where it was found."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp

from grader.expressions.symbolic import rational
from grader.fem.system import Array
from grader.graph.steps import Graph
from grader.graph.values import Values

_CORNERS = 160  # places far from the textbook values, at which powers are measured
_NUDGE = 1.01  # the factor on one parameter by which its power is measured
_CHECKS = 60  # nearer places, at which the coefficients are fitted and the formula is checked
_MOST_TERMS = 12
_MOST_CANDIDATES = 3 * _MOST_TERMS
_NEGLIGIBLE = 1e-9  # a term that is never a larger share of the value is dropped
_LARGEST_MISFIT = 1e-8  # relative to the value
_POWERS_OF_PI = (1, -1, 2, -2, 3, -3, 4, -4, -5)


class Fitter:
    """A finder of formulas that are sums of products of whole and half powers of the parameters.

    Far from the textbook values one term outgrows the rest, and so shows its powers. The coefficients
    of the terms found in that way are then fitted by least squares.
    """

    def __init__(self, graph: Graph, textbook: Mapping[str, Array], symbols: Mapping[str, Any]) -> None:
        self.symbols = list(symbols.values())
        centre = [textbook[name][0] or 1 for name in symbols]
        self.places = _sample_factors(len(symbols)) * centre
        self.values = Values(graph, dict(zip(symbols, self.places.T, strict=True)), len(self.places))

    def formula(self, values: Array) -> Any:
        """Return the formula of one entry from its value at each place, or None if none fits."""
        wanted = values[-_CHECKS:]
        if not wanted.any():
            return sp.Integer(0)
        with np.errstate(all="ignore"):
            powers = _dominant_powers(values[:-_CHECKS].reshape(_CORNERS, -1))
            terms = np.prod(self.places[-_CHECKS:, None] ** powers, axis=2)
        is_finite = np.isfinite(terms).all() and np.isfinite(wanted).all()
        if not (0 < len(powers) <= _MOST_CANDIDATES and is_finite and wanted.all()):
            return None
        # The terms are scaled so that every place and every term has the same weight in the fit.
        shares = terms / wanted[:, None]
        sizes = np.abs(shares).max(axis=0)
        scaled = shares / sizes
        weights = np.linalg.lstsq(scaled, np.ones(_CHECKS), rcond=None)[0]
        kept = np.abs(weights) > _NEGLIGIBLE
        misfit = np.abs(scaled @ (weights * kept) - 1).max()
        if misfit > _LARGEST_MISFIT or kept.sum() > _MOST_TERMS:
            return None
        coefficients = (weights / sizes)[kept]
        return sp.Add(*map(self._term, coefficients, powers[kept].tolist()))

    def _term(self, coefficient: float, powers: list[float]) -> Any:
        factors = [
            sp.Pow(symbol, rational(power)) for symbol, power in zip(self.symbols, powers, strict=True)
        ]
        return _coefficient(coefficient) * sp.Mul(*factors)


def _sample_factors(count: int) -> Array:
    """Return the factors on the textbook values at each place, with the shape (places, parameters).

    Each corner has a row with each parameter nudged in turn, and then its own row. The checks come last.
    """
    random = np.random.RandomState(0)
    directions = np.vstack([np.zeros(count), random.uniform(-1, 1, (_CORNERS - 1, count))])
    corners = np.exp(directions * np.linspace(2, 16, _CORNERS)[:, None])
    nudged = corners[:, None] * _NUDGE ** np.eye(count + 1, count)
    checks = np.exp(random.uniform(-1, 1, (_CHECKS, count)) * np.linspace(0.2, 2.5, _CHECKS)[:, None])
    return np.vstack([nudged.reshape(-1, count), checks])


def _dominant_powers(at_corners: Array) -> Array:
    """Return the powers of each term that dominates at some corner, with the shape (terms, parameters).

    `at_corners` has the shape (corners, parameters + 1), and its last column is the corner's own value.
    """
    doubled = 2 * np.log(at_corners[:, :-1] / at_corners[:, -1:]) / math.log(_NUDGE)
    is_one_term = (np.abs(doubled - doubled.round()) < 0.1).all(axis=1)
    powers = doubled[is_one_term].round() / 2 + 0.0  # Adding zero turns -0.0 into 0.0.
    return np.unique(powers, axis=0)


def _coefficient(value: float) -> Any:
    """Return a number as a simple fraction, perhaps times a root or a power of π, or else to six figures."""
    factors = [sp.Integer(1), sp.sqrt(2), sp.sqrt(3), *(sp.pi**power for power in _POWERS_OF_PI)]
    for factor in factors:
        largest_denominator = 5000 if factor == 1 else 100
        near = Fraction(value / float(factor)).limit_denominator(largest_denominator)
        if math.isclose(near * float(factor), value, rel_tol=1e-9):
            return sp.Rational(near) * factor
    return sp.Float(value, 6)
