"""What the solution says of one four-node quadrilateral."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.continuum.plane.element_working import TriangleWorking, strains
from grader.fem import quadrilateral, system
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.graph.working import datum, factors, grid, say, worked
from grader.methods.isoparametric import (
    gauss_point_lines,
    gradient_lines,
    overlap_lines,
    quadrilateral_area,
    shape_slopes,
)
from grader.methods.mesh.working import labels
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.numbers import number
from grader.notation.terms import Grid, Number, Term, total


class QuadrilateralWorking(TriangleWorking):
    def tell_geometry(self) -> None:
        self._present("area", "area of the quadrilateral", "A")
        self._tell(Section.ELEMENTS, self._area)
        if self.model.solve != "mass":
            where = "at the point" if self.model.at else "at the centre"
            self._present("J", f"Jacobian matrix {where}", r"\mathbf{J}_P", [r"\xi", r"\eta"], ["x", "y"])
            columns = labels(self.mesh, self.mesh.freedoms(self.index))
            self._present(
                "B", f"strain-displacement matrix {where}", r"\mathbf{B}", strains(self.model), columns
            )
            self._tell(Section.ELEMENTS, self._strain_matrix)

    def _corners(self, variant: Variant) -> Array:
        return self.steps.corners(variant.shown("x"))

    def _area(self, variant: Variant) -> Iterator[Block]:
        yield say(f"The area of element {self.index + 1} is half the cross product of its diagonals:")
        yield from worked(variant, self.name("area"), quadrilateral_area(self._corners(variant)))
        yield from shape_slopes()

    def _strain_matrix(self, variant: Variant) -> Iterator[Block]:
        xi, eta = map(number, variant["at"])
        yield say(rf"**The point P**, at $\xi = {xi}$ and $\eta = {eta}$.")
        yield from gradient_lines(
            quadrilateral.shape_derivatives(variant["at"]), self._corners(variant), r"\nabla\mathbf{N}"
        )
        yield say(
            r"Each node's derivative by $x$ goes under its $u$ in the first row and under its $v$ in the "
            r"third. "
            "Its derivative by $y$ goes under $v$ in the second row and under $u$ in the third:"
        )
        yield from worked(variant, self.name("B"))

    def _sampled(self, variant: Variant) -> tuple[Array, list[Number]]:
        _, gradients, areas = quadrilateral.at_gauss_points(self._corners(variant), self.model.points)
        return quadrilateral.strain_matrix(gradients), list(map(Number, areas))

    def _stiffness(self, variant: Variant, index: int, name: str) -> list[Block]:
        D, (matrices, areas), count = grid(variant, "D"), self._sampled(variant), self.model.points
        weight = "4" if count == 1 else ""
        blocks: list[Block] = [
            say(
                rf"It is the sum of ${weight}tJ_g\mathbf{{B}}_g^T\mathbf{{D}}\mathbf{{B}}_g$ over the Gauss "
                r"points $g$, where "
                rf"$J_g$ is the Jacobian determinant, since each weight is {weight or 1}."
            )
        ]
        for place, (lines, _) in enumerate(gauss_point_lines(self._corners(variant), count, index == 0)):
            B = Grid(matrices[place], rf"\mathbf{{B}}_{place + 1}", True)
            blocks += [*lines, line(B.symbol, None, B)]
        terms: list[Term] = []
        blocks.append(
            say(
                "An entry takes the column of its row, and its own column. For the first, at each point in "
                "turn:"
            )
        )
        for place, (B, area) in enumerate(zip(matrices, areas, strict=True), 1):
            column, value = Grid(B[:, 0]), float(B[:, 0] @ D.entries @ B[:, 0])
            blocks.append(line(f"e_{place}", column.T * D * column, value, with_formula=False))
            terms.append(area * value)
        first = datum(variant, "t", index) * total(terms)
        blocks.append(line("k_{11}", first, variant.shown(name)[0, 0], with_formula=False))
        return [*blocks, say("The others go the same way:"), *worked(variant, name)]

    def _mass(self, variant: Variant, index: int, name: str) -> list[Block]:
        lines, overlaps = overlap_lines(self._corners(variant))
        both = np.kron(np.diag(overlaps.sum(axis=1)) if variant["lumped"] else overlaps, np.eye(2)).astype(
            float
        )
        lumping = ", once each row is added onto its diagonal" if variant["lumped"] else ""
        lead = say(f"That serves both $u$ and $v${lumping}:")
        return [
            *lines,
            lead,
            *worked(variant, name, factors(variant, index, "rho t") * Grid(both, "", True), False),
        ]

    def _load(self, variant: Variant, index: int, name: str) -> list[Block]:
        blocks, terms, t = list[Block](), list[Term](), datum(variant, "t", index)
        if self.steps.is_heated:
            D, strain, (matrices, areas) = (
                grid(variant, "D"),
                grid(variant, self.name("thermal_strain")),
                self._sampled(variant),
            )
            stress = Grid(system.apply(D.entries, strain.entries), "", True)
            mean = system.summed([area.amount * B for area, B in zip(areas, matrices, strict=True)])
            summed = Grid(mean, "", True)
            blocks.append(line(D.symbol + strain.symbol, D * strain, stress, with_formula=False))
            blocks.append(
                say(
                    r"Add up $\mathbf{B}_g$ at the Gauss points, each times its weight and $J_g$. "
                    r"Transposed, that takes the stress to the nodes:"
                )
            )
            terms.append(t * summed.T * stress)
        if self.model.gravity:
            lines, overlaps = overlap_lines(self._corners(variant))
            blocks += [*lines, say("The sum of each of its rows is the area whose weight that node takes.")]
            shares = Grid(np.kron(overlaps.sum(axis=1), [0.0, -1]) + 0.0)
            terms.append(datum(variant, "rho", index) * datum(variant, "g") * t * shares)
        return [*blocks, *worked(variant, name, total(terms), False)]
