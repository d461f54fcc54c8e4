"""An author's formula of numbers, vectors and matrices, checked for dimension."""

import ast
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from grader import limits
from grader.errors import GraderError, suggest
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph
from grader.graph.values import Values, Variant
from grader.notation.markup import symbol_for
from grader.notation.terms import FUNCTIONS, IN_FULL, PI, Applied, Call, Column, Entries, Grid, Number, Term
from grader.units.dimensions import NUMBER, TEMPERATURE, TEMPERATURE_CHANGE, Dimension


@dataclass(frozen=True)
class Node:
    """`dimensions` has the shape of the value. None in it is a bare zero, which suits any dimension."""

    compute: Compute
    dimensions: Any
    term: Callable[[Variant], Term]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.dimensions.shape


def of_dimensions(dimensions: Any, shape: tuple[int, ...] = ()) -> Any:
    return np.array(dimensions, dtype=object).reshape(shape)


def constant(value: float, term: Term | None = None) -> Node:
    dimension = of_dimensions(NUMBER if value else None)
    return Node(lambda v: np.full(v.count, float(value)), dimension, lambda _: term or Number(value))


def shown(variant: Variant, si: Any, dimensions: Any) -> Any:
    """Where temperatures are levels, they are shown on the problem's scale."""
    each = [
        variant.units.show(value, kind or NUMBER)
        for value, kind in zip(np.ravel(si), dimensions.flat, strict=True)
    ]
    return np.reshape(each, dimensions.shape)


def _in_numbers(compute: Compute, dimensions: Any, symbol: str, variant: Variant) -> Term:
    value = shown(variant, compute(variant.values)[variant.row], dimensions)
    if value.ndim:
        return Grid(value, symbol, is_factored=True)
    return Number(float(value), symbol, is_degrees=getattr(dimensions.item(), "own_unit", "") == "deg")


def leaf(compute: Compute, dimensions: Any, symbol: str) -> Node:
    return Node(compute, dimensions, partial(_in_numbers, compute, dimensions, symbol))


def _each(function: Callable[..., Any], *arrays: Any) -> Any:
    return np.array(np.frompyfunc(function, len(arrays), 1)(*arrays), dtype=object)


def _alike(dimensions: Sequence[Dimension | None]) -> Dimension | None:
    found = list(dict.fromkeys(filter(None, dimensions)))
    if len(found) > 1:
        raise GraderError(
            f"one term is {found[0]} and another {found[1]}. Give them the same dimension; a number takes "
            "its "
            "unit after it, like 50 mm."
        )
    return next((each for each in dimensions if each and each.is_level), found[0] if found else None)


def _times(a: Dimension | None, b: Dimension | None) -> Dimension | None:
    if a is None or b is None:
        return None
    if a.is_level or b.is_level:
        if NUMBER not in (a, b):
            raise GraderError(
                "a temperature in degC or degF is a level, and cannot be multiplied like this. Subtract two "
                "of "
                "them, or give the parameter in K or degR."
            )
        return TEMPERATURE
    return a if b == NUMBER and not b.own_unit else b if a == NUMBER and not a.own_unit else a * b


def _inverse(dimension: Dimension | None) -> Dimension:
    return _raised(-1, dimension) or NUMBER


def _raised(power: float, dimension: Dimension | None) -> Dimension | None:
    _times(dimension, TEMPERATURE_CHANGE)
    return dimension and dimension**power


def _less(a: Dimension | None, b: Dimension | None) -> Dimension | None:
    return TEMPERATURE_CHANGE if a and b and a.is_level and b.is_level else _alike([a, b])


def _words(shape: tuple[int, ...]) -> str:
    return (
        "a number"
        if not shape
        else f"a vector of {shape[0]}"
        if len(shape) == 1
        else f"a {shape[0]} by {shape[1]} matrix"
    )


def _misfit(a: Node, b: Node, verb: str) -> GraderError:
    return GraderError(f"{_words(a.shape)} and {_words(b.shape)} cannot be {verb}. Check their sizes.")


