"""The plot of the temperature along a wall, a rod or a fin."""

from functools import partial

from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.methods.figures.results import axis_of, nodal_plot, node_axis
from grader.methods.mesh.kernel import Kernel
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.units.dimensions import TEMPERATURE


def add(kernel: Kernel) -> None:
    kernel.mesh.graph.tell(Section.RESULTS, partial(_temperature, kernel), uses=["T"])


def _temperature(kernel: Kernel, variant: Variant) -> list[Drawing]:
    mesh = kernel.mesh
    nodes = [mesh.freedoms(index) for index in range(len(mesh.elements))]
    up = axis_of(variant, "T", TEMPERATURE)
    plot = nodal_plot(node_axis(variant), up, variant.shown("x"), variant.shown("T"), nodes, from_zero=False)
    caption = "The temperature $T$, as the elements interpolate it between the nodes."
    return [side_by_side([plot], "A plot of the temperature.", caption)]
