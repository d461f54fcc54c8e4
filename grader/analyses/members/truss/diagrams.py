"""The drawing of a truss's results."""

from functools import partial

from grader.analyses.members.truss.model import Truss
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.methods.figures.deformed import deformed, displaced_caption
from grader.notation.drawing import Drawing


def add(graph: Graph, model: Truss) -> None:
    graph.tell(Section.RESULTS, partial(_displaced, model), uses=["u"])


def _displaced(model: Truss, variant: Variant) -> list[Drawing]:
    drawing = deformed(model.elements, variant, variant["u"])
    drawing.caption = displaced_caption(variant)
    return [drawing]
