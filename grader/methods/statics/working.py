"""What a solution says of the supports, the unknowns, the reactions and their balance."""

from collections.abc import Callable, Iterator

import numpy as np

from grader.fem import system
from grader.fem.system import Array
from grader.methods.mesh.steps import THETA, Mesh
from grader.methods.mesh.working import labels, present_on, reduced
from grader.notation.blocks import Block, Equation
from grader.notation.numbers import column_math, number, signed_sum
from grader.steps.dimensions import FORCE, Dimension
from grader.steps.graph import Section, Variant
from grader.steps.working import LARGEST_MATRIX, numbers, put, say, times, worked

_WORKED_REACTIONS = 6
_TITLES = {
    "u": "displacement u",
    "v": "displacement v",
    "w": "displacement w",
    "theta": "rotation",
    "T": "temperature",
}
# For each sum that must vanish: its math, a rigid motion in the problem's units, and its dimension.
Motions = Callable[[Variant], dict[str, tuple[Array, Dimension]]]


def tell_unknowns(mesh: Mesh, name: str, title: str) -> None:
    graph, held, free = mesh.graph, mesh.held, mesh.free
    present_on(mesh, "u", name, title, rf"\mathbf{{{name}}}")
    for index, label in zip(free, labels(mesh, free), strict=True):
        noun = _TITLES[mesh.freedom(index).name]
        graph.present(mesh.names[index], f"{noun} at node {mesh.node(index)}", label)

    def explain_supports(variant: Variant) -> Iterator[Block]:
        shown = variant.shown(name)
        if held:
            known = [
                f"${label} = {graph.units.quantity(shown[i], mesh.freedom(i).value) if shown[i] else 0}$"
                for i, label in zip(held, labels(mesh, held), strict=True)
            ]
            moved = (
                " Known values that are not zero move to the right-hand side." if shown[held].any() else ""
            )
            yield say(f"It is given that {', '.join(known)}. Strike out those rows and columns.{moved}")
        else:
            yield say("No value is prescribed, so all the equations remain.")
        if 0 < len(free) <= LARGEST_MATRIX:
            load = system.reduced_load(variant.shown("K"), variant.shown("F"), held, shown[held])
            yield Equation(
                [reduced(mesh, variant, "K"), column_math(labels(mesh, free)), numbers(load, before="=")]
            )

    def explain(variant: Variant) -> Iterator[Block]:
        yield say("Solve, and put the known values back in their places:" if held else "Solve:")
        yield from worked(variant, name)

    graph.tell(Section.SUPPORTS, explain_supports)
    graph.tell(Section.SOLVING, explain)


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
        K, u, F, reactions = map(variant.shown, ("K", "u", "F", "reactions"))
        for place, row in enumerate(held[:_WORKED_REACTIONS]):
            if terms := [times(number(k), put(x)) for k, x in zip(K[row], u, strict=True) if k * x]:
                if F[row]:
                    terms.append(number(-F[row]))
                result = graph.units.quantity(reactions[place], mesh.freedom(row).load)
                yield Equation([f"{rows[place]} = {signed_sum(terms)}", f"= {result}"])
        if len(held) > 1 or not K[held][:, u != 0].any():
            yield from worked(variant, "reactions")

    graph.tell(Section.RESULTS, explain)


def _reaction_label(mesh: Mesh, index: int, axes: str) -> str:
    if mesh.freedom(index) == THETA:
        return f"M_{{{mesh.node(index)}}}"
    return f"R_{{{mesh.node(index)}{axes[index % len(mesh.at_node)] if axes else ''}}}"


def tell_equilibrium(mesh: Mesh, motions: Motions) -> None:
    """Loads, reactions and any springs to the ground do no work in a rigid motion."""

    def explain(variant: Variant) -> Iterator[Block]:
        yield say("The reactions, written first, must balance the loads:")
        springs = -system.apply(variant.shown("K"), variant.shown("u"))
        for sum_math, (motion, dimension) in motions(variant).items():
            supports = variant.shown("reactions") * motion[mesh.held] if mesh.held else []
            sprung = system.without_noise(springs @ motion, 1e3 * np.abs(springs) @ np.abs(motion))
            terms = np.array([*supports, sprung, system.product(variant.shown("F"), motion)])
            total = system.without_noise(terms.sum(), 1e5 * np.abs(terms).sum())
            added = signed_sum(number(term, 6) for term in terms if term)
            yield Equation([f"{sum_math} = {added}", f"= {variant.units.quantity(float(total), dimension)}"])

    mesh.graph.tell(Section.CHECK, explain)


def translations(mesh: Mesh, axes: dict[int, str]) -> Motions:
    """Along these of a node's freedoms, each with the name of its axis."""
    unit_motions = np.tile(np.eye(len(mesh.at_node)), mesh.node_count)
    return lambda _: {rf"\sum F_{name}": (unit_motions[axis], FORCE) for axis, name in axes.items()}