def added(a: Node, b: Node, sign: int) -> Node:
    if a.shape != b.shape:
        raise _misfit(a, b, "added")
    dimensions = _each(_less if sign < 0 else lambda *both: _alike(both), a.dimensions, b.dimensions)
    join = operator.sub if sign < 0 else operator.add
    return Node(
        lambda v: system.difference(a.compute(v), -sign * b.compute(v)),
        dimensions,
        lambda variant: join(a.term(variant), b.term(variant)),
    )


def multiplied(a: Node, b: Node) -> Node:
    """Two vectors give their scalar product."""

    def term(variant: Variant) -> Term:
        left = a.term(variant)
        is_column = len(a.shape) == 1 and np.shape(left.value(IN_FULL)) != (1, *a.shape)
        return (_transposed_term(left) if is_column and b.shape else left) * b.term(variant)

    if not (a.shape and b.shape):
        return Node(
            lambda v: (a.compute(v).T * b.compute(v).T).T, _each(_times, a.dimensions, b.dimensions), term
        )
    if a.shape[-1] != b.shape[0]:
        raise _misfit(a, b, "multiplied")
    size, shape = b.shape[0], a.shape[:-1] + b.shape[1:]
    rows, columns = a.dimensions.reshape(-1, size), b.dimensions.reshape(size, -1).T
    dimensions = of_dimensions(
        [_alike(list(map(_times, row, column))) for row in rows for column in columns], shape
    )

    def compute(v: Values) -> Array:
        left, right = a.compute(v).reshape(v.count, -1, size), b.compute(v).reshape(v.count, size, -1)
        return system.product(left, right).reshape(v.count, *shape)

    return Node(compute, dimensions, term)


def divided(a: Node, b: Node) -> Node:
    if b.shape:
        raise GraderError(f"nothing can be divided by {_words(b.shape)}. Use solve(A, b), or take one entry.")

    def term(variant: Variant) -> Term:
        return Number(1) / b.term(variant) * a.term(variant) if a.shape else a.term(variant) / b.term(variant)

    below = _inverse(b.dimensions.item())
    return Node(
        lambda v: (a.compute(v).T / b.compute(v)).T, _each(partial(_times, below), a.dimensions), term
    )


def raised(a: Node, power: float) -> Node:
    if a.shape:
        raise GraderError("only a number can be raised to a power. Take one entry, or use inv or *.")
    dimensions = of_dimensions(_raised(power, a.dimensions.item()))
    return Node(lambda v: a.compute(v) ** power, dimensions, lambda variant: a.term(variant) ** power)


def _transposed_term(term: Term) -> Term:
    return (
        term.T
        if isinstance(term, Grid)
        else Applied("", term, "^T", lambda value: np.reshape(value, (len(value), -1)).T)
    )


def transposed(a: Node) -> Node:
    if len(a.shape) < 2:
        return a
    return Node(lambda v: a.compute(v).mT, a.dimensions.T, lambda variant: _transposed_term(a.term(variant)))


def _square(a: Node) -> None:
    if len(a.shape) != 2 or a.shape[0] != a.shape[1]:
        raise GraderError(f"a square matrix is needed, and this is {_words(a.shape)}. Check its size.")


def inverted(a: Node) -> Node:
    _square(a)
    identity = np.eye(a.shape[0])
    # Where an entry is a bare zero, the others of its row and column tell its dimension.
    known = _alike(a.dimensions.ravel().tolist()) if None in a.dimensions else None
    return Node(
        lambda v: system.solve(a.compute(v), np.broadcast_to(identity, (v.count, *a.shape))),
        _each(lambda each: _inverse(each or known), a.dimensions.T),
        lambda variant: Applied("", a.term(variant), "^{-1}", np.linalg.inv),
    )


