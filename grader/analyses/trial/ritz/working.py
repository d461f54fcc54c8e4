"""What the solution says of the Rayleigh-Ritz method."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations_with_replacement

import numpy as np

from grader.analyses.trial.ritz.steps import Energy
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.graph.working import grid, say, worked
from grader.methods.figures.line import plot_between
from grader.notation.blocks import Block, Equation
from grader.notation.lines import in_words, line
from grader.notation.numbers import FIGURES
from grader.notation.plots import Curve
from grader.notation.terms import Number, Term, led, total
from grader.units.dimensions import FORCE, LENGTH, STRESS


def _names(work: Energy) -> tuple[str, str, str, str]:
    """The letter of the movement, its step, that of what follows from it, and the rigidity."""
    return (
        ("v", "deflection", "moment", "EI") if work.model.is_beam else ("u", "displacement", "stress", "EA")
    )


def add(work: Energy) -> None:
    graph, (letter, moved, result, _) = work.graph, _names(work)
    graph.base_dimensions = [FORCE, LENGTH, STRESS]
    graph.sign_convention = (
        "Deflections and forces are positive downward, and applied moments clockwise. A sagging moment is "
        "positive."
        if work.model.is_beam
        else "Displacements and forces are positive to the right, and tension is positive."
    )
    graph.present(moved, f"{moved} at C", f"{letter}_C")
    point = "D" if work.model.stress_at else "C"
    title, symbol = ("bending moment", "M") if work.model.is_beam else ("stress", r"\sigma")
    graph.present(result, f"{title} at {point}", f"{symbol}_{point}")
    graph.present("energy", "least total potential energy", r"\Pi")
    graph.amend(moved, senses=["down" if work.model.is_beam else "right"])
    graph.amend(result, senses=["sagging" if work.model.is_beam else "tension"])
    for explain in (_energy, _stiffness, _loads):
        graph.tell(Section.SOLVING, partial(explain, work))
    graph.tell(Section.SOLVING, partial(work.trial.solving, "K", "F"))
    graph.tell(Section.RESULTS, partial(_results, work))
    graph.tell(Section.CHECK, _check)


def _energy(work: Energy, variant: Variant) -> Iterator[Block]:
    (letter, _, _, rigidity), primes = _names(work), "'" * work.order
    coefficient = work.graph.steps["coefficients"].symbol
    yield say(
        r"Call the functions that the coefficients multiply $\phi_i$. These, and the derivatives that strain "
        r"the member, are"
    )
    for place, function in enumerate(work.trial.functions, 1):
        for own, marks in ((function, ""), (function.derivative(work.order), primes)):
            yield Equation(led(rf"\phi_{place}{marks} =", own.expanded(variant).pieces(FIGURES)))
    yield say(r"The total potential energy $\Pi$ is the strain energy less the work of the loads:")
    yield Equation(
        [
            rf"\Pi = \frac{{1}}{{2}}\int {rigidity}\,({letter}{primes})^2\,dx - \text{{work}}",
            rf"= \frac{{1}}{{2}}{coefficient}^T\mathbf{{K}}{coefficient} - {coefficient}^T\mathbf{{F}}",
        ]
    )
    yield say(
        rf"It is least where $\mathbf{{K}}{coefficient} = \mathbf{{F}}$. With ${rigidity} = "
        rf"{work.rigidity.expanded(variant).math(FIGURES)}$, the entries of the symmetric $\mathbf{{K}}$ are"
    )


def _stiffness(work: Energy, variant: Variant) -> Iterator[Block]:
    primes, rigidity = "'" * work.order, _names(work)[3]
    for row, column in combinations_with_replacement(range(len(work.trial.names)), 2):
        lead = (
            rf"K_{{{row + 1}{column + 1}}} = \int "
            rf"{rigidity}\,\phi_{row + 1}{primes}\phi_{column + 1}{primes}\,dx"
        )
        yield from work.integrand(row, column).integrating(variant, lead, (0, variant["span"]))


def _loads(work: Energy, variant: Variant) -> Iterator[Block]:
    yield say(r"Each entry of $\mathbf{F}$ is the work that the loads do through its $\phi_i$:")
    for row, function in enumerate(work.trial.functions):
        terms: list[Term] = []
        if not work.load.is_zero:
            lead = in_words("distributed load:") + rf"\ \int w\,\phi_{row + 1}\,dx"
            yield from (work.load * function).integrating(variant, lead, (0, variant["span"]))
            terms.append(Number(variant.shown("spread")[row]))
        for size, x, own in work.point_loads(row):
            load, place = (variant.units.show(variant.of(each), each.dimension) for each in (size, x))
            terms.append(Number(load) * own.term(variant, place))
        yield line(f"F_{row + 1}", total(terms or [0]), variant.shown("F")[row], with_formula=False)


def _results(work: Energy, variant: Variant) -> Iterator[Block]:
    letter, moved, result, _ = _names(work)
    law = "M = -EIv''" if work.model.is_beam else r"\sigma = Eu'"
    for name, trial, at, words in (
        (moved, work.trial, "at", "The trial function"),
        (result, work.result, "stress at", f"Then ${law}$"),
    ):
        yield say(f"{words}, at $x = {variant.units.quantity(variant.shown(at), LENGTH)}$, gives")
        yield from worked(variant, name, trial.term(variant, variant[at]), with_formula=False)
    yield say("At its least, the energy is minus half the work of the loads:")
    yield from worked(
        variant, "energy", Number(-1) / 2 * grid(variant, "coefficients").T * grid(variant, "F")
    )
    one, across = variant.alone, np.linspace(0, variant["span"], 41)
    x, shape = (each / variant.units.size(LENGTH) for each in (across, work.trial.at(one, across[None])[0]))
    curve = Curve(
        variant.units.titled(letter, LENGTH),
        [(x, shape)],
        named=[(variant.shown("at"), variant.shown(moved))],
        sense=-1 if work.model.is_beam else 1,
    )
    yield plot_between(variant, x[[0, -1]], LENGTH, [curve])


def _check(variant: Variant) -> Iterator[Block]:
    coefficients, K = grid(variant, "coefficients"), grid(variant, "K")
    yield say(r"The strain energy must then be $-\Pi$:")
    term = Number(1) / 2 * coefficients.T * K * coefficients
    yield line("U", term, -variant.shown("energy"), variant.values.graph.steps["energy"].unit)
