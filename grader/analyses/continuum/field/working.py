"""What the solution says of a field over a plane."""

from collections.abc import Iterator
from functools import partial

from grader.analyses.continuum.field import element_working
from grader.analyses.continuum.field.model import Conduction, Field, Poisson, Torsion
from grader.fem import system
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import datum, grid, say, worked
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import (
    WORKED_ELEMENTS,
    describe,
    labels,
    present_on,
    tell_assembly,
    tell_elements,
)
from grader.methods.statics.working import tell_unknowns, unbalanced
from grader.notation.blocks import Block
from grader.notation.lines import balance, line
from grader.notation.markup import symbol_for
from grader.notation.numbers import with_unit
from grader.notation.terms import Grid, Number, total
from grader.units.dimensions import FORCE, LENGTH, POWER, STRESS, TEMPERATURE


def add(mesh: Mesh, model: Field) -> None:
    graph, is_heat = mesh.graph, isinstance(model, Conduction)
    noun, held = ("conductance matrix", "boundary temperatures") if is_heat else ("matrix", "known values")
    _add_conventions(graph, model)
    describe(mesh, model, ["k", "t", "generation", "h", "T_inf"])
    for index, element in enumerate(model.elements):
        where, own = " at the centre" if len(element.nodes) == 4 else "", labels(mesh, mesh.freedoms(index))
        graph.present(f"area{index + 1}", f"area of element {index + 1}", f"A_{{{index + 1}}}")
        graph.present(
            f"B{index + 1}",
            f"gradient matrix{where} of element {index + 1}",
            rf"\mathbf{{B}}^{{({index + 1})}}",
            ["x", "y"],
            own,
        )
        if index < WORKED_ELEMENTS:
            graph.tell(Section.ELEMENTS, partial(element_working.geometry, model, index))
    tell_elements(mesh, "K", partial(element_working.matrix, model), noun)
    tell_elements(mesh, "F", partial(element_working.load, model))
    _tell_edges(mesh, model)
    tell_assembly(mesh, "K", noun=noun, held_noun=held)
    tell_assembly(mesh, "F", "point sources", held_noun=held)
    tell_unknowns(mesh, model.unknown, "nodal temperatures" if is_heat else "nodal values")
    _present_by_element(graph, model, "gradient", "gradient", rf"\nabla {symbol_for(model.unknown)}")
    if not isinstance(model, Torsion):
        _present_by_element(graph, model, "flux", "heat flux" if is_heat else "flux", r"\mathbf{q}")
    graph.tell(Section.RESULTS, partial(_gradients, mesh, model))
    if isinstance(model, Torsion):
        _tell_torsion(graph, model)
    elif mesh.held:
        title = (
            "heat that enters at each node of fixed temperature"
            if is_heat
            else "inflow at each node of known value"
        )
        graph.present("reactions", title, r"\mathbf{R}", [f"R_{{{index + 1}}}" for index in mesh.held])
    graph.tell(Section.CHECK, partial(_balance, mesh, model))


def _add_conventions(graph: Graph, model: Field) -> None:
    if isinstance(model, Conduction):
        graph.base_dimensions = [POWER, LENGTH, TEMPERATURE]
        graph.sign_convention = (
            "Each node has one freedom, its temperature. Heat that enters the body is positive."
        )
        if model.edges:
            graph.sign_convention += (
                " What an edge adds is kept apart from its element's matrices, until assembly."
            )
        if not model.elements[0].t:
            unit = model.unit_thickness(graph.units)
            both = filter(None, (with_unit("1", unit.unit), graph.units.converted(unit)))
            graph.sign_convention += f" Take a thickness of ${' = '.join(both)}$."
    elif isinstance(model, Poisson):
        graph.base_dimensions = [LENGTH, model.dimensions[0]]
        law = r"-\nabla\cdot(k\nabla u)" if any(each.k for each in model.elements) else r"-\nabla^2 u"
        graph.sign_convention = f"Write the equation as ${law} = Q$. The flux runs down the gradient."
    else:
        graph.base_dimensions = [FORCE, LENGTH, STRESS] if getattr(model, "G", None) else [LENGTH]
        graph.sign_convention = (
            r"Prandtl's stress function is $G\alpha\psi$, where $\alpha$ is the twist per length. So "
            r"$-\nabla^2\psi = 2$, with $\psi = 0$ on the boundary."
        )


def _present_by_element(
    graph: Graph, model: Field, name: str, noun: str, symbol: str, columns: tuple[str, str] = ("x", "y")
) -> None:
    where = " (at its centre)" if any(len(each.nodes) == 4 for each in model.elements) else ""
    graph.present(
        name,
        f"{noun} in each element{where}",
        symbol,
        [f"({at + 1})" for at in range(len(model.elements))],
        columns,
    )


