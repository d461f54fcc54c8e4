"""The overall dimensions in the figure of a mesh."""

import numpy as np

from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import figure_unit
from grader.methods.figures.sizes import length_label, sizes_in
from grader.methods.model import Model
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP


def add_overall_sizes(drawing: Drawing, model: Model, variant: Variant, points: Array) -> None:
    """Dimension the width of the mesh above it, and its height on its right."""
    _, _, right, top = drawing.bounds()
    unit = figure_unit(variant, model.length_unit)
    for axis, along, origin, side in ((0, RIGHT, (top + 1) * UP, UP), (1, UP, (right + 1) * RIGHT, RIGHT)):
        given = sizes_in(variant, [node[axis] for node in model.nodes])
        label = length_label(variant, float(np.ptp(variant["x"][:, axis])), unit, given)
        start, end = (origin + extreme(points[:, axis]) * along for extreme in (np.min, np.max))
        symbols.dimension(drawing, start, end, label, side)
