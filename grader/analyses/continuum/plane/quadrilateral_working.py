"""What the solution says of one four-node quadrilateral."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.continuum.plane import diagrams
from grader.analyses.continuum.plane.element_working import CellWorking
from grader.analyses.continuum.plane.material_working import factored_elasticity, thermal_stress
from grader.fem import quadrilateral, system
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.graph.working import datum, factors, say, worked
from grader.methods.isoparametric import (
    determinant_of,
    gauss_point_lines,
    gradient_line,
    overlap_lines,
    quadrilateral_area,
    quartered,
    shape_slopes,
)
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.lines import line
from grader.notation.numbers import FIGURES, matrix_math, number
from grader.notation.terms import IN_FULL, Grid, Number, Term, Variable, combination, total
from grader.units.dimensions import AREA, LENGTH

_B_OF_DIFFERENCES = [
    ["b_1", "0", r"\cdots", "b_4", "0"],
    ["0", "c_1", r"\cdots", "0", "c_4"],
    ["c_1", "b_1", r"\cdots", "c_4", "b_4"],
]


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
        if len(self.model.elements) == 1 and self.model.solve == "matrices":
            self.mesh.graph.tell(Section.CHECK, self._area_by_the_rule, uses=["K"])

    def _corners(self, variant: Variant) -> Array:
        return self.cell.corners(variant.shown("x"))

    def _area(self, variant: Variant) -> Iterator[Block]:
        yield say(f"The area of element {self.index + 1} is half the cross product of its diagonals:")
        yield from worked(variant, self.name("area"), quadrilateral_area(self._corners(variant)))

    def _jacobian(self, variant: Variant) -> Iterator[Block]:
        xi, eta = map(number, variant["at"])
        point = "the chosen point" if variant["at"].any() else "the centre of the element"
        yield say(
            r"The same functions map the coordinates, so the Jacobian is $\mathbf{N}'$ times the columns of "
            rf"nodal $x$ and $y$. At {point}, $P$, we have $\xi = {xi}$ and $\eta = {eta}$:"
        )
        slopes = quadrilateral.shape_derivatives(variant["at"])
        yield from worked(variant, self.name("J"), quartered(slopes) * Grid(self._corners(variant)))

    def _strain_matrix(self, variant: Variant) -> Iterator[Block]:
        J = variant.shown(self.name("J"))
        determinant = float(np.linalg.det(J))
        step = self.mesh.graph.steps[self.name("B")]
        yield say(
            r"By the chain rule, the rows of $\mathbf{J}^{-1}\mathbf{N}'$ are the derivatives of the "
            "shape functions with respect to $x$ and $y$:"
        )
        yield line(r"\det\mathbf{J}", determinant_of(J), determinant, variant.units.name(AREA))
        slopes = quadrilateral.shape_derivatives(variant["at"])
        yield gradient_line(slopes, J, r"\mathbf{J}^{-1}\mathbf{N}'")
        yield say(
            r"The strains are $\varepsilon_x = \partial u/\partial x$, "
            r"$\varepsilon_y = \partial v/\partial y$ and "
            r"$\gamma_{xy} = \partial u/\partial y + \partial v/\partial x$, "
            r"so the derivatives fill $\mathbf{B}$:"
        )
        B = Grid(variant.shown(step.name) * determinant, rows=step.rows, columns=step.columns)
        yield line(step.symbol, None, Number(1) / determinant * B, step.unit, finds=step.name)

    def _area_by_the_rule(self, variant: Variant) -> Iterator[Block]:
        _, areas = self._sampled(variant)
        unit = variant.units.name(AREA)
        yield say(
            "The weighted determinants must add up to the area, "
            "which is half the cross product of the diagonals:"
        )
        if len(areas) > 1:
            yield line(r"\sum J_g", total(areas.tolist()), areas.sum(), unit)
        else:
            yield line("4J_1", 4 * Number(areas.item() / 4), areas.sum(), unit)
        yield line("A", quadrilateral_area(self._corners(variant)), variant.shown(self.name("area")), unit)

    def _sampled(self, variant: Variant) -> tuple[Array, Array]:
        """Return B at each Gauss point, and the area that the point stands for."""
        points = quadrilateral.at_gauss_points(self._corners(variant), self.model.points)
        return quadrilateral.strain_matrix(points.gradients), points.areas

    def _stiffness(self, variant: Variant, index: int, name: str) -> list[Block]:
        is_first = self._is_first(variant, "K")
        corners = self._corners(variant)
        blocks: list[Block] = [say(f"For element {index + 1}:")]
        if is_first:
            rule = (
                "four Gauss points, each of weight 1"
                if self.model.points == 2
                else "one Gauss point of weight 4"
            )
            blocks = [
                Paragraph(
                    r"Here $dV = t\det\mathbf{J}\,d\xi\,d\eta$, and both $\mathbf{B}$ and $\mathbf{J}$ vary "
                    f"over the element, so the integral is taken numerically, with {rule}."
                ),
                diagrams.gauss_points(corners, self.model.points),
            ]
        return [
            *blocks,
            *gauss_point_lines(corners, self.model.points, variant.units.name(LENGTH), in_full=is_first),
            *(self._gauss_sum(name) if is_first else ()),
            *self._first_entry(variant, name),
            say(r"Every other entry comes in the same way, from two columns of $\hat{\mathbf{B}}_g$:"),
            *worked(variant, name),
        ]

    def _gauss_sum(self, name: str) -> Iterator[Block]:
        yield say(
            r"Keep the factors outside, with $\mathbf{B} = \hat{\mathbf{B}}_g/J_g$ and "
            r"$\mathbf{D} = D_0\hat{\mathbf{D}}$. The rule then gives"
        )
        weight = "4" if self.model.points == 1 else ""
        product = r"\frac{1}{J_g}\hat{\mathbf{B}}_g^T\hat{\mathbf{D}}\hat{\mathbf{B}}_g"
        pieces = [
            rf"{self.mesh.graph.steps[name].symbol} = {weight}tD_0\sum_g{product}",
            rf"\hat{{\mathbf{{B}}}}_g = {matrix_math(_B_OF_DIFFERENCES)}",
        ]
        yield Equation(pieces, apart=True)

    def _first_entry(self, variant: Variant, name: str) -> Iterator[Block]:
        modulus, D = factored_elasticity(self.model, variant)
        diagonal = D.entries.diagonal()[::2]
        formula = combination(diagonal, [Variable("b_1") ** 2, Variable("c_1") ** 2]).math(FIGURES)
        yield say(f"For the first entry, the first column gives each point the term $s_g = ({formula})/J_g$:")
        matrices, areas = self._sampled(variant)
        weight = 4 // len(areas)
        shares = []
        for place, (B, determinant) in enumerate(zip(matrices, areas / weight, strict=True), 1):
            squares = combination(diagonal, [Number(slope * determinant) ** 2 for slope in B[::2, 0]])
            share = squares / determinant
            shares.append(share.value(IN_FULL))
            yield line(f"s_{place}", share, shares[-1])
        entry = combination([weight], [datum(variant, "t", self.index) * modulus * total(shares)])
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
