"""What beams and frames share: loads along an element, hinges, and the diagrams between its ends."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from grader.expressions.compiling import Expression
from grader.fem import beam, system
from grader.fem.line import Pattern
from grader.fem.shapes import shape_of
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.values import Values, Variant
from grader.graph.working import datum, own_symbol, patterned, say
from grader.methods.fields import ForcePerLength, Rigidity, Stress, measuring
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS
from grader.methods.model import Loaded, at_both_ends
from grader.methods.statics.equilibrium import Load, on_element
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.numbers import matrix_math
from grader.notation.terms import Column, Grid, Number, Sum, Term
from grader.units.dimensions import FORCE, FORCE_PER_LENGTH, LENGTH, MOMENT, ROTATION

# An element's stiffness and load without its hinges, and its displacements, in its own axes.
Unhinged = Callable[[int, Values], tuple[Array, Array, Array]]
_HERMITE = shape_of("hermite", from_zero=True)
LOAD_REASON = (
    "A load between nodes is replaced by the nodal forces and moments that do the same work. "
    "They are the fixed-end reactions, reversed."
)


class Bent(Loaded):
    products: ClassVar[Mapping[str, Sequence[str]]] = {"EI": ("E", "I")}
    E: Stress | None = None
    I: Annotated[Expression, measuring(LENGTH**4)] | None = None
    EI: Rigidity | None = None
    w: Annotated[tuple[ForcePerLength, ForcePerLength], BeforeValidator(at_both_ends)] | None = None
    hinge: Literal["start", "end", "both"] | None = None

    @model_validator(mode="after")
    def _has_rigidity(self) -> Self:
        if not self.EI:
            self.needs("E I", "bending needs unless their product EI is given")
        return self

    def released(self, size: int) -> list[int]:
        """Return the rotations that its hinges free, among so many freedoms."""
        ends = {"start": [size // 2 - 1], "end": [size - 1], "both": [size // 2 - 1, size - 1]}
        return ends.get(self.hinge or "", [])


def transverse_load(index: int, values: Values) -> Array:
    """Return an element's load vector from the steps `w`, `P` and `a`, with shape (variants, 4)."""
    start, end = values["w"][:, index].T
    L = values["L"][:, index]
    uniform = beam.filled(beam.UNIFORM_LOAD, start * L, L)
    spread = system.difference(uniform, beam.filled(beam.RISING_LOAD, (start - end) * L, L))
    return system.summed([spread, inner_load(index, values)])


def inner_load(index: int, values: Values) -> Array:
    """Return what the point load inside an element gives to its freedoms, with shape (variants, 4)."""
    L = values["L"][:, index]
    shares = _HERMITE.functions((values["a"][:, index] / L)[:, None]) * np.power.outer(L, beam.ROTATIONS)
    return values["P"][:, [index]] * shares


def with_hinges(stiffness: Array, array: Array, released: list[int]) -> Array:
    """Return the stiffness matrix itself, or a load vector, once these freedoms pass no moment."""
    both = np.concatenate([stiffness, array.reshape(*stiffness.shape[:-1], -1)], axis=-1)
    for at in released:
        both = system.difference(both, both[..., [at]] / both[..., [at], :][..., [at]] * both[..., [at], :])
    return both[..., stiffness.shape[-1] :].reshape(array.shape)


def hinge_lines(stiffness: Array, array: Array, released: list[int]) -> Iterator[Block]:
    """Work in the hinges, from the `array` of an element without them, in the problem's units."""
    for at in released:
        after = with_hinges(stiffness, array, [at])
        column = Grid(stiffness[:, at], "", True)
        yield say(
            f"The hinge passes no moment, so row {at + 1} gives its own rotation, which drops out. "
            f"Subtract column {at + 1} of the stiffness, times this one's row {at + 1}, "
            "over the diagonal entry:"
        )
        row: Term = Grid(array[[at]], "", True) if array.ndim == 2 else Number(array[at])
        taken = Number(1) / stiffness[at, at] * column * row
        yield line(r"\text{hinged}", Grid(array, "", True) - taken, Grid(after, "", True))
        stiffness = with_hinges(stiffness, stiffness, [at])
        array = after


def filled(
    pattern: Pattern, L: Number, top: Term, bottom: Term | None = None, rotations: Array = beam.ROTATIONS
) -> Term:
    """Return a factor times a pattern, whose entries have one length for each of their rotations."""

    def entry(value: float, power: float) -> str:
        factor = {0: "", 1: L.symbol, 2: L.symbol + "^2"}[int(power)] if value else ""
        return (f"{value:g}"[:-1] if factor and abs(value) == 1 else f"{value:g}") + factor

    powers = beam.length_powers(pattern, rotations)
    rows = zip(pattern.entries.reshape(len(powers), -1), powers.reshape(len(powers), -1), strict=True)
    symbols = matrix_math(list(map(entry, values, own)) for values, own in rows)
    return patterned(replace(pattern, entries=pattern.entries * L.amount**powers), top, bottom, symbols)


