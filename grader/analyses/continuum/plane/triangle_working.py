"""What the solution says of one triangle."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.continuum.plane import spin_working
from grader.analyses.continuum.plane.element_working import CellWorking, area, radius, volume
from grader.analyses.continuum.plane.material_working import factored_elasticity, thermal_stress
from grader.fem import system, triangle
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.graph.working import datum, say, stated, worked
from grader.methods.isoparametric import triangle_area, triangle_differences
from grader.notation.blocks import Block, Equation
from grader.notation.lines import line
from grader.notation.numbers import FIGURES, column_math, matrix_math
from grader.notation.terms import IN_FULL, PI, SYMBOLS, Column, Grid, Number, Term, combination, total
from grader.units.dimensions import LENGTH, STRESS

_COLLECTING = (
    r"%s, so this is $%s\,\mathbf{B}^T\mathbf{D}\mathbf{B}$. "
    r"Write $\mathbf{B} = %s\hat{\mathbf{B}}/2A$ and $\mathbf{D} = D_0\hat{\mathbf{D}}$, "
    r"and collect the scalar factors in $\kappa$:"
)
_LONGEST_SUM = 110  # characters of LaTeX, in an entry of a vector
_B_IN_A_PLANE = [
    ["b_1", "0", "b_2", "0", "b_3", "0"],
    ["0", "c_1", "0", "c_2", "0", "c_3"],
    ["c_1", "b_1", "c_2", "b_2", "c_3", "b_3"],
]


class TriangleWorking(CellWorking):
    def tell_geometry(self) -> None:
        self._present("area", "area of the triangle", "A")
        self._tell(Section.ELEMENTS, self._area, "area", "Area")
        if self.model.has_material:
            where = " at the centroid" if self.model.is_ring else ""
            self._present_strain_matrix(f"strain-displacement matrix{where}")
            self._tell(Section.ELEMENTS, self._strain_matrix, "B", "Strain-displacement matrix")

    def _area(self, variant: Variant) -> Iterator[Block]:
        corners = self.cell.corners(variant.shown("x"))
        if len(self.model.elements) > 1:
            yield say(f"In element {self.index + 1}, count the nodes 1, 2, 3 as listed.")
        yield from triangle_differences(corners, self.model.axes)
        yield from worked(variant, self.name("area"), triangle_area(corners))
        if self.model.is_ring:
            yield say("Its centroid lies at the mean radius")
            radii = total(list(map(Number, corners[:, 0], ("r_1", "r_2", "r_3"))))
            yield line(r"\bar{r}", radii / 3, variant.shown(self.name("radius")), variant.units.name(LENGTH))

    def _factored_strain_matrix(self, variant: Variant) -> tuple[Term, Array]:
        """Return B as ±1/2A times the matrix of the differences of coordinates."""
        doubled = 2 * float(variant.shown(self.name("signed area")))
        return Number(np.sign(doubled)) / abs(doubled), variant.shown(self.name("B")) * doubled

    def _strain_matrix(self, variant: Variant) -> Iterator[Block]:
        A = area(self.cell, variant)
        sign = np.sign(variant[self.name("signed area")])
        factor, entries = self._factored_strain_matrix(variant)
        rows = list(_B_IN_A_PLANE)
        x, y = tuple(self.model.axes)
        if self._is_first(variant):
            constant = "strains in the section" if self.model.is_ring else "strains"
            yield say(
                rf"The shape functions are linear, with $\partial N_i/\partial {x} = b_i/2A$ and "
                rf"$\partial N_i/\partial {y} = c_i/2A$, so the {constant} are constant."
            )
        if sign < 0:
            yield say("Here the nodes run clockwise, so $2A$ takes a minus sign.")
        if self.model.is_ring:
            hoop = Number(2 * sign) * A / (3 * radius(self.cell, variant))
            yield say(
                r"The hoop strain $u/r$ varies. At the centroid each $N_i$ is $1/3$, so each radial "
                r"displacement is multiplied by $1/(3\bar{r})$. With the same factor outside, that entry is"
            )
            yield line(r"\beta", hoop, entries[1, 0], variant.units.name(LENGTH))
            rows.insert(1, [r"\beta", "0"] * 3)
        step = self.mesh.graph.steps[self.name("B")]
        lead = step.symbol
        if self._is_first(variant):
            lead += f" = {(Number(sign) / (2 * A)).math(SYMBOLS)}{matrix_math(rows)}"
        result = factor * Grid(entries, rows=step.rows, columns=step.columns)
        yield line(lead, None, result, step.unit, finds=step.name)

    def _strain_product(self, variant: Variant, displacements: Grid) -> Term:
        factor, entries = self._factored_strain_matrix(variant)
        sums = [combination(row, displacements.entries.tolist()) for row in entries]
        if max(len(each.math(FIGURES)) for each in sums) > _LONGEST_SUM:
            return factor * Grid(entries) * displacements
        return factor * Column(sums)

    def _width(self, variant: Variant) -> Term:
        """Return the volume over the area: the thickness, or the circumference of a ring."""
        if self.model.is_ring:
            return 2 * PI * radius(self.cell, variant)
        return datum(variant, "t", self.index)

    def _stiffness(self, variant: Variant, index: int, name: str) -> list[Block]:
        modulus, D = factored_elasticity(self.model, variant)
        _, B = self._factored_strain_matrix(variant)
        DB = system.product(D.entries, B)
        collected = self._width(variant) * modulus / (4 * area(self.cell, variant))
        kappa = Number(collected.value(IN_FULL), r"\kappa")
        unit = variant.units.name(STRESS / LENGTH)
        blocks: list[Block] = [
            line(kappa.symbol, collected, kappa, unit),
            line(r"\hat{\mathbf{D}}\hat{\mathbf{B}}", None, Grid(DB)),
        ]
        step = self.mesh.graph.steps[name]
        if self._is_first(variant, "K"):
            constant = "The integrand is " + ("taken at the centroid" if self.model.is_ring else "constant")
            sign = "-" if variant[self.name("signed area")] < 0 else ""
            blocks.insert(0, say(_COLLECTING % (constant, volume(self.cell, variant).math(SYMBOLS), sign)))
            entry = kappa * combination(B[:, 0], DB[:, 0].tolist())
            blocks += [
                say(
                    r"Each entry is $\kappa$ times the dot product of a column of $\hat{\mathbf{B}}$ and "
                    r"a column of $\hat{\mathbf{D}}\hat{\mathbf{B}}$. For example,"
                ),
                line(self._entry_symbol(name, "11"), entry, variant.shown(name)[0, 0], step.unit, False),
            ]
        lead = rf"{step.symbol} = \kappa\,\hat{{\mathbf{{B}}}}^T\hat{{\mathbf{{D}}}}\hat{{\mathbf{{B}}}}"
        return [*blocks, Equation(stated(step, variant.shown(name), step.unit, lead))]

    def _mass(self, variant: Variant, index: int, name: str) -> list[Block]:
        term = datum(variant, "rho", index) * volume(self.cell, variant)
        mass = Number(term.value(IN_FULL), "m")
        pattern = triangle.CONSISTENT
        text = (
            r"The consistent matrix couples nodes $i$ and $j$ by $\int\rho N_iN_j\,dV$. Over a triangle, "
            r"$\int N_i^2\,dA = A/6$ and $\int N_iN_j\,dA = A/12$, which gives $2m/12$ on the diagonal and "
            "$m/12$ between two nodes:"
        )
        if variant["lumped"]:
            pattern = triangle.LUMPED
            text = "Lumping puts a third of the mass at each node, so the matrix is diagonal:"
        step = self.mesh.graph.steps[name]
        share = mass.amount / pattern.divisor
        result = Number(share) * Grid(pattern.entries, rows=step.rows, columns=step.columns)
        subject = f"Element {index + 1}" if len(self.model.elements) > 1 else "The element"
        return [
            say(f"{subject} has the mass"),
            line(mass.symbol, term, mass, step.unit),
            *([say(text)] if self._is_first(variant, "M") else []),
            line(
                rf"\frac{{m}}{{{pattern.divisor}}}", Number(mass.amount) / pattern.divisor, share, step.unit
            ),
            line(step.symbol, None, result, step.unit, finds=name),
        ]

    def _load(self, variant: Variant, index: int, name: str) -> list[Block]:
        blocks: list[Block] = []
        terms: list[Term] = []
        if self.cell.is_heated:
            stress, blocks = thermal_stress(self.cell, variant)
            _, B = self._factored_strain_matrix(variant)
            sign = np.sign(variant[self.name("signed area")])
            hoop = r" + \beta" if self.model.is_ring else ""
            symbols = column_math(entry for node in "123" for entry in (f"b_{node}{hoop}", f"c_{node}"))
            blocks.append(
                say(
                    r"Multiplying by $\mathbf{B}^T$ therefore adds the rows of the normal strains, "
                    "and the area cancels:"
                )
            )
            term = self._width(variant) * stress / (2 * sign) * Grid(B[:-1].sum(axis=0), symbols)
            terms.append(term)
        if self.model.spin:
            lines, centrifugal = spin_working.load(self.cell, variant)
            blocks += lines
            terms.append(centrifugal)
        if self.model.gravity:
            weight = datum(variant, "rho", index) * datum(variant, "g") * volume(self.cell, variant)
            terms.append(weight / 3 * Grid(np.tile([0.0, -1], 3)))
        return [*blocks, *worked(variant, name, total(terms))]
