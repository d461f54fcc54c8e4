"""The plots of a bar's results."""

from functools import partial

from grader.analyses.line.bar.model import Bar
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.methods.figures.results import axis_of, interpolated, mode_plots, nodal_plot, node_axis
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.units.dimensions import LENGTH


def add(graph: Graph, model: Bar) -> None:
    graph.tell(Section.RESULTS, partial(_displacement, model), uses=["u"])


def _nodes(model: Bar) -> list[list[int]]:
    return [[node - 1 for node in element.nodes] for element in model.elements]


def _displacement(model: Bar, variant: Variant) -> list[Drawing]:
    along = node_axis(variant, model.is_to_scale)
    up = axis_of(variant, "u", LENGTH)
    plot = nodal_plot(along, up, variant.shown("x"), variant.shown("u"), _nodes(model))
    caption = "The displacement $u$, positive along $x$, as the elements interpolate it between the nodes."
    return [side_by_side([plot], "A plot of the displacement.", caption)]


def draw_modes(model: Bar, variant: Variant, modes: dict[str, Array]) -> Drawing:
    curves = {title: interpolated(variant.shown("x"), mode, _nodes(model)) for title, mode in modes.items()}
    return mode_plots(node_axis(variant, model.is_to_scale), "u", curves)
