"""The unknowns, their entries and the reactions."""

import numpy as np

from grader.fem import system
from grader.fem.system import Array
from grader.methods.mesh.steps import Mesh
from grader.steps.graph import Step, Values


def add_unknowns(mesh: Mesh, step: Step) -> None:
    """`step`, which solves for u or T, and each of its free entries as a step of its own."""
    mesh.graph.add(step)
    for index in mesh.free:
        mesh.graph.add(_entry(mesh, step, index))


def _entry(mesh: Mesh, whole: Step, index: int) -> Step:
    def scale(values: Values) -> Array:
        sizes = np.abs(values[whole.name])
        if whole.powers is None:
            return sizes.max(axis=1)
        return (sizes * np.power.outer(values["span"], whole.powers[index] - whole.powers)).max(axis=1)

    return Step(
        mesh.names[index],
        lambda values: values[whole.name][:, index],
        mesh.freedom(index).value,
        match=whole.match,
        scale=whole.scale or scale,
        entry_of=(whole.name, index),
    )


def add_statics(mesh: Mesh) -> None:
    """`u`, its entries and `reactions`."""
    held = mesh.held

    def solve(v: Values) -> Array:
        return system.solve_static(v["K"], v["F"], held, v["prescribed"])

    def reactions(v: Values) -> Array:
        return system.reactions(v["K"], v["u"], v["F"], held)

    add_unknowns(mesh, Step("u", solve, mesh.dimension("u"), held=held, prescribed=True))
    if held:
        mesh.graph.add(Step("reactions", reactions, mesh.dimension("F", held), full_size=(mesh.size, held)))
