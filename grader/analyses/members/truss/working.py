"""What the solution says of a truss."""

from functools import partial

import numpy as np

from grader.analyses.members.truss import diagrams, ending, geometry, local, mass_first
from grader.analyses.members.truss.mass_first import axial_stiffness
from grader.analyses.members.truss.model import Truss
from grader.analyses.members.truss.steps import WEIGHT
from grader.graph.steps import Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.graph.working import factors, patterned, say, worked
from grader.methods.figures.deformed import draw_modes
from grader.methods.members.steps import mass_patterns
from grader.methods.members.working import describe_members, tell_gravity, tell_member_results, weight
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import tell_assembly, tell_elements, unknown
from grader.methods.statics.working import tell_statics
from grader.methods.vibration.working import tell_vibration
from grader.notation.blocks import Block, Equation
from grader.notation.lines import line
from grader.notation.numbers import FIGURES, column_math, matrix_math, number, slashed
from grader.notation.terms import IN_FULL, SYMBOLS, Grid, Number, Sum, Term, led, total
from grader.units.dimensions import FORCE_PER_LENGTH, MASS

_DIRECTIONS = matrix_math(
    [
        ["c^2", "cs", "-c^2", "-cs"],
        ["cs", "s^2", "-cs", "-s^2"],
        ["-c^2", "-cs", "c^2", "cs"],
        ["-cs", "-s^2", "cs", "s^2"],
    ]
)
_STIFFNESS_REASON = (
    "A member resists only a change of length, with the stiffness {}. "
    "Resolving its displacements along it, and its force back along $x$ and $y$, gives"
)
_MASS_REASONS = {
    "lumped": "Lumping puts half of a bar's mass at each end, for motion along both $x$ and $y$:",
    "consistent": (
        r"The consistent mass is $\int \rho A\,\mathbf{N}^T\mathbf{N}\,dx$. A bar has the same inertia in "
        "every direction, so this matrix does not depend on its angle:"
    ),
}
_THERMAL_REASON = r"A warmed bar that is held pushes its ends apart with the force $EA\alpha\,\Delta T$."
_WEIGHT_REASON = "Each end of a bar takes half of its weight."
_STRETCH = (
    r"An element from node $i$ to node $j$ lengthens by $\delta = c(u_j - u_i) + s(v_j - v_i)$, which is the "
    "relative movement of its ends along it."
)


def add(mesh: Mesh, model: Truss) -> None:
    graph = mesh.graph
    graph.sign_convention = (
        r"Freedoms run $u_1, v_1, u_2, v_2, \dots$, positive along $x$ and $y$. An element runs from "
        "the first of its nodes to the second, and tension is positive."
    )
    if model.bars:
        graph.present("lengths", "length of each bar", "L", [f"L_{{{index + 1}}}" for index in model.bars])
    describe_members(mesh, model)
    finds = ["distance", "lengths"] if model.bars else ["distance"]
    graph.tell(Section.MESH, partial(geometry.explain, model), finds=finds)
    local.add(mesh, model)
    tell_elements(mesh, "K", partial(_stiffness, mesh, model), why=_stiffness_reason(model))
    tell_elements(mesh, "M", partial(_mass, mesh), why=_MASS_REASONS.get(model.mass_matrix or "", ""))
    tell_gravity(graph, model)
    tell_elements(mesh, "F", partial(_load, model), why=_load_reason(model))
    tell_assembly(mesh, "K")
    tell_vibration(mesh, model, partial(draw_modes, model.elements))
    tell_assembly(mesh, "F", "nodal loads")
    if model.solve == "static":
        tell_statics(mesh, "xy")
        tell_member_results(graph, model, _STRETCH, partial(_stretch, mesh))
        diagrams.add(graph, model)
    if model.solve == "modes":
        mass_first.rearrange(mesh, model)
    ending.add(mesh, model)


