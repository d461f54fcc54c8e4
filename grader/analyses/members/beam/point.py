"""The deflection, slope and bending moment at a point inside an element of a beam."""

from collections.abc import Iterator
from functools import partial

from grader.analyses.members.beam.model import Beam
from grader.fem.system import Array
from grader.graph.steps import Section, Step
from grader.graph.values import Values, Variant
from grader.graph.working import factors, say, worked
from grader.methods.members.point import HEADING, Point
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.steps import Mesh
from grader.notation.blocks import Block, Paragraph
from grader.notation.terms import Number
from grader.units.dimensions import LENGTH, MOMENT, ROTATION

_CURVATURE = r"\kappa_p"


def add(kernel: Kernel, model: Beam) -> None:
    if model.at is None:
        return
    graph = kernel.mesh.graph
    point = Point(kernel, model.at, range(len(model.elements)), partial(_own_movements, kernel.mesh, model))
    point.add("v_at", "v_p")
    point.add_derivative("theta_at", 1, ROTATION, "The rotation is the slope of the deflection, $dv/dx$.")
    graph.amend("theta_at", senses=["anticlockwise"])
    graph.present("theta_at", "rotation at the point p", r"\theta_p")
    point.add_derivative("curvature_at", 2, LENGTH**-1, "The curvature is $d^2v/dx^2$.")
    graph.present("curvature_at", "curvature of the element at the point p, sagging positive", _CURVATURE)
    if any(name in ("E", "I", "EI") for name, _ in kernel.profiles):
        graph.unavailable["moment_at"] = "it needs a section that does not vary with x. Ask for curvature_at."
        return
    graph.add(Step("moment_at", lambda v: point.own(v, "EI") * v["curvature_at"], MOMENT, senses=["sagging"]))
    title = "bending moment at the point p, from the element's curvature, sagging positive"
    graph.present("moment_at", title, "M_p")
    graph.tell(Section.RESULTS, partial(_moment, point, model), finds=["moment_at"], heading=HEADING)


def _own_movements(mesh: Mesh, model: Beam, values: Values, index: int) -> Array:
    """Return an element's deflections and rotations. At a hinge it turns apart from its node."""
    moves = values["u"][:, mesh.freedoms(index)]
    earlier = sum(len(element.released(4)) for element in model.elements[:index])
    for place, freedom in enumerate(model.elements[index].released(4), earlier):
        moves[:, freedom] = values["hinge_rotations"][:, place]
    return moves


def _moment(point: Point, model: Beam, variant: Variant) -> Iterator[Block]:
    index = point.element(variant)
    curvature = Number(float(variant.shown("curvature_at")), _CURVATURE)
    yield say("The bending moment is in proportion to the curvature:")
    yield from worked(variant, "moment_at", factors(variant, index, "E I") * curvature)
    if model.elements[index].w or model.elements[index].P:
        yield Paragraph(
            "A cubic has a moment that varies linearly, so in a loaded element this only approximates the "
            "moment that statics gives."
        )
