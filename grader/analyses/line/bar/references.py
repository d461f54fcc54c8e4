"""How a bar's results compare with those of the continuous bar."""

from functools import partial

import numpy as np

from grader.analyses.line.bar import steps
from grader.analyses.line.bar.model import Bar
from grader.analyses.line.bar.waves import ContinuousBar
from grader.graph.steps import Reference
from grader.graph.values import Variant
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.refining import CONVERGED, converged_frequencies, converged_values
from grader.methods.mesh.varying import profile_of
from grader.methods.vibration.ending import remark_on_higher_modes

_TERMS = (steps.STIFFNESS, steps.WEIGHT, steps.LOAD, steps.THERMAL_LOAD)
_STRAIGHT_TAPER = "With the area changing linearly, a"


def add(kernel: Kernel, model: Bar) -> None:
    references = kernel.mesh.graph.references
    if model.solve == "modes":
        references["omega"] = partial(_frequencies, kernel, model)
    elif model.solve == "static" and model.bars:
        references["u"] = partial(_displacements, kernel, model)


def _source(model: Bar) -> str:
    """Say where the values come from. An area that is given only at two ends is taken as straight."""
    if any(element.tapers and not profile_of(element, "A") for element in model.elements):
        return _STRAIGHT_TAPER + CONVERGED.removeprefix("A")
    return CONVERGED


def _displacements(kernel: Kernel, model: Bar, variant: Variant) -> Reference | None:
    if model.penalty or any(len(element.nodes) > 2 for element in model.elements):
        return None
    if not kernel.profiles:
        return Reference(
            "Each element is uniform and its loads are shared by its shape functions, so the displacements "
            "at the nodes are exact."
        )
    if model.gap or any(element.P for element in model.elements):
        return None
    values = converged_values(kernel, variant, model.bars, _TERMS, variant["u"])
    if values is None or np.allclose(values, variant["u"], rtol=1e-6, atol=0):
        return None
    if all(name == "A" for name, _ in kernel.profiles):
        cause = "An element has one strain throughout, while the real bar stretches more where it is thinner."
    else:
        cause = "An element has one strain throughout, and cannot follow the values that change along it."
    return Reference(f"{cause} More elements would close the gap.", values, _source(model))


def _frequencies(kernel: Kernel, model: Bar, variant: Variant) -> Reference:
    if not any(element.has_mass for element in model.elements):
        exact = "" if kernel.profiles else "All the mass lies at the nodes, so the model is exact."
        return Reference(exact)
    if variant["lumped"]:
        cause = "Lumping moves the mass out to the nodes, which usually makes the frequencies too low."
    elif kernel.profiles and not kernel.is_integrated:
        cause = "The elements are taken as uniform, and can only approximate the curved shape of a true mode."
    else:
        cause = (
            "The elements cannot take the exact shape of a true mode. That restraint stiffens the model, "
            "so consistent masses give frequencies that are too high."
        )
    if bar := ContinuousBar.of(kernel, model, variant):
        cause += remark_on_higher_modes(variant["omega"], bar.frequencies)
        return Reference(cause, bar.frequencies, working=list(bar.working()))
    values = converged_frequencies(kernel, variant, model.bars, steps.STIFFNESS, steps.CONSISTENT_MASS)
    return Reference(cause + remark_on_higher_modes(variant["omega"], values), values, _source(model))
