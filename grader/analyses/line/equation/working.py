"""What the solution says of a general equation."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from grader.analyses.line.equation import diagrams
from grader.analyses.line.equation.integrands import Integrands, OnElement
from grader.analyses.line.equation.steps import WeakForm
from grader.errors import GraderError, joined
from grader.fem.line import CONSISTENT, SPREAD, STIFFNESS, Pattern
from grader.fem.system import without_noise
from grader.graph.steps import Graph, Reference, Section
from grader.graph.story import is_asked, needs
from grader.graph.values import Variant
from grader.graph.working import patterned, say, worked
from grader.methods.closed_form import ClosedForm, closed_form
from grader.methods.members.point import Point
from grader.methods.mesh.working import tell_assembly, tell_elements
from grader.methods.statics.working import tell_unknowns
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.lines import in_words, line
from grader.notation.markup import symbol_for
from grader.notation.numbers import FIGURES, number
from grader.notation.terms import IN_FULL, Column, Number, Sum, Term, Variable, combination, led, total

_ADVECTION = Pattern(np.array([[-1.0, 1], [-1, 1]]), 2)
_MATRIX_REASON = "Within an element, only its own shape functions differ from zero."
_LOAD_REASON = "The loads come from the right-hand side."


def add(work: WeakForm) -> None:
    mesh = work.mesh
    graph = mesh.graph
    integrands = Integrands(work)
    graph.base_dimensions = [work.along, work.problem.dimension]
    graph.sign_convention = (
        f"Write the equation as ${_standard_form(work)}$ with ${_letter(work, 'p')}$ positive, and use "
        "Galerkin's method with exact integrals."
    )
    if any(condition.order for condition in work.ends.values()):
        graph.sign_convention += " A condition on a slope belongs to the assembled equations."
    graph.tables = partial(_stated, work)
    graph.tell(Section.MESH, partial(_weak_form, work), heading="Weak form")
    tell_elements(mesh, "K", partial(_element, work, integrands, "K"), "matrix", _MATRIX_REASON)
    tell_elements(mesh, "F", partial(_element, work, integrands, "F"), why=_LOAD_REASON)
    graph.tell(Section.ELEMENTS, partial(_ends, work), finds=["K", "F"])
    tell_assembly(mesh, "K", "end terms", "matrix", "known values")
    tell_assembly(mesh, "F", "end terms", held_noun="known values")
    tell_unknowns(mesh, work.name, "nodal values", noun="end term")
    slope = f"{symbol_for(work.label)}'"
    # A name such as u1 has a subscript already.
    stem = f"({slope})" if "_" in slope else slope
    rows = [f"{stem}_{{{node}}}" for node in work.ends]
    graph.present("end_slopes", "slopes at the two ends, from the assembled equations", slope, rows)
    graph.tell(Section.RESULTS, partial(_slopes, work), finds=["end_slopes"], heading="Slopes at the ends")
    if work.at:
        point = Point(work.kernel, work.at, range(len(mesh.elements)), unknown=work.name)
        point.add("value_at", f"{symbol_for(work.label)}(x_p)")
    graph.references[work.name] = partial(_exact, work)
    graph.tell(Section.CHECK, partial(_by_formula, work), uses=[work.name], heading="Exact solution")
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
    """Return the letter of a coefficient, which is a capital if the unknown or a point has the small one."""
    is_taken = coefficient == work.label or (coefficient == "p" and work.at is not None)
    return coefficient.upper() if is_taken else coefficient


def _standard_form(work: WeakForm) -> str:
    y = symbol_for(work.label)
    p, r, c, g = (_letter(work, name) for name in work.coefficients)
    lower = [f" + {term}" for term, own in ((f"{r}{y}'", work.r), (f"{c}{y}", work.c)) if not own.is_zero]
    return f"-({p}{y}')'{''.join(lower)} = {g}"


def _flow(work: WeakForm) -> str:
    """Return the term that integration by parts leaves at the ends."""
    return f"{_letter(work, 'p')}{symbol_for(work.label)}'"


def _stated(work: WeakForm, variant: Variant) -> Iterator[Block]:
    """Give the paper the coefficients, since any multiple of the equation has the standard form too."""
    yield say("With the conventions below, the coefficients are")
    yield from _coefficients(work, variant)


def _coefficients(work: WeakForm, variant: Variant) -> Iterator[Block]:
    coefficients = [
        f"{_letter(work, name)} = {function.expanded(variant).math(FIGURES)}"
        for name, function in work.coefficients.items()
        if not function.corners and (name == "g" or not function.is_zero)
    ]
    if coefficients:
        yield Equation(coefficients, apart=True)
    for name, function in work.coefficients.items():
        if function.corners:
            yield Equation(list(_in_stretches(work, variant, name)), apart=True)


def _weak_form(work: WeakForm, variant: Variant) -> Iterator[Block]:
    opening = "Multiplied by $-1$, the equation" if work.sign < 0 else "The equation"
    yield say(f"{opening} has the form ${_standard_form(work)}$, with")
    yield from _coefficients(work, variant)
    y = symbol_for(work.label)
    g = _letter(work, "g")
    yield say(
        "Galerkin's method weights the equation by each shape function $N_i$. Integrating the first term by "
        "parts over an element $e$ leaves only first derivatives:"
    )
    at_ends = rf"\left[N_i\,{_flow(work)}\right]_{{{in_words('ends')}}}"
    yield Equation([rf"\int_e {_integrand(work, y)}\,dx", rf"= \int_e {g}N_i\,dx + {at_ends}"])
    yield say(
        "The last term cancels between neighbouring elements, and remains only at the two ends of the range. "
        rf"Putting in ${y} = \sum N_j\,{{{y}}}_j$ gives each element's matrix and load vector:"
    )
    integrals = [rf"k_{{ij}} = \int_e {_integrand(work, 'N_j')}\,dx", rf"f_i = \int_e {g}N_i\,dx"]
    yield Equation(integrals, apart=True)
    places = [f"$x_{{{node}}} = {number(x)}$" for node, x in enumerate(variant.shown("x"), 1)]
    yield Paragraph(f"The nodes lie at {joined(places)}.")


def _in_stretches(work: WeakForm, variant: Variant, name: str) -> Iterator[str]:
    """Write a coefficient's formula on each stretch where it has one."""
    size = variant.units.size(work.along)
    for start, end, function in work.coefficients[name].stretches(variant, *variant["x"][[0, -1]]):
        where = f"{number(start / size)} < x < {number(end / size)}"
        formula = function.expanded(variant).math(FIGURES)
        yield rf"{_letter(work, name)} = {formula}\quad {in_words('for')}\ {where}"


