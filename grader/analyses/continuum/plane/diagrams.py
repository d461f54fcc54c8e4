"""The drawings of a solution: a solid's Gauss points, nodal loads, displaced mesh and stresses."""

from functools import partial

import numpy as np

from grader.analyses.continuum.plane.elements import CellSteps, cells
from grader.analyses.continuum.plane.model import Solid
from grader.analyses.continuum.plane.steps import IN_PLANE
from grader.fem import gauss
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.methods.figures.deformed import add_titles, deformed, displaced_caption
from grader.methods.figures.element import marked_quadrilateral, parent_square
from grader.methods.figures.plane import add_cells, to_page
from grader.methods.figures.results import axis_of
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.numbers import FIGURES, number
from grader.notation.plots import NOISE, Scale
from grader.notation.symbols import RIGHT, UP, across, unit_vector
from grader.units.dimensions import FORCE, STRESS

# In millimetres.
_HALF_SIDE = 4.5
_ARROW = 5.5
_LONGEST_LOAD = 13
_MOHR_RADIUS = 14
_CENTRE = np.array([0, 12.0])

_WIDE_ANGLE = 0.6  # radians, within which a label has room
_MOST_LOADS = 6  # of nodes, whose loads are drawn


def add(graph: Graph, model: Solid) -> None:
    graph.tell(Section.RESULTS, partial(_results, model), uses=["u"])


def add_loads(graph: Graph, model: Solid) -> None:
    # Centrifugal loads all point outwards, which needs no picture.
    if len(model.nodes) <= _MOST_LOADS and not model.spin:
        graph.tell(Section.RESULTS, partial(_loads, model), uses=["F"])


def gauss_points(corners: Array, count: int) -> Drawing:
    """Draw the points of a Gauss rule in the parent square, and where the mapping takes them."""
    points = {f"g_{place}": point for place, point in enumerate(gauss.square_rule(count)[0], 1)}
    panels = [parent_square(points), marked_quadrilateral(to_page(corners, 55, 31)(corners), points)]
    caption = "The Gauss points in the parent square (left), and their images in the element (right)."
    return side_by_side(panels, "The parent square and the element, with the Gauss points.", caption)


def _loads(model: Solid, variant: Variant) -> list[Drawing]:
    loads = variant.shown("F").reshape(-1, 2)
    if not loads.any():
        return []
    drawing = Drawing("The mesh, with an arrow for the load at each node.")
    points = to_page(variant["x"], 55, 22)(variant["x"])
    nodes = add_cells(drawing, points, model.elements)
    largest = np.hypot(*loads.T).max()
    for node, (at, load) in enumerate(zip(points, loads, strict=True), 1):
        if np.hypot(*load) > NOISE * largest:
            way = nodes.take(node, [unit_vector(load / largest)])
            tip = at + max(_LONGEST_LOAD * np.hypot(*load) / largest, 3) * way
            symbols.arrow(drawing, at, tip)
            drawing.label(tip, rf"({number(load[0])},\ {number(load[1])})", way, "load")
    nodes.number()
    unit = f", in ${variant.units.math(FORCE)}$" if variant.units.name(FORCE) else ""
    drawing.caption = f"The nodal loads, with their ${model.axes[0]}$ and ${model.axes[1]}$ components{unit}."
    return [drawing]


