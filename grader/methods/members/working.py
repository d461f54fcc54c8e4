"""What a solution says of bars and springs."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import datum, factors, patterned, say, worked
from grader.methods.members.model import Axial
from grader.methods.members.steps import mass_patterns
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS, Cell, describe, structural_dimensions
from grader.notation.blocks import Block, Paragraph
from grader.notation.lines import in_words, line
from grader.notation.terms import Number, Term
from grader.units.dimensions import ACCELERATION, AREA, FORCE, LENGTH, STRESS

# Given a variant and a station: a linear element's change of length, or a quadratic one's strain.
Stretch = Callable[[Variant, int], Term]


def describe_members(mesh: Mesh, model: Axial, extra: Mapping[str, Cell] | None = None) -> None:
    graph, bars = mesh.graph, model.bars
    graph.base_dimensions = structural_dimensions(model, bool(bars))
    describe(mesh, model, [name for name in "L A E k rho alpha dT".split() if name in graph.steps], extra)
    if model.gravity:
        graph.tell(
            Section.MESH,
            lambda variant: [
                Paragraph(f"Gravity is $g = {variant.units.quantity(variant.shown('g'), ACCELERATION)}$.")
            ],
        )
    if bars:
        graph.present("areas", "area of each element", "A", [f"A_{{{index + 1}}}" for index in bars])
        graph.tell(Section.MESH, partial(_mean_areas, model))


def _mean_areas(model: Axial, variant: Variant) -> Iterator[Block]:
    tapered = [index for index in model.bars if model.elements[index].tapers][:WORKED_ELEMENTS]
    if tapered:
        yield say("The table takes a tapered element as uniform, with the mean of the areas at its ends:")
    for index in tapered:
        first, second = variant.shown("end_areas")[index]
        lead = in_words(f"area of element {index + 1}")
        yield line(lead, (Number(first) + second) / 2, variant.shown("A")[index], variant.units.name(AREA))


def weight(variant: Variant, index: int) -> Term:
    return datum(variant, "rho", index) * datum(variant, "g") * factors(variant, index, "A L")


def member_mass(mesh: Mesh, variant: Variant, index: int, name: str) -> list[Block]:
    pattern = mass_patterns(mesh, index)[0 if variant["lumped"] else 1]
    return worked(variant, name, patterned(pattern, factors(variant, index, "rho A L")))


def tell_member_results(graph: Graph, model: Axial, words: str, stretch: Stretch) -> None:
    """`words` say how an element's change of length is found."""
    labels = [
        str(index + 1) if len(model.elements[index].nodes) == 2 else rf"{index + 1},\,\text{{node}}\,{node}"
        for index, node in model.stations
    ]
    where = "each bar" if len(labels) == len(model.elements) else "each bar (at both ends of a quadratic one)"
    for name, letter in (("strain", r"\varepsilon"), ("stress", r"\sigma")) if model.bars else ():
        rows = [f"{letter}_{{{labels[place]}}}" for place in model.bar_stations]
        graph.present(name, f"{name} in {where}", letter, rows)
    graph.present("forces", "axial force in each element", "N", [f"N_{{{label}}}" for label in labels])

    def explain(variant: Variant) -> Iterator[Block]:
        found = r"strain $\varepsilon$, stress $\sigma$ and axial force $N$" if model.bars else "force $N$"
        yield say(f"{words} That gives its {found}, with tension positive.")
        for place, label in enumerate(labels[:WORKED_ELEMENTS]):
            yield from _force(model, variant, place, label, stretch(variant, place))
        if len(labels) > WORKED_ELEMENTS:
            yield say("The others go the same way:")
            yield from worked(variant, "stress") if model.bars else ()
            yield from worked(variant, "forces")

    graph.tell(Section.RESULTS, explain)


def _force(model: Axial, variant: Variant, place: int, label: str, stretch: Term) -> Iterator[Block]:
    def found(letter: str, name: str, at: int) -> Number:
        return Number(variant.shown(name)[at], f"{letter}_{{{label}}}")

    index, unit = model.stations[place][0], variant.units.name
    element, moved, force = (
        model.elements[index],
        found(r"\delta", "stretch", place),
        found("N", "forces", place),
    )
    if len(element.nodes) == 2:
        yield line(moved.symbol, stretch, moved, unit(LENGTH))
    if element.is_spring:
        yield line(force.symbol, datum(variant, "k", index) * moved, force, unit(FORCE))
        return
    at = model.bar_stations.index(place)
    strain, stress = found(r"\varepsilon", "strain", at), found(r"\sigma", "stress", at)
    yield line(
        strain.symbol, moved / datum(variant, "L", index) if len(element.nodes) == 2 else stretch, strain
    )
    elastic = strain - factors(variant, index, "alpha dT") if element.dT else strain
    yield line(stress.symbol, datum(variant, "E", index) * elastic, stress, unit(STRESS))
    yield line(force.symbol, stress * datum(variant, "A", index), force, unit(FORCE))
