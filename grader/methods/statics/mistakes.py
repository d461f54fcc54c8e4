"""Mistakes in supports and reactions."""

from collections.abc import Collection, Sequence
from functools import partial

import numpy as np

from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Odds, multiple
from grader.graph.values import Values
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.steps import known_values, solved

WRONG_SUPPORTS = "This is the answer for other supports. Strike out just the freedoms that the supports hold."
THERMAL_STRAIN_KEPT = (
    "The thermal strain was left in. Free expansion causes no stress, so take it from the total strain first."
)


def add_statics_mistakes(mesh: Mesh) -> None:
    if "u" in mesh.graph.steps and mesh.graph.steps["u"].prescribed:
        add_solving_mistakes(mesh, "u")
    if "reactions" in mesh.graph.steps:
        mesh.graph.mistake(
            "reaction-without-load",
            "The load that stands on the support itself was not subtracted. A reaction is Ku − F.",
            reactions=lambda v: v["reactions"] + v["F"][:, mesh.reacting],
        )
        lesson = "The load that stands on the support was added. It must be subtracted: a reaction is Ku − F."
        added = {"reactions": lambda v: v["reactions"] + 2 * v["F"][:, mesh.reacting]}
        mesh.graph.suspect(Odds.CLASSIC, "reaction-without-load", lesson, added)
        lesson = "These are the forces that the structure puts on its supports. The reactions are opposite."
        mesh.graph.suspect(Odds.CLASSIC, "sign", lesson, {"reactions": multiple(-1, "reactions")})


def add_wrong_supports(mesh: Mesh, others: Sequence[Sequence[int]]) -> None:
    """Add a mistake for each of the `others`, which are sets of freedoms that a student might hold."""
    for held in others:
        if held != mesh.held and len(held) < mesh.size:
            mesh.graph.mistake("wrong-supports", WRONG_SUPPORTS, u=partial(_displacements, held))


def add_rollers_as_pins(mesh: Mesh) -> None:
    if "reactions" in mesh.graph.steps:
        held = sorted({mesh.index(mesh.node(index), axis) for index in mesh.held for axis in (0, 1)})
        if held != mesh.held and len(held) < mesh.size:
            lesson = "A roller was held like a pin. It holds its node in one direction only."
            mesh.graph.suspect(Odds.CLASSIC, "wrong-supports", lesson, {"u": partial(_displacements, held)})


def suspect_supports(mesh: Mesh, lesson: str, held: Collection[int]) -> None:
    """Suspect that just these freedoms were held."""
    if len(held) < mesh.size:
        mesh.graph.suspect(
            Odds.CLASSIC, "wrong-supports", lesson, {"u": partial(_displacements, sorted(held))}
        )


def _displacements(held: Sequence[int], values: Values) -> Array:
    return system.solve_static(values["K"], values["F"], held, np.zeros((values.count, len(held))))


def add_solving_mistakes(mesh: Mesh, name: str) -> None:
    """Add the mistakes in going from K and F to the unknowns, whose step has this `name`."""
    graph = mesh.graph
    free = mesh.free
    held = mesh.held

    def with_known(factor: float, values: Values) -> Array:
        load = system.reduced_load(values["K"], values["F"], held, factor * known_values(values))
        return solved(mesh, values, load=load)

    def with_coupling(factor: float, values: Values) -> Array:
        K = values["K"].copy()
        K[np.ix_(range(values.count), free, free)] *= np.where(np.eye(len(free)), 1, factor)
        return solved(mesh, values, K)

    if mesh.held:
        right = "Its column of K, times that value, must be subtracted from the load."
        for factor, did in ((0, "was not moved"), (-1, "was moved with the wrong sign")):
            lesson = f"A known value {did} to the right-hand side. {right}"
            graph.suspect(Odds.CLASSIC, "known-value", lesson, {name: partial(with_known, factor)})
    if len(free) > 1:
        lesson = "Each load was divided by its own diagonal entry. The equations must be solved together."
        graph.suspect(Odds.CLASSIC, "uncoupled", lesson, {name: partial(with_coupling, 0)})
    if len(free) == 2:
        lesson = (
            "The entries off the diagonal kept their signs in the inverse of the matrix. They change sign."
        )
        graph.suspect(Odds.CLASSIC, "sign", lesson, {name: partial(with_coupling, -1)})
