"""Arithmetic on parameters, checked for dimension. The text is parsed, never executed."""

import ast
import operator
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from typing import Any

import numpy as np

from grader import limits
from grader.errors import GraderError, shortened, suggest
from grader.expressions.printing import term_of
from grader.fem.system import Array, without_noise
from grader.notation.terms import Term
from grader.units.dimensions import ACCELERATION, NUMBER, TEMPERATURE, TEMPERATURE_CHANGE, Dimension
from grader.units.spellings import parse_unit
from grader.units.systems import Given, UnitSystem

Parameters = Mapping[str, Array]
# From a value in SI, the unit that it was written in and its symbol.
Show = Callable[[float, str, str], Term]
_Function = Callable[[Parameters], Any]
# The dimension of a bare zero is None: it suits any.
_Term = tuple[_Function, Dimension | None]

NUMERAL = r"(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?+"
_QUANTITY = re.compile(rf"(?<![\w.])({NUMERAL})\s*((?!(?:and|or)\b)(?:[^\W\d]|°|(?<=\s)1/)[^\s,<>=!]*)")
_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "sin": lambda angle: without_noise(np.sin(angle), np.abs(angle)),
    "cos": lambda angle: without_noise(np.cos(angle), np.abs(angle)),
    "tan": np.tan,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "exp": np.exp,
    "log": np.log,
}
_SAME_DIMENSION: dict[object, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Lt: lambda a, b: (a < b) & ~_equal(a, b),
    ast.Gt: lambda a, b: (a > b) & ~_equal(a, b),
    ast.LtE: lambda a, b: (a < b) | _equal(a, b),
    ast.GtE: lambda a, b: (a > b) | _equal(a, b),
    ast.Eq: lambda a, b: _equal(a, b),
    ast.NotEq: lambda a, b: ~_equal(a, b),
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    "min": np.minimum,
    "max": np.maximum,
}
RESERVED = {"pi", "sqrt", "abs", "min", "max", *_FUNCTIONS}


def _equal(a: Any, b: Any) -> Any:
    return np.isclose(a, b, rtol=1e-9, atol=0)


@dataclass(frozen=True)
class Symbol:
    """What an expression needs to know of a parameter."""

    unit: str
    math: str


@dataclass
class Scope:
    """What an expression may use: the parameters, and the problem's units if it names them."""

    symbols: Mapping[str, Symbol]
    units: UnitSystem | None = None
    textbook: Parameters = field(default_factory=dict)  # in SI
    compiled: list["Expression"] = field(default_factory=list)


@dataclass(frozen=True)
class Expression:
    text: str
    function: _Function
    dimension: Dimension
    unit: str | None = None  # a unit of the result that the text itself uses, for labels
    math: str | None = None  # the symbol, when the text is one parameter with or without a minus
    is_zero: bool = False
    names: frozenset[str] = frozenset()  # of the parameters in it
    constants: tuple[Given, ...] = ()
    varies: bool = False  # along the model, so this is its value at one place
    term: Callable[[Parameters, Show], Term | None] = lambda *_: None  # as it is printed in the working

    def __call__(self, parameters: Parameters, count: int) -> Array:
        with np.errstate(all="ignore"):
            return np.broadcast_to(np.asarray(self.function(parameters), dtype=float), (count,))


def compile_condition(text: str, scope: Scope, has_levels: bool) -> Expression:
    """Such as `L1 > L2`. Unless the problem `has_levels`, a temperature in it is a change."""
    compiler = _Compiler(scope.symbols, offsets=has_levels or subtracts(text))
    function, _ = compiler.compile(text, is_condition=True)
    return Expression(text, function, NUMBER, names=frozenset(compiler.names))


