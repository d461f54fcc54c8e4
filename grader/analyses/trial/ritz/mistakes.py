"""Mistakes in the Rayleigh-Ritz method."""

from functools import cache, partial

import numpy as np
import sympy as sp

from grader.analyses.trial.ritz import statics
from grader.analyses.trial.ritz.steps import Energy, integrals
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph, Odds, multiple
from grader.graph.values import Values
from grader.methods.functions import Function, X
from grader.units.dimensions import LENGTH


def add(graph: Graph, energy: Energy) -> None:
    model = energy.model
    lesson = "The half in the strain energy was kept in K. Differentiating the square cancels it."
    graph.suspect(Odds.CLASSIC, "factor", lesson, {"K": multiple(0.5, "K")})
    lesson = (
        "K is doubled. Either the half was left out of the strain energy, "
        "or the square of a sine was integrated to L, where it gives L/2."
    )
    if not _waves(energy):
        lesson = "The half was left out of the strain energy, so K is doubled."
    graph.suspect(Odds.CLASSIC, "factor", lesson, {"K": multiple(2, "K")})
    if model.loads and not energy.load.is_zero:
        for step, noun in (("spread", "distributed load"), ("point loads", "point load")):
            lesson = f"The work of the {noun} was left out. Every load has its term in the potential energy."
            graph.suspect(Odds.CLASSIC, "left-out", lesson, {step: multiple(0, step)})
    lesson = "Each point load was taken to do positive work. Its function may be negative there."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {"point loads": lambda v: abs(v["point loads"])})
    if not energy.load.is_zero:
        lesson = (
            "The distributed load was put at the middle. Its work is the integral of load times movement."
        )
        graph.suspect(Odds.CLASSIC, "load-shares", lesson, {"spread": partial(_gathered, energy)})
    lesson = "This is the strain energy. The potential energy also has the work of the loads taken from it."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {"energy": multiple(-1, "energy")})
    if len(energy.trial.names) > 1:
        _add_lost_terms(graph, energy)
    _add_wrong_derivatives(graph, energy)
    if model.is_beam:
        lesson = "The moment has the wrong sign. With v positive downward, M = −EIv''."
        graph.suspect(Odds.CLASSIC, "sign", lesson, {"moment": multiple(-1, "moment")})
    if statics.is_determinate_beam(model):
        lesson = (
            "This is the exact moment, by statics. "
            "The question asks for the one that the trial function gives, M = −EIv''."
        )
        graph.suspect(Odds.CLASSIC, "other-method", lesson, {"moment": partial(statics.moment, energy)})


def _gathered(energy: Energy, values: Values) -> Array:
    at_middle = [function.at(values, values["span"] / 2) for function in energy.trial.functions]
    return integrals([energy.load], values) * np.stack(at_middle, axis=1)


def _with_coefficients_times(factors: Compute, name: str, values: Values) -> Array:
    changed = values.pinned({"coefficients": values["coefficients"] * factors(values)})
    return values.graph.steps[name].compute(changed)


def _add_lost_terms(graph: Graph, energy: Energy) -> None:
    member = energy.model.member
    count = len(energy.trial.names)

    def suspect(name: str, lesson: str, factors: Array) -> None:
        steps = (member.movement, member.result)
        edits = {step: partial(_with_coefficients_times, lambda _: factors, step) for step in steps}
        graph.suspect(Odds.CLASSIC, name, lesson, edits)

    suspect(
        "left-out", "Only the first term of the trial function was used. Every term counts.", np.eye(count)[0]
    )
    if _waves(energy):
        lesson = "The second term was given the wrong sign. Check the sign of its function at the point."
        suspect("sign", lesson, 1 - 2 * np.eye(count)[1])


def _waves(energy: Energy) -> list[Function]:
    """Return the factor of x in each term's sine or cosine, or nothing unless every term has just one."""
    waves = []
    for function in energy.trial.functions:
        calls = function.expression.atoms(sp.sin, sp.cos)
        if len(calls) != 1:
            return []
        waves.append(function.changed(calls.pop().args[0].diff(X)))
    return waves


def _add_wrong_derivatives(graph: Graph, energy: Energy) -> None:
    member = energy.model.member
    waves = _waves(energy)

    def multiples(power: int, values: Values) -> Array:
        numbers = np.stack([wave.at(values, values["span"]) for wave in waves], axis=1)
        return (numbers / numbers[:, :1]) ** power

    def stiffness(factors: Compute, values: Values) -> Array:
        return values["K"] * factors(values)[:, None] * factors(values)[..., None]

    @cache
    def of_lower_order() -> list[list[Function]]:
        functions = energy.trial.derivative(member.order - 1).functions
        return [[energy.rigidity * first * second for second in functions] for first in functions]

    def from_lower_order(values: Values) -> Array:
        rows = [integrals(row, values) for row in of_lower_order()]
        return np.stack(rows, axis=1) / graph.units.size(LENGTH) ** 2

    lesson = "The trial function was differentiated once too few times. The strain energy needs its "
    lesson += "curvature, v''." if energy.model.is_beam else "slope, u'."
    graph.suspect(Odds.CLASSIC, "wrong-power", lesson, {"K": from_lower_order})
    if len(waves) < 2:
        return
    lesson = (
        "A higher term was differentiated wrongly. Each derivative brings out the whole factor of x again."
    )
    for lost in range(1, member.order + 1):
        factors = partial(multiples, -lost)
        in_result = {member.result: partial(_with_coefficients_times, factors, member.result)}
        graph.suspect(Odds.CLASSIC, "wrong-power", lesson, in_result)
        graph.suspect(Odds.CLASSIC, "wrong-power", lesson, in_result | {"K": partial(stiffness, factors)})
