"""The arithmetic of the Rayleigh-Ritz method."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from grader.analyses.trial.function import Trial
from grader.analyses.trial.ritz.model import Ritz
from grader.errors import GraderError, within
from grader.expressions.compiling import Expression
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Role
from grader.graph.values import Values
from grader.methods.functions import Function, Space, function_of
from grader.units.dimensions import AREA, FORCE_PER_LENGTH, LENGTH, MOMENT, STRESS


@dataclass
class Energy:
    graph: Graph
    model: Ritz
    trial: Trial
    modulus: Function
    rigidity: Function  # EA or EI
    load: Function

    @property
    def order(self) -> int:
        """Of the derivative in the strain energy."""
        return 2 if self.model.is_beam else 1

    @property
    def result(self) -> Trial:
        """The bending moment, or the stress."""
        strained = self.trial.derivative(self.order)
        if self.model.is_beam:
            return strained.changed(
                lambda each: each.changed(-self.rigidity.expression * each.expression), MOMENT
            )
        return strained.changed(lambda each: self.modulus * each, STRESS)

    def integrand(self, row: int, column: int) -> Function:
        strains = self.trial.derivative(self.order).functions
        return self.rigidity * strains[row] * strains[column]

    def point_loads(self, row: int) -> list[tuple[Expression, Expression, Function]]:
        """The size and place of each, and the function through which it does work."""
        function = self.trial.functions[row]
        return [
            (size, load.x, function.derivative(order))
            for load in self.model.loads
            for order, size in enumerate((load.force, load.moment))
            if size
        ]


def add(graph: Graph, model: Ritz) -> Energy:
    space, functions = Space(model.scope, {"x": LENGTH}), []
    section = ("I", LENGTH**4) if model.is_beam else ("A", AREA)
    for key, dimension in (("E", STRESS), section, ("w", FORCE_PER_LENGTH)):
        with within(key):
            functions.append(function_of(getattr(model, key), space, dimension))
    with within("trial"):
        trial = Trial.of(model.trial, space, LENGTH)
        if not trial.start.is_zero:
            raise GraderError("every term needs a coefficient, since the supports do not move. Mend it.")
    work = Energy(graph, model, trial, functions[0], functions[0] * functions[1], functions[2])
    graph.given("span", model.length, LENGTH, Role.SPAN)
    graph.given("at", model.at, LENGTH)
    graph.given("stress at", model.stress_at or model.at, LENGTH)
    _add_checks(work)
    _add_equations(work)
    graph.define("deflection" if model.is_beam else "displacement", lambda v: trial.at(v, v["at"]), LENGTH)
    result = work.result
    graph.define(
        "moment" if model.is_beam else "stress", lambda v: result.at(v, v["stress at"]), result.dimension
    )
    graph.define("energy", lambda v: -(v["coefficients"] * v["F"]).sum(axis=1) / 2, MOMENT)
    return work


def _add_equations(work: Energy) -> None:
    graph, rows = work.graph, range(len(work.trial.names))
    integrands = [[work.integrand(row, column) for column in rows] for row in rows]
    spread, points = [work.load * each for each in work.trial.functions], list(map(work.point_loads, rows))

    def along(function: Function, v: Values) -> Array:
        return function.integral(v, np.zeros(v.count), v["span"])

    def by_points(v: Values) -> Array:
        found = [
            sum((v.of(size) * own.at(v, v.of(x)) for size, x, own in each), np.zeros(v.count))
            for each in points
        ]
        return np.stack(found, axis=1)

    loads = [MOMENT / each for each in work.trial.dimensions]
    graph.define(
        "K",
        lambda v: np.moveaxis(np.array([[along(each, v) for each in row] for row in integrands]), -1, 0),
        [load / each for load in loads for each in work.trial.dimensions],
    )
    graph.define("spread", lambda v: np.stack([along(each, v) for each in spread], axis=1), loads)
    graph.define("point loads", by_points, loads)
    graph.define("F", lambda v: system.difference(v["spread"], -v["point loads"]), loads)
    symbols = work.trial.symbols
    graph.present("K", "stiffness matrix of the coefficients", r"\mathbf{K}", symbols, symbols)
    graph.present("F", "load vector of the coefficients", r"\mathbf{F}", symbols)
    graph.amend("F", entry_noun="loads")
    work.trial.add_solving(graph, "K", "F")


def _add_checks(work: Energy) -> None:
    graph, model = work.graph, work.model

    def across(v: Values) -> Array:
        return np.outer(v["span"], np.linspace(0.01, 0.99, 11))

    def is_held(x: Expression, order: int, v: Values) -> Array:
        functions = work.trial.derivative(order).functions
        return np.array(
            [
                np.abs(each.at(v, v.of(x))) <= 1e-9 * np.abs(each.at(v, across(v))).max(axis=1)
                for each in functions
            ]
        ).T

    graph.require(lambda v: v["span"] > 0, "length must be positive. Change it.")
    graph.require(
        lambda v: work.rigidity.at(v, across(v)) > 0,
        "E and the section must be positive throughout. Change them.",
    )
    for x in filter(
        None,
        (model.at, model.stress_at, *(each.x for each in model.supports), *(each.x for each in model.loads)),
    ):
        graph.require(partial(_is_inside, x), f"x = {x.text} lies outside the length. Move it.")
    for support in model.supports:
        for order in range(work.order if support.type in ("fixed", "clamped") else 1):
            what = "slope" if order else "value"
            graph.require(
                partial(is_held, support.x, order),
                f"the trial function's {what} is not zero at the support at x = {support.x.text}. Apply the "
                "supports to it, and give what is left.",
            )


def _is_inside(x: Expression, v: Values) -> object:
    return np.abs(v.of(x) / v["span"] - 0.5) <= 0.5 + 1e-9
