"""What a plane frame needs."""

from grader.analyses.members.frame.model import Frame
from grader.methods.checks import (
    expect_small_motion,
    require_loads_inside,
    require_positive,
    require_structure,
)
from grader.methods.mesh.steps import Mesh


def add(mesh: Mesh, model: Frame) -> None:
    graph = mesh.graph
    for number, element in enumerate(model.elements, 1):
        require_positive(graph, f"element {number}", element, "E I A EI EA")
        require_positive(graph, f"element {number}", element, "rho", zero_allowed=not element.has_mass)
    graph.require(lambda v: v["L"] > 0, "an element has zero length. Move its nodes apart.")
    require_loads_inside(mesh)
    require_structure(mesh, model)
    if model.solve == "static":
        expect_small_motion(mesh)
