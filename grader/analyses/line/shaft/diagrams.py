"""The plot of the twist along a shaft."""

from functools import partial

import numpy as np

from grader.analyses.line.shaft.model import Shaft
from grader.analyses.line.shaft.steps import LOAD, STIFFNESS
from grader.graph.steps import Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.methods.figures.results import (
    FINER,
    axis_of,
    differ,
    interpolated,
    nodal_plot,
    node_axis,
    result_plot,
    size_in_row,
)
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.refining import refined
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.plots import Axis, key_points
from grader.units.dimensions import MOMENT, ROTATION
from grader.units.readable import readable_unit


def add(kernel: Kernel, model: Shaft) -> None:
    kernel.mesh.graph.tell(Section.RESULTS, partial(_results, kernel, model), uses=["u"])


def _results(kernel: Kernel, model: Shaft, variant: Variant) -> list[Drawing]:
    mesh = kernel.mesh
    nodes = [mesh.freedoms(index) for index in range(len(mesh.elements))]
    x = variant.shown("x")
    twist = variant.shown("u")
    exact = refined(kernel, variant, [STIFFNESS, LOAD], variant["u"])
    if not differ(interpolated(x, twist, nodes), exact):
        exact = []
    has_torques = needs(variant, "torques")
    along = node_axis(variant, model)
    size = size_in_row(1 + has_torques)
    panels = [nodal_plot(along, axis_of(variant, r"\phi", ROTATION), x, twist, nodes, exact, size)]
    caption = r"The angle of twist $\phi$, as the elements interpolate it between the nodes."
    if has_torques:
        unit = readable_unit(variant.units, MOMENT, np.abs(variant.shown("torques")).max())
        heights = variant.shown("torques") / unit.size
        torques = [(x[ends], np.full(2, T)) for ends, T in zip(nodes, heights, strict=True)]
        panels.append(result_plot(along, Axis("T", unit.math), torques, size=size))
        panels[-1].values(key_points(torques))
        caption = r"The angle of twist $\phi$, and the torque $T$, which is $GJ$ times its slope."
    return [
        side_by_side(
            panels, "Plots of the results along the shaft.", f"{caption} {FINER}" if exact else caption
        )
    ]
