"""What a paper and its solution say of values that vary along an element."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.polynomial import Polynomial

from grader.errors import joined
from grader.expressions.compiling import Expression
from grader.fem import gauss, integrals, system
from grader.fem.integrals import DIFFUSION, SOURCE, Basis
from grader.fem.integration import rule_between, weighted_sum
from grader.fem.line import STIFFNESS, Pattern
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.graph.working import datum, factors, labelled, patterned, say, worked
from grader.methods.line import Line
from grader.methods.mesh.kernel import Integral, Kernel
from grader.methods.mesh.varying import profile_of
from grader.notation.blocks import Block, Equation
from grader.notation.lines import in_words, line
from grader.notation.markup import symbol_for
from grader.notation.numbers import FIGURES
from grader.notation.terms import SYMBOLS, Column, Number, Piece, Sum, Term, Variable, led, total
from grader.units.dimensions import LENGTH
from grader.units.spellings import parse_unit

_HIGHEST_DEGREE = 6
_LETTERS = {"perimeter": "P", "generation": "Q", "bore": "d_i"}


def _letter(key: str) -> str:
    return symbol_for(_LETTERS.get(key, key))


def varying_rule(kernel: Kernel, model: Line, results: str, of_pairs: Mapping[str, str] | None = None) -> str:
    """Return the paper's sentences on values that vary along the elements.

    `results` says how results are taken where the key integrates. `of_pairs` has the sentence for each key
    that is otherwise sampled at both ends of an element.
    """

    def listed(keys: Sequence[str]) -> str:
        return joined([f"${_letter(key)}$" for key in keys])

    keys = [key for key in model.element_type.model_fields if any(key == name for name, _ in kernel.profiles)]
    integrated = keys if kernel.is_integrated else []
    at_middle = [key for key in model.varying_keys if key not in integrated]
    sentences = [f"Take {listed(at_middle)} at the middle of each element." if at_middle else ""]
    if integrated:
        sentences += [
            f"Integrate what varies along an element ({listed(integrated)}) against its shape functions.",
            results,
        ]
    else:
        sentences += [rule for key, rule in (of_pairs or {}).items() if key in keys]
    return "".join(f" {sentence}" for sentence in sentences if sentence)


def labelled_along(variant: Variant, model: Line, key: str, value: Expression) -> str:
    """Return a figure's label for a value. One that is integrated has no single number to show."""
    return (
        f"{_letter(key)}(x)" if value.profile and model.varying == "integrated" else labelled(variant, value)
    )


def tell_profiles(kernel: Kernel, model: Line) -> None:
    """Give the functions that the key integrates, and the shape functions."""
    if kernel.integrated:
        kernel.mesh.graph.tell(Section.MESH, partial(_profiles, kernel, model))


def _profiles(kernel: Kernel, model: Line, variant: Variant) -> Iterator[Block]:
    lines = list(_functions_of_x(kernel, model, variant))
    if lines:
        length = variant.units.math(LENGTH)
        yield say("These vary along the model" + (f", with $x$ in ${length}$:" if length else ":"))
        yield from lines
    yield say(
        "Along an element of length $L$, the local coordinate $s$ runs from 0 to 1, and a prime on a "
        "shape function means $d/ds$."
    )
    bases = dict.fromkeys(kernel.bases[index] for _, index in kernel.integrated)
    for basis in bases:
        which = f" of an element with {len(basis.rotations)} degrees of freedom" if len(bases) > 1 else ""
        yield say(rf"The shape functions $\mathbf{{N}}${which} are")
        yield Equation([f"N_{place} = {shape}" for place, shape in enumerate(_shapes(basis), 1)], apart=True)


def _functions_of_x(kernel: Kernel, model: Line, variant: Variant) -> Iterator[Block]:
    def show(si: float, unit: str, symbol: str) -> Term:
        return Number(si / variant.units.size(parse_unit(unit).dimension), symbol)

    owners: dict[tuple[str, str], list[int]] = {}
    for key, index in kernel.integrated:
        is_key = key in model.element_type.model_fields
        profile = profile_of(model.elements[index], key) if is_key else None
        # A temperature on a scale would be printed in kelvin. Each element gives it as a function of s.
        term = variant.term(profile, show) if profile and not profile.dimension.is_level else None
        if term:
            owners.setdefault((key, term.math(FIGURES)), []).append(index + 1)
    for (key, function), numbers in owners.items():
        unit = variant.units.math(kernel.mesh.graph.steps[key].dimensions[0])
        pieces = [f"{_letter(key)} = {function}"]
        if unit:
            pieces.append(rf"\quad {in_words('in')}\ {unit}")
        if len(numbers) < len(model.elements):
            pieces.append(rf"\quad {in_words('for element ' + joined(list(map(str, numbers))))}")
        yield Equation(pieces)


