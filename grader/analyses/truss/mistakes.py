"""Mistakes in a truss."""

import numpy as np

from grader.analyses.truss.model import Truss
from grader.methods.members.mistakes import add_member_mistakes
from grader.methods.mesh.steps import Mesh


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
    add_member_mistakes(mesh, model)
