"""What statics alone says of the reactions, and of the forces in a row of elements."""

from collections.abc import Callable
from functools import partial

import numpy as np

from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Compute
from grader.graph.values import Values
from grader.methods.mesh.motions import rigid_motions
from grader.methods.mesh.steps import Mesh


def _loads(mesh: Mesh, values: Values) -> Array:
    """Return the loads on the freedoms, with the forces of any springs that are tied to the ground."""
    loads = values["F"].copy()
    for spring, place in enumerate(mesh.nodal_places.get("K", ())):
        loads[:, place] -= values["nodal K"][:, spring] * values["u"][:, place]
    return loads


def equilibrium(mesh: Mesh, values: Values) -> tuple[Array, Array]:
    """Return the equations of the reactions: the sums of forces, and of moments about the outer supports."""
    pivots = sorted({mesh.node(mesh.reacting[0]), mesh.node(mesh.reacting[-1])})
    motions = rigid_motions(mesh, values, pivots)
    return motions[..., mesh.reacting], -system.apply(motions, _loads(mesh, values))


def is_chain(mesh: Mesh) -> bool:
    """Say whether each element joins one node to the next, so that one cut divides the model."""
    return [element.nodes for element in mesh.elements] == [
        [node, node + 1] for node in range(1, mesh.node_count)
    ]


def _forces_at_cuts(mesh: Mesh, from_left: Callable[[int], bool], values: Values) -> Array:
    """Return ke times u of each element of a chain, from the loads and reactions on one side of it.

    The shape is (variants, elements, freedoms of an element).
    """
    loads = _loads(mesh, values)
    loads[:, mesh.reacting] += values["reactions"]
    stride = len(mesh.at_node)
    by_element = []
    for index, element in enumerate(mesh.elements):
        is_left = np.arange(mesh.size) < (index + 1) * stride
        on_left = loads * is_left if from_left(index) else -loads * ~is_left
        first, second = (system.apply(rigid_motions(mesh, values, [node]), on_left) for node in element.nodes)
        by_element.append(np.hstack([first, -second]))
    return np.stack(by_element, axis=1)


def cuts(mesh: Mesh) -> list[Compute]:
    """List the ways to find ke times u by statics: from the left, from the right, or from the nearer end."""
    if not (is_chain(mesh) and mesh.reacting):
        return []
    middle = len(mesh.elements) / 2
    sides: list[Callable[[int], bool]] = [lambda _: True, lambda _: False, lambda index: index < middle]
    return [partial(_forces_at_cuts, mesh, side) for side in sides]


def reactions_from_ends(mesh: Mesh, on_ends: Callable[[Values, int], Array], values: Values) -> Array:
    """Return the reactions that balance the forces on the ends of the elements, in the model's axes."""
    indices = range(len(mesh.elements))
    forces = [on_ends(values, index) for index in indices]
    total = system.assemble(forces, [mesh.freedoms(index) for index in indices], mesh.size)
    # The forces on the ends allow for the loads along the elements already.
    along = mesh.added("F", values, mesh.terms("F", values)[: len(mesh.pieces["F"])])
    return system.difference(total + along, _loads(mesh, values))[:, mesh.reacting]
