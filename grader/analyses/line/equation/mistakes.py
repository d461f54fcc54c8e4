"""Mistakes in the elements of a general equation."""

from collections.abc import Callable
from functools import partial

import numpy as np

from grader.analyses.line.equation.steps import WeakForm
from grader.fem.system import Array
from grader.graph.steps import Odds, multiple
from grader.graph.values import Values
from grader.methods.functions import X
from grader.methods.mesh.mistakes import add_mesh_mistakes
from grader.methods.statics.mistakes import add_solving_mistakes

_NOUNS = {
    "p": "the coefficient of the second derivative",
    "r": "the coefficient of the first derivative",
    "c": "the coefficient of the unknown",
    "g": "the source",
}
_INTEGRATE = "It varies with x, and must be integrated along each element."


def add(work: WeakForm) -> None:
    mesh = work.mesh
    lesson = "The load has the wrong sign. Integrating by parts changes the sign of the first term only."
    mesh.graph.suspect(Odds.CLASSIC, "sign", lesson, {name: multiple(-1, name) for name in mesh.pieces["F"]})
    varying = [name for name, function in work.coefficients.items() if function.expression.has(X)]
    for name in varying:
        _add_other_places(work, [name], _NOUNS[name])
    if len(varying) > 1:
        _add_other_places(work, varying, "each function in the equation")
    _add_changed_terms(work)
    _add_load_shares(work)
    add_mesh_mistakes(mesh, "matrix")
    add_solving_mistakes(mesh, work.name)


def _add_other_places(work: WeakForm, names: list[str], noun: str) -> None:
    """Suspect that these coefficients were taken at other values of x than those along each element."""
    graph = work.mesh.graph
    one = graph.units.size(work.along)
    subject = noun.capitalize()

    def suspect(mistake: str, lesson: str, change: Callable[[Array], Array]) -> None:
        steps = [f"range of {name}" for name in names]
        graph.suspect(
            Odds.CLASSIC, mistake, lesson, {step: partial(_changed, change, step) for step in steps}
        )

    suspect("left-out", f"The x was left out of {noun}. {_INTEGRATE}", lambda ends: np.full_like(ends, one))
    for end, side in enumerate(("left", "right")):
        lesson = f"{subject} was taken at the {side} node of each element. {_INTEGRATE}"
        suspect("other-value", lesson, partial(np.take, indices=[end, end], axis=2))
    # The middle is exact for a straight p, and in a source it comes to splitting the load equally.
    is_p_curved = "p" in names and not work.p.derivative(2).is_zero
    if is_p_curved or {"r", "c"} & set(names):
        lesson = f"{subject} was taken at the middle of each element. {_INTEGRATE}"
        suspect("other-value", lesson, lambda ends: ends.mean(axis=2, keepdims=True).repeat(2, axis=2))
    lesson = f"In {noun}, x was measured from the start of each element. It is the x of the whole domain."
    suspect("other-value", lesson, lambda ends: ends - ends[..., :1])


def _changed(change: Callable[[Array], Array], name: str, values: Values) -> Array:
    return change(values[name])


def _add_changed_terms(work: WeakForm) -> None:
    graph = work.mesh.graph

    def lengths(power: int, values: Values) -> Array:
        return (np.diff(values["range of p"])[..., 0] / graph.units.size(work.along)) ** power

    for name in ("r", "c"):
        if not work.coefficients[name].is_zero:
            step = f"factor of {name}"
            term = f"The term with {_NOUNS[name]}"
            lesson = f"{term} was left out. Every term of the equation has its part in the matrix."
            graph.suspect(Odds.CLASSIC, "left-out", lesson, {step: multiple(0, step)})
            lesson = f"{term} has the wrong sign. Only the term that is integrated by parts changes sign."
            graph.suspect(Odds.CLASSIC, "sign", lesson, {step: multiple(-1, step)})
    lesson = "The matrix was not divided by the element's length. Each slope brings 1/L, and dx brings L."
    graph.suspect(Odds.CLASSIC, "wrong-power", lesson, {"factor of p": partial(lengths, 1)})
    lesson = "The element's length was left out of the integrals. It comes in with dx."
    for names in ("p", "g", "prcg"):
        graph.suspect(
            Odds.CLASSIC, "left-out", lesson, {f"factor of {name}": partial(lengths, -1) for name in names}
        )


def _add_load_shares(work: WeakForm) -> None:
    mesh = work.mesh

    def suspect(lesson: str, change: Callable[[Array], Array]) -> None:
        edits = {name: partial(_changed, change, name) for name in mesh.element_steps["F"].values()}
        mesh.graph.suspect(Odds.CLASSIC, "load-shares", lesson, edits)

    def at_nodes(index: int, values: Values) -> Array:
        x = values["x"][:, mesh.freedoms(index)]
        return work.g.at(values, x) * np.diff(x) / 2

    right = "Each node takes the integral of the source times its own shape function."
    suspect(
        f"An element's load was split equally. {right}", lambda load: 0 * load + load.mean(axis=1)[:, None]
    )
    if work.g.expression.has(X):
        suspect(f"The nodes have each other's share of the load. {right}", lambda load: load[:, ::-1])
        if len(mesh.freedoms(0)) == 2:
            lesson = f"Each node was given the source at that node, times half the length. {right}"
            edits = {name: partial(at_nodes, index) for index, name in mesh.element_steps["F"].items()}
            mesh.graph.suspect(Odds.CLASSIC, "load-shares", lesson, edits)
