"""The weak form of an equation along x."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from grader.analyses.derivation import figure
from grader.analyses.derivation.sampling import Sampling
from grader.analyses.derivation.work import Derivation, passage
from grader.notation.blocks import Block


@dataclass(frozen=True)
class StrongForm:
    """The equation -(a u')' + c u = f, or (a u'')'' + c u = f. Each of a, c and f is a product of symbols."""

    unknown: str
    order: int  # of the derivative in the weak form, which is half that of the equation
    a: tuple[str, ...]
    f: tuple[str, ...]
    c: tuple[str, ...] = ()  # empty where the equation has no such term
    meaning: str = "the force or flux"  # of `flux`

    @property
    def flux(self) -> str:
        """The product that the first term differentiates, such as `E A u'`."""
        return " ".join([*self.a, _primed(self.unknown, self.order)])

    @property
    def residual(self) -> str:
        """The left-hand side minus the right-hand side, in LaTeX."""
        math = f"-({self.flux})'" if self.order == 1 else f"({self.flux})''"
        if self.c:
            math += f" + {' '.join(self.c)} {self.unknown}"
        return f"{math} - {' '.join(self.f)}"

    @property
    def symbols(self) -> list[str]:
        """The symbols that an answer may use."""
        weights = [_primed("w", order) for order in range(self.order + 1)]
        unknowns = [_primed(self.unknown, order) for order in range(2 * self.order)]
        return [*weights, *unknowns, *dict.fromkeys([*self.a, *self.c, *self.f])]


_ADMITS = {
    1: "That is why elements whose slope jumps at the nodes can be used.",
    2: "That is why elements whose curvature jumps at the nodes can be used, if their slope is continuous.",
}

EQUATIONS = {
    "weak-form": StrongForm("u", order=1, a=("a",), c=("c",), f=("f",)),
    "weak-form-bar": StrongForm("u", order=1, a=("E", "A"), f=("q",), meaning="the axial force"),
    "weak-form-heat": StrongForm(
        "T", order=1, a=("k", "A"), f=("Q", "A"), meaning="the heat flow toward $-x$"
    ),
    "weak-form-beam": StrongForm("v", order=2, a=("E", "I"), f=("q",), meaning="the bending moment"),
}


@dataclass(frozen=True)
class _Term:
    """A product of symbols, in the order in which they are printed."""

    factors: Sequence[str]
    is_subtracted: bool = False

    @property
    def value(self) -> Any:
        product = sp.Mul(*map(sp.Symbol, self.factors))
        return -product if self.is_subtracted else product


def derive(equation: StrongForm) -> Derivation:
    work = Derivation(figure.span(), *equation.symbols)
    u = equation.unknown
    form = r"$\int_0^L F\,dx = \int_0^L G\,dx + [H]_0^L$"
    work.graph.sign_convention = (
        f"With a weight function $w$, write the weak form as {form}. The bilinear integrand $F$ holds the "
        f"terms in both $w$ and ${u}$, with plus signs. The linear integrand $G$ holds the term in $w$ "
        "alone, and $H$ is the boundary term."
    )
    work.begin("Weighted residual")
    work.say(
        "Move every term to the left, multiply by the weight function $w$, and integrate over the range. If "
        f"${u}$ solves the equation, the result is zero whatever $w$ is:",
        rf"\int_0^L w\left[{equation.residual}\right] dx = 0",
    )
    work.reach("residual")
    work.begin("Integration by parts", "residual")
    at_ends = _by_parts(work, equation)
    bilinear = [_Term([*equation.a, _primed("w", equation.order), _primed(u, equation.order)])]
    if equation.c:
        bilinear.append(_Term([*equation.c, "w", u]))
    linear = [_Term(["w", *equation.f])]
    work.reach("by parts")
    work.begin("Weak form", "by parts")
    work.say(
        "Substitute this into the weighted residual, and move the source and the boundary term to the right:",
        rf"\int_0^L \left({_written(bilinear)}\right) dx",
        rf"= \int_0^L {_written(linear)}\,dx + \left[{_written(at_ends)}\right]_0^L",
    )
    work.say("Its three parts are")
    work.reach("whole")
    work.begin("Weak form", "whole")
    _add_sum(work, "bilinear", "integrand of the left-hand side", "F", bilinear, "bilinear integrand")
    _add_sum(work, "linear", "integrand of the right-hand side", "G", linear, "linear integrand")
    _add_sum(work, "boundary", "term that is taken at the ends", "H", at_ends, "boundary term")
    _add_mistakes(work.sampling, bilinear, at_ends)
    work.conclude("Boundary conditions", ["boundary"], _conditions(equation))
    work.conclude("Element equations", ["bilinear", "linear"], _element_equations(equation))
    work.check(
        "bilinear",
        f"$F$ is unchanged if $w$ and ${u}$ change places, so the element matrix is symmetric. The form is "
        f"called weak because it asks less of ${u}$: its integrals have derivatives of order "
        f"{equation.order}, where the equation has order {2 * equation.order}. {_ADMITS[equation.order]}",
    )
    return work


def _element_equations(equation: StrongForm) -> list[Block]:
    primes = "'" * equation.order
    integrand = rf"{' '.join(equation.a)}\,N_i{primes}\,N_j{primes}"
    if equation.c:
        integrand = rf"\left({integrand} + {' '.join(equation.c)}\,N_i\,N_j\right)"
    return passage(
        f"Galerkin's method builds ${equation.unknown}$ from shape functions $N_j$, and takes each $N_i$ in "
        "turn as $w$. Then $F$ gives the element's matrix, and $G$ its load vector:",
        rf"k_{{ij}} = \int_0^L {integrand}\,dx,",
        rf"\qquad f_i = \int_0^L N_i\,{' '.join(equation.f)}\,dx",
    )


def _conditions(equation: StrongForm) -> list[Block]:
    """Say what the terms at the ends mean, and show conditions of both kinds."""
    u = equation.unknown
    flux = equation.flux
    if equation.order == 1:
        return passage(
            f"The boundary term pairs $w$ with ${flux}$, which is {equation.meaning}. At each end, either "
            f"${u}$ or ${flux}$ is given. A given ${u}$ is an essential condition: the trial solution is "
            f"made to meet it, and $w$ is zero there. A given ${flux}$ is a natural condition: it enters "
            f"through $H$. For example, ${u}(0) = {u}_0$ and ${flux} = P$ at $x = L$ leave",
            rf"\left[w {flux}\right]_0^L = w(L)\,P",
        )
    return passage(
        f"In $H$, ${flux}$ is {equation.meaning} at the end, and ${flux}'$ is the shear force. "
        f"Conditions on ${u}$ or ${u}'$, such as ${u}(0) = {u}'(0) = 0$, are essential: the solution is made "
        f"to meet them, and $w(0) = w'(0) = 0$. Conditions such as ${flux} = M$ and ${flux}' = V$ at $x = L$ "
        "are natural: they enter through $H$. With these four,",
        rf"\left[w'{flux} - w {flux}'\right]_0^L = w'(L)\,M - w(L)\,V",
    )


def _add_mistakes(sampling: Sampling, bilinear: list[_Term], at_ends: list[_Term]) -> None:
    by_parts, *others = (term.value for term in bilinear)
    rest = sum(others, sp.Integer(0))
    boundary = sum(term.value for term in at_ends)
    lesson = "A minus sign was lost in integrating by parts. Moving a derivative onto w changes the sign."
    sampling.mistake("sign", lesson, bilinear=rest - by_parts, boundary=-boundary)
    lesson = "The term at the ends has the wrong sign. It changes sign when it moves to the right-hand side."
    sampling.mistake("sign", lesson, boundary=-boundary)


def _primed(symbol: str, order: int) -> str:
    return symbol + "'" * order


def _add_sum(work: Derivation, name: str, title: str, symbol: str, terms: list[_Term], noun: str) -> None:
    value = sum(term.value for term in terms)
    work.result(name, title, symbol, value, "", math=_written(terms), asked_as=f"{noun} ${symbol}$")


def _written(terms: list[_Term]) -> str:
    pieces: list[str] = []
    for term in terms:
        if term.is_subtracted:
            pieces.append("-")
        elif pieces:
            pieces.append("+")
        pieces += term.factors
    return " ".join(pieces)


def _by_parts(work: Derivation, equation: StrongForm) -> list[_Term]:
    """Integrate the first term by parts, and return the terms that are taken at the ends."""
    flux = equation.flux
    if equation.order == 1:
        work.say(
            f"The first term has two derivatives of ${equation.unknown}$ and none of $w$. By the product "
            f"rule, $(w {flux})' = w'{flux} + w({flux})'$. Integrating that moves one derivative onto $w$:",
            rf"-\int_0^L w({flux})'\,dx",
            rf"= \int_0^L w'{flux}\,dx - \left[w {flux}\right]_0^L",
        )
        return [_Term(["w", *equation.a, _primed(equation.unknown, 1)])]
    work.say(
        f"Integrate the first term by parts twice, with ${' '.join(equation.a)}$ constant:",
        rf"\int_0^L w({flux})''\,dx",
        rf"= -\int_0^L w'{flux}'\,dx + \left[w {flux}'\right]_0^L",
        rf"= \int_0^L w''{flux}\,dx + \left[w {flux}' - w'{flux}\right]_0^L",
    )
    moment = _Term(["w'", *equation.a, _primed(equation.unknown, 2)])
    shear = _Term(["w", *equation.a, _primed(equation.unknown, 3)], is_subtracted=True)
    return [moment, shear]
