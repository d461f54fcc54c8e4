"""The symbols of a problem that has no numbers: how its formulas are simplified and written."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from grader.errors import GraderError
from grader.expressions.compiling import Expression
from grader.expressions.scope import Parameters
from grader.expressions.symbolic import bounded, rational, to_sympy
from grader.expressions.tree import Leaf, Name, Node
from grader.graph.formulas import formula_of, trees_of
from grader.graph.steps import Formula, Match, Step
from grader.notation.markup import symbol_for
from grader.notation.numbers import matrix_math, slashed

_DECIMAL_FIGURES = 4
_LONGEST_COLUMN = 5  # entries of a plain vector, beyond which it is written as a row
X = sp.Symbol("x along the model", real=True)


class _Printer(LatexPrinter):  # type: ignore[misc]
    def _as_ordered_terms(self, expression: Any, order: Any = None) -> list[Any]:
        """Write a difference as b − a, and not as −a + b."""
        terms = list(super()._as_ordered_terms(expression, order))
        return sorted(terms, key=lambda term: term.could_extract_minus_sign()) if len(terms) == 2 else terms


class Algebra:
    """Every symbol is positive. Its stand-in value gives the figure its shape, and is never printed."""

    def __init__(self, stand_ins: Parameters) -> None:
        self.symbols = {name: sp.Symbol(name, positive=True) for name in stand_ins}
        self._stand_ins = {self.symbols[name]: float(value[0]) for name, value in stand_ins.items()}
        self.roots: dict[Any, Any] = {}  # symbols that are short for a square root, such as a sloping length
        self.lengths: list[Any] = []  # those that a figure may show

    def of(self, given: Expression | Node | None) -> Any:
        """Convert a value of the model, or any formula of the symbols. None is zero."""
        if given is None:
            return sp.Integer(0)
        tree = given.tree if isinstance(given, Expression) else given
        return self.tidy(to_sympy(tree, self.leaf))

    def of_formula(self, formula: Formula) -> Any:
        """Return the value of a step that has been found, in the step's own shape."""
        assert formula.step
        entries = [self.of(tree) for tree in formula.key]
        step = formula.step
        return sp.Matrix(len(step.rows), len(step.columns) or 1, entries) if step.shape else entries[0]

    def leaf(self, leaf: Leaf) -> Any:
        if isinstance(leaf, Name):
            return self.symbols.get(leaf.name, X)
        # Only an angle can have a unit here.
        return rational(leaf.si / math.pi) * sp.pi if leaf.unit != "rad" else rational(leaf.si)

    def stand_in(self, value: Any) -> float:
        return float(self.in_full(value).xreplace(self._stand_ins))

    def in_full(self, value: Any) -> Any:
        """Write out each symbol that is short for a root."""
        return value.xreplace(self.roots)

    def is_zero(self, value: Any) -> bool:
        return bool(self.tidy(sp.expand(self.in_full(sp.together(value)))) == 0)

    def length(self, run: Sequence[Any], name: str) -> Any:
        """Return the length of a vector. One that is a root of a sum of symbols gets a symbol of its own."""
        length = sp.sqrt(self.tidy(sum(side**2 for side in run)))
        length = length.replace(sp.Abs, lambda inside: inside if self.stand_in(inside) > 0 else -inside)
        if any(power.base.is_Add and power.base.free_symbols for power in _roots_in(length)):
            while name.lower() in (other.lower().replace("_", "") for other in self.symbols):
                name += "e"
            known = {root: symbol for symbol, root in self.roots.items()}
            symbol = known.get(length, sp.Symbol(name, positive=True))
            self.roots[symbol] = length
            return symbol
        return self.tidy(length)

    def tidy(self, value: Any) -> Any:
        """Simplify a formula, or each entry of a matrix, into one fraction in factors."""
        if isinstance(value, sp.MatrixBase):
            return value.applyfunc(self.tidy)
        value = bounded(sp.S.Zero + value)
        if value.is_Atom:
            return value
        value = value.replace(sp.tan, lambda angle: sp.sin(angle) / sp.cos(angle))
        squares = [{symbol**2: root**2 for symbol, root in self.roots.items()}] if self.roots else []
        for angle in {function.args[0] for function in value.atoms(sp.sin, sp.cos)}:
            squares.append({sp.sin(angle) ** 2: 1 - sp.cos(angle) ** 2})
            squares.append({sp.cos(angle) ** 2: 1 - sp.sin(angle) ** 2})
        forms = [value, *(_with_squares_replaced(value, replacements) for replacements in squares)]
        shortest = min((self._with_roots_named(sp.factor(form)) for form in forms), key=sp.count_ops)
        shortest = self._with_lengths_positive(_with_sums_joined(shortest))
        number, rest = shortest.as_independent(*shortest.free_symbols, as_Add=False)
        if number.is_Rational:
            return shortest
        return sp.Mul(*sp.Mul.make_args(_tidy_number(number)), rest)

    def _with_lengths_positive(self, value: Any) -> Any:
        """Turn a factor such as r₁ − r₂ round, where it is minus a length of the model."""
        factors = []
        for factor in sp.Mul.make_args(value):
            base, power = factor.as_base_exp()
            is_turned = base.is_Add and power.is_Integer and -base in self.lengths and self.stand_in(base) < 0
            factors += [(-1) ** power, (-base) ** power] if is_turned else [factor]
        return value if tuple(factors) == sp.Mul.make_args(value) else sp.Mul(*factors)

    def _with_roots_named(self, value: Any) -> Any:
        named = value.xreplace({sp.factor(root**2): symbol**2 for symbol, root in self.roots.items()})
        return value if named == value else sp.factor(named)

    def math(self, value: Any) -> str:
        """Write a formula. A factor that is common to the entries of a matrix stands in front."""
        if not isinstance(value, sp.MatrixBase):
            return self._written(value)
        if len(value) == 1:
            return self._written(value[0])
        factor = self.common_factor(value)
        is_long = (
            value.cols == 1 and value.rows > _LONGEST_COLUMN and not any(entry.has(sp.Add) for entry in value)
        )
        rows = (value.T if is_long else value).tolist()
        entries = matrix_math([self.cell(entry / factor) for entry in row] for row in rows) + "^T" * is_long
        return entries if factor == 1 else self.as_factor(factor) + entries

    def in_decimals(self, value: Any) -> str:
        """Write a formula or a column in decimals if its surds hide its size, and otherwise nothing."""
        is_matrix = isinstance(value, sp.MatrixBase)
        entries = list(value) if is_matrix else [value]
        if (is_matrix and value.cols > 1) or not any(map(_has_many_surds, entries)):
            return ""
        cells = [self._written(entry.evalf(_DECIMAL_FIGURES)) for entry in entries]
        return cells[0] if len(cells) == 1 else matrix_math([slashed(cell)] for cell in cells)

    def as_factor(self, value: Any) -> str:
        return rf"\left({self._written(value)}\right)" if value.is_Add else self._written(value)

    def cell(self, value: Any) -> str:
        """Write an entry of a matrix, multiplied out if that shows the terms that were added."""
        value = self.tidy(value)
        top, bottom = sp.fraction(value)
        if not any(factor.as_base_exp()[0].is_Add for factor in sp.Mul.make_args(bottom)):
            terms = sp.Add(*(term / bottom for term in sp.Add.make_args(sp.expand(top))))
            value = terms if sp.count_ops(terms) < sp.count_ops(value) and value.free_symbols else value
        return slashed(self._written(value))

    def _written(self, value: Any) -> str:
        """Write a single formula, with its symbols in the order in which the author has listed them."""
        factors = sp.Mul.make_args(value)
        roots = [own for own in factors if own.is_Pow and own.base.is_Symbol and not own.exp.is_Integer]
        if len(roots) > 1 and all((2 * root.exp).is_Integer for root in roots):
            # A frequency reads √(k/m), and not √k/√m.
            rest = sp.Mul(*(own for own in factors if own not in roots))
            lead = {1: "", -1: "-"}.get(rest, self.as_factor(rest))
            return rf"{lead}\sqrt{{{self._written(sp.Mul(*roots) ** 2)}}}"
        order = [*self.symbols.values(), *self.roots]
        ranked = {symbol: sp.Symbol(f"{rank:03}", positive=True) for rank, symbol in enumerate(order)}
        letters = {ranked[symbol]: symbol_for(symbol.name) for symbol in order} | {X: "x"}
        with sp.evaluate(False):
            renamed = value.xreplace(ranked)
        settings = {"symbol_names": letters, "fold_func_brackets": True, "ln_notation": True}
        written: str = _Printer(settings).doprint(renamed)
        return "-" + written.removeprefix("- ") if written.startswith("- ") else written

    def common_factor(self, entries: Iterable[Any]) -> Any:
        """Return what a textbook would take out of these entries, such as EI/L³."""
        parts = [entry.as_independent(*entry.free_symbols, as_Add=False) for entry in entries if entry != 0]
        if not parts:
            return sp.Integer(1)
        numbers = [number for number, _ in parts]
        powers = [rest.as_powers_dict() for _, rest in parts]
        shared = [base for base in powers[0] if base != 1 and all(base in own for own in powers)]
        if len(parts) == 1:
            shared = list(powers[0])
        factor = sp.Mul(*(base ** min(own[base] for own in powers) for base in shared))
        is_pattern = all(rest == factor for _, rest in parts)
        if is_pattern and all(_tidy_number(number / numbers[0]).is_Rational for number in numbers):
            share = reduce(sp.gcd, (abs(_tidy_number(number / numbers[0])) for number in numbers))
            return self.tidy(abs(numbers[0]) * share * factor)
        return factor / math.lcm(*(number.as_content_primitive()[0].q for number in numbers))

    def label(self, given: Expression, is_signed: bool = True) -> str:
        """Write a value of the model for a figure."""
        value = self.of(given)
        return self.cell(value if is_signed or self.stand_in(value) >= 0 else -value)

    def length_label(self, stand_in: float) -> str:
        """Write the length or the coordinate that has this value in the figure, or nothing if none has."""
        for length in self.lengths:
            for signed in (length, -length):
                if math.isclose(self.stand_in(signed), stand_in, rel_tol=1e-9, abs_tol=1e-12):
                    return self.cell(self.in_full(signed))
        return ""

    def formula(self, step: Step, value: Any) -> Formula:
        """Return a step as a formula that can be asked."""
        in_full = self.in_full(value)
        derived: Mapping[str, Node] = {symbol.name: trees_of(root)[0] for symbol, root in self.roots.items()}
        if in_full.has(sp.Max, sp.Min, sp.sign, X):
            raise GraderError("max, min and conditions cannot be worked in symbols. Write the result out.")
        kept = step.kept.nonzero()[0].tolist() if step.held else []
        names = list(self.symbols)
        more = {"derived": derived, "kept": kept, "step": step, "any_order": step.match is Match.ANY_ORDER}
        return formula_of(step.title, step.symbol, in_full, self.math(value), names, **more)


def _roots_in(value: Any) -> list[Any]:
    return [power for power in value.atoms(sp.Pow) if not power.exp.is_Integer]


def _has_many_surds(value: Any) -> bool:
    return value.has(sp.Add) and sum(root.is_number for root in _roots_in(value)) > 1


def _with_sums_joined(value: Any) -> Any:
    """Multiply brackets together again where that is shorter, as it is for a sum of two cubes."""
    for sign in (1, -1):
        factors = sp.Mul.make_args(value)
        sums = [factor**sign for factor in factors if (factor**sign).is_Add]
        whole = sp.expand(sp.Mul(*sums))
        if len(sums) > 1 and sp.count_ops(whole) < sum(map(sp.count_ops, sums)):
            value = sp.Mul(*(factor for factor in factors if factor**sign not in sums), whole**sign)
    return value


def _tidy_number(number: Any) -> Any:
    """Clear the surds from below the line."""
    return sp.factor_terms(sp.expand(sp.radsimp(number)))


def _with_squares_replaced(value: Any, squares: Mapping[Any, Any]) -> Any:
    top, bottom = (sp.expand(sp.expand(side).subs(squares)) for side in sp.fraction(sp.together(value)))
    return top / bottom
