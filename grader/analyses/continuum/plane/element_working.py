"""What the solution says of one triangle."""

from collections.abc import Iterator, Sequence

import numpy as np

from grader.analyses.continuum.plane.elements import TriangleSteps, expansion_pattern
from grader.analyses.continuum.plane.model import Solid
from grader.analyses.continuum.plane.steps import IN_PLANE
from grader.fem import system, triangle
from grader.graph.steps import Explain, Section
from grader.graph.values import Variant
from grader.graph.working import datum, factors, grid, patterned, say, worked
from grader.methods.isoparametric import triangle_area, triangle_differences
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS, labels, tell_element
from grader.notation.blocks import Block, Paragraph
from grader.notation.lines import line
from grader.notation.numbers import matrix_math
from grader.notation.terms import IN_FULL, PI, Call, Grid, Number, Term, total
from grader.units.dimensions import LENGTH, STRESS

_B_PLANE = [
    ["b_1", "0", "b_2", "0", "b_3", "0"],
    ["0", "c_1", "0", "c_2", "0", "c_3"],
    ["c_1", "b_1", "c_2", "b_2", "c_3", "b_3"],
]


def _components(model: Solid, normal: str, shear: str) -> list[str]:
    normals, pair = (["r", r"\theta", "z"], "rz") if model.is_ring else (["x", "y"], "xy")
    return [f"{normal}_{{{axis}}}" for axis in normals] + [f"{shear}_{{{pair}}}"]


def strains(model: Solid) -> list[str]:
    return _components(model, r"\varepsilon", r"\gamma")


def stresses(model: Solid) -> list[str]:
    return _components(model, r"\sigma", r"\tau")


def _area(steps: TriangleSteps, variant: Variant) -> Number:
    return Number(
        float(variant.shown(steps.name("area"))), variant.values.graph.steps[steps.name("area")].symbol
    )


def volume(steps: TriangleSteps, variant: Variant) -> Term:
    if steps.model.is_ring:
        return 2 * PI * Number(float(variant.shown(steps.name("radius"))), r"\bar{r}") * _area(steps, variant)
    return datum(variant, "t", steps.index) * _area(steps, variant)


