"""The arithmetic of a field over a plane."""

from functools import partial

import numpy as np

from grader.analyses.continuum import inside
from grader.analyses.continuum.field.elements import CellSteps
from grader.analyses.continuum.field.model import Conduction, Field, Torsion
from grader.fem import line, system
from grader.fem.system import Array
from grader.graph.steps import Graph, Match, Role, Step, multiple
from grader.graph.values import Values
from grader.methods.laws import AREA_IS_POSITIVE, add_laws, not_negative, satisfies_equations, sums_to
from grader.methods.mesh.laws import CONDUCTANCE, GENERAL, add_matrix_laws
from grader.methods.mesh.steps import Freedom, Mesh
from grader.methods.routes import add_shortcut
from grader.methods.statics.steps import add_unknowns
from grader.methods.temperatures import above_datum, add_range_law, add_scale
from grader.units.dimensions import (
    AREA,
    LENGTH,
    MOMENT,
    NUMBER,
    POWER,
    STRESS,
    TEMPERATURE,
    TEMPERATURE_CHANGE,
)


def add(graph: Graph, model: Field) -> Mesh:
    dimensions = model.dimensions
    freedom = Freedom(model.unknown, value=dimensions.unknown, load=dimensions.load)
    held = [(node, 0, value) for node, value in model.known]
    mesh = Mesh(graph, len(model.nodes), model.elements, [freedom], held)
    _add_data(graph, model)
    cells = [CellSteps(index, mesh.freedoms(index)) for index in range(len(model.elements))]
    for cell in cells:
        _add_element(mesh, model, cell)
    for place in range(len(model.edges)):
        _add_edge(mesh, model, place)
    mesh.assemble("K")
    if isinstance(model, Conduction):
        _add_temperatures(mesh, model)
    else:
        mesh.assemble("F")
        add_unknowns(mesh, model.unknown)
    _add_results(mesh, model, cells)
    if model.point:
        _add_value(graph, model, model.point)
    if isinstance(model, Torsion):
        _add_torsion(graph, model)
    if isinstance(model, Conduction) and not (model.has_thickness or graph.units.is_bare):
        _declare_per_thickness(graph, model)
    _add_laws(mesh, model, cells)
    return mesh


def _add_laws(mesh: Mesh, model: Field, cells: list[CellSteps]) -> None:
    graph = mesh.graph
    convecting = [index for index, element in enumerate(model.elements) if element.data.h]
    add_matrix_laws(mesh, CONDUCTANCE if isinstance(model, Conduction) else GENERAL, convecting)
    for cell in cells:
        add_laws(graph, cell.area_step, not_negative(AREA_IS_POSITIVE))
        sentence = "Each row of B sums to zero, since a uniform value has no gradient."
        add_laws(graph, cell.gradient_step, sums_to(0, sentence))
    sentence = "These flows do not balance. In a steady state, all that enters or is generated must leave."
    add_laws(graph, "reactions", satisfies_equations("reactions", sentence))
    if isinstance(model, Torsion):
        add_laws(graph, "J", not_negative("A torsion constant cannot be negative."))
        sentence = (
            "The stress function cannot be negative: it bulges one way, like a membrane under pressure."
        )
        add_laws(graph, "psi", not_negative(sentence))
    if isinstance(model, Conduction):
        sources: list[object] = [element.generation for element in model.elements]
        sources += [edge.data.flux for edge in model.edges]
        sources += [boundary.heat for boundary in model.boundaries]
        if not any(sources):
            add_range_law(graph)


def _add_data(graph: Graph, model: Field) -> None:
    dimensions = model.dimensions
    cells = [element.data for element in model.elements]
    edges = [edge.data for edge in model.edges]
    unit_thickness = model.unit_thickness(graph.units).si if isinstance(model, Conduction) else 1.0
    graph.given("x", model.nodes, LENGTH)
    graph.given("k", [cell.k or 1.0 for cell in cells], dimensions.k)
    graph.given("t", [cell.t or unit_thickness for cell in cells], dimensions.thickness)
    graph.given("generation", [model.source(index) for index in range(len(cells))], dimensions.flux / LENGTH)
    graph.given("edge flux", [edge.flux or (None, None) for edge in edges], dimensions.flux)
    change = TEMPERATURE_CHANGE if dimensions.unknown == TEMPERATURE else dimensions.unknown
    for prefix, surfaces in (("", cells), ("edge ", edges)):
        graph.given(f"{prefix}h", [surface.h for surface in surfaces], dimensions.film)
        graph.given(f"{prefix}T_inf", [surface.T_inf for surface in surfaces], dimensions.unknown)
        graph.define(f"{prefix}air", partial(above_datum, name=f"{prefix}T_inf"), change)
    if isinstance(model, Conduction):
        add_scale(graph, model.temperatures())
    else:
        graph.given("datum", 0.0, role=Role.DATUM)


