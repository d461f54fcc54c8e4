"""Each analysis turns the `[model]` of a problem into a graph of steps and mistakes."""

from collections.abc import Callable
from typing import Any, Literal

from grader.analyses import bar, beam, heat, plane, quadrilateral, truss
from grader.analyses.bar.model import Bar
from grader.analyses.beam.model import Beam
from grader.analyses.heat.model import Heat
from grader.analyses.plane.model import Axisymmetric, Plane
from grader.analyses.quadrilateral.model import Quadrilateral
from grader.analyses.truss.model import Truss
from grader.errors import GraderError, suggest
from grader.methods.model import ModelTable
from grader.methods.model import Table as Table
from grader.steps.graph import Graph
from grader.steps.systems import UnitSystem


class Topic(ModelTable):
    topic: str
    middle: Literal["second", "last"] = "second"


def _derive(model: Topic, _: UnitSystem) -> Graph:
    # SymPy is slow to import, and only derivations need it.
    from grader.analyses.derivation import TOPICS, derive

    if model.topic not in TOPICS:
        raise GraderError(f"'{model.topic}' is not a topic. {suggest(model.topic, TOPICS)}")
    return derive(model.topic, model.middle)


ANALYSES: dict[str, tuple[type[ModelTable], Callable[[Any, UnitSystem], Graph]]] = {
    "bar": (Bar, bar.build),
    "heat": (Heat, heat.build),
    "beam": (Beam, beam.build),
    "truss": (Truss, truss.build),
    "plane": (Plane, plane.build),
    "axisymmetric": (Axisymmetric, plane.build),
    "quadrilateral": (Quadrilateral, quadrilateral.build),
    "derivation": (Topic, _derive),
    "questions": (ModelTable, lambda *_: Graph()),
}
