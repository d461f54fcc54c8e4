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
    describe,
    middle_values,
    present_on,
    structural_dimensions,
    tell_assembly,
    tell_elements,
)
from grader.methods.statics.working import tell_equilibrium, tell_statics
from grader.methods.vibration.working import tell_vibration
from grader.notation.blocks import Block
from grader.notation.drawing import Drawing
from grader.notation.numbers import (
    matrix_math,
    number,
)
from grader.notation.plots import Curve
from grader.notation.terms import Grid, Number, Term
from grader.steps.dimensions import FORCE, LENGTH, MOMENT, Dimension
from grader.steps.graph import Section, Variant
from grader.steps.working import datum, factors, grid, own_symbol, patterned, say, worked

_SAMPLES = np.linspace(0, 1, 25)


def add(mesh: Mesh, model: Beam) -> None:
    graph = mesh.graph
    graph.sign_convention = (
        r"Freedoms run $v_1, \theta_1, v_2, \theta_2, \dots$ Deflections and forces are positive upward, "
        "rotations and moments anticlockwise."
    )
    graph.sign_convention += middle_values(model)
    graph.base_dimensions = structural_dimensions(model)
    describe(mesh, model, ["L", "E", "I", *(("A", "rho") if model.mass_matrix else ())])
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


def _filled(pattern: Pattern, L: Number, top: Term, bottom: Term | None = None) -> Term:
    """Each rotation that an entry belongs to brings a factor of the length."""

    def entry(value: float, power: float) -> str:
        factor = {0: "", 1: L.symbol, 2: L.symbol + "^2"}[int(power)] if value else ""
        return (f"{value:g}"[:-1] if factor and abs(value) == 1 else f"{value:g}") + factor

    powers = beam.length_powers(pattern)
    rows = zip(pattern.entries.reshape(4, -1), powers.reshape(4, -1), strict=True)
    symbols = matrix_math(list(map(entry, values, own)) for values, own in rows)
    return patterned(replace(pattern, entries=pattern.entries * L.amount**powers), top, bottom, symbols)


def _stiffness(variant: Variant, index: int, name: str) -> list[Block]:
    L = datum(variant, "L", index)
    return worked(variant, name, _filled(beam.STIFFNESS, L, factors(variant, index, "E I"), L**3), index == 0)


def _mass(variant: Variant, index: int, name: str) -> list[Block]:
    pattern = beam.LUMPED if variant["lumped"] else beam.CONSISTENT
    term = _filled(pattern, datum(variant, "L", index), factors(variant, index, "rho A L"))
    return worked(variant, name, term, index == 0)


def _load(variant: Variant, index: int, name: str) -> list[Block]:
    (start, end), L = variant.shown("w")[index], datum(variant, "L", index)
    if start == end:
        w = Number(start, own_symbol(variant, "w", variant["w"]))
        words, term = f"${w.symbol} = {number(start)}$", _filled(beam.UNIFORM_LOAD, L, w * L)
    else:
        first, last = Number(start, "w_i"), Number(end, "w_j")
        words = f"from $w_i = {number(start)}$ to $w_j = {number(end)}$"
        term = _filled(beam.UNIFORM_LOAD, L, first * L) + _filled(beam.RISING_LOAD, L, (last - first) * L)
    lead = say(f"Its load per length, {words} with upward positive, becomes forces and moments at its nodes.")
    return [lead, *worked(variant, name, term)]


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
        yield say(
            r"The forces and moments $\mathbf{p}$ that the nodes put on each element are its stiffness "
            r"matrix "
            "times its own displacements, less any load vector of its own:"
        )
        for index in range(min(len(numbered), WORKED_ELEMENTS)):
            moves = Grid(variant.shown("u")[mesh.freedoms(index)], rf"\mathbf{{u}}^{{({index + 1})}}", True)
            term: Term = grid(variant, mesh.element_steps["K"][index]) * moves
            if index in mesh.element_steps["F"]:
                term -= grid(variant, mesh.element_steps["F"][index])
            yield from worked(variant, f"end_forces{index + 1}", term)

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
    yield say(
        r"The shear force $V$ and the sagging moment $M$ are $p_1$ and $-p_2$ at an element's left end, and "
        "$-p_3$ and $p_4$ at its right. Statics gives them in between:"
    )
    titled = variant.units.titled
    curves = {titled("v", LENGTH): sag, titled("V", FORCE): shear, titled("M", MOMENT): moment}
    yield plot_along(variant, [Curve(title, pieces) for title, pieces in curves.items()])


def _rigid_motions(variant: Variant) -> dict[tuple[str, str], tuple[Array, Dimension]]:
    x = variant.shown("x")
    turn = np.stack([x - x[0], np.ones(len(x))], axis=1).ravel()
    return {
        ("forces upward", "forces downward"): (np.tile([1.0, 0], len(x)), FORCE),
        ("anticlockwise about node 1", "clockwise about node 1"): (turn, MOMENT),
    }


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
