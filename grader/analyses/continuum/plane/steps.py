"""The arithmetic of a mesh in a plane, flat or swept round an axis."""

from functools import partial

import numpy as np

from grader.analyses.continuum import inside
from grader.analyses.continuum.edges import Ends
from grader.analyses.continuum.plane.elements import CellSteps, QuadrilateralSteps, cells
from grader.analyses.continuum.plane.model import Edge, Solid
from grader.expressions.compiling import Expression
from grader.fem import line, system, triangle
from grader.fem.system import Array
from grader.graph.steps import Graph, Match, Step
from grader.graph.values import Values
from grader.methods.laws import (
    AREA_IS_POSITIVE,
    add_laws,
    diagonal_not_negative,
    gives_nothing_for,
    not_negative,
    symmetric,
)
from grader.methods.mesh.laws import add_structural_laws, motions_of_element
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
from grader.methods.routes import add_routes, add_shortcut
from grader.methods.statics.steps import add_statics
from grader.methods.vibration.steps import add_mass_choice, add_vibration
from grader.units.dimensions import (
    ACCELERATION,
    AREA,
    CIRCULAR_FREQUENCY,
    DENSITY,
    DIRECTION,
    FORCE,
    LENGTH,
    STRESS,
    TEMPERATURE_CHANGE,
    VOLUME,
)

