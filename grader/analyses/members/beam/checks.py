"""What a beam needs."""

from grader.analyses.members.beam.model import Beam
from grader.methods.checks import (
    expect_small_motion,
    require_forward,
    require_loads_inside,
    require_positive,
    require_structure,
)
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.varying import require_sound_profiles


def add(kernel: Kernel, model: Beam) -> None:
    mesh = kernel.mesh
    graph = mesh.graph
    require_forward(mesh, model.nodes, range(len(model.elements)))
    for place, element in enumerate(model.elements, 1):
        require_positive(graph, f"element {place}", element, "E I EI A c")
        require_positive(graph, f"element {place}", element, "rho", zero_allowed=not element.has_mass)
    for spring in model.springs:
        require_positive(graph, f"the spring at node {spring.node}", spring, "k k_theta", zero_allowed=True)
    require_sound_profiles(kernel, positive=("E", "I", "EI", "A", "c"), not_negative=("rho",))
    require_loads_inside(mesh)
    require_structure(mesh, model)
    if model.solve == "static":
        expect_small_motion(mesh)
