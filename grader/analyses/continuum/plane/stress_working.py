"""What the solution says of the strains and stresses in one element."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.continuum.plane.elements import CellSteps
from grader.analyses.continuum.plane.steps import IN_PLANE
from grader.fem import system
from grader.graph.values import Variant
from grader.graph.working import datum, factors, grid, say, worked
from grader.methods.mesh.steps import Mesh
from grader.notation.blocks import Block, Paragraph
from grader.notation.lines import line
from grader.notation.terms import IN_FULL, Call, Grid, Number, Term
from grader.units.dimensions import STRESS


def stresses(mesh: Mesh, cell: CellSteps, variant: Variant) -> Iterator[Block]:
    which = "the element"
    symbol = r"\mathbf{u}"
    if len(cell.model.elements) > 1:
        which = f"element {cell.index + 1}"
        symbol += f"^{{({cell.index + 1})}}"
    yield say(f"The strains in {which}, from its nodal displacements ${symbol}$, and then its stresses:")
    displacements = Grid(variant.shown("u")[mesh.freedoms(cell.index)], symbol, is_factored=True)
    yield from worked(variant, cell.name("strain"), grid(variant, cell.name("B")) * displacements)
    elastic: Term = grid(variant, cell.name("strain"))
    if cell.is_heated:
        elastic -= grid(variant, cell.name("thermal_strain"))
    yield from worked(variant, cell.name("stress"), grid(variant, "D") * elastic)


def principal_stresses(cell: CellSteps, variant: Variant) -> Iterator[Block]:
    symbols = [cell.model.stresses[place] for place in IN_PLANE]
    first, second, shear = map(Number, variant.shown(cell.name("stress"))[IN_PLANE], symbols)
    larger, smaller = variant.shown(cell.name("principal"))
    unit = variant.units.name(STRESS)
    radius = Number((larger - smaller) / 2, r"\tau_{\max}")
    yield say(f"The greatest shear stress and the principal stresses **in the ${cell.model.axes}$ plane**:")
    yield line(radius.symbol, (((first - second) / 2) ** 2 + shear**2) ** 0.5, radius, unit)
    yield line(r"\sigma_1", (first + second) / 2 + radius, larger, unit)
    yield line(r"\sigma_2", (first + second) / 2 - radius, smaller, unit)
    yield from _angle(cell, variant, first, second, shear)
    yield from _third_stress(cell, variant, first + second, larger)


def _angle(
    cell: CellSteps, variant: Variant, first: Number, second: Number, shear: Number
) -> Iterator[Block]:
    name = cell.name("principal_angle")
    lead = rf"The angle from the ${cell.model.axes[0]}$ axis to $\sigma_1$"
    if not system.difference(np.array(first.amount), np.array(second.amount)):
        yield say(f"{lead} follows from the sign of the shear, since the normal stresses are equal:")
        yield from worked(variant, name)
        return
    angle: Term = Number(1) / 2 * Call("atan in degrees", 2 * shear / (first - second))
    if first.amount < second.amount:
        lead += f" is a right angle from what the arctangent finds, since ${first.symbol} < {second.symbol}$"
        angle = angle + 90 if variant[name] > 0 else angle - 90
    yield say(f"{lead}. Work in degrees:")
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
