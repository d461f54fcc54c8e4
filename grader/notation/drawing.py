"""A vector drawing in millimetres, with y upward."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

Point = tuple[float, float]

COLOURS = {
    "ink": "000000",
    "white": "FFFFFF",
    "grey": "666666",
    "body": "E3E8EE",
    "shade": "C9D3DE",
    "load": "B3261E",
    "result": "1F5FA8",
    "wash": "D9E7F7",
}
LABEL_HEIGHT = 3.4
_WIDTHS = {"=": 4.3, "W": 3.3, "M": 3.0, "m": 2.7, "-": 2.5, "(": 1.3, ")": 1.3, ".": 0.9, ",": 0.9, " ": 1.1}


@dataclass(frozen=True)
class Stroke:
    points: Sequence[Point]
    colour: str = "ink"
    width: float = 0.25
    fill: str | None = None  # a filled stroke is closed
    dashed: bool = False


@dataclass(frozen=True)
class Circle:
    centre: Point
    radius: float
    fill: str


@dataclass(frozen=True)
class Label:
    at: Point
    math: str
    colour: str = "ink"
    side: int = 0  # 1 if it runs to the right from `at`, -1 to the left, 0 if centred
    target: Point | None = None  # what it names
    ring: float = 0  # the radius of a circle round it

    def box(self) -> tuple[float, float, float, float]:
        if self.ring:
            return (
                self.at[0] - self.ring,
                self.at[1] - self.ring,
                self.at[0] + self.ring,
                self.at[1] + self.ring,
            )
        (x, y), half = self.at, label_width(self.math) / 2
        return (
            x + (self.side - 1) * half,
            y - LABEL_HEIGHT / 2,
            x + (self.side + 1) * half,
            y + LABEL_HEIGHT / 2,
        )


@lru_cache(4096)
def label_width(math: str) -> float:
    """An estimate, at 9 pt: no font is at hand when a figure is laid out."""
    visible = re.sub(r"\\(mathrm|mathbf|mathit|text)|[{}^_]|(?<!\\) ", "", math.replace(r"\times", "="))
    visible = re.sub(r"\\[a-zA-Z]+", "x", visible.replace(r"\quad", "W")).replace("\\", "")
    return sum(_WIDTHS.get(each, 2.35 if each.isupper() else 1.7) for each in visible)


@dataclass(frozen=True)
class Raster:
    jpeg: str  # in base 64
    pixels: tuple[int, int]
    size: Point


@dataclass
class Drawing:
    description: str
    shapes: list[Stroke | Circle] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    is_numbered: bool = True  # or else its nodes and elements are too many for that
    picture: Raster | None = None

    def line(
        self,
        points: Iterable[Iterable[float]],
        colour: str = "ink",
        width: float = 0.25,
        fill: str | None = None,
        dashed: bool = False,
    ) -> None:
        self.shapes.append(Stroke([(float(x), float(y)) for x, y in points], colour, width, fill, dashed))

    def circle(self, centre: Iterable[float], radius: float, fill: str = "ink") -> None:
        x, y = centre
        self.shapes.append(Circle((float(x), float(y)), radius, fill))

    def label(
        self, at: Iterable[float], math: str, side: Iterable[float] = (0, 0), colour: str = "ink"
    ) -> None:
        """Put a label beside a point, towards `side`."""
        (x, y), (right, up) = at, side
        target, reach = (float(x), float(y)), max(abs(right), abs(up)) or 1.0
        way = round(right / reach)
        x += way or right / reach * label_width(math) / 2
        y += up / reach * (LABEL_HEIGHT / 2 + 0.8)
        self.labels.append(Label((float(x), float(y)), math, colour, way, target))

    def bounds(self, margin: float = 1) -> tuple[float, float, float, float]:
        """Left, bottom, right, top."""
        if self.picture:
            return 0, 0, *self.picture.size
        points = [point for shape in self.shapes if isinstance(shape, Stroke) for point in shape.points]
        points += [corner for box in (label.box() for label in self.labels) for corner in (box[:2], box[2:])]
        dots = [dot for dot in self.shapes if isinstance(dot, Circle)]
        points += [
            (dot.centre[0] + way * dot.radius, dot.centre[1] + way * dot.radius)
            for dot in dots
            for way in (-1, 1)
        ]
        xs, ys = zip(*points, strict=True)
        return min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin
