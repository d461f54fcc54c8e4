"""What the solution says of a plane frame."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from grader.analyses.members.frame import by_nodes, diagrams, elements, masses
from grader.analyses.members.frame.model import Frame
from grader.analyses.members.frame.steps import (
    FREEDOMS,
    local_displacements,
    unhinged_load,
    unhinged_stiffness,
)
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Reference, Section
from grader.graph.story import is_asked, needs
from grader.graph.values import Values, Variant
from grader.graph.working import grid, say, worked
from grader.methods.bending import add_hinge_rotations, resultants
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import (
    WORKED_ELEMENTS,
    describe,
    labels,
    structural_dimensions,
    tell_assembly,
)
from grader.methods.statics.equilibrium import Load, on_element
from grader.methods.statics.working import moments_about, tell_equilibrium, tell_statics, translations
from grader.methods.vibration.working import tell_vibration
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.terms import Grid, Term

_EXACT = "The members are uniform and the loads work-equivalent, so the nodal values are exact."


def add(mesh: Mesh, model: Frame) -> None:
    graph = mesh.graph
    graph.sign_convention = (
        r"Freedoms run $u_1, v_1, \theta_1, u_2, \dots$, positive along $x$, along $y$ and anticlockwise. "
        "An element's own $x'$ runs from its first node to its second, "
        "and its $y'$ is a quarter turn anticlockwise from that."
    )
    graph.base_dimensions = structural_dimensions(model)
    describe(mesh, model, ["E", "A", "I", "EA", "EI", *(["rho"] if model.mass_matrix else [])])
    for index, element in enumerate(model.elements):
        _present_local_steps(mesh, index, element.nodes)
    elements.tell(mesh, model)
    masses.tell(mesh)
    tell_assembly(mesh, "K")
    tell_vibration(mesh, model, partial(diagrams.draw_modes, mesh, model))
    if model.solve == "modes":
        graph.references["omega"] = masses.accuracy
    tell_assembly(mesh, "F", "nodal loads")
    if model.solve == "static":
        tell_statics(mesh, "xy")
        names = [f"end_forces{index + 1}" for index in range(len(model.elements))]
        graph.tell(Section.RESULTS, partial(_end_forces, mesh), finds=names, heading="End forces")
        add_hinge_rotations(graph, model.elements, FREEDOMS, partial(_without_hinges, mesh))
        diagrams.add(mesh, model)
        tell_equilibrium(mesh, partial(_rigid_motions, mesh), partial(_element_loads, mesh))
        graph.references["u"] = lambda variant: Reference(
            _EXACT + diagrams.sway(model, variant) + diagrams.greatest_moment(model, variant)
        )
    by_nodes.retell(mesh)


def _without_hinges(mesh: Mesh, index: int, values: Values) -> tuple[Array, Array, Array]:
    displacements = local_displacements(mesh, index, values)
    return unhinged_stiffness(index, values), unhinged_load(index, values), displacements


def _present_local_steps(mesh: Mesh, index: int, nodes: list[int]) -> None:
    graph = mesh.graph
    number = index + 1

    def present(stem: str, title: str, symbol: str, rows: list[str], columns: Sequence[str] = ()) -> None:
        if f"{stem}{number}" in graph.steps:
            graph.present(f"{stem}{number}", title, f"{symbol}^{{({number})}}", rows, columns)

    freedoms = [f"{letter}_{{{node}}}" for node in nodes for letter in ("u'", "v'", r"\theta")]
    forces = [f"{letter}_{{{node}}}" for node in nodes for letter in "NVM"]
    title = f"stiffness matrix of element {number} in its own axes"
    present("local", title, r"\bar{\mathbf{k}}", freedoms, freedoms)
    title = f"mass matrix of element {number} in its own axes"
    present("local_mass", title, r"\bar{\mathbf{m}}", freedoms, freedoms)
    title = f"transformation matrix of element {number}"
    present("T", title, r"\mathbf{T}", freedoms, labels(mesh, mesh.freedoms(index)))
    title = f"load vector of element {number} in its own axes"
    present("local_load", title, r"\bar{\mathbf{f}}", forces)
    title = f"forces and moments on the ends of element {number}, in its own axes"
    present("end_forces", title, r"\mathbf{p}", forces)


def _end_forces(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    yield say(
        r"An element's stiffness times its displacements $\bar{\mathbf{u}} = \mathbf{T}\mathbf{u}$, less its "
        r"own loads, gives the forces $\mathbf{p}$ that the nodes put on it. They are positive along $x'$, "
        "along $y'$ and anticlockwise, so a positive $N$ at the first node is a compression."
    )
    needed = [index for index in range(len(mesh.elements)) if needs(variant, f"end_forces{index + 1}")]
    for index in needed:
        name = f"end_forces{index + 1}"
        if index not in needed[:WORKED_ELEMENTS] and not is_asked(variant, name):
            continue
        moves = system.apply(variant[f"T{index + 1}"], variant.shown("u")[mesh.freedoms(index)])
        local = Grid(moves, rf"\bar{{\mathbf{{u}}}}^{{({index + 1})}}", is_factored=True)
        if not elements.is_unturned(variant, index):
            displacements = Grid(variant.shown("u")[mesh.freedoms(index)], is_factored=True)
            yield line(local.symbol, Grid(variant[f"T{index + 1}"]) * displacements, local)
        forces: Term = grid(variant, f"local{index + 1}") * local
        if index in mesh.element_steps["F"]:
            forces -= grid(variant, f"local_load{index + 1}")
        yield from worked(variant, name, forces)


def _rigid_motions(mesh: Mesh, variant: Variant) -> dict[str, Array]:
    """Return the two translations, and the rotation about the first support."""
    pivot = mesh.node(mesh.reacting[0])
    x, y = (variant.shown("x") - variant.shown("x")[pivot - 1]).T
    turn = np.stack([-y, x, np.ones(len(x))], axis=1).ravel()
    return translations(mesh, {0: "x", 1: "y"})(variant) | {moments_about(pivot): turn}


def _element_loads(mesh: Mesh, variant: Variant) -> list[Load]:
    loads = []
    for index, (c, s) in enumerate(variant["direction"]):
        loads += resultants(mesh, variant, index, np.array([-s, c, 0]))
        along = [variant.shown(name)[index] for name in ("q", "L")]
        loads.append(on_element(mesh, index, along, 1 / 2, np.array([c, s, 0])))
    return loads
