"""A truss in symbols."""

from itertools import combinations
from typing import Any

import sympy as sp

from grader.analyses.members.truss import local
from grader.analyses.members.truss.model import Truss
from grader.errors import joined
from grader.graph.steps import Section
from grader.graph.story import is_asked
from grader.graph.values import Variant
from grader.graph.working import say
from grader.methods.in_symbols.elements import Term
from grader.methods.in_symbols.members import Station, tell_member_results
from grader.methods.in_symbols.structure import tell_structure
from grader.methods.in_symbols.work import MODEL, Work, chain
from grader.methods.members.steps import mass_patterns
from grader.methods.mesh.varying import given_ends
from grader.notation.blocks import Block

_STIFFNESS = (
    r"A member resists only its extension, which is $-cu_i - sv_i + cu_j + sv_j$. With its "
    r"axial stiffness $k_e$, "
    r"which for a bar is $E_eA_e/L_e$, its matrix is "
    r"$$\mathbf{k}^{(e)} = k_e\begin{bmatrix}c^2 & cs & -c^2 & -cs \\ "
    r"cs & s^2 & -cs & -s^2 \\ -c^2 & -cs & c^2 & cs \\ -cs & -s^2 & cs & s^2\end{bmatrix}$$"
)
_THERMAL = (
    r"A bar that is warmed pushes its ends apart along itself, with the force $E_eA_e\alpha_e\Delta T_e$."
)
_WEIGHT = r"Each end takes half of a bar's weight $\rho_egA_eL_e$."
_DIRECTIONS = (
    "Let $c$ and $s$ be the cosine and the sine of the angle from the $x$ axis to a member, from "
    "its first node."
)


def solve(work: Work, model: Truss) -> None:
    truss = _Truss(work, model)
    truss.tell_model()
    for index in range(len(model.elements)):
        truss.tell_local(index)
    unknowns = tell_structure(work, truss)
    if unknowns is not None:
        tell_member_results(work, list(map(truss.station, range(len(model.elements)))), unknowns)


class _Truss:
    def __init__(self, work: Work, model: Truss) -> None:
        self.work = work
        self.model = model
        algebra = work.algebra
        places = [sp.Matrix(list(map(algebra.of, node))) for node in model.nodes]
        runs = [places[element.nodes[1] - 1] - places[element.nodes[0] - 1] for element in model.elements]
        self.lengths = [algebra.length(run, f"L{number}") for number, run in enumerate(runs, 1)]
        self.directions = [algebra.tidy(run / length) for run, length in zip(runs, self.lengths, strict=True)]
        gaps = [far - near for near, far in combinations(places, 2)]
        algebra.lengths += [*self.lengths, *(side for vector in (*places, *gaps) for side in vector)]

    def value(self, index: int, key: str) -> Any:
        """Return an element's value of a key. A tapered bar has the mean of its areas."""
        ends = list(map(self.work.algebra.of, given_ends(self.model.elements[index], key)))
        return sum(ends) / len(ends) if ends else sp.Integer(0)

    def rigidity(self, index: int) -> Any:
        return self.value(index, "EA") + self.value(index, "E") * self.value(index, "A")

    def axial(self, index: int) -> Any:
        return self.value(index, "k") + self.rigidity(index) / self.lengths[index]

    def free_strain(self, index: int) -> Any:
        return self.value(index, "alpha") * self.value(index, "dT")

    def elongation(self, index: int) -> Any:
        return sp.Matrix.vstack(-self.directions[index], self.directions[index])

    def tell_model(self) -> None:
        work = self.work
        indices = range(len(self.lengths))
        columns = {
            "L_e": self.lengths,
            "c": [own[0] for own in self.directions],
            "s": [own[1] for own in self.directions],
        }
        roots = [
            f"${work.algebra.math(symbol)} = {work.algebra.math(root)}$"
            for symbol, root in work.algebra.roots.items()
        ]
        text = f"{_DIRECTIONS} Write {joined(roots)}." if roots else _DIRECTIONS
        work.tell_model(columns | {"k_e": list(map(self.axial, indices))}, [say(text)])
        for name, why, values in (
            ("lengths", "By Pythagoras, the lengths are", self.lengths),
            ("areas", "The area of a bar is its mean:", [self.value(index, "A") for index in indices]),
        ):
            entries = [("", values[index]) for index in self.model.bars]
            work.tell_vector(name, why, entries, [MODEL], name.capitalize(), Section.MESH)

    def tell_local(self, index: int) -> None:
        """Work the local matrix and the transformation, and their product if either is asked."""
        work = self.work
        stiffness, turn = local.names(index)
        labels = [work.graph.steps[name].label for name in (stiffness, turn)]
        c, s = self.directions[index]
        along = work.result(stiffness, self.axial(index) * sp.Matrix([[1, -1], [-1, 1]]))
        work.tell(Section.ELEMENTS, [say(local.ALONG), along], labels[:1], [MODEL])
        resolved = work.result(turn, sp.Matrix([[c, s, 0, 0], [0, 0, c, s]]), local.COSINES)
        work.tell(Section.ELEMENTS, [say(local.RESOLVING), resolved], labels[1:], [MODEL])
        name = work.mesh.element_steps["K"][index]

        def product(variant: Variant) -> list[Block]:
            steps = (work.graph.steps[factor] for factor in (stiffness, turn))
            if not any(is_asked(variant, step.label) for step in steps):
                return []
            factors = (work.found[turn].T, work.found[stiffness], work.found[turn])
            written = r"\,".join(map(work.algebra.math, factors))
            return [say(local.TURNING), chain(work.graph.steps[name].symbol, local.PRODUCT, written)]

        work.graph.tell(Section.ELEMENTS, product, finds=[name], uses=[MODEL])

    def stiffness(self, index: int) -> list[Term]:
        return [Term(self.axial(index) * self.elongation(index) * self.elongation(index).T, _STIFFNESS)]

    def _mass(self, index: int) -> Any:
        return self.value(index, "rho") * self.value(index, "A") * self.lengths[index]

    def mass(self, index: int) -> list[Term]:
        lumped, consistent = mass_patterns(self.work.mesh, index)
        pattern = lumped if self.model.mass_matrix == "lumped" else consistent
        why = (
            rf"The {self.model.mass_matrix} matrix shares out the mass $\rho_eA_eL_e$, alike along "
            rf"$x$ and $y$."
        )
        return [Term(self._mass(index) * sp.Matrix(pattern.entries.astype(int)) / pattern.divisor, why)]

    def loads(self, index: int) -> list[Term]:
        weight = self._mass(index) * self.work.algebra.of(self.model.gravity)
        return [
            Term(self.rigidity(index) * self.free_strain(index) * self.elongation(index), _THERMAL),
            Term(weight * sp.Matrix([0, -1, 0, -1]) / 2, _WEIGHT),
        ]

    def station(self, index: int) -> Station:
        row = list(self.elongation(index))
        if index not in self.model.bars:
            return Station(index, row, None, 0, self.axial(index), 0, 0)
        values = [self.value(index, "E"), self.rigidity(index)]
        return Station(
            index, row, self.lengths[index], *values, *(value * self.free_strain(index) for value in values)
        )
