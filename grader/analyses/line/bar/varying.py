"""A bar's areas, stresses and forces where its values are integrated along its elements."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from grader.analyses.line.bar.model import Bar
from grader.fem import system
from grader.fem.system import Array
from grader.graph.story import needs
from grader.graph.values import Values, Variant
from grader.methods.members.working import StationResults, plain_stress
from grader.methods.mesh.integrating import ElementIntegrals
from grader.methods.mesh.kernel import Along, Kernel, Profile, straight
from grader.methods.mesh.working import WORKED_ELEMENTS
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.terms import Term
from grader.units.dimensions import AREA, FORCE, STRESS

KEYS = ("E", "A", "EA", "rho", "alpha", "dT", "q")
_FREE_STRAIN = ("alpha", "dT")


def add_tapers(kernel: Kernel, model: Bar) -> None:
    """Give each tapered element a profile of its area, of which the step `areas` holds the mean."""

    def between_ends(index: int, values: Values, shares: Array) -> Array:
        return straight(values["end_areas"][:, index], shares)

    def mean(index: int, values: Values) -> Array:
        return kernel.mean_of(values, index, partial(alongs[index], values))

    alongs: dict[int, Along] = {}
    for index in model.bars:
        given = kernel.profiles.get(("A", index))
        alongs[index] = given.at if given else partial(between_ends, index)
        if given or model.elements[index].tapers:
            kernel.profiles["A", index] = Profile(alongs[index], partial(mean, index))
    kernel.when_integrated("areas", lambda v: np.stack([mean(index, v) for index in alongs], axis=1))


def _end_share(model: Bar, place: int) -> float | None:
    """Return where a station lies along a quadratic element. That of a linear one is the whole element."""
    index, node = model.stations[place]
    nodes = model.elements[index].nodes
    return None if len(nodes) == 2 else float(node != nodes[0])


def add_results(kernel: Kernel, model: Bar) -> None:
    """Take the stress and force of a linear element as means, and those of a quadratic one at its ends."""
    if not (kernel.profiles and model.solve == "static"):
        return
    graph = kernel.mesh.graph
    (from_stretch,) = graph.steps["forces"].routes
    stations = [(model.stations[place][0], _end_share(model, place)) for place in model.bar_stations]

    def at_stations(values: Values, *names: str) -> Array:
        columns = [
            kernel.mean(values, index, names)
            if share is None
            else kernel.along(values, index, names, np.array([share]))[:, 0]
            for index, share in stations
        ]
        return np.stack(columns, axis=1)

    def elastic(names: Sequence[str], values: Values) -> Array:
        stretched = at_stations(values, *names) * values["strain"]
        return system.difference(stretched, at_stations(values, *names, *_FREE_STRAIN))

    def from_strain(values: Values) -> Array:
        result = from_stretch(values).copy()
        result[:, model.bar_stations] = elastic(("E", "A"), values)
        return result

    def forces(values: Values) -> Array:
        # A student's own stress carries into the force.
        slip = system.difference(values["stress"], elastic(("E",), values))
        result = from_strain(values)
        result[:, model.bar_stations] += slip * at_stations(values, "A")
        return result

    kernel.when_integrated("stress", partial(elastic, ("E",)))
    kernel.when_integrated("forces", from_strain if model.gives("EA") else forces)
    graph.amend("forces", routes=[partial(kernel.by_rule, from_stretch, from_strain)])


def results_rule(model: Bar) -> str:
    """Return the paper's sentences on the areas, masses and results of integrated elements."""
    sentences = []
    if any(element.tapers for element in model.elements):
        sentences.append("The area of an element is its mean along it.")
    if model.mass_matrix == "lumped":
        sentences.append("Each node's lumped mass is the sum of its row in the consistent matrix.")
    if model.solve == "static" and any(len(model.elements[index].nodes) == 2 for index in model.bars):
        results = "force in a two-node element is its mean"
        if not model.gives("EA"):
            results = "stress and the force in a two-node element are their means"
        sentences.append(f"The {results} along it.")
    return " ".join(sentences)


def mean_areas(kernel: Kernel, model: Bar, variant: Variant) -> Iterator[Block]:
    tapered = [index for index in model.bars if kernel.integrates(index, ["A"])]
    for index in tapered[:WORKED_ELEMENTS]:
        along = ElementIntegrals(kernel, variant, index)
        along.mean_of(partial(along.shown, ["A"]), "A", f"A_{{{index + 1}}}", variant.units.name(AREA))
        yield from along.blocks


def stress_lines(
    kernel: Kernel, model: Bar, variant: Variant, place: int, found: StationResults
) -> Iterator[Block]:
    """Work out the stress and the force at a station from its strain."""
    index = model.stations[place][0]
    along = ElementIntegrals(kernel, variant, index)
    is_warmed = model.elements[index].dT is not None
    if not along.covers("E", "A", *_FREE_STRAIN):
        yield from plain_stress(model, variant, place, found)
        return
    share = _end_share(model, place)
    stress: Term
    force: Term
    if share is None:
        stress = along.mean(["E"], "E") * found.strain
        force = along.mean(["E", "A"], "EA") * found.strain
        if is_warmed:
            if found.stress:
                stress -= along.mean(["E", *_FREE_STRAIN], r"E\alpha\Delta T")
            force -= along.mean(["E", "A", *_FREE_STRAIN], r"EA\alpha\Delta T")
    else:
        free = along.at("alpha", share) * along.at("dT", share)
        elastic = found.strain - free if is_warmed else found.strain
        stress = along.at("E", share) * elastic
        force = found.stress * along.at("A", share) if found.stress else along.at("EA", share) * elastic
    yield from along.blocks
    if found.stress:
        yield line(found.stress.symbol, stress, found.stress, variant.units.name(STRESS))
    if needs(variant, "forces"):
        yield line(found.force.symbol, force, found.force, variant.units.name(FORCE))
