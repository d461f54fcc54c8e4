"""Mistakes in a beam."""

from grader.analyses.beam.model import Beam
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import add_reaction_mistake, add_wrong_supports
from grader.methods.vibration.mistakes import (
    add_density_mistake,
    add_frequency_mistakes,
    add_other_mass_matrix,
)
from grader.steps.graph import multiple


def add(mesh: Mesh, model: Beam) -> None:
    graph = mesh.graph
    if any(element.w for element in model.elements):
        graph.mistake(
            "no-nodal-moments",
            "A distributed load gives moments at the nodes as well as forces: wL²/12 for a uniform one.",
            **{"end moments": multiple(0, "end moments")},
        )
        graph.mistake(
            "nodal-moment-sign",
            "The equivalent nodal moments have the wrong signs. "
            "A downward load turns the left end clockwise.",
            **{"end moments": multiple(-1, "end moments")},
        )
    if model.mass_matrix:
        add_other_mass_matrix(graph, model)
        add_density_mistake(graph)
    add_frequency_mistakes(mesh, model, _other_supports(mesh))
    if model.solve == "static":
        add_reaction_mistake(mesh)
        add_wrong_supports(mesh, _other_supports(mesh))


def _other_supports(mesh: Mesh) -> list[list[int]]:
    """Every support clamped, every support pinned, and a cantilever."""
    props = sorted({mesh.index(mesh.node(freedom)) for freedom in mesh.held})
    others = [sorted(props + [freedom + 1 for freedom in props]), props, [0, 1]]
    return [held for index, held in enumerate(others) if len(held) > 1 and held not in others[:index]]
