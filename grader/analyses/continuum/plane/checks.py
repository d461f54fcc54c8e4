"""What a mesh in a plane needs."""

from functools import partial

import numpy as np

from grader.analyses.continuum import inside
from grader.analyses.continuum.plane.elements import cells
from grader.analyses.continuum.plane.model import Solid
from grader.graph.steps import Mask
from grader.graph.values import Values, Variant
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
    complaint = "Poisson's ratio nu must lie between -1 and 0.5. Change the value."
    graph.require(partial(_has_sound_ratio, model), complaint)
    if model.is_ring:
        graph.require(lambda v: v["x"][..., 0] >= 0, _negative_radius)
    for number, element in enumerate(model.elements, 1):
        require_positive(graph, f"element {number}", element, "t rho")
    require_cells(mesh)
    complaint = "at: the point is outside the element. Keep both within -1 and 1."
    graph.require(lambda v: np.abs(v["at"]) <= 1, complaint)
    if model.point:
        inside.require_inside(graph, model.point, model.point.nodes(model.elements))
    require_structure(mesh, model)
    if model.solve == "static":
        expect_small_motion(mesh)
    if model.has_stresses:
        for cell in cells(model):
            expect_elastic(graph, cell.name("stress"))


def _has_sound_ratio(model: Solid, values: Values) -> Mask:
    # Only in plane stress does an incompressible material have a finite D.
    is_low_enough = values["nu"] <= 0.5 if model.plane == "stress" else values["nu"] < 0.5
    return (values["nu"] > -1) & is_low_enough


def _negative_radius(variant: Variant) -> str:
    return f"node {variant['x'][:, 0].argmin() + 1} has a negative radius. Make r zero or more."
