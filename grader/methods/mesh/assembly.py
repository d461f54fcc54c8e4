"""What a solution says of assembly: each entry is shown as the sum of what the elements put there."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from grader.errors import joined
from grader.fem.system import Array
from grader.graph.story import is_asked, needs
from grader.graph.values import Variant
from grader.graph.working import LARGEST_MATRIX, say, worked
from grader.methods.mesh.steps import Mesh
from grader.notation.blocks import Block, Equation, Matrix, Result
from grader.notation.lines import line
from grader.notation.numbers import (
    FIGURES,
    column_math,
    common_factor,
    matrix_math,
    number,
    plain,
    signed_sum,
)
from grader.notation.terms import Exact, Piece, Term, factor_math, rounded, total
from grader.notation.widths import LINE, width

_WIDEST_SUMS = 32  # em, of a matrix in which the sums are written out
_NAMED_NODES = 4
Place = tuple[int, ...]


@dataclass(frozen=True)
class _Sums(Term):
    """An assembled matrix or vector, with what is added at each place."""

    whole: Array
    shares: Mapping[Place, list[float]]

    @classmethod
    def of(cls, mesh: Mesh, kind: str, variant: Variant) -> "_Sums":
        step = mesh.graph.steps[kind]
        per_si = step.show(np.ones(step.shape))
        shares = defaultdict[Place, list[float]](list)
        for array, freedoms in mesh.terms(kind, variant.values):
            own = array[variant.row]
            for at in zip(*np.nonzero(own), strict=True):
                place = tuple(freedoms[index] for index in at)
                shares[place].append(own[at] * per_si[place])
        return cls(variant.shown(kind), dict(shares))

    @property
    def shared(self) -> list[Place]:
        """The places that have more than one contribution."""
        return sorted(place for place, shares in self.shares.items() if len(shares) > 1)

    def value(self, figures: int) -> Array:
        factor = common_factor(self.whole)
        added = np.zeros(self.whole.shape)
        for place, shares in self.shares.items():
            added[place] = sum(rounded(share / factor, figures) for share in shares)
        return Exact(factor).value(figures) * added

    def matrix(self, figures: int = FIGURES) -> Matrix:
        factor = common_factor(self.whole)
        cells = np.full(self.whole.shape, "0", dtype=object)
        for place, shares in self.shares.items():
            cells[place] = signed_sum(plain(share / factor, figures) for share in shares)
        before = "" if factor == 1 else factor_math(factor, figures)
        return Matrix(cells.reshape(len(cells), -1).tolist(), before)

    def pieces(self, figures: int) -> list[Piece]:
        return [self.matrix(figures)]

    def fits(self) -> bool:
        if len(self.whole) > LARGEST_MATRIX:
            return False
        return sum(width + 1 for width in self.matrix().widths) <= _WIDEST_SUMS


def shows_system(mesh: Mesh, variant: Variant) -> bool:
    """Say whether K and F are shown together, as the equations that are solved."""
    if not (mesh.unknown and needs(variant, mesh.unknown) and {"K", "F"} <= mesh.nodal_places.keys()):
        return False
    return mesh.size <= LARGEST_MATRIX and _Sums.of(mesh, "K", variant).fits()


def whole_system(mesh: Mesh, variant: Variant, reactions: Mapping[int, str]) -> Equation:
    """Write K times the unknowns and the loads, to which the `reactions` are added at their places."""
    shares = _Sums.of(mesh, "F", variant).shares
    if is_asked(variant, "F"):
        # Its sums have just been shown.
        shares = {(index,): [load] for index, load in enumerate(variant.shown("F").tolist()) if load}
    loads = []
    for index in range(mesh.size):
        terms = [number(share) for share in shares.get((index,), [])]
        loads.append(signed_sum([*terms, reactions[index]] if index in reactions else terms))
    unknowns = column_math(mesh.graph.steps[mesh.unknown].rows)
    # A matrix that is asked has just been boxed, so one line is enough where the loads fit on it.
    row = matrix_math([loads])
    if is_asked(variant, "K") and width(row) < LINE / 2:
        return Equation([rf"\mathbf{{K}}{mesh.graph.steps[mesh.unknown].symbol} = {row}^T"])
    matrix = r"\mathbf{K}" if is_asked(variant, "K") else _Sums.of(mesh, "K", variant).matrix()
    return Equation([matrix, unknowns, f"= {column_math(loads)}"])


def is_whole(mesh: Mesh, kind: str, variant: Variant) -> bool:
    """Say whether the matrix of a lone element along a line is K itself, and so is printed only once."""
    if kind != "K" or len(mesh.elements) > 1 or len(mesh.at_node) > 1 or kind not in mesh.nodal_places:
        return False
    if mesh.nodal_places[kind] or list(mesh.freedoms(0)) != list(range(mesh.size)):
        return False
    return not is_asked(variant, mesh.element_steps[kind][0])


def as_whole(blocks: Sequence[Block], name: str) -> Iterator[Block]:
    """Mark the result of the element's step that has this name as K."""
    for block in blocks:
        if not isinstance(block, Equation):
            yield block
            continue
        pieces = [
            replace(piece, name="K") if isinstance(piece, Result) and piece.name == name else piece
            for piece in block.pieces
        ]
        yield replace(block, pieces=pieces)


