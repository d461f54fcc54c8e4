"""The formulas of beam theory for a uniform beam, in the two cases that every textbook lists."""

import math

import numpy as np

from grader.analyses.trial.ritz.steps import Energy
from grader.graph.values import Variant
from grader.methods.functions import X
from grader.notation.terms import IN_FULL, Number, Product, Sum, Term
from grader.units.dimensions import FORCE

# Each is the multiple of the uniform load's term, as a fraction, and then that of the point load's.
_SIMPLE = {"deflection": ((5, 384), (1, 48)), "moment": ((1, 8), (1, 4))}
_CANTILEVER = {"deflection": ((1, 8), (1, 3)), "moment": ((-1, 2), (-1, 1))}


def standard_case(energy: Energy, variant: Variant, name: str, x: float) -> tuple[str, Term] | None:
    """Return a sentence and the formula for the deflection or the moment at x, if it is a standard case."""
    model = energy.model
    if not model.is_beam or energy.rigidity.expression.has(X) or energy.load.expression.has(X):
        return None
    span = float(variant["span"])
    held = sorted((round(variant.of(each.x) / span, 9), each.is_built_in) for each in model.supports)
    if held == [(0, False), (1, False)]:
        words = "the middle of a simply supported beam"
        fractions, loaded, asked = _SIMPLE[name], 0.5, 0.5
    elif held == [(0, True)]:
        words = f"the {'tip' if name == 'deflection' else 'root'} of a cantilever"
        fractions, loaded, asked = _CANTILEVER[name], 1, int(name == "deflection")
    else:
        return None
    is_standard = all(
        not load.moment and math.isclose(variant.of(load.x), loaded * span) for load in model.loads
    )
    if not (is_standard and math.isclose(x, asked * span)):
        return None
    force = sum(variant.of(load.force) for load in model.loads if load.force)
    w = Number(float(energy.load.term(variant).value(IN_FULL)), "w")
    P = Number(force / variant.units.size(FORCE), "P")
    L = Number(float(variant.shown("span")), "L")
    rigidity = [Number(float(energy.rigidity.term(variant).value(IN_FULL)), "EI")] * (name == "deflection")
    highest = 4 if rigidity else 2
    terms: list[tuple[int, Term]] = []
    for load, power, (top, bottom) in zip((w, P), (highest, highest - 1), fractions, strict=True):
        above = Product([*[Number(top)] * (top > 1), load, L**power if power > 1 else L])
        below = [*[Number(bottom)] * (bottom > 1), *rigidity]
        if load.amount:
            terms.append((int(np.sign(top)), above / Product(below) if below else above))
    source = "Beam theory" if name == "deflection" else "Statics alone"
    return (f"{source} gives the exact {name} at {words}:", Sum(terms)) if terms else None
