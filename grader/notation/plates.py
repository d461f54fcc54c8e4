"""A page on which everything has a fixed place, in millimetres from the top left corner of the paper."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

OUTLINE_WIDTH = 0.25


class Rectangle(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    def grown(self, margin: float) -> "Rectangle":
        return Rectangle(self.x - margin, self.y - margin, self.width + 2 * margin, self.height + 2 * margin)

    def joined(self, other: "Rectangle") -> "Rectangle":
        x = min(self.x, other.x)
        y = min(self.y, other.y)
        return Rectangle(x, y, max(self.right, other.right) - x, max(self.bottom, other.bottom) - y)

    def distance_to(self, other: "Rectangle") -> float:
        across = max(0, other.x - self.right, self.x - other.right)
        down = max(0, other.y - self.bottom, self.y - other.bottom)
        return math.hypot(across, down)


@dataclass(frozen=True)
class Words:
    """One line of markup, which is shrunk if it is wider than its room."""

    text: str
    x: float  # of the left edge of its room
    baseline: float
    room: float
    points: float = 9
    lean: float = 0  # 0 sets it at the left of its room, 0.5 in the middle and 1 at the right


@dataclass
class Plate:
    """The content of one page."""

    outlines: list[Rectangle] = field(default_factory=list)
    solids: list[Rectangle] = field(default_factory=list)
    words: list[Words] = field(default_factory=list)
