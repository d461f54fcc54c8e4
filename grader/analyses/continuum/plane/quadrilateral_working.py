"""What the solution says of one four-node quadrilateral."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.continuum.plane.element_working import CellWorking
from grader.analyses.continuum.plane.material_working import factored_elasticity, thermal_stress
from grader.fem import quadrilateral, system
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.graph.working import datum, factors, say, worked
from grader.methods.isoparametric import (
    determinant_of,
    factored,
    gauss_point_lines,
    gradient_line,
    overlap_lines,
    quadrilateral_area,
    shape_slopes,
)
from grader.notation.blocks import Block
from grader.notation.lines import in_words, line
from grader.notation.numbers import number
from grader.notation.terms import IN_FULL, Grid, Number, Term, combination, total


class QuadrilateralWorking(CellWorking):
    def tell_geometry(self) -> None:
        self._present("area", "area of the quadrilateral", "A")
        self._tell(Section.ELEMENTS, self._area, "area", "Area")
        if self.model.has_material:
            where = "at the point" if self.model.at else "at the centre"
            self._present("J", f"Jacobian matrix {where}", r"\mathbf{J}_P", [r"\xi", r"\eta"], ["x", "y"])
            self._present_strain_matrix(f"strain-displacement matrix {where}")
            if all(len(element.nodes) == 3 for element in self.model.elements[: self.index]):
                self.mesh.graph.tell(
                    Section.ELEMENTS, lambda _: shape_slopes(), heading=self._heading("Shape functions")
                )
            self._tell(Section.ELEMENTS, self._jacobian, "J", "Jacobian")
            self._tell(Section.ELEMENTS, self._strain_matrix, "B", "Strain-displacement matrix")

    def _corners(self, variant: Variant) -> Array:
        return self.cell.corners(variant.shown("x"))

    def _area(self, variant: Variant) -> Iterator[Block]:
        yield say(f"The area of element {self.index + 1} is half the cross product of its diagonals:")
        yield from worked(variant, self.name("area"), quadrilateral_area(self._corners(variant)))

    def _jacobian(self, variant: Variant) -> Iterator[Block]:
        xi, eta = map(number, variant["at"])
        point = "the chosen point" if variant["at"].any() else "the centre of the element"
        yield say(
            r"The same functions map the coordinates, so the Jacobian is $\mathbf{N}'$ times the nodes' "
            rf"$x$ and $y$. Let P be {point}, where $\xi = {xi}$ and $\eta = {eta}$. There,"
        )
        slopes = quadrilateral.shape_derivatives(variant["at"])
        yield from worked(variant, self.name("J"), Grid(slopes) * Grid(self._corners(variant)))

    def _strain_matrix(self, variant: Variant) -> Iterator[Block]:
        J = variant.shown(self.name("J"))
        yield say("The inverse of the Jacobian gives the derivatives by $x$ and $y$:")
        yield line(r"\det\mathbf{J}", determinant_of(J), np.linalg.det(J))
        slopes = quadrilateral.shape_derivatives(variant["at"])
        yield gradient_line(slopes, J, r"\nabla\mathbf{N}")
        yield say(
            "Each node's derivative by $x$ goes under its $u$ in the first row "
            "and under its $v$ in the third. "
            "Its derivative by $y$ goes under $v$ in the second row and under $u$ in the third:"
        )
        step = self.mesh.graph.steps[self.name("B")]
        B = factored(variant.shown(step.name), step.rows, step.columns)
        yield line(step.symbol, None, B, step.unit, finds=step.name)

    def _sampled(self, variant: Variant) -> tuple[Array, Array]:
        """Return B at each Gauss point, and the area that the point stands for."""
        points = quadrilateral.at_gauss_points(self._corners(variant), self.model.points)
        return quadrilateral.strain_matrix(points.gradients), points.areas

    def _stiffness(self, variant: Variant, index: int, name: str) -> list[Block]:
        rule = "four Gauss points $g$ of weight 1, that is the sum of $t"
        if self.model.points == 1:
            rule = "one Gauss point $g$ of weight 4, that is $4t"
        is_first = self._is_first(variant, "K")
        lead = f"For element {index + 1}:"
        if is_first:
            lead = (
                rf"With {rule}J_g\mathbf{{B}}_g^T\mathbf{{D}}\mathbf{{B}}_g$, where $J_g = |\mathbf{{J}}|$."
            )
        return [
            say(lead),
            *gauss_point_lines(self._corners(variant), self.model.points, in_full=is_first),
            *self._first_entry(variant, name),
            say(r"Entry $ij$ comes likewise from columns $i$ and $j$ of $\mathbf{B}_g$:"),
            *worked(variant, name),
        ]

    def _first_entry(self, variant: Variant, name: str) -> Iterator[Block]:
        yield say(
            r"The first column of $\mathbf{B}_g$ holds $\partial N_1/\partial x$, 0 and "
            r"$\partial N_1/\partial y$. So, with $D_0$ kept outside, the first entry takes"
        )
        modulus, D = factored_elasticity(self.model, variant)
        matrices, areas = self._sampled(variant)
        shares = []
        for place, (B, area) in enumerate(zip(matrices, areas, strict=True), 1):
            squares = combination(D.entries.diagonal()[::2], [Number(slope) ** 2 for slope in B[::2, 0]])
            share = Number(area) * squares
            shares.append(share.value(IN_FULL))
            yield line(in_words(f"point {place}"), share, shares[-1])
        entry = datum(variant, "t", self.index) * modulus * total(shares)
        unit = self.mesh.graph.steps[name].unit
        yield line(self._entry_symbol(name, "11"), entry, variant.shown(name)[0, 0], unit, with_formula=False)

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
            stress, blocks = thermal_stress(self.cell, variant)
            matrices, areas = self._sampled(variant)
            integral = system.summed([area * B for area, B in zip(areas, matrices, strict=True)])
            blocks.append(
                say(r"It multiplies the normal rows of $\mathbf{B}$, integrated over the Gauss points:")
            )
            terms.append(t * stress * Grid(integral[:-1].sum(axis=0)))
        if self.model.gravity:
            lines, overlaps = overlap_lines(self._corners(variant))
            blocks += [*lines, say("The sum of each of its rows is the area whose weight that node takes.")]
            shares = Grid(np.kron(overlaps.sum(axis=1), [0.0, -1]) + 0.0)
            terms.append(datum(variant, "rho", index) * datum(variant, "g") * t * shares)
        return [*blocks, *worked(variant, name, total(terms), with_formula=False)]
