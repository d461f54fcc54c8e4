"""How the temperatures at the nodes compare with those of the continuous body."""

import numpy as np

from grader.analyses.line.heat import steps
from grader.analyses.line.heat.model import Heat
from grader.graph.steps import Reference
from grader.graph.values import Variant
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.refining import CONVERGED, Refinement, can_refine, true_product

_TERMS = {"K": [steps.CONDUCTION, steps.SIDE_CONVECTION], "F": [steps.SIDE_LOAD, steps.GENERATION]}
_LINEAR = (
    "With no heat gained or lost along the way, the true temperature is linear in each element, so these "
    "elements give the exact answer."
)
_PARABOLIC = (
    "Heat that is generated makes the true temperature a parabola in that element. The values at the nodes "
    "are still exact, but the straight line between them is not."
)
_CURVED = (
    "The true temperature curves, and each element is a straight line. More elements would close the gap."
)


def temperatures(kernel: Kernel, model: Heat, variant: Variant) -> Reference | None:
    if not kernel.profiles and not any(element.h for element in model.elements):
        return Reference(_PARABOLIC if any(element.generation for element in model.elements) else _LINEAR)
    if not can_refine(kernel):
        return None
    indices = range(len(model.elements))
    faces = {}
    for index in indices:
        areas = true_product(kernel, variant, index, ["A"], np.array([0.0, 1.0]))
        h, air, flux = (variant[f"end {key}"][index] for key in ("h", "air", "flux"))
        faces["K", index] = np.diag(h * areas)
        faces["F", index] = (h * air + flux) * areas
    values = Refinement(kernel, variant, _TERMS, indices, faces).nodal_values()
    if values is None or np.allclose(values + variant["datum"], variant["T"], rtol=1e-8, atol=0):
        return None
    return Reference(_CURVED, values + variant["datum"], CONVERGED)
