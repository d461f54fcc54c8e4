"""The plots of a bar's results."""

from dataclasses import replace
from functools import partial

import numpy as np

from grader.analyses.line.bar.model import Bar
from grader.analyses.line.bar.steps import LOAD, STIFFNESS, THERMAL_LOAD, WEIGHT
from grader.analyses.line.bar.waves import ContinuousBar
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.methods.figures.results import (
    FINER,
    axis_of,
    differ,
    interpolated,
    mode_plots,
    nodal_plot,
    node_axis,
    result_plot,
    size_in_row,
)
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.refining import refined
from grader.methods.mesh.varying import profile_of
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.numbers import FIGURES
from grader.notation.plots import Axis, Piece, key_points
from grader.notation.symbols import RIGHT, UP
from grader.units.dimensions import AREA, LENGTH, STRESS
from grader.units.readable import readable_unit

_MOST_STEPS = 3
# The size of the stepped model on the page, in millimetres.
_MODEL_LENGTH = 54
_MODEL_HALF_DEPTH = 9
_UPRIGHT_LENGTH = 20
_UPRIGHT_HALF_WIDTH = 13
_MODEL_AXIS = _MODEL_HALF_DEPTH * UP


def add(kernel: Kernel, model: Bar) -> None:
    graph = kernel.mesh.graph
    if _is_stepped(kernel, model) and model.gravity:
        graph.tell(Section.MESH, lambda variant: [_upright_model(model, variant)], uses=["areas"])
    # Springs have no displacements between their nodes.
    if model.bars:
        graph.tell(Section.RESULTS, partial(_results, kernel, model), uses=["u"])


def _nodes(model: Bar) -> list[list[int]]:
    return [[node - 1 for node in element.nodes] for element in model.elements]


def _results(kernel: Kernel, model: Bar, variant: Variant) -> list[Drawing]:
    x = variant.shown("x")
    unit = readable_unit(variant.units, LENGTH, np.abs(variant.shown("u")).max())
    u = variant.shown("u") / unit.size
    is_all_bars = len(model.bars) == len(model.elements)
    has_stress = is_all_bars and not model.gives("EA") and needs(variant, "stress")
    if _is_stepped(kernel, model) and model.gravity and not has_stress:
        return []
    finer: list[Piece] = []
    # A gap may close differently on a finer mesh, and a load inside an element needs a node of its own.
    can_be_cut = is_all_bars and not model.gap and not any(element.P for element in model.elements)
    if can_be_cut and model.is_to_scale:
        finer = refined(kernel, variant, [STIFFNESS, WEIGHT, LOAD, THERMAL_LOAD], variant["u"])
    exact = [(places, moves / variant.units.size(LENGTH) / unit.size) for places, moves in finer]
    if not differ(interpolated(x, u, _nodes(model)), exact):
        exact = []
    along = node_axis(variant, model, model.is_to_scale)
    is_stepped = _is_stepped(kernel, model) and not has_stress
    size = size_in_row(1 + has_stress + is_stepped)
    panels = [nodal_plot(along, Axis("u", unit.math), x, u, _nodes(model), exact, size)]
    caption = "The displacement $u$, as the shape functions give it between the nodes."
    if has_stress:
        stresses = _stresses(model, variant)
        true = [_finer_stress(kernel, variant, index, piece) for index, piece in enumerate(finer) if exact]
        panels.append(result_plot(along, axis_of(variant, r"\sigma", STRESS), stresses, true, size))
        panels[-1].values(key_points(stresses))
        caption = r"The displacement $u$ and the stress $\sigma$ (tension positive) in the elements."
    if exact:
        caption += f" {FINER}"
    if is_stepped:
        caption = "The stepped model and its displacement $u$. Dashed lines belong to the real bar."
    drawings = [_stepped_model(model, variant), *panels] if is_stepped else panels
    return [side_by_side(drawings, "Plots of the results along the bar.", caption)]


def _is_stepped(kernel: Kernel, model: Bar) -> bool:
    """Say whether a few uniform elements, end to end, stand for a taper."""
    is_straight = not any(element.is_spring or profile_of(element, "A") for element in model.elements)
    has_taper = any(element.tapers for element in model.elements)
    is_drawn = model.is_to_scale and len(model.elements) <= _MOST_STEPS
    return model.is_chain and is_straight and has_taper and is_drawn and not kernel.is_integrated


