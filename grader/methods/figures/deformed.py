"""Drawing a mesh in a plane as its displacements move it."""

from collections.abc import Iterable, Sequence

import numpy as np

from grader.fem.system import Array
from grader.graph.values import Variant
from grader.methods.figures.plane import to_page
from grader.methods.model import Element
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.symbols import UP, spring, unit_vector
from grader.units.dimensions import LENGTH
from grader.units.readable import readable_unit

# The room for a mesh, in millimetres.
WIDTH = 56
HEIGHT = 27
# The greatest displacement is drawn as this share of the model's size.
_EXAGGERATED = 0.13
_MOST_NUMBERED = 9


def magnification(points: Array, moves: Array) -> float:
    """Return the millimetres on the page for a unit displacement. `moves` has the shape (..., 2)."""
    return float(_EXAGGERATED * np.ptp(points, axis=0).max() / (np.linalg.norm(moves, axis=-1).max() or 1))


def sides_of(elements: Sequence[Element]) -> list[list[int]]:
    """List each member, or each side of a cell, once, by its nodes counted from 0."""
    sides = set()
    for element in elements:
        nodes = [node - 1 for node in element.nodes]
        sides |= {tuple(sorted(pair)) for pair in zip(nodes, np.roll(nodes, 1).tolist(), strict=True)}
    return list(map(list, sorted(sides)))


def outline_at_rest(drawing: Drawing, points: Array, elements: Sequence[Element]) -> None:
    for side in sides_of(elements):
        drawing.line(points[side], "grey", 0.2, dashed=True)


def add_titles(panels: Sequence[Drawing], titles: Iterable[str]) -> None:
    """Write a title over the middle of each panel's lines, all at one height."""
    top = max(panel.bounds()[3] for panel in panels)
    for panel, title in zip(panels, titles, strict=True):
        left, _, right, _ = Drawing("", panel.shapes).bounds()
        panel.label(((left + right) / 2, top - 0.5), title, UP, is_fixed=True)


def deformed(elements: Sequence[Element], variant: Variant, u: Array, width: float = WIDTH) -> Drawing:
    """Draw the displacements `u`, exaggerated, over the dashed outline at rest."""
    drawing = Drawing("The displaced shape, exaggerated, over the shape at rest.")
    points = to_page(variant["x"], width, HEIGHT)(variant["x"])
    moves = u.reshape(-1, 2)
    moved = points + magnification(points, moves) * moves
    outline_at_rest(drawing, points, elements)
    springs = sides_of([element for element in elements if getattr(element, "is_spring", False)])
    for side in sides_of(elements):
        if side in springs:
            spring(drawing, *moved[side])
        else:
            drawing.line(moved[side], "result", 0.45)
    if len(points) <= _MOST_NUMBERED:
        for number, (at, move) in enumerate(zip(moved, moves, strict=True), 1):
            outward = unit_vector(at - moved.mean(axis=0))
            drawing.circle(at, 0.6, "ink" if move.any() else "white")
            drawing.label(at + 0.8 * outward, rf"\mathbf{{{number}}}", outward)
    return drawing


def displaced_caption(variant: Variant) -> str:
    """Return the sentences that go with the drawing of the step `u`, and that give its scale."""
    distances = np.linalg.norm(variant.shown("u").reshape(-1, 2), axis=1)
    if not distances.any():
        return "No node moves."
    furthest = readable_unit(variant.units, LENGTH, distances.max()).quantity(distances.max(), 4)
    moves = "moves furthest," if np.count_nonzero(distances) > 1 else "moves"
    return (
        "The displaced shape, exaggerated, over the dashed shape at rest. "
        f"Node {distances.argmax() + 1} {moves} by ${furthest}$."
    )


def draw_modes(elements: Sequence[Element], variant: Variant, modes: dict[str, Array]) -> Drawing:
    panels = [deformed(elements, variant, mode, min(WIDTH, 135 / len(modes) - 8)) for mode in modes.values()]
    add_titles(panels, modes)
    return side_by_side(panels, "The mode shapes.", "Mode shapes, over the dashed shape at rest.")
