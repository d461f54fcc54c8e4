"""How the solution of a truss ends: the balance of a joint or of the whole, and what the results mean."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.members.truss.model import Truss
from grader.fem.system import Array
from grader.graph.steps import Reference, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.graph.working import datum, say
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS
from grader.methods.statics.working import tell_equilibrium, translations
from grader.notation.blocks import Block
from grader.notation.lines import balance, line
from grader.notation.terms import Number, Term, combination
from grader.units.dimensions import FORCE, Dimension

_EXACT = (
    "A uniform member that is loaded only at its pins has one strain throughout, just as the element has. "
    "These results are therefore exact for small displacements."
)


def add(mesh: Mesh, model: Truss) -> None:
    graph = mesh.graph
    if model.solve == "modes" and any(element.has_mass for element in model.elements):
        graph.references["omega"] = _frequencies
    if model.solve != "static":
        return

    def motions(variant: Variant) -> dict[tuple[str, str], tuple[Array, Dimension]]:
        if _joint(model, variant) and not needs(variant, "reactions"):
            return {}
        return translations(mesh, {0: "x", 1: "y"})(variant)

    graph.tell(Section.CHECK, partial(_joint_balance, mesh, model), uses=["u"])
    tell_equilibrium(mesh, motions)
    if not model.gravity and not any(element.tapers for element in model.elements):
        graph.references["u"] = lambda variant: Reference(_EXACT + _share_of_springs(model, variant))


def _share_of_springs(model: Truss, variant: Variant) -> str:
    """Return a sentence on how springs and bars share a load, if one joint has all of it."""
    node = _joint(model, variant)
    loads = variant["F"].reshape(-1, 2)
    is_warmed = any(element.dT for element in model.elements)
    if not node or is_warmed or np.flatnonzero(loads.any(axis=1)).tolist() != [node - 1]:
        return ""
    load = loads[node - 1]
    shares = []
    for index, element in enumerate(model.elements):
        if element.is_spring and node in element.nodes:
            away = 1 if element.nodes[0] == node else -1
            pull = away * variant["forces"][index] * variant["direction"][index]
            shares.append(-pull @ load / (load @ load))
    percentage = round(100 * sum(shares))
    if not 0 < percentage < 100:
        return ""
    subject = "springs carry" if len(shares) > 1 else "spring carries"
    return f" At node {node} the {subject} ${percentage}\\%$ of the load, and the bars carry the rest."


def _frequencies(variant: Variant) -> Reference:
    if variant["lumped"]:
        cause = "Lumping moves its mass out to the pins, which usually makes the frequencies too low."
    else:
        cause = "That restraint stiffens the model, so consistent masses give frequencies that are too high."
    return Reference(f"In this model each bar stays straight and stretches uniformly. {cause}")


def _joint(model: Truss, variant: Variant) -> int | None:
    """Return the unsupported node where most loaded members meet, if the solution has what they carry."""
    has_results = needs(variant, "forces") or needs(variant, "stress")
    if model.gravity or len(model.elements) > WORKED_ELEMENTS or not has_results:
        return None
    supported = {support.node for support in model.supports}
    loaded = [element for element, force in zip(model.elements, variant["forces"], strict=True) if force]
    ends = [node for element in loaded for node in element.nodes if node not in supported]
    return max(ends, key=ends.count, default=None)


def _joint_balance(mesh: Mesh, model: Truss, variant: Variant) -> Iterator[Block]:
    node = _joint(model, variant)
    if not node:
        return
    unit = variant.units.name(FORCE)
    forces = variant.shown("forces")
    meeting = [index for index, element in enumerate(model.elements) if node in element.nodes]
    yield say(
        f"A member in tension pulls node {node} towards its far end. Resolved with $c$ and $s$, the members' "
        "forces must balance any load there:"
    )
    if not needs(variant, "forces"):
        for index in meeting:
            yield line(f"N_{{{index + 1}}}", _force(mesh, model, variant, index), forces[index], unit)
    loads = variant["nodal F"] / variant.units.size(FORCE)
    for axis, name in enumerate("xy"):
        is_here = np.equal(mesh.nodal_places["F"], mesh.index(node, axis))
        terms: list[Term] = [Number(load) for load in loads[is_here]]
        for index in meeting:
            away = 1 if model.elements[index].nodes[0] == node else -1
            cosine = away * variant["direction"][index, axis]
            terms.append(
                Number(forces[index] * cosine) if abs(cosine) == 1 else Number(forces[index]) * cosine
            )
        yield from balance(terms, (f"forces along {name}", f"forces against {name}"), unit)


def _force(mesh: Mesh, model: Truss, variant: Variant, index: int) -> Term:
    if model.elements[index].is_spring:
        moves = variant.shown("u")[mesh.freedoms(index)]
        stretch = combination(variant["elongation"][index], moves)
        return Number(variant.shown("k")[index]) * stretch
    stress = variant.shown("stress")[model.bars.index(index)]
    return Number(stress, rf"\sigma_{{{index + 1}}}") * datum(variant, "A", index)
