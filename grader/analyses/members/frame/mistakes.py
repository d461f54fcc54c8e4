"""Mistakes in a plane frame."""

from functools import partial

import numpy as np

from grader.analyses.members.frame.model import Frame
from grader.analyses.members.frame.steps import unhinged
from grader.graph.steps import Odds, multiple
from grader.methods.mesh.mistakes import add_mesh_mistakes
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import add_statics_mistakes


def add(mesh: Mesh, model: Frame) -> None:
    graph = mesh.graph
    lesson = "The elements were not turned from their own axes into x and y."
    graph.suspect(Odds.CLASSIC, "left-out", lesson, {"direction": lambda v: 0 * v["direction"] + [1, 0]})
    lesson = "The transformation was transposed. Its first row is c, s."
    graph.suspect(Odds.CLASSIC, "angle-sign", lesson, {"direction": lambda v: v["direction"] * [1, -1]})
    loads = [f"local_load{index + 1}" for index in mesh.element_steps["F"]]
    for factor, name, did in (
        (0, "no-nodal-moments", "were left out"),
        (-1, "nodal-moment-sign", "have the wrong signs"),
    ):
        edits = {each: multiple(np.array([1, 1, factor] * 2), each) for each in loads}
        graph.suspect(Odds.CLASSIC, name, f"The nodal moments of the load on an element {did}.", edits)
    hinged = {f"local{at + 1}": partial(unhinged, at) for at, each in enumerate(model.elements) if each.hinge}
    graph.suspect(
        Odds.CLASSIC, "left-out", "The hinge was left out. Its element passes no moment there.", hinged
    )
    add_statics_mistakes(mesh)
    add_mesh_mistakes(mesh)
