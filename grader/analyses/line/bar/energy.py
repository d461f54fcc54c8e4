"""The potential energy of springs and bars, and the solution that makes it least."""

from collections.abc import Iterator, Sequence
from functools import partial

from grader.analyses.line.bar.model import Bar
from grader.errors import joined
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Law, Odds, Section, Step, multiple
from grader.graph.story import is_asked, needs
from grader.graph.values import Values, Variant
from grader.graph.working import LARGEST_MATRIX, datum, factors, say, worked
from grader.methods.laws import not_negative
from grader.methods.mesh.integrating import ElementIntegrals
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import WORKED_ELEMENTS, labels, unknown
from grader.methods.routes import add_routes, add_shortcut
from grader.methods.solving import dot_product, quadratic_form
from grader.methods.statics.working import final_equations
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.lines import entry_line, line
from grader.notation.markup import symbol_for
from grader.notation.terms import SYMBOLS, Number, Sum, Term, Variable, led, total
from grader.units.dimensions import FORCE, FORCE_PER_LENGTH, LENGTH, MOMENT

STORED = "stored energy"
POTENTIAL = "potential energy"
_HEADING = "Potential energy"
_LEAST = r"At equilibrium $\Pi$ is least, so its derivative with respect to each unknown displacement is zero"
_HALF = Number(1) / 2


def add(kernel: Kernel, model: Bar) -> None:
    """Add the energies of a static model and, if it is solved by them, retell its equations."""
    mesh = kernel.mesh
    graph = mesh.graph
    if model.penalty or any(element.dT for element in model.elements):
        cure = "textbooks count it differently with a penalty or a change of temperature. Use an own step."
        graph.unavailable |= dict.fromkeys(("strain_energy", "energy"), cure)
        return
    _add_steps(kernel)
    _add_mistakes(mesh)
    graph.amend(STORED, label="strain_energy", gives_way=True)
    graph.amend(POTENTIAL, label="energy", gives_way=True)
    graph.present(STORED, "strain energy", "U")
    graph.present(POTENTIAL, "total potential energy at equilibrium", r"\Pi")
    graph.tell(Section.RESULTS, partial(_stored, mesh), finds=[STORED], heading="Energy")
    graph.tell(Section.RESULTS, partial(_least, model), finds=[POTENTIAL], heading="Energy")
    if model.method == "energy":
        retell(kernel, model)


def _strain_energy(values: Values) -> Array:
    return _work(system.apply(values["K"], values["u"]), values) / 2


def _work(forces: Array, values: Values) -> Array:
    return system.apply(forces[:, None], values["u"])[:, 0]


def _add_steps(kernel: Kernel) -> None:
    mesh = kernel.mesh

    def by_elements(values: Values) -> Array:
        stiffness = mesh.added("K", values, mesh.terms("K", values))
        return _work(system.apply(stiffness, values["u"]), values) / 2

    def by_forces(values: Values) -> Array:
        return (values["forces"] ** 2 / values["axial"]).sum(axis=1) / 2

    graph = mesh.graph
    stored = not_negative("A strain energy is a sum of squares, so it cannot be negative.")
    least = Law(
        lambda _, found: found <= 0,
        "The least potential energy cannot be positive, since the undeformed structure has none.",
    )
    graph.add(Step(STORED, _strain_energy, MOMENT, laws=[stored]))
    graph.add(Step(POTENTIAL, lambda v: system.difference(v[STORED], _work(v["F"], v)), MOMENT))
    if not any(value for _, _, value in mesh.supports) and "gap" not in graph.steps:
        # On supports that stand still, the strain energy is half the work of the loads.
        graph.amend(POTENTIAL, laws=[least])
        add_routes(graph, STORED, lambda v: _work(v["F"], v) / 2)
        add_routes(graph, POTENTIAL, lambda v: -v[STORED], lambda v: -_work(v["F"], v) / 2)
    add_routes(graph, STORED, by_elements)
    if _are_two_noded(mesh) and not kernel.profiles:
        add_routes(graph, STORED, by_forces)
    add_shortcut(graph, POTENTIAL, STORED)


def _are_two_noded(mesh: Mesh) -> bool:
    return all(len(element.nodes) == 2 for element in mesh.elements)


def _add_mistakes(mesh: Mesh) -> None:
    suspect = partial(mesh.graph.suspect, Odds.CLASSIC)
    lesson = "The half was left out of the strain energy. A spring stores kδ²/2."
    suspect("factor", lesson, {STORED: multiple(2, STORED)})
    lesson = "This is the strain energy. The potential energy also has the work of the loads taken from it."
    suspect("left-out", lesson, {POTENTIAL: lambda v: v[STORED]})
    lesson = "The work of the loads was added. A load loses potential as it moves, so its work is subtracted."
    suspect("sign", lesson, {POTENTIAL: lambda v: v[STORED] + _work(v["F"], v)})
    lesson = "The work of the loads was halved. In the potential energy, each load acts at its full value."
    suspect("factor", lesson, {POTENTIAL: lambda v: v[STORED] - _work(v["F"], v) / 2})


def _stiffness(mesh: Mesh, variant: Variant, index: int) -> Number:
    return Number(variant.shown(mesh.element_steps["K"][index])[0, 0], f"k_{{{index + 1}}}")


def _difference(moves: Sequence[Term | None], node: int, other: int) -> Term:
    """Return one node's displacement less another's. A displacement that is None is left out."""
    signed = [(sign, moves[at]) for sign, at in ((1, node), (-1, other))]
    terms = [(sign, move) for sign, move in signed if move is not None]
    return terms[0][1] if len(terms) == 1 and terms[0][0] > 0 else Sum(terms)


def _squares(mesh: Mesh, variant: Variant, moves: Sequence[Term | None]) -> list[Term]:
    """Return the strain energy of each element that has a node which moves."""
    terms: list[Term] = []
    for index in range(len(mesh.elements)):
        # A square is the same either way round, so a node that stands still goes second.
        still, moving = sorted(mesh.freedoms(index), key=lambda at: moves[at] is not None)
        if moves[moving] is not None:
            terms.append(_HALF * _stiffness(mesh, variant, index) * _difference(moves, moving, still) ** 2)
    return terms


