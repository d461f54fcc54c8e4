"""The steps of one triangle, flat or swept round an axis."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from grader.analyses.plane.model import Triangles
from grader.fem import system, triangle
from grader.fem.system import Array
from grader.methods.checks import require_positive
from grader.methods.old_mesh import Mesh, Units, worked_for
from grader.methods.old_static import expect_elastic
from grader.methods.old_vibration import chosen_mass
from grader.methods.unit_lists import step_in
from grader.notation.blocks import Block, Equation, Matrix, Paragraph
from grader.notation.numbers import cells, column_math, matrix_math, number, with_unit
from grader.steps.conversion import in_unit
from grader.steps.graph import Compute, Explain, Match, Section, Values, Variant, multiple
from grader.steps.units import parse_unit
from grader.steps.working import fraction, numbers, patterned, put, say, times, worked

_B_PLANE = [
    ["b_1", "0", "b_2", "0", "b_3", "0"],
    ["0", "c_1", "0", "c_2", "0", "c_3"],
    ["c_1", "b_1", "c_2", "b_2", "c_3", "b_3"],
]
_B_RING = [_B_PLANE[0], [r"2A/3\bar{r}", "0"] * 3, *_B_PLANE[1:]]


def components(model: Triangles, normal: str, shear: str) -> list[str]:
    normals, pair = (["r", r"\theta", "z"], "rz") if model.is_ring else (["x", "y"], "xy")
    return [f"{normal}_{{{axis}}}" for axis in normals] + [f"{shear}_{{{pair}}}"]


@dataclass
class TriangleSteps:
    """Steps carry the element's number, as in `B2`, unless it is the only one."""

    mesh: Mesh
    model: Triangles
    units: Units
    index: int

    def __post_init__(self) -> None:
        self.graph, self.element = self.mesh.graph, self.model.elements[self.index]
        self.suffix = str(self.index + 1) if len(self.model.elements) > 1 else ""
        self.alone = not self.suffix and self.element.nodes == [1, 2, 3]
        self.area, self.B, self.volume, self.radius = map(self.name, ("area", "B", "volume", "radius"))
        self.thermal = self.name("thermal_strain") if self.element.dT else None

    def name(self, stem: str) -> str:
        return stem + self.suffix

    def corners(self, values: Values | Variant) -> Array:
        return values["x"][..., np.array(self.element.nodes) - 1, :]

    def add(
        self,
        stem: str,
        compute: Compute,
        title: str,
        symbol: str,
        unit: str,
        section: Section,
        explain: Explain,
        **more: object,
    ) -> None:
        if self.suffix:
            title, symbol = f"{title}, element {self.suffix}", f"{symbol}^{{({self.suffix})}}"
        step = step_in(self.name(stem), compute, title, symbol, unit, **more)  # type: ignore[arg-type]
        self.graph.add(step, section, worked_for(self.index, explain))

    def add_geometry(self) -> None:
        graph, units, ring, signed = self.graph, self.units, self.model.is_ring, self.name("signed area")
        x, y = "rz" if ring else "xy"
        place = f"element {self.index + 1}"
        require_positive(graph, place, self.element, "t rho")
        graph.define(signed, lambda v: triangle.signed_area(self.corners(v)))
        graph.define(self.radius, lambda v: self.corners(v)[..., 0].mean(axis=1))

        def plumpness(v: Values) -> Array:
            return np.abs(v[signed]) / (np.ptp(self.corners(v), axis=1) ** 2).sum(axis=1)

        graph.require(
            lambda v: plumpness(v) > 1e-9,
            f"{place} is a flat triangle: nodes {self.element.nodes} lie on one line, so its area is zero. "
            "Move one.",
        )
        graph.expect(lambda v: plumpness(v) > 0.02, f"{place} is a sliver")

        def gradients(variant: Variant) -> tuple[Array, Array]:
            return triangle.gradients(self.corners(variant) / parse_unit(units.length).factor)

        def explain_area(variant: Variant) -> Iterator[Block]:
            b, c = gradients(variant)
            local = (
                f"For element {self.suffix}, with its nodes counted 1, 2, 3 as listed"
                if self.suffix
                else "From the coordinates"
            )
            yield say(f"{local}, $b_1 = {y}_2 - {y}_3$ and $c_1 = {x}_3 - {x}_2$, and so on in cycle:")
            yield Equation([Matrix(cells(b[None]), "b =", r",\quad"), Matrix(cells(c[None]), "c =")])
            products = f"{times(put(b[0]), put(c[1]))} - {times(put(b[1]), put(c[0]))}"
            yield from worked(
                variant,
                self.area,
                fraction(r"\left|b_1c_2 - b_2c_1\right|", "2"),
                fraction(rf"\left|{products}\right|", "2"),
            )
            if variant[signed] < 0:
                yield Paragraph(r"The nodes run clockwise, so $2A$ takes a minus sign in $\mathbf{B}$.")
            if ring:
                radius = with_unit(put(variant[self.radius], units.length), units.length)
                yield Equation([rf"\bar{{r}} = {fraction('r_1 + r_2 + r_3', '3')}", f"= {radius}"])

        def strain_matrix(v: Values) -> Array:
            area = v[self.area] * np.sign(v[signed]) * v["area in B"]
            if not ring:
                return triangle.strain_matrix(self.corners(v), area)
            return triangle.ring_strain_matrix(self.corners(v), area, v[self.radius] / v["hoop"])

        def explain_strain_matrix(variant: Variant) -> list[Block]:
            twice = 2 * variant[signed] / parse_unit(units.area).factor
            filled = in_unit(graph.steps[self.B], variant[self.B], f"1/{units.length}") * twice
            formula = fraction("1", "2A") + matrix_math(_B_RING if ring else _B_PLANE)
            return worked(
                variant,
                self.B,
                *[formula] * (self.index == 0),
                Matrix(cells(filled), f"= {fraction('1', number(twice))}"),
            )

        self.add(
            "area",
            lambda v: np.abs(v[signed]),
            "area of the triangle",
            "A",
            units.area,
            Section.ELEMENTS,
            explain_area,
        )
        if self.model.solve != "mass":
            self.add(
                "B",
                strain_matrix,
                "strain-displacement matrix" + " at the centroid" * ring,
                r"\mathbf{B}",
                f"1/{units.length}",
                Section.ELEMENTS,
                explain_strain_matrix,
                rows=components(self.model, r"\varepsilon", r"\gamma"),
                columns=self.mesh.labels(self.mesh.freedoms(self.index)),
            )
        graph.define(
            self.volume,
            lambda v: v[self.area] * (v["turn"] * v[self.radius] if ring else v["t"][:, self.index]),
        )

    def volume_math(self, variant: Variant, units: Units) -> tuple[str, str]:
        """In symbols, and in numbers."""
        area = put(variant[self.area], units.area)
        if self.model.is_ring:
            return r"2\pi\bar{r}A", times(r"2\pi", put(variant[self.radius], units.length), area)
        return "tA", times(put(variant["t"][self.index], units.length), area)

    def add_thermal_strain(self) -> None:
        pattern = np.array([1.0, 1, 1, 0] if self.model.is_ring else [1.0, 1, 0])

        def compute(v: Values) -> Array:
            # In plane strain, what cannot expand through the thickness goes sideways.
            held_in = 1 + v["nu"] * (1 - v["plane stress"]) * (not self.model.is_ring)
            return system.scaled(v["alpha"][:, self.index] * v["dT"][:, self.index] * held_in, pattern)

        def explain(variant: Variant) -> list[Block]:
            held_in = self.model.plane == "strain"
            filled = times(
                *[put(1 + variant["nu"])] * held_in,
                put(variant["alpha"][self.index]),
                put(variant["dT"][self.index]),
            )
            formula = "(1 + \\nu)" * held_in + r"\alpha\,\Delta T"
            return worked(
                variant,
                self.name("thermal_strain"),
                Matrix(cells(pattern), f"= {formula}"),
                Matrix(cells(pattern), f"= {filled}"),
            )

        self.add(
            "thermal_strain",
            compute,
            "initial strain from the temperature change",
            r"\boldsymbol{\varepsilon}_0",
            "",
            Section.ELEMENTS,
            explain,
            rows=components(self.model, r"\varepsilon", r"\gamma"),
        )

    def add_stiffness(self) -> None:
        def working(variant: Variant, name: str) -> list[Block]:
            formula, filled = self.volume_math(variant, self.units)
            DB = (
                system.product(variant["D"], variant[self.B])
                * parse_unit(self.units.length).factor
                / parse_unit(self.units.stress).factor
            )
            product = r"\,\mathbf{B}^T(\mathbf{D}\mathbf{B})"
            return [
                Equation([numbers(DB, before=r"\mathbf{D}\mathbf{B} =")]),
                *worked(variant, name, formula + product, filled + product),
            ]

        self.mesh.add_element(
            "K",
            self.index,
            lambda v: triangle.stiffness(v[self.B], v["D"], v[self.volume]),
            working,
            self.alone,
        )

    def add_mass(self) -> None:
        def compute(v: Values) -> Array:
            mass = v["rho"][:, self.index] * v[self.volume]
            return chosen_mass(v, triangle.LUMPED.times(mass), triangle.CONSISTENT.times(mass))

        def working(variant: Variant, name: str) -> list[Block]:
            pattern = triangle.LUMPED if variant["lumped"] else triangle.CONSISTENT
            formula, filled = self.volume_math(variant, Units())
            mass = times(put(variant["rho"][self.index]), filled)
            return worked(variant, name, patterned(pattern, rf"\rho\,{formula}"), patterned(pattern, mass))

        self.mesh.add_element("M", self.index, compute, working, self.alone and not self.model.masses)

    def add_load(self) -> None:
        down = np.tile([0, -1 / 3], 3)

        def compute(v: Values) -> Array:
            load = system.scaled(v["rho"][:, self.index] * v["g"], down)
            if self.thermal:
                load = load + system.apply(v[self.B].mT, system.apply(v["D"], v[self.thermal]))
            return load * v[self.volume][:, None]

        def working(variant: Variant, name: str) -> list[Block]:
            formulas, filled = [], []
            volume, size = self.volume_math(variant, self.units)
            if self.thermal:
                stress = (
                    system.apply(variant["D"], variant[self.thermal]) / parse_unit(self.units.stress).factor
                )
                formulas.append(volume + r"\,\mathbf{B}^T(\mathbf{D}\boldsymbol{\varepsilon}_0)")
                filled.append(size + r"\,\mathbf{B}^T" + column_math(map(number, stress)))
            if self.model.gravity:
                pattern = column_math(["0", "-1"] * 3)
                weight = times(
                    put(variant["rho"][self.index]), put(variant["g"]), self.volume_math(variant, Units())[1]
                )
                formulas.append(fraction(rf"\rho g\,{volume}", "3") + pattern)
                filled.append(fraction(weight, "3") + pattern)
            return worked(variant, name, " + ".join(formulas), " + ".join(filled))

        is_all = self.alone and not (self.model.loads or self.model.edges)
        self.mesh.add_element("F", self.index, compute, working, is_all)

    def add_stresses(self) -> None:
        model, unit, freedoms = self.model, self.units.stress, self.mesh.freedoms(self.index)
        strain, stress = self.name("strain"), self.name("stress")

        def elastic_strain(v: Values) -> Array:
            return (
                system.difference(v[strain], v[self.thermal] * v["free expansion"][:, None])
                if self.thermal
                else v[strain]
            )

        def explain_strain(variant: Variant) -> list[Block]:
            u = numbers(
                variant["u"][freedoms] / parse_unit(self.units.length).factor, before=r"= \mathbf{B} \times"
            )
            return worked(variant, strain, r"\mathbf{B}\mathbf{u}", u)

        def explain_stress(variant: Variant) -> list[Block]:
            law = (
                r"(\boldsymbol{\varepsilon} - \boldsymbol{\varepsilon}_0)"
                if self.thermal
                else r"\boldsymbol{\varepsilon}"
            )
            return worked(
                variant,
                stress,
                r"\mathbf{D}" + law,
                numbers(elastic_strain(variant.values)[variant.row], before=r"= \mathbf{D} \times"),
            )

        self.add(
            "strain",
            lambda v: system.apply(v[self.B], v["u"][:, freedoms]),
            "strains",
            r"\boldsymbol{\varepsilon}",
            "",
            Section.RESULTS,
            explain_strain,
            rows=components(model, r"\varepsilon", r"\gamma"),
        )
        self.add(
            "stress",
            lambda v: system.apply(v["D"], elastic_strain(v)),
            "stresses",
            r"\boldsymbol{\sigma}",
            unit,
            Section.RESULTS,
            explain_stress,
            rows=components(model, r"\sigma", r"\tau"),
        )
        expect_elastic(self.mesh, stress)
        self._add_principal(stress)

    def _add_principal(self, stress: str) -> None:
        in_plane, unit = [0, -2, -1], self.units.stress
        sx, sy, shear = (components(self.model, r"\sigma", r"\tau")[place] for place in in_plane)
        principal, angle = self.name("principal"), self.name("principal_angle")

        def explain_principal(variant: Variant) -> list[Block]:
            def form(a: str, b: str, c: str) -> str:
                return rf"\frac{{{a} + {b}}}{{2}} \pm \sqrt{{\left(\frac{{{a} - {b}}}{{2}}\right)^2 + {c}^2}}"

            return worked(
                variant,
                principal,
                form(sx, sy, shear),
                form(*(put(each, unit) for each in variant[stress][in_plane])),
            )

        def explain_angle(variant: Variant) -> list[Block]:
            def form(a: str, b: str, c: str) -> str:
                return rf"\frac{{1}}{{2}}\operatorname{{atan2}}(2 \times {c},\ {a} - {b})"

            return worked(
                variant,
                angle,
                form(sx, sy, shear),
                form(*(put(each, unit) for each in variant[stress][in_plane])),
            )

        axis = "r" if self.model.is_ring else "x"
        self.add(
            "principal",
            lambda v: triangle.principal_stresses(*v[stress][:, in_plane].T),
            "principal stresses in the " + ("r-z plane" if self.model.is_ring else "plane"),
            r"\sigma_{1,2}",
            unit,
            Section.RESULTS,
            explain_principal,
            rows=[r"\sigma_1", r"\sigma_2"],
            match=Match.ANY_ORDER,
        )
        self.add(
            "principal_angle",
            lambda v: triangle.principal_angle(*v[stress][:, in_plane].T),
            f"angle from the {axis} axis to the larger principal stress, anticlockwise",
            r"\theta_p",
            "deg",
            Section.RESULTS,
            explain_angle,
            match=Match.AXIS,
            scale=lambda v: v.of(1.0),
        )
        self.graph.mistake(
            "double-angle",
            "The arctangent gives twice the principal angle. Halve it.",
            **{angle: multiple(2, angle)},
        )
        self.graph.mistake(
            "other-principal-axis",
            "This is the direction of the smaller principal stress, a right angle away.",
            **{angle: lambda v: v[angle] + np.pi / 2},
        )
