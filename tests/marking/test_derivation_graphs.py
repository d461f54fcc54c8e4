"""Every derivation is worked twice, by SymPy and in numbers, and the two must agree."""

import numpy as np
import pytest

from grader.analyses.derivation import TOPICS, Topic, build
from grader.fem.shapes import SHAPES
from grader.marking.compare.formulas import key_at
from grader.units.systems import UnitSystem

MODELS = [
    *({"topic": topic} for topic in TOPICS),
    *(
        {"topic": shape, "coordinates": coordinates}
        for shape in SHAPES
        for coordinates in ("natural", "unit", "plain", "centred")
    ),
    *({"topic": topic, "middle": "last"} for topic in ("quadratic-bar", "line3", "line4")),
]
# Sharing the load equally is declared as a mistake for these too, though it is right for them.
LINEAR = ("linear-bar", "line2", "triangle3", "quad4")


def for_each(models):
    return pytest.mark.parametrize("model", models, ids=lambda model: " ".join(model.values()))


def graph_of(model):
    return build(Topic(**model), UnitSystem())


def agree(found, expected):
    return np.allclose(found.ravel(), expected.ravel(), rtol=1e-7, atol=1e-9 * np.abs(expected).max())


@for_each(MODELS)
def test_the_rules_in_numbers_give_each_formula_of_the_key(model):
    graph = graph_of(model)
    values = graph.derivation()
    assert values.graph.steps.keys() == graph.formulas.keys()
    for name, formula in graph.formulas.items():
        assert agree(values[name], key_at(formula.key, values.parameters)), name


@for_each(MODELS)
def test_every_route_gives_the_key(model):
    graph = graph_of(model)
    values = graph.derivation()
    for name, formula in graph.formulas.items():
        for route in values.graph.steps[name].routes:
            assert agree(route(values), key_at(formula.key, values.parameters)), name


@for_each([model for model in MODELS if model["topic"] not in LINEAR])
def test_every_declared_mistake_changes_some_formula(model):
    graph = graph_of(model)
    values = graph.derivation()
    harmless = []
    for mistake in graph.mistakes:
        with np.errstate(all="ignore"):
            mistaken = values.edited(mistake.edits)
            if all(agree(mistaken[name], values[name]) for name in graph.formulas):
                harmless.append(mistake.lesson)
    assert harmless == []
