"""What the solution says of a general equation."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np

from grader.analyses.line.equation import diagrams
from grader.analyses.line.equation.integrands import Integrands, OnElement
from grader.analyses.line.equation.steps import WeakForm
from grader.errors import GraderError
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import LARGEST_MATRIX, say, worked
from grader.methods.mesh.working import tell_assembly, tell_elements
from grader.methods.statics.working import tell_unknowns
from grader.notation.blocks import Block, Equation, Paragraph, Table
from grader.notation.lines import in_words, line
from grader.notation.markup import symbol_for
from grader.notation.numbers import FIGURES, number
from grader.notation.terms import IN_FULL, Number, Sum, Term, led

_IN_FULL = 2  # elements whose integrals are all shown


def add(work: WeakForm) -> None:
    mesh = work.mesh
    graph = mesh.graph
    integrands = Integrands(work)
    graph.base_dimensions = [work.along, work.problem.dimension]
    graph.sign_convention = (
        f"Write the equation as ${_standard_form(work)}$ with ${_letter(work, 'p')}$ positive, and use "
        "Galerkin's method with exact integrals. A condition on a slope belongs to the assembled equations."
    )
    graph.tell(Section.MESH, partial(_weak_form, work))
    tell_elements(mesh, "K", partial(_element, work, integrands, "K"), "matrix")
    tell_elements(mesh, "F", partial(_element, work, integrands, "F"))
    graph.tell(Section.ELEMENTS, partial(_ends, work))
    tell_assembly(mesh, "K", "end terms", "matrix", "known values")
    tell_assembly(mesh, "F", "end terms", held_noun="known values")
    tell_unknowns(mesh, work.name, "nodal values")
    slope = f"{symbol_for(work.label)}'"
    # A name such as u1 has a subscript already.
    stem = f"({slope})" if "_" in slope else slope
    rows = [f"{stem}_{{{node}}}" for node in work.ends]
    graph.present("end_slopes", "slopes at the two ends, from the assembled equations", slope, rows)
    graph.tell(Section.RESULTS, partial(_slopes, work))
    graph.tell(Section.CHECK, partial(_compared, work))
    diagrams.add(work)
    _refuse_shared_labels(graph, work.label)


def _refuse_shared_labels(graph: Graph, unknown: str) -> None:
    labels = graph.askable()
    for label in labels:
        if labels.count(label) > 1:
            raise GraderError(
                f"equation: with the unknown named {unknown}, a part that asks for {label} could mean two "
                "different steps. Give the unknown another name, such as y."
            )


def _letter(work: WeakForm, coefficient: str) -> str:
    """Return the letter of a coefficient, which is a capital if the unknown has taken the small one."""
    return coefficient.upper() if coefficient == work.label else coefficient


def _standard_form(work: WeakForm) -> str:
    y = symbol_for(work.label)
    p, r, c, g = (_letter(work, name) for name in work.coefficients)
    return f"-({p}{y}')' + {r}{y}' + {c}{y} = {g}"


def _flow(work: WeakForm) -> str:
    """Return the term that integration by parts leaves at the ends."""
    return f"{_letter(work, 'p')}{symbol_for(work.label)}'"


def _weak_form(work: WeakForm, variant: Variant) -> Iterator[Block]:
    yield say(f"In the form ${_standard_form(work)}$, with the numbers put in:")
    coefficients = [
        f"{_letter(work, name)} = {function.expanded(variant).math(FIGURES)}"
        for name, function in work.coefficients.items()
    ]
    yield Equation(coefficients, apart=True)
    yield say(
        "Multiply by a shape function $N_i$, integrate over an element, and take the first term by parts:"
    )
    p, r, c, g = (_letter(work, name) for name in work.coefficients)
    integrals = [rf"k_{{ij}} = \int ({p}N_i'N_j' + {r}N_iN_j' + {c}N_iN_j)\,dx", rf"f_i = \int {g}N_i\,dx"]
    yield Equation(integrals, apart=True)
    places = ", ".join(map(number, variant.shown("x")))
    yield say(
        f"What is left, ${_flow(work)}$ at the ends, cancels between elements. "
        f"The nodes lie at $x = {places}$."
    )


def _element(
    work: WeakForm, integrands: Integrands, kind: str, variant: Variant, index: int, name: str
) -> Sequence[Block]:
    if index >= _IN_FULL:
        return worked(variant, name)
    own = Variant(OnElement(variant.values, work.mesh.elements[index].nodes), variant.row)
    start, length = own["element"]
    blocks: list[Block] = []
    if kind == "K":
        for place, shape in enumerate(integrands.shapes, 1):
            blocks.append(Equation(led(f"N_{place} =", shape.expanded(own).pieces(FIGURES))))
        entries = {
            f"k_{{{row + 1}{column + 1}}}": integrands.stiffness[row][column]
            for row, column in product(range(len(integrands.shapes)), repeat=2)
            if row <= column or not work.r.is_zero
        }
    else:
        entries = {f"f_{place}": load for place, load in enumerate(integrands.loads, 1)}
    for lead, integrand in entries.items():
        blocks += integrand.integrating(own, lead, (start, start + length))
    return [*blocks, *worked(variant, name)]


def _signed_p(work: WeakForm, variant: Variant, node: int) -> float:
    """Return p at an end in the problem's units, with the sign of the outward direction."""
    p = work.p_at(node, variant.values)[variant.row] / variant.units.size(work.p.dimension)
    return work.outward(node) * float(p)


