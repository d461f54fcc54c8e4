"""Straight Euler-Bernoulli beams."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.beam.figure import beam_figure
from grader.analyses.beam.model import Beam
from grader.fem import beam, system
from grader.fem.line import Pattern
from grader.fem.system import Array
from grader.methods.checks import require_positive
from grader.methods.model import length_unit
from grader.methods.old_mesh import WORKED_ELEMENTS, Mesh, add_lengths
from grader.methods.old_static import add_statics, displacements_with, equilibrium, expect_small_motion
from grader.methods.old_vibration import (
    WRONG_SUPPORTS,
    add_density_mistake,
    add_mass_choice,
    add_vibration,
    chosen_mass,
)
from grader.methods.unit_lists import step_in
from grader.notation.blocks import Block, Matrix
from grader.notation.drawing import Drawing
from grader.notation.numbers import cells, matrix_math, number, unit_math
from grader.notation.plots import Curve, plot
from grader.steps.graph import Graph, Section, Values, Variant, multiple
from grader.steps.graph import Step as Step
from grader.steps.systems import UnitSystem
from grader.steps.units import parse_unit
from grader.steps.working import fraction, put, say, times, worked

_UNITS = {"K": "N/m, N, N*m", "M": "kg, kg*m, kg*m^2", "F": "N, N*m", "u": "m, rad"}
_SAMPLES = np.linspace(0, 1, 25)


def build(model: Beam, _: UnitSystem) -> Graph:
    graph = Graph(figure=partial(beam_figure, model))
    graph.sign_convention = (
        r"Freedoms run $v_1, \theta_1, v_2, \theta_2, \dots$ Deflections and forces are positive upward, "
        "rotations and moments anticlockwise."
    )
    supports = [(each.node, 0, each.v) for each in model.supports if each.holds_deflection]
    supports += [(each.node, 1, each.theta) for each in model.supports if each.holds_rotation]
    mesh = Mesh(graph, len(model.nodes), model.elements, ["v", "theta"], _UNITS, supports)
    indices = range(len(model.elements))
    _add_data(mesh, model)
    for index in indices:
        _add_stiffness(mesh, index)
    for index in indices if model.mass_matrix else ():
        _add_mass(mesh, index)
    for index in indices if model.solve != "modes" else ():
        if model.elements[index].w:
            _add_load(mesh, index)
    springs = [
        (each.node, freedom, k) for each in model.springs for freedom, k in enumerate((each.k, each.k_theta))
    ]
    mesh.add_assembled("K", springs, "springs")
    # Every support clamped, every support pinned, and a cantilever.
    props = sorted({2 * (freedom // 2) for freedom in mesh.held})
    wrong = [sorted(props + [freedom + 1 for freedom in props]), props, [0, 1]]
    wrong = [
        held for index, held in enumerate(wrong) if len(held) > 1 and held not in (mesh.held, *wrong[:index])
    ]
    if model.mass_matrix:
        heavy = [index for index in indices if not getattr(model.elements[index].rho, "is_zero", True)]
        step = 2 if model.mass_matrix == "lumped" else 1
        has_mass = {freedom for index in heavy for freedom in mesh.freedoms(index)[::step]}
        add_mass_choice(graph, model)
        add_density_mistake(graph)
        add_vibration(mesh, model, has_mass, wrong, partial(_plot_modes, mesh, model))
    if model.solve != "modes":
        loads = [
            (each.node, freedom, load)
            for each in model.loads
            for freedom, load in enumerate((each.force, each.moment))
        ]
        mesh.add_assembled("F", loads, "nodal loads")
    if model.solve == "static":
        _add_results(mesh, model)
        for held in wrong:
            graph.mistake("wrong-supports", WRONG_SUPPORTS, u=displacements_with(held))
    return graph


def _add_data(mesh: Mesh, model: Beam) -> None:
    graph = mesh.graph
    add_lengths(graph, model.nodes, model.elements)
    graph.define("span", lambda v: v["L"].mean(axis=1))
    for key in ("E", "I", "A", "rho"):
        graph.given(key, [getattr(element, key) for element in model.elements])
    graph.given("w", [element.w or (None, None) for element in model.elements])
    for index, element in enumerate(model.elements, 1):
        require_positive(graph, f"element {index}", element, "E I A")
        require_positive(graph, f"element {index}", element, "rho", getattr(element.rho, "is_zero", True))
    for spring in model.springs:
        require_positive(graph, f"the spring at node {spring.node}", spring, "k k_theta", zero_allowed=True)
    mesh.describe(
        {
            "$L$ (m)": lambda variant, index: f"${number(variant['L'][index])}$",
            f"$EI$ (${unit_math('N*m^2')}$)": lambda variant, index: (
                f"${number(variant['E'][index] * variant['I'][index])}$"
            ),
        },
        "Numbers are put in as N, m and kg.",
    )
    if any(element.w for element in model.elements):
        graph.given("end moments", 1.0)
        graph.mistake(
            "no-nodal-moments",
            "A distributed load gives moments at the nodes as well as forces: wL²/12 for a uniform one.",
            **{"end moments": multiple(0, "end moments")},
        )
        graph.mistake(
            "nodal-moment-sign",
            "The equivalent nodal moments have the wrong signs. "
            "A downward load turns the left end clockwise.",
            **{"end moments": multiple(-1, "end moments")},
        )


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


def _add_stiffness(mesh: Mesh, index: int) -> None:
    def compute(v: Values) -> Array:
        L = v["L"][:, index]
        return beam.filled(beam.STIFFNESS, v["E"][:, index] * v["I"][:, index] / L**3, L)

    def working(variant: Variant, name: str) -> list[Block]:
        L, rigidity = variant["L"][index], times(put(variant["E"][index]), put(variant["I"][index]))
        formula = [_in_symbols(beam.STIFFNESS, "EI", "L^3")] * (index == 0)
        return worked(variant, name, *formula, _in_numbers(beam.STIFFNESS, L, rigidity, put(L) + "^3"))

    mesh.add_element("K", index, compute, working)


def _add_mass(mesh: Mesh, index: int) -> None:
    def compute(v: Values) -> Array:
        L = v["L"][:, index]
        mass = v["rho"][:, index] * v["A"][:, index] * L
        return chosen_mass(v, beam.filled(beam.LUMPED, mass, L), beam.filled(beam.CONSISTENT, mass, L))

    def working(variant: Variant, name: str) -> list[Block]:
        pattern = beam.LUMPED if variant["lumped"] else beam.CONSISTENT
        mass = times(*(put(variant[key][index]) for key in ("rho", "A", "L")))
        formula = [_in_symbols(pattern, r"\rho A L")] * (index == 0)
        return worked(variant, name, *formula, _in_numbers(pattern, variant["L"][index], mass))

    mesh.add_element("M", index, compute, working)


def _add_load(mesh: Mesh, index: int) -> None:
    def compute(v: Values) -> Array:
        (start, end), L = v["w"][:, index].T, v["L"][:, index]
        load = system.difference(
            beam.filled(beam.UNIFORM_LOAD, start * L, L), beam.filled(beam.RISING_LOAD, (start - end) * L, L)
        )
        return np.where(beam.ROTATIONS, load * v["end moments"][:, None], load)

    def working(variant: Variant, name: str) -> list[Block]:
        (start, end), L = variant["w"][index], variant["L"][index]
        uniform = _in_numbers(beam.UNIFORM_LOAD, L, times(put(start), put(L)))
        lead: list[Block] = [
            say("A distributed load $w$, positive upward, becomes forces and moments at the nodes:")
        ]
        if start == end:
            return lead + worked(variant, name, _in_symbols(beam.UNIFORM_LOAD, "wL"), uniform)
        formula = (
            _in_symbols(beam.UNIFORM_LOAD, "w_iL") + " + " + _in_symbols(beam.RISING_LOAD, "(w_j - w_i)L")
        )
        rising = _in_numbers(beam.RISING_LOAD, L, times(put(end - start), put(L)))
        return lead + worked(variant, name, formula, uniform, Matrix(rising.cells, "+" + rising.before[1:]))

    mesh.add_element("F", index, compute, working)


def _add_results(mesh: Mesh, model: Beam) -> None:
    graph, indices = mesh.graph, range(len(model.elements))
    add_statics(mesh)
    expect_small_motion(mesh)
    for index in indices:
        _add_end_forces(mesh, index)
    for name, title, letter, unit, entries, signs in (
        ("shears", "shear force at both ends of each element (V = dM/dx)", "V", "N", [0, 2], [1, -1]),
        (
            "moments",
            "bending moment at both ends of each element, sagging positive",
            "M",
            "N*m",
            [1, 3],
            [-1, 1],
        ),
    ):
        rows = [
            f"{letter}_{{{node}}}^{{({index + 1})}}"
            for index in indices
            for node in model.elements[index].nodes
        ]
        graph.add(step_in(name, partial(_at_ends, len(indices), entries, signs), title, letter, unit, rows))

    def diagrams(variant: Variant) -> Iterator[Block]:
        sag, shear, moment = [], [], []
        for index in indices:
            L, w, s = variant["L"][index], variant["w"][index], _SAMPLES
            x, v = _deflection(mesh, variant, variant["u"], index)
            # What the load adds between the nodes, which the cubic leaves out.
            v += (
                L**4
                * (s * (1 - s)) ** 2
                * (w[0] * (3 - s) + w[1] * (2 + s))
                / (120 * variant["E"][index] * variant["I"][index])
            )
            V, M = beam.shear_and_moment(variant[f"end_forces{index + 1}"], w, L, s)
            sag.append((x, v * 1e3))
            shear.append((x, V / 1e3))
            moment.append((x, M / 1e3))
        yield say(
            "Statics along each element gives the diagrams. Sagging moments are positive, and $V = dM/dx$."
        )
        titles = (
            rf"{letter}\ ({unit_math(unit)})" for letter, unit in (("v", "mm"), ("V", "kN"), ("M", "kN*m"))
        )
        yield plot(
            list(map(Curve, titles, (sag, shear, moment))),
            variant["x"],
            unit := length_unit(model.nodes),
            parse_unit(unit).factor,
        )

    def motions(variant: Variant) -> dict[str, tuple[Array, str]]:
        turn = np.stack([variant["x"] - variant["x"][0], np.ones(mesh.node_count)], axis=1).ravel()
        return {r"\sum F": (np.tile([1.0, 0], mesh.node_count), "N"), r"\sum M_1": (turn, "N*m")}

    graph.tell(Section.RESULTS, diagrams)
    graph.tell(Section.CHECK, equilibrium(mesh, motions))


def _at_ends(count: int, entries: list[int], signs: list[int], values: Values) -> Array:
    return np.concatenate(
        [values[f"end_forces{index + 1}"][:, entries] * signs + 0.0 for index in range(count)], axis=1
    )


def _add_end_forces(mesh: Mesh, index: int) -> None:
    number, freedoms = index + 1, mesh.freedoms(index)
    name, is_loaded = f"end_forces{number}", f"fe{number}" in mesh.pieces["F"]

    def compute(v: Values) -> Array:
        forces = system.apply(v[f"ke{number}"], v["u"][:, freedoms])
        return system.difference(forces, v[f"fe{number}"]) if is_loaded else forces

    def explain(variant: Variant) -> list[Block]:
        formula = (
            rf"\mathbf{{k}}^{{({number})}}\mathbf{{u}}^{{({number})}}"
            + rf" - \mathbf{{f}}^{{({number})}}" * is_loaded
        )
        lead: list[Block] = [say("The forces and moments that the nodes put on each element:")] * (index == 0)
        return lead + worked(variant, name, formula)

    step = mesh.step(
        name,
        compute,
        f"end forces and moments on element {number}",
        rf"\mathbf{{p}}^{{({number})}}",
        "F",
        freedoms,
    )
    mesh.graph.add(step, Section.RESULTS, explain if index < WORKED_ELEMENTS else None)


def _deflection(mesh: Mesh, variant: Variant, u: Array, index: int) -> tuple[Array, Array]:
    L, start = variant["L"][index], variant["x"][mesh.elements[index].nodes[0] - 1]
    return start + _SAMPLES * L, beam.deflection(u[mesh.freedoms(index)], L, _SAMPLES)


def _plot_modes(mesh: Mesh, model: Beam, variant: Variant, modes: dict[str, Array]) -> Drawing:
    curves = [
        Curve(
            title,
            [_deflection(mesh, variant, mode, index) for index in range(len(model.elements))],
            with_values=False,
        )
        for title, mode in modes.items()
    ]
    return plot(curves, variant["x"], unit := length_unit(model.nodes), parse_unit(unit).factor)
