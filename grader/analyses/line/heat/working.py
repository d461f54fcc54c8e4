"""What the solution says of conduction."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.line.heat import diagrams, steps, varying
from grader.analyses.line.heat.model import Heat
from grader.fem.line import CONSISTENT, SPREAD, STIFFNESS, Pattern
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.graph.working import datum, factors, own_symbol, patterned, say, worked
from grader.methods.mesh.integrating import ElementIntegrals, tell_profiles, varying_rule
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.working import (
    WORKED_ELEMENTS,
    describe,
    tell_assembly,
    tell_elements,
    unknown,
)
from grader.methods.statics.working import tell_unknowns, unbalanced
from grader.notation.blocks import Block, Paragraph
from grader.notation.lines import balance, in_words, line
from grader.notation.numbers import with_unit
from grader.notation.terms import IN_FULL, Number, Term, total
from grader.units.dimensions import HEAT_FLUX, LENGTH, POWER, TEMPERATURE
from grader.units.systems import UnitSystem

_FACE_MATRIX = [Pattern(np.diag(face)) for face in np.eye(2)]
_FACE_VECTOR = [Pattern(face) for face in np.eye(2)]
_NOUN = "conductance matrix"
_HELD = "boundary temperatures"
_INTEGRATED_RESULTS = "An end face has the area at that end, and the flux in an element is its mean along it."


def add(kernel: Kernel, model: Heat) -> None:
    mesh = kernel.mesh
    graph = mesh.graph
    graph.sign_convention = (
        "Each node has one freedom, its temperature. Heat that enters the body is positive. "
        "Convection at an end belongs to the matrix of the element that ends there."
    )
    if not any(element.A for element in model.elements):
        graph.sign_convention += f" Take an area of ${_unit_area(model, graph.units)}$."
    graph.sign_convention += varying_rule(kernel, model, _INTEGRATED_RESULTS)
    graph.base_dimensions = [POWER, LENGTH, TEMPERATURE]
    names = ["L", "A", "k", "perimeter", "h", "T_inf", "generation"]
    owners = dict.fromkeys(["L", "A"], range(len(model.elements)))
    describe(mesh, model, names, owners=owners, integrated=kernel.integrated)
    tell_profiles(kernel, model)
    graph.tell(Section.MESH, partial(_faces, model))
    tell_elements(mesh, "K", partial(_conductance, kernel, model), _NOUN)
    tell_elements(mesh, "F", partial(_load, kernel, model))
    tell_assembly(mesh, "K", noun=_NOUN, held_noun=_HELD)
    tell_assembly(mesh, "F", "point sources", held_noun=_HELD)
    tell_unknowns(mesh, "T", "nodal temperatures")
    rows = [f"q_{{{index + 1}}}" for index in range(len(model.elements))]
    graph.present("flux", "heat flux along x in each element", "q", rows)
    graph.present("heat_flow", f"heat flow into the body at node {model.inlet}", r"\dot{Q}")
    graph.tell(Section.RESULTS, partial(_flux, kernel))
    graph.tell(Section.RESULTS, partial(_heat_flow, kernel, model))
    diagrams.add(kernel, model)
    graph.tell(Section.CHECK, partial(_balance, kernel, model))


def _unit_area(model: Heat, units: UnitSystem) -> str:
    area = model.unit_area(units)
    return " = ".join(filter(None, (with_unit("1", area.unit), units.converted(area))))


def _at_face(model: Heat, variant: Variant, key: str, index: int, end: int) -> Number:
    """Return a value of the boundary at one end of an element."""
    node = model.elements[index].nodes[end]
    if key == "flux":
        symbol = rf"\bar{{q}}_{{{node}}}"
    else:
        on_the_sheet = np.concatenate([variant[f"end {key}"].ravel(), variant[key]])
        symbol = own_symbol(variant, key, on_the_sheet, str(node))
    return Number(variant.shown(f"end {key}")[index, end], symbol)


def _faces(model: Heat, variant: Variant) -> Iterator[Block]:
    def valued(key: str, index: int, end: int) -> str:
        value = _at_face(model, variant, key, index, end)
        dimension = variant.values.graph.steps[f"end {key}"].dimensions[0]
        return f"${value.symbol} = {variant.units.quantity(value.amount, dimension)}$"

    sentences = []
    for index in range(len(model.elements)):
        for end, face in enumerate(model.faces(index)):
            if face and face.h:
                film, fluid = (valued(key, index, end) for key in ("h", "T_inf"))
                sentences.append(
                    f"The face at node {face.node} has a film coefficient {film} to a fluid at {fluid}."
                )
            if face and face.flux:
                sentences.append(f"A heat flux {valued('flux', index, end)} enters at node {face.node}.")
    if sentences:
        yield Paragraph(" ".join(dict.fromkeys(sentences)))


def _conductance(kernel: Kernel, model: Heat, variant: Variant, index: int, name: str) -> list[Block]:
    along = ElementIntegrals(kernel, variant, index)
    conduction = patterned(STIFFNESS[2], factors(variant, index, "k A"), datum(variant, "L", index))
    terms = [along.term(steps.CONDUCTION, conduction)]
    if model.elements[index].h:
        convection = patterned(CONSISTENT[2], factors(variant, index, "h perimeter L"))
        terms.append(along.term(steps.SIDE_CONVECTION, convection))
    for end, face in enumerate(model.faces(index)):
        if face and face.h:
            film = _at_face(model, variant, "h", index, end)
            terms.append(patterned(_FACE_MATRIX[end], film * along.at("A", end)))
    return along.worked(name, terms)


def _load(kernel: Kernel, model: Heat, variant: Variant, index: int, name: str) -> list[Block]:
    element = model.elements[index]
    along = ElementIntegrals(kernel, variant, index)
    terms = []
    if element.h:
        convection = patterned(SPREAD[2], factors(variant, index, "h perimeter L T_inf"))
        terms.append(along.term(steps.SIDE_LOAD, convection))
    if element.generation:
        generation = patterned(SPREAD[2], factors(variant, index, "generation A L"))
        terms.append(along.term(steps.GENERATION, generation))
    for end, face in enumerate(model.faces(index)):
        h, air, flux = (_at_face(model, variant, key, index, end) for key in ("h", "T_inf", "flux"))
        if face and face.h:
            terms.append(patterned(_FACE_VECTOR[end], h * along.at("A", end) * air))
        if face and face.flux:
            terms.append(patterned(_FACE_VECTOR[end], flux * along.at("A", end)))
    return along.worked(name, terms)


def _flux(kernel: Kernel, variant: Variant) -> Iterator[Block]:
    mesh = kernel.mesh
    yield say("The heat flux $q$ along $x$ in each element, by Fourier's law:")
    for index, label in enumerate(mesh.graph.steps["flux"].rows[:WORKED_ELEMENTS]):
        along = ElementIntegrals(kernel, variant, index)
        first, second = (unknown(mesh, variant, "T", at) for at in mesh.freedoms(index))
        term = along.mean(["k"], "k") * (first - second) / datum(variant, "L", index)
        yield from along.blocks
        yield line(label, term, variant.shown("flux")[index], variant.units.name(HEAT_FLUX))
    if len(mesh.elements) > WORKED_ELEMENTS:
        yield from worked(variant, "flux")


def _through_face(model: Heat, along: ElementIntegrals, end: int) -> list[Term]:
    """Return the terms of the heat that enters through one end of an element."""
    face = model.faces(along.index)[end]
    if face is None:
        return []
    h, air, flux = (_at_face(model, along.variant, key, along.index, end) for key in ("h", "T_inf", "flux"))
    terms: list[Term] = []
    if face.h:
        terms.append(
            h * along.at("A", end) * (air - unknown(along.kernel.mesh, along.variant, "T", face.node - 1))
        )
    if face.flux:
        terms.append(flux * along.at("A", end))
    return terms


def _heat_flow(kernel: Kernel, model: Heat, variant: Variant) -> Iterator[Block]:
    node = model.inlet
    if kernel.mesh.held:
        yield say(
            rf"The heat $\dot{{Q}}$ that enters at node {node} is the row that was struck out there, "
            r"in $\mathbf{K}\mathbf{T} - \mathbf{F}$:"
        )
        yield from worked(variant, "heat_flow", unbalanced(variant, "T", node - 1))
        return
    terms: list[Term] = []
    for index, element in enumerate(model.elements):
        if node in element.nodes:
            terms += _through_face(model, ElementIntegrals(kernel, variant, index), element.nodes.index(node))
    for boundary in model.boundaries:
        if boundary.node == node and boundary.heat:
            terms.append(Number(variant.units.show(variant.of(boundary.heat), POWER)))
    yield say(rf"The heat $\dot{{Q}}$ that enters at node {node} follows from its boundary condition:")
    yield from worked(variant, "heat_flow", total(terms) if terms else None)


def _through_side(along: ElementIntegrals) -> Term:
    """Return the heat that enters through the side of an element."""
    variant = along.variant
    index = along.index
    if not along.covers("h", "perimeter", "T_inf"):
        ends = [unknown(along.kernel.mesh, variant, "T", at) for at in along.kernel.mesh.freedoms(index)]
        return factors(variant, index, "h perimeter L") * (datum(variant, "T_inf", index) - total(ends) / 2)

    def gain(shares: Array) -> Array:
        return varying.side_gain(along.kernel, variant.alone, index, shares)[0] / variant.units.size(
            POWER / LENGTH
        )

    return along.mean_of(gain, r"hP(T_{\infty} - T)") * datum(variant, "L", index)


def _balance(kernel: Kernel, model: Heat, variant: Variant) -> Iterator[Block]:
    held, ends, sides, sources = (variant.shown(way) for way in ("through held", *steps.WAYS))
    unit = variant.units.name(POWER)
    yield say(
        "In a steady state, as much heat must leave as enters. These are the gains, with a loss negative:"
    )
    nodes = sorted(boundary.node for boundary in model.boundaries if boundary.temperature)
    for node, flow in zip(nodes, held, strict=True):
        yield line(in_words(f"at node {node}"), unbalanced(variant, "T", node - 1), flow, unit)
    for index, element in enumerate(model.elements):
        along = ElementIntegrals(kernel, variant, index)
        for end in np.flatnonzero(ends[index]).tolist():
            terms = [term for term in _through_face(model, along, end) if term.value(IN_FULL)]
            yield line(in_words(f"at node {element.nodes[end]}"), total(terms), ends[index, end], unit)
        if element.h and index < WORKED_ELEMENTS:
            term = _through_side(along)
            yield from along.blocks
            yield line(in_words(f"side of element {index + 1}"), term, sides[index], unit)
    rest = sides[WORKED_ELEMENTS:].sum()
    for words, flow in (("the other sides", rest), ("from all sources", sources.sum())):
        if flow:
            yield line(in_words(words), None, flow, unit)
    gains = [*held, *ends.ravel(), *sides[:WORKED_ELEMENTS], rest, sources.sum()]
    yield from balance(gains, ("heat in", "heat out"), unit)
