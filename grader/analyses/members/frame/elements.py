"""What the solution says of a frame's elements: their matrices in their own axes, and in the frame's."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from grader.analyses.members.frame.model import Frame
from grader.analyses.members.frame.steps import BENDING, FREEDOMS, unhinged_load, unhinged_stiffness
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.story import is_asked, needs
from grader.graph.values import Variant
from grader.graph.working import datum, factors, grid, say, worked
from grader.methods.bending import LOAD_REASON, hinge_lines, load_terms
from grader.methods.isoparametric import side_length
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS, heading, tell_element
from grader.notation.blocks import Block, Equation, Table
from grader.notation.lines import in_words, line
from grader.notation.numbers import matrix_math, number
from grader.notation.terms import IN_FULL, SYMBOLS, Grid, Number, total
from grader.units.dimensions import FORCE, FORCE_PER_LENGTH, LENGTH, MOMENT

_STIFFNESS_REASON = (
    r"In its own axes an element is a bar on $u'$ and a beam on $v'$ and $\theta$, and the two do not "
    r"interact. Its matrix $\bar{\mathbf{k}}$ has only five different terms:"
)
_OWN_MATRIX = matrix_math(
    row.split()
    for row in (
        "k_1 0 0 -k_1 0 0",
        "0 k_2 k_3 0 -k_2 k_3",
        "0 k_3 k_4 0 -k_3 k_5",
        "-k_1 0 0 k_1 0 0",
        "0 -k_2 -k_3 0 k_2 -k_3",
        "0 k_3 k_5 0 -k_3 k_4",
    )
)
_TERMS = (
    r"\begin{bmatrix}k_1 \\ k_2 \\ k_3 \\ k_4 \\ k_5\end{bmatrix}"
    r" = \begin{bmatrix}EA/L_e \\ 12EI/L_e^3 \\ 6EI/L_e^2 \\ 4EI/L_e \\ 2EI/L_e\end{bmatrix}"
)
# Where each of the five terms first stands in the matrix, and its dimension.
_PLACES_OF_TERMS = {
    (0, 0): FORCE_PER_LENGTH,
    (1, 1): FORCE_PER_LENGTH,
    (1, 2): FORCE,
    (2, 2): MOMENT,
    (2, 5): MOMENT,
}
_TURNED = r"\mathbf{k} = \mathbf{T}^T\bar{\mathbf{k}}\mathbf{T}"
_BOTH_NODES = matrix_math([[r"\mathbf{t}", r"\mathbf{0}"], [r"\mathbf{0}", r"\mathbf{t}"]])
_ONE_NODE = matrix_math([["c", "s", "0"], ["-s", "c", "0"], ["0", "0", "1"]])
# By the cosine and sine of an element along an axis: the way that it runs, and its own displacements.
_ALONG_AN_AXIS = {
    (1, 0): ("to the right", "$u' = u$ and $v' = v$"),
    (0, 1): ("straight up", "$u' = v$ and $v' = -u$"),
    (-1, 0): ("to the left", "$u' = -u$ and $v' = -v$"),
    (0, -1): ("straight down", "$u' = -v$ and $v' = u$"),
}


def tell(mesh: Mesh, model: Frame) -> None:
    graph = mesh.graph
    for index, name in mesh.element_steps["K"].items():
        tell_element(mesh, "K", index, partial(_stiffness, mesh, model), why=_STIFFNESS_REASON)
        finds = [f"local{index + 1}", f"T{index + 1}"]
        graph.tell(Section.ELEMENTS, partial(_stiffness_alone, mesh, model, index, name), finds=finds)
    for index, name in mesh.element_steps["F"].items():
        tell_element(mesh, "F", index, partial(_load, model), why=LOAD_REASON)
        finds = [f"local_load{index + 1}"]
        graph.tell(Section.ELEMENTS, partial(_load_alone, model, index, name), finds=finds)


def is_unturned(variant: Variant, index: int) -> bool:
    """Say whether an element's own axes are those of the frame."""
    return tuple(variant["direction"][index]) == (1, 0)


def _shown_unhinged_stiffness(variant: Variant, index: int) -> Array:
    step = variant.values.graph.steps[f"local{index + 1}"]
    return step.show(unhinged_stiffness(index, variant.values)[variant.row])


