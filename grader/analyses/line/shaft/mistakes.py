"""Mistakes in a shaft."""

import numpy as np

from grader.analyses.line.shaft.model import Shaft
from grader.analyses.line.shaft.varying import torsion_constant
from grader.graph.steps import Graph, Odds, multiple
from grader.methods.mesh.mistakes import add_mesh_mistakes
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import add_statics_mistakes, suspect_supports
from grader.units.dimensions import LENGTH


def add(mesh: Mesh, model: Shaft) -> None:
    graph = mesh.graph
    if any(element.d for element in model.elements):
        _add_section_mistakes(graph)
    if any(element.bore for element in model.elements):
        lesson = "The bore was left out. A hollow shaft has J = π(d⁴ − dᵢ⁴)/32."
        graph.suspect(Odds.CLASSIC, "left-out", lesson, {"bore": multiple(0, "bore")})
        lesson = "The diameters were subtracted before the fourth power was taken. J is π(d⁴ − dᵢ⁴)/32."
        solid = {"polar": lambda v: torsion_constant(v["J"], v["d"] - v["bore"], 0 * v["bore"])}
        graph.suspect(Odds.CLASSIC, "wrong-power", lesson, solid)
    if "stress" in graph.steps:
        _add_stress_mistakes(graph, mesh)
    if len(mesh.held) == 2:
        for kept, lost in (mesh.held, mesh.held[::-1]):
            lesson = f"The clamp at node {mesh.node(lost)} was left out. Both clamps share the torque."
            suspect_supports(mesh, lesson, [kept])
    add_statics_mistakes(mesh)
    add_mesh_mistakes(mesh)


def _add_section_mistakes(graph: Graph) -> None:
    for name, factor, lesson in (
        ("factor", 1 / 2, "The second moment πd⁴/64 was used. Torsion takes the polar one, πd⁴/32."),
        ("diameter-for-radius", 16, "The diameter was put into πr⁴/2. With the diameter, J is πd⁴/32."),
        ("diameter-for-radius", 1 / 16, "The radius was put into πd⁴/32. With the radius, J is πr⁴/2."),
    ):
        graph.suspect(Odds.CLASSIC, name, lesson, {"polar": multiple(factor, "polar")})
    lesson = "Each diameter was taken for a radius, in J and in the stress. The radius is half of it."
    doubled = {name: multiple(2, name) for name in ("d", "bore")}
    graph.suspect(Odds.POSSIBLE, "diameter-for-radius", lesson, doubled)
    lesson = "The area of the section was used. Torsion takes the polar second moment, πd⁴/32."
    area = {"polar": lambda v: np.pi * (v["d"] ** 2 - v["bore"] ** 2) / 4 * graph.units.size(LENGTH) ** 2}
    graph.suspect(Odds.CLASSIC, "other-value", lesson, area)


def _add_stress_mistakes(graph: Graph, mesh: Mesh) -> None:
    lesson = "The diameter was put into τ = Tr/J. The greatest stress is at the radius, d/2."
    graph.suspect(Odds.CLASSIC, "diameter-for-radius", lesson, {"stress": multiple(2, "stress")})
    if len(mesh.held) > 1:
        lesson = "The whole applied torque was put on each element. Each carries only its own share."
        whole = {"torques": lambda v: np.sign(v["torques"]) * np.abs(v["F"].sum(axis=1, keepdims=True))}
        graph.suspect(Odds.CLASSIC, "other-value", lesson, whole)