def mohrs_circle(cell: CellSteps, variant: Variant) -> Drawing:
    """Draw the circle with its shear axis downward, so that it turns the same way as the element does."""
    first, second, shear = variant.shown(cell.name("stress"))[IN_PLANE]
    names = [cell.model.stresses[place] for place in IN_PLANE]
    face = _MOHR_RADIUS * np.array([(first - second) / 2, -shear]) / np.hypot((first - second) / 2, shear)
    drawing = Drawing("Mohr's circle of the stresses in the plane.")
    angles = np.linspace(0, 2 * np.pi, 61)
    drawing.line(_MOHR_RADIUS * np.column_stack([np.cos(angles), np.sin(angles)]), "result", 0.4)
    end = (_MOHR_RADIUS + 26) * RIGHT
    symbols.arrow(drawing, -end, end, "ink", 0.55)
    drawing.label(end, r"\sigma", RIGHT)
    drawing.line([face, -face], dashed=True)
    turn = np.arctan2(face[1], face[0])
    if abs(turn) > _WIDE_ANGLE:
        arc = symbols.arc(np.zeros(2), _MOHR_RADIUS / 3, 0, turn)
        drawing.line(arc, width=0.2)
        middle = arc[len(arc) // 2]
        drawing.label(middle, r"2\theta_p", unit_vector(middle))
    drawing.circle((0, 0), 0.5)
    drawing.label((0, 0), r"\sigma_m", UP if shear > 0 else -UP)
    for node, (side, stress) in enumerate(
        zip((1, -1), variant.shown(cell.name("principal")), strict=True), 1
    ):
        at = side * _MOHR_RADIUS * RIGHT
        drawing.circle(at, 0.7)
        drawing.label(at, rf"\sigma_{node} = {number(stress)}", side * (RIGHT + np.copysign(1, shear) * UP))
    for at, text in ((face, f"({names[0]}, {names[2]})"), (-face, f"({names[1]}, -{names[2]})")):
        drawing.circle(at, 0.7, "white")
        drawing.label(at, text, np.copysign(1, at))
    unit = f" in ${variant.units.math(STRESS)}$" if variant.units.name(STRESS) else ""
    drawing.caption = f"Mohr's circle{unit}, with shear positive downward."
    drawing.caption += r" The dashed diameter is at $2\theta_p$ to the axis."
    return drawing


def _results(model: Solid, variant: Variant) -> list[Drawing]:
    panels = [deformed(model.elements, variant, variant["u"], width=42)]
    caption = displaced_caption(variant)
    worked = [cell for cell in cells(model) if needs(variant, cell.name("stress"))]
    if len(model.elements) == 1 and not worked and np.count_nonzero(variant["u"]) == 1:
        return []
    cell = max(worked, key=lambda cell: np.abs(variant[cell.name("principal")]).max(), default=None)
    if cell and variant[cell.name("principal")].any():
        panels += _stress_blocks(cell, variant, with_principal=needs(variant, cell.name("principal")))
        place = f" in element {cell.index + 1}" if len(model.elements) > 1 else ""
        caption += f" The arrows show how the stresses{place} act in this plane."
    return [side_by_side(panels, "The displaced mesh, and the stresses on a small block.", caption)]


def _stress_blocks(cell: CellSteps, variant: Variant, with_principal: bool) -> list[Drawing]:
    stresses = variant.shown(cell.name("stress"))[IN_PLANE]
    principal = variant.shown(cell.name("principal"))
    scale = Scale(axis_of(variant, r"\text{stresses}", STRESS), principal, 1)
    first, second = tuple(cell.model.axes)
    names = [rf"\sigma_{first}", rf"\sigma_{second}", rf"\tau_{{{first}{second}}}"]
    blocks = [_block(RIGHT, dict(zip(names, stresses, strict=True)), scale)]
    titles = [scale.title]
    if with_principal:
        angle = variant[cell.name("principal_angle")]
        direction = np.array([np.cos(angle), np.sin(angle)])
        blocks.append(_block(direction, {r"\sigma_1": principal[0], r"\sigma_2": principal[1], "": 0}, scale))
        titles.append(rf"\text{{principal, at}}\ {number(np.degrees(angle), 3)}^\circ")
    add_titles(blocks, titles)
    return blocks


def _block(direction: Array, stresses: dict[str, float], scale: Scale) -> Drawing:
    """Draw a square with two normal stresses and a shear stress. The first acts along this direction."""
    drawing = Drawing("")
    normals = np.array([direction, across(direction)])
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) @ normals
    drawing.line(_CENTRE + _HALF_SIDE * corners, fill="body")
    *direct, shear = (
        (f"{name} = {scale.written(value, FIGURES)}", value) for name, value in stresses.items()
    )
    for normal, (text, stress) in zip(normals, direct, strict=True):
        if abs(stress) > NOISE * scale.largest:
            for outward in (normal, -normal):
                near = _CENTRE + (_HALF_SIDE + 1.8) * outward
                far = near + _ARROW * outward
                tail, tip = (near, far) if stress > 0 else (far, near)
                symbols.arrow(drawing, tail, tip, "result", 0.7)
            outward = normal if normal @ (RIGHT + UP) > 0 else -normal
            drawing.label(_CENTRE + (_HALF_SIDE + 1.8 + _ARROW) * outward, text, outward)
    text, stress = shear
    if abs(stress) > NOISE * scale.largest:
        # A positive shear stress acts along one axis on the face that looks along the other.
        for outward, along in (normals, normals[::-1], -normals, -normals[::-1]):
            middle = _CENTRE + (_HALF_SIDE + 1) * outward
            half = 0.8 * _HALF_SIDE * np.sign(stress) * along
            symbols.arrow(drawing, middle - half, middle + half, "result", 0.7)
        drawing.label(_CENTRE + (_HALF_SIDE + 1) * (RIGHT + UP), text, RIGHT + UP)
    return drawing
