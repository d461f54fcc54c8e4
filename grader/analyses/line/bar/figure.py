"""The figure of bars and springs in line."""

from dataclasses import dataclass

import numpy as np

from grader.analyses.line.bar.model import Bar, BarElement
from grader.analyses.line.bar.point import ALONG_BARS
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import as_given, labelled
from grader.methods.figures.line import MOST_LABELLED, arrow_row, dimensions, lanes_of, new_drawing
from grader.methods.figures.sizes import Size, add_caption, sizes_in
from grader.methods.members.point import mark_point
from grader.methods.mesh.integrating import labelled_along
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP

_AXES = {"right": RIGHT, "down": -UP, "up": UP}
_MOST_WITH_WARMING = 2  # elements, whose labels have room for a change of temperature


def draw(model: Bar, variant: Variant) -> Drawing:
    return _Figure(model, variant).drawn()


def _with_room_for_springs(model: Bar, x: Array) -> Array:
    """Move the free end of a spring outward, where it has no length and lies at an end of the model."""
    places = np.array(x)
    room = np.ptp(x) / 4
    named = [node for element in model.elements for node in element.nodes]
    for element in model.elements:
        first, last = element.nodes[0], element.nodes[-1]
        if element.is_spring and x[first - 1] == x[last - 1] and x[first - 1] in (x.min(), x.max()):
            for node in (first, last):
                if named.count(node) == 1:
                    places[node - 1] += room if x[node - 1] == x.max() else -room
    return places


