"""The unknowns, their entries and the reactions."""

from functools import partial

import numpy as np

from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Compute, Role, Step
from grader.graph.values import Values
from grader.methods.mesh.steps import Mesh
from grader.methods.statics.balance import equilibrium
from grader.methods.statics.laws import add_statics_laws


def known_values(values: Values) -> Array:
    """Return the known values as the equations hold them, with a temperature counted on its scale."""
    return system.difference(values["prescribed"], _datum(values))


def _datum(values: Values) -> Array:
    datum = values.with_role(Role.DATUM)
    return np.zeros((values.count, 1)) if datum is None else datum[:, None]


def solved(mesh: Mesh, values: Values, K: Array | None = None, load: Array | None = None) -> Array:
    """Return the unknowns. A mistake may give another matrix, or another reduced right-hand side."""
    K = values["K"] if K is None else K
    F = values["F"]
    if load is not None:
        F = F.copy()
        F[:, mesh.free] = load + system.apply(system.block(K, mesh.free, mesh.held), known_values(values))
    if mesh.sliding:
        C = mesh.following(values)
        u = np.zeros(F.shape)
        right = system.apply(C.mT, system.reduced_load(K, F, mesh.held, known_values(values)))
        along = system.solve_static(C.mT @ system.block(K, mesh.free, mesh.free) @ C, right, [], right[:, :0])
        u[:, mesh.held] = known_values(values)
        u[:, mesh.free] = system.apply(C, along)
        return u
    if values.graph.name_of(Role.PENALTY):
        return system.solve_static(*penalised(mesh, values, K, F), [], F[:, :0])
    return system.solve_static(K, F, mesh.held, known_values(values)) + _datum(values)


def penalised(mesh: Mesh, values: Values, K: Array, F: Array) -> tuple[Array, Array]:
    """Return K and F with a very stiff spring from each held freedom to where it is held."""
    penalty = values.with_role(Role.PENALTY)
    assert penalty is not None
    K = K.copy()
    F = F.copy()
    K[:, mesh.held, mesh.held] += penalty[:, None]
    F[:, mesh.held] += penalty[:, None] * known_values(values)
    return K, F


def add_unknowns(mesh: Mesh, label: str, **more: object) -> None:
    """Add the step that solves for u or T, and each of its free entries as a step of its own."""
    graph = mesh.graph
    name = mesh.at_node[0].step_name(label)
    graph.add(mesh.step("u", name, partial(solved, mesh)))
    graph.amend(name, label=label, prescribed=True, equations=partial(_free_rows, mesh), **more)
    graph.effort = lambda v: system.most_coupled(system.block(v["K"], mesh.free, mesh.free))
    for index in mesh.free:
        graph.add(_entry(mesh, graph.steps[name], index))
    if mesh.held:
        graph.amend("K", forms=[partial(_with_unit_rows, mesh, cleared) for cleared in (False, True)])
        shapes = ((True, False), (True, True), (False, True))
        graph.amend("F", forms=[partial(_with_known_values, mesh, *shape) for shape in shapes])


def _free_rows(mesh: Mesh, values: Values) -> tuple[Array, Array]:
    """Return the equations of K u = F that hold no reaction."""
    rows = values["K"][:, mesh.free]
    loads = values["F"][:, mesh.free] + rows.sum(axis=2) * _datum(values)
    if not mesh.sliding:
        return rows, loads
    along = mesh.following(values).mT
    return system.product(along, rows), system.apply(along, loads)


def _with_unit_rows(mesh: Mesh, clears_columns: bool, values: Values) -> Array:
    """Return K as some textbooks write it, at its full size with a 1 on the diagonal of each held row."""
    K = values["K"].copy()
    step = mesh.graph.steps["K"]
    K[:, mesh.held] = 0
    if clears_columns:
        K[:, :, mesh.held] = 0
    K[:, mesh.held, mesh.held] = 1 / step.show(np.ones(step.shape))[mesh.held, mesh.held]
    return K


def _with_known_values(mesh: Mesh, moves_across: bool, keeps_size: bool, values: Values) -> Array:
    """Return F once the supports are applied."""
    F = values["F"].copy()
    size = mesh.graph.units.size
    if moves_across:
        F[:, mesh.free] = system.reduced_load(values["K"], F, mesh.held, known_values(values))
    as_loads = [size(mesh.freedom(index).load) / size(mesh.freedom(index).value) for index in mesh.held]
    F[:, mesh.held] = known_values(values) * as_loads if keeps_size else np.nan
    return F


def _entry(mesh: Mesh, whole: Step, index: int) -> Step:
    def scale(values: Values) -> Array:
        sizes = np.abs(values[whole.name])
        if whole.powers is None:
            return sizes.max(axis=1)
        return (sizes * np.power.outer(values.span, whole.powers[index] - whole.powers)).max(axis=1)

    def from_equation(row: int, values: Values) -> Array:
        others = np.where(np.arange(mesh.size) == index, 0.0, values[whole.name] - _datum(values))
        remainder = values["F"][:, row] - (values["K"][:, row] * others).sum(axis=1)
        return remainder / values["K"][:, row, index] + _datum(values)[:, 0]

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
    """Add `u`, its entries and `reactions`."""

    def reactions(values: Values) -> Array:
        return system.reactions(values["K"], values["u"], values["F"], mesh.reacting)

    def by_statics(values: Values) -> Array:
        """Return the reactions from the loads alone, whatever displacements were written."""
        return system.reactions(values["K"], solved(mesh, values), values["F"], mesh.reacting)

    add_unknowns(mesh, "u")
    if mesh.reacting:
        mesh.graph.add(mesh.step("F", "reactions", reactions, mesh.reacting))
        mesh.graph.amend("reactions", routes=[by_statics], equations=partial(equilibrium, mesh))
    add_statics_laws(mesh)
