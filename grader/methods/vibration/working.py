"""What a solution says of the eigenproblem, its frequencies and its modes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from grader.errors import joined
from grader.fem import modal, system
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.story import is_asked, needs
from grader.graph.values import Variant
from grader.graph.working import LARGEST_MATRIX, say, worked
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import labels, present_on, tell_assembly
from grader.methods.model import Structure
from grader.methods.solving import BY_HAND, LinearSystem
from grader.methods.vibration.ending import check, free_amplitudes, mode_symbol, oscillation
from grader.methods.vibration.roots import Pencil
from grader.methods.vibration.steps import mode_count, moving
from grader.notation.blocks import GAP, Block, Equation, Paragraph
from grader.notation.drawing import Drawing
from grader.notation.lines import entry_line, line
from grader.notation.numbers import matrix_math, number
from grader.notation.terms import PI, Grid, Number, Term

SHOWN_MODES = 4
# Draws modes, which it is given in SI under their titles.
DrawModes = Callable[[Variant, dict[str, Array]], Drawing]
_FREQUENCIES = "Natural frequencies"
_MODES = "Mode shapes"
_K = r"\mathbf{K}"
_M = r"\mathbf{M}"


def tell_vibration(mesh: Mesh, model: Structure, draw: DrawModes) -> None:
    tell_assembly(mesh, "M", "point masses")
    kind_of_mass = f"Use the {model.mass_matrix} mass matrix."
    mesh.graph.step_conventions |= dict.fromkeys(mesh.element_steps["M"].values(), kind_of_mass)
    if model.solve != "modes":
        return
    graph = mesh.graph
    count = mode_count(mesh, model)
    shown = range(1, min(count, SHOWN_MODES) + 1)
    problem = Eigenproblem(mesh, moving(mesh, model))

    def figure(variant: Variant) -> Iterator[Block]:
        if len(mesh.free) > 1 or len(mesh.at_node) > 1:
            yield draw(variant, {rf"\text{{mode}}\ {mode}": variant[f"mode{mode}"] for mode in shown})
        elif variant["omega"].all():
            yield oscillation(mesh, variant)

    graph.tell(Section.SUPPORTS, problem.reduction, finds=["spectrum"], heading=_FREQUENCIES)
    graph.tell(Section.SOLVING, problem.roots, finds=["spectrum"], heading=_FREQUENCIES)
    _tell_frequencies(problem, count)
    for mode in range(1, count + 1):
        name = f"mode{mode}"
        present_on(mesh, "u", name, f"shape of mode {mode}, to any scale", mode_symbol(mode))
        graph.tell(Section.RESULTS, partial(problem.mode, mode), finds=[name], heading=_MODES)
    graph.tell(Section.RESULTS, partial(problem.other_modes, shown), uses=["spectrum"], heading=_MODES)
    graph.tell(Section.RESULTS, figure, uses=["spectrum"])
    graph.tell(Section.CHECK, lambda v: check(mesh, problem.pencil(v), v), uses=["spectrum"])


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

    def pencil(self, variant: Variant) -> Pencil | None:
        """Return the equations with their roots, if they are few enough to solve by hand."""
        if len(self.kept) > BY_HAND:
            return None
        K, M = self._matrices(variant)
        roots = modal.spectrum(K[None], M[None], [], len(K))[0, :, 0]
        roots[: len(variant["eigenvalues"])] = variant["eigenvalues"]
        return Pencil(K, M, roots)

    def reduction(self, variant: Variant) -> Iterator[Block]:
        held = self.mesh.held
        yield say(
            r"In free vibration $\mathbf{u} = \boldsymbol{\phi}\cos\omega t$, and the elastic forces balance "
            "the inertia forces when "
            rf"${_K}\boldsymbol{{\phi}} = \omega^2{_M}\boldsymbol{{\phi}}$."
        )
        if held:
            struck = "those rows and columns" if len(held) > 1 else "that row and column"
            yield say(f"Since ${' = '.join(labels(self.mesh, held))} = 0$, strike out {struck}.")
        else:
            yield say("Nothing is held, so all the equations remain.")
        if self.massless:
            yield from self._condensation(variant)
        pencil = self.pencil(variant)
        if pencil and len(self.kept) > 1:
            yield pencil.written(labels(self.mesh, self.kept))
        elif not pencil:
            yield Paragraph(f"That leaves {len(self.kept)} equations.")

    def _follow(self, variant: Variant) -> Grid:
        """Return the matrix by which the massless freedoms follow the others."""
        _, follow = modal.condense(variant.shown("K"), self.kept, self.massless)
        return Grid(system.without_noise(follow, np.abs(follow).max()), r"\mathbf{S}", is_factored=True)

    def _condensation(self, variant: Variant) -> Iterator[Block]:
        yield say(
            f"There is no mass at {self._names(self.massless)}. Mark what has no mass $b$, and the rest $a$. "
            r"With no inertia, the equations of $b$ give "
            r"$\boldsymbol{\phi}_b = \mathbf{S}\boldsymbol{\phi}_a$, "
            rf"which condenses the matrices to ${_K}_c$ and ${_M}_c$ on $a$."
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
        pencil = self.pencil(variant)
        if not pencil:
            yield say(f"With {len(self.kept)} degrees of freedom, the eigenproblem is left to a computer.")
        elif len(self.kept) == 1:
            yield say(
                f"That leaves {self._names(self.kept)}, whose stiffness $K$ and mass $M$ give "
                r"$K = \omega^2 M$."
            )
        else:
            yield from pencil.find_roots(labels(self.mesh, self.kept))

    def mode(self, mode: int, variant: Variant) -> Iterator[Block]:
        name = f"mode{mode}"
        if mode > SHOWN_MODES and not is_asked(variant, name):
            return
        roots = variant["spectrum"][:, 0]
        pencil = self.pencil(variant)
        shape = _scaled_mode(variant, mode, self.kept)
        if np.isclose(roots, roots[mode - 1], rtol=1e-6, atol=0).sum() > 1:
            yield say(
                f"Mode {mode} shares its frequency with another, so any blend of the two will do. One is:"
            )
        elif not pencil:
            yield say(f"The computer gives mode {mode} to any scale:")
        else:
            yield from self._amplitudes(pencil, mode, shape[self.kept])
            yield from self._followers(shape, variant)
        yield from worked(variant, name)

    def _amplitudes(self, pencil: Pencil, mode: int, amplitudes: Array) -> Iterator[Block]:
        names = labels(self.mesh, self.kept)
        first = int(np.flatnonzero(amplitudes)[0])
        yield say(f"A mode has no scale of its own, so in mode {mode} take ${names[first]} = 1$.")
        rest = system.others([first], len(amplitudes))
        if not rest:
            return
        if not pencil.is_coupled:
            yield say("The equations are not coupled, so nothing else that has mass moves.")
            return
        coefficients = pencil.at(mode)
        root = f"${pencil.root(mode).symbol}$"
        if pencil.has_ratio(mode):
            row, ratio = pencil.ratio_of_amplitudes(mode)
            yield say(f"With {root}, the {row} row gives")
            yield line(names[1], ratio, amplitudes[1], with_formula=False)
            return
        yield say(
            f"Put in {root}, and move the terms in ${names[first]}$ to the right. Its row says nothing new:"
        )
        equations = LinearSystem(
            matrix=system.block(coefficients, rest, rest),
            right=-coefficients[rest, first],
            solution=amplitudes[rest],
            names=[names[index] for index in rest],
            units=[""] * len(rest),
        )
        yield equations.as_equations()
        yield from equations.solving()

    def _followers(self, shape: Array, variant: Variant) -> Iterator[Block]:
        """Find the amplitudes that have no mass. One of them may then set the scale of the mode."""
        if self.massless and len(self.mesh.free) <= LARGEST_MATRIX:
            term = self._follow(variant) * Grid(shape[self.kept], r"\boldsymbol{\phi}_a")
            followers = Grid(shape[self.massless], rows=labels(self.mesh, self.massless))
            yield line(r"\boldsymbol{\phi}_b", term, followers)
        first = int(np.flatnonzero(shape)[0])
        if first not in self.kept:
            yield say(f"Divide by {self._names([first])}, so that the first entry that moves is 1:")

    def other_modes(self, modes: range, variant: Variant) -> Iterator[Block]:
        """Find, more briefly, the modes that no part asks for. They are drawn, and serve the check."""
        pencil = self.pencil(variant)
        others = [mode for mode in modes if not needs(variant, f"mode{mode}")]
        if not (others and pencil and 1 < len(self.mesh.free) <= BY_HAND):
            return
        names = labels(self.mesh, self.mesh.free)
        shapes = {mode: free_amplitudes(self.mesh, variant, mode) for mode in others}
        if not self.massless and not pencil.is_coupled:
            return
        if not self.massless and all(map(pencil.has_ratio, others)):
            if len(others) == len(modes):
                yield say(
                    f"The equations fix only the ratio of the amplitudes. Take ${names[0]} = 1$, and put "
                    f"each root back into the {pencil.ratio_of_amplitudes(1)[0]} row:"
                )
            else:
                yield say(
                    f"For mode {others[0]}, take ${names[0]} = 1$ again and put the other root in that row:"
                )
            for mode, shape in shapes.items():
                _, ratio = pencil.ratio_of_amplitudes(mode)
                found = line(names[1], ratio, shape[1], with_formula=False)
                yield Equation([*found.pieces, GAP, self._as_row(variant, mode)])
            return
        yield say(
            "Put each root back into the equations, and take the first amplitude that is not zero as 1:"
        )
        vectors = [line(mode_symbol(mode), None, Grid(shape, rows=names)) for mode, shape in shapes.items()]
        yield Equation([piece for vector in vectors for piece in (GAP, *vector.pieces)][1:])

    def _as_row(self, variant: Variant, mode: int) -> str:
        """State a mode in one line. It has its zeros if a mode that is asked has been given with them."""
        shape = _scaled_mode(variant, mode, self.kept)
        if not any(needs(variant, f"mode{other + 1}") for other in range(len(variant["omega"]))):
            shape = shape[self.mesh.free]
        return f"{mode_symbol(mode)} = {matrix_math([list(map(number, shape))])}^T"


def _scaled_mode(variant: Variant, mode: int, kept: list[int]) -> Array:
    """Return a mode, scaled to 1 at the first freedom that has mass and moves."""
    shape = variant.shown(f"mode{mode}")
    return shape / shape[kept][np.flatnonzero(shape[kept])[0]]


def _tell_frequencies(problem: Eigenproblem, count: int) -> None:
    graph = problem.mesh.graph
    noun = "frequencies" if count > 1 else "frequency"
    titles = {
        "eigenvalues": ("eigenvalues" if count > 1 else "eigenvalue", r"\lambda"),
        "omega": (f"natural circular {noun}", r"\omega"),
        "frequency": (f"natural {noun}", "f"),
        "period": ("period", r"\tau"),
    }
    names = [name for name in titles if name in graph.steps]
    for name in names:
        title, letter = titles[name]
        graph.present(name, title, letter, [f"{letter}_{{{mode}}}" for mode in range(1, count + 1)])
    graph.tell(Section.SOLVING, partial(_frequencies, problem, count), finds=names, heading=_FREQUENCIES)


def _frequencies(problem: Eigenproblem, count: int, variant: Variant) -> Iterator[Block]:
    steps = problem.mesh.graph.steps

    def entries(name: str) -> list[Term]:
        return list(map(Number, variant[name], steps[name].rows if count > 1 else [steps[name].symbol]))

    def by_entry(name: str, terms: Sequence[Term]) -> list[Block]:
        if count > LARGEST_MATRIX or not terms:
            return worked(variant, name)
        if count == 1:
            return worked(variant, name, terms[0])
        step = steps[name]
        return [
            entry_line(step.rows[place], term if value else None, value, step.unit, name, place)
            for place, (term, value) in enumerate(zip(terms, variant.shown(name), strict=True))
        ]

    pencil = problem.pencil(variant)
    squares: list[Term] = []
    if pencil and len(pencil.K) == 1:
        squares = [Number(pencil.K.item(), "K") / Number(pencil.M.item(), "M")]
    elif pencil:
        squares = [pencil.eigenvalue(mode) for mode in range(1, count + 1)]
    if is_asked(variant, "eigenvalues") or not squares:
        yield say(r"An eigenvalue is $\lambda = \omega^2$:")
        yield from by_entry("eigenvalues", squares)
        squares = entries("eigenvalues")
    if needs(variant, "omega"):
        yield from by_entry("omega", [square**0.5 for square in squares])
    if needs(variant, "frequency"):
        yield say(r"One cycle is $2\pi$ radians, so")
        yield from by_entry("frequency", [omega / (2 * PI) for omega in entries("omega")])
    if "period" in steps and needs(variant, "period"):
        yield from by_entry("period", [Number(1) / frequency for frequency in entries("frequency")])
