"""A solution in symbols as it is written, passage by passage."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy as sp

from grader.errors import GraderError
from grader.graph.algebra import Algebra
from grader.graph.steps import Section
from grader.graph.working import say
from grader.methods.mesh.steps import Mesh
from grader.notation.blocks import Block, Equation, Result, Table
from grader.notation.markup import symbol_for

MODEL = "model in symbols"  # what the passage that lists the elements finds


class Work:
    """The formulas found so far. They take the place of the working in numbers."""

    def __init__(self, mesh: Mesh, algebra: Algebra) -> None:
        self.mesh = mesh
        self.graph = mesh.graph
        self.algebra = algebra
        self.found: dict[str, Any] = {}  # by the name of the step
        self.obstacle = ""  # why the later steps have not been found
        self.labels = [symbol_for(name) for name in mesh.names]
        self.graph.story.clear()

    def result(self, name: str, value: Any, *sides: str) -> Equation:
        """Record a step, and return the line that arrives at it by way of these other forms."""
        self.found[name] = self.algebra.tidy(value)
        math = self.algebra.math(self.found[name])
        step = self.graph.steps[name]
        last = Result(math, step.label, before="=")
        exact = chain(step.symbol, *(side for side in sides if side != math), last=last)
        decimals = self.algebra.in_decimals(self.found[name])
        return Equation([*exact.pieces, rf"\approx {decimals}"]) if decimals else exact

    def tell(
        self,
        section: Section,
        blocks: Iterable[Block],
        finds: Sequence[str],
        uses: Sequence[str],
        heading: str = "",
    ) -> None:
        written = list(blocks)
        self.graph.tell(section, lambda _: written, finds=finds, uses=uses, heading=heading)

    def tell_model(self, columns: Mapping[str, Sequence[Any]], before: Iterable[Block] = ()) -> None:
        """Tabulate the elements, with a column for each symbol that has a value in some of them."""
        given = {symbol: values for symbol, values in columns.items() if any(value for value in values)}
        rows = [
            [
                str(index + 1),
                ", ".join(map(str, element.listed)),
                *(
                    "" if own[index] is None else f"${self.algebra.cell(own[index])}$"
                    for own in given.values()
                ),
            ]
            for index, element in enumerate(self.mesh.elements)
        ]
        table = Table(["Element", "Nodes", *(f"${symbol}$" for symbol in given)], rows)
        self.tell(Section.MESH, [*before, say("The elements have these properties:"), table], [MODEL], [])

    def tell_vector(
        self,
        name: str,
        why: str,
        entries: Sequence[tuple[str, Any]],
        uses: Sequence[str],
        heading: str,
        section: Section = Section.RESULTS,
    ) -> None:
        """Work a result entry by entry, if the analysis has it. Each has its working and its value."""
        step = self.graph.steps.get(name)
        if not (step and step.title):
            return
        values = [self.algebra.tidy(value) for _, value in entries]
        blocks: list[Block] = [say(why)]
        if step.size == 1:
            blocks.append(self.result(name, sp.Matrix(values), entries[0][0]))
        else:
            for row, (working, _), value in zip(step.rows, entries, values, strict=True):
                if working:
                    blocks.append(chain(row, working, self.algebra.math(value)))
            blocks.append(self.result(name, sp.Matrix(values)))
        self.tell(section, blocks, [name], uses, heading)

    def times(self, factor: Any, math: str, is_sum: bool = True) -> str:
        """Write a factor before some math, which needs brackets if it is a sum."""
        factor = self.algebra.tidy(factor)
        inside = rf"\left({math}\right)" if is_sum else math
        if factor == 1:
            return math
        return f"-{inside}" if factor == -1 else rf"{self.algebra.as_factor(factor)}\,{inside}"

    def combination(self, coefficients: Iterable[Any], symbols: Iterable[str]) -> str:
        """Write a sum of multiples of some symbols, without the terms that are zero."""
        terms = [
            self.times(coefficient, symbol, is_sum=False)
            for coefficient, symbol in zip(coefficients, symbols, strict=True)
            if coefficient != 0
        ]
        return " + ".join(terms).replace("+ -", "- ") or "0"

    def multiple_of(self, factor: Any, row: Sequence[Any], element: int, unknowns: Any) -> tuple[str, Any]:
        """Return the working and the value of a factor times a row times an element's unknowns."""
        freedoms = self.mesh.freedoms(element)
        moving = [entry if unknowns[index] != 0 else 0 for entry, index in zip(row, freedoms, strict=True)]
        written = self.combination(moving, [self.labels[index] for index in freedoms])
        value = factor * sum(entry * unknowns[index] for entry, index in zip(row, freedoms, strict=True))
        is_sum = sum(entry != 0 for entry in moving) > 1 or not any(entry == 1 for entry in moving)
        return ("0" if written == "0" else self.times(factor, written, is_sum)), value


def chain(lead: str, *sides: str, last: Result | None = None) -> Equation:
    """Write `lead = side = side`, without a side that repeats the one before it."""
    distinct = [side for side in dict.fromkeys(sides) if side and side != lead]
    return Equation([lead, *(f"= {side}" for side in distinct), *([last] if last else [])])


def refuse(what: str) -> GraderError:
    return GraderError(f"{what} cannot be worked in symbols. Leave it out, or give the problem numbers.")
