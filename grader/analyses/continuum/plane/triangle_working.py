"""What the solution says of one triangle."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.continuum.plane.element_working import CellWorking, area, radius, volume
from grader.fem import system, triangle
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.graph.working import datum, grid, patterned, say, worked
from grader.methods.isoparametric import triangle_area, triangle_differences
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.numbers import matrix_math
from grader.notation.terms import Grid, Number, Term, total
from grader.units.dimensions import LENGTH

_B_IN_A_PLANE = [
    ["b_1", "0", "b_2", "0", "b_3", "0"],
    ["0", "c_1", "0", "c_2", "0", "c_3"],
    ["c_1", "b_1", "c_2", "b_2", "c_3", "b_3"],
]


class TriangleWorking(CellWorking):
    def tell_geometry(self) -> None:
        self._present("area", "area of the triangle", "A")
        self._tell(Section.ELEMENTS, self._area)
        if self.model.has_material:
            where = " at the centroid" if self.model.is_ring else ""
            self._present_strain_matrix(f"strain-displacement matrix{where}")
            self._tell(Section.ELEMENTS, self._strain_matrix)

    def _area(self, variant: Variant) -> Iterator[Block]:
        corners = self.cell.corners(variant.shown("x"))
        lead = "From the coordinates"
        if len(self.model.elements) > 1:
            lead = f"For element {self.index + 1}, with its nodes counted 1, 2, 3 as listed"
        yield from triangle_differences(corners, lead, self.model.axes)
        yield say("The area of the triangle:")
        yield from worked(variant, self.name("area"), triangle_area(corners))
        if self.model.is_ring:
            yield say("The radius of its centroid:")
            radii = total(list(map(Number, corners[:, 0], ("r_1", "r_2", "r_3"))))
            yield line(r"\bar{r}", radii / 3, variant.shown(self.name("radius")), variant.units.name(LENGTH))

    def _strain_matrix(self, variant: Variant) -> Iterator[Block]:
        A = area(self.cell, variant)
        signed_area = variant.shown(self.name("signed area"))
        sign = -1 if signed_area < 0 else 1
        entries = variant.shown(self.name("B")) * 2 * signed_area
        rows = list(_B_IN_A_PLANE)
        if self.model.is_ring:
            hoop = Number(2 * sign) * A / (3 * radius(self.cell, variant))
            yield say("At the centroid each node gives a third of the hoop strain $u/r$, through the entry")
            yield line(r"\beta", hoop, entries[1, 0], variant.units.name(LENGTH))
            rows.insert(1, [r"\beta", "0"] * 3)
        note = " The nodes run clockwise, so it takes a minus sign." if sign < 0 else ""
        yield say(f"The matrix that turns nodal displacements into strains.{note}")
        term = Number(sign) / (2 * A) * Grid(entries, matrix_math(rows))
        yield from worked(variant, self.name("B"), term, with_formula=self.index == 0)

    def _stiffness(self, variant: Variant, index: int, name: str) -> list[Block]:
        D = grid(variant, "D")
        B = grid(variant, self.name("B"))
        DB = Grid(system.product(D.entries, B.entries), f"({D.symbol}{B.symbol})", is_factored=True)
        return [
            line(D.symbol + B.symbol, D * B, DB, with_formula=False),
            *worked(variant, name, volume(self.cell, variant) * B.T * DB),
        ]

    def _mass(self, variant: Variant, index: int, name: str) -> list[Block]:
        pattern = triangle.LUMPED if variant["lumped"] else triangle.CONSISTENT
        mass = datum(variant, "rho", index) * volume(self.cell, variant)
        return worked(variant, name, patterned(pattern, mass))

    def _load(self, variant: Variant, index: int, name: str) -> list[Block]:
        size = volume(self.cell, variant)
        blocks: list[Block] = []
        terms: list[Term] = []
        if self.cell.is_heated:
            D = grid(variant, "D")
            strain = grid(variant, self.name("thermal_strain"))
            symbol = D.symbol + strain.symbol
            stress = Grid(system.apply(D.entries, strain.entries), f"({symbol})", is_factored=True)
            blocks.append(line(symbol, D * strain, stress, with_formula=False))
            terms.append(size * grid(variant, self.name("B")).T * stress)
        if self.model.gravity:
            weight = datum(variant, "rho", index) * datum(variant, "g") * size
            terms.append(weight / 3 * Grid(np.tile([0.0, -1], 3)))
        return [*blocks, *worked(variant, name, total(terms))]
