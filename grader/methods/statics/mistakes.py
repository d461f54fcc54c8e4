"""Mistakes in supports and reactions."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from grader.fem import system
from grader.fem.system import Array
from grader.methods.mesh.steps import Mesh
from grader.steps.graph import Values

WRONG_SUPPORTS = "This is the answer for other supports. Strike out just the freedoms that the supports hold."
THERMAL_STRAIN_KEPT = (
    "Free thermal expansion causes no stress. Take the thermal strain from the total strain first."
)


def add_reaction_mistake(mesh: Mesh) -> None:
    if "reactions" in mesh.graph.steps:
        mesh.graph.mistake(
            "reaction-without-load",
            "A reaction is Ku − F: the load that stands on the support itself was not subtracted.",
            reactions=lambda v: v["reactions"] + v["F"][:, mesh.held],
        )


def add_wrong_supports(mesh: Mesh, others: Sequence[Sequence[int]]) -> None:
    """Each of the `others` is a set of freedoms that a student might hold instead."""
    for held in others:
        if held != mesh.held and len(held) < mesh.size:
            mesh.graph.mistake("wrong-supports", WRONG_SUPPORTS, u=partial(_displacements, held))


def _displacements(held: Sequence[int], v: Values) -> Array:
    return system.solve_static(v["K"], v["F"], held, np.zeros((v.count, len(held))))
