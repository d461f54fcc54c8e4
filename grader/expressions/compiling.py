"""The values of a model and the constraints of a problem: single numbers, worked out from the parameters."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from grader.errors import GraderError
from grader.expressions.angles import require_angle
from grader.expressions.numeric import Reader, by_name, constant_value, evaluate
from grader.expressions.operations import shape_words
from grader.expressions.parsing import Vocabulary, parse
from grader.expressions.printing import symbol_of, term_of
from grader.expressions.rates import check_rates
from grader.expressions.readings import Kind
from grader.expressions.scope import Parameters, Scope
from grader.expressions.temperatures import read_temperatures
from grader.expressions.tree import (
    Name,
    Node,
    Operation,
    Operator,
    Quantity,
    Source,
    dimensions_of,
    is_operation,
    leaves_of,
    names_of,
    without_sign,
)
from grader.fem.system import Array
from grader.notation.terms import Grid, Number, Term, Variable
from grader.units.dimensions import ACCELERATION, NUMBER, Dimension
from grader.units.spellings import parse_unit
from grader.units.systems import Given, UnitSystem

# Gives the term for a value, from that value in SI, the unit that it was written in and its symbol.
Show = Callable[[float, str, str], Term]
# A value for x, where only the way in which a result depends on its other names matters.
_ANY_PLACE = 0.7


@dataclass(frozen=True, eq=False)
class Expression:
    """One number of a model."""

    text: str
    tree: Node
    dimension: Dimension
    unit: str | None = None  # a unit of the result that the text itself uses, for labels
    math: str | None = None  # the symbol, when the text is one parameter with or without a minus
    varies: bool = False  # along the model, so that this is its value at one place
    profile: "Expression | None" = None  # the function of x from which that value was taken

    @property
    def is_zero(self) -> bool:
        """Whether it is a bare zero."""
        return self.tree.dimension is None

    @property
    def is_negated(self) -> bool:
        """Whether it is written with a minus in front."""
        return without_sign(self.tree) is not self.tree

    @cached_property
    def names(self) -> frozenset[str]:
        """The names of the parameters in it."""
        return frozenset(leaf.name for leaf in names_of(self.tree, Source.PARAMETER))

    def __call__(self, parameters: Parameters, count: int) -> Array:
        return np.broadcast_to(evaluate(self.tree, by_name(parameters)), (count,))

    def term(self, parameters: Parameters, show: Show) -> Term:
        """Return it as it is printed in the working, for one variant. A variable stays a symbol."""

        def shown(node: Node) -> Term:
            if names_of(node, Source.VARIABLE):
                return Variable(node.math if isinstance(node, Name) else "f(x)")
            value = evaluate(node, by_name(parameters))
            written = node.detail if isinstance(node, Operation) else node
            if isinstance(written, Name | Quantity):
                return show(float(value), written.unit, symbol_of(node))
            return Grid(value) if node.shape else Number(float(value))

        return term_of(self.tree, shown)


def sample_of(scope: Scope) -> Reader:
    """Return a reader that gives each parameter its textbook value."""
    return lambda leaf: scope.textbook[leaf.name][0] if leaf.source is Source.PARAMETER else _ANY_PLACE


def compile_condition(text: str, scope: Scope) -> Expression:
    """Read a condition such as `L1 > L2`, whose value is 1 where it holds and 0 elsewhere."""
    tree = parse(text, scope)
    if not is_operation(tree, Operator.COMPARISON, Operator.LOGIC):
        raise GraderError(f"'{text}' does not fit here. Write a condition, such as L1 > L2.")
    check_rates(tree, text, scope)
    reading = read_temperatures(tree, text, scope, sample_of(scope), Kind.DIFFERENCE)
    return Expression(text, reading.tree, NUMBER)


def compile_expression(text: str, scope: Scope, *allowed: Dimension, along: Name | None = None) -> Expression:
    """Read a value of one of the `allowed` dimensions, which may depend on the variable `along`.

    A bare number takes the first of the dimensions, in the problem's units.
    """
    names = {along.name: along, **scope.symbols} if along else scope.symbols
    tree = _single_value(parse(text, scope, Vocabulary(names)), text)
    dimension = allowed[0]
    if dimension.own_unit == "rad":
        require_angle(tree, scope)
    unit = None
    if scope.is_bare:
        pass
    elif scope.units and not leaves_of(tree) and (tree.dimension or dimension.is_level):
        tree = in_problem_units(tree, dimension, scope.units)
        unit = tree.unit
    elif tree.dimension:
        if tree.dimension not in allowed:
            raise GraderError(_wrong_dimension(text, tree.dimension, dimension, scope))
        dimension = allowed[allowed.index(tree.dimension)]
        check_rates(tree, text, scope, parse_unit(dimension.own_unit))
        kind = Kind.LEVEL if dimension.is_level else Kind.DIFFERENCE
        tree = read_temperatures(tree, text, scope, sample_of(scope), kind).in_si
        unit = written_unit(tree, dimension)
    scope.trees.append(tree)
    lone = without_sign(tree)
    return Expression(text, tree, dimension, unit, lone.math if isinstance(lone, Name) else None)


def in_problem_units(number: Node, dimension: Dimension, units: UnitSystem) -> Quantity:
    """Give a bare number the unit that the problem has for this dimension."""
    value = constant_value(number)
    given = Given(value, units.name(dimension), dimension.is_level)
    return Quantity(dimensions_of(dimension), float(units.to_si(value, dimension)), given, number)


def dimension_of(texts: Iterable[object], scope: Scope) -> Dimension:
    """Return the dimension of the first of these values that has one, for a model that takes any kind."""
    for text in texts:
        if isinstance(text, str) and (found := _single_value(parse(text, scope), text).dimension):
            return found * NUMBER
    return NUMBER


def _single_value(tree: Node, text: str) -> Node:
    if is_operation(tree, Operator.COMPARISON, Operator.LOGIC):
        raise GraderError(f"'{text}' does not fit here. Write a value, not a comparison.")
    if tree.shape:
        raise GraderError(f"'{text}' is {shape_words(tree.shape)}, and one number is needed. Take one entry.")
    return tree


def written_unit(tree: Node, dimension: Dimension) -> str | None:
    """Return the first unit of this dimension in the text, in which numbers come before parameters."""
    leaves = sorted(leaves_of(tree), key=lambda leaf: isinstance(leaf, Name))
    return next((leaf.unit for leaf in leaves if parse_unit(leaf.unit).dimension == dimension), None)


def _wrong_dimension(text: str, found: Dimension, expected: Dimension, scope: Scope) -> str:
    cure = "Check the units of its numbers and parameters."
    if found == NUMBER and not scope.units:
        cure = 'Give it a unit; or, if the problem has no units at all, put units = "none" at its top.'
    elif found == expected * ACCELERATION:
        cure = "Divide it by g, as in rho / (386.1 in/s^2); or write lbm for pounds of mass."
    # A bare system has no names, and a declared one may have no temperature scale.
    is_usable = scope.units and not scope.is_bare and not (found.is_level or expected.is_level)
    units = scope.units if scope.units and is_usable else UnitSystem()
    given = found if found.has_a_noun else f"in {units.name(found)}"
    example = units.name(expected) or "a ratio"
    wanted = f"{expected} (such as {example})" if expected.has_a_noun else f"in a unit such as {example}"
    return f"'{text}' has the wrong dimension: it is {given}, and this must be {wanted}. {cure}"
