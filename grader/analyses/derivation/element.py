"""Any element, from its nodes and its polynomial."""

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

import sympy as sp

from grader.analyses.derivation.algebra import (
    A,
    Derivation,
    E,
    I,
    L,
    a,
    b,
    eta,
    k,
    q,
    rho,
    t,
    tex,
    x,
    xi,
    y,
)
from grader.expressions.symbolic import rational
from grader.fem.shapes import shape_of
from grader.graph.formulas import trees_of
from grader.methods.figures.element import element
from grader.methods.figures.plane import add_axes
from grader.notation.numbers import column_math, slashed

Coordinates = Literal["natural", "unit", "plain", "centred"]


def derive(kind: str, coordinates: Coordinates, ends_first: bool) -> Derivation:
    own = _Element(kind, coordinates, ends_first)
    own.shape_functions()
    own.derivatives()
    if own.is_line:
        own.along_a_line()
    else:
        own.over_an_area()
    return own.work


def _in_factors(function: Any) -> str:
    """Each bracket starts with a positive term, as in the textbooks."""
    top, bottom = sp.fraction(sp.factor(function))
    size, factors = sp.factor_list(top)
    pieces = []
    for factor, power in sorted(
        factors, key=lambda each: (each[0].is_Add, len(each[0].args), each[0].has(eta, y))
    ):
        if factor.subs(dict.fromkeys((xi, eta, x, y), 0)).could_extract_minus_sign():
            factor, size = -factor, size * (-1) ** power
        pieces.append(
            (f"({tex(factor)})" if factor.is_Add else tex(factor)) + (f"^{power}" if power > 1 else "")
        )
    body = " ".join(([str(abs(size))] if abs(size) != 1 else []) + pieces)
    if bottom != 1:
        return ("-" if size < 0 else "") + (rf"\frac{{{body}}}{{{tex(bottom)}}}")
    if size < 0:
        return "-" + body
    return body[1:-1] if len(pieces) == 1 and body.endswith(")") and body[0] == "(" else body


