"""What the solution says of a field over a plane."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from grader.analyses.continuum import inside
from grader.analyses.continuum.field import balance, diagrams, element_working, strip, torsion_working
from grader.analyses.continuum.field.model import Conduction, Field, Poisson, Torsion
from grader.errors import joined
from grader.graph.steps import Graph, Section
from grader.graph.story import is_asked, needs
from grader.graph.values import Variant
from grader.graph.working import datum, grid, say, worked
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
from grader.methods.statics.working import tell_unknowns
from grader.notation.blocks import Block, Paragraph
from grader.notation.lines import line
from grader.notation.markup import symbol_for
from grader.notation.numbers import with_unit
from grader.notation.plots import NOISE
from grader.notation.terms import Grid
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
    why_load=r"Of the heat that an element gains, node $i$ takes the share $\int N_i\,dA/A$:",
)
_GENERAL = _Words(
    matrix="matrix",
    known="known values",
    unknowns="nodal values",
    flux="flux",
    reactions="inflow at each node of known value",
    why_matrix=(
        r"Galerkin's method gives an element the matrix $\int k\,\mathbf{B}^T\mathbf{B}\,dA$, where "
        r"$\mathbf{B}$ holds the gradients of its shape functions."
    ),
    why_load=r"The source gives node $i$ of an element the load $\int QN_i\,dA$:",
)
_UNIT_COEFFICIENT = replace(
    _GENERAL,
    why_matrix=(
        r"Galerkin's method gives an element the matrix $\int\mathbf{B}^T\mathbf{B}\,dA$, "
        r"where $\mathbf{B}$ holds the gradients of its shape functions."
    ),
)
_TORSION = replace(
    _UNIT_COEFFICIENT,
    matrix="stiffness matrix",
    known="boundary conditions",
    unknowns="nodal values of the stress function",
    why_load="The right-hand side of the equation, 2, acts as a uniform load that the nodes share:",
)


def _words(model: Field) -> _Words:
    if isinstance(model, Conduction):
        return _HEAT
    if isinstance(model, Torsion):
        return _TORSION
    return _GENERAL if any(element.data.k for element in model.elements) else _UNIT_COEFFICIENT


def add(mesh: Mesh, model: Field) -> None:
    graph = mesh.graph
    words = _words(model)
    _add_conventions(graph, model)
    heated = [index for index in range(len(model.elements)) if model.source(index)]
    listed = [] if isinstance(model, Torsion) else ["k", "t", "generation", "h", "T_inf"]
    # The statement has a table of the coordinates.
    describe(mesh, model, listed, owners={"generation": heated}, with_coordinates=False)
    if isinstance(model, Torsion):
        introduction = partial(torsion_working.introduction, model)
        graph.tell(Section.MESH, introduction, uses=["psi"], heading="Stress function")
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
    if not isinstance(model, Torsion):
        graph.tell(Section.ELEMENTS, partial(_free_edges, model), uses=[model.unknown], heading="Edges")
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
        graph.tell(Section.CHECK, partial(balance.explain, mesh, model), uses=[model.unknown])
        graph.references[model.unknown] = partial(strip.reference, model)
    if isinstance(model, Conduction):
        graph.tell(Section.CHECK, partial(_meaning, mesh, model), uses=[model.unknown])


def _add_conventions(graph: Graph, model: Field) -> None:
    if isinstance(model, Conduction):
        graph.base_dimensions = [POWER, LENGTH, TEMPERATURE]
        graph.sign_convention = "Heat that enters the body is positive."
        if model.edges:
            graph.sign_convention += " Keep the terms of the edges out of the element matrices."
        if not model.has_thickness:
            unit = model.unit_thickness(graph.units)
            both = filter(None, (with_unit("1", unit.unit), graph.units.converted(unit)))
            graph.sign_convention += f" Take a thickness of $t = {' = '.join(both)}$."
    elif isinstance(model, Poisson):
        graph.base_dimensions = [LENGTH, model.dimensions.unknown]
        law = r"-\nabla\cdot(k\nabla u)" if any(element.k for element in model.elements) else r"-\nabla^2 u"
        graph.sign_convention = f"Write the equation as ${law} = Q$."
        if model.edges:
            slope = r"k\," * any(element.k for element in model.elements) + r"\partial u/\partial n"
            inflow = r"q_{\mathrm{in}}" + r" - h(u - u_\infty)" * any(edge.data.h for edge in model.edges)
            graph.sign_convention += (
                f" On an edge with the outward normal $n$, the condition is ${slope} = {inflow}$."
            )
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


def _free_edges(model: Field, _: Variant) -> Iterator[Block]:
    sides = [f"{first}-{second}" for first, second in model.free_sides()]
    if not sides:
        return
    where = f"edge{'s' if sides[1:] else ''} {joined(sides)}"
    if len(sides) > WORKED_ELEMENTS:
        where = "the edges that have no other condition"
    subject = (
        "No heat crosses"
        if isinstance(model, Conduction)
        else r"The slope $\partial u/\partial n$ is zero on"
    )
    yield Paragraph(
        f"{subject} {where}. That is the natural boundary condition, which adds nothing to "
        r"$\mathbf{K}$ or $\mathbf{F}$."
    )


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
    for name in ("gradient", "flux"):
        if is_asked(variant, name) and len(model.elements) <= WORKED_ELEMENTS:
            # These are results to be read off, so no common factor is taken out.
            step = steps[name]
            result = Grid(variant.shown(name), rows=step.rows, columns=step.columns)
            yield line(step.symbol, None, result, step.unit, finds=name)


def _meaning(mesh: Mesh, model: Conduction, variant: Variant) -> Iterator[Block]:
    """Say which nodes are hottest and coolest, and which way heat crosses the fixed boundary."""
    levels = variant.shown(model.unknown)
    noise = NOISE * np.abs(levels).max()
    if np.ptp(levels) <= noise:
        return
    nodes = np.arange(1, len(levels) + 1)
    hottest = named_nodes(nodes[levels >= levels.max() - noise].tolist())
    coolest = named_nodes(nodes[levels <= levels.min() + noise].tolist())
    text = f"The nodal values of this mesh are highest at {hottest} and lowest at {coolest}."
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
