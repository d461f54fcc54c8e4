"""The arithmetic of conduction."""

from functools import partial
from typing import Any

import numpy as np

from grader.analyses.line.heat import varying
from grader.analyses.line.heat.model import Heat
from grader.fem import system
from grader.fem.integrals import DIFFUSION, REACTION, SOURCE
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph, Law, Mask, Match, Step
from grader.graph.values import Values
from grader.methods.laws import add_laws
from grader.methods.mesh.kernel import Integral, Kernel, Rule
from grader.methods.mesh.laws import CONDUCTANCE, add_matrix_laws
from grader.methods.mesh.steps import Freedom, Mesh, add_lengths, add_properties
from grader.methods.mesh.varying import add_other_rules, kernel_for
from grader.methods.statics.steps import add_unknowns
from grader.methods.temperatures import above_datum, add_range_law, add_scale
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
CONDUCTION = Integral(DIFFUSION, ("k", "A"), "kA", factor="conduction")
SIDE_CONVECTION = Integral(REACTION, ("h", "perimeter"), "hP")
SIDE_LOAD = Integral(SOURCE, ("h", "perimeter", "air"), r"hPT_{\infty}")
GENERATION = Integral(SOURCE, ("generation", "A"), "QA", rule=Rule.LOADS)


def add(graph: Graph, model: Heat) -> Kernel:
    fixed = [(end.node, 0, end.temperature) for end in model.boundaries if end.temperature]
    mesh = Mesh(graph, len(model.nodes), model.elements, [Freedom("T", "", TEMPERATURE, POWER)], fixed)
    kernel = kernel_for(mesh, model, varying.KEYS)
    _add_data(graph, model)
    varying.add_air(kernel)
    for index in range(len(model.elements)):
        mesh.add_element("K", index, partial(_conductance, kernel, index))
    for index, element in enumerate(model.elements):
        has_open_face = any(face and (face.h or face.flux) for face in model.faces(index))
        if element.h or element.generation or has_open_face:
            mesh.add_element("F", index, partial(_load, kernel, index))
    mesh.assemble("K")
    mesh.assemble("F", [(boundary.node, 0, boundary.heat) for boundary in model.boundaries])
    varying.add_faces(kernel)
    if model.is_solved:
        add_unknowns(mesh, "T", match=Match.TEMPERATURE, scale=lambda v: v["levels"])
        _add_flows(kernel)
        _add_heat_flow(mesh, model)
        varying.add_results(kernel)
    add_other_rules(kernel, model, GENERATION)
    for name in (*mesh.pieces["F"], "F"):
        graph.amend(name, uses_scale=not graph.units.is_bare)
    if not any(element.A for element in model.elements) and not graph.units.is_bare:
        for name, step in graph.steps.items():
            if step.dimension in (POWER, POWER / TEMPERATURE_CHANGE):
                graph.amend(name, per=(AREA, model.unit_area(graph.units).si))
    _add_laws(mesh, model)
    return kernel


def _add_laws(mesh: Mesh, model: Heat) -> None:
    def runs_downhill(key: Values, inflow: Array) -> Mask:
        at_inlet = key["T"][:, model.inlet - 1]
        leaves_hottest = (at_inlet >= key["levels"].max(axis=1)) & (inflow < 0)
        enters_coldest = (at_inlet <= key["levels"].min(axis=1)) & (inflow > 0)
        return ~(leaves_hottest | enters_coldest)

    convecting = [
        index
        for index, element in enumerate(model.elements)
        if element.h or any(face and face.h for face in model.faces(index))
    ]
    add_matrix_laws(mesh, CONDUCTANCE, convecting)
    is_generating = any(element.generation for element in model.elements)
    if model.is_solved and not (is_generating or any(end.flux or end.heat for end in model.boundaries)):
        add_range_law(mesh.graph)
        sentence = "Heat flows from hot to cold, so it enters at the hottest face and leaves at the coldest."
        add_laws(mesh.graph, "heat_flow", Law(runs_downhill, sentence))


