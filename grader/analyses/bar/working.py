"""What the solution says of bars and springs in line."""

from functools import partial

import numpy as np

from grader.analyses.bar.model import Bar
from grader.fem.line import SLOPE, SPREAD, STIFFNESS, STRETCH
from grader.fem.system import Array
from grader.methods.figures.line import plot_along
from grader.methods.members.steps import pattern
from grader.methods.members.working import describe_members, member_mass, tell_member_results, weight
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import middle_values, tell_assembly, tell_elements, unknown
from grader.methods.statics.working import tell_equilibrium, tell_statics, translations
from grader.methods.vibration.working import tell_vibration
from grader.notation.blocks import Block
from grader.notation.drawing import Drawing
from grader.notation.plots import Curve
from grader.notation.terms import Column, Grid, Number, Term, total
from grader.steps.dimensions import LENGTH
from grader.steps.graph import Section, Variant
from grader.steps.working import datum, factors, patterned, worked


def add(mesh: Mesh, model: Bar) -> None:
    graph = mesh.graph
    graph.sign_convention = (
        "Each node has one freedom, $u$. Displacements and forces are positive "
        + ("downward" if model.gravity else "to the right")
        + (", and tension is positive." if model.solve == "static" else ".")
    )
    graph.sign_convention += middle_values(model)
    describe_members(mesh, model)
    tell_elements(mesh, "K", partial(_stiffness, model))
    tell_elements(mesh, "M", partial(member_mass, mesh))
    tell_elements(mesh, "F", partial(_load, model))
    tell_assembly(mesh, "K")
    tell_vibration(mesh, model, partial(_plot, model, with_values=False))
    tell_assembly(mesh, "F", "nodal loads")
    if model.solve == "static":
        tell_statics(mesh)
        tell_member_results(graph, model, _in_words(model), partial(_stretch, mesh, model))
        title = graph.units.titled("u", LENGTH)
        graph.tell(Section.RESULTS, lambda variant: [_plot(model, variant, {title: variant.shown("u")})])
        tell_equilibrium(mesh, translations(mesh, {0: "x"}))


def _stiffness(model: Bar, variant: Variant, index: int, name: str) -> list[Block]:
    own = pattern(STIFFNESS, model.elements[index])
    if model.elements[index].is_spring:
        return worked(variant, name, patterned(own, datum(variant, "k", index)))
    return worked(variant, name, patterned(own, factors(variant, index, "E A"), datum(variant, "L", index)))


def _load(model: Bar, variant: Variant, index: int, name: str) -> list[Block]:
    element, terms = model.elements[index], []
    if model.has_weight(index):
        terms.append(patterned(pattern(SPREAD, element), weight(variant, index)))
    if element.q:
        terms.append(patterned(pattern(SPREAD, element), factors(variant, index, "q L")))
    if element.dT:
        terms.append(patterned(pattern(STRETCH, element), factors(variant, index, "E A alpha dT")))
    return worked(variant, name, total(terms))


def _in_words(model: Bar) -> str:
    quadratic = [element for element in model.elements if len(element.nodes) == 3]
    sentences = []
    if len(quadratic) < len(model.elements):
        sentences.append(
            r"An element's change of length $\delta$ is the difference of its ends' displacements."
        )
    if quadratic:
        slopes = r",\ ".join(("4s - 3", "4 - 8s", "4s - 1")[place] for place in quadratic[0].order)
        sentences.append(
            r"The strain in a quadratic element is $\mathbf{B}$ times its nodal displacements. At a share "
            r"$s$ "
            rf"of the way along it, $\mathbf{{B}}$ is $[{slopes}]$ over its length. Take $s = 0$ and $s = 1$."
        )
    return " ".join(sentences)


def _stretch(mesh: Mesh, model: Bar, variant: Variant, place: int) -> Term:
    index, node = model.stations[place]
    element, moves = model.elements[index], [unknown(mesh, variant, "u", at) for at in mesh.freedoms(index)]
    if len(moves) == 2:
        return moves[1] - moves[0] if variant["L"][index] > 0 else moves[0] - moves[1]
    slopes = SLOPE[3][[0 if node == element.nodes[0] else 1]][:, element.order]
    return Number(1) / datum(variant, "L", index) * Grid(slopes) * Column(moves)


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
