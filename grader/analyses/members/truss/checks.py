"""What a truss needs."""

from grader.analyses.members.truss.model import Truss
from grader.methods.members.checks import check_members
from grader.methods.mesh.steps import Mesh


def add(mesh: Mesh, model: Truss) -> None:
    mesh.graph.require(
        lambda v: v["distance"] > 0,
        lambda variant: f"element {variant['distance'].argmin() + 1} has zero length. Move its nodes apart.",
    )
    check_members(mesh, model)
