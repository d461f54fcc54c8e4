"""Simulated handwriting: numbers drawn from strokes of our own, at eight pixels to the millimetre."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.interpolate import make_interp_spline

from grader.fem.system import Array
from grader.scanning.files import Pixels

# Each stroke is a smooth curve through points written as two digits, across and then down, from 0 to 9.
_STROKES = {
    "0": "30 12 05 18 39 57 54 51 30",
    "1": "02 20|20 29",
    "2": "02 10 40 52 35 09|09 69",
    "3": "01 30 52 24|24 56 48 29 08",
    "4": "40 06|06 66|42 49",
    "5": "50 10|10 04|04 33 56 48 29 08",
    "6": "40 12 06 19 49 56 34 06",
    "7": "00 60|60 29",
    "8": "34 12 30 52 34 07 29 49 57 34",
    "9": "52 30 01 14 44 52|52 56 39 19",
    "-": "05 45",
    ".": "09 09",
    "e": "06 46 44 23 05 18 39 48",
    "x": "03 59|53 09",
    "/": "40 09",
    ",": "18 09",
}
_HEIGHT = 40
_MARGIN = 40
_FINE = 16  # Points are drawn to this fraction of a pixel.


@dataclass
class Pen:
    """One simulated writer. With no `unsteadiness` every character comes out the same."""

    random: np.random.Generator
    unsteadiness: float = 1.0

    def __post_init__(self) -> None:
        self._slant = self.unsteadiness * self.random.uniform(-0.05, 0.2)

    def write(self, text: str) -> Pixels:
        """Return black writing on white, cut to its ink. Whatever follows a `^` is raised."""
        canvas = np.full((_HEIGHT + 2 * _MARGIN, _HEIGHT * len(text) + 2 * _MARGIN), 255, np.uint8)
        left = float(_MARGIN)
        top = float(_MARGIN)
        unit = _HEIGHT / 9
        for character in text:
            if character == "^":
                unit *= 0.6
                top -= 0.25 * _HEIGHT
            elif character in _STROKES:
                strokes = [self._curve(stroke) * unit for stroke in _STROKES[character].split("|")]
                for points in strokes:
                    slanted = points + np.outer(_HEIGHT - points[:, 1], [self._slant, 0]) + (left, top)
                    curve = (slanted * _FINE).astype(np.int32)
                    cv2.polylines(canvas, [curve], False, (0,), 5 if character == "." else 3, cv2.LINE_AA, 4)
                left += max(points[:, 0].max() for points in strokes) + 2.4 * unit
            else:
                left += 3 * unit
        x, y, width, height = cv2.boundingRect(255 - canvas)
        return canvas[y : y + height, x : x + width]

    def _curve(self, stroke: str) -> Array:
        points = np.array([[int(digit) for digit in point] for point in stroke.split()], dtype=float)
        points += self.random.normal(0, 0.13 * self.unsteadiness, points.shape)
        spline = make_interp_spline(np.arange(len(points)), points, k=min(2, len(points) - 1))
        return spline(np.linspace(0, len(points) - 1, 8 * len(points)))

    def cross_out(self, writing: Pixels) -> Pixels:
        """Strike writing through: with a line, two lines, a slash, a cross or a scribble."""
        canvas = np.pad(writing, ((2, 2), (6, 6)), constant_values=255)
        zigzag = [(across / 9, float(across % 2)) for across in range(10)]
        ways: list[list[list[tuple[float, float]]]] = [
            [[(0, 0.5), (1, 0.5)]],
            [[(0, 0.35), (1, 0.35)], [(0, 0.65), (1, 0.65)]],
            [[(0, 0.9), (1, 0.1)]],
            [[(0, 0), (1, 1)], [(0, 1), (1, 0)]],
            [zigzag],
        ]
        for stroke in ways[self.random.integers(len(ways))]:
            points = np.array(stroke) + self.random.normal(0, [0.005, 0.05], (len(stroke), 2))
            curve = (points * canvas.shape[::-1]).astype(np.int32)
            cv2.polylines(canvas, [curve], False, (0,), 3, cv2.LINE_AA)
        return canvas
