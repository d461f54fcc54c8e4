"""The arithmetic of conduction."""

from functools import partial
from typing import Any

import numpy as np

from grader.analyses.line.heat.model import Heat
from grader.fem import line, system
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph, Match, Step
from grader.graph.values import Values
from grader.methods.mesh.steps import Freedom, Mesh, add_lengths, add_properties
from grader.methods.statics.steps import add_unknowns
from grader.methods.temperatures import above_datum, add_scale
from grader.units.dimensions import (
    AREA,
    CONDUCTIVITY,
    FILM,
    HEAT_FLUX,
    LENGTH,
    POWER,
    TEMPERATURE,
    TEMPERATURE_CHANGE,
    VOLUME,
)

# The ways in which heat enters, other than at a node of fixed temperature.
WAYS = ("through ends", "through sides", "generated")


def add(graph: Graph, model: Heat) -> Mesh:
    fixed = [(each.node, 0, each.temperature) for each in model.boundaries if each.temperature]
    mesh = Mesh(graph, len(model.nodes), model.elements, [Freedom("T", "", TEMPERATURE, POWER)], fixed)
    _add_data(graph, model)
    for index in range(len(model.elements)):
        mesh.add_element("K", index, partial(_conductance, index))
    for index, element in enumerate(model.elements):
        if (
            element.h
            or element.generation
            or any(face and (face.h or face.flux) for face in model.faces(index))
        ):
            mesh.add_element("F", index, partial(_load, index))
    mesh.assemble("K")
    mesh.assemble("F", [(each.node, 0, each.heat) for each in model.boundaries])
    add_unknowns(mesh, "T", match=Match.TEMPERATURE, scale=lambda v: v["levels"])
    _add_flows(mesh)
    _add_heat_flow(mesh, model)
    for name in (*mesh.pieces["F"], "F"):
        graph.amend(name, uses_scale=not graph.units.is_bare)
    if not any(element.A for element in model.elements) and not graph.units.is_bare:
        for name, step in graph.steps.items():
            if step.dimension in (POWER, POWER / TEMPERATURE_CHANGE):
                graph.amend(name, per=(AREA, model.unit_area(graph.units).si))
    return mesh


def _add_data(graph: Graph, model: Heat) -> None:
    elements = model.elements
    add_lengths(graph, model.nodes, elements)
    graph.given("A", [element.A or model.unit_area(graph.units).si for element in elements], AREA)
    add_properties(graph, elements, k=CONDUCTIVITY, generation=POWER / VOLUME)
    add_properties(graph, elements, perimeter=LENGTH, h=FILM, T_inf=TEMPERATURE)
    graph.define("conduction", lambda v: v["k"] * v["A"] / v["L"], POWER / TEMPERATURE_CHANGE)
    faces = [model.faces(index) for index in range(len(elements))]
    for key, dimension in (("h", FILM), ("T_inf", TEMPERATURE), ("flux", HEAT_FLUX)):
        graph.given(f"end {key}", [[getattr(face, key, None) for face in both] for both in faces], dimension)
    add_scale(graph, model.temperatures())
    graph.define("air", lambda v: above_datum(v, "T_inf"), TEMPERATURE_CHANGE)
    graph.define("end air", lambda v: above_datum(v, "end T_inf"), TEMPERATURE_CHANGE)


def _conductance(index: int, v: Values) -> Array:
    A, L = v["A"][:, index], v["L"][:, index]
    side = line.CONSISTENT[2].times(v["h"][:, index] * v["perimeter"][:, index] * L)
    ends = (v["end h"][:, index] * A[:, None])[..., None] * np.eye(2)
    return system.difference(line.STIFFNESS[2].times(v["conduction"][:, index]), -side - ends)


def _load(index: int, v: Values) -> Array:
    A, L = v["A"][:, index], v["L"][:, index]
    side = v["h"][:, index] * v["perimeter"][:, index] * v["air"][:, index]
    ends = v["end h"][:, index] * v["end air"][:, index] + v["end flux"][:, index]
    return line.SPREAD[2].times((side + v["generation"][:, index] * A) * L) + ends * A[:, None]


def _ends(mesh: Mesh) -> Any:
    return np.array([mesh.freedoms(index) for index in range(len(mesh.elements))])


def _add_flows(mesh: Mesh) -> None:
    graph, ends = mesh.graph, _ends(mesh)

    def through_ends(v: Values) -> Array:
        return (v["end h"] * (v["end T_inf"] - v["T"][:, ends]) + v["end flux"]) * v["A"][..., None]

    def through_sides(v: Values) -> Array:
        return v["h"] * v["perimeter"] * v["L"] * (v["T_inf"] - v["T"][:, ends].mean(axis=2))

    def generated(v: Values) -> Array:
        return np.concatenate([v["generation"] * v["A"] * v["L"], v["nodal F"]], axis=1)

    def through_held(v: Values) -> Array:
        return system.reactions(v["K"], above_datum(v, "T"), v["F"], mesh.held)

    def flux(v: Values) -> Array:
        return v["k"] / v["L"] * system.difference(v["T"][:, ends[:, 0]], v["T"][:, ends[:, 1]])

    for name, compute in zip(WAYS, (through_ends, through_sides, generated), strict=True):
        graph.define(name, compute, POWER)
    graph.define("through held", through_held, POWER)
    graph.add(Step("flux", flux, HEAT_FLUX, senses=["right"]))


def _add_heat_flow(mesh: Mesh, model: Heat) -> None:
    ends, node = _ends(mesh), model.inlet - 1

    def by_balance(v: Values) -> Array:
        others = v["through held"][:, 1:].sum(axis=1)
        return -sum((v[way].reshape(v.count, -1).sum(axis=1) for way in WAYS), others)

    def by_conduction(v: Values) -> Array:
        return (v["flux"] * v["A"]) @ ((ends[:, 0] == node) * 1.0 - (ends[:, 1] == node))

    def at_open_end(v: Values) -> Array:
        source = next((each.heat for each in model.boundaries if each.node == model.inlet), None)
        return v["through ends"][:, ends == node].sum(axis=1) + v.of(source)

    routes: list[Compute] = [by_balance] if mesh.held else []
    # Conduction alone carries the flow only where nothing enters along the element.
    if not any(element.h or element.generation for element in model.elements):
        routes.append(by_conduction)
        # In a plain wall or rod the same heat then crosses every element.
        if len(model.boundaries) == 2 and len(ends) == mesh.size - 1 <= 8:
            routes += [partial(_across, index, 1 if node in ends[:, 0] else -1) for index in range(len(ends))]
    compute = (lambda v: v["through held"][:, 0]) if mesh.held else at_open_end
    mesh.graph.add(Step("heat_flow", compute, POWER, senses=["in"], routes=routes))


def _across(index: int, sense: int, v: Values) -> Array:
    return sense * v["flux"][:, index] * v["A"][:, index]
