"""How a beam's results compare with those of the continuous beam."""

from functools import partial

import numpy as np

from grader.analyses.members.beam.diagrams import extremes
from grader.analyses.members.beam.model import Beam
from grader.analyses.members.beam.waves import exact_frequencies
from grader.fem import beam, modal, system
from grader.fem.system import Array
from grader.graph.steps import Reference
from grader.graph.values import Variant
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.refining import CONVERGED
from grader.methods.mesh.steps import Mesh
from grader.methods.vibration.ending import remarks_on_errors

_MOST_ELEMENTS = 4  # a finer mesh than this is left alone
_CUTS = 8
# The extrapolation moves a frequency by no more than this share, unless the finer mesh is still too coarse.
_SETTLED = 2e-4


def add(kernel: Kernel, model: Beam) -> None:
    references = kernel.mesh.graph.references
    if model.solve == "modes":
        references["omega"] = partial(_frequencies, kernel)
    elif model.solve == "static":
        references["u"] = partial(_displacements, kernel, model)


def _displacements(kernel: Kernel, model: Beam, variant: Variant) -> Reference:
    varying = {name for name, _ in kernel.profiles}
    if varying & {"E", "I", "EI"}:
        return Reference(
            "Where the section varies the true deflection is not a cubic, so these values are approximate. "
            "More elements would improve them."
        )
    if "w" in varying and not kernel.is_integrated:
        return Reference(
            "The nodal values are exact for the load as it was taken, which is straight along each element."
        )
    if any(element.w or element.P for element in model.elements):
        reason = "Work-equivalent loads give exact nodal values."
    else:
        reason = (
            "With no load between the nodes, $EI\\,d^4v/dx^4 = 0$ and the true deflection is a cubic in each "
            "element, so the elements are exact everywhere."
        )
    return Reference(reason if varying else reason + extremes(kernel, model, variant))


def _frequencies(kernel: Kernel, variant: Variant) -> Reference:
    if variant["lumped"]:
        cause = "Lumping moves the mass out to the nodes, so a frequency may be too low or too high."
    elif kernel.profiles and not kernel.is_integrated:
        cause = "The elements are taken as uniform, and their cubics can only approximate a true mode."
    else:
        cause = (
            "Cubics that cannot take the true shape of a mode are too stiff, so consistent masses give "
            "frequencies that are too high."
        )
    if closed_form := exact_frequencies(kernel, variant):
        exact, working = closed_form
        return Reference(cause + remarks_on_errors(variant, exact), exact, working=working)
    values = None if kernel.profiles else _converged_frequencies(kernel.mesh, variant)
    return Reference(cause + remarks_on_errors(variant, values), values, CONVERGED)


def _converged_frequencies(mesh: Mesh, variant: Variant) -> Array | None:
    """Remove the error of the finer of two meshes, which falls with the fourth power of their lengths."""
    if len(mesh.elements) > _MOST_ELEMENTS:
        return None
    with np.errstate(all="ignore"):
        coarse, fine = (_frequencies_when_cut(mesh, variant, cuts) for cuts in (_CUTS, 2 * _CUTS))
    correction = (fine - coarse) / 15
    return fine + correction if (np.abs(correction) <= _SETTLED * fine).all() else None


def _frequencies_when_cut(mesh: Mesh, variant: Variant, cuts: int) -> Array:
    """Cut each uniform element into equal ones. The freedoms of the mesh keep their numbers."""
    values = variant.alone
    arrays: dict[str, list[Array]] = {"K": [], "M": []}
    places = []
    size = mesh.size
    for index in range(len(mesh.elements)):
        ends = mesh.freedoms(index)
        chain = [*ends[:2], *range(size, size + 2 * (cuts - 1)), *ends[2:]]
        size += 2 * (cuts - 1)
        places += [chain[start : start + 4] for start in range(0, 2 * cuts, 2)]
        L = values["L"][:, index] / cuts
        mass = (values["rho"] * values["A"])[:, index] * L
        arrays["K"] += [beam.filled(beam.STIFFNESS, values["EI"][:, index] / L**3, L)] * cuts
        arrays["M"] += [beam.filled(beam.CONSISTENT, mass, L)] * cuts
    whole = {kind: system.assemble(arrays[kind], places, size) for kind in "KM"}
    for kind, matrix in whole.items():
        if kind not in mesh.nodal_places:
            continue
        for place, value in zip(mesh.nodal_places[kind], values[f"nodal {kind}"][0], strict=True):
            matrix[0, place, place] += value
    return np.sqrt(modal.spectrum(whole["K"], whole["M"], mesh.held, len(variant["omega"]))[0, :, 0])
