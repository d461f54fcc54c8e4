"""What a field over a plane needs."""

from grader.analyses.continuum import inside
from grader.analyses.continuum.field.model import Conduction, Field, Torsion
from grader.methods.checks import expect_elastic, require_cells, require_positive, require_stable
from grader.methods.mesh.steps import Mesh
from grader.methods.temperatures import check_temperatures


def add(mesh: Mesh, model: Field) -> None:
    graph = mesh.graph
    if isinstance(model, Conduction):
        check_temperatures(graph)
    for number, element in enumerate(model.elements, 1):
        require_positive(graph, f"element {number}", element, "k t")
        require_positive(graph, f"element {number}", element, "h", zero_allowed=True)
    for edge in model.edges:
        require_positive(graph, f"the edge {edge.nodes}", edge, "h", zero_allowed=True)
    require_cells(mesh)
    if model.point:
        inside.require_inside(graph, model.point, model.point.nodes(model.elements))
    cure = "Add the outline." if isinstance(model, Torsion) else "Add a known value."
    require_stable(
        mesh, mesh.free, lambda loose: f"nothing sets the level at node {mesh.node(loose)}. {cure}"
    )
    if isinstance(model, Torsion) and model.torque:
        require_positive(graph, "the material", model, "G")
        expect_elastic(graph, "stress")
