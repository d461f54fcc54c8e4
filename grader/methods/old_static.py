"""Solving K u = F with held freedoms, and the reactions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from grader.fem import system
from grader.fem.system import Array
from grader.methods.model import Planar
from grader.methods.old_mesh import Mesh, Nodal
from grader.methods.unit_lists import step_in
from grader.notation.blocks import Block, Equation, Matrix
from grader.notation.markup import symbol_for
from grader.notation.numbers import bracketed, column_math, number, signed_sum, with_unit
from grader.steps.conversion import entry_unit, in_unit
from grader.steps.graph import Compute, Explain, Match, Section, Step, Values, Variant
from grader.steps.working import LARGEST_MATRIX, numbers, say, worked

_FREEDOM_TITLES = {
    "u": "displacement u",
    "v": "displacement v",
    "w": "displacement w",
    "theta": "rotation",
    "T": "temperature",
}


def require_stable(mesh: Mesh) -> None:
    """Refuse a model that can move without straining, and warn of one that nearly can."""
    graph, free = mesh.graph, mesh.free
    if not free:
        return
    graph.define(
        "firmness", lambda v: np.linalg.eigvalsh(system.balanced(system.block(v["K"], free, free)))[:, 0]
    )

    def complaint(variant: Variant) -> str:
        if "T" in mesh.freedom_names:
            return "nothing sets the temperature level. Fix a temperature, or make h positive."
        motion = np.linalg.eigh(system.balanced(system.block(variant["K"], free, free)))[1][:, 0]
        loosest = mesh.names[free[int(np.abs(motion).argmax())]]
        return f"the model is a mechanism: {loosest} can move without resistance. Add a support or a member."

    graph.require(lambda v: v["firmness"] > 1e-12, complaint)
    graph.expect(lambda v: v["firmness"] > 1e-7, "the equations are ill-conditioned")


def reduced(mesh: Mesh, variant: Variant, name: str, before: str = "") -> Matrix:
    """K or M with the held freedoms struck out."""
    step = mesh.graph.steps[name]
    values = system.block(in_unit(step, variant[name], step.unit), mesh.free, mesh.free)
    return numbers(values, before=before)


def add_unknowns(mesh: Mesh, step: Step, datum: Compute | None = None) -> None:
    """`step`, which solves for u or T, and each of its free entries as a step of its own."""
    graph, held, free = mesh.graph, mesh.held, mesh.free
    require_stable(mesh)

    def explain_supports(variant: Variant) -> Iterator[Block]:
        shown = in_unit(step, variant[step.name], step.unit)
        if held:
            known = [
                f"${graph.steps[step.name].rows[i]} = "
                f"{with_unit(number(shown[i]), entry_unit(step, i) if shown[i] else '')}$"
                for i in held
            ]
            moved = " Known values that are not zero move to the right-hand side." * bool(shown[held].any())
            yield say(f"It is given that {', '.join(known)}. Strike out those rows and columns.{moved}")
        else:
            yield say("No value is prescribed, so all the equations remain.")
        if 0 < len(free) <= LARGEST_MATRIX:
            level = datum(variant.values)[variant.row] if datum else 0.0
            load = system.reduced_load(variant["K"], variant["F"], held, variant["prescribed"] - level)
            yield Equation(
                [reduced(mesh, variant, "K"), column_math(mesh.labels(free)), numbers(load, before="=")]
            )

    def explain(variant: Variant) -> Iterator[Block]:
        yield say("Solve, and put the known values back in their places:" if held else "Solve:")
        yield from worked(variant, step.name)

    graph.tell(Section.SUPPORTS, explain_supports)
    graph.add(step, Section.SOLVING, explain)
    for index in free:
        graph.add(_entry(mesh, step, index))


def _entry(mesh: Mesh, whole: Step, index: int) -> Step:
    node, freedom = divmod(index, len(mesh.freedom_names))

    def scale(values: Values) -> Array:
        sizes = np.abs(values[whole.name])
        if whole.powers is None:
            return sizes.max(axis=1)
        return (sizes * np.power.outer(values["span"], whole.powers[index] - whole.powers)).max(axis=1)

    return step_in(
        mesh.names[index],
        lambda values: values[whole.name][:, index],
        f"{_FREEDOM_TITLES[mesh.freedom_names[freedom]]} at node {node + 1}",
        symbol_for(mesh.names[index]),
        entry_unit(whole, index),
        match=whole.match,
        scale=whole.scale if whole.match is Match.TEMPERATURE else scale,
        entry_of=(whole.name, index),
    )


def displacements_with(held: Sequence[int]) -> Compute:
    """The displacements under other supports, for mistakes."""
    return lambda v: system.solve_static(v["K"], v["F"], held, np.zeros((v.count, len(held))))


def add_statics(mesh: Mesh) -> None:
    """`u`, its entries and `reactions`."""
    graph, held = mesh.graph, mesh.held

    def solve(values: Values) -> Array:
        return system.solve_static(values["K"], values["F"], held, values["prescribed"])

    step = mesh.step("u", solve, "nodal displacements", r"\mathbf{u}", "u", range(mesh.size))
    add_unknowns(mesh, replace(step, prescribed=True))
    if not held:
        return

    def explain(variant: Variant) -> Iterator[Block]:
        yield say(
            r"The rows that were struck out give the reactions, "
            r"$\mathbf{R} = \mathbf{K}\mathbf{u} - \mathbf{F}$:"
        )
        K, u = (in_unit(graph.steps[name], variant[name], graph.steps[name].unit) for name in "Ku")
        for place, row in enumerate(held[:6]):
            terms = [
                rf"{number(k)} \times {bracketed(number(x))}" for k, x in zip(K[row], u, strict=True) if k * x
            ]
            load = [number(-variant["F"][row])] * bool(variant["F"][row])
            result = with_unit(number(variant["reactions"][place]), entry_unit(graph.steps["F"], row))
            if terms:
                yield Equation([f"{reactions.rows[place]} = {signed_sum(terms + load)}", f"= {result}"])
        if len(held) > 1 or not K[held][:, u != 0].any():
            yield from worked(variant, "reactions")

    reactions = step_in(
        "reactions",
        lambda v: system.reactions(v["K"], v["u"], v["F"], held),
        "support reactions",
        r"\mathbf{R}",
        mesh.units["F"],
        rows=[_reaction_label(mesh, index) for index in held],
        powers=mesh.powers("F", held),
        full_size=(mesh.size, held),
    )
    graph.add(reactions, Section.RESULTS, explain)
    graph.mistake(
        "reaction-without-load",
        "A reaction is Ku − F: the load that stands on the support itself was not subtracted.",
        reactions=lambda v: v["reactions"] + v["F"][:, held],
    )


def _reaction_label(mesh: Mesh, index: int) -> str:
    node, freedom = divmod(index, len(mesh.freedom_names))
    if mesh.freedom_names[freedom] == "theta":
        return f"M_{{{node + 1}}}"
    axes = {"uv": "xy", "uw": "rz"}.get("".join(mesh.freedom_names), ("", ""))
    return f"R_{{{node + 1}{axes[freedom]}}}"


def equilibrium(mesh: Mesh, motions: Callable[[Variant], dict[str, tuple[Array, str]]]) -> Explain:
    """Loads, reactions and any springs to the ground do no work in a rigid motion."""

    def explain(variant: Variant) -> Iterator[Block]:
        yield say("The reactions, written first, must balance the loads:")
        springs = -system.apply(variant["K"], variant["u"])
        for math, (motion, unit) in motions(variant).items():
            supports = variant["reactions"] * motion[mesh.held] if mesh.held else []
            sprung = system.without_noise(springs @ motion, 1e3 * np.abs(springs) @ np.abs(motion))
            loads = system.product(variant["F"], motion)
            terms = np.array([*supports, sprung, loads])
            total = system.without_noise(terms.sum(), 1e5 * np.abs(terms).sum())
            added = signed_sum(number(term, 6) for term in terms if term)
            yield Equation([f"{math} = {added}", f"= {with_unit(number(float(total)), unit)}"])

    return explain


def expect_small_motion(mesh: Mesh) -> None:
    moves = [index for index, name in enumerate(mesh.names) if not name.startswith("theta")]
    mesh.graph.expect(
        lambda v: (
            np.abs(v["u"][:, moves]).max(axis=1)
            <= 0.02 * np.ptp(v["x"], axis=1).reshape(v.count, -1).max(axis=1)
        ),
        "a displacement is over 2% of the model's size",
    )


def expect_elastic(mesh: Mesh, name: str) -> None:
    mesh.graph.expect(lambda v: np.abs(v[name]) <= 1e9, "a stress is over 1000 MPa")


def plane_supports(model: Planar) -> Nodal:
    return [
        (each.node, axis, (each.u, each.v)[axis])
        for each in model.supports
        for axis in (0, 1)
        if each.holds(axis)
    ]


def plane_loads(model: Planar) -> Nodal:
    return [(load.node, axis, (load.fx, load.fy)[axis]) for load in model.loads for axis in (0, 1)]


def translations(mesh: Mesh, axes: dict[int, str]) -> Callable[[Variant], dict[str, tuple[Array, str]]]:
    motions = {
        rf"\sum F_{name}": (np.tile(np.eye(2)[axis], mesh.node_count), "N") for axis, name in axes.items()
    }
    return lambda _: motions
