"""Mistakes in a beam."""

from functools import partial
from itertools import product

import numpy as np

from grader.analyses.members.beam.model import Beam
from grader.analyses.members.beam.steps import unhinged_stiffness
from grader.fem import beam
from grader.fem.system import Array
from grader.graph.steps import Odds, multiple
from grader.graph.values import Values
from grader.methods.bending_mistakes import (
    add_end_force_mistakes,
    add_load_mistakes,
    add_other_kinds_of_support,
)
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.mistakes import add_mesh_mistakes
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import add_statics_mistakes, add_wrong_supports
from grader.methods.vibration.mistakes import (
    add_density_mistake,
    add_frequency_mistakes,
    add_mass_mistakes,
)
from grader.units.dimensions import LENGTH


def add(kernel: Kernel, model: Beam) -> None:
    mesh = kernel.mesh
    graph = mesh.graph
    if any(element.w or element.P for element in model.elements):
        _add_nodal_moment_mistakes(mesh)
    swapped = np.ones((4, 4))
    swapped[1::2, 1::2] = [[0.5, 2], [2, 0.5]]
    lesson = "4L² and 2L² have changed places. 4L² is on the diagonal."
    graph.suspect(
        Odds.CLASSIC,
        "factor",
        lesson,
        {name: multiple(swapped, name) for name in mesh.element_steps["K"].values()},
    )
    hinged = {
        mesh.element_steps["K"][index]: partial(unhinged_stiffness, kernel, index)
        for index, element in enumerate(model.elements)
        if element.hinge
    }
    graph.suspect(
        Odds.CLASSIC, "left-out", "The hinge was left out. Its element passes no moment there.", hinged
    )
    _add_length_powers(mesh)
    add_mesh_mistakes(mesh)
    if model.mass_matrix:
        add_mass_mistakes(mesh, model)
        add_density_mistake(graph)
    add_frequency_mistakes(mesh, model, _other_supports(mesh))
    if model.solve == "static":
        add_statics_mistakes(mesh)
        add_wrong_supports(mesh, _other_supports(mesh))
        add_other_kinds_of_support(mesh)
        add_end_force_mistakes(mesh, mesh.element_steps["F"])
        lesson = (
            "These are the moments on the ends, anticlockwise. "
            "At an element's left end, the sagging moment has the opposite sign."
        )
        signs = np.tile([-1.0, 1.0], len(model.elements))
        graph.suspect(Odds.CLASSIC, "sign", lesson, {"moments": multiple(signs, "moments")})


def _other_supports(mesh: Mesh) -> list[list[int]]:
    """Return the freedoms held with every support clamped, with every one pinned, and in a cantilever."""
    props = sorted({mesh.index(mesh.node(freedom)) for freedom in mesh.held})
    others = [sorted(props + [freedom + 1 for freedom in props]), props, [0, 1]]
    return [held for index, held in enumerate(others) if len(held) > 1 and held not in others[:index]]


def _add_length_powers(mesh: Mesh) -> None:
    def with_powers(powers: Array, index: int, name: str, values: Values) -> Array:
        return values[name] * np.power.outer(values["L"][:, index] / mesh.graph.units.size(LENGTH), powers)

    steps = mesh.element_steps["F"].items()
    edits = {name: partial(with_powers, -1.0 * beam.ROTATIONS, index, name) for index, name in steps}
    mesh.graph.suspect(
        Odds.CLASSIC, "wrong-power", "The nodal moments have L for L². They are wL²/12.", edits
    )
    right = beam.length_powers(beam.STIFFNESS)
    for kind, (did, powers) in product("KM", (("L for L²", np.minimum(right, 1)), ("no L", 0 * right))):
        lesson = (
            f"The entries in the brackets have {did}. Each rotation that an entry belongs to brings one L."
        )
        steps = mesh.element_steps[kind].items()
        edits = {name: partial(with_powers, powers - right, index, name) for index, name in steps}
        mesh.graph.suspect(Odds.CLASSIC, "wrong-power", lesson, edits)


def _add_nodal_moment_mistakes(mesh: Mesh) -> None:
    graph = mesh.graph
    graph.mistake(
        "no-nodal-moments",
        "The nodal moments were left out. "
        "A distributed load gives them as well as forces: wL²/12 if uniform.",
        **{"end moments": multiple(0, "end moments")},
    )
    graph.mistake(
        "nodal-moment-sign",
        "The equivalent nodal moments have the wrong signs. A downward load turns the left end clockwise.",
        **{"end moments": multiple(-1, "end moments")},
    )
    add_load_mistakes(mesh, mesh.element_steps["F"])
