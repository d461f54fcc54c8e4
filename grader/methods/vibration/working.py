"""What a solution says of the eigenproblem, its frequencies and its modes."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from grader.fem import modal, system
from grader.fem.system import Array
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import labels, present_on, reduced, tell_assembly
from grader.methods.model import Structure
from grader.methods.vibration.steps import mode_count, moving
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.drawing import Drawing
from grader.notation.numbers import (
    column_math,
    number,
    signed_sum,
)
from grader.steps.dimensions import TIME
from grader.steps.graph import Graph, Section, Variant
from grader.steps.working import LARGEST_MATRIX, fraction, numbers, put, say, times, worked

SHOWN_MODES = 4
# Given each mode in SI, under its title.
DrawModes = Callable[[Variant, dict[str, Array]], Drawing]


def tell_vibration(mesh: Mesh, model: Structure, draw: DrawModes) -> None:
    tell_assembly(mesh, "M", "point masses")
    if model.solve != "modes":
        return
    graph, count = mesh.graph, mode_count(mesh, model)
    shown = range(1, min(count, SHOWN_MODES) + 1)
    graph.tell(Section.SUPPORTS, partial(_eigenproblem, mesh, moving(mesh, model)))
    _tell_frequencies(graph, count)
    for mode in range(1, count + 1):
        present_on(mesh, "u", f"mode{mode}", f"shape of mode {mode}, to any scale", _mode_symbol(mode))
    for mode in shown:
        graph.tell(Section.RESULTS, partial(_mode, mesh, mode))
    graph.tell(
        Section.RESULTS,
        lambda variant: [
            draw(variant, {rf"\text{{mode}}\ {mode}": variant[f"mode{mode}"] for mode in shown})
        ],
    )
    graph.tell(Section.CHECK, _check)


def _mode_symbol(mode: int) -> str:
    return rf"\boldsymbol{{\phi}}_{{{mode}}}"


def _eigenproblem(mesh: Mesh, kept: list[int], variant: Variant) -> Iterator[Block]:
    free, held = mesh.free, ", ".join(f"${label}$" for label in labels(mesh, mesh.held))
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
    matrices = [reduced(mesh, variant, name, rf"\mathbf{{{name}}} =") for name in "KM"]
    yield Equation([*matrices, rf"\boldsymbol{{\phi}} = {column_math(labels(mesh, free))}"], apart=True)
    M = system.block(variant.shown("M"), kept, kept)
    if massless := [freedom for freedom in free if freedom not in kept]:
        K = modal.condense(variant.shown("K"), kept, massless)[0]
        names = ", ".join(f"${label}$" for label in labels(mesh, massless))
        yield say(f"There is no mass at {names}. Condense these freedoms ($b$) onto the others ($a$):")
        formula = r"\mathbf{K}_{aa} - \mathbf{K}_{ab}\mathbf{K}_{bb}^{-1}\mathbf{K}_{ba}"
        yield Equation([formula, numbers(K, before="="), numbers(M, before=r"\quad\mathbf{M}_{aa} =")])
    if len(kept) <= 4 and len(variant["eigenvalues"]) == len(kept):
        coefficients = np.linalg.det(M) * np.poly(variant["eigenvalues"])
        powers = [{0: "", 1: r"\,\lambda"}.get(n, rf"\,\lambda^{n}") for n in range(len(kept), -1, -1)]
        terms = [number(value) + power for value, power in zip(coefficients, powers, strict=True) if value]
        yield say(r"A motion exists only if $\det(\mathbf{K} - \lambda\mathbf{M}) = 0$, which expands to")
        yield Equation([signed_sum(terms) + " = 0"])


def _tell_frequencies(graph: Graph, count: int) -> None:
    s, noun = ("s", "frequencies") if count > 1 else ("", "frequency")
    titles = {
        "eigenvalues": (f"eigenvalue{s}", r"\lambda"),
        "omega": (f"natural circular {noun}", r"\omega"),
        "frequency": (f"natural {noun}", "f"),
        "period": ("period", r"\tau"),
    }
    for name, (title, letter) in titles.items():
        if name in graph.steps:
            graph.present(name, title, letter, [f"{letter}_{{{mode}}}" for mode in range(1, count + 1)])

    def explain(variant: Variant) -> Iterator[Block]:
        def each(name: str, form: str) -> str:
            entries = [form % number(value) for value in variant[name][:LARGEST_MATRIX]]
            if count > LARGEST_MATRIX:
                entries.append(r"\vdots")
            return entries[0] if count == 1 else column_math(entries)

        yield say(f"The root{s}, and the natural {noun}:")
        yield from worked(variant, "eigenvalues")
        yield from worked(variant, "omega", r"\sqrt{\lambda}", each("eigenvalues", r"\sqrt{%s}"))
        yield from worked(variant, "frequency", r"\frac{\omega}{2\pi}", each("omega", r"%s/2\pi"))
        if "period" in graph.steps:
            yield from worked(variant, "period", r"\frac{1}{f}", each("frequency", r"\frac{1}{%s}"))

    graph.tell(Section.SOLVING, explain)


def _mode(mesh: Mesh, mode: int, variant: Variant) -> Iterator[Block]:
    if mode == 1:
        yield say(
            r"Put each $\lambda$ back into $(\mathbf{K} - \lambda\mathbf{M})\boldsymbol{\phi} = "
            r"\mathbf{0}$ for its mode. "
            r"Any multiple of a mode is right; the second form has "
            r"$\boldsymbol{\phi}^T\mathbf{M}\boldsymbol{\phi} = 1$."
        )
    shape, root = variant.shown(f"mode{mode}"), variant["eigenvalues"][mode - 1]
    if len(mesh.free) == 2 and shape[mesh.free].all():
        (first, second), row = labels(mesh, mesh.free), mesh.free[0]
        K, M = (variant.shown(name)[row, mesh.free] for name in "KM")
        terms = [f"{number(k)} - {times(put(root), put(m))}" for k, m in zip(K, M, strict=True)]
        ratio = number(shape[mesh.free[1]] / shape[row])
        yield Equation([f"{fraction(second, first)} = -{fraction(*terms)}", f"= {ratio}"])
    if mesh.size <= LARGEST_MATRIX:
        plain = numbers(shape / shape[np.flatnonzero(shape)[0]], before=rf"{_mode_symbol(mode)} \propto")
        yield Equation([plain, numbers(shape, before=r"\propto", rows=labels(mesh))])
    else:
        yield from worked(variant, f"mode{mode}")


def _check(variant: Variant) -> Iterator[Block]:
    mode = int((variant["eigenvalues"] > 0).argmax()) + 1
    shape, symbol = variant.shown(f"mode{mode}"), _mode_symbol(mode)
    top, bottom = (float(shape @ system.apply(variant.shown(name), shape)) for name in "KM")
    yield say("The Rayleigh quotient of a mode must give its eigenvalue back:")
    yield Equation(
        [
            fraction(*(rf"{symbol}^T\mathbf{{{name}}}{symbol}" for name in "KM")),
            rf"= \frac{{{number(top)}}}{{{number(bottom)}}}",
            f"= {variant.units.quantity(top / bottom, TIME**-2)}",
            rf"= \lambda_{{{mode}}}",
        ]
    )
