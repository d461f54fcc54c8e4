"""Shafts in torsion."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from grader.errors import GraderError
from grader.expressions.compiling import Expression
from grader.fem import system
from grader.fem.line import SPREAD, STIFFNESS
from grader.fem.system import Array
from grader.graph.steps import Graph, Odds, Section, multiple
from grader.graph.values import Values, Variant
from grader.graph.working import datum, factors, labelled, patterned, say, worked
from grader.methods.checks import expect_elastic, require_forward, require_positive, require_stable
from grader.methods.figures.line import MOST_LABELLED, dimensions, new_drawing, tables_if_crowded
from grader.methods.line import Line
from grader.methods.mesh.mistakes import add_mesh_mistakes
from grader.methods.mesh.steps import Freedom, Mesh, add_lengths, add_properties
from grader.methods.mesh.working import WORKED_ELEMENTS, describe, tell_assembly, tell_elements, unknown
from grader.methods.model import Angle, AtNode, Element, Force, Length, Moment, Stress, measuring
from grader.methods.statics.mistakes import add_statics_mistakes
from grader.methods.statics.steps import add_statics
from grader.methods.statics.working import tell_equilibrium, tell_statics
from grader.notation import symbols
from grader.notation.blocks import Block
from grader.notation.drawing import Drawing
from grader.notation.lines import line
from grader.notation.symbols import RIGHT, UP
from grader.notation.terms import PI, Number, Term
from grader.units.dimensions import FORCE, LENGTH, MOMENT, ROTATION, STRESS
from grader.units.systems import UnitSystem


class Segment(Element):
    G: Stress
    d: Length | None = None
    bore: Length | None = None
    J: Annotated[Expression, measuring(LENGTH**4)] | None = None
    m: Force | None = None  # torque per length

    @model_validator(mode="after")
    def _has_section(self) -> Self:
        if bool(self.d) == bool(self.J) or (self.bore and not self.d):
            raise GraderError(
                "give its diameter d, with a bore if it is hollow; or else its torsion constant J."
            )
        return self


class Clamp(AtNode):
    twist: Angle | None = None


class Torque(AtNode):
    torque: Moment


class Shaft(Line):
    element_type: ClassVar[type[Element]] = Segment
    elements: list[Segment]
    supports: list[Clamp] = Field(default_factory=list)
    loads: list[Torque] = Field(default_factory=list)

    def usual_units(self) -> UnitSystem:
        return UnitSystem(length="mm" if self.length_unit in ("mm", "cm") else "m")


def build(model: Shaft, units: UnitSystem) -> Graph:
    graph = Graph(units, figure=partial(_draw, model), tables=partial(tables_if_crowded, model))
    clamps = [(each.node, 0, each.twist) for each in model.supports]
    mesh = Mesh(
        graph,
        len(model.nodes),
        model.elements,
        [Freedom("phi", "anticlockwise", ROTATION, MOMENT, "angle of twist")],
        clamps,
    )
    _add_steps(mesh, model)
    require_forward(mesh, model.nodes, range(len(model.elements)))
    for place, element in enumerate(model.elements, 1):
        require_positive(graph, f"element {place}", element, "G d J")
    graph.require(
        lambda v: (v["polar"] > 0) & (v["bore"] >= 0), "a bore must be smaller than its diameter. Change it."
    )
    require_stable(mesh, mesh.free, lambda _: "the model is a mechanism: it has no supports, so add them.")
    _add_working(mesh, model)
    lesson = "The second moment πd⁴/64 was used. Torsion takes the polar one, πd⁴/32."
    graph.suspect(Odds.CLASSIC, "factor", lesson, {"polar": multiple(0.5, "polar")})
    add_statics_mistakes(mesh)
    add_mesh_mistakes(mesh)
    return graph


def _add_steps(mesh: Mesh, model: Shaft) -> None:
    graph, ends = mesh.graph, np.array([mesh.freedoms(index) for index in range(len(model.elements))])
    add_lengths(graph, model.nodes, model.elements)
    add_properties(graph, model.elements, G=STRESS, d=LENGTH, bore=LENGTH, J=LENGTH**4, m=FORCE)
    graph.define("polar", lambda v: v["J"] + np.pi * (v["d"] ** 4 - v["bore"] ** 4) / 32, LENGTH**4)
    graph.define("torsional", lambda v: v["G"] * v["polar"] / v["L"], MOMENT)
    for index in range(len(model.elements)):
        mesh.add_element("K", index, partial(_stiffness, index))
    for index in (index for index, element in enumerate(model.elements) if element.m):
        mesh.add_element("F", index, partial(_load, index))
    mesh.assemble("K")
    mesh.assemble("F", [(each.node, 0, each.torque) for each in model.loads])
    add_statics(mesh)
    graph.define(
        "torques",
        lambda v: v["torsional"] * system.difference(v["u"][:, ends[:, 1]], v["u"][:, ends[:, 0]]),
        MOMENT,
    )
    if all(element.d for element in model.elements):
        graph.define("stress", lambda v: v["torques"] * v["d"] / (2 * v["polar"]), STRESS)
        expect_elastic(graph, "stress")


def _stiffness(index: int, v: Values) -> Array:
    return STIFFNESS[2].times(v["torsional"][:, index])


def _load(index: int, v: Values) -> Array:
    return SPREAD[2].times((v["m"] * v["L"])[:, index])


def _polar(variant: Variant, index: int) -> Number:
    return Number(variant.shown("polar")[index], f"J_{{{index + 1}}}")


def _add_working(mesh: Mesh, model: Shaft) -> None:
    graph, numbers = mesh.graph, range(1, len(model.elements) + 1)
    graph.base_dimensions = [FORCE, LENGTH, STRESS]
    graph.sign_convention = (
        r"Each node has one freedom, its twist $\phi$. Twists and torques are positive by the right-hand "
        r"rule along $x$."
    )
    describe(mesh, model, ["L", "G", "d", "bore", "J", "m"])
    graph.present("polar", "torsion constant of each element", "J", [f"J_{{{each}}}" for each in numbers])

    def stiffness(variant: Variant, index: int, name: str) -> Sequence[Block]:
        J, d, element = _polar(variant, index), datum(variant, "d", index), model.elements[index]
        fourth: Term = d**4 - datum(variant, "bore", index) ** 4 if element.bore else d**4
        section = line(J.symbol, PI * fourth / 32 if element.d else None, J, variant.units.name(LENGTH**4))
        return [
            section,
            *worked(
                variant,
                name,
                patterned(STIFFNESS[2], datum(variant, "G", index) * J, datum(variant, "L", index)),
            ),
        ]

    tell_elements(mesh, "K", stiffness)
    tell_elements(
        mesh,
        "F",
        lambda variant, index, name: worked(
            variant, name, patterned(SPREAD[2], factors(variant, index, "m L"))
        ),
    )
    tell_assembly(mesh, "K")
    tell_assembly(mesh, "F", "nodal torques")
    tell_statics(mesh, title="angles of twist")
    graph.present("torques", "torque in each element", "T", [f"T_{{{each}}}" for each in numbers])
    if "stress" in graph.steps:
        graph.present(
            "stress",
            "greatest shear stress in each element",
            r"\tau",
            [rf"\tau_{{{each}}}" for each in numbers],
        )
    graph.tell(Section.RESULTS, partial(_torques, mesh))
    tell_equilibrium(
        mesh, lambda _: {("torques one way", "torques the other way"): (np.ones(mesh.size), MOMENT)}
    )


def _torques(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    has_stress, unit = "stress" in mesh.graph.steps, variant.units.name
    yield say(
        "The torque $T$ in each element"
        + (r", and the shear stress $\tau$ at its surface:" if has_stress else ":")
    )
    for index, value in enumerate(variant.shown("torques")[:WORKED_ELEMENTS]):
        first, second = (unknown(mesh, variant, "u", at) for at in mesh.freedoms(index))
        J, torque = _polar(variant, index), Number(value, f"T_{{{index + 1}}}")
        yield line(
            torque.symbol,
            datum(variant, "G", index) * J * (second - first) / datum(variant, "L", index),
            torque,
            unit(MOMENT),
        )
        if has_stress:
            yield line(
                rf"\tau_{{{index + 1}}}",
                torque * datum(variant, "d", index) / (2 * J),
                variant.shown("stress")[index],
                unit(STRESS),
            )


def _draw(model: Shaft, variant: Variant) -> Drawing:
    drawing = new_drawing(model, "The shaft, its clamps and its torques.")
    page = symbols.stations(variant["x"], min(125, 50 * len(model.elements)), 22)
    halves = 2.5 + 3.5 * (variant["polar"] / variant["polar"].max()) ** 0.25
    for number, (element, half) in enumerate(zip(model.elements, halves, strict=True), 1):
        left, right = (page[node - 1] for node in element.nodes)
        drawing.line([(left, -half), (right, -half), (right, half), (left, half)], fill="body")
        symbols.badge(drawing, (left + right) / 2 * RIGHT, number)
        given = [labelled(variant, each) for each in (element.d, element.bore, element.J, element.m) if each]
        for row, text in enumerate(given if len(model.elements) <= MOST_LABELLED else ()):
            drawing.label(((left + right) / 2, half + 4 * row), text, UP)
    for number, position in enumerate(page, 1):
        symbols.node(drawing, position * RIGHT, number, position * RIGHT + 8 * UP, UP)
    for clamp in model.supports:
        symbols.ground(
            drawing, page[clamp.node - 1] * RIGHT, RIGHT if page[clamp.node - 1] > page.mean() else -RIGHT, 8
        )
    for load in model.loads:
        at, way = page[load.node - 1] * RIGHT, np.sign(variant.of(load.torque) or 1) * RIGHT
        for reach in (8, 10.4):  # Two heads make it a torque.
            symbols.arrow(drawing, at, at + reach * way)
        drawing.label(at + 5 * way - 6 * UP, labelled(variant, load.torque), -UP, "load")
    dimensions(drawing, model, variant, page, -15 * UP)
    symbols.axes(drawing, (page.max() + 16) * RIGHT + 12 * UP, [(RIGHT, "x")])
    return drawing
