"""What the solution says of bars and springs in line."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.line.bar import diagrams, energy, point, references, steps, varying
from grader.analyses.line.bar.model import Bar, BarElement
from grader.fem import system
from grader.fem.line import RISING, SLOPE, SPREAD, STIFFNESS, STRETCH
from grader.graph.steps import Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.graph.working import LARGEST_MATRIX, datum, factors, own_symbol, patterned, say, worked
from grader.methods.members.steps import pattern
from grader.methods.members.working import (
    describe_members,
    member_mass,
    tell_gravity,
    tell_member_results,
    weight,
)
from grader.methods.mesh.integrating import ElementIntegrals, tell_profiles, varying_rule
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS, labels, tell_assembly, tell_elements, unknown
from grader.methods.solving import LinearSystem
from grader.methods.statics.working import tell_statics, tell_sum_of_loads
from grader.methods.vibration.working import tell_vibration
from grader.notation.blocks import GAP, Block, Equation, Paragraph
from grader.notation.lines import in_words, line
from grader.notation.numbers import matrix_math, number
from grader.notation.terms import Column, Grid, Number, Term, combination
from grader.units.dimensions import FORCE, FORCE_PER_LENGTH, LENGTH

# The quadratic shape functions at an end, the middle and the other end, and their slopes along s.
_FUNCTIONS = ("(1 - s)(1 - 2s)", "4s(1 - s)", "s(2s - 1)")
_SLOPES = ("4s - 3", "4 - 8s", "4s - 1")
_SAMPLED_PAIRS = {
    "A": "Take a tapered element as uniform, with the mean of the areas at its ends.",
    "q": "Take $q$ as a straight line between its values at the ends of each element.",
}
_DIRECTIONS = {"right": "to the right", "down": "downward", "up": "upward"}

_MASS_REASONS = {
    "lumped": r"Lumping shares the element's mass $\rho AL_e$ among its nodes, so the matrix is diagonal.",
    "consistent": (
        r"The consistent mass, $\int \rho A\,\mathbf{N}^T\mathbf{N}\,dx$, uses the same shape functions "
        "as the stiffness."
    ),
}


def add(kernel: Kernel, model: Bar) -> None:
    mesh = kernel.mesh
    graph = mesh.graph
    graph.sign_convention = (
        "Each node has one degree of freedom, $u$. Displacements and forces are positive "
        + _DIRECTIONS[model.sense]
        + (", and tension is positive." if model.solve == "static" else ".")
    )
    graph.sign_convention += varying_rule(kernel, model, varying.results_rule(model), _SAMPLED_PAIRS)
    describe_members(mesh, model, integrated=kernel.integrated)
    tell_profiles(kernel, model)
    graph.tell(Section.MESH, partial(varying.mean_areas, kernel, model), finds=["areas"], heading="Areas")
    tell_elements(mesh, "K", partial(_stiffness, kernel, model), why=_stiffness_reason(kernel, model))
    tell_elements(mesh, "M", partial(_mass, kernel), why=_MASS_REASONS.get(model.mass_matrix or "", ""))
    tell_gravity(graph, model, bool(kernel.integrated))
    tell_elements(mesh, "F", partial(_load, kernel, model), why=_load_reason(model))
    tell_assembly(mesh, "K")
    tell_vibration(mesh, model, partial(diagrams.draw_modes, kernel, model))
    tell_assembly(mesh, "F", "nodal loads")
    if model.solve == "static":
        if model.gap:
            _tell_gap(mesh, model.gap.node)
        if model.penalty:
            graph.present("penalty", "penalty number", "C")
            graph.sign_convention += (
                f" Use the penalty approach, with ${number(model.penalty)}$ times the largest entry of the "
                "stiffness matrix."
            )
        tell_statics(mesh)
        stress_lines = partial(varying.stress_lines, kernel, model) if kernel.integrated else None
        tell_member_results(graph, model, _in_words(model), partial(_stretch, mesh, model), stress_lines)
        point.add(kernel, model)
        energy.add(kernel, model)
        diagrams.add(kernel, model)
        graph.tell(Section.CHECK, partial(_free_body, mesh, model), uses=["forces"])
        tell_sum_of_loads(mesh, "force")
    elif model.method == "energy":
        energy.retell(kernel, model)
    references.add(kernel, model)


def _free_body(mesh: Mesh, model: Bar, variant: Variant) -> Iterator[Block]:
    """Check the forces in springs by the balance of the free node that has the greatest load."""
    loads = variant.shown("F")
    node = max(mesh.free, key=lambda at: abs(loads[at]), default=None)
    if model.bars or node is None or not loads[node] or len(model.elements) > WORKED_ELEMENTS:
        return
    meeting = [index for index in range(len(model.elements)) if node in mesh.freedoms(index)]
    # A spring in tension pulls its left-hand node to the right.
    senses = [
        np.sign(variant["L"][index]) * (1 if mesh.freedoms(index)[0] == node else -1) for index in meeting
    ]
    forces = [Number(variant.shown("forces")[index], f"N_{{{index + 1}}}") for index in meeting]
    yield say(f"Cut node {node + 1} free. The springs that meet there must carry its load between them:")
    held = combination([-sense for sense in senses], forces)
    yield line(f"F_{{{node + 1}}}", held, loads[node], variant.units.name(FORCE))


def _stiffness_reason(kernel: Kernel, model: Bar) -> str:
    node_counts = {len(model.elements[index].nodes) for index in model.bars}
    sentences = []
    if len(model.bars) < len(model.elements):
        sentences.append(
            "A spring pulls on its two nodes with equal and opposite forces $k(u_j - u_i)$, so its matrix "
            "has $k$ on the diagonal and $-k$ off it."
        )
    if 2 in node_counts:
        mean = "mean " if kernel.integrated else ""
        sentences.append(
            f"A two-node bar has a constant strain, so it is a spring of {mean}stiffness $EA/L_e$."
        )
    if 3 in node_counts:
        sentences.append(
            r"In a three-node bar the strain $\mathbf{B}\mathbf{u}$ varies linearly, and the strain energy "
            r"gives $\mathbf{k} = \int EA\,\mathbf{B}^T\mathbf{B}\,dx$."
        )
    return " ".join(sentences)


def _load_reason(model: Bar) -> str:
    elements = model.elements
    sentences = []
    is_loaded = any(element.q or element.P for element in elements)
    if is_loaded or model.gravity:
        load = "load along" if is_loaded else "weight of"
        sentences.append(f"The {load} an element is replaced by nodal forces that do the same work.")
    if model.gravity and any(len(element.nodes) == 3 for element in elements):
        sentences.append(
            r"An end takes the share $\int_0^1 (1 - s)(1 - 2s)\,ds = 1/6$ of a uniform load, and the middle "
            r"$\int_0^1 4s(1 - s)\,ds = 4/6$."
        )
    if any(element.dT for element in elements):
        sentences.append(r"A warmed element pushes its ends apart with the force $EA\alpha\Delta T$.")
    return " ".join(sentences)


def _tell_gap(mesh: Mesh, node: int) -> None:
    mesh.graph.present(
        "unhindered", f"displacement that node {node} would have with no wall", f"u_{{{node}}}^*"
    )
    held = [index for index in mesh.held if index != node - 1]
    free = system.others(held, mesh.size)

    def explain(variant: Variant) -> Iterator[Block]:
        K, F, u = map(variant.shown, ("K", "F", "open"))
        units = [variant.units.name(LENGTH)] * len(free)
        names = [f"{label}^*" for label in labels(mesh, free)]
        trial = LinearSystem(
            system.block(K, free, free), system.reduced_load(K, F, held, u[held]), u[free], names, units
        )
        yield say("First see whether the gap closes. Without the wall, the displacements $u^*$ would satisfy")
        if len(free) <= LARGEST_MATRIX:
            yield trial.written()
        yield from trial.solving()
        moved, gap = (variant.units.quantity(variant.shown(name), LENGTH) for name in ("unhindered", "gap"))
        outcome = (
            "passes the wall, so the wall holds it there"
            if variant["closes"]
            else "is short of the wall, so it stays there and the wall takes no force"
        )
        yield Paragraph(f"The wall is at ${gap}$. Node {node} would move by ${moved}$, which {outcome}.")

    mesh.graph.tell(Section.SUPPORTS, explain, finds=["unhindered"], heading="The gap")


def _stiffness(kernel: Kernel, model: Bar, variant: Variant, index: int, name: str) -> list[Block]:
    own = pattern(STIFFNESS, model.elements[index])
    if model.elements[index].is_spring:
        return worked(variant, name)
    along = ElementIntegrals(kernel, variant, index)
    quadratic = [
        at
        for at, step in kernel.mesh.element_steps["K"].items()
        if len(model.elements[at].nodes) == 3 and needs(variant, step)
    ]
    if quadratic[:1] == [index] and not kernel.integrated:
        along.blocks += _quadratic_functions(model.elements[index])
    closed = patterned(own, factors(variant, index, "E A"), datum(variant, "L", index))
    return along.worked(name, [along.term(steps.STIFFNESS, closed)])


def _quadratic_functions(element: BarElement) -> Iterator[Block]:
    functions, slopes = (
        matrix_math([[row[place] for place in element.order]]) for row in (_FUNCTIONS, _SLOPES)
    )
    yield say("At a share $s$ of its length $L$,")
    yield Equation([rf"\mathbf{{N}} = {functions}", GAP, rf"\mathbf{{B}} = \frac{{1}}{{L}}{slopes}"])
    yield say(
        r"So $k_{11} = (EA/L)\int_0^1 (4s - 3)^2\,ds = 7EA/(3L)$, and the other entries follow likewise:"
    )


def _mass(kernel: Kernel, variant: Variant, index: int, name: str) -> list[Block]:
    along = ElementIntegrals(kernel, variant, index)
    integral = steps.LUMPED_MASS if variant["lumped"] else steps.CONSISTENT_MASS
    if along.covers(*integral.names):
        return along.worked(name, [along.integrated(integral)])
    return member_mass(kernel.mesh, variant, index, name)


def _load(kernel: Kernel, model: Bar, variant: Variant, index: int, name: str) -> list[Block]:
    element = model.elements[index]
    along = ElementIntegrals(kernel, variant, index)
    terms: list[Term] = []
    if model.has_weight(index):
        terms.append(along.term(steps.WEIGHT, patterned(pattern(SPREAD, element), weight(variant, index))))
    if along.covers("q"):
        terms.append(along.integrated(steps.LOAD))
    elif element.q:
        terms += _straight_load(element, along)
    if element.P:
        terms.append(_inner_load(element, along))
    if element.dT:
        closed = patterned(pattern(STRETCH, element), factors(variant, index, "E A alpha dT"))
        terms.append(along.term(steps.THERMAL_LOAD, closed))
    return along.worked(name, terms)


def _straight_load(element: BarElement, along: ElementIntegrals) -> list[Term]:
    variant = along.variant
    start, end = variant.shown("q")[along.index]
    first, last = (variant.units.quantity(load, FORCE_PER_LENGTH) for load in (start, end))
    L = datum(variant, "L", along.index)
    q = Number(start, own_symbol(variant, "q", variant["q"]) if start == end else "q_i")
    rising = "" if start == end else f", rising to $q_j = {last}$"
    along.blocks.append(say(f"Element {along.index + 1} carries ${q.symbol} = {first}$ along it{rising}."))
    terms = []
    if start or not rising:
        terms.append(patterned(pattern(SPREAD, element), q * L))
    if rising:
        terms.append(patterned(pattern(RISING, element), (Number(end, "q_j") - q) * L))
    return terms


def _inner_load(element: BarElement, along: ElementIntegrals) -> Term:
    P, a, L = (datum(along.variant, name, along.index) for name in ("P", "a", "L"))
    share = along.variant["a"][along.index] / along.variant["L"][along.index]
    along.blocks += [
        say(f"The load ${P.symbol}$ lies at this part of the length of element {along.index + 1}:"),
        line(in_words("part"), a / L, share),
    ]
    return P * Grid(steps.shares_at(element, np.array(share)), r"\mathbf{N}^T")


def _in_words(model: Bar) -> str:
    quadratic = [element for element in model.elements if len(element.nodes) == 3]
    sentences = []
    if len(quadratic) < len(model.elements):
        sentences.append(r"An element from node $i$ to node $j$ lengthens by $\delta = u_j - u_i$.")
    if quadratic:
        slopes = r",\ ".join(_SLOPES[place] for place in quadratic[0].order)
        sentences.append(
            r"The strain in a quadratic element is $\mathbf{B}$ times its nodal displacements. "
            rf"At a share $s$ of the way along it, $\mathbf{{B}}$ is $[{slopes}]$ divided by the element's "
            "length. Take $s = 0$ and $s = 1$."
        )
    return " ".join(sentences)


def _stretch(mesh: Mesh, model: Bar, variant: Variant, place: int) -> Term:
    index, node = model.stations[place]
    element = model.elements[index]
    moves = [unknown(mesh, variant, "u", at) for at in mesh.freedoms(index)]
    if len(moves) == 2:
        return moves[1] - moves[0] if variant["L"][index] > 0 else moves[0] - moves[1]
    slopes = SLOPE[3][[0 if node == element.nodes[0] else 1]][:, element.order]
    return Number(1) / datum(variant, "L", index) * Grid(slopes) * Column(moves)
