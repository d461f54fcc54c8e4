"""The arithmetic of a mesh in a plane, flat or swept round an axis."""

from functools import partial
from itertools import product

import numpy as np

from grader.analyses.continuum.plane.elements import QuadrilateralSteps, TriangleSteps, cells
from grader.analyses.continuum.plane.model import Edge, Solid
from grader.fem import system, triangle
from grader.fem.system import Array
from grader.graph.steps import Graph, Match, Step
from grader.graph.values import Values
from grader.methods.mesh.steps import (
    Mesh,
    U,
    V,
    W,
    add_properties,
    plane_loads,
    plane_supports,
    sliding_supports,
)
from grader.methods.statics.steps import add_statics
from grader.methods.vibration.steps import add_mass_choice, add_vibration
from grader.units.dimensions import (
    ACCELERATION,
    AREA,
    DENSITY,
    DIRECTION,
    FORCE,
    LENGTH,
    STRESS,
    TEMPERATURE_CHANGE,
    VOLUME,
)

# Of the stresses or strains, those that act in the plane of the mesh.
IN_PLANE = [0, -2, -1]
# The steps that each element has, with the word for their positive direction.
_STEMS: dict[str, list[str]] = {
    "area": [],
    "J": [],
    "B": [],
    "thermal_strain": [],
    "strain": ["tension"],
    "stress": ["tension"],
    "principal": ["tension"],
    "principal_angle": ["anticlockwise"],
}


def add(graph: Graph, model: Solid) -> Mesh:
    mesh = Mesh(
        graph,
        len(model.nodes),
        model.elements,
        [U, W if model.is_ring else V],
        plane_supports(model),
        sliding_supports(model),
    )
    _add_data(graph, model)
    for each in cells(model):
        _add_geometry(graph, each)
    if model.solve != "mass":
        normals = 3 if model.is_ring else 2
        graph.define("D", lambda v: triangle.elasticity(v["E"], v["nu"], v["plane stress"], normals), STRESS)
    for each in cells(model):
        _add_matrices(mesh, each)
    if model.solve == "stress":
        graph.given("u", [value for pair in model.displacements for value in pair], LENGTH)
    else:
        _add_system(mesh, model)
    for each in cells(model) if model.solve in ("static", "stress") else ():
        _add_stresses(mesh, each)
    for each, stem in product(cells(model), _STEMS):
        if each.name(stem) in graph.steps:
            graph.amend(each.name(stem), rule=stem, element=each.index, senses=_STEMS[stem])
    for each in cells(model) if model.solve != "mass" else ():
        graph.amend(each.name("B"), column_senses=mesh.senses(mesh.freedoms(each.index)))
    return mesh


def _add_data(graph: Graph, model: Solid) -> None:
    graph.given("x", model.nodes, LENGTH)
    add_properties(graph, model.elements, t=LENGTH, rho=DENSITY)
    add_properties(graph, model.elements, alpha=TEMPERATURE_CHANGE**-1, dT=TEMPERATURE_CHANGE)
    graph.given("E", model.E, STRESS)
    graph.given("nu", model.nu)
    graph.given("at", model.at or (None, None))
    graph.given("g", model.gravity, ACCELERATION)
    graph.given("plane stress", float(model.plane == "stress"))
    graph.given("turn", 2 * np.pi)
    # Factors that are 1 in sound work, for mistakes to change.
    for name in ("area in B", "hoop", "free expansion"):
        graph.given(name, 1.0)


def _add_geometry(graph: Graph, each: TriangleSteps) -> None:
    signed = each.name("signed area")
    graph.define(signed, each.signed_area, AREA)
    graph.define(each.name("radius"), lambda v: each.corners(v["x"])[..., 0].mean(axis=1), LENGTH)
    graph.define(each.name("area"), lambda v: np.abs(v[signed]), AREA)
    if each.model.solve != "mass":
        if isinstance(each, QuadrilateralSteps):
            graph.define(each.name("J"), each.jacobian, LENGTH)
        graph.define(each.name("B"), each.strain_matrix, LENGTH**-1)
    graph.define(each.name("volume"), each.volume, VOLUME)


