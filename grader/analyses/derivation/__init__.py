"""Derivations in symbols. SymPy does the algebra; only the starting points are written here."""

from collections.abc import Callable
from functools import cache, partial
from typing import Literal

from grader.analyses.derivation import bar, element, heat, triangle, vibration, weak_form
from grader.analyses.derivation.geometry import Coordinates, ElementGeometry
from grader.analyses.derivation.work import Derivation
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
    **{name: partial(weak_form.derive, equation) for name, equation in weak_form.EQUATIONS.items()},
}


class Topic(ModelTable):
    """The `[model]` of a derivation, which names a topic or the shape of an element."""

    topic: str
    middle: Literal["second", "last"] = "second"  # where the inner nodes of a line stand in its numbering
    coordinates: Coordinates = "natural"


def build(model: Topic, units: UnitSystem) -> Graph:
    known = [*TOPICS, *SHAPES]
    if model.topic not in known:
        raise GraderError(f"'{model.topic}' is not a topic. {suggest(model.topic, known)}")
    work = _derived(model.topic, model.coordinates, ends_first=model.middle == "last")
    shared = work.graph
    # The cached graph is copied, because an author's own steps may be added to it.
    return Graph(
        units,
        formulas=dict(shared.formulas),
        story=list(shared.story),
        mistakes=list(work.sampling.mistakes),
        derivation=lambda: work.in_numbers,
        figure=shared.figure,
        sign_convention=shared.sign_convention,
    )


@cache
def _derived(topic: str, coordinates: Coordinates, ends_first: bool) -> Derivation:
    if topic in SHAPES:
        return element.derive(ElementGeometry(topic, coordinates, ends_first))
    if topic == "quadratic-bar" and ends_first:
        return bar.derive((0, 1, 0.5))
    return TOPICS[topic]()
