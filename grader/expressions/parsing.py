"""From an author's text to a typed tree. Python's parser finds the syntax, and nothing is ever executed."""

import ast
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from grader import limits
from grader.errors import GraderError, counted, shortened, suggest
from grader.expressions.angles import check_angles
from grader.expressions.numeric import constant_value
from grader.expressions.operations import (
    added,
    divided,
    entries_of,
    entry_of,
    multiplied,
    negated,
    operation,
    raised,
    summed,
)
from grader.expressions.scope import Scope
from grader.expressions.tokens import Tokens, tokenised
from grader.expressions.tree import (
    PI,
    Constant,
    Name,
    Node,
    Operation,
    Operator,
    Source,
    constant,
    leaves_of,
    quantity,
)
from grader.units.dimensions import TEMPERATURE
from grader.units.spellings import parse_unit

_DEEPEST = 100
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}


@dataclass(frozen=True)
class _Function:
    build: Callable[..., Node]
    arguments: int | None = 1  # None for any number of them


def _transposed(node: Node) -> Node:
    return operation(Operator.TRANSPOSE, node) if len(node.shape) == 2 else node


def _extreme(name: str, *arguments: Node) -> Node:
    return operation(Operator.EXTREME, *entries_of(*arguments), detail=name)


def _common_logarithm(node: Node) -> Node:
    return divided(*(operation(Operator.FUNCTION, number, detail="log") for number in (node, constant(10))))


def _norm(node: Node) -> Node:
    return raised(summed([raised(entry, 2) for entry in entries_of(node)]), 0.5)


def _eigenvalues(*matrices: Node) -> Node:
    if len(matrices) > 2:
        raise GraderError("eig takes one matrix or two. Write it like eig(A) or eig(K, M).")
    return operation(Operator.EIGENVALUES, *matrices)


def _eigenvector(*arguments: Node) -> Node:
    *matrices, number = arguments
    if len(matrices) not in (1, 2) or not (isinstance(number, Constant) and number.value.is_integer()):
        raise GraderError(
            "eigvec takes one matrix or two, and then the number of the eigenvalue. "
            "Write it like eigvec(A, 1) or eigvec(K, M, 2)."
        )
    return operation(Operator.EIGENVECTOR, *matrices, detail=int(number.value) - 1)


FUNCTIONS = {
    name: _Function(partial(operation, Operator.FUNCTION, detail=name))
    for name in "sin cos tan asin acos atan sinh cosh tanh exp log abs".split()
} | {
    "ln": _Function(partial(operation, Operator.FUNCTION, detail="log")),
    "log10": _Function(_common_logarithm),
    "sqrt": _Function(partial(raised, exponent=0.5)),
    "max": _Function(partial(_extreme, "max"), None),
    "min": _Function(partial(_extreme, "min"), None),
    "sum": _Function(lambda *arguments: summed(entries_of(*arguments)), None),
    "norm": _Function(_norm),
    "dot": _Function(multiplied, 2),
    "transpose": _Function(_transposed),
    "inv": _Function(partial(operation, Operator.INVERSE)),
    "eig": _Function(_eigenvalues, None),
    "eigvec": _Function(_eigenvector, None),
    "det": _Function(partial(operation, Operator.DETERMINANT)),
    "solve": _Function(partial(operation, Operator.SOLVE), 2),
}


@dataclass(frozen=True)
class Vocabulary:
    """The names that may stand in one place of a problem file."""

    names: Mapping[str, Name]
    refusal: str = "is not a numeric parameter"  # of any other name
    coined: Mapping[str, Name] = field(
        default_factory=dict
    )  # that the author may invent, so none is suggested
    along: Name | None = None  # the variable by which a prime differentiates


