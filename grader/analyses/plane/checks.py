"""What a mesh of triangles needs."""

import numpy as np

from grader.analyses.plane.model import Triangles
from grader.analyses.plane.steps import TriangleSteps, triangles
from grader.fem.system import Array
from grader.methods.checks import expect_elastic, expect_small_motion, require_positive, require_structure
from grader.methods.mesh.steps import Mesh
from grader.steps.graph import Graph, Values


def add(mesh: Mesh, model: Triangles) -> None:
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
    for each in triangles(model):
        _check_triangle(graph, each)
    require_structure(mesh, model)
    if model.solve == "static":
        expect_small_motion(mesh)
    for each in triangles(model) if model.solve in ("static", "stress") else ():
        expect_elastic(graph, each.name("stress"))


def _check_triangle(graph: Graph, each: TriangleSteps) -> None:
    element, place = each.model.elements[each.index], f"element {each.index + 1}"

    def plumpness(v: Values) -> Array:
        return np.abs(v[each.name("signed area")]) / (np.ptp(each.corners(v["x"]), axis=1) ** 2).sum(axis=1)

    require_positive(graph, place, element, "t rho")
    graph.require(
        lambda v: plumpness(v) > 1e-9,
        f"{place} is a flat triangle: nodes {element.nodes} lie on one line, so its area is zero. Move one.",
    )
    graph.expect(lambda v: plumpness(v) > 0.02, f"{place} is a sliver")
