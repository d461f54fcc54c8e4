"""What a model of conduction needs."""

from grader.analyses.line.heat.model import Heat
from grader.methods.checks import require_forward, require_positive, require_stable
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.varying import require_sound_profiles
from grader.methods.temperatures import check_temperatures


def add(kernel: Kernel, model: Heat) -> None:
    mesh = kernel.mesh
    graph = mesh.graph
    require_forward(mesh, model.nodes, range(len(model.elements)))
    check_temperatures(graph)
    for place, element in enumerate(model.elements, 1):
        require_positive(graph, f"element {place}", element, "k A perimeter")
        require_positive(graph, f"element {place}", element, "h", zero_allowed=True)
    for boundary in model.boundaries:
        require_positive(graph, f"node {boundary.node}", boundary, "h", zero_allowed=True)
    require_sound_profiles(kernel, positive=("k", "A", "perimeter"), not_negative=("h",))
    if not model.is_solved:
        return
    require_stable(
        mesh,
        mesh.free,
        lambda index: (
            f"nothing sets the temperature level at node {mesh.node(index)}. "
            "Fix a temperature, or make h positive."
        ),
    )