def _integrand(work: WeakForm, trial: str) -> str:
    """Return the left-hand side of the weak form for a trial function, without the terms that are zero."""
    p, r, c = (_letter(work, name) for name in "prc")
    products = {"p": rf"{p}\,N_i'\,{trial}'", "r": rf"{r}\,N_i\,{trial}'", "c": rf"{c}\,N_i\,{trial}"}
    terms = [term for name, term in products.items() if not work.coefficients[name].is_zero]
    return f"({' + '.join(terms)})" if len(terms) > 1 else terms[0]


def _element(
    work: WeakForm, integrands: Integrands, kind: str, variant: Variant, index: int, name: str
) -> Sequence[Block]:
    formula = partial(_closed_matrix if kind == "K" else _closed_load, work, variant)
    closed = formula(index)
    steps = work.mesh.element_steps[kind].items()
    earlier = [formula(other) for other, step in steps if other < index and needs(variant, step)]
    if closed:
        reason, term = closed
        is_first = reason not in [each[0] for each in earlier if each]
        return [*([say(reason)] if is_first else []), *worked(variant, name, term, with_formula=is_first)]
    if None in earlier and not is_asked(variant, name):
        return worked(variant, name)
    own = Variant(OnElement(variant.values, work.mesh.elements[index].nodes), variant.row)
    start, length = own["element"]
    shapes = [
        " ".join(map(str, led(f"N_{place} =", shape.expanded(own).pieces(FIGURES))))
        for place, shape in enumerate(integrands.shapes, 1)
    ]
    blocks: list[Block] = []
    if (
        kind == "K"
        or not needs(variant, work.mesh.element_steps["K"][index])
        or (None in earlier and not is_asked(variant, work.mesh.element_steps["K"][index]))
        or _closed_matrix(work, variant, index)
    ):
        blocks += [
            say(f"In element {index + 1}, the shape functions and the integrals are"),
            Equation(shapes, apart=True),
        ]
    entries = {"k_{11}": integrands.stiffness[0][0], "k_{12}": integrands.stiffness[0][1]}
    for lead, integrand in (entries if kind == "K" else {"f_1": integrands.loads[0]}).items():
        lines = integrand.integrating(own, lead, (start, start + length))
        # An integral that two entries share is worked once.
        blocks += [block for block in lines if block not in blocks]
    return [*blocks, say("The other entries are found in the same way:"), *worked(variant, name)]


