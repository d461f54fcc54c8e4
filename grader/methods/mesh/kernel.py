"""The arithmetic that all elements along one axis share.

Bars, shafts, conduction and general equations solve -(p u')' + r u' + c u = g, and a beam differs only
in its shape functions. A family names the steps whose product is each coefficient, and the kernel makes
the element's matrices and loads of them: from closed patterns where the coefficient is constant or
straight, and by Gauss integration where it has a profile along the element.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import partial, reduce

import numpy as np

from grader.fem import gauss, integrals, line, system
from grader.fem.integrals import Basis, Form
from grader.fem.integration import borders_of, rule_between, weighted_sum
from grader.fem.system import Array
from grader.graph.steps import Compute, Edits, Role
from grader.graph.values import Values
from grader.methods.mesh.steps import Mesh

# The step that holds the `Rule` which the work follows.
RULE = "rule for varying values"
# From shares of an element's length, with shape (points,) or (variants, points), to (variants, points).
Along = Callable[[Values, Array], Array]


class Rule(IntEnum):
    """How much of what varies along an element is integrated. The rest is sampled."""

    NOTHING = 0
    LOADS = 1  # many textbooks integrate a distributed load, and take the element as uniform
    EVERYTHING = 2

    @property
    def edits(self) -> Edits:
        """The change to a graph that makes it follow this rule."""
        return {RULE: partial(Values.of, expression=float(self))}


@dataclass(frozen=True)
class Integral:
    """One term of an element's matrix or load vector."""

    form: Form
    names: Sequence[str]  # of the steps whose product is the coefficient
    symbol: str = ""  # of the coefficient, for the worked solution
    factor: str = ""  # a step that already holds what stands before the closed pattern, such as EA/L
    basis: Basis | None = None  # in place of the element's own
    rule: Rule = Rule.EVERYTHING  # the least that integrates it


@dataclass(frozen=True)
class Profile:
    """How a value varies along one element."""

    at: Along
    # What the step of the same name holds for this element in sound work. A mistake or a student's own
    # answer that changes that step then changes the whole profile in proportion.
    sample: Compute | None = None


