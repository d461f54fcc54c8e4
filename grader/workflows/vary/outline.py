"""The layout of a model, and what must stay true of it when its lengths are drawn."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, combinations, pairwise
from typing import Any

import numpy as np

from grader.errors import GraderError
from grader.expressions.compiling import Expression, compile_expression, dimension_of
from grader.expressions.scope import Parameters
from grader.fem.system import Array
from grader.graph.steps import Rows
from grader.specs.problem import Problem
from grader.units.dimensions import LENGTH, NUMBER

# Gives some numbers for each variant, with the shape (variants, numbers), from the parameters in SI.
Measure = Callable[[Parameters], Array]

# A textbook writes √3 as 1.732, so lengths and angles that agree this well are meant to be equal.
_NEARLY = 1e-3
_SIMPLE_RATIOS = (1.5, 2, 3, 4)
_ON_THE_AXIS = ("length", "x", "domain", "at", "stress_at", "borders", "points", "point")


def kept_ratios(sizes: Measure, textbook: Parameters, with_multiples: bool = False) -> Measure:
    """Return the ratios of those sizes that are equal in the textbook, or else simple multiples."""
    (usual,) = np.abs(sizes(textbook))
    order = [place for place in np.argsort(usual, kind="stable").tolist() if usual[place]]
    pairs = [(a, b) for a, b in pairwise(order) if np.isclose(usual[b], usual[a], _NEARLY, 0)]
    if with_multiples:
        distinct = [place for place in order if place not in {b for _, b in pairs}]
        pairs += [
            (a, b)
            for a, b in combinations(distinct, 2)
            if np.isclose(usual[b] / usual[a], _SIMPLE_RATIOS, _NEARLY).any()
        ]
    small, large = np.array(pairs, dtype=int).reshape(-1, 2).T
    return lambda si: sizes(si)[:, large] / sizes(si)[:, small]


def _cross(first: Array, second: Array) -> Array:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


@dataclass(frozen=True)
class Outline:
    """The places of a model, along a line or in a plane, and the straight lines that join them."""

    places: list[list[Expression]]  # the nodes come first
    node_count: int
    cells: list[list[int]]  # the places round each element
    inner: list[tuple[int, int, Expression]]  # a load between two places, at this distance from the first
    textbook: Parameters
    divisions: int = 1  # the equal elements of a line whose two ends are its only listed nodes

    def points(self, si: Parameters) -> Array:
        """Return the coordinates of every place, with the shape (variants, places, axes)."""
        count = len(next(iter(si.values()), [0]))
        points = [np.stack([each(si, count) for each in place], axis=1) for place in self.places]
        for first, second, distance in self.inner:
            along = points[second] - points[first]
            share = distance(si, count) / np.linalg.norm(along, axis=1)
            points.append(points[first] + share[:, None] * along)
        return np.stack(points, axis=1)

    @cached_property
    def _usual(self) -> Array:
        return self.points(self.textbook)[0]

    @property
    def axes(self) -> range:
        return range(len(self.places[0]))

    @property
    def has_members(self) -> bool:
        """Whether its elements are lines, which a reader knows by their lengths and not by coordinates."""
        return len(self.axes) == 1 or all(len(cell) == 2 for cell in self.cells)

    @property
    def has_a_point(self) -> bool:
        """Whether it has a point inside a plane element."""
        return not self.has_members and len(self.places) > self.node_count

    @cached_property
    def _edges(self) -> Rows:
        edges = {tuple(sorted(ends)) for cell in self.cells for ends in pairwise([*cell, cell[0]])}
        for place, (first, second, _) in enumerate(self.inner, len(self.places)):
            edges |= {(first, place), (second, place)}
        apart = [edge for edge in sorted(edges) if np.ptp(self._usual[list(edge)], axis=0).any()]
        return np.array(apart, dtype=int).reshape(-1, 2)

    def _sides(self, si: Parameters) -> Array:
        points = self.points(si)
        return points[:, self._edges[:, 1]] - points[:, self._edges[:, 0]]

    def _size(self, si: Parameters) -> Array:
        return np.ptp(self.points(si), axis=1).sum(axis=1, keepdims=True)

    def _levels(self, axis: int) -> list[list[int]]:
        """Group the places that share a coordinate, in its order."""
        along = (self._usual[:, axis] / np.ptp(self._usual)).round(9)
        return [np.flatnonzero(along == level).tolist() for level in np.unique(along)]

    def _between_levels(self, axis: int, pairs: Callable[[list[int]], Any]) -> Measure:
        # A point inside a plane element may be midway between two coordinates by mere chance.
        last = self.node_count if self.has_a_point else len(self._usual)
        firsts = [level[0] for level in self._levels(axis) if level[0] < last]
        low, high = np.array(list(pairs(firsts)), dtype=int).reshape(-1, 2).T
        return lambda si: self.points(si)[:, high, axis] - self.points(si)[:, low, axis]

    def gaps(self, axis: int) -> Measure:
        """The distances along an axis from each coordinate to the next."""
        return self._between_levels(axis, pairwise)

    def _spans(self, axis: int) -> Measure:
        return self._between_levels(axis, lambda firsts: combinations(firsts, 2))

    def _lengths(self, si: Parameters) -> Array:
        """The length of each side, and the whole model's size along each axis."""
        return np.hstack([np.linalg.norm(self._sides(si), axis=2), np.ptp(self.points(si), axis=1)])

    def _distances(self, si: Parameters) -> Array:
        spans = [self._spans(axis)(si) for axis in self.axes]
        element = self._size(si) / self.divisions
        elements = [element] if self.divisions > 1 else []
        return np.hstack([self._lengths(si), *spans, *elements, np.abs(self.points(si)[:, :, 0])])

    def distances_of(self, size: float, only_gaps: bool = False) -> Measure | None:
        """Return the distances that have this size in the textbook, if any has."""
        distances = self.gaps(0) if only_gaps else self._distances
        matches = np.isclose(distances(self.textbook)[0], size, _NEARLY, 0)
        return (lambda si: distances(si)[:, matches]) if matches.any() else None

    def has_gaps(self, sizes: list[float]) -> bool:
        """Say whether it is a line whose gaps have these sizes, in this order."""
        (gaps,) = self.gaps(0)(self.textbook)
        return len(self.axes) == 1 and len(gaps) == len(sizes) > 1 and np.allclose(gaps, sizes, _NEARLY, 0)

    def proportions(self, si: Parameters) -> Array:
        """Numbers that stay as they are only if the model is scaled as a whole."""
        points = self.points(si)
        return (points - points[:, :1]).reshape(len(points), -1) / self._size(si)

    def facts(self, with_multiples: bool, with_equals: bool) -> Iterator[Measure]:
        """Yield what must not change: nodes in line, equal distances, right angles and parallel sides."""
        yield self._misalignments
        if with_equals:
            yield kept_ratios(self._lengths, self.textbook, with_multiples)
            for axis in self.axes:
                yield kept_ratios(self._spans(axis), self.textbook, with_multiples)
        if len(self.axes) == 2:
            (usual,) = self._angles(self.textbook)
            yield lambda si: self._angles(si)[:, np.abs(usual) < _NEARLY]
        if self.has_a_point:
            is_on_a_side = np.abs(self._corners(self.textbook)[0]) < 1e-9 * np.ptp(self._usual) ** 2
            yield lambda si: self._corners(si)[:, is_on_a_side] / self._size(si) ** 2

    def _misalignments(self, si: Parameters) -> Array:
        points = self.points(si)
        levels = ((axis, level) for axis in self.axes for level in self._levels(axis))
        offsets = [points[:, level, axis] - points[:, level[:1], axis] for axis, level in levels]
        return np.hstack(offsets) / self._size(si)

    def _angles(self, si: Parameters) -> Array:
        """The sine and the cosine of the angle between each two sloping sides."""
        is_sloping = self._sides(self.textbook)[0].all(axis=1)
        sides = self._sides(si)[:, is_sloping]
        directions = sides / np.linalg.norm(sides, axis=2, keepdims=True)
        first, second = (directions[:, places] for places in np.triu_indices(sides.shape[1], 1))
        return np.hstack([_cross(first, second), (first * second).sum(axis=2)])

    def margins(self) -> Iterator[Measure]:
        """Yield what must keep its sign and much of its size, so that no part of the mesh collapses."""
        if self.has_members:
            yield from map(self.gaps, self.axes)
        else:
            yield self._corners

    def _corners(self, si: Parameters) -> Array:
        """The area at each corner of each element, and between each side and any point that is given."""
        points = self.points(si)
        triples = [
            (cell[place - 2], cell[place - 1], node) for cell in self.cells for place, node in enumerate(cell)
        ]
        triples += [
            (start, end, extra)
            for start, end in self._edges
            for extra in range(self.node_count, len(self.places))
        ]
        first, second, third = (points[:, places] for places in np.array(triples).T)
        return _cross(second - first, third - first)


