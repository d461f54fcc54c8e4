"""What the solution says of the masses of a frame's elements."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.members.frame.elements import is_unturned
from grader.analyses.members.frame.steps import AXIAL, BENDING, FREEDOMS
from grader.fem import beam, line
from grader.fem.line import Pattern
from grader.graph.steps import Reference, Section
from grader.graph.story import is_asked, needs
from grader.graph.values import Variant
from grader.graph.working import datum, factors, say, worked
from grader.methods.bending import filled
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS, present_on
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.terms import IN_FULL, SYMBOLS, led
from grader.units.dimensions import LENGTH, MASS

_ROTATIONS = np.array([0, 0, 1, 0, 0, 1])
_TURNED = r"\mathbf{m} = \mathbf{T}^T\bar{\mathbf{m}}\mathbf{T}"


def tell(mesh: Mesh) -> None:
    for index, name in mesh.element_steps["M"].items():
        title = f"mass matrix of element {index + 1}"
        present_on(mesh, "M", name, title, rf"\mathbf{{m}}^{{({index + 1})}}", mesh.freedoms(index))
        finds = [f"local_mass{index + 1}"]
        mesh.graph.tell(Section.ELEMENTS, partial(_own, mesh, index), finds=finds)
        mesh.graph.tell(Section.ELEMENTS, partial(_turned, name, index), finds=[name])


def _pattern(is_lumped: bool) -> Pattern:
    """Return the patterns of a bar and of a beam as one, over the beam's divisor."""
    bar, bent = (line.LUMPED[2], beam.LUMPED) if is_lumped else (line.CONSISTENT[2], beam.CONSISTENT)
    entries = np.zeros((FREEDOMS, FREEDOMS))
    entries[np.ix_(AXIAL, AXIAL)] = bar.entries * bent.divisor / bar.divisor
    entries[np.ix_(BENDING, BENDING)] = bent.entries
    return Pattern(entries, bent.divisor)


def _own(mesh: Mesh, index: int, variant: Variant) -> Iterator[Block]:
    name = f"local_mass{index + 1}"
    needed = [at for at in mesh.element_steps["M"] if needs(variant, f"local_mass{at + 1}")]
    if index not in needed[:WORKED_ELEMENTS] and not is_asked(variant, name):
        return
    if index != needed[0]:
        yield say(f"In the same way, element {index + 1} has")
        yield from worked(variant, name)
        return
    if variant["lumped"]:
        yield say("Lumping puts half of an element's mass at each end, and gives the rotations no inertia.")
    else:
        yield say(
            r"In its own axes an element has the mass matrix of a bar on $u'$, and of a beam on the rest."
        )
    mass = factors(variant, index, "rho A L")
    L = datum(variant, "L", index)
    length = f"{L.math(SYMBOLS)} = {variant.units.quantity(L.value(IN_FULL), LENGTH, 5)}"
    term = filled(_pattern(bool(variant["lumped"])), L, mass, rotations=_ROTATIONS)
    amount = variant.units.quantity(mass.value(IN_FULL), MASS)
    yield say(
        f"Element {index + 1} has the length ${length}$ and the mass ${mass.math(SYMBOLS)} = {amount}$, so"
    )
    yield Equation(led(f"{mesh.graph.steps[name].symbol} =", term.pieces(SYMBOLS)), leads=True)
    yield from worked(variant, name)


def _turned(name: str, index: int, variant: Variant) -> Iterator[Block]:
    if index >= WORKED_ELEMENTS and not is_asked(variant, name):
        return
    same = rf"\mathbf{{m}}^{{({index + 1})}} = \bar{{\mathbf{{m}}}}^{{({index + 1})}}"
    if variant["lumped"]:
        yield Paragraph(f"A lumped mass is the same in every direction, so ${same}$.")
    elif is_unturned(variant, index):
        yield Paragraph(f"Its own axes are those of the frame, so ${same}$.")
    else:
        yield say(f"It turns into the frame's axes as a stiffness matrix does, by ${_TURNED}$:")
        yield from worked(variant, name)


def accuracy(variant: Variant) -> Reference:
    if not variant["rho"].any():
        return Reference("All the mass lies at the nodes, so the model is exact.")
    if variant["lumped"]:
        return Reference(
            "Lumping moves the mass out to the nodes, so a frequency may be too low or too high."
        )
    return Reference(
        "An element can bend only into a cubic. That restraint stiffens the model, so each frequency is "
        "above that of the real frame, and more elements would lower it."
    )
