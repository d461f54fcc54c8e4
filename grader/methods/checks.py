"""What a model needs to have a solution, and to make a realistic question."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from grader.errors import GraderError
from grader.expressions.compiling import Expression
from grader.fem import quadrilateral, system, triangle
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph, Mask
from grader.graph.values import Values, Variant
from grader.methods.mesh.steps import Mesh
from grader.methods.model import Structure
from grader.methods.vibration.steps import moving
from grader.units.dimensions import LENGTH


def require_positive(graph: Graph, place: str, table: object, keys: str, zero_allowed: bool = False) -> None:
    """Require a positive value for those of the `keys`, such as "E A", that a table of the model has."""

    def holds(expression: Expression, values: Values) -> Mask:
        return values.of(expression) >= 0 if zero_allowed else values.of(expression) > 0

    rule = "must not be negative" if zero_allowed else "must be positive"
    for key in keys.split():
        given = getattr(table, key, None)
        # A value that varies along an element is given at both ends.
        expressions = given if isinstance(given, tuple) else [given]
        for expression in filter(None, expressions):
            complaint = f"{place}: {key} = {expression.text} {rule}. Change the value."
            graph.require(partial(holds, expression), complaint)


def require_forward(mesh: Mesh, nodes: Sequence[Expression], elements: Sequence[int]) -> None:
    """Require that these elements of a model along one axis run towards increasing x."""
    for index in elements:
        numbers = mesh.elements[index].nodes
        start = nodes[numbers[0] - 1]
        end = nodes[numbers[-1] - 1]
        mesh.graph.require(
            partial(_has_length, index),
            f"element {index + 1} has a zero or negative length, from x = {start.text} to x = {end.text}. "
            "Make the length positive; or, if it does run that way, list its nodes in order of increasing x.",
        )


def _has_length(index: int, values: Values) -> Mask:
    return values["L"][:, index] > 0


def require_stable(mesh: Mesh, free: Sequence[int], complaint: Callable[[int], str]) -> None:
    """Refuse singular equations, and warn of nearly singular ones. `complaint` gets the loosest freedom."""
    graph = mesh.graph
    if not free:
        return

    def balanced(values: Values) -> Array:
        K = system.block(values["K"], free, free)
        if mesh.sliding:
            K = system.product(mesh.following(values).mT, system.product(K, mesh.following(values)))
        return system.balanced(K)

    def explain(variant: Variant) -> str:
        _, motions = np.linalg.eigh(balanced(variant.values)[variant.row])
        loosest = int(np.abs(motions[:, 0]).argmax())
        freedoms = mesh.independent() if mesh.sliding else free
        return complaint(freedoms[loosest])

    _require_firm(graph, lambda v: np.linalg.eigvalsh(balanced(v))[:, 0], 1e-12, explain)


def require_solvable(graph: Graph, name: str, complaint: str, free: Sequence[int] | None = None) -> None:
    """Refuse a singular matrix, which need not be symmetric. `free` picks some of its rows and columns."""

    def firmness(values: Values) -> Array:
        matrix = values[name] if free is None else system.block(values[name], free, free)
        scaled, _, _ = system.equilibrated(matrix)
        return np.linalg.svd(scaled, compute_uv=False).min(axis=1, initial=1)

    _require_firm(graph, firmness, 1e-11, complaint)


def _require_firm(
    graph: Graph, firmness: Compute, least: float, complaint: str | Callable[[Variant], str]
) -> None:
    """Check the firmness of equations, which is the least singular value of their scaled matrix."""
    graph.define("firmness", firmness)
    graph.require(lambda v: v["firmness"] > least, complaint)
    graph.expect(lambda v: v["firmness"] > 1e-7, "the equations are ill-conditioned", "ill-conditioned")


def require_convex(graph: Graph, what: str, corners: Compute) -> None:
    """Require that a quadrilateral is convex, with its corners listed anticlockwise."""
    slopes_at_corners = quadrilateral.shape_derivatives(quadrilateral.CORNERS)
    graph.require(
        lambda v: np.linalg.det(slopes_at_corners @ corners(v)[:, None]) > 0,
        f"{what} is flat, concave or clockwise. List the corners of a convex one anticlockwise.",
    )


def require_structure(mesh: Mesh, model: Structure) -> None:
    """Require the supports and masses that a structure needs for what it is solved for."""
    if mesh.sliding and model.solve == "modes":
        raise GraderError("a roller on a slope has no modes here. Turn the model, so that it rolls along x.")
    for mass in model.masses:
        require_positive(mesh.graph, f"the mass at node {mass.node}", mass, "mass")

    def mechanism(index: int) -> str:
        cure = "Add a support or a member." if mesh.reacting else "It has no supports: add them."
        return f"the model is a mechanism: {mesh.names[index]} can move without resistance. {cure}"

    def adrift(index: int) -> str:
        return f"{mesh.names[index]} has no mass and can move without resistance. Add a support or a mass."

    if model.solve == "modes" and not mesh.held:
        # With no supports at all, a structure may still vibrate.
        require_stable(mesh, system.others(moving(mesh, model), mesh.size), adrift)
    elif model.solve in ("static", "modes"):
        require_stable(mesh, mesh.free, mechanism)
    if "period" in mesh.graph.steps:
        mesh.graph.require(
            lambda v: v["eigenvalues"] > 0,
            "the only mode that is kept is a rigid motion, which has no period. Keep more, or add a support.",
        )


def expect_small_motion(mesh: Mesh) -> None:
    moves = [index for index in range(mesh.size) if mesh.freedom(index).value == LENGTH]

    def is_small(values: Values) -> Mask:
        size = np.ptp(values["x"], axis=1).reshape(values.count, -1).max(axis=1)
        return np.abs(values["u"][:, moves]).max(axis=1) <= 0.02 * size

    mesh.graph.expect_physical(is_small, "a displacement is over 2% of the model's size")


def expect_elastic(graph: Graph, name: str) -> None:
    graph.expect_physical(lambda v: np.abs(v[name]) <= 1e9, "a stress is over 1000 MPa")


def require_loads_inside(mesh: Mesh) -> None:
    mesh.graph.require(
        lambda v: (v["a"] >= 0) & (v["a"] <= np.abs(v["L"]) * (1 + 1e-9)),
        "a load lies outside its element. Keep a between zero and the element's length.",
    )


def require_cells(mesh: Mesh) -> None:
    """Require that every triangle has an area, and that every quadrilateral is convex."""
    graph = mesh.graph
    for number, element in enumerate(mesh.elements, 1):
        nodes = element.nodes
        if len(nodes) == 4:
            require_convex(graph, f"element {number}", partial(_corners, nodes))
            continue
        complaint = (
            f"element {number} is a flat triangle: nodes {nodes} lie on one line, so its area is zero. "
            "Move one."
        )
        graph.require(partial(_is_plumper_than, 1e-9, nodes), complaint)
        graph.expect(partial(_is_plumper_than, 0.02, nodes), f"element {number} is a sliver")


def _corners(nodes: list[int], values: Values) -> Array:
    return values["x"][:, np.array(nodes) - 1]


def _is_plumper_than(least: float, nodes: list[int], values: Values) -> Mask:
    """Compare a triangle's area with the squared diagonal of the box round it."""
    corners = _corners(nodes, values)
    squared_diagonal = (np.ptp(corners, axis=1) ** 2).sum(axis=1)
    return np.abs(triangle.signed_area(corners)) / squared_diagonal > least
