"""Mistakes in a plane frame."""

from functools import partial

import numpy as np

from grader.analyses.members.frame.model import Frame
from grader.analyses.members.frame.steps import AXIAL, BENDING, FREEDOMS, unhinged_stiffness
from grader.graph.steps import Edits, Odds, multiple
from grader.methods.bending_mistakes import (
    add_end_force_mistakes,
    add_load_mistakes,
    add_other_kinds_of_support,
)
from grader.methods.mesh.mistakes import add_mesh_mistakes
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import add_statics_mistakes
from grader.methods.vibration.mistakes import add_density_mistake, add_frequency_mistakes, add_mass_mistakes


def add(mesh: Mesh, model: Frame) -> None:
    graph = mesh.graph
    lesson = "The elements were not turned from their own axes into x and y."
    graph.suspect(Odds.CLASSIC, "left-out", lesson, {"direction": lambda v: 0 * v["direction"] + [1, 0]})
    lesson = "The transformation was transposed. Its first row is c, s."
    graph.suspect(Odds.CLASSIC, "angle-sign", lesson, {"direction": lambda v: v["direction"] * [1, -1]})
    lesson = "The nodal moments of the load on an element were left out."
    graph.suspect(Odds.CLASSIC, "no-nodal-moments", lesson, _nodal_moments_times(0, mesh))
    lesson = "The nodal moments of the load on an element have the wrong signs."
    graph.suspect(Odds.CLASSIC, "nodal-moment-sign", lesson, _nodal_moments_times(-1, mesh))
    lesson = "The hinge was left out. Its element passes no moment there."
    hinged = [index for index, element in enumerate(model.elements) if element.hinge]
    rigid = {f"local{index + 1}": partial(unhinged_stiffness, index) for index in hinged}
    graph.suspect(Odds.CLASSIC, "left-out", lesson, rigid)
    _add_stiffness_mistakes(mesh)
    loads = {index: f"local_load{index + 1}" for index in mesh.element_steps["F"]}
    add_load_mistakes(mesh, loads)
    if model.solve == "static":
        add_end_force_mistakes(mesh, loads)
        if not mesh.sliding:
            add_other_kinds_of_support(mesh)
    if model.mass_matrix:
        add_density_mistake(graph)
        add_mass_mistakes(mesh, model)
        _add_frame_mass_mistakes(mesh)
    add_frequency_mistakes(mesh, model)
    add_statics_mistakes(mesh)
    add_mesh_mistakes(mesh)


def _add_frame_mass_mistakes(mesh: Mesh) -> None:
    own = {name: f"local_mass{index + 1}" for index, name in mesh.element_steps["M"].items()}
    lesson = "The mass matrices were not turned from the elements' own axes into x and y."
    unturned = {name: multiple(1, local) for name, local in own.items()}
    mesh.graph.suspect(Odds.CLASSIC, "left-out", lesson, unturned)
    across = np.ones((FREEDOMS, FREEDOMS))
    across[np.ix_(AXIAL, AXIAL)] = 0
    lesson = "The mass was left out along the member. It has inertia in that direction too."
    mesh.graph.suspect(
        Odds.CLASSIC, "left-out", lesson, {name: multiple(across, name) for name in own.values()}
    )


def _add_stiffness_mistakes(mesh: Mesh) -> None:
    def suspect(name: str, lesson: str, freedoms: list[int], factors: list[list[float]]) -> None:
        pattern = np.ones((FREEDOMS, FREEDOMS))
        pattern[np.ix_(freedoms, freedoms)] = factors
        steps = [f"local{index + 1}" for index in range(len(mesh.elements))]
        mesh.graph.suspect(Odds.CLASSIC, name, lesson, {step: multiple(pattern, step) for step in steps})

    lesson = "The axial stiffness EA/L was left out. A frame element stretches as well as bends."
    suspect("left-out", lesson, AXIAL, [[0, 0], [0, 0]])
    lesson = "4EI/L and 2EI/L have changed places. 4EI/L is on the diagonal."
    suspect("factor", lesson, BENDING[1::2], [[0.5, 2], [2, 0.5]])


def _nodal_moments_times(factor: float, mesh: Mesh) -> Edits:
    loads = [f"local_load{index + 1}" for index in mesh.element_steps["F"]]
    return {name: multiple(np.array([1, 1, factor] * 2), name) for name in loads}
