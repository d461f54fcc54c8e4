"""What a solution says of assembly: each entry is shown as the sum of what the elements put there."""

from collections import defaultdict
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
from grader.notation.numbers import FIGURES, column_math, common_factor, number, plain, signed_sum
from grader.notation.terms import Exact, Piece, Term, factor_math, rounded, total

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
    loads = []
    for index in range(mesh.size):
        terms = [number(share) for share in shares.get((index,), [])]
        loads.append(signed_sum([*terms, reactions[index]] if index in reactions else terms))
    unknowns = column_math(mesh.graph.steps[mesh.unknown].rows)
    # A matrix that is asked has just been boxed.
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
    yield from map(say, _reasons(mesh, kind, nodal_noun, is_first=kind == "K" or not needs(variant, "K")))
    is_in_system = kind != "M" and shows_system(mesh, variant)
    if is_whole(mesh, kind, variant) or (is_in_system and not (kind == "K" and is_asked(variant, kind))):
        return
    is_lone_sum = len(sums.shared) == 1 and kind != "F"
    if not sums.shared:
        yield from worked(variant, kind)
    elif sums.fits() and not is_lone_sum:
        yield from worked(variant, kind, sums)
    else:
        place = sums.shared[0]
        names = ", ".join(mesh.graph.steps[kind].rows[index] for index in place)
        yield say("Only one entry is a sum:" if is_lone_sum else "For example,")
        yield line(f"{kind}({names})", total(sums.shares[place]), sums.whole[place])
        yield from worked(variant, kind)


def _reasons(mesh: Mesh, kind: str, nodal_noun: str, is_first: bool) -> Iterator[str]:
    symbol = rf"$\mathbf{{{kind}}}$"
    pieces = mesh.pieces[kind]
    noun = {"K": "matrix", "M": "mass matrix", "F": "load vector"}[kind]
    if len(pieces) == 1 and len(mesh.elements) == 1:
        lead = "With one element, its" if is_first else "Its"
        yield f"{lead} {noun} goes straight into {symbol}."
    elif pieces and is_first:
        each = "Each" if len(pieces) > len(mesh.elements) else "Each element's"
        yield f"{each} {noun} is added into {symbol} at its own degrees of freedom."
    elif pieces:
        yield f"The element {'masses' if kind == 'M' else 'loads'} go likewise into {symbol}."
    nodes = sorted({mesh.node(index) for index in mesh.nodal_places[kind]})
    if nodes:
        if len(mesh.nodal_places[kind]) == 1:
            nodal_noun = nodal_noun.replace("masses", "mass") if kind == "M" else nodal_noun.removesuffix("s")
        yield f"Add the {nodal_noun} at {named_nodes(nodes)} directly to {symbol}."


def named_nodes(nodes: list[int]) -> str:
    if len(nodes) > _NAMED_NODES:
        return f"{len(nodes)} of the nodes"
    return f"{'nodes' if len(nodes) > 1 else 'node'} {joined(list(map(str, nodes)))}"
