"""Steady conduction along one axis: walls, rods and fins."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from grader.analyses.heat.figure import heat_figure
from grader.analyses.heat.model import Boundary, Heat
from grader.fem import line, system
from grader.fem.system import Array
from grader.methods.checks import require_positive
from grader.methods.model import length_unit
from grader.methods.old_mesh import WORKED_ELEMENTS, Mesh, add_lengths
from grader.methods.old_static import add_unknowns
from grader.methods.unit_lists import step_in
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.numbers import column_math, number, signed_sum, unit_math, with_unit
from grader.notation.plots import Curve, plot
from grader.steps.conversion import in_unit
from grader.steps.graph import Graph, Match, Section, Values, Variant, multiple
from grader.steps.graph import Step as Step
from grader.steps.systems import UnitSystem
from grader.steps.units import parse_unit
from grader.steps.working import fraction, patterned, put, say, sum_of, times, worked

ZERO_CELSIUS = 273.15
_FACE_MATRIX = [line.Pattern(np.diag(face)) for face in np.eye(2)]
_FACE_VECTOR = [line.Pattern(face) for face in np.eye(2)]


def build(model: Heat, _: UnitSystem) -> Graph:
    graph = Graph(figure=partial(heat_figure, model))
    graph.sign_convention = (
        "Each node has one freedom, its temperature. Heat that enters the body is positive. "
        "Convection at an end belongs to the matrix of the element that ends there."
    )
    offset = parse_unit(model.temperature_unit()).offset
    scale = "degC" if offset else "K"
    fixed = [(each.node, 0, each.temperature) for each in model.boundaries if each.temperature]
    units = {"K": "W/K", "F": "W", "u": scale}
    mesh = Mesh(graph, len(model.nodes), model.elements, ["T"], units, fixed, "conductance")
    _add_data(graph, model, offset)
    columns = {
        f"${name}$ (${unit_math(unit)}$)": partial(_cell, name)
        for name, unit in (("L", "m"), ("A", "m^2"), ("k", "W/(m*K)"))
    }
    mesh.describe(dict(columns), f"Numbers are put in as W, m and ${unit_math(scale)}$.")
    for add in (_add_conductance, _add_load):
        for index in range(len(model.elements)):
            add(mesh, model, index)
    mesh.add_assembled("K")
    mesh.add_assembled("F", [(each.node, 0, each.heat) for each in model.boundaries], "point sources")
    _add_temperatures(mesh, model)
    _add_flows(mesh, model)
    _add_mistakes(mesh, model)
    if not any(element.A for element in model.elements):
        _take_unit_area(graph)
    return graph


def _take_unit_area(graph: Graph) -> None:
    graph.sign_convention += r" Take an area of $1\,\mathrm{m^2}$."
    for name, step in graph.steps.items():
        if step.unit in ("W", "W/K"):
            graph.steps[name] = replace(step, per_area=1.0)


def _cell(name: str, variant: Variant, index: int) -> str:
    return f"${number(variant[name][index])}$"


def _faces(model: Heat, index: int) -> list[Boundary | None]:
    at_node = {boundary.node: boundary for boundary in model.boundaries}
    return [at_node.get(node) for node in model.elements[index].nodes]


def _add_data(graph: Graph, model: Heat, offset: float) -> None:
    elements = model.elements
    add_lengths(graph, model.nodes, elements)
    graph.given("A", [element.A or 1.0 for element in elements])
    for key in ("k", "perimeter", "h", "T_inf", "generation"):
        graph.given(key, [getattr(element, key) for element in elements])
    for key in ("h", "T_inf", "flux"):
        faces = [_faces(model, index) for index in range(len(elements))]
        graph.given(f"end {key}", [[getattr(face, key, None) for face in both] for both in faces])
    graph.given("levels", model.temperatures())
    graph.require(
        lambda v: v["levels"] >= 0, "a temperature is below absolute zero. Check its value and unit."
    )
    for index, element in enumerate(elements, 1):
        require_positive(graph, f"element {index}", element, "k A perimeter")
        require_positive(graph, f"element {index}", element, "h", zero_allowed=True)
    for boundary in model.boundaries:
        require_positive(graph, f"node {boundary.node}", boundary, "h", zero_allowed=True)
    # Loads depend on where the temperature scale starts; temperatures and flows do not.
    graph.given("datum", ZERO_CELSIUS if offset else 0.0)
    for datum in [*sorted({ZERO_CELSIUS, offset} - {0.0, ZERO_CELSIUS if offset else 0.0}), 0.0]:
        graph.conventions.append({"datum": partial(Values.of, expression=datum)})


def _add_conductance(mesh: Mesh, model: Heat, index: int) -> None:
    def compute(v: Values) -> Array:
        A, L = v["A"][:, index], v["L"][:, index]
        side = line.CONSISTENT[2].times(v["h"][:, index] * v["perimeter"][:, index] * L)
        ends = (v["end h"][:, index] * A[:, None])[..., None] * np.eye(2)
        return system.difference(line.STIFFNESS[2].times(v["k"][:, index] * A / L), -side - ends)

    def working(variant: Variant, name: str) -> list[Block]:
        k, A, L, h, P = (put(variant[key][index]) for key in ("k", "A", "L", "h", "perimeter"))
        terms = [(patterned(line.STIFFNESS[2], "kA", "L"), patterned(line.STIFFNESS[2], times(k, A), L))]
        if model.elements[index].h:
            terms.append(
                (patterned(line.CONSISTENT[2], "hPL"), patterned(line.CONSISTENT[2], times(h, P, L)))
            )
        for film, pattern in zip(variant["end h"][index], _FACE_MATRIX, strict=True):
            if film:
                terms.append((patterned(pattern, "hA"), patterned(pattern, times(put(film), A))))
        return worked(variant, name, *sum_of(terms))

    mesh.add_element("K", index, compute, working)


def _add_load(mesh: Mesh, model: Heat, index: int) -> None:
    element, faces, spread = model.elements[index], _faces(model, index), line.SPREAD[2]
    if not (element.h or element.generation or any(face and (face.h or face.flux) for face in faces)):
        return

    def compute(v: Values) -> Array:
        A, L = v["A"][:, index], v["L"][:, index]
        side = v["h"][:, index] * v["perimeter"][:, index] * (v["T_inf"][:, index] - v["datum"])
        ends = (
            v["end h"][:, index] * (v["end T_inf"][:, index] - v["datum"][:, None]) + v["end flux"][:, index]
        )
        return spread.times((side + v["generation"][:, index] * A) * L) + ends * A[:, None]

    def working(variant: Variant, name: str) -> list[Block]:
        A, L, h, P, Q = (put(variant[key][index]) for key in ("A", "L", "h", "perimeter", "generation"))
        sources = []
        if element.h:
            sources.append(
                (spread, r"hPLT_\infty", times(h, P, L, put(variant["T_inf"][index] - variant["datum"])))
            )
        if element.generation:
            sources.append((spread, "QAL", times(Q, A, L)))
        for end, face in enumerate(faces):
            if face and face.h:
                ambient = put(variant.of(face.T_inf) - variant["datum"])
                sources.append((_FACE_VECTOR[end], r"hAT_\infty", times(put(variant.of(face.h)), A, ambient)))
            if face and face.flux:
                sources.append((_FACE_VECTOR[end], "qA", times(put(variant.of(face.flux)), A)))
        return worked(
            variant,
            name,
            *sum_of(
                [
                    (patterned(pattern, formula), patterned(pattern, numbers))
                    for pattern, formula, numbers in sources
                ]
            ),
        )

    mesh.add_element("F", index, compute, working)


def _above_datum(values: Values, name: str) -> Array:
    return values[name] - values["datum"][:, None]


def _add_temperatures(mesh: Mesh, model: Heat) -> None:
    graph = mesh.graph

    def solve(v: Values) -> Array:
        return (
            system.solve_static(v["K"], v["F"], mesh.held, _above_datum(v, "prescribed"))
            + v["datum"][:, None]
        )

    def span(v: Values) -> Array:
        return np.maximum(np.ptp(np.concatenate([v["T"], v["levels"]], axis=1), axis=1), 1e-3)

    step = step_in(
        "T",
        solve,
        "nodal temperatures",
        r"\mathbf{T}",
        mesh.units["u"],
        mesh.labels(),
        match=Match.TEMPERATURE,
        held=mesh.held,
        prescribed=True,
        scale=span,
    )
    add_unknowns(mesh, step, lambda v: v["datum"])
    graph.expect(lambda v: (v["T"] > 0) & (v["T"] < 2500), "a temperature is outside 0 to 2500 K")

    def profile(variant: Variant) -> list[Block]:
        x, T = variant["x"], in_unit(step, variant["T"], step.unit)
        pieces = [(x[mesh.freedoms(index)], T[mesh.freedoms(index)]) for index in range(len(model.elements))]
        return [
            plot(
                [Curve(rf"T\ ({unit_math(step.unit)})", pieces, from_zero=False)],
                x,
                unit := length_unit(model.nodes),
                parse_unit(unit).factor,
            )
        ]

    graph.tell(Section.RESULTS, profile)


def _add_flows(mesh: Mesh, model: Heat) -> None:
    graph, held = mesh.graph, mesh.held
    ends = np.array([mesh.freedoms(index) for index in range(len(model.elements))])
    # Heat that enters by each way other than a held node.
    graph.define(
        "through ends",
        lambda v: (v["end h"] * (v["end T_inf"] - v["T"][:, ends]) + v["end flux"]) * v["A"][..., None],
    )
    graph.define(
        "through sides",
        lambda v: v["h"] * v["perimeter"] * v["L"] * (v["T_inf"] - v["T"][:, ends].mean(axis=2)),
    )
    graph.define(
        "generated", lambda v: np.concatenate([v["generation"] * v["A"] * v["L"], v["nodal F"]], axis=1)
    )
    graph.define("through held", lambda v: system.reactions(v["K"], _above_datum(v, "T"), v["F"], held))
    ways = ("through ends", "through sides", "generated")
    rows = [f"q_{{{index + 1}}}" for index in range(len(ends))]
    flux = step_in(
        "flux",
        lambda v: v["k"] / v["L"] * system.difference(v["T"][:, ends[:, 0]], v["T"][:, ends[:, 1]]),
        "heat flux along x in each element",
        "q",
        "W/m^2",
        rows,
    )

    def explain_flux(variant: Variant) -> list[Block]:
        T = variant["T"] - variant["datum"]
        each = zip(variant["k"], T[ends], variant["L"], strict=True)
        filled = [f"{put(k)}({put(first)} - {put(second)})/{put(L)}" for k, (first, second), L in each]
        numbers = [column_math(filled)] * (len(filled) <= WORKED_ELEMENTS)
        return worked(variant, "flux", fraction("k(T_i - T_j)", "L"), *numbers)

    graph.add(flux, Section.RESULTS, explain_flux)
    node = held[0] if held else model.boundaries[0].node - 1 if model.boundaries else 0

    def by_balance(v: Values) -> Array:
        return -sum(
            (v[way].reshape(v.count, -1).sum(axis=1) for way in ways), v["through held"][:, 1:].sum(axis=1)
        )

    def by_conduction(v: Values) -> Array:
        return (v["flux"] * v["A"]) @ ((ends[:, 0] == node) * 1.0 - (ends[:, 1] == node))

    def at_open_end(v: Values) -> Array:
        source = next((each.heat for each in model.boundaries if each.node == node + 1), None)
        return v["through ends"][:, ends == node].sum(axis=1) + v.of(source)

    def explain(variant: Variant) -> Iterator[Block]:
        T = variant["T"] - variant["datum"]
        if held:
            yield say(f"The row that was struck out gives the heat that enters at node {node + 1}:")
            terms = [
                times(number(k), put(value)) for k, value in zip(variant["K"][node], T, strict=True) if k
            ]
            load = [number(-variant["F"][node])] * bool(variant["F"][node])
            yield from worked(
                variant,
                "heat_flow",
                rf"\sum_j K_{{{node + 1},j}}T_j - F_{{{node + 1}}}",
                signed_sum(terms + load),
            )
        else:
            yield say(f"The heat that enters at node {node + 1} follows from its boundary condition:")
            yield from worked(variant, "heat_flow", r"hA(T_\infty - T) + qA")

    # Conduction alone carries the flow only where nothing enters along the element.
    bare = not any(element.h or element.generation for element in model.elements)
    routes = [route for route, is_sound in ((by_balance, held), (by_conduction, bare)) if is_sound]
    compute = (lambda v: v["through held"][:, 0]) if held else at_open_end
    step = step_in(
        "heat_flow", compute, f"heat flow into the body at node {node + 1}", r"\dot{Q}", "W", routes=routes
    )
    graph.add(step, Section.RESULTS, explain)

    def balance(variant: Variant) -> Iterator[Block]:
        names = ("at fixed temperatures", "at the ends", "through the sides", "from sources")
        flows = {name: variant[way].ravel() for name, way in zip(names, ("through held", *ways), strict=True)}
        flows["through the sides"] = flows["through the sides"].sum(keepdims=True)
        terms = np.concatenate(list(flows.values()))
        total = system.without_noise(terms.sum(), 1e5 * np.abs(terms).sum() + 1e3)
        yield say("In a steady state the heat that enters must sum to zero:")
        yield Equation(
            [
                rf"\sum\dot{{Q}} = {signed_sum(number(term, 6) for term in terms if term)}",
                f"= {with_unit(number(float(total)), 'W')}",
            ]
        )
        yield Paragraph(
            "The terms are the heat gained "
            f"{', then '.join(name for name in names if flows[name].any()) or 'anywhere'}."
        )

    graph.tell(Section.CHECK, balance)


def _add_mistakes(mesh: Mesh, model: Heat) -> None:
    graph = mesh.graph

    def left_out(name: str, lesson: str, step: str) -> None:
        graph.mistake(name, lesson, **{step: multiple(0, step)})

    if any(boundary.h for boundary in model.boundaries):
        left_out(
            "no-tip-convection",
            "Convection from the end face was left out. It adds hA to the matrix and hAT∞ to the load.",
            "end h",
        )
    if any(element.h for element in model.elements):
        left_out(
            "no-side-convection",
            "Convection from the side was left out. It adds hPL/6 [2 1; 1 2] to each matrix.",
            "h",
        )
    if any(element.generation for element in model.elements):
        left_out(
            "no-heat-generation",
            "The heat generated inside was left out. Each element gives QAL/2 to each node.",
            "generation",
        )
    graph.mistake(
        "no-convection-load",
        "Convection was put into the matrix but not into the load, which needs the ambient temperature.",
        **{name: partial(_at_datum, name) for name in ("T_inf", "end T_inf")},
    )
    lesson = "Celsius and kelvin were confused. Keep one scale throughout, and name it."
    graph.mistake("celsius-for-kelvin", lesson, T=lambda v: v["T"] - ZERO_CELSIUS)
    graph.mistake("celsius-for-kelvin", lesson, T=lambda v: v["T"] + ZERO_CELSIUS)


def _at_datum(name: str, values: Values) -> Array:
    return (0 * values[name].T + values["datum"]).T