def _shapes(basis: Basis) -> list[str]:
    polynomials = (_in_powers(coefficients).math(FIGURES) for coefficients in basis.polynomials)
    return [f"L({text})" if turns else text for text, turns in zip(polynomials, basis.rotations, strict=True)]


def _sign(value: float) -> int:
    return -1 if value < 0 else 1


def _in_powers(coefficients: Iterable[float]) -> Term:
    """Return the polynomial in s that has these coefficients."""
    terms: list[tuple[int, Term]] = []
    for power, coefficient in enumerate(coefficients):
        size = Number(abs(coefficient))
        variable = Variable("s") if power == 1 else Variable("s") ** power
        term = variable if math.isclose(size.amount, 1) else size * variable
        if coefficient:
            terms.append((_sign(coefficient), term if power else size))
    return Sum(terms)


@dataclass(frozen=True)
class _Named(Term):
    """A sum of numbers whose formula is an integral."""

    symbol: str
    numbers: Term

    def value(self, figures: int) -> object:
        return self.numbers.value(figures)

    def pieces(self, figures: int) -> list[Piece]:
        return [self.symbol] if figures == SYMBOLS else self.numbers.pieces(figures)


@dataclass
class ElementIntegrals:
    """The integrals along one element in a worked solution.

    Each method returns a term, and adds to `blocks` the lines that a reader needs before that term.
    """

    kernel: Kernel
    variant: Variant
    index: int
    blocks: list[Block] = field(default_factory=list)
    _is_placed: bool = False  # whether the blocks give x in terms of s yet

    def covers(self, *names: str) -> bool:
        """Say whether the key integrates any of these steps along the element."""
        return self.kernel.integrates(self.index, names)

    def shown(self, names: Sequence[str], shares: Array) -> Array:
        """Return the product of these steps at shares of the length, in the problem's units."""
        graph = self.kernel.mesh.graph
        size = math.prod(graph.units.size(graph.steps[name].dimensions[0]) for name in graph.as_given(names))
        return self.kernel.along(self.variant.alone, self.index, names, shares)[0] / size

    def at(self, name: str, share: float) -> Number:
        """Return the value of a step at one place."""
        own = datum(self.variant, name, self.index)
        if not self.covers(name):
            return own
        return Number(float(self.shown([name], np.array([share]))[0]), _letter(name))

    def polynomial(self, function: Callable[[Array], Array], symbol: str) -> Array | None:
        """Write a function of s as a polynomial and return its coefficients, if it is one."""
        shares = gauss.fine_rule()[0]
        values = function(shares)
        largest = np.abs(values).max()
        for degree in range(_HIGHEST_DEGREE + 1):
            fitted = Polynomial.fit(shares, values, degree, domain=[0, 1])
            if np.abs(fitted(shares) - values).max() <= 1e-12 * largest:
                coefficients = system.without_noise(fitted.convert().coef.astype(float), 100 * largest)
                self._state_place()
                self.blocks.append(Equation(led(f"{symbol} =", _in_powers(coefficients).pieces(FIGURES))))
                return coefficients
        self._state_place()
        return None

    def _gauss_rule(self) -> tuple[Array, Array]:
        return rule_between(self.kernel.borders(self.variant.alone, self.index).ravel())

    def _state_place(self) -> None:
        element = self.kernel.mesh.elements[self.index]
        keys = [key for key, _ in element if (key, self.index) in self.kernel.profiles]
        if not self._is_placed and any(profile_of(element, key) for key in keys):
            self._is_placed = True
            start = self.variant.shown("x")[element.nodes[0] - 1]
            x = _in_powers([start, self.variant.shown("L")[self.index]]).math(FIGURES)
            self.blocks.append(say(f"Along element {self.index + 1}, $x = {x}$, and so"))

    def mean(self, names: Sequence[str], symbol: str) -> Term:
        """Return the mean of the product of these steps along the element."""
        if not self.covers(*names):
            return factors(self.variant, self.index, " ".join(names))
        return self.mean_of(partial(self.shown, names), symbol)

    def mean_of(
        self, function: Callable[[Array], Array], symbol: str, lead: str = "", unit: str = ""
    ) -> Number:
        """Return the mean of a function of s along the element."""
        shares, weights = self._gauss_rule()
        mean = Number(float(weighted_sum(function(shares), weights)), lead or rf"\overline{{{symbol}}}")
        integral = rf"\int_0^1 {symbol}\,ds"
        coefficients = self.polynomial(function, symbol)
        if coefficients is None:
            self.blocks.append(numerically(f"{mean.symbol} = {integral}", mean.amount, unit))
            return mean
        terms: list[tuple[int, Term]] = []
        for power in np.flatnonzero(coefficients).tolist():
            size = Number(abs(coefficients[power]))
            terms.append((_sign(coefficients[power]), size / (power + 1) if power else size))
        self.blocks.append(line(mean.symbol, _Named(integral, Sum(terms)), mean, unit))
        return mean

    def term(self, integral: Integral, closed: Term) -> Term:
        """Return one term of a matrix or load vector: the `closed` form, unless its coefficient varies."""
        return self.integrated(integral) if self.covers(*integral.names) else closed

    def by_ends(self, integral: Integral, closed: Term) -> Term:
        """Return a term as `term` does, but from its coefficient's end values where that is linear."""
        nodes = self.kernel.mesh.elements[self.index].nodes
        if not self.covers(*integral.names) or len(nodes) > 2 or integral.form not in (DIFFUSION, SOURCE):
            return self.term(integral, closed)
        shares = np.array([0.0, 1.0, *gauss.fine_rule()[0]])
        along = self.shown(integral.names, shares)
        straight = along[0] + (along[1] - along[0]) * shares
        if not np.allclose(along, straight, rtol=0, atol=1e-12 * np.abs(along).max()):
            return self.term(integral, closed)
        first, second = (
            Number(value, f"({integral.symbol})_{{{node}}}")
            for value, node in zip(along[:2], nodes, strict=True)
        )
        length = datum(self.variant, "L", self.index)
        if integral.form == DIFFUSION:
            term = patterned(STIFFNESS[2], first + second, 2 * length)
        else:
            term = length / 6 * Column([2 * first + second, first + 2 * second])
        self.blocks.append(
            say(
                f"In element {self.index + 1}, ${integral.symbol}$ is linear, from ${first.math(FIGURES)}$ "
                f"to ${second.math(FIGURES)}$, so its end values give the integral:"
            )
        )
        return term

    def worked(self, name: str, terms: Sequence[Term]) -> list[Block]:
        """Return the lines so far, and then the step that is the sum of these terms."""
        return [*self.blocks, *worked(self.variant, name, total(terms))]

    def integrated(self, integral: Integral) -> Term:
        """Return an integral as a sum of numbers times patterns."""
        form = integral.form
        basis = self.kernel.basis_of(self.index, integral)
        length = datum(self.variant, "L", self.index)
        power = abs(form.length_power)
        lengths = length if power == 1 else length**power
        terms = []
        for size, pattern in self._patterns(integral, basis):
            filled = replace(pattern, entries=pattern.entries * length.amount ** basis.length_powers(form))
            top = Number(abs(size)) * lengths if form.length_power > 0 else Number(abs(size))
            terms.append((_sign(size), patterned(filled, top, lengths if form.length_power < 0 else None)))
        before = {1: lengths.math(SYMBOLS), 0: ""}.get(
            form.length_power, rf"\frac{{1}}{{{lengths.math(SYMBOLS)}}}"
        )
        return _Named(rf"{before}\int_0^1 {integral.symbol}\,{_product(integral, basis)}\,ds", Sum(terms))

    def _patterns(self, integral: Integral, basis: Basis) -> list[tuple[float, Pattern]]:
        """Return numbers and patterns whose products add up to the integral over s."""
        function = partial(self.shown, integral.names)
        coefficients = self.polynomial(function, integral.symbol)
        if coefficients is not None:
            powers = np.flatnonzero(coefficients).tolist() or [0]
            return [(coefficients[power], integrals.pattern(integral.form, basis, power)) for power in powers]
        # The shape functions are polynomials, so each power of s needs just one numerical integral.
        shares, weights = self._gauss_rule()
        values = function(shares)
        found = []
        for power, entries in enumerate(integrals.products(integral.form, basis)):
            if entries.any():
                moment = float(weighted_sum(values * shares**power, weights))
                weight = {0: "", 1: r"\,s"}.get(power, rf"\,s^{power}")
                self.blocks.append(numerically(rf"\int_0^1 {integral.symbol}{weight}\,ds", moment))
                found.append((moment, Pattern(entries + 0.0)))
        return found


def numerically(integral: str, value: float, unit: str = "") -> Block:
    """Return the line that gives the value of an integral that has no polynomial to integrate."""
    return line(rf"{integral}\ {in_words('(numerically)')}", None, value, unit)


def _product(integral: Integral, basis: Basis) -> str:
    """Return the product of shape functions in an integral, in symbols."""
    if integral.form.is_diagonal:
        return rf"\text{{diag}}({', '.join(_shapes(basis))})"
    first, *others = (r"\mathbf{N}" + "'" * order for order in integral.form.derivatives)
    transposed = f"({first})^T" if integral.form.derivatives[0] else f"{first}^T"
    return "".join([transposed, *others])
