"""What a solution says of the supports, the unknowns, the reactions and their balance."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from grader.errors import joined
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Match, Role, Section
from grader.graph.story import is_asked, needs
from grader.graph.values import Variant
from grader.graph.working import LARGEST_MATRIX, say, worked
from grader.methods.mesh.assembly import shows_system, whole_system
from grader.methods.mesh.steps import THETA, Mesh
from grader.methods.mesh.working import labels, present_on
from grader.methods.solving import BY_HAND, LinearSystem, dot_product
from grader.methods.statics.equilibrium import (
    ElementLoads,
    at_freedom,
    nodal_loads,
    units_of_sums,
    vanishing_sum,
)
from grader.methods.statics.steps import penalised
from grader.notation.blocks import Block, Paragraph
from grader.notation.lines import entry_line, in_words, line
from grader.notation.markup import symbol_for
from grader.notation.numbers import common_factor, number
from grader.notation.terms import Grid, Number, Term, combination, total

_WORKED_ROWS = 6
# For each sum that must vanish: its symbol, and a rigid motion in the problem's units.
Motions = Callable[[Variant], dict[str, Array]]


def tell_unknowns(
    mesh: Mesh, name: str, title: str, reactions: Mapping[int, str] | None = None, noun: str = "reaction"
) -> None:
    """Present the step that has this name and its free entries, and tell how they are found.

    `reactions` has the symbol, and `noun` the name, of the unknown load at each freedom that is held.
    """
    graph = mesh.graph
    free = mesh.free
    mesh.unknown = name
    reactions = reactions or {index: f"R_{{{mesh.node(index)}}}" for index in mesh.reacting}
    present_on(mesh, "u", name, title, _bold(graph.steps[name].label))
    is_temperature = graph.steps[name].match is Match.TEMPERATURE
    for index, symbol in zip(free, labels(mesh, free), strict=True):
        freedom = mesh.freedom(index)
        entry = "temperature" if is_temperature else freedom.noun
        graph.present(freedom.step_name(mesh.names[index]), f"{entry} at node {mesh.node(index)}", symbol)

    def explain(variant: Variant) -> Iterator[Block]:
        is_stated_whole = not 0 < len(mesh.independent()) <= BY_HAND or mesh.sliding
        result = worked(variant, name) if is_stated_whole else []
        yield from _final_system(mesh, name, variant).solving(result) if free else result

    assembled = [kind for kind in "KF" if kind in mesh.nodal_places]
    graph.tell(Section.ASSEMBLY, partial(_system, mesh, reactions, noun), finds=assembled)
    heading = title[0].upper() + title[1:]
    supports = _penalty if graph.name_of(Role.PENALTY) else _supports
    graph.tell(Section.SUPPORTS, partial(supports, mesh, name), uses=[name], heading=heading)
    if mesh.sliding:
        graph.tell(Section.SUPPORTS, partial(_on_slopes, mesh, name), uses=[name], heading=heading)
    graph.tell(Section.SOLVING, explain, finds=[name], heading=heading)


def _system(mesh: Mesh, reactions: Mapping[int, str], noun: str, variant: Variant) -> Iterator[Block]:
    # If K and F have both just been boxed, the equations would only repeat them.
    if not shows_system(mesh, variant) or (is_asked(variant, "K") and is_asked(variant, "F")):
        return
    symbols = [f"${symbol}$" for symbol in reactions.values()]
    if symbols:
        yield say(
            f"With {joined(symbols)} for the unknown {noun}{'s' if symbols[1:] else ''}, the equations are"
        )
    else:
        yield say("The equations are")
    yield whole_system(mesh, variant, reactions)


def _bold(name: str) -> str:
    return rf"\mathbf{{{name}}}" if len(name) == 1 else rf"\boldsymbol{{{symbol_for(name)}}}"


def _reduced_system(mesh: Mesh, name: str, variant: Variant) -> LinearSystem:
    K, F, u = map(variant.shown, ("K", "F", name))
    free = mesh.free
    load = system.reduced_load(K, F, mesh.held, u[mesh.held])
    units = [variant.units.name(mesh.freedom(index).value) for index in free]
    entries = [mesh.freedom(index).step_name(mesh.names[index]) for index in free]
    moved = {
        place: combination([1, *-K[row, mesh.held]], [F[row], *u[mesh.held]])
        for place, row in enumerate(free)
        if (K[row, mesh.held] * u[mesh.held]).any()
    }
    return LinearSystem(system.block(K, free, free), load, u[free], labels(mesh, free), units, entries, moved)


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
        return reduced.divided() if len(mesh.at_node) == 1 else reduced
    C = mesh.following(variant.values)[variant.row]
    places = [mesh.free.index(index) for index in mesh.independent()]
    along = {mesh.index(node): f"d_{{{node}}}" for node, _ in mesh.sliding}
    names = [along.get(mesh.free[place], reduced.names[place]) for place in places]
    matrix = system.product(C.T, system.product(reduced.matrix, C))
    right = system.apply(C.T, reduced.right)
    return LinearSystem(
        matrix, right, system.apply(C.T, reduced.solution), names, [reduced.units[place] for place in places]
    )


def final_equations(mesh: Mesh, name: str, variant: Variant) -> Block:
    """Write the equations that are solved, with the numbers by which the solving refers to them."""
    return _final_system(mesh, name, variant).written()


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
    if len(final.names) <= BY_HAND:
        yield final.written()


def _penalty(mesh: Mesh, name: str, variant: Variant) -> Iterator[Block]:
    K = variant.shown("K")
    F = variant.shown("F")
    final = _final_system(mesh, name, variant)
    C = Number(variant.shown("penalty"), "C")
    names = labels(mesh)
    yield say(
        "The penalty approach strikes nothing out. It ties each support to its known value by a spring "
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
        if not known:
            continue
        yield line(
            in_words("load at") + rf"\ {names[index]}",
            Number(F[index]) + Number(C.amount) * known,
            final.right[index],
        )
    if mesh.size <= LARGEST_MATRIX:
        yield final.written()


def _supports(mesh: Mesh, name: str, variant: Variant) -> Iterator[Block]:
    reduced = _reduced_system(mesh, name, variant)
    is_printed = 0 < len(mesh.free) <= LARGEST_MATRIX
    yield Paragraph(_struck_out(mesh, name, variant, bool(reduced.right_sums)), leads=is_printed)
    if len(mesh.free) > BY_HAND:
        for place, term in list(reduced.right_sums.items())[:_WORKED_ROWS]:
            lead = in_words("right-hand side for") + rf"\ {reduced.names[place]}"
            yield line(lead, term, reduced.right[place])
    if mesh.sliding and is_printed:
        yield reduced.as_matrices()
    elif len(mesh.at_node) == 1 and reduced.large_factor:
        yield say(f"Divide by the common factor, ${number(reduced.large_factor)}$:")
        yield reduced.divided().written()
    elif is_printed and (mesh.held or len(mesh.free) <= BY_HAND):
        yield reduced.written()


def _struck_out(mesh: Mesh, name: str, variant: Variant, moves_terms: bool) -> str:
    """Say which values are known, and what that does to the equations."""
    if not mesh.held:
        return "No nodal value is prescribed, so all the equations remain."
    u = variant.shown(name)
    names = dict(zip(mesh.held, labels(mesh, mesh.held), strict=True))
    zeros = [label for index, label in names.items() if not u[index]]
    known = [f"${' = '.join(zeros)} = 0$"] if zeros else []
    known += [
        f"${label} = {variant.units.quantity(u[index], mesh.freedom(index).value)}$"
        for index, label in names.items()
        if u[index]
    ]
    is_one = len(names) == 1
    if not mesh.free:
        return f"Every nodal value is known: {joined(known)}."
    given = f"The boundary {'condition is' if is_one else 'conditions are'} {joined(known)}"
    if not moves_terms:
        deleted = "its row and column" if is_one else "their rows and columns"
        return f"{given}. Deleting {deleted} leaves the reduced system."
    rows, terms = ("its equation", "its terms") if is_one else ("their equations", "their terms")
    return f"{given}. Omit {rows}, and in the others move {terms} to the right-hand side."


def tell_statics(mesh: Mesh, axes: str = "", title: str = "nodal displacements") -> None:
    """Tell the displacements and reactions. `axes` name the directions at a node that has two."""
    graph = mesh.graph
    held = mesh.reacting
    rows = [_reaction_label(mesh, index, axes) for index in held]
    tell_unknowns(mesh, "u", title, dict(zip(held, rows, strict=True)))
    if held:
        graph.present("reactions", "support reactions", r"\mathbf{R}", rows)
        graph.tell(Section.RESULTS, partial(_reactions, mesh), finds=["reactions"], heading="Reactions")


def _reactions(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    held = mesh.reacting
    rows = mesh.graph.steps["reactions"].rows
    subject = f"The omitted {'equations give the reactions' if held[1:] else 'equation gives the reaction'}"
    unknowns = mesh.graph.steps["u"].symbol
    yield say(rf"{subject}, $\mathbf{{R}} = \mathbf{{K}}{unknowns} - \mathbf{{F}}$:")
    for place, row in enumerate(held[:_WORKED_ROWS]):
        unit = variant.units.name(mesh.freedom(row).load)
        reaction = variant.shown("reactions")[place]
        term = unbalanced(variant, "u", row)
        if held[1:]:
            yield entry_line(rows[place], term, reaction, unit, "reactions", place)
        else:
            yield line(rows[place], term, reaction, unit, finds="reactions")
    if held[_WORKED_ROWS:]:
        yield say("The others go the same way:")
        yield from worked(variant, "reactions")


def unbalanced(variant: Variant, name: str, row: int) -> Term:
    """Return one row of K times the unknowns, less its load."""
    K, u, F = map(variant.shown, ("K", name, "F"))
    resisted = dot_product(K[row], u, common_factor(K))
    return resisted + -F[row] if F[row] else resisted


def _reaction_label(mesh: Mesh, index: int, axes: str) -> str:
    if mesh.freedom(index) == THETA:
        return f"M_{{{mesh.node(index)}}}"
    return f"R_{{{mesh.node(index)}{axes[index % len(mesh.at_node)] if axes else ''}}}"


def _supporting(mesh: Mesh, variant: Variant) -> list[tuple[float, int]]:
    """List the reactions and the forces of springs to the ground, each with its freedom."""
    K, u = map(variant.shown, ("K", "u"))
    acting = list(zip(variant.shown("reactions"), mesh.reacting, strict=True)) if mesh.reacting else []
    sprung = zip(variant["nodal K"], mesh.nodal_places["K"], strict=True) if "K" in mesh.nodal_places else ()
    acting += [(-k * K[index, index] / variant["K"][index, index] * u[index], index) for k, index in sprung]
    return acting


def tell_sum_of_loads(mesh: Mesh, noun: str, letter: str = "F") -> None:
    """Tell the check of equilibrium where each node has one freedom. `noun` is what its loads are called."""

    def explain(variant: Variant) -> Iterator[Block]:
        supporting = [force for force, _ in _supporting(mesh, variant)]
        # The nodal loads of an element add up to its real load, which is none if it is only warmed.
        along = [float(system.summed(list(variant.shown(name)))) for name in mesh.pieces["F"]]
        size = variant.units.size(mesh.at_node[0].load)
        loads = [load for load in (*supporting, *(variant["nodal F"] / size), *along) if load]
        if len(loads) < 2:
            return
        if mesh.reacting and not needs(variant, "reactions"):
            yield from _reactions(mesh, variant)
        has_springs = bool(mesh.nodal_places.get("K"))
        springs = ", the forces of the springs" if has_springs else ""
        whole = f"{springs} and the applied {noun}s"
        if any(along):
            which = "each" if mesh.elements[1:] else "the"
            at_nodes = f", the applied {noun}s" if variant["nodal F"].any() else ""
            whole = f"{springs}{at_nodes} and the whole load on {which} element"
        yield say(f"The {'reactions' if mesh.reacting[1:] else 'reaction'}{whole} must add up to zero:")
        reactions = variant.shown("reactions") if mesh.reacting else np.zeros(0)
        yield line(rf"\sum {letter}", total(loads), 0.0)
        if not has_springs:
            yield from _shares_of_supports(mesh, noun, variant, reactions)

    mesh.graph.tell(Section.CHECK, explain, uses=["u"])


def _shares_of_supports(mesh: Mesh, noun: str, variant: Variant, reactions: Array) -> Iterator[Block]:
    """Say how two supports share the load, if both resist it."""
    if len(reactions) != 2 or reactions.prod() <= 0:
        return
    first, second = (mesh.node(index) for index in mesh.reacting)
    percent = round(100 * reactions[0] / reactions.sum(), 1)
    yield Paragraph(
        rf"The support at node {first} takes ${percent:.1f}\%$ of the applied {noun}, "
        rf"and that at node {second} takes ${100 - percent:.1f}\%$."
        + _stiffness_of_sides(mesh, variant, reactions)
    )


def _stiffness_of_sides(mesh: Mesh, variant: Variant, reactions: Array) -> str:
    """Return the reason for those shares, if the only load stands at a node that parts the two supports."""
    loaded = np.flatnonzero(variant["F"]).tolist()
    if len(loaded) != 1 or variant["prescribed"].any() or mesh.graph.name_of(Role.PENALTY):
        return ""
    (node,) = loaded
    sides = np.sign(variant["x"] - variant["x"][node])
    is_bridged = any(np.ptp(sides[mesh.freedoms(index)]) == 2 for index in range(len(mesh.elements)))
    if is_bridged or sides[mesh.reacting].prod() >= 0 or np.count_nonzero(sides == 0) > 1:
        return ""
    first, second = np.abs(reactions / variant.shown("u")[node])
    amounts = f"${number(first)} : {number(second)}$"
    return f" That is the ratio of the stiffnesses on the two sides of node {mesh.node(node)}, {amounts}."


def tell_equilibrium(mesh: Mesh, motions: Motions, element_loads: ElementLoads | None = None) -> None:
    """Tell the check that loads, reactions and any springs to the ground do no work in a rigid motion."""

    def explain(variant: Variant) -> Iterator[Block]:
        loads = [at_freedom(mesh, force, index) for force, index in _supporting(mesh, variant)]
        along = element_loads(variant) if element_loads else None
        if along is None:
            loads += [at_freedom(mesh, load, index) for index, load in enumerate(variant.shown("F"))]
        else:
            loads += [*nodal_loads(mesh, variant), *along]
        units, size = units_of_sums(variant, loads, has_moments=THETA in mesh.at_node)
        sums = [
            block
            for symbol, motion in motions(variant).items()
            for block in vanishing_sum(symbol, loads, motion, size)
        ]
        if not sums:
            return
        springs = ", the forces of the springs" if mesh.nodal_places.get("K") else ""
        if mesh.reacting and not needs(variant, "reactions"):
            yield from _reactions(mesh, variant)
        applied = "applied loads"
        if any(load.factors[1:] and load.factors[0] for load in loads):
            applied = "resultants of the loads"
        yield say(f"The reactions{springs} and the {applied} must be in equilibrium{units}:")
        yield from sums

    mesh.graph.tell(Section.CHECK, explain, uses=["u"])


def translations(mesh: Mesh, axes: dict[int, str]) -> Motions:
    """Return the rigid motions along these of a node's freedoms, each with the name of its axis."""
    unit_motions = np.tile(np.eye(len(mesh.at_node)), mesh.node_count)
    return lambda _: {rf"\sum F_{name}": unit_motions[axis] for axis, name in axes.items()}


def moments_about(node: int) -> str:
    return rf"\sum M_{{\text{{node {node}}}}}"