def compile_expression(text: str, scope: Scope, *allowed: Dimension) -> Expression:
    """A value of one of the `allowed` dimensions. A bare number takes the first, in the problem's units."""
    expected, units = allowed[0], scope.units
    is_change = expected == TEMPERATURE_CHANGE and not expected.is_level
    compiler = _Compiler(scope.symbols, offsets=not is_change or subtracts(text))
    function, dimension = compiler.compile(text, is_condition=False)
    unit, constants = None, compiler.givens
    if units and units.is_bare:
        for each in constants:
            require_bare(each.unit)
    elif units and dimension == NUMBER and not compiler.units:
        function, unit = partial(_in_units, function, units, expected), units.name(expected)
    elif dimension is None and units and expected.is_level:
        function, unit, dimension = (
            partial(_in_units, function, units, expected),
            units.name(expected),
            expected,
        )
    elif dimension is not None:
        if dimension not in allowed:
            raise GraderError(_wrong_dimension(text, dimension, expected, scope))
        expected = allowed[allowed.index(dimension)]
        unit = next((used for used in compiler.units if parse_unit(used).dimension == expected), None)
    if expected.is_level and len(compiler.units) == len(constants) == 1:
        constants = [replace(constants[0], is_level=True, is_convertible=True)]
    lone = scope.symbols.get(text.strip().removeprefix("-").strip())
    math, names = lone.math if lone else None, frozenset(compiler.names)
    scope.compiled.append(
        Expression(
            text,
            function,
            expected,
            unit,
            math,
            dimension is None,
            names,
            tuple(constants),
            term=compiler.printed,
        )
    )
    return scope.compiled[-1]


def dimension_of(texts: Iterable[object], scope: Scope) -> Dimension:
    """Of the first of these values that has one, for a model that takes values of any kind."""
    for text in texts:
        if isinstance(text, str) and (found := _Compiler(scope.symbols, False).compile(text, False)[1]):
            return found
    return NUMBER


def parsed(text: str, scope: Scope, offsets: bool = False) -> tuple[ast.expr, dict[str, Given]]:
    """The syntax tree of a formula, in which each number with a unit has a name; and those numbers."""
    compiler = _Compiler(scope.symbols, offsets)
    with as_expression(text):
        tree = compiler.parse(text)
    givens = {f"_{place}": given for place, given in enumerate(compiler.givens, 1)}
    for given in givens.values() if scope.units and scope.units.is_bare else ():
        require_bare(given.unit)
    return tree, givens


@contextmanager
def as_expression(text: str) -> Iterator[None]:
    try:
        yield
    except (SyntaxError, RecursionError, MemoryError, OverflowError):
        raise GraderError(f"'{shortened(text)}' is not an expression. Write it like 2*L1 + 50 mm.") from None


def _in_units(function: _Function, units: UnitSystem, dimension: Dimension, parameters: Parameters) -> Any:
    return units.to_si(function(parameters), dimension)


def require_bare(unit: str) -> None:
    if parse_unit(unit).dimension != NUMBER:
        raise GraderError(f'it is in {unit}, but units = "none". Remove the unit, or name a system of units.')


def _wrong_dimension(text: str, found: Dimension, expected: Dimension, scope: Scope) -> str:
    cure = "Check the units of its numbers and parameters."
    if found == NUMBER and not scope.units:
        cure = 'Give it a unit; or, if the problem has no units at all, put units = "none" at its top.'
    elif found == expected * ACCELERATION:
        cure = "Divide it by g, as in rho / (386.1 in/s^2); or write lbm for pounds of mass."
    example = UnitSystem().name(expected) or "a ratio"
    return (
        f"'{text}' has the wrong dimension: it is {found}, and this must be {expected} "
        f"(such as {example}). {cure}"
    )


def subtracts(text: str) -> bool:
    """In `T2 - T1` the temperatures are levels, though the result is a change."""
    return re.search(r"[\w)](?<!\d[eE])\s*-", text) is not None