def parse(text: str, scope: Scope, vocabulary: Vocabulary | None = None) -> Node:
    """Read an expression of the parameters, or of the names in `vocabulary`.

    A temperature in degC or degF comes back as a level. `temperatures.read_temperatures` settles the matter.
    """
    if len(text) > limits.FORMULA_CHARACTERS:
        raise GraderError(f"the expression is over {limits.FORMULA_CHARACTERS} characters long. Shorten it.")
    vocabulary = vocabulary or Vocabulary(scope.symbols)
    multipliable = {*vocabulary.names, *vocabulary.coined, *FUNCTIONS, "pi"} - {"min"}
    try:
        tokens = tokenised(text, multipliable, scope)
        tree = _Builder(tokens, scope, vocabulary).node(ast.parse(tokens.source, mode="eval").body)
    except (SyntaxError, RecursionError, MemoryError, OverflowError):
        raise GraderError(f"'{shortened(text)}' is not an expression. Write it like 2*L1 + 50 mm.") from None
    if isinstance(tree, Operation) and tree.depth > _DEEPEST:
        raise GraderError(f"the expression is nested more than {_DEEPEST} deep. Simplify it.")
    check_angles(tree, scope)
    return tree


@dataclass(frozen=True)
class _Builder:
    """Turns Python's syntax tree into ours. Anything that the language lacks is a syntax error."""

    tokens: Tokens
    scope: Scope
    vocabulary: Vocabulary

    def node(self, syntax: ast.expr) -> Node:
        match syntax:
            case ast.Constant(value=int() | float() as value):
                return constant(value)
            case ast.Name(id=placeholder) if placeholder in self.tokens.quantities:
                return self._quantity(placeholder)
            case ast.Name(id=placeholder):
                return self._name(self.tokens.words[placeholder])
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self.node(operand)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return self._negative(operand)
            case ast.BinOp():
                return self._arithmetic(syntax)
            case ast.List(elts=[_, *_] as items):
                return operation(Operator.LIST, *map(self.node, items))
            case ast.Subscript(value=whole, slice=index):
                return entry_of(self.node(whole), _places(index))
            case ast.Attribute(value=whole, attr="T"):
                return _transposed(self.node(whole))
            case ast.Attribute(value=whole, attr="prime"):
                return self._primed(self.node(whole))
            case ast.Call(args=[_, *_], keywords=[]):
                return self._call(syntax)
            case ast.Compare():
                return self._comparison(syntax)
            case ast.BoolOp(op=logic, values=conditions):
                word = "and" if isinstance(logic, ast.And) else "or"
                return operation(Operator.LOGIC, *map(self.node, conditions), detail=word)
        raise SyntaxError

    def _quantity(self, placeholder: str, sign: int = 1) -> Node:
        given = self.tokens.quantities[placeholder]
        self.scope.require_no_unit(given.unit)
        is_on_a_scale = bool(parse_unit(given.unit).offset)
        return quantity(replace(given, value=sign * given.value, is_level=is_on_a_scale))

    def _name(self, word: str) -> Node:
        if word == "pi":
            return PI
        found = self.vocabulary.names.get(word) or self.vocabulary.coined.get(word)
        if not found and word in FUNCTIONS:
            raise GraderError(
                f"{word} needs its value in brackets, directly after its name. Write {word}(x), and "
                f"{word}(x)^2 for the square of that."
            )
        if not found and word == "e":
            raise GraderError(f"'e' {self.vocabulary.refusal}. For e to the power x, write exp(x).")
        if not found:
            raise GraderError(
                f"'{shortened(word)}' {self.vocabulary.refusal}. {suggest(word, self.vocabulary.names)}"
            )
        return found

    def _negative(self, operand: ast.expr) -> Node:
        node = self.node(operand)
        is_quantity = isinstance(operand, ast.Name) and operand.id in self.tokens.quantities
        # -10 degC is 263 K, so the sign belongs to the number and not to the temperature.
        if isinstance(operand, ast.Name) and is_quantity and node.dimension == TEMPERATURE:
            return self._quantity(operand.id, -1)
        return negated(node)

    def _arithmetic(self, syntax: ast.BinOp) -> Node:
        left = self.node(syntax.left)
        right = self.node(syntax.right)
        match syntax.op:
            case ast.Add():
                return added(left, right)
            case ast.Sub():
                return added(left, right, -1)
            case ast.Mult() | ast.MatMult():
                if len(left.shape) == len(right.shape) == 1 and self._is_transposed(syntax.right):
                    self.scope.doubt(
                        "two vectors give their scalar product, transposed or not. For the outer product, "
                        "write transpose([a])*[b]."
                    )
                return multiplied(left, right)
            case ast.Div():
                return divided(left, right)
            case ast.Pow():
                return raised(left, _exponent(right))
        raise SyntaxError

    def _is_transposed(self, syntax: ast.expr) -> bool:
        if isinstance(syntax, ast.Call) and isinstance(syntax.func, ast.Name):
            return self.tokens.words.get(syntax.func.id) == "transpose"
        return isinstance(syntax, ast.Attribute)

    def _primed(self, node: Node) -> Node:
        if node.shape or not self.vocabulary.along:
            return _transposed(node)
        return operation(Operator.DERIVATIVE, node, self.vocabulary.along)

    def _call(self, syntax: ast.Call) -> Node:
        word = self.tokens.words.get(syntax.func.id, "") if isinstance(syntax.func, ast.Name) else ""
        if word in FUNCTIONS:
            wanted = FUNCTIONS[word].arguments
            if wanted not in (None, len(syntax.args)):
                raise GraderError(
                    f"{word} takes {counted(wanted or 0, 'value')}. Check its commas and brackets."
                )
            return FUNCTIONS[word].build(*map(self.node, syntax.args))
        if word and word != "pi" and word not in {**self.vocabulary.names, **self.vocabulary.coined}:
            raise GraderError(f"'{shortened(word)}' is not a function. {suggest(word, FUNCTIONS)}")
        called = self.node(syntax.func)
        if self.vocabulary.along and _is_unknown(called) and len(syntax.args) == 1:
            return operation(Operator.AT, called, self.vocabulary.along, self.node(syntax.args[0]))
        if word:
            raise GraderError(
                f"'{word}(' lacks a multiplication sign. Write {word}*(...), or {word}[1] for an entry."
            )
        raise SyntaxError

    def _comparison(self, syntax: ast.Compare) -> Node:
        if not all(type(sign) in _COMPARISONS for sign in syntax.ops):
            raise SyntaxError
        sides = [self.node(side) for side in (syntax.left, *syntax.comparators)]
        tests = [
            operation(Operator.COMPARISON, left, right, detail=_COMPARISONS[type(sign)])
            for sign, left, right in zip(syntax.ops, sides, sides[1:], strict=False)
        ]
        return operation(Operator.LOGIC, *tests, detail="and") if len(tests) > 1 else tests[0]


def _is_unknown(node: Node) -> bool:
    """Say whether this is the unknown of an equation, or a derivative of it."""
    while isinstance(node, Operation) and node.operator is Operator.DERIVATIVE:
        node = node.operands[0]
    return isinstance(node, Name) and node.source is Source.VARIABLE and node.dimension is None


def _places(index: ast.expr) -> tuple[int, ...]:
    places = []
    for item in index.elts if isinstance(index, ast.Tuple) else [index]:
        if not (isinstance(item, ast.Constant) and isinstance(item.value, int)):
            raise GraderError("an entry is picked by whole numbers, counted from 1. Write it like K[1, 2].")
        places.append(item.value - 1)
    if not places:
        raise SyntaxError
    return tuple(places)


def _exponent(node: Node) -> float:
    if node.shape or leaves_of(node):
        raise GraderError(
            "an exponent must be written as a number, as in L^3 or L^(1/3), and cannot hold a parameter. "
            "For a to the power n, where a is positive and has no unit, write exp(n*log(a))."
        )
    exponent = constant_value(node)
    if not abs(exponent) <= limits.EXPONENT:
        raise GraderError(f"an exponent is over the limit of {limits.EXPONENT}. Use a smaller one.")
    return exponent
