"""How the temperatures at the nodes compare with those of the continuous body."""

import numpy as np

from grader.analyses.line.heat import fin, series, steps
from grader.analyses.line.heat.model import Heat
from grader.graph.steps import Reference
from grader.graph.values import Variant
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.refining import CONVERGED, converged_values

_TERMS = (steps.CONDUCTION, steps.SIDE_CONVECTION, steps.SIDE_LOAD, steps.GENERATION)
_LINEAR = (
    "With no heat gained or lost inside an element, the true temperature is linear in each, so these "
    "elements give the exact answer."
)
_PARABOLIC = (
    "Heat that is generated makes the true temperature a parabola in that element. The values at the nodes "
    "are still exact, but the straight line between them is not."
)
_FIN = (
    "The true temperature curves most sharply near the base, where the side exchanges the most heat, and "
    "a straight element cannot follow it. More elements would close the gap, above all near the base."
)
_CURVED = (
    "The true temperature curves, and each element is a straight line. More elements would close the gap."
)


def temperatures(kernel: Kernel, model: Heat, variant: Variant) -> Reference | None:
    if not kernel.profiles and not any(element.h for element in model.elements):
        if any(element.generation for element in model.elements):
            return Reference(_PARABOLIC)
        return Reference(series.conclusion(kernel, model, variant) + _LINEAR)
    if fin.has_formula(kernel, model, variant):
        return fin.reference(model, variant, _FIN)
    above_datum = variant["T"] - variant["datum"]
    values = converged_values(kernel, variant, range(len(model.elements)), _TERMS, above_datum)
    if values is None or np.allclose(values, above_datum, rtol=0, atol=1e-6 * np.ptp(above_datum)):
        return None
    return Reference(_CURVED, values + variant["datum"], CONVERGED)
