"""What the results of a problem mean, where it stops at its matrices or at its stresses."""

from collections.abc import Iterator
from functools import partial

from grader.analyses.continuum.plane.elements import CellSteps
from grader.analyses.continuum.plane.model import Solid
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.notation.blocks import Block, Paragraph


def tell_of_matrices(graph: Graph, model: Solid) -> None:
    if model.has_material:
        graph.tell(Section.CHECK, _stiffness, uses=["K"])
    if "F" in graph.steps and any(element.dT for element in model.elements):
        graph.tell(Section.CHECK, partial(_thermal_loads, model), uses=["F"])
    if model.mass_matrix:
        graph.tell(Section.CHECK, _mass, uses=["M"])


def _stiffness(variant: Variant) -> Iterator[Block]:
    stiffest = variant.values.graph.steps["K"].rows[variant.shown("K").diagonal().argmax()]
    yield Paragraph(
        "$K_{ij}$ is the force at degree of freedom $i$ when $j$ moves by one unit and the rest are held. "
        f"The diagonal shows that none is harder to move than ${stiffest}$."
    )


def _thermal_loads(model: Solid, _: Variant) -> Iterator[Block]:
    where = " in its plane" if model.plane == "strain" else ""
    yield Paragraph(
        "The thermal loads only stand in for the change of temperature. They give a free element the strain "
        rf"$\boldsymbol{{\varepsilon}}_0$, and so no stress{where}. "
        "If every node were held, they would be the forces on the supports."
    )


def _mass(variant: Variant) -> Iterator[Block]:
    text = "$M_{ij}$ is the force at degree of freedom $i$ when $j$ alone has a unit acceleration. "
    if variant["lumped"]:
        text += "Lumped masses move on their own, so no other node feels it."
    else:
        text += "The material between the nodes moves too, which gives the entries off the diagonal."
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
    text = (
        f"Of the normal stresses along the axes{where}, none is larger in size than "
        f"${model.stresses[largest]}$, which is {senses[largest]}."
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
    yield Paragraph(text)
