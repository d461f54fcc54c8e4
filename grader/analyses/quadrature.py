"""Gauss quadrature along x, over a rectangle or over a quadrilateral."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from grader.errors import GraderError, within
from grader.fem import gauss, quadrilateral, system
from grader.fem.system import Array
from grader.graph.steps import Graph, Odds, Section
from grader.graph.values import Values, Variant
from grader.graph.working import say, worked
from grader.methods.checks import require_convex
from grader.methods.figures.plane import Nodes, add_axes, to_page
from grader.methods.functions import Function, Space, function_of, positions
from grader.methods.isoparametric import jacobian_lines
from grader.methods.model import ModelTable, Written
from grader.notation.blocks import Block, Paragraph, Table
from grader.notation.drawing import Drawing
from grader.notation.lines import in_words, line
from grader.notation.numbers import number
from grader.notation.plots import Curve, plot
from grader.notation.terms import Grid, Number, Term, total
from grader.units.dimensions import Dimension
from grader.units.systems import UnitSystem

_WORKED_POINTS = 9


class Quadrature(ModelTable):
    integrand: str
    points: int = Field(2, ge=1, le=5)  # each way
    x: tuple[Written, Written] | None = None
    y: tuple[Written, Written] | None = None
    nodes: list[tuple[Written, Written]] | None = Field(None, min_length=4, max_length=4)

    @model_validator(mode="after")
    def _one_region(self) -> Self:
        if bool(self.nodes) == bool(self.x) or (self.y and not self.x):
            raise GraderError(
                "give the limits as x = [a, b], with y too for a rectangle; or four corners as nodes."
            )
        return self

    @property
    def corners(self) -> list[tuple[Written, ...]]:
        if self.x and self.y:
            return [(self.x[i], self.y[j]) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]
        return [tuple(each) for each in self.nodes] if self.nodes else [(each,) for each in self.x or ()]


@dataclass
class _Rule:
    graph: Graph
    function: Function
    count: int
    axes: str
    along: Dimension

    def __post_init__(self) -> None:
        self.natural, self.weights = self.of_order(self.count)

    def of_order(self, count: int) -> tuple[Array, Array]:
        points, weights = gauss.rule(count)
        return (points[:, None], weights) if self.axes == "x" else gauss.square_rule(count)

    def mapped(self, v: Values, natural: Array) -> tuple[Array, Array]:
        """The coordinates of these points, and the Jacobian determinant at each."""
        if self.axes == "x":
            half = np.diff(v["x"][..., 0]) / 2
            return system.product(np.hstack([1 - natural, 1 + natural]) / 2, v["x"]), half + 0 * natural.T
        J = quadrilateral.shape_derivatives(natural) @ v["x"][:, None]
        return system.product(quadrilateral.shape_functions(natural), v["x"]), np.linalg.det(J)

    def summed(self, v: Values, natural: Array, weights: Array) -> Array:
        places, scale = self.mapped(v, natural)
        terms = self.function.at(v, *np.moveaxis(places, -1, 0)) * scale * weights
        return system.without_noise(terms.sum(axis=1), 10 * np.abs(terms).sum(axis=1))

    def exact(self, v: Values, count: int = 40) -> Array:
        shares, weights = gauss.fine_rule(count)
        grids = np.meshgrid(*[2 * shares - 1] * len(self.axes))
        weights = 2 * weights if self.axes == "x" else 4 * np.outer(weights, weights).ravel()
        return self.summed(v, np.stack([each.ravel() for each in grids], axis=1), weights)

    def add_steps(self) -> None:
        graph, size = self.graph, self.along ** len(self.axes)
        graph.define(
            "points",
            lambda v: self.mapped(v, self.natural)[0][..., 0 if self.axes == "x" else slice(None)],
            self.along,
        )
        graph.define(
            "detJ", lambda v: self.mapped(v, self.natural)[1][:, 0 if self.axes == "x" else slice(None)], size
        )

        def values(v: Values) -> Array:
            return self.function.at(v, *np.moveaxis(v["points"].reshape(v.count, -1, len(self.axes)), -1, 0))

        def integral(v: Values) -> Array:
            terms = v["values"] * v["detJ"].reshape(v.count, -1) * self.weights
            return system.without_noise(terms.sum(axis=1), 10 * np.abs(terms).sum(axis=1))

        graph.define("values", values, self.function.dimension)
        graph.define("integral", integral, self.function.dimension * size)
        graph.define("exact", self.exact, self.function.dimension * size)
        graph.require(
            lambda v: (
                np.abs(self.exact(v, 31) - v["exact"])
                <= 1e-8 * np.abs(v["values"]).max(axis=1) * v["detJ"].reshape(v.count, -1).max(axis=1)
                + 1e-8 * np.abs(v["exact"])
            ),
            "the integrand is not smooth and finite over the whole region. Change it, or the limits.",
        )

    def add_mistakes(self) -> None:
        graph = self.graph
        lesson = "The Jacobian was left out. It turns the weights into lengths or areas."
        one = graph.units.size(self.along ** len(self.axes))
        graph.suspect(Odds.CLASSIC, "left-out", lesson, {"detJ": lambda v: one + 0 * v["detJ"]})
        lesson = "The Gauss points were left in natural coordinates. They must be mapped to the region."
        unmapped = {
            "points": lambda v: 0 * v["points"] + self.natural.squeeze() * graph.units.size(self.along)
        }
        graph.suspect(Odds.CLASSIC, "unconverted", lesson, unmapped)
        lesson = "The weights were left out of the sum."
        unweighted = {"integral": lambda v: (v["values"] * v["detJ"].reshape(v.count, -1)).sum(axis=1)}
        graph.suspect(Odds.CLASSIC, "left-out", lesson, unweighted)
        lesson = "This is the exact integral, but the question asks what the Gauss rule gives."
        graph.mistake("other-method", lesson, integral=self.exact)
        for other in (each for each in (1, 2, 3) if each != self.count):
            lesson = f"This is the {other}-point rule, but the question asks for {self.count} points."
            edits = {
                "integral": partial(
                    self.summed, natural=self.of_order(other)[0], weights=self.of_order(other)[1]
                )
            }
            graph.suspect(Odds.CLASSIC, "other-method", lesson, edits)

    def add_working(self) -> None:
        graph, numbers = self.graph, range(1, len(self.weights) + 1)
        graph.base_dimensions = [self.along, self.function.dimension]
        is_line = self.axes == "x"
        order = (
            "anticlockwise from the first corner"
            if self.count == 2
            else r"row by row, with $\xi$ rising first"
        )
        graph.sign_convention = f"Gauss points run {'from left to right' if is_line else order}."
        rows = [f"{'x' if is_line else 'G'}_{{{each}}}" for each in numbers]
        graph.present(
            "points",
            f"values of {' and '.join(self.axes)} at the Gauss points",
            "x" if is_line else "G",
            rows,
            [] if is_line else ["x", "y"],
        )
        title = "Jacobian of the mapping" if is_line else "Jacobian determinant at each Gauss point"
        graph.present("detJ", title, "J", [] if is_line else [f"J_{{{each}}}" for each in numbers])
        graph.present(
            "values",
            "values of the integrand at the Gauss points",
            "f",
            [f"f_{{{each}}}" for each in numbers],
        )
        graph.present("integral", "integral by Gauss quadrature", "I")
        graph.present("exact", "exact value of the integral", r"I_{\mathrm{exact}}")
        graph.tell(Section.SOLVING, self._points)
        graph.tell(Section.RESULTS, self._sum)
        graph.tell(Section.CHECK, self._check)

    def _points(self, variant: Variant) -> Iterator[Block]:
        corners, names = variant.shown("x"), [r"\xi", r"\eta"][: len(self.axes)]
        places = variant.shown("points").reshape(-1, len(self.axes))
        yield say(
            "The rule takes these points $G$ and weights $w$, where each natural coordinate runs from $-1$ "
            "to $1$:"
        )
        rows = [
            [str(at), *(f"${number(each, 7)}$" for each in (*point, weight))]
            for at, (point, weight) in enumerate(zip(self.natural, self.weights, strict=True), 1)
        ]
        yield Table(["Point", *(f"${name}$" for name in (*names, "w"))], rows)
        if self.axes == "x":
            a, b = Number(corners[0, 0]), Number(corners[1, 0])
            yield say(
                r"The limits are mapped by $x = \text{centre} + J\xi$, where the Jacobian $J$ is half their "
                r"difference:"
            )
            yield from worked(variant, "detJ", (b - a) / 2)
        for at, (point, place) in enumerate(zip(self.natural[:_WORKED_POINTS], places, strict=False), 1):
            yield say(
                f"**Point {at}.** "
                + ("" if self.axes == "x" else "The shape functions there, times the corners, place it:")
            )
            if self.axes == "x":
                yield line(f"x_{at}", (a + b) / 2 + Number(variant.shown("detJ")) * point[0], place[0])
            else:
                yield line(
                    r"[x\ \ y]",
                    Grid(quadrilateral.shape_functions(point)[None]) * Grid(corners),
                    Grid(place[None]),
                )
                yield from jacobian_lines(quadrilateral.shape_derivatives(point), corners, f"J_{at}")
            yield line(
                f"f_{at}",
                self.function.term(variant, *place),
                variant.shown("values")[at - 1],
                with_formula=at == 1,
            )
        if len(places) > _WORKED_POINTS:
            yield say("The others go the same way:")
            yield from (block for name in ("detJ", "values") for block in worked(variant, name))

    def _sum(self, variant: Variant) -> Iterator[Block]:
        yield say("Add up each value times its weight and the Jacobian:")
        pairs = zip(self.weights, variant.shown("values"), strict=True)
        terms: list[Term] = [
            Number(weight, f"w_{{{at}}}") * Number(f, f"f_{{{at}}}")
            for at, (weight, f) in enumerate(pairs, 1)
        ]
        if self.axes == "x":
            yield from worked(variant, "integral", Number(variant.shown("detJ"), "J") * total(terms))
        else:
            scales = (Number(each, f"J_{{{at}}}") for at, each in enumerate(variant.shown("detJ"), 1))
            yield from worked(
                variant,
                "integral",
                total([a * b for a, b in zip(terms, scales, strict=True)]),
                len(terms) < 5,
            )

    def _check(self, variant: Variant) -> Iterator[Block]:
        found, exact = variant.shown("integral"), variant.shown("exact")
        if self.axes == "x":
            yield say("Exactly, term by term:")
            yield from self.function.integrating(variant, r"I_{\mathrm{exact}}", variant["x"][:, 0])
        else:
            yield say("With many more points, a computer finds")
            yield from worked(variant, "exact")
        if np.isclose(found, exact, rtol=1e-9, atol=0):
            yield Paragraph("The rule is exact here.")
        elif exact:
            yield line(
                in_words("error in per cent"), 100 * (Number(found) / exact - 1), 100 * (found / exact - 1)
            )

    def draw(self, variant: Variant) -> Drawing:
        corners = variant.shown("x")
        if self.axes == "x":
            x = np.linspace(corners[0, 0], corners[1, 0], 63)[1:-1]
            y = self.function.at(variant.alone, x[None] * variant.units.size(self.along))[0]
            curve = Curve("f", [(x, y)], with_values=False)
            return plot(
                [curve],
                corners[:, 0],
                variant.units.titled("x", self.along),
                {at: number(at) for at in corners[:, 0]},
            )
        drawing = Drawing("The region, with the coordinates of its corners.")
        points = to_page(corners, 70, 44)(corners)
        drawing.line(points, width=0.35, fill="body")
        Nodes(drawing, points, [(1, 2, 3, 4)]).number(corners)
        add_axes(drawing, unit=variant.units.name(self.along))
        return drawing


def build(model: Quadrature, units: UnitSystem) -> Graph:
    graph, axes = Graph(units), "xy"[: len(model.corners[0])]
    with within("nodes" if model.nodes else "limits"):
        flat, along = positions([each for corner in model.corners for each in corner], model.scope)
    graph.given("x", [flat[start : start + len(axes)] for start in range(0, len(flat), len(axes))], along)
    with within("integrand"):
        function = function_of(model.integrand, Space(model.scope, dict.fromkeys(axes, along)))
        rule = _Rule(graph, function, model.points, axes, along)
        if axes == "x":
            graph.require(
                lambda v: v["x"][:, 0] < v["x"][:, 1], "x: the limits must run from low to high. Mend them."
            )
        else:
            require_convex(graph, "the region", lambda v: v["x"])
        rule.add_steps()
    rule.add_working()
    rule.add_mistakes()
    graph.figure = rule.draw
    return graph
