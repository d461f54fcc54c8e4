"""What the solution says of the strains and stresses in one element."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from grader.analyses.continuum.plane import diagrams
from grader.analyses.continuum.plane.elements import CellSteps
from grader.analyses.continuum.plane.material_working import factored_elasticity
from grader.analyses.continuum.plane.steps import IN_PLANE
from grader.fem import system
from grader.fem.system import Array
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.graph.working import datum, factors, grid, say, worked
from grader.notation.blocks import Block, Paragraph
from grader.notation.lines import entry_line, in_words, line
from grader.notation.numbers import common_factor, slashed
from grader.notation.plots import NOISE
from grader.notation.terms import IN_FULL, SYMBOLS, Call, Column, Grid, Number, Term, combination, total
from grader.units.dimensions import LENGTH, STRESS


def stresses(cell: CellSteps, variant: Variant) -> Iterator[Block]:
    elastic: Term = grid(variant, cell.name("strain"))
    if cell.is_heated:
        elastic -= grid(variant, cell.name("thermal_strain"))
        yield say("Only the strain beyond the initial strain causes stress:")
    else:
        yield say("Hooke's law turns the strains into stresses:")
    modulus, pattern = factored_elasticity(cell.model, variant)
    lead = variant.values.graph.steps[cell.name("stress")].symbol
    formula = (grid(variant, "D") * elastic).math(SYMBOLS)
    result = Grid(variant.shown(cell.name("stress")), is_factored=True, rows=cell.model.stresses)
    unit = variant.units.name(STRESS)
    yield line(f"{lead} = {formula}", modulus * pattern * elastic, result, unit, False, cell.name("stress"))


def _in_plane(cell: CellSteps, variant: Variant) -> list[Number]:
    """Return the two normal stresses and the shear stress in the plane of the mesh."""
    symbols = [cell.model.stresses[place] for place in IN_PLANE]
    return list(map(Number, variant.shown(cell.name("stress"))[IN_PLANE], symbols))


def principal_stresses(cell: CellSteps, variant: Variant) -> Iterator[Block]:
    first, second, shear = _in_plane(cell, variant)
    larger, smaller = variant.shown(cell.name("principal"))
    unit = variant.units.name(STRESS)
    normal_sum = system.difference(np.array(first.amount), np.array(-second.amount))
    centre = Number(float(normal_sum) / 2, r"\sigma_m")
    radius = Number((larger - smaller) / 2, "R")
    yield say(
        f"In the ${cell.model.axes}$ plane, the principal stresses lie at the two ends of Mohr's circle, "
        f"whose centre is ${centre.symbol}$ and whose radius $R$ is the greatest shear stress in that plane:"
    )
    yield line(centre.symbol, (first + second) / 2, centre, unit)
    yield line(radius.symbol, (((first - second) / 2) ** 2 + shear**2) ** 0.5, radius, unit)
    if len(cell.model.elements) > 1:
        yield from worked(variant, cell.name("principal"), Column([centre + radius, centre - radius]))
    else:
        yield entry_line(r"\sigma_1", centre + radius, larger, unit, cell.name("principal"), 0)
        yield entry_line(r"\sigma_2", centre - radius, smaller, unit, cell.name("principal"), 1)
    if len(cell.model.elements) == 1 and radius.amount > NOISE * abs(centre.amount):
        yield diagrams.mohrs_circle(cell, variant)
    yield from _third_stress(cell, variant, first + second, larger)


def principal_angle(cell: CellSteps, variant: Variant) -> Iterator[Block]:
    first, second, shear = _in_plane(cell, variant)
    name = cell.name("principal_angle")
    lead = rf"The angle from the ${cell.model.axes[0]}$ axis to $\sigma_1$"
    if not system.difference(np.array(first.amount), np.array(second.amount)):
        yield say(f"{lead} follows from the sign of the shear, since the normal stresses are equal:")
        yield from worked(variant, name)
        return
    angle: Term = Number(1) / 2 * Call("atan in degrees", 2 * shear / (first - second))
    if first.amount > second.amount:
        lead += " is the one that leaves no shear stress:"
    else:
        lead += f" is 90° from what the arctangent finds, since ${first.symbol} < {second.symbol}$:"
        angle = angle + 90 if variant[name] > 0 else angle - 90
    yield say(lead)
    yield from worked(variant, name, angle)


def _third_stress(cell: CellSteps, variant: Variant, normal_sum: Term, larger: float) -> Iterator[Block]:
    """Explain the stress across the plane, and compare it with the `larger` principal stress within it."""
    if cell.model.plane == "stress":
        return
    if cell.model.is_ring:
        third = Number(variant.shown(cell.name("stress"))[1], r"\sigma_\theta")
    else:
        formula: Term = datum(variant, "nu") * normal_sum
        if cell.is_heated:
            formula -= datum(variant, "E") * factors(variant, cell.index, "alpha dT")
        third = Number(formula.value(IN_FULL), r"\sigma_z")
        yield say("In plane strain, a further stress is needed to keep the thickness from changing:")
        yield line(third.symbol, formula, third, variant.units.name(STRESS))
    greatest = third.symbol if third.amount > larger else r"\sigma_1"
    yield Paragraph(
        f"No shear acts with ${third.symbol}$, so it is the third principal stress. "
        f"The greatest of the three is ${greatest}$."
    )


def check(cell: CellSteps, variant: Variant) -> Iterator[Block]:
    """Find a strain again without B, and test the principal stresses against an invariant."""
    if cell.model.is_ring:
        yield from _stretch_of_the_hoop(cell, variant)
    elif len(cell.model.elements[cell.index].nodes) == 3:
        yield from _stretch_of_a_side(cell, variant)
    larger, smaller = variant.shown(cell.name("principal"))
    if needs(variant, cell.name("principal")) and larger * smaller:
        first, second, shear = _in_plane(cell, variant)
        invariant = first * second - shear**2
        yield say("Turning the axes does not change the determinant of the stresses, so these must agree:")
        yield line(invariant.math(SYMBOLS), invariant, larger * smaller)
        yield line(r"\sigma_1\sigma_2", Number(larger) * smaller, larger * smaller)
    else:
        yield from _change_of_size(cell, variant)


def _stretch_of_a_side(cell: CellSteps, variant: Variant) -> Iterator[Block]:
    """Compare the strain along a triangle's most oblique side with the movement of that side's ends."""
    model = cell.model
    x = variant.shown("x")
    sides = combinations(model.elements[cell.index].nodes, 2)
    first, second = max(sides, key=lambda side: abs((x[side[1] - 1] - x[side[0] - 1]).prod()))
    run, rise = map(Number, system.difference(*variant.shown("x")[[second - 1, first - 1]]))
    moves = system.difference(*variant.shown("u").reshape(-1, 2)[[second - 1, first - 1]])
    strains = variant.shown(cell.name("strain"))[IN_PLANE]
    by_nodes = combination([run.amount, rise.amount], moves.tolist())
    stretch = by_nodes.value(IN_FULL)
    if abs(stretch) <= NOISE * np.abs(moves).max() * np.hypot(run.amount, rise.amount):
        return
    spans = [variant.units.quantity(span.amount, LENGTH) for span in (run, rise)]
    yield say(
        rf"Side {first}-{second} spans $\Delta x = {spans[0]}$ and $\Delta y = {spans[1]}$. The movement of "
        r"its ends gives it the strain $(\Delta x\,\Delta u + \Delta y\,\Delta v)/\ell^2$. This must agree "
        r"with $\varepsilon_x\cos^2\phi + \varepsilon_y\sin^2\phi + \gamma_{xy}\sin\phi\cos\phi$, "
        r"where $\ell$ is its length and $\phi$ its slope:"
    )
    squared = run.amount**2 + rise.amount**2
    yield line(in_words("from the ends"), by_nodes / squared, stretch / squared)
    products = np.array([run.amount**2, rise.amount**2, run.amount * rise.amount]) / squared
    yield line(in_words("from the strains"), _factored_sum(strains, products.tolist()), stretch / squared)


def _factored_sum(strains: Array, multipliers: Sequence[float]) -> Term:
    """Write a sum of multiples of the strains, with their power of ten outside."""
    factor = common_factor(strains)
    inner = combination(multipliers, (strains / factor).tolist())
    return inner if factor == 1 else inner * factor


def _stretch_of_the_hoop(cell: CellSteps, variant: Variant) -> Iterator[Block]:
    nodes = np.array(cell.model.elements[cell.index].nodes) - 1
    radial = variant.shown("u")[2 * nodes]
    radius = Number(float(variant.shown(cell.name("radius"))))
    where = f" of element {cell.index + 1}" if len(cell.model.elements) > 1 else ""
    yield say(
        f"The centroid{where} moves outwards by the mean of the radial displacements. "
        "Its circle must stretch in proportion, by the hoop strain:"
    )
    strain = variant.shown(cell.name("strain"))[1]
    yield line(r"\varepsilon_\theta", total(radial.tolist()) / (3 * radius), strain)


def _change_of_size(cell: CellSteps, variant: Variant) -> Iterator[Block]:
    """Find the sum of the normal stresses from the change of volume or area, without D."""
    model = cell.model
    E = datum(variant, "E")
    nu = datum(variant, "nu")
    normal = variant.shown(cell.name("stress"))[:-1]
    if abs(normal.sum()) <= NOISE * np.abs(normal).max():
        return
    one = Number(1)
    divisors = {"stress": one - nu, "strain": (one + nu) * (one - 2 * nu), None: one - 2 * nu}
    modulus = E / divisors[model.plane]
    strains = _factored_sum(variant.shown(cell.name("elastic strain"))[:-1], [1] * len(normal))
    unit = variant.units.name(STRESS)
    yield say(
        f"By Hooke's law, the sum of the normal stresses is ${slashed(modulus.math(SYMBOLS)).strip()}$ times "
        f"that of the {'elastic ' if cell.is_heated else ''}normal strains:"
    )
    yield line(" + ".join(model.stresses[:-1]), total(normal.tolist()), normal.sum(), unit)
    yield line(in_words("from the strains"), modulus * strains, normal.sum(), unit, with_formula=False)
