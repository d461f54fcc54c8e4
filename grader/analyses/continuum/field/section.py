"""The whole section of a bar in torsion, of which the mesh may be only a symmetric part."""

import numpy as np

from grader.analyses.continuum.field.model import Torsion
from grader.fem import triangle
from grader.fem.system import Array
from grader.notation.symbols import across

_SAME = 1e-9  # of the mesh's size


def boundary_sides(model: Torsion) -> list[tuple[int, int]]:
    """List the sides of the mesh that lie on the boundary of the section."""
    return [side for side in model.outer_sides() if set(side) <= set(model.outline)]


def symmetry_sides(model: Torsion) -> list[tuple[int, int]]:
    """List the outer sides of the mesh that are left free, as a line of symmetry is."""
    return [side for side in model.outer_sides() if not set(side) <= set(model.outline)]


def mirror_images(model: Torsion, x: Array) -> list[Array]:
    """Return the nodes of each copy of the mesh, or nothing if reflections do not give so many copies."""
    tolerance = _SAME * np.ptp(x, axis=0).max()
    images = [x]
    # The list grows as it is read, until no reflection gives anything new.
    for image in images:
        for first, second in symmetry_sides(model):
            mirrored = _mirrored(image, image[first - 1], image[second - 1])
            if all(np.abs(mirrored - other).max() > tolerance for other in images):
                images.append(mirrored)
        if len(images) > model.copies:
            return []
    return images if len(images) == model.copies else []


def _mirrored(points: Array, start: Array, end: Array) -> Array:
    normal = across(end - start) / np.linalg.norm(end - start)
    return points - 2 * np.outer((points - start) @ normal, normal)


def rectangle_sides(model: Torsion, x: Array) -> tuple[float, float] | None:
    """Return the longer and the shorter side of the section, if it is a solid rectangle along the axes."""
    images = mirror_images(model, x)
    if not images or set(model.outline).difference(*boundary_sides(model)):
        return None
    points = np.concatenate(images)
    spans = np.ptp(points, axis=0)
    loops = [x[np.array(element.nodes) - 1] for element in model.elements]
    fans = [loop[[0, at, at + 1]] for loop in loops for at in range(1, len(loop) - 1)]
    area = model.copies * np.abs(triangle.signed_area(np.array(fans))).sum()
    ends = np.array(boundary_sides(model)) - 1
    perimeter = model.copies * np.linalg.norm(x[ends[:, 0]] - x[ends[:, 1]], axis=1).sum()
    if not np.allclose([area, perimeter], [spans.prod(), 2 * spans.sum()], rtol=_SAME, atol=0):
        return None
    return float(spans.max()), float(spans.min())
