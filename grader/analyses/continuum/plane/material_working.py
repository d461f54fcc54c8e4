"""What the solution says of the material: its elasticity matrix, and what warming does to it."""

from collections.abc import Iterator

from grader.analyses.continuum.plane.elements import CellSteps, expansion_pattern
from grader.analyses.continuum.plane.model import Solid
from grader.fem import system
from grader.graph.values import Variant
from grader.graph.working import datum, factors, say, worked
from grader.notation.blocks import Block, Equation
from grader.notation.lines import line
from grader.notation.numbers import matrix_math
from grader.notation.terms import IN_FULL, Grid, Number, Term, total
from grader.units.dimensions import STRESS

_STATES = {
    "stress": r"In plane stress the faces are free, so Hooke's law holds with $\sigma_z = 0$:",
    "strain": r"In plane strain the thickness cannot change, so Hooke's law holds with $\varepsilon_z = 0$:",
    None: "A ring is stressed in all three directions, so Hooke's law holds in full:",
}


def _factor(model: Solid, variant: Variant) -> Term:
    E = datum(variant, "E")
    nu = datum(variant, "nu")
    if model.plane == "stress":
        return E / (Number(1) - nu**2)
    return E / ((Number(1) + nu) * (Number(1) - 2 * nu))


def factored_elasticity(model: Solid, variant: Variant) -> tuple[Number, Grid]:
    """Return D as a modulus times a matrix that depends on Poisson's ratio alone."""
    modulus = _factor(model, variant).value(IN_FULL)
    return Number(modulus, "D_0"), Grid(variant.shown("D") / modulus, r"\hat{\mathbf{D}}")


def elasticity(model: Solid, variant: Variant) -> Iterator[Block]:
    direct, shear = ("1", r"(1 - \nu)/2") if model.plane == "stress" else (r"1 - \nu", r"(1 - 2\nu)/2")
    normals = range(3 if model.is_ring else 2)
    rows = [[direct if row == column else r"\nu" for column in normals] + ["0"] for row in normals]
    rows.append(["0"] * len(normals) + [shear])
    modulus, pattern = factored_elasticity(model, variant)
    unit = variant.units.name(STRESS)
    yield say(_STATES[model.plane])
    yield line(modulus.symbol, _factor(model, variant), modulus, unit)
    result = modulus * Grid(pattern.entries, rows=model.stresses, columns=model.strains)
    lead = rf"\mathbf{{D}} = {modulus.symbol}{matrix_math(rows)}"
    if model.is_ring:
        # Two matrices of this size do not fit on one line.
        yield Equation([lead])
        lead = r"\mathbf{D}"
    yield line(lead, None, result, unit, finds="D")


def thermal_strain(cell: CellSteps, variant: Variant) -> Iterator[Block]:
    strain = factors(variant, cell.index, "alpha dT")
    text = "A change of temperature stretches a free element equally in every direction, and shears nothing"
    if cell.model.plane == "strain":
        strain = (Number(1) + datum(variant, "nu")) * strain
        text += r". The thickness is held, which adds $\nu$ times as much again within the plane"
    yield say(f"{text}:")
    yield from worked(variant, cell.name("thermal_strain"), strain * Grid(expansion_pattern(cell.model)))


def thermal_stress(cell: CellSteps, variant: Variant) -> tuple[Number, list[Block]]:
    """Return each normal entry of D times the thermal strain, and the lines that find it."""
    modulus, pattern = factored_elasticity(cell.model, variant)
    strain = variant.shown(cell.name("thermal_strain"))
    stress = Number(system.apply(variant.shown("D"), strain)[0], r"\sigma_0")
    row = total(pattern.entries[0, :-1].tolist())
    lead = say(
        r"The vector $\mathbf{D}\boldsymbol{\varepsilon}_0$ has no shear, and its normal entries all equal"
    )
    term = modulus * row * strain[0]
    return stress, [lead, line(stress.symbol, term, stress, variant.units.name(STRESS), with_formula=False)]
