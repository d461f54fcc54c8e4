"""How the results of the derivations in vibration follow from each other, and the usual mistakes in them."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from grader.analyses.derivation.algebra import (
    BAR_MASS,
    BAR_STIFFNESS,
    E,
    L,
    omega,
    rho,
    stepped,
    t,
)
from grader.analyses.derivation.sampling import Sampling, value_of
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import multiple, throughout
from grader.graph.values import Values


def add_marking_of_mass(sampling: Sampling, lumped: Any) -> None:
    sampling.rules["lumped"] = lambda values: values["consistent"].sum(axis=2, keepdims=True) * np.eye(2)
    lesson = "The consistent and the lumped mass matrix were confused. Only the lumped one is diagonal."
    sampling.mistake("other-mass-matrix", lesson, consistent=lumped)
    sampling.mistake("other-mass-matrix", lesson, lumped=BAR_MASS)
    lesson = "The mass matrix was given minus signs off its diagonal, as a stiffness matrix has."
    sampling.mistake("sign", lesson, consistent=2 * _diagonal(BAR_MASS) - BAR_MASS)
    lesson = "The entries off the diagonal were dropped. Lumping adds them to it, which keeps the whole mass."
    sampling.mistake("left-out", lesson, lumped=_diagonal(BAR_MASS))
    lesson = "Each node was given the whole mass of the element. The two nodes share it."
    sampling.mistake("load-shares", lesson, lumped=2 * lumped)


def _diagonal(matrix: Any) -> Any:
    return sp.diag(*matrix.diagonal())


def add_marking_of_eigenproblem(sampling: Sampling, K: Any, M: Any, U: Any) -> None:
    def from_acceleration(values: Values) -> Array:
        return values["$K"] + values["$M"] * values["acceleration"] / values["$u"]

    def times(factor: Any, values: Values) -> Array:
        return values["dynamic_stiffness"] * value_of(factor)(values)

    sampling.rules["dynamic_stiffness"] = from_acceleration
    sampling.forms["dynamic_stiffness"] = [partial(times, factor) for factor in (U, sp.Integer(-1), -U)]
    ratio = BAR_STIFFNESS[1, 1] / BAR_MASS[1, 1]
    lesson = "The factor ω was taken only once. Each of the two derivatives by time gives one."
    sampling.mistake("wrong-power", lesson, acceleration=-omega * U * sp.sin(omega * t), omega=ratio)
    lesson = "This is the velocity. The acceleration needs a second derivative by time."
    sampling.mistake("wrong-derivative", lesson, acceleration=omega * U * sp.cos(omega * t))
    lesson = "ω and ω² were confused. The eigenvalue K/M is ω², so ω is its square root."
    sampling.mistake("omega-squared", lesson, dynamic_stiffness=K - omega * M, omega=ratio)
    lesson = "K and M have changed places. The acceleration goes with the mass, so ω² = K/M."
    sampling.mistake("inverted", lesson, dynamic_stiffness=M - omega**2 * K, omega=1 / sp.sqrt(ratio))
    lesson = "Hertz and radians per second were confused: ω = 2πf."
    sampling.mistake("hz-for-rad-per-s", lesson, omega=sp.sqrt(ratio) / (2 * sp.pi))
    for name, lesson, factor in (
        ("other-mass-matrix", "This comes of the lumped mass ρAL/2. The consistent matrix leaves ρAL/3.", 2),
        ("other-value", "The whole mass ρAL was used. The consistent matrix leaves ρAL/3.", 1),
        ("wrong-freedoms", "The mass ρAL/6 is off the diagonal. The entry of the free node is ρAL/3.", 6),
        ("wrong-supports", "This is a frequency of the free bar. Strike out the fixed node first.", 12),
    ):
        sampling.mistake(name, lesson, omega=sp.sqrt(factor * E / rho) / L)


def _frequencies(K: Array, M: Array) -> Array:
    """Return the natural frequencies in ascending order, or NaN where a student's matrices have none."""
    matrix = system.solve(M, K)
    is_finite = throughout(np.isfinite(matrix))[:, None, None]
    eigenvalues = np.sort(np.linalg.eigvals(np.where(is_finite, matrix, 0)).real)
    exact = system.without_noise(eigenvalues, 1000 * np.abs(eigenvalues).max(axis=1, keepdims=True))
    return np.where(is_finite[:, 0], np.sqrt(exact), np.nan)


def add_marking_of_free_bar(sampling: Sampling) -> None:
    def held_at_node_1(values: Values) -> Array:
        found = _frequencies(values["K"][:, 1:, 1:], values["M"][:, 1:, 1:])
        return np.column_stack([np.full(values.count, np.nan), found])

    def in_both(name: str, lesson: str, assemble: Callable[[Any], Any]) -> None:
        sampling.mistake(name, lesson, K=assemble(BAR_STIFFNESS), M=assemble(BAR_MASS))

    sampling.rules["omega"] = lambda values: _frequencies(values["K"], values["M"])
    lesson = "The first element has the area 2A, and the second A. They were swapped."
    in_both("other-value", lesson, lambda matrix: sp.diag(matrix, 0) + sp.diag(0, 2 * matrix))
    for factor in (1, 2):
        lesson = "Both elements were given the same area. The first has 2A, and the second A."
        in_both("element-reused", lesson, partial(_of_one_area, factor))
        lesson = "At node 2 only one element's entry was kept. The two must be added."
        in_both("overlap-not-added", lesson, partial(_without_overlap, factor))
    lesson = "This is the lumped mass matrix, but the question asks for the consistent one."
    sampling.mistake("other-mass-matrix", lesson, M=stepped(sp.diag(*(BAR_MASS * sp.ones(2, 1)))))
    lesson = "ω and ω² were confused. An eigenvalue is ω², so ω is its square root."
    sampling.mistake("omega-squared", lesson, omega=lambda values: values["omega"] ** 2)
    lesson = "Hertz and radians per second were confused: ω = 2πf."
    sampling.mistake("hz-for-rad-per-s", lesson, omega=multiple(1 / math.tau, "omega"))
    lesson = "The frequency of zero is missing. A bar with no supports can move as a rigid body."
    sampling.mistake("left-out", lesson, omega=multiple(np.array([np.nan, 1, 1]), "omega"))
    lesson = "Node 1 was held. The bar has no supports, so all three equations remain."
    sampling.mistake("wrong-supports", lesson, omega=held_at_node_1)


def _of_one_area(factor: int, matrix: Any) -> Any:
    return factor * (sp.diag(matrix, 0) + sp.diag(0, matrix))


def _without_overlap(lost: int, matrix: Any) -> Any:
    return stepped(matrix) - sp.diag(0, lost * matrix[0, 0], 0)
