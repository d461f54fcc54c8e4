"""What the solution says of a plane frame."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.members.frame.model import Frame
from grader.analyses.members.frame.steps import BENDING, own_moves, unhinged, unhinged_load
from grader.fem import beam, system
from grader.fem.line import STIFFNESS
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.graph.working import datum, factors, grid, patterned, say, worked
from grader.methods.bending import add_hinge_rotations, along_element, filled, hinge_lines, load_terms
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
from grader.notation.plots import Curve, plot
from grader.notation.terms import Grid, Number, Term, total
from grader.units.dimensions import FORCE, MOMENT, Dimension


def add(mesh: Mesh, model: Frame) -> None:
    graph = mesh.graph
    graph.sign_convention = (
        r"Freedoms run $u_1, v_1, \theta_1, u_2, \dots$, positive along $x$, along $y$ and anticlockwise. An "
        r"element's "
        "own $x'$ runs from its first node to its second, and its $y'$ is a quarter turn anticlockwise from "
        "that."
    )
    graph.base_dimensions = structural_dimensions(model)
    describe(mesh, model, ["E", "A", "I"])
    for index, element in enumerate(model.elements):
        _present_own(mesh, index, element.nodes)
    tell_elements(mesh, "K", partial(_stiffness, model))
    tell_elements(mesh, "F", partial(_load, model))
    tell_assembly(mesh, "K")
    tell_assembly(mesh, "F", "nodal loads")
    if model.solve == "static":
        tell_statics(mesh, "xy")
        graph.tell(Section.RESULTS, partial(_end_forces, mesh))
        graph.tell(Section.RESULTS, partial(_diagrams, mesh))
        add_hinge_rotations(
            graph,
            model.elements,
            6,
            lambda index, v: (unhinged(index, v), unhinged_load(index, v), own_moves(mesh, index, v)),
        )
        tell_equilibrium(mesh, partial(_rigid_motions, mesh))


def _present_own(mesh: Mesh, index: int, nodes: list[int]) -> None:
    graph, number = mesh.graph, index + 1
    own = [f"{letter}_{{{node}}}" for node in nodes for letter in ("u'", "v'", r"\theta")]
    forces = [f"{letter}_{{{node}}}" for node in nodes for letter in "NVM"]
    steps = {
        "local": ("stiffness matrix of element %d in its own axes", r"\bar{\mathbf{k}}", own, own),
        "T": ("transformation matrix of element %d", r"\mathbf{T}", own, labels(mesh, mesh.freedoms(index))),
        "local_load": ("load vector of element %d in its own axes", r"\bar{\mathbf{f}}", forces, []),
        "end_forces": (
            "forces and moments on the ends of element %d, in its own axes",
            r"\mathbf{p}",
            forces,
            [],
        ),
    }
    for stem, (title, symbol, rows, columns) in steps.items():
        if f"{stem}{number}" in graph.steps:
            graph.present(f"{stem}{number}", title % number, f"{symbol}^{{({number})}}", rows, columns)


def _unhinged(variant: Variant, index: int) -> Array:
    return variant.values.graph.steps[f"local{index + 1}"].show(unhinged(index, variant.values)[variant.row])


def _stiffness(model: Frame, variant: Variant, index: int, name: str) -> list[Block]:
    element, k, (length, measured) = (
        model.elements[index],
        _unhinged(variant, index),
        side_length(variant, model.elements[index].nodes, datum(variant, "L", index).symbol),
    )
    axial = patterned(STIFFNESS[2], factors(variant, index, "E A"), length)
    bending = filled(beam.STIFFNESS, length, factors(variant, index, "E I"), length**3)
    local, T = (
        grid(variant, f"local{index + 1}"),
        Grid(variant[f"T{index + 1}"], grid(variant, f"T{index + 1}").symbol),
    )
    return [
        say("Its length, and the cosine and sine of its angle from $x$, which make up its transformation:"),
        measured,
        line(
            r"[c\ \ s]",
            Number(1) / length.amount * Grid(variant.shown("run")[[index]]),
            Grid(variant["direction"][[index]]),
        ),
        *worked(variant, f"T{index + 1}"),
        say(r"In its own axes it is a bar on $u'$, and a beam on $v'$ and $\theta$:"),
        line(in_words("bar"), axial, Grid(k[::3, ::3], "", True), with_formula=index == 0),
        line(
            in_words("beam"),
            bending,
            Grid(system.block(k, BENDING, BENDING), "", True),
            with_formula=index == 0,
        ),
        *hinge_lines(k, k, element.released(6)),
        *worked(variant, f"local{index + 1}"),
        *worked(variant, name, T.T * local * T),
    ]


def _load(model: Frame, variant: Variant, index: int, name: str) -> list[Block]:
    step, element = variant.values.graph.steps[f"local_load{index + 1}"], model.elements[index]
    load, (words, terms) = (
        step.show(unhinged_load(index, variant.values)[variant.row]),
        load_terms(variant, index),
    )
    blocks: list[Block] = []
    if element.wx or element.wy:
        (wx, wy), (c, s) = variant.shown("along axes")[index], variant["direction"][index]
        along, across = Number(wx) * c + Number(wy) * s, Number(wy) * c - Number(wx) * s
        blocks.append(
            say("Resolve its load per length along $x'$ and $y'$. Each end takes half of the first:")
        )
        blocks.append(line(in_words("at each end"), along * variant.shown("L")[index] / 2, load[0]))
        blocks.append(
            line(in_words("across"), across, variant.shown("w")[index, 0] - variant.shown("across")[index, 0])
        )
    if terms:
        blocks.append(
            say(f"Along $y'$, on its length ${datum(variant, 'L', index).symbol}$, it carries {words}:")
        )
        blocks.append(line(in_words("as a beam"), total(terms), Grid(load[BENDING], "", True)))
    blocks += hinge_lines(_unhinged(variant, index), load, element.released(6))
    turned = Grid(variant[f"T{index + 1}"], grid(variant, f"T{index + 1}").symbol).T * grid(
        variant, step.name
    )
    return [*blocks, *worked(variant, step.name), *worked(variant, name, turned)]


def _end_forces(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    yield say(
        r"Turn each element's displacements into its own axes. Its stiffness times those, less its own "
        r"loads, "
        r"gives the forces $\mathbf{p}$ on its ends:"
    )
    for index in range(min(len(mesh.elements), WORKED_ELEMENTS)):
        T, moves = Grid(variant[f"T{index + 1}"]), Grid(variant.shown("u")[mesh.freedoms(index)], "", True)
        own = Grid(system.apply(T.entries, moves.entries), rf"\bar{{\mathbf{{u}}}}^{{({index + 1})}}", True)
        yield line(own.symbol, T * moves, own)
        term: Term = grid(variant, f"local{index + 1}") * own
        if index in mesh.element_steps["F"]:
            term -= grid(variant, f"local_load{index + 1}")
        yield from worked(variant, f"end_forces{index + 1}", term)


def _diagrams(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    starts, pieces = np.concatenate([[0], variant.shown("L").cumsum()]), []
    for index, start in enumerate(starts[:-1]):
        forces = variant.shown(f"end_forces{index + 1}")
        for x, _, shear, moment in along_element(variant, index, forces[1:3], np.zeros(2)):
            pieces.append((start + x, -forces[0] - variant.shown("q")[index] * x, shear, moment))
    yield say(
        "Statics gives the tension $N$, shear force $V$ and sagging moment $M$ along each element, here laid "
        "end to end:"
    )
    kinds = (("N", FORCE), ("V", FORCE), ("M", MOMENT))
    curves = [
        Curve(variant.units.titled(*kind), [(each[0], each[at]) for each in pieces])
        for at, kind in enumerate(kinds, 1)
    ]
    yield plot(
        curves,
        starts,
        in_words("element"),
        {at: str(number) for number, at in enumerate((starts[:-1] + starts[1:]) / 2, 1)},
    )


def _rigid_motions(mesh: Mesh, variant: Variant) -> dict[tuple[str, str], tuple[Array, Dimension]]:
    x, y = (variant.shown("x") - variant.shown("x")[0]).T
    turn = np.stack([-y, x, np.ones(len(x))], axis=1).ravel()
    return translations(mesh, {0: "x", 1: "y"})(variant) | {
        ("anticlockwise about node 1", "clockwise about node 1"): (turn, MOMENT)
    }
