"""What the solution says of a plane frame."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from grader.analyses.members.frame import diagrams
from grader.analyses.members.frame.model import Frame
from grader.analyses.members.frame.steps import (
    AXIAL,
    BENDING,
    FREEDOMS,
    local_displacements,
    unhinged_load,
    unhinged_stiffness,
)
from grader.fem import beam, system
from grader.fem.line import STIFFNESS
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.values import Values, Variant
from grader.graph.working import datum, factors, grid, patterned, say, worked
from grader.methods.bending import add_hinge_rotations, filled, hinge_lines, load_terms
from grader.methods.isoparametric import side_length
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import (
    WORKED_ELEMENTS,
    describe,
    labels,
    structural_dimensions,
    tell_assembly,
    tell_elements,
)
from grader.methods.statics.working import tell_equilibrium, tell_statics, translations
from grader.notation.blocks import Block
from grader.notation.lines import in_words, line
from grader.notation.terms import Grid, Number, Term, total
from grader.units.dimensions import MOMENT, Dimension


def add(mesh: Mesh, model: Frame) -> None:
    graph = mesh.graph
    graph.sign_convention = (
        r"Freedoms run $u_1, v_1, \theta_1, u_2, \dots$, positive along $x$, along $y$ and anticlockwise. "
        "An element's own $x'$ runs from its first node to its second, "
        "and its $y'$ is a quarter turn anticlockwise from that."
    )
    graph.base_dimensions = structural_dimensions(model)
    describe(mesh, model, ["E", "A", "I"])
    for index, element in enumerate(model.elements):
        _present_local_steps(mesh, index, element.nodes)
    tell_elements(mesh, "K", partial(_stiffness, model))
    tell_elements(mesh, "F", partial(_load, model))
    tell_assembly(mesh, "K")
    tell_assembly(mesh, "F", "nodal loads")
    if model.solve == "static":
        tell_statics(mesh, "xy")
        graph.tell(Section.RESULTS, partial(_end_forces, mesh), uses=["u"])
        diagrams.add(mesh, model)
        add_hinge_rotations(graph, model.elements, FREEDOMS, partial(_without_hinges, mesh))
        tell_equilibrium(mesh, partial(_rigid_motions, mesh))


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
    title = f"transformation matrix of element {number}"
    present("T", title, r"\mathbf{T}", freedoms, labels(mesh, mesh.freedoms(index)))
    title = f"load vector of element {number} in its own axes"
    present("local_load", title, r"\bar{\mathbf{f}}", forces)
    title = f"forces and moments on the ends of element {number}, in its own axes"
    present("end_forces", title, r"\mathbf{p}", forces)


def _shown_unhinged_stiffness(variant: Variant, index: int) -> Array:
    step = variant.values.graph.steps[f"local{index + 1}"]
    return step.show(unhinged_stiffness(index, variant.values)[variant.row])


def _transformation(variant: Variant, index: int) -> Grid:
    name = f"T{index + 1}"
    return Grid(variant[name], variant.values.graph.steps[name].symbol)


def _stiffness(model: Frame, variant: Variant, index: int, name: str) -> list[Block]:
    element = model.elements[index]
    length, length_line = side_length(variant, element.nodes, datum(variant, "L", index).symbol)
    cosines = Number(1) / length.amount * Grid(variant.shown("run")[[index]])
    as_a_bar = patterned(STIFFNESS[2], factors(variant, index, "E A"), length)
    as_a_beam = filled(beam.STIFFNESS, length, factors(variant, index, "E I"), length**3)
    stiffness = _shown_unhinged_stiffness(variant, index)
    axial = Grid(system.block(stiffness, AXIAL, AXIAL), is_factored=True)
    bending = Grid(system.block(stiffness, BENDING, BENDING), is_factored=True)
    T = _transformation(variant, index)
    return [
        say("Its length, and the cosine and sine of its angle from $x$, which make up its transformation:"),
        length_line,
        line(r"[c\ \ s]", cosines, Grid(variant["direction"][[index]])),
        *worked(variant, f"T{index + 1}"),
        say(r"In its own axes it is a bar on $u'$, and a beam on $v'$ and $\theta$:"),
        line(in_words("bar"), as_a_bar, axial, with_formula=index == 0),
        line(in_words("beam"), as_a_beam, bending, with_formula=index == 0),
        *hinge_lines(stiffness, stiffness, element.released(FREEDOMS)),
        *worked(variant, f"local{index + 1}"),
        *worked(variant, name, T.T * grid(variant, f"local{index + 1}") * T),
    ]


def _load(model: Frame, variant: Variant, index: int, name: str) -> list[Block]:
    element = model.elements[index]
    local = variant.values.graph.steps[f"local_load{index + 1}"]
    load = local.show(unhinged_load(index, variant.values)[variant.row])
    blocks: list[Block] = []
    if element.wx or element.wy:
        blocks += _resolved_load(variant, index, at_each_end=load[0])
    words, terms = load_terms(variant, index)
    if terms:
        length = datum(variant, "L", index)
        blocks.append(say(f"Along $y'$, on its length ${length.symbol}$, it carries {words}:"))
        blocks.append(line(in_words("as a beam"), total(terms), Grid(load[BENDING], is_factored=True)))
    blocks += hinge_lines(_shown_unhinged_stiffness(variant, index), load, element.released(FREEDOMS))
    blocks += worked(variant, local.name)
    blocks += worked(variant, name, _transformation(variant, index).T * grid(variant, local.name))
    return blocks


def _resolved_load(variant: Variant, index: int, at_each_end: float) -> Iterator[Block]:
    wx, wy = map(Number, variant.shown("along axes")[index])
    c, s = variant["direction"][index]
    yield say("Resolve its load per length along $x'$ and $y'$. Each end takes half of the first:")
    yield line(in_words("at each end"), (wx * c + wy * s) * variant.shown("L")[index] / 2, at_each_end)
    across = variant.shown("w")[index, 0] - variant.shown("across")[index, 0]
    yield line(in_words("across"), wy * c - wx * s, across)


def _end_forces(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    yield say(
        "Turn each element's displacements into its own axes. "
        r"Its stiffness times those, less its own loads, gives the forces $\mathbf{p}$ on its ends:"
    )
    for index in range(min(len(mesh.elements), WORKED_ELEMENTS)):
        T = Grid(variant[f"T{index + 1}"])
        displacements = Grid(variant.shown("u")[mesh.freedoms(index)], is_factored=True)
        symbol = rf"\bar{{\mathbf{{u}}}}^{{({index + 1})}}"
        local = Grid(system.apply(T.entries, displacements.entries), symbol, is_factored=True)
        yield line(symbol, T * displacements, local)
        forces: Term = grid(variant, f"local{index + 1}") * local
        if index in mesh.element_steps["F"]:
            forces -= grid(variant, f"local_load{index + 1}")
        yield from worked(variant, f"end_forces{index + 1}", forces)


def _rigid_motions(mesh: Mesh, variant: Variant) -> dict[tuple[str, str], tuple[Array, Dimension]]:
    """Return the two translations and the rotation, in each of which the loads and reactions do no work."""
    x, y = (variant.shown("x") - variant.shown("x")[0]).T
    turn = np.stack([-y, x, np.ones(len(x))], axis=1).ravel()
    rotation = {("anticlockwise about node 1", "clockwise about node 1"): (turn, MOMENT)}
    return translations(mesh, {0: "x", 1: "y"})(variant) | rotation
