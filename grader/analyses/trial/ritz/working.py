"""What the solution says of the Rayleigh-Ritz method."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations_with_replacement

import numpy as np
import sympy as sp

from grader.analyses.trial.function import Trial
from grader.analyses.trial.imposing import add_fixed
from grader.analyses.trial.ritz import closed_forms, comparison, diagrams
from grader.analyses.trial.ritz.steps import Energy
from grader.expressions.compiling import Expression
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import grid, say, worked
from grader.methods.functions import X
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.lines import line
from grader.notation.numbers import FIGURES, slashed, with_unit
from grader.notation.terms import IN_FULL, SYMBOLS, Number, Term, combination, led, total
from grader.units.dimensions import FORCE, LENGTH, STRESS


def add(graph: Graph, energy: Energy) -> None:
    member = energy.model.member
    graph.base_dimensions = [FORCE, LENGTH] if energy.model.E is None else [FORCE, LENGTH, STRESS]
    graph.sign_convention = member.sign_convention
    point = "D" if energy.model.stress_at else "C"
    graph.present(member.movement, f"{member.movement} at C", f"{member.movement_symbol}_C")
    graph.present(member.result, f"{member.result_noun} at {point}", f"{member.result_symbol}_{point}")
    graph.present("energy", "least total potential energy", r"\Pi")
    graph.amend(member.movement, senses=[member.movement_sense])
    graph.amend(member.result, senses=[member.result_sense])
    add_fixed(graph, energy.imposed, member.movement_symbol, member.movement_symbol)
    method = partial(_energy, energy)
    graph.tell(Section.SOLVING, method, finds=["method"], uses=["imposed"], heading="Potential energy")
    for name, explain, heading in (
        ("K", partial(_stiffness, energy), "Stiffness"),
        ("F", partial(_loads, energy), "Loads"),
        ("coefficients", partial(energy.trial.solving, "K", "F"), "Coefficients"),
        (member.movement, partial(_movement, energy), member.movement.capitalize()),
        (member.result, partial(_result, energy), member.result_noun.capitalize()),
        ("energy", _least_energy, "Least energy"),
    ):
        graph.tell(Section.SOLVING, explain, finds=[name], uses=["method"], heading=heading)
    diagrams.add(graph, energy)
    graph.tell(Section.CHECK, _check, uses=["energy"])
    comparison.add(graph, energy)


def _primes(energy: Energy) -> str:
    return "'" * energy.model.member.order


def _energy(energy: Energy, variant: Variant) -> Iterator[Block]:
    member = energy.model.member
    strain = member.movement_symbol + _primes(energy)
    vector = variant.values.graph.steps["coefficients"].symbol
    yield say("In the trial function, the coefficients multiply the functions")
    for place, function in enumerate(energy.trial.functions, 1):
        yield Equation(led(rf"\phi_{place} =", function.term(variant).pieces(SYMBOLS)))
    yield say(
        "Each meets the essential conditions, which the supports impose. "
        r"The total potential energy $\Pi$ is the strain energy less the work of the loads:"
    )
    yield Equation(
        [
            rf"\Pi = \frac{{1}}{{2}}\int {member.rigidity}\,({strain})^2\,dx",
            *_work_of_loads(energy, member.movement_symbol),
            rf"= \frac{{1}}{{2}}{vector}^T\mathbf{{K}}{vector} - {vector}^T\mathbf{{F}}",
        ]
    )
    for key, letter in (("force", "P"), ("moment", "M")):
        if any(getattr(load, key) is not None for load in energy.model.loads):
            yield say(f"A {key} ${letter}$ acts at $x = x_{letter}$.")
    yield say(
        r"In equilibrium $\Pi$ is a minimum, so its derivative with respect to each coefficient is zero. "
        rf"This gives $\mathbf{{K}}{vector} = \mathbf{{F}}$."
    )


def _work_of_loads(energy: Energy, movement: str) -> Iterator[str]:
    """Yield what each kind of load takes from the potential energy."""
    if not energy.load.is_zero:
        yield rf"- \int w\,{movement}\,dx"
    for key, letter, primes in (("force", "P", ""), ("moment", "M", "'")):
        count = sum(getattr(load, key) is not None for load in energy.model.loads)
        if count:
            summed = r"\sum " if count > 1 else ""
            yield rf"- {summed}{letter}\,{movement}{primes}(x_{letter})"


def _stiffness(energy: Energy, variant: Variant) -> Iterator[Block]:
    primes = _primes(energy)
    rigidity = energy.model.member.rigidity
    yield say("The strain energy needs these derivatives:")
    for place, strain in enumerate(energy.strain.functions, 1):
        yield Equation(led(rf"\phi_{place}{primes} =", strain.term(variant).pieces(SYMBOLS)))
    unit = variant.units.name(energy.rigidity.dimension)
    size = energy.rigidity.expanded(variant).math(FIGURES)
    if not energy.rigidity.expression.has(X):
        size = with_unit(size, unit)
    yield say(rf"With ${rigidity} = {size}$, the entries of the symmetric $\mathbf{{K}}$ are")
    for row, column in combinations_with_replacement(range(len(energy.trial.names)), 2):
        product = rf"\phi_{row + 1}{primes}\phi_{column + 1}{primes}"
        if row == column:
            product = rf"(\phi_{row + 1}{primes})^2"
        lead = rf"K_{{{row + 1}{column + 1}}} = \int {rigidity}\,{product}\,dx"
        integrand = energy.integrand(row, column)
        entry = variant.shown("K")[row, column]
        formula = closed_forms.integral(integrand, energy.model.length)
        term = closed_forms.with_rigidity(formula, energy.rigidity, rigidity, variant, entry)
        if term is None:
            yield from integrand.integrating(variant, lead, (0, variant["span"]))
            continue
        constant, varying = integrand.expression.as_independent(X, as_Add=False)
        factor, body = (integrand.changed(part).term(variant).math(SYMBOLS) for part in (constant, varying))
        if constant == 1:
            factor = ""
        if constant.is_Add:
            factor = rf"\left({factor}\right)"
        if varying.is_Add:
            body = rf"\left({body}\right)"
        limit = integrand.changed(integrand.space.in_sympy(energy.model.length.tree)).term(variant)
        integral = rf"= {factor}\int_0^{{{slashed(limit.math(SYMBOLS))}}} {body}\,dx"
        yield Equation([lead, integral, *line("", term, entry, _unit(variant, "K", row, column)).pieces])
        if not entry and row != column:
            yield Paragraph("That entry vanishes because the two derivatives are orthogonal.")


def _unit(variant: Variant, name: str, *place: int) -> str:
    step = variant.values.graph.steps[name]
    return variant.units.name(step.dimensions[int(np.ravel_multi_index(place, step.shape))])


def _loads(energy: Energy, variant: Variant) -> Iterator[Block]:
    yield say(r"Each entry of $\mathbf{F}$ is the work that the loads do through its function $\phi_i$:")
    for row, function in enumerate(energy.trial.functions):
        formula = closed_forms.integral(energy.load * function, energy.model.length)
        for load in energy.point_loads(row):
            formula += function.space.in_sympy(load.size.tree) * closed_forms.value_at(load.function, load.x)
        entry = variant.shown("F")[row]
        term = closed_forms.short_term(formula, function, variant, entry)
        if term is None or not term.has_symbol():
            yield from _load_in_numbers(energy, variant, row)
        else:
            yield line(_work_through(energy, row), term, entry, _unit(variant, "F", row))


def _work_through(energy: Energy, row: int) -> str:
    """Write an entry of F as the work of the loads through its function."""
    terms = (term.removeprefix("- ") for term in _work_of_loads(energy, rf"\phi_{row + 1}"))
    return f"F_{row + 1} = {' + '.join(terms)}"


def _load_in_numbers(energy: Energy, variant: Variant, row: int) -> Iterator[Block]:
    terms: list[Term] = []
    if not energy.load.is_zero:
        lead = rf"\int w\,\phi_{row + 1}\,dx"
        yield from (energy.load * energy.trial.functions[row]).integrating(
            variant, lead, (0, variant["span"])
        )
        terms.append(Number(variant.shown("spread")[row]))
    for load in energy.point_loads(row):
        size = variant.units.show(variant.of(load.size), load.size.dimension)
        x = variant.units.show(variant.of(load.x), load.x.dimension)
        terms.append(Number(size) * load.function.term(variant, x))
    entry = variant.shown("F")[row]
    yield line(f"F_{row + 1}", total(terms or [0]), entry, _unit(variant, "F", row), with_formula=False)


def _movement(energy: Energy, variant: Variant) -> Iterator[Block]:
    model = energy.model
    yield say(f"Put $x = {variant.units.quantity(variant.shown('at'), LENGTH)}$ into the trial function:")
    yield from worked(
        variant, model.member.movement, _at(energy, energy.trial, model.at, model.member.movement, variant)
    )


def _result(energy: Energy, variant: Variant) -> Iterator[Block]:
    model = energy.model
    place = variant.units.quantity(variant.shown("stress at"), LENGTH)
    yield say(f"Put the trial function into ${model.member.law}$. At $x = {place}$,")
    term = _at(energy, energy.result, model.stress_at or model.at, model.member.result, variant)
    yield from worked(variant, model.member.result, term)


def _at(energy: Energy, trial: Trial, place: Expression, name: str, variant: Variant) -> Term:
    """Return a function's value at a place, with the factor that its terms share in front."""
    values = [closed_forms.value_at(function, place) for function in trial.functions]
    factor = next(filter(None, values), sp.Integer(1))
    ratios = [sp.cancel(value / factor) for value in values]
    if all(ratio.is_Integer for ratio in ratios):
        coefficients = map(Number, variant.shown("coefficients"), trial.symbols)
        inside = combination(map(float, ratios), coefficients)
        if factor == 1:
            return inside
        if inside.value(IN_FULL):
            wanted = variant.shown(name) / inside.value(IN_FULL)
            symbol = energy.model.member.rigidity
            if front := closed_forms.with_rigidity(factor, energy.rigidity, symbol, variant, wanted):
                return front * inside
    return trial.term(variant, variant.of(place))


def _least_energy(variant: Variant) -> Iterator[Block]:
    yield say("At its least, the energy is minus half the work of the loads:")
    least = Number(-1) / 2 * grid(variant, "coefficients").T * grid(variant, "F")
    yield from worked(variant, "energy", least)


def _check(variant: Variant) -> Iterator[Block]:
    coefficients = grid(variant, "coefficients")
    yield say(r"The strain energy must then be $-\Pi$:")
    term = Number(1) / 2 * coefficients.T * grid(variant, "K") * coefficients
    yield line("U", term, -variant.shown("energy"), variant.values.graph.steps["energy"].unit)
