"""Derivations in symbols. SymPy does the algebra; only the starting points are written here."""

from collections.abc import Callable
from functools import cache, partial
from typing import Literal

from pydantic import Field

from grader.analyses.derivation import bar, element, heat, strong_form, triangle, vibration, weak_form
from grader.analyses.derivation.geometry import Coordinates, ElementGeometry
from grader.analyses.derivation.work import Derivation
from grader.errors import GraderError, suggest
from grader.fem.shapes import SHAPES
from grader.graph.steps import Graph
from grader.methods.fields import Written
from grader.methods.model import ModelTable
from grader.units.systems import UnitSystem

_MOST_LAYERS = 4
TOPICS: dict[str, Callable[[], Derivation]] = {
    "linear-bar": partial(bar.derive, (0, 1)),
    "quadratic-bar": partial(bar.derive, (0, 0.5, 1)),
    "triangle": triangle.derive,
    "heat": heat.derive,
    "mass": vibration.mass,
    "eigenproblem": vibration.eigenproblem,
    "free-bar": vibration.free_bar,
    **{name: partial(weak_form.of_topic, name) for name in weak_form.EQUATIONS},
}


class Topic(ModelTable):
    """The `[model]` of a derivation, which names a topic or the shape of an element."""

    topic: str
    middle: Literal["second", "last"] = "second"  # where the inner nodes of a line stand in its numbering
    coordinates: Coordinates = "natural"
    # For a weak form, the author's own equation, or one for each layer between the places of the domain.
    equation: str | list[str] | None = None
    conditions: list[str] = Field(default_factory=list)
    domain: list[Written] = Field(
        default_factory=lambda: list[Written]([0, "L"]), max_length=_MOST_LAYERS + 1
    )


def build(model: Topic, units: UnitSystem) -> Graph:
    known = [*TOPICS, *SHAPES]
    if model.topic not in known:
        raise GraderError(f"'{model.topic}' is not a topic. {suggest(model.topic, known)}")
    if model.model_fields_set & {"equation", "conditions", "domain"}:
        work = _of_own_equation(model)
    else:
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


def _of_own_equation(model: Topic) -> Derivation:
    if model.topic != "weak-form" or not model.equation:
        raise GraderError('conditions and domain need an equation, and all three need topic = "weak-form".')
    equations = [model.equation] if isinstance(model.equation, str) else model.equation
    domain = [str(place) for place in model.domain]
    for name in strong_form.symbols_in([*equations, *model.conditions, *domain]):
        if name in model.scope.symbols:
            raise GraderError(
                f"{name} is a parameter, but a weak form is derived in symbols. Remove the parameter."
            )
    return _weak_form(tuple(equations), tuple(model.conditions), tuple(domain))


@cache
def _weak_form(
    equations: tuple[str, ...], conditions: tuple[str, ...], domain: tuple[str, ...]
) -> Derivation:
    return weak_form.derive(strong_form.read(equations, conditions, domain))


@cache
def _derived(topic: str, coordinates: Coordinates, ends_first: bool) -> Derivation:
    if topic in SHAPES:
        return element.derive(ElementGeometry(topic, coordinates, ends_first))
    if topic == "quadratic-bar" and ends_first:
        return bar.derive((0, 1, 0.5))
    return TOPICS[topic]()