def _stepped_model(model: Bar, variant: Variant) -> Drawing:
    """Draw the uniform elements over the outline of the real bar, along the same axis as the plots."""
    drawing = Drawing("")
    x = variant["x"]
    places = (x - x.min()) / np.ptp(x) * _MODEL_LENGTH
    scale = _MODEL_HALF_DEPTH / variant["end_areas"].max()
    ends = np.column_stack([places[:-1], places[1:]])
    for index, (start, end) in enumerate(ends):
        half = variant["A"][index] * scale
        corners = np.array([(start, -half), (end, -half), (end, half), (start, half)])
        drawing.line(corners + _MODEL_AXIS, fill="body")
        area = variant.units.quantity(variant.shown("A")[index], AREA, FIGURES)
        drawing.label(corners.mean(axis=0) + _MODEL_AXIS, area)
    for side in (scale, -scale):
        outline = np.column_stack([ends.ravel(), side * variant["end_areas"].ravel()])
        drawing.line(outline + _MODEL_AXIS, "grey", dashed=True)
    for number, place in enumerate(places, 1):
        drawing.circle(place * RIGHT + _MODEL_AXIS, 0.7)
        drawing.label(place * RIGHT, rf"\mathbf{{{number}}}", -UP)
    return drawing


def _upright_model(model: Bar, variant: Variant) -> Drawing:
    """Draw the uniform elements upright, over the outline of the real bar."""
    drawing = Drawing("")
    x = variant["x"]
    rises = x - x.min() if model.sense == "up" else x.max() - x
    heights = rises / np.ptp(x) * _UPRIGHT_LENGTH
    scale = _UPRIGHT_HALF_WIDTH / variant["end_areas"].max()
    ends = np.column_stack([heights[:-1], heights[1:]])
    for index, (top, bottom) in enumerate(ends):
        half = variant["A"][index] * scale
        drawing.line([(-half, top), (half, top), (half, bottom), (-half, bottom)], fill="body")
        area = variant.units.quantity(variant.shown("A")[index], AREA, FIGURES)
        drawing.label((_UPRIGHT_HALF_WIDTH + 2, (top + bottom) / 2), f"A_{{{index + 1}}} = {area}", RIGHT)
    for side in (scale, -scale):
        drawing.line(
            np.column_stack([side * variant["end_areas"].ravel(), ends.ravel()]), "grey", dashed=True
        )
    for number, height in enumerate(heights, 1):
        drawing.circle(height * UP, 0.7)
        drawing.label((-_UPRIGHT_HALF_WIDTH - 2, height), rf"\mathbf{{{number}}}", -RIGHT)
    return side_by_side([drawing], "The stepped model.", "The stepped model, with the real taper dashed.")


def _stresses(model: Bar, variant: Variant) -> list[Piece]:
    """Return the stress along each element, which is constant in a linear one and straight in a quadratic."""
    owners = np.array([index for index, _ in model.stations])
    return [
        (variant.shown("x")[[nodes[0], nodes[-1]]], variant.shown("stress")[owners == index][[0, -1]])
        for index, nodes in enumerate(_nodes(model))
    ]


def _finer_stress(kernel: Kernel, variant: Variant, index: int, finer: Piece) -> Piece:
    x, u = finer
    middles = (x[1:] + x[:-1]) / 2
    along = partial(kernel.along, variant.alone, index, shares=(middles - x[0]) / (x[-1] - x[0]))
    strain = np.diff(u) * len(middles) / variant["L"][index] - along(["alpha", "dT"])[0]
    return middles, along(["E"])[0] * strain / variant.units.size(STRESS)


def draw_modes(kernel: Kernel, model: Bar, variant: Variant, modes: dict[str, Array]) -> Drawing:
    along = node_axis(variant, model, model.is_to_scale)
    size = size_in_row(len(modes), height=14)
    panels = []
    bar = ContinuousBar.of(kernel, model, variant) if model.is_to_scale else None
    for place, (title, mode) in enumerate(modes.items(), 1):
        scaled = mode / mode[np.flatnonzero(mode)[0]]
        exact = bar.shape(place, scaled) if bar else []
        panels.append(nodal_plot(along, Axis(title), variant.shown("x"), scaled, _nodes(model), exact, size))
    drawing = mode_plots(panels, "the displacement of the first node that moves")
    caption = "The mode shapes as found. The exact ones are dashed, and scaled to fit the nodal values."
    return replace(drawing, caption=caption) if bar else drawing
