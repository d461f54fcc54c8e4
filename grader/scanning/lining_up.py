"""Turning a scan upright, and snapping each box to its printed outline."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from grader.fem.system import Array
from grader.notation.plates import Rectangle
from grader.scanning.files import Pixels
from grader.scanning.finding import Sighting

PIXELS_PER_MM = 8
_SHEET = (210, 297)
# How far an outline is sought, in millimetres, before and after the outlines have corrected the codes.
_REACHES = (4.0, 2.0)
_FAINTEST_OUTLINE = 18  # its mean darkness, of 255
_NEIGHBOURS = 6
_FROM_NEIGHBOURS = 0.8  # millimetres by which a box may move otherwise than they do
_MOST_ADRIFT = 0.25  # of the outlines on a page


@dataclass(frozen=True)
class LinedUp:
    """A page on white paper, at `PIXELS_PER_MM`, with the true place of each outline."""

    pixels: Pixels
    places: dict[Rectangle, Rectangle]
    adrift: set[Rectangle]  # not found, and so put where their neighbours point

    @property
    def is_sound(self) -> bool:
        return len(self.adrift) <= _MOST_ADRIFT * len(self.places)

    def crop(self, place: Rectangle) -> Pixels:
        left, top, width, height = (round(side * PIXELS_PER_MM) for side in place)
        return self.pixels[max(0, top) : top + height, max(0, left) : left + width]


def line_up(scan: Pixels, sighting: Sighting, outlines: Sequence[Rectangle]) -> LinedUp:
    """Line a page up by its codes, and then again by its codes and its outlines together."""
    white = on_white(scan)
    centres = np.array([(place.x + place.width / 2, place.y + place.height / 2) for place in outlines])
    to_scan = _transform(sighting.on_sheet, sighting.in_scan, has_perspective=len(sighting.on_sheet) > 8)
    shifts, is_found = _snapped(_upright(white, to_scan), outlines, centres, _REACHES[0])
    if is_found.sum() >= 4:
        in_scan = cv2.perspectiveTransform((centres + shifts)[None, is_found], to_scan)[0]
        on_sheet = np.concatenate([sighting.on_sheet, centres[is_found]])
        to_scan = _transform(on_sheet, np.concatenate([sighting.in_scan, in_scan]), has_perspective=True)
    pixels = _upright(white, to_scan)
    shifts, is_found = _snapped(pixels, outlines, centres, _REACHES[1])
    places = {
        place: place._replace(x=place.x + right, y=place.y + down)
        for place, (right, down) in zip(outlines, shifts.tolist(), strict=True)
    }
    return LinedUp(
        pixels, places, {place for place, found in zip(outlines, is_found, strict=True) if not found}
    )


def on_white(scan: Pixels) -> Pixels:
    """Take away shadows and the paper's tint. There is no threshold, so faint ink stays."""
    height, width = scan.shape
    small = cv2.resize(scan, (max(1, width // 8), max(1, height // 8)), interpolation=cv2.INTER_AREA)
    paper = cv2.blur(cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((21, 21), np.uint8)), (3, 3))
    return np.asarray(cv2.divide(scan, cv2.resize(paper, (width, height)), scale=255))


def _transform(on_sheet: Array, in_scan: Array, has_perspective: bool) -> Array:
    """Fit the map from millimetres on the sheet to pixels in the scan."""
    if has_perspective and (fitted := cv2.findHomography(on_sheet, in_scan)[0]) is not None:
        return np.asarray(fitted, dtype=float)
    # Two codes settle only a turn, a scale and a shift, which complex numbers hold as a line.
    turn, shift = np.polyfit(on_sheet @ [1, 1j], in_scan @ [1, 1j], 1)
    return np.array([[turn.real, -turn.imag, shift.real], [turn.imag, turn.real, shift.imag], [0, 0, 1]])


def _upright(scan: Pixels, to_scan: Array) -> Pixels:
    from_pixels = to_scan @ np.diag([1 / PIXELS_PER_MM, 1 / PIXELS_PER_MM, 1])
    size = [side * PIXELS_PER_MM for side in _SHEET]
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return np.asarray(cv2.warpPerspective(scan, from_pixels, size, flags=flags, borderValue=(255,)))


def _snapped(
    pixels: Pixels, outlines: Sequence[Rectangle], centres: Array, reach: float
) -> tuple[Array, np.ndarray]:
    """Return how far each outline lies from its place, and whether its neighbours bear that out."""
    sums = np.asarray(cv2.integral(255 - pixels))
    best = np.array([_best_shift(sums, place, reach) for place in outlines])
    shifts = best[:, :2]
    is_dark = best[:, 2] >= _FAINTEST_OUTLINE
    if not is_dark.any():
        return np.zeros_like(shifts), is_dark
    distances = np.linalg.norm(centres[:, None] - centres[None, is_dark], axis=2)
    nearest = np.argsort(distances, axis=1)[:, : _NEIGHBOURS + 1]
    expected = np.median(shifts[is_dark][nearest], axis=1)
    is_found = is_dark & (np.linalg.norm(shifts - expected, axis=1) <= _FROM_NEIGHBOURS)
    return np.where(is_found[:, None], shifts, expected), is_found


def _best_shift(sums: np.ndarray, place: Rectangle, reach: float) -> tuple[float, float, float]:
    """Return the shift at which all four sides are darkest, and the darkness of the faintest of them."""
    steps = np.arange(-round(reach * PIXELS_PER_MM), round(reach * PIXELS_PER_MM) + 1)
    left, top, right, bottom = (
        round(side * PIXELS_PER_MM) for side in (place.x, place.y, place.right, place.bottom)
    )

    def darkness(x0: int, y0: int, x1: int, y1: int) -> Array:
        def at(x: int, y: int) -> np.ndarray:
            return sums[np.ix_(y + steps, x + steps)]

        return (at(x1, y1) - at(x0, y1) - at(x1, y0) + at(x0, y0)) / ((x1 - x0) * (y1 - y0))

    sides = np.array(
        [
            darkness(left, top - 2, right, top + 3),
            darkness(left, bottom - 2, right, bottom + 3),
            darkness(left - 2, top, left + 3, bottom),
            darkness(right - 2, top, right + 3, bottom),
        ]
    )
    # A side's band is wider than its line, so the score is smoothed to put the line in the middle.
    score = cv2.blur(np.log1p(sides).sum(axis=0), (3, 3))
    down, across = np.unravel_index(score.argmax(), score.shape)
    faintest = float(sides[:, down, across].min())
    return float(steps[across]) / PIXELS_PER_MM, float(steps[down]) / PIXELS_PER_MM, faintest
