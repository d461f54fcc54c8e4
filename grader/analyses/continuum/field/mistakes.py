"""Mistakes in a field over a plane."""

from grader.analyses.continuum.field.model import Conduction, Field, Torsion
from grader.graph.steps import Odds, multiple
from grader.methods.mesh.mistakes import add_mesh_mistakes
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import add_solving_mistakes
from grader.methods.temperatures import add_temperature_mistakes


def add(mesh: Mesh, model: Field) -> None:
    graph = mesh.graph

    def scaling(name: str, lesson: str, factor: float, *steps: str) -> None:
        graph.suspect(Odds.CLASSIC, name, lesson, {each: multiple(factor, each) for each in steps})

    triangles = [at + 1 for at, element in enumerate(model.elements) if len(element.nodes) == 3]
    lesson = "The determinant of the coordinates was taken for the area. The area is half of it."
    scaling("double-area", lesson, 2, *(f"area{each}" for each in triangles))
    scaling(
        "double-area",
        "B was divided by the area A. It must be divided by 2A.",
        2,
        *(f"B{each}" for each in triangles),
    )
    if any(getattr(edge, "flux", None) for edge in model.edges):
        scaling("sign", "The flux on an edge has the wrong sign. What enters is positive.", -1, "edge flux")
    if isinstance(model, Conduction):
        if any(edge.h for edge in model.edges):
            scaling(
                "no-side-convection",
                "Convection from the edges was left out. Each adds htℓ/6 [2 1; 1 2] to the matrix.",
                0,
                "edge h",
            )
        if any(element.h for element in model.elements):
            scaling("factor", "Convection was taken from one face. The plate has two.", 0.5, "h")
        if any(element.generation for element in model.elements):
            scaling(
                "no-heat-generation",
                "The heat generated inside was left out. Each element's nodes share it.",
                0,
                "generation",
            )
        add_temperature_mistakes(graph, ("T_inf", "edge T_inf"))
    if isinstance(model, Torsion):
        scaling("factor", "The 2 was left out of J, which is twice the integral of ψ.", 0.5, "J")
        if model.copies > 1:
            lesson = f"This counts only the mesh. The whole section has {model.copies} of them."
            scaling("factor", lesson, 1 / model.copies, "copies")
    else:
        scaling("sign", "The flux has the wrong sign. It runs down the gradient.", -1, "flux")
    add_mesh_mistakes(mesh)
    add_solving_mistakes(mesh, model.unknown)
    for name in [
        name for name in ("k", "t", "h") if not any(getattr(each, name, None) for each in model.elements)
    ]:
        del graph.inputs[name]
