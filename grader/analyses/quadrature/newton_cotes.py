"""The trapezoid rule and Simpson's rule, which sample the integrand at equal intervals."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from grader.analyses.quadrature import exact
from grader.analyses.quadrature.integral import Integral, weighted_sum
from grader.analyses.quadrature.model import Quadrature
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Odds, multiple
from grader.graph.values import Values
from grader.methods.laws import add_laws, between, not_negative
from grader.methods.routes import add_shortcut


@dataclass(frozen=True)
class Panel:
    """A rule over the fewest intervals that it can take. Its sum is multiplied by h over the `divisor`."""

    name: str
    multipliers: tuple[int, ...]
    divisor: int
    degree: int  # of the polynomials that it integrates exactly
    curve: str  # that it puts in the place of the integrand

    @property
    def intervals(self) -> int:
        return len(self.multipliers) - 1


TRAPEZOID = Panel("the trapezoid rule", (1, 1), 2, 1, "straight line")
SIMPSON = Panel("Simpson's rule", (1, 4, 1), 3, 3, "parabola")


@dataclass(frozen=True)
class Composite:
    """A panel that is repeated over some equal intervals."""

    panel: Panel
    intervals: int

    @classmethod
    def of(cls, model: Quadrature) -> "Composite":
        panel = SIMPSON if model.rule == "simpson" else TRAPEZOID
        return cls(panel, model.intervals or panel.intervals)

    @property
    def panels(self) -> list[slice]:
        """The points of each panel."""
        width = self.panel.intervals
        return [slice(start, start + width + 1) for start in range(0, self.intervals, width)]

    @property
    def multipliers(self) -> Array:
        multipliers = np.zeros(self.intervals + 1)
        for points in self.panels:
            multipliers[points] += self.panel.multipliers
        return multipliers

    @property
    def weights(self) -> Array:
        return self.multipliers / self.panel.divisor


def _sum(weights: Array, values: Values) -> Array:
    return weighted_sum(values["values"], values["spacing"], weights)


def add_steps(graph: Graph, integral: Integral, rule: Composite) -> None:
    places = np.arange(rule.intervals + 1.0)
    dimension = integral.integrand.dimension * integral.extent
    graph.define("spacing", lambda v: np.diff(v["x"][..., 0])[:, 0] / rule.intervals, integral.along)
    graph.define("points", partial(_points, places), integral.along)
    graph.amend("points", restated=[0])
    graph.define("values", lambda v: integral.sampled(v["points"], v), integral.integrand.dimension)
    graph.define("integral", partial(_sum, rule.weights), dimension)
    graph.define("exact", partial(exact.value, integral), dimension)
    add_shortcut(graph, "integral", "values")
    add_laws(graph, "spacing", not_negative("The width of an interval is positive."))
    sentence = "Every point lies between the limits of the integral."
    add_laws(graph, "points", between(lambda v: v["x"][..., 0], sentence))
    complaint = "the integrand is not finite at a point that this rule samples. Use the Gauss rule."
    graph.require(lambda v: np.isfinite(v["values"]), complaint)


def _points(places: Array, values: Values) -> Array:
    return system.difference(values["x"][:, 0], -np.outer(values["spacing"], places))


def add_mistakes(graph: Graph, integral: Integral, rule: Composite) -> None:
    def with_weights(name: str, lesson: str, weights: Array) -> None:
        graph.suspect(Odds.CLASSIC, name, lesson, {"integral": partial(_sum, weights)})

    count = rule.intervals
    lesson = "This is the exact integral, but the question asks what the rule gives."
    graph.mistake("other-method", lesson, integral=partial(exact.value, integral))
    lesson = "The range was divided by the number of points. There is one interval fewer."
    graph.suspect(Odds.CLASSIC, "other-value", lesson, {"spacing": multiple(count / (count + 1), "spacing")})
    if count > 1:
        lesson = "The sum was multiplied by the whole range. It needs h, the width of one interval."
        with_weights("factor", lesson, count * rule.weights)
    divisor = rule.panel.divisor
    with_weights("factor", f"The sum was multiplied by h. It needs h/{divisor}.", rule.multipliers)
    if rule.panel is TRAPEZOID:
        if count > 1:
            lesson = "The inner values were counted once. Each belongs to two intervals, and counts twice."
            with_weights("left-out", lesson, np.full(count + 1, 1 / 2))
        if count % 2 == 0:
            lesson = "This is Simpson's rule, but the question asks for the trapezoid rule."
            with_weights("other-method", lesson, Composite(SIMPSON, count).weights)
        return
    lesson = "This is the trapezoid rule, but the question asks for Simpson's rule."
    with_weights("other-method", lesson, Composite(TRAPEZOID, count).weights)
    exchanged = rule.multipliers
    exchanged[1:-1] = 6 - exchanged[1:-1]
    lesson = "The multipliers 4 and 2 have changed places. The middle of each pair of intervals takes the 4."
    with_weights("other-order", lesson, exchanged / divisor)
