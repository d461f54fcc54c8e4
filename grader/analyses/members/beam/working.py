"""What the solution says of a beam."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.members.beam.model import Beam
from grader.analyses.members.beam.steps import unhinged_load, unhinged_stiffness
from grader.fem import beam
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.values import Values, Variant
from grader.graph.working import datum, factors, grid, say, worked
from grader.methods.bending import (
    add_hinge_rotations,
    along_element,
    filled,
    hinge_lines,
    load_terms,
)
from grader.methods.figures.line import plot_along
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import (
    WORKED_ELEMENTS,
    describe,
    middle_values,
    present_on,
    structural_dimensions,
    tell_assembly,
    tell_elements,
)
from grader.methods.statics.working import tell_equilibrium, tell_statics
from grader.methods.vibration.working import tell_vibration
from grader.notation.blocks import Block
from grader.notation.drawing import Drawing
from grader.notation.lines import in_words, line
from grader.notation.plots import Curve
from grader.notation.terms import IN_FULL, Call, Grid, Number, Term, total
from grader.units.dimensions import FORCE, LENGTH, MOMENT, Dimension

_SAMPLES = np.linspace(0, 1, 25)


def add(kernel: Kernel, model: Beam) -> None:
    mesh = kernel.mesh
    graph = mesh.graph
    graph.sign_convention = (
        r"Freedoms run $v_1, \theta_1, v_2, \theta_2, \dots$ Deflections and forces are positive upward, "
        "rotations and moments anticlockwise."
    )
    graph.sign_convention += middle_values(model)
    graph.base_dimensions = structural_dimensions(model)
    describe(mesh, model, ["L", "E", "I", "c", *(("A", "rho") if model.mass_matrix else ())])
    tell_elements(mesh, "K", partial(_stiffness, kernel, model))
    tell_elements(mesh, "M", _mass)
    tell_elements(mesh, "F", partial(_load, kernel, model))
    tell_assembly(mesh, "K", "springs")
    tell_vibration(mesh, model, partial(_plot_modes, mesh))
    tell_assembly(mesh, "F", "nodal loads")
    if model.solve == "static":
        tell_statics(mesh)
        _tell_internal_forces(mesh)
        graph.tell(Section.RESULTS, partial(_diagrams, mesh))
        graph.present("greatest_moment", "size of the greatest bending moment", r"M_{\max}")
        if "stress" in graph.steps:
            graph.present("greatest_stress", "size of the greatest bending stress", r"\sigma_{\max}")
        graph.tell(Section.RESULTS, _greatest)
        add_hinge_rotations(graph, model.elements, 4, partial(_without_hinges, kernel))
        tell_equilibrium(mesh, _rigid_motions)


def _without_hinges(kernel: Kernel, index: int, values: Values) -> tuple[Array, Array, Array]:
    moves = values["u"][:, kernel.mesh.freedoms(index)]
    return unhinged_stiffness(kernel, index, values), unhinged_load(kernel, index, values), moves


def _shown_stiffness(kernel: Kernel, variant: Variant, index: int) -> Array:
    """Return an element's stiffness matrix with no hinge, in the problem's units."""
    step = kernel.mesh.graph.steps[kernel.mesh.element_steps["K"][index]]
    return step.show(unhinged_stiffness(kernel, index, variant.values)[variant.row])


def _stiffness(kernel: Kernel, model: Beam, variant: Variant, index: int, name: str) -> list[Block]:
    L = datum(variant, "L", index)
    released = model.elements[index].released(4)
    term = filled(beam.STIFFNESS, L, factors(variant, index, "E I"), L**3)
    if not released:
        return worked(variant, name, term, index == 0)
    stiffness = _shown_stiffness(kernel, variant, index)
    return [
        line(in_words("with no hinge"), term, Grid(stiffness, "", True)),
        *hinge_lines(stiffness, stiffness, released),
        *worked(variant, name),
    ]


def _mass(variant: Variant, index: int, name: str) -> list[Block]:
    pattern = beam.LUMPED if variant["lumped"] else beam.CONSISTENT
    term = filled(pattern, datum(variant, "L", index), factors(variant, index, "rho A L"))
    return worked(variant, name, term, index == 0)


def _load(kernel: Kernel, model: Beam, variant: Variant, index: int, name: str) -> list[Block]:
    words, terms = load_terms(variant, index)
    if not terms:
        return worked(variant, name)
    lead = [say(f"With upward positive, it carries {words}. At its nodes that comes to")]
    released = model.elements[index].released(4)
    if not released:
        return [*lead, *worked(variant, name, total(terms))]
    load = kernel.mesh.graph.steps[name].show(unhinged_load(kernel, index, variant.values)[variant.row])
    return [
        *lead,
        line(in_words("with no hinge"), total(terms), Grid(load, "", True)),
        *hinge_lines(_shown_stiffness(kernel, variant, index), load, released),
        *worked(variant, name),
    ]


def _tell_internal_forces(mesh: Mesh) -> None:
    graph, numbered = mesh.graph, list(enumerate(mesh.elements, 1))
    for place, _ in numbered:
        title, symbol = f"end forces and moments on element {place}", rf"\mathbf{{p}}^{{({place})}}"
        present_on(mesh, "F", f"end_forces{place}", title, symbol, mesh.freedoms(place - 1))
    for name, title, letter in (
        ("shears", "shear force at both ends of each element (V = dM/dx)", "V"),
        ("moments", "bending moment at both ends of each element, sagging positive", "M"),
        ("stress", "bending stress in the bottom fibre at both ends of each element", r"\sigma"),
    ):
        rows = [f"{letter}_{{{node}}}^{{({place})}}" for place, element in numbered for node in element.nodes]
        if name in graph.steps:
            graph.present(name, title, letter, rows)

    def explain(variant: Variant) -> Iterator[Block]:
        yield say(
            r"The forces and moments $\mathbf{p}$ that the nodes put on each element are its stiffness "
            r"matrix "
            "times its own displacements, less any load vector of its own:"
        )
        for index in range(min(len(numbered), WORKED_ELEMENTS)):
            moves = Grid(variant.shown("u")[mesh.freedoms(index)], rf"\mathbf{{u}}^{{({index + 1})}}", True)
            term: Term = grid(variant, mesh.element_steps["K"][index]) * moves
            if index in mesh.element_steps["F"]:
                term -= grid(variant, mesh.element_steps["F"][index])
            yield from worked(variant, f"end_forces{index + 1}", term)

    graph.tell(Section.RESULTS, explain)


def _diagrams(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    pieces = []
    for index, element in enumerate(mesh.elements):
        start, moves = variant.shown("x")[element.nodes[0] - 1], variant.shown("u")[mesh.freedoms(index)[::2]]
        pieces += [
            (start + x, *rest)
            for x, *rest in along_element(variant, index, variant.shown(f"end_forces{index + 1}"), moves)
        ]
    yield say(
        r"The shear force $V$ and the sagging moment $M$ are $p_1$ and $-p_2$ at an element's left end, and "
        "$-p_3$ and $p_4$ at its right. Statics gives them in between. The deflection that is drawn is that "
        "of "
        "this moment, so under a load inside an element it is more exact than the element's own cubic."
    )
    kinds = (("v", LENGTH), ("V", FORCE), ("M", MOMENT))
    yield plot_along(
        variant,
        [
            Curve(variant.units.titled(*kind), [(each[0], each[at]) for each in pieces])
            for at, kind in enumerate(kinds, 1)
        ],
    )
    if "stress" in mesh.graph.steps:
        step = mesh.graph.steps["stress"]
        yield say(
            "The bending stress in the bottom fibre, at a distance $c$ from the neutral axis. The top has "
            "its opposite:"
        )
        for place, moment in enumerate(variant.shown("moments")[: 2 * WORKED_ELEMENTS]):
            term = Number(moment, "M") * datum(variant, "c", place // 2) / datum(variant, "I", place // 2)
            yield line(step.rows[place], term, variant.shown("stress")[place], step.unit)


def _rigid_motions(variant: Variant) -> dict[tuple[str, str], tuple[Array, Dimension]]:
    x = variant.shown("x")
    turn = np.stack([x - x[0], np.ones(len(x))], axis=1).ravel()
    return {
        ("forces upward", "forces downward"): (np.tile([1.0, 0], len(x)), FORCE),
        ("anticlockwise about node 1", "clockwise about node 1"): (turn, MOMENT),
    }


def _positions(mesh: Mesh, variant: Variant, index: int) -> Array:
    return variant.shown("x")[mesh.elements[index].nodes[0] - 1] + _SAMPLES * variant.shown("L")[index]


def _plot_modes(mesh: Mesh, variant: Variant, modes: dict[str, Array]) -> Drawing:
    def pieces(mode: Array) -> list[tuple[Array, Array]]:
        return [
            (_positions(mesh, variant, index), beam.deflection(mode[mesh.freedoms(index)], L, _SAMPLES))
            for index, L in enumerate(variant["L"])
        ]

    return plot_along(
        variant, [Curve(title, pieces(mode), with_values=False) for title, mode in modes.items()]
    )


def _greatest(variant: Variant) -> Iterator[Block]:
    def moment_in(index: int) -> Term:
        x, (start, end) = Number(places[index]), variant.shown("w")[index]
        L, P, a = (variant.shown(name)[index] for name in ("L", "P", "a"))
        terms: list[Term] = [
            Number(variant.shown("moments")[2 * index]),
            Number(variant.shown("shears")[2 * index]) * x,
        ]
        terms += [
            Number(start) * x**2 / 2,
            Number(end - start) * x**3 / (6 * Number(L)),
            Number(P) * max(x.amount - a, 0),
        ]
        return Call("abs", total([each for each in terms if each.value(IN_FULL)] or [0]))

    places, sizes = variant["peaks"][:, 0] / variant.units.size(LENGTH), np.abs(variant["peaks"][:, 1])
    index = int(sizes.argmax())
    where = variant.units.quantity(places[index], LENGTH)
    yield say(
        f"The moment is greatest at an end, under a load, or where the shear is zero. Here that is ${where}$ "
        f"into element {index + 1}. From its left end:"
    )
    yield from worked(variant, "greatest_moment", moment_in(index))
    if "greatest_stress" in variant.values.graph.steps:
        index = int((sizes * variant["c"] / variant["I"]).argmax())
        yield say(f"The stress is greatest in element {index + 1}:")
        moment = Number(sizes[index] / variant.units.size(MOMENT), "M")
        yield from worked(
            variant, "greatest_stress", moment * datum(variant, "c", index) / datum(variant, "I", index)
        )