def _add_data(graph: Graph, model: Heat) -> None:
    elements = model.elements
    add_lengths(graph, model.nodes, elements)
    graph.given("A", [element.A or model.unit_area(graph.units).si for element in elements], AREA)
    add_properties(graph, elements, k=CONDUCTIVITY, generation=POWER / VOLUME)
    add_properties(graph, elements, perimeter=LENGTH, h=FILM, T_inf=TEMPERATURE)
    graph.define("conduction", lambda v: v["k"] * v["A"] / v["L"], POWER / TEMPERATURE_CHANGE)
    graph.define("face areas", lambda v: v["A"][..., None].repeat(2, axis=2), AREA)
    faces = [model.faces(index) for index in range(len(elements))]
    for key, dimension in (("h", FILM), ("T_inf", TEMPERATURE), ("flux", HEAT_FLUX)):
        graph.given(f"end {key}", [[getattr(face, key, None) for face in both] for both in faces], dimension)
    add_scale(graph, model.temperatures())
    graph.define("air", lambda v: above_datum(v, "T_inf"), TEMPERATURE_CHANGE)
    graph.define("end air", lambda v: above_datum(v, "end T_inf"), TEMPERATURE_CHANGE)


def _conductance(kernel: Kernel, index: int, values: Values) -> Array:
    faces = values["end h"][:, index] * values["face areas"][:, index]
    inside = kernel.array(index, [CONDUCTION, SIDE_CONVECTION], values)
    return system.summed([inside, faces[..., None] * np.eye(2)])


def _load(kernel: Kernel, index: int, values: Values) -> Array:
    fluxes = values["end h"][:, index] * values["end air"][:, index] + values["end flux"][:, index]
    return kernel.array(index, [SIDE_LOAD, GENERATION], values) + fluxes * values["face areas"][:, index]


def _ends(mesh: Mesh) -> Any:
    """Return the freedoms at the ends of the elements, with shape (elements, 2)."""
    return np.array([mesh.freedoms(index) for index in range(len(mesh.elements))])


def _add_flows(kernel: Kernel) -> None:
    mesh = kernel.mesh
    graph = mesh.graph
    ends = _ends(mesh)

    def through_ends(values: Values) -> Array:
        convected = values["end h"] * (values["end T_inf"] - values["T"][:, ends])
        return (convected + values["end flux"]) * values["face areas"]

    def through_sides(values: Values) -> Array:
        excess = values["T_inf"] - values["T"][:, ends].mean(axis=2)
        return values["h"] * values["perimeter"] * values["L"] * excess

    def generated(values: Values) -> Array:
        return np.hstack([values["generation"] * values["A"] * values["L"], values["nodal F"]])

    def through_held(values: Values) -> Array:
        return system.reactions(values["K"], above_datum(values, "T"), values["F"], mesh.held)

    def flux(values: Values) -> Array:
        return values["k"] / values["L"] * kernel.all_rises(-values["T"])

    for name, compute in zip(WAYS, (through_ends, through_sides, generated), strict=True):
        graph.define(name, compute, POWER)
    graph.define("through held", through_held, POWER)
    graph.add(Step("flux", flux, HEAT_FLUX, senses=["right"]))
    graph.define("conducted", lambda v: v["flux"] * v["A"], POWER)


def _add_heat_flow(mesh: Mesh, model: Heat) -> None:
    ends = _ends(mesh)
    node = model.inlet - 1

    def by_balance(values: Values) -> Array:
        others = values["through held"][:, 1:].sum(axis=1)
        return -sum((values[way].reshape(values.count, -1).sum(axis=1) for way in WAYS), others)

    def by_conduction(values: Values) -> Array:
        return values["conducted"] @ ((ends[:, 0] == node) * 1.0 - (ends[:, 1] == node))

    def at_open_end(values: Values) -> Array:
        source = next((end.heat for end in model.boundaries if end.node == model.inlet), None)
        return values["through ends"][:, ends == node].sum(axis=1) + values.of(source)

    routes: list[Compute] = [by_balance] if mesh.held else []
    # Conduction alone carries the flow only where nothing enters along the element.
    if not any(element.h or element.generation for element in model.elements):
        routes.append(by_conduction)
        # In a plain wall or rod the same heat then crosses every element.
        if len(model.boundaries) == 2 and len(ends) == mesh.size - 1 <= 8:
            sense = 1 if node in ends[:, 0] else -1
            routes += [partial(_across, index, sense) for index in range(len(ends))]
            routes += [partial(_by_conductance, mesh, index, sense) for index in range(len(ends))]
    compute = (lambda v: v["through held"][:, 0]) if mesh.held else at_open_end
    mesh.graph.add(Step("heat_flow", compute, POWER, senses=["in"], routes=routes))


def _across(index: int, sense: int, values: Values) -> Array:
    return sense * values["conducted"][:, index]


def _by_conductance(mesh: Mesh, index: int, sense: int, values: Values) -> Array:
    """Return the heat that crosses an element, with the conductance that its own matrix shows."""
    first, second = values["T"][:, mesh.freedoms(index)].T
    return sense * values[mesh.element_steps["K"][index]][:, 0, 1] * (second - first)