# The places of the two normal components and the shear that act in the plane of the mesh.
IN_PLANE = [0, -2, -1]
# The steps that each element has, with the word for their positive direction.
_SENSES: dict[str, list[str]] = {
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
    freedoms = [U, W] if model.is_ring else [U, V]
    supports = plane_supports(model)
    mesh = Mesh(graph, len(model.nodes), model.elements, freedoms, supports, sliding_supports(model))
    _add_data(graph, model)
    for cell in cells(model):
        _add_geometry(graph, cell)
    if model.has_material:
        normals = 3 if model.is_ring else 2
        graph.define("D", lambda v: triangle.elasticity(v["E"], v["nu"], v["plane stress"], normals), STRESS)
    for cell in cells(model):
        _add_matrices(mesh, cell)
    if model.solve == "stress":
        graph.given("u", [value for pair in model.displacements for value in pair], LENGTH)
    else:
        _add_system(mesh, model)
    if model.point:
        _add_displacement(mesh, model, model.point)
    for cell in cells(model):
        if model.has_stresses:
            _add_stresses(mesh, cell)
        _declare_rules(mesh, cell)
    _add_laws(mesh, model)
    return mesh


def _add_laws(mesh: Mesh, model: Solid) -> None:
    graph = mesh.graph
    add_structural_laws(mesh)
    add_laws(
        graph,
        "D",
        symmetric("An elasticity matrix is symmetric, and this one is not."),
        diagonal_not_negative(
            "An elasticity matrix has a positive diagonal, since a material resists strain."
        ),
    )
    sentence = "This matrix gives a strain for a rigid-body motion, which strains nothing."
    for cell in cells(model):
        add_laws(graph, cell.name("area"), not_negative(AREA_IS_POSITIVE))
        add_laws(
            graph, cell.name("B"), gives_nothing_for(partial(motions_of_element, mesh, cell.index), sentence)
        )


def _declare_rules(mesh: Mesh, cell: CellSteps) -> None:
    """Tell the marker which rule each of an element's steps follows, and which way is positive."""
    graph = mesh.graph
    for stem, senses in _SENSES.items():
        if cell.name(stem) in graph.steps:
            graph.amend(cell.name(stem), rule=stem, element=cell.index, senses=senses)
    if cell.model.has_material:
        graph.amend(cell.name("B"), column_senses=mesh.senses(mesh.freedoms(cell.index)))


def _add_data(graph: Graph, model: Solid) -> None:
    graph.given("x", model.nodes, LENGTH)
    add_properties(graph, model.elements, t=LENGTH, rho=DENSITY)
    add_properties(graph, model.elements, alpha=TEMPERATURE_CHANGE**-1, dT=TEMPERATURE_CHANGE)
    graph.given("E", model.E, STRESS)
    graph.given("nu", model.nu)
    graph.given("at", model.at or (None, None))
    graph.given("g", model.gravity, ACCELERATION)
    if model.spin:
        graph.given("spin", model.spin, CIRCULAR_FREQUENCY)
        graph.given("spin integrated", float(model.varying == "integrated"))
    graph.given("plane stress", float(model.plane == "stress"))
    graph.given("turn", 2 * np.pi)
    # Factors that are 1 in sound work, for mistakes to change.
    of_quadrilaterals = ("slopes in J", "slopes in B", "J upright", "Gauss points", "determinant kept")
    of_their_B = ("signs of inverse", "shear row upright")
    for name in ("area in B", "hoop", "free expansion", *of_quadrilaterals, *of_their_B):
        graph.given(name, 1.0)


def _add_geometry(graph: Graph, cell: CellSteps) -> None:
    signed = cell.name("signed area")
    graph.define(signed, cell.signed_area, AREA)
    graph.define(cell.name("radius"), lambda v: cell.corners(v["x"])[..., 0].mean(axis=1), LENGTH)
    graph.define(cell.name("area"), lambda v: np.abs(v[signed]), AREA)
    if cell.model.has_material:
        if isinstance(cell, QuadrilateralSteps):
            graph.define(cell.name("J"), cell.jacobian, LENGTH)
        graph.define(cell.name("B"), cell.strain_matrix, LENGTH**-1)
    graph.define(cell.name("volume"), cell.volume, VOLUME)


def _add_matrices(mesh: Mesh, cell: CellSteps) -> None:
    model = cell.model
    # The matrices of a lone element, with its nodes in order, are those of the whole model.
    alone = [element.nodes for element in model.elements] in ([[1, 2, 3]], [[1, 2, 3, 4]])
    if model.has_material and model.solve != "stress":
        mesh.add_element("K", cell.index, cell.stiffness, alone)
        if isinstance(cell, QuadrilateralSteps):
            mesh.graph.amend(mesh.element_steps["K"][cell.index], terms=cell.stiffness_terms)
    if model.mass_matrix:
        add_mass_choice(mesh.graph, model)
        mesh.add_element("M", cell.index, cell.mass, alone and not model.masses)
    if cell.is_heated:
        mesh.graph.define(cell.name("thermal_strain"), cell.thermal_strain)
    if model.solve in ("static", "matrices") and (cell.is_heated or model.gravity or model.spin):
        mesh.add_element("F", cell.index, cell.load, alone and not (model.loads or model.edges))


def _add_system(mesh: Mesh, model: Solid) -> None:
    for place, edge in enumerate(model.edges, 1):
        freedoms = [mesh.index(node, axis) for node in edge.nodes for axis in (0, 1)]
        extent = LENGTH if edge.is_per_length else AREA
        mesh.graph.define(f"traction{place}", partial(_traction, model, edge), FORCE / extent)
        mesh.graph.define(f"shares{place}", partial(_shares, model, edge), extent)
        mesh.add_piece("F", f"edge_load{place}", partial(_edge_load, place), freedoms)
    if model.has_material:
        mesh.assemble("K")
    if model.mass_matrix:
        add_vibration(mesh, model)
    if model.solve == "static" or model.loads or mesh.pieces["F"]:
        mesh.assemble("F", plane_loads(model))
    if model.solve == "static":
        add_statics(mesh)


def _traction(model: Solid, edge: Edge, values: Values) -> Array:
    """Return the load on an edge, with a row for each of its nodes and a column for each axis."""
    owner = model.owner(edge)
    x = values["x"]
    start, end = (x[:, node - 1] for node in edge.nodes)
    centre = x[:, np.array(model.elements[owner].nodes) - 1].mean(axis=1)
    normal = (end - start)[:, ::-1] * [1, -1] / np.linalg.norm(end - start, axis=1, keepdims=True)
    inward = normal * np.sign((normal * (centre - start)).sum(axis=1, keepdims=True))

    def intensity(load: Expression | None) -> Array:
        # Where one load is given per length, all are taken so.
        if edge.is_per_length and load and load.dimension == STRESS:
            return values.of(load) * values["t"][:, owner]
        return values.of(load)

    def at_ends(load: Ends | None) -> Array:
        return np.stack([intensity(value) for value in load or (None, None)], axis=1)

    along_axes = np.stack([at_ends(edge.tx), at_ends(edge.ty)], axis=2)
    return at_ends(edge.pressure)[..., None] * inward[:, None] + along_axes


def _shares(model: Solid, edge: Edge, values: Values) -> Array:
    """Return the integral over the edge's area, or its length, of each product of two shape functions."""
    ends = values["x"][:, np.array(edge.nodes) - 1]
    length = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    if model.is_ring:
        radii = ends[..., 0]
        weighted = radii.sum(axis=1)[:, None, None] + 2 * radii[:, None] * np.eye(2)
        return (values["turn"] * length / 12)[:, None, None] * weighted
    width = 1.0 if edge.is_per_length else values["t"][:, model.owner(edge)]
    return line.CONSISTENT[2].times(width * length)


def _edge_load(place: int, values: Values) -> Array:
    return system.product(values[f"shares{place}"], values[f"traction{place}"]).reshape(-1, 4) + 0.0


def _add_displacement(mesh: Mesh, model: Solid, point: inside.Point) -> None:
    nodes = point.nodes(model.elements)
    freedoms = mesh.freedoms(point.element - 1)

    def displacement(values: Values) -> Array:
        return system.apply(values["u"][:, freedoms].reshape(values.count, -1, 2).mT, values["N"])

    inside.add_steps(mesh.graph, point, nodes)
    mesh.graph.add(Step("displacement", displacement, LENGTH, senses=mesh.senses(freedoms[:2])))


def _add_stresses(mesh: Mesh, cell: CellSteps) -> None:
    graph = mesh.graph
    freedoms = mesh.freedoms(cell.index)
    stress = cell.name("stress")

    def principal(values: Values) -> Array:
        return triangle.principal_stresses(*values[stress][:, IN_PLANE].T)

    def angle(values: Values) -> Array:
        return triangle.principal_angle(*values[stress][:, IN_PLANE].T)

    def angle_from_principal(values: Values) -> Array:
        sx, _, shear = values[stress][:, IN_PLANE].T
        larger = values[cell.name("principal")].max(axis=1)
        return np.where(shear == 0, np.nan, np.arctan2(larger - sx, shear))

    graph.define(cell.name("strain"), lambda v: system.apply(v[cell.name("B")], v["u"][:, freedoms]))
    graph.define(cell.name("elastic strain"), cell.elastic_strain)
    graph.define(stress, lambda v: system.apply(v["D"], v[cell.name("elastic strain")]), STRESS)
    graph.add(Step(cell.name("principal"), principal, STRESS, Match.ANY_ORDER))
    graph.add(Step(cell.name("principal_angle"), angle, DIRECTION, Match.AXIS, scale=lambda v: v.of(1.0)))
    add_shortcut(graph, stress, cell.name("strain"))
    add_routes(graph, cell.name("principal_angle"), angle_from_principal)
