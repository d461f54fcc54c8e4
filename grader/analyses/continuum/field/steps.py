"""The arithmetic of a field over a plane, and what it needs."""

from functools import partial

import numpy as np

from grader.analyses.continuum.field.model import Conduction, Field, Torsion
from grader.fem import line, quadrilateral, system, triangle
from grader.fem.line import Pattern
from grader.fem.system import Array
from grader.graph.steps import Graph, Match, Role
from grader.graph.values import Values
from grader.methods.checks import expect_elastic, require_cells, require_positive, require_stable
from grader.methods.mesh.steps import Freedom, Mesh
from grader.methods.statics.steps import add_unknowns
from grader.methods.temperatures import above_datum, add_scale, check_temperatures
from grader.units.dimensions import (
    AREA,
    FILM,
    LENGTH,
    MOMENT,
    NUMBER,
    POWER,
    STRESS,
    TEMPERATURE,
    TEMPERATURE_CHANGE,
)

TRIANGLE_OVERLAPS = Pattern(np.ones((3, 3)) + np.eye(3), 12)


def add(graph: Graph, model: Field) -> Mesh:
    value, k, depth = model.dimensions
    freedom = Freedom(model.unknown, "", value, k * value * depth)
    mesh = Mesh(
        graph, len(model.nodes), model.elements, [freedom], [(node, 0, each) for node, each in model.known]
    )
    _add_data(graph, model)
    for index in range(len(model.elements)):
        _add_element(mesh, model, index)
    for place in range(len(model.edges)):
        _add_edge(mesh, model, place)
    mesh.assemble("K")
    if isinstance(model, Conduction):
        mesh.assemble("F", [(each.node, 0, each.heat) for each in model.boundaries])
        add_unknowns(mesh, "T", match=Match.TEMPERATURE, scale=lambda v: v["levels"])
        check_temperatures(graph)
        for name in (*mesh.pieces["F"], "F"):
            graph.amend(name, uses_scale=not graph.units.is_bare)
    else:
        mesh.assemble("F")
        add_unknowns(mesh, model.unknown)
    _add_checks(mesh, model)
    _add_results(mesh, model)
    if isinstance(model, Torsion):
        _add_torsion(graph, model)
    if isinstance(model, Conduction) and not (model.elements[0].t or graph.units.is_bare):
        for name, step in graph.steps.items():
            if step.dimension in (POWER, POWER / TEMPERATURE_CHANGE):
                graph.amend(name, per=(LENGTH, model.unit_thickness(graph.units).si))
    return mesh


def _add_data(graph: Graph, model: Field) -> None:
    (value, k, depth), elements = model.dimensions, model.elements
    unit = model.unit_thickness(graph.units).si if isinstance(model, Conduction) else 1.0
    graph.given("x", model.nodes, LENGTH)
    graph.given("k", [getattr(each, "k", None) or 1.0 for each in elements], k)
    graph.given("t", [getattr(each, "t", None) or unit for each in elements], depth)
    graph.given("generation", list(map(model.source, range(len(elements)))), k * value / AREA)
    graph.given("edge flux", [getattr(each, "flux", None) for each in model.edges], k * value / LENGTH)
    for prefix, tables in (("", elements), ("edge ", model.edges)):
        graph.given(f"{prefix}h", [getattr(each, "h", None) for each in tables], FILM)
        graph.given(f"{prefix}T_inf", [getattr(each, "T_inf", None) for each in tables], TEMPERATURE)
        graph.define(f"{prefix}air", partial(above_datum, name=f"{prefix}T_inf"), TEMPERATURE_CHANGE)
    if isinstance(model, Conduction):
        add_scale(graph, model.temperatures())
    else:
        graph.given("datum", 0.0, role=Role.DATUM)


