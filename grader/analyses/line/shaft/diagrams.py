"""The plot of the twist along a shaft."""

from functools import partial

from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.methods.figures.results import axis_of, nodal_plot, node_axis
from grader.methods.mesh.steps import Mesh
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.units.dimensions import ROTATION


def add(mesh: Mesh) -> None:
    mesh.graph.tell(Section.RESULTS, partial(_twist, mesh), uses=["u"])


def _twist(mesh: Mesh, variant: Variant) -> list[Drawing]:
    nodes = [mesh.freedoms(index) for index in range(len(mesh.elements))]
    up = axis_of(variant, r"\phi", ROTATION)
    plot = nodal_plot(node_axis(variant), up, variant.shown("x"), variant.shown("u"), nodes)
    caption = r"The angle of twist $\phi$. Its slope in each element is the torque divided by $GJ$."
    return [side_by_side([plot], "A plot of the angle of twist.", caption)]