def explain(mesh: Mesh, kind: str, nodal_noun: str, variant: Variant) -> Iterator[Block]:
    """Say how K, M or F is put together, and show it unless the whole system is shown next."""
    sums = _Sums.of(mesh, kind, variant)
    is_first = kind == "K" or not needs(variant, "K")
    if kind != "F":
        yield from map(say, _joining(mesh, kind, nodal_noun, is_first))
    elif is_asked(variant, kind) or sums.shared or not shows_system(mesh, variant):
        # Otherwise the loads are plain to see in the equations that follow.
        yield from map(say, _loading(mesh, nodal_noun))
    is_in_system = kind != "M" and shows_system(mesh, variant)
    if is_whole(mesh, kind, variant) or (is_in_system and not is_asked(variant, kind)):
        return
    entries = [
        step
        for step in mesh.graph.steps.values()
        if step.entry_of and step.whole == kind and is_asked(variant, step.name)
    ]
    is_lone_sum = len(sums.shared) == 1 and kind != "F"
    if not sums.shared or is_lone_sum or entries:
        yield from worked(variant, kind)
    elif sums.fits():
        yield from worked(variant, kind, sums)
    else:
        yield from _example(mesh, kind, sums)
        yield from worked(variant, kind)
    for step in entries:
        assert step.entry_of
        place = tuple(map(int, np.unravel_index(step.entry_of[1], sums.whole.shape)))
        shares = sums.shares.get(place, [])
        is_sum = len(shares) > 1 and step.unit == step.system_unit
        yield from worked(variant, step.name, total(shares) if is_sum else None)


def _example(mesh: Mesh, kind: str, sums: _Sums) -> Iterator[Block]:
    """Work out the entry that has the most contributions."""
    place = max(sums.shared, key=lambda place: len(sums.shares[place]))
    names = " and ".join(dict.fromkeys(f"${mesh.graph.steps[kind].rows[at]}$" for at in place))
    yield say(f"For example, the entry for {names} is")
    subscript = ("," if mesh.size > 9 else "").join(str(index + 1) for index in place)
    yield line(f"{kind}_{{{subscript}}}", total(sums.shares[place]), sums.whole[place])


def _joining(mesh: Mesh, kind: str, nodal_noun: str, is_first: bool) -> Iterator[str]:
    """Say how the matrices of the elements, and what stands at the nodes, make up K or M."""
    symbol = rf"$\mathbf{{{kind}}}$"
    pieces = mesh.pieces[kind]
    noun = "mass matrix" if kind == "M" else "matrix"
    if len(pieces) == 1 and len(mesh.elements) == 1:
        lead = "With a single element, its" if is_first else "Its"
        is_all = not mesh.nodal_places[kind]
        yield f"{lead} {noun} {'is the global' if is_all else 'is entered directly in'} {symbol}."
    elif pieces and not is_first:
        yield "The mass matrices are assembled in the same way."
    elif pieces:
        yield _overlap(mesh, noun, is_of_elements=len(pieces) == len(mesh.elements))
    if nodal := _at_nodes(mesh, kind, nodal_noun):
        yield f"Add {nodal} to the diagonal of {symbol}."


def _overlap(mesh: Mesh, noun: str, is_of_elements: bool) -> str:
    uses = Counter(node for element in mesh.elements for node in element.listed)
    shared = sorted(node for node, count in uses.items() if count > 1)
    lead = f"Add each {'element ' if is_of_elements else ''}{noun} into the rows and columns of its nodes"
    if not (shared and is_of_elements and len(shared) <= _NAMED_NODES):
        return f"{lead}."
    if len(mesh.elements) == 2:
        return f"The two elements share {named_nodes(shared)}, where their matrices overlap and are added."
    return f"{lead}. The matrices overlap at {named_nodes(shared)}, where elements meet."


def _loading(mesh: Mesh, nodal_noun: str) -> Iterator[str]:
    """Say what the load vector holds."""
    nodal = _at_nodes(mesh, "F", nodal_noun)
    if not mesh.pieces["F"]:
        yield from [rf"The global load vector $\mathbf{{F}}$ consists of {nodal}."] if nodal else []
        return
    others = f", with {nodal}," if nodal else ""
    yield rf"The equivalent nodal loads{others} make up the global load vector $\mathbf{{F}}$."


def _at_nodes(mesh: Mesh, kind: str, noun: str) -> str:
    """Name what is added at the nodes themselves, as in `the point mass at node 2`, if anything is."""
    nodes = sorted({mesh.node(index) for index in mesh.nodal_places[kind]})
    if len(mesh.nodal_places[kind]) == 1:
        noun = noun.replace("masses", "mass") if kind == "M" else noun.removesuffix("s")
    return f"the {noun} at {named_nodes(nodes)}" if nodes else ""


def named_nodes(nodes: list[int]) -> str:
    if len(nodes) > _NAMED_NODES:
        return f"{len(nodes)} of the nodes"
    return f"{'nodes' if len(nodes) > 1 else 'node'} {joined(list(map(str, nodes)))}"
