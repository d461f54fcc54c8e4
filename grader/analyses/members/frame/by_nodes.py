"""A frame's global arrays written node by node, where they are too large to read whole."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from grader.errors import joined
from grader.fem.system import Array
from grader.graph.steps import Explain
from grader.graph.story import is_asked, needs
from grader.graph.values import Variant
from grader.graph.working import LARGEST_MATRIX, say, worked
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import labels
from grader.methods.solving import BY_HAND
from grader.notation.blocks import GAP, Block, Equation, Matrix, Piece, Result
from grader.notation.lines import line
from grader.notation.numbers import FIGURES, cell_math, cells, common_factor, matrix_math, plain, with_unit
from grader.notation.terms import Grid, factor_math, total

_AT_A_NODE = 3
_MOST_WHOLE = 6  # freedoms of a frame whose arrays are printed in the usual way
_BLOCKS_IN_A_LINE = 2
_ZERO = r"\mathbf{0}"


def retell(mesh: Mesh) -> None:
    """Replace the passages that would print K, F and u whole."""
    if not _MOST_WHOLE < mesh.size <= LARGEST_MATRIX:
        return
    passages: dict[str, Callable[[Mesh, Variant], Iterator[Block]]] = {
        kind: partial(_matrix, kind) for kind in "KM"
    }
    passages["F"] = _loads
    if len(mesh.free) > BY_HAND and not mesh.sliding:
        passages["u"] = _displacements
    story = mesh.graph.story
    for name, passage in passages.items():
        explain: Explain = partial(passage, mesh)
        story[:] = [replace(old, explain=explain) if list(old.finds) == [name] else old for old in story]


def _matrix(kind: str, mesh: Mesh, variant: Variant) -> Iterator[Block]:
    whole = variant.shown(kind)
    nodes = range(mesh.node_count)
    blocks = whole.reshape(len(nodes), _AT_A_NODE, len(nodes), _AT_A_NODE).swapaxes(1, 2)
    distinct: dict[str, Array] = {}
    layout = [[_name(kind, blocks[i, j], i, j, distinct) for j in nodes] for i in nodes]
    is_first = kind == "K" or not needs(variant, "K")
    if needs(variant, "spectrum") and len(mesh.free) <= BY_HAND and not is_asked(variant, kind):
        # The eigenproblem prints all the entries that it needs.
        noun = "matrices" if is_first else "mass matrices also"
        yield say(f"The {noun} add where elements share a node.")
        yield from _first_sum(mesh, kind, variant)
        return
    if is_first:
        yield say(
            rf"Write $\mathbf{{{kind}}}$ in blocks: $\mathbf{{{kind}}}_{{ij}}$ has the rows $u$, $v$ and "
            r"$\theta$ of node $i$ and the columns of node $j$. Each element's matrix has four such blocks, "
            "and they add wherever elements share a node."
        )
    else:
        yield say("The mass matrices add in the same way.")
    if mesh.nodal_places[kind]:
        yield say("A point mass adds to the diagonal entries for $u$ and $v$ at its node.")
    if kind == "K":
        yield from _first_sum(mesh, kind, variant)
    factor = common_factor(whole)
    lead = "" if factor == 1 else factor_math(factor, FIGURES)
    matrices = [Matrix(cells(block / factor), f"{name} = {lead}") for name, block in distinct.items()]
    for start in range(0, len(matrices), _BLOCKS_IN_A_LINE):
        pieces: list[Piece] = []
        for matrix in matrices[start : start + _BLOCKS_IN_A_LINE]:
            pieces += [GAP, matrix]
        yield Equation(pieces[1:])
    yield say("A block is zero where no element joins its nodes, and equal blocks keep one name:")
    yield _answer(mesh, kind, matrix_math(layout))


def _name(kind: str, block: Array, row: int, column: int, distinct: dict[str, Array]) -> str:
    """Name a block after an earlier one that it equals or transposes, or else add it to the `distinct`."""
    if not block.any():
        return _ZERO
    for name, other in distinct.items():
        if np.allclose(block, other, rtol=1e-9, atol=0):
            return name
        if np.allclose(block, other.T, rtol=1e-9, atol=0):
            return f"{name}^T"
    name = rf"\mathbf{{{kind}}}_{{{row + 1}{column + 1}}}"
    distinct[name] = block
    return name


def _first_sum(mesh: Mesh, kind: str, variant: Variant) -> Iterator[Block]:
    """Work out the first diagonal entry to which several elements add."""
    for index, label in enumerate(labels(mesh)):
        shares = {
            str(element + 1): variant.shown(name).diagonal()[mesh.freedoms(element).index(index)]
            for element, name in mesh.element_steps[kind].items()
            if index in mesh.freedoms(element)
        }
        if len(shares) > 1 and index not in mesh.nodal_places[kind]:
            if kind == "K":
                yield say(f"For example, elements {joined(list(shares))} meet at node {mesh.node(index)}:")
            yield line(f"{kind}({label}, {label})", total(list(shares.values())), sum(shares.values()))
            return


def _answer(mesh: Mesh, name: str, math: str) -> Equation:
    step = mesh.graph.steps[name]
    return Equation([Result(with_unit(math, step.unit), name, step.unit, before=f"{step.symbol} =")])


def _loads(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    step = mesh.graph.steps["F"]
    sources = ["the elements' load vectors"] if mesh.element_steps["F"] else []
    if mesh.nodal_places["F"]:
        sources.append("any load on the node itself")
    summed = f", the sum of {joined(sources)}" if len(sources) > 1 else ""
    yield say(
        rf"Write $\mathbf{{F}}$ with a block for each node{summed}. It holds the forces along $x$ and $y$, "
        "and the moment:"
    )
    blocks = [
        rf"\mathbf{{F}}_{{{node}}} = {Grid(loads).math(FIGURES) if loads.any() else _ZERO}"
        for node, loads in enumerate(variant.shown("F").reshape(-1, _AT_A_NODE), 1)
    ]
    math = with_unit(r",\quad ".join(blocks) + r"\quad", step.unit)
    yield Equation([Result(math, "F", step.unit)], apart=True)


def _displacements(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    u = variant.shown("u")
    factor = common_factor(u)
    power = "" if factor == 1 else rf"\times {factor_math(factor, FIGURES)}"
    sizes = [cell_math(plain(value / factor)) + power if value else "0" for value in u]
    values = [
        with_unit(f"{label} = {sizes[index]}", variant.units.name(mesh.freedom(index).value))
        for index, label in enumerate(labels(mesh))
    ]
    nodes = [slice(start, start + _AT_A_NODE) for start in range(0, mesh.size, _AT_A_NODE)]
    rows = [[rf"{value}\quad" for value in values[node]] for node in nodes if u[node].any()]
    if not rows:
        yield from worked(variant, "u")
        return
    yield say("Gaussian elimination gives the displacements of every node that moves:")
    yield Equation([Result(matrix_math(rows, "matrix"), "u", mesh.graph.steps["u"].unit)], apart=True)
