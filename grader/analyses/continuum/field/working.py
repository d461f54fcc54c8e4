"""What the solution says of a field over a plane."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from grader.analyses.continuum.field import diagrams, element_working, references
from grader.analyses.continuum.field.model import Conduction, Field, Poisson, Torsion
from grader.graph.steps import Graph, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.graph.working import datum, grid, say, worked
from grader.methods.isoparametric import side_length
from grader.methods.mesh.assembly import named_nodes
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import (
    WORKED_ELEMENTS,
    describe,
    labels,
    present_on,
    tell_assembly,
    tell_elements,
)
from grader.methods.solving import BY_HAND
from grader.methods.statics.working import tell_unknowns, unbalanced
from grader.notation.blocks import Block, Paragraph
from grader.notation.lines import balance, in_words, line
from grader.notation.markup import symbol_for
from grader.notation.numbers import with_unit
from grader.notation.plots import NOISE
from grader.notation.terms import IN_FULL, Grid, Number, Operand, Term, total
from grader.units.dimensions import FORCE, LENGTH, POWER, STRESS, TEMPERATURE


@dataclass(frozen=True)
class _Words:
    """What an analysis calls the things that all fields have."""

    matrix: str
    known: str
    unknowns: str
    flux: str
    reactions: str
    why_matrix: str
    why_load: str


_HEAT = _Words(
    matrix="conductance matrix",
    known="boundary temperatures",
    unknowns="nodal temperatures",
    flux="heat flux",
    reactions="heat that enters at each node of fixed temperature",
    why_matrix=(
        r"By Fourier's law, an element's conductance matrix is $\int kt\,\mathbf{B}^T\mathbf{B}\,dA$, "
        r"where $\mathbf{B}$ holds the gradients of its shape functions."
    ),
    why_load="The heat that an element gains over its area is shared among its nodes:",
)
_GENERAL = _Words(
    matrix="matrix",
    known="known values",
    unknowns="nodal values",
    flux="flux",
    reactions="inflow at each node of known value",
    why_matrix="Each element's matrix integrates the products of the gradients of its shape functions.",
    why_load="The source over an element is shared among its nodes:",
)
_TORSION = replace(
    _GENERAL,
    unknowns="nodal values of the stress function",
    why_load="The 2 in the equation gives each element the load $2A$, which its nodes share:",
)


def add(mesh: Mesh, model: Field) -> None:
    graph = mesh.graph
    words = _HEAT if isinstance(model, Conduction) else _TORSION if isinstance(model, Torsion) else _GENERAL
    _add_conventions(graph, model)
    heated = [index for index in range(len(model.elements)) if model.source(index)]
    listed = [] if isinstance(model, Torsion) else ["k", "t", "generation", "h", "T_inf"]
    # The statement has a table of the coordinates.
    describe(mesh, model, listed, owners={"generation": heated}, with_coordinates=False)
    if isinstance(model, Torsion):
        graph.tell(Section.MESH, partial(_symmetry, model), uses=["psi"])
    triangles = [number for number, element in enumerate(model.elements, 1) if element.is_triangle]
    if triangles:
        finds = [f"{stem}{number}" for number in triangles for stem in ("area", "B")]
        graph.tell(Section.ELEMENTS, partial(element_working.triangle_geometry, model), finds=finds)
    for index in range(len(model.elements)):
        _tell_geometry(mesh, model, index)
    tell_elements(mesh, "K", partial(element_working.matrix, model), words.matrix, words.why_matrix)
    tell_elements(mesh, "F", partial(element_working.load, model), why=words.why_load)
    for place in range(len(model.edges)):
        _tell_edge(mesh, model, place)
    tell_assembly(mesh, "K", noun=words.matrix, held_noun=words.known)
    tell_assembly(mesh, "F", "point sources", held_noun=words.known)
    tell_unknowns(mesh, model.unknown, words.unknowns)
    _present_by_element(graph, model, "gradient", "gradient", rf"\nabla {symbol_for(model.unknown)}")
    graph.tell(Section.RESULTS, partial(_gradients, mesh, model), finds=["gradient", "flux"])
    if isinstance(model, Torsion):
        _tell_torsion(graph, model)
    else:
        _present_by_element(graph, model, "flux", words.flux, r"\mathbf{q}")
        if mesh.held:
            rows = [f"R_{{{index + 1}}}" for index in mesh.held]
            graph.present("reactions", words.reactions, r"\mathbf{R}", rows)
    diagrams.add(graph, model)
    if isinstance(model, Torsion):
        graph.tell(Section.CHECK, partial(_energy, model), uses=["J"])
        references.add(graph, model)
    else:
        graph.tell(Section.CHECK, partial(_balance, mesh, model), uses=[model.unknown])
    if isinstance(model, Conduction):
        graph.tell(Section.CHECK, partial(_meaning, mesh, model), uses=[model.unknown])


def _add_conventions(graph: Graph, model: Field) -> None:
    if isinstance(model, Conduction):
        graph.base_dimensions = [POWER, LENGTH, TEMPERATURE]
        graph.sign_convention = (
            "Each node has one degree of freedom, its temperature. Heat that enters the body is positive."
        )
        if model.edges:
            graph.sign_convention += (
                " What an edge adds is kept apart from its element's matrices, until assembly."
            )
        if not model.has_thickness:
            unit = model.unit_thickness(graph.units)
            both = filter(None, (with_unit("1", unit.unit), graph.units.converted(unit)))
            graph.sign_convention += f" Take a thickness of ${' = '.join(both)}$."
    elif isinstance(model, Poisson):
        graph.base_dimensions = [LENGTH, model.dimensions.unknown]
        law = r"-\nabla\cdot(k\nabla u)" if any(element.k for element in model.elements) else r"-\nabla^2 u"
        graph.sign_convention = f"Write the equation as ${law} = Q$. The flux runs down the gradient."
    elif isinstance(model, Torsion):
        graph.base_dimensions = [FORCE, LENGTH, STRESS] if model.G else [LENGTH]
        graph.sign_convention = (
            r"Prandtl's stress function is $G\alpha\psi$, where $\alpha$ is the twist per length. So "
            r"$-\nabla^2\psi = 2$, with $\psi = 0$ on the boundary."
        )


def _present_by_element(
    graph: Graph, model: Field, name: str, noun: str, symbol: str, columns: tuple[str, str] = ("x", "y")
) -> None:
    """Present a step that has a row for each element."""
    where = "" if all(element.is_triangle for element in model.elements) else " (at its centre)"
    rows = [f"({index + 1})" for index in range(len(model.elements))]
    graph.present(name, f"{noun} in each element{where}", symbol, rows, columns)


def _tell_geometry(mesh: Mesh, model: Field, index: int) -> None:
    graph = mesh.graph
    number = index + 1
    graph.present(f"area{number}", f"area of element {number}", f"A_{{{number}}}")
    where = "" if model.elements[index].is_triangle else " at the centre"
    title = f"gradient matrix{where} of element {number}"
    columns = labels(mesh, mesh.freedoms(index))
    graph.present(f"B{number}", title, rf"\mathbf{{B}}^{{({number})}}", ["x", "y"], columns)
    if index < WORKED_ELEMENTS and not model.elements[index].is_triangle:
        graph.tell(Section.ELEMENTS, partial(element_working.quadrilateral_geometry, model, index))


def _tell_edge(mesh: Mesh, model: Field, place: int) -> None:
    edge = model.edges[place]
    first, second = edge.nodes
    freedoms = [mesh.index(first), mesh.index(second)]
    if edge.data.h:
        title = f"convection matrix of edge {first}-{second}"
        symbol = rf"\mathbf{{k}}_{{{first},{second}}}"
        present_on(mesh, "K", f"edge_matrix{place + 1}", title, symbol, freedoms)
    title = f"nodal loads from edge {first}-{second}"
    symbol = rf"\mathbf{{f}}_{{{first},{second}}}"
    present_on(mesh, "F", f"edge_load{place + 1}", title, symbol, freedoms)
    if place < WORKED_ELEMENTS:
        mesh.graph.tell(Section.ELEMENTS, partial(element_working.edge, model, place))


def _gradients(mesh: Mesh, model: Field, variant: Variant) -> Iterator[Block]:
    steps = mesh.graph.steps
    has_flux = not isinstance(model, Torsion) and needs(variant, "flux")
    ending = r", from which comes the flux $\mathbf{q}$" if has_flux else ""
    yield say(rf"Each element's $\mathbf{{B}}$ times its nodal values is its gradient{ending}:")
    for index, element in enumerate(model.elements[:WORKED_ELEMENTS]):
        mark = f"^{{({index + 1})}}"
        gradient = Grid(variant.shown("gradient")[index], steps["gradient"].symbol + mark)
        nodal = Grid(variant.shown(model.unknown)[mesh.freedoms(index)])
        term = grid(variant, f"B{index + 1}") * nodal
        yield line(gradient.symbol, term, gradient, steps["gradient"].unit, with_formula=False)
        if has_flux:
            uphill = datum(variant, "k", index) * gradient if element.data.k else gradient
            yield line(r"\mathbf{q}" + mark, -uphill, Grid(variant.shown("flux")[index]), steps["flux"].unit)


def _tell_torsion(graph: Graph, model: Torsion) -> None:
    graph.present("J", "torsion constant of the whole section", "J")
    graph.tell(Section.RESULTS, partial(_torsion_constant, model), finds=["J"], heading="Torsion constant")
    if model.torque:
        graph.present("twist", "twist per length, in radians", r"\alpha")
        components = (r"\tau_{xz}", r"\tau_{yz}")
        _present_by_element(graph, model, "stress", "shear stresses", r"\boldsymbol{\tau}", components)
        graph.tell(Section.RESULTS, _twist, finds=["twist"], heading="Twist")
        graph.tell(Section.RESULTS, partial(_stresses, model), finds=["stress"], heading="Shear stresses")


def _symmetry(model: Torsion, _: Variant) -> Iterator[Block]:
    if model.copies > 1 and any(set(side) - set(model.outline) for side in model.outer_sides()):
        yield Paragraph(
            r"Across a line of symmetry, $\partial\psi/\partial n = 0$. That is the natural boundary "
            "condition, which the method applies to any edge that is left free, so those edges need nothing."
        )


def _torsion_constant(model: Torsion, variant: Variant) -> Iterator[Block]:
    text = (
        r"The torsion constant is $J = 2\int\psi\,dA$, with $\psi = \sum N_i\psi_i$. Each nodal load is "
        r"$F_i = 2\int N_i\,dA$, which holds the 2 already, so the mesh gives $\sum F_i\psi_i$."
    )
    pairs = zip(variant.shown("F"), variant.shown("psi"), strict=True)
    constant = total([Number(load) * psi for load, psi in pairs if psi])
    if model.copies > 1:
        text += f" The section has {model.copies} such meshes:"
        constant = model.copies * constant
    yield say(text)
    yield from worked(variant, "J", constant)


def _energy(model: Torsion, variant: Variant) -> Iterator[Block]:
    psi = variant.shown("psi")
    inside = np.flatnonzero(psi)
    if len(inside) > BY_HAND:
        return
    yield say(
        r"The work of the torque is stored as strain energy, so $\boldsymbol{\psi}^T\mathbf{K}"
        r"\boldsymbol{\psi}$ over the whole section must give $J$ again:"
    )
    values = Grid(psi[inside])
    energy = model.copies * values.T * Grid(variant.shown("K")[np.ix_(inside, inside)]) * values
    yield line("J", energy, float(variant.shown("J")), variant.units.name(LENGTH**4))


def _twist(variant: Variant) -> Iterator[Block]:
    yield say("The torsional rigidity $GJ$ resists the torque, so the twist per length, in radians, is")
    torque = Number(variant.shown("torque"), "M_t")
    yield from worked(variant, "twist", torque / (datum(variant, "G") * Number(variant.shown("J"), "J")))


def _stresses(model: Torsion, variant: Variant) -> Iterator[Block]:
    yield say(r"They are $G\alpha$ times $\partial\psi/\partial y$ and $-\partial\psi/\partial x$:")
    G = datum(variant, "G")
    if len(model.elements) > WORKED_ELEMENTS:
        yield from worked(variant, "stress")
        return
    twist = Number(variant.shown("twist"), r"\alpha")
    turned = Grid(variant.shown("gradient")[:, ::-1] * [1, -1] + 0.0)
    yield from worked(variant, "stress", G * twist * turned, with_formula=False)


def _balance(mesh: Mesh, model: Field, variant: Variant) -> Iterator[Block]:
    unit = variant.units.name(model.dimensions.load)
    inflow = "heat that enters" if isinstance(model, Conduction) else "inflow"
    reactions = []
    if mesh.held:
        reactions = variant.shown("reactions").tolist()
        yield say(f"The rows that were set aside give the {inflow} at those nodes:")
        for row, reaction in zip(mesh.held[:WORKED_ELEMENTS], reactions, strict=False):
            yield line(f"R_{{{row + 1}}}", unbalanced(variant, model.unknown, row), reaction, unit)
    flows: list[Operand] = list(reactions)
    for label, term in _flows(mesh, model, variant):
        flow = float(term.value(IN_FULL))
        if abs(flow) <= NOISE * np.abs(variant.shown("F")).max():
            continue
        if len(flows) == len(reactions):
            yield say(f"The {'other ' if reactions else ''}flows, counted as positive inwards, are")
        yield line(in_words(label), term, flow, unit)
        flows.append(flow)
    lines = list(balance(flows, ("in", "out"), unit))
    if lines:
        yield say("In a steady state, as much must leave as enters:")
        yield from lines


def _meaning(mesh: Mesh, model: Conduction, variant: Variant) -> Iterator[Block]:
    """Say where the body is hottest and coolest, and which way heat crosses the fixed boundary."""
    levels = variant.shown(model.unknown)
    noise = NOISE * np.abs(levels).max()
    if np.ptp(levels) <= noise:
        return
    nodes = np.arange(1, len(levels) + 1)
    hottest = named_nodes(nodes[levels >= levels.max() - noise].tolist())
    coolest = named_nodes(nodes[levels <= levels.min() + noise].tolist())
    text = f"The body is hottest at {hottest} and coolest at {coolest}."
    if mesh.held:
        reactions = variant.shown("reactions")
        ways = [
            f"{way} at {named_nodes(nodes[list(mesh.held)][is_so].tolist())}"
            for way, is_so in (("supplied", reactions > 0), ("drawn off", reactions < 0))
            if is_so.any()
        ]
        if ways:
            text += f" To keep the fixed temperatures, heat must be {' and '.join(ways)}."
    yield Paragraph(text)


def _flows(mesh: Mesh, model: Field, variant: Variant) -> Iterator[tuple[str, Term]]:
    """Name and write what enters from sources, through each edge, and through the faces."""
    levels = variant.shown(model.unknown)
    thickness = variant.shown("t")
    generated: list[Term] = []
    convected: list[Term] = []
    for index, element in enumerate(model.elements):
        area = float(variant.shown(f"area{index + 1}"))
        if model.source(index):
            generated.append(Number(variant.shown("generation")[index] * thickness[index] * area))
        if element.data.h:
            mean = element_working.mean_value(model, variant, index)
            excess = Number(variant.shown("T_inf")[index]) - mean
            convected.append(2 * Number(variant.shown("h")[index]) * area * excess)
    if generated:
        yield "generated", total(generated)
    if convected:
        yield "through the faces", total(convected)
    for place, edge in enumerate(model.edges):
        first, second = levels[np.array(edge.nodes) - 1]
        per_area: list[Term] = [Number(variant.shown("edge flux")[place])] if edge.data.flux else []
        if edge.data.h:
            excess = Number(variant.shown("edge T_inf")[place]) - (Number(first) + second) / 2
            per_area.append(Number(variant.shown("edge h")[place]) * excess)
        length, _ = side_length(variant, edge.nodes)
        area = length.amount * thickness[edge.owners(model.elements)[0]]
        yield f"through edge {edge.nodes[0]}-{edge.nodes[1]}", Number(area) * total(per_area)
    if mesh.nodal_places["F"]:
        yield "at points", total(variant.units.show(variant["nodal F"], model.dimensions.load).tolist())
