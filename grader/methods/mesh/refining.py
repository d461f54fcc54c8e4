"""What a line of elements converges to, found by cutting each element into many linear ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from grader.fem import integrals, line, modal, system
from grader.fem.system import Array
from grader.graph.steps import Rows
from grader.graph.values import Values, Variant
from grader.methods.mesh.kernel import Integral, Kernel, Rule
from grader.notation.plots import Piece
from grader.units.dimensions import LENGTH

CONVERGED = "A much finer mesh converges to the exact values:"
_MOST_ELEMENTS = 8  # a finer mesh than this is left alone
_CUTS = 24
# The extrapolation moves a result by no more than this share, unless the finer mesh is still too coarse.
_SETTLED = 5e-4
_PATTERNS = {
    integrals.DIFFUSION: line.STIFFNESS[2],
    integrals.REACTION: line.CONSISTENT[2],
    integrals.SOURCE: line.SPREAD[2],
    integrals.INITIAL_STRAIN: line.STRETCH[2],
}


@dataclass(frozen=True)
class _Cut:
    """A mesh with some of its elements cut. What acts at its nodes, or in other elements, stays as it is."""

    kernel: Kernel
    variant: Variant
    elements: Sequence[int]
    cuts: int

    @cached_property
    def values(self) -> Values:
        return self.variant.alone.edited(Rule.EVERYTHING.edits)

    @cached_property
    def chains(self) -> dict[int, Rows]:
        """The numbers of the small elements' nodes along each element. Those of the mesh keep theirs."""
        chains = {}
        count = self.kernel.mesh.size
        for index in self.elements:
            nodes = self.kernel.mesh.elements[index].nodes
            is_new = np.arange(self.cuts + 1) % (self.cuts // (len(nodes) - 1)) > 0
            chains[index] = count - 1 + is_new.cumsum()
            chains[index][~is_new] = np.array(nodes) - 1
            count += is_new.sum()
        return chains

    def assembled(self, kind: str, terms: Sequence[Integral]) -> Array:
        """Return K, M or F as a batch of one. `terms` are all that act along the elements."""
        kernel = self.kernel
        mesh = kernel.mesh
        middles = (np.arange(self.cuts) + 0.5) / self.cuts
        added = sum(self.cuts + 1 - len(mesh.freedoms(index)) for index in self.elements)
        whole = np.pad(self.values[kind][0], (0, added))
        own_terms = [term for term in terms if len(term.form.derivatives) == whole.ndim]
        for index, chain in self.chains.items():
            whole[np.ix_(*[mesh.freedoms(index)] * whole.ndim)] -= self._uncut(kind, index, own_terms)
            length = kernel.length(self.values, index)[0] / self.cuts
            pairs = np.column_stack([chain[:-1], chain[1:]])
            places = pairs if whole.ndim == 1 else (pairs[:, :, None], pairs[:, None, :])
            for term in own_terms:
                factors = kernel.along(self.values, index, term.names, middles)[0]
                np.add.at(whole, places, _PATTERNS[term.form].times(factors * length**term.form.length_power))
        return whole[None]

    def _uncut(self, kind: str, index: int, terms: Sequence[Integral]) -> Array | float:
        """Return what the small elements take the place of. A mass matrix may have been lumped."""
        if kind != "M":
            return self.kernel.array(index, terms, self.values)[0] if terms else 0.0
        name = self.kernel.mesh.element_steps["M"].get(index)
        return self.values[name][0] if name else 0.0

    def solved(self, terms: Sequence[Integral], nodal: Array) -> Array:
        K, F = (self.assembled(kind, terms) for kind in "KF")
        held = self.kernel.mesh.held
        if not (np.isfinite(K).all() and np.isfinite(F).all()):
            return np.full(F.size, np.nan)
        return system.solve_static(K, F, held, nodal[None, held])[0]


def refined(kernel: Kernel, variant: Variant, terms: Sequence[Integral], nodal: Array) -> list[Piece]:
    """Return the unknown along each element, with x in the problem's units and the unknown in SI.

    `nodal` is the solution on the elements' own mesh, which gives the held values.
    """
    if len(kernel.mesh.elements) > _MOST_ELEMENTS:
        return []
    cut = _Cut(kernel, variant, range(len(kernel.mesh.elements)), _CUTS)
    solution = cut.solved(terms, nodal)
    if not np.isfinite(solution).all():
        return []
    edges = np.linspace(0, 1, _CUTS + 1)
    unit = variant.units.size(LENGTH)
    return [
        (kernel.places(cut.values, index, edges)[0] / unit, solution[chain])
        for index, chain in cut.chains.items()
    ]


def converged_values(
    kernel: Kernel, variant: Variant, elements: Sequence[int], terms: Sequence[Integral], nodal: Array
) -> Array | None:
    """Return the unknowns at the mesh's nodes as these elements are cut ever finer, if they settle."""
    return _extrapolated(kernel, variant, elements, lambda cut: cut.solved(terms, nodal)[: kernel.mesh.size])


def converged_frequencies(
    kernel: Kernel, variant: Variant, elements: Sequence[int], stiffness: Integral, mass: Integral
) -> Array | None:
    """Return the circular frequencies as these elements are cut ever finer, if they settle."""

    def frequencies(cut: _Cut) -> Array:
        K = cut.assembled("K", [stiffness])
        M = cut.assembled("M", [mass])
        return np.sqrt(modal.spectrum(K, M, kernel.mesh.held, len(variant["omega"]))[0, :, 0])

    return _extrapolated(kernel, variant, elements, frequencies)


def _extrapolated(
    kernel: Kernel, variant: Variant, elements: Sequence[int], solve: Callable[[_Cut], Array]
) -> Array | None:
    """Remove the error of the finer of two meshes, which falls with the square of an element's length."""
    # That law fails where a value has a corner or a jump.
    if len(kernel.mesh.elements) > _MOST_ELEMENTS or any(kernel.switches.values()):
        return None
    with np.errstate(all="ignore"):
        coarse, fine = (solve(_Cut(kernel, variant, elements, cuts)) for cuts in (_CUTS, 2 * _CUTS))
    correction = (fine - coarse) / 3
    if not (np.abs(correction) <= _SETTLED * np.abs(fine).max()).all():
        return None
    return system.without_noise(fine + correction, 1e3 * np.abs(fine).max())
