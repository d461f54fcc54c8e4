"""The arithmetic of a mesh of triangles, flat or swept round an axis."""

from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from grader.analyses.plane.model import Edge, Triangles
from grader.fem import system, triangle
from grader.fem.system import Array
from grader.methods.mesh.steps import Mesh, U, V, W, add_properties, plane_loads, plane_supports
from grader.methods.statics.steps import add_statics
from grader.methods.vibration.steps import add_mass_choice, add_vibration, chosen_mass
from grader.steps.dimensions import (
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
from grader.steps.graph import Graph, Match, Step, Values

# Of the stresses or strains, those that act in the plane of the mesh.
IN_PLANE = [0, -2, -1]
# The steps that each element has, with the word for their positive direction.
_STEMS: dict[str, list[str]] = {
    "area": [],
    "B": [],
    "thermal_strain": [],
    "strain": ["tension"],
    "stress": ["tension"],
    "principal": ["tension"],
    "principal_angle": ["anticlockwise"],
}


@dataclass(frozen=True)
class TriangleSteps:
    """The values of one element."""

    model: Triangles
    index: int

    def name(self, stem: str) -> str:
        return self.model.step_name(stem, self.index)

    @property
    def is_heated(self) -> bool:
        return self.model.elements[self.index].dT is not None

    def corners(self, x: Array) -> Array:
        return x[..., np.array(self.model.elements[self.index].nodes) - 1, :]

    def strain_matrix(self, v: Values) -> Array:
        area = v[self.name("area")] * np.sign(v[self.name("signed area")]) * v["area in B"]
        if self.model.is_ring:
            return triangle.ring_strain_matrix(self.corners(v["x"]), area, v[self.name("radius")] / v["hoop"])
        return triangle.strain_matrix(self.corners(v["x"]), area)

    def volume(self, v: Values) -> Array:
        depth = v["turn"] * v[self.name("radius")] if self.model.is_ring else v["t"][:, self.index]
        return v[self.name("area")] * depth

    def stiffness(self, v: Values) -> Array:
        return triangle.stiffness(v[self.name("B")], v["D"], v[self.name("volume")])

    def mass(self, v: Values) -> Array:
        mass = v["rho"][:, self.index] * v[self.name("volume")]
        return chosen_mass(v, triangle.LUMPED.times(mass), triangle.CONSISTENT.times(mass))

    def thermal_strain(self, v: Values) -> Array:
        # In plane strain, what cannot expand through the thickness goes sideways.
        held_in = 1 if self.model.is_ring else 1 + v["nu"] * (1 - v["plane stress"])
        free = v["alpha"][:, self.index] * v["dT"][:, self.index]
        return system.scaled(free * held_in, expansion_pattern(self.model))

    def load(self, v: Values) -> Array:
        load = system.scaled(v["rho"][:, self.index] * v["g"], np.tile([0, -1 / 3], 3))
        if self.is_heated:
            stress = system.apply(v["D"], v[self.name("thermal_strain")])
            load = load + system.apply(v[self.name("B")].mT, stress)
        return load * v[self.name("volume")][:, None]

    def elastic_strain(self, v: Values) -> Array:
        if not self.is_heated:
            return v[self.name("strain")]
        thermal = v[self.name("thermal_strain")] * v["free expansion"][:, None]
        return system.difference(v[self.name("strain")], thermal)


def triangles(model: Triangles) -> list[TriangleSteps]:
    return [TriangleSteps(model, index) for index in range(len(model.elements))]


def expansion_pattern(model: Triangles) -> Array:
    return np.array([1.0, 1, 1, 0] if model.is_ring else [1.0, 1, 0])


def add(graph: Graph, model: Triangles) -> Mesh:
    mesh = Mesh(
        graph, len(model.nodes), model.elements, [U, W if model.is_ring else V], plane_supports(model)
    )
    _add_data(graph, model)
    for each in triangles(model):
        _add_geometry(graph, each)
    if model.solve != "mass":
        normals = 3 if model.is_ring else 2
        graph.define("D", lambda v: triangle.elasticity(v["E"], v["nu"], v["plane stress"], normals), STRESS)
    for each in triangles(model):
        _add_matrices(mesh, each)
    if model.solve == "stress":
        graph.given("u", [value for pair in model.displacements for value in pair], LENGTH)
    else:
        _add_system(mesh, model)
    for each in triangles(model) if model.solve in ("static", "stress") else ():
        _add_stresses(mesh, each)
    for each, stem in product(triangles(model), _STEMS):
        if each.name(stem) in graph.steps:
            graph.amend(each.name(stem), rule=stem, element=each.index, senses=_STEMS[stem])
    for each in triangles(model) if model.solve != "mass" else ():
        graph.amend(each.name("B"), column_senses=mesh.senses(mesh.freedoms(each.index)))
    return mesh


def _add_data(graph: Graph, model: Triangles) -> None:
    graph.given("x", model.nodes, LENGTH)
    add_properties(graph, model.elements, t=LENGTH, rho=DENSITY)
    add_properties(graph, model.elements, alpha=TEMPERATURE_CHANGE**-1, dT=TEMPERATURE_CHANGE)
    graph.given("E", model.E, STRESS)
    graph.given("nu", model.nu)
    graph.given("g", model.gravity, ACCELERATION)
    graph.given("plane stress", float(model.plane == "stress"))
    graph.given("turn", 2 * np.pi)
    # Factors that are 1 in sound work, for mistakes to change.
    for name in ("area in B", "hoop", "free expansion"):
        graph.given(name, 1.0)


def _add_geometry(graph: Graph, each: TriangleSteps) -> None:
    signed = each.name("signed area")
    graph.define(signed, lambda v: triangle.signed_area(each.corners(v["x"])), AREA)
    graph.define(each.name("radius"), lambda v: each.corners(v["x"])[..., 0].mean(axis=1), LENGTH)
    graph.define(each.name("area"), lambda v: np.abs(v[signed]), AREA)
    if each.model.solve != "mass":
        graph.define(each.name("B"), each.strain_matrix, LENGTH**-1)
    graph.define(each.name("volume"), each.volume, VOLUME)


def _add_matrices(mesh: Mesh, each: TriangleSteps) -> None:
    model = each.model
    alone = [element.nodes for element in model.elements] == [[1, 2, 3]]
    if model.solve not in ("stress", "mass"):
        mesh.add_element("K", each.index, each.stiffness, alone)
    if model.mass_matrix:
        add_mass_choice(mesh.graph, model)
        mesh.add_element("M", each.index, each.mass, alone and not model.masses)
    if each.is_heated:
        mesh.graph.define(each.name("thermal_strain"), each.thermal_strain)
    if model.solve in ("static", "matrices") and (each.is_heated or model.gravity):
        mesh.add_element("F", each.index, each.load, alone and not (model.loads or model.edges))


def _add_system(mesh: Mesh, model: Triangles) -> None:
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


def _traction(model: Triangles, edge: Edge, v: Values) -> Array:
    start, end = (v["x"][:, node - 1] for node in edge.nodes)
    centre = TriangleSteps(model, model.owners(edge)[0]).corners(v["x"]).mean(axis=1)
    normal = (end - start)[:, ::-1] * [1, -1] / np.linalg.norm(end - start, axis=1, keepdims=True)
    inward = normal * np.sign((normal * (centre - start)).sum(axis=1, keepdims=True))
    # Where one load is given per length, all are taken so.
    thickness = v["t"][:, model.owners(edge)[0]] if edge.is_per_length else 1.0
    pressure, tx, ty = (
        v.of(each) * (thickness if each and each.dimension == STRESS else 1.0)
        for each in (edge.pressure, edge.tx, edge.ty)
    )
    return pressure[:, None] * inward + np.stack([tx, ty], axis=1)


def _shares(model: Triangles, edge: Edge, v: Values) -> Array:
    """The area, or length, on which each of the two nodes takes the traction."""
    ends = v["x"][:, np.array(edge.nodes) - 1]
    length = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1, keepdims=True)
    if model.is_ring:
        return v["turn"][:, None] * length * (ends[..., 0] @ [[2, 1], [1, 2]]) / 6
    if edge.is_per_length:
        return length * [0.5, 0.5]
    return v["t"][:, model.owners(edge) * 2] * length / 2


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
