"""What the solution says of a general equation."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np

from grader.analyses.line.equation.steps import WeakForm
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.graph.working import LARGEST_MATRIX, say, worked
from grader.methods.figures.line import plot_between
from grader.methods.mesh.working import tell_assembly, tell_elements
from grader.methods.statics.working import tell_unknowns
from grader.notation.blocks import Block, Equation, Table
from grader.notation.lines import in_words, line
from grader.notation.markup import symbol_for
from grader.notation.numbers import FIGURES, number
from grader.notation.plots import Curve
from grader.notation.terms import IN_FULL, Number, Sum, Term, led

_IN_FULL = 2  # elements whose integrals are all shown


def add(work: WeakForm) -> None:
    mesh, graph, y = work.mesh, work.mesh.graph, symbol_for(work.name)
    graph.base_dimensions = [work.along, work.problem.dimension]
    graph.sign_convention = (
        f"Write the equation as $-(p{y}')' + r{y}' + c{y} = g$ with $p$ positive, and use Galerkin's method "
        "with "
        "exact integrals. A condition on a slope belongs to the assembled equations."
    )
    graph.tell(Section.MESH, partial(_weak_form, work))
    tell_elements(mesh, "K", partial(_element, work, "K"), "matrix")
    tell_elements(mesh, "F", partial(_element, work, "F"))
    graph.tell(Section.ELEMENTS, partial(_ends, work))
    tell_assembly(mesh, "K", "end terms", "matrix", "known values")
    tell_assembly(mesh, "F", "end terms", held_noun="known values")
    tell_unknowns(mesh, work.name, "nodal values")
    graph.present(
        "end_slopes",
        "slopes at the two ends, from the assembled equations",
        f"{y}'",
        [f"{y}'_{{{node}}}" for node in work.ends],
    )
    graph.tell(Section.RESULTS, partial(_slopes, work))
    graph.tell(Section.CHECK, partial(_compared, work))


def _weak_form(work: WeakForm, variant: Variant) -> Iterator[Block]:
    y, places = symbol_for(work.name), ", ".join(map(number, variant.shown("x")))
    yield say(f"In the form $-(p{y}')' + r{y}' + c{y} = g$, with the numbers put in:")
    yield Equation(
        [f"{name} = {getattr(work, name).expanded(variant).math(FIGURES)}" for name in "prcg"], apart=True
    )
    yield say(
        "Multiply by a shape function $N_i$, integrate over an element, and take the first term by parts:"
    )
    integrals = [r"k_{ij} = \int (pN_i'N_j' + rN_iN_j' + cN_iN_j)\,dx", r"f_i = \int gN_i\,dx"]
    yield Equation(integrals, apart=True)
    yield say(
        f"What is left, $p{y}'$ at the ends, cancels between elements. The nodes lie at $x = {places}$."
    )


def _element(work: WeakForm, kind: str, variant: Variant, index: int, name: str) -> Sequence[Block]:
    own = Variant(work.on_element(index, variant.values), variant.row)
    start, length = own["element"]
    blocks: list[Block] = []
    if index < _IN_FULL and kind == "K":
        blocks += [
            Equation(led(f"N_{at} =", each.expanded(own).pieces(FIGURES)))
            for at, each in enumerate(work.shapes, 1)
        ]
    places = range(len(work.shapes)) if index < _IN_FULL else ()
    if kind == "K":
        pairs = (pair for pair in product(places, repeat=2) if pair[0] <= pair[1] or not work.r.is_zero)
        integrands = {f"k_{{{i + 1}{j + 1}}}": work.stiffness[i][j] for i, j in pairs}
    else:
        integrands = {f"f_{i + 1}": work.loads[i] for i in places}
    for lead, integrand in integrands.items():
        blocks += integrand.integrating(own, lead, (start, start + length))
    return [*blocks, *worked(variant, name)]


def _ends(work: WeakForm, variant: Variant) -> Iterator[Block]:
    for node, (condition,) in work.ends.items():
        if condition.order:
            x, p = variant.shown("x")[node - 1], "-p" if node == 1 else "p"
            yield say(
                f"At node {node} the equation keeps the term ${p}{symbol_for(work.name)}'$ on its right, and "
                f"${condition.math(variant, work.name)}$ gives that slope. It adds:"
            )
            for kind, top in (("K", condition.coefficients[0]), ("F", condition.right)):
                ratio = top.term(variant) / condition.coefficients[1].term(variant)
                term = Number(work.outward(node) * work.p.expanded(variant, x).value(IN_FULL)) * ratio
                yield line(
                    in_words("to the diagonal entry" if kind == "K" else "to the load"),
                    None if top.is_zero else term,
                    term.value(IN_FULL),
                    with_formula=False,
                )


def _slopes(work: WeakForm, variant: Variant) -> Iterator[Block]:
    mesh, step, y = work.mesh, work.mesh.graph.steps["end_slopes"], variant.shown(work.name)
    yield say(
        f"The end rows of the end elements give $-p{symbol_for(work.name)}'$ at the left and "
        f"$p{symbol_for(work.name)}'$ at the right:"
    )
    for place, (node, index) in enumerate(zip(work.ends, (0, len(mesh.elements) - 1), strict=True)):
        row = variant.shown(mesh.element_steps["K"][index])[-place]
        terms: list[tuple[int, Term]] = [
            (1, Number(k) * value) for k, value in zip(row, y[mesh.freedoms(index)], strict=True)
        ]
        terms += (
            [(-1, Number(variant.shown(mesh.element_steps["F"][index])[-place]))] if mesh.pieces["F"] else []
        )
        p = work.outward(node) * work.p.expanded(variant, variant.shown("x")[node - 1]).value(IN_FULL)
        yield line(step.rows[place], Sum(terms) / p, variant.shown("end_slopes")[place], step.unit)


def _compared(work: WeakForm, variant: Variant) -> Iterator[Block]:
    x, y, exact = map(variant.shown, ("x", work.name, "exact"))
    if not np.isfinite(exact).all():
        return
    yield say("Beside the exact solution, which a computer finds to all these figures and which is dashed:")
    rows = [[f"${number(each)}$" for each in row] for row in zip(x, y, exact, strict=True)]
    yield Table(["$x$", "Finite elements", "Exact"], rows[:: 1 + len(rows) // LARGEST_MATRIX])
    one, across = variant.alone, np.linspace(variant["x"][0], variant["x"][-1], 41)[None]
    true = work.problem.exact(one, one["x"][:, [0, -1]], across)[0] / variant.units.size(
        work.problem.dimension
    )
    pieces = []
    for nodes in map(work.mesh.freedoms, range(len(work.mesh.elements))):
        along = np.linspace(x[nodes[0]], x[nodes[-1]], 9)
        pieces.append((along, np.polynomial.Polynomial.fit(x[nodes], y[nodes], len(nodes) - 1)(along)))
    title = variant.units.titled(symbol_for(work.name), work.problem.dimension)
    dashed = [(np.linspace(x[0], x[-1], 41), true)]
    yield plot_between(variant, x, work.along, [Curve(title, pieces, with_values=False, dashed=dashed)])
