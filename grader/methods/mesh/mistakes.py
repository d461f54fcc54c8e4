"""Mistakes that any mesh allows: in its inputs, in assembly, and in the conventions of its freedoms."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import permutations, product

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Graph, Mistake, Odds, Role, Step, throughout
from grader.graph.values import Values
from grader.methods.mesh.steps import Mesh, Term
from grader.notation.markup import plain_symbol
from grader.units.dimensions import LENGTH

# Past this many terms, nobody assembles by hand.
_MOST_TERMS = 10
# The families' own steps that a student may misuse. An author's steps never have these names.
_INPUTS = {
    "L": "the element's length",
    "A": "the area",
    "E": "the modulus E",
    "I": "the second moment of area",
    "t": "the thickness",
    "rho": "the density",
    "k": "k",
    "axial": "the stiffness EA/L",
    "conduction": "the conductance kA/L",
    "perimeter": "the perimeter",
    "h": "the film coefficient of the side",
    "end h": "the film coefficient of the end",
    "w": "the distributed load",
    "q": "the distributed load",
    "dT": "the change of temperature",
}
# Inputs of which each element has a step of its own, such as `volume1`.
_ELEMENT_INPUTS = {"radius": "the radius of the centroid", "volume": "the volume"}
_WHOLES = {"M": "mass matrix", "F": "load vector"}
_NODAL = {"K": "spring", "M": "point mass", "F": "load"}


def add_mesh_mistakes(mesh: Mesh, matrix: str = "stiffness matrix") -> None:
    """Add the mistakes of any mesh. `matrix` is what the family calls K."""
    graph = mesh.graph
    nouns = dict(_INPUTS)
    for rigidity, factors in graph.products.items():
        nouns = {name: noun for name, noun in nouns.items() if name not in factors}
        nouns[rigidity] = f"the rigidity {rigidity}"
    for number in range(1, len(mesh.elements) + 1):
        nouns |= {f"{stem}{number}": noun for stem, noun in _ELEMENT_INPUTS.items()}
    graph.inputs |= {name: nouns[name] for name in graph.steps if name in nouns}
    if graph.name_of(Role.LENGTHS) and len(mesh.elements) > 1:
        lesson = "The whole length was used for an element. Each element takes only its own length."
        whole = {"L": lambda v: np.broadcast_to(v["L"].sum(axis=1, keepdims=True), v["L"].shape)}
        graph.suspect(Odds.CLASSIC, "whole-length", lesson, whole)
        if len(mesh.at_node) == 1 or mesh.at_node[1].value != LENGTH:
            lesson = "The coordinate of an element's far end was taken for its length."
            graph.suspect(Odds.CLASSIC, "whole-length", lesson, {"L": lambda v: v["L"].cumsum(axis=1)})
    for name in ("L", "A", "k", "E", "I", *graph.products):
        if name in graph.inputs and len(mesh.elements) in (2, 3):
            lesson = f"The first and the last element have each other's value of {graph.inputs[name]}."
            graph.suspect(Odds.CLASSIC, "other-value", lesson, {name: partial(_reversed, name)})
    for kind, places in mesh.nodal_places.items():
        if len(mesh.pieces[kind]) + len(places) <= _MOST_TERMS:
            _add_reused(mesh, kind)
            _add_first_for_all(mesh, [kind])
            _add_assembly_mistakes(mesh, kind, _WHOLES.get(kind, matrix))
    if sum(len(steps) > 1 for steps in mesh.element_steps.values()) > 1:
        _add_first_for_all(mesh, list(mesh.element_steps))
    _add_lost_overlaps(mesh)
    _add_wrong_patterns(mesh)
    _add_conventions(mesh)


def _add_lost_overlaps(mesh: Mesh) -> None:
    """Suspect that shared entries were not added, in one of K, M and F or in all of them."""

    def assembled(kind: str, keeps_first: bool, values: Values) -> Array:
        return mesh.added(
            kind, values, _overwritten(len(mesh.pieces[kind]), keeps_first, mesh.terms(kind, values))
        )

    kinds = [kind for kind in mesh.nodal_places if 1 < len(mesh.pieces[kind]) <= _MOST_TERMS]
    lesson = "Where elements share a freedom, only one element's entry was kept. They must be added."
    choices = [[kind] for kind in kinds]
    if len(kinds) > 1:
        choices.append(kinds)
    for some, keeps_first in product(choices, (True, False)):
        edits = {kind: partial(assembled, kind, keeps_first) for kind in some}
        mesh.graph.suspect(Odds.CLASSIC, "overlap-not-added", lesson, edits)


def _add_wrong_patterns(mesh: Mesh) -> None:
    def suspect(kind: str, name: str, lesson: str, change: Callable[[Array], Array]) -> None:
        steps = mesh.element_steps[kind].values()
        mesh.graph.suspect(
            Odds.CLASSIC, name, lesson, {step: partial(_changed, change, step) for step in steps}
        )

    lesson = "Each node was given the whole of an element's load. The nodes share it."
    suspect("F", "load-shares", lesson, lambda load: load * len(mesh.elements[0].nodes))
    lesson = "The mass matrix was given minus signs off its diagonal, as a stiffness matrix has."
    suspect("M", "sign", lesson, lambda mass: mass * (2 * np.eye(mass.shape[-1]) - 1))
    suspect("M", "sign", "The minus signs of the mass matrix were left out.", np.abs)
    lesson = "The minus signs of the element's matrix were left out. They make a uniform value need no load."
    if len(mesh.at_node) > 1:
        lesson = "The minus signs of the element's matrix were left out. They let it move as a rigid body."
    suspect("K", "sign", lesson, np.abs)


def _changed(change: Callable[[Array], Array], name: str, values: Values) -> Array:
    return change(values[name])


def _add_reused(mesh: Mesh, kind: str) -> None:
    steps = mesh.element_steps[kind]
    for (first, source), (second, target) in permutations(steps.items(), 2):
        if first < second and len(mesh.freedoms(first)) == len(mesh.freedoms(second)):
            lesson = (
                f"The values of element {first + 1} were used again for element {second + 1}, "
                "which has its own."
            )
            mesh.graph.suspect(
                Odds.CLASSIC, "element-reused", lesson, {target: partial(_reused, source, target)}
            )
    if kind == "F" and "w" in mesh.graph.steps and len(steps) == 1 < len(mesh.elements):
        (loaded,) = steps
        lesson = f"The distributed load was put on every element. It acts only on element {loaded + 1}."
        mesh.graph.suspect(
            Odds.CLASSIC, "wrong-freedoms", lesson, {"F": partial(_loaded_everywhere, mesh, loaded)}
        )


def _add_first_for_all(mesh: Mesh, kinds: Sequence[str]) -> None:
    """Suspect that the first element's arrays of these kinds were used for every element of their size."""
    sources: dict[str, str] = {}
    for kind in kinds:
        names = list(mesh.element_steps[kind].values())
        sizes = mesh.pieces[kind]
        sources |= {name: names[0] for name in names[1:] if len(sizes[name]) == len(sizes[names[0]])}
    # One element for one other is suspected already.
    if len(sources) > 1:
        lesson = "The first element's values were used again for all the others. Each element has its own."
        edits = {target: partial(_copied, source) for target, source in sources.items()}
        mesh.graph.suspect(Odds.CLASSIC, "element-reused", lesson, edits)


