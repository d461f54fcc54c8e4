"""Mistakes in the elements of a general equation."""

from grader.analyses.line.equation.steps import WeakForm
from grader.graph.steps import Odds, multiple
from grader.methods.mesh.mistakes import add_mesh_mistakes
from grader.methods.statics.mistakes import add_solving_mistakes


def add(work: WeakForm) -> None:
    mesh = work.mesh
    lesson = "The load has the wrong sign. Integrating by parts changes the sign of the first term only."
    mesh.graph.suspect(Odds.CLASSIC, "sign", lesson, {name: multiple(-1, name) for name in mesh.pieces["F"]})
    add_mesh_mistakes(mesh)
    add_solving_mistakes(mesh, work.name)