@dataclass
class _Figure:
    model: Bar
    variant: Variant

    def __post_init__(self) -> None:
        self.drawing = new_drawing(self.model, "The bar, its supports and its loads.")
        self.is_upright = self.model.gravity is not None
        self.along = _AXES[self.model.sense]
        self.side = symbols.across(self.along)
        x = self.variant["x"]
        self.places = _with_room_for_springs(self.model, x)
        # A taper keeps its proportions in a mesh of one element and in one of two.
        gaps = max(len(x) - 1, 2 if any(element.tapers for element in self.model.elements) else 1)
        self.page = symbols.stations(
            self.places, *((40, 12) if self.is_upright else (min(125, 50 * gaps), 22))
        )
        # For each node, how far to either side its elements reach.
        self.reach: list[list[float]] = [[] for _ in x]

    def drawn(self) -> Drawing:
        model = self.model
        drawing = self.drawing
        side = self.side
        areas = self.variant["end_areas"]
        lanes = lanes_of(model.elements, self.places) * (40 if self.is_upright else 19)
        shares = areas / (areas.max() or 1)
        heights = 0.8 + 1.7 * shares if lanes.any() else 2.0 + 4.5 * shares
        if any(element.tapers for element in model.elements):
            heights = (11 if self.is_upright else 7) * shares
        common = self._common_sizes()
        for index, (lane, height) in enumerate(zip(lanes, heights, strict=True)):
            self._element(
                index, lane, np.array([2.0, 2.0]) if model.elements[index].is_spring else height, common
            )
        low = np.array([min(offsets) for offsets in self.reach])
        high = np.array([max(offsets) for offsets in self.reach])
        centres = np.outer(self.page, self.along) + np.outer((low + high) / 2, side)
        self._nodes(centres, np.maximum((high - low) / 2, 3.5), high - low > 2 * heights.max() + 5)
        if model.is_to_scale:
            gap = 5
            if model.loads or model.masses:
                gap = 26 if self.is_upright else 9
            gap += 6 if any(element.q for element in model.elements) else 0
            dimensions(drawing, model, self.variant, self.page, (low.min() - gap) * side, self.along)
        self._point((high.max() + 7) * side)
        if self.is_upright:
            for row, size in enumerate(common):
                drawing.label((high.max() + 8) * side + (12 + 5 * row) * self.along, size.label, side)
        else:
            add_caption(drawing, common)
        beside = (
            (high.max() + 36) * side
            if self.is_upright
            else (self.page.max() + 26) * RIGHT + (high.max() + 6) * UP
        )
        symbols.axes(drawing, beside, [(self.along, r"x,\ u,\ g" if model.sense == "down" else r"x,\ u")])
        if model.sense == "up":
            symbols.axes(drawing, beside + 10 * side + 12 * UP, [(-UP, r"\text{gravity}")])
        return drawing

    def _point(self, leader: Array) -> None:
        model = self.model
        if model.at:
            nodes = [node - 1 for index in model.bars for node in model.elements[index].nodes]
            x = self.variant["x" if model.has_coordinates else ALONG_BARS][nodes]
            mark_point(self.drawing, model.at, self.variant, self.page[nodes], leader, self.along, x)

    def _common_sizes(self) -> list[Size]:
        """Return the sizes that are in the area of every bar, such as a plate's thickness."""
        ends = [
            sizes_in(self.variant, [None if area.math else area])
            for element in self.model.elements
            for area in element.A or ()
        ]
        if not ends:
            return []
        return [size for size in ends[0] if all(size in sizes for sizes in ends)]

    def _element(self, index: int, lane: float, height: Array, common: list[Size]) -> None:
        element = self.model.elements[index]
        drawing = self.drawing
        side = self.side
        variant = self.variant
        start, end = (self.page[element.nodes[at] - 1] * self.along + lane * side for at in (0, -1))
        middle = (start + end) / 2
        if element.is_spring:
            symbols.spring(drawing, start, end)
        else:
            corners = [start + height[0] * side, end + height[1] * side]
            drawing.line([*corners, end - height[1] * side, start - height[0] * side], fill="body")
        is_quadratic = len(element.nodes) == 3
        is_thin = height.max() < 2.6
        spot = (middle + end) / 2 if is_quadratic else middle
        symbols.badge(drawing, spot - (height.max() + 3) * side if is_thin else spot, index + 1)
        texts = self._properties(element, common) if len(self.model.elements) <= MOST_LABELLED else []
        if texts:
            above = ((start + middle) / 2 if is_quadratic else middle) + height.max() * side
            drawing.label(above, r",\ ".join(texts), side)
        if element.tapers:
            for at, area, outward in ((0, 0, -1), (-1, 1, 1)):
                self._width(element, at, (start, end)[area] + outward * 7 * self.along, height[area], common)
        if element.q:
            below = -(height.max() + (7 if is_thin else 2)) * side
            self._spread_load(index, start + below, end + below)
        if element.P and element.a:
            at = start + (end - start) * variant["a"][index] / variant["L"][index]
            symbols.arrow(drawing, at, at + 7 * np.sign(variant["P"][index] or 1) * self.along)
            text = rf"{labelled(variant, element.P)}\ \text{{at}}\ {labelled(variant, element.a)}"
            drawing.label(at - height.max() * side, text, -side, "load")
        for node, half in zip(
            element.nodes, np.linspace(height[0], height[1], len(element.nodes)), strict=True
        ):
            self.reach[node - 1] += [lane - half, lane + half]

    def _spread_load(self, index: int, start: Array, end: Array) -> None:
        given = self.model.elements[index].q
        assert given
        loads = self.variant["q"][index]
        is_function = given[0].profile is not None and self.model.varying == "integrated"
        if not (is_function or loads.any()):
            return
        # The arrows of a function, which may change sign, show its positive direction.
        push = 4.5 if is_function else 4.5 * np.sign(loads.sum() or 1)
        arrow_row(self.drawing, start + 5 * self.along, end - 5 * self.along, push * self.along)
        shown = given[:1] if is_function or loads[0] == loads[1] else given
        texts = [labelled_along(self.variant, self.model, "q", load) for load in shown]
        self.drawing.label((start + end) / 2, r"\ \text{to}\ ".join(texts), -self.side, "load")

    def _properties(self, element: BarElement, common: list[Size]) -> list[str]:
        texts = [labelled(self.variant, value) for value in (element.k, element.L) if value]
        if element.EA and not element.EA.varies:
            texts.append(labelled(self.variant, element.EA))
        if element.A and not element.tapers:
            sizes = [] if element.A[0].math else sizes_in(self.variant, element.A)
            own = [size.label for size in sizes if size not in common]
            texts += own if sizes else [labelled(self.variant, element.A[0])]
        if element.dT and not element.dT.varies and len(self.model.elements) <= _MOST_WITH_WARMING:
            texts.append(rf"\Delta T = {as_given(self.variant, element.dT)}")
        return texts

    def _width(self, element: BarElement, end: int, at: Array, half: float, common: list[Size]) -> None:
        """Mark an end of the whole taper with the size that is given there, or else with its area."""
        place = self.page[element.nodes[end] - 1]
        if element.A and place == (self.page.max() if end else self.page.min()):
            area = element.A[end]
            own = [size.label for size in sizes_in(self.variant, [area]) if size not in common]
            label = own[0] if len(own) == 1 and not area.math else labelled(self.variant, area)
            outward = self.along * (1 if end else -1)
            at = at + (
                8 * outward if any(load.node == element.nodes[end] for load in self.model.loads) else 0
            )
            symbols.dimension(self.drawing, at - half * self.side, at + half * self.side, label, outward)

    def _nodes(self, centres: Array, halves: Array, is_yoke: Array) -> None:
        model = self.model
        drawing = self.drawing
        side = self.side
        variant = self.variant
        for index in np.flatnonzero(is_yoke).tolist():
            drawing.line(
                [centres[index] - halves[index] * side, centres[index] + halves[index] * side], width=0.8
            )
        for support in model.supports:
            index = support.node - 1
            halves[index] += 2
            outward = self.along * (1 if self.page[index] > self.page.mean() else -1)
            if support.gap:
                outward = self.along * np.copysign(1, variant.of(support.gap))
                text = rf"\text{{gap}}\ {as_given(variant, support.gap, signed=False)}"
                drawing.label(centres[index] + 2 * outward - halves[index] * side, text, -side)
            symbols.ground(
                drawing, centres[index] + (4 * outward if support.gap else 0), outward, halves[index]
            )
            if support.displacement and variant.of(support.displacement):
                moved = f"u_{{{support.node}}} = {as_given(variant, support.displacement)}"
                drawing.label(centres[index] + (halves[index] + 4) * side, moved, side, "load")
        for mass in model.masses:
            symbols.point_mass(drawing, centres[mass.node - 1])
            drawing.label(centres[mass.node - 1] - 4 * side, labelled(variant, mass.mass), -side)
        for number, (centre, half) in enumerate(zip(centres, halves, strict=True), 1):
            symbols.node(drawing, centre, number, centre + half * side, side)
        for load in model.loads:
            if not variant.of(load.force):
                continue
            index = load.node - 1
            push = (7 if self.is_upright else 10) * np.sign(variant.of(load.force)) * self.along
            symbols.arrow(drawing, centres[index], centres[index] + push)
            at = centres[index] + push / 2 - (0 if is_yoke[index] else halves[index]) * side
            drawing.label(at, labelled(variant, load.force), -side, "load")