class _Compiler:
    def __init__(self, symbols: Mapping[str, Symbol], offsets: bool) -> None:
        self.symbols, self.offsets = symbols, offsets
        self.constants: dict[str, tuple[float, Dimension]] = {"pi": (np.pi, NUMBER)}
        self.units: list[str] = []
        self.givens: list[Given] = []
        self.names: set[str] = set()

    def parse(self, text: str) -> ast.expr:
        if len(text) > limits.FORMULA_CHARACTERS:
            raise GraderError(
                f"the expression is over {limits.FORMULA_CHARACTERS} characters long. Shorten it."
            )
        # A prime becomes an attribute, which only an equation takes for a derivative.
        source = self.lift_quantities(text).replace("^", "**").replace("'", ".prime ")
        source = re.sub(r"\bln\(", "log(", source)
        return ast.parse(source.strip(), mode="eval").body

    def compile(self, text: str, is_condition: bool) -> _Term:
        with as_expression(text):
            tree = self.tree = self.parse(text)
            term = self.term(tree)
        if isinstance(tree, ast.Compare | ast.BoolOp) != is_condition:
            wanted = "a condition, such as L1 > L2" if is_condition else "a value, not a comparison"
            raise GraderError(f"'{text}' does not fit here. Write {wanted}.")
        return term

    def printed(self, parameters: Parameters, show: Show) -> Term | None:
        def leaf(name: str) -> Term:
            if name in self.constants:
                return show(self.constants[name][0], self.givens[int(name[1:]) - 1].unit, "")
            return show(float(parameters[name]), self.symbols[name].unit, self.symbols[name].math)

        return term_of(self.tree, leaf)

    def lift_quantities(self, text: str) -> str:
        """Name each number that has a unit. A unit runs to the next space, or to the end if it is alone."""

        def lift(found: re.Match[str]) -> str:
            written, closers = found[2], ""
            while written.endswith("]") or (
                written.count(")") > written.count("(") and written.endswith(")")
            ):
                written, closers = written[:-1], written[-1] + closers
            if written in self.symbols and written not in ("m", "K", "N", "s"):
                raise GraderError(f"'{found[0]}' lacks a multiplication sign. Write {found[1]}*{written}.")
            if re.match(r"[xyuv](?![^\W\d])", written):
                raise GraderError(f"'{found[0]}' lacks a multiplication sign. Write {found[1]}*{written}.")
            unit = parse_unit(written)
            offset = unit.offset if self.offsets else 0.0
            before = found.string[: found.start()].strip()
            is_rise = before.endswith("+")
            if offset and is_rise and not self._has_level(before):
                raise GraderError(
                    f"'{found[0]}' could be a level or a rise. Put a level first, or a rise in K."
                )
            offset = 0.0 if is_rise else offset
            # -10 degC is 263 K, so the sign must not reach the offset.
            offset = -offset if before == "-" or before.endswith(("(-", "< -", "> -", "= -")) else offset
            name = f"_{len(self.constants)}"
            self.constants[name] = float(found[1]) * unit.factor + offset, unit.dimension
            self.units.append(written)
            value = -float(found[1]) if offset < 0 else float(found[1])
            is_doubtful = self.offsets and unit.dimension == TEMPERATURE and not (offset or is_rise)
            self.givens.append(Given(value, written, bool(offset), not is_doubtful))
            return name + closers

        text = text.strip().replace("−", "-")
        if alone := re.fullmatch(rf"(-?{NUMERAL}) +([^\W\d]\S*(?: +[^\W\d]\S*)+)", text):
            text = f"{alone[1]} {'·'.join(alone[2].split())}"
        return _QUANTITY.sub(lift, text)

    def _has_level(self, text: str) -> bool:
        units = [self.symbols[name].unit for name in re.findall(r"\w+", text) if name in self.symbols]
        return any(parse_unit(unit).offset for unit in units + self.units)

    def term(self, node: ast.expr) -> _Term:
        match node:
            case ast.Constant(value=int() | float() as value):
                constant = np.float64(value)
                return (lambda _: constant), NUMBER if value else None
            case ast.Name(id=name):
                return self.name(name)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                inner, dimension = self.term(operand)
                return (lambda p: -1.0 * inner(p)) if isinstance(sign, ast.USub) else inner, dimension
            case ast.BinOp(left=left, op=ast.Mult() | ast.Div() as op, right=right):
                (a, first), (b, second) = self.term(left), self.term(right)
                apply, power = (np.multiply, 1) if isinstance(op, ast.Mult) else (np.divide, -1)
                return (lambda p: apply(a(p), b(p))), (first or NUMBER) * (second or NUMBER) ** power
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return self.power(left, right)
            case ast.BinOp(left=left, op=ast.Add() | ast.Sub() as op, right=right):
                return self.alike(type(op), [left, right])
            case ast.BoolOp(op=logic, values=conditions):
                return self.alike(type(logic), conditions)
            case ast.Compare(left=left, ops=ops, comparators=rest) if all(
                type(op) in _SAME_DIMENSION for op in ops
            ):
                pairs = zip(ops, [left, *rest], rest, strict=False)
                tests = [self.alike(type(op), [a, b])[0] for op, a, b in pairs]
                return (lambda p: reduce(np.logical_and, (test(p) for test in tests))), NUMBER
            case ast.Call(func=ast.Name(id=name), args=[_, *_] as arguments, keywords=[]):
                return self.call(name, arguments)
        raise SyntaxError

    def name(self, name: str) -> _Term:
        if name in self.constants:
            value, dimension = self.constants[name]
            return (lambda _: np.float64(value)), dimension
        if name not in self.symbols:
            raise GraderError(f"'{name}' is not a numeric parameter. {suggest(name, self.symbols)}")
        self.units.append(self.symbols[name].unit)
        self.names.add(name)
        return (lambda p: p[name]), parse_unit(self.symbols[name].unit).dimension

    def alike(self, operation: object, nodes: list[ast.expr]) -> _Term:
        terms = [self.term(node) for node in nodes]
        dimensions = list(dict.fromkeys(dimension for _, dimension in terms if dimension is not None))
        if len(dimensions) > 1:
            raise GraderError(
                f"one term is {dimensions[0]} and another {dimensions[1]}. "
                "Give them the same dimension; a number takes its unit after it, like 50 mm."
            )
        apply = _SAME_DIMENSION[operation]
        dimension = dimensions[0] if dimensions else None
        return (lambda p: reduce(apply, (term(p) for term, _ in terms))), dimension

    def power(self, base: ast.expr, exponent: ast.expr) -> _Term:
        (a, dimension), (b, plain) = self.term(base), self.term(exponent)
        if plain not in (None, NUMBER) or any(isinstance(node, ast.Name) for node in ast.walk(exponent)):
            raise GraderError("an exponent must be a plain number. Write it like L^3.")
        with np.errstate(all="ignore"):
            power = float(b({}))
        if not abs(power) <= limits.EXPONENT:
            raise GraderError(f"an exponent is over the limit of {limits.EXPONENT}. Use a smaller one.")
        return (lambda p: a(p) ** power), (dimension or NUMBER) ** power

    def call(self, name: str, arguments: list[ast.expr]) -> _Term:
        if name in ("min", "max"):
            return self.alike(name, arguments)
        if name not in RESERVED - {"pi"} or len(arguments) > 1:
            raise GraderError(f"'{name}' is not a function of one value. {suggest(name, RESERVED - {'pi'})}")
        if name == "sqrt":
            return self.power(arguments[0], ast.Constant(0.5))
        inner, dimension = self.term(arguments[0])
        if name == "abs":
            return (lambda p: np.abs(inner(p))), dimension
        if dimension not in (None, NUMBER):
            raise GraderError(f"{name} takes an angle or a plain number. Check the units of its argument.")
        return (lambda p: _FUNCTIONS[name](inner(p))), NUMBER
