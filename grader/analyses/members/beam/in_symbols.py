"""A beam in symbols."""

from dataclasses import dataclass
from typing import Any

from grader.analyses.members.beam.model import Beam
from grader.fem.integrals import BENDING, HERMITE, LEVER, LUMPING, REACTION, SOURCE
from grader.graph.steps import Section
from grader.graph.working import say
from grader.methods.in_symbols.elements import Along, Term, shape_functions, term_of
from grader.methods.in_symbols.structure import tell_structure
from grader.methods.in_symbols.work import Work

_HINGE = (
    "A hinge passes no moment, so its row gives its own rotation, which drops out. This "
    "takes away the hinge's "
    "column of the stiffness, times its row, over its diagonal entry."
)
_POINT_LOAD = "The shape functions share out a load between the nodes, so that it does the same work."


def solve(work: Work, model: Beam) -> None:
    beam = _Beam(work, model)
    beam.note_lengths()
    data = {"L_e": beam.column(beam.length)}
    if model.has_rigidity:
        data["E_eI_e"] = beam.column(beam.rigidity)
    work.tell_model(data | beam.data(w="w_e", rho=r"\rho_e", A="A_e"))
    unknowns = tell_structure(work, beam)
    if unknowns is not None:
        _tell_internal_forces(work, unknowns)


def _tell_internal_forces(work: Work, unknowns: Any) -> None:
    mesh = work.mesh
    algebra = work.algebra
    names = [f"end_forces{index + 1}" for index in range(len(mesh.elements))]
    why = "The forces on an element's ends are its stiffness times its displacements, less its own loads:"
    work.tell(Section.RESULTS, [say(why)], [why], [], "End forces")
    for index, name in enumerate(names):
        stiffness = work.found[mesh.element_steps["K"][index]]
        moves = unknowns.extract(mesh.freedoms(index), [0])
        forces = stiffness * moves
        working = rf"{algebra.math(stiffness)}\,{algebra.math(moves)}"
        if load := mesh.element_steps["F"].get(index):
            forces -= work.found[load]
            working += f" - {algebra.math(work.found[load])}"
        work.tell(Section.RESULTS, [work.result(name, forces, working)], [name], [why, "u"], "End forces")
    ends = [work.found[name] for name in names]
    shears = [("", force) for own in ends for force in (own[0], -own[2])]
    why = "The shear force is the end force at the left of an element, and its opposite at the right:"
    work.tell_vector("shears", why, shears, names, "Shear forces")
    moments = [("", moment) for own in ends for moment in (-own[1], own[3])]
    why = "A sagging moment is the opposite of the end moment at the left, and equal to it at the right:"
    work.tell_vector("moments", why, moments, names, "Bending moments")


@dataclass(frozen=True)
class _Beam(Along):
    model: Beam

    def rigidity(self, index: int) -> Any:
        return self.value(index, "EI") + self.value(index, "E") * self.value(index, "I")

    def _unhinged(self, index: int) -> Term:
        why = "A beam element has a cubic deflection, which gives it the stiffness"
        return term_of(why, BENDING, HERMITE, self.rigidity(index), "E_eI_e", self.length(index))

    def _with_hinges(self, index: int, terms: list[Term]) -> list[Term]:
        stiffness = self._unhinged(index).value
        whole = sum((term.value for term in terms[1:]), terms[0].value)
        hinged = whole
        for at in self.model.elements[index].released(4):
            shares = stiffness[:, at] / stiffness[at, at]
            hinged = self.work.algebra.tidy(hinged - shares * hinged[at, :])
            stiffness = self.work.algebra.tidy(stiffness - shares * stiffness[at, :])
        return [*terms, Term(hinged - whole, _HINGE)]

    def stiffness(self, index: int) -> list[Term]:
        return self._with_hinges(index, [self._unhinged(index)])

    def mass(self, index: int) -> list[Term]:
        per_length = self.value(index, "rho") * self.value(index, "A")
        if self.model.mass_matrix == "lumped":
            why = "Lumping shares the mass between the two deflections:"
            return [term_of(why, LUMPING, LEVER, per_length, r"\rho_eA_e", self.length(index))]
        why = "The consistent mass matrix is"
        return [term_of(why, REACTION, HERMITE, per_length, r"\rho_eA_e", self.length(index))]

    def loads(self, index: int) -> list[Term]:
        length = self.length(index)
        why = "A load per length is replaced by the nodal forces and moments that do the same work:"
        spread = term_of(why, SOURCE, HERMITE, self.value(index, "w"), "w_e", length)
        shares = shape_functions(HERMITE, self.value(index, "a") / length, length)
        return self._with_hinges(index, [spread, Term(self.value(index, "P") * shares, _POINT_LOAD)])
