"""Bars and springs in symbols."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from grader.analyses.line.bar.energy import POTENTIAL, STORED
from grader.analyses.line.bar.model import Bar
from grader.expressions.symbolic import rational
from grader.fem import line
from grader.fem.integrals import DIFFUSION, INITIAL_STRAIN, LUMPING, REACTION, SOURCE
from grader.graph.steps import Section
from grader.graph.working import say
from grader.methods.in_symbols.elements import Along, S, Term, mean, shape_functions, term_of
from grader.methods.in_symbols.members import Station, tell_member_results
from grader.methods.in_symbols.structure import tell_structure
from grader.methods.in_symbols.work import MODEL, Work, chain, refuse
from grader.notation.blocks import Block

_STORED = r"\frac{1}{2}\mathbf{u}^T\mathbf{K}\mathbf{u}"
_SPRING = (
    r"A spring's force is $k_e$ times its extension, so its matrix is "
    r"$$\mathbf{k}^{(e)} = k_e\begin{bmatrix}1 & -1 \\ -1 & 1\end{bmatrix}$$"
)


def solve(work: Work, model: Bar) -> None:
    if model.gap or model.penalty:
        raise refuse("a gap" if model.gap else "the penalty method")
    bar = _Bar(work, model)
    if model.has_coordinates:
        bar.note_lengths()
    own = {"L_e": bar.column(lambda index: bar.length(index) if index in model.bars else 0)}
    own |= bar.data(k="k_e", E="E_e", EA="(EA)_e") | {"A_e": bar.column(bar.area)}
    work.tell_model(own | bar.data(rho=r"\rho_e", q="q_e", alpha=r"\alpha_e", dT=r"\Delta T_e"))
    areas = [("", mean(bar.area(index))) for index in model.bars]
    work.tell_vector("areas", "The area of an element is its mean:", areas, [MODEL], "Areas", Section.MESH)
    unknowns = tell_structure(work, bar)
    if model.method == "energy":
        _tell_potential(work)
    if unknowns is not None:
        tell_member_results(work, [bar.station(index, node) for index, node in model.stations], unknowns)
        if STORED in work.graph.steps:
            _tell_energies(work, unknowns)


def _tell_energies(work: Work, unknowns: Any) -> None:
    """Work each energy by itself, since an author's step may have taken the other's label."""
    u = sp.Matrix(unknowns)
    stored = work.algebra.tidy((u.T * work.found["K"] * u)[0] / 2)
    done = work.algebra.tidy(work.found["F"].dot(u))
    why = say("The elements store the strain energy")
    blocks: list[Block] = [why, work.result(STORED, stored, _STORED)]
    work.tell(Section.RESULTS, blocks, [work.graph.steps[STORED].label], ["u"], "Energy")
    why = say("At equilibrium, the potential energy is the strain energy less the work of the loads:")
    put_in = rf"{work.algebra.math(stored)} - \left({work.algebra.math(done)}\right)"
    blocks = [why, work.result(POTENTIAL, stored - done, rf"{_STORED} - \mathbf{{F}}^T\mathbf{{u}}", put_in)]
    work.tell(Section.RESULTS, blocks, [work.graph.steps[POTENTIAL].label], ["u"], "Energy")


def _tell_potential(work: Work) -> None:
    """Find K from the derivatives of the potential energy, in place of its assembly."""
    mesh = work.mesh
    K = work.found["K"]
    F = work.found["F"]
    terms = []
    for index, name in mesh.element_steps["K"].items():
        first, second = (work.labels[at] for at in mesh.freedoms(index))
        terms.append(work.times(work.found[name][0, 0] / 2, f"({second} - {first})^2", is_sum=False))
    terms += [
        work.times(-load, label, is_sum=False) for load, label in zip(F, work.labels, strict=True) if load
    ]
    blocks: list[Block] = [
        say(r"The total potential energy $\Pi$ is the strain energy less the work of the loads:"),
        chain(r"\Pi", " + ".join(terms).replace("+ -", "- ")),
        say("Its derivative is zero at each free node, and is the reaction at a support:"),
    ]
    for row, label in enumerate(work.labels):
        load = f" + {work.algebra.cell(-F[row])}" if F[row] else ""
        derivative = (work.combination(K[row, :], work.labels) + load).replace("+ -", "- ")
        blocks.append(chain(rf"\frac{{\partial\Pi}}{{\partial {label}}}", derivative))
    blocks += [say("The coefficients of the displacements make up"), work.result("K", K)]
    work.graph.story[:] = [passage for passage in work.graph.story if "K" not in passage.finds]
    work.tell(Section.ASSEMBLY, blocks, ["K"], [MODEL, "F"], "Potential energy")


@dataclass(frozen=True)
class _Bar(Along):
    model: Bar

    def length(self, index: int) -> Any:
        return super().length(index) if self.model.has_coordinates else self.value(index, "L")

    def area(self, index: int) -> Any:
        area = self.value(index, "A")
        return area if self.model.varying == "integrated" else mean(area)

    def rigidity(self, index: int) -> Any:
        return self.value(index, "EA") + self.value(index, "E") * self.area(index)

    def free_strain(self, index: int) -> Any:
        return self.value(index, "alpha") * self.value(index, "dT")

    def stiffness(self, index: int) -> list[Term]:
        if index not in self.model.bars:
            return [Term(self.value(index, "k") * sp.Matrix([[1, -1], [-1, 1]]), _SPRING)]
        why = "A bar's strain is the slope of its displacement, which gives it the stiffness"
        return [
            term_of(why, DIFFUSION, self.basis(index), self.rigidity(index), "E_eA_e", self.length(index))
        ]

    def mass(self, index: int) -> list[Term]:
        is_lumped = self.model.mass_matrix == "lumped"
        why = "Lumping shares the mass among the nodes:" if is_lumped else "The consistent mass matrix is"
        per_length = self.value(index, "rho") * self.area(index)
        form = LUMPING if is_lumped else REACTION
        return [term_of(why, form, self.basis(index), per_length, r"\rho_eA_e", self.length(index))]

    def loads(self, index: int) -> list[Term]:
        basis = self.basis(index)
        length = self.length(index)
        weight = self.value(index, "rho") * self.work.algebra.of(self.model.gravity) * self.area(index)
        thermal = self.rigidity(index) * self.free_strain(index)
        shares = shape_functions(basis, self.value(index, "a") / length, length)
        return [
            term_of("The weight of an element gives its nodes", SOURCE, basis, weight, r"\rho_egA_e", length),
            term_of(
                "A load per length gives the nodes", SOURCE, basis, self.value(index, "q"), "q_e", length
            ),
            term_of(
                "A bar that is warmed pushes its ends apart with",
                INITIAL_STRAIN,
                basis,
                thermal,
                r"E_eA_e\alpha_e\Delta T_e",
                length,
            ),
            Term(self.value(index, "P") * shares, "The shape functions share out a load between the nodes."),
        ]

    def station(self, index: int, node: int) -> Station:
        element = self.model.elements[index]
        is_last = int(node != element.nodes[0])
        stretch = [
            rational(entry) for entry in line.SLOPE[len(element.nodes)][is_last, element.order].tolist()
        ]
        if index not in self.model.bars:
            # A spring may be listed from its right-hand node.
            is_reversed = self.model.has_coordinates and self.work.algebra.stand_in(self.length(index)) < 0
            row = [-entry for entry in stretch] if is_reversed else stretch
            return Station(index, row, None, 0, self.value(index, "k"), 0, 0)
        values = [self.value(index, "E"), self.rigidity(index)]
        values += [value * self.free_strain(index) for value in values]
        taken = [mean(value) if len(element.nodes) == 2 else value.subs(S, is_last) for value in values]
        return Station(index, stretch, self.length(index), *taken)
