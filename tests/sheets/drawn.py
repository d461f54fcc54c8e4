"""Reading back from a figure what it shows."""

import numpy as np

from grader.notation.drawing import Circle, Drawing, Stroke
from tests.helpers import problem_file
from tests.sheets.test_working import sheets


def drawings(problem, **fixed):
    """Return the question's figure and then those of its solution, for the textbook's values."""
    return [block for block in next(sheets(problem, every_step=False, **fixed)) if isinstance(block, Drawing)]


def results(folder, analysis, model, parts):
    """Return the panels of the last figure in the solution of a model that has no units."""
    return drawings(problem_file(folder, analysis, model, parts, units="none"))[-1].panels


def strokes(drawing, **style):
    shapes = (shape for shape in drawing.shapes if isinstance(shape, Stroke))
    matching = (shape for shape in shapes if all(getattr(shape, key) == style[key] for key in style))
    return [np.array(shape.points) for shape in matching]


def measured(plot, points):
    """Return the x and y that a plot's scales give to places on the page."""
    across, up = np.transpose(points)
    if plot.is_downward:
        up = plot.y_scale.length - up
    return tuple(
        scale.low + (scale.high - scale.low) * place / scale.length
        for scale, place in ((plot.x_scale, across), (plot.y_scale, up))
    )


def solid(plot):
    return measured(plot, np.vstack(strokes(plot, colour="result")))


def dashed(plot):
    return measured(plot, np.vstack(strokes(plot, dashed=True)))


def dots(plot):
    return measured(plot, [shape.centre for shape in plot.shapes if isinstance(shape, Circle)])


def values(drawing):
    return sorted(float(label.math) for label in drawing.labels if label.colour == "result")


def assert_follows(curve, function, share=1e-6):
    """The curve must be within a share of the function's greatest size, all along."""
    x, y = curve
    assert np.abs(y - function(x)).max() <= share * np.abs(function(x)).max()
