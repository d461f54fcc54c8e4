"""Mistakes in bars and springs."""

from collections.abc import Sequence

from grader.methods.members.model import Axial
from grader.methods.mesh.mistakes import add_mesh_mistakes
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import THERMAL_STRAIN_KEPT, add_statics_mistakes
from grader.methods.vibration.mistakes import (
    add_density_mistake,
    add_frequency_mistakes,
    add_other_mass_matrix,
    gravity,
)
from grader.steps.graph import multiple


def add_member_mistakes(mesh: Mesh, model: Axial, other_supports: Sequence[Sequence[int]] = ()) -> None:
    graph, bars = mesh.graph, model.bars
    if any(element.tapers for element in model.elements):
        lesson = "The area at a node was used. A tapered element takes the mean of the areas at its two ends."
        graph.mistake("node-area", lesson, areas=lambda v: v["end_areas"][:, bars, 0])
        graph.mistake("node-area", lesson, areas=lambda v: v["end_areas"][:, bars, 1])
    if model.gravity:
        lesson = "The bar's own weight was left out. Each element carries ρgAL, shared among its nodes."
        graph.mistake("no-self-weight", lesson, g=multiple(0, "g"))
        lesson = "Mass was used as a force. Weight is mass times g."
        graph.mistake("mass-for-weight", lesson, g=multiple(1 / gravity(graph.units), "g"))
    if bars and (model.gravity or model.mass_matrix):
        add_density_mistake(graph)
    if bars and model.mass_matrix:
        add_other_mass_matrix(graph, model)
    add_frequency_mistakes(mesh, model, other_supports)
    add_statics_mistakes(mesh)
    add_mesh_mistakes(mesh)
    if model.solve == "static" and any(element.dT for element in model.elements):
        owners = [model.stations[place][0] for place in model.bar_stations]
        graph.mistake(
            "thermal-strain-kept", THERMAL_STRAIN_KEPT, stress=lambda v: v["E"][:, owners] * v["strain"]
        )
