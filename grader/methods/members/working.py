"""What a solution says of bars and springs."""

from collections.abc import Iterator
from functools import partial

from grader.methods.members.model import Axial
from grader.methods.members.steps import mass_patterns
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS, Cell, column, describe, structural_dimensions
from grader.notation.blocks import Block, Equation
from grader.notation.numbers import number
from grader.steps.dimensions import AREA, FORCE, STRESS
from grader.steps.graph import Graph, Section, Variant
from grader.steps.working import (
    factors,
    fraction,
    patterned,
    put,
    say,
    times,
    worked,
)


def describe_members(mesh: Mesh, model: Axial, extra: dict[str, Cell]) -> None:
    graph, bars = mesh.graph, model.bars
    columns: dict[str, Cell] = {}
    for name in "LAE" if bars else "":
        columns |= column(graph, name, lambda index: index in bars)
    if len(bars) < len(model.elements):
        columns |= column(graph, "k", lambda index: index not in bars)
    graph.base_dimensions = structural_dimensions(model, bool(bars))
    describe(mesh, columns | extra)
    if bars:
        graph.present("areas", "area of each element", "A", [f"A_{{{index + 1}}}" for index in bars])
        graph.tell(Section.MESH, partial(_mean_areas, model))


def _mean_areas(model: Axial, variant: Variant) -> Iterator[Block]:
    tapered = [index for index in model.bars if model.elements[index].tapers][:WORKED_ELEMENTS]
    if tapered:
        yield say("A tapered element is taken as uniform, with the mean of the areas at its ends:")
    for index in tapered:
        ends = " + ".join(map(put, variant.shown("end_areas")[index]))
        mean = variant.units.quantity(variant.shown("A")[index], AREA)
        yield Equation([f"A_{{{index + 1}}} = {fraction(ends, '2')}", f"= {mean}"])


def weight_numbers(variant: Variant, index: int) -> str:
    return times(factors(variant, index, "rho"), put(variant.shown("g")), factors(variant, index, "A L"))


def member_mass(mesh: Mesh, variant: Variant, index: int, name: str) -> list[Block]:
    pattern = mass_patterns(mesh, index)[0 if variant["lumped"] else 1]
    mass = factors(variant, index, "rho A L")
    return worked(variant, name, patterned(pattern, r"\rho A L"), patterned(pattern, mass))


def tell_member_results(graph: Graph, model: Axial, stretch: str) -> None:
    """`stretch` says how an element's change of length is found."""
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
        yield say(f"{stretch} Then {_laws(model)}. Tension is positive.")
        for place, label in enumerate(labels[:WORKED_ELEMENTS]):
            yield _force(model, variant, place, label)
        if len(labels) > WORKED_ELEMENTS:
            yield from worked(variant, "stress") if model.bars else ()
            yield from worked(variant, "forces")

    graph.tell(Section.RESULTS, explain)


def _laws(model: Axial) -> str:
    laws = []
    if model.bars:
        is_heated = any(element.dT for element in model.elements)
        law = r"E(\varepsilon - \alpha\,\Delta T)" if is_heated else r"E\varepsilon"
        laws.append(rf"$\varepsilon = \delta/L$, $\sigma = {law}$ and $N = \sigma A$ in a bar")
    if len(model.bars) < len(model.elements):
        laws.append(r"$N = k\delta$ in a spring")
    return ", and ".join(laws)


def _force(model: Axial, variant: Variant, place: int, label: str) -> Equation:
    index, moved = model.stations[place][0], variant.shown("stretch")[place]
    force = variant.units.quantity(variant.shown("forces")[place], FORCE)
    if model.elements[index].k:
        return Equation([f"N_{{{label}}} = {times(factors(variant, index, 'k'), put(moved))}", f"= {force}"])
    elastic = fraction(number(moved), factors(variant, index, "L"))
    if model.elements[index].dT:
        elastic = rf"\left({elastic} - {factors(variant, index, 'alpha dT')}\right)"
    stress = variant.units.quantity(variant.shown("stress")[model.bar_stations.index(place)], STRESS)
    start = rf"\sigma_{{{label}}} = {times(factors(variant, index, 'E'), elastic)}"
    return Equation([start, f"= {stress},", rf"\quad N_{{{label}}} = {force}"])
