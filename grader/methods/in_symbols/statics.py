"""Assembly, the boundary conditions, the solution and the reactions, in symbols."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import sympy as sp

from grader.errors import GraderError, joined
from grader.graph.steps import Section
from grader.graph.working import LARGEST_MATRIX, say
from grader.methods.in_symbols.work import MODEL, Work, chain, refuse
from grader.notation.blocks import Block, Equation
from grader.notation.numbers import column_math, matrix_math

_MOST_UNKNOWNS = 6


def tell_assembly(work: Work, kind: str, nodal_noun: str) -> None:
    """Add up K, M or F. `nodal_noun` names what goes straight to the nodes, such as the nodal loads."""
    mesh = work.mesh
    if kind not in work.graph.steps or kind in work.found:
        return
    if mesh.size > LARGEST_MATRIX:
        raise refuse(f"a model of over {LARGEST_MATRIX} degrees of freedom")
    total = sp.zeros(mesh.size, 1 if kind == "F" else mesh.size)
    for name, freedoms in mesh.pieces[kind].items():
        for row, column in product(range(len(freedoms)), range(work.found[name].cols)):
            total[freedoms[row], 0 if kind == "F" else freedoms[column]] += work.found[name][row, column]
    nodal = mesh.nodal_values.get(kind, ())
    for place, given in nodal:
        total[place, 0 if kind == "F" else place] += work.algebra.of(given)
    sources = [f"the element {'loads' if kind == 'F' else 'matrices'}"] if mesh.pieces[kind] else []
    sources += [nodal_noun] if nodal else []
    order = ", ".join(work.labels)
    text = f"Add {joined(sources)} at their own degrees of freedom, in the order ${order}$:"
    blocks: list[Block] = [say(text if sources else "There are no loads:"), work.result(kind, total)]
    work.tell(Section.ASSEMBLY, blocks, [kind], [MODEL, *mesh.pieces[kind]])


@dataclass(frozen=True)
class _Equation:
    """One of the equations that are solved, under its number."""

    coefficients: Any  # a row
    right: Any
    number: int


def tell_unknowns(work: Work, name: str) -> Any:
    """Solve for the unknowns and return them. If they are too many or too long, say so and return None."""
    mesh = work.mesh
    if name not in work.graph.steps:
        return None
    if mesh.sliding:
        raise refuse("a roller on a slope")
    try:
        if len(mesh.free) > _MOST_UNKNOWNS:
            raise GraderError(f"there are over {_MOST_UNKNOWNS} unknowns.")
        solver = _Solver(work, name)
        blocks = list(solver.blocks())
    except GraderError as error:
        work.obstacle = f"the equations cannot be solved in symbols: {error} Use fewer symbols or nodes."
        return None
    entries = [step.name for step in work.graph.steps.values() if step.entry_of and step.whole == name]
    work.tell(Section.SOLVING, blocks, [name, *entries], ["K", "F"])
    work.tell(Section.CHECK, solver.check(), [], [name])
    return work.found[name]


class _Solver:
    """Gauss elimination, with the common factor of the matrix kept out of it."""

    def __init__(self, work: Work, name: str) -> None:
        self.work = work
        self.name = name
        self.algebra = work.algebra
        mesh = work.mesh
        self.names = [work.labels[index] for index in mesh.free]
        self.unknowns = sp.zeros(mesh.size, 1)
        for node, freedom, given in mesh.supports:
            self.unknowns[mesh.index(node, freedom)] = work.algebra.of(given)
        self.matrix = work.found["K"].extract(mesh.free, mesh.free)
        self.right = work.algebra.tidy(
            (work.found["F"] - work.found["K"] * self.unknowns).extract(mesh.free, [0])
        )

    def blocks(self) -> Iterator[Block]:
        yield from self._reduced()
        if self.names:
            factor = self.algebra.common_factor(self.matrix) if len(self.names) > 1 else 1
            equations = [
                _Equation(
                    self.algebra.tidy(self.matrix[row, :] / factor),
                    self.algebra.tidy(right / factor),
                    row + 1,
                )
                for row, right in enumerate(self.right)
            ]
            if len(equations) > 1:
                yield say("Divide by the common factor:" if factor != 1 else "The equations are")
                yield Equation(
                    [matrix_math(([self._written(row), _label(row)] for row in equations), "cases")]
                )
            yield from self._eliminate(equations)
            yield from self._substitute(equations)
        yield self.work.result(self.name, self.unknowns)

    def _reduced(self) -> Iterator[Block]:
        work = self.work
        held = work.mesh.held
        known = joined(
            [f"${work.labels[index]} = {self.algebra.cell(self.unknowns[index])}$" for index in held]
        )
        if not self.names:
            yield say(f"The boundary conditions give every value: {known}.")
            return
        lead = f"The boundary condition{'s are' if held[1:] else ' is'} {known}."
        if not held:
            yield say("No value is prescribed, so all the equations are solved:")
        elif self.unknowns.is_zero_matrix:
            yield say(f"{lead} Strike out {'their rows and columns' if held[1:] else 'its row and column'}:")
        else:
            yield say(f"{lead} Keep the other rows, and move the known terms to the right:")
        if len(self.names) == 1:
            left = work.combination(self.matrix, self.names)
        else:
            left = self.algebra.math(self.matrix) + column_math(self.names)
        yield Equation([left, f"= {self.algebra.math(self.right)}"], is_landmark=True)

    def _written(self, equation: _Equation) -> str:
        left = self.work.combination(equation.coefficients, self.names)
        return f"{left} = {self.algebra.cell(equation.right)}"

    def _eliminate(self, equations: list[_Equation]) -> Iterator[Block]:
        """Leave the equations in triangular form. A stable model has no zero pivot."""
        count = len(equations)
        for column in range(len(equations)):
            pivot = equations[column]
            below = [
                row for row in range(column + 1, len(equations)) if equations[row].coefficients[column] != 0
            ]
            if below:
                yield say(f"Eliminate ${self.names[column]}$:")
            for row in below:
                old = equations[row]
                multiple = self.algebra.tidy(-old.coefficients[column] / pivot.coefficients[column])
                coefficients = self.algebra.tidy(old.coefficients + multiple * pivot.coefficients)
                count += 1
                new = _Equation(coefficients, self.algebra.tidy(old.right + multiple * pivot.right), count)
                equations[row] = new
                recipe = self.work.combination([1, multiple], [_label(old), _label(pivot)])
                yield Equation(
                    [rf"{recipe}\ \text{{gives}}", rf"\quad {self._written(new)}\quad {_label(new)}"]
                )

    def _substitute(self, equations: list[_Equation]) -> Iterator[Block]:
        free = self.work.mesh.free
        if len(equations) > 1:
            yield say("Solve the last equation, and substitute back:")
        for row, equation in reversed(list(enumerate(equations))):
            pivot = equation.coefficients[row]
            later = [-entry / pivot for entry in equation.coefficients[row + 1 :]]
            known = [self.unknowns[index] for index in free[row + 1 :]]
            start = self.algebra.tidy(equation.right / pivot)
            value = self.algebra.tidy(
                start + sum(entry * own for entry, own in zip(later, known, strict=True))
            )
            self.unknowns[free[row]] = value
            working = ""
            if any(later):
                working = self.work.combination(later, self.names[row + 1 :])
                working = f"{self.algebra.math(start)} + {working}".replace("+ -", "- ") if start else working
            step = self.work.mesh.freedom(free[row]).step_name(self.work.mesh.names[free[row]])
            yield self.work.result(step, value, working)

    def check(self) -> Iterator[Block]:
        """Put the results into the last equation, which elimination has changed."""
        if len(self.names) < 2 or not any(self.matrix[-1, :-1]):
            return
        row = self.matrix[-1, :]
        total = self.algebra.tidy((row * self.unknowns.extract(self.work.mesh.free, [0]))[0])
        yield say("The results must give the right side of the last equation, as it was before elimination:")
        yield chain(self.work.combination(row, self.names), self.algebra.math(total))


def _label(equation: _Equation) -> str:
    return rf"\text{{({equation.number})}}"


def reaction(work: Work, index: int, unknowns: Any) -> tuple[str, Any]:
    """Return the working and the value of what enters at a held freedom, from its row of the equations."""
    row = [
        entry if unknown != 0 else 0
        for entry, unknown in zip(work.found["K"][index, :], unknowns, strict=True)
    ]
    load = work.found["F"][index]
    return less(work, work.combination(row, work.labels), load), (work.found["K"][index, :] * unknowns)[
        0
    ] - load


def less(work: Work, working: str, taken: Any) -> str:
    """Write some working with a formula subtracted, unless that is zero."""
    if taken == 0:
        return working
    opposite = work.algebra.math(work.algebra.tidy(-taken))
    return opposite if working == "0" else f"{working} + {opposite}".replace("+ -", "- ")


def tell_reactions(work: Work, unknowns: Any) -> None:
    mesh = work.mesh
    why = r"The rows that were struck out give the reactions, $\mathbf{R} = \mathbf{Ku} - \mathbf{F}$:"
    work.tell_vector(
        "reactions", why, [reaction(work, index, unknowns) for index in mesh.held], ["u"], "Reactions"
    )
    if "reactions" not in work.found:
        return
    sums: list[Block] = []
    for freedom in mesh.at_node:
        forces = [
            own
            for index, own in zip(mesh.held, work.found["reactions"], strict=True)
            if mesh.freedom(index) is freedom
        ]
        loads = [own for index, own in enumerate(work.found["F"]) if mesh.freedom(index) is freedom]
        # Moments balance only with those of the forces, and a spring to the ground takes its own share.
        if (
            freedom.load == mesh.at_node[0].load
            and any(forces)
            and work.algebra.is_zero(sum(forces) + sum(loads))
        ):
            terms = [
                work.algebra.math(term) for term in (*forces, work.algebra.tidy(sum(loads))) if term != 0
            ]
            sums.append(Equation([" + ".join(terms).replace("+ -", "- "), "= 0"]))
    if sums:
        lead = say("For equilibrium, the reactions and the total load must add up to zero in each direction:")
        work.tell(Section.CHECK, [lead, *sums], [], ["reactions"])
