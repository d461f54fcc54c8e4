"""What a shaft needs."""

from grader.analyses.line.shaft.model import Shaft
from grader.graph.values import Values
from grader.methods.checks import expect_elastic, require_forward, require_positive, require_stable
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.varying import require_sound_profiles


def add(kernel: Kernel, model: Shaft) -> None:
    mesh = kernel.mesh
    graph = mesh.graph
    require_forward(mesh, model.nodes, range(len(model.elements)))
    for place, element in enumerate(model.elements, 1):
        require_positive(graph, f"element {place}", element, "G GJ d J")
    require_sound_profiles(kernel, positive=("G", "GJ", "d", "J"), not_negative=("bore",))

    def has_wall(values: Values) -> object:
        least = values["polar"]
        if kernel.integrated:
            least = kernel.by_element(lambda index: kernel.along(values, index, ["polar"])).min(axis=2)
        return (least > 0) & (values["bore"] >= 0)

    if not model.gives("GJ"):
        graph.require(has_wall, "a bore must be smaller than its diameter. Change it.")
    if "stress" in graph.steps:
        expect_elastic(graph, "stress")
    require_stable(mesh, mesh.free, lambda _: "the model is a mechanism: it has no supports, so add them.")
