"""What a solution says of the mesh, its elements and their assembly."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import product

import numpy as np

from grader.errors import joined
from grader.graph.steps import Graph, Role, Section
from grader.graph.story import is_asked, needs
from grader.graph.values import Variant
from grader.graph.working import datum, is_stated, say, shared_symbol
from grader.methods.data import derived_values, is_traced, noun_for
from grader.methods.mesh import assembly
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.varying import profile_of
from grader.methods.model import Model, Structure
from grader.notation.blocks import Block, Paragraph, Table
from grader.notation.markup import symbol_for
from grader.notation.numbers import number
from grader.notation.terms import Number
from grader.units.dimensions import FORCE, LENGTH, MASS, STRESS, Dimension

WORKED_ELEMENTS = 8
_CLEAR_IN_A_FIGURE = 4  # elements along a line, whose nodes need no table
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
    with_coordinates: bool = True,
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
        return not varies and np.allclose(variant[name], variant[name][0], 1e-9, 0)

    def is_news(variant: Variant, name: str) -> bool:
        """Say whether the solution needs these values, and the question has not listed them."""
        are_stated = all(
            is_stated(variant, name, index) or is_traced(model, variant, name, index)
            for index in having[name]
        )
        return needs(variant, name) and not are_stated

    def explain(variant: Variant) -> Iterator[Block]:
        if count > WORKED_ELEMENTS:
            yield Paragraph(
                f"There are {count} elements, {mesh.node_count} nodes and {mesh.size} degrees of freedom."
            )
        listed = [name for name in used if is_news(variant, name)]
        shared = [name for name in listed if is_shared(variant, name)]
        if shared:
            values = joined([_valued(variant, name) for name in shared])
            yield Paragraph(f"{'Each' if count > 1 else 'The'} element has {values}.")
        yield from derived_values(_without_samples(model, integrated), variant, with_coordinates)
        columns = {_title(variant, name): partial(cell, name) for name in listed if name not in shared}
        # In a plane, the statement has listed the nodes of the elements.
        if columns or extra or (model.axes == "x" and count > _CLEAR_IN_A_FIGURE and not _is_chain(mesh)):
            yield from _element_tables(mesh, variant, columns | dict(extra or {}))

    mesh.graph.tell(Section.MESH, explain)


def _is_chain(mesh: Mesh) -> bool:
    """Say whether the elements follow each other in the order of their nodes, which needs no table."""
    chain = [[node, node + 1] for node in range(1, mesh.node_count)]
    return len(mesh.elements) == 1 or [list(element.listed) for element in mesh.elements] == chain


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
    symbol = heading(graph, shared_symbol(variant, name), graph.steps[name].dimensions[0])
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
    has_modulus = has_material and not any(map(model.gives, model.element_type.products))
    dimensions = [FORCE, LENGTH, STRESS] if has_modulus else [FORCE, LENGTH]
    return [*dimensions, MASS] if model.mass_matrix else dimensions


def present_on(
    mesh: Mesh, kind: str, name: str, title: str, symbol: str, freedoms: Sequence[int] | None = None
) -> None:
    """Present a matrix or vector whose entries are labelled by these freedoms, or by all."""
    rows = labels(mesh, freedoms)
    mesh.graph.present(name, title, symbol, rows, rows if kind in "KM" else ())
    if kind == "F":
        mesh.graph.amend(name, entry_noun="loads")


def tell_element(
    mesh: Mesh,
    kind: str,
    element: int,
    working: ElementWorking,
    noun: str = "",
    why: str = "",
    heading: str = "",
) -> None:
    """Tell one element's matrix or load vector. `why` is said once, before the first that is worked."""
    name = mesh.element_steps[kind][element]
    noun = noun or NOUNS[kind]
    title = noun
    symbol = rf"\mathbf{{{kind}}}"
    if name != kind:
        title = f"{noun} of element {element + 1}"
        symbol = rf"\mathbf{{{kind.lower()}}}^{{({element + 1})}}"
    present_on(mesh, kind, name, title, symbol, mesh.freedoms(element))

    def explain(variant: Variant) -> Iterator[Block]:
        needed = [index for index, step in mesh.element_steps[kind].items() if needs(variant, step)]
        if element not in needed[:WORKED_ELEMENTS] and not is_asked(variant, name):
            return
        original, *copies = _equal_elements(mesh, kind, variant, element, needed)
        if element != original and original in needed[:WORKED_ELEMENTS]:
            kinds = _kinds_alike(mesh, variant, [original, *copies]) or [kind]
            if element == copies[0] and kind not in kinds[:-1]:
                yield _same_as(original, copies, noun if kinds[-1] != kind or not kinds[1:] else "matrices")
            return
        blocks = working(variant, element, name)
        if why and element == needed[0]:
            yield say(why)
        elif not why:
            yield say(f"The {title} is")
        yield from assembly.as_whole(blocks, name) if assembly.is_whole(mesh, kind, variant) else blocks
        if element == needed[:WORKED_ELEMENTS][-1] != needed[-1]:
            yield Paragraph("The other elements are worked in the same way.")

    mesh.graph.tell(Section.ELEMENTS, explain, finds=[name], heading=heading)