def determinant(a: Node) -> Node:
    _square(a)
    known = _alike(a.dimensions.ravel().tolist()) if None in a.dimensions else None
    dimension = NUMBER
    for each in a.dimensions.diagonal():
        dimension *= each or known or NUMBER
    return Node(
        lambda v: np.linalg.det(a.compute(v)),
        of_dimensions(dimension),
        lambda variant: Applied(r"\det", a.term(variant), "", np.linalg.det),
    )


def stacked(items: Sequence[Node]) -> Node:
    if not 0 < len(items) <= limits.MATRIX_SIZE or {each.shape for each in items} != {items[0].shape[:1]}:
        raise GraderError(
            f"a vector has 1 to {limits.MATRIX_SIZE} numbers, and a matrix as many rows of one length. "
            "Write [a, b] or [[a, b], [c, d]]."
        )

    def term(variant: Variant) -> Term:
        terms = [each.term(variant) for each in items]
        if not items[0].shape:
            return Column(terms)
        return Entries([_entries_of(each, variant, row) for each, row in zip(terms, items, strict=True)])

    dimensions = np.array([each.dimensions.tolist() for each in items], dtype=object)
    return Node(lambda v: np.stack([each.compute(v) for each in items], axis=1), dimensions, term)


def _entries_of(term: Term, variant: Variant, vector: Node) -> Sequence[Term]:
    if isinstance(term, Column):
        return term.entries
    return [entry(vector, (place,)).term(variant) for place in range(vector.shape[0])]


def entry(a: Node, places: tuple[int, ...], symbol: str = "") -> Node:
    """Counted from 0. One place in a matrix takes its row."""
    dimensions = np.array(a.dimensions[places], dtype=object)
    return leaf(lambda v: system.entries(a.compute(v), places), dimensions, symbol)


def _all_entries(arguments: Sequence[Node]) -> list[Node]:
    return [
        entry(each, places) if places else each for each in arguments for places in np.ndindex(each.shape)
    ]


def _extreme(name: str, *arguments: Node) -> Node:
    items, pick = _all_entries(arguments), np.max if name == "max" else np.min
    return Node(
        lambda v: pick([each.compute(v) for each in items], axis=0),
        of_dimensions(_alike([each.dimensions.item() for each in items])),
        lambda variant: Applied("\\" + name, Column([each.term(variant) for each in items]), "", pick),
    )


def _summed(*arguments: Node) -> Node:
    first, *rest = _all_entries(arguments)
    for each in rest:
        first = added(first, each, 1)
    return first


def called(name: str, argument: Array) -> Array:
    """With the exact zeros of the sine and the cosine."""
    return system.without_noise(FUNCTIONS[name][1](argument), np.abs(argument) * (name in ("sin", "cos")))


def _called(name: str, a: Node) -> Node:
    if name != "abs" and (a.shape or a.dimensions.item() not in (None, NUMBER)):
        raise GraderError(f"{name} takes one angle or plain number. Check the units of its argument.")
    return Node(
        lambda v: called(name, a.compute(v)),
        a.dimensions if name == "abs" else of_dimensions(NUMBER),
        lambda variant: Call(name, a.term(variant)),
    )


# What each function does, and how many arguments it takes; 0 for any number.
CALLS: dict[str, tuple[Callable[..., Node], int]] = {
    **{name: (partial(_called, name), 1) for name in FUNCTIONS if name.isalpha()},
    "sqrt": (partial(raised, power=0.5), 1),
    "transpose": (transposed, 1),
    "inv": (inverted, 1),
    "det": (determinant, 1),
    "solve": (lambda a, b: multiplied(inverted(a), b), 2),
    "dot": (multiplied, 2),
    "norm": (lambda a: raised(_summed(*(raised(each, 2) for each in _all_entries([a]))), 0.5), 1),
    "sum": (_summed, 0),
    "max": (partial(_extreme, "max"), 0),
    "min": (partial(_extreme, "min"), 0),
}


