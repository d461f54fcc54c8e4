"""Mistakes in a field over a plane."""

from functools import partial

import numpy as np

from grader.analyses.continuum import edges, inside
from grader.analyses.continuum.field.model import Conduction, Field, Torsion
from grader.fem.system import Array
from grader.graph.steps import Graph, Odds, multiple
from grader.graph.values import Values
from grader.methods.mesh.mistakes import add_mesh_mistakes
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import add_solving_mistakes
from grader.methods.temperatures import add_convection_mistakes, add_temperature_mistakes

_MOST_EDGES = 8  # of which each may be left out alone


def add(mesh: Mesh, model: Field) -> None:
    graph = mesh.graph
    triangles = [number for number, element in enumerate(model.elements, 1) if element.is_triangle]
    lesson = "The determinant of the coordinates was taken for the area. The area is half of it."
    _scaling(graph, "double-area", lesson, 2, *(f"area{number}" for number in triangles))
    lesson = "B was divided by the area A. It must be divided by 2A."
    _scaling(graph, "double-area", lesson, 2, *(f"B{number}" for number in triangles))
    _add_triangle_mistakes(mesh, model)
    _add_edge_mistakes(mesh, model)
    if any(edge.data.flux for edge in model.edges):
        lesson = "The flux on an edge has the wrong sign. What enters is positive."
        _scaling(graph, "sign", lesson, -1, "edge flux")
    if isinstance(model, Conduction):
        _add_conduction_mistakes(mesh, model)
    elif any(edge.data.h for edge in model.edges):
        _add_robin_mistakes(graph, model)
    if any(edges.varies(edge.data.flux) for edge in model.edges):
        edges.add_mistakes(graph, {"edge flux": 2})
    if model.point:
        inside.add_mistakes(graph, model.point.nodes(model.elements))
    if isinstance(model, Torsion):
        _add_torsion_mistakes(graph, model)
    else:
        _scaling(graph, "sign", "The flux has the wrong sign. It runs down the gradient.", -1, "flux")
    add_mesh_mistakes(mesh, "conductance matrix" if isinstance(model, Conduction) else "matrix")
    add_solving_mistakes(mesh, model.unknown)
    # A student cannot misuse a value that the problem does not give.
    for name in ("k", "t", "h"):
        if not any(getattr(element.data, name) for element in model.elements):
            del graph.inputs[name]


def _scaling(graph: Graph, name: str, lesson: str, factor: float, *steps: str) -> None:
    """Add a classic mistake that multiplies these steps by a factor."""
    graph.suspect(Odds.CLASSIC, name, lesson, {step: multiple(factor, step) for step in steps})


def _add_triangle_mistakes(mesh: Mesh, model: Field) -> None:
    graph = mesh.graph
    is_triangle = np.array([element.is_triangle for element in model.elements])
    if not is_triangle.any():
        return

    def in_matrices(lesson: str, factor: float) -> None:
        edits = {name: partial(_conduction_times, factor, name) for name in matrices}
        graph.suspect(Odds.CLASSIC, "double-area", lesson, edits)

    matrices = [name for index, name in mesh.element_steps["K"].items() if is_triangle[index]]
    in_matrices("The products of b and c were divided by 2A. They must be divided by 4A.", 2)
    in_matrices("The determinant of the coordinates was put for A in 1/(4A). The area is half of it.", 0.5)
    loads = [name for index, name in mesh.element_steps["F"].items() if is_triangle[index]]
    lesson = "Each node was given half of a triangle's load. Each of the three takes a third."
    _scaling(graph, "load-shares", lesson, 1.5, *loads)


def _conduction_times(factor: float, name: str, values: Values) -> Array:
    """Return an element's matrix with its conduction multiplied, and its convection as it was."""
    return values.graph.steps[name].compute(values.pinned({"k": factor * values["k"]}))


def _add_edge_mistakes(mesh: Mesh, model: Field) -> None:
    graph = mesh.graph
    matrices = [name for name in mesh.pieces["K"] if name not in mesh.element_steps["K"].values()]
    loads = [name for name in mesh.pieces["F"] if name not in mesh.element_steps["F"].values()]
    lesson = "Each node was given the whole of an edge's load. The two nodes share it."
    _scaling(graph, "load-shares", lesson, 2, *loads)
    matrix = f"{'ht' if isinstance(model, Conduction) else 'h'}ℓ/6 [2 1; 1 2]"
    lesson = f"Convection from an edge was lumped at its nodes. Its matrix is {matrix}."
    graph.suspect(
        Odds.CLASSIC, "other-method", lesson, {name: multiple(1.5 * np.eye(2), name) for name in matrices}
    )
    lesson = f"The matrix of convection from an edge has minus signs. It is {matrix}."
    graph.suspect(
        Odds.CLASSIC, "sign", lesson, {name: multiple(2 * np.eye(2) - 1, name) for name in matrices}
    )
    if not 1 < len(matrices) <= _MOST_EDGES:
        return
    for place, edge in enumerate(model.edges):
        if edge.data.h:
            first, second = edge.nodes
            lesson = (
                f"Convection from the edge between nodes {first} and {second} was left out. "
                "Every edge that meets the fluid adds to both the matrix and the load."
            )
            others = np.arange(len(model.edges)) != place
            graph.suspect(Odds.CLASSIC, "left-out", lesson, {"edge h": multiple(1.0 * others, "edge h")})


def _add_robin_mistakes(graph: Graph, model: Field) -> None:
    lesson = "The convective edges were left out. Each adds hℓ/6 [2 1; 1 2] to the matrix."
    _scaling(graph, "no-side-convection", lesson, 0, "edge h")
    lesson = "Convection was subtracted from the matrix. It adds to the matrix, as it does to the load."
    _scaling(graph, "sign", lesson, -1, "edge h", "edge air")
    if any(edge.data.T_inf for edge in model.edges):
        lesson = "Convection was put into the matrix but not into the load, which needs the ambient value."
        _scaling(graph, "no-convection-load", lesson, 0, "edge air")
        lesson = "The load from convection has the wrong sign. Each node of the edge gains hℓu∞/2."
        _scaling(graph, "sign", lesson, -1, "edge air")


def _add_conduction_mistakes(mesh: Mesh, model: Conduction) -> None:
    graph = mesh.graph
    if any(edge.h for edge in model.edges):
        fluids = {
            node - 1: partial(Values.of, expression=edge.T_inf)
            for edge in model.edges
            if edge.h
            for node in edge.nodes
        }
        add_convection_mistakes(mesh, "edge", fluids)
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
    lesson = "The source was taken as 1. The equation is −∇²ψ = 2, so each node of a triangle takes 2A/3."
    _scaling(graph, "factor", lesson, 0.5, "generation")
    if "stress" in graph.steps:
        lesson = "The stresses were taken along the gradient. τxz goes with ∂ψ/∂y, and τyz with −∂ψ/∂x."
        along = {"stress": lambda v: v["stress"][..., ::-1] * [-1, 1]}
        graph.suspect(Odds.CLASSIC, "swapped-coordinates", lesson, along)
    if model.copies > 1:
        lesson = f"This counts only the mesh. The whole section has {model.copies} of them."
        _scaling(graph, "factor", lesson, 1 / model.copies, "copies")
