"""What a solution says of the supports, the unknowns, the reactions and their balance."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from grader.errors import joined
from grader.fem import system
from grader.fem.system import Array
from grader.methods.mesh.steps import THETA, Mesh
from grader.methods.mesh.working import labels, present_on
from grader.methods.solving import LinearSystem
from grader.notation.blocks import Block
from grader.notation.lines import balance, in_words, line
from grader.notation.terms import Number, Sum, Term
from grader.steps.dimensions import FORCE, Dimension
from grader.steps.graph import Section, Variant
from grader.steps.working import LARGEST_MATRIX, say, worked

_WORKED_ROWS = 6
_TITLES = {
    "u": "displacement u",
    "v": "displacement v",
    "w": "displacement w",
    "theta": "rotation",
    "T": "temperature",
}
# For each sum that must vanish: words for its two ways, a rigid motion in the problem's units, its dimension.
Motions = Callable[[Variant], dict[tuple[str, str], tuple[Array, Dimension]]]


def tell_unknowns(mesh: Mesh, name: str, title: str) -> None:
    graph, free = mesh.graph, mesh.free
    present_on(mesh, "u", name, title, rf"\mathbf{{{name}}}")
    for index, label in zip(free, labels(mesh, free), strict=True):
        noun = _TITLES[mesh.freedom(index).name]
        graph.present(mesh.names[index], f"{noun} at node {mesh.node(index)}", label)

    def explain(variant: Variant) -> Iterator[Block]:
        if free:
            yield from _reduced_system(mesh, name, variant).solving()
        yield say(f"The {title}" + (", with the known values in their places:" if mesh.held else ":"))
        yield from worked(variant, name)

    graph.tell(Section.SUPPORTS, partial(_supports, mesh, name, title))
    graph.tell(Section.SOLVING, explain)


def _reduced_system(mesh: Mesh, name: str, variant: Variant) -> LinearSystem:
    K, F, u = map(variant.shown, ("K", "F", name))
    free, load = mesh.free, system.reduced_load(K, F, mesh.held, u[mesh.held])
    units = [variant.units.name(mesh.freedom(index).value) for index in free]
    return LinearSystem(system.block(K, free, free), load, u[free], labels(mesh, free), units)


def _supports(mesh: Mesh, name: str, title: str, variant: Variant) -> Iterator[Block]:
    (K, F, u), held, names = map(variant.shown, ("K", "F", name)), mesh.held, labels(mesh)
    known = [
        f"${names[i]} = {variant.units.quantity(u[i], mesh.freedom(i).value) if u[i] else 0}$" for i in held
    ]
    action = f"It is given that {joined(known)}. Strike out those rows and columns." if held else ""
    yield say(
        rf"The {title} $\mathbf{{{name}}}$ obey $\mathbf{{K}}\mathbf{{{name}}} = \mathbf{{F}}$. "
        + (action or "No value is prescribed, so all the equations remain.")
    )
    reduced = _reduced_system(mesh, name, variant)
    moved = [(place, row) for place, row in enumerate(mesh.free) if (K[row, held] * u[held]).any()]
    if moved:
        yield say(
            "A known value that is not zero, times its entry in the row, is taken from that row's load:"
        )
    for place, row in moved[:_WORKED_ROWS]:
        terms = [(-1, Number(K[row, index]) * u[index]) for index in held if K[row, index] * u[index]]
        lead = in_words("right-hand side for") + rf"\ {names[row]}"
        yield line(lead, Sum([(1, Number(F[row])), *terms]), reduced.right[place])
    if held and 0 < len(mesh.free) <= LARGEST_MATRIX:
        yield say("That leaves")
        yield reduced.written()


def tell_statics(mesh: Mesh, axes: str = "") -> None:
    """`axes` name the directions of the reactions at a node, where there are two."""
    graph, held = mesh.graph, mesh.held
    tell_unknowns(mesh, "u", "nodal displacements")
    if not held:
        return
    rows = [_reaction_label(mesh, index, axes) for index in held]
    graph.present("reactions", "support reactions", r"\mathbf{R}", rows)

    def explain(variant: Variant) -> Iterator[Block]:
        yield say(
            r"The rows that were struck out give the reactions, "
            r"$\mathbf{R} = \mathbf{K}\mathbf{u} - \mathbf{F}$:"
        )
        for place, row in enumerate(held[:_WORKED_ROWS]):
            unit = graph.units.name(mesh.freedom(row).load)
            yield line(rows[place], unbalanced(variant, "u", row), variant.shown("reactions")[place], unit)
        if held[_WORKED_ROWS:]:
            yield say("The others go the same way:")
            yield from worked(variant, "reactions")

    graph.tell(Section.RESULTS, explain)


def unbalanced(variant: Variant, name: str, row: int) -> Term:
    """One row of K times the unknowns, less its load."""
    K, u, F = map(variant.shown, ("K", name, "F"))
    terms = [(1, Number(k) * x) for k, x in zip(K[row], u, strict=True) if k * x]
    return Sum([*(terms or [(1, Number(0))]), *([(-1, Number(F[row]))] if F[row] else [])])


def _reaction_label(mesh: Mesh, index: int, axes: str) -> str:
    if mesh.freedom(index) == THETA:
        return f"M_{{{mesh.node(index)}}}"
    return f"R_{{{mesh.node(index)}{axes[index % len(mesh.at_node)] if axes else ''}}}"


def tell_equilibrium(mesh: Mesh, motions: Motions) -> None:
    """Loads, reactions and any springs to the ground do no work in a rigid motion."""

    def explain(variant: Variant) -> Iterator[Block]:
        K, u, F = map(variant.shown, ("K", "u", "F"))
        acting = list(zip(variant.shown("reactions"), mesh.held, strict=True)) if mesh.held else []
        acting += [(load, index) for index, load in enumerate(F)]
        sprung = (
            zip(variant["nodal K"], mesh.nodal_places["K"], strict=True) if "K" in mesh.nodal_places else ()
        )
        acting += [
            (-k * K[index, index] / variant["K"][index, index] * u[index], index) for k, index in sprung
        ]
        lines: list[Block] = []
        for ways, (motion, dimension) in motions(variant).items():
            terms = [
                Number(load) * motion[index] if mesh.freedom(index).load != dimension else Number(load)
                for load, index in acting
                if load * motion[index]
            ]
            lines += balance(terms, ways, variant.units.name(dimension))
        if lines:
            springs = ", the forces of the springs" if mesh.nodal_places.get("K") else ""
            yield say(rf"The reactions{springs} and the loads in $\mathbf{{F}}$ must balance:")
            yield from lines

    mesh.graph.tell(Section.CHECK, explain)


def translations(mesh: Mesh, axes: dict[int, str]) -> Motions:
    """Along these of a node's freedoms, each with the name of its axis."""
    unit_motions = np.tile(np.eye(len(mesh.at_node)), mesh.node_count)
    return lambda _: {
        (f"forces along {name}", f"forces against {name}"): (unit_motions[axis], FORCE)
        for axis, name in axes.items()
    }
