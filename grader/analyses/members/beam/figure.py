"""The figure of a beam."""

import numpy as np

from grader.analyses.members.beam.model import Beam
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import as_given, labelled
from grader.methods.figures.bending import add_inner_features, add_spread
from grader.methods.figures.line import dimensions, new_drawing
from grader.methods.members.point import mark_point
from grader.methods.mesh.kernel import Kernel
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP

_HALF = 1.1
_LOAD_POINTS = 61


def draw(model: Beam, kernel: Kernel, variant: Variant) -> Drawing:
    drawing = new_drawing(model, "The beam, its supports and its loads.")
    page = symbols.stations(variant["x"], 125, 16)
    points = np.outer(page, RIGHT)
    loads = np.nan_to_num(
        [_drawn_load(kernel, variant, index) for index in range(len(model.elements))], posinf=0, neginf=0
    )
    heights = loads * 7 / (np.abs(loads).max() or 1)
    for number, (element, height) in enumerate(zip(model.elements, heights, strict=True), 1):
        start, end = (points[node - 1] for node in element.nodes)
        drawing.line(
            [start - _HALF * UP, end - _HALF * UP, end + _HALF * UP, start + _HALF * UP], fill="shade"
        )
        symbols.badge(drawing, (start + end) / 2 - 4.5 * UP, number)
        if kernel.integrates(number - 1, ["w"]):
            _add_curved_load(drawing, height, start + _HALF * UP, end + _HALF * UP)
        else:
            add_spread(drawing, element, variant, height[[0, -1]], start + _HALF * UP, end + _HALF * UP)
        add_inner_features(drawing, element, variant, number - 1, start, end)
    _add_supports(drawing, model, variant, points)
    _add_springs_and_masses(drawing, model, variant, points)
    _add_nodal_loads(drawing, model, variant, points, bool(loads.any()))
    for number, at in enumerate(points, 1):
        side = -1 if at[0] == page.max() else 1
        symbols.node(drawing, at, number, at + 2.6 * side * RIGHT - UP, side * RIGHT - UP)
    mark_point(drawing, model.at, variant, page, (11 if loads.any() else 6) * UP)
    deep = model.springs or any(support.v or support.theta for support in model.supports)
    dimensions(drawing, model, variant, page, -(19 if deep else 11) * UP)
    symbols.axes(drawing, -18 * RIGHT, [(RIGHT, "x"), (UP, "v")])
    return drawing


def _drawn_load(kernel: Kernel, variant: Variant, index: int) -> Array:
    """Return the distributed load that the key takes, at evenly spaced places along an element."""
    if kernel.integrates(index, ["w"]):
        return kernel.along(variant.alone, index, ["w"], np.linspace(0, 1, _LOAD_POINTS))[0]
    start, end = variant["w"][index]
    return np.linspace(start, end, _LOAD_POINTS)


def _add_curved_load(drawing: Drawing, heights: Array, start: Array, end: Array) -> None:
    feet = np.linspace(start, end, len(heights))
    tops = feet + np.outer(np.abs(heights), UP)
    drawing.line(tops, "load")
    arrow_count = max(3, int((end - start)[0] / 6))
    for place in np.unique(np.linspace(0, len(heights) - 1, arrow_count).round().astype(int)):
        if abs(heights[place]) > 1.8:
            tail, head = (feet[place], tops[place]) if heights[place] > 0 else (tops[place], feet[place])
            symbols.arrow(drawing, tail, head, size=0.7)
    drawing.label(tops[len(tops) // 2], "w(x)", UP, "load")


def _add_supports(drawing: Drawing, model: Beam, variant: Variant, points: Array) -> None:
    for support in model.supports:
        at = points[support.node - 1]
        outward = RIGHT if at[0] > points[:, 0].mean() else -RIGHT
        if support.holds_rotation and support.holds_deflection:
            symbols.ground(drawing, at, outward, 6)
        elif support.holds_rotation:
            drawing.line([at - 4 * UP, at + 4 * UP], width=0.4)
            for side in (-2, 2):
                drawing.circle(at + side * UP + 0.8 * outward, 0.7, "white")
            symbols.ground(drawing, at + 1.6 * outward, outward, 6)
        elif support.holds_deflection:
            rolls = support.type == "roller" or (
                support.type == "simple" and support is not model.supports[0]
            )
            symbols.pin(drawing, at - _HALF * UP, -UP, rolls)
        for moved, name, depth in ((support.v, "v", 8), (support.theta, r"\theta", 12)):
            if moved and variant.of(moved):
                text = f"{name}_{{{support.node}}} = {as_given(variant, moved)}"
                drawing.label(at - depth * UP, text, -UP, "load")


def _add_springs_and_masses(drawing: Drawing, model: Beam, variant: Variant, points: Array) -> None:
    for spring in model.springs:
        at = points[spring.node - 1]
        if spring.k:
            symbols.spring(drawing, at - _HALF * UP, at - 14 * UP)
            symbols.ground(drawing, at - 14 * UP, -UP)
            drawing.label(at - 10 * UP + 2 * RIGHT, labelled(variant, spring.k), RIGHT)
        if spring.k_theta:
            turn = np.linspace(0, 3.5 * np.pi, 40)
            drawing.line(at + 0.45 * (turn * np.array([np.cos(turn), np.sin(turn)])).T, width=0.3)
            symbols.ground(drawing, at - 5 * UP, -UP, 2.5)
            drawing.label(at - 10 * UP - 2 * RIGHT, labelled(variant, spring.k_theta), -RIGHT)
    for mass in model.masses:
        symbols.point_mass(drawing, points[mass.node - 1])
        drawing.label(points[mass.node - 1] + 4 * UP, labelled(variant, mass.mass), UP)


def _add_nodal_loads(drawing: Drawing, model: Beam, variant: Variant, points: Array, is_loaded: bool) -> None:
    for load_at in model.loads:
        at = points[load_at.node - 1]
        force = variant.of(load_at.force)
        moment = variant.of(load_at.moment)
        if load_at.force and force:
            near = at + _HALF * UP
            far = at + (16 if is_loaded or load_at.moment else 12) * UP
            symbols.arrow(drawing, *((near, far) if force > 0 else (far, near)), size=1.2)
            drawing.label(far, labelled(variant, load_at.force), UP, "load")
        if load_at.moment and moment:
            symbols.moment_arrow(drawing, at, moment > 0)
            spot = at + (12 if is_loaded else 5) * UP + RIGHT
            drawing.label(spot, labelled(variant, load_at.moment), RIGHT + UP, "load")
