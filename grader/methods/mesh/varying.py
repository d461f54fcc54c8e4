"""Values that vary along an element: their profiles, their checks, and the two rules for taking them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from grader.errors import joined
from grader.expressions.compiling import Expression
from grader.expressions.operations import switches_of
from grader.fem import gauss
from grader.fem.integrals import Basis
from grader.fem.integration import rule_between, weighted_sum
from grader.fem.system import Array
from grader.graph.steps import Graph, Odds, Requirement, Step, throughout
from grader.graph.values import Values, Variant
from grader.methods.line import Line
from grader.methods.mesh.kernel import Integral, Kernel, Profile, Rule
from grader.methods.mesh.steps import Mesh
from grader.methods.model import Element

# An integrated answer that is nearer than this to the key passes for it anyway.
_NOTICEABLE = 1e-3
# Two Gauss rules must agree this well, or the integral is taken to have no value.
_SETTLED = 1e-5
_ARBITRARY_CUT = 0.382


def given_ends(element: Element, key: str) -> Sequence[Expression]:
    """Return an element's value of a key, or its values at both ends, or nothing if it has none."""
    given = getattr(element, key)
    if given is None:
        return ()
    return given if isinstance(given, tuple) else (given,)


def profile_of(element: Element, key: str) -> Expression | None:
    """Return the function of x from which an element took its value of a key, if there is one."""
    return next((given.profile for given in given_ends(element, key)), None)


def kernel_for(mesh: Mesh, model: Line, keys: Sequence[str], basis: Basis | None = None) -> Kernel:
    """Return the kernel of a model, with the profiles of those keys that vary along it."""
    kernel = Kernel(mesh, model.varying == "integrated", basis)

    def along(profile: Expression, index: int, values: Values, shares: Array) -> Array:
        return values.along(profile, kernel.places(values, index, shares))

    def sample(ends: Sequence[Expression], values: Values) -> Array:
        return np.stack([values.of(given) for given in ends], axis=1)

    for key in keys:
        for index, element in enumerate(model.elements):
            profile = profile_of(element, key)
            if profile:
                kernel.profiles[key, index] = Profile(
                    partial(along, profile, index), partial(sample, given_ends(element, key))
                )
                switches = (replace(profile, tree=switch) for switch in switches_of(profile.tree))
                kernel.switches.setdefault(index, []).extend(
                    partial(along, switch, index) for switch in switches
                )
    return kernel


def require_sound_profiles(kernel: Kernel, positive: Sequence[str], not_negative: Sequence[str]) -> None:
    """Refuse a profile that the key must integrate, if it has no integral or has the wrong sign."""
    graph = kernel.mesh.graph
    for name, index in kernel.integrated:
        profile = kernel.profiles[name, index]
        place = f"element {index + 1}: {name}"
        graph.require(
            partial(_is_integrable, kernel, index, profile),
            f"{place} has no integral along it, or changes too sharply. Change the function, or the mesh.",
        )
        if name in positive:
            complaint = f"{place} must be positive all along it. Change the value."
            graph.require(partial(_compared_with_zero, np.greater, profile), complaint)
        if name in not_negative:
            complaint = f"{place} must not be negative anywhere along it. Change the value."
            graph.require(partial(_compared_with_zero, np.greater_equal, profile), complaint)


def _is_integrable(kernel: Kernel, index: int, profile: Profile, values: Values) -> object:
    borders = kernel.borders(values, index)
    shares, weights = rule_between(borders)
    cut = np.full((*borders.shape[:-1], 1), _ARBITRARY_CUT)
    other_shares, other_weights = rule_between(np.sort(np.concatenate([borders, cut], axis=-1)))
    # With a weight, as a shape function gives it, so that symmetry cannot hide a function that is too wavy.
    terms = profile.at(values, shares) * np.exp(shares) * weights
    other_weights = other_weights * np.exp(other_shares)
    gap = np.abs(terms.sum(axis=1) - weighted_sum(profile.at(values, other_shares), other_weights))
    return np.isfinite(gap) & (gap <= _SETTLED * np.abs(terms).sum(axis=1))