def load_terms(variant: Variant, index: int, varying: Term | None = None) -> tuple[str, list[Term]]:
    """Return words for what an element carries across it, and the terms of its load vector.

    `varying` is the term of a distributed load that is integrated, in place of a straight one.
    """
    start, end = variant.shown("w")[index]
    L = datum(variant, "L", index)
    words = []
    terms = []
    if varying:
        words.append("that load per length $w$")
        terms.append(varying)
    elif start == end != 0:
        w = Number(start, own_symbol(variant, "w", variant["w"]))
        words.append(f"a load per length ${w.symbol} = {variant.units.quantity(start, FORCE_PER_LENGTH)}$")
        terms.append(filled(beam.UNIFORM_LOAD, L, w * L))
    elif start != end:
        first, last = (variant.units.quantity(load, FORCE_PER_LENGTH) for load in (start, end))
        words.append(f"a load per length from $w_i = {first}$ to $w_j = {last}$")
        if start:
            terms.append(filled(beam.UNIFORM_LOAD, L, Number(start, "w_i") * L))
        rise = Number(end, "w_j") - Number(start, "w_i") if start else Number(end, "w_j")
        terms.append(filled(beam.RISING_LOAD, L, rise * L))
    if variant["P"][index]:
        P = datum(variant, "P", index)
        a = datum(variant, "a", index)
        quantity = variant.units.quantity
        b = Number(L.amount - a.amount, "b_e")
        words.append(
            f"a force ${P.symbol} = {quantity(P.amount, FORCE)}$, which lies "
            f"${a.symbol} = {quantity(a.amount, LENGTH)}$ from its first node and "
            f"$b_e = {quantity(b.amount, LENGTH)}$ from its second"
        )
        shares = Column([b**2 * (L + 2 * a), a * b**2 * L, a**2 * (L + 2 * b), -(a**2 * b * L)])
        terms.append(P / L**3 * shares)
    return " and ".join(words), terms


def resultants(mesh: Mesh, variant: Variant, index: int, across: Array) -> list[Load]:
    """Return the resultants of the loads across an element: a uniform one, a triangle and a point load."""
    L, (start, end), P, a = (variant.shown(name)[index] for name in ("L", "w", "P", "a"))
    return [
        on_element(mesh, index, [start, L], 1 / 2, across),
        on_element(mesh, index, [end - start, L, 0.5], 2 / 3, across),
        on_element(mesh, index, [P], a / L, across),
    ]


def add_hinge_rotations(graph: Graph, elements: Sequence[Bent], size: int, unhinged: Unhinged) -> None:
    """Add the rotation of each element's own end, where a hinge frees it from its node."""
    hinges = [(index, at) for index, element in enumerate(elements) for at in element.released(size)]

    def rotations(index: int, values: Values) -> Array:
        k, load, moves = unhinged(index, values)
        freed = elements[index].released(size)
        held = system.others(freed, size)
        return system.solve_static(k, load, held, moves[:, held])

    def explain(variant: Variant) -> Iterator[Block]:
        yield say(
            "At a hinge an element turns by itself. "
            "Its row there, as it was without the hinge, must give no moment:"
        )
        for place, (index, at) in enumerate(hinges[:WORKED_ELEMENTS]):
            k, load, _ = (array[variant.row] for array in unhinged(index, variant.values))
            moves = rotations(index, variant.values)[variant.row]
            size_of = np.tile([*[variant.units.size(LENGTH)] * (size // 2 - 1), 1], 2)
            row = k[at] * size_of / variant.units.size(MOMENT)
            moment = load[at] / variant.units.size(MOMENT)
            known = [
                (-1, Number(row[other]) * (moves / size_of)[other])
                for other in range(size)
                if other != at and row[other] * moves[other]
            ]
            yield line(
                labels[place],
                Sum([(1, Number(moment)), *known]) / row[at],
                moves[at],
                variant.units.name(ROTATION),
            )

    if hinges:
        labels = [
            rf"\theta_{{{elements[index].nodes[at >= size // 2]}}}^{{({index + 1})}}" for index, at in hinges
        ]
        graph.define(
            "hinge_rotations",
            lambda v: np.stack([rotations(index, v)[:, at] for index, at in hinges], axis=1),
            ROTATION,
        )
        graph.amend("hinge_rotations", senses=["anticlockwise"])
        graph.present("hinge_rotations", "rotation of each hinged end", r"\theta_h", labels)
        graph.tell(Section.RESULTS, explain, finds=["hinge_rotations"], heading="Hinges")
