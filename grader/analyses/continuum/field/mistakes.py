"""Mistakes in a field over a plane."""

from grader.analyses.continuum.field.model import Conduction, Field, Torsion
from grader.graph.steps import Graph, Odds, multiple
from grader.methods.mesh.mistakes import add_mesh_mistakes
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import add_solving_mistakes
from grader.methods.temperatures import add_temperature_mistakes


def add(mesh: Mesh, model: Field) -> None:
    graph = mesh.graph
    triangles = [number for number, element in enumerate(model.elements, 1) if element.is_triangle]
    lesson = "The determinant of the coordinates was taken for the area. The area is half of it."
    _scaling(graph, "double-area", lesson, 2, *(f"area{number}" for number in triangles))
    lesson = "B was divided by the area A. It must be divided by 2A."
    _scaling(graph, "double-area", lesson, 2, *(f"B{number}" for number in triangles))
    if any(edge.data.flux for edge in model.edges):
        lesson = "The flux on an edge has the wrong sign. What enters is positive."
        _scaling(graph, "sign", lesson, -1, "edge flux")
    if isinstance(model, Conduction):
        _add_conduction_mistakes(graph, model)
    if isinstance(model, Torsion):
        _add_torsion_mistakes(graph, model)
    else:
        _scaling(graph, "sign", "The flux has the wrong sign. It runs down the gradient.", -1, "flux")
    add_mesh_mistakes(mesh)
    add_solving_mistakes(mesh, model.unknown)
    # A student cannot misuse a value that the problem does not give.
    for name in ("k", "t", "h"):
        if not any(getattr(element.data, name) for element in model.elements):
            del graph.inputs[name]


def _scaling(graph: Graph, name: str, lesson: str, factor: float, *steps: str) -> None:
    """Add a classic mistake that multiplies these steps by a factor."""
    graph.suspect(Odds.CLASSIC, name, lesson, {step: multiple(factor, step) for step in steps})


def _add_conduction_mistakes(graph: Graph, model: Conduction) -> None:
    if any(edge.h for edge in model.edges):
        lesson = "Convection from the edges was left out. Each adds htℓ/6 [2 1; 1 2] to the matrix."
        _scaling(graph, "no-side-convection", lesson, 0, "edge h")
    if any(element.h for element in model.elements):
        _scaling(graph, "factor", "Convection was taken from one face. The plate has two.", 0.5, "h")
    if any(element.generation for element in model.elements):
        lesson = "The heat generated inside was left out. Each element's nodes share it."
        _scaling(graph, "no-heat-generation", lesson, 0, "generation")
    add_temperature_mistakes(graph, ("T_inf", "edge T_inf"))


def _add_torsion_mistakes(graph: Graph, model: Torsion) -> None:
    _scaling(graph, "factor", "The 2 was left out of J, which is twice the integral of ψ.", 0.5, "J")
    if model.copies > 1:
        lesson = f"This counts only the mesh. The whole section has {model.copies} of them."
        _scaling(graph, "factor", lesson, 1 / model.copies, "copies")
