"""What the solution says of a truss."""

from functools import partial

import numpy as np

from grader.analyses.truss.model import Truss
from grader.analyses.truss.steps import WEIGHT
from grader.methods.figures.plane import deformed_shapes, tell_displaced_shape
from grader.methods.members.working import describe_members, member_mass, tell_member_results, weight_numbers
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import Cell, tell_assembly, tell_elements
from grader.methods.statics.working import tell_equilibrium, tell_statics, translations
from grader.methods.vibration.working import tell_vibration
from grader.notation.blocks import Block, Matrix
from grader.notation.numbers import cells, matrix_math, number
from grader.steps.graph import Variant
from grader.steps.working import factors, fraction, patterned, sum_of, worked

_DIRECTIONS = matrix_math(
    [
        ["c^2", "cs", "-c^2", "-cs"],
        ["cs", "s^2", "-cs", "-s^2"],
        ["-c^2", "-cs", "c^2", "cs"],
        ["-cs", "-s^2", "cs", "s^2"],
    ]
)
_STRETCH = r"An element from node $i$ to node $j$ stretches by $\delta = c(u_j - u_i) + s(v_j - v_i)$."


def add(mesh: Mesh, model: Truss) -> None:
    graph = mesh.graph
    graph.sign_convention = (
        r"Freedoms run $u_1, v_1, u_2, v_2, \dots$, positive along $x$ and $y$. An element runs from "
        "the first of its nodes to the second, and tension is positive."
    )
    if model.bars:
        graph.present("lengths", "length of each bar", "L", [f"L_{{{index + 1}}}" for index in model.bars])
    cosines: dict[str, Cell] = {
        r"$c = \cos\theta$": lambda variant, index: f"${number(variant['direction'][index, 0])}$",
        r"$s = \sin\theta$": lambda variant, index: f"${number(variant['direction'][index, 1])}$",
    }
    describe_members(mesh, model, cosines)
    tell_elements(mesh, "K", partial(_stiffness, model))
    tell_elements(mesh, "M", partial(member_mass, mesh))
    tell_elements(mesh, "F", partial(_load, model))
    tell_assembly(mesh, "K")
    tell_vibration(mesh, model, partial(deformed_shapes, model.elements))
    tell_assembly(mesh, "F", "nodal loads")
    if model.solve == "static":
        tell_statics(mesh, "xy")
        tell_member_results(graph, model, _STRETCH)
        tell_displaced_shape(graph, model.elements)
        tell_equilibrium(mesh, translations(mesh, {0: "x", 1: "y"}))


def _stiffness(model: Truss, variant: Variant, index: int, name: str) -> list[Block]:
    stretch = variant["elongation"][index]
    if model.elements[index].k:
        formula, factor = "k", factors(variant, index, "k")
    else:
        formula = fraction("EA", "L")
        factor = fraction(factors(variant, index, "E A"), factors(variant, index, "L"))
    filled = Matrix(cells(np.outer(stretch, stretch), 4), f"= {factor}")
    return worked(variant, name, formula + _DIRECTIONS if index == 0 else None, filled)


def _load(model: Truss, variant: Variant, index: int, name: str) -> list[Block]:
    terms = []
    if model.has_weight(index):
        terms.append((patterned(WEIGHT, r"\rho g A L"), patterned(WEIGHT, weight_numbers(variant, index))))
    if model.elements[index].dT:
        formula = Matrix([["-c"], ["-s"], ["c"], ["s"]], r"= EA\alpha\,\Delta T")
        filled = Matrix(
            cells(variant["elongation"][index], 4), f"= {factors(variant, index, 'E A alpha dT')}"
        )
        terms.append((formula, filled))
    return worked(variant, name, *sum_of(terms))
