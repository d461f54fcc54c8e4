"""Mistakes in bars and springs in line."""

from functools import partial

import numpy as np

from grader.analyses.line.bar.model import Bar
from grader.fem.system import Array
from grader.graph.steps import Odds, Step
from grader.graph.values import Values
from grader.methods.members.mistakes import add_member_mistakes
from grader.methods.mesh.mistakes import add_convention
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import add_wrong_supports
from grader.methods.vibration.steps import mode_count, spectrum


def add(mesh: Mesh, model: Bar) -> None:
    ends = [[0], [0, mesh.size - 1]]
    add_member_mistakes(mesh, model, [*ends, []], model.varying == "integrated")
    if model.solve == "static":
        add_wrong_supports(mesh, ends)
    if model.solve == "static" and all(len(element.nodes) == 2 for element in model.elements):
        lesson = (
            "The displacement of one node was taken for the element's change of length, "
            "which is the difference between its two nodes."
        )
        seconds = [element.nodes[1] - 1 for element in model.elements]
        mesh.graph.suspect(Odds.CLASSIC, "left-out", lesson, {"stretch": lambda v: v["u"][:, seconds]})
    if model.solve == "modes" and mesh.held == [0]:
        lesson = "The free end was struck out. Strike out the freedom that the support holds."
        mesh.graph.suspect(
            Odds.CLASSIC,
            "wrong-supports",
            lesson,
            {"spectrum": spectrum([mesh.size - 1], mode_count(mesh, model))},
        )
    if model.gap:
        for value, lesson in (
            (0, "The wall was left out, though the gap closes."),
            (1, "The gap was taken as closed, though it stays open."),
        ):
            mesh.graph.suspect(
                Odds.CLASSIC, "wrong-supports", lesson, {"closes": partial(Values.of, expression=value)}
            )
    quadratic = {
        index: name for index, name in mesh.element_steps["F"].items() if len(mesh.freedoms(index)) == 3
    }
    for shares, words in (
        ((1, 1, 1), "equally"),
        ((1, 2, 1), "as 1 : 2 : 1"),
        ((1, 0, 1), "between the ends"),
    ):
        lesson = f"The load was shared {words}. The middle node takes 4/6 of it, and each end 1/6."
        edits = {
            name: partial(_shared, np.array(shares)[model.elements[index].order], name)
            for index, name in quadratic.items()
        }
        mesh.graph.suspect(Odds.CLASSIC, "load-shares", lesson, edits)
    if any(len(element.nodes) == 3 for element in model.elements):
        lesson = "The middle node has another place in the order than the question gives it."
        add_convention(mesh.graph, "other-order", lesson, _with_middle_moved)


def _shared(shares: Array, name: str, values: Values) -> Array:
    return np.outer(values[name].sum(axis=1), shares / shares.sum())


def _with_middle_moved(step: Step, value: Array) -> Array:
    is_nodal = len(step.senses) == 3 and set(step.shape) == {3}
    if not is_nodal:
        return value
    for axis in range(1, value.ndim):
        value = value.take([0, 2, 1], axis)
    return value
