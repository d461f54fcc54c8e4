"""The curve to which a line of elements converges, found by cutting each element into many."""

from collections.abc import Sequence

import numpy as np

from grader.fem import system
from grader.fem.integrals import DIFFUSION, INITIAL_STRAIN, REACTION, SOURCE
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.methods.mesh.kernel import Integral, Kernel, Rule
from grader.notation.plots import Piece
from grader.units.dimensions import LENGTH

_CUTS = 24
# A finer mesh than this is drawn alone.
_MOST_ELEMENTS = 8
_EDGES = np.linspace(0, 1, _CUTS + 1)
_MIDDLES = (_EDGES[1:] + _EDGES[:-1]) / 2
# The matrix or vector of a small linear element, and the power of its length that multiplies it.
_PATTERNS = {
    DIFFUSION: (np.array([[1.0, -1], [-1, 1]]), -1),
    REACTION: (np.array([[2.0, 1], [1, 2]]) / 6, 1),
    SOURCE: (np.array([0.5, 0.5]), 1),
    INITIAL_STRAIN: (np.array([-1.0, 1]), 0),
}


def refined(kernel: Kernel, variant: Variant, terms: Sequence[Integral], nodal: Array) -> list[Piece]:
    """Return the unknown along each element, with x in the problem's units and the unknown in SI.

    `terms` are all that act along the elements, and `nodal` is the solution on their own mesh, which
    gives the held values. Whatever else the equations hold acts at the nodes, and stays as it is.
    """
    mesh = kernel.mesh
    if len(mesh.elements) > _MOST_ELEMENTS:
        return []
    values = variant.alone.edited(Rule.EVERYTHING.edits)
    chains = _chains(kernel)
    added = max(chain.max() for chain in chains) + 1 - mesh.size
    # The loads and the matrix, by how many axes each has.
    arrays = {1: np.pad(values["F"][0], (0, added)), 2: np.pad(values["K"][0], (0, added))}
    for index, chain in enumerate(chains):
        length = kernel.length(values, index)[0] / _CUTS
        pairs = np.column_stack([chain[:-1], chain[1:]])
        for term in terms:
            pattern, power = _PATTERNS[term.form]
            whole = arrays[pattern.ndim]
            whole[np.ix_(*[mesh.freedoms(index)] * pattern.ndim)] -= kernel.array(index, [term], values)[0]
            factors = kernel.along(values, index, term.names, _MIDDLES)[0] * length**power
            places = pairs if pattern.ndim == 1 else (pairs[:, :, None], pairs[:, None, :])
            np.add.at(whole, places, np.multiply.outer(factors, pattern))
    if not all(np.isfinite(array).all() for array in arrays.values()):
        return []
    solution = system.solve_static(arrays[2][None], arrays[1][None], mesh.held, nodal[None, mesh.held])[0]
    unit = variant.units.size(LENGTH)
    return [
        (kernel.places(values, index, _EDGES)[0] / unit, solution[chain])
        for index, chain in enumerate(chains)
    ]


def _chains(kernel: Kernel) -> list[np.ndarray]:
    """Number the small elements' nodes along each element. Those of the mesh keep their numbers."""
    chains = []
    count = kernel.mesh.size
    for element in kernel.mesh.elements:
        is_new = np.arange(_CUTS + 1) % (_CUTS // (len(element.nodes) - 1)) > 0
        chain = count - 1 + is_new.cumsum()
        chain[~is_new] = np.array(element.nodes) - 1
        chains.append(chain)
        count += is_new.sum()
    return chains
