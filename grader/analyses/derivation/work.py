"""A derivation as it is written down: its sentences, its equations and the results that can be asked."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import sympy as sp

from grader.analyses.derivation.algebra import Integrand, L, integral, x
from grader.analyses.derivation.printing import in_factors, tex
from grader.analyses.derivation.sampling import Sampling
from grader.graph.formulas import formula_of, trees_of
from grader.graph.steps import Graph, Section
from grader.graph.values import Values
from grader.notation.blocks import Block, Equation, Paragraph, Piece, Result
from grader.notation.drawing import Drawing


def passage(text: str, *pieces: Piece) -> list[Block]:
    """Return a sentence, and then an equation made of these pieces. Either may be left out."""
    blocks: list[Block] = []
    if text:
        blocks.append(Paragraph(text, leads=bool(pieces)))
    if pieces:
        blocks.append(Equation(pieces))
    return blocks


class Derivation:
    """A graph of formulas and their worked solution, built up one passage at a time.

    What is said belongs to the next result, and is printed only if an asked part needs that result.
    """

    def __init__(self, figure: Drawing, *symbols: Any) -> None:
        self.graph = Graph(figure=lambda _: figure)
        # A formula takes these two as they stand when it is added.
        self.symbols = [str(symbol) for symbol in symbols]  # that an answer may use
        self.derived: dict[str, Any] = {}  # symbols that stand for a formula of the others
        self.sampling = Sampling()
        self._said: list[Block] = []
        self._heading = ""
        self._uses: Sequence[str] = ()

    @cached_property
    def in_numbers(self) -> Values:
        """The derivation at its sample points, which only the marker needs."""
        return self.sampling.values(self.graph.formulas)

    def begin(self, heading: str, *uses: str) -> None:
        """Put the next results under this heading. They rest on the results and stages that it `uses`."""
        self._heading = heading
        self._uses = uses

    def say(self, text: str, *pieces: Piece) -> None:
        """Add a sentence, and then an equation made of these pieces. Either may be left out."""
        self._said += passage(text, *pieces)

    def reach(self, name: str) -> None:
        """End the passage that finds a result, or a stage that later passages use."""
        blocks = self._said
        self._said = []
        self.graph.tell(
            Section.SOLVING, lambda _: blocks, finds=[name], uses=self._uses, heading=self._heading
        )

    def check(self, name: str, text: str, *pieces: str) -> None:
        """Add a check of a result, which is printed if that result is."""
        self.graph.tell(Section.CHECK, lambda _: passage(text, *pieces), uses=[name])

    def conclude(self, heading: str, uses: Sequence[str], blocks: list[Block]) -> None:
        """Add a passage after the results, which is printed if all those that it `uses` are."""
        self.graph.tell(Section.RESULTS, lambda _: blocks, uses=uses, heading=heading)

    def formula(self, name: str, title: str, symbol: str, value: Any, math: str, **more: Any) -> None:
        """Add a formula that can be asked, without printing it. Further keywords are fields of `Formula`."""
        derived = {short: trees_of(meaning)[0] for short, meaning in self.derived.items()}
        self.graph.formulas[name] = formula_of(
            title, symbol, value, math, self.symbols, derived=derived, **more
        )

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
        """Add a formula that can be asked, and print it after the text as `symbol = working = value`.

        `math` is how the value is printed, where the textbooks group it otherwise than SymPy.
        """
        math = math or tex(value)
        self.formula(name, title, symbol, value, math, **more)
        sides = [f"= {side}" for side in working]
        if sides:
            self.say(text, f"{symbol} {sides[0]}", *sides[1:], Result(math, name, before="="))
        else:
            self.say(text, Result(math, name, before=f"{symbol} ="))
        self.reach(name)

    def shape_function(self, number: int, function: Any, text: str, *working: str) -> None:
        """Add one shape function as a result, written as a product."""
        symbol = f"N_{{{number}}}" if number > 9 else f"N_{number}"
        wording = {"math": in_factors(function), "asked_as": f"shape function ${symbol}$"}
        self.result(f"N{number}", f"shape function {number}", symbol, function, text, *working, **wording)

    def integrated(self, name: str, title: str, symbol: str, text: str, integrand: Integrand) -> None:
        """Add a result that is an integral from x = 0 to L, with the working of the integration."""
        product = integrand.product
        factor = tex(integrand.factor)
        left = tex(integrand.left.T)
        lead = rf"{factor}\int_0^L"
        working = [rf"\int_0^L {integrand.math}\,dx"]
        if integrand.right is None:
            working.append(rf"{lead} {left}\,dx")
        else:
            working.append(rf"{lead} {left}{tex(integrand.right)}\,dx")
            working.append(rf"{lead} {tex(product)}\,dx")
        is_hard = product.cols > 1 and product.has(x)
        if product.has(x) and not is_hard:
            antiderivative = product.applyfunc(lambda entry: sp.integrate(entry, x))
            working.append(rf"{factor}\left.{tex(antiderivative)}\right|_0^L")
        if is_hard:
            self.say(text, f"{symbol} = {working[0]}", f"= {working[1]}")
            self._integrate_entries(product)
            text = "The matrix is symmetric, and the other entries are found likewise:"
            if product.rows == 2:
                text = "By symmetry the second row has the same two values, so"
            working = []
        self.result(name, title, symbol, integral(integrand.factor * product), text, *working)

    def _integrate_entries(self, product: Any) -> None:
        """Work out one entry on the diagonal, and one beside it."""
        which = "entries" if product.cols == 2 else "first two entries"
        text = f"Multiplied out, the {which} of the top row integrate to"
        for entry in product[0, :2]:
            self.say(
                text,
                rf"\int_0^L \left({tex(entry)}\right) dx",
                rf"= \left[{tex(sp.integrate(entry, x))}\right]_0^L",
                f"= {tex(sp.integrate(entry, (x, 0, L)))}",
            )
            text = ""
