"""The plot of the temperature along a wall, a rod or a fin."""

from functools import partial

from grader.analyses.line.heat.model import Heat
from grader.analyses.line.heat.steps import CONDUCTION, GENERATION, SIDE_CONVECTION, SIDE_LOAD
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.methods.figures.results import FINER, axis_of, differ, interpolated, nodal_plot, node_axis
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.refining import refined
from grader.methods.temperatures import above_datum
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.units.dimensions import TEMPERATURE


def add(kernel: Kernel, model: Heat) -> None:
    kernel.mesh.graph.tell(Section.RESULTS, partial(_temperature, kernel, model), uses=["T"])


def _temperature(kernel: Kernel, model: Heat, variant: Variant) -> list[Drawing]:
    mesh = kernel.mesh
    nodes = [mesh.freedoms(index) for index in range(len(mesh.elements))]
    x = variant.shown("x")
    T = variant.shown("T")
    # The equations measure temperatures from a datum.
    above = above_datum(variant.alone, "T")[0]
    datum = variant["T"][0] - above[0]
    finer = refined(kernel, variant, [CONDUCTION, SIDE_CONVECTION, SIDE_LOAD, GENERATION], above)
    exact = [(places, variant.units.show(rises + datum, TEMPERATURE)) for places, rises in finer]
    caption = "The temperature $T$, as the elements interpolate it between the nodes."
    if differ(interpolated(x, T, nodes), exact):
        caption += f" {FINER}"
    else:
        exact = []
    up = axis_of(variant, "T", TEMPERATURE)
    plot = nodal_plot(node_axis(variant, model), up, x, T, nodes, exact, from_zero=False)
    return [side_by_side([plot], "A plot of the temperature.", caption)]
