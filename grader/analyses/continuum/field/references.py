"""The exact torsion constant: by Saint-Venant's series for a rectangle, and else by halving the mesh."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.continuum.field import section
from grader.analyses.continuum.field.model import Torsion
from grader.fem import triangle
from grader.fem.system import Array
from grader.graph.steps import Graph, Reference, Rows
from grader.graph.values import Variant
from grader.graph.working import say
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.numbers import number
from grader.notation.terms import IN_FULL, Number
from grader.units.dimensions import LENGTH

_MOST_ELEMENTS = 16  # a finer mesh than this is left alone
_MOST_TRIANGLES = 5000  # that are halved once more
# Two extrapolations agree within this share, unless a corner of the section slows the convergence.
_SETTLED = 2e-4
_SOURCE = "Ever finer meshes of the same outline converge to:"
_TOO_LOW = (
    r"The true $\psi$ is a smooth dome. So few elements cannot follow its curve, and they enclose too little "
    "volume. The mesh therefore underestimates $J$ and overestimates the twist; a finer one comes closer."
)
_ODD = np.arange(1.0, 200, 2)  # the series then has ten figures


def add(graph: Graph, model: Torsion) -> None:
    graph.references["J"] = partial(_torsion_constant, model)


def _torsion_constant(model: Torsion, variant: Variant) -> Reference | None:
    if sides := section.rectangle_sides(model, variant["x"]):
        long, short = sides
        exact = _beta(long, short) * long * short**3
        working = list(_series_working(variant, *variant.units.show(np.array(sides), LENGTH)))
        return Reference(_TOO_LOW, np.array(exact), working=working)
    constant = converged_constant(model, variant["x"])
    return None if constant is None else Reference(_TOO_LOW, np.array(constant), _SOURCE)


def _beta(long: float, short: float) -> float:
    """Return the torsion constant of a rectangle over its long side and the cube of its short one."""
    series = (np.tanh(_ODD * np.pi * long / (2 * short)) / _ODD**5).sum()
    return float(1 / 3 - 64 * short * series / (np.pi**5 * long))


def _series_working(variant: Variant, long: float, short: float) -> Iterator[Block]:
    written = [variant.units.quantity(side, LENGTH) for side in (long, short)]
    beta = Number(_beta(long, short), r"\beta")
    yield say(
        rf"For a rectangle with the sides $\ell = {written[0]}$ and $s = {written[1]}$, Saint-Venant's exact "
        rf"solution is $J = \beta\ell s^3$. His series gives $\beta = {number(beta.amount)}$ for "
        rf"$\ell/s = {number(long / short)}$, so"
    )
    exact = beta * Number(long) * Number(short) ** 3
    yield line(
        r"J_{\mathrm{exact}}", exact, exact.value(IN_FULL), variant.units.name(LENGTH**4), with_formula=False
    )


def converged_constant(model: Torsion, x: Array) -> float | None:
    """Return the torsion constant of the whole section as its mesh is refined, if that settles."""
    held = section.boundary_sides(model)
    # A lone held node holds less and less as the mesh is refined.
    if len(model.elements) > _MOST_ELEMENTS or set(model.outline).difference(*held):
        return None
    loops = [element.nodes for element in model.elements]
    triangles = (
        np.array([[loop[0], *loop[at : at + 2]] for loop in loops for at in range(1, len(loop) - 1)]) - 1
    )
    sides = np.array(held) - 1
    constants: list[float] = []
    while len(triangles) <= _MOST_TRIANGLES:
        x, triangles, sides = _halved(x, triangles, sides)
        constants.append(model.copies * _constant(x, triangles, sides))
        # The error falls with the square of an element's size.
        limits = constants[1:] + np.diff(constants) / 3
        if len(limits) > 2 and abs(limits[-1] - limits[-2]) <= _SETTLED * limits[-1]:
            return float(limits[-1])
    return None


def _halved(x: Array, triangles: Rows, held: Rows) -> tuple[Array, Rows, Rows]:
    """Cut each triangle into four and each held side into two, with a new node in the middle of each side."""
    count = len(x)

    def keys(starts: Rows, ends: Rows) -> Rows:
        return np.asarray(np.minimum(starts, ends) * count + np.maximum(starts, ends))

    own = keys(triangles, np.roll(triangles, -1, axis=1))
    sides = np.unique(own)
    middles = count + np.searchsorted(sides, own)
    at_corners = np.stack([triangles, middles, np.roll(middles, 1, axis=1)], axis=2).reshape(-1, 3)
    held_middles = count + np.searchsorted(sides, keys(held[:, 0], held[:, 1]))
    return (
        np.concatenate([x, (x[sides // count] + x[sides % count]) / 2]),
        np.concatenate([at_corners, middles]),
        np.concatenate([np.column_stack([ends, held_middles]) for ends in held.T]),
    )


def _constant(x: Array, triangles: Rows, held: Rows) -> float:
    """Solve for the stress function on a mesh of triangles, and return twice its integral."""
    # Only this solution needs sparse matrices, which are slow to import.
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import spsolve

    areas = np.abs(triangle.signed_area(x[triangles]))
    differences = np.stack(triangle.gradients(x[triangles]), axis=1)
    matrices = differences.mT @ differences / (4 * areas[:, None, None])
    rows = np.repeat(triangles, 3, axis=1).ravel()
    columns = np.tile(triangles, 3).ravel()
    K = coo_array((matrices.ravel(), (rows, columns))).tocsr()
    F = np.bincount(triangles.ravel(), np.repeat(2 * areas / 3, 3))
    free = np.setdiff1d(triangles, held)
    return float(F[free] @ spsolve(K[free][:, free], F[free]))
