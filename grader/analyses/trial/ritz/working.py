"""What the solution says of the Rayleigh-Ritz method."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations_with_replacement

from grader.analyses.trial.function import Trial
from grader.analyses.trial.ritz import diagrams
from grader.analyses.trial.ritz.steps import Energy
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import grid, say, worked
from grader.notation.blocks import Block, Equation
from grader.notation.lines import in_words, line
from grader.notation.numbers import FIGURES
from grader.notation.terms import Number, Term, led, total
from grader.units.dimensions import FORCE, LENGTH, STRESS


def add(graph: Graph, energy: Energy) -> None:
    member = energy.model.member
    graph.base_dimensions = [FORCE, LENGTH, STRESS]
    graph.sign_convention = member.sign_convention
    point = "D" if energy.model.stress_at else "C"
    graph.present(member.movement, f"{member.movement} at C", f"{member.movement_symbol}_C")
    graph.present(member.result, f"{member.result_noun} at {point}", f"{member.result_symbol}_{point}")
    graph.present("energy", "least total potential energy", r"\Pi")
    graph.amend(member.movement, senses=[member.movement_sense])
    graph.amend(member.result, senses=[member.result_sense])
    for explain in (_functions, _energy, _stiffness, _loads):
        graph.tell(Section.SOLVING, partial(explain, energy))
    graph.tell(Section.SOLVING, partial(energy.trial.solving, "K", "F"))
    graph.tell(Section.RESULTS, partial(_results, energy))
    diagrams.add(graph, energy)
    graph.tell(Section.CHECK, _check)


def _primes(energy: Energy) -> str:
    return "'" * energy.model.member.order


def _functions(energy: Energy, variant: Variant) -> Iterator[Block]:
    yield say(
        r"Call the functions that the coefficients multiply $\phi_i$. "
        "These, and the derivatives that strain the member, are"
    )
    pairs = zip(energy.trial.functions, energy.strain.functions, strict=True)
    for place, (function, strain) in enumerate(pairs, 1):
        yield Equation(led(rf"\phi_{place} =", function.expanded(variant).pieces(FIGURES)))
        yield Equation(led(rf"\phi_{place}{_primes(energy)} =", strain.expanded(variant).pieces(FIGURES)))


def _energy(energy: Energy, variant: Variant) -> Iterator[Block]:
    member = energy.model.member
    strain = member.movement_symbol + _primes(energy)
    vector = variant.values.graph.steps["coefficients"].symbol
    yield say(r"The total potential energy $\Pi$ is the strain energy less the work of the loads:")
    yield Equation(
        [
            rf"\Pi = \frac{{1}}{{2}}\int {member.rigidity}\,({strain})^2\,dx - \text{{work}}",
            rf"= \frac{{1}}{{2}}{vector}^T\mathbf{{K}}{vector} - {vector}^T\mathbf{{F}}",
        ]
    )
    rigidity = energy.rigidity.expanded(variant).math(FIGURES)
    yield say(
        rf"It is least where $\mathbf{{K}}{vector} = \mathbf{{F}}$. "
        rf"With ${member.rigidity} = {rigidity}$, the entries of the symmetric $\mathbf{{K}}$ are"
    )


def _stiffness(energy: Energy, variant: Variant) -> Iterator[Block]:
    primes = _primes(energy)
    for row, column in combinations_with_replacement(range(len(energy.trial.names)), 2):
        integrand = rf"{energy.model.member.rigidity}\,\phi_{row + 1}{primes}\phi_{column + 1}{primes}"
        lead = rf"K_{{{row + 1}{column + 1}}} = \int {integrand}\,dx"
        yield from energy.integrand(row, column).integrating(variant, lead, (0, variant["span"]))


def _loads(energy: Energy, variant: Variant) -> Iterator[Block]:
    yield say(r"Each entry of $\mathbf{F}$ is the work that the loads do through its $\phi_i$:")
    for row, function in enumerate(energy.trial.functions):
        terms: list[Term] = []
        if not energy.load.is_zero:
            lead = in_words("distributed load:") + rf"\ \int w\,\phi_{row + 1}\,dx"
            yield from (energy.load * function).integrating(variant, lead, (0, variant["span"]))
            terms.append(Number(variant.shown("spread")[row]))
        for load in energy.point_loads(row):
            size = variant.units.show(variant.of(load.size), load.size.dimension)
            x = variant.units.show(variant.of(load.x), load.x.dimension)
            terms.append(Number(size) * load.function.term(variant, x))
        yield line(f"F_{row + 1}", total(terms or [0]), variant.shown("F")[row], with_formula=False)


def _results(energy: Energy, variant: Variant) -> Iterator[Block]:
    def at_a_place(lead: str, name: str, function: Trial, place: str) -> Iterator[Block]:
        yield say(f"{lead}, at $x = {variant.units.quantity(variant.shown(place), LENGTH)}$, gives")
        yield from worked(variant, name, function.term(variant, variant[place]), with_formula=False)

    member = energy.model.member
    yield from at_a_place("The trial function", member.movement, energy.trial, "at")
    yield from at_a_place(f"Then ${member.law}$", member.result, energy.result, "stress at")
    yield say("At its least, the energy is minus half the work of the loads:")
    least = Number(-1) / 2 * grid(variant, "coefficients").T * grid(variant, "F")
    yield from worked(variant, "energy", least)


def _check(variant: Variant) -> Iterator[Block]:
    coefficients = grid(variant, "coefficients")
    yield say(r"The strain energy must then be $-\Pi$:")
    term = Number(1) / 2 * coefficients.T * grid(variant, "K") * coefficients
    yield line("U", term, -variant.shown("energy"), variant.values.graph.steps["energy"].unit)