def _add_element(mesh: Mesh, model: Field, index: int) -> None:
    graph, area, B = mesh.graph, f"area{index + 1}", f"B{index + 1}"
    is_triangle = len(mesh.freedoms(index)) == 3

    def corners(v: Values) -> Array:
        return v["x"][:, mesh.freedoms(index)]

    def size(v: Values) -> Array:
        return (
            np.abs(triangle.signed_area(corners(v)))
            if is_triangle
            else quadrilateral.at_gauss_points(corners(v))[2].sum(axis=1)
        )

    def gradients(v: Values) -> Array:
        if not is_triangle:
            return quadrilateral.gradients(np.zeros(2), corners(v))[0]
        signed = v[area] * np.sign(triangle.signed_area(corners(v)))
        return np.stack(triangle.gradients(corners(v)), axis=1) / (2 * signed[:, None, None]) + 0.0

    def overlaps(v: Values) -> Array:
        return TRIANGLE_OVERLAPS.times(v[area]) if is_triangle else quadrilateral.overlaps(corners(v))

    def stiffness(v: Values) -> Array:
        found, areas = (
            (v[B][:, None], v[area][:, None])
            if is_triangle
            else quadrilateral.at_gauss_points(corners(v))[1:]
        )
        conduction = quadrilateral.summed(
            system.product(found.mT, found), areas * (v["k"] * v["t"])[:, [index]]
        )
        return system.difference(conduction, -2 * v["h"][:, index, None, None] * overlaps(v))

    def load(v: Values) -> Array:
        return overlaps(v).sum(axis=2) * (v["generation"] * v["t"] + 2 * v["h"] * v["air"])[:, [index]]

    for name, compute, dimension in ((area, size, AREA), (B, gradients, LENGTH**-1)):
        graph.define(name, compute, dimension)
        graph.amend(name, rule=name.rstrip("0123456789"), element=index)
    mesh.add_element("K", index, stiffness)
    if model.source(index) or getattr(model.elements[index], "h", None):
        mesh.add_element("F", index, load)


def _add_edge(mesh: Mesh, model: Field, place: int) -> None:
    edge = model.edges[place]
    ends, owner = [node - 1 for node in edge.nodes], edge.owners(model.elements)[0]

    def face(v: Values) -> Array:
        return np.linalg.norm(v["x"][:, ends[1]] - v["x"][:, ends[0]], axis=1) * v["t"][:, owner]

    def load(v: Values) -> Array:
        return line.SPREAD[2].times((v["edge h"] * v["edge air"] + v["edge flux"])[:, place] * face(v))

    if getattr(edge, "h", None):
        mesh.add_piece(
            "K",
            f"edge_matrix{place + 1}",
            lambda v: line.CONSISTENT[2].times(v["edge h"][:, place] * face(v)),
            ends,
        )
        mesh.graph.amend(f"edge_matrix{place + 1}", rule="edge_matrix", element=place)
    mesh.add_piece("F", f"edge_load{place + 1}", load, ends)
    mesh.graph.amend(f"edge_load{place + 1}", rule="edge_load", element=place)


def _add_checks(mesh: Mesh, model: Field) -> None:
    for place, element in enumerate(model.elements, 1):
        require_positive(mesh.graph, f"element {place}", element, "k t")
        require_positive(mesh.graph, f"element {place}", element, "h", zero_allowed=True)
    for edge in model.edges:
        require_positive(mesh.graph, f"the edge {edge.nodes}", edge, "h", zero_allowed=True)
    require_cells(mesh)
    cure = "Add the outline." if isinstance(model, Torsion) else "Add a known value."
    require_stable(
        mesh, mesh.free, lambda index: f"nothing sets the level at node {mesh.node(index)}. {cure}"
    )


def _add_results(mesh: Mesh, model: Field) -> None:
    graph, (value, k, _) = mesh.graph, model.dimensions

    def gradient(v: Values) -> Array:
        u = above_datum(v, model.unknown)
        return np.stack(
            [system.apply(v[f"B{at + 1}"], u[:, mesh.freedoms(at)]) for at in range(len(model.elements))],
            axis=1,
        )

    def reactions(v: Values) -> Array:
        return system.reactions(v["K"], above_datum(v, model.unknown), v["F"], mesh.held)

    graph.define("gradient", gradient, value / LENGTH)
    graph.define("flux", lambda v: 0.0 - v["k"][..., None] * v["gradient"], k * value / LENGTH)
    if mesh.held:
        graph.add(mesh.step("F", "reactions", reactions, mesh.held))


def _add_torsion(graph: Graph, model: Torsion) -> None:
    graph.given("copies", model.copies, NUMBER)
    graph.define("J", lambda v: v["copies"] * (v["F"] * v["psi"]).sum(axis=1), LENGTH**4)
    if model.torque:
        require_positive(graph, "the material", model, "G")
        graph.given("G", model.G, STRESS)
        graph.given("torque", model.torque, MOMENT)
        graph.define("twist", lambda v: v["torque"] / (v["G"] * v["J"]), LENGTH**-1)
        graph.define(
            "stress",
            lambda v: (v["G"] * v["twist"])[:, None, None] * v["gradient"][..., ::-1] * [1, -1] + 0.0,
            STRESS,
        )
        expect_elastic(graph, "stress")
