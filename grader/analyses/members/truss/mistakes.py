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
    _add_geometry_mistakes(mesh, model)
    add_member_mistakes(mesh, model)
    add_rollers_as_pins(mesh)


def _add_geometry_mistakes(mesh: Mesh, model: Truss) -> None:
    graph = mesh.graph
    lesson = "The elements were not turned into x and y. Each matrix needs its own direction cosines."
    graph.suspect(Odds.CLASSIC, "left-out", lesson, {"direction": lambda v: 0 * v["direction"] + [1, 0]})
    lesson = "The direction cosines were all taken as positive. Their signs say which way an element runs."
    graph.suspect(Odds.CLASSIC, "angle-sign", lesson, {"direction": lambda v: np.abs(v["direction"])})
    lesson = "The direction cosines were not squared. The diagonal of the matrix has c² and s²."
    unsquared = {name: partial(_unsquared, index) for index, name in mesh.element_steps["K"].items()}
    graph.suspect(Odds.CLASSIC, "wrong-power", lesson, unsquared)
    for axis, letter in enumerate("xy" if model.bars else ""):
        lesson = f"A sloping bar's extent along {letter} was taken for its length, which is √(Δx² + Δy²)."
        graph.suspect(Odds.CLASSIC, "other-value", lesson, {"lengths": partial(_projected, model.bars, axis)})


def _unsquared(index: int, values: Values) -> Array:
    c, s = values["direction"][:, index].T
    block = np.moveaxis(np.array([[c, c * s], [c * s, s]]), -1, 0)
    return np.kron([[1, -1], [-1, 1]], block) * values["axial"][:, index, None, None]


def _projected(bars: list[int], axis: int, values: Values) -> Array:
    runs = np.abs(values["run"][:, bars])
    return np.where(runs.all(axis=2), runs[..., axis], values["lengths"])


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
