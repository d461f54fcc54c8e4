"""Mistakes in a truss."""

from functools import partial

import numpy as np

from grader.analyses.truss.model import Truss
from grader.fem.system import Array
from grader.methods.members.mistakes import add_member_mistakes
from grader.methods.mesh.steps import Mesh
from grader.steps.graph import Odds, Values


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
    add_member_mistakes(mesh, model)


def _swapped(index: int, v: Values) -> Array:
    direction = v["direction"].copy()
    direction[:, index] = direction[:, index, ::-1]
    return direction
