"""The figure of the mesh."""

from grader.analyses.line.equation.steps import WeakForm
from grader.graph.values import Variant
from grader.methods.figures.domain import domain
from grader.notation.drawing import Drawing


def draw(work: WeakForm, variant: Variant) -> Drawing:
    numbers = [rf"\mathbf{{{node + 1}}}" for node in range(work.mesh.size)]
    return domain(work.problem, variant, variant["x"], numbers)
