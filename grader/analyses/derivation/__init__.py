"""Derivations in symbols. SymPy does the algebra; only the starting points are written here."""

from collections.abc import Callable
from functools import cache, partial
from typing import Literal

from grader.analyses.derivation import bar, element, heat, triangle, vibration, weak_form
from grader.analyses.derivation.algebra import Derivation
from grader.errors import GraderError, suggest
from grader.fem.shapes import SHAPES
from grader.graph.steps import Graph
from grader.methods.model import ModelTable
from grader.units.systems import UnitSystem

TOPICS: dict[str, Callable[[], Derivation]] = {
    "linear-bar": partial(bar.derive, (0, 1)),
    "quadratic-bar": partial(bar.derive, (0, 0.5, 1)),
    "triangle": triangle.derive,
    "heat": heat.derive,
    "mass": vibration.mass,
    "eigenproblem": vibration.eigenproblem,
    "free-bar": vibration.free_bar,
    **{name: partial(weak_form.derive, name) for name in weak_form.EQUATIONS},
}


class Topic(ModelTable):
    topic: str
    middle: Literal["second", "last"] = "second"
    coordinates: element.Coordinates = "natural"


def build(model: Topic, units: UnitSystem) -> Graph:
    if model.topic not in (known := [*TOPICS, *SHAPES]):
        raise GraderError(f"'{model.topic}' is not a topic. {suggest(model.topic, known)}")
    # An author's own steps may be added to it.
    shared = _derived(model.topic, model.middle, model.coordinates)
    return Graph(
        units,
        formulas=dict(shared.formulas),
        story=list(shared.story),
        figure=shared.figure,
        sign_convention=shared.sign_convention,
    )


@cache
def _derived(topic: str, middle: str, coordinates: element.Coordinates) -> Graph:
    if topic in SHAPES:
        return element.derive(topic, coordinates, middle == "last").graph
    is_moved = topic == "quadratic-bar" and middle == "last"
    return (bar.derive((0, 1, 0.5)) if is_moved else TOPICS[topic]()).graph
