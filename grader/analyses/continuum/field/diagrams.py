"""The contours of a field over its mesh."""

from functools import partial

import numpy as np

from grader.analyses.continuum.field.model import Conduction, Field, Torsion
from grader.fem import quadrilateral
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.methods.figures.deformed import sides_of
from grader.methods.figures.plane import to_page
from grader.methods.figures.results import axis_of
from grader.notation.contours import add_contours, contour
from grader.notation.drawing import Drawing
from grader.notation.markup import symbol_for
from grader.notation.plots import NOISE, Scale
from grader.notation.symbols import unit_vector

_MOST_LEVELS = 8
_MOST_VALUES = 6  # of nodes, which are written beside them
_ROOM = (80, 30)  # millimetres
# The contours of a quadrilateral are curved, so it is cut into this many strips each way.
_STRIPS = 6


def add(graph: Graph, model: Field) -> None:
    graph.tell(Section.RESULTS, partial(_contours, model), uses=[model.unknown])


def _triangles(model: Field, nodal: Array) -> Array:
    """Cut the mesh into triangles, and return the columns of `nodal` at the three corners of each."""
    ticks = np.linspace(-1, 1, _STRIPS + 1)
    grid = np.stack(np.meshgrid(ticks, ticks), axis=-1)
    diagonal = [grid[:-1, :-1], grid[1:, 1:]]
    halves = [np.stack([*diagonal, third], axis=2) for third in (grid[:-1, 1:], grid[1:, :-1])]
    functions = quadrilateral.shape_functions(np.reshape(halves, (-1, 2))).reshape(-1, 3, 4)
    triangles = []
    for element in model.elements:
        own = nodal[np.array(element.nodes) - 1]
        triangles.append(own[None] if element.is_triangle else functions @ own)
    return np.concatenate(triangles)


def _meaning(model: Field) -> tuple[str, str]:
    """Return what the field is called, and a sentence on how to read its contours."""
    if isinstance(model, Conduction):
        return "the temperature ", "Heat flows across them, from high to low."
    if isinstance(model, Torsion):
        return (
            "the stress function ",
            "The shear stress acts along them, and is greatest where they crowd.",
        )
    return "", "The gradient is greatest where they are closest."


def _contours(model: Field, variant: Variant) -> list[Drawing]:
    nodal = variant.shown(model.unknown)
    if np.ptp(nodal) <= NOISE * np.abs(nodal).max():
        return []
    x = variant.shown("x")
    plot = Drawing("Contours of the solution over the mesh.")
    points = to_page(x, *_ROOM)(x)
    for side in sides_of(model.elements):
        plot.line(points[side], "faint", 0.15)
    for first, second in model.outer_sides():
        plot.line(points[[first - 1, second - 1]], width=0.35)
    dimension = variant.values.graph.steps[model.unknown].dimensions[0]
    scale = Scale(axis_of(variant, symbol_for(model.unknown), dimension), nodal, _MOST_LEVELS)
    # A contour at the very lowest or highest value would be a point, or would lie along an edge.
    levels = scale.round_values(gap=1, reach=-0.45)
    triangles = _triangles(model, np.column_stack([points, nodal]))
    lines = {
        scale.written(level, 8): contour(triangles[..., :2], triangles[..., 2], level) for level in levels
    }
    if len(nodal) <= _MOST_VALUES:
        _add_nodal_values(plot, model, points, nodal, scale)
    add_contours(plot, lines)
    noun, reading = _meaning(model)
    low, high = (scale.written(value, 5) for value in (nodal.min(), nodal.max()))
    extent = f", which runs from ${low}$ to ${high}$" if len(nodal) > _MOST_VALUES else ""
    plot.caption = f"Contours of {noun}${scale.title}${extent}. {reading}"
    return [plot]


def _add_nodal_values(plot: Drawing, model: Field, points: Array, nodal: Array, scale: Scale) -> None:
    """Write the value of each node on the outline. Inside it, the contours need the room."""
    for node in sorted({node for side in model.outer_sides() for node in side}):
        at = points[node - 1]
        value = nodal[node - 1]
        outward = unit_vector((at - (points.min(axis=0) + points.max(axis=0)) / 2) / np.ptp(points, axis=0))
        plot.circle(at, 0.6)
        plot.label(at + outward, f"{scale.axis.symbol}_{{{node}}} = {scale.written(value, 5)}", outward)
