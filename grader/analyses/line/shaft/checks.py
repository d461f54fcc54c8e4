"""What a shaft needs."""

from grader.analyses.line.shaft.model import Shaft
from grader.methods.checks import expect_elastic, require_forward, require_positive, require_stable
from grader.methods.mesh.steps import Mesh


def add(mesh: Mesh, model: Shaft) -> None:
    graph = mesh.graph
    require_forward(mesh, model.nodes, range(len(model.elements)))
    for place, element in enumerate(model.elements, 1):
        require_positive(graph, f"element {place}", element, "G d J")
    graph.require(
        lambda v: (v["polar"] > 0) & (v["bore"] >= 0), "a bore must be smaller than its diameter. Change it."
    )
    if "stress" in graph.steps:
        expect_elastic(graph, "stress")
    require_stable(mesh, mesh.free, lambda _: "the model is a mechanism: it has no supports, so add them.")
