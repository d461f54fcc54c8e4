"""The laws of displacements and reactions."""

from functools import partial

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Law, Mask
from grader.graph.values import Values
from grader.methods.laws import ROUNDING, add_laws, satisfies_equations
from grader.methods.mesh.steps import Mesh

_AGAINST_LOADS = (
    "These displacements go against the loads. A stable structure gives way to its loads, "
    "so that they do positive work on it."
)
_AGAINST_LOAD = "This goes against the only load. A stable structure moves the way that its load pushes it."
_UNBALANCED = "These reactions do not balance the loads. The structure as a whole must be in equilibrium."


def add_statics_laws(mesh: Mesh) -> None:
    graph = mesh.graph
    add_laws(graph, "u", Law(_loads_do_work, _AGAINST_LOADS))
    for index in mesh.free:
        name = mesh.freedom(index).step_name(mesh.names[index])
        add_laws(graph, name, Law(partial(_follows_only_load, mesh, index), _AGAINST_LOAD))
    add_laws(graph, "reactions", satisfies_equations("reactions", _UNBALANCED))


def _is_moved_by_supports(key: Values) -> Mask:
    return np.asarray(key["prescribed"].any(axis=1))


def _loads_do_work(key: Values, u: Array) -> Mask:
    work = key["F"] * u
    return _is_moved_by_supports(key) | (work.sum(axis=1) >= -ROUNDING * np.abs(work).sum(axis=1))


def _follows_only_load(mesh: Mesh, index: int, key: Values, movement: Array) -> Mask:
    has_others = key["F"][:, [other for other in mesh.free if other != index]].any(axis=1)
    return _is_moved_by_supports(key) | has_others | (key["F"][:, index] * movement >= 0)
