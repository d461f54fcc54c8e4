"""What the results of a problem mean, where it stops at its matrices or at its stresses."""

from collections.abc import Iterator
from functools import partial

from grader.analyses.continuum.plane.elements import CellSteps
from grader.analyses.continuum.plane.model import Solid
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.notation.blocks import Block, Paragraph
from grader.notation.numbers import FIGURES
from grader.units.dimensions import STRESS


def tell_of_matrices(graph: Graph, model: Solid) -> None:
    if model.has_material:
        graph.tell(Section.CHECK, _stiffness, uses=["K"])
    if "F" in graph.steps and any(element.dT for element in model.elements):
        graph.tell(Section.CHECK, partial(_thermal_loads, model), uses=["F"])
    if model.mass_matrix:
        graph.tell(Section.CHECK, partial(_mass, model), uses=["M"])


def _stiffness(_: Variant) -> Iterator[Block]:
    yield Paragraph(
        r"The matrix $\mathbf{K}$ is symmetric, and is singular until supports prevent rigid motion. Each "
        "column holds the nodal forces that move one degree of freedom by a unit while the rest are held."
    )


def _thermal_loads(model: Solid, _: Variant) -> Iterator[Block]:
    where = " in its plane" if model.plane == "strain" else ""
    yield Paragraph(
        "The thermal loads only stand in for the change of temperature. They give a free element the strain "
        rf"$\boldsymbol{{\varepsilon}}_0$, and so no stress{where}. "
        "If every node were held, they would be the forces on the supports."
    )


def _mass(model: Solid, variant: Variant) -> Iterator[Block]:
    if variant["lumped"]:
        text = "Lumped masses move on their own, so accelerating one node puts no force on another."
        turning = (
            " They keep the total mass, but carry it outwards, and so overstate the inertia in rotation."
        )
    else:
        text = (
            "The material between the nodes moves with them, so accelerating one node loads its neighbours."
        )
        turning = " This keeps the inertia exact in rotation too, which lumping would overstate."
    if not model.is_ring:
        text += turning
    yield Paragraph(text)


def stresses(cell: CellSteps, variant: Variant) -> Iterator[Block]:
    """Name the largest normal stress, and explain any whose sign is not that of its strain."""
    model = cell.model
    normal = variant.shown(cell.name("stress"))[:-1]
    if not normal.any():
        return
    senses = ["tensile" if stress > 0 else "compressive" for stress in normal]
    largest = abs(normal).argmax()
    where = f" in element {cell.index + 1}" if len(model.elements) > 1 else ""
    size = variant.units.quantity(abs(normal[largest]), STRESS, FIGURES)
    text = (
        f"The largest normal stress along the axes{where} is ${model.stresses[largest]}$, "
        f"a {'tension' if normal[largest] > 0 else 'compression'} of ${size}$."
    )
    for place, strain in enumerate(variant.shown(cell.name("elastic strain"))[:-1]):
        if strain * normal[place] < 0:
            symbol = model.strains[place] + (r" - \varepsilon_0" if cell.is_heated else "")
            sign, effect = ("positive", "stretch") if strain > 0 else ("negative", "shorten")
            text += (
                f" The stress ${model.stresses[place]}$ is {senses[place]} although ${symbol}$ is {sign}: "
                f"by Poisson's effect, the other stresses alone would {effect} that direction even more."
            )
    if len(model.elements[cell.index].nodes) == 3 and not model.is_ring:
        text += " A triangle has one stress throughout, so a stress that varies needs many small ones."
    if model.is_ring:
        text += " These are the values at the centroid, since the hoop strain varies across the section."
    yield Paragraph(text)
