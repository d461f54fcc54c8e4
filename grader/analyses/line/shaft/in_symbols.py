"""A shaft in symbols."""

from typing import Any

import sympy as sp

from grader.analyses.line.shaft.model import Shaft
from grader.fem.integrals import DIFFUSION, SOURCE
from grader.graph.steps import Section
from grader.methods.in_symbols.elements import Along, S, Term, mean, tell_elements, term_of
from grader.methods.in_symbols.statics import tell_assembly, tell_reactions, tell_unknowns
from grader.methods.in_symbols.work import MODEL, Work


def solve(work: Work, model: Shaft) -> None:
    shaft = Along(work, model)
    indices = range(len(model.elements))

    def polar(index: int) -> Any:
        return (
            shaft.value(index, "J")
            + sp.pi * (shaft.value(index, "d") ** 4 - shaft.value(index, "bore") ** 4) / 32
        )

    def rigidity(index: int) -> Any:
        return shaft.value(index, "GJ") + shaft.value(index, "G") * polar(index)

    def stiffness(index: int) -> list[Term]:
        why = "A shaft's torque is its rigidity times its twist per length, which gives it the stiffness"
        return [term_of(why, DIFFUSION, shaft.basis(index), rigidity(index), "G_eJ_e", shaft.length(index))]

    def loads(index: int) -> list[Term]:
        why = "A torque per length gives the nodes"
        return [term_of(why, SOURCE, shaft.basis(index), shaft.value(index, "m"), "m_e", shaft.length(index))]

    shaft.note_lengths()
    data = {"L_e": shaft.column(shaft.length)} | shaft.data(G="G_e", GJ="(GJ)_e", d="d_e")
    work.tell_model(data | {"J_e": shaft.column(polar)} | shaft.data(m="m_e"))
    why = r"A round section of diameter $d$ has $J = \pi d^4/32$, less the same for any bore:"
    work.tell_vector(
        "polar", why, [("", mean(polar(index))) for index in indices], [MODEL], "Sections", Section.MESH
    )
    tell_elements(work, "K", stiffness)
    tell_elements(work, "F", loads)
    tell_assembly(work, "K", "")
    tell_assembly(work, "F", "the nodal torques")
    unknowns = tell_unknowns(work, "u")
    if unknowns is None:
        return
    tell_reactions(work, unknowns)
    torques = [
        work.multiple_of(mean(rigidity(index)) / shaft.length(index), [-1, 1], index, unknowns)
        for index in indices
    ]
    work.tell_vector(
        "torques", "An element's torque is its stiffness times its twist:", torques, ["u"], "Torques"
    )
    if "stress" in work.graph.steps and not any(polar(index).has(S) for index in indices):
        factors = [shaft.value(index, "d") / (2 * polar(index)) for index in indices]
        entries = zip(factors, work.graph.steps["torques"].rows, work.found["torques"], strict=True)
        stresses = [
            (work.times(factor, row, is_sum=False), factor * torque) for factor, row, torque in entries
        ]
        why = r"The shear stress is greatest at the surface, where $\tau = Td/(2J)$:"
        work.tell_vector("stress", why, stresses, ["torques"], "Stresses")
