"""What a solution says of bars and springs."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from grader.errors import joined
from grader.graph.steps import Graph, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.graph.working import datum, factors, patterned, say, worked
from grader.methods.members.model import Axial
from grader.methods.members.steps import mass_patterns
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS, Cell, describe, structural_dimensions
from grader.notation.blocks import Block, Paragraph
from grader.notation.lines import entry_line, line
from grader.notation.terms import Number, Term
from grader.units.dimensions import ACCELERATION, AREA, FORCE, LENGTH, STRESS

_RESULTS = {"strain": r"strain $\varepsilon$", "stress": r"stress $\sigma$", "forces": "axial force $N$"}
# Given a variant and a station: a linear element's change of length, or a quadratic one's strain.
Stretch = Callable[[Variant, int], Term]


@dataclass(frozen=True)
class StationResults:
    """The results at one station of a bar, each under its own symbol."""

    strain: Number
    stress: Number | None  # None where only the product EA is given
    force: Number


# Given a variant, a station and its results: the lines that lead from the strain to the stress and force.
StressLines = Callable[[Variant, int, StationResults], Iterable[Block]]


def describe_members(
    mesh: Mesh,
    model: Axial,
    extra: Mapping[str, Cell] | None = None,
    integrated: Collection[tuple[str, int]] = (),
) -> None:
    """Tell the discretisation of bars and springs, and present their areas."""
    graph = mesh.graph
    bars = model.bars
    graph.base_dimensions = structural_dimensions(model, bool(bars))
    names = [name for name in "L A E EA k rho alpha dT".split() if name in graph.steps]
    tapered = [index for index in bars if model.elements[index].tapers and ("A", index) not in integrated]
    if tapered and tapered == list(bars) and len(tapered) <= WORKED_ELEMENTS:
        names.remove("A")
    if model.axes != "x":
        # A truss tells its own lengths, and its coordinates only where it needs them.
        names.remove("L")
        model = model.model_copy(update={"nodes": []})
    describe(mesh, model, names, extra, {"L": bars}, integrated)
    if model.gravity:
        graph.tell(Section.MESH, _gravity, uses=["g"])
    if bars and not model.gives("EA"):
        graph.present("areas", "area of each element", "A", [f"A_{{{index + 1}}}" for index in bars])
        graph.tell(Section.MESH, partial(_mean_areas, tapered[:WORKED_ELEMENTS]), finds=["areas"])


def _gravity(variant: Variant) -> Iterator[Block]:
    # A value that needs converting is listed with the other conversions.
    if variant.shown("g") == variant["g"]:
        yield Paragraph(f"Gravity is $g = {variant.units.quantity(variant.shown('g'), ACCELERATION)}$.")


def _mean_areas(tapered: list[int], variant: Variant) -> Iterator[Block]:
    if tapered:
        yield say("Each tapered element then has the area")
    for index in tapered:
        first, second = variant.shown("end_areas")[index]
        lead = f"A_{{{index + 1}}}"
        mean = (Number(first) + second) / 2
        yield entry_line(lead, mean, variant.shown("A")[index], variant.units.name(AREA), "areas", index)


def weight(variant: Variant, index: int) -> Term:
    return datum(variant, "rho", index) * datum(variant, "g") * factors(variant, index, "A L")


def member_mass(mesh: Mesh, variant: Variant, index: int, name: str) -> list[Block]:
    pattern = mass_patterns(mesh, index)[0 if variant["lumped"] else 1]
    return worked(variant, name, patterned(pattern, factors(variant, index, "rho A L")))


def tell_member_results(
    graph: Graph, model: Axial, words: str, stretch: Stretch, stress_lines: StressLines | None = None
) -> None:
    """Present the strains, stresses and forces. `words` say how an element's change of length is found."""
    labels = [
        str(index + 1) if len(model.elements[index].nodes) == 2 else rf"{index + 1},\,\text{{node}}\,{node}"
        for index, node in model.stations
    ]
    where = "each bar" if len(labels) == len(model.elements) else "each bar (at both ends of a quadratic one)"
    for name, letter in (("strain", r"\varepsilon"), ("stress", r"\sigma")):
        if name in graph.steps:
            rows = [f"{letter}_{{{labels[place]}}}" for place in model.bar_stations]
            graph.present(name, f"{name} in {where}", letter, rows)
    graph.present("forces", "axial force in each element", "N", [f"N_{{{label}}}" for label in labels])
    from_strain = stress_lines or partial(plain_stress, model)

    def explain(variant: Variant) -> Iterator[Block]:
        found = [noun for name, noun in _RESULTS.items() if name in graph.steps and needs(variant, name)]
        follow = "follow" if len(found) > 1 else "follows"
        yield say(f"{words} Its {joined(found)} {follow}, with tension positive.")
        for place, label in enumerate(labels[:WORKED_ELEMENTS]):
            yield from _force(model, variant, place, label, stretch(variant, place), from_strain)
        if len(labels) > WORKED_ELEMENTS:
            yield say("The others go the same way:")
            for name in _RESULTS:
                if name in graph.steps and needs(variant, name):
                    yield from worked(variant, name)

    heading = "Strains and stresses" if model.bars else "Spring forces"
    if model.gives("EA"):
        heading = "Strains and forces"
    graph.tell(
        Section.RESULTS, explain, finds=[name for name in _RESULTS if name in graph.steps], heading=heading
    )


def _force(
    model: Axial, variant: Variant, place: int, label: str, stretch: Term, from_strain: StressLines
) -> Iterator[Block]:
    def found(letter: str, name: str, at: int) -> Number:
        return Number(variant.shown(name)[at], f"{letter}_{{{label}}}")

    index = model.stations[place][0]
    element = model.elements[index]
    # The check of a truss's joint uses the stretch of a spring, even where no force is asked.
    if element.is_spring and not needs(variant, "forces") and model.axes == "x":
        return
    is_linear = len(element.nodes) == 2
    moved = found(r"\delta", "stretch", place)
    force = found("N", "forces", place)
    if is_linear:
        yield line(moved.symbol, stretch, moved, variant.units.name(LENGTH))
    if element.is_spring:
        if needs(variant, "forces"):
            yield line(force.symbol, datum(variant, "k", index) * moved, force, variant.units.name(FORCE))
        return
    at = model.bar_stations.index(place)
    strain = found(r"\varepsilon", "strain", at)
    yield line(strain.symbol, moved / datum(variant, "L", index) if is_linear else stretch, strain)
    stress = None if element.EA else found(r"\sigma", "stress", at)
    if needs(variant, "stress" if stress else "forces"):
        yield from from_strain(variant, place, StationResults(strain, stress, force))


def plain_stress(model: Axial, variant: Variant, place: int, found: StationResults) -> Iterator[Block]:
    """Work out the stress and the force at a station of a uniform bar."""
    index = model.stations[place][0]
    unit = variant.units.name
    elastic = found.strain - factors(variant, index, "alpha dT") if model.elements[index].dT else found.strain
    if found.stress is None:
        yield line(found.force.symbol, datum(variant, "EA", index) * elastic, found.force, unit(FORCE))
        return
    stress = datum(variant, "E", index) * elastic
    at = model.bar_stations.index(place)
    yield entry_line(found.stress.symbol, stress, found.stress, unit(STRESS), "stress", at)
    if needs(variant, "forces"):
        yield line(found.force.symbol, found.stress * datum(variant, "A", index), found.force, unit(FORCE))
