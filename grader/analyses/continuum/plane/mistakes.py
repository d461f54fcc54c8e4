"""Mistakes in a mesh in a plane."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from grader.analyses.continuum import edges, inside
from grader.analyses.continuum.plane.elements import CellSteps, cells, quadrilaterals, triangles
from grader.analyses.continuum.plane.model import Solid
from grader.analyses.continuum.plane.steps import IN_PLANE
from grader.fem import quadrilateral
from grader.fem.system import Array
from grader.graph.steps import Graph, Odds, Step, multiple
from grader.graph.values import Values
from grader.methods.mesh.mistakes import add_convention, add_mesh_mistakes
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.mistakes import THERMAL_STRAIN_KEPT, add_rollers_as_pins, add_statics_mistakes
from grader.methods.vibration.mistakes import (
    add_density_mistake,
    add_frequency_mistakes,
    add_mass_mistakes,
)
from grader.units.dimensions import AREA, LENGTH

# The orders in which other textbooks list a ring's strains and stresses.
_RING_ORDERS = {(0, 2, 1, 3): "r, z, θ, rz", (0, 2, 3, 1): "r, z, rz, θ", (2, 0, 1, 3): "z, r, θ, rz"}


def add(mesh: Mesh, model: Solid) -> None:
    graph = mesh.graph
    if model.mass_matrix:
        add_mass_mistakes(mesh, model)
    add_frequency_mistakes(mesh, model)
    add_statics_mistakes(mesh)
    add_rollers_as_pins(mesh)
    if model.has_stresses:
        for cell in cells(model):
            _add_angle_mistakes(graph, cell.name("principal_angle"))
    if model.solve == "stress":
        lesson = "The displacements were listed by direction. B takes them node by node."
        by_direction = {"u": lambda v: np.concatenate([v["u"][:, 0::2], v["u"][:, 1::2]], axis=1)}
        graph.suspect(Odds.CLASSIC, "other-order", lesson, by_direction)
    if triangles(model):
        _add_area_mistakes(graph, model)
    if model.has_material:
        _add_quadrilateral_mistakes(mesh, model)
    _add_geometry_mistakes(graph, model)
    add_mesh_mistakes(mesh)
    if model.has_material:
        _add_changed_rules(graph, model)
        _add_changed_material(graph, model)
    if model.is_ring and model.has_material:
        _add_other_ring_orders(graph)
    if model.has_stresses and any(element.dT for element in model.elements):
        _scaling(graph, "thermal-strain-kept", THERMAL_STRAIN_KEPT, 0, "free expansion")
    if model.gravity:
        lesson = "The body's own weight was left out. Each element's nodes share it."
        _scaling(graph, "no-self-weight", lesson, 0, "g")
    if model.mass_matrix or model.gravity or model.spin:
        add_density_mistake(graph)
    if model.spin:
        _add_spin_mistakes(graph, model)
    if model.solve != "stress":
        linear = [f"traction{place}" for place, edge in enumerate(model.edges, 1) if not edge.is_uniform]
        edges.add_mistakes(graph, dict.fromkeys(linear, 1))
    if model.point:
        inside.add_mistakes(graph, model.point.nodes(model.elements))


def _add_spin_mistakes(graph: Graph, model: Solid) -> None:
    for factor, unit in ((1 / (2 * np.pi), "revolutions a second"), (60 / (2 * np.pi), "rpm")):
        lesson = f"The speed was put in as {unit}. In ρω²r it must be in radians a second."
        graph.suspect(Odds.CLASSIC, "unconverted", lesson, {"spin": multiple(factor, "spin")})
    lesson = "The speed was not squared. The centrifugal force per volume is ρω²r."
    graph.suspect(Odds.CLASSIC, "wrong-power", lesson, {"spin": lambda v: np.sqrt(np.abs(v["spin"]))})
    lesson = "The centrifugal force was integrated exactly, but the question takes it at the centroid."
    if model.varying == "integrated":
        lesson = "The centrifugal force was taken at the centroid, but the question has it integrated."
    graph.suspect(
        Odds.CLASSIC, "other-method", lesson, {"spin integrated": lambda v: 1 - v["spin integrated"]}
    )


def _scaling(graph: Graph, name: str, lesson: str, factor: float, step: str) -> None:
    """Add a known mistake that multiplies one step by a factor."""
    graph.mistake(name, lesson, **{step: multiple(factor, step)})


def _suspect_rule(
    graph: Graph,
    name: str,
    lesson: str,
    among: Sequence[CellSteps],
    stem: str,
    change: Callable[[CellSteps, Values], Array],
) -> None:
    """Add a classic mistake that changes the same step of each of these elements that has it."""
    edits = {cell.name(stem): partial(change, cell) for cell in among if cell.name(stem) in graph.steps}
    graph.suspect(Odds.CLASSIC, name, lesson, edits)


def _add_angle_mistakes(graph: Graph, angle: str) -> None:
    lesson = "This is 2θ, which the arctangent gives. The principal angle is half of it."
    _scaling(graph, "double-angle", lesson, 2, angle)
    lesson = "This is the direction of the smaller principal stress, a right angle away."
    graph.mistake("other-principal-axis", lesson, **{angle: lambda v: v[angle] + np.pi / 2})


def _add_area_mistakes(graph: Graph, model: Solid) -> None:
    lesson = "The determinant of the coordinates was taken for the area. The area is half of it."
    doubled = {cell.name("area"): multiple(2, cell.name("area")) for cell in triangles(model)}
    graph.mistake("double-area", lesson, **doubled)
    # The same, by a student who then divides B by that determinant, which is right.
    graph.mistake("double-area", lesson, **doubled, **{"area in B": multiple(0.5, "area in B")})
    _scaling(graph, "double-area", "B was divided by the area A. It must be divided by 2A.", 0.5, "area in B")


def _add_quadrilateral_mistakes(mesh: Mesh, model: Solid) -> None:
    graph = mesh.graph
    own = quadrilaterals(model)
    if not own:
        return

    def suspect(name: str, lesson: str, factor: float, *steps: str) -> None:
        graph.suspect(Odds.CLASSIC, name, lesson, {step: multiple(factor, step) for step in steps})

    suspect("transposed", "J was transposed. Its first row holds the derivatives by ξ.", 0, "J upright")
    lesson = "The factor 1/4 was left out of the shape functions."
    for steps in (["slopes in J", "slopes in B"], ["slopes in J"], ["slopes in B"]):
        suspect("no-quarter", lesson, 4, *steps)
    lesson = "In the inverse of J, the entries off the diagonal kept their signs. They must change sign."
    suspect("sign", lesson, -1, "signs of inverse")
    lesson = "In the shear row of B, the derivatives by x and y have changed places. γ has ∂u/∂y + ∂v/∂x."
    suspect("swapped-coordinates", lesson, 0, "shear row upright")
    lesson = "The determinant of J was left out of the Gauss sum. It turns each weight into an area."
    suspect("left-out", lesson, 0, "determinant kept")
    if model.points == 2:
        for place, words in ((1, "±1"), (1 / 2, "±1/2"), (1 / 3, "±1/3")):
            lesson = f"The Gauss points were put at {words}. They lie at ±1/√3."
            suspect("other-value", lesson, place * np.sqrt(3), "Gauss points")
    lesson = "B has the derivatives by ξ and η. The inverse of J must turn them into those by x and y."
    _suspect_rule(graph, "left-out", lesson, own, "B", _unmapped)
    stiffness_steps = mesh.element_steps["K"]
    if stiffness_steps:
        other = 1 if model.points == 2 else 2
        lesson = (
            f"This is the result of {other} by {other} Gauss points, "
            f"but the question asks for {model.points} each way."
        )
        edits = {stiffness_steps[cell.index]: partial(cell.stiffness_by_rule, other) for cell in own}
        graph.suspect(Odds.CLASSIC, "other-method", lesson, edits)


def _add_geometry_mistakes(graph: Graph, model: Solid) -> None:
    if model.is_ring:
        lesson = "The hoop strain u/r was left out. It is the second row of B."
        _scaling(graph, "no-hoop-strain", lesson, 0, "hoop")
        lesson = "The factor 2π was left out. A ring's volume is 2π times its radius times its area."
        _scaling(graph, "no-two-pi", lesson, 1 / (2 * np.pi), "turn")
        return
    other = "strain" if model.plane == "stress" else "stress"
    lesson = f"This is the result for plane {other}, but the question is in plane {model.plane}."
    graph.mistake("other-plane-state", lesson, **{"plane stress": lambda v: 1 - v["plane stress"]})
    if model.solve != "stress":
        lesson = "The thickness was left out. The volume of the element is tA."
        # The thickness was in effect one unit. Where the problem names none, that may be 1 mm or 1 m.
        unit_lengths = [graph.units.size(LENGTH)] if graph.units.is_declared else [1e-3, 1.0]
        for size in unit_lengths:
            graph.mistake("no-thickness", lesson, t=partial(_thickness, size))


def _add_changed_rules(graph: Graph, model: Solid) -> None:
    every = cells(model)
    _suspect_rule(graph, "left-out", "B was not divided by 2A.", triangles(model), "B", _undivided)
    lesson = "b and c were swapped in B. b comes from the second coordinate."
    _suspect_rule(graph, "swapped-coordinates", lesson, triangles(model), "B", _with_b_and_c_swapped)
    lesson = "A thermal shear strain was put in. Warming causes none."
    _suspect_rule(graph, "thermal-shear", lesson, every, "thermal_strain", _sheared)
    lesson = "The difference of the normal stresses was not halved under the root."
    _suspect_rule(graph, "radius-of-circle", lesson, every, "principal", _whole_difference)
    lesson = "The 2 was left out of tan 2θ = 2τ/(σx − σy)."
    _suspect_rule(graph, "left-out", lesson, every, "principal_angle", _without_the_two)
    lesson = "The c's have the wrong sign. c₁ is x₃ − x₂, while b₁ is y₂ − y₃."
    _suspect_rule(graph, "sign", lesson, triangles(model), "B", _with_c_reversed)
    lesson = "In the shear row of B, b and c have changed places. It has c under each u, since γ has ∂u/∂y."
    _suspect_rule(graph, "swapped-coordinates", lesson, triangles(model), "B", _with_shear_row_swapped)
    lesson = "The shear strain was halved. D takes the engineering strain, γ = ∂u/∂y + ∂v/∂x."
    _suspect_rule(graph, "factor", lesson, every, "strain", _with_shear_halved)
    lesson = "The fraction is upside down in tan 2θ = 2τ/(σx − σy)."
    _suspect_rule(graph, "inverted", lesson, every, "principal_angle", _from_inverted_tangent)
    lesson = "The radius of Mohr's circle was not measured from its centre, which is (σx + σy)/2."
    for centre in (0, 2):
        _suspect_rule(graph, "radius-of-circle", lesson, every, "principal", partial(_off_centre, centre))
    if model.is_ring:
        lesson = "The hoop row of B has 1/r. At the centroid each shape function is 1/3, so it has 1/(3r)."
        graph.suspect(Odds.CLASSIC, "factor", lesson, {"hoop": multiple(3, "hoop")})
        lesson = "The radius of a node was used. It must be that of the centroid."
        for extreme in (np.max, np.min):
            _suspect_rule(graph, "other-value", lesson, every, "radius", partial(_at_a_node, extreme))


def _add_changed_material(graph: Graph, model: Solid) -> None:
    lesson = "The last entry of D was not halved. Engineering shear strain needs the 2."
    graph.suspect(Odds.CLASSIC, "factor", lesson, {"D": _with_shear_doubled})
    if model.plane == "strain":
        lesson = "The factor 1 + ν was left out of the thermal strain, which plane strain needs."
        _suspect_rule(graph, "left-out", lesson, cells(model), "thermal_strain", _as_in_plane_stress)
    lesson = (
        "The matrix in D was multiplied by E alone. Its factor also has Poisson's ratio beneath the line."
    )
    graph.suspect(Odds.CLASSIC, "left-out", lesson, {"D": _without_divisor})
    if model.plane == "stress":
        lesson = "The thermal strain was multiplied by 1 + ν, which only plane strain needs."
        _suspect_rule(graph, "other-plane-state", lesson, cells(model), "thermal_strain", _as_in_plane_strain)
        lesson = "E was divided by (1 − ν)². It must be divided by 1 − ν²."
        squared = {"D": lambda v: (v["D"].T * (1 + v["nu"]) / (1 - v["nu"])).T}
        graph.suspect(Odds.CLASSIC, "wrong-power", lesson, squared)


def _add_other_ring_orders(graph: Graph) -> None:
    for order, words in _RING_ORDERS.items():
        lesson = f"The components are in the order {words}. The question's order is r, θ, z, rz."
        add_convention(graph, "other-order", lesson, partial(_in_ring_order, order))


def _in_ring_order(order: Sequence[int], step: Step, value: Array) -> Array:
    if step.name == "D":
        return value.take(order, axis=1).take(order, axis=2)
    has_components = step.rule in ("B", "thermal_strain", "strain", "stress")
    return value.take(order, axis=1) if has_components else value


def _thickness(size: float, values: Values) -> Array:
    return np.full_like(values["t"], size)


def _with_shear_doubled(values: Values) -> Array:
    D = values["D"].copy()
    D[:, -1, -1] *= 2
    return D


def _without_divisor(values: Values) -> Array:
    nu = values["nu"]
    divisor = np.where(values["plane stress"], 1 - nu**2, (1 + nu) * (1 - 2 * nu))
    return values["D"] * divisor[:, None, None]


def _with_shear_row_swapped(cell: CellSteps, values: Values) -> Array:
    B = values[cell.name("B")].copy()
    B[:, -1] = B[:, -1].reshape(values.count, -1, 2)[..., ::-1].reshape(values.count, -1)
    return B


def _with_shear_halved(cell: CellSteps, values: Values) -> Array:
    strain = values[cell.name("strain")].copy()
    strain[:, -1] /= 2
    return strain


def _from_inverted_tangent(cell: CellSteps, values: Values) -> Array:
    sx, sy, shear = values[cell.name("stress")][:, IN_PLANE].T
    return np.arctan((sx - sy) / (2 * shear)) / 2


def _off_centre(factor: float, cell: CellSteps, values: Values) -> Array:
    principal = values[cell.name("principal")]
    return principal + (factor - 1) * principal.mean(axis=1, keepdims=True)


def _as_in_plane_strain(cell: CellSteps, values: Values) -> Array:
    return values[cell.name("thermal_strain")] * (1 + values["nu"][:, None])


def _unmapped(_: CellSteps, values: Values) -> Array:
    natural = quadrilateral.strain_matrix(quadrilateral.shape_derivatives(values["at"]))
    return natural / values.graph.units.size(LENGTH)


def _undivided(cell: CellSteps, values: Values) -> Array:
    area = values[cell.name("area")][:, None, None]
    return values[cell.name("B")] * 2 * area / values.graph.units.size(AREA)


def _with_b_and_c_swapped(cell: CellSteps, values: Values) -> Array:
    B = values[cell.name("B")]
    swapped = B.copy()
    # The last row, which is the shear, has c under each u and b under each v.
    swapped[:, 0, 0::2] = swapped[:, -1, 1::2] = B[:, -1, 0::2]
    swapped[:, -2, 1::2] = swapped[:, -1, 0::2] = B[:, -1, 1::2]
    return swapped


def _with_c_reversed(cell: CellSteps, values: Values) -> Array:
    B = values[cell.name("B")].copy()
    B[:, -2, 1::2] *= -1
    B[:, -1, 0::2] *= -1
    return B


def _sheared(cell: CellSteps, values: Values) -> Array:
    strain = values[cell.name("thermal_strain")]
    return np.broadcast_to(strain[:, :1], strain.shape)


def _as_in_plane_stress(cell: CellSteps, values: Values) -> Array:
    return values[cell.name("thermal_strain")] / (1 + values["nu"][:, None])


def _whole_difference(cell: CellSteps, values: Values) -> Array:
    sx, sy, shear = values[cell.name("stress")][:, IN_PLANE].T
    return ((sx + sy) / 2 + np.outer([1, -1], np.hypot(sx - sy, shear))).T


def _without_the_two(cell: CellSteps, values: Values) -> Array:
    sx, sy, shear = values[cell.name("stress")][:, IN_PLANE].T
    return np.arctan(shear / (sx - sy)) / 2


def _at_a_node(extreme: Callable[..., Array], cell: CellSteps, values: Values) -> Array:
    return extreme(cell.corners(values["x"])[..., 0], axis=1)
