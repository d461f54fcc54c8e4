"""What a solution says of the mesh, its elements and their assembly."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import product

import numpy as np

from grader.errors import counted, joined
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import datum, say, worked
from grader.methods.data import derived_values, noun_for
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.varying import profile_of
from grader.methods.model import Model, Structure
from grader.notation.blocks import Block, Paragraph, Table
from grader.notation.lines import line
from grader.notation.markup import symbol_for
from grader.notation.numbers import number
from grader.notation.terms import Number, total
from grader.units.dimensions import FORCE, LENGTH, MASS, STRESS, Dimension

WORKED_ELEMENTS = 8
_WORKED_SUMS = 4
_ROWS_IN_TABLE = 30
_COLUMNS_IN_TABLE = 3
NOUNS = {"K": "stiffness matrix", "M": "mass matrix", "F": "load vector"}
Cell = Callable[[Variant, int], str]
# Given a variant, an element and the name of its step.
ElementWorking = Callable[[Variant, int, str], Sequence[Block]]


def labels(mesh: Mesh, freedoms: Sequence[int] | None = None) -> list[str]:
    return [symbol_for(mesh.names[index]) for index in mesh.chosen(freedoms)]


def heading(graph: Graph, symbol: str, dimension: Dimension) -> str:
    unit = graph.units.math(dimension)
    return f"${symbol}$ (${unit}$)" if unit else f"${symbol}$"


def describe(
    mesh: Mesh,
    model: Model,
    names: Sequence[str],
    extra: Mapping[str, Cell] | None = None,
    owners: Mapping[str, Collection[int]] | None = None,
    integrated: Collection[tuple[str, int]] = (),
) -> None:
    """Tell the discretisation. Those of the steps `names` that differ between elements get a column.

    An element has a value of a step if it has the key of that name, or is among that step's `owners`.
    `integrated` lists the steps and elements that have no single value.
    """
    count = len(mesh.elements)
    having = {name: _having(model, name) for name in names if name not in (owners or {})} | dict(owners or {})
    used = [name for name in names if any((name, index) not in integrated for index in having[name])]

    def cell(name: str, variant: Variant, index: int) -> str:
        if (name, index) in integrated:
            return "varies"
        return f"${number(variant.shown(name)[index])}$" if index in having[name] else "–"

    def is_shared(variant: Variant, name: str) -> bool:
        varies = any((name, index) in integrated for index in range(count))
        return count > 1 and not varies and np.allclose(variant[name], variant[name][0], 1e-9, 0)

    def explain(variant: Variant) -> Iterator[Block]:
        at_node = joined(f"${symbol_for(freedom.name)}$" for freedom in mesh.at_node)
        yield say(
            f"The model has {mesh.node_count} nodes and {counted(count, 'element')}. "
            f"With {at_node} at each node there are {mesh.size} freedoms."
        )
        yield from derived_values(_without_samples(model, integrated), variant)
        shared = [name for name in used if is_shared(variant, name)]
        columns = {_title(variant, name): partial(cell, name) for name in used if name not in shared}
        # In a plane, the statement has listed the nodes of the elements.
        if columns or extra or model.axes == "x":
            yield from _element_tables(mesh, variant, columns | dict(extra or {}))
        if shared:
            yield Paragraph(f"Every element has {joined([_valued(variant, name) for name in shared])}.")
        if count > WORKED_ELEMENTS:
            yield Paragraph(f"The first {WORKED_ELEMENTS} elements are worked; the rest go the same way.")

    mesh.graph.tell(Section.MESH, explain)


def _having(model: Model, name: str) -> Collection[int]:
    """Return the elements that have a key."""
    return [index for index, element in enumerate(model.elements) if getattr(element, name, None)]


def _without_samples(model: Model, integrated: Collection[tuple[str, int]]) -> Model:
    """Return the model without the samples of functions that are integrated, which the working never uses."""
    if not integrated:
        return model
    elements = []
    for index, element in enumerate(model.elements):
        sampled = [key for key, _ in element if (key, index) in integrated and profile_of(element, key)]
        elements.append(element.model_copy(update=dict.fromkeys(sampled)))
    return model.model_copy(update={"elements": elements})


def _title(variant: Variant, name: str) -> str:
    graph = variant.values.graph
    symbol = heading(graph, datum(variant, name, 0).symbol, graph.steps[name].dimensions[0])
    return f"{noun_for(name, graph.steps[name].dimensions[0]).capitalize()} {symbol}"


def _valued(variant: Variant, name: str) -> str:
    value = datum(variant, name, 0)
    dimension = variant.values.graph.steps[name].dimensions[0]
    return f"{noun_for(name, dimension)} ${value.symbol} = {variant.units.quantity(value.amount, dimension)}$"


def _element_tables(mesh: Mesh, variant: Variant, columns: Mapping[str, Cell]) -> Iterator[Block]:
    titles = list(columns)
    indices = range(len(mesh.elements))
    for left, first in product(range(0, len(titles) or 1, _COLUMNS_IN_TABLE), indices[::_ROWS_IN_TABLE]):
        some = titles[left : left + _COLUMNS_IN_TABLE]
        yield Table(
            ["Element", "Nodes", *some],
            [
                [str(index + 1), ", ".join(map(str, mesh.elements[index].listed))]
                + [columns[title](variant, index) for title in some]
                for index in indices[first : first + _ROWS_IN_TABLE]
            ],
        )


def unknown(mesh: Mesh, variant: Variant, name: str, index: int) -> Number:
    """Return one entry of u or T, under its own symbol."""
    return Number(variant.shown(name)[index], symbol_for(mesh.names[index]))


def structural_dimensions(model: Structure, has_material: bool = True) -> list[Dimension]:
    """Return the dimensions whose units a reader needs to be told."""
    dimensions = [FORCE, LENGTH, STRESS] if has_material else [FORCE, LENGTH]
    return [*dimensions, MASS] if model.mass_matrix else dimensions


def present_on(
    mesh: Mesh, kind: str, name: str, title: str, symbol: str, freedoms: Sequence[int] | None = None
) -> None:
    """Present a matrix or vector whose entries are labelled by these freedoms, or by all."""
    rows = labels(mesh, freedoms)
    mesh.graph.present(name, title, symbol, rows, rows if kind in "KM" else ())
    if kind == "F":
        mesh.graph.amend(name, entry_noun="loads")


def tell_element(mesh: Mesh, kind: str, element: int, working: ElementWorking, noun: str = "") -> None:
    name = mesh.element_steps[kind][element]
    title = noun or NOUNS[kind]
    symbol = rf"\mathbf{{{kind}}}"
    if name != kind:
        title = f"{title} of element {element + 1}"
        symbol = rf"\mathbf{{{kind.lower()}}}^{{({element + 1})}}"
    present_on(mesh, kind, name, title, symbol, mesh.freedoms(element))
    if element < WORKED_ELEMENTS:
        mesh.graph.tell(
            Section.ELEMENTS, lambda variant: [say(f"The {title}:"), *working(variant, element, name)]
        )


def tell_elements(mesh: Mesh, kind: str, working: ElementWorking, noun: str = "") -> None:
    for element in mesh.element_steps[kind]:
        tell_element(mesh, kind, element, working, noun)


def tell_assembly(
    mesh: Mesh, kind: str, nodal_noun: str = "", noun: str = "", held_noun: str = "supports"
) -> None:
    """Tell how K, M or F is assembled, if there is anything to assemble."""
    if kind not in mesh.nodal_places:
        return
    noun = noun or NOUNS[kind]

    def explain(variant: Variant) -> Iterator[Block]:
        sources = []
        if mesh.pieces[kind]:
            owners = (
                "element" if len(mesh.pieces[kind]) == len(mesh.element_steps[kind]) else "element and edge"
            )
            sources.append(f"the {owners} {noun.replace('matrix', 'matrice')}s")
        if mesh.nodal_places[kind]:
            sources.append(f"the {nodal_noun}")
        if sources:
            whole = rf"the global {noun} $\mathbf{{{kind}}}$"
            yield say(f"Add {' and '.join(sources)} into {whole}, each at its own freedoms.")
        sums = _shared_entries(mesh, kind, variant)
        if sums:
            yield say(
                "Where they share an entry they add" + (", as in these:" if sums[_WORKED_SUMS:] else ":")
            )
            yield from sums[:_WORKED_SUMS]
        yield from worked(variant, kind)

    present_on(mesh, kind, kind, f"global {noun}, before {held_noun} are applied", rf"\mathbf{{{kind}}}")
    mesh.graph.tell(Section.ASSEMBLY, explain)


def _shared_entries(mesh: Mesh, kind: str, variant: Variant) -> list[Block]:
    """Return the sums that make the entries with more than one contribution, on and above the diagonal."""
    step = mesh.graph.steps[kind]
    whole = variant.shown(kind)
    names = labels(mesh)
    per_si = step.show(np.ones(step.shape))
    terms = defaultdict[tuple[int, ...], list[float]](list)
    for array, freedoms in mesh.terms(kind, variant.values):
        own = array[variant.row]
        for at in zip(*np.nonzero(own), strict=True):
            place = tuple(freedoms[index] for index in at)
            terms[place].append(own[at] * per_si[place])
    shared = sorted(place for place, values in terms.items() if len(values) > 1 and place[0] <= place[-1])
    return [
        line(f"{kind}({', '.join(names[index] for index in place)})", total(terms[place]), whole[place])
        for place in shared[: _WORKED_SUMS + 1]
    ]
