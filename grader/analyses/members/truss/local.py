"""A member's stiffness along its own axis, and the transformation that turns it to the global axes."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.members.truss.mass_first import axial_stiffness
from grader.analyses.members.truss.model import Truss
from grader.fem.system import Array
from grader.graph.steps import Law, Section, Step
from grader.graph.story import is_asked
from grader.graph.values import Values, Variant
from grader.graph.working import say, worked
from grader.methods.laws import add_up_to
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import labels
from grader.methods.routes import add_routes
from grader.notation.blocks import Block, Equation
from grader.notation.numbers import matrix_math, number
from grader.notation.terms import Grid
from grader.units.dimensions import FORCE_PER_LENGTH, NUMBER

ALONG = "Along its own axis $x'$, a member is a spring with one freedom at each end:"
RESOLVING = "Each end moves along the member by $u' = cu + sv$, so"
TURNING = "The transpose of the same matrix resolves the end forces along $x$ and $y$, so"
COSINES = matrix_math([["c", "s", "0", "0"], ["0", "0", "c", "s"]])
PRODUCT = r"\mathbf{T}^T\bar{\mathbf{k}}\mathbf{T}"
_SPRING = np.array([[1.0, -1], [-1, 1]])


def names(index: int) -> tuple[str, str]:
    """Return the names of an element's local stiffness matrix and of its transformation matrix."""
    return f"local stiffness {index + 1}", f"transformation {index + 1}"


def add(mesh: Mesh, model: Truss) -> None:
    """Add both steps of each element. Call this before the global matrices of the elements are told."""
    graph = mesh.graph
    sentence = "The squares of the direction cosines in each row sum to one, since T only turns the axes."
    turns_only = Law(lambda _, T: add_up_to(T**2, 1), sentence)
    for index, element in enumerate(model.elements):
        local, turn = names(index)
        place = index + 1
        graph.add(Step(local, partial(_local, index), FORCE_PER_LENGTH, rule="local", element=index))
        graph.add(Step(turn, partial(_transformation, index), NUMBER, laws=[turns_only]))
        graph.amend(local, label=f"local{place}", gives_way=True)
        graph.amend(turn, label=f"T{place}", gives_way=True)
        along = [f"u'_{{{node}}}" for node in element.nodes]
        title = f"stiffness matrix of element {place} along its own axis"
        graph.present(local, title, rf"\bar{{\mathbf{{k}}}}^{{({place})}}", along, along)
        title = f"transformation matrix of element {place}"
        graph.present(turn, title, rf"\mathbf{{T}}^{{({place})}}", along, labels(mesh, mesh.freedoms(index)))
        add_routes(graph, mesh.element_steps["K"][index], partial(_turned, index))
        graph.tell(Section.ELEMENTS, partial(_tell_local, model, index), finds=[local])
        graph.tell(Section.ELEMENTS, partial(_tell_transformation, index), finds=[turn], uses=["distance"])


def _local(index: int, values: Values) -> Array:
    return values["axial"][:, index, None, None] * _SPRING


def _transformation(index: int, values: Values) -> Array:
    matrix = np.zeros((values.count, 2, 4))
    # These are read from the row that the global matrix uses, so that a mistake in the angle reaches both.
    matrix[:, 0, :2] = matrix[:, 1, 2:] = values["elongation"][:, index, 2:]
    return matrix


def _turned(index: int, values: Values) -> Array:
    local, turn = (values[name] for name in names(index))
    return turn.mT @ local @ turn


def _tell_local(model: Truss, index: int, variant: Variant) -> Iterator[Block]:
    yield say(ALONG)
    yield from worked(variant, names(index)[0], axial_stiffness(model, variant, index) * Grid(_SPRING))


def _tell_transformation(index: int, variant: Variant) -> Iterator[Block]:
    c, s = variant["direction"][index]
    yield say(RESOLVING)
    yield Equation([rf"\mathbf{{T}} = {COSINES}"])
    yield say(f"Element {index + 1} has $c = {number(c)}$ and $s = {number(s)}$:")
    yield from worked(variant, names(index)[1])


def turning(variant: Variant, index: int, name: str) -> list[Block]:
    """Work the global matrix as a product, if a part asks for one of its factors."""
    if not any(is_asked(variant, factor) for factor in names(index)):
        return []
    local, turn = map(variant.shown, names(index))
    product = Grid(turn.T, r"\mathbf{T}^T") * Grid(local, r"\bar{\mathbf{k}}") * Grid(turn, r"\mathbf{T}")
    return [say(TURNING), *worked(variant, name, product)]
