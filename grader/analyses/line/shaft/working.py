"""What the solution says of a shaft."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.line.shaft import diagrams, steps, varying
from grader.analyses.line.shaft.model import Shaft
from grader.fem.line import SPREAD, STIFFNESS
from grader.graph.steps import Reference, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.graph.working import datum, factors, patterned, say
from grader.methods.members.point import Point
from grader.methods.mesh.integrating import ElementIntegrals, tell_profiles, varying_rule
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.working import WORKED_ELEMENTS, describe, tell_assembly, tell_elements, unknown
from grader.methods.statics.working import tell_statics, tell_sum_of_loads
from grader.notation.blocks import Block, Paragraph
from grader.notation.lines import entry_line
from grader.notation.numbers import FIGURES, number
from grader.notation.terms import PI, Number, Term
from grader.units.dimensions import FORCE, LENGTH, MOMENT, STRESS

_INTEGRATED_RESULTS = (
    "The torsion constant and the torque of an element are their means along it. "
    "Its greatest stress is what that torque gives at its weakest section."
)
_MEAN_TORQUE = "The torque of an element is its mean along it."

_STIFFNESS_REASON = r"An element carries the torque $(GJ/L)(\phi_j - \phi_i)$, like a torsional spring."
_LOAD_REASON = "A torque that is spread along an element is replaced by nodal torques that do the same work."
_EXACT = "Each element is uniform and {}, so the angles of twist at the nodes are exact."


def add(kernel: Kernel, model: Shaft) -> None:
    mesh = kernel.mesh
    graph = mesh.graph

    def present(name: str, title: str, letter: str) -> None:
        graph.present(
            name, title, letter, [f"{letter}_{{{index + 1}}}" for index in range(len(mesh.elements))]
        )

    graph.base_dimensions = [FORCE, LENGTH] if model.gives("GJ") else [FORCE, LENGTH, STRESS]
    graph.sign_convention = (
        r"Each node has one degree of freedom, its twist $\phi$. "
        "Twists and torques are positive by the right-hand rule along $x$."
    )
    graph.sign_convention += varying_rule(
        kernel, model, _MEAN_TORQUE if model.gives("GJ") else _INTEGRATED_RESULTS
    )
    owners = {"L": range(len(mesh.elements))}
    describe(
        mesh, model, ["L", "G", "GJ", "d", "bore", "J", "m"], owners=owners, integrated=kernel.integrated
    )
    tell_profiles(kernel, model)
    if not model.gives("GJ"):
        present("polar", "torsion constant of each element", "J")
        graph.tell(Section.ELEMENTS, partial(_sections, kernel, model), finds=["polar"], heading="Sections")
    tell_elements(mesh, "K", partial(_stiffness, kernel), why=_STIFFNESS_REASON)
    tell_elements(mesh, "F", partial(_load, kernel), why=_LOAD_REASON)
    tell_assembly(mesh, "K")
    for name in ("K", *mesh.element_steps["K"].values()):
        graph.amend(name, is_per_radian=True)
    tell_assembly(mesh, "F", "nodal torques")
    tell_statics(mesh, title="angles of twist")
    graph.amend("u", symbol=r"\boldsymbol{\phi}")
    present("torques", "torque in each element", "T")
    if "stress" in graph.steps:
        present("stress", "shear stress at the surface of each element", r"\tau")
    graph.tell(
        Section.RESULTS,
        partial(_torques, kernel),
        finds=["torques", "stress"],
        heading="Torques and stresses",
    )
    if model.at:
        Point(kernel, model.at, range(len(model.elements))).add("phi_at", r"\phi_p")
    diagrams.add(kernel, model)
    tell_sum_of_loads(mesh, "torque", "T")
    if not kernel.profiles:
        loading = "its torques are work-equivalent" if mesh.pieces["F"] else "torque acts only at the nodes"
        graph.references["u"] = lambda _: Reference(_EXACT.format(loading))


def _polar(variant: Variant, index: int) -> Number:
    return Number(variant.shown("polar")[index], f"J_{{{index + 1}}}")


def _rigidity(variant: Variant, index: int) -> Term:
    if variant.values.graph.products:
        return datum(variant, "GJ", index)
    return datum(variant, "G", index) * _polar(variant, index)


def _section(model: Shaft, variant: Variant, index: int) -> Block:
    element = model.elements[index]
    fourth: Term = datum(variant, "d", index) ** 4
    if element.bore:
        fourth -= datum(variant, "bore", index) ** 4
    J = _polar(variant, index)
    return entry_line(
        J.symbol, PI * fourth / 32 if element.d else None, J, variant.units.name(LENGTH**4), "polar", index
    )


def _sections(kernel: Kernel, model: Shaft, variant: Variant) -> Iterator[Block]:
    if any(element.d for element in model.elements):
        yield say("The torsion constant of a round section is its polar second moment of area:")
    for index, element in enumerate(model.elements[:WORKED_ELEMENTS]):
        along = ElementIntegrals(kernel, variant, index)
        if not along.covers("polar"):
            yield _section(model, variant, index)
            continue
        if element.d:
            fourth = r"(d^4 - d_i^4)" if element.bore else "d^4"
            yield say(rf"Each section of element {index + 1} has $J = \pi {fourth}/32$.")
        lead = _polar(variant, index).symbol
        along.mean_of(partial(along.shown, ["polar"]), "J", lead, variant.units.name(LENGTH**4))
        yield from along.blocks


def _stiffness(kernel: Kernel, variant: Variant, index: int, name: str) -> list[Block]:
    rigidity = _rigidity(variant, index)
    closed = patterned(STIFFNESS[2], rigidity, datum(variant, "L", index))
    along = ElementIntegrals(kernel, variant, index)
    return along.worked(name, [along.term(steps.STIFFNESS, closed)])


def _load(kernel: Kernel, variant: Variant, index: int, name: str) -> list[Block]:
    along = ElementIntegrals(kernel, variant, index)
    return along.worked(name, [along.term(steps.LOAD, patterned(SPREAD[2], factors(variant, index, "m L")))])


def _torques(kernel: Kernel, variant: Variant) -> Iterator[Block]:
    mesh = kernel.mesh
    has_stress = "stress" in mesh.graph.steps and needs(variant, "stress")
    yield say("The torque $T$ in an element is its stiffness $k = GJ/L$ times its twist from end to end.")
    if has_stress:
        yield say(r"The shear stress $\tau$ grows with the radius, so it is greatest at the surface.")
        yield say("It takes the sign of the torque, which only tells the way in which the shaft is twisted.")
    for index, value in enumerate(variant.shown("torques")[:WORKED_ELEMENTS]):
        first, second = (unknown(mesh, variant, "u", at) for at in mesh.freedoms(index))
        torque = Number(value, f"T_{{{index + 1}}}")
        stiffness = Number(variant.shown(mesh.element_steps["K"][index])[0, 0], f"k_{{{index + 1}}}")
        term = stiffness * (second - first)
        yield entry_line(torque.symbol, term, torque, variant.units.name(MOMENT), "torques", index)
        if has_stress:
            yield from _stress(kernel, variant, index, torque)
    if has_stress:
        yield from _governing(variant)


def _governing(variant: Variant) -> Iterator[Block]:
    """Name the element that is most highly stressed, if one is."""
    sizes = np.abs(variant.shown("stress"))
    if len(sizes) > 1 and np.isclose(sizes, sizes.max(), rtol=1e-4, atol=0).sum() == 1:
        greatest = variant.units.quantity(sizes.max(), STRESS, FIGURES)
        yield Paragraph(
            f"The greatest shear stress in the shaft has the magnitude ${greatest}$, in element "
            f"{sizes.argmax() + 1}."
        )


def _stress(kernel: Kernel, variant: Variant, index: int, torque: Number) -> Iterator[Block]:
    diameter = datum(variant, "d", index)
    J = _polar(variant, index)
    along = ElementIntegrals(kernel, variant, index)
    if along.covers("polar"):
        share = float(varying.weakest_share(kernel, variant.alone, index)[0, 0])
        yield say(f"Its weakest section, where $d/J$ is greatest, is at $s = {number(share)}$:")
        diameter = along.at("d", share)
        J = Number(along.at("polar", share).amount, "J")
    stress = variant.shown("stress")[index]
    term = torque * diameter / (2 * J)
    yield entry_line(rf"\tau_{{{index + 1}}}", term, stress, variant.units.name(STRESS), "stress", index)