def _stiffness(mesh: Mesh, model: Frame, variant: Variant, index: int, name: str) -> list[Block]:
    first = next(step for step in mesh.element_steps["K"].values() if needs(variant, step))
    blocks = list(_own_matrices(mesh, variant)) if name == first else []
    blocks += _geometry(model, variant, index)
    blocks += _own_stiffness(model, variant, index)
    return [*blocks, *_turned_stiffness(variant, index, name)]


def _stiffness_alone(mesh: Mesh, model: Frame, index: int, name: str, variant: Variant) -> Iterator[Block]:
    """Work an element's own matrix or its transformation, where its matrix in x and y is not needed."""
    if needs(variant, name):
        return
    has_matrix = needs(variant, f"local{index + 1}")
    earlier = [*mesh.element_steps["K"].values()][:index] + [f"local{at + 1}" for at in range(index)]
    if has_matrix and not any(needs(variant, step) for step in earlier):
        yield say(_STIFFNESS_REASON)
        yield from _own_matrices(mesh, variant)
    yield from _geometry(model, variant, index)
    if has_matrix:
        yield from _own_stiffness(model, variant, index)
    if needs(variant, f"T{index + 1}"):
        if not any(needs(variant, step) for step in [*earlier, f"local{index + 1}"]):
            yield from _turning()
        yield from worked(variant, f"T{index + 1}")


