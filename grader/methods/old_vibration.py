"""Mass matrices, frequencies and modes, for any structure."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product

import numpy as np

from grader.errors import GraderError
from grader.fem import modal, system
from grader.fem.system import Array
from grader.methods.checks import require_positive
from grader.methods.model import Structure
from grader.methods.old_mesh import Mesh
from grader.methods.old_static import reduced, require_stable
from grader.methods.unit_lists import step_in
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.drawing import Drawing
from grader.notation.numbers import bracketed, column_math, number, signed_sum, with_unit
from grader.steps.graph import Compute, Graph, Match, Section, Values, Variant, multiple
from grader.steps.working import LARGEST_MATRIX, fraction, numbers, say, worked

GRAVITY = 9.81
SHOWN_MODES = 4
DrawModes = Callable[[Variant, dict[str, Array]], Drawing]


def add_density_mistake(graph: Graph) -> None:
    graph.mistake(
        "weight-density",
        "The density was multiplied by g. That gives weight per volume; here ρ is mass per volume.",
        rho=multiple(GRAVITY, "rho"),
    )


def add_mass_choice(graph: Graph, model: Structure) -> None:
    is_lumped = model.mass_matrix == "lumped"
    asked, other = ("lumped", "consistent") if is_lumped else ("consistent", "lumped")
    graph.given("lumped", float(is_lumped))
    graph.mistake(
        "other-mass-matrix",
        f"This comes from the {other} mass matrix, but the question asks for the {asked} one.",
        lumped=lambda v: 1 - v["lumped"],
    )


def chosen_mass(values: Values, lumped: Array, consistent: Array) -> Array:
    return np.where(values["lumped"][:, None, None] == 1, lumped, consistent)


def add_vibration(
    mesh: Mesh, model: Structure, has_mass: set[int], wrong_supports: Sequence[Sequence[int]], draw: DrawModes
) -> None:
    """`M` and, if the model is solved for them, its modes. Elements give mass to `has_mass`."""
    graph = mesh.graph
    moves = [freedom for freedom, name in enumerate(mesh.freedom_names) if name != "theta"]
    points = [(mass.node, freedom, mass.mass) for mass in model.masses for freedom in moves]
    for mass in model.masses:
        require_positive(graph, f"the mass at node {mass.node}", mass, "mass")
    mesh.add_assembled("M", points, "point masses")
    if model.solve != "modes":
        return
    has_mass = has_mass | {mesh.index(node, freedom) for node, freedom, _ in points}
    kept = [freedom for freedom in mesh.free if freedom in has_mass]
    if not kept:
        raise GraderError("no free node has mass, so nothing vibrates. Add rho, a mass or a free node.")
    count = min(len(kept), model.modes or len(kept))
    if mesh.held:
        require_stable(mesh)

    def spectrum(held: Sequence[int]) -> Compute:
        # One more than is asked, to see whether the last frequency is repeated.
        return lambda v: modal.spectrum(v["K"], v["M"], held, count + 1)

    graph.define("spectrum", spectrum(mesh.held))
    graph.tell(Section.SUPPORTS, lambda variant: _explain_problem(mesh, kept, variant))
    _add_frequencies(graph, count)
    for index in range(count):
        _add_mode(mesh, index)
    shown = range(1, min(count, SHOWN_MODES) + 1)
    graph.tell(
        Section.RESULTS,
        lambda variant: [
            draw(variant, {rf"\text{{mode}}\ {mode}": variant[f"mode{mode}"] for mode in shown})
        ],
    )
    graph.tell(Section.CHECK, lambda variant: _check(variant, count))
    for held in wrong_supports:
        if sorted(held) != mesh.held and len(held) < mesh.size:
            graph.mistake("wrong-supports", WRONG_SUPPORTS, spectrum=spectrum(held))


WRONG_SUPPORTS = "This is the answer for other supports. Strike out just the freedoms that the supports hold."


def _explain_problem(mesh: Mesh, kept: list[int], variant: Variant) -> Iterator[Block]:
    free, held = mesh.free, ", ".join(f"${label}$" for label in mesh.labels(mesh.held))
    supports = f"The supports hold {held}: strike out those rows and columns." if held else "Nothing is held."
    yield say(
        rf"{supports} With $\lambda = \omega^2$, free vibration obeys $(\mathbf{{K}} - "
        rf"\lambda\mathbf{{M}})\boldsymbol{{\phi}} = \mathbf{{0}}$, where"
    )
    if len(free) > LARGEST_MATRIX:
        yield Paragraph(
            f"both matrices are {len(free)} by {len(free)}. The eigenproblem is solved numerically."
        )
        return
    labels = column_math(mesh.labels(free))
    matrices = [reduced(mesh, variant, name, rf"\mathbf{{{name}}} =") for name in "KM"]
    yield Equation([*matrices, rf"\boldsymbol{{\phi}} = {labels}"], apart=True)
    K, M = (system.block(variant[name], kept, kept) for name in "KM")
    if massless := [freedom for freedom in free if freedom not in kept]:
        K = modal.condense(variant["K"], kept, massless)[0]
        names = ", ".join(f"${label}$" for label in mesh.labels(massless))
        yield say(f"There is no mass at {names}. Condense these freedoms ($b$) onto the others ($a$):")
        formula = r"\mathbf{K}_{aa} - \mathbf{K}_{ab}\mathbf{K}_{bb}^{-1}\mathbf{K}_{ba}"
        yield Equation([formula, numbers(K, before="="), numbers(M, before=r"\quad\mathbf{M}_{aa} =")])
    if len(kept) <= 4 and len(variant["eigenvalues"]) == len(kept):
        coefficients = np.linalg.det(M) * np.poly(variant["eigenvalues"])
        powers = [{0: "", 1: r"\,\lambda"}.get(n, rf"\,\lambda^{n}") for n in range(len(kept), -1, -1)]
        terms = [number(value) + power for value, power in zip(coefficients, powers, strict=True) if value]
        yield say(r"A motion exists only if $\det(\mathbf{K} - \lambda\mathbf{M}) = 0$, which expands to")
        yield Equation([signed_sum(terms) + " = 0"])


def _add_frequencies(graph: Graph, count: int) -> None:
    def add(
        name: str, compute: Compute, title: str, letter: str, unit: str, *working: Callable[[Variant], str]
    ) -> None:
        rows = [f"{letter}_{{{mode}}}" for mode in range(1, count + 1)]
        step = step_in(name, compute, title, letter, unit, rows, match=Match.ANY_ORDER)
        graph.add(
            step,
            Section.SOLVING,
            lambda variant: worked(variant, name, *(piece(variant) for piece in working)),
        )

    def each(name: str, form: str) -> Callable[[Variant], str]:
        def piece(variant: Variant) -> str:
            entries = [form % number(value) for value in variant[name][:LARGEST_MATRIX]]
            return entries[0] if count == 1 else column_math(entries + [r"\vdots"] * (count > LARGEST_MATRIX))

        return piece

    s = "s" * (count > 1)
    noun = "frequencies" if s else "frequency"
    graph.tell(Section.SOLVING, lambda _: [say(f"The root{s}, and the natural {noun}:")])
    add("eigenvalues", lambda v: v["spectrum"][:, :count, 0], f"eigenvalue{s}", r"\lambda", "1/s^2")
    add(
        "omega",
        lambda v: np.sqrt(v["eigenvalues"]),
        f"natural circular {noun}",
        r"\omega",
        "rad/s",
        lambda _: r"\sqrt{\lambda}",
        each("eigenvalues", r"\sqrt{%s}"),
    )
    add(
        "frequency",
        lambda v: v["omega"] / math.tau,
        f"natural {noun}",
        "f",
        "Hz",
        lambda _: r"\frac{\omega}{2\pi}",
        each("omega", r"%s/2\pi"),
    )
    if count == 1:
        add(
            "period",
            lambda v: 1 / v["frequency"],
            "period",
            r"\tau",
            "s",
            lambda _: r"\frac{1}{f}",
            each("frequency", r"\frac{1}{%s}"),
        )
    cycles = "Hertz and radians per second were confused: ω = 2πf."
    for name, factor in product(("omega", "frequency"), (math.tau, 1 / math.tau)):
        graph.mistake("hz-for-rad-per-s", cycles, **{name: multiple(factor, name)})
    squared = "An eigenvalue is ω², so ω is its square root: the two were confused."
    graph.mistake("omega-squared", squared, omega=lambda v: v["eigenvalues"])
    graph.mistake("omega-squared", squared, eigenvalues=lambda v: np.sqrt(v["eigenvalues"]))


def _add_mode(mesh: Mesh, index: int) -> None:
    name, symbol = f"mode{index + 1}", rf"\boldsymbol{{\phi}}_{{{index + 1}}}"

    def equals(values: Values) -> Array:
        roots, modes = values["spectrum"][..., 0], values["spectrum"][..., 1:]
        same = np.isclose(roots, roots[:, [index]], rtol=1e-8, atol=0)
        return np.where(same[..., None], modes, 0.0)

    def explain(variant: Variant) -> Iterator[Block]:
        if index == 0:
            yield say(
                r"Put each $\lambda$ back into $(\mathbf{K} - \lambda\mathbf{M})\boldsymbol{\phi} = "
                r"\mathbf{0}$ for its mode. "
                r"Any multiple of a mode is right; the second form has "
                r"$\boldsymbol{\phi}^T\mathbf{M}\boldsymbol{\phi} = 1$."
            )
        mode, root = variant[name], variant["eigenvalues"][index]
        if len(mesh.free) == 2 and mode[mesh.free].all():
            (first, second), row = mesh.labels(mesh.free), mesh.free[0]
            K, M = variant["K"][row, mesh.free], variant["M"][row, mesh.free]
            terms = [
                rf"{number(k)} - {bracketed(number(root))} \times {bracketed(number(m))}"
                for k, m in zip(K, M, strict=True)
            ]
            ratio = number(mode[mesh.free[1]] / mode[row])
            yield Equation([f"{fraction(second, first)} = -{fraction(*terms)}", f"= {ratio}"])
        if mesh.size <= LARGEST_MATRIX:
            plain = mode / mode[np.flatnonzero(mode)[0]]
            yield Equation(
                [
                    numbers(plain, before=rf"{symbol} \propto"),
                    numbers(mode, before=r"\propto", rows=mesh.labels()),
                ]
            )
        else:
            yield from worked(variant, name)

    powers = mesh.powers("u")
    step = step_in(
        name,
        lambda v: v["spectrum"][:, index, 1:],
        f"shape of mode {index + 1}, to any scale",
        symbol,
        "" if powers is None else mesh.units["u"],
        mesh.labels(),
        match=Match.MODE,
        powers=powers,
        held=mesh.held,
        prescribed=True,
        equals=equals,
    )
    mesh.graph.add(step, Section.RESULTS, explain if index < SHOWN_MODES else None)


def _check(variant: Variant, count: int) -> Iterator[Block]:
    mode = min(int((variant["eigenvalues"] > 0).argmax()) + 1, count)
    shape, symbol = variant[f"mode{mode}"], rf"\boldsymbol{{\phi}}_{{{mode}}}"
    top, bottom = (float(shape @ system.apply(variant[name], shape)) for name in "KM")
    yield say("The Rayleigh quotient of a mode must give its eigenvalue back:")
    forms = [rf"{symbol}^T\mathbf{{{name}}}{symbol}" for name in "KM"]
    quotient = rf"\frac{{{number(top)}}}{{{number(bottom)}}}"
    yield Equation(
        [
            fraction(*forms),
            f"= {quotient}",
            f"= {with_unit(number(top / bottom), '1/s^2')}",
            rf"= \lambda_{{{mode}}}",
        ]
    )
