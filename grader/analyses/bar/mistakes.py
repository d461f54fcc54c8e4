"""Mistakes in bars and springs in line."""

from grader.analyses.bar.model import Bar
from grader.methods.members.mistakes import add_member_mistakes
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import add_wrong_supports


def add(mesh: Mesh, model: Bar) -> None:
    one_end, both_ends = [0], [0, mesh.size - 1]
    add_member_mistakes(mesh, model, [one_end, both_ends, []])
    if model.solve == "static":
        add_wrong_supports(mesh, [one_end, both_ends])