@dataclass
class Kernel:
    """The elements of a mesh along one axis, and the profiles of the values that vary along them."""

    mesh: Mesh
    is_integrated: bool = False
    basis: Basis | None = None  # of every element; by default each is linear or quadratic
    profiles: dict[tuple[str, int], Profile] = field(default_factory=dict)  # by step and element
    # By element, the functions that change sign wherever one of its profiles has a corner or a jump.
    switches: dict[int, list[Along]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.mesh.graph.given(RULE, float(Rule.EVERYTHING if self.is_integrated else Rule.NOTHING))
        self.bases = [self.basis or integrals.lagrange(element.order) for element in self.mesh.elements]

    @property
    def integrated(self) -> list[tuple[str, int]]:
        """The steps and elements whose profiles the key integrates."""
        return list(self.profiles) if self.is_integrated else []

    def basis_of(self, index: int, integral: Integral) -> Basis:
        return integral.basis or self.bases[index]

    def varies(self, index: int, names: Sequence[str]) -> bool:
        """Say whether any of these steps has a profile along this element."""
        return any((name, index) in self.profiles for name in self.mesh.graph.as_given(names))

    def integrates(self, index: int, names: Sequence[str]) -> bool:
        """Say whether the key integrates any of these steps along this element."""
        return self.is_integrated and self.varies(index, names)

    def places(self, values: Values, index: int, shares: Array) -> Array:
        """Return x at these shares of an element's length, with shape (variants, points)."""
        nodes = self.mesh.elements[index].nodes
        return straight(values["x"][:, [nodes[0] - 1, nodes[-1] - 1]], shares)

    def length(self, values: Values, index: int) -> Array:
        lengths = values.with_role(Role.LENGTHS)
        if lengths is None:
            return np.diff(self.places(values, index, np.array([0.0, 1.0])))[:, 0]
        return lengths[:, index]

    def along(self, values: Values, index: int, names: Sequence[str], shares: Array | None = None) -> Array:
        """Return the product of these steps along an element, by default at the Gauss points."""
        where = gauss.fine_rule()[0] if shares is None else shares
        names = self.mesh.graph.as_given(names)
        with np.errstate(all="ignore"):
            product = reduce(np.multiply, (self._one_along(values, index, name, where) for name in names))
        return np.broadcast_to(product, (values.count, where.shape[-1]))

    def _one_along(self, values: Values, index: int, name: str, shares: Array) -> Array:
        profile = self.profiles.get((name, index))
        if profile is None:
            own = _in_element(values, name, index)
            return straight(own, shares) if own.ndim == 2 else own[:, None]
        if profile.sample is None:
            return profile.at(values, shares)
        own = _in_element(values, name, index).reshape(values.count, -1)
        sample = profile.sample(values).reshape(own.shape)
        ratio = (own * sample).sum(axis=1) / (sample * sample).sum(axis=1)
        return profile.at(values, shares) * np.where(np.isfinite(ratio), ratio, 1.0)[:, None]

    def mean(self, values: Values, index: int, names: Sequence[str]) -> Array:
        """Return the mean of the product of these steps along an element."""
        return self.mean_of(values, index, partial(self.along, values, index, names))

    def mean_of(self, values: Values, index: int, function: Callable[[Array], Array]) -> Array:
        """Return the mean of a function of the share of an element's length."""
        shares, weights = rule_between(self.borders(values, index))
        return weighted_sum(function(shares), weights)

    def borders(self, values: Values, index: int) -> Array:
        """Return the shares of an element's length between which its profiles are smooth."""
        return borders_of([partial(switch, values) for switch in self.switches.get(index, ())])

    def add_element(self, kind: str, index: int, terms: Sequence[Integral]) -> None:
        """Add the step for an element's matrix or load vector, which is the sum of these terms."""
        self.mesh.add_element(kind, index, partial(self.array, index, terms))

    def array(self, index: int, terms: Sequence[Integral], values: Values) -> Array:
        """Return the sum of these terms, which is a matrix or a vector for each variant."""
        return system.summed([self._term(index, integral, values) for integral in terms])

    def _term(self, index: int, integral: Integral, values: Values) -> Array:
        closed = partial(self._closed, index, integral)
        if not self.varies(index, integral.names):
            return closed(values)
        return self.by_rule(closed, partial(self._integrated, index, integral), values, integral.rule)

    def _closed(self, index: int, integral: Integral, values: Values) -> Array:
        basis = self.basis_of(index, integral)
        uniform = integrals.pattern(integral.form, basis)
        if integral.factor:
            return uniform.times(values[integral.factor][:, index])
        length = self.length(values, index)
        scaled = partial(_over_x, integral.form, length)
        rotations = np.power.outer(length, basis.length_powers(integral.form))
        names = self.mesh.graph.as_given(integral.names)
        coefficient = reduce(np.multiply, (_in_element(values, name, index) for name in names))
        if coefficient.ndim == 1:
            return uniform.times(scaled(coefficient)) * rotations
        start, end = coefficient.T
        falling = integrals.pattern(integral.form, basis, 1).times(scaled(start - end))
        return system.difference(uniform.times(scaled(start)) * rotations, falling * rotations)

    def _integrated(self, index: int, integral: Integral, values: Values) -> Array:
        basis = self.basis_of(index, integral)
        length = self.length(values, index)
        shares, weights = rule_between(self.borders(values, index))
        coefficient = _over_x(
            integral.form, length[:, None], self.along(values, index, integral.names, shares)
        )
        rotations = np.power.outer(length, basis.length_powers(integral.form))
        return integrals.integrate(integral.form, basis, coefficient, shares, weights) * rotations

    def by_rule(
        self, sampled: Compute, integrated: Compute, values: Values, least: Rule = Rule.EVERYTHING
    ) -> Array:
        """Return the result of whichever function suits the rule that these values follow."""
        is_chosen = values[RULE] >= least
        if not is_chosen.any():
            return sampled(values)
        found = integrated(values)
        if not self.is_integrated:
            # Where the integral has no value there is no second answer to accept.
            is_chosen = is_chosen & np.isfinite(found).reshape(values.count, -1).all(axis=1)
        return found if is_chosen.all() else np.where(is_chosen, found.T, sampled(values).T).T

    def when_integrated(self, name: str, compute: Compute, least: Rule = Rule.EVERYTHING) -> None:
        """Say how a step is found where profiles are integrated. The graph need not have that step."""
        graph = self.mesh.graph
        if self.profiles and name in graph.steps:
            graph.amend(name, compute=partial(self.by_rule, graph.steps[name].compute, compute, least=least))

    def rises(self, unknowns: Array, index: int) -> Array:
        """Return length times slope: one value for a linear element, and one at each end of a quadratic."""
        element = self.mesh.elements[index]
        slopes = line.SLOPE[len(element.nodes)][:, element.order]
        return system.apply(slopes, unknowns[:, self.mesh.freedoms(index)])

    def all_rises(self, unknowns: Array) -> Array:
        """Return the rises of all the elements, side by side."""
        return np.hstack([self.rises(unknowns, index) for index in range(len(self.mesh.elements))])

    def by_element(self, compute: Callable[[int], Array]) -> Array:
        """Return a value of each element, with shape (variants, elements, ...)."""
        return np.stack([compute(index) for index in range(len(self.mesh.elements))], axis=1)


def _over_x(form: Form, length: Array, coefficient: Array) -> Array:
    """Return the coefficient with the power of the length that turns an integral over s into one over x."""
    power = form.length_power
    return coefficient * length**power if power >= 0 else coefficient / length**-power


def _in_element(values: Values, name: str, index: int) -> Array:
    """Return an element's value of a step, or its values at both ends. Gravity is the same in all."""
    return values[name] if values[name].ndim == 1 else values[name][:, index]


def straight(ends: Array, shares: Array) -> Array:
    """Return a value at shares of the length, from its two ends with shape (variants, 2)."""
    return ends[:, :1] * (1 - shares) + ends[:, 1:] * shares