def _add_element(mesh: Mesh, model: Field, cell: CellSteps) -> None:
    mesh.graph.add(Step(cell.area_step, cell.area, AREA, rule="area", element=cell.index))
    mesh.graph.add(Step(cell.gradient_step, cell.gradient_matrix, LENGTH**-1, rule="B", element=cell.index))
    mesh.add_element("K", cell.index, cell.matrix)
    if model.source(cell.index) or model.elements[cell.index].data.h:
        mesh.add_element("F", cell.index, cell.load)


def _add_edge(mesh: Mesh, model: Field, place: int) -> None:
    edge = model.edges[place]
    first, second = (node - 1 for node in edge.nodes)
    owner = edge.owners(model.elements)[0]

    def area(values: Values) -> Array:
        length = np.linalg.norm(values["x"][:, second] - values["x"][:, first], axis=1)
        return length * values["t"][:, owner]

    def matrix(values: Values) -> Array:
        return line.CONSISTENT[2].times(values["edge h"][:, place] * area(values))

    def load(values: Values) -> Array:
        inflow = (values["edge h"] * values["edge air"])[:, [place]] + values["edge flux"][:, place]
        return system.apply(line.CONSISTENT[2].times(area(values)), inflow)

    if edge.data.h:
        mesh.add_piece("K", f"edge_matrix{place + 1}", matrix, [first, second])
        mesh.graph.amend(f"edge_matrix{place + 1}", rule="edge_matrix", element=place)
    mesh.add_piece("F", f"edge_load{place + 1}", load, [first, second])
    mesh.graph.amend(f"edge_load{place + 1}", rule="edge_load", element=place)


def _add_temperatures(mesh: Mesh, model: Conduction) -> None:
    mesh.assemble("F", [(boundary.node, 0, boundary.heat) for boundary in model.boundaries])
    add_unknowns(mesh, "T", match=Match.TEMPERATURE, scale=lambda v: v["levels"])
    for name in (*mesh.pieces["F"], "F"):
        mesh.graph.amend(name, uses_scale=not mesh.graph.units.is_bare)


def _declare_per_thickness(graph: Graph, model: Conduction) -> None:
    """Let an answer for a plate of unit thickness give its flows and conductances per length."""
    for name, step in graph.steps.items():
        if step.dimension in (POWER, POWER / TEMPERATURE_CHANGE):
            graph.amend(name, per=(LENGTH, model.unit_thickness(graph.units).si))


def _add_results(mesh: Mesh, model: Field, cells: list[CellSteps]) -> None:
    graph = mesh.graph

    def gradient(values: Values) -> Array:
        nodal = above_datum(values, model.unknown)
        by_cell = [system.apply(values[cell.gradient_step], nodal[:, cell.freedoms]) for cell in cells]
        return np.stack(by_cell, axis=1)

    def reactions(values: Values) -> Array:
        return system.reactions(values["K"], above_datum(values, model.unknown), values["F"], mesh.held)

    def balance(values: Values) -> tuple[Array, Array]:
        lost = system.apply(values["K"], above_datum(values, model.unknown)) - values["F"]
        return np.ones((values.count, 1, len(mesh.held))), lost.sum(axis=1, keepdims=True)

    graph.define("gradient", gradient, model.dimensions.unknown / LENGTH)
    graph.define("flux", lambda v: 0.0 - v["k"][..., None] * v["gradient"], model.dimensions.flux)
    add_shortcut(graph, "flux", "gradient")
    if mesh.held:
        graph.add(mesh.step("F", "reactions", reactions, mesh.held))
        graph.amend("reactions", equations=balance)


def _add_value(graph: Graph, model: Field, point: inside.Point) -> None:
    nodes = point.nodes(model.elements)

    def value(values: Values) -> Array:
        # A student's shape functions need not sum to one, so the scale that they were used on matters.
        nodal = above_datum(values, model.unknown)[:, np.array(nodes) - 1]
        return values["datum"] + system.apply(values["N"][:, None], nodal)[:, 0]

    inside.add_steps(graph, point, nodes)
    whole = graph.steps[model.unknown]
    scale = whole.scale or (lambda v: np.abs(v[model.unknown]).max(axis=1))
    graph.add(Step("value", value, model.dimensions.unknown, whole.match, scale=scale))


def _add_torsion(graph: Graph, model: Torsion) -> None:
    graph.given("copies", model.copies, NUMBER)
    graph.define("J", lambda v: v["copies"] * (v["F"] * v["psi"]).sum(axis=1), LENGTH**4)
    add_shortcut(graph, "J", "F")
    if model.torque:
        graph.given("G", model.G, STRESS)
        graph.given("torque", model.torque, MOMENT)
        graph.define("twist", lambda v: v["torque"] / (v["G"] * v["J"]), LENGTH**-1)
        graph.define("stress", _shear_stresses, STRESS)
        # The paper does not say which way the torque turns.
        graph.conventions.append({"torque": multiple(-1, "torque")})


def _shear_stresses(values: Values) -> Array:
    """Return τxz and τyz in each element, which are Gα times ∂ψ/∂y and -∂ψ/∂x."""
    turned = values["gradient"][..., ::-1] * [1, -1]
    return (values["G"] * values["twist"])[:, None, None] * turned + 0.0
