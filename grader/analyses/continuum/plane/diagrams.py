"""The drawings of a solid's results: its displaced mesh, and the stresses on a small block of it."""

from functools import partial

import numpy as np

from grader.analyses.continuum.plane.elements import CellSteps, cells
from grader.analyses.continuum.plane.model import Solid
from grader.analyses.continuum.plane.steps import IN_PLANE
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.methods.figures.deformed import add_titles, deformed, displaced_caption
from grader.methods.figures.results import axis_of
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.numbers import number
from grader.notation.plots import NOISE, Scale
from grader.notation.symbols import RIGHT, UP, across
from grader.units.dimensions import STRESS

# In millimetres.
_HALF_SIDE = 4.5
_ARROW = 5.5
_CENTRE = np.array([0, 12.0])


def add(graph: Graph, model: Solid) -> None:
    graph.tell(Section.RESULTS, partial(_results, model), uses=["u"])


def _results(model: Solid, variant: Variant) -> list[Drawing]:
    panels = [deformed(model.elements, variant, variant["u"], width=42)]
    caption = displaced_caption(variant)
    worked = [cell for cell in cells(model) if needs(variant, cell.name("stress"))]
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
        titles.append(rf"\text{{principal, at}}\ {number(np.degrees(angle), 4)}^\circ")
    add_titles(blocks, titles)
    return blocks


def _block(direction: Array, stresses: dict[str, float], scale: Scale) -> Drawing:
    """Draw a square with two normal stresses and a shear stress. The first acts along this direction."""
    drawing = Drawing("")
    normals = np.array([direction, across(direction)])
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) @ normals
    drawing.line(_CENTRE + _HALF_SIDE * corners, fill="body")
    *direct, shear = ((f"{name} = {scale.written(value)}", value) for name, value in stresses.items())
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
