"""Mistakes in a mesh of triangles."""

from functools import partial

import numpy as np

from grader.analyses.plane.model import Triangles
from grader.analyses.plane.steps import triangles
from grader.fem.system import Array
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import THERMAL_STRAIN_KEPT, add_reaction_mistake
from grader.methods.vibration.mistakes import (
    add_density_mistake,
    add_frequency_mistakes,
    add_other_mass_matrix,
)
from grader.steps.dimensions import LENGTH
from grader.steps.graph import Graph, Values, multiple


def add(mesh: Mesh, model: Triangles) -> None:
    graph = mesh.graph
    if model.mass_matrix:
        add_other_mass_matrix(graph, model)
    add_frequency_mistakes(mesh, model)
    add_reaction_mistake(mesh)
    has_stresses = model.solve in ("static", "stress")
    for each in triangles(model) if has_stresses else ():
        _add_angle_mistakes(graph, each.name("principal_angle"))
    _add_geometry_mistakes(graph, model)
    if has_stresses and any(element.dT for element in model.elements):
        _scaling(graph, "thermal-strain-kept", THERMAL_STRAIN_KEPT, 0, "free expansion")
    if model.gravity:
        lesson = "The body's own weight was left out. Each triangle gives a third to each node."
        _scaling(graph, "no-self-weight", lesson, 0, "g")
    if model.mass_matrix or model.gravity:
        add_density_mistake(graph)


def _scaling(graph: Graph, name: str, lesson: str, factor: float, step: str) -> None:
    graph.mistake(name, lesson, **{step: multiple(factor, step)})


def _add_angle_mistakes(graph: Graph, angle: str) -> None:
    _scaling(graph, "double-angle", "The arctangent gives twice the principal angle. Halve it.", 2, angle)
    graph.mistake(
        "other-principal-axis",
        "This is the direction of the smaller principal stress, a right angle away.",
        **{angle: lambda v: v[angle] + np.pi / 2},
    )


def _add_geometry_mistakes(graph: Graph, model: Triangles) -> None:
    lesson = "The determinant of the coordinates is twice the area. Halve it."
    doubled = {each.name("area"): multiple(2, each.name("area")) for each in triangles(model)}
    graph.mistake("double-area", lesson, **doubled)
    graph.mistake("double-area", lesson, **doubled, **{"area in B": multiple(0.5, "area in B")})
    _scaling(graph, "double-area", "B is divided by twice the area, 2A, and not by A.", 0.5, "area in B")
    if model.is_ring:
        lesson = "The hoop strain u/r was left out. It is the second row of B."
        _scaling(graph, "no-hoop-strain", lesson, 0, "hoop")
        lesson = "The ring goes all the way round, so its volume is 2π times radius times area."
        _scaling(graph, "no-two-pi", lesson, 1 / (2 * np.pi), "turn")
        return
    other = "strain" if model.plane == "stress" else "stress"
    lesson = f"This is the result for plane {other}, but the question is in plane {model.plane}."
    graph.mistake("other-plane-state", lesson, **{"plane stress": lambda v: 1 - v["plane stress"]})
    if model.solve != "stress":
        lesson = "The thickness was left out. The volume of the element is tA."
        own = graph.units.size(LENGTH)
        for size in [own] if graph.units.is_declared else [1e-3, 1.0]:
            graph.mistake("no-thickness", lesson, t=partial(_thickness, size))


def _thickness(size: float, v: Values) -> Array:
    return np.full_like(v["t"], size)
