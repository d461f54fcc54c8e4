"""What the grammar makes of an answer."""

from collections.abc import Sequence
from dataclasses import dataclass


class Node:
    """A number, a formula, or a list of them."""


@dataclass(frozen=True)
class Number(Node):
    text: str


@dataclass(frozen=True)
class Symbol(Node):
    name: str  # as it was spelt


@dataclass(frozen=True)
class Unit(Node):
    """A unit, which is a factor like any other."""

    text: str


@dataclass(frozen=True)
class Empty(Node):
    """A cell that was left empty."""


@dataclass(frozen=True)
class Sum(Node):
    terms: Sequence[tuple[int, Node]]  # each with its sign


@dataclass(frozen=True)
class Product(Node):
    above: Sequence[Node]
    below: Sequence[Node] = ()


@dataclass(frozen=True)
class Power(Node):
    base: Node
    exponent: Node


@dataclass(frozen=True)
class Call(Node):
    function: str
    argument: Node


@dataclass(frozen=True)
class Table(Node):
    """Rows of entries. An entry that is itself a list is a row."""

    rows: Sequence[Sequence[Node]]


@dataclass(frozen=True)
class Noted(Node):
    """A value with what the words round it say."""

    value: Node
    labels: Sequence[str] = ()  # one for each entry
    unit: str = ""  # of the entries that have none
    direction: str = ""
    again: Node | None = None  # the same value, said in another way
