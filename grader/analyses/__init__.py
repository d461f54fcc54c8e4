"""Each analysis turns the `[model]` of a problem into a graph of steps and mistakes."""

from collections.abc import Callable
from typing import Any

from grader.analyses import bar, beam, heat, plane, quadrilateral, truss
from grader.errors import GraderError, suggest
from grader.models.axial import Bar, Truss
from grader.models.beam import Beam
from grader.models.fields import Table
from grader.models.heat import Heat
from grader.models.plane import Axisymmetric, Plane, Quadrilateral
from grader.steps.graph import Graph


class Topic(Table):
    topic: str


def _derive(model: Topic) -> Graph:
    # SymPy is slow to import, and only derivations need it.
    from grader.analyses.derivations import TOPICS, derive

    if model.topic not in TOPICS:
        raise GraderError(f"'{model.topic}' is not a topic. {suggest(model.topic, TOPICS)}")
    return derive(model.topic)


ANALYSES: dict[str, tuple[type[Table], Callable[[Any], Graph]]] = {
    "bar": (Bar, bar.build),
    "heat": (Heat, heat.build),
    "beam": (Beam, beam.build),
    "truss": (Truss, truss.build),
    "plane": (Plane, plane.build),
    "axisymmetric": (Axisymmetric, plane.build),
    "quadrilateral": (Quadrilateral, quadrilateral.build),
    "derivation": (Topic, _derive),
    "questions": (Table, lambda _: Graph()),
}
