"""What the solution says of conduction."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from grader.analyses.line.heat.model import Heat
from grader.analyses.line.heat.steps import WAYS
from grader.fem.line import CONSISTENT, SPREAD, STIFFNESS, Pattern
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.graph.working import datum, factors, own_symbol, patterned, say, worked
from grader.methods.figures.line import plot_along
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import (
    WORKED_ELEMENTS,
    describe,
    middle_values,
    tell_assembly,
    tell_elements,
    unknown,
)
from grader.methods.statics.working import tell_unknowns, unbalanced
from grader.notation.blocks import Block, Paragraph
from grader.notation.lines import balance, in_words, line
from grader.notation.numbers import with_unit
from grader.notation.plots import Curve
from grader.notation.terms import Number, Term, total
from grader.units.dimensions import HEAT_FLUX, LENGTH, POWER, TEMPERATURE
from grader.units.systems import UnitSystem

_FACE_MATRIX = [Pattern(np.diag(face)) for face in np.eye(2)]
_FACE_VECTOR = [Pattern(face) for face in np.eye(2)]
_NOUN, _HELD = "conductance matrix", "boundary temperatures"


def add(kernel: Kernel, model: Heat) -> None:
    mesh = kernel.mesh
    graph = mesh.graph
    graph.sign_convention = (
        "Each node has one freedom, its temperature. Heat that enters the body is positive. "
        "Convection at an end belongs to the matrix of the element that ends there."
    )
    if not any(element.A for element in model.elements):
        graph.sign_convention += f" Take an area of ${_unit_area(model, graph.units)}$."
    graph.sign_convention += middle_values(model)
    graph.base_dimensions = [POWER, LENGTH, TEMPERATURE]
    describe(mesh, model, ["L", "A", "k", "perimeter", "h", "T_inf", "generation"])
    graph.tell(Section.MESH, partial(_faces, model))
    tell_elements(mesh, "K", partial(_conductance, model), _NOUN)
    tell_elements(mesh, "F", partial(_load, model))
    tell_assembly(mesh, "K", noun=_NOUN, held_noun=_HELD)
    tell_assembly(mesh, "F", "point sources", held_noun=_HELD)
    tell_unknowns(mesh, "T", "nodal temperatures")
    rows = [f"q_{{{index + 1}}}" for index in range(len(model.elements))]
    graph.present("flux", "heat flux along x in each element", "q", rows)
    graph.present("heat_flow", f"heat flow into the body at node {model.inlet}", r"\dot{Q}")
    graph.tell(Section.RESULTS, partial(_profile, mesh))
    graph.tell(Section.RESULTS, partial(_flux, mesh))
    graph.tell(Section.RESULTS, partial(_heat_flow, mesh, model))
    graph.tell(Section.CHECK, partial(_balance, model))


def _unit_area(model: Heat, units: UnitSystem) -> str:
    area = model.unit_area(units)
    return " = ".join(filter(None, (with_unit("1", area.unit), units.converted(area))))


def _at_face(model: Heat, variant: Variant, key: str, index: int, end: int) -> Number:
    """A value of the boundary at one end of an element."""
    others: list[Any] = [variant[f"end {key}"].ravel(), variant[key] if key != "flux" else []]
    node = model.elements[index].nodes[end]
    symbol = (
        rf"\bar{{q}}_{{{node}}}"
        if key == "flux"
        else own_symbol(variant, key, np.concatenate(others), str(node))
    )
    return Number(variant.shown(f"end {key}")[index, end], symbol)


def _faces(model: Heat, variant: Variant) -> Iterator[Block]:
    def valued(key: str, index: int, end: int) -> str:
        value = _at_face(model, variant, key, index, end)
        dimension = variant.values.graph.steps[f"end {key}"].dimensions[0]
        return f"${value.symbol} = {variant.units.quantity(value.amount, dimension)}$"

    said: dict[str, None] = {}
    for index in range(len(model.elements)):
        for end, face in enumerate(model.faces(index)):
            if face and face.h:
                film, fluid = (valued(key, index, end) for key in ("h", "T_inf"))
                said[f"The face at node {face.node} has a film coefficient {film} to a fluid at {fluid}."] = (
                    None
                )
            if face and face.flux:
                said[f"A heat flux {valued('flux', index, end)} enters at node {face.node}."] = None
    if said:
        yield Paragraph(" ".join(said))


def _conductance(model: Heat, variant: Variant, index: int, name: str) -> list[Block]:
    terms = [patterned(STIFFNESS[2], factors(variant, index, "k A"), datum(variant, "L", index))]
    if model.elements[index].h:
        terms.append(patterned(CONSISTENT[2], factors(variant, index, "h perimeter L")))
    for end, face in enumerate(model.faces(index)):
        if face and face.h:
            film = _at_face(model, variant, "h", index, end)
            terms.append(patterned(_FACE_MATRIX[end], film * datum(variant, "A", index)))
    return worked(variant, name, total(terms))


def _load(model: Heat, variant: Variant, index: int, name: str) -> list[Block]:
    element, A, terms = model.elements[index], datum(variant, "A", index), []
    if element.h:
        terms.append(patterned(SPREAD[2], factors(variant, index, "h perimeter L T_inf")))
    if element.generation:
        terms.append(patterned(SPREAD[2], factors(variant, index, "generation A L")))
    for end, face in enumerate(model.faces(index)):
        h, air, flux = (_at_face(model, variant, key, index, end) for key in ("h", "T_inf", "flux"))
        if face and face.h:
            terms.append(patterned(_FACE_VECTOR[end], h * A * air))
        if face and face.flux:
            terms.append(patterned(_FACE_VECTOR[end], flux * A))
    return worked(variant, name, total(terms))


def _profile(mesh: Mesh, variant: Variant) -> list[Block]:
    x, T = variant.shown("x"), variant.shown("T")
    pieces = [(x[mesh.freedoms(index)], T[mesh.freedoms(index)]) for index in range(len(mesh.elements))]
    return [plot_along(variant, [Curve(variant.units.titled("T", TEMPERATURE), pieces, from_zero=False)])]


def _flux(mesh: Mesh, variant: Variant) -> list[Block]:
    def conducted(index: int) -> Term:
        first, second = (unknown(mesh, variant, "T", at) for at in mesh.freedoms(index))
        return datum(variant, "k", index) * (first - second) / datum(variant, "L", index)

    rows = variant.values.graph.steps["flux"].rows[:WORKED_ELEMENTS]
    unit = variant.units.name(HEAT_FLUX)
    lines = [
        line(label, conducted(index), variant.shown("flux")[index], unit) for index, label in enumerate(rows)
    ]
    rest = worked(variant, "flux") if len(mesh.elements) > WORKED_ELEMENTS else []
    return [say("The heat flux $q$ along $x$ in each element, by Fourier's law:"), *lines, *rest]


def _heat_flow(mesh: Mesh, model: Heat, variant: Variant) -> Iterator[Block]:
    node = model.inlet
    if mesh.held:
        yield say(
            rf"The heat $\dot{{Q}}$ that enters at node {node} is the row that was struck out there, "
            r"in $\mathbf{K}\mathbf{T} - \mathbf{F}$:"
        )
        yield from worked(variant, "heat_flow", unbalanced(variant, "T", node - 1))
        return
    terms: list[Term] = []
    for index, element in enumerate(model.elements):
        for end, face in enumerate(model.faces(index)):
            h, air, flux = (_at_face(model, variant, key, index, end) for key in ("h", "T_inf", "flux"))
            if face and element.nodes[end] == node:
                A, own = datum(variant, "A", index), unknown(mesh, variant, "T", node - 1)
                terms += [h * A * (air - own)] if face.h else []
                terms += [flux * A] if face.flux else []
    sources = (each.heat for each in model.boundaries if each.node == node and each.heat)
    terms += [Number(variant.units.show(variant.of(each), POWER)) for each in sources]
    yield say(rf"The heat $\dot{{Q}}$ that enters at node {node} follows from its boundary condition:")
    yield from worked(variant, "heat_flow", total(terms) if terms else None)


def _balance(model: Heat, variant: Variant) -> Iterator[Block]:
    held, ends, sides, sources = (variant.shown(way) for way in ("through held", *WAYS))
    T, unit = variant.shown("T"), variant.units.name(POWER)
    yield say(
        "In a steady state, as much heat must leave as enters. These are the gains, with a loss negative:"
    )
    nodes = sorted(each.node for each in model.boundaries if each.temperature)
    for node, flow in zip(nodes, held, strict=True):
        yield line(in_words(f"at node {node}"), unbalanced(variant, "T", node - 1), flow, unit)
    for index, element in enumerate(model.elements):
        A, at_nodes = (
            datum(variant, "A", index),
            [Number(T[node - 1], f"T_{{{node}}}") for node in element.nodes],
        )
        for end in np.flatnonzero(ends[index]).tolist():
            h, air, flux = (_at_face(model, variant, key, index, end) for key in ("h", "T_inf", "flux"))
            terms = ([h * A * (air - at_nodes[end])] if h.amount else []) + (
                [flux * A] if flux.amount else []
            )
            yield line(in_words(f"at node {element.nodes[end]}"), total(terms), ends[index, end], unit)
        if element.h and index < WORKED_ELEMENTS:
            term = factors(variant, index, "h perimeter L") * (
                datum(variant, "T_inf", index) - total(at_nodes) / 2
            )
            yield line(in_words(f"side of element {index + 1}"), term, sides[index], unit)
    rest = sides[WORKED_ELEMENTS:].sum()
    for words, flow in (("the other sides", rest), ("from all sources", sources.sum())):
        if flow:
            yield line(in_words(words), None, flow, unit)
    gains = [*held, *ends.ravel(), *sides[:WORKED_ELEMENTS], rest, sources.sum()]
    yield from balance(gains, ("heat in", "heat out"), unit)
