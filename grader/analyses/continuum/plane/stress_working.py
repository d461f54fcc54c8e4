"""What the solution says of the strains and stresses in one element."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.continuum.plane.elements import CellSteps
from grader.analyses.continuum.plane.material_working import factored_elasticity
from grader.analyses.continuum.plane.steps import IN_PLANE
from grader.fem import system
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.graph.working import datum, factors, grid, say, worked
from grader.notation.blocks import Block, Paragraph
from grader.notation.lines import line
from grader.notation.terms import IN_FULL, SYMBOLS, Call, Column, Grid, Number, Term, total
from grader.units.dimensions import STRESS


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
    radius = Number((larger - smaller) / 2, r"\tau_{\max}")
    yield say(
        f"In the ${cell.model.axes}$ plane, the principal stresses lie at the two ends of Mohr's circle, "
        f"which has the centre ${centre.symbol}$ and the radius ${radius.symbol}$:"
    )
    yield line(centre.symbol, (first + second) / 2, centre, unit)
    yield line(radius.symbol, (((first - second) / 2) ** 2 + shear**2) ** 0.5, radius, unit)
    yield from worked(variant, cell.name("principal"), Column([centre + radius, centre - radius]))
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
        yield say("Plane strain takes a stress across the plane too:")
        yield line(third.symbol, formula, third, variant.units.name(STRESS))
    greatest = third.symbol if third.amount > larger else r"\sigma_1"
    yield Paragraph(
        f"${third.symbol}$ is the third principal stress. The greatest of the three is ${greatest}$."
    )


def check(cell: CellSteps, variant: Variant) -> Iterator[Block]:
    """Go back from the stresses to a strain, and test the principal stresses against an invariant."""
    model = cell.model
    E = datum(variant, "E")
    nu = datum(variant, "nu")
    first, *others, _ = map(Number, variant.shown(cell.name("stress")), model.stresses)
    strain = (first - nu * total(others)) / E
    if model.plane == "strain":
        strain = (Number(1) + nu) * ((Number(1) - nu) * first - nu * others[0]) / E
    lead = model.strains[0] + (r" - \varepsilon_0" if cell.is_heated else "")
    where = f" in element {cell.index + 1}" if len(model.elements) > 1 else ""
    yield say(f"Hooke's law, solved for the strain, must give back the first strain{where}:")
    yield line(lead, strain, variant.shown(cell.name("elastic strain"))[0])
    larger, smaller = variant.shown(cell.name("principal"))
    if needs(variant, cell.name("principal")) and larger * smaller:
        first, second, shear = _in_plane(cell, variant)
        invariant = first * second - shear**2
        yield say("Turning the axes does not change the determinant of the stresses, so these must agree:")
        yield line(invariant.math(SYMBOLS), invariant, larger * smaller)
        yield line(r"\sigma_1\sigma_2", Number(larger) * smaller, larger * smaller)
