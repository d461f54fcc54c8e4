"""A vector drawing in millimetres, with y upward."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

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

    def box(self) -> tuple[float, float, float, float]:
        (x, y), half = self.at, label_width(self.math) / 2
        return (
            x + (self.side - 1) * half,
            y - LABEL_HEIGHT / 2,
            x + (self.side + 1) * half,
            y + LABEL_HEIGHT / 2,
        )


def label_width(math: str) -> float:
    """An estimate: no font is at hand when a figure is laid out."""
    visible = re.sub(r"\\(mathrm|mathbf|text|,)|[{}^_ ]", "", math)
    return 1.75 * len(re.sub(r"\\[a-zA-Z]+", "x", visible)) + 2.4 * math.count("=") + math.count(r"\,") * 0.8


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

    def label(
        self, at: Iterable[float], math: str, side: Iterable[float] = (0, 0), colour: str = "ink"
    ) -> None:
        """Put a label beside a point, towards `side`."""
        (x, y), (right, up) = at, side
        reach = max(abs(right), abs(up)) or 1.0
        way = round(right / reach)
        x += way or right / reach * label_width(math) / 2
        y += up / reach * (LABEL_HEIGHT / 2 + 0.8)
        self.labels.append(Label((float(x), float(y)), math, colour, way))

    def label_in_the_clear(
        self, math: str, places: Sequence[tuple[Iterable[float], Iterable[float]]]
    ) -> None:
        """At the first point and side where it covers no other label, or else at the last."""
        for at, side in places:
            self.label(at, math, side)
            *others, own = (label.box() for label in self.labels)
            if not any(
                own[0] < each[2] and each[0] < own[2] and own[1] < each[3] and each[1] < own[3]
                for each in others
            ):
                return
            last = self.labels.pop()
        self.labels.append(last)

    def bounds(self) -> tuple[float, float, float, float]:
        """Left, bottom, right, top."""
        points = [point for shape in self.shapes if isinstance(shape, Stroke) for point in shape.points]
        points += [corner for box in (label.box() for label in self.labels) for corner in (box[:2], box[2:])]
        dots = [dot for dot in self.shapes if isinstance(dot, Circle)]
        points += [
            (dot.centre[0] + way * dot.radius, dot.centre[1] + way * dot.radius)
            for dot in dots
            for way in (-1, 1)
        ]
        xs, ys = zip(*points, strict=True)
        return min(xs) - 1, min(ys) - 1, max(xs) + 1, max(ys) + 1
