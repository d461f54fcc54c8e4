"""Mistakes in conduction."""

from functools import partial

import numpy as np

from grader.analyses.line.heat.model import Heat
from grader.fem.system import Array
from grader.graph.steps import Compute, Odds, multiple
from grader.graph.values import Values
from grader.methods.mesh.mistakes import add_mesh_mistakes
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import add_solving_mistakes
from grader.methods.temperatures import add_convection_mistakes, add_temperature_mistakes, at_datum
from grader.units.dimensions import AREA, LENGTH


def add(mesh: Mesh, model: Heat) -> None:
    graph = mesh.graph
    if any(boundary.h for boundary in model.boundaries):
        lesson = "Convection from the end face was left out. It adds hA to the matrix and hAT∞ to the load."
        graph.mistake("no-tip-convection", lesson, **{"end h": multiple(0, "end h")})
        lesson = "Convection from the end face was put at both nodes of its element. It acts at the end only."
        both = {name: partial(_at_both_ends, name) for name in ("end h", "end T_inf")}
        graph.suspect(Odds.CLASSIC, "wrong-freedoms", lesson, both)
        lesson = (
            "Convection from the end face was added again in assembly. Its element's matrix has it already."
        )
        graph.suspect(Odds.CLASSIC, "counted-twice", lesson, {"K": partial(_end_added_again, mesh)})
        lesson = "Convection from the end face is in the matrix but not in the load, where it adds hAT∞."
        if any(element.h for element in model.elements):
            graph.mistake("no-convection-load", lesson, **{"end T_inf": partial(at_datum, "end T_inf")})
        fluids = {end.node - 1: partial(Values.of, expression=end.T_inf) for end in model.boundaries if end.h}
        add_convection_mistakes(mesh, "end", fluids)
        if any(element.A for element in model.elements):
            lesson = "The area was left out of the convection from the end face, which adds hA and hAT∞."
            unit = {"face areas": lambda v: np.full_like(v["face areas"], graph.units.size(AREA))}
            graph.suspect(Odds.CLASSIC, "left-out", lesson, unit)
    if any(element.h for element in model.elements):
        _add_side_mistakes(mesh)
        lesson = "Convection from the side was left out. It adds hPL/6 [2 1; 1 2] to each matrix."
        graph.mistake("no-side-convection", lesson, h=multiple(0, "h"))
        lesson = "The matrix of convection from the side has minus signs. It is hPL/6 [2 1; 1 2]."
        steps = mesh.element_steps["K"].items()
        graph.suspect(
            Odds.CLASSIC, "sign", lesson, {name: partial(_side_negated, at, name) for at, name in steps}
        )
        lesson = "Each node was given the whole load from an element's side. The two nodes share it."
        graph.suspect(Odds.CLASSIC, "load-shares", lesson, {"air": multiple(2, "air")})
        lesson = "The end face was given the perimeter. It loses heat through its area A."
        graph.suspect(Odds.CLASSIC, "other-value", lesson, {"end h": _over_the_perimeter})
    if "heat_flow" in graph.steps and len(mesh.elements) > 1:
        lesson = "The whole fall in temperature was put across one element. Take that element's own two ends."
        for last in (lambda v: v["T"][:, -1], lambda v: v["levels"][:, -1]):
            graph.suspect(
                Odds.CLASSIC, "other-value", lesson, {"heat_flow": partial(_across_the_first, last)}
            )
    if any(element.generation for element in model.elements):
        lesson = "The heat generated inside was left out. Each element gives QAL/2 to each node."
        graph.mistake("no-heat-generation", lesson, generation=multiple(0, "generation"))
    if model.is_solved:
        _add_flow_mistakes(mesh, model)
    if any(boundary.flux for boundary in model.boundaries):
        lesson = "The flux at an end has the wrong sign. What enters is positive."
        graph.suspect(Odds.CLASSIC, "sign", lesson, {"end flux": multiple(-1, "end flux")})
    add_temperature_mistakes(graph, ("T_inf", "end T_inf"))
    add_mesh_mistakes(mesh, "conductance matrix")
    if model.is_solved:
        add_solving_mistakes(mesh, "T")


def _add_side_mistakes(mesh: Mesh) -> None:
    graph = mesh.graph

    def lumped(index: int, name: str, values: Values) -> Array:
        sixth = (values["h"] * values["perimeter"] * values["L"])[:, index] / 6
        return values[name] + np.multiply.outer(sixth, [[1, -1], [-1, 1]])

    lesson = "Convection from the side was lumped at the nodes. Its matrix is hPL/6 [2 1; 1 2]."
    edits = {name: partial(lumped, index, name) for index, name in mesh.element_steps["K"].items()}
    graph.suspect(Odds.CLASSIC, "other-method", lesson, edits)
    lesson = "The load from convection has the wrong sign. The fluid adds hPLT∞/2 at each node."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {name: multiple(-1, name) for name in ("air", "end air")})
    lesson = "The area of the section was used for the side, which loses heat through its perimeter P."
    area = {"perimeter": lambda v: v["A"] / graph.units.size(LENGTH)}
    graph.suspect(Odds.CLASSIC, "other-value", lesson, area)


def _add_flow_mistakes(mesh: Mesh, model: Heat) -> None:
    graph = mesh.graph

    def lengths(values: Values) -> Array:
        return values["L"] / graph.units.size(LENGTH)

    lesson = "The flux has the wrong sign. Heat runs down the gradient: q = −k dT/dx."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {"flux": multiple(-1, "flux")})
    at_inlet = [index for index, element in enumerate(model.elements) if model.inlet in element.nodes]
    if not (mesh.held and len(at_inlet) == 1):
        return
    (first,) = at_inlet
    lesson = "The fall in temperature was not divided by the length. Fourier's law has the gradient, ΔT/L."
    undivided = {
        "flux": lambda v: v["flux"] * lengths(v),
        "heat_flow": lambda v: v["heat_flow"] * lengths(v)[:, first],
    }
    graph.suspect(Odds.CLASSIC, "left-out", lesson, undivided)
    if model.elements[first].h or model.elements[first].generation:
        lesson = (
            "This is only what one element conducts. "
            "The heat that enters is the node's row of KT − F, with all that the element gains or loses."
        )
        sense = 1 if model.elements[first].nodes[0] == model.inlet else -1
        graph.suspect(
            Odds.CLASSIC, "reaction-without-load", lesson, {"heat_flow": partial(_conducted, first, sense)}
        )


def _conducted(index: int, sense: int, values: Values) -> Array:
    return sense * values["conducted"][:, index]


def _at_both_ends(name: str, values: Values) -> Array:
    return values[name].max(axis=2, keepdims=True).repeat(2, axis=2)


def _end_added_again(mesh: Mesh, values: Values) -> Array:
    K = values["K"].copy()
    for index in range(len(mesh.elements)):
        ends = mesh.freedoms(index)
        K[:, ends, ends] += values["end h"][:, index] * values["face areas"][:, index]
    return K


def _side_negated(index: int, name: str, values: Values) -> Array:
    return values[name] - np.multiply.outer(
        (values["h"] * values["perimeter"] * values["L"])[:, index] / 3, 1 - np.eye(2)
    )


def _over_the_perimeter(values: Values) -> Array:
    return values["end h"] * (values["perimeter"] * values.graph.units.size(LENGTH) / values["A"])[..., None]


def _across_the_first(last: Compute, values: Values) -> Array:
    return values["conduction"][:, 0] * (values["T"][:, 0] - last(values))