def _ends(work: WeakForm, variant: Variant) -> Iterator[Block]:
    for node, condition in work.ends.items():
        if not condition.order:
            continue
        p = _signed_p(work, variant, node)
        flow = ("-" if node == 1 else "") + _flow(work)
        stated = condition.math(variant, work.label)
        if not p:
            yield Paragraph(
                f"At node {node}, ${_letter(work, 'p')} = 0$. So the term ${flow}$ vanishes there whatever "
                f"the slope, and ${stated}$ adds nothing."
            )
            continue
        yield say(
            f"At node {node} the equation keeps the term ${flow}$ on its right, and ${stated}$ gives that "
            "slope. It adds:"
        )
        tops = {"to the diagonal entry": condition.coefficients[0], "to the load": condition.right}
        for words, top in tops.items():
            term = Number(p) * (top.term(variant) / condition.coefficients[1].term(variant))
            yield line(
                in_words(words), None if top.is_zero else term, term.value(IN_FULL), with_formula=False
            )


def _slopes(work: WeakForm, variant: Variant) -> Iterator[Block]:
    mesh = work.mesh
    step = mesh.graph.steps["end_slopes"]
    yield say(
        f"The end rows of the end elements give $-{_flow(work)}$ at the left and "
        f"${_flow(work)}$ at the right:"
    )
    for place, node in enumerate(work.ends):
        slope = variant.shown("end_slopes")[place]
        if not np.isfinite(slope):
            yield Paragraph(f"At node {node}, ${_letter(work, 'p')} = 0$, so that row gives no slope.")
            continue
        index = 0 if node == 1 else len(mesh.elements) - 1
        row = variant.shown(mesh.element_steps["K"][index])[-place]
        nodal = variant.shown(work.name)[mesh.freedoms(index)]
        terms: list[tuple[int, Term]] = [(1, Number(k) * y) for k, y in zip(row, nodal, strict=True)]
        if mesh.pieces["F"]:
            terms.append((-1, Number(variant.shown(mesh.element_steps["F"][index])[-place])))
        yield line(step.rows[place], Sum(terms) / _signed_p(work, variant, node), slope, step.unit)


def _compared(work: WeakForm, variant: Variant) -> Iterator[Block]:
    x, y, exact = map(variant.shown, ("x", work.name, "exact"))
    if not np.isfinite(exact).all():
        return
    yield say("Beside the exact solution, which a computer finds to all these figures:")
    rows = [[f"${number(value)}$" for value in row] for row in zip(x, y, exact, strict=True)]
    yield Table(["$x$", "Finite elements", "Exact"], rows[:: 1 + len(rows) // LARGEST_MATRIX])
