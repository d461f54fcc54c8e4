"""A vector drawing in millimetres, with y upward."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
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
    "faint": "B0B0B0",
}
# A label may be written over a line of these colours.
BACKGROUND = ("wash", "faint")
LABEL_POINTS = 9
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
    is_fixed: bool = False  # its place is its meaning, as with a tick's value, so other labels make way

    def box(self) -> tuple[float, float, float, float]:
        """Return the left, bottom, right and top of the room that the label takes."""
        x, y = self.at
        if self.ring:
            return x - self.ring, y - self.ring, x + self.ring, y + self.ring
        half_width = label_width(self.math) / 2
        left = x + (self.side - 1) * half_width
        right = x + (self.side + 1) * half_width
        return left, y - LABEL_HEIGHT / 2, right, y + LABEL_HEIGHT / 2


@lru_cache(4096)
def label_width(math: str) -> float:
    """Estimate the width in millimetres at 9 pt, since no font is at hand when a figure is laid out."""
    visible = re.sub(r"\\(mathrm|mathbf|mathit|text)|[{}^_]|(?<!\\) ", "", math.replace(r"\times", "="))
    visible = re.sub(r"\\[a-zA-Z]+", "x", visible.replace(r"\quad", "W")).replace("\\", "")
    return sum(_WIDTHS.get(letter, 2.35 if letter.isupper() else 1.7) for letter in visible)


@dataclass(frozen=True)
class Raster:
    jpeg: str  # in base 64
    pixels: tuple[int, int]
    size: Point


@dataclass
class Drawing:
    """Shapes and labels, or a picture, with a description for a reader who cannot see them."""

    description: str
    shapes: list[Stroke | Circle] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    is_numbered: bool = True  # or else its nodes and elements are too many for that
    picture: Raster | None = None
    caption: str = ""  # markup, printed beneath it
    panels: Sequence["Drawing"] = ()  # what it was laid out from, so that it can be laid out again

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
        self,
        at: Iterable[float],
        math: str,
        side: Iterable[float] = (0, 0),
        colour: str = "ink",
        is_fixed: bool = False,
    ) -> None:
        """Put a label beside a point, towards `side`."""
        x, y = at
        right, up = side
        target = (float(x), float(y))
        reach = max(abs(right), abs(up)) or 1.0
        way = round(right / reach)
        x += way or right / reach * label_width(math) / 2
        y += up / reach * (LABEL_HEIGHT / 2 + 0.8)
        self.labels.append(Label((float(x), float(y)), math, colour, way, target, is_fixed=is_fixed))

    def add(self, other: "Drawing", shift: Point = (0, 0), scale: float = 1) -> None:
        """Copy another drawing into this one. Its labels keep their size, and stay beside what they name."""

        def placed(point: Point) -> Point:
            return scale * point[0] + shift[0], scale * point[1] + shift[1]

        for shape in other.shapes:
            if isinstance(shape, Circle):
                self.circle(placed(shape.centre), round(shape.radius * scale, 2), shape.fill)
            else:
                self.shapes.append(replace(shape, points=list(map(placed, shape.points))))
        for label in other.labels:
            before = label.target or label.at
            x, y = placed(before)
            at = (x + label.at[0] - before[0], y + label.at[1] - before[1])
            self.labels.append(replace(label, at=at, target=(x, y), is_fixed=label.is_fixed and scale >= 1))

    @property
    def width(self) -> float:
        left, _, right, _ = self.bounds()
        return right - left

    @property
    def height(self) -> float:
        _, bottom, _, top = self.bounds()
        return top - bottom

    def bounds(self, margin: float = 1) -> tuple[float, float, float, float]:
        """Return the left, bottom, right and top of everything that is drawn, with a margin."""
        if self.picture:
            return 0, 0, *self.picture.size
        points = [point for shape in self.shapes if isinstance(shape, Stroke) for point in shape.points]
        for label in self.labels:
            left, bottom, right, top = label.box()
            points += [(left, bottom), (right, top)]
        for shape in self.shapes:
            if isinstance(shape, Circle):
                x, y = shape.centre
                points += [(x - shape.radius, y - shape.radius), (x + shape.radius, y + shape.radius)]
        xs, ys = zip(*points, strict=True)
        return min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin
