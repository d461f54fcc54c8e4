"""Conduction along one axis in symbols."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from grader.analyses.line.heat.model import Heat
from grader.fem.integrals import DIFFUSION, REACTION, SOURCE
from grader.methods.in_symbols.elements import Along, S, Term, mean, tell_elements
from grader.methods.in_symbols.statics import reaction, tell_assembly, tell_unknowns
from grader.methods.in_symbols.work import Work

_FACE = (
    r"A face loses $hA(T - T_\infty)$ to the fluid. The part $hAT$ has an unknown in it, so $hA$ "
    r"joins the diagonal."
)
_FACE_LOAD = r"At a face, $hAT_\infty$ and any given flux times $A$ are loads on its node."


def solve(work: Work, model: Heat) -> None:
    body = _Body(work, model)
    body.note_lengths()
    data = body.data(k="k_e", A="A_e", perimeter="P_e", h="h_e", generation="Q_e")
    work.tell_model({"L_e": body.column(body.length)} | data)
    tell_elements(work, "K", body.conductance)
    tell_elements(work, "F", body.loads)
    tell_assembly(work, "K", "")
    tell_assembly(work, "F", "the point sources")
    temperatures = tell_unknowns(work, "T")
    if temperatures is None:
        return
    fluxes = [
        work.multiple_of(mean(body.value(index, "k")) / body.length(index), [1, -1], index, temperatures)
        for index in range(len(model.elements))
    ]
    why = "By Fourier's law, the flux is the conductivity times the fall in temperature per length:"
    work.tell_vector("flux", why, fluxes, ["T"], "Heat flux")
    if work.mesh.held:
        why = f"The row of node {model.inlet}, which was set aside, gives the heat that enters there:"
        inflow = reaction(work, model.inlet - 1, temperatures)
    else:
        why = (
            rf"At node {model.inlet} the body gains $hA(T_\infty - T)$ from any fluid, and any "
            rf"heat that is given:"
        )
        inflow = ("", body.gain_at_inlet(temperatures))
    work.tell_vector("heat_flow", why, [inflow], ["T"], "Heat flow")


@dataclass(frozen=True)
class _Body(Along):
    model: Heat

    def area(self, index: int) -> Any:
        return self.value(index, "A") or sp.Integer(1)

    def _on_faces(self, index: int, *keys: str) -> Any:
        """Return the area of each end times the product of these values of its boundary."""
        faces = enumerate(self.model.faces(index))
        products = [
            (end, sp.Mul(*(self.work.algebra.of(getattr(face, key, None)) for key in keys)))
            for end, face in faces
        ]
        return sp.Matrix([self.area(index).subs(S, end) * product for end, product in products])

    def _face_loads(self, index: int) -> Any:
        return self._on_faces(index, "h", "T_inf") + self._on_faces(index, "flux")

    def conductance(self, index: int) -> list[Term]:
        conduction = self.value(index, "k") * self.area(index)
        film = self.value(index, "h") * self.value(index, "perimeter")
        return [
            self.term(
                index, "By Fourier's law, conduction gives an element", DIFFUSION, conduction, "k_eA_e"
            ),
            self.term(index, "Convection from its side adds", REACTION, film, "h_eP_e"),
            Term(sp.diag(*self._on_faces(index, "h")), _FACE),
        ]

    def loads(self, index: int) -> list[Term]:
        fluid = self.value(index, "h") * self.value(index, "perimeter") * self.value(index, "T_inf")
        source = self.value(index, "generation") * self.area(index)
        return [
            self.term(index, "The fluid along the side gives the nodes", SOURCE, fluid, r"h_eP_eT_\infty "),
            self.term(index, "The heat that is generated gives the nodes", SOURCE, source, "Q_eA_e"),
            Term(self._face_loads(index), _FACE_LOAD),
        ]

    def gain_at_inlet(self, temperatures: Any) -> Any:
        inlet = self.model.inlet
        gain = sum(self.work.algebra.of(end.heat) for end in self.model.boundaries if end.node == inlet)
        for index, element in enumerate(self.model.elements):
            if inlet in element.nodes:
                gains = self._face_loads(index) - self._on_faces(index, "h") * temperatures[inlet - 1]
                gain += gains[element.nodes.index(inlet)]
        return gain
