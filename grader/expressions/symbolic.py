"""The SymPy back end, and the way back to a tree. SymPy is never given anybody's text."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy as sp

from grader import limits
from grader.errors import GraderError
from grader.expressions.operations import added, divided, multiplied, negated, operation, raised
from grader.expressions.tree import PI, Constant, Leaf, Name, Node, Operation, Operator, Quantity, constant

LARGEST_SOLVED = 3
_MOST_TERMS_IN_A_SOLVED_ENTRY = 6
_MOST_DIGITS_IN_A_BASE = 60
_FUNCTIONS = {
    name: getattr(sp, name) for name in "sin cos tan asin acos atan sinh cosh tanh exp log sign".split()
} | {"abs": sp.Abs}
_FUNCTION_NAMES = {function: name for name, function in _FUNCTIONS.items()}


def rational(value: float) -> Any:
    """Return the simple fraction that a number stands for, or else its decimal exactly."""
    near = Fraction(value).limit_denominator(1000)
    return sp.Rational(near if math.isclose(near, value, rel_tol=1e-12) else Fraction(repr(value)))


def to_sympy(tree: Node, leaf: Callable[[Leaf], Any]) -> Any:
    """Convert a tree. `leaf` converts its names and its numbers with units. A vector becomes a column."""
    known: dict[Node, Any] = {}

    def convert(node: Node) -> Any:
        if node not in known:
            match node:
                case Constant(value=value):
                    known[node] = sp.pi if node is PI else rational(value)
                case Name() | Quantity():
                    known[node] = leaf(node)
                case Operation():
                    known[node] = bounded(_applied(node, list(map(convert, node.operands))))
        return known[node]

    return convert(tree)


def _applied(node: Operation, values: Sequence[Any]) -> Any:
    first, last = values[0], values[-1]
    match node.operator:
        case Operator.SUM:
            terms = [sign * value for sign, value in zip(node.detail, values, strict=True)]
            return sum(terms[1:], terms[0])
        case Operator.PRODUCT:
            return _product(node, first, last)
        case Operator.QUOTIENT:
            return first / last
        case Operator.POWER:
            if abs(node.detail) > limits.DEGREE or (
                first.is_Rational and len(str(first)) > _MOST_DIGITS_IN_A_BASE
            ):
                raise _too_large()
            return first ** rational(node.detail)
        case Operator.FUNCTION:
            return first.applyfunc(_FUNCTIONS[node.detail]) if node.shape else _FUNCTIONS[node.detail](first)
        case Operator.EXTREME:
            return (sp.Max if node.detail == "max" else sp.Min)(*values)
        case Operator.LIST:
            return sp.Matrix([row.T for row in values] if len(node.shape) == 2 else values)
        case Operator.ENTRY:
            return _entry(node, first)
        case Operator.TRANSPOSE:
            return first.T
        case Operator.INVERSE:
            return _inverse(first)
        case Operator.SOLVE:
            return _inverse(first) * last
        case Operator.DETERMINANT:
            return determinant(first)
        case Operator.EIGENVALUES | Operator.EIGENVECTOR:
            raise GraderError("eig and eigvec cannot be worked in symbols. Ask for a number.")
        case Operator.COMPARISON:
            return _comparison(node.detail, first, last)
        case Operator.LOGIC:
            return sp.Mul(*values) if node.detail == "and" else 1 - sp.Mul(*(1 - value for value in values))
        case Operator.DERIVATIVE:
            return first.diff(last)
        case Operator.AT:
            return first
        case Operator.BLEND:
            return first + last * (values[1] - first)
        case Operator.LABELLED:
            return first


def _product(node: Operation, left: Any, right: Any) -> Any:
    if len(node.operands[0].shape) != 1 or not node.operands[1].shape:
        return left * right
    row = left.T * right
    return row.T if node.shape else row[0]


def _entry(node: Operation, whole: Any) -> Any:
    if node.shape:
        return whole[node.detail[0], :].T
    return whole[node.detail] if len(node.detail) == 2 else whole[node.detail[0]]


def _comparison(sign: str, left: Any, right: Any) -> Any:
    """Return 1 where the comparison holds and 0 elsewhere."""
    order = sp.sign(left - right)
    holds = {"<": (order**2 - order) / 2, ">": (order**2 + order) / 2, "!=": order**2}
    opposites = {">=": "<", "<=": ">", "==": "!="}
    return holds[sign] if sign in holds else 1 - holds[opposites[sign]]


def determinant(matrix: Any) -> Any:
    if matrix.rows > LARGEST_SOLVED:
        raise GraderError(f"at most {LARGEST_SOLVED} equations can be solved in symbols. Ask for a number.")
    return bounded(bounded(matrix, _MOST_TERMS_IN_A_SOLVED_ENTRY).det(method="berkowitz"))


def _inverse(matrix: Any) -> Any:
    below = determinant(matrix)
    return matrix.adjugate(method="berkowitz") / below


def _too_large() -> GraderError:
    return GraderError(
        f"multiplied out, it is over the limit of degree {limits.DEGREE} or of {limits.TERMS} terms. "
        "Simplify it."
    )


def _most_terms(expression: Any) -> int:
    """Return an upper bound on the number of terms when an expression is multiplied out."""
    counts = [_most_terms(argument) for argument in expression.args]
    if expression.is_Add:
        return sum(counts)
    if expression.is_Mul:
        return math.prod(counts)
    if expression.is_Pow and expression.exp.is_Rational:
        power = math.ceil(abs(expression.exp))
        if power > 2 * limits.DEGREE:
            raise _too_large()
        return math.comb(counts[0] + power - 1, power)
    return max(counts, default=1)


def bounded(expression: Any, most: int = limits.TERMS) -> Any:
    """Return the expression, unless it has no real value or is so large that SymPy could stall on it."""
    for entry in expression if isinstance(expression, sp.MatrixBase) else [expression]:
        if entry.has(sp.zoo, sp.nan, sp.oo, sp.I):
            raise GraderError("it has no real value. Check it for a division by zero, or a negative root.")
        if _most_terms(entry) > most:
            raise _too_large()
    return expression


def from_sympy(expression: Any, leaf: Callable[[str], Node]) -> Node:
    """Convert a scalar back to a tree, arranged as a person would write it. `leaf` converts its symbols."""
    if expression.is_Symbol:
        return leaf(expression.name)
    if expression is sp.pi:
        return PI
    if expression.is_Atom and not _is_fraction(expression):
        return constant(float(expression))
    if expression.is_Add:
        return _sum_from(expression, leaf)
    if expression.could_extract_minus_sign():
        return negated(from_sympy(-expression, leaf))
    top, bottom = _as_fraction(expression)
    if bottom != 1 and not isinstance(expression, sp.exp):
        return divided(from_sympy(top, leaf), from_sympy(bottom, leaf))
    if expression.is_Mul:
        return reduce(multiplied, (from_sympy(factor, leaf) for factor in expression.as_ordered_factors()))
    if expression.is_Pow:
        return raised(from_sympy(expression.base, leaf), float(expression.exp))
    return _call_from(expression, leaf)


def _sum_from(expression: Any, leaf: Callable[[str], Node]) -> Node:
    """Put the terms that are added before those that are subtracted."""
    terms = sorted(expression.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())
    signs = tuple(-1 if term.could_extract_minus_sign() else 1 for term in terms)
    sizes = [from_sympy(term if sign > 0 else -term, leaf) for sign, term in zip(signs, terms, strict=True)]
    return operation(Operator.SUM, *sizes, detail=signs)


def _call_from(expression: Any, leaf: Callable[[str], Node]) -> Node:
    arguments = [from_sympy(argument, leaf) for argument in expression.args]
    if isinstance(expression, sp.Max | sp.Min):
        return operation(
            Operator.EXTREME, *arguments, detail="max" if isinstance(expression, sp.Max) else "min"
        )
    if isinstance(expression, sp.Heaviside):
        sign = operation(Operator.FUNCTION, arguments[0], detail="sign")
        return divided(added(constant(1), sign), constant(2))
    if type(expression) not in _FUNCTION_NAMES:
        raise GraderError(
            "it has a corner or a jump, where it cannot be differentiated. Use smooth functions."
        )
    return operation(Operator.FUNCTION, arguments[0], detail=_FUNCTION_NAMES[type(expression)])


def _as_fraction(expression: Any) -> tuple[Any, Any]:
    top: list[Any] = []
    bottom: list[Any] = []
    for factor in sp.Mul.make_args(expression):
        if _is_fraction(factor):
            top.append(factor.p)
            bottom.append(factor.q)
        elif factor.is_Pow and factor.exp.is_negative:
            bottom.append(factor.base**-factor.exp)
        else:
            top.append(factor)
    return _unevaluated_product(top), _unevaluated_product(bottom)


def _unevaluated_product(factors: list[Any]) -> Any:
    # Left to itself, SymPy would multiply a number into a bracket.
    return sp.Mul(*(factor for factor in factors if factor != 1), evaluate=False)


def _is_fraction(number: Any) -> bool:
    """Say whether a number is better printed as a fraction than as a decimal."""
    return bool(number.is_Rational and number.q > 1 and (number.q < 10 or 10**9 % number.q))
