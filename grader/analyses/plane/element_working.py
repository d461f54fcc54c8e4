"""What the solution says of one triangle."""

from collections.abc import Iterator, Sequence

from grader.analyses.plane.model import Triangles
from grader.analyses.plane.steps import IN_PLANE, TriangleSteps, expansion_pattern
from grader.fem import system, triangle
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS, labels, tell_element
from grader.notation.blocks import Block, Equation, Matrix, Paragraph
from grader.notation.numbers import cells, column_math, matrix_math, number
from grader.steps.dimensions import LENGTH
from grader.steps.graph import Explain, Section, Variant
from grader.steps.working import (
    factors,
    fraction,
    numbers,
    patterned,
    put,
    say,
    times,
    worked,
)

_B_PLANE = [
    ["b_1", "0", "b_2", "0", "b_3", "0"],
    ["0", "c_1", "0", "c_2", "0", "c_3"],
    ["c_1", "b_1", "c_2", "b_2", "c_3", "b_3"],
]
_B_RING = [_B_PLANE[0], [r"2A/3\bar{r}", "0"] * 3, *_B_PLANE[1:]]


def _components(model: Triangles, normal: str, shear: str) -> list[str]:
    normals, pair = (["r", r"\theta", "z"], "rz") if model.is_ring else (["x", "y"], "xy")
    return [f"{normal}_{{{axis}}}" for axis in normals] + [f"{shear}_{{{pair}}}"]


def strains(model: Triangles) -> list[str]:
    return _components(model, r"\varepsilon", r"\gamma")


def stresses(model: Triangles) -> list[str]:
    return _components(model, r"\sigma", r"\tau")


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
        x, y = "rz" if self.model.is_ring else "xy"
        b, c = triangle.gradients(self.steps.corners(variant.shown("x")))
        local = "From the coordinates"
        if len(self.model.elements) > 1:
            local = f"For element {self.index + 1}, with its nodes counted 1, 2, 3 as listed"
        yield say(f"{local}, $b_1 = {y}_2 - {y}_3$ and $c_1 = {x}_3 - {x}_2$, and so on in cycle:")
        yield Equation([Matrix(cells(b[None]), "b =", r",\quad"), Matrix(cells(c[None]), "c =")])
        products = f"{times(put(b[0]), put(c[1]))} - {times(put(b[1]), put(c[0]))}"
        halves = (fraction(rf"\left|{each}\right|", "2") for each in ("b_1c_2 - b_2c_1", products))
        yield from worked(variant, self.name("area"), *halves)
        if variant[self.name("signed area")] < 0:
            yield Paragraph(r"The nodes run clockwise, so $2A$ takes a minus sign in $\mathbf{B}$.")
        if self.model.is_ring:
            radius = variant.units.quantity(variant.shown(self.name("radius")), LENGTH)
            yield Equation([rf"\bar{{r}} = {fraction('r_1 + r_2 + r_3', '3')}", f"= {radius}"])

    def _strain_matrix(self, variant: Variant) -> list[Block]:
        twice = 2 * variant.shown(self.name("signed area"))
        formula = fraction("1", "2A") + matrix_math(_B_RING if self.model.is_ring else _B_PLANE)
        filled = Matrix(cells(variant.shown(self.name("B")) * twice), f"= {fraction('1', number(twice))}")
        return worked(variant, self.name("B"), formula if self.index == 0 else None, filled)

    def _volume(self, variant: Variant) -> tuple[str, str]:
        """In symbols, and in numbers."""
        area = put(variant.shown(self.name("area")))
        if self.model.is_ring:
            return r"2\pi\bar{r}A", times(r"2\pi", put(variant.shown(self.name("radius"))), area)
        return "tA", times(factors(variant, self.index, "t"), area)

    def _thermal_strain(self, variant: Variant) -> list[Block]:
        formula, filled = r"\alpha\,\Delta T", factors(variant, self.index, "alpha dT")
        if self.model.plane == "strain":
            formula, filled = r"(1 + \nu)" + formula, times(put(1 + variant["nu"]), filled)
        pattern = cells(expansion_pattern(self.model))
        pieces = (Matrix(pattern, f"= {each}") for each in (formula, filled))
        return worked(variant, self.name("thermal_strain"), *pieces)

    def _stiffness(self, variant: Variant, _: int, name: str) -> list[Block]:
        DB = system.product(variant.shown("D"), variant.shown(self.name("B")))
        pieces = (volume + r"\,\mathbf{B}^T(\mathbf{D}\mathbf{B})" for volume in self._volume(variant))
        return [Equation([numbers(DB, before=r"\mathbf{D}\mathbf{B} =")]), *worked(variant, name, *pieces)]

    def _mass(self, variant: Variant, index: int, name: str) -> list[Block]:
        pattern = triangle.LUMPED if variant["lumped"] else triangle.CONSISTENT
        formula, filled = self._volume(variant)
        mass = times(factors(variant, index, "rho"), filled)
        return worked(variant, name, patterned(pattern, rf"\rho\,{formula}"), patterned(pattern, mass))

    def _load(self, variant: Variant, index: int, name: str) -> list[Block]:
        formulas, filled = [], []
        volume, size = self._volume(variant)
        if self.steps.is_heated:
            stress = system.apply(variant.shown("D"), variant[self.name("thermal_strain")])
            formulas.append(volume + r"\,\mathbf{B}^T(\mathbf{D}\boldsymbol{\varepsilon}_0)")
            filled.append(size + r"\,\mathbf{B}^T" + column_math(map(number, stress)))
        if self.model.gravity:
            pattern = column_math(["0", "-1"] * 3)
            weight = times(factors(variant, index, "rho"), put(variant.shown("g")), size)
            formulas.append(fraction(rf"\rho g\,{volume}", "3") + pattern)
            filled.append(fraction(weight, "3") + pattern)
        return worked(variant, name, " + ".join(formulas), " + ".join(filled))

    def _stresses(self, variant: Variant) -> Iterator[Block]:
        u = numbers(variant.shown("u")[self.mesh.freedoms(self.index)], before=r"= \mathbf{B} \times")
        yield from worked(variant, self.name("strain"), r"\mathbf{B}\mathbf{u}", u)
        strain = r"\boldsymbol{\varepsilon}"
        law = rf"({strain} - {strain}_0)" if self.steps.is_heated else strain
        elastic = numbers(variant[self.name("elastic strain")], before=r"= \mathbf{D} \times")
        yield from worked(variant, self.name("stress"), r"\mathbf{D}" + law, elastic)

    def _principal(self, variant: Variant) -> Iterator[Block]:
        def principal(a: str, b: str, c: str) -> str:
            return rf"\frac{{{a} + {b}}}{{2}} \pm \sqrt{{\left(\frac{{{a} - {b}}}{{2}}\right)^2 + {c}^2}}"

        def angle(a: str, b: str, c: str) -> str:
            return rf"\frac{{1}}{{2}}\operatorname{{atan2}}(2 \times {c},\ {a} - {b})"

        symbols = [stresses(self.model)[place] for place in IN_PLANE]
        filled = [put(each) for each in variant.shown(self.name("stress"))[IN_PLANE]]
        yield from worked(variant, self.name("principal"), principal(*symbols), principal(*filled))
        yield from worked(variant, self.name("principal_angle"), angle(*symbols), angle(*filled))
