"""What the solution says of one triangle."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.continuum.plane import spin_working
from grader.analyses.continuum.plane.element_working import CellWorking, area, radius, volume
from grader.analyses.continuum.plane.material_working import factored_elasticity, thermal_stress
from grader.errors import joined
from grader.fem import system, triangle
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.graph.working import datum, say, stated, worked
from grader.methods.isoparametric import subscript, triangle_area, triangle_differences
from grader.notation.blocks import Block, Equation
from grader.notation.lines import line
from grader.notation.numbers import FIGURES, column_math, matrix_math
from grader.notation.terms import IN_FULL, PI, SYMBOLS, Call, Column, Grid, Number, Term, combination, total
from grader.units.dimensions import LENGTH, STRESS

_COLLECTING = (
    r"%s, so this is $%s\,\mathbf{B}^T\mathbf{D}\mathbf{B}$. "
    r"Write $\mathbf{B} = %s\hat{\mathbf{B}}/2A$ and $\mathbf{D} = D_0\hat{\mathbf{D}}$, "
    r"and collect the scalar factors in $\kappa$:"
)
_LONGEST_SUM = 110  # characters of LaTeX, in an entry of a vector


class TriangleWorking(CellWorking):
    def tell_geometry(self) -> None:
        self._present("area", "area of the triangle", "A")
        self._tell(Section.ELEMENTS, self._area, "area", "Area")
        if self.model.has_material:
            where = " at the centroid" if self.model.is_ring else ""
            self._present_strain_matrix(f"strain-displacement matrix{where}")
            self._tell(Section.ELEMENTS, self._strain_matrix, "B", "Strain-displacement matrix")

    @property
    def _nodes(self) -> list[int]:
        return self.model.elements[self.index].nodes

    def _area_from_sides(self, corners: Array) -> Term:
        first, *others = map(subscript, self._nodes)
        (run, rise), (other_run, other_rise) = (
            [
                Number(span, f"({axis}_{node} - {axis}_{first})")
                for axis, span in zip(self.model.axes, system.difference(corner, corners[0]), strict=True)
            ]
            for node, corner in zip(others, corners[1:], strict=True)
        )
        doubled = run * other_rise - rise * other_run
        return (doubled if triangle.signed_area(corners) > 0 else Call("abs", doubled)) / 2

    def _strain_matrix_in_symbols(self) -> list[list[str]]:
        pairs = [(f"b_{node}", f"c_{node}") for node in map(subscript, self._nodes)]
        return [
            [entry for b, _ in pairs for entry in (b, "0")],
            [entry for _, c in pairs for entry in ("0", c)],
            [entry for b, c in pairs for entry in (c, b)],
        ]

    def _sample_entry(self, name: str) -> tuple[int, int]:
        """Return the row and column of an entry of a matrix that a part asks for, or else of its first."""
        entries = (step.entry_of for step in self.mesh.graph.steps.values() if step.entry_of)
        return divmod(next((index for whole, index in entries if whole == name), 0), 6)

    def _area(self, variant: Variant) -> Iterator[Block]:
        corners = self.cell.corners(variant.shown("x"))
        nodes = self._nodes
        if len(self.model.elements) > 1:
            yield say(f"Element {self.index + 1} has the nodes {joined(list(map(str, nodes)))}.")
        if self.model.has_material and needs(variant, self.name("B")):
            yield from triangle_differences(corners, self.model.axes, nodes, self._is_first(variant))
            yield from worked(variant, self.name("area"), triangle_area(corners, nodes))
        else:
            yield say(f"The area is half the cross product of the two sides that meet at node {nodes[0]}:")
            yield from worked(variant, self.name("area"), self._area_from_sides(corners))
        if self.model.is_ring:
            yield say("Its centroid lies at the mean radius")
            radii = total(list(map(Number, corners[:, 0], (f"r_{subscript(node)}" for node in nodes))))
            yield line(r"\bar{r}", radii / 3, variant.shown(self.name("radius")), variant.units.name(LENGTH))

    def _factored_strain_matrix(self, variant: Variant) -> tuple[Term, Array]:
        """Return B as ±1/2A times the matrix of the differences of coordinates."""
        doubled = 2 * float(variant.shown(self.name("signed area")))
        return Number(np.sign(doubled)) / abs(doubled), variant.shown(self.name("B")) * doubled

    def _strain_matrix(self, variant: Variant) -> Iterator[Block]:
        A = area(self.cell, variant)
        sign = np.sign(variant[self.name("signed area")])
        factor, entries = self._factored_strain_matrix(variant)
        rows = self._strain_matrix_in_symbols()
        x, y = tuple(self.model.axes)
        if self._is_first(variant):
            constant = (
                r"$\varepsilon_r$, $\varepsilon_z$ and $\gamma_{rz}$" if self.model.is_ring else "the strains"
            )
            yield say(
                rf"The shape functions are linear, with $\partial N_i/\partial {x} = b_i/2A$ and "
                rf"$\partial N_i/\partial {y} = c_i/2A$, so {constant} are constant."
            )
        if sign < 0:
            yield say("Here the nodes run clockwise, so $2A$ takes a minus sign.")
        if self.model.is_ring:
            hoop = Number(2 * sign) * A / (3 * radius(self.cell, variant))
            yield say(
                r"The hoop strain $\varepsilon_\theta = \sum N_iu_i/r$ varies. At the centroid, each $u_i$ "
                r"is multiplied by $1/(3\bar{r})$. With the same factor outside, that entry is"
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
            row, column = self._sample_entry(name)
            entry = kappa * combination(B[:, row], DB[:, column].tolist())
            symbol = self._entry_symbol(name, f"{row + 1}{column + 1}")
            blocks += [
                say(
                    r"Each entry is $\kappa$ times the dot product of a column of $\hat{\mathbf{B}}$ and "
                    r"a column of $\hat{\mathbf{D}}\hat{\mathbf{B}}$. For example,"
                ),
                line(symbol, entry, variant.shown(name)[row, column], step.unit, False),
            ]
        else:
            blocks.insert(0, say(f"In the same way, for element {index + 1},"))
        lead = rf"{step.symbol} = \kappa\,\hat{{\mathbf{{B}}}}^T\hat{{\mathbf{{D}}}}\hat{{\mathbf{{B}}}}"
        return [*blocks, Equation(stated(step, variant.shown(name), step.unit, lead))]

    def _mass(self, variant: Variant, index: int, name: str) -> list[Block]:
        term = datum(variant, "rho", index) * volume(self.cell, variant)
        mass = Number(term.value(IN_FULL), "m")
        pattern = triangle.CONSISTENT
        text = (
            r"Over a triangle, $\int N_i^2\,dA = A/6$, and $\int N_iN_j\,dA = A/12$ for $i \ne j$. "
            "That gives $2m/12$ on the diagonal and $m/12$ between two nodes:"
        )
        if variant["lumped"]:
            pattern = triangle.LUMPED
            text = "Lumping adds each row onto its diagonal, which puts a third of the mass at each node:"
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
            symbols = column_math(
                entry for node in map(subscript, self._nodes) for entry in (f"b_{node}{hoop}", f"c_{node}")
            )
            blocks.append(
                say(
                    rf"In ${volume(self.cell, variant).math(SYMBOLS)}\,\mathbf{{B}}^T\mathbf{{D}}"
                    r"\boldsymbol{\varepsilon}_0$ the shear row of $\mathbf{B}$ then drops out, "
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
