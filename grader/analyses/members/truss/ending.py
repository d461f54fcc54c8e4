"""How the solution of a truss ends: the balance of a joint or of the whole, and what the results mean."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.members.truss.model import Truss
from grader.errors import joined
from grader.fem.system import Array
from grader.graph.steps import Reference, Section
from grader.graph.story import is_asked, needs
from grader.graph.values import Variant
from grader.graph.working import datum, factors, say
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS
from grader.methods.statics.equilibrium import Load, nodal_loads, units_of_sums, vanishing_sum
from grader.methods.statics.working import tell_equilibrium, translations
from grader.notation.blocks import Block
from grader.notation.lines import in_words, line
from grader.notation.plots import NOISE
from grader.notation.terms import Number, Term, combination, total
from grader.units.dimensions import FORCE, MASS

_EXACT = (
    "A uniform member that is loaded only at its pins has one strain throughout, just as the element has. "
    "These results are therefore exact for small displacements."
)
_MOST_LISTED = 4  # members whose shares or masses are written one by one


def add(mesh: Mesh, model: Truss) -> None:
    graph = mesh.graph
    if model.solve == "modes" and any(element.has_mass for element in model.elements):
        graph.references["omega"] = _frequencies
    if model.mass_matrix and model.bars and not model.masses:
        graph.tell(Section.CHECK, partial(_whole_mass, model), uses=["M"])
    if model.solve != "static":
        return

    def motions(variant: Variant) -> dict[str, Array]:
        if _joint(model, variant) and not needs(variant, "reactions"):
            return {}
        return translations(mesh, {0: "x", 1: "y"})(variant)

    graph.tell(Section.CHECK, partial(_joint_balance, mesh, model), uses=["u"])
    tell_equilibrium(mesh, motions)
    if not model.gravity and not any(element.tapers for element in model.elements):
        graph.references["u"] = lambda variant: Reference(
            _EXACT + _determinacy(mesh, model, variant) + _shares_of_load(model, variant)
        )


def _determinacy(mesh: Mesh, model: Truss, variant: Variant) -> str:
    if len(model.elements) != len(mesh.independent()) or not needs(variant, "forces"):
        return ""
    return (
        " The truss is statically determinate, with as many members as unknown displacements, so the method "
        "of joints gives the same forces whatever the stiffnesses are."
    )


def _shares_of_load(model: Truss, variant: Variant) -> str:
    """Return a sentence on how the members share a load, if one joint has all of it and none adds to it."""
    node = _joint(model, variant)
    loads = variant["F"].reshape(-1, 2)
    is_warmed = any(element.dT for element in model.elements)
    if not node or is_warmed or np.flatnonzero(loads.any(axis=1)).tolist() != [node - 1]:
        return ""
    load = loads[node - 1]
    carrying = []
    across = []
    for index, pull in _pulls(model, variant, node).items():
        member = f"{'spring' if model.elements[index].is_spring else 'bar'} {index + 1}"
        share = -variant["forces"][index] * pull @ load / (load @ load)
        if share < -NOISE:
            return ""
        if abs(pull @ load) <= NOISE * np.abs(load).max():
            across.append(member)
        else:
            carrying.append(rf"{member} carries ${100 * share:z.1f}\%$")
    if not 1 < len(carrying) <= _MOST_LISTED:
        return ""
    shares = f" Of the load at node {node}, {joined(carrying)}."
    if not across:
        return shares
    idle = f"Any force in {joined(across)}, at right angles to the load, only balances the others sideways."
    return f"{shares} {idle}"


def _pulls(model: Truss, variant: Variant, node: int) -> dict[int, Array]:
    """Return the direction in which each member that meets at a node pulls it, when in tension."""
    return {
        index: variant["direction"][index] * (1 if element.nodes[0] == node else -1)
        for index, element in enumerate(model.elements)
        if node in element.nodes
    }


def _whole_mass(model: Truss, variant: Variant) -> Iterator[Block]:
    if not is_asked(variant, "M") or len(model.bars) > _MOST_LISTED:
        return
    rows = variant.shown("M")[::2].sum(axis=1)
    unit = variant.units.name(MASS)
    yield say(
        r"If every node moves equally along $x$, the whole truss moves. So the $u$ rows of $\mathbf{M}$ must "
        "add up to the mass of the bars:"
    )
    yield line(in_words("sum of those rows"), total(rows.tolist()), rows.sum(), unit)
    masses = total([factors(variant, index, "rho A L") for index in model.bars])
    yield line(r"\sum \rho AL", masses, rows.sum(), unit, with_formula=False)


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
    pulls = _pulls(model, variant, node)
    if not needs(variant, "forces"):
        yield say(f"The members that meet at node {node} carry the axial forces")
        for index in pulls:
            force = _force(mesh, model, variant, index)
            yield line(f"N_{{{index + 1}}}", force, forces[index], unit, not model.elements[index].is_spring)
    at_node = np.eye(mesh.size)[[mesh.index(node, axis) for axis in (0, 1)]]
    loads = [Load([forces[index]], pull @ at_node) for index, pull in pulls.items()]
    loads += nodal_loads(mesh, variant)
    units, size = units_of_sums(variant, loads, has_moments=False)
    yield say(
        f"A member in tension pulls node {node} towards its far end. The node must be in equilibrium{units}:"
    )
    for name, motion in zip("xy", at_node, strict=True):
        yield from vanishing_sum(rf"\sum F_{name}", loads, motion, size)


def _force(mesh: Mesh, model: Truss, variant: Variant, index: int) -> Term:
    if model.elements[index].is_spring:
        moves = variant.shown("u")[mesh.freedoms(index)]
        stretch = combination(variant["elongation"][index], moves)
        return datum(variant, "k", index) * stretch
    stress = variant.shown("stress")[model.bars.index(index)]
    return Number(stress, rf"\sigma_{{{index + 1}}}") * datum(variant, "A", index)
