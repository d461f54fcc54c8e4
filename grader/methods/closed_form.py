"""The exact solution of a boundary value problem as a formula, for the kinds that are solved by hand.

They are of the second order, with a polynomial on the right. Everything here is in the problem's units.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from grader.fem.system import Array, without_noise
from grader.graph.values import Variant
from grader.graph.working import say
from grader.methods.differential import BoundaryProblem
from grader.notation.blocks import Block, Equation
from grader.notation.lines import in_words
from grader.notation.markup import symbol_for
from grader.notation.numbers import FIGURES, number
from grader.notation.terms import IN_FULL, Call, Number, Product, Term, Variable, combination, led

_X = Variable("x")
# Beyond this argument cosh and sinh are so nearly equal that five figures cannot tell them apart.
_LARGEST_HYPERBOLIC = 4
_AGREEMENT = 1e-6  # with the series, as a share of the largest value
_SLOPES: dict[str, Callable[[float], float]] = {
    "cosh": np.sinh,
    "sinh": np.cosh,
    "cos": lambda argument: -np.sin(argument),
    "sin": np.cos,
    "exp": np.exp,
    "log": np.reciprocal,
}


@dataclass(frozen=True)
class _Factor:
    """A function that a calculator has, of `rate` times x plus `shift`. Without a name, it is x itself."""

    name: str = ""
    rate: float = 1.0
    shift: float = 0.0

    def term(self, x: Term) -> Term:
        if not self.name:
            return x
        argument = combination([self.rate], [x])
        return Call(self.name, argument + self.shift if self.shift else argument)

    def value(self, x: float) -> float:
        return float(self.term(Number(x)).value(IN_FULL))

    def slope(self, x: float) -> float:
        return self.rate * float(_SLOPES[self.name](self.rate * x + self.shift)) if self.name else 1.0


# A solution of the homogeneous equation is a product of factors. With none, it is the constant 1.
_Free = Sequence[_Factor]


@dataclass(frozen=True)
class ClosedForm:
    """A polynomial that meets the equation, plus multiples of two solutions of the homogeneous equation."""

    problem: BoundaryProblem
    variant: Variant
    leading: Polynomial  # the coefficient of the second derivative
    reason: str  # that leads to the general solution; empty if the equation is simply integrated twice
    free: Sequence[_Free]
    particular: Polynomial
    conditions: Array  # a row for each: what multiplies the two constants, and the right-hand side
    constants: Array

    def term(self, x: Term) -> Term:
        """Return the solution at a number, or as a formula if x is a variable."""
        pairs = zip(self.constants.tolist(), self.free, strict=True)
        multiples = [(constant, [factor.term(x) for factor in free]) for constant, free in pairs]
        return _sum([*multiples, *_powers(self.particular, x)])

    def at(self, x: float) -> float:
        return float(self.term(Number(x)).value(IN_FULL))

    def derivation(self) -> Iterator[Block]:
        """Write the general solution, the equations for its constants, and the solution that they leave."""
        unknown = symbol_for(self.problem.unknown)
        is_taken = {"A", "B"} & {self.problem.unknown, *self.variant.parameters}
        letters = [Variable(name) for name in (("C_1", "C_2") if is_taken else "AB")]
        pairs = zip(letters, self.free, strict=True)
        multiples = [(1.0, [letter, *(factor.term(_X) for factor in free)]) for letter, free in pairs]
        yield from [say(self.reason)] if self.reason else self._first_integral(unknown, letters[1])
        yield Equation(led(f"{unknown} =", _sum([*multiples, *_powers(self.particular, _X)]).pieces(FIGURES)))
        yield say("The boundary conditions fix the two constants:")
        is_zero = np.zeros(2, dtype=bool)
        for condition, (*row, right) in zip(self.problem.conditions, self.conditions.tolist(), strict=True):
            # A constant that the first condition has made zero is left out of the second.
            row = np.where(is_zero, 0.0, row).tolist()
            is_zero = np.array(row, dtype=bool) & (not right and not all(row))
            stated = condition.math(self.variant, self.problem.unknown)
            equation = f"{combination(row, letters).math(FIGURES)} = {number(right)}"
            yield Equation([rf"{stated}\quad {in_words('requires')}\quad {equation}"], apart=True)
        first, second = (
            f"${letter.name} = {number(constant)}$"
            for letter, constant in zip(letters, self.constants.tolist(), strict=True)
        )
        yield say(f"So {first} and {second}, and the exact solution is")
        yield Equation(led(f"{unknown} =", self.term(_X).pieces(FIGURES)))

    def _first_integral(self, unknown: str, constant: Variable) -> Iterator[Block]:
        slope = Variable(f"{unknown}'")
        factor = _sum(_powers(self.leading, _X))
        left = factor * slope if self.leading.degree() else combination(self.leading.coef, [slope])
        known = _powers(self.leading * self.particular.deriv(), _X)
        right = _sum([(self.leading.coef[-1], [constant]), *known])
        yield say("The left-hand side is the derivative of one term, so the equation integrates directly:")
        yield Equation(led(f"{left.math(FIGURES)} =", right.pieces(FIGURES)))
        is_one = factor.math(FIGURES) == "1"
        yield say(
            "Integrate again:" if is_one else f"Divide by ${factor.math(FIGURES)}$, and integrate again:"
        )


def _powers(polynomial: Polynomial, x: Term) -> list[tuple[float, list[Term]]]:
    return [
        (float(coefficient), [x**power if power > 1 else x] if power else [])
        for power, coefficient in enumerate(polynomial.coef)
    ]


def _sum(multiples: Sequence[tuple[float, Sequence[Term]]]) -> Term:
    """Add up products that each have a number in front. One with no other factor is that number."""
    coefficients = [size if factors else float(np.sign(size)) for size, factors in multiples]
    terms = [Product(factors) if factors else Number(abs(size)) for size, factors in multiples]
    return combination(coefficients, terms)


def closed_form(problem: BoundaryProblem, variant: Variant, ends: Array) -> ClosedForm | None:
    """Solve the problem between these ends, which are in SI, if it is of a kind that has a formula."""
    equation = problem.equation
    found = [function.polynomial(variant) for function in (*equation.coefficients, equation.right)]
    polynomials = [polynomial for polynomial in found if polynomial is not None]
    if equation.order != 2 or len(polynomials) < len(found):
        return None
    *coefficients, right = polynomials
    unit_length = variant.units.size(equation.right.space.variables["x"])
    kind = _homogeneous(coefficients, ends / unit_length)
    if kind is None:
        return None
    reason, free = kind
    particular = _particular(coefficients, right)
    with np.errstate(all="ignore"):
        conditions = _conditions(problem, variant, free, particular)
        if not np.isfinite(conditions).all() or np.linalg.matrix_rank(conditions[:, :2]) < 2:
            return None
        constants = np.linalg.solve(conditions[:, :2], conditions[:, 2])
        constants = without_noise(constants, np.abs(constants).max())
        form = ClosedForm(problem, variant, coefficients[2], reason, free, particular, conditions, constants)
        # The formula is printed only if the series, which shares none of its algebra, agrees with it.
        places = np.linspace(ends[0], ends[1], 7)
        series = problem.exact(variant.alone, ends[None], places[None])[0]
        series = series / variant.units.size(problem.dimension)
        errors = np.abs([form.at(x) for x in places / unit_length] - series)
    return form if (errors <= _AGREEMENT * np.abs(series).max()).all() else None


def _homogeneous(coefficients: Sequence[Polynomial], ends: Array) -> tuple[str, list[_Free]] | None:
    """Return two solutions of the equation with zero on its right, and the sentence that introduces them."""
    own, first, second = coefficients
    if not second.coef.any():
        return None
    is_direct = not own.coef.any() and not (first - second.deriv()).coef.any()
    if is_direct and second.degree() == 0:
        return "", [[], [_Factor()]]
    if is_direct and second.degree() == 1:
        root = float(second.roots()[0])
        side = 1 if ends.mean() > root else -1
        return "", [[], [_Factor("log", side, -side * root)]]
    if any(coefficient.degree() for coefficient in coefficients):
        return None
    c, b, a = (float(coefficient.coef[0]) for coefficient in coefficients)
    return _by_roots(a, b, c, float(np.abs(ends).max()))


def _by_roots(a: float, b: float, c: float, furthest: float) -> tuple[str, list[_Free]]:
    """Solve the homogeneous equation with the constant coefficients a, b and c, highest derivative first."""
    middle = -b / (2 * a) + 0.0
    square = middle**2 - c / a
    spread = math.sqrt(abs(square))
    growth = [_Factor("exp", middle)] if middle else []
    centre = number(middle) if middle else ""
    free: list[_Free]
    if math.isclose(middle**2, c / a):
        roots = f"the double root ${number(middle)}$"
        free = [growth, [_Factor(), *growth]]
    elif square < 0:
        roots = rf"the roots ${centre}\pm {combination([spread], [Variable('i')]).math(FIGURES)}$"
        free = [[*growth, _Factor(name, spread)] for name in ("cos", "sin")]
    elif not middle and spread * furthest <= _LARGEST_HYPERBOLIC:
        roots = rf"the roots $\pm {number(spread)}$"
        free = [[_Factor(name, spread)] for name in ("cosh", "sinh")]
    else:
        rates = without_noise(np.array([middle + spread, middle - spread]), np.array(spread)).tolist()
        roots = f"the roots ${number(rates[0])}$ and ${number(rates[1])}$"
        free = [[_Factor("exp", rate)] if rate else [] for rate in rates]
    root = Variable(r"\lambda")
    characteristic = _sum([(a, [root**2]), (b, [root]), (c, [])]).math(FIGURES)
    reason = (
        f"The coefficients are constant, and the characteristic equation ${characteristic} = 0$ has {roots}. "
        "With a particular solution for the right-hand side, the general solution is"
    )
    return reason, free


def _particular(coefficients: Sequence[Polynomial], right: Polynomial) -> Polynomial:
    """Find a polynomial that meets the equation, by matching the powers of x from the highest down."""

    def applied(trial: Polynomial) -> Polynomial:
        own, first, second = coefficients
        return (own * trial + first * trial.deriv() + second * trial.deriv(2)).trim()

    found = Polynomial([0.0])
    for power in reversed(range(right.degree() + 3)):
        image = applied(Polynomial.basis(power))
        remainder = (right - applied(found)).coef
        degree = image.degree()
        if image.coef.any() and degree < len(remainder):
            found += remainder[degree] / image.coef[degree] * Polynomial.basis(power)
    return found


def _conditions(
    problem: BoundaryProblem, variant: Variant, free: Sequence[_Free], particular: Polynomial
) -> Array:
    rows = []
    for condition in problem.conditions:
        assert condition.place
        x, right, *weights = (
            float(function.term(variant).value(IN_FULL))
            for function in (condition.place, condition.right, *condition.coefficients)
        )
        columns = [_value_and_slope(factors, x) for factors in free]
        columns.append((particular(x), particular.deriv()(x)))
        first, second, known = np.array(columns)[:, : len(weights)] @ weights
        row = np.array([first, second, right - known])
        rows.append(without_noise(row, np.array([*[abs(first) + abs(second)] * 2, abs(right)])))
    return np.array(rows)


def _value_and_slope(factors: _Free, x: float) -> tuple[float, float]:
    value, slope = 1.0, 0.0
    for factor in factors:
        slope = slope * factor.value(x) + value * factor.slope(x)
        value *= factor.value(x)
    return value, slope
