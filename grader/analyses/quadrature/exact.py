"""The exact value of an integral, which is right to all printed figures or else is NaN."""

import numpy as np
import sympy as sp

from grader.analyses.quadrature.integral import Integral, Rule
from grader.fem import gauss
from grader.fem.system import Array
from grader.graph.steps import Mask
from grader.graph.values import Values
from grader.methods.functions import Function, X, Y

_AGREEMENT = 1e-8
# Where a range is cut for a second estimate. No simple fraction is near it, so nor is a pole likely to be.
_CUT = 0.381966


def value(integral: Integral, values: Values) -> Array:
    """Integrate in two ways, and return the result for each variant in which they agree."""
    other: Array
    if integral.is_line:
        # These integrals go piece by piece between the corners.
        start, end = values["x"][..., 0].T
        cut = start + _CUT * (end - start)
        along = integral.integrand.integral
        estimate = along(values, start, end)
        other = along(values, start, cut) + along(values, cut, end)
    else:
        estimate = integral.by_rule(_fine_rule(40), values)
        other = integral.by_rule(_fine_rule(31), values)
        # Both rules may step over a narrow ridge that max or min cuts off, and then agree by chance.
        if integral.integrand.expression.has(sp.Max, sp.Min, sp.sign):
            estimate = np.where(_crosses_a_corner(integral, values), np.nan, estimate)
    tolerance = _AGREEMENT * (_typical_size(integral, values) + np.abs(estimate))
    return np.where(np.abs(estimate - other) <= tolerance, estimate, np.nan)


def has_corners(integral: Integral) -> bool:
    """Tell whether the integrand has a function such as `abs` or `max` of a coordinate."""
    return bool(integral.integrand.corners or _transposed(integral).corners)


def _transposed(integral: Integral) -> Function:
    """Return the integrand with x and y exchanged, since a function lists only its corners along x."""
    integrand = integral.integrand
    return integrand if integral.is_line else integrand.changed(integrand.expression.xreplace({X: Y, Y: X}))


def _crosses_a_corner(integral: Integral, values: Values) -> Mask:
    """Tell, for each variant, whether a corner of the integrand runs through its region in the plane."""
    x, y = np.moveaxis(integral.places(_fine_rule(40), values), -1, 0)
    switches = [corner.at(values, x, y) for corner in integral.integrand.corners]
    switches += [corner.at(values, y, x) for corner in _transposed(integral).corners]
    crosses = np.zeros(values.count, dtype=bool)
    for switch in switches:
        crosses |= (switch.min(axis=1) < 0) & (switch.max(axis=1) > 0)
    return crosses


def _fine_rule(count: int) -> Rule:
    """Return a rule on the square, with `count` points each way that crowd towards its sides."""
    shares, weights = gauss.fine_rule(count)
    xi, eta = np.meshgrid(2 * shares - 1, 2 * shares - 1)
    return Rule(np.stack([xi.ravel(), eta.ravel()], axis=1), 4 * np.outer(weights, weights).ravel())


def _typical_size(integral: Integral, values: Values) -> Array:
    """Return a size against which to judge an integral whose parts may cancel."""
    samples = integral.sampled(integral.places(integral.rule, values), values)
    determinants = integral.determinants(integral.rule, values).reshape(values.count, -1)
    return np.abs(samples).max(axis=1) * determinants.max(axis=1)