def _stiffness_reason(model: Truss) -> str:
    if not any(element.is_spring for element in model.elements):
        return _STIFFNESS_REASON.format("$EA/L$")
    return _STIFFNESS_REASON.format("$EA/L$ (or $k$, for a spring)" if model.bars else "$k$")


def _load_reason(model: Truss) -> str:
    sentences = [_WEIGHT_REASON] if model.gravity else []
    if any(element.dT for element in model.elements):
        sentences.append(_THERMAL_REASON)
    return " ".join(sentences)


def _stiffness(mesh: Mesh, model: Truss, variant: Variant, index: int, name: str) -> list[Block]:
    first = next(step for step in mesh.element_steps["K"].values() if needs(variant, step))
    stiffness = axial_stiffness(model, variant, index)
    blocks: list[Block] = []
    if name == first:
        factor = r"\frac{EA}{L}" if model.bars else "k"
        blocks.append(Equation([rf"\mathbf{{k}} = {factor}{_DIRECTIONS}"]))
    if as_product := local.turning(variant, index, name):
        return [*blocks, *as_product]
    sides = [slashed(stiffness.math(figures)) for figures in (SYMBOLS, FIGURES)]
    sides = sides[:1] if model.elements[index].is_spring else sides
    sides.append(variant.units.quantity(stiffness.value(IN_FULL), FORCE_PER_LENGTH, FIGURES))
    c, s = variant["direction"][index]
    way = f"lies along ${'x' if c else 'y'}$"
    if c and s:
        way = f"has $c^2 = {number(c * c)}$, $cs = {number(c * s)}$ and $s^2 = {number(s * s)}$"
    blocks.append(say(f"Element {index + 1} {way}, with ${' = '.join(sides)}$:"))
    return [*blocks, *worked(variant, name)]


def _mass(mesh: Mesh, variant: Variant, index: int, name: str) -> list[Block]:
    """Work out only the factor, since every bar's matrix is a multiple of one pattern."""
    pattern = mass_patterns(mesh, index)[0 if variant["lumped"] else 1]
    factor = factors(variant, index, "rho A L") / pattern.divisor
    size = variant.shown(name).sum() / np.sum(pattern.entries)
    blocks: list[Block] = [line(factor.math(SYMBOLS), factor, size, variant.units.name(MASS))]
    if name == next(step for step in mesh.element_steps["M"].values() if needs(variant, step)):
        general = rf"\mathbf{{m}} = \frac{{\rho A L}}{{{pattern.divisor}}}"
        blocks.insert(0, Equation(led(general, Grid(pattern.entries).pieces(FIGURES))))
    return [*blocks, *worked(variant, name)]


def _load(model: Truss, variant: Variant, index: int, name: str) -> list[Block]:
    terms = [patterned(WEIGHT, weight(variant, index))] if model.has_weight(index) else []
    if model.elements[index].dT:
        along = Grid(variant["elongation"][index], column_math(["-c", "-s", "c", "s"]))
        terms.append(factors(variant, index, "E A alpha dT") * along)
    return worked(variant, name, total(terms))


def _stretch(mesh: Mesh, variant: Variant, index: int) -> Term:
    moves = [unknown(mesh, variant, "u", freedom) for freedom in mesh.freedoms(index)]
    cosines = list(map(Number, variant["direction"][index], "cs")) * 2
    terms: list[tuple[int, Term]] = []
    for sign, cosine, move in zip((-1, -1, 1, 1), cosines, moves, strict=True):
        if move.amount and abs(cosine.amount) == 1:
            terms.append((sign * int(cosine.amount), move))
        elif move.amount and cosine.amount:
            terms.append((sign, cosine * move))
    if len(terms) > 1 and all(sign < 0 for sign, _ in terms):
        return -total([term for _, term in terms])
    terms.sort(key=lambda term: -term[0])
    if len(terms) == 1 and terms[0][0] > 0:
        return terms[0][1]
    return Sum(terms) if terms else Number(0)
