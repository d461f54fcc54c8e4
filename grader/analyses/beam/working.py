"""What the solution says of a beam."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from grader.analyses.beam.model import Beam
from grader.fem import beam
from grader.fem.line import Pattern
from grader.fem.system import Array
from grader.methods.figures.line import plot_along
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import (
    WORKED_ELEMENTS,
    column,
    describe,
    middle_values,
    present_on,
    structural_dimensions,
    tell_assembly,
    tell_elements,
)
from grader.methods.statics.working import tell_equilibrium, tell_statics
from grader.methods.vibration.working import tell_vibration
from grader.notation.blocks import Block, Matrix
from grader.notation.drawing import Drawing
from grader.notation.numbers import (
    cells,
    matrix_math,
)
from grader.notation.plots import Curve
from grader.steps.dimensions import FORCE, LENGTH, MOMENT, Dimension
from grader.steps.graph import Section, Variant
from grader.steps.working import (
    factors,
    fraction,
    put,
    say,
    times,
    worked,
)

_SAMPLES = np.linspace(0, 1, 25)


def add(mesh: Mesh, model: Beam) -> None:
    graph = mesh.graph
    graph.sign_convention = (
        r"Freedoms run $v_1, \theta_1, v_2, \theta_2, \dots$ Deflections and forces are positive upward, "
        "rotations and moments anticlockwise."
    )
    graph.sign_convention += middle_values(model)
    graph.base_dimensions = structural_dimensions(model)
    describe(mesh, column(graph, "L") | column(graph, "EI"))
    tell_elements(mesh, "K", _stiffness)
    tell_elements(mesh, "M", _mass)
    tell_elements(mesh, "F", _load)
    tell_assembly(mesh, "K", "springs")
    tell_vibration(mesh, model, partial(_plot_modes, mesh))
    tell_assembly(mesh, "F", "nodal loads")
    if model.solve == "static":
        tell_statics(mesh)
        _tell_internal_forces(mesh)
        graph.tell(Section.RESULTS, partial(_diagrams, mesh))
        tell_equilibrium(mesh, _rigid_motions)


def _in_symbols(pattern: Pattern, top: str, bottom: str = "") -> str:
    def entry(value: float, power: float) -> str:
        factor = {0: "", 1: "L", 2: "L^2"}[int(power)] if value else ""
        return (f"{value:g}"[:-1] if factor and abs(value) == 1 else f"{value:g}") + factor

    shape = (4, -1)
    rows = zip(pattern.entries.reshape(shape), beam.length_powers(pattern).reshape(shape), strict=True)
    below = bottom or str(pattern.divisor)
    return fraction(top, below) + matrix_math(list(map(entry, values, powers)) for values, powers in rows)


def _in_numbers(pattern: Pattern, L: float, top: str, bottom: str = "") -> Matrix:
    return Matrix(
        cells(pattern.entries * L ** beam.length_powers(pattern)),
        f"= {fraction(top, bottom or str(pattern.divisor))}",
    )


def _stiffness(variant: Variant, index: int, name: str) -> list[Block]:
    L = variant.shown("L")[index]
    formula = _in_symbols(beam.STIFFNESS, "EI", "L^3") if index == 0 else None
    filled = _in_numbers(beam.STIFFNESS, L, factors(variant, index, "E I"), put(L) + "^3")
    return worked(variant, name, formula, filled)


def _mass(variant: Variant, index: int, name: str) -> list[Block]:
    pattern = beam.LUMPED if variant["lumped"] else beam.CONSISTENT
    formula = _in_symbols(pattern, r"\rho A L") if index == 0 else None
    filled = _in_numbers(pattern, variant.shown("L")[index], factors(variant, index, "rho A L"))
    return worked(variant, name, formula, filled)


def _load(variant: Variant, index: int, name: str) -> list[Block]:
    (start, end), L = variant.shown("w")[index], variant.shown("L")[index]
    uniform = _in_numbers(beam.UNIFORM_LOAD, L, times(put(start), put(L)))
    lead = say("A distributed load $w$, positive upward, becomes forces and moments at the nodes:")
    if start == end:
        return [lead, *worked(variant, name, _in_symbols(beam.UNIFORM_LOAD, "wL"), uniform)]
    formula = _in_symbols(beam.UNIFORM_LOAD, "w_iL") + " + " + _in_symbols(beam.RISING_LOAD, "(w_j - w_i)L")
    rising = _in_numbers(beam.RISING_LOAD, L, times(put(end - start), put(L)))
    return [lead, *worked(variant, name, formula, uniform, replace(rising, before="+" + rising.before[1:]))]


def _tell_internal_forces(mesh: Mesh) -> None:
    graph, numbered = mesh.graph, list(enumerate(mesh.elements, 1))
    for place, _ in numbered:
        title, symbol = f"end forces and moments on element {place}", rf"\mathbf{{p}}^{{({place})}}"
        present_on(mesh, "F", f"end_forces{place}", title, symbol, mesh.freedoms(place - 1))
    for name, title, letter in (
        ("shears", "shear force at both ends of each element (V = dM/dx)", "V"),
        ("moments", "bending moment at both ends of each element, sagging positive", "M"),
    ):
        rows = [f"{letter}_{{{node}}}^{{({place})}}" for place, element in numbered for node in element.nodes]
        graph.present(name, title, letter, rows)

    def explain(variant: Variant) -> Iterator[Block]:
        yield say("The forces and moments that the nodes put on each element:")
        for place, _ in numbered[:WORKED_ELEMENTS]:
            formula = rf"\mathbf{{k}}^{{({place})}}\mathbf{{u}}^{{({place})}}"
            if place - 1 in mesh.element_steps["F"]:
                formula += rf" - \mathbf{{f}}^{{({place})}}"
            yield from worked(variant, f"end_forces{place}", formula)

    graph.tell(Section.RESULTS, explain)


def _diagrams(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    sag, shear, moment = (list[tuple[Array, Array]]() for _ in range(3))
    u, lengths, loads, rigidities = map(variant.shown, ("u", "L", "w", "EI"))
    for index, (L, w, EI) in enumerate(zip(lengths, loads, rigidities, strict=True)):
        x = _positions(mesh, variant, index)
        cubic = beam.deflection(u[mesh.freedoms(index)], L, _SAMPLES)
        shears, moments = beam.shear_and_moment(variant.shown(f"end_forces{index + 1}"), w, L, _SAMPLES)
        sag.append((x, cubic + beam.sag_under_load(w, L, EI, _SAMPLES)))
        shear.append((x, shears))
        moment.append((x, moments))
    yield say("Statics along each element gives the diagrams. Sagging moments are positive, and $V = dM/dx$.")
    titled = variant.units.titled
    curves = {titled("v", LENGTH): sag, titled("V", FORCE): shear, titled("M", MOMENT): moment}
    yield plot_along(variant, [Curve(title, pieces) for title, pieces in curves.items()])


def _rigid_motions(variant: Variant) -> dict[str, tuple[Array, Dimension]]:
    x = variant.shown("x")
    turn = np.stack([x - x[0], np.ones(len(x))], axis=1).ravel()
    return {r"\sum F": (np.tile([1.0, 0], len(x)), FORCE), r"\sum M_1": (turn, MOMENT)}


def _positions(mesh: Mesh, variant: Variant, index: int) -> Array:
    return variant.shown("x")[mesh.elements[index].nodes[0] - 1] + _SAMPLES * variant.shown("L")[index]


def _plot_modes(mesh: Mesh, variant: Variant, modes: dict[str, Array]) -> Drawing:
    def pieces(mode: Array) -> list[tuple[Array, Array]]:
        return [
            (_positions(mesh, variant, index), beam.deflection(mode[mesh.freedoms(index)], L, _SAMPLES))
            for index, L in enumerate(variant["L"])
        ]

    return plot_along(
        variant, [Curve(title, pieces(mode), with_values=False) for title, mode in modes.items()]
    )