def _copied(source: str, values: Values) -> Array:
    return values[source]


def _reversed(name: str, values: Values) -> Array:
    return values[name][:, ::-1] if values[name].ndim > 1 else values[name]


def _reused(source: str, target: str, values: Values) -> Array:
    """Return another element's array, or NaN where the two are equal and it is no mistake."""
    is_equal = throughout(
        np.isclose(values.graph.steps[source].compute(values), values[target], rtol=1e-6, atol=0)
    )
    return np.where(is_equal, np.nan, values[source].T).T


def _loaded_everywhere(mesh: Mesh, loaded: int, values: Values) -> Array:
    name = mesh.element_steps["F"][loaded]
    terms = mesh.terms("F", values)
    for index in set(range(len(mesh.elements))) - {loaded}:
        length = np.broadcast_to(values["L"][:, [index]], values["L"].shape)
        terms.append(Term(values.pinned({"L": length})[name], mesh.freedoms(index)))
    return mesh.added("F", values, terms)


def _add_assembly_mistakes(mesh: Mesh, kind: str, whole: str) -> None:
    def suspect(odds: Odds, name: str, lesson: str, change: Callable[[list[Term]], list[Term]]) -> None:
        mesh.graph.suspect(
            odds, name, lesson, {kind: lambda v: mesh.added(kind, v, change(mesh.terms(kind, v)))}
        )

    owners = {name: index for index, name in mesh.element_steps[kind].items()}
    nouns = [
        f"element {owners[name] + 1}" if name in owners else "the term of an edge"
        for name in mesh.pieces[kind]
    ]
    nouns += [f"the {_NODAL[kind]} at node {mesh.node(place)}" for place in mesh.nodal_places[kind]]
    for place, noun in enumerate(nouns):
        lead = f"In the global {whole}, {noun}"
        suspect(Odds.CLASSIC, "left-out", f"{lead} was left out.", partial(_scaled, place, 0))
        suspect(Odds.POSSIBLE, "counted-twice", f"{lead} was counted twice.", partial(_scaled, place, 2))
        suspect(Odds.POSSIBLE, "sign", f"{lead} has the wrong sign.", partial(_scaled, place, -1))
        own = [*mesh.pieces[kind].values(), *([index] for index in mesh.nodal_places[kind])][place]
        for freedoms in _other_places(mesh, own):
            lesson = f"{lead} was put at the wrong freedoms. It belongs at {_named(mesh, own)}."
            suspect(Odds.POSSIBLE, "wrong-freedoms", lesson, partial(_moved, place, freedoms))


