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
        direction=lambda v: v["direction"] * np.where(v["direction"].all(axis=2, keepdims=True), [-1, 1], 1),
    )
    if 0 < len(model.bars) < len(model.elements):
        is_bar = np.isin(range(len(model.elements)), model.bars)
        graph.mistake(
            "no-spring",
            "The spring was left out. It is an element like any other.",
            axial=lambda v: v["axial"] * is_bar,
        )
    for index in range(min(len(model.elements), 8)):
        lesson = f"Element {index + 1} was turned through a right angle. Check which way it runs."
        graph.suspect(Odds.POSSIBLE, "sine-for-cosine", lesson, {"direction": partial(_swapped, index)})
    lesson = "The mass was put along each bar only. A bar has the same inertia across its length."
    along = {name: partial(_along_the_bar, index, name) for index, name in mesh.element_steps["M"].items()}
    graph.suspect(Odds.CLASSIC, "left-out", lesson, along)
    add_member_mistakes(mesh, model)
    add_rollers_as_pins(mesh)


def _along_the_bar(index: int, name: str, v: Values) -> Array:
    direction = np.tile(v["direction"][:, index], 2)
    return (
        v[name][:, ::2, ::2].repeat(2, axis=1).repeat(2, axis=2) * direction[:, :, None] * direction[:, None]
    )


def _swapped(index: int, v: Values) -> Array:
    direction = v["direction"].copy()
    direction[:, index] = direction[:, index, ::-1]
    return direction
