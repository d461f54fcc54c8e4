"""Mistakes in a truss."""

from functools import partial

import numpy as np

from grader.analyses.members.truss.model import Truss
from grader.fem.system import Array
from grader.graph.steps import Odds
from grader.graph.values import Values
from grader.methods.members.mistakes import add_member_mistakes
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import add_rollers_as_pins

_MOST_TRIED_ALONE = 8  # elements in which sine and cosine may be swapped while the others are right


def add(mesh: Mesh, model: Truss) -> None:
    graph = mesh.graph
    graph.mistake(
        "sine-for-cosine",
        "Sine and cosine were swapped. With θ measured from the x axis, c = cos θ goes with u.",
        direction=lambda v: v["direction"][..., ::-1],
    )
    graph.mistake(
        "angle-sign",
        "The product cs has the wrong sign. Measure θ anticlockwise from the x axis, past 90° if need be.",
        direction=_mirrored,
    )
    if 0 < len(model.bars) < len(model.elements):
        is_bar = np.isin(range(len(model.elements)), model.bars)
        graph.mistake(
            "no-spring",
            "The spring was left out. It is an element like any other.",
            axial=lambda v: v["axial"] * is_bar,
        )
    for index in range(min(len(model.elements), _MOST_TRIED_ALONE)):
        lesson = f"Element {index + 1} was turned through a right angle. Check which way it runs."
        graph.suspect(Odds.POSSIBLE, "sine-for-cosine", lesson, {"direction": partial(_swapped, index)})
    lesson = "The mass was put along each bar only. A bar has the same inertia across its length."
    along = {name: partial(_along_the_bar, index, name) for index, name in mesh.element_steps["M"].items()}
    graph.suspect(Odds.CLASSIC, "left-out", lesson, along)
    add_member_mistakes(mesh, model)
    add_rollers_as_pins(mesh)


def _mirrored(values: Values) -> Array:
    """Reverse the cosine of each element that slopes."""
    is_sloping = values["direction"].all(axis=2, keepdims=True)
    return values["direction"] * np.where(is_sloping, [-1, 1], 1)


def _along_the_bar(index: int, name: str, values: Values) -> Array:
    """Turn a bar's mass matrix as its stiffness matrix is turned."""
    direction = np.tile(values["direction"][:, index], 2)
    by_node = values[name][:, ::2, ::2].repeat(2, axis=1).repeat(2, axis=2)
    return by_node * direction[:, :, None] * direction[:, None]


def _swapped(index: int, values: Values) -> Array:
    direction = values["direction"].copy()
    direction[:, index] = direction[:, index, ::-1]
    return direction
