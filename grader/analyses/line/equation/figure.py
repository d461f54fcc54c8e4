"""The figure of the mesh."""

from grader.analyses.line.equation.steps import WeakForm
from grader.graph.values import Variant
from grader.methods.figures.domain import WIDTH, domain
from grader.methods.members.point import mark_point
from grader.notation.drawing import Drawing
from grader.notation.symbols import UP


def draw(work: WeakForm, variant: Variant) -> Drawing:
    numbers = [rf"\mathbf{{{node + 1}}}" for node in range(work.mesh.size)]
    x = variant["x"]
    drawing = domain(work.problem, variant, x, numbers)
    mark_point(drawing, work.at, variant, (x - x[0]) / (x[-1] - x[0]) * WIDTH, 6 * UP)
    return drawing
