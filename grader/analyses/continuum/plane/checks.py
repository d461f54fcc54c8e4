"""What a mesh in a plane needs."""

import numpy as np

from grader.analyses.continuum.plane.elements import cells
from grader.analyses.continuum.plane.model import Solid
from grader.methods.checks import (
    expect_elastic,
    expect_small_motion,
    require_cells,
    require_positive,
    require_structure,
)
from grader.methods.mesh.steps import Mesh


def add(mesh: Mesh, model: Solid) -> None:
    graph = mesh.graph
    require_positive(graph, "the material", model, "E")
    graph.require(
        lambda v: (v["nu"] > -1) & ((v["nu"] < 0.5) | ((v["nu"] == 0.5) & (model.plane == "stress"))),
        "Poisson's ratio nu must lie between -1 and 0.5. Change the value.",
    )
    if model.is_ring:
        graph.require(
            lambda v: v["x"][..., 0] >= 0,
            lambda variant: (
                f"node {variant['x'][:, 0].argmin() + 1} has a negative radius. Make r zero or more."
            ),
        )
    for place, element in enumerate(model.elements, 1):
        require_positive(graph, f"element {place}", element, "t rho")
    require_cells(mesh)
    graph.require(
        lambda v: np.abs(v["at"]) <= 1, "at: the point is outside the element. Keep both within -1 and 1."
    )
    require_structure(mesh, model)
    if model.solve == "static":
        expect_small_motion(mesh)
    for each in cells(model) if model.solve in ("static", "stress") else ():
        expect_elastic(graph, each.name("stress"))
