"""The check that all that enters a steady field, or is generated in it, also leaves."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from grader.analyses.continuum.field.element_working import mean_value
from grader.analyses.continuum.field.model import Conduction, Field
from grader.graph.values import Variant
from grader.graph.working import say
from grader.methods.isoparametric import side_length
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS
from grader.methods.statics.working import unbalanced
from grader.notation.blocks import Block
from grader.notation.lines import in_words, line
from grader.notation.plots import NOISE
from grader.notation.terms import IN_FULL, Number, Term, total


def explain(mesh: Mesh, model: Field, variant: Variant) -> Iterator[Block]:
    unit = variant.units.name(model.dimensions.load)
    inflow = "heat that enters" if isinstance(model, Conduction) else "inflow"
    reactions = variant.shown("reactions").tolist() if mesh.held else []
    noise = NOISE * np.abs(variant.shown("F")).max()
    others = [
        (label, term) for label, term in _flows(mesh, model, variant) if abs(term.value(IN_FULL)) > noise
    ]
    flows = [*filter(None, reactions), *(float(term.value(IN_FULL)) for _, term in others)]
    if not flows:
        return
    yield say("In a steady state, the flows into the body must sum to zero.")
    if mesh.held:
        yield say(f"The row of each node of known value gives the {inflow} there:")
    for row, reaction in zip(mesh.held[:WORKED_ELEMENTS], reactions, strict=False):
        yield line(f"R_{{{row + 1}}}", unbalanced(variant, model.unknown, row), reaction, unit)
    if others:
        yield say(_how_flows_are_found(model))
    for label, term in others:
        yield line(in_words(label), term, term.value(IN_FULL), unit)
    yield line(in_words("net inflow"), total(flows), 0)


def _how_flows_are_found(model: Field) -> str:
    u = model.unknown
    is_heat = isinstance(model, Conduction)
    clauses = []
    if any(model.source(index) for index in range(len(model.elements))):
        clauses.append(f"the source gives $Q$ times the {'volume' if is_heat else 'area'}")
    if any(edge.data.h for edge in model.edges):
        size, noun = ("area", "temperature") if is_heat else ("length", "value")
        clauses.append(
            rf"a convecting edge gains its {size} times $h({u}_\infty - \bar{{{u}}})$, "
            rf"where $\bar{{{u}}}$ is its mean {noun}"
        )
    if any(edge.data.flux for edge in model.edges):
        clauses.append(f"a prescribed flux gives its mean times the edge's {'area' if is_heat else 'length'}")
    text = ", and ".join(clauses) or "the flows across the rest of the surface are"
    return f"{text[0].upper()}{text[1:]}:"


def _flows(mesh: Mesh, model: Field, variant: Variant) -> Iterator[tuple[str, Term]]:
    """Name and write what enters from sources, through each edge, and through the faces."""
    levels = variant.shown(model.unknown)
    thickness = variant.shown("t")
    volumes: dict[float, float] = defaultdict(float)  # by the strength of their source
    convected: list[Term] = []
    for index, element in enumerate(model.elements):
        area = float(variant.shown(f"area{index + 1}"))
        if model.source(index):
            volumes[variant.shown("generation")[index]] += thickness[index] * area
        if element.data.h:
            excess = Number(variant.shown("T_inf")[index]) - mean_value(model, variant, index)
            convected.append(2 * Number(variant.shown("h")[index]) * area * excess)
    if volumes:
        yield "source", total([Number(source) * volume for source, volume in volumes.items()])
    if convected:
        yield "faces", total(convected)
    for place, edge in enumerate(model.edges):
        first, second = levels[np.array(edge.nodes) - 1]
        start, end = map(Number, variant.shown("edge flux")[place])
        per_area: list[Term] = []
        if edge.data.flux:
            per_area.append(start if start == end else (start + end) / 2)
        if edge.data.h:
            excess = Number(variant.shown("edge T_inf")[place]) - (Number(first) + second) / 2
            per_area.append(Number(variant.shown("edge h")[place]) * excess)
        length, _ = side_length(variant, edge.nodes)
        area = length.amount * thickness[edge.owners(model.elements)[0]]
        yield f"edge {edge.nodes[0]}-{edge.nodes[1]}", Number(area) * total(per_area)
    if mesh.nodal_places["F"]:
        yield "point sources", total(variant.units.show(variant["nodal F"], model.dimensions.load).tolist())