class TriangleWorking:
    def __init__(self, mesh: Mesh, steps: TriangleSteps) -> None:
        self.mesh, self.steps = mesh, steps
        self.model, self.index, self.name = steps.model, steps.index, steps.name

    def _present(
        self, stem: str, title: str, symbol: str, rows: Sequence[str] = (), columns: Sequence[str] = ()
    ) -> None:
        if len(self.model.elements) > 1:
            title, symbol = f"{title}, element {self.index + 1}", f"{symbol}^{{({self.index + 1})}}"
        self.mesh.graph.present(self.name(stem), title, symbol, rows, columns)

    def _tell(self, section: Section, explain: Explain) -> None:
        if self.index < WORKED_ELEMENTS:
            self.mesh.graph.tell(section, explain)

    def tell_geometry(self) -> None:
        self._present("area", "area of the triangle", "A")
        self._tell(Section.ELEMENTS, self._area)
        if self.model.solve != "mass":
            title = "strain-displacement matrix" + (" at the centroid" if self.model.is_ring else "")
            columns = labels(self.mesh, self.mesh.freedoms(self.index))
            self._present("B", title, r"\mathbf{B}", strains(self.model), columns)
            self._tell(Section.ELEMENTS, self._strain_matrix)

    def tell_matrices(self) -> None:
        mesh, index = self.mesh, self.index
        if index in mesh.element_steps["K"]:
            tell_element(mesh, "K", index, self._stiffness)
        if index in mesh.element_steps["M"]:
            tell_element(mesh, "M", index, self._mass)
        if self.steps.is_heated:
            title = "initial strain from the temperature change"
            self._present("thermal_strain", title, r"\boldsymbol{\varepsilon}_0", strains(self.model))
            self._tell(Section.ELEMENTS, self._thermal_strain)
        if index in mesh.element_steps["F"]:
            tell_element(mesh, "F", index, self._load)

    def tell_stresses(self) -> None:
        plane, axis = ("r-z plane", "r") if self.model.is_ring else ("plane", "x")
        self._present("strain", "strains", r"\boldsymbol{\varepsilon}", strains(self.model))
        self._present("stress", "stresses", r"\boldsymbol{\sigma}", stresses(self.model))
        title = f"principal stresses in the {plane}"
        self._present("principal", title, r"\sigma_{1,2}", [r"\sigma_1", r"\sigma_2"])
        title = f"angle from the {axis} axis to the larger principal stress, anticlockwise"
        self._present("principal_angle", title, r"\theta_p")
        self._tell(Section.RESULTS, self._stresses)
        self._tell(Section.RESULTS, self._principal)

    def _area(self, variant: Variant) -> Iterator[Block]:
        corners, local = self.steps.corners(variant.shown("x")), "From the coordinates"
        if len(self.model.elements) > 1:
            local = f"For element {self.index + 1}, with its nodes counted 1, 2, 3 as listed"
        yield from triangle_differences(corners, local, self.model.axes)
        yield say("The area of the triangle:")
        yield from worked(variant, self.name("area"), triangle_area(corners))
        if self.model.is_ring:
            yield say("The radius of its centroid:")
            radii = total(list(map(Number, corners[:, 0], ("r_1", "r_2", "r_3"))))
            yield line(r"\bar{r}", radii / 3, variant.shown(self.name("radius")), variant.units.name(LENGTH))

    def _strain_matrix(self, variant: Variant) -> Iterator[Block]:
        area, is_clockwise = _area(self.steps, variant), variant[self.name("signed area")] < 0
        entries = variant.shown(self.name("B")) * 2 * variant.shown(self.name("signed area"))
        rows, factor = list(_B_PLANE), Number(-1 if is_clockwise else 1) / (2 * area)
        note = " The nodes run clockwise, so it takes a minus sign." if is_clockwise else ""
        if self.model.is_ring:
            hoop = (
                Number(-2 if is_clockwise else 2)
                * area
                / (3 * Number(variant.shown(self.name("radius")), r"\bar{r}"))
            )
            yield say(r"At the centroid each node gives a third of the hoop strain $u/r$, through the entry")
            yield line(r"\beta", hoop, entries[1, 0], variant.units.name(LENGTH))
            rows.insert(1, [r"\beta", "0"] * 3)
        yield say(f"The matrix that turns nodal displacements into strains.{note}")
        yield from worked(variant, self.name("B"), factor * Grid(entries, matrix_math(rows)), self.index == 0)

    def _thermal_strain(self, variant: Variant) -> list[Block]:
        free = factors(variant, self.index, "alpha dT")
        if self.model.plane == "strain":
            free = (Number(1) + datum(variant, "nu")) * free
        held = "only its thickness were held" if self.model.plane == "strain" else "nothing held the element"
        lead = say(f"The strain that the change of temperature would cause if {held}:")
        return [
            lead,
            *worked(variant, self.name("thermal_strain"), free * Grid(expansion_pattern(self.model))),
        ]

    def _stiffness(self, variant: Variant, _: int, name: str) -> list[Block]:
        D, B = grid(variant, "D"), grid(variant, self.name("B"))
        DB = Grid(system.product(D.entries, B.entries), f"({D.symbol}{B.symbol})", True)
        first = line(D.symbol + B.symbol, D * B, DB, with_formula=False)
        return [first, *worked(variant, name, volume(self.steps, variant) * B.T * DB)]

    def _mass(self, variant: Variant, index: int, name: str) -> list[Block]:
        pattern = triangle.LUMPED if variant["lumped"] else triangle.CONSISTENT
        return worked(
            variant, name, patterned(pattern, datum(variant, "rho", index) * volume(self.steps, variant))
        )

    def _load(self, variant: Variant, index: int, name: str) -> list[Block]:
        size, lines, terms = volume(self.steps, variant), [], []
        if self.steps.is_heated:
            D, B, strain = (
                grid(variant, each) for each in ("D", self.name("B"), self.name("thermal_strain"))
            )
            stress = Grid(system.apply(D.entries, strain.entries), f"({D.symbol}{strain.symbol})", True)
            lines.append(line(D.symbol + strain.symbol, D * strain, stress, with_formula=False))
            terms.append(size * B.T * stress)
        if self.model.gravity:
            weight = datum(variant, "rho", index) * datum(variant, "g") * size
            terms.append(weight / 3 * Grid(np.tile([0.0, -1], 3)))
        return [*lines, *worked(variant, name, total(terms))]

    def _stresses(self, variant: Variant) -> Iterator[Block]:
        own = "" if len(self.model.elements) == 1 else f"^{{({self.index + 1})}}"
        moves = Grid(variant.shown("u")[self.mesh.freedoms(self.index)], r"\mathbf{u}" + own, True)
        which = f"element {self.index + 1}" if own else "the element"
        yield say(
            f"The strains in {which}, from its nodal displacements ${moves.symbol}$, and then its stresses:"
        )
        yield from worked(variant, self.name("strain"), grid(variant, self.name("B")) * moves)
        elastic: Term = grid(variant, self.name("strain"))
        if self.steps.is_heated:
            elastic -= grid(variant, self.name("thermal_strain"))
        yield from worked(variant, self.name("stress"), grid(variant, "D") * elastic)

    def _principal(self, variant: Variant) -> Iterator[Block]:
        symbols = [stresses(self.model)[place] for place in IN_PLANE]
        first, second, shear = map(Number, variant.shown(self.name("stress"))[IN_PLANE], symbols)
        unit, (larger, smaller) = variant.units.name(STRESS), variant.shown(self.name("principal"))
        radius = Number((larger - smaller) / 2, r"\tau_{\max}")
        yield say(
            f"The greatest shear stress and the principal stresses **in the ${self.model.axes}$ plane**:"
        )
        yield line(radius.symbol, (((first - second) / 2) ** 2 + shear**2) ** 0.5, radius, unit)
        yield line(r"\sigma_1", (first + second) / 2 + radius, larger, unit)
        yield line(r"\sigma_2", (first + second) / 2 - radius, smaller, unit)
        yield from self._angle(variant, first, second, shear)
        yield from self._third_stress(variant, first + second, larger)

    def _angle(self, variant: Variant, first: Number, second: Number, shear: Number) -> Iterator[Block]:
        name = self.name("principal_angle")
        lead = rf"The angle from the ${self.model.axes[0]}$ axis to $\sigma_1$"
        if not system.difference(np.array(first.amount), np.array(second.amount)):
            yield say(f"{lead} follows from the sign of the shear, since the normal stresses are equal:")
            yield from worked(variant, name)
            return
        half: Term = Number(1) / 2 * Call("atan in degrees", 2 * shear / (first - second))
        if first.amount < second.amount:
            lead += (
                rf" is a right angle from what the arctangent finds, since ${first.symbol} < {second.symbol}$"
            )
            half = half + 90 if variant[name] > 0 else half - 90
        yield say(f"{lead}. Work in degrees:")
        yield from worked(variant, name, half)

    def _third_stress(self, variant: Variant, both: Term, larger: float) -> Iterator[Block]:
        if self.model.is_ring:
            third = Number(variant.shown(self.name("stress"))[1], r"\sigma_\theta")
        elif self.model.plane == "strain":
            held: Term = datum(variant, "nu") * both
            if self.steps.is_heated:
                held -= datum(variant, "E") * factors(variant, self.index, "alpha dT")
            third = Number(held.value(IN_FULL), r"\sigma_z")
            yield say("Plane strain takes a stress across the plane too:")
            yield line(third.symbol, held, third, variant.units.name(STRESS))
        else:
            return
        greatest = third.symbol if third.amount > larger else r"\sigma_1"
        yield Paragraph(
            f"${third.symbol}$ is the third principal stress. The greatest of the three is ${greatest}$."
        )
