"""Values at a point inside an element along a line, from its shape functions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.polynomial import polynomial

from grader.expressions.compiling import Expression
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Law, Odds, Role, Section, Step
from grader.graph.story import is_asked
from grader.graph.values import Values, Variant
from grader.graph.working import as_given, datum, say, worked
from grader.methods.laws import add_up_to
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.working import labels
from grader.methods.routes import add_shortcut
from grader.notation.blocks import Block
from grader.notation.drawing import Drawing
from grader.notation.lines import line
from grader.notation.symbols import RIGHT
from grader.notation.terms import Column, Grid, Number, Term, combination, total
from grader.units.dimensions import LENGTH, NUMBER, Dimension

HEADING = "Inside an element"
_SHARES = "shares at the point"
_FUNCTIONS = "N_at"
_CLEARANCE = 1e-9  # the share of an element's length by which the point must miss its ends
_NAMES = {2: "linear", 3: "quadratic", 4: "Hermite"}
_DERIVATIVES = ("", r"\frac{d\mathbf{N}^T}{ds}", r"\frac{d^2\mathbf{N}^T}{ds^2}")
# An element's own nodal values, with the shape (variants, its freedoms).
Nodal = Callable[[Values, int], Array]


@dataclass
class Point:
    """A point that lies inside one of the `candidates`, which may be another in each variant."""

    kernel: Kernel
    place: Expression
    candidates: Sequence[int]
    nodal: Nodal | None = None  # where it is not simply the element's entries of the unknown
    unknown: str = "u"  # the step that holds the nodal values
    coordinates: str = "x"  # the step that holds the x of each node

    def __post_init__(self) -> None:
        self.mesh = self.kernel.mesh
        self.graph = self.mesh.graph
        self.size = max(len(self.mesh.freedoms(index)) for index in self.candidates)

    def add(self, name: str, symbol: str) -> None:
        """Add the shape functions at the point, and the step for the value that they interpolate."""
        graph = self.graph
        freedom = self.mesh.at_node[0]
        graph.sign_convention += " Take values at the point $p$ from the shape functions of its element."
        graph.given("at", self.place, graph.steps["x"].dimensions[0])
        graph.define("host", self._host)
        graph.require(
            lambda v: v["host"].sum(axis=1) == 1,
            f"at = {self.place.text} must lie between the ends of just one element that is not a spring. "
            "Move it; or, for a value at a node, ask for that node's own step.",
        )
        graph.define(_SHARES, self._shares)
        self._add_functions()
        graph.add(Step(name, self._value, freedom.value, senses=[freedom.sense], scale=self._largest))
        graph.present(name, f"{freedom.noun} at the point p", symbol)
        add_shortcut(graph, name, _FUNCTIONS)
        graph.tell(Section.RESULTS, self._locating, finds=[_SHARES], heading=HEADING)
        graph.tell(Section.RESULTS, self._evaluating, finds=[_FUNCTIONS], heading=HEADING)
        graph.tell(Section.RESULTS, partial(self._interpolating, name), finds=[name], heading=HEADING)
        self._add_mistakes()

    def add_derivative(self, name: str, order: int, dimension: Dimension, why: str) -> None:
        """Add a step for a derivative along x at the point. `why` introduces its working."""

        def compute(values: Values) -> Array:
            return _weighted(self._functions(order, values), self._nodal_values(values))

        def scale(values: Values) -> Array:
            return self._largest(values) / self.own(values, "L") ** order

        self.graph.add(Step(name, compute, dimension, scale=scale))
        explain = partial(self._differentiating, name, order, why)
        self.graph.tell(Section.RESULTS, explain, finds=[name], heading=HEADING)

    def own(self, values: Values, name: str) -> Array:
        """Return the value of a step such as `E` in the element that holds the point."""
        return (values[name] * values["host"]).sum(axis=1)

    def element(self, variant: Variant) -> int:
        return int(variant["host"].argmax())

    def _shares(self, values: Values) -> Array:
        starts = values[self.coordinates][:, [element.nodes[0] - 1 for element in self.mesh.elements]]
        return (values["at"][:, None] - starts) / values["L"]

    def _host(self, values: Values) -> Array:
        shares = self._shares(values)
        is_candidate = np.isin(range(len(self.mesh.elements)), self.candidates)
        return 1.0 * (is_candidate & (shares > _CLEARANCE) & (shares < 1 - _CLEARANCE))

    def _of_host(self, values: Values, compute: Callable[[int], Array]) -> Array:
        """Pick each variant's row from its own element. That of a smaller element ends in zeros."""
        rows = np.zeros((values.count, self.size))
        for index in self.candidates:
            own = compute(index)
            is_here = values["host"][:, index] == 1
            rows[is_here, : own.shape[1]] = own[is_here]
        return rows

    def _functions(self, order: int, values: Values) -> Array:
        """Return the shape functions at the point, or their derivatives along x."""

        def of_element(index: int) -> Array:
            basis = self.kernel.bases[index]
            coefficients = polynomial.polyder(np.transpose(basis.polynomials), order)
            powers = polynomial.polyvander(values[_SHARES][:, index], len(coefficients) - 1)
            lengths = np.power.outer(values["L"][:, index], np.subtract(basis.rotations, float(order)))
            return system.product(powers, coefficients) * lengths

        return self._of_host(values, of_element)

    def _of_mesh(self, values: Values) -> Array:
        """Return all the nodal values. Temperatures are measured from the start of their scale."""
        return system.difference(values[self.unknown].T, _datum(values)).T

    def _nodal_values(self, values: Values) -> Array:
        nodal = self.nodal or (lambda v, index: self._of_mesh(v)[:, self.mesh.freedoms(index)])
        return self._of_host(values, partial(nodal, values))

    def _value(self, values: Values) -> Array:
        return _datum(values) + _weighted(values[_FUNCTIONS], self._nodal_values(values))

    def _largest(self, values: Values) -> Array:
        """Return the size of the element's movement, against which a zero at the point is judged."""
        lengths = np.power.outer(self.own(values, "L"), self._rotations)
        return np.abs(self._nodal_values(values) * lengths).max(axis=1)

    @property
    def _rotations(self) -> Array:
        return np.resize(self.kernel.bases[self.candidates[0]].rotations, self.size)

    def _add_functions(self) -> None:
        graph = self.graph
        dimensions = [LENGTH if is_slope else NUMBER for is_slope in self._rotations]
        law = Law(
            lambda _, found: add_up_to(found, 1),
            "The shape functions add up to one at any point, so that the element can move rigidly.",
        )
        graph.define(_FUNCTIONS, partial(self._functions, 0), dimensions)
        # Those of a beam differ in dimension, and textbooks scale them in several ways.
        if self._rotations.any():
            return
        if any(len(self.mesh.freedoms(index)) < self.size for index in self.candidates):
            graph.unavailable[_FUNCTIONS] = "it needs all the elements to have the same number of nodes."
            return
        graph.amend(_FUNCTIONS, dimension=NUMBER, laws=[law])
        rows = [f"N_{{{place + 1}}}" for place in range(self.size)]
        graph.present(_FUNCTIONS, "values of the shape functions at the point p", r"\mathbf{N}^T", rows)

    def _add_mistakes(self) -> None:
        def from_origin(values: Values) -> Array:
            return values["at"][:, None] / values["L"]

        def of_whole(values: Values) -> Array:
            share = (values["at"] - values[self.coordinates].min(axis=1)) / np.ptp(
                values[self.coordinates], axis=1
            )
            return np.outer(share, np.ones(len(self.mesh.elements)))

        def straight(values: Values) -> Array:
            share = self.own(values, _SHARES)
            return np.column_stack([1 - share, 0 * share, share, 0 * share])

        def without_lengths(values: Values) -> Array:
            length = self.own(values, "L") / self.graph.units.size(LENGTH)
            return values[_FUNCTIONS] / np.power.outer(length, self._rotations)

        suspect = partial(self.graph.suspect, Odds.CLASSIC)
        right = "Measure it from the first node of its own element, as a share of that element's length."
        for did, shares in (
            ("from the origin", from_origin),
            ("as a share of the whole length", of_whole),
            ("from the wrong end of the element", lambda v: 1 - v[_SHARES]),
        ):
            suspect("other-value", f"The point was measured {did}. {right}", {_SHARES: shares})
        if self._rotations.any():
            lesson = "A straight line was drawn between the nodes. The rotations bend the element as well."
            suspect("left-out", lesson, {_FUNCTIONS: straight})
            lesson = "The element's length was left out of the shape functions that multiply the rotations."
            suspect("left-out", lesson, {_FUNCTIONS: without_lengths})

    def _share(self, variant: Variant) -> Number:
        return Number(variant[_SHARES][self.element(variant)], "s")

    def _locating(self, variant: Variant) -> Iterator[Block]:
        index = self.element(variant)
        first = self.mesh.elements[index].nodes[0]
        start = Number(variant.shown(self.coordinates)[first - 1], f"x_{{{first}}}")
        place = Number(float(variant.shown("at")), "x_p")
        if len(self.mesh.elements) > 1:
            yield say(f"The point lies in element {index + 1}.")
        yield say(f"Measured from node {first}, the point has the local coordinate")
        distance = place - start if start.amount else place
        yield line("s", distance / datum(variant, "L", index), self._share(variant).amount)

    def _formulas(self, variant: Variant, order: int) -> list[Term]:
        """Return the shape functions of the element, or their derivatives along s, as polynomials."""
        index = self.element(variant)
        basis = self.kernel.bases[index]
        L = datum(variant, "L", index)
        formulas = [
            _in_powers(polynomial.polyder(own, order), self._share(variant)) for own in basis.polynomials
        ]
        return [L * own if is_slope else own for own, is_slope in zip(formulas, basis.rotations, strict=True)]

    def _shown(self, variant: Variant, order: int) -> tuple[Array, list[Number]]:
        """Return the values of those polynomials, and the nodal values, in the problem's units."""
        index = self.element(variant)
        freedoms = self.mesh.freedoms(index)
        sizes = np.array([variant.units.size(self.mesh.freedom(at).value) for at in freedoms])
        functions = self._functions(order, variant.alone)[0, : len(freedoms)] * variant["L"][index] ** order
        moves = self._nodal_values(variant.alone)[0, : len(freedoms)] / sizes
        names = labels(self.mesh, freedoms)
        for place, freedom in enumerate(freedoms):
            if self._nodal_values(variant.alone)[0, place] != self._of_mesh(variant.alone)[0, freedom]:
                names[place] += f"^{{({index + 1})}}"
        return functions * sizes / sizes[0], list(map(Number, moves, names))

    def _evaluating(self, variant: Variant) -> Iterator[Block]:
        formulas = self._formulas(variant, 0)
        yield say(f"There its {_NAMES[len(formulas)]} shape functions have the values")
        if is_asked(variant, _FUNCTIONS):
            yield from worked(variant, _FUNCTIONS, Column(formulas))
        else:
            yield line(r"\mathbf{N}^T", Column(formulas), Grid(self._shown(variant, 0)[0]))

    def _interpolating(self, name: str, variant: Variant) -> Iterator[Block]:
        functions, moves = self._shown(variant, 0)
        pairs = enumerate(zip(functions, moves, strict=True), 1)
        terms = [Number(value, f"N_{{{place}}}") * move for place, (value, move) in pairs if move.amount]
        yield say("Weight the nodal values by them:" if terms else "All its nodal values are zero, so")
        yield from worked(variant, name, total(terms) if terms else None)

    def _differentiating(self, name: str, order: int, why: str, variant: Variant) -> Iterator[Block]:
        functions, moves = self._shown(variant, order)
        L = datum(variant, "L", self.element(variant))
        yield say(f"{why} Since $dx = {L.symbol}\\,ds$,")
        yield line(_DERIVATIVES[order], Column(self._formulas(variant, order)), Grid(functions))
        top = combination(functions, [Number(move.amount) for move in moves])
        yield from worked(variant, name, top / (L if order == 1 else L**order), with_formula=False)


def _datum(values: Values) -> Array:
    datum = values.with_role(Role.DATUM)
    return np.zeros(values.count) if datum is None else datum


def _weighted(functions: Array, nodal: Array) -> Array:
    return system.apply(functions[:, None], nodal)[:, 0]


def _in_powers(coefficients: Array, share: Number) -> Term:
    """Write a polynomial in s, with its constant first."""
    powers = [Number(abs(coefficients[0])), share, share**2, share**3]
    return combination([np.sign(coefficients[0]), *coefficients[1:]], powers[: len(coefficients)])


def mark_point(
    drawing: Drawing,
    place: Expression | None,
    variant: Variant,
    page: Array,
    side: Array,
    along: Array = RIGHT,
    x: Array | None = None,
) -> None:
    """Mark the point on a figure whose nodes are drawn at `page`, with a leader that ends at `side`.

    `x` holds the coordinates of those nodes, where they are not the model's own.
    """
    if place is None:
        return
    x = variant["x"] if x is None else x
    order = np.argsort(x)
    at = np.interp(variant.of(place), x[order], page[order]) * along
    drawing.line([at, at + side], "grey", 0.2)
    drawing.circle(at, 0.7, "white")
    drawing.label(at + side, f"x_p = {as_given(variant, place)}", side)
