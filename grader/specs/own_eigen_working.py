"""What a solution says of the eigenproblems in an author's own steps."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from grader.expressions.printing import symbol_of
from grader.expressions.tree import Node, Operation
from grader.fem import modal, system
from grader.fem.system import Array
from grader.graph.working import say
from grader.methods.solving import BY_HAND, LinearSystem
from grader.methods.vibration.roots import Pencil
from grader.notation.blocks import Block, Equation
from grader.notation.lines import line
from grader.notation.numbers import FIGURES, number
from grader.notation.terms import Column, Grid, Term
from grader.specs.own_eigenproblems import SAME_ROOT


@dataclass(frozen=True)
class EigenWorking:
    """The working of one call of `eig` or `eigvec`. `shown` gives a node's value in the problem's units."""

    node: Operation
    shown: Callable[[Node], Array]

    def _pencil(self) -> Pencil:
        first, *rest = map(self.shown, self.node.operands)
        second = rest[0] if rest else np.eye(len(first))
        roots = modal.eigenpairs(first[None], second[None])[0][0]
        pencil = Pencil(first, second, roots)
        return replace(pencil, letter=r"\lambda") if pencil.ratio == 1 else pencil

    @property
    def _shifted(self) -> str:
        """The matrix A - λB, under the author's symbols."""
        first, *rest = map(symbol_of, self.node.operands)
        second = (rest[0] or r"\mathbf{B}") if rest else r"\mathbf{I}"
        return (first or r"\mathbf{A}") + rf" - \lambda {second}"

    def _is_by_hand(self, pencil: Pencil) -> bool:
        return len(pencil.K) <= BY_HAND and bool(np.isfinite(pencil.eigenvalues).all())

    def eigenvalues(self) -> Iterator[Block]:
        """Go from the matrices to the roots of their determinant."""
        pencil = self._pencil()
        if not self._is_by_hand(pencil):
            yield say(rf"A computer finds the roots of $\det({self._shifted}) = 0$.")
            return
        yield say(rf"A vector other than zero solves $({self._shifted})\mathbf{{x}} = \mathbf{{0}}$ only if")
        yield Equation([rf"\det({self._shifted}) = 0"])
        if pencil.ratio != 1:
            scale = number(pencil.ratio)
            yield say(rf"Keep the common factors out by writing $\lambda = {scale}\,\mu$. Then")
        yield pencil.characteristic()
        yield pencil.solved()

    def eigenvalue_term(self) -> Term | None:
        """Return the eigenvalues as multiples of the roots that were found, unless they are those roots."""
        pencil = self._pencil()
        if pencil.ratio == 1 or not self._is_by_hand(pencil):
            return None
        return pencil.ratio * Column([pencil.root(mode) for mode in range(1, len(pencil.K) + 1)])

    def eigenvector(self) -> Iterator[Block]:
        """Go from one root to the entries of its eigenvector."""
        pencil = self._pencil()
        mode = self.node.detail + 1
        if np.isclose(pencil.eigenvalues, pencil.eigenvalues[mode - 1], rtol=SAME_ROOT, atol=0).sum() > 1:
            yield say("Its eigenvalue is repeated, so any blend of their eigenvectors will do.")
            return
        if not self._is_by_hand(pencil):
            yield say("A computer finds the eigenvector, to any scale.")
            return
        vector = self.shown(self.node)
        first = int(np.flatnonzero(vector)[0])
        names = [f"x_{{{place}}}" for place in range(1, len(vector) + 1)]
        coefficients = pencil.at(mode)
        root = pencil.root(mode)
        yield say(
            rf"Put ${root.symbol} = {root.math(FIGURES)}$ into $({self._shifted})\mathbf{{x}} = "
            rf"\mathbf{{0}}$. An eigenvector has no scale of its own, so take ${names[first]} = 1$."
        )
        unknown = system.others([first], len(vector))
        if not unknown:
            return
        rows = _best_rows(coefficients, unknown)
        if len(vector) == 2 and first == 0 and coefficients[rows[0]].all():
            yield say(f"The {('first', 'second')[rows[0]]} row gives")
            ratio = -(pencil.entry(rows[0], 0, mode) / pencil.entry(rows[0], 1, mode))
            yield line(names[1], ratio, vector[1], with_formula=False)
            return
        (spare,) = system.others(rows, len(vector))
        yield say(
            f"The matrix is then a multiple of this one, whose row {spare + 1} follows from the others:"
        )
        yield Equation(Grid(coefficients).pieces(FIGURES))
        yield say(f"Move the terms in ${names[first]}$ to the right:")
        equations = LinearSystem(
            matrix=system.block(coefficients, rows, unknown),
            right=-coefficients[rows, first],
            solution=vector[unknown] / vector[first],
            names=[names[place] for place in unknown],
            units=[""] * len(unknown),
        )
        yield equations.as_equations()
        yield from equations.solving()


def _best_rows(coefficients: Array, unknown: list[int]) -> list[int]:
    """Choose all the rows but one, so that they fix the unknown entries as firmly as they can."""
    size = len(coefficients)
    choices = [system.others([spare], size) for spare in reversed(range(size))]
    firmness = [abs(np.linalg.det(system.block(coefficients, rows, unknown))) for rows in choices]
    return choices[int(np.argmax(firmness))]
