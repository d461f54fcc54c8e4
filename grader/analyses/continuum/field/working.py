"""What the solution says of a field over a plane."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from grader.analyses.continuum import inside
from grader.analyses.continuum.field import diagrams, element_working, torsion_working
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
    tell_element,
)
from grader.methods.statics.working import tell_unknowns, unbalanced
from grader.notation.blocks import Block, Paragraph
from grader.notation.lines import in_words, line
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
    why_load="The heat that an element gains is shared among its nodes:",
)
_GENERAL = _Words(
    matrix="matrix",
    known="known values",
    unknowns="nodal values",
    flux="flux",
    reactions="inflow at each node of known value",
    why_matrix=(
        r"Galerkin's method gives an element the matrix $\int k\,\mathbf{B}^T\mathbf{B}\,dA$, where "
        r"$\mathbf{B}$ holds the gradients of its shape functions, and $k = 1$ unless it is given."
    ),
    why_load="The source over an element is shared among its nodes:",
)
_TORSION = replace(
    _GENERAL,
    matrix="stiffness matrix",
    known="boundary conditions",
    unknowns="nodal values of the stress function",
    why_matrix=(
        r"Galerkin's method gives an element the matrix $\int\mathbf{B}^T\mathbf{B}\,dA$, "
        r"where $\mathbf{B}$ holds the gradients of its shape functions."
    ),
    why_load="The right-hand side of the equation, 2, acts as a uniform load that the nodes share:",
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
        graph.tell(Section.MESH, partial(torsion_working.symmetry, model), uses=["psi"])
    triangles = [number for number, element in enumerate(model.elements, 1) if element.is_triangle]
    if triangles:
        finds = [f"{stem}{number}" for number in triangles for stem in ("area", "B")]
        geometry = partial(element_working.triangle_geometry, model)
        graph.tell(Section.ELEMENTS, geometry, finds=finds, heading="Geometry")
    for index in range(len(model.elements)):
        _tell_geometry(mesh, model, index)
    for index in mesh.element_steps["K"]:
        tell_element(mesh, "K", index, partial(element_working.matrix, model), words.matrix, words.why_matrix)
    for index in mesh.element_steps["F"]:
        load = partial(element_working.load, model)
        tell_element(mesh, "F", index, load, why=words.why_load, heading="Element loads")
    for place in range(len(model.edges)):
        _tell_edge(mesh, model, place)
    tell_assembly(mesh, "K", noun=words.matrix, held_noun=words.known)
    tell_assembly(mesh, "F", "point sources", held_noun=words.known)
    tell_unknowns(mesh, model.unknown, words.unknowns)
    if model.point:
        _tell_value(graph, model, model.point)
    _present_by_element(graph, model, "gradient", "gradient", rf"\nabla {symbol_for(model.unknown)}")
    graph.tell(Section.RESULTS, partial(_gradients, mesh, model), finds=["gradient", "flux"])
    if isinstance(model, Torsion):
        components = (r"\tau_{xz}", r"\tau_{yz}")
        if model.torque:
            _present_by_element(graph, model, "stress", "shear stresses", r"\boldsymbol{\tau}", components)
        torsion_working.tell_results(graph, model)
    else:
        _present_by_element(graph, model, "flux", words.flux, r"\mathbf{q}")
        if mesh.held:
            rows = [f"R_{{{index + 1}}}" for index in mesh.held]
            graph.present("reactions", words.reactions, r"\mathbf{R}", rows)
    diagrams.add(graph, model)
    if isinstance(model, Torsion):
        torsion_working.tell_checks(mesh, model)
    else:
        graph.tell(Section.CHECK, partial(_balance, mesh, model), uses=[model.unknown])
    if isinstance(model, Conduction):
        graph.tell(Section.CHECK, partial(_meaning, mesh, model), uses=[model.unknown])


def _add_conventions(graph: Graph, model: Field) -> None:
    if isinstance(model, Conduction):
        graph.base_dimensions = [POWER, LENGTH, TEMPERATURE]
        graph.sign_convention = "Heat that enters the body is positive."
        if model.edges:
            graph.sign_convention += " An element's matrices leave out its edges, which join at assembly."
        if not model.has_thickness:
            unit = model.unit_thickness(graph.units)
            both = filter(None, (with_unit("1", unit.unit), graph.units.converted(unit)))
            graph.sign_convention += f" Take a thickness of $t = {' = '.join(both)}$."
    elif isinstance(model, Poisson):
        graph.base_dimensions = [LENGTH, model.dimensions.unknown]
        law = r"-\nabla\cdot(k\nabla u)" if any(element.k for element in model.elements) else r"-\nabla^2 u"
        graph.sign_convention = f"Write the equation as ${law} = Q$."
        graph.step_conventions["flux"] = r"The flux is $\mathbf{q} = -k\nabla u$."
    elif isinstance(model, Torsion):
        graph.base_dimensions = [FORCE, LENGTH, STRESS] if model.G else [LENGTH]
        graph.sign_convention = (
            r"The stress function $\psi$ is scaled so that the shear stresses are "
            r"$G\alpha\,\partial\psi/\partial y$ and $-G\alpha\,\partial\psi/\partial x$, where $\alpha$ is "
            r"the twist per length. Then $-\nabla^2\psi = 2$, with $\psi = 0$ on the boundary."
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
        mesh.graph.tell(Section.ELEMENTS, partial(element_working.edge, model, place), heading="Edges")


def _tell_value(graph: Graph, model: Field, point: inside.Point) -> None:
    nodes = point.nodes(model.elements)
    letter = symbol_for(model.unknown)
    noun = "temperature" if isinstance(model, Conduction) else "value"

    def explain(variant: Variant) -> Iterator[Block]:
        yield say(f"The shape functions weight the nodal {noun}s of element {point.element}:")
        term = inside.interpolated(variant, nodes, letter, variant.shown(model.unknown))
        yield from worked(variant, "value", term)

    inside.tell(graph, point, nodes)
    graph.present("value", f"{noun} at the point P", f"{letter}_P")
    graph.tell(Section.RESULTS, explain, finds=["value"], heading="Interpolation")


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


def _balance(mesh: Mesh, model: Field, variant: Variant) -> Iterator[Block]:
    unit = variant.units.name(model.dimensions.load)
    inflow = "heat that enters" if isinstance(model, Conduction) else "inflow"
    reactions = []
    if mesh.held:
        reactions = variant.shown("reactions").tolist()
        yield say(f"The rows that were not used give the {inflow} at each node of known value:")
        for row, reaction in zip(mesh.held[:WORKED_ELEMENTS], reactions, strict=False):
            yield line(f"R_{{{row + 1}}}", unbalanced(variant, model.unknown, row), reaction, unit)
    flows: list[Operand] = list(reactions)
    for label, term in _flows(mesh, model, variant):
        flow = float(term.value(IN_FULL))
        if abs(flow) <= NOISE * np.abs(variant.shown("F")).max():
            continue
        if len(flows) == len(reactions):
            yield say(_how_flows_are_found(model))
        yield line(in_words(label), term, flow, unit)
        flows.append(flow)
    if any(flows):
        yield say("In a steady state, these must sum to zero:")
        yield line(in_words("net inflow"), total([flow for flow in flows if flow]), 0)


def _how_flows_are_found(model: Field) -> str:
    text = "Every flow counts as positive inwards."
    if any(edge.data.h for edge in model.edges):
        u = model.unknown
        size, noun = ("area", "temperature") if isinstance(model, Conduction) else ("length", "value")
        text += (
            rf" By convection, an edge gains its {size} times $h({u}_\infty - \bar{{{u}}})$, "
            rf"where $\bar{{{u}}}$ is its mean {noun}."
        )
    return text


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
    if all(element.is_triangle for element in model.elements):
        text += " The heat flux is constant in each triangle, so a flux that varies needs many small ones."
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
        start, end = map(Number, variant.shown("edge flux")[place])
        per_area: list[Term] = []
        if edge.data.flux:
            per_area.append(start if start == end else (start + end) / 2)
        if edge.data.h:
            excess = Number(variant.shown("edge T_inf")[place]) - (Number(first) + second) / 2
            per_area.append(Number(variant.shown("edge h")[place]) * excess)
        length, _ = side_length(variant, edge.nodes)
        area = length.amount * thickness[edge.owners(model.elements)[0]]
        yield f"through edge {edge.nodes[0]}-{edge.nodes[1]}", Number(area) * total(per_area)
    if mesh.nodal_places["F"]:
        yield "at points", total(variant.units.show(variant["nodal F"], model.dimensions.load).tolist())
