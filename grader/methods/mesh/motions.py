"""The ways in which a mesh can move without straining. Each one gives an equation of equilibrium."""

from collections.abc import Sequence

import numpy as np

from grader.fem.system import Array
from grader.graph.values import Values
from grader.methods.mesh.steps import THETA, Mesh, U, V, W


def translations(mesh: Mesh) -> Array:
    """Return a row for each rigid translation. With one freedom at a node, it is a uniform value."""
    # A ring that moves outward is stretched, so it can only slide along its axis.
    sliding = [W] if W in mesh.at_node else [freedom for freedom in mesh.at_node if freedom != THETA]
    return np.array(
        [[float(own == freedom) for own in mesh.at_node] * mesh.node_count for freedom in sliding]
    )


def rotation(mesh: Mesh, values: Values, pivot: int) -> Array:
    """Return a unit turn about the node with this number, with the shape (variants, freedoms)."""
    arms = values["x"] - values["x"][:, [pivot - 1]]
    movements = {U: -arms[..., 1], V: arms[..., 0]} if U in mesh.at_node else {V: arms}
    movements[THETA] = np.ones((values.count, mesh.node_count))
    return np.stack([movements[freedom] for freedom in mesh.at_node], axis=2).reshape(values.count, -1)


def rigid_motions(mesh: Mesh, values: Values, pivots: Sequence[int]) -> Array:
    """Return the translations, and a turn about each pivot if the mesh can turn.

    The shape is (variants, motions, freedoms).
    """
    motions = [np.tile(row, (values.count, 1)) for row in translations(mesh)]
    if V in mesh.at_node:
        motions += [rotation(mesh, values, pivot) for pivot in pivots]
    return np.stack(motions, axis=1)
