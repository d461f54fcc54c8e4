"""The exact vibration of a continuous bar of one material, which is uniform or has one step."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from grader.analyses.line.bar.model import Bar
from grader.errors import joined
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import datum, say
from grader.methods.mesh.kernel import Kernel
from grader.methods.statics.balance import is_chain
from grader.methods.vibration.ending import whole_length
from grader.notation.blocks import GAP, Block, Equation
from grader.notation.lines import line
from grader.notation.numbers import number, with_unit
from grader.notation.plots import Piece
from grader.notation.terms import IN_FULL, PI, SYMBOLS, Call, Number, Variable
from grader.units.dimensions import LENGTH, TIME

_MOST_ROOTS_LISTED = 4
# By how many ends are fixed: those ends in words, and the quarter waves that are missing from n half waves.
_ENDS = {0: ("free at both ends", 2), 1: ("fixed at one end", 1), 2: ("fixed at both ends", 0)}
_HALF_WAVES = {0: r"\frac{(n - 1)\pi c}{%s}", 1: r"\frac{(2n - 1)\pi c}{2%s}", 2: r"\frac{n\pi c}{%s}"}


@dataclass(frozen=True)
class ContinuousBar:
    """A bar in two uniform parts, in the problem's units. A uniform bar is taken as two equal halves."""

    variant: Variant
    lengths: Sequence[float]
    areas: Sequence[float]
    are_fixed: Sequence[bool]  # its left end and its right

    @classmethod
    def of(cls, kernel: Kernel, model: Bar, variant: Variant) -> "ContinuousBar | None":
        """Return the bar that the elements stand for, if a closed form gives its frequencies."""
        mesh = kernel.mesh
        ends = (0, mesh.size - 1)
        is_plain = is_chain(mesh) and len(model.bars) == len(model.elements) and not model.masses
        if not is_plain or kernel.profiles or not set(mesh.held) <= set(ends):
            return None
        if not all(_are_equal(variant[name]) and variant[name][0] > 0 for name in ("E", "rho")):
            return None
        L, A = variant.shown("L"), variant.shown("A")
        steps = np.flatnonzero(~np.isclose(A[1:], A[:-1], rtol=1e-9, atol=0)) + 1
        if len(steps) > 1 or L.min() <= 0:
            return None
        first = L[: steps[0]].sum() if len(steps) else L.sum() / 2
        return cls(variant, (first, L.sum() - first), (A[0], A[-1]), [end in mesh.held for end in ends])

    @property
    def speed(self) -> float:
        return float(np.sqrt(self.variant.shown("E")[0] / self.variant.shown("rho")[0]))

    @property
    def frequencies(self) -> Array:
        return self.speed * self.wave_numbers

    @cached_property
    def wave_numbers(self) -> Array:
        """The values of β = ω/c. A step moves each by less than a quarter wave from that of a uniform bar."""
        from scipy.optimize import brentq

        _, missing = _ENDS[sum(self.are_fixed)]
        quarter_wave = np.pi / 2 / sum(self.lengths)
        quarters = 2 * np.arange(1, len(self.variant["omega"]) + 1) - missing

        def root(count: int) -> float:
            return brentq(lambda near: self._mismatch(near * quarter_wave), count - 1, count + 1)

        return quarter_wave * np.array([root(count) if count else 0.0 for count in quarters.tolist()])

    def _wave(self, part: int, angle: Array) -> tuple[Array, Array]:
        """Return the displacement and the slope of the wave that starts from one part's own end."""
        return (np.sin(angle), np.cos(angle)) if self.are_fixed[part] else (np.cos(angle), -np.sin(angle))

    def _at_step(self, wave_number: float) -> Array:
        """Return a row for each part: its displacement at the step, and its force there."""
        waves = [self._wave(part, np.array(wave_number * self.lengths[part])) for part in (0, 1)]
        return np.array(waves) * [[1, self.areas[0] / sum(self.areas)], [1, -self.areas[1] / sum(self.areas)]]

    def _mismatch(self, wave_number: float) -> float:
        return float(np.linalg.det(self._at_step(wave_number)))

    def shape(self, mode: int, nodal: Array) -> list[Piece]:
        """Return a mode along the bar, scaled to lie as near as it can to these values at the nodes."""
        wave_number = self.wave_numbers[mode - 1]
        left, right = self._at_step(wave_number)
        ratio = left @ right / (right @ right)

        def displacement(along: Array) -> Array:
            first, _ = self._wave(0, wave_number * along)
            second, _ = self._wave(1, wave_number * (sum(self.lengths) - along))
            return np.where(along <= self.lengths[0], first, ratio * second)

        x = self.variant.shown("x")
        at_nodes = displacement(x - x[0])
        along = np.union1d(np.linspace(0, sum(self.lengths), 41), self.lengths[:1])
        return [(x[0] + along, displacement(along) * (at_nodes @ nodal) / (at_nodes @ at_nodes))]

    def working(self) -> Iterator[Block]:
        """Show where the exact frequencies come from."""
        variant = self.variant
        speed = Number(self.speed, "c")
        size = variant.units.quantity(speed.amount, LENGTH / TIME)
        yield say(
            rf"The continuous bar vibrates in standing waves, whose speed is $c = \sqrt{{E/\rho}} = {size}$."
        )
        is_as_uniform = _are_equal(self.lengths) and sum(self.are_fixed) != 1
        if _are_equal(self.areas) or is_as_uniform:
            yield from self._closed_form(speed)
        else:
            yield from self._frequency_equation()

    def _closed_form(self, speed: Number) -> Iterator[Block]:
        ends, _ = _ENDS[sum(self.are_fixed)]
        length = whole_length(self.variant)
        size = self.variant.units.quantity(length.amount, LENGTH)
        bar = f"A uniform bar of length ${length.symbol} = {size}$, {ends}, has"
        if not _are_equal(self.areas):
            bar = f"Waves in two equal lengths mirror each other, so the step changes no frequency. {bar}"
        yield say(bar)
        mode = 1 if any(self.are_fixed) else 2
        below = 2 * Number(length.amount) if sum(self.are_fixed) == 1 else Number(length.amount)
        lowest = self.speed * np.pi / below.value(IN_FULL)
        unit = self.variant.values.graph.steps["omega"].unit
        formula = r"\omega_n = " + _HALF_WAVES[sum(self.are_fixed)] % f" {length.symbol}"
        first = line(rf"\omega_{{{mode}}}", PI * speed / below, lowest, unit, with_formula=False)
        yield Equation([formula, GAP, *first.pieces])

    def _frequency_equation(self) -> Iterator[Block]:
        variant = self.variant
        beta = Variable(r"\beta")
        lengths = list(map(Number, self.lengths))
        areas = list(map(Number, self.areas))
        if len(variant["L"]) == 2:
            lengths, areas = ([datum(variant, name, part) for part in (0, 1)] for name in "LA")
        first, second = (Call("tan", beta * length if length.symbol else length * beta) for length in lengths)
        ratio = areas[0] / areas[1] if self.are_fixed[0] else areas[1] / areas[0]
        left, right = (first * second, ratio) if sum(self.are_fixed) == 1 else (first / second, -ratio)
        sides = dict.fromkeys([left.math(SYMBOLS), right.math(SYMBOLS), number(right.value(IN_FULL))])
        roots = joined([f"${number(root)}$" for root in self.wave_numbers[:_MOST_ROOTS_LISTED]])
        per_length = with_unit("", variant.units.name(LENGTH**-1))
        yield say(
            r"Each part has a sine wave with $\beta = \omega/c$. Their displacements and axial forces agree "
            "at the step if"
        )
        yield Equation([" = ".join(sides)])
        yield say(
            rf"Its lowest roots, found by trial, are $\beta = {roots[1:-1]}{per_length}$. "
            r"Each gives $\omega = \beta c$:"
        )


def _are_equal(values: Array | Sequence[float]) -> bool:
    return bool(np.allclose(values, values[0], rtol=1e-9, atol=0))