def _named(mesh: Mesh, freedoms: Sequence[int]) -> str:
    return ", ".join(plain_symbol(mesh.names[index]) for index in freedoms)


def _other_places(mesh: Mesh, own: list[int]) -> list[list[int]]:
    """Return wrong places for a term: one node along, the other way round, or elsewhere at its node."""
    stride = len(mesh.at_node)
    found = [[index + shift for index in own] for shift in (stride, -stride)]
    if len(own) == 1:
        found += [[mesh.index(mesh.node(own[0]), freedom)] for freedom in range(stride)]
    else:
        starts = range(len(own) - stride, -1, -stride)
        found.append([index for start in starts for index in own[start : start + stride]])
    return [places for places in found if places != own and min(places) >= 0 and max(places) < mesh.size]


def _scaled(place: int, factor: float, terms: list[Term]) -> list[Term]:
    return [
        Term(array * factor if at == place else array, freedoms) for at, (array, freedoms) in enumerate(terms)
    ]


def _moved(place: int, elsewhere: list[int], terms: list[Term]) -> list[Term]:
    return [Term(array, elsewhere if at == place else freedoms) for at, (array, freedoms) in enumerate(terms)]


def _overwritten(count: int, keeps_first: bool, terms: list[Term]) -> list[Term]:
    pieces = terms[:count][:: 1 if keeps_first else -1]
    kept = list[Term]()
    for array, freedoms in pieces:
        for _, earlier in kept:
            shared = np.isin(freedoms, earlier)
            array = np.where(np.outer(shared, shared) if array.ndim == 3 else shared, 0.0, array)
        kept.append(Term(array, freedoms))
    return kept + terms[count:]


def _add_conventions(mesh: Mesh) -> None:
    senses = [freedom.sense for freedom in mesh.at_node if freedom.sense]
    for flipped in [[sense] for sense in senses] + ([senses] if len(senses) > 1 else []):
        lesson = f"The opposite sign convention was used: here {' and '.join(flipped)} "
        lesson += "are positive." if len(flipped) > 1 else "is positive."
        add_convention(mesh.graph, "sign", lesson, partial(_flipped, flipped))
    if len(senses) > 1:
        first, second = (plain_symbol(freedom.name) for freedom in mesh.at_node[:2])
        right = f"The question's order is {_named(mesh, range(4))} and so on."
        lesson = f"The freedoms are in another order, with every {first} before every {second}. {right}"
        add_convention(mesh.graph, "other-order", lesson, partial(_in_order, senses, by_node=False))
        lesson = f"The freedoms are in another order, with {second} before {first} at each node. {right}"
        add_convention(mesh.graph, "other-order", lesson, partial(_in_order, senses[::-1], by_node=True))


def add_convention(graph: Graph, name: str, lesson: str, view: Callable[[Step, Array], Array]) -> None:
    graph.mistakes.append(Mistake(name, lesson, {}, Odds.CLASSIC, view))


def _axes(step: Step) -> list[tuple[int, Sequence[str]]]:
    found = [(1, step.senses), (2, step.column_senses)]
    return [
        (axis, senses) for axis, senses in found[: len(step.shape)] if len(senses) == step.shape[axis - 1]
    ]


def _flipped(flipped: Collection[str], step: Step, value: Array) -> Array:
    if not step.shape:
        # An entry of a matrix changes sign with its row, and again with its column.
        turns = sum(not set(senses).isdisjoint(flipped) for senses in (step.senses, step.column_senses))
        return -value if turns % 2 else value
    for axis, senses in _axes(step):
        signs = np.where(np.isin(senses, list(flipped)), -1.0, 1.0)
        value = np.moveaxis(np.moveaxis(value, axis, -1) * signs, -1, axis)
    return value


def _in_order(order: Sequence[str], step: Step, value: Array, by_node: bool) -> Array:
    """Reorder the freedoms. Where entries differ in dimension, each is then read in another's unit."""
    sizes = step.show(np.ones(step.shape)) if step.powers is not None else np.ones(step.shape)
    shown = value * sizes
    for axis, senses in _axes(step):
        if set(senses) == set(order):
            nodes = np.arange(len(senses)) // len(order) if by_node else np.zeros(len(senses))
            shown = shown.take(np.lexsort(np.array([[order.index(sense) for sense in senses], nodes])), axis)
    return shown / sizes
