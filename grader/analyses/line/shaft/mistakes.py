"""Mistakes in a shaft."""

from grader.graph.steps import Odds, multiple
from grader.methods.mesh.mistakes import add_mesh_mistakes
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import add_statics_mistakes


def add(mesh: Mesh) -> None:
    lesson = "The second moment πd⁴/64 was used. Torsion takes the polar one, πd⁴/32."
    mesh.graph.suspect(Odds.CLASSIC, "factor", lesson, {"polar": multiple(0.5, "polar")})
    add_statics_mistakes(mesh)
    add_mesh_mistakes(mesh)