def _tell_edges(mesh: Mesh, model: Field) -> None:
    for place, (first, second) in enumerate(edge.nodes for edge in model.edges):
        for kind, stem, noun in (
            ("K", "edge_matrix", "convection matrix of"),
            ("F", "edge_load", "nodal loads from"),
        ):
            if (name := f"{stem}{place + 1}") in mesh.pieces[kind]:
                symbol = rf"\mathbf{{{kind.lower()}}}_{{{first},{second}}}"
                present_on(mesh, kind, name, f"{noun} edge {first}-{second}", symbol, mesh.pieces[kind][name])
        if place < WORKED_ELEMENTS:
            mesh.graph.tell(Section.ELEMENTS, partial(element_working.edge, model, place))


def _gradients(mesh: Mesh, model: Field, variant: Variant) -> Iterator[Block]:
    steps, has_flux = mesh.graph.steps, not isinstance(model, Torsion)
    yield say(
        r"Each element's $\mathbf{B}$ times its nodal values is its gradient"
        + (r", from which comes the flux $\mathbf{q}$:" if has_flux else ":")
    )
    for index, found in enumerate(variant.shown("gradient")[:WORKED_ELEMENTS]):
        own = Grid(found, f"{steps['gradient'].symbol}^{{({index + 1})}}")
        term = grid(variant, f"B{index + 1}") * Grid(variant.shown(model.unknown)[mesh.freedoms(index)])
        yield line(own.symbol, term, own, steps["gradient"].unit, with_formula=False)
        if has_flux:
            flux = -(datum(variant, "k", index) * own) if getattr(model.elements[index], "k", None) else -own
            yield line(
                rf"\mathbf{{q}}^{{({index + 1})}}",
                flux,
                Grid(variant.shown("flux")[index]),
                steps["flux"].unit,
            )


def _tell_torsion(graph: Graph, model: Torsion) -> None:
    graph.present("J", "torsion constant of the whole section", "J")
    if model.torque:
        graph.present("twist", "twist per length, in radians", r"\alpha")
        _present_by_element(
            graph, model, "stress", "shear stresses", r"\boldsymbol{\tau}", (r"\tau_{xz}", r"\tau_{yz}")
        )

    def explain(variant: Variant) -> Iterator[Block]:
        copies = f" The section has {model.copies} such meshes:" if model.copies > 1 else ""
        yield say(
            r"The torsion constant is twice the integral of $\psi$, which is each nodal value times its "
            rf"load.{copies}"
        )
        pairs = total(
            [
                Number(load) * psi
                for load, psi in zip(variant.shown("F"), variant.shown("psi"), strict=True)
                if psi
            ]
        )
        yield from worked(variant, "J", model.copies * pairs if copies else pairs)
        if model.torque:
            G, twist = datum(variant, "G"), Number(variant.shown("twist"), r"\alpha")
            yield say(
                r"The torque $M_t$ gives the twist per length. The stresses are $G\alpha$ times "
                r"$\partial\psi/\partial y$ and $-\partial\psi/\partial x$:"
            )
            yield from worked(
                variant,
                "twist",
                Number(variant.shown("torque"), "M_t") / (G * Number(variant.shown("J"), "J")),
            )
            turned = Grid(variant.shown("gradient")[:, ::-1] * [1, -1] + 0.0)
            yield from worked(
                variant,
                "stress",
                G * twist * turned if len(model.elements) <= WORKED_ELEMENTS else None,
                False,
            )

    graph.tell(Section.RESULTS, explain)


def _balance(mesh: Mesh, model: Field, variant: Variant) -> Iterator[Block]:
    (K, u, F), unit = map(variant.shown, ("K", model.unknown, "F")), variant.units.name(mesh.at_node[0].load)
    held = variant.shown("reactions").tolist() if mesh.held else []
    if held:
        yield say("The rows that were struck out give what enters at those nodes:")
    for row, value in list(zip(mesh.held, held, strict=True))[:WORKED_ELEMENTS]:
        yield line(f"R_{{{row + 1}}}", unbalanced(variant, model.unknown, row), value, unit)
    # Conduction sums to zero down each column, so what is left of the sum is convection.
    films = system.without_noise(K.sum(axis=0), 100 * abs(K).sum(axis=0))
    lost = [Number(-film) * level for film, level in zip(films, u, strict=True) if film * level]
    convection = (
        " Convection takes out each temperature times the sum of its column of the matrix." if lost else ""
    )
    if lines := list(balance([*held, *F.tolist(), *lost], ("in", "out"), unit)):
        yield say(f"As much must leave as enters, counting the loads.{convection}")
        yield from lines