@dataclass
class _Element:
    kind: str
    coordinates: Coordinates
    ends_first: bool

    def __post_init__(self) -> None:
        self.shape = shape_of(self.kind, self.coordinates in ("unit", "plain"), self.ends_first)
        self.is_line, self.is_plain = len(self.shape.corners) == 2, self.coordinates in ("plain", "centred")
        self.low, size = int(self.shape.nodes.min()), self.shape.nodes.shape[1]
        # The length that goes with a natural coordinate of one.
        self.scales = [L / (1 - self.low)] if self.is_line else [a, b]
        self.variables = ([x, y] if self.is_plain else [xi, eta])[:size]
        self.natural = [[rational(each) for each in node] for node in self.shape.nodes.tolist()]
        self.places = [
            [each * (scale if self.is_plain else 1) for each, scale in zip(node, self.scales, strict=True)]
            for node in self.natural
        ]
        notes = [", ".join(slashed(tex(each)) for each in place) for place in self.places]
        figure = element(
            self.shape, self.shape.nodes, notes if self.is_line else [f"({each})" for each in notes]
        )
        add_axes(figure, list(map(tex, self.variables)))
        properties = (
            [L, E, *([I] if self.shape.has_slopes else []), A, rho, q]
            if self.is_line
            else [*([a, b, k] if self.is_plain else []), A, rho, t, q]
        )
        self.work = Derivation(figure, *self.variables, *properties)
        if self.shape.has_slopes and not self.is_plain:
            self.work.graph.sign_convention = (
                r"$N_2$ and $N_4$ multiply the slopes along $\xi$. For slopes along $x$, they take the "
                r"factor $dx/d\xi$."
            )
        if self.shape.is_triangle and not self.is_plain:
            zeta = 1 - xi - eta
            corners = [zeta, xi, eta] if self.coordinates == "unit" else [xi, eta, zeta]
            self.work.derived |= dict(zip(("L1", "L2", "L3"), corners, strict=True)) | {"zeta": zeta}
        if self.is_plain and not self.is_line:
            self.work.derived["A"] = a * b / 2 if self.shape.is_triangle else (1 - self.low) ** 2 * a * b

    def _solve_for_coefficients(self) -> Any:
        """Returns the shape functions, multiplied out."""
        work, shape = self.work, self.shape
        # In a plane the algebra is shorter in natural coordinates.
        variables, places = (self.variables, self.places) if self.is_line else ([xi, eta], self.natural)
        terms = sp.Matrix(
            [
                [
                    sp.prod(each**power for each, power in zip(variables, own, strict=True))
                    for own in shape.powers
                ]
            ]
        )
        rows = [terms, terms.diff(variables[0])] if shape.has_slopes else [terms]
        at_nodes = sp.Matrix(
            [row.subs(dict(zip(variables, place, strict=True))) for place in places for row in rows]
        )
        field, count = "v" if shape.has_slopes else "u" if self.is_line else r"\phi", len(shape.powers)
        slope = r"\theta" if self.is_plain else "v'"
        freedoms = [
            f"{letter}_{node + 1}" for node in range(len(places)) for letter in (field, slope)[: len(rows)]
        ]
        coefficients = column_math(f"c_{at + 1}" for at in range(count))
        if self.is_plain and not self.is_line:
            work.say(r"The algebra is shorter in $\xi = x/a$ and $\eta = y/b$.")
        work.say(
            "Take a polynomial with one coefficient for each freedom:", rf"{field} = {tex(terms)}\mathbf{{c}}"
        )
        also = f" Its derivative must give the slope ${slope}$ there." if shape.has_slopes else ""
        work.say(
            f"At each node it must give that node's value.{also}",
            column_math(freedoms),
            f"= {tex(at_nodes, False)}{coefficients}",
        )
        inverse = at_nodes.inv()
        work.say(
            "Solve for the coefficients:",
            r"\mathbf{c}",
            f"= {tex(inverse, not inverse.free_symbols)}{column_math(freedoms)}",
        )
        return (terms * inverse).applyfunc(sp.expand)

    def shape_functions(self) -> None:
        work, shape, found = self.work, self.shape, self._solve_for_coefficients()
        self.N = found.subs({xi: x / a, eta: y / b}) if self.is_plain else found
        lead = (
            "Put them back. What multiplies each freedom is its shape function: the terms of the polynomial "
            "times one column of that matrix."
        )
        for node, (expanded, function) in enumerate(zip(found, self.N, strict=True), 1):
            forms = [tex(expanded)] if tex(expanded) != _in_factors(function) else []
            work.result(
                f"N{node}",
                f"shape function {node}",
                f"N_{node}",
                function,
                lead if node == 1 else "",
                *forms,
                math=_in_factors(function),
            )
        work.formula(
            "N",
            "shape functions",
            r"\mathbf{N}^T",
            self.N,
            column_math(slashed(_in_factors(each)) for each in self.N),
        )
        if shape.has_slopes and not self.is_plain:
            along_x = [function * self.scales[0] ** (at % 2) for at, function in enumerate(self.N)]
            for name, value in (("N2", along_x[1]), ("N4", along_x[3]), ("N", sp.Matrix(along_x))):
                work.graph.formulas[name] = replace(work.graph.formulas[name], equivalents=[trees_of(value)])

    def derivatives(self) -> None:
        work = self.work
        slopes = sp.Matrix([self.N.diff(each).applyfunc(sp.expand) for each in self.variables])
        names, math = " and then by ".join(f"${tex(each)}$" for each in self.variables), tex(slopes.T)
        work.result(
            "dN",
            "derivatives of the shape functions" + ("" if self.is_line else ", a row for each node"),
            r"\partial\mathbf{N}^T",
            slopes.T,
            f"Differentiate each by {names}:",
            math=math,
        )
        own = self.N[:: 2 if self.shape.has_slopes else 1]
        work.say(
            "As a check, the functions that go with the nodal values sum to one:",
            rf"\sum N_i = {tex(sp.expand(sum(own)))}",
        )

    def _integral(self, integrand: Any) -> Any:
        """Over the element, in its variables."""
        scales = self.scales if self.is_plain else [1] * len(self.scales)

        def of_term(powers: tuple[int, ...]) -> Any:
            return rational(self.shape.integral(powers)) * sp.prod(
                scale ** (power + 1) for scale, power in zip(scales, powers, strict=True)
            )

        return integrand.applyfunc(
            lambda entry: sp.factor(
                sum(size * of_term(powers) for powers, size in sp.Poly(entry, *self.variables).terms())
            )
        )

    def _integrated(
        self, name: str, title: str, text: str, formula: str, factor: Any, left: Any, right: Any = None
    ) -> None:
        """`factor` times the integral of `left` as a column, or of its transpose times `right`."""
        integrand = (left.T if right is None else left.T * right).applyfunc(sp.expand)
        whole = self._integral(sp.ones(1, 1))[0]
        stretch = sp.Integer(1) if self.is_plain else (L if self.is_line else A) / whole
        measure = r"\,".join(f"d{tex(each)}" for each in self.variables)
        start, end = min(self.places)[0], max(self.places)[0]
        sign = rf"\int_{{{slashed(tex(start))}}}^{{{slashed(tex(end))}}}" if self.is_line else r"\iint"
        symbol, value = rf"\mathbf{{{name[0]}}}", self._integral(integrand)
        mapped = [] if self.is_plain else [rf"= {tex(factor * stretch)}{sign} {formula}\,{measure}"]
        self.work.say(
            text, rf"{symbol} = {tex(factor)}\int {formula}\,d{'x' if self.is_line else 'A'}", *mapped
        )
        self.work.say(
            "Integrate each entry term by term. Without the factor in front, the first is",
            rf"{sign}(",
            *self._terms(integrand[0]),
            rf")\,{measure}",
            f"= {tex(value[0])}",
        )
        self.work.result(name, title, symbol, factor * stretch * value, "All together:")

    @staticmethod
    def _terms(entry: Any) -> list[str]:
        """In pieces, between which a long line may break."""
        return re.split(r" (?=[-+] )", tex(entry)) if entry.is_Add else [tex(entry)]

    def along_a_line(self) -> None:
        work, order, N = self.work, 2 if self.shape.has_slopes else 1, self.N
        rate = sp.Integer(1) if self.is_plain else 1 / self.scales[0]
        if not self.is_plain:
            work.say("Along an element of length $L$,", rf"dx = {tex(self.scales[0])}\,d\xi")
        if self.shape.has_slopes and not self.is_plain:
            N = sp.Matrix([[each / rate ** (at % 2) for at, each in enumerate(N)]])
            work.say(
                rf"The slope along $x$ is $\theta$, and $v' = {tex(self.scales[0])}\theta$. From here on, "
                r"$\mathbf{N}$ has that factor in its second and fourth entries."
            )
        B = (N.diff(self.variables[0], order) * rate**order).applyfunc(sp.expand)
        strain, derivative, rigidity = (
            ("curvature", r"\frac{d^2\mathbf{N}^T}{dx^2}", E * I)
            if order == 2
            else ("strain", r"\frac{d\mathbf{N}^T}{dx}", E * A)
        )
        work.result(
            "B",
            f"{strain}-displacement matrix",
            r"\mathbf{B}^T",
            B.T,
            rf"The {strain} is $\mathbf{{B}}$ times the freedoms, with",
            derivative,
        )
        self._matrices_of_a_line(N, B, rigidity)

    def _matrices_of_a_line(self, N: Any, B: Any, rigidity: Any) -> None:
        self._integrated(
            "ke",
            "stiffness matrix",
            "The strain energy gives the stiffness matrix:",
            r"\mathbf{B}^T\mathbf{B}",
            rigidity,
            B,
            B,
        )
        self._integrated(
            "me",
            "consistent mass matrix",
            r"The kinetic energy, with the density $\rho$, gives the mass matrix:",
            r"\mathbf{N}^T\mathbf{N}",
            rho * A,
            N,
            N,
        )
        self._integrated(
            "fe",
            "load vector of a uniform load",
            "The work of a uniform load $q$ per length gives the load vector:",
            r"\mathbf{N}^T",
            q,
            N,
        )

    def over_an_area(self) -> None:
        N = self.N
        if not self.is_plain:
            self.work.say(
                "Where the element has parallel sides and the area $A$,"
                if not self.shape.is_triangle
                else "Where the element has straight sides and the area $A$,",
                rf"dA = {tex(A / self._integral(sp.ones(1, 1))[0])}\,d\xi\,d\eta",
            )
        if self.is_plain and len(N) <= 4:
            B = sp.Matrix([N.diff(each) for each in self.variables])
            text = (
                r"With the derivatives as the rows of $\mathbf{B}$, a conductivity $k$ and a thickness $t$ "
                r"give the conductance matrix:"
            )
            self._integrated("ke", "conductance matrix", text, r"\mathbf{B}^T\mathbf{B}", k * t, B, B)
        text = (
            r"With the density $\rho$ and the thickness $t$, the mass matrix for motion in one direction is"
        )
        self._integrated(
            "me", "consistent mass matrix for one direction", text, r"\mathbf{N}^T\mathbf{N}", rho * t, N, N
        )
        self._integrated(
            "fe",
            "load vector of a uniform load",
            "A uniform load $q$ per area gives the load vector:",
            r"\mathbf{N}^T",
            q,
            N,
        )
