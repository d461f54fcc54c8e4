"""What the solution says of a bar in torsion, once its stress function is known."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from grader.analyses.continuum.field import references, section
from grader.analyses.continuum.field.model import Torsion
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import datum, say, worked
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS
from grader.methods.statics.working import unbalanced
from grader.notation.blocks import Block, Equation, Paragraph, Result
from grader.notation.lines import line
from grader.notation.numbers import number
from grader.notation.terms import Grid, Number, total
from grader.units.dimensions import AREA, LENGTH


def tell_results(graph: Graph, model: Torsion) -> None:
    graph.present("J", "torsion constant of the whole section", "J")
    graph.tell(Section.RESULTS, partial(_torsion_constant, model), finds=["J"], heading="Torsion constant")
    if model.torque:
        graph.present("twist", "twist per length, in radians", r"\alpha")
        graph.tell(Section.RESULTS, _twist, finds=["twist"], heading="Twist")
        graph.tell(Section.RESULTS, partial(_stresses, model), finds=["stress"], heading="Shear stresses")


def tell_checks(mesh: Mesh, model: Torsion) -> None:
    if 0 < len(mesh.held) <= WORKED_ELEMENTS:
        mesh.graph.tell(Section.CHECK, partial(_membrane_balance, mesh, model), uses=["psi"])
    references.add(mesh.graph, model)


def introduction(model: Torsion, _: Variant) -> Iterator[Block]:
    text = (
        r"Shear stresses that come from Prandtl's function $\psi$ are always in equilibrium. Compatibility "
        r"requires $-\nabla^2\psi = 2$, and the free surface requires $\psi = 0$."
    )
    if model.copies > 1 and section.symmetry_sides(model):
        text += (
            r" Across a line of symmetry the slope of $\psi$ is zero. That is the natural boundary "
            "condition, so the nodes on such a line are left free."
        )
    yield Paragraph(text)


def _torsion_constant(model: Torsion, variant: Variant) -> Iterator[Block]:
    text = (
        r"The torsion constant is twice the volume under the stress function, $J = 2\int\psi\,dA$. "
        r"Since $\psi = \sum N_i\psi_i$ and $F_i = 2\int N_i\,dA$, the mesh contributes $\sum F_i\psi_i$"
    )
    pairs = zip(variant.shown("F"), variant.shown("psi"), strict=True)
    constant = total([Number(load) * psi for load, psi in pairs if psi])
    if model.copies > 1:
        text += f", and the whole section has {model.copies} times as much"
        constant = model.copies * constant
    yield say(f"{text}:")
    yield from worked(variant, "J", constant)


def _twist(variant: Variant) -> Iterator[Block]:
    yield say("The torsional rigidity $GJ$ resists the torque, so the twist per length is")
    torque = Number(variant.shown("torque"), "M_t")
    term = torque / (datum(variant, "G") * Number(variant.shown("J"), "J"))
    step = variant.values.graph.steps["twist"]
    length = variant.units.name(LENGTH)
    found = line(step.symbol, term, variant.shown("twist"), length and f"rad/{length}", finds="twist")
    yield Equation(
        [replace(each, unit=step.unit) if isinstance(each, Result) else each for each in found.pieces]
    )
    if variant.units.name(LENGTH) in ("mm", "cm", "m"):
        degrees = number(abs(float(np.degrees(variant["twist"]))), 3)
        yield Paragraph(rf"Each metre of the bar therefore twists through ${degrees}^\circ$.")


def _stresses(model: Torsion, variant: Variant) -> Iterator[Block]:
    yield say(r"They are $G\alpha$ times $\partial\psi/\partial y$ and $-\partial\psi/\partial x$:")
    G = datum(variant, "G")
    if len(model.elements) > WORKED_ELEMENTS:
        yield from worked(variant, "stress")
        return
    twist = Number(variant.shown("twist"), r"\alpha")
    turned = Grid(variant.shown("gradient")[:, ::-1] * [1, -1] + 0.0)
    yield from worked(variant, "stress", G * twist * turned, with_formula=False)


def _membrane_balance(mesh: Mesh, model: Torsion, variant: Variant) -> Iterator[Block]:
    # A rectangle is compared with its exact solution, which is the better check.
    if section.rectangle_sides(model, variant["x"]):
        return
    unit = variant.units.name(AREA)
    area = sum(float(variant.shown(f"area{index + 1}")) for index in range(len(model.elements)))
    yield say(
        r"By the membrane analogy, $\psi$ is the height of a membrane under a pressure of 2. "
        "The rows that were not used give the reactions $R_i$ that hold its edge down:"
    )
    reactions = variant.shown("reactions").tolist()
    for row, reaction in zip(mesh.held, reactions, strict=True):
        yield line(f"R_{{{row + 1}}}", unbalanced(variant, "psi", row), reaction, unit)
    yield say(
        f"They must balance the pressure on the mesh, whose area is ${variant.units.quantity(area, AREA)}$:"
    )
    yield line(r"\sum R_i + 2A", total([*reactions, 2 * Number(area)]), 0)
