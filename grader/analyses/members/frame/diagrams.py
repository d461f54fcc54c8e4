"""The diagrams of a frame's results, drawn on its own members."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from grader.analyses.members.frame.model import Frame
from grader.analyses.members.frame.steps import AXIAL, BENDING
from grader.fem import beam
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.methods.figures.deformed import add_titles, magnification, outline_at_rest
from grader.methods.figures.diagrams import has_forces, stretches, with_own_rotations
from grader.methods.figures.plane import Nodes, to_page
from grader.methods.figures.results import SHARES
from grader.methods.mesh.steps import Mesh
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.numbers import FIGURES
from grader.notation.plots import NOISE, Axis, Piece, Scale, joined, key_points, without_straight_runs
from grader.notation.symbols import RIGHT, UP, across, ground, unit_vector
from grader.units.dimensions import FORCE, LENGTH, MOMENT, Dimension
from grader.units.readable import readable_unit

_ORDINATE = 6.5  # the greatest height of a diagram, in millimetres
_ROOM = (44, 30)  # for the members of one diagram, in millimetres
_MOST_LABELLED = 10  # members whose values are all written
_CAPTION = (
    r"Shear force (clockwise positive), bending moment (on the side in tension) and axial force (tension "
    r"positive), by statics from each member's end forces $\bar{\mathbf{k}}\mathbf{T}\mathbf{u} - "
    r"\bar{\mathbf{f}}$; and the deflected shape, exaggerated."
)


def add(mesh: Mesh, model: Frame) -> None:
    mesh.graph.tell(Section.RESULTS, partial(_diagrams, mesh, model), uses=["u"])


def _diagrams(mesh: Mesh, model: Frame, variant: Variant) -> list[Drawing]:
    points = to_page(variant["x"], *_ROOM)(variant["x"])
    ends = points[np.array([element.nodes for element in model.elements]) - 1]
    deflected = _deflected(mesh, model, variant, points, variant["u"])
    if not has_forces(variant):
        caption = "The deflected shape, exaggerated, over the dashed frame at rest."
        return [side_by_side([deflected], "The deflected frame.", caption)]
    tensions = []
    shears = []
    moments = []
    for index, length in enumerate(variant.shown("L")):
        forces = variant.shown(f"end_forces{index + 1}")
        found = list(stretches(variant, index, forces[1:3], np.zeros(2)))
        tensions.append([(SHARES, -forces[0] - variant.shown("q")[index] * length * SHARES)])
        shears.append([(stretch.x / length, stretch.shear) for stretch in found])
        moments.append([(stretch.x / length, stretch.moment) for stretch in found])
    # The titles are words, since N, V and M are the end forces, which have other signs.
    panels = [
        _diagram(ends, variant, r"\text{shear force}", FORCE, shears),
        _diagram(ends, variant, r"\text{bending moment}", MOMENT, moments, is_on_tension_side=True),
        _diagram(ends, variant, r"\text{axial force}", FORCE, tensions),
        deflected,
    ]
    for row in (panels[:2], panels[2:]):
        add_titles(row, [panel.description for panel in row])
    return [side_by_side(panels, "Diagrams of the internal forces, and the deflected frame.", _CAPTION)]


def greatest_moment(model: Frame, variant: Variant) -> str:
    """Return a sentence that says where the frame is bent hardest, if its diagrams have been drawn."""
    if not has_forces(variant):
        return ""
    peaks = []
    for index, length in enumerate(variant.shown("L")):
        found = stretches(variant, index, variant.shown(f"end_forces{index + 1}")[1:3], np.zeros(2))
        points = key_points([(stretch.x / length, stretch.moment) for stretch in found])
        peaks += [(abs(moment), index, share) for share, moment in points]
    moment, index, share = max(peaks, default=(0.0, 0, 0.0))
    if moment <= NOISE * np.abs(variant.shown("reactions")).max() * variant.shown("L").max():
        return ""
    size = readable_unit(variant.units, MOMENT, moment).quantity(moment)
    if NOISE < share < 1 - NOISE:
        return f" The greatest bending moment, ${size}$, lies between the ends of element {index + 1}."
    node = model.elements[index].nodes[round(share)]
    return f" The greatest bending moment, ${size}$, is at node {node}."


def sway(model: Frame, variant: Variant) -> str:
    """Return a sentence on the sway, if the only nodes that are not supported lie at one level."""
    supported = {support.node - 1 for support in model.supports}
    nodes = [node for node in range(len(model.nodes)) if node not in supported]
    moves = variant.shown("u")[::3][nodes]
    if len(nodes) < 2 or np.ptp(variant["x"][nodes, 1]) or not ((moves > 0).all() or (moves < 0).all()):
        return ""
    mean = abs(moves.mean())
    amount = readable_unit(variant.units, LENGTH, mean).quantity(mean, 3)
    way = "right" if moves[0] > 0 else "left"
    return f" The free joints sway to the {way} by ${amount}$ on average."


def _diagram(
    ends: Array,
    variant: Variant,
    title: str,
    dimension: Dimension,
    members: Sequence[Sequence[Piece]],
    is_on_tension_side: bool = False,
) -> Drawing:
    """Draw a result across each member. Its pieces are placed by their shares of the member's length."""
    ordinates = np.concatenate([joined(pieces)[1] for pieces in members])
    unit = readable_unit(variant.units, dimension, np.abs(ordinates).max())
    members = [[(shares, values / unit.size) for shares, values in pieces] for pieces in members]
    scale = Scale(Axis(title, unit.math), ordinates / unit.size, _ORDINATE)
    drawing = Drawing(scale.title)
    # A sagging moment stretches the side that faces away from the member's own y axis.
    height = (-1 if is_on_tension_side else 1) * _ORDINATE / (scale.largest or 1)
    least = scale.largest * (NOISE if len(members) <= _MOST_LABELLED else 1 - NOISE)
    outlines = []
    written: set[tuple[object, ...]] = set()
    for (start, end), pieces in zip(ends, members, strict=True):
        normal = height * across(unit_vector(end - start))
        for shares, values in pieces:
            feet = start + np.outer(shares, end - start)
            outlines.append(
                without_straight_runs(np.array([feet[0], *(feet + np.outer(values, normal)), feet[-1]]))
            )
        for share, value in key_points(pieces):
            foot = start + share * (end - start)
            text = scale.written(abs(value) if is_on_tension_side else value, FIGURES)
            # Members that meet at a corner often share a value, which is written once.
            if abs(value) > least and (text, *foot.round(3)) not in written:
                written.add((text, *foot.round(3)))
                drawing.label(foot + value * normal, text, value * normal, "result")
    for outline in outlines:
        drawing.line(outline, "wash", 0.1, fill="wash")
    for outline in outlines:
        drawing.line(outline, "result", 0.25)
    for member in ends:
        drawing.line(member, width=0.6)
    return drawing