def _at_ends(work: WeakForm, variant: Variant, name: str, index: int) -> tuple[Number, Number] | None:
    """Return a coefficient at the ends of an element, if both are linear in x."""
    nodes = work.mesh.freedoms(index)
    (*_, function), *others = work.coefficients[name].stretches(variant, *variant["x"][[nodes[0], nodes[-1]]])
    if others or len(nodes) > 2 or not function.derivative(2).is_zero:
        return None
    alone = variant.alone
    found = function.at(alone, alone["x"][:, nodes])[0] / variant.units.size(function.dimension)
    first, second = without_noise(found, np.abs(found).max()).tolist()
    letter = _letter(work, name)
    if function.derivative().is_zero:
        return Number(first, letter), Number(second, letter)
    left, right = (f"{letter}(x_{{{node + 1}}})" for node in nodes)
    return Number(first, left), Number(second, right)


def _length(work: WeakForm, variant: Variant, index: int) -> Number:
    return Number(float(np.ptp(variant.shown("x")[work.mesh.freedoms(index)])), "L_e")


def _closed_matrix(work: WeakForm, variant: Variant, index: int) -> tuple[str, Term] | None:
    """Return the textbook's formula with its reason, where p is linear and r and c are constant."""
    p, r, c = (_at_ends(work, variant, name, index) for name in "prc")
    if not (p and r and c) or r[0] != r[1] or c[0] != c[1]:
        return None
    L = _length(work, variant, index)
    reason = r"In a linear element of length $L_e$, the slopes $N'$ are $-1/L_e$ and $1/L_e$"
    if p[0] == p[1]:
        reason += ", so the integrals give"
        terms = [patterned(STIFFNESS[2], p[0], L)]
    else:
        reason += f". Since ${_letter(work, 'p')}$ is linear, its mean is that of its end values:"
        terms = [patterned(STIFFNESS[2], p[0] + p[1], 2 * L)]
    if r[0].amount:
        terms.append(patterned(_ADVECTION, r[0]))
    if c[0].amount:
        terms.append(patterned(CONSISTENT[2], c[0] * L))
    return reason, total(terms)


def _closed_load(work: WeakForm, variant: Variant, index: int) -> tuple[str, Term | None] | None:
    """Return the textbook's formula with its reason, where g is linear."""
    g = _at_ends(work, variant, "g", index)
    if not g:
        return None
    L = _length(work, variant, index)
    letter = _letter(work, "g")
    if not (g[0].amount or g[1].amount):
        return f"Where ${letter} = 0$, an element has no load:", None
    if g[0] == g[1]:
        return f"A constant ${letter}$ is shared equally between the two nodes:", patterned(
            SPREAD[2], g[0] * L
        )
    reason = f"Since ${letter}$ is linear, its values at the two ends give the integrals exactly:"
    return reason, L / 6 * Column([2 * g[0] + g[1], g[0] + 2 * g[1]])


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
        own, slope = (float(each.term(variant).value(IN_FULL)) for each in condition.coefficients)
        load = p * float(condition.right.term(variant).value(IN_FULL)) / slope
        nodal = Variable(variant.values.graph.steps[work.name].rows[node - 1])
        term = combination([np.sign(load), -p * own / slope], [abs(load), nodal])
        effect = "which is added to the load there"
        if own:
            effect = f"whose part in ${nodal.name}$ moves to the left, onto the diagonal of the matrix"
        text = f"At node {node}, the condition ${stated}$ gives the end term ${flow} = {term.math(FIGURES)}$"
        yield Paragraph(f"{text}, {effect}." if own or load else f"{text}, so nothing is added.")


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


def _closed_form(work: WeakForm, variant: Variant) -> ClosedForm | None:
    return closed_form(work.problem, variant, variant["x"][[0, -1]])


def _by_formula(work: WeakForm, variant: Variant) -> Iterator[Block]:
    form = _closed_form(work, variant)
    if form is None:
        return
    yield from form.derivation()
    for node in work.mesh.free[:1]:
        x = float(variant.shown("x")[node])
        lead = f"{symbol_for(work.label)}({number(x)})"
        unit = variant.units.name(work.problem.dimension)
        yield say(f"At node {node + 1},")
        yield line(lead, form.term(Number(x)), variant.shown("exact")[node], unit)


def _exact(work: WeakForm, variant: Variant) -> Reference | None:
    exact = variant["exact"]
    if not np.isfinite(exact).all():
        return None
    if np.allclose(exact, variant[work.name], rtol=0, atol=1e-6 * np.abs(exact).max()):
        return Reference("The values at the nodes agree with the exact solution of the equation.")
    shape = "straight line" if len(work.mesh.elements[0].nodes) == 2 else "parabola"
    reason = (
        f"Within each element the solution is a {shape}, which cannot follow the true curve. "
        "More elements would close the gap."
    )
    if _closed_form(work, variant):
        return Reference(reason, exact, "")
    return Reference(reason, exact, "An accurate numerical solution stands in for the exact one:")