def find_outlines(problem: Problem) -> list[Outline]:
    """Return the layout of the model, and of each case that has one of its own."""
    words = {name: problem.parameters[name].textbook for name in problem.word_names}
    model = problem.file.model
    outlines = []
    for each in [model, *(model | case.model for case in problem.file.cases)]:
        for outline in _outlines(problem, _with_words(each, words)):
            if outline.places and np.ptp(outline.points(outline.textbook), axis=1).any():
                outlines.append(outline)
    return outlines


def _with_words(item: Any, words: Mapping[str, str]) -> Any:
    """Leave out the items of a model that belong to other choices of its words."""
    if isinstance(item, list):
        wanted = (
            each
            for each in item
            if not isinstance(each, dict) or each.get("when", {}).items() <= words.items()
        )
        return [_with_words(each, words) for each in wanted]
    if isinstance(item, dict) and item.keys() == {"value", "when"}:
        return _with_words(item["value"], words)
    return {key: _with_words(each, words) for key, each in item.items()} if isinstance(item, dict) else item


def _listed(item: Any) -> list[Any]:
    return item if isinstance(item, list) else [item]


def _outlines(problem: Problem, model: Mapping[str, Any]) -> Iterator[Outline]:
    scope = problem.scope

    def length(text: object) -> Expression:
        dimension = dimension_of([text], scope)
        is_in_units = scope.units and dimension == NUMBER
        return compile_expression(str(text), scope, LENGTH if is_in_units else dimension)

    nodes = model.get("nodes") or _end_to_end(model)
    divisions = 1
    if isinstance(nodes, dict):
        divisions = nodes["elements"] if isinstance(nodes.get("elements"), int) else 1
        nodes = [nodes.get("from", 0), nodes.get("to", 0)]
    places = [_listed(node) for node in nodes]
    is_plane = bool(places) and len(places[0]) == 2
    if is_plane:
        places += [model["point"]] if "point" in model else []
    else:
        places += [[place] for place in _places_on_the_axis(model)]
    cells = []
    inner = []
    try:
        for element in _elements(model, len(nodes), is_plane):
            cells.append([node - 1 for node in element["nodes"]])
            if "a" in element:
                inner.append((cells[-1][0], cells[-1][-1], length(element["a"])))
        coordinates = [list(map(length, each)) for each in places]
        yield Outline(coordinates, len(nodes), cells, inner, scope.textbook, divisions)
        yield Outline([[length(end)] for end in model.get("y", [])], 0, [], [], scope.textbook)
    except GraderError:
        return  # A place that depends on x has no one value.


