"""What a solution says of the mesh, its elements and their assembly."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from grader.errors import counted, joined
from grader.fem import system
from grader.fem.system import Array
from grader.methods.line import Line
from grader.methods.mesh.steps import Mesh
from grader.methods.model import Structure
from grader.notation.blocks import Block, Equation, Matrix, Paragraph, Table
from grader.notation.markup import symbol_for
from grader.notation.numbers import number, signed_sum
from grader.steps.dimensions import FORCE, LENGTH, MASS, STRESS, Dimension
from grader.steps.graph import Graph, Section, Variant
from grader.steps.working import numbers, say, worked

WORKED_ELEMENTS = 8
_ROWS_IN_TABLE = 30
NOUNS = {"K": "stiffness matrix", "M": "mass matrix", "F": "load vector"}
Cell = Callable[[Variant, int], str]
# Given a variant, an element and the name of its step.
ElementWorking = Callable[[Variant, int, str], Sequence[Block]]


def labels(mesh: Mesh, freedoms: Sequence[int] | None = None) -> list[str]:
    return [symbol_for(mesh.names[index]) for index in (range(mesh.size) if freedoms is None else freedoms)]


def column(graph: Graph, name: str, applies: Callable[[int], bool] = lambda _: True) -> dict[str, Cell]:
    """A column of the table of elements, from a step that has a value for each."""

    def cell(variant: Variant, index: int) -> str:
        return f"${number(variant.shown(name)[index])}$" if applies(index) else "–"

    return {heading(graph, name, graph.steps[name].dimensions[0]): cell}


def heading(graph: Graph, symbol: str, dimension: Dimension) -> str:
    unit = graph.units.math(dimension)
    return f"${symbol}$ (${unit}$)" if unit else f"${symbol}$"


def describe(mesh: Mesh, columns: dict[str, Cell]) -> None:
    """The discretisation: a row per element."""

    def explain(variant: Variant) -> Iterator[Block]:
        each = " and ".join(f"${symbol_for(freedom.name)}$" for freedom in mesh.at_node)
        count = len(mesh.elements)
        yield say(
            f"The model has {mesh.node_count} nodes and {counted(count, 'element')}. "
            f"With {each} at each node there are {mesh.size} freedoms."
        )
        for first in range(0, count, _ROWS_IN_TABLE):
            yield Table(
                ["Element", "Nodes", *columns],
                [
                    [str(index + 1), ", ".join(map(str, mesh.elements[index].nodes))]
                    + [cell(variant, index) for cell in columns.values()]
                    for index in range(first, min(first + _ROWS_IN_TABLE, count))
                ],
            )
        if count > WORKED_ELEMENTS:
            yield Paragraph(f"The first {WORKED_ELEMENTS} elements are worked; the rest go the same way.")

    mesh.graph.tell(Section.MESH, explain)


def structural_dimensions(model: Structure, has_material: bool = True) -> list[Dimension]:
    """Those whose units a reader needs to be told."""
    dimensions = [FORCE, LENGTH, STRESS] if has_material else [FORCE, LENGTH]
    return [*dimensions, MASS] if model.mass_matrix else dimensions


def middle_values(model: Line) -> str:
    """A sentence for the conventions, where values vary along the model."""
    symbols = [f"${symbol_for(key)}$" for key in model.varying]
    return f" Take {joined(symbols)} at the middle of each element." if symbols else ""


def present_on(
    mesh: Mesh, kind: str, name: str, title: str, symbol: str, freedoms: Sequence[int] | None = None
) -> None:
    """A matrix or vector whose entries are labelled by these freedoms, or by all."""
    each = labels(mesh, freedoms)
    mesh.graph.present(name, title, symbol, each, each if kind in "KM" else ())


def tell_element(mesh: Mesh, kind: str, element: int, working: ElementWorking, noun: str = "") -> None:
    name, title = mesh.element_steps[kind][element], noun or NOUNS[kind]
    symbol = rf"\mathbf{{{kind}}}"
    if name != kind:
        title, symbol = f"{title} of element {element + 1}", rf"\mathbf{{{kind.lower()}}}^{{({element + 1})}}"
    present_on(mesh, kind, name, title, symbol, mesh.freedoms(element))
    if element < WORKED_ELEMENTS:
        mesh.graph.tell(Section.ELEMENTS, lambda variant: working(variant, element, name))


def tell_elements(mesh: Mesh, kind: str, working: ElementWorking, noun: str = "") -> None:
    for element in mesh.element_steps[kind]:
        tell_element(mesh, kind, element, working, noun)


def tell_assembly(
    mesh: Mesh, kind: str, nodal_noun: str = "", noun: str = "", held_noun: str = "supports"
) -> None:
    """Nothing is said where there is nothing to assemble."""
    if kind not in mesh.nodal_places:
        return
    noun = noun or NOUNS[kind]

    def explain(variant: Variant) -> Iterator[Block]:
        sources = []
        if mesh.pieces[kind]:
            sources.append(f"the element {noun.replace('matrix', 'matrice')}s")
        if mesh.nodal_places[kind]:
            sources.append(f"the {nodal_noun}")
        if sources:
            yield say(f"Add {' and '.join(sources)} into $\\mathbf{{{kind}}}$, each at its own freedoms.")
        yield from _shared_entries(mesh, kind, variant)[:3]
        yield from worked(variant, kind)

    present_on(mesh, kind, kind, f"global {noun}, before {held_noun} are applied", rf"\mathbf{{{kind}}}")
    mesh.graph.tell(Section.ASSEMBLY, explain)


def _shared_entries(mesh: Mesh, kind: str, variant: Variant) -> list[Block]:
    """The sums on the freedoms that take more than one contribution."""

    def diagonal(array: Array) -> Array:
        return array.diagonal() if kind in "KM" else array

    step = mesh.graph.steps[kind]
    per_si = diagonal(step.show(np.ones(step.shape)))
    terms: list[list[float]] = [[] for _ in range(mesh.size)]
    for name, freedoms in mesh.pieces[kind].items():
        for freedom, value in zip(freedoms, diagonal(variant[name]), strict=True):
            terms[freedom].append(value)
    for freedom, value in zip(mesh.nodal_places[kind], variant[f"nodal {kind}"], strict=True):
        terms[freedom].append(value)
    sums: list[Block] = []
    for place, (values, scale) in enumerate(zip(terms, per_si, strict=True), 1):
        if np.count_nonzero(values) > 1:
            entry = f"{kind}_{{{place},{place}}}" if step.columns else f"F_{{{place}}}"
            added = signed_sum(number(value * scale) for value in values if value)
            total = number(diagonal(variant[kind])[place - 1] * scale)
            sums.append(Equation([f"{entry} = {added}", f"= {total}"]))
    return sums


def reduced(mesh: Mesh, variant: Variant, name: str, before: str = "") -> Matrix:
    """K or M with the held freedoms struck out."""
    return numbers(system.block(variant.shown(name), mesh.free, mesh.free), before=before)
