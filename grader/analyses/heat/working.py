"""What the solution says of conduction."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.heat.model import Heat
from grader.analyses.heat.steps import WAYS
from grader.fem import line, system
from grader.fem.line import Pattern
from grader.methods.figures.line import plot_along
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import (
    WORKED_ELEMENTS,
    column,
    describe,
    middle_values,
    tell_assembly,
    tell_elements,
)
from grader.methods.statics.working import tell_unknowns
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.numbers import column_math, number, signed_sum, with_unit
from grader.notation.plots import Curve
from grader.steps.dimensions import LENGTH, POWER, TEMPERATURE
from grader.steps.graph import Section, Variant
from grader.steps.systems import UnitSystem
from grader.steps.working import (
    factors,
    fraction,
    patterned,
    put,
    say,
    sum_of,
    times,
    worked,
)

_FACE_MATRIX = [Pattern(np.diag(face)) for face in np.eye(2)]
_FACE_VECTOR = [Pattern(face) for face in np.eye(2)]
_NOUN, _HELD = "conductance matrix", "boundary temperatures"


def add(mesh: Mesh, model: Heat) -> None:
    graph = mesh.graph
    graph.sign_convention = (
        "Each node has one freedom, its temperature. Heat that enters the body is positive. "
        "Convection at an end belongs to the matrix of the element that ends there."
    )
    if not any(element.A for element in model.elements):
        graph.sign_convention += f" Take an area of ${_unit_area(model, graph.units)}$."
    graph.sign_convention += middle_values(model)
    graph.base_dimensions = [POWER, LENGTH, TEMPERATURE]
    describe(mesh, column(graph, "L") | column(graph, "A") | column(graph, "k"))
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
    graph.tell(Section.RESULTS, partial(_heat_flow, mesh, model.inlet))
    graph.tell(Section.CHECK, _balance)


def _unit_area(model: Heat, units: UnitSystem) -> str:
    area = model.unit_area(units)
    return " = ".join(filter(None, (with_unit("1", area.unit), units.converted(area))))


def _conductance(model: Heat, variant: Variant, index: int, name: str) -> list[Block]:
    conduction, side = line.STIFFNESS[2], line.CONSISTENT[2]
    filled = patterned(conduction, factors(variant, index, "k A"), factors(variant, index, "L"))
    terms = [(patterned(conduction, "kA", "L"), filled)]
    if model.elements[index].h:
        terms.append((patterned(side, "hPL"), patterned(side, factors(variant, index, "h perimeter L"))))
    for film, pattern in zip(variant.shown("end h")[index], _FACE_MATRIX, strict=True):
        if film:
            filled = patterned(pattern, times(put(film), factors(variant, index, "A")))
            terms.append((patterned(pattern, "hA"), filled))
    return worked(variant, name, *sum_of(terms))


def _load(model: Heat, variant: Variant, index: int, name: str) -> list[Block]:
    element, spread, A = model.elements[index], line.SPREAD[2], factors(variant, index, "A")
    sources = []
    if element.h:
        sources.append((spread, r"hPLT_\infty", factors(variant, index, "h perimeter L T_inf")))
    if element.generation:
        sources.append((spread, "QAL", factors(variant, index, "generation A L")))
    for end, face in enumerate(model.faces(index)):
        h, air, flux = (put(variant.shown(f"end {key}")[index, end]) for key in ("h", "T_inf", "flux"))
        if face and face.h:
            sources.append((_FACE_VECTOR[end], r"hAT_\infty", times(h, A, air)))
        if face and face.flux:
            sources.append((_FACE_VECTOR[end], "qA", times(flux, A)))
    terms = [
        (patterned(pattern, formula), patterned(pattern, filled)) for pattern, formula, filled in sources
    ]
    return worked(variant, name, *sum_of(terms))


def _profile(mesh: Mesh, variant: Variant) -> list[Block]:
    x, T = variant.shown("x"), variant.shown("T")
    pieces = [(x[mesh.freedoms(index)], T[mesh.freedoms(index)]) for index in range(len(mesh.elements))]
    return [plot_along(variant, [Curve(variant.units.titled("T", TEMPERATURE), pieces, from_zero=False)])]


def _flux(mesh: Mesh, variant: Variant) -> list[Block]:
    def filled(index: int) -> str:
        first, second = map(put, variant.shown("T")[mesh.freedoms(index)])
        return f"{factors(variant, index, 'k')}({first} - {second})/{factors(variant, index, 'L')}"

    count = len(mesh.elements)
    entries = column_math(map(filled, range(count))) if count <= WORKED_ELEMENTS else None
    return worked(variant, "flux", fraction("k(T_i - T_j)", "L"), entries)


def _heat_flow(mesh: Mesh, node: int, variant: Variant) -> Iterator[Block]:
    if not mesh.held:
        yield say(f"The heat that enters at node {node} follows from its boundary condition:")
        yield from worked(variant, "heat_flow", r"hA(T_\infty - T) + qA")
        return
    row, load = variant.shown("K")[node - 1], variant.shown("F")[node - 1]
    terms = [times(number(k), put(T)) for k, T in zip(row, variant.shown("T"), strict=True) if k]
    if load:
        terms.append(number(-load))
    yield say(f"The row that was struck out gives the heat that enters at node {node}:")
    yield from worked(variant, "heat_flow", rf"\sum_j K_{{{node},j}}T_j - F_{{{node}}}", signed_sum(terms))


def _balance(variant: Variant) -> Iterator[Block]:
    names = ("at fixed temperatures", "at the ends", "through the sides", "from sources")
    flows = {
        name: variant.shown(way).ravel() for name, way in zip(names, ("through held", *WAYS), strict=True)
    }
    flows["through the sides"] = flows["through the sides"].sum(keepdims=True)
    terms = np.concatenate(list(flows.values()))
    total = system.without_noise(terms.sum(), 1e5 * np.abs(terms).sum() + 1e3)
    added = signed_sum(number(term, 6) for term in terms if term)
    yield say("In a steady state the heat that enters must sum to zero:")
    yield Equation([rf"\sum\dot{{Q}} = {added}", f"= {variant.units.quantity(float(total), POWER)}"])
    ways = ", then ".join(name for name in names if flows[name].any())
    yield Paragraph(f"The terms are the heat gained {ways or 'anywhere'}.")
