"""Mistakes in a mesh in a plane."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from grader.analyses.continuum.plane.elements import QuadrilateralSteps, TriangleSteps, cells, triangles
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
    add_other_mass_matrix,
)
from grader.units.dimensions import AREA, LENGTH

_RING_ORDERS = {(0, 2, 1, 3): "r, z, θ, rz", (0, 2, 3, 1): "r, z, rz, θ", (2, 0, 1, 3): "z, r, θ, rz"}


def add(mesh: Mesh, model: Solid) -> None:
    graph = mesh.graph
    if model.mass_matrix:
        add_other_mass_matrix(graph, model)
    add_frequency_mistakes(mesh, model)
    add_statics_mistakes(mesh)
    add_rollers_as_pins(mesh)
    has_stresses = model.solve in ("static", "stress")
    for each in cells(model) if has_stresses else ():
        _add_angle_mistakes(graph, each.name("principal_angle"))
    if model.solve == "stress":
        lesson = "The displacements were listed by direction. B takes them node by node."
        by_direction = {"u": lambda v: np.concatenate([v["u"][:, 0::2], v["u"][:, 1::2]], axis=1)}
        graph.suspect(Odds.CLASSIC, "other-order", lesson, by_direction)
    if triangles(model):
        _add_area_mistakes(graph, model)
    _add_quadrilateral_mistakes(mesh, model)
    _add_geometry_mistakes(graph, model)
    add_mesh_mistakes(mesh)
    if model.solve != "mass":
        _add_changed_rules(graph, model)
    if has_stresses and any(element.dT for element in model.elements):
        _scaling(graph, "thermal-strain-kept", THERMAL_STRAIN_KEPT, 0, "free expansion")
    if model.gravity:
        lesson = "The body's own weight was left out. Each element's nodes share it."
        _scaling(graph, "no-self-weight", lesson, 0, "g")
    if model.mass_matrix or model.gravity:
        add_density_mistake(graph)


def _scaling(graph: Graph, name: str, lesson: str, factor: float, step: str) -> None:
    graph.mistake(name, lesson, **{step: multiple(factor, step)})


def _add_angle_mistakes(graph: Graph, angle: str) -> None:
    _scaling(
        graph,
        "double-angle",
        "This is 2θ, which the arctangent gives. The principal angle is half of it.",
        2,
        angle,
    )
    graph.mistake(
        "other-principal-axis",
        "This is the direction of the smaller principal stress, a right angle away.",
        **{angle: lambda v: v[angle] + np.pi / 2},
    )


def _add_area_mistakes(graph: Graph, model: Solid) -> None:
    lesson = "The determinant of the coordinates was taken for the area. The area is half of it."
    doubled = {each.name("area"): multiple(2, each.name("area")) for each in triangles(model)}
    graph.mistake("double-area", lesson, **doubled)
    graph.mistake("double-area", lesson, **doubled, **{"area in B": multiple(0.5, "area in B")})
    _scaling(graph, "double-area", "B was divided by the area A. It must be divided by 2A.", 0.5, "area in B")


def _add_quadrilateral_mistakes(mesh: Mesh, model: Solid) -> None:
    def transposed(name: str, v: Values) -> Array:
        return v[name].mT

    def unmapped(v: Values) -> Array:
        return quadrilateral.strain_matrix(quadrilateral.shape_derivatives(v["at"])) / mesh.graph.units.size(
            LENGTH
        )

    own = [each for each in cells(model) if isinstance(each, QuadrilateralSteps) and model.solve != "mass"]
    lesson = "This is the transpose. The first row of J holds the derivatives by ξ."
    mesh.graph.suspect(
        Odds.CLASSIC,
        "transposed",
        lesson,
        {each.name("J"): partial(transposed, each.name("J")) for each in own},
    )
    lesson = "The factor 1/4 was left out of the shape functions."
    mesh.graph.suspect(
        Odds.CLASSIC, "no-quarter", lesson, {each.name("J"): multiple(4, each.name("J")) for each in own}
    )
    lesson = "B has the derivatives by ξ and η. The inverse of J must turn them into those by x and y."
    mesh.graph.suspect(Odds.CLASSIC, "left-out", lesson, {each.name("B"): unmapped for each in own})
    other, steps = 3 - model.points, mesh.element_steps["K"]
    lesson = (
        f"This is the result of {other} by {other} Gauss points, but the question asks for {model.points} "
        "each way."
    )
    edits = {steps[each.index]: partial(each.stiffness, count=other) for each in own if steps}
    mesh.graph.suspect(Odds.CLASSIC, "other-method", lesson, edits)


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
        own = graph.units.size(LENGTH)
        for size in [own] if graph.units.is_declared else [1e-3, 1.0]:
            graph.mistake("no-thickness", lesson, t=partial(_thickness, size))


def _thickness(size: float, v: Values) -> Array:
    return np.full_like(v["t"], size)


def _add_changed_rules(graph: Graph, model: Solid) -> None:
    def suspect(name: str, lesson: str, stem: str, change: Callable[[TriangleSteps, Values], Array]) -> None:
        edits = {
            each.name(stem): partial(change, each)
            for each in (triangles(model) if stem == "B" else cells(model))
            if each.name(stem) in graph.steps
        }
        graph.suspect(Odds.CLASSIC, name, lesson, edits)

    suspect("left-out", "B was not divided by 2A.", "B", _undivided)
    suspect(
        "swapped-coordinates",
        "b and c were swapped in B. b comes from the second coordinate.",
        "B",
        _mirrored,
    )
    suspect(
        "thermal-shear", "A thermal shear strain was put in. Warming causes none.", "thermal_strain", _sheared
    )
    lesson = "The difference of the normal stresses was not halved under the root."
    suspect("radius-of-circle", lesson, "principal", _whole_difference)
    suspect("left-out", "The 2 was left out of tan 2θ = 2τ/(σx − σy).", "principal_angle", _without_the_two)
    suspect("sign", "The c's have the wrong sign. c₁ is x₃ − x₂, while b₁ is y₂ − y₃.", "B", _with_c_reversed)
    if model.is_ring:
        lesson = "The hoop row of B has 1/r. At the centroid each shape function is 1/3, so it has 1/(3r)."
        graph.suspect(Odds.CLASSIC, "factor", lesson, {"hoop": multiple(3, "hoop")})
        for extreme in (np.max, np.min):
            lesson = "The radius of a node was used. It must be that of the centroid."
            suspect("other-value", lesson, "radius", partial(_at_a_node, extreme))
    lesson = "The last entry of D was not halved. Engineering shear strain needs the 2."
    graph.suspect(Odds.CLASSIC, "factor", lesson, {"D": _with_shear_doubled})
    if model.plane == "strain":
        lesson = "The factor 1 + ν was left out of the thermal strain, which plane strain needs."
        suspect(
            "left-out",
            lesson,
            "thermal_strain",
            lambda each, v: (v[each.name("thermal_strain")].T / (1 + v["nu"])).T,
        )
    if model.plane == "stress":
        lesson = "E was divided by (1 − ν)². It must be divided by 1 − ν²."
        squared = {"D": lambda v: (v["D"].T * (1 + v["nu"]) / (1 - v["nu"])).T}
        graph.suspect(Odds.CLASSIC, "wrong-power", lesson, squared)
    for order, words in _RING_ORDERS.items() if model.is_ring else ():
        lesson = f"The components are in the order {words}. The question's order is r, θ, z, rz."
        add_convention(graph, "other-order", lesson, partial(_in_ring_order, order))


def _in_ring_order(order: Sequence[int], step: Step, value: Array) -> Array:
    if step.name == "D":
        return value.take(order, 1).take(order, 2)
    return value.take(order, 1) if step.rule in ("B", "thermal_strain", "strain", "stress") else value


def _with_shear_doubled(v: Values) -> Array:
    D = v["D"].copy()
    D[:, -1, -1] *= 2
    return D


def _undivided(each: TriangleSteps, v: Values) -> Array:
    return v[each.name("B")] * 2 * v[each.name("area")][:, None, None] / v.graph.units.size(AREA)


def _mirrored(each: TriangleSteps, v: Values) -> Array:
    B, swapped = v[each.name("B")], v[each.name("B")].copy()
    swapped[:, 0, 0::2] = swapped[:, -1, 1::2] = B[:, -1, 0::2]
    swapped[:, -2, 1::2] = swapped[:, -1, 0::2] = B[:, -1, 1::2]
    return swapped


def _sheared(each: TriangleSteps, v: Values) -> Array:
    return np.broadcast_to(v[each.name("thermal_strain")][:, :1], v[each.name("thermal_strain")].shape)


def _whole_difference(each: TriangleSteps, v: Values) -> Array:
    sx, sy, shear = v[each.name("stress")][:, IN_PLANE].T
    return ((sx + sy) / 2 + np.outer([1, -1], np.hypot(sx - sy, shear))).T


def _without_the_two(each: TriangleSteps, v: Values) -> Array:
    sx, sy, shear = v[each.name("stress")][:, IN_PLANE].T
    return np.arctan(shear / (sx - sy)) / 2


def _with_c_reversed(each: TriangleSteps, v: Values) -> Array:
    B = v[each.name("B")].copy()
    B[:, -2, 1::2] *= -1
    B[:, -1, 0::2] *= -1
    return B


def _at_a_node(extreme: Callable[..., Array], each: TriangleSteps, v: Values) -> Array:
    return extreme(each.corners(v["x"])[..., 0], axis=1)
