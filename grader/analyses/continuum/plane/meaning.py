"""What the results of a problem mean, where it stops at its matrices or at its stresses."""

from collections.abc import Iterator
from functools import partial

from grader.analyses.continuum.plane.elements import CellSteps
from grader.analyses.continuum.plane.model import Solid
from grader.graph.steps import Graph, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.notation.blocks import Block, Paragraph


def tell_of_matrices(graph: Graph, model: Solid) -> None:
    if model.has_material:
        graph.tell(Section.CHECK, _stiffness, uses=["K"])
    if "F" in graph.steps and any(element.dT for element in model.elements):
        graph.tell(Section.CHECK, partial(_thermal_loads, model), uses=["F"])
    if model.mass_matrix:
        graph.tell(Section.CHECK, partial(_mass, model), uses=["M"])


def _stiffness(_: Variant) -> Iterator[Block]:
    yield Paragraph(
        r"The matrix $\mathbf{K}$ is symmetric, and is singular until supports prevent rigid motion."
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


def _principal(larger: float, smaller: float) -> str:
    if larger <= 0:
        return " Neither principal stress is tensile, so no direction in this plane is pulled apart."
    if smaller >= 0:
        return r" Every direction in this plane is in tension, and most of all that of $\sigma_1$."
    return r" The material is pulled along $\sigma_1$, and squeezed at right angles to it."


def stresses(cell: CellSteps, variant: Variant) -> Iterator[Block]:
    """Explain the principal stresses, and any normal stress whose sign is not that of its strain."""
    model = cell.model
    normal = variant.shown(cell.name("stress"))[:-1]
    if not normal.any():
        return
    senses = ["tensile" if stress > 0 else "compressive" for stress in normal]
    text = ""
    for place, strain in enumerate(variant.shown(cell.name("elastic strain"))[:-1]):
        if strain * normal[place] < 0:
            symbol = model.strains[place] + (r" - \varepsilon_0" if cell.is_heated else "")
            sign, effect = ("positive", "stretch") if strain > 0 else ("negative", "shorten")
            text += (
                f" The stress ${model.stresses[place]}$ is {senses[place]} although ${symbol}$ is {sign}: "
                f"by Poisson's effect, the other stresses alone would {effect} that direction even more."
            )
    if needs(variant, cell.name("principal")):
        text += _principal(*variant.shown(cell.name("principal")))
    if model.is_ring:
        text += " These are the values at the centroid, since the hoop strain varies across the section."
    if text:
        where = f"Consider element {cell.index + 1}." if len(model.elements) > 1 else ""
        yield Paragraph((where + text).strip())