def _compared_with_zero(compare: np.ufunc, profile: Profile, values: Values) -> object:
    return compare(profile.at(values, gauss.fine_rule()[0]), 0)


def add_other_rules(kernel: Kernel, model: Line, load: Integral) -> None:
    """Accept integrated work where the key samples, and know sampling as a mistake where it integrates.

    `load` is the family's distributed load. Call this once the graph has its other conventions, since each
    of them may go with any rule.
    """
    graph = kernel.mesh.graph
    if not kernel.profiles:
        return
    if kernel.is_integrated:
        lesson = (
            "A value that varies along an element was taken at its middle or ends. It must be integrated."
        )
        graph.suspect(Odds.CLASSIC, "other-value", lesson, Rule.NOTHING.edits)
        return
    rules = [Rule.EVERYTHING]
    varying = {name for name, _ in kernel.profiles}
    if varying.intersection(load.names) and varying != {load.names[0]}:
        rules.append(Rule.LOADS)
    graph.conventions += [{**edits, **rule.edits} for rule in rules for edits in [{}, *graph.conventions]]
    # An author who gives the two ends of each element, or names the rule, has chosen it.
    has_function = any(given.profile for element in model.elements for given in _all_given(element))
    if has_function and "varying" not in model.model_fields_set:
        _advise_of_difference(graph)


def _advise_of_difference(graph: Graph) -> None:
    def differing(values: Values) -> dict[str, Array]:
        integrated = values.edited(Rule.EVERYTHING.edits)
        steps = (step for step in graph.steps.values() if step.title and not step.entry_of)
        return {step.label: _differs(step, values, integrated) for step in steps}

    def advice(variant: Variant) -> str:
        labels = [label for label, differs in differing(variant.alone).items() if differs[0]]
        named = joined(labels[:6] + ["others"] * bool(labels[6:]))
        return (
            f"integrating what varies along the elements gives other values of {named} than the key has. "
            'Both answers are accepted. To make the integrated one the key, put varying = "integrated" in '
            '[model]; to keep this key, put varying = "sampled" there.'
        )

    graph.advice.append(Requirement(lambda v: ~np.any(list(differing(v).values()), axis=0), advice))


def _all_given(element: Element) -> list[Expression]:
    found = (given for key, _ in element for given in given_ends(element, key))
    return [given for given in found if isinstance(given, Expression)]


def _differs(step: Step, sampled: Values, integrated: Values) -> Array:
    key = sampled[step.name].reshape(sampled.count, -1)
    gap = np.abs(integrated[step.name].reshape(key.shape) - key)
    noise = 1e-9 * np.abs(key).max(axis=1, keepdims=True)
    return 1.0 * ~throughout(~(gap > _NOTICEABLE * np.abs(key) + noise))


def share_of_largest(size: Callable[[Array], Array], candidate: Array) -> Array:
    """Return the share of an element's length at which a size is largest, with shape (variants, 1).

    `size` takes and returns arrays with shape (variants, points). `candidate` is a share, one for each
    variant, at which the size may have a corner.
    """

    def best_of(shares: Array) -> Array:
        sizes = np.nan_to_num(size(shares), nan=0.0)
        # Of sizes that are equal but for rounding, the first is taken.
        is_largest = sizes >= sizes.max(axis=1, keepdims=True) * (1 - 1e-13)
        return np.take_along_axis(shares, is_largest.argmax(axis=1)[:, None], axis=1)

    reach = 1 / 64
    best = best_of(np.tile(np.arange(reach, 1, reach), (len(candidate), 1)))
    for _ in range(9):
        best = best_of(np.clip(best + reach * np.linspace(-1, 1, 9), 0, 1))
        reach /= 4
    return best_of(np.hstack([np.zeros_like(best), np.ones_like(best), candidate[:, None], best]))
