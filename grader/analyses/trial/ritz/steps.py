"""The arithmetic of the Rayleigh-Ritz method."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy as sp

from grader.analyses.trial.function import Trial
from grader.analyses.trial.imposing import Imposed, impose
from grader.analyses.trial.ritz.model import Ritz
from grader.errors import GraderError, within
from grader.expressions.compiling import Expression
from grader.expressions.space import Space
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Law, Role
from grader.graph.values import Values
from grader.methods.differential import Linear
from grader.methods.fields import Written
from grader.methods.functions import Function, function_of
from grader.methods.laws import add_laws
from grader.methods.mesh.laws import STIFFNESS
from grader.methods.routes import add_routes
from grader.units.dimensions import AREA, FORCE, FORCE_PER_LENGTH, LENGTH, MOMENT, STRESS, Dimension


class PointLoad(NamedTuple):
    """A force or a moment, and the function through which it does work."""

    size: Expression
    x: Expression
    function: Function


@dataclass(frozen=True)
class Energy:
    """The functions of x that make up a member's potential energy."""

    model: Ritz
    trial: Trial
    modulus: Function  # that takes a bar's strain to its result: E, or EA where only that is given
    rigidity: Function  # EA or EI
    load: Function
    imposed: Imposed

    @property
    def strain(self) -> Trial:
        """The strain of a bar, or the curvature of a beam."""
        return self.trial.derivative(self.model.member.order)

    @property
    def result(self) -> Trial:
        """The bending moment of a beam, or the stress or force in a bar."""
        if self.model.is_beam:
            negated = self.rigidity.changed(-self.rigidity.expression)
            return self.strain.changed(lambda curvature: negated * curvature, MOMENT)
        return self.strain.changed(
            lambda strain: self.modulus * strain, STRESS if self.model.EA is None else FORCE
        )

    def integrand(self, row: int, column: int) -> Function:
        """Return the function whose integral is this entry of K."""
        strains = self.strain.functions
        return self.rigidity * strains[row] * strains[column]

    def point_loads(self, row: int) -> list[PointLoad]:
        """List the point loads as they enter this entry of F. A moment works through the slope."""
        function = self.trial.functions[row]
        loads = []
        for load in self.model.loads:
            if load.force:
                loads.append(PointLoad(load.force, load.x, function))
            if load.moment:
                loads.append(PointLoad(load.moment, load.x, function.derivative()))
        return loads


def energy_of(model: Ritz) -> Energy:
    space = Space(model.scope, {"x": LENGTH})

    def read(key: str, written: Written | None, dimension: Dimension) -> Function:
        with within(key):
            return function_of(written, space, dimension)

    if model.E is None:
        rigidity = read("EI", model.EI, FORCE * AREA) if model.is_beam else read("EA", model.EA, FORCE)
        modulus = rigidity
    else:
        modulus = read("E", model.E, STRESS)
        rigidity = modulus * (read("I", model.I, LENGTH**4) if model.is_beam else read("A", model.A, AREA))
    load = read("w", model.w, FORCE_PER_LENGTH)
    with within("trial"):
        trial = Trial.of(model.trial, space, LENGTH)
        if not trial.start.is_zero:
            raise GraderError("every term needs a coefficient, since the supports do not move. Mend it.")
        imposed = impose(trial, _supports(model, space) if model.impose else [], [None, model.length])
    return Energy(model, imposed.trial, modulus, rigidity, load, imposed)


def _supports(model: Ritz, space: Space) -> list[Linear]:
    """List the conditions that the supports impose."""
    zero, one = (Function(sp.Integer(number), space) for number in (0, 1))
    return [
        Linear([*[zero] * order, one], zero, Function(space.in_sympy(support.x.tree), space))
        for support in model.supports
        for order in model.held_orders(support)
    ]


def add(graph: Graph, energy: Energy) -> None:
    model = energy.model
    result = energy.result
    graph.given("span", model.length, LENGTH, Role.SPAN)
    graph.given("at", model.at, LENGTH)
    graph.given("stress at", model.stress_at or model.at, LENGTH)
    if model.EA is not None:
        graph.unavailable["stress"] = "it needs E alone. Give E and A in place of EA, or ask for the force."
    _add_equations(graph, energy)
    graph.define(model.member.movement, lambda v: energy.trial.at(v, v["at"]), LENGTH)
    graph.define(model.member.result, lambda v: result.at(v, v["stress at"]), result.dimension)
    graph.define("energy", lambda v: -(v["coefficients"] * v["F"]).sum(axis=1) / 2, MOMENT)
    add_routes(graph, "energy", lambda v: -_strain_energy(v), _potential_energy)
    add_laws(graph, "K", *STIFFNESS.of_any_matrix())
    sentence = "These coefficients move the member against its loads, which must do positive work on it."
    add_laws(graph, "coefficients", Law(lambda key, found: (key["F"] * found).sum(axis=1) >= 0, sentence))
    sentence = "The least potential energy cannot be positive, since the undeformed member has none."
    add_laws(graph, "energy", Law(lambda _, found: found <= 0, sentence))


def _strain_energy(values: Values) -> Array:
    return (values["coefficients"] * system.apply(values["K"], values["coefficients"])).sum(axis=1) / 2


def _potential_energy(values: Values) -> Array:
    return _strain_energy(values) - (values["coefficients"] * values["F"]).sum(axis=1)


def _add_equations(graph: Graph, energy: Energy) -> None:
    trial = energy.trial
    rows = range(len(trial.names))
    integrands = [[energy.integrand(row, column) for column in rows] for row in rows]
    spread = [energy.load * function for function in trial.functions]
    point_loads = [energy.point_loads(row) for row in rows]
    of_loads = [MOMENT / dimension for dimension in trial.dimensions]
    of_stiffnesses = [load / dimension for load in of_loads for dimension in trial.dimensions]
    graph.define("K", lambda v: np.stack([integrals(row, v) for row in integrands], axis=1), of_stiffnesses)
    graph.define("spread", lambda v: integrals(spread, v), of_loads)
    graph.define("point loads", lambda v: np.stack([_work(row, v) for row in point_loads], axis=1), of_loads)
    graph.define("F", lambda v: system.difference(v["spread"], -v["point loads"]), of_loads)
    graph.present("K", "stiffness matrix of the coefficients", r"\mathbf{K}", trial.symbols, trial.symbols)
    graph.present("F", "load vector of the coefficients", r"\mathbf{F}", trial.symbols)
    graph.amend("F", entry_noun="loads")
    trial.add_solving(graph, "K", "F")


def integrals(functions: list[Function], values: Values) -> Array:
    """Integrate each function along the member. The result has the shape (variants, functions)."""
    start = np.zeros(values.count)
    return np.stack([function.integral(values, start, values["span"]) for function in functions], axis=1)


def _work(loads: list[PointLoad], values: Values) -> Array:
    terms = (values.of(load.size) * load.function.at(values, values.of(load.x)) for load in loads)
    return sum(terms, np.zeros(values.count))
