"""Mistakes that beams and frames share: in the loads along their elements, and in their supports."""

from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Odds, multiple
from grader.graph.values import Values
from grader.methods.mesh.steps import THETA, Mesh
from grader.methods.statics.mistakes import suspect_supports

_MOST_SUPPORTS = 4  # that are each tried as another kind


def add_load_mistakes(mesh: Mesh, loads: Mapping[int, str]) -> None:
    """Add the mistakes in the elements' load vectors, which `loads` names in each element's own axes."""
    is_moment = np.array([freedom == THETA for freedom in mesh.at_node] * 2)
    first, second = np.eye(len(is_moment))[is_moment]
    pointed = [step for index, step in loads.items() if getattr(mesh.elements[index], "P", None)]
    spread = [step for step in loads.values() if step not in pointed]

    def suspect(name: str, lesson: str, factors: Array, steps: Iterable[str] = loads.values()) -> None:
        mesh.graph.suspect(Odds.CLASSIC, name, lesson, {step: multiple(factors, step) for step in steps})

    lesson = "The nodal moments were taken as wL²/8, a simple span's greatest moment. They are wL²/12."
    suspect("factor", lesson, np.where(is_moment, 1.5, 1), spread)
    lesson = "The nodal moments were taken as wL²/2, a cantilever's greatest moment. They are wL²/12."
    suspect("factor", lesson, np.where(is_moment, 6.0, 1), spread)
    lesson = "The nodal moments were taken as PL/4, a simple span's greatest moment. They are PL/8."
    suspect("factor", lesson, np.where(is_moment, 2.0, 1), pointed)
    lesson = "Each node was given the whole force on the element. The two nodes share it."
    suspect("load-shares", lesson, np.where(is_moment, 1.0, 2))
    for end in (first, second):
        suspect(
            "nodal-moment-sign",
            "Both nodal moments were given one sign. They turn opposite ways.",
            1 - 2 * end,
        )
    lesson = "The fixed-end reactions were taken for the nodal loads, which are equal and opposite to them."
    suspect("sign", lesson, -np.ones(len(is_moment)))


def add_end_force_mistakes(mesh: Mesh, loads: Mapping[int, str]) -> None:
    """Suspect that the load vectors, which `loads` names, were not taken from the forces on the ends."""

    def with_load(index: int, values: Values) -> Array:
        return values[f"end_forces{index + 1}"] + values[loads[index]]

    lesson = "The element's own load vector was not subtracted. The forces on its ends are ku − f."
    edits = {f"end_forces{index + 1}": partial(with_load, index) for index in loads}
    mesh.graph.suspect(Odds.CLASSIC, "reaction-without-load", lesson, edits)


def add_other_kinds_of_support(mesh: Mesh) -> None:
    """Suspect that one clamp was taken as a pin, or one pin as a clamp."""
    nodes = sorted({mesh.node(index) for index in mesh.held})
    if not 1 < len(nodes) <= _MOST_SUPPORTS:
        return
    for node in nodes:
        rotation = mesh.index(node, mesh.at_node.index(THETA))
        if rotation in mesh.held:
            lesson = f"Node {node} was left free to turn, but its support holds its rotation."
        else:
            lesson = f"Node {node} was taken as clamped, but its support leaves it free to turn."
        suspect_supports(mesh, lesson, set(mesh.held) ^ {rotation})
