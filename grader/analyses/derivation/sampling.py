"""A derivation in numbers, so that the marker can go on from a student's own formulas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import permutations
from typing import Any

import numpy as np
import sympy as sp

from grader.analyses.derivation.grid import Grid
from grader.expressions.numeric import by_name, evaluate
from grader.expressions.operations import operation, substituted
from grader.expressions.symbolic import from_sympy
from grader.expressions.tree import Name, Node, Operator, Source, dimensions_of, names_of
from grader.fem.system import Array
from grader.graph.steps import Compute, Formula, Graph, Mistake, Odds, Rows, Step, multiple
from grader.graph.values import Values
from grader.notation.markup import plain_symbol, symbol_for
from grader.units.dimensions import NUMBER

# With so many more sets of constants than symbols, a factor that is a product of powers can be recognised.
_SPARE_SETS = 2


def value_of(expression: Any) -> Compute:
    """Return what works out a SymPy scalar or matrix at the sample points. A vector is flat."""
    matrix = expression if isinstance(expression, sp.MatrixBase) else sp.Matrix([expression])
    trees = cache(lambda: [from_sympy(entry, _symbol) for entry in matrix])
    return lambda values: _worked_out(trees(), _array_shape(matrix.shape), values)


def _symbol(name: str) -> Name:
    return Name(dimensions_of(NUMBER), name, Source.PARAMETER, symbol_for(name))


def _array_shape(shape: tuple[int, int]) -> tuple[int, ...]:
    return tuple(size for size in shape if size > 1)


def _worked_out(trees: Sequence[Node], shape: tuple[int, ...], values: Values) -> Array:
    return np.stack([values.of_tree(tree) for tree in trees], axis=1).reshape(values.count, *shape)


@dataclass
class Sampling:
    """How the formulas of a derivation follow from each other, and where they are worked out."""

    grid: Grid | None = None
    # Each coordinate of the grid, with how much it changes over a natural coordinate of one.
    extents: Mapping[str, Any] = field(default_factory=dict)
    rules: dict[str, Compute] = field(default_factory=dict)  # a formula without one rests on no other
    routes: dict[str, list[Compute]] = field(default_factory=dict)
    forms: dict[str, list[Compute]] = field(default_factory=dict)  # other right ways to write a formula
    repeats_only: dict[str, Sequence[str]] = field(default_factory=dict)
    mistakes: list[Mistake] = field(default_factory=list)
    siblings: Sequence[str] = ()  # one formula for different nodes
    cycles: Sequence[Sequence[str]] = ()  # symbols that pass to each other when the nodes are renumbered

    def mistake(self, name: str, lesson: str, odds: Odds = Odds.KNOWN, **formulas: Any) -> None:
        """Add a mistake. Each keyword gives a formula as it then comes out, in SymPy or as a function."""
        edits = {
            step: value_of(value) if isinstance(value, sp.Basic | sp.MatrixBase) else value
            for step, value in formulas.items()
        }
        self.mistakes.append(Mistake(name, lesson, edits, odds))

    def route(self, name: str, compute: Compute) -> None:
        self.routes.setdefault(name, []).append(compute)

    def derivative(self, values: Values, function: Array, axis: int = 0) -> Array:
        """Differentiate a function by one of the element's variables."""
        assert self.grid
        extent = value_of(list(self.extents.values())[axis])(values)
        return (self.grid.derivative(function, axis).T / extent).T

    def integral(self, values: Values, factor: Any, function: Array) -> Array:
        """Integrate a function over the element, by the element's variables, and multiply it by a factor."""
        assert self.grid
        scale = value_of(factor * sp.prod(self.extents.values()))(values)
        return (self.grid.integral(function).T * scale).T

    def values(self, formulas: Mapping[str, Formula]) -> Values:
        """Build the graph in numbers, and return it at the sample points."""
        points = self._points(list(formulas.values()))
        count = len(next(iter(points.values())))
        graph = Graph(mistakes=list(self.mistakes), points=count)
        for symbol in dict.fromkeys(name for formula in formulas.values() for name in formula.symbols):
            if symbol not in self.extents:
                _suspect_symbol(graph, symbol)
        for name, formula in formulas.items():
            graph.add(self._step(name, formula))
        for name, route in self._symmetric_routes(Values(graph, points, count)):
            graph.amend(name, routes=[*graph.steps[name].routes, route])
        return Values(graph, points, count)

    def _step(self, name: str, formula: Formula) -> Step:
        key = [_of_parameters(tree) for tree in formula.key]
        shape = _array_shape(formula.shape)
        rows, columns, *_ = [[str(place + 1) for place in range(size)] for size in (*shape, 0, 0)]
        return Step(
            name,
            self.rules.get(name, partial(_worked_out, key, shape)),
            routes=self.routes.get(name, ()),
            forms=self.forms.get(name, ()),
            rule="sibling" if name in self.siblings else "",
            repeats_only=self.repeats_only.get(name, ()),
            tree=None if shape[1:] else operation(Operator.LIST, *key) if shape else key[0],
            title=formula.title,
            rows=rows,
            columns=columns,
        )

    def _points(self, formulas: Sequence[Formula]) -> dict[str, Array]:
        derived = {name: tree for formula in formulas for name, tree in formula.derived.items()}
        symbols = list(dict.fromkeys(name for formula in formulas for name in formula.symbols))
        turns = self._turns
        sets = -(-(len(symbols) + _SPARE_SETS) // turns)
        drawn = np.exp(np.random.default_rng(0).uniform(-1, 1, (len(symbols), sets)))
        points = dict(zip(symbols, drawn.repeat(turns, axis=1), strict=True))
        for cycle in self.cycles:
            first = np.array([points[name][::turns] for name in cycle])
            renumbered = np.stack([np.roll(first, -turn, axis=0) for turn in range(turns)], axis=2)
            points |= zip(cycle, renumbered.reshape(turns, -1), strict=True)
        if self.grid:
            points = {name: column.repeat(len(self.grid.points)) for name, column in points.items()}
            for (name, extent), natural in zip(self.extents.items(), self.grid.points.T, strict=True):
                size = evaluate(from_sympy(extent, _symbol), by_name(points))
                points[name] = size * np.resize(natural, len(points[name]))
        return points | {name: evaluate(tree, by_name(points)) for name, tree in derived.items()}

    @property
    def _turns(self) -> int:
        return len(self.cycles[0]) if self.cycles else 1

    def _symmetric_routes(self, key: Values) -> list[tuple[str, Compute]]:
        """Find where one sibling is another, turned or mirrored, as a student may have found it."""
        if not self.grid:
            return []
        numbers = np.arange(key.count).reshape(-1, self._turns, len(self.grid.points))
        orders = [numbers[:, :, order].ravel() for order in self.grid.symmetries()]
        orders += [np.roll(numbers, turn, axis=1).ravel() for turn in range(1, self._turns)]
        routes: list[tuple[str, Compute]] = []
        for source, target in permutations(self.siblings, 2):
            images = [partial(_image, source, order, sign) for order in orders for sign in (1, -1)]
            routes += [(target, image) for image in images if np.allclose(image(key), key[target])]
        return routes


def _suspect_symbol(graph: Graph, symbol: str) -> None:
    """Add the mistakes that change one symbol in every formula."""
    name = f"${symbol}"
    noun = plain_symbol(symbol)
    graph.suspect(
        Odds.CLASSIC, "left-out", f"{noun} was left out.", {name: lambda values: np.ones(values.count)}
    )
    graph.suspect(Odds.REMOTE, "doubled", f"2{noun} was used for {noun}.", {name: multiple(2, name)})
    graph.suspect(Odds.REMOTE, "halved", f"{noun}/2 was used for {noun}.", {name: multiple(1 / 2, name)})


def _of_parameters(tree: Node) -> Node:
    """Make the symbols of a key the parameters of the graph in numbers."""
    leaves = names_of(tree, Source.VARIABLE)
    return substituted(tree, {leaf: replace(leaf, source=Source.PARAMETER) for leaf in leaves})


def _image(name: str, order: Rows, sign: int, values: Values) -> Array:
    return sign * values[name].reshape(-1, len(order))[:, order].ravel()


def products(left: Array, right: Array) -> Array:
    """Multiply the transpose of one row of functions by another, at each point."""
    return left[:, :, None] * right[:, None, :]
