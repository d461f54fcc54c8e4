"""Finding the steps that several cases share, which a student works out only once."""

from collections.abc import Collection, Sequence
from functools import cache

import numpy as np

from grader.expressions.scope import Parameters
from grader.graph.cases.case import Case
from grader.graph.values import Values

_NEAR_SAMPLES = 6
_FAR_SAMPLES = 18
_ROUNDING = 1e-11


def find_shared_steps(cases: Sequence[Case], textbook: Parameters, kept_apart: Collection[str]) -> None:
    """Fill in `shared` for each case.

    Two cases share a step if it is presented alike in both, reads only steps that they share, and has the
    same value at every sample. One that all the cases share keeps its plain name.
    """
    samples = _samples(textbook)
    values = {case: Values(case.graph, samples, _NEAR_SAMPLES + _FAR_SAMPLES) for case in cases}

    @cache
    def owner(case: Case, name: str) -> Case:
        """Return the first case that has the same step."""
        return next(other for other in cases if other is case or is_same(case, other, name))

    def is_same(case: Case, other: Case, name: str) -> bool:
        step = case.graph.steps[name]
        twin = other.graph.steps.get(name)
        if twin is None or step.label in kept_apart:
            return False
        if any(getattr(step, key) != getattr(twin, key) for key in ("title", "shape", "dimensions", "held")):
            return False
        reads = values[case].links.read_by(name)
        if reads != values[other].links.read_by(name):
            return False
        sources = reads & case.graph.steps.keys() - {name}
        if step.rule:
            # An element reads the data of all the elements, of which it takes only its own.
            behind = values[case].links.upstream(name) & case.graph.steps.keys() - {name}
            sources = frozenset(source for source in behind if case.graph.steps[source].title)
        if not sources <= other.graph.steps.keys():
            return False
        if any(owner(case, source) is not owner(other, source) for source in sources):
            return False
        mine = values[case][name]
        theirs = values[other][name]
        return mine.shape == theirs.shape and np.allclose(mine, theirs, _ROUNDING, 0, equal_nan=True)

    for case in cases:
        for name in case.graph.steps:
            if all(name in other.graph.steps and owner(other, name) is cases[0] for other in cases):
                case.shared[name] = name
            elif owner(case, name) is not case:
                case.shared[name] = owner(case, name).suffixed(name)


def _samples(textbook: Parameters) -> Parameters:
    """Return the textbook values, some near them, and some of any size and sign for `max` and `abs`."""
    random = np.random.default_rng(0)
    samples = {}
    for name, (centre,) in textbook.items():
        near = random.uniform(0.9, 1.1, _NEAR_SAMPLES - 1)
        signs = random.permutation(np.resize([1, 1, -1], _FAR_SAMPLES))
        far = signs * np.exp(random.uniform(-3, 3, _FAR_SAMPLES))
        samples[name] = np.concatenate([[centre], (centre or 1) * np.concatenate([near, far])])
    return samples
