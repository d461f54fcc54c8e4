"""What the solution says of conduction."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.line.heat import diagrams, references, series, steps, varying
from grader.analyses.line.heat.model import Heat
from grader.analyses.line.heat.series import at_face
from grader.fem.line import CONSISTENT, SPREAD, STIFFNESS, Pattern
from grader.fem.system import Array
from grader.graph.steps import Match, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.graph.working import datum, factors, grid, patterned, say, worked
from grader.methods.members.point import Point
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
from grader.notation.lines import balance, figures_needed, line
from grader.notation.numbers import FIGURES, with_unit
from grader.notation.terms import Grid, Number, Term, combination, total
from grader.units.dimensions import HEAT_FLUX, LENGTH, POWER, TEMPERATURE
from grader.units.systems import UnitSystem

_FACE_MATRIX = [Pattern(np.diag(face)) for face in np.eye(2)]
_FACE_VECTOR = [Pattern(face) for face in np.eye(2)]
_DATA = ("L", "A", "k", "perimeter", "h", "T_inf", "generation")
_NOUN = "conductance matrix"
_HELD = "boundary temperatures"


def add(kernel: Kernel, model: Heat) -> None:
    mesh = kernel.mesh
    graph = mesh.graph
    graph.sign_convention = "Heat that enters the body is positive."
    if any(boundary.h for boundary in model.boundaries):
        graph.sign_convention += " Convection at an end belongs to the matrix of the element that ends there."
    if not any(element.A for element in model.elements):
        graph.sign_convention += f" Take an area of ${_unit_area(model, graph.units)}$."
    has_face = any(boundary.h or boundary.flux for boundary in model.boundaries)
    graph.sign_convention += varying_rule(kernel, model, "An end face has the area at that end." * has_face)
    if kernel.integrated:
        graph.step_conventions["flux"] = "The flux in an element is its mean along it."
    graph.base_dimensions = [POWER, LENGTH, TEMPERATURE]
    owners = dict.fromkeys(["L", "A"], range(len(model.elements)))
    # The conventions have given a unit area.
    names = [name for name in _DATA if name != "A" or any(element.A for element in model.elements)]
    describe(mesh, model, names, owners=owners, integrated=kernel.integrated)
    tell_profiles(kernel, model)
    tell_elements(mesh, "K", partial(_conductance, kernel, model), _NOUN, _conductance_reason(model))
    tell_elements(mesh, "F", partial(_load, kernel, model), why=_load_reason(model))
    tell_assembly(mesh, "K", noun=_NOUN, held_noun=_HELD)
    tell_assembly(mesh, "F", "point sources", held_noun=_HELD)
    if model.is_solved:
        _tell_results(kernel, model)


def _tell_results(kernel: Kernel, model: Heat) -> None:
    mesh = kernel.mesh
    graph = mesh.graph
    inflows = {index: _inflow(model, mesh.node(index)) for index in mesh.held}
    tell_unknowns(mesh, "T", "nodal temperatures", inflows, "heat flow")
    rows = [f"q_{{{index + 1}}}" for index in range(len(model.elements))]
    graph.present("flux", "heat flux along x in each element", "q", rows)
    graph.present("heat_flow", f"heat flow into the body at node {model.inlet}", r"\dot{Q}")
    graph.tell(Section.RESULTS, partial(_flux, kernel), finds=["flux"], heading="Heat flux")
    graph.tell(Section.RESULTS, partial(_heat_flow, kernel, model), finds=["heat_flow"], heading="Heat flow")
    if model.at:
        Point(kernel, model.at, range(len(model.elements)), unknown="T").add("T_at", "T_p")
        graph.amend("T_at", match=Match.TEMPERATURE, scale=graph.steps["T"].scale)
        graph.present("T_at", "temperature at the point p", "T_p")
    diagrams.add(kernel, model)
    graph.tell(Section.CHECK, partial(_balance, kernel, model), uses=["T"])
    graph.references["T"] = partial(references.temperatures, kernel, model)


def _inflow(model: Heat, node: int) -> str:
    """Return the symbol of the heat that enters at a node whose temperature is held."""
    return r"\dot{Q}" if node == model.inlet else rf"\dot{{Q}}_{{{node}}}"


def _unit_area(model: Heat, units: UnitSystem) -> str:
    area = model.unit_area(units)
    return " = ".join(filter(None, (with_unit("1", area.unit), units.converted(area))))


def _conductance_reason(model: Heat) -> str:
    L = "L_e" if "L" in model.scope.symbols and len(model.elements) > 1 else "L"
    reason = f"By Fourier's law, an element of area $A$ conducts the heat $(kA/{L})(T_i - T_j)$."
    if model.varying == "integrated":
        reason = r"By Fourier's law, the conductance matrix is $\int kA\,\mathbf{B}^T\mathbf{B}\,dx$."
    if any(element.h for element in model.elements):
        reason += (
            r" Its side, of perimeter $P$, loses $hP(T - T_\infty)$ per unit length. The part in $T$ adds "
            r"$\int hP\,\mathbf{N}^T\mathbf{N}\,dx$ to the matrix."
        )
    return reason


def _load_reason(model: Heat) -> str:
    faces = [face for index in range(len(model.elements)) for face in model.faces(index) if face]
    sentences = []
    if any(element.h for element in model.elements) or any(face.h for face in faces):
        sentences.append(
            r"The known part of the convection, in $T_\infty$, goes into the load vector $\mathbf{f}$."
        )
    if any(element.generation for element in model.elements):
        sentences.append(r"The heat generated gives the nodes $\int QA\,\mathbf{N}^T dx$.")
    if any(face.flux for face in faces):
        sentences.append("A given flux, times the area of its face, is a load at that node.")
    return " ".join(sentences)


def _plain_twin(kernel: Kernel, model: Heat, variant: Variant, kind: str, index: int) -> list[Term]:
    """Return the matrix or load of an earlier element that differs from this one only by its end faces."""
    if kernel.integrated:
        return []
    for other, name in kernel.mesh.element_steps[kind].items():
        is_plain = not any(face and (face.h or face.flux) for face in model.faces(other))
        is_alike = all(math.isclose(variant[key][other], variant[key][index]) for key in _DATA)
        if other < min(index, WORKED_ELEMENTS) and is_plain and is_alike and needs(variant, name):
            return [grid(variant, name)]
    return []


def _conductance(kernel: Kernel, model: Heat, variant: Variant, index: int, name: str) -> list[Block]:
    along = ElementIntegrals(kernel, variant, index)
    conduction = patterned(STIFFNESS[2], factors(variant, index, "k A"), datum(variant, "L", index))
    inside = [along.by_ends(steps.CONDUCTION, conduction)]
    if model.elements[index].h:
        convection = patterned(CONSISTENT[2], factors(variant, index, "h perimeter L"))
        inside.append(along.term(steps.SIDE_CONVECTION, convection))
    faces = []
    for end, face in enumerate(model.faces(index)):
        if face and face.h:
            T = f"T_{{{face.node}}}"
            along.blocks.append(
                say(
                    rf"The face at node {face.node} also loses $hA({T} - T_\infty)$, and the unknown part "
                    rf"$hA\,{T}$ joins the matrix."
                )
            )
            film = at_face(model, variant, "h", index, end)
            faces.append(patterned(_FACE_MATRIX[end], film * along.at("A", end)))
    if not faces:
        return along.worked(name, inside)
    # A face's term has no factor in common with the conduction, except by chance.
    step = kernel.mesh.graph.steps[name]
    result = Grid(variant.shown(name), rows=step.rows, columns=step.columns)
    term = total([*(_plain_twin(kernel, model, variant, "K", index) or inside), *faces])
    return [*along.blocks, line(step.symbol, term, result, step.unit, finds=name)]


def _load(kernel: Kernel, model: Heat, variant: Variant, index: int, name: str) -> list[Block]:
    element = model.elements[index]
    along = ElementIntegrals(kernel, variant, index)
    inside = []
    if element.h:
        convection = patterned(SPREAD[2], factors(variant, index, "h perimeter L T_inf"))
        inside.append(along.term(steps.SIDE_LOAD, convection))
    if element.generation:
        generation = patterned(SPREAD[2], factors(variant, index, "generation A L"))
        inside.append(along.by_ends(steps.GENERATION, generation))
    faces = []
    for end, face in enumerate(model.faces(index)):
        h, air, flux = (at_face(model, variant, key, index, end) for key in ("h", "T_inf", "flux"))
        if face and face.h:
            faces.append(patterned(_FACE_VECTOR[end], h * along.at("A", end) * air))
        if face and face.flux:
            faces.append(patterned(_FACE_VECTOR[end], flux * along.at("A", end)))
    twin = _plain_twin(kernel, model, variant, "F", index) if faces else []
    return along.worked(name, [*(twin or inside), *faces])


def _flux(kernel: Kernel, variant: Variant) -> Iterator[Block]:
    mesh = kernel.mesh
    yield say(
        "By Fourier's law, the flux $q$ along $x$ is $k$ times the fall of temperature in a unit length:"
    )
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
    h, air, flux = (at_face(model, along.variant, key, along.index, end) for key in ("h", "T_inf", "flux"))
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
        yield say(f"The omitted equation gives the heat that enters at node {node}:")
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


def _lost_from_side(along: ElementIntegrals) -> Term:
    """Return the heat that leaves through the side of an element."""
    variant = along.variant
    index = along.index
    if not along.covers("h", "perimeter", "T_inf"):
        ends = [unknown(along.kernel.mesh, variant, "T", at) for at in along.kernel.mesh.freedoms(index)]
        return factors(variant, index, "h perimeter L") * (total(ends) / 2 - datum(variant, "T_inf", index))

    def loss(shares: Array) -> Array:
        gain = varying.side_gain(along.kernel, variant.alone, index, shares)[0]
        return -gain / variant.units.size(POWER / LENGTH)

    return along.mean_of(loss, r"hP(T - T_{\infty})") * datum(variant, "L", index)


def _sides(kernel: Kernel, model: Heat, variant: Variant) -> Iterator[Block]:
    """Work out the heat that all the sides lose, in one line if the elements are alike."""
    mesh = kernel.mesh
    cooled = [index for index, element in enumerate(model.elements) if element.h]
    lost = -variant.shown("through sides").sum()
    lead = r"\dot{Q}_{\mathrm{side}}"
    unit = variant.units.name(POWER)
    keys = ("h", "perimeter", "L", "T_inf")
    are_alike = all(np.allclose(variant[key][cooled], variant[key][cooled[0]], 1e-9, 0) for key in keys)
    yield say("The loss from the side is the sum over the elements:")
    if len(cooled) > WORKED_ELEMENTS:
        yield line(lead, None, lost, unit)
    elif are_alike and len(cooled) > 1 and not kernel.integrated:
        shares = np.bincount(np.ravel([mesh.freedoms(index) for index in cooled]), minlength=mesh.size) / 2
        temperatures = [unknown(mesh, variant, "T", at) for at in range(mesh.size)]
        excess = combination([*shares, -len(cooled)], [*temperatures, datum(variant, "T_inf", cooled[0])])
        yield line(lead, factors(variant, cooled[0], "h perimeter L") * excess, lost, unit)
    else:
        alongs = [ElementIntegrals(kernel, variant, index) for index in cooled]
        terms = [_lost_from_side(along) for along in alongs]
        for along in alongs:
            yield from along.blocks
        yield line(lead, total(terms), lost, unit, with_formula=len(terms) == 1)


def _at_open_face(model: Heat, along: ElementIntegrals, end: int, is_only_way_out: bool) -> Iterator[Block]:
    """Work out the heat that crosses an end of an element, where it is cooled or given a flux."""
    variant = along.variant
    face = model.faces(along.index)[end]
    assert face is not None
    gain = variant.shown("through ends")[along.index, end]
    unit = variant.units.name(POWER)
    symbol = rf"\dot{{Q}}_{{\mathrm{{face}}\,{face.node}}}"
    if gain > 0:
        yield say(f"The face at node {face.node} takes in")
        yield line(symbol, total(_through_face(model, along, end)), gain, unit)
        return
    h, air, flux = (at_face(model, variant, key, along.index, end) for key in ("h", "T_inf", "flux"))
    area = along.at("A", end)
    T = unknown(along.kernel.mesh, variant, "T", face.node - 1)
    lost = combination([bool(face.h), -bool(face.flux)], [h * area * (T - air), flux * area])
    if is_only_way_out and not face.flux and figures_needed(lost, Number(-gain)) > FIGURES:
        # The face is so near the fluid's temperature that their difference would lose figures.
        yield say(f"To pass it all to the fluid, the face at node {face.node} must be as warm as was found:")
        yield line(T.symbol, air + Number(-gain, r"\dot{Q}") / (h * area), T, variant.units.name(TEMPERATURE))
    else:
        yield say(f"The face at node {face.node} loses")
        yield line(symbol, lost, -gain, unit)


def _balance(kernel: Kernel, model: Heat, variant: Variant) -> Iterator[Block]:
    held, ends, sides, sources = (variant.shown(way) for way in ("through held", *steps.WAYS))
    gains = [gain for gain in (*held, *ends.ravel(), sides.sum(), sources.sum()) if gain]
    if not gains:
        return
    if series.is_in_series(kernel, model):
        yield from series.check(kernel, model, variant, max(gains))
        return
    unit = variant.units.name(POWER)
    yield say("In a steady state, as much heat must leave as enters.")
    for index, flow in zip(kernel.mesh.held, held, strict=True):
        node = kernel.mesh.node(index)
        if node != model.inlet or not needs(variant, "heat_flow"):
            yield say(f"The equation of node {node} gives the heat that enters there:")
            yield line(_inflow(model, node), unbalanced(variant, "T", index), flow, unit)
    for index, end in np.argwhere(ends).tolist():
        yield from _at_open_face(model, ElementIntegrals(kernel, variant, index), end, len(gains) == 2)
    if sides.any():
        yield from _sides(kernel, model, variant)
    if sources.any():
        yield say(f"The sources supply ${variant.units.quantity(sources.sum(), POWER, 5)}$ in all.")
    if len(gains) > 2:
        yield from _totals(gains, variant)
    elif sources.any():
        yield Paragraph("That is just what crosses the boundary.")
    else:
        yield Paragraph(f"So the ${variant.units.quantity(max(gains), POWER, 5)}$ that enters also leaves.")


def _totals(gains: list[float], variant: Variant) -> Iterator[Block]:
    """Add up the side of the balance that has several terms, or both sides if both have."""
    unit = variant.units.name(POWER)
    entering, leaving = balance(gains, ("heat in", "heat out"), unit)
    if sum(gain > 0 for gain in gains) == 1:
        yield say("Together, the losses equal the heat that enters:")
        yield leaving
    else:
        yield say("The two totals agree:")
        yield from (entering, leaving)
