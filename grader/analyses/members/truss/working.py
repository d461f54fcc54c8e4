"""What the solution says of a truss."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.members.truss import diagrams
from grader.analyses.members.truss.model import Truss
from grader.analyses.members.truss.steps import WEIGHT
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.graph.working import datum, factors, patterned, say, worked
from grader.methods.figures.deformed import draw_modes
from grader.methods.members.working import describe_members, member_mass, tell_member_results, weight
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS, tell_assembly, tell_elements, unknown
from grader.methods.statics.working import tell_equilibrium, tell_statics, translations
from grader.methods.vibration.working import tell_vibration
from grader.notation.blocks import Block
from grader.notation.lines import in_words, line
from grader.notation.numbers import column_math, matrix_math
from grader.notation.terms import Grid, Number, Term, total
from grader.units.dimensions import LENGTH

_DIRECTIONS = matrix_math(
    [
        ["c_e^2", "c_es_e", "-c_e^2", "-c_es_e"],
        ["c_es_e", "s_e^2", "-c_es_e", "-s_e^2"],
        ["-c_e^2", "-c_es_e", "c_e^2", "c_es_e"],
        ["-c_es_e", "-s_e^2", "c_es_e", "s_e^2"],
    ]
)
_STRETCH = r"An element's change of length $\delta$ is the difference of its ends' movements along it."


def add(mesh: Mesh, model: Truss) -> None:
    graph = mesh.graph
    graph.sign_convention = (
        r"Freedoms run $u_1, v_1, u_2, v_2, \dots$, positive along $x$ and $y$. An element runs from "
        "the first of its nodes to the second, and tension is positive."
    )
    if model.bars:
        graph.present("lengths", "length of each bar", "L", [f"L_{{{index + 1}}}" for index in model.bars])
    describe_members(mesh, model)
    graph.tell(Section.MESH, partial(_directions, model))
    tell_elements(mesh, "K", partial(_stiffness, model))
    tell_elements(mesh, "M", partial(member_mass, mesh))
    tell_elements(mesh, "F", partial(_load, model))
    tell_assembly(mesh, "K")
    tell_vibration(mesh, model, partial(draw_modes, model.elements))
    tell_assembly(mesh, "F", "nodal loads")
    if model.solve == "static":
        tell_statics(mesh, "xy")
        tell_member_results(graph, model, _STRETCH, partial(_stretch, mesh))
        diagrams.add(graph, model)
        tell_equilibrium(mesh, translations(mesh, {0: "x", 1: "y"}))


def _directions(model: Truss, variant: Variant) -> Iterator[Block]:
    yield say(
        r"From its first node to its second an element runs $\Delta x$ and rises $\Delta y$. These give its "
        "length, and the cosine $c_e$ and sine $s_e$ of its angle from the $x$ axis."
    )
    for index, element in enumerate(model.elements[:WORKED_ELEMENTS]):
        extent = variant.shown("run")[index]
        length = Number(variant.shown("distance")[index])
        lead = in_words(f"element {index + 1}:")
        cosines = Grid(variant["direction"][[index]])
        if element.is_spring:
            yield line(rf"{lead}\ [c_e\ \ s_e]", None, cosines)
            continue
        run, rise = map(Number, extent, (r"\Delta x", r"\Delta y"))
        symbol = datum(variant, "L", index).symbol
        unit = variant.units.name(LENGTH)
        yield line(rf"{lead}\ {symbol}", (run**2 + rise**2) ** 0.5, length, unit, with_formula=index == 0)
        yield line(rf"{lead}\ [c_e\ \ s_e]", Number(1) / length * Grid(extent[None]), cosines)


def _stiffness(model: Truss, variant: Variant, index: int, name: str) -> list[Block]:
    stretch = variant["elongation"][index]
    if model.elements[index].is_spring:
        factor: Term = datum(variant, "k", index)
    else:
        factor = factors(variant, index, "E A") / datum(variant, "L", index)
    return worked(
        variant, name, factor * Grid(np.outer(stretch, stretch), _DIRECTIONS), with_formula=index == 0
    )


def _load(model: Truss, variant: Variant, index: int, name: str) -> list[Block]:
    terms = [patterned(WEIGHT, weight(variant, index))] if model.has_weight(index) else []
    if model.elements[index].dT:
        along = Grid(variant["elongation"][index], column_math(["-c_e", "-s_e", "c_e", "s_e"]))
        terms.append(factors(variant, index, "E A alpha dT") * along)
    return worked(variant, name, total(terms))


def _stretch(mesh: Mesh, variant: Variant, index: int) -> Term:
    ui, vi, uj, vj = (unknown(mesh, variant, "u", freedom) for freedom in mesh.freedoms(index))
    c, s = map(Number, variant["direction"][index], ("c_e", "s_e"))
    return c * (uj - ui) + s * (vj - vi)