def _end_to_end(model: Mapping[str, Any]) -> list[str]:
    """Return the ends of bars that have lengths in place of coordinates, as if they stood in one row."""
    elements = model.get("elements")
    tables = (
        [each if isinstance(each, dict) else {} for each in elements] if isinstance(elements, list) else []
    )
    lengths = [table.get("L", model.get("L")) for table in tables]
    terms = [f"({each})" for each in lengths if each]
    return list(accumulate(terms, "{} + {}".format, initial="0")) if terms else []


def _elements(model: Mapping[str, Any], nodes: int, is_plane: bool) -> list[dict[str, Any]]:
    """Return a table for each element, with the keys that it shares with the others."""
    elements = model.get("elements")
    if not (isinstance(elements, list) and isinstance(model.get("nodes"), list)):
        corners = 3 if nodes in (3, 6) else 4
        chain = [list(ends) for ends in pairwise(range(1, nodes + 1))]
        elements = [list(range(1, corners + 1))] if is_plane else chain
    return [{**model, **(each if isinstance(each, dict) else {"nodes": each})} for each in elements]


def _places_on_the_axis(model: Mapping[str, Any]) -> Iterator[Any]:
    if "length" in model:
        yield 0
    for table in [model, *model.get("supports", []), *model.get("loads", [])]:
        for key in _ON_THE_AXIS:
            is_a_count = key == "points" and isinstance(table.get(key), int)
            yield from [] if is_a_count else _listed(table.get(key, []))
