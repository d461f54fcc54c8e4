"""What the solution says of the centrifugal force on a spinning ring."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.continuum.plane.element_working import area, radius
from grader.analyses.continuum.plane.elements import CellSteps
from grader.fem import triangle
from grader.graph.values import Variant
from grader.graph.working import datum, say
from grader.notation.blocks import Block, Paragraph
from grader.notation.lines import line
from grader.notation.numbers import number
from grader.notation.terms import IN_FULL, PI, Grid, Number, Term, total
from grader.units.dimensions import AREA, FORCE, VOLUME


def _speed(variant: Variant) -> Number:
    return Number(float(variant["spin"]), r"\omega")


def _radii(cell: CellSteps, variant: Variant) -> list[Number]:
    nodes = cell.model.elements[cell.index].nodes
    return [Number(variant.shown("x")[node - 1, 0], f"r_{{{node}}}") for node in nodes]


def load(cell: CellSteps, variant: Variant) -> tuple[list[Block], Term]:
    """Return the lines that lead up to an element's centrifugal loads, and the term of those loads."""
    pull = datum(variant, "rho", cell.index) * _speed(variant) ** 2
    if cell.model.varying == "integrated":
        return _integrated(cell, variant, pull)
    r = radius(cell, variant)
    term = pull * r
    force = Number(term.value(IN_FULL), r"\bar{f}_r")
    blocks: list[Block] = [
        say("Taken at the centroid, this force per volume is"),
        line(force.symbol, term, force, variant.units.name(FORCE / VOLUME)),
        say(r"There each $N_i$ is $1/3$, so a node takes a third of the force on the volume $2\pi\bar{r}A$:"),
    ]
    return blocks, 2 * PI * r * area(cell, variant) * force / 3 * Grid(np.tile([1.0, 0], 3))


def _integrated(cell: CellSteps, variant: Variant, pull: Term) -> tuple[list[Block], Term]:
    r = _radii(cell, variant)
    means = triangle.second_moments(np.array([each.amount for each in r]))
    blocks: list[Block] = [say(r"The radius is linear over the section, where the mean $s_i$ of $N_ir^2$ is")]
    for index, node in enumerate(cell.model.elements[cell.index].nodes):
        own, after, before = r[index:] + r[:index]
        term = (3 * own**2 + after**2 + before**2 + 2 * own * (after + before) + after * before) / 30
        blocks.append(line(f"s_{{{node}}}", term, means[index], variant.units.name(AREA), index == 0))
    return blocks, 2 * PI * pull * area(cell, variant) * Grid(np.kron(means, [1.0, 0]), r"\mathbf{s}")


def check(cell: CellSteps, variant: Variant) -> Iterator[Block]:
    """Compare the sum of a lone element's radial loads with the whole centrifugal force."""
    model = cell.model
    if model.loads or model.edges or cell.is_heated or not variant["spin"]:
        return
    r = _radii(cell, variant)
    unit = variant.units.name(FORCE)
    squares = total([*(each**2 for each in r), (3 * radius(cell, variant)) ** 2])
    term = PI * datum(variant, "rho", 0) * _speed(variant) ** 2 * area(cell, variant) / 6 * squares
    exact = float(term.value(IN_FULL))
    radial = variant.shown("F")[0::2]
    yield say(r"The radial loads should add up to the whole force, $F_c = 2\pi\rho\omega^2\int r^2\,dA$:")
    yield line(r"\sum F_r", total(radial.tolist()), radial.sum(), unit)
    yield line("F_c", term, exact, unit)
    if model.varying == "centroid":
        shortfall = number(100 * (1 - radial.sum() / exact), 2)
        yield Paragraph(
            rf"The loads fall ${shortfall}\%$ short, since the mean of $r^2$ exceeds $\bar{{r}}^2$. "
            "The error is small wherever an element is narrow beside its distance from the axis."
        )
    else:
        yield Paragraph("The two agree. The farther a node is from the axis, the larger is its share.")
