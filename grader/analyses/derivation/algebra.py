"""What the derivations share: their symbols, how they are printed, and how a result is told."""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from grader.graph.formulas import formula_of, trees_of
from grader.graph.steps import Graph, Section
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.drawing import Drawing
from grader.notation.markup import symbol_for
from grader.notation.numbers import slashed

x, y, t, L, A, E, q, k, h, P, rho, omega, T_inf, nu = sp.symbols(
    "x y t L A E q k h P rho omega T_inf nu", positive=True
)
xi, eta, a, b, I = sp.symbols("xi eta a b I", positive=True)
# As factors stand in the textbooks: EA/L, ρAL, hPLT∞.
_ORDER = "lambda omega rho k h P q E I A L T_inf nu M K U a b b1 c1 x1 x2 x3 y1 y2 y3 x y xi eta t".split()


class _Printer(LatexPrinter):  # type: ignore[misc]
    def _as_ordered_terms(self, expression: Any, order: Any = None) -> list[Any]:
        """Rising powers of x and y, and never a minus first if it can be helped."""

        def rank(term: Any) -> tuple[Any, ...]:
            powers = term.as_powers_dict()
            degrees = [
                sum(powers.get(_stand_in(each), 0) for each in some) for some in ((x, y, xi, eta), (y, eta))
            ]
            return (
                *degrees,
                term.could_extract_minus_sign(),
                bool(term.free_symbols),
                sp.default_sort_key(term),
            )

        return sorted(expression.args, key=rank)


def _stand_in(symbol: Any) -> Any:
    """SymPy sorts factors by name."""
    return sp.Symbol(f"s{_ORDER.index(symbol.name):02}", positive=True)


def _latex(expression: Any) -> str:
    stand_ins = {each: _stand_in(each) for each in expression.free_symbols}
    names = {other: symbol_for(each.name) for each, other in stand_ins.items()}
    printer = _Printer({"mat_delim": "", "mat_str": "bmatrix", "symbol_names": names})
    math = printer.doprint(expression.xreplace(stand_ins))
    return slashed(math) if isinstance(expression, sp.MatrixBase) else math


def tex(expression: Any, factored: bool = True) -> str:
    """LaTeX, with any factor that is common to a matrix in front."""
    is_matrix = isinstance(expression, sp.MatrixBase)
    if factored and is_matrix and not expression.has(x, y, xi, eta) and len(expression) > 1:
        entries = [sp.factor(entry) for entry in expression if entry != 0]
        tops, bottoms = zip(*map(sp.fraction, entries), strict=True)
        factor = sp.gcd_list(tops).as_coeff_Mul()[1] / sp.lcm_list(bottoms)
        if factor != 1:
            return _latex(factor) + _latex((expression / factor).applyfunc(sp.simplify))
    return _latex(expression)


class Derivation:
    def __init__(self, figure: Drawing, *symbols: Any) -> None:
        self.graph, self.symbols = Graph(figure=lambda _: figure), [str(symbol) for symbol in symbols]
        self.derived: dict[str, Any] = {}

    def say(self, text: str, *pieces: str) -> None:
        blocks: list[Block] = [Paragraph(text, leads=bool(pieces))] if text else []
        if pieces:
            blocks.append(Equation(pieces))
        self.graph.tell(Section.SOLVING, lambda _: blocks)

    def result(
        self,
        name: str,
        title: str,
        symbol: str,
        value: Any,
        text: str,
        *working: str,
        math: str = "",
        **more: Any,
    ) -> None:
        """`math` is how the value is printed, where the textbooks group it otherwise than SymPy."""
        math = math or tex(value)
        self.formula(name, title, symbol, value, math, **more)
        first, *rest = [f"= {piece}" for piece in (*working, math)]
        self.say(text, f"{symbol} {first}", *rest)

    def formula(self, name: str, title: str, symbol: str, value: Any, math: str, **more: Any) -> None:
        """One that can be asked."""
        derived = {short: trees_of(long)[0] for short, long in self.derived.items()}
        self.graph.formulas[name] = formula_of(
            title, symbol, value, math, self.symbols, derived=derived, **more
        )

    def integrated(
        self, name: str, title: str, symbol: str, text: str, formula: str, factor: Any, *rows: Any
    ) -> None:
        """`factor` times the integral of one row of functions as a column, or of that column times a row."""
        integrand = (rows[0].T * rows[1] if rows[1:] else rows[0].T).applyfunc(sp.expand)
        lead = rf"{tex(factor)}\int_0^L "
        working = [rf"\int_0^L {formula}\,dx", lead + tex(rows[0].T) + "".join(map(tex, rows[1:])) + r"\,dx"]
        if rows[1:]:
            working.append(lead + tex(integrand) + r"\,dx")
        if integrand.has(x):
            primitive = integrand.applyfunc(lambda entry: sp.integrate(entry, x))
            working.append(rf"{tex(factor)}\left.{tex(primitive)}\right|_0^L" if len(primitive) <= 4 else "")
        self.result(name, title, symbol, integral(factor * integrand), text, *filter(None, working))
        if len(integrand) > 4:
            entry = integrand[0, 0]
            self.say(
                "Each entry is integrated term by term. The first, without the factor in front, is",
                rf"\int_0^L \left({tex(entry)}\right) dx",
                rf"= \left[{tex(sp.integrate(entry, x))}\right]_0^L",
                f"= {tex(sp.integrate(entry, (x, 0, L)))}",
            )


def integral(integrand: Any) -> Any:
    return integrand.applyfunc(lambda entry: sp.factor(sp.integrate(sp.expand(entry), (x, 0, L))))


def interpolation(places: Sequence[float]) -> tuple[Any, Any, Any]:
    """The polynomial terms, their values at nodes at these shares of the length, and the shape functions."""
    terms = sp.Matrix([[x**power for power in range(len(places))]])
    at_nodes = sp.Matrix([terms.subs(x, L * sp.Rational(place)) for place in places])
    return terms, at_nodes, (terms * at_nodes.inv()).applyfunc(sp.expand)


LINEAR = interpolation((0, 1))[2]