def _add_matrices(mesh: Mesh, each: TriangleSteps) -> None:
    model = each.model
    alone = [element.nodes for element in model.elements] in ([[1, 2, 3]], [[1, 2, 3, 4]])
    if model.solve not in ("stress", "mass"):
        mesh.add_element("K", each.index, each.stiffness, alone)
    if model.mass_matrix:
        add_mass_choice(mesh.graph, model)
        mesh.add_element("M", each.index, each.mass, alone and not model.masses)
    if each.is_heated:
        mesh.graph.define(each.name("thermal_strain"), each.thermal_strain)
    if model.solve in ("static", "matrices") and (each.is_heated or model.gravity):
        mesh.add_element("F", each.index, each.load, alone and not (model.loads or model.edges))


def _add_system(mesh: Mesh, model: Solid) -> None:
    for place, edge in enumerate(model.edges, 1):
        freedoms = [mesh.index(node, axis) for node in edge.nodes for axis in (0, 1)]
        extent = LENGTH if edge.is_per_length else AREA
        mesh.graph.define(f"traction{place}", partial(_traction, model, edge), FORCE / extent)
        mesh.graph.define(f"shares{place}", partial(_shares, model, edge), extent)
        mesh.add_piece("F", f"edge_load{place}", partial(_edge_load, place), freedoms)
    if model.solve != "mass":
        mesh.assemble("K")
    if model.mass_matrix:
        add_vibration(mesh, model)
    if model.solve == "static" or model.loads or mesh.pieces["F"]:
        mesh.assemble("F", plane_loads(model))
    if model.solve == "static":
        add_statics(mesh)


def _traction(model: Solid, edge: Edge, v: Values) -> Array:
    start, end = (v["x"][:, node - 1] for node in edge.nodes)
    centre = TriangleSteps(model, model.owner(edge)).corners(v["x"]).mean(axis=1)
    normal = (end - start)[:, ::-1] * [1, -1] / np.linalg.norm(end - start, axis=1, keepdims=True)
    inward = normal * np.sign((normal * (centre - start)).sum(axis=1, keepdims=True))
    # Where one load is given per length, all are taken so.
    thickness = v["t"][:, model.owner(edge)] if edge.is_per_length else 1.0
    pressure, tx, ty = (
        v.of(each) * (thickness if each and each.dimension == STRESS else 1.0)
        for each in (edge.pressure, edge.tx, edge.ty)
    )
    return pressure[:, None] * inward + np.stack([tx, ty], axis=1)


def _shares(model: Solid, edge: Edge, v: Values) -> Array:
    """The area, or length, on which each of the two nodes takes the traction."""
    ends = v["x"][:, np.array(edge.nodes) - 1]
    length = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1, keepdims=True)
    if model.is_ring:
        return v["turn"][:, None] * length * (ends[..., 0] @ [[2, 1], [1, 2]]) / 6
    if edge.is_per_length:
        return length * [0.5, 0.5]
    return v["t"][:, [model.owner(edge)] * 2] * length / 2


def _edge_load(place: int, v: Values) -> Array:
    return (v[f"shares{place}"][:, :, None] * v[f"traction{place}"][:, None, :]).reshape(-1, 4) + 0.0


def _add_stresses(mesh: Mesh, each: TriangleSteps) -> None:
    graph, freedoms, stress = mesh.graph, mesh.freedoms(each.index), each.name("stress")

    def principal(v: Values) -> Array:
        return triangle.principal_stresses(*v[stress][:, IN_PLANE].T)

    def angle(v: Values) -> Array:
        return triangle.principal_angle(*v[stress][:, IN_PLANE].T)

    graph.define(each.name("strain"), lambda v: system.apply(v[each.name("B")], v["u"][:, freedoms]))
    graph.define(each.name("elastic strain"), each.elastic_strain)
    graph.define(stress, lambda v: system.apply(v["D"], v[each.name("elastic strain")]), STRESS)
    graph.add(Step(each.name("principal"), principal, STRESS, Match.ANY_ORDER))
    graph.add(Step(each.name("principal_angle"), angle, DIRECTION, Match.AXIS, scale=lambda v: v.of(1.0)))
