"""The back end for printed working: a tree as a term, which prints in symbols and in numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from grader import limits
from grader.expressions.operations import entries_of
from grader.expressions.tree import PI, Constant, Name, Node, Operation, Operator, Quantity, Source, names_of
from grader.notation import terms
from grader.notation.terms import IN_FULL, Applied, Call, Column, Entries, Grid, Number, Piece, Term

# Gives the term for a node that is printed as its value, under `symbol_of` it.
Show = Callable[[Node], Term]
_SIGNS = {
    "<": "<",
    ">": ">",
    "<=": r"\le",
    ">=": r"\ge",
    "==": "=",
    "!=": r"\ne",
    "and": r"\ \text{and}\ ",
    "or": r"\ \text{or}\ ",
}


@dataclass(frozen=True)
class _Extreme(Term):
    """The greatest or the least of some terms."""

    name: str
    arguments: Sequence[Term]

    def value(self, figures: int) -> float:
        pick = max if self.name == "max" else min
        return pick(argument.value(figures) for argument in self.arguments)

    def math(self, figures: int) -> str:
        listed = r",\ ".join(argument.math(figures) for argument in self.arguments)
        return rf"\{self.name}\left({listed}\right)"


@dataclass(frozen=True)
class _OneNumber(Term):
    """A row times a column, which counts as a number and not as a matrix of one entry."""

    product: Term

    def value(self, figures: int) -> float:
        return np.asarray(self.product.value(figures)).item()

    def pieces(self, figures: int) -> list[Piece]:
        return self.product.pieces(figures)

    def is_atom(self, figures: int) -> bool:
        return False


@dataclass(frozen=True)
class _Condition(Term):
    """A condition on x, which counts as 1 where it holds and 0 elsewhere. It is only printed."""

    sign: str
    sides: Sequence[Term]

    def math(self, figures: int) -> str:
        return r"\left[" + f" {self.sign} ".join(side.math(figures) for side in self.sides) + r"\right]"


def symbol_of(node: Node) -> str:
    """Return the math that stands for a node's value in a formula, or nothing if its number does."""
    match node:
        case Name(math=math) | Operation(operator=Operator.LABELLED, detail=Name(math=math)):
            return math
        case Operation(operator=Operator.ENTRY, operands=(Name() as whole,), detail=places):
            if whole.entry_math:
                return whole.entry_math[places[0]]
            return f"{{{whole.math}}}_{{{','.join(str(place + 1) for place in places)}}}"
        case Operation(operator=Operator.EIGENVALUES):
            return r"\boldsymbol{\lambda}"
        case Operation(operator=Operator.EIGENVECTOR, detail=place):
            return rf"\mathbf{{x}}_{{{place + 1}}}"
        case Operation(operator=Operator.ENTRY, operands=(Operation(operator=Operator.EIGENVALUES),)):
            return rf"\lambda_{{{node.detail[0] + 1}}}"
    return ""


def term_of(node: Node, show: Show) -> Term:
    match node:
        case Constant(value=value):
            return terms.PI if node is PI else Number(value)
        case Quantity(bare=Node() as written):
            return term_of(written, show)
        case Operation():
            return _operation(node, show)
    return show(node)


def _operation(node: Operation, show: Show) -> Term:
    is_condition = node.operator in (Operator.COMPARISON, Operator.LOGIC)
    if is_condition and names_of(node, Source.VARIABLE):
        return _Condition(_SIGNS[node.detail], [term_of(operand, show) for operand in node.operands])
    if is_condition or node.operator in (Operator.ENTRY, Operator.LABELLED):
        return show(node)
    if node.operator is Operator.BLEND:
        return _blend(node, show)
    operands = [term_of(operand, show) for operand in node.operands]
    first, last = operands[0], operands[-1]
    match node.operator:
        case Operator.SUM:
            return _sum(operands, node.detail)
        case Operator.PRODUCT:
            return _product(node, first, last)
        case Operator.QUOTIENT:
            return Number(1) / last * first if node.shape else first / last
        case Operator.POWER:
            return first**node.detail
        case Operator.FUNCTION if node.detail == "sign":
            return Applied(r"\operatorname{sgn}", first, "", np.sign)
        case Operator.FUNCTION:
            return Call(node.detail, first)
        case Operator.EXTREME:
            return _Extreme(node.detail, operands)
        case Operator.LIST:
            return _list(node, operands, show)
        case Operator.TRANSPOSE:
            return _transposed(first)
        case Operator.INVERSE:
            return _inverse(first)
        case Operator.SOLVE:
            return _inverse(first) * last
        case Operator.DETERMINANT:
            return Applied(r"\det", first, "", np.linalg.det)
    return show(node)


def _sum(operands: Sequence[Term], signs: Sequence[int]) -> Term:
    result = operands[0] if signs[0] > 0 else -operands[0]
    for sign, operand in zip(signs[1:], operands[1:], strict=True):
        result = result + operand if sign > 0 else result - operand
    return result


def _product(node: Operation, left: Term, right: Term) -> Term:
    """A vector that multiplies another, or a matrix, is printed as a row."""
    first, second = node.operands
    if len(first.shape) != 1 or not second.shape:
        return left * right
    is_row = np.shape(left.value(IN_FULL)) == (1, *first.shape)
    product = (left if is_row else _transposed(left)) * right
    return product if node.shape else _OneNumber(product)


def _transposed(term: Term) -> Term:
    if isinstance(term, Grid):
        return term.T
    return Applied("", term, "^T", lambda value: np.reshape(value, (len(value), -1)).T)


def _inverse(term: Term) -> Term:
    return Applied("", term, "^{-1}", np.linalg.inv)


def _list(node: Operation, items: Sequence[Term], show: Show) -> Term:
    if len(node.shape) == 1:
        return Column(items)
    rows = [
        item.entries if isinstance(item, Column) else list(map(show, entries_of(row)))
        for item, row in zip(items, node.operands, strict=True)
    ]
    return Entries(rows)


def _blend(node: Operation, show: Show) -> Term:
    """Print the share as a simple fraction if it is one, and leave out what is multiplied by zero."""
    start, end, share = node.operands
    part = float(show(share).value(IN_FULL))
    if np.isclose(part, round(part), rtol=0, atol=1e-12) and round(part) in (0, 1):
        return term_of(end if round(part) else start, show)
    near = Fraction(part).limit_denominator(limits.NODES)
    is_recurring = abs(near - part) < 1e-12 and 100 % near.denominator
    factor = Number(near.numerator) / near.denominator if is_recurring else Number(part)
    first = term_of(start, show)
    last = term_of(end, show)
    return factor * last if start.dimension is None else first + factor * (last - first)
