"""What a solution says of the supports, the unknowns, the reactions and their balance."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from grader.errors import joined
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Match, Role, Section
from grader.graph.values import Variant
from grader.graph.working import LARGEST_MATRIX, say, worked
from grader.methods.mesh.steps import THETA, Mesh
from grader.methods.mesh.working import labels, present_on
from grader.methods.solving import LinearSystem
from grader.methods.statics.steps import penalised
from grader.notation.blocks import Block
from grader.notation.lines import balance, in_words, line
from grader.notation.markup import symbol_for
from grader.notation.numbers import number
from grader.notation.terms import Grid, Number, Sum, Term
from grader.units.dimensions import FORCE, Dimension

_WORKED_ROWS = 6
# For each sum that must vanish: words for its two ways, a rigid motion in the problem's units, its dimension.
Motions = Callable[[Variant], dict[tuple[str, str], tuple[Array, Dimension]]]


def tell_unknowns(mesh: Mesh, name: str, title: str) -> None:
    """Present the step that has this name and its free entries, and tell how they are found."""
    graph = mesh.graph
    free = mesh.free
    present_on(mesh, "u", name, title, _bold(graph.steps[name].label))
    is_temperature = graph.steps[name].match is Match.TEMPERATURE
    for index, symbol in zip(free, labels(mesh, free), strict=True):
        freedom = mesh.freedom(index)
        noun = "temperature" if is_temperature else freedom.noun
        graph.present(freedom.step_name(mesh.names[index]), f"{noun} at node {mesh.node(index)}", symbol)

    def explain(variant: Variant) -> Iterator[Block]:
        if free:
            yield from _final_system(mesh, name, variant).solving()
        yield say(f"The {title}" + (", with the known values in their places:" if mesh.held else ":"))
        yield from worked(variant, name)

    is_penalised = graph.name_of(Role.PENALTY) is not None
    graph.tell(
        Section.SUPPORTS,
        partial(_penalty, mesh, name) if is_penalised else partial(_supports, mesh, name, title),
    )
    if mesh.sliding:
        graph.tell(Section.SUPPORTS, partial(_on_slopes, mesh, name))
    graph.tell(Section.SOLVING, explain)


def _bold(name: str) -> str:
    return rf"\mathbf{{{name}}}" if len(name) == 1 else rf"\boldsymbol{{{symbol_for(name)}}}"


def _reduced_system(mesh: Mesh, name: str, variant: Variant) -> LinearSystem:
    K, F, u = map(variant.shown, ("K", "F", name))
    free = mesh.free
    load = system.reduced_load(K, F, mesh.held, u[mesh.held])
    units = [variant.units.name(mesh.freedom(index).value) for index in free]
    return LinearSystem(system.block(K, free, free), load, u[free], labels(mesh, free), units)


def _final_system(mesh: Mesh, name: str, variant: Variant) -> LinearSystem:
    """Return the system that is solved, once the supports are applied."""
    if mesh.graph.name_of(Role.PENALTY):
        K, F = penalised(mesh, variant.values, variant.values["K"], variant.values["F"])
        K, F = (mesh.graph.steps[kind].show(array[variant.row]) for kind, array in (("K", K), ("F", F)))
        return LinearSystem(
            K, F, variant.shown(name), labels(mesh), [mesh.graph.steps[name].unit] * mesh.size
        )
    reduced = _reduced_system(mesh, name, variant)
    if not mesh.sliding:
        return reduced
    C = mesh.following(variant.values)[variant.row]
    places = [mesh.free.index(index) for index in mesh.independent()]
    along = {mesh.index(node): f"d_{{{node}}}" for node, _ in mesh.sliding}
    names = [along.get(mesh.free[place], reduced.names[place]) for place in places]
    matrix = system.product(C.T, system.product(reduced.matrix, C))
    right = system.apply(C.T, reduced.right)
    return LinearSystem(
        matrix, right, system.apply(C.T, reduced.solution), names, [reduced.units[place] for place in places]
    )


def _on_slopes(mesh: Mesh, name: str, variant: Variant) -> Iterator[Block]:
    reduced = _reduced_system(mesh, name, variant)
    final = _final_system(mesh, name, variant)
    C = Grid(
        mesh.following(variant.values)[variant.row], r"\mathbf{C}", rows=reduced.names, columns=final.names
    )
    for (node, _), angle in zip(mesh.sliding, np.degrees(variant["slopes"]), strict=True):
        first, second = labels(mesh, [mesh.index(node), mesh.index(node, 1)])
        slope = number(angle) + r"{}^{\circ}"
        yield say(
            rf"Node {node} moves by $d_{{{node}}}$ along its slope, so ${first} = d_{{{node}}}\cos {slope}$ "
            rf"and ${second} = d_{{{node}}}\sin {slope}$."
        )
    if len(mesh.free) <= LARGEST_MATRIX:
        yield say(
            r"With that written as a matrix $\mathbf{C}$, multiply the equations by $\mathbf{C}^T$, which "
            r"leaves out the force across the slope:"
        )
        yield line(C.symbol, None, C)
        plain = Grid(C.entries)
        yield line(
            in_words("matrix"), plain.T * Grid(reduced.matrix, "", True) * plain, Grid(final.matrix, "", True)
        )
        yield line(
            in_words("right-hand side"), plain.T * Grid(reduced.right, "", True), Grid(final.right, "", True)
        )


def _penalty(mesh: Mesh, name: str, variant: Variant) -> Iterator[Block]:
    K = variant.shown("K")
    F = variant.shown("F")
    final = _final_system(mesh, name, variant)
    C = Number(variant.shown("penalty"), "C")
    names = labels(mesh)
    yield say(
        "The penalty approach strikes nothing out. It ties each held freedom to its known value by a spring "
        f"of stiffness $C = {number(C.amount)}$. So add $C$ to its diagonal entry, and $C$ times that value "
        "to its load:"
    )
    for index, known in zip(
        mesh.held, variant["prescribed"] / variant.units.size(mesh.at_node[0].value), strict=True
    ):
        yield line(
            f"K({names[index]}, {names[index]}) + C",
            Number(K[index, index]) + C.amount,
            final.matrix[index, index],
        )
        yield line(
            in_words("load at") + rf"\ {names[index]}",
            Number(F[index]) + Number(C.amount) * known,
            final.right[index],
        )
    if mesh.size <= LARGEST_MATRIX:
        yield final.written()


def _supports(mesh: Mesh, name: str, title: str, variant: Variant) -> Iterator[Block]:
    K, F, u = map(variant.shown, ("K", "F", name))
    held = mesh.held
    names = labels(mesh)
    known = [
        f"${names[i]} = {variant.units.quantity(u[i], mesh.freedom(i).value) if u[i] else 0}$" for i in held
    ]
    action = "No value is prescribed, so all the equations remain."
    if held:
        struck = "their rows and columns" if len(held) > 1 else "its row and column"
        action = f"It is given that {joined(known)}. Strike out {struck}."
    symbol = mesh.graph.steps[name].symbol
    yield say(rf"The {title} ${symbol}$ obey $\mathbf{{K}}{symbol} = \mathbf{{F}}$. {action}")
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


def tell_statics(mesh: Mesh, axes: str = "", title: str = "nodal displacements") -> None:
    """Tell the displacements and reactions. `axes` name the directions at a node that has two."""
    graph = mesh.graph
    held = mesh.reacting
    tell_unknowns(mesh, "u", title)
    if not held:
        return
    rows = [_reaction_label(mesh, index, axes) for index in held]
    graph.present("reactions", "support reactions", r"\mathbf{R}", rows)

    def explain(variant: Variant) -> Iterator[Block]:
        yield say(
            "The rows of the supports, as they were assembled, give the reactions, "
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
    """Return one row of K times the unknowns, less its load."""
    K, u, F = map(variant.shown, ("K", name, "F"))
    terms = [(1, Number(k) * x) for k, x in zip(K[row], u, strict=True) if k * x]
    return Sum([*(terms or [(1, Number(0))]), *([(-1, Number(F[row]))] if F[row] else [])])


def _reaction_label(mesh: Mesh, index: int, axes: str) -> str:
    if mesh.freedom(index) == THETA:
        return f"M_{{{mesh.node(index)}}}"
    return f"R_{{{mesh.node(index)}{axes[index % len(mesh.at_node)] if axes else ''}}}"


def tell_equilibrium(mesh: Mesh, motions: Motions) -> None:
    """Tell the check that loads, reactions and any springs to the ground do no work in a rigid motion."""

    def explain(variant: Variant) -> Iterator[Block]:
        K, u, F = map(variant.shown, ("K", "u", "F"))
        acting = list(zip(variant.shown("reactions"), mesh.reacting, strict=True)) if mesh.reacting else []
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
    """Return the rigid motions along these of a node's freedoms, each with the name of its axis."""
    unit_motions = np.tile(np.eye(len(mesh.at_node)), mesh.node_count)
    return lambda _: {
        (f"forces along {name}", f"forces against {name}"): (unit_motions[axis], FORCE)
        for axis, name in axes.items()
    }
