"""What the solution says of bars and springs in line."""

from functools import partial

import numpy as np

from grader.analyses.bar.model import Bar
from grader.fem import line
from grader.fem.system import Array
from grader.methods.figures.line import plot_along
from grader.methods.members.working import describe_members, member_mass, tell_member_results, weight_numbers
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import middle_values, tell_assembly, tell_elements
from grader.methods.statics.working import tell_equilibrium, tell_statics
from grader.methods.vibration.working import tell_vibration
from grader.notation.blocks import Block
from grader.notation.drawing import Drawing
from grader.notation.plots import Curve
from grader.steps.dimensions import FORCE, LENGTH
from grader.steps.graph import Section, Variant
from grader.steps.working import (
    factors,
    patterned,
    sum_of,
    worked,
)


def add(mesh: Mesh, model: Bar) -> None:
    graph = mesh.graph
    graph.sign_convention = (
        "Each node has one freedom, $u$. Displacements and forces are positive "
        + ("downward" if model.gravity else "to the right")
        + (", and tension is positive." if model.solve == "static" else ".")
    )
    graph.sign_convention += middle_values(model)
    describe_members(mesh, model, {})
    tell_elements(mesh, "K", partial(_stiffness, model))
    tell_elements(mesh, "M", partial(member_mass, mesh))
    tell_elements(mesh, "F", partial(_load, model))
    tell_assembly(mesh, "K")
    tell_vibration(mesh, model, partial(_plot, model, with_values=False))
    tell_assembly(mesh, "F", "nodal loads")
    if model.solve == "static":
        tell_statics(mesh)
        tell_member_results(graph, model, _stretch(model))
        title = graph.units.titled("u", LENGTH)
        graph.tell(Section.RESULTS, lambda variant: [_plot(model, variant, {title: variant.shown("u")})])
        tell_equilibrium(mesh, lambda _: {r"\sum F": (np.ones(mesh.size), FORCE)})


def _stiffness(model: Bar, variant: Variant, index: int, name: str) -> list[Block]:
    pattern = line.STIFFNESS[len(model.elements[index].nodes)]
    if model.elements[index].k:
        return worked(variant, name, patterned(pattern, "k"))
    filled = patterned(pattern, factors(variant, index, "E A"), factors(variant, index, "L"))
    return worked(variant, name, patterned(pattern, "EA", "L"), filled)


def _load(model: Bar, variant: Variant, index: int, name: str) -> list[Block]:
    element = model.elements[index]
    spread, stretch = line.SPREAD[len(element.nodes)], line.STRETCH[len(element.nodes)]
    sources = []
    if model.has_weight(index):
        sources.append((spread, r"\rho g A L", weight_numbers(variant, index)))
    if element.q:
        sources.append((spread, "qL", factors(variant, index, "q L")))
    if element.dT:
        sources.append((stretch, r"EA\alpha\,\Delta T", factors(variant, index, "E A alpha dT")))
    terms = [
        (patterned(pattern, formula), patterned(pattern, filled)) for pattern, formula, filled in sources
    ]
    return worked(variant, name, *sum_of(terms))


def _stretch(model: Bar) -> str:
    text = r"An element from node $i$ to node $j$ stretches by $\delta = u_j - u_i$."
    if any(len(element.nodes) == 3 for element in model.elements):
        text += (
            r" With a middle node $m$, take $\delta = -3u_i + 4u_m - u_j$ at $i$ "
            r"and $\delta = u_i - 4u_m + 3u_j$ at $j$."
        )
    return text


def _plot(model: Bar, variant: Variant, shapes: dict[str, Array], with_values: bool = True) -> Drawing:
    x = variant.shown("x")

    def along(nodes: list[int], u: Array) -> tuple[Array, Array]:
        places, s = np.array(nodes) - 1, np.linspace(0, 1, 17)
        if len(nodes) == 2:
            return x[places], u[places]
        quadratic = np.array([(1 - s) * (1 - 2 * s), 4 * s * (1 - s), s * (2 * s - 1)])
        return x[places[0]] + s * np.ptp(x[places]), u[places] @ quadratic

    curves = [
        Curve(title, [along(element.nodes, u) for element in model.elements], with_values=with_values)
        for title, u in shapes.items()
    ]
    return plot_along(variant, curves, model.is_to_scale)
