"""How a bar's results compare with those of the continuous bar."""

from functools import partial

import numpy as np

from grader.analyses.line.bar import steps, taper
from grader.analyses.line.bar.model import Bar
from grader.analyses.line.bar.waves import ContinuousBar
from grader.fem.system import Array
from grader.graph.steps import Reference
from grader.graph.values import Variant
from grader.graph.working import datum, say
from grader.methods.members.working import weight_density
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.refining import CONVERGED, converged_frequencies, converged_values
from grader.methods.mesh.varying import profile_of
from grader.methods.vibration.ending import remarks_on_errors
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.terms import IN_FULL
from grader.units.dimensions import LENGTH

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
    if _is_heavy_rod(kernel, model, variant):
        return _heavy_rod(model, variant)
    if model.penalty or any(len(element.nodes) > 2 for element in model.elements):
        return None
    if not kernel.profiles:
        return Reference(_why_exact(model) + _contact(model, variant) + _restraint(kernel, model, variant))
    if model.gap or any(element.P for element in model.elements):
        return None
    has_formula = taper.has_formula(kernel, model, variant)
    if has_formula:
        values: Array | None = taper.displacements(model, variant)
    else:
        values = converged_values(kernel, variant, model.bars, _TERMS, variant["u"])
    if values is None or np.allclose(values, variant["u"], rtol=1e-6, atol=0):
        return None
    if all(name == "A" for name, _ in kernel.profiles):
        cause = "An element has one strain throughout, while that of the real bar changes with its area."
        if has_formula and np.nanmax(np.abs(variant["u"][1:] / values[1:])) < 1:
            cause = cause.removesuffix(".") + ", so the model is too stiff."
    else:
        cause = "An element has one strain throughout, and cannot follow the values that change along it."
    reason = f"{cause} More elements would close the gap."
    if not has_formula:
        return Reference(reason, values, _source(model))
    working = list(taper.working(model, variant))
    if not taper.neglects_weight(model, variant):
        return Reference(reason, values, working=working)
    weightless = taper.displacements(model, variant, has_weight=False)
    found = taper.weightless_elements(model, variant)
    method = "Finite elements, without the weight"
    return Reference(reason, weightless, method=method, working=working, stated=values, found=found)


def _why_exact(model: Bar) -> str:
    if model.gravity or any(element.q or element.P for element in model.elements):
        return "The bars are uniform and their loads work-equivalent, so the nodal displacements are exact."
    return "Each element is uniform and loaded only at its ends, so its constant strain is exact."


def _contact(model: Bar, variant: Variant) -> str:
    if not (model.gap and variant["closes"]):
        return ""
    sign = "negative" if variant["gap"] > 0 else "positive"
    return f" The reaction at node {model.gap.node} is {sign}: the wall pushes, which confirms the contact."


def _restraint(kernel: Kernel, model: Bar, variant: Variant) -> str:
    """Return a sentence on what the walls do to a bar that is warmed or cooled between them."""
    mesh = kernel.mesh
    is_between_walls = model.is_chain and list(mesh.held) == [0, mesh.size - 1] and not model.gap
    growth = float((variant["free_strain"] * variant.shown("L")).sum())
    if not (is_between_walls and growth) or variant["prescribed"].any():
        return ""
    change, effect = ("lengthen", "compression") if growth > 0 else ("shorten", "tension")
    amount = variant.units.quantity(abs(growth), LENGTH, 3)
    return (
        rf" Without the walls, the change of temperature would {change} the bar by "
        rf"$\sum\alpha\,\Delta T\,L = {amount}$. They prevent that, which adds {effect} to every element."
    )


def _is_heavy_rod(kernel: Kernel, model: Bar, variant: Variant) -> bool:
    """Say whether one uniform quadratic element is held at its first node, under its own weight alone."""
    element, *others = model.elements
    has_other_loads = bool(model.loads or element.q or element.P or element.dT)
    if others or len(element.nodes) != 3 or has_other_loads or kernel.profiles or model.penalty:
        return False
    first = element.nodes[0] - 1
    is_held = list(kernel.mesh.held) == [first] and not variant["u"][first]
    return model.has_weight(0) and not model.gap and is_held


def _heavy_rod(model: Bar, variant: Variant) -> Reference:
    E, L = (datum(variant, name, 0) for name in "EL")
    weight = weight_density(variant, 0)
    _, middle, end = model.elements[0].nodes
    place, beyond, far = ("height", "above", "upper") if model.sense == "up" else ("depth", "below", "lower")
    working: list[Block] = [
        say(
            rf"In the real rod, the stress at a {place} $x$ is that of the weight {beyond}, $\rho g(L - x)$. "
            rf"Integrating the strain gives $u = \rho g(Lx - x^2/2)/E$, so at the middle and the {far} end"
        )
    ]
    for node, term in ((middle, 3 * weight * L**2 / (8 * E)), (end, weight * L**2 / (2 * E))):
        working.append(line(f"u_{node}", term, float(term.value(IN_FULL)), variant.units.name(LENGTH)))
    reason = (
        "These are the values found above. The exact displacement is itself quadratic, so this one element "
        "reproduces it along the whole rod, and not only at the nodes."
    )
    return Reference(reason, working=working)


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
            "Elements that cannot take the true shape of a mode are too stiff, so consistent masses give "
            "frequencies that are too high."
        )
    if bar := ContinuousBar.of(kernel, model, variant):
        cause += remarks_on_errors(variant, bar.frequencies)
        return Reference(cause, bar.frequencies, working=list(bar.working()))
    values = converged_frequencies(kernel, variant, model.bars, steps.STIFFNESS, steps.CONSISTENT_MASS)
    return Reference(cause + remarks_on_errors(variant, values), values, _source(model))
