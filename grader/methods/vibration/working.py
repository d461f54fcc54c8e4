"""What a solution says of the eigenproblem, its frequencies and its modes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from grader.errors import joined
from grader.fem import modal, system
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.graph.working import LARGEST_MATRIX, say, stated, worked
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import labels, present_on, tell_assembly
from grader.methods.model import Structure
from grader.methods.solving import BY_HAND, LinearSystem, dot_product
from grader.methods.vibration.roots import find_roots
from grader.methods.vibration.steps import mode_count, moving
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.drawing import Drawing
from grader.notation.lines import balance, in_words, line
from grader.notation.terms import PI, SYMBOLS, Column, Grid, Number, Term
from grader.units.dimensions import TIME

SHOWN_MODES = 4
# Draws modes, which it is given in SI under their titles.
DrawModes = Callable[[Variant, dict[str, Array]], Drawing]
_K = r"\mathbf{K}"
_M = r"\mathbf{M}"


def tell_vibration(mesh: Mesh, model: Structure, draw: DrawModes) -> None:
    tell_assembly(mesh, "M", "point masses")
    if model.solve != "modes":
        return
    graph = mesh.graph
    count = mode_count(mesh, model)
    shown = range(1, min(count, SHOWN_MODES) + 1)
    problem = Eigenproblem(mesh, moving(mesh, model))

    def figure(variant: Variant) -> Iterator[Block]:
        if found := [mode for mode in shown if needs(variant, f"mode{mode}")]:
            yield draw(variant, {rf"\text{{mode}}\ {mode}": variant[f"mode{mode}"] for mode in found})

    graph.tell(Section.SUPPORTS, problem.reduction)
    graph.tell(Section.SOLVING, problem.roots)
    _tell_frequencies(graph, count)
    for mode in range(1, count + 1):
        present_on(mesh, "u", f"mode{mode}", f"shape of mode {mode}, to any scale", _mode_symbol(mode))
    for mode in shown:
        graph.tell(Section.RESULTS, partial(problem.mode, mode))
    graph.tell(Section.RESULTS, figure)
    graph.tell(Section.CHECK, problem.check)


def _mode_symbol(mode: int) -> str:
    return rf"\boldsymbol{{\phi}}_{{{mode}}}"


@dataclass(frozen=True)
class Eigenproblem:
    """The working of an eigenproblem, from striking out the supports to checking the modes."""

    mesh: Mesh
    kept: list[int]  # the free freedoms that have mass

    @property
    def massless(self) -> list[int]:
        return [freedom for freedom in self.mesh.free if freedom not in self.kept]

    def _names(self, freedoms: list[int]) -> str:
        return joined([f"${label}$" for label in labels(self.mesh, freedoms)])

    def _matrices(self, variant: Variant) -> tuple[Array, Array]:
        """Return K and M on the freedoms that have mass, with the others condensed out."""
        K, M = (system.block(variant.shown(name), self.kept, self.kept) for name in "KM")
        if self.massless:
            condensed, _ = modal.condense(variant.shown("K"), self.kept, self.massless)
            K = system.without_noise(condensed, np.sqrt(np.outer(K.diagonal(), K.diagonal())))
        return K, M

    def _symbols(self) -> tuple[str, str]:
        """Return the symbols of those two matrices."""
        if self.massless:
            return f"{_K}_c", f"{_M}_c"
        if self.mesh.held:
            return f"{_K}_r", f"{_M}_r"
        return _K, _M

    def reduction(self, variant: Variant) -> Iterator[Block]:
        held = self.mesh.held
        free = self.mesh.free
        yield Paragraph(
            r"In free vibration at the circular frequency $\omega$, the shape $\boldsymbol{\phi}$ obeys "
            rf"$({_K} - \lambda{_M})\boldsymbol{{\phi}} = \mathbf{{0}}$, with $\lambda = \omega^2$."
        )
        if not held:
            yield Paragraph("Nothing is held, so all the equations remain.")
        else:
            rest = f"{len(free)} equations remain." if len(free) > LARGEST_MATRIX else "That leaves"
            struck = "those rows and columns" if len(held) > 1 else "that row and column"
            yield say(f"The supports hold {self._names(held)}: strike out {struck}. {rest}")
        if held and len(free) <= LARGEST_MATRIX:
            names = labels(self.mesh, free)
            for name in "KM":
                reduced = system.block(variant.shown(name), free, free)
                yield line(
                    rf"\mathbf{{{name}}}_r", None, Grid(reduced, is_factored=True, rows=names, columns=names)
                )
        if self.massless:
            yield from self._condensation(variant)

    def _follow(self, variant: Variant) -> Grid:
        """Return the matrix by which the massless freedoms follow the others."""
        _, follow = modal.condense(variant.shown("K"), self.kept, self.massless)
        return Grid(system.without_noise(follow, np.abs(follow).max()), r"\mathbf{S}", is_factored=True)

    def _condensation(self, variant: Variant) -> Iterator[Block]:
        yield say(
            f"There is no mass at {self._names(self.massless)}. Mark what has no mass $b$, and the rest $a$. "
            r"With no inertia, the equations of $b$ give "
            r"$\boldsymbol{\phi}_b = \mathbf{S}\boldsymbol{\phi}_a$, "
            rf"which condenses the matrices to ${_K}_c$ and ${_M}_c$ on the freedoms $a$."
        )
        if len(self.mesh.free) > LARGEST_MATRIX:
            return
        places = {"a": self.kept, "b": self.massless}
        aa, ab, ba, bb = (
            Grid(system.block(variant.shown("K"), places[i], places[j]), f"{_K}_{{{i}{j}}}", is_factored=True)
            for i, j in ("aa", "ab", "ba", "bb")
        )
        inverse = np.linalg.inv(bb.entries)
        inverted = Grid(
            system.without_noise(inverse, np.abs(inverse).max()), f"{_K}_{{bb}}^{{-1}}", is_factored=True
        )
        follow = self._follow(variant)
        K, M = self._matrices(variant)
        side_by_side = [line(bb.symbol, None, bb), line(rf"\qquad {inverted.symbol}", None, inverted)]
        yield Equation([piece for equation in side_by_side for piece in equation.pieces])
        yield line(follow.symbol, -(inverted * ba), follow)
        yield line(f"{_K}_c", aa + ab * follow, Grid(K, is_factored=True))
        yield line(f"{_M}_c = {_M}_{{aa}}", None, Grid(M, is_factored=True))

    def roots(self, variant: Variant) -> Iterator[Block]:
        if len(self.kept) > BY_HAND:
            yield Paragraph(
                f"With {len(self.kept)} freedoms, the roots and their modes are left to a computer, which "
                "finds them by iteration. The check at the end puts one back."
            )
            return
        K, M = self._matrices(variant)
        roots = modal.spectrum(K[None], M[None], [], len(K))[0, :, 0]
        roots[: len(variant["eigenvalues"])] = variant["eigenvalues"]
        yield from find_roots(K, M, roots, variant.units.name(TIME**-2), self._symbols())

    def mode(self, mode: int, variant: Variant) -> Iterator[Block]:
        step = self.mesh.graph.steps[f"mode{mode}"]
        shape = _scaled_mode(variant, mode, self.kept)
        roots = variant["spectrum"][:, 0]
        root = roots[mode - 1]
        if np.isclose(roots, root, rtol=1e-6, atol=0).sum() > 1:
            yield say(
                f"Mode {mode} shares its frequency with another, so any blend of them is a mode. One is:"
            )
        elif len(self.kept) > BY_HAND:
            yield say(f"Mode {mode}, to any scale:")
        else:
            yield from self._from_its_equation(mode, root, shape, variant)
            yield say("So, with any held freedoms as zeros, and to any scale:")
        yield Equation(stated(step, shape, "", step.symbol))

    def _from_its_equation(self, mode: int, root: float, shape: Array, variant: Variant) -> Iterator[Block]:
        amplitudes = shape[self.kept]
        if len(amplitudes) == 1:
            name = labels(self.mesh, self.kept)[0]
            yield say(f"**Mode {mode}.** A mode has no scale, so take ${name} = 1$.")
        else:
            yield from self._solve_for_amplitudes(mode, root, amplitudes, variant)
        if self.massless and len(self.mesh.free) <= LARGEST_MATRIX:
            term = self._follow(variant) * Grid(amplitudes, r"\boldsymbol{\phi}_a")
            followers = Grid(shape[self.massless], rows=labels(self.mesh, self.massless))
            yield line(r"\boldsymbol{\phi}_b", term, followers)

    def _solve_for_amplitudes(
        self, mode: int, root: float, amplitudes: Array, variant: Variant
    ) -> Iterator[Block]:
        K, M = self._matrices(variant)
        K_symbol, M_symbol = self._symbols()
        Z = system.without_noise(K - root * M, 1e3 * (np.abs(K) + root * np.abs(M)))
        yield say(rf"**Mode {mode}.** Put $\lambda_{mode}$ into the equations:")
        inertia = Number(root, rf"\lambda_{mode}") * Grid(M, M_symbol, is_factored=True)
        term = Grid(K, K_symbol, is_factored=True) - inertia
        yield line(term.math(SYMBOLS), term, Grid(Z, is_factored=True))
        names = labels(self.mesh, self.kept)
        first = int(np.flatnonzero(amplitudes)[0])
        yield say(
            f"A mode has no scale, so take ${names[first]} = 1$. "
            "Its column moves to the right-hand side, and its row says nothing new:"
        )
        rest = system.others([first], len(amplitudes))
        equations = LinearSystem(
            matrix=system.block(Z, rest, rest),
            right=-Z[rest, first],
            solution=amplitudes[rest],
            names=[names[index] for index in rest],
            units=[""] * len(rest),
        )
        yield equations.written()
        if len(rest) < 3 or mode == 1:
            yield from equations.solving()
        else:
            yield Paragraph("These are solved as for mode 1.")

    def check(self, variant: Variant) -> Iterator[Block]:
        """Put the first mode that is no rigid motion back into its equation."""
        roots = variant["eigenvalues"]
        free = self.mesh.free
        mode = int((roots > 0).argmax()) + 1
        root = roots[mode - 1]
        K, M = (system.block(variant.shown(name), free, free) for name in "KM")
        shape = _scaled_mode(variant, mode, self.kept)[free]
        row = int(np.abs(M @ shape).argmax())
        yield say(
            rf"Mode {mode} must satisfy ${_K}\boldsymbol{{\phi}} = \lambda{_M}\boldsymbol{{\phi}}$. "
            f"In the row of {self._names([free[row]])}:"
        )
        either_side = root * (M @ shape)[row]
        yield line(in_words("left-hand side"), dot_product(K[row], shape), either_side)
        yield line(in_words("right-hand side"), Number(root) * dot_product(M[row], shape), either_side)
        if len(roots) > 1 and len(free) <= LARGEST_MATRIX:
            yield from self._orthogonality(M, variant)

    def _orthogonality(self, M: Array, variant: Variant) -> Iterator[Block]:
        first, second = (_scaled_mode(variant, mode, self.kept)[self.mesh.free] for mode in (1, 2))
        inertia = Grid(system.apply(M, second), is_factored=True)
        M_symbol = f"{_M}_r" if self.mesh.held else _M
        yield say(rf"Two modes must be orthogonal, ${_mode_symbol(1)}^T{_M}{_mode_symbol(2)} = 0$:")
        yield line(M_symbol + _mode_symbol(2), Grid(M, is_factored=True) * Grid(second), inertia)
        pairs = zip(first, inertia.entries, strict=True)
        terms = [Number(amplitude) * force for amplitude, force in pairs if amplitude * force]
        outcome = "The products must cancel:" if terms else "Every product is zero."
        yield Paragraph(f"Multiply each entry by that of ${_mode_symbol(1)}$. {outcome}", leads=bool(terms))
        yield from balance(terms, ("positive products", "negative products"), "")


def _scaled_mode(variant: Variant, mode: int, kept: list[int]) -> Array:
    """Return a mode, scaled to 1 at the first freedom that has mass and moves."""
    shape = variant.shown(f"mode{mode}")
    return shape / shape[kept][np.flatnonzero(shape[kept])[0]]


def _tell_frequencies(graph: Graph, count: int) -> None:
    eigenvalues = "eigenvalues" if count > 1 else "eigenvalue"
    noun = "frequencies" if count > 1 else "frequency"
    titles = {
        "eigenvalues": (eigenvalues, r"\lambda"),
        "omega": (f"natural circular {noun}", r"\omega"),
        "frequency": (f"natural {noun}", "f"),
        "period": ("period", r"\tau"),
    }
    for name, (title, letter) in titles.items():
        if name in graph.steps:
            graph.present(name, title, letter, [f"{letter}_{{{mode}}}" for mode in range(1, count + 1)])

    def explain(variant: Variant) -> Iterator[Block]:
        def from_entries(name: str, formula: Callable[[Term], Term]) -> Term | None:
            """Apply a formula to each entry of a step, unless they are too many to print."""
            if count > LARGEST_MATRIX:
                return None
            terms = [formula(entry) for entry in map(Number, variant[name], graph.steps[name].rows)]
            return terms[0] if count == 1 else Column(terms)

        yield say(rf"The {eigenvalues} $\lambda$, the circular {noun} $\omega$ and the {noun} $f$:")
        yield from worked(variant, "eigenvalues")
        yield from worked(variant, "omega", from_entries("eigenvalues", lambda root: root**0.5))
        yield from worked(variant, "frequency", from_entries("omega", lambda omega: omega / (2 * PI)))
        if "period" in graph.steps:
            yield say("The period:")
            yield from worked(variant, "period", from_entries("frequency", lambda f: Number(1) / f))

    graph.tell(Section.SOLVING, explain)
