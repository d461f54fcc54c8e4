"""What the solution says of one four-node quadrilateral."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.continuum.plane.element_working import CellWorking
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
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.numbers import number
from grader.notation.terms import Grid, Number, Term, total


class QuadrilateralWorking(CellWorking):
    def tell_geometry(self) -> None:
        self._present("area", "area of the quadrilateral", "A")
        self._tell(Section.ELEMENTS, self._area)
        if self.model.has_material:
            where = "at the point" if self.model.at else "at the centre"
            self._present("J", f"Jacobian matrix {where}", r"\mathbf{J}_P", [r"\xi", r"\eta"], ["x", "y"])
            self._present_strain_matrix(f"strain-displacement matrix {where}")
            self._tell(Section.ELEMENTS, self._strain_matrix)

    def _corners(self, variant: Variant) -> Array:
        return self.cell.corners(variant.shown("x"))

    def _area(self, variant: Variant) -> Iterator[Block]:
        yield say(f"The area of element {self.index + 1} is half the cross product of its diagonals:")
        yield from worked(variant, self.name("area"), quadrilateral_area(self._corners(variant)))
        yield from shape_slopes()

    def _strain_matrix(self, variant: Variant) -> Iterator[Block]:
        xi, eta = map(number, variant["at"])
        yield say(rf"**The point P**, at $\xi = {xi}$ and $\eta = {eta}$.")
        slopes = quadrilateral.shape_derivatives(variant["at"])
        yield from gradient_lines(slopes, self._corners(variant), r"\nabla\mathbf{N}")
        yield say(
            "Each node's derivative by $x$ goes under its $u$ in the first row "
            "and under its $v$ in the third. "
            "Its derivative by $y$ goes under $v$ in the second row and under $u$ in the third:"
        )
        yield from worked(variant, self.name("B"))

    def _sampled(self, variant: Variant) -> tuple[Array, Array]:
        """Return B at each Gauss point, and the area that the point stands for."""
        points = quadrilateral.at_gauss_points(self._corners(variant), self.model.points)
        return quadrilateral.strain_matrix(points.gradients), points.areas

    def _stiffness(self, variant: Variant, index: int, name: str) -> list[Block]:
        return [
            *self._strain_matrices(variant),
            *self._first_entry(variant, name),
            say("The others go the same way:"),
            *worked(variant, name),
        ]

    def _strain_matrices(self, variant: Variant) -> Iterator[Block]:
        weight = 4 if self.model.points == 1 else 1
        factor = "" if weight == 1 else str(weight)
        yield say(
            rf"It is the sum of ${factor}tJ_g\mathbf{{B}}_g^T\mathbf{{D}}\mathbf{{B}}_g$ "
            f"over the Gauss points $g$, where $J_g$ is the Jacobian determinant, "
            f"since each weight is {weight}."
        )
        points = gauss_point_lines(self._corners(variant), self.model.points, in_full=self.index == 0)
        for place, (lines, gradients) in enumerate(points, 1):
            yield from lines
            B = Grid(quadrilateral.strain_matrix(gradients), rf"\mathbf{{B}}_{place}", is_factored=True)
            yield line(B.symbol, None, B)

    def _first_entry(self, variant: Variant, name: str) -> Iterator[Block]:
        yield say(
            "An entry takes the column of its row, and its own column. For the first, at each point in turn:"
        )
        D = grid(variant, "D")
        matrices, areas = self._sampled(variant)
        terms: list[Term] = []
        for place, (B, area) in enumerate(zip(matrices, areas, strict=True), 1):
            column = Grid(B[:, 0])
            value = float(B[:, 0] @ D.entries @ B[:, 0])
            yield line(f"e_{place}", column.T * D * column, value, with_formula=False)
            terms.append(Number(area) * value)
        entry = datum(variant, "t", self.index) * total(terms)
        yield line("k_{11}", entry, variant.shown(name)[0, 0], with_formula=False)

    def _mass(self, variant: Variant, index: int, name: str) -> list[Block]:
        lines, overlaps = overlap_lines(self._corners(variant))
        lumping = ""
        if variant["lumped"]:
            overlaps = np.diag(overlaps.sum(axis=1))
            lumping = ", once each row is added onto its diagonal"
        on_both_axes = Grid(np.kron(overlaps, np.eye(2)).astype(float), is_factored=True)
        return [
            *lines,
            say(f"That serves both $u$ and $v${lumping}:"),
            *worked(variant, name, factors(variant, index, "rho t") * on_both_axes, with_formula=False),
        ]

    def _load(self, variant: Variant, index: int, name: str) -> list[Block]:
        t = datum(variant, "t", index)
        blocks: list[Block] = []
        terms: list[Term] = []
        if self.cell.is_heated:
            D = grid(variant, "D")
            strain = grid(variant, self.name("thermal_strain"))
            stress = Grid(system.apply(D.entries, strain.entries), is_factored=True)
            matrices, areas = self._sampled(variant)
            integral = system.summed([area * B for area, B in zip(areas, matrices, strict=True)])
            blocks += [
                line(D.symbol + strain.symbol, D * strain, stress, with_formula=False),
                say(
                    r"Add up $\mathbf{B}_g$ at the Gauss points, each times its weight and $J_g$. "
                    "Transposed, that takes the stress to the nodes:"
                ),
            ]
            terms.append(t * Grid(integral, is_factored=True).T * stress)
        if self.model.gravity:
            lines, overlaps = overlap_lines(self._corners(variant))
            blocks += [*lines, say("The sum of each of its rows is the area whose weight that node takes.")]
            shares = Grid(np.kron(overlaps.sum(axis=1), [0.0, -1]) + 0.0)
            terms.append(datum(variant, "rho", index) * datum(variant, "g") * t * shares)
        return [*blocks, *worked(variant, name, total(terms), with_formula=False)]