@dataclass(frozen=True)
class FormulaCompiler:
    names: Mapping[str, Node]
    labels: Mapping[str, Sequence[str]]  # of the entries of vectors

    def node(self, tree: ast.expr) -> Node:
        match tree:
            case ast.Constant(value=int() | float() as value):
                return constant(value)
            case ast.Name(id="pi"):
                return constant(np.pi, PI)
            case ast.Name(id=name) if name in self.names:
                return self.names[name]
            case ast.Name(id=name):
                known = [each for each in self.names if not each.startswith("_")]
                raise GraderError(
                    f"'{name}' is neither a parameter nor an earlier step. {suggest(name, known)}"
                )
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self.node(operand)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                a = self.node(operand)
                return replace(a, compute=lambda v: -a.compute(v), term=lambda variant: -a.term(variant))
            case ast.BinOp():
                return self._operation(tree)
            case ast.List(elts=items):
                return stacked(list(map(self.node, items)))
            case ast.Subscript(value=whole, slice=places):
                return self._entry(whole, places)
            case ast.Attribute(value=whole, attr="T" | "prime"):
                return transposed(self.node(whole))
            case ast.Call(
                func=ast.Name(id="sin" | "cos" | "tan"), args=[ast.Constant(value=int() | float() as angle)]
            ) if angle > 2 * np.pi:
                raise GraderError(f"the angle {angle} would be taken in radians. Write {angle} deg.")
            case ast.Call(func=ast.Name(id=name), args=[_, *_] as arguments, keywords=[]):
                if name not in CALLS or CALLS[name][1] not in (0, len(arguments)):
                    raise GraderError(f"'{name}' is no function of {len(arguments)}. {suggest(name, CALLS)}")
                return CALLS[name][0](*map(self.node, arguments))
        raise SyntaxError

    def _operation(self, tree: ast.BinOp) -> Node:
        a = self.node(tree.left)
        match tree.op:
            case ast.Pow():
                return raised(a, exponent(tree.right))
            case ast.Add() | ast.Sub():
                return added(a, self.node(tree.right), 1 if isinstance(tree.op, ast.Add) else -1)
            case ast.Mult() | ast.MatMult():
                return multiplied(a, self.node(tree.right))
            case ast.Div():
                return divided(a, self.node(tree.right))
        raise SyntaxError

    def _entry(self, whole: ast.expr, index: ast.expr) -> Node:
        a, places = self.node(whole), places_in(index)
        if len(places) > len(a.shape) or any(
            not 0 <= at < size for at, size in zip(places, a.shape, strict=False)
        ):
            raise GraderError(f"'{ast.unparse(index)}' is no entry of {_words(a.shape)}. Count from 1.")
        name = whole.id if isinstance(whole, ast.Name) else ""
        labels = self.labels.get(name, ())
        symbol = (
            labels[places[0]]
            if labels
            else f"{{{symbol_for(name)}}}_{{{','.join(str(at + 1) for at in places)}}}"
        )
        return entry(a, places, symbol if name else "")


def places_in(index: ast.expr) -> tuple[int, ...]:
    items = index.elts if isinstance(index, ast.Tuple) else [index]
    values = [each.value if isinstance(each, ast.Constant) else None for each in items]
    if not all(isinstance(value, int) for value in values):
        raise GraderError("an entry is picked by whole numbers, counted from 1. Write it like K[1, 2].")
    return tuple(value - 1 for value in values if isinstance(value, int))


def exponent(tree: ast.expr) -> float:
    if any(isinstance(each, ast.Name | ast.List) for each in ast.walk(tree)):
        raise GraderError("an exponent must be a plain number. Write L^3, or exp(n*log(a)) for a to the n.")
    with np.errstate(all="ignore"):
        power = float(FormulaCompiler({}, {}).node(tree).compute(Values(Graph(), {}, 1))[0])
    if not abs(power) <= limits.EXPONENT:
        raise GraderError(f"an exponent is over the limit of {limits.EXPONENT}. Use a smaller one.")
    return power