def _equal_elements(mesh: Mesh, kind: str, variant: Variant, element: int, among: list[int]) -> list[int]:
    """List the elements whose matrix or load vector is that of this one, and not by a chance of length."""
    length = mesh.graph.name_of(Role.LENGTHS)
    if length:
        among = [index for index in among if math.isclose(variant[length][index], variant[length][element])]
    own, *others = (variant[mesh.element_steps[kind][index]] for index in (element, *among))
    return [
        index
        for index, other in zip(among, others, strict=True)
        if other.shape == own.shape and np.allclose(other, own, rtol=1e-9, atol=0, equal_nan=True)
    ]


def _kinds_alike(mesh: Mesh, variant: Variant, elements: list[int]) -> list[str]:
    """List, in the order of the story, the kinds of matrix that just these elements have in common.

    One sentence then serves for all of them. A kind that is asked of a copy keeps its own sentence.
    """
    kinds = {}
    for kind, steps in mesh.element_steps.items():
        needed = [index for index, step in steps.items() if needs(variant, step)]
        if elements[0] not in needed or _equal_elements(mesh, kind, variant, elements[0], needed) != elements:
            continue
        if not any(is_asked(variant, steps[index]) for index in elements[1:]):
            kinds[steps[elements[1]]] = kind
    told = (name for passage in mesh.graph.story for name in passage.finds)
    return list(dict.fromkeys(kinds[name] for name in told if name in kinds))


def _same_as(original: int, copies: list[int], noun: str) -> Block:
    numbers = [str(index + 1) for index in copies]
    if len(copies) == 1:
        subject = f"Element {numbers[0]} has"
    elif len(copies) > 2 and copies[-1] - copies[0] == len(copies) - 1:
        subject = f"Elements {numbers[0]} to {numbers[-1]} have"
    else:
        subject = f"Elements {joined(numbers)} have"
    return Paragraph(f"{subject} the same {noun} as element {original + 1}.")


def tell_elements(mesh: Mesh, kind: str, working: ElementWorking, noun: str = "", why: str = "") -> None:
    for element in mesh.element_steps[kind]:
        tell_element(mesh, kind, element, working, noun, why)


def tell_assembly(
    mesh: Mesh, kind: str, nodal_noun: str = "", noun: str = "", held_noun: str = "supports"
) -> None:
    """Tell how K, M or F is assembled, if there is anything to assemble."""
    if kind not in mesh.nodal_places:
        return
    title = f"global {noun or NOUNS[kind]}"
    if mesh.reacting:
        title += f", before {held_noun} are applied"
    present_on(mesh, kind, kind, title, rf"\mathbf{{{kind}}}")
    mesh.graph.tell(Section.ASSEMBLY, partial(assembly.explain, mesh, kind, nodal_noun), finds=[kind])
