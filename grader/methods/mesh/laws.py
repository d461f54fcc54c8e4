"""The laws of the matrices and loads of a mesh."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Law, Mask
from grader.graph.values import Values
from grader.methods import laws
from grader.methods.laws import add_laws
from grader.methods.mesh.motions import rigid_motions, translations
from grader.methods.mesh.steps import Mesh


@dataclass(frozen=True)
class MatrixWords:
    """What a family tells a student whose matrix breaks each law."""

    symmetric: str
    diagonal: str
    rigid: str

    def of_any_matrix(self) -> list[Law]:
        return [laws.symmetric(self.symmetric), laws.diagonal_not_negative(self.diagonal)]


STIFFNESS = MatrixWords(
    symmetric="A stiffness matrix is symmetric, by Maxwell's reciprocal theorem, and this one is not.",
    diagonal=(
        "A stiffness matrix has no negative entry on its diagonal, "
        "since a freedom moves the way that it is pushed."
    ),
    rigid="This matrix resists a rigid-body motion. An element that moves without straining needs no force.",
)
CONDUCTANCE = MatrixWords(
    symmetric="A conductance matrix is symmetric, since heat is conducted equally well in both directions.",
    diagonal=(
        "A conductance matrix has no negative entry on its diagonal, "
        "since heat must be put in to keep a node warmer than the rest."
    ),
    rigid="Each row of a conduction matrix sums to zero, since no heat flows at a uniform temperature.",
)
GENERAL = MatrixWords(
    symmetric="Galerkin's method gives this equation a symmetric matrix, and this one is not symmetric.",
    diagonal="Each entry on the diagonal comes from the integral of a square, so it cannot be negative.",
    rigid="Each row of this matrix sums to zero, since a uniform value has no gradient.",
)
_MASS = [
    laws.symmetric("A mass matrix is symmetric, and this one is not."),
    laws.diagonal_not_negative(
        "A mass matrix has no negative entry on its diagonal, since kinetic energy cannot be negative."
    ),
]
_WHOLE_MASS = "The entries of an element's mass matrix for any one direction add up to the element's mass."
_WHOLE_LOAD = "An element's nodal loads have the same resultant as the load that they stand for."


def motions_of_element(mesh: Mesh, index: int, values: Values) -> Array:
    """Return the rigid motions of one element, with the shape (variants, motions, its freedoms)."""
    return rigid_motions(mesh, values, mesh.elements[index].nodes[:1])[..., mesh.freedoms(index)]


def add_matrix_laws(mesh: Mesh, words: MatrixWords, grounded: Collection[int] = ()) -> None:
    """Add the laws of K and its pieces. The `grounded` elements resist a uniform value, as by convection."""
    for name in {"K", *mesh.pieces["K"]}:
        add_laws(mesh.graph, name, *words.of_any_matrix())
    add_rigid_body_law(mesh, words, grounded)


def add_rigid_body_law(mesh: Mesh, words: MatrixWords, grounded: Collection[int] = ()) -> None:
    for index, name in mesh.element_steps["K"].items():
        # An answer for K itself may have its held rows struck out.
        if index not in grounded and not mesh.graph.steps[name].held:
            motions = partial(motions_of_element, mesh, index)
            add_laws(mesh.graph, name, laws.gives_nothing_for(motions, words.rigid))


def add_structural_laws(mesh: Mesh) -> None:
    """Add the laws of a structure's stiffness, mass and loads."""
    graph = mesh.graph
    add_matrix_laws(mesh, STIFFNESS)
    for name in {"M", *mesh.pieces["M"]}:
        add_laws(graph, name, *_MASS)
    for index, name in mesh.element_steps["M"].items():
        directions = translations(mesh)[:, mesh.freedoms(index)]
        pairs = np.array([np.outer(row, row).ravel() for row in directions])
        add_laws(graph, name, Law(partial(_has_the_same_sums, name, pairs), _WHOLE_MASS))
    for name, freedoms in mesh.pieces["F"].items():
        directions = translations(mesh)[:, freedoms]
        add_laws(graph, name, Law(partial(_has_the_same_sums, name, directions), _WHOLE_LOAD))


def _has_the_same_sums(name: str, weights: Array, key: Values, answer: Array) -> Mask:
    """Say whether an answer has the key's sum under each row of `weights`."""
    totals = key[name].reshape(key.count, -1) @ weights.T
    return laws.add_up_to(answer.reshape(key.count, 1, -1) * weights, totals)