def _own_matrices(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    """Give the pattern of every element's own matrix, a table of its terms, and the way to turn it."""
    yield Equation([rf"\bar{{\mathbf{{k}}}} = {_OWN_MATRIX},", rf"\qquad {_TERMS}"])
    needed = [index for index in range(len(mesh.elements)) if needs(variant, f"local{index + 1}")]
    listed = [
        index
        for index in needed
        if index in needed[:WORKED_ELEMENTS]
        or any(is_asked(variant, name) for name in (f"local{index + 1}", mesh.element_steps["K"][index]))
    ]
    yield from _rigidities(variant, listed)
    yield _table_of_terms(variant, listed)
    if not all(is_unturned(variant, index) and not is_asked(variant, f"T{index + 1}") for index in listed):
        yield from _turning()


def _rigidities(variant: Variant, indices: list[int]) -> Iterator[Block]:
    """Work out each product of a modulus and a section once, however many elements have it."""
    for names, dimension in (("E A", FORCE), ("E I", MOMENT * LENGTH)):
        products = [factors(variant, index, names) for index in indices]
        distinct = {product.value(IN_FULL): product for product in products}
        for product in distinct.values():
            yield line(product.math(SYMBOLS), product, product.value(IN_FULL), variant.units.name(dimension))


def _table_of_terms(variant: Variant, indices: list[int]) -> Table:
    graph = variant.values.graph
    alike = defaultdict[tuple[str, ...], list[str]](list)
    for index in indices:
        stiffness = _shown_unhinged_stiffness(variant, index)
        values = [variant.shown("L")[index], *(stiffness[place] for place in _PLACES_OF_TERMS)]
        alike[tuple(f"${number(value)}$" for value in values)].append(str(index + 1))
    terms = [
        heading(graph, f"k_{at}", dimension) for at, dimension in enumerate(_PLACES_OF_TERMS.values(), 1)
    ]
    rows = [[", ".join(elements), *values] for values, elements in alike.items()]
    return Table(["Element", heading(graph, "L_e", LENGTH), *terms], rows)


def _turning() -> Iterator[Block]:
    yield say(
        r"If $c$ and $s$ are the cosine and sine of the angle from $x$ to $x'$, then $\mathbf{T}$ turns the "
        r"displacements of both nodes into the element's axes. Its stiffness in the frame's axes is"
    )
    yield Equation(
        [f"{_TURNED},", rf"\qquad \mathbf{{T}} = {_BOTH_NODES},", rf"\qquad \mathbf{{t}} = {_ONE_NODE}"]
    )


def _geometry(model: Frame, variant: Variant, index: int) -> Iterator[Block]:
    nodes = model.elements[index].nodes
    length = datum(variant, "L", index)
    between = f"from node {nodes[0]} to node {nodes[1]}"
    direction = tuple(variant["direction"][index])
    if direction in _ALONG_AN_AXIS:
        way, _ = _ALONG_AN_AXIS[direction]
        c, s = map(number, direction)
        yield say(f"Element {index + 1} runs {way} {between}, so $c = {c}$ and $s = {s}$.")
        return
    yield say(f"Element {index + 1} runs {between}:")
    yield side_length(variant, nodes, length.symbol)[1]
    for letter, extent, cosine in zip("cs", variant.shown("run")[index], direction, strict=True):
        yield line(letter, Number(extent) / length.amount, cosine)


def _own_stiffness(model: Frame, variant: Variant, index: int) -> Iterator[Block]:
    stiffness = _shown_unhinged_stiffness(variant, index)
    released = model.elements[index].released(FREEDOMS)
    yield from hinge_lines(stiffness, stiffness, released)
    name = f"local{index + 1}"
    is_oblique = variant["direction"][index].all()
    has_end_forces = needs(variant, f"end_forces{index + 1}")
    if is_asked(variant, name) or ((is_oblique or has_end_forces) and not is_unturned(variant, index)):
        yield from worked(variant, name)


def _turned_stiffness(variant: Variant, index: int, name: str) -> Iterator[Block]:
    direction = tuple(variant["direction"][index])
    if is_asked(variant, f"T{index + 1}"):
        yield from worked(variant, f"T{index + 1}")
    if is_unturned(variant, index):
        yield say(r"Its own axes are those of the frame, so $\mathbf{k} = \bar{\mathbf{k}}$:")
    elif direction in _ALONG_AN_AXIS:
        _, moves = _ALONG_AN_AXIS[direction]
        effect = "changes" if direction[0] else "swaps the rows and columns of $u$ and $v$, and changes"
        turned = "$u$ and $v$" if direction[0] else "$u$" if direction[1] > 0 else "$v$"
        yield say(f"Here {moves}, so turning it only {effect} the signs of those of {turned}:")
    else:
        yield say(f"The first entry of ${_TURNED}$ is")
        yield _first_entry(variant, index, name)
    yield from worked(variant, name)


def _first_entry(variant: Variant, index: int, name: str) -> Block:
    own = variant.shown(f"local{index + 1}")
    c, s = map(Number, variant["direction"][index], "cs")
    term = Number(own[0, 0], r"\bar{k}_{11}") * c**2 + Number(own[1, 1], r"\bar{k}_{22}") * s**2
    return line("k_{11}", term, variant.shown(name)[0, 0], variant.units.name(FORCE_PER_LENGTH))


def _load(model: Frame, variant: Variant, index: int, name: str) -> list[Block]:
    blocks = list(_own_load(model, variant, index))
    if is_unturned(variant, index):
        is_only_across = variant["w"][index].any() and not (
            variant["q"][index] or model.elements[index].hinge
        )
        if is_only_across and not is_asked(variant, name) and not needs(variant, f"end_forces{index + 1}"):
            return blocks
        return [*blocks, *worked(variant, name)]
    T = Grid(variant[f"T{index + 1}"], variant.values.graph.steps[f"T{index + 1}"].symbol)
    return [*blocks, *worked(variant, name, T.T * grid(variant, f"local_load{index + 1}"))]


def _load_alone(model: Frame, index: int, name: str, variant: Variant) -> Iterator[Block]:
    if not needs(variant, name):
        yield from _own_load(model, variant, index)


def _own_load(model: Frame, variant: Variant, index: int) -> Iterator[Block]:
    element = model.elements[index]
    local = variant.values.graph.steps[f"local_load{index + 1}"]
    load = local.show(unhinged_load(index, variant.values)[variant.row])
    if element.wx or element.wy:
        yield from _resolved_load(variant, index, at_each_end=load[0])
    words, terms = load_terms(variant, index)
    if terms:
        yield say(
            rf"Along $y'$, element {index + 1} carries {words}, which loads $v'$ and $\theta$ in bending:"
        )
        yield line(
            rf"\bar{{\mathbf{{f}}}}_b^{{({index + 1})}}", total(terms), Grid(load[BENDING], is_factored=True)
        )
    yield from hinge_lines(_shown_unhinged_stiffness(variant, index), load, element.released(FREEDOMS))
    if is_asked(variant, local.name) or not is_unturned(variant, index):
        yield from worked(variant, local.name)


def _resolved_load(variant: Variant, index: int, at_each_end: float) -> Iterator[Block]:
    wx, wy = map(Number, variant.shown("along axes")[index])
    c, s = variant["direction"][index]
    yield say(
        f"Resolve the load per length on element {index + 1} along $x'$ and $y'$. "
        "Each end takes half of the first:"
    )
    yield line(in_words("at each end"), (wx * c + wy * s) * variant.shown("L")[index] / 2, at_each_end)
    across = variant.shown("w")[index, 0] - variant.shown("across")[index, 0]
    yield line(in_words("across"), wy * c - wx * s, across)
