"""Gauss elimination of a given system, and the bandwidth of a matrix or a mesh."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations, product
from typing import Any, Self

import numpy as np
from pydantic import Field, StrictInt, model_validator

from grader import limits
from grader.errors import GraderError, within
from grader.expressions.compiling import dimension_of
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Odds, Section
from grader.graph.values import Values, Variant
from grader.graph.working import say, worked
from grader.methods.checks import require_solvable
from grader.methods.model import ModelTable, Written, compile_value
from grader.methods.solving import LinearSystem, add_entries
from grader.notation.blocks import Block, Table
from grader.notation.drawing import Drawing
from grader.notation.lines import in_words, line
from grader.notation.terms import Number, Product, total
from grader.units.systems import UnitSystem

_LARGEST = 6


class Elimination(ModelTable):
    matrix: list[list[Written]] = Field(min_length=2, max_length=_LARGEST)
    right: list[Written]

    @model_validator(mode="after")
    def _square(self) -> Self:
        if {len(self.right), *map(len, self.matrix)} != {len(self.matrix)}:
            raise GraderError("the matrix must be square, and right as long as one of its rows. Mend them.")
        return self


class Bandwidth(ModelTable):
    elements: list[list[StrictInt]] = Field(min_length=1, max_length=limits.ELEMENTS)
    freedoms: int = Field(1, ge=1, le=6)  # at each node

    @model_validator(mode="after")
    def _numbered(self) -> Self:
        if not all(
            len(set(nodes)) == len(nodes) > 1 and set(nodes) <= set(range(1, limits.NODES + 1))
            for nodes in self.elements
        ):
            raise GraderError(
                f"elements: each lists two or more nodes, numbered from 1 to {limits.NODES}. Mend them."
            )
        return self


def build(model: Elimination, units: UnitSystem) -> Graph:
    graph, size = Graph(units), len(model.right)
    kinds = {}
    for key, rows in (("matrix", model.matrix), ("right", [model.right])):
        with within(key):
            kinds[key] = dimension_of((each for row in rows for each in row), model.scope)
            compiled = [[compile_value(each, model.scope, kinds[key]) for each in row] for row in rows]
        graph.given(key, compiled if key == "matrix" else compiled[0], kinds[key])
    graph.base_dimensions = list(kinds.values())
    graph.sign_convention = "Eliminate downward in the order given, with no row exchanged or scaled."
    require_solvable(graph, "matrix", "the matrix is singular, so there is no one solution. Change an entry.")
    graph.define("rows", partial(_eliminated, True))
    graph.require(
        lambda v: np.nan_to_num(np.einsum("nii->ni", v["rows"][..., :-1])) != 0,
        "a pivot is zero, so rows would have to be exchanged. List the equations in another order.",
    )
    graph.define("upper", lambda v: v["rows"][..., :-1], kinds["matrix"])
    graph.define("reduced", lambda v: v["rows"][..., -1], kinds["right"])
    graph.define(
        "solution",
        lambda v: system.solve_scaled(np.triu(v["upper"]), v["reduced"]),
        kinds["right"] / kinds["matrix"],
    )
    graph.define(
        "determinant", lambda v: np.einsum("nii->ni", v["upper"]).prod(axis=1), kinds["matrix"] ** size
    )
    graph.define("half_bandwidth", lambda v: _half_bandwidth(v["matrix"] != 0))
    numbers, unknowns = [str(row + 1) for row in range(size)], [f"x_{row + 1}" for row in range(size)]
    graph.present("upper", "upper triangular matrix", r"\mathbf{U}", numbers, unknowns)
    graph.present(
        "reduced", "right-hand side after elimination", r"\mathbf{d}", [f"d_{row}" for row in numbers]
    )
    graph.present("solution", "solution", r"\mathbf{x}", unknowns)
    add_entries(graph, "solution", [f"x{row}" for row in numbers], "unknown")
    graph.present("determinant", "determinant of the matrix", r"\det")
    graph.present("half_bandwidth", "half-bandwidth, counting the diagonal", "b_w")
    graph.tables = lambda variant: [_system(variant).written()]
    graph.tell(Section.SOLVING, lambda variant: _system(variant).by_elimination())
    graph.tell(Section.RESULTS, _results)
    graph.tell(Section.CHECK, _check)
    lesson = "The rows were changed, but not their right-hand sides."
    graph.suspect(Odds.CLASSIC, "left-out", lesson, {"reduced": lambda v: v["right"]})
    lesson = "Each multiple of a row was added. It must be subtracted."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {"rows": partial(_eliminated, False)})
    return graph


def _eliminated(subtracts: bool, v: Values) -> Array:
    rows = np.concatenate([v["matrix"], v["right"][..., None]], axis=2)
    for column, row in combinations(range(rows.shape[1]), 2):
        multiple = (rows[:, row, column] / rows[:, column, column])[:, None] * rows[:, column]
        rows[:, row] = system.difference(rows[:, row], multiple if subtracts else -multiple)
        rows[:, row, column] = 0
    return rows


def _half_bandwidth(filled: Any) -> Array:
    places = np.arange(filled.shape[-1])
    return (filled * np.abs(places[:, None] - places)).max(axis=(1, 2)) + 1.0


def _system(variant: Variant) -> LinearSystem:
    step, (A, b, x) = (
        variant.values.graph.steps["solution"],
        map(variant.shown, ("matrix", "right", "solution")),
    )
    return LinearSystem(A, b, x, step.rows, [step.unit] * step.size)


def _results(variant: Variant) -> Iterator[Block]:
    yield say("The rows that were left form a triangle, whose diagonal gives the determinant:")
    yield from (block for name in ("upper", "reduced") for block in worked(variant, name))
    yield from worked(variant, "determinant", Product(list(map(Number, variant.shown("upper").diagonal()))))
    yield say(
        "The half-bandwidth is one more than the furthest that a non-zero entry lies from the diagonal:"
    )
    yield from worked(variant, "half_bandwidth", Number(variant["half_bandwidth"] - 1) + 1)


def _check(variant: Variant) -> Iterator[Block]:
    yield say("Put the solution into the last equation as it was given, which must give its right-hand side:")
    terms = [
        Number(a) * x
        for a, x in zip(variant.shown("matrix")[-1], variant.shown("solution"), strict=True)
        if a
    ]
    yield line(in_words("left-hand side"), total(terms), variant.shown("right")[-1])


def build_bandwidth(model: Bandwidth, units: UnitSystem) -> Graph:
    graph, spreads = Graph(units), [max(nodes) - min(nodes) for nodes in model.elements]
    graph.given("difference", max(spreads))
    graph.define("half_bandwidth", lambda v: (v["difference"] + 1) * model.freedoms)
    graph.define("bandwidth", lambda v: 2 * v["half_bandwidth"] - 1)
    graph.present("difference", "largest difference of node numbers in an element", "D")
    graph.present("half_bandwidth", "half-bandwidth, counting the diagonal", "b_w")
    graph.present("bandwidth", "whole bandwidth", "B_w")

    def table(with_spreads: bool, _: Variant) -> Iterator[Block]:
        for start in range(0, len(spreads), 6):
            some = range(len(spreads))[start : start + 6]
            rows = [["Nodes", *(", ".join(map(str, model.elements[at])) for at in some)]]
            rows += [["Difference", *(str(spreads[at]) for at in some)]] if with_spreads else []
            yield Table(["Element", *(str(at + 1) for at in some)], rows)

    def explain(variant: Variant) -> Iterator[Block]:
        yield say(
            "Two freedoms are coupled only if an element joins their nodes. In each, take the lowest node "
            "number from the highest:"
        )
        yield from table(True, variant)
        yield say("With $D$ the largest of these, and $n$ freedoms at each node:")
        yield from worked(
            variant, "half_bandwidth", (Number(max(spreads), "D") + 1) * Number(model.freedoms, "n")
        )
        yield from worked(variant, "bandwidth", 2 * Number(variant["half_bandwidth"], "b_w") - 1)
        yield _pattern(model)

    graph.tables = partial(table, False)
    graph.tell(Section.SOLVING, explain)
    lesson = "The 1 was not added to the difference. It counts the node's own block, on the diagonal."
    graph.suspect(
        Odds.CLASSIC, "left-out", lesson, {"half_bandwidth": lambda v: v["difference"] * model.freedoms}
    )
    return graph


def _pattern(model: Bandwidth) -> Drawing:
    drawing, count = Drawing("The blocks of the matrix that are not zero."), max(map(max, model.elements))
    cell, square = min(4, 60 / count), np.array([[0, 0], [1, 0], [1, -1], [0, -1]])
    for row, column in sorted({pair for nodes in model.elements for pair in product(nodes, repeat=2)}):
        drawing.line((square + np.array([column - 1, 1 - row])) * cell, "grey", 0.1, fill="shade")
    drawing.line(square * cell * count)
    drawing.label(
        (cell * count / 2, -cell * count), r"\text{a square for each pair of joined nodes}", (0, -1)
    )
    return drawing
