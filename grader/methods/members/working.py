"""What a solution says of bars and springs."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from grader.errors import joined
from grader.graph.steps import Graph, Section
from grader.graph.story import is_asked, needs, works_everything
from grader.graph.values import Variant
from grader.graph.working import datum, factors, patterned, say, worked
from grader.methods.members.model import Axial
from grader.methods.members.steps import mass_patterns
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS, Cell, describe, structural_dimensions
from grader.notation.blocks import Block, Paragraph
from grader.notation.lines import entry_line, line
from grader.notation.numbers import FIGURES, number, with_unit
from grader.notation.terms import IN_FULL, Number, Sum, Term
from grader.units.dimensions import ACCELERATION, AREA, DENSITY, FORCE, LENGTH, STRESS, VOLUME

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
    if bars and not model.gives("EA"):
        graph.present("areas", "area of each element", "A", [f"A_{{{index + 1}}}" for index in bars])
        graph.tell(
            Section.MESH, partial(_mean_areas, tapered[:WORKED_ELEMENTS]), finds=["areas"], heading="Areas"
        )


def tell_gravity(graph: Graph, model: Axial, is_integrated: bool = False) -> None:
    """Say what the weights of the elements are worked out from."""
    if not model.gravity:
        return
    densities = [element.rho for element in model.elements if element.rho]
    is_uniform = len({rho.text for rho in densities}) == 1 and not densities[0].varies
    is_small = graph.units.length in ("mm", "cm") and not graph.units.is_bare
    if is_uniform and is_small and not (model.mass_matrix or is_integrated):
        # A density in these units has a unit that nobody uses, and only its product with g is wanted.
        graph.unconverted = (DENSITY, ACCELERATION)
        graph.tell(Section.ELEMENTS, partial(_weight_per_volume, model.bars[0]), uses=["g"])
    else:
        graph.tell(Section.ELEMENTS, _gravity, uses=["g"])


def _gravity(variant: Variant) -> Iterator[Block]:
    # A value that needs converting is listed with the other conversions.
    if variant.shown("g") == variant["g"]:
        yield Paragraph(f"Gravity is $g = {variant.units.quantity(variant.shown('g'), ACCELERATION)}$.")


def _weight_per_volume(index: int, variant: Variant) -> Iterator[Block]:
    rho, g = variant["rho"][index], float(variant["g"])
    in_si = with_unit(number(rho * g), "N/m^3")
    shown = variant.units.quantity(weight_density(variant, index).value(IN_FULL), FORCE / VOLUME, FIGURES)
    yield Paragraph(
        rf"The weight per volume is $\rho g = {number(rho)} \times {number(g)} = {in_si} = {shown}$."
    )


def _mean_areas(tapered: list[int], variant: Variant) -> Iterator[Block]:
    if tapered:
        yield say(
            "Each tapered element is replaced by a uniform one, whose area is the mean of those at its ends:"
        )
    for index in tapered:
        first, second = variant.shown("end_areas")[index]
        lead = f"A_{{{index + 1}}}"
        mean = (Number(first) + second) / 2
        yield entry_line(lead, mean, variant.shown("A")[index], variant.units.name(AREA), "areas", index)


def weight_density(variant: Variant, index: int) -> Term:
    product = datum(variant, "rho", index) * datum(variant, "g")
    return Number(product.value(IN_FULL), r"\rho g") if variant.values.graph.unconverted else product


def weight(variant: Variant, index: int) -> Term:
    return weight_density(variant, index) * factors(variant, index, "A L")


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
    is_uniform = stress_lines is None
    from_strain = stress_lines or partial(plain_stress, model)

    def explain(variant: Variant) -> Iterator[Block]:
        is_short = len(labels) == len(model.elements) <= WORKED_ELEMENTS and is_uniform
        if is_short and not _is_wanted(variant, "strain"):
            yield from _directly(model, words, stretch, variant)
            return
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

    heading = "Stresses and forces" if model.bars else "Spring forces"
    if model.gives("EA"):
        heading = "Axial forces"
    graph.tell(
        Section.RESULTS, explain, finds=[name for name in _RESULTS if name in graph.steps], heading=heading
    )


def _is_wanted(variant: Variant, name: str) -> bool:
    """Say whether a result is asked or may serve an author's step, and is not just on the way to another."""
    steps = variant.values.graph.steps
    has_own_steps = any(step.tree and needs(variant, step.name) for step in steps.values())
    is_sought = is_asked(variant, name) or works_everything(variant) or has_own_steps
    return name in steps and needs(variant, name) and is_sought


def _directly(model: Axial, words: str, stretch: Stretch, variant: Variant) -> Iterator[Block]:
    """Go from the displacements to each stress or force in one line."""
    has_forces = needs(variant, "forces")
    has_stress = "stress" in variant.values.graph.steps and (_is_wanted(variant, "stress") or not has_forces)
    laws = [r"stress $\sigma$"] if has_stress else []
    if has_forces:
        laws.append("axial force $N$" if model.bars else r"force $N = k\delta$")
    text = f"{words} Hooke's law then gives its {joined(laws)}, with tension positive."
    if any(element.dT for element in model.elements):
        text += (
            r" Free expansion causes no stress, so the thermal strain $\alpha\,\Delta T$ is taken off first."
        )
    yield say(text)
    unit = variant.units.name
    for index, element in enumerate(model.elements):
        if element.is_spring and not has_forces:
            continue
        moved = stretch(variant, index)
        if isinstance(moved, Sum) and not all(isinstance(term, Number) for _, term in moved.terms):
            change = Number(variant.shown("stretch")[index], rf"\delta_{{{index + 1}}}")
            yield line(change.symbol, moved, change, unit(LENGTH))
            moved = change
        if element.is_spring:
            force: Term = datum(variant, "k", index) * moved
        elif has_stress:
            at = model.bars.index(index)
            stress = Number(variant.shown("stress")[at], rf"\sigma_{{{index + 1}}}")
            term = _by_hookes_law(variant, index, "E", moved, bool(element.dT))
            yield entry_line(stress.symbol, term, stress, unit(STRESS), "stress", at)
            force = stress * datum(variant, "A", index)
        else:
            force = _by_hookes_law(variant, index, "E A", moved, bool(element.dT))
        if has_forces:
            value = variant.shown("forces")[index]
            yield entry_line(f"N_{{{index + 1}}}", force, value, unit(FORCE), "forces", index)


def _by_hookes_law(variant: Variant, index: int, names: str, moved: Term, is_warmed: bool) -> Term:
    modulus = factors(variant, index, names)
    L = datum(variant, "L", index)
    return modulus * (moved / L - factors(variant, index, "alpha dT")) if is_warmed else modulus / L * moved


def _force(
    model: Axial, variant: Variant, place: int, label: str, stretch: Term, from_strain: StressLines
) -> Iterator[Block]:
    def found(letter: str, name: str, at: int) -> Number:
        return Number(variant.shown(name)[at], f"{letter}_{{{label}}}")

    index = model.stations[place][0]
    element = model.elements[index]
    if element.is_spring and not needs(variant, "forces"):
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
