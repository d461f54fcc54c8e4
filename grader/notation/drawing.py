"""A vector drawing in millimetres, with y upward."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

Point = tuple[float, float]

COLOURS = {
    "ink": "000000",
    "white": "FFFFFF",
    "grey": "808080",
    "body": "E3E8EE",
    "shade": "C9D3DE",
    "load": "B3261E",
    "result": "1F5FA8",
    "wash": "D9E7F7",
}
LABEL_HEIGHT = 3.4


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
    centre: Point
    math: str
    colour: str = "ink"


def label_width(math: str) -> float:
    """An estimate: no font is at hand when a figure is laid out."""
    visible = re.sub(r"\\(mathrm|mathbf|text|,)|[{}^_ ]", "", math)
    return 1.65 * len(re.sub(r"\\[a-zA-Z]+", "x", visible)) + 2.4 * math.count("=") + math.count(r"\,") * 0.8


@dataclass
class Drawing:
    description: str
    shapes: list[Stroke | Circle] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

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

    def label(self, at: Iterable[float], math: str, side: Iterable[float] = (0, 0), colour: str = "ink") -> None:
        """Put a label beside a point, towards `side`."""
        (x, y), (right, up) = at, side
        reach = max(abs(right), abs(up)) or 1.0
        x += right / reach * (label_width(math) / 2 + 1)
        y += up / reach * (LABEL_HEIGHT / 2 + 0.8)
        self.labels.append(Label((float(x), float(y)), math, colour))

    def bounds(self) -> tuple[float, float, float, float]:
        """Left, bottom, right, top."""
        points = [point for shape in self.shapes if isinstance(shape, Stroke) for point in shape.points]
        boxes = [(label.centre, label_width(label.math) / 2, LABEL_HEIGHT / 2) for label in self.labels]
        boxes += [(dot.centre, dot.radius, dot.radius) for dot in self.shapes if isinstance(dot, Circle)]
        points += [(x + side * across, y + side * up) for (x, y), across, up in boxes for side in (-1, 1)]
        xs, ys = zip(*points, strict=True)
        return min(xs) - 1, min(ys) - 1, max(xs) + 1, max(ys) + 1
