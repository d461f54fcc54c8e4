"""What the solution says of bars and springs in line."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.line.bar.model import Bar
from grader.analyses.line.bar.steps import shares_at
from grader.fem import system
from grader.fem.line import RISING, SLOPE, SPREAD, STIFFNESS, STRETCH
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.graph.working import LARGEST_MATRIX, datum, factors, own_symbol, patterned, say, worked
from grader.methods.figures.line import plot_along
from grader.methods.members.steps import pattern
from grader.methods.members.working import describe_members, member_mass, tell_member_results, weight
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import labels, middle_values, tell_assembly, tell_elements, unknown
from grader.methods.solving import LinearSystem
from grader.methods.statics.working import tell_equilibrium, tell_statics, translations
from grader.methods.vibration.working import tell_vibration
from grader.notation.blocks import Block, Paragraph
from grader.notation.drawing import Drawing
from grader.notation.lines import in_words, line
from grader.notation.numbers import number
from grader.notation.plots import Curve
from grader.notation.terms import Column, Grid, Number, Term, total
from grader.units.dimensions import FORCE_PER_LENGTH, LENGTH


def add(kernel: Kernel, model: Bar) -> None:
    mesh = kernel.mesh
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
        if model.gap:
            _tell_gap(mesh, model.gap.node)
        if model.penalty:
            graph.present("penalty", "penalty number", "C")
            graph.sign_convention += (
                f" Use the penalty approach, with ${number(model.penalty)}$ times the largest entry of the "
                "stiffness matrix."
            )
        tell_statics(mesh)
        tell_member_results(graph, model, _in_words(model), partial(_stretch, mesh, model))
        title = graph.units.titled("u", LENGTH)
        graph.tell(Section.RESULTS, lambda variant: [_plot(model, variant, {title: variant.shown("u")})])
        tell_equilibrium(mesh, translations(mesh, {0: "x"}))


def _tell_gap(mesh: Mesh, node: int) -> None:
    mesh.graph.present(
        "unhindered", f"displacement that node {node} would have with no wall", f"u_{{{node}}}^*"
    )
    held = [index for index in mesh.held if index != node - 1]
    free = system.others(held, mesh.size)

    def explain(variant: Variant) -> Iterator[Block]:
        (K, F, u), units = map(variant.shown, ("K", "F", "open")), [variant.units.name(LENGTH)] * len(free)
        names = [f"{each}^*" for each in labels(mesh, free)]
        trial = LinearSystem(
            system.block(K, free, free), system.reduced_load(K, F, held, u[held]), u[free], names, units
        )
        yield say("First see whether the gap closes. With no wall, and the other supports applied:")
        yield from [trial.written()] if len(free) <= LARGEST_MATRIX else []
        yield from trial.solving()
        moved, gap = (variant.units.quantity(variant.shown(name), LENGTH) for name in ("unhindered", "gap"))
        outcome = (
            "passes the wall, so the wall holds it there"
            if variant["closes"]
            else "is short of the wall, so it stays there and the wall takes no force"
        )
        yield Paragraph(f"The wall is at ${gap}$. Node {node} would move by ${moved}$, which {outcome}.")

    mesh.graph.tell(Section.SUPPORTS, explain)


def _stiffness(model: Bar, variant: Variant, index: int, name: str) -> list[Block]:
    own = pattern(STIFFNESS, model.elements[index])
    if model.elements[index].is_spring:
        return worked(variant, name, patterned(own, datum(variant, "k", index)))
    return worked(variant, name, patterned(own, factors(variant, index, "E A"), datum(variant, "L", index)))


def _load(model: Bar, variant: Variant, index: int, name: str) -> list[Block]:
    element, terms, blocks = model.elements[index], list[Term](), list[Block]()
    (start, end), L, unit = variant.shown("q")[index], datum(variant, "L", index), variant.units.quantity
    if model.has_weight(index):
        terms.append(patterned(pattern(SPREAD, element), weight(variant, index)))
    if element.q:
        q = Number(start, own_symbol(variant, "q", variant["q"]) if start == end else "q_i")
        rising = "" if start == end else f", rising to $q_j = {unit(end, FORCE_PER_LENGTH)}$"
        blocks.append(say(f"It carries ${q.symbol} = {unit(start, FORCE_PER_LENGTH)}$ along it{rising}."))
        terms += [patterned(pattern(SPREAD, element), q * L)] if start or not rising else []
        terms += [patterned(pattern(RISING, element), (Number(end, "q_j") - q) * L)] if rising else []
    if element.P:
        P, share = datum(variant, "P", index), variant["a"][index] / variant["L"][index]
        blocks.append(
            say(f"Its shape functions share the load ${P.symbol}$, which lies at this part of its length:")
        )
        blocks.append(line(in_words("part"), datum(variant, "a", index) / L, share))
        terms.append(P * Grid(shares_at(element, np.array(share)), r"\mathbf{N}^T"))
    if element.dT:
        terms.append(patterned(pattern(STRETCH, element), factors(variant, index, "E A alpha dT")))
    return [*blocks, *worked(variant, name, total(terms))]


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
            rf"of the way along it, $\mathbf{{B}}$ is $[{slopes}]$ divided by the element's length. Take $s "
            r"= 0$ and $s = 1$."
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