def draw_modes(mesh: Mesh, model: Frame, variant: Variant, modes: dict[str, Array]) -> Drawing:
    points = to_page(variant["x"], min(_ROOM[0], 135 / len(modes) - 12), _ROOM[1])(variant["x"])
    panels = [_deflected(mesh, model, variant, points, mode) for mode in modes.values()]
    add_titles(panels, modes)
    return side_by_side(panels, "The mode shapes.", "Mode shapes, over the dashed frame at rest.")


def _deflected(mesh: Mesh, model: Frame, variant: Variant, points: Array, u: Array) -> Drawing:
    """Draw each member as its shape functions bend it under the displacements `u`."""
    drawing = Drawing(r"\text{deflected shape}")
    ends = points[np.array([element.nodes for element in model.elements]) - 1]
    local = np.array([variant[f"T{index + 1}"] @ u[mesh.freedoms(index)] for index in range(len(ends))])
    moves = []
    for own, L, along in zip(
        with_own_rotations(variant, model.elements, local), variant["L"], variant["direction"], strict=True
    ):
        stretch = np.interp(SHARES, [0, 1], own[AXIAL])
        moves.append(
            np.outer(stretch, along) + np.outer(beam.deflection(own[BENDING], L, SHARES), across(along))
        )
    scale = magnification(points, np.array(moves))
    outline_at_rest(drawing, points, model.elements)
    for (start, end), move in zip(ends, moves, strict=True):
        drawing.line(np.linspace(start, end, len(SHARES)) + scale * move, "result", 0.5)
    nodes = Nodes(drawing, points, [element.nodes for element in model.elements])
    for support in model.supports:
        at = points[support.node - 1]
        if support.holds_rotation:
            ground(drawing, at, nodes.take(support.node, [-UP, -RIGHT, RIGHT, UP]), 2.4)
        else:
            drawing.circle(at, 0.7, "white")
    return drawing
