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

_CORNERS, _CHECKS, _MOST_TERMS, _NUDGE = 160, 60, 12, 1.01


class Fitter:
    """For sums of products of powers. Far out, one term outgrows the rest and shows its powers."""

    def __init__(self, graph: Graph, textbook: Mapping[str, Array], symbols: Mapping[str, Any]) -> None:
        random, size = np.random.RandomState(0), len(symbols)
        corners = np.exp(
            np.vstack([np.zeros(size), random.uniform(-1, 1, (_CORNERS - 1, size))])
            * np.linspace(2, 16, _CORNERS)[:, None]
        )
        nudged = corners[:, None] * _NUDGE ** np.eye(size + 1, size)
        checks = np.exp(random.uniform(-1, 1, (_CHECKS, size)) * np.linspace(0.2, 2.5, _CHECKS)[:, None])
        self.symbols = list(symbols.values())
        self.places = np.vstack([nudged.reshape(-1, size), checks]) * [
            textbook[name][0] or 1 for name in symbols
        ]
        self.values = Values(graph, dict(zip(symbols, self.places.T, strict=True)), len(self.places))

    def formula(self, values: Array) -> Any:
        """Of one entry, or None."""
        wanted, places = values[-_CHECKS:], self.places[-_CHECKS:]
        if not wanted.any():
            return sp.Integer(0)
        with np.errstate(all="ignore"):
            far = values[:-_CHECKS].reshape(_CORNERS, -1)
            slopes = 2 * np.log(far[:, :-1] / far[:, -1:]) / math.log(_NUDGE)
            powers = np.unique(
                slopes[(np.abs(slopes - slopes.round()) < 0.1).all(axis=1)].round() / 2 + 0.0, axis=0
            )
            terms = np.prod(places[:, None] ** powers, axis=2)
        if not (
            0 < len(powers) <= 3 * _MOST_TERMS
            and np.isfinite(terms).all()
            and np.isfinite(wanted).all()
            and wanted.all()
        ):
            return None
        shares = terms / wanted[:, None]
        sizes = np.abs(shares).max(axis=0)
        found = np.linalg.lstsq(shares / sizes, np.ones(_CHECKS), rcond=None)[0]
        kept = np.abs(found) > 1e-9
        if np.abs(shares / sizes @ (found * kept) - 1).max() > 1e-8 or kept.sum() > _MOST_TERMS:
            return None
        products = (sp.Mul(*map(sp.Pow, self.symbols, map(rational, each))) for each in powers[kept].tolist())
        return sp.Add(
            *(_coefficient(size) * each for size, each in zip((found / sizes)[kept], products, strict=True))
        )


def _coefficient(value: float) -> Any:
    """A simple fraction, perhaps times a root or a power of π, if there is one. Otherwise six figures."""
    for factor in (
        sp.Integer(1),
        sp.sqrt(2),
        sp.sqrt(3),
        *(sp.pi**power for power in (1, -1, 2, -2, 3, -3, 4, -4, -5)),
    ):
        near = Fraction(value / float(factor)).limit_denominator(5000 if factor == 1 else 100)
        if math.isclose(near * float(factor), value, rel_tol=1e-9):
            return sp.Rational(near) * factor
    return sp.Float(value, 6)
