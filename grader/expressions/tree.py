"""The typed tree of an expression. Each back end gives it one kind of meaning."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

import numpy as np

from grader.units.dimensions import NUMBER, Dimension
from grader.units.spellings import parse_unit
from grader.units.systems import Given

# An array of objects with the shape of a value. None suits any dimension, as a bare zero does.
Dimensions = Any


def dimensions_of(
    entries: Dimension | Sequence[Dimension | None] | None, shape: tuple[int, ...] = ()
) -> Dimensions:
    """Arrange the dimensions of a value's entries, given row by row, in its shape."""
    return np.array(entries, dtype=object).reshape(shape)


@dataclass(frozen=True, eq=False)
class Node:
    """A number, a vector or a matrix, with the dimension of each entry."""

    dimensions: Dimensions

    @property
    def shape(self) -> tuple[int, ...]:
        return self.dimensions.shape

    @property
    def dimension(self) -> Dimension | None:
        """The dimension of the first entry that has one."""
        return next(filter(None, self.dimensions.flat), None)


@dataclass(frozen=True, eq=False)
class Constant(Node):
    """A number without a unit."""

    value: float


@dataclass(frozen=True, eq=False)
class Quantity(Node):
    """A number with a unit."""

    si: float
    given: Given
    bare: Node | None = None  # what was written, where the unit is that of the problem and was left out

    @property
    def unit(self) -> str:
        return self.given.unit

    @property
    def written(self) -> str:
        return f"{self.given.value:g} {self.unit}"


class Source(Enum):
    """Where the value of a name comes from."""

    PARAMETER = auto()
    STEP = auto()
    VARIABLE = auto()  # such as x, the unknown of an equation, or a coefficient of a trial function


@dataclass(frozen=True, eq=False)
class Name(Node):
    """A parameter, a step or a variable."""

    name: str  # of a step, its name in the graph
    source: Source
    math: str = ""
    unit: str = ""  # in which its value was written
    entry_math: Sequence[str] = ()  # of a vector whose entries have symbols of their own
    largest: float = 0.0  # of the sizes that a parameter may take, in its unit
    zero: float = 0.0  # in kelvin, of a level that is stored as a number on its scale
    label: str = ""  # of a step, the name by which the author knows it

    @property
    def written(self) -> str:
        return self.label or self.name


class Operator(Enum):
    """What an operation does. The comments say what it keeps as its `detail`."""

    SUM = auto()  # the sign of each term
    PRODUCT = auto()
    QUOTIENT = auto()
    POWER = auto()  # the exponent
    FUNCTION = auto()  # its name, such as "sin"
    EXTREME = auto()  # "max" or "min"
    LIST = auto()
    ENTRY = auto()  # its place along each axis, counted from 0
    TRANSPOSE = auto()
    INVERSE = auto()
    SOLVE = auto()
    DETERMINANT = auto()
    EIGENVALUES = auto()  # of one matrix, or of the first against the second, in ascending order
    EIGENVECTOR = auto()  # the place of its eigenvalue among those, counted from 0
    COMPARISON = auto()  # its sign, such as "<="
    LOGIC = auto()  # "and" or "or"
    DERIVATIVE = auto()  # of the first operand by the second
    AT = auto()  # the first operand where the second, a variable, has the value of the third
    BLEND = auto()  # a share of the way, which is the third operand, from the first to the second
    LABELLED = auto()  # the Name under which its operand is printed, as one number


@dataclass(frozen=True, eq=False)
class Operation(Node):
    """An operator applied to other nodes. `operations.operation` makes one, and checks its types."""

    operator: Operator
    operands: tuple[Node, ...]
    detail: Any
    depth: int


Leaf = Quantity | Name
PI = Constant(dimensions_of(NUMBER), np.pi)


def constant(value: float) -> Constant:
    return Constant(dimensions_of(NUMBER if value else None), float(value))


def dimension_in(unit: str, is_level: bool = False) -> Dimension:
    """Return the type of a value that is written in this unit. An angle in degrees stays in degrees."""
    known = parse_unit(unit)
    is_degrees = known.dimension == NUMBER and known.radians and known.factor != 1
    return replace(known.dimension, own_unit="deg" if is_degrees else "", is_level=is_level)


def quantity(given: Given) -> Quantity:
    return Quantity(dimensions_of(dimension_in(given.unit, given.is_level)), given.si, given)


def variable(name: str, dimension: Dimension | None, unit: str = "") -> Name:
    return Name(dimensions_of(dimension), name, Source.VARIABLE, name, unit)


def is_operation(node: Node, *operators: Operator) -> bool:
    return isinstance(node, Operation) and node.operator in operators


def nodes_of(tree: Node) -> Iterator[Node]:
    """Yield each node once, with an operation before its operands and these in the order written."""
    seen: set[Node] = set()
    pending = [tree]
    while pending:
        node = pending.pop()
        if node in seen:
            continue
        seen.add(node)
        yield node
        if isinstance(node, Operation):
            pending += reversed(node.operands)


def leaves_of(tree: Node) -> list[Leaf]:
    """List the names and the numbers with units, in the order written."""
    return [node for node in nodes_of(tree) if isinstance(node, Quantity | Name)]


def names_of(tree: Node, source: Source) -> list[Name]:
    return [leaf for leaf in leaves_of(tree) if isinstance(leaf, Name) and leaf.source is source]


def without_sign(tree: Node) -> Node:
    """Return what a leading minus is applied to, or else the tree itself."""
    is_negated = isinstance(tree, Operation) and tree.operator is Operator.SUM and len(tree.operands) == 1
    return tree.operands[0] if isinstance(tree, Operation) and is_negated else tree