def _stored(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    u = variant.shown("u")
    if not u.any() or len(mesh.elements) > WORKED_ELEMENTS:
        yield say(r"The elements store the energy $\frac{1}{2}\mathbf{u}^T\mathbf{K}\mathbf{u}$:")
        yield from worked(variant, STORED)
    elif _are_two_noded(mesh):
        moves = [unknown(mesh, variant, "u", at) if u[at] else None for at in range(mesh.size)]
        yield say("Each element stores half its stiffness $k$ times the square of its change of length:")
        yield from worked(variant, STORED, total(_squares(mesh, variant, moves)), with_formula=False)
    else:
        yield say(r"The elements store the energy $\frac{1}{2}\mathbf{u}^T\mathbf{K}\mathbf{u}$:")
        yield from worked(variant, STORED, _HALF * quadratic_form(variant.shown("K"), u))


def _least(model: Bar, variant: Variant) -> Iterator[Block]:
    stored = Number(float(variant.shown(STORED)), "U")
    work = dot_product(variant.shown("F"), variant.shown("u"))
    if model.method != "energy":
        yield say("The potential energy is the strain energy less the work of the loads:")
    yield from worked(variant, POTENTIAL, stored - work, with_formula=False)
    if stored.amount and not variant["prescribed"].any():
        yield Paragraph(r"So $\Pi = -U$, as it must be: at equilibrium $U$ is half the work of the loads.")


def retell(kernel: Kernel, model: Bar) -> None:
    """Put the potential energy and its derivatives in place of the matrices and their assembly."""
    mesh = kernel.mesh
    graph = mesh.graph
    matrices = list(mesh.element_steps["K"].values())
    graph.sign_convention += " Use the principle of minimum potential energy."
    graph.story[:] = [
        passage
        for passage in graph.story
        if ("M" in passage.finds or passage.section not in (Section.ASSEMBLY, Section.SUPPORTS))
        and not set(passage.finds) & {*matrices, "reactions"}
    ]
    tell = partial(graph.tell, heading=_HEADING)
    tell(Section.ASSEMBLY, partial(_stiffnesses, kernel, model), finds=matrices)
    tell(Section.ASSEMBLY, partial(_nodal_loads, mesh), finds=["F"])
    tell(Section.ASSEMBLY, partial(_written_out, mesh), finds=["K"], uses=["F"])
    if model.solve != "static":
        return
    graph.tell(Section.SUPPORTS, partial(_equations, mesh), uses=["u"], heading="Equilibrium")
    if mesh.reacting:
        graph.tell(Section.SOLVING, partial(_reactions, mesh), finds=["reactions"], heading="Reactions")


def _stiffnesses(kernel: Kernel, model: Bar, variant: Variant) -> Iterator[Block]:
    if model.bars:
        yield say(
            "A two-node bar has a constant strain, so it stores energy as a spring of stiffness $EA/L_e$:"
        )
    for index in model.bars[:WORKED_ELEMENTS]:
        along = ElementIntegrals(kernel, variant, index)
        rigidity = along.mean(["E", "A"], "EA") if along.covers("E", "A") else factors(variant, index, "E A")
        k = _stiffness(kernel.mesh, variant, index)
        yield from along.blocks
        yield line(k.symbol, rigidity / datum(variant, "L", index), k, variant.units.name(FORCE_PER_LENGTH))


def _loads(variant: Variant) -> dict[int, Number]:
    return {at: Number(load, f"F_{{{at + 1}}}") for at, load in enumerate(variant.shown("F")) if load}


def _nodal_loads(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    given = {symbol_for(name): value for name, value in variant.parameters.items()}
    loads = [
        f"${load.symbol} = {variant.units.quantity(load.amount, FORCE)}$" for load in _loads(variant).values()
    ]
    if not mesh.pieces["F"] and all(
        given.get(load.symbol) == variant["F"][at] for at, load in _loads(variant).items()
    ):
        return
    shares = "With the shares of the elements' own loads, the" if mesh.pieces["F"] else "The"
    if loads:
        yield Paragraph(f"{shares} nodal {'forces are' if loads[1:] else 'force is'} {joined(loads)}.")


def _derivative(mesh: Mesh, variant: Variant, moves: Sequence[Term | None], node: int) -> Term:
    """Return the derivative of the potential energy with respect to one node's displacement."""
    terms: list[tuple[int, Term]] = []
    for index in range(len(mesh.elements)):
        first, second = mesh.freedoms(index)
        if node not in (first, second) or moves[first] is moves[second] is None:
            continue
        # Each bracket stays as it is in the energy, so its first node takes a minus sign.
        still, moving = sorted((first, second), key=lambda at: moves[at] is not None)
        force = _stiffness(mesh, variant, index) * _difference(moves, moving, still)
        terms.append((1 if node == moving else -1, force))
    load = _loads(variant).get(node)
    return Sum([*terms, (-1, load)] if load else terms)


def _with_respect_to(label: str) -> str:
    return rf"\frac{{\partial\Pi}}{{\partial {label}}}"


def _written_out(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    names = labels(mesh)
    moves = list(map(Variable, names))
    work: list[tuple[int, Term]] = [(-1, load * moves[at]) for at, load in _loads(variant).items()]
    energy = Sum([*((1, square) for square in _squares(mesh, variant, moves)), *work])
    yield say(r"$\Pi$ is the strain energy $U$ of the elements, less the work of the loads:")
    yield Equation(led(r"\Pi =", energy.pieces(SYMBOLS)), is_landmark=True)
    gives_matrix = is_asked(variant, "K") or "u" not in mesh.graph.steps or not needs(variant, "u")
    if gives_matrix:
        yield say(r"Its derivatives are the rows of $\mathbf{K}\mathbf{u} - \mathbf{F}$:")
    elif mesh.free:
        yield say(_LEAST + ":")
    for node in range(mesh.size) if gives_matrix else mesh.free:
        pieces = led(
            f"{_with_respect_to(names[node])} =", _derivative(mesh, variant, moves, node).pieces(SYMBOLS)
        )
        yield Equation(pieces if gives_matrix else [*pieces, "= 0"])
    if gives_matrix:
        yield say(r"The coefficients of the displacements make up $\mathbf{K}$:")
        yield from worked(variant, "K")


def _equations(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    held = [unknown(mesh, variant, "u", at) for at in mesh.held]
    known = joined(
        [f"${u.symbol} = {variant.units.quantity(u.amount, LENGTH) if u.amount else 0}$" for u in held]
    )
    if not mesh.free:
        yield Paragraph(f"Every displacement is known: {known}.")
        return
    if is_asked(variant, "K"):
        yield say(_LEAST + ".")
    yield say(f"Put in the numbers, with {known}, and collect the terms:")
    if len(mesh.free) <= LARGEST_MATRIX:
        yield final_equations(mesh, "u", variant)


def _reactions(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    u = variant.shown("u")
    moves = [unknown(mesh, variant, "u", at) if u[at] else None for at in range(mesh.size)]
    step = mesh.graph.steps["reactions"]
    yield say(r"At a support the derivative of $\Pi$ is not zero, but is the force that holds the node:")
    for place, node in enumerate(mesh.reacting):
        lead = f"{step.rows[place]} = {_with_respect_to(labels(mesh)[node])}"
        term = _derivative(mesh, variant, moves, node)
        yield entry_line(lead, term, variant.shown("reactions")[place], step.unit, "reactions", place)
