"""A model of two-node elements along one axis, divided until its results no longer change."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from grader.fem import integrals, line, modal, system
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.methods.mesh.kernel import Integral, Kernel
from grader.methods.statics.steps import known_values

CONVERGED = "A much finer mesh converges to the exact values:"
_MOST_ELEMENTS = 8
_DIVISIONS = 32  # of each element, and then twice as many
# The extrapolation moves a result by no more than this share, unless the finer mesh is still too coarse.
_SETTLED = 3e-4
_PATTERNS = {
    integrals.DIFFUSION: line.STIFFNESS[2],
    integrals.REACTION: line.CONSISTENT[2],
    integrals.SOURCE: line.SPREAD[2],
    integrals.INITIAL_STRAIN: line.STRETCH[2],
}


def can_refine(kernel: Kernel) -> bool:
    """Say whether the model is small, and its elements are linear with values that vary smoothly."""
    elements = kernel.mesh.elements
    are_linear = all(len(element.nodes) == 2 for element in elements)
    return are_linear and len(elements) <= _MOST_ELEMENTS and not any(kernel.switches.values())


def true_product(kernel: Kernel, variant: Variant, index: int, names: Sequence[str], shares: Array) -> Array:
    """Return the product of these steps along an element as the problem gives them, with nothing sampled."""
    alone = variant.alone
    product = np.ones(len(shares))
    for name in names:
        profile = kernel.profiles.get((name, index))
        product = (
            product
            * (profile.at(alone, shares) if profile else kernel.along(alone, index, [name], shares))[0]
        )
    return product


@dataclass(frozen=True)
class Refinement:
    """The continuum that a model stands for. The model's own nodes keep their numbers in a finer mesh."""

    kernel: Kernel
    variant: Variant
    terms: Mapping[str, Sequence[Integral]]  # of K, and of M or F
    divided: Sequence[int]  # the elements that are a continuum, and not a spring
    # By kind and element, what acts between or at its end nodes, such as a spring or a convecting face.
    at_ends: Mapping[tuple[str, int], Array] = field(default_factory=dict)

    def nodal_values(self) -> Array | None:
        """Return the unknowns at the model's nodes, or None if they do not settle."""
        mesh = self.kernel.mesh

        def solve(count: int) -> Array:
            K, F = (self._assembled(kind, count) for kind in "KF")
            return system.solve_static(K, F, mesh.held, known_values(self.variant.alone))[0, : mesh.size]

        return _extrapolated(solve)

    def frequencies(self, modes: int) -> Array | None:
        """Return the lowest circular frequencies, or None if they do not settle."""

        def solve(count: int) -> Array:
            K, M = (self._assembled(kind, count) for kind in "KM")
            return np.sqrt(modal.spectrum(K, M, self.kernel.mesh.held, modes)[0, :, 0])

        return _extrapolated(solve)

    def _assembled(self, kind: str, count: int) -> Array:
        """Return K, M or F as a batch of one, with each element divided into `count`."""
        mesh = self.kernel.mesh
        size = mesh.size + len(self.divided) * (count - 1)
        whole = np.zeros((size,) if kind == "F" else (size, size))

        def add(array: Array, places: Sequence[int]) -> None:
            whole[np.ix_(*[places] * whole.ndim)] += array

        for order, index in enumerate(self.divided):
            first, last = mesh.freedoms(index)
            inner = mesh.size + order * (count - 1)
            nodes = [first, *range(inner, inner + count - 1), last]
            for piece, array in enumerate(self._pieces(kind, index, count)):
                add(array, nodes[piece : piece + 2])
        for (own_kind, index), array in self.at_ends.items():
            if own_kind == kind:
                add(array, mesh.freedoms(index))
        for array, places in mesh.terms(kind, self.variant.alone)[len(mesh.pieces[kind]) :]:
            add(array[0], places)
        return whole[None]

    def _pieces(self, kind: str, index: int, count: int) -> Array:
        middles = (np.arange(count) + 0.5) / count
        length = self.variant["L"][index] / count
        arrays = []
        for term in self.terms[kind]:
            coefficients = true_product(self.kernel, self.variant, index, term.names, middles)
            arrays.append(_PATTERNS[term.form].times(coefficients * length**term.form.length_power))
        return np.asarray(np.sum(arrays, axis=0))


def _extrapolated(solve: Callable[[int], Array]) -> Array | None:
    """Remove the error of the finer of two meshes, which falls with the square of an element's length."""
    with np.errstate(all="ignore"):
        coarse = solve(_DIVISIONS)
        fine = solve(2 * _DIVISIONS)
    correction = (fine - coarse) / 3
    if not (np.abs(correction) <= _SETTLED * np.abs(fine).max()).all():
        return None
    return system.without_noise(fine + correction, 1e3 * np.abs(fine).max())
