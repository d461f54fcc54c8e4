"""The graph that the marker works with, in which an author's steps are joined up as a student joins them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from grader.expressions.numeric import evaluate
from grader.expressions.tree import Node, Operation, nodes_of
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph, Step
from grader.graph.values import Values
from grader.specs.question import Question

# With so many more samples than parameters, a factor that is a product of their powers can be recognised.
_SPARE_SAMPLES = 3
_SPREAD = 0.15
_EXACT = 1e-9
_POWERS = (1, -1, 2, 0.5, -0.5)
# An earlier step, and which of its entries is meant if not the whole.
Place = tuple[str, tuple[int, ...]]


def near_the_textbook(question: Question, graph: Graph) -> Values:
    """Evaluate a graph at sample values of every parameter, near enough to the textbook's to be sound."""
    textbook = replace(question, fixed={}).textbook()
    centres = question.in_si(textbook)
    count = len(centres) + _SPARE_SAMPLES
    shares = np.random.default_rng(0).uniform(-_SPREAD, _SPREAD, (len(centres), count))
    points = {
        name: centre + (np.abs(centre) + (centre == 0)) * share
        for (name, centre), share in zip(centres.items(), shares, strict=True)
    }
    return Values(graph, points, count)


def linked(question: Question, graph: Graph) -> Graph:
    """Return the graph with its steps in symbols, and with each formula reading any earlier step it repeats.

    An author may write a result out again in the parameters, where a student goes on from their own.
    """
    if graph.linked is None:
        in_symbols = [formula.step for formula in graph.formulas.values() if formula.step]
        if not (in_symbols or any(step.tree for step in graph.steps.values())):
            return graph
        graph.linked = graph.with_steps(in_symbols)
        samples = near_the_textbook(question, graph.with_steps(in_symbols))
        own = [step for step in graph.linked.steps.values() if step.tree]
        own.sort(key=lambda step: step.place)
        for place, step in enumerate(own):
            later = {other.name for other in own[place:]}
            earlier = [
                other for other in graph.linked.steps.values() if other.title and other.whole not in later
            ]
            _link(graph.linked, step, earlier, samples)
            shortcuts = _shortcuts(step, earlier, samples)
            graph.linked.amend(step.name, routes=[*graph.linked.steps[step.name].routes, *shortcuts])
    return graph.linked


def _link(graph: Graph, step: Step, earlier: list[Step], samples: Values) -> None:
    assert step.tree
    repeats: dict[Node, Place] = {}
    for node in nodes_of(step.tree):
        found = (
            _step_equal_to(samples.of_tree(node), earlier, samples) if isinstance(node, Operation) else None
        )
        if found:
            repeats[node] = found
    if repeats:
        graph.amend(
            step.name, compute=partial(_worked, step.tree, repeats), routes=[*step.routes, step.compute]
        )


def _shortcuts(step: Step, earlier: list[Step], samples: Values) -> Iterator[Compute]:
    """Yield the ways to a number from one earlier number, and at most one other value, such as T = 1/f."""
    numbers = [other.name for other in earlier if not other.shape]
    others = [
        {},
        *({name: power} for name in (*numbers, *map("${}".format, samples.parameters)) for power in (1, -1)),
    ]
    for name, power, other in product(numbers if not step.shape else (), _POWERS, others):
        if name in other:
            continue
        powers = {name: power, **other}
        factors = samples[step.name] / _product_of(powers, 1.0, samples)
        if (
            np.isfinite(factors).all()
            and np.ptp(factors) < _EXACT * abs(factors[0])
            and np.ptp(samples[name])
        ):
            yield partial(_product_of, powers, float(factors[0]))


def _product_of(powers: Mapping[str, float], factor: float, values: Values) -> Array:
    return factor * np.prod([values[name] ** power for name, power in powers.items()], axis=0)


def _step_equal_to(value: Array, steps: list[Step], samples: Values) -> Place | None:
    """Find the last step, or entry of one, that is the same function of the parameters as a value is."""
    if not np.ptp(value, axis=0).any():
        return None
    for step in reversed(steps):
        whole = samples[step.name]
        for index in np.ndindex(whole.shape[1:]) if value.ndim == 1 else [()]:
            candidate = _entry(whole, index)
            if candidate.shape == value.shape and np.allclose(candidate, value, rtol=_EXACT, atol=0):
                return step.name, index
    return None


def _worked(tree: Node, repeats: Mapping[Node, Place], values: Values) -> Array:
    overrides = {node: _entry(values[name], index) for node, (name, index) in repeats.items()}
    return np.broadcast_to(evaluate(tree, values.read, overrides), (values.count, *tree.shape))


def _entry(whole: Array, index: tuple[int, ...]) -> Array:
    """Take one entry of each variant's value, or all of it if the index is empty."""
    return np.moveaxis(np.moveaxis(whole, 0, -1)[index], -1, 0)
