"""The unknowns, their entries and the reactions."""

from dataclasses import replace
from functools import partial

import numpy as np

from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Compute, Role, Step
from grader.graph.values import Values
from grader.methods.mesh.steps import Mesh


def known_values(v: Values) -> Array:
    """As they stand in the equations: a temperature is counted from where its scale starts."""
    return system.difference(v["prescribed"], _datum(v))


def _datum(v: Values) -> Array:
    datum = v.with_role(Role.DATUM)
    return np.zeros((v.count, 1)) if datum is None else datum[:, None]


def solved(mesh: Mesh, v: Values, K: Array | None = None, load: Array | None = None) -> Array:
    """The unknowns; for a mistake, with another reduced matrix or right-hand side."""
    K, F = v["K"] if K is None else K, v["F"]
    if load is not None:
        F = F.copy()
        F[:, mesh.free] = load + system.apply(system.block(K, mesh.free, mesh.held), known_values(v))
    if mesh.sliding:
        C, u = mesh.following(v), np.zeros(F.shape)
        right = system.apply(C.mT, system.reduced_load(K, F, mesh.held, known_values(v)))
        along = system.solve_static(C.mT @ system.block(K, mesh.free, mesh.free) @ C, right, [], right[:, :0])
        u[:, mesh.held], u[:, mesh.free] = known_values(v), system.apply(C, along)
        return u
    if v.graph.name_of(Role.PENALTY):
        return system.solve_static(*penalised(mesh, v, K, F), [], F[:, :0])
    return system.solve_static(K, F, mesh.held, known_values(v)) + _datum(v)


def penalised(mesh: Mesh, v: Values, K: Array, F: Array) -> tuple[Array, Array]:
    """With a very stiff spring from each held freedom to where it is held."""
    penalty = v.with_role(Role.PENALTY)
    assert penalty is not None
    K, F = K.copy(), F.copy()
    K[:, mesh.held, mesh.held] += penalty[:, None]
    F[:, mesh.held] += penalty[:, None] * known_values(v)
    return K, F


def add_unknowns(mesh: Mesh, label: str, **more: object) -> None:
    """Add the step that solves for u or T, and each of its free entries as a step of its own."""
    graph = mesh.graph
    name = mesh.at_node[0].step_name(label)
    graph.add(mesh.step("u", name, partial(solved, mesh)))
    graph.amend(name, label=label, prescribed=True, **more)
    graph.effort = lambda v: system.most_coupled(system.block(v["K"], mesh.free, mesh.free))
    for index in mesh.free:
        graph.add(_entry(mesh, graph.steps[name], index))
    if mesh.held:
        graph.amend("K", forms=[partial(_with_unit_rows, mesh, cleared) for cleared in (False, True)])
        shapes = ((True, False), (True, True), (False, True))
        graph.amend("F", forms=[partial(_with_known_values, mesh, *shape) for shape in shapes])


def _with_unit_rows(mesh: Mesh, clears_columns: bool, v: Values) -> Array:
    """K as the textbooks write it that keep its size, and put a 1 on the diagonal of each held row."""
    K, step = v["K"].copy(), mesh.graph.steps["K"]
    K[:, mesh.held] = 0
    if clears_columns:
        K[:, :, mesh.held] = 0
    K[:, mesh.held, mesh.held] = 1 / step.show(np.ones(step.shape))[mesh.held, mesh.held]
    return K


def _with_known_values(mesh: Mesh, moves_across: bool, keeps_size: bool, v: Values) -> Array:
    """F once the supports are applied."""
    F, size = v["F"].copy(), mesh.graph.units.size
    if moves_across:
        F[:, mesh.free] = system.reduced_load(v["K"], F, mesh.held, known_values(v))
    as_loads = [size(mesh.freedom(index).load) / size(mesh.freedom(index).value) for index in mesh.held]
    F[:, mesh.held] = known_values(v) * as_loads if keeps_size else np.nan
    return F


def _entry(mesh: Mesh, whole: Step, index: int) -> Step:
    def scale(values: Values) -> Array:
        sizes = np.abs(values[whole.name])
        if whole.powers is None:
            return sizes.max(axis=1)
        return (sizes * np.power.outer(values.span, whole.powers[index] - whole.powers)).max(axis=1)

    def from_equation(row: int, v: Values) -> Array:
        others = np.where(np.arange(mesh.size) == index, 0.0, v[whole.name] - _datum(v))
        return (v["F"][:, row] - (v["K"][:, row] * others).sum(axis=1)) / v["K"][:, row, index] + _datum(v)[
            :, 0
        ]

    # The last unknowns are found by putting the others back into an equation.
    routes: list[Compute] = [partial(from_equation, row) for row in mesh.free] if len(mesh.free) <= 3 else []
    return Step(
        mesh.freedom(index).step_name(mesh.names[index]),
        lambda values: values[whole.name][:, index],
        mesh.freedom(index).value,
        match=whole.match,
        scale=whole.scale or scale,
        senses=mesh.senses([index]),
        routes=routes,
        entry_of=(whole.name, index),
        label=mesh.names[index],
    )


def add_statics(mesh: Mesh) -> None:
    """`u`, its entries and `reactions`."""

    def reactions(v: Values) -> Array:
        return system.reactions(v["K"], v["u"], v["F"], mesh.reacting)

    def by_statics(v: Values) -> Array:
        """From the loads alone, whatever displacements were written."""
        return system.reactions(v["K"], solved(mesh, v), v["F"], mesh.reacting)

    add_unknowns(mesh, "u")
    if mesh.reacting:
        mesh.graph.add(replace(mesh.step("F", "reactions", reactions, mesh.reacting), routes=[by_statics]))
