"""What the solution says of a beam."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.members.beam import diagrams, point, references, steps, varying
from grader.analyses.members.beam.model import Beam
from grader.fem import beam
from grader.fem.system import Array
from grader.graph.steps import Section
from grader.graph.story import is_asked, needs
from grader.graph.values import Values, Variant
from grader.graph.working import datum, factors, grid, own_symbol, say, worked
from grader.methods.bending import (
    LOAD_REASON,
    add_hinge_rotations,
    filled,
    hinge_lines,
    load_terms,
    resultants,
)
from grader.methods.mesh.integrating import ElementIntegrals, numerically, tell_profiles, varying_rule
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import (
    WORKED_ELEMENTS,
    describe,
    present_on,
    structural_dimensions,
    tell_assembly,
    tell_elements,
)
from grader.methods.statics.equilibrium import Load
from grader.methods.statics.working import moments_about, tell_equilibrium, tell_statics
from grader.methods.vibration.working import tell_vibration
from grader.notation.blocks import Block, Paragraph, Table
from grader.notation.lines import in_words, line
from grader.notation.numbers import FIGURES, number, slashed
from grader.notation.terms import IN_FULL, SYMBOLS, Call, Grid, Number, Term, total
from grader.units.dimensions import FORCE, LENGTH, MOMENT
from grader.units.readable import readable_unit

_SAMPLED_PAIRS = {"w": "Take $w$ as a straight line between its values at the ends of each element."}
_DIAGRAMS = "Shear and moment"
_INTERNAL_FORCES = "Forces in the elements"
_STIFFNESS_REASON = (
    r"An element deflects as the cubic that fits $v$ and $\theta$ at its ends. Its energy of bending gives "
    r"$\mathbf{k} = \int EI\,\mathbf{B}^T\mathbf{B}\,dx$, where $\mathbf{B}$ holds the curvatures of the "
    "Hermite shape functions:"
)
_MASS_REASONS = {
    "lumped": "Lumping puts the element's mass at its two ends, and gives the rotations no inertia:",
    "consistent": (
        r"The consistent mass, $\int \rho A\,\mathbf{N}^T\mathbf{N}\,dx$, comes from the kinetic energy of "
        "the same cubic:"
    ),
}


def add(kernel: Kernel, model: Beam) -> None:
    mesh = kernel.mesh
    graph = mesh.graph
    graph.sign_convention = (
        r"Freedoms run $v_1, \theta_1, v_2, \theta_2, \dots$ Deflections and forces are positive upward, "
        "rotations and moments anticlockwise."
    )
    graph.sign_convention += varying_rule(kernel, model, _results_rule(model), _SAMPLED_PAIRS)
    graph.base_dimensions = structural_dimensions(model)
    names = [
        "L",
        *(["E", "I", "EI"] if model.has_rigidity else []),
        "c",
        *(["A", "rho"] if model.mass_matrix else []),
    ]
    describe(mesh, model, names, owners={"L": range(len(model.elements))}, integrated=kernel.integrated)
    tell_profiles(kernel, model)
    tell_elements(mesh, "K", partial(_stiffness, kernel, model), why=_STIFFNESS_REASON)
    tell_elements(mesh, "M", partial(_mass, kernel), why=_MASS_REASONS.get(model.mass_matrix or "", ""))
    tell_elements(mesh, "F", partial(_load, kernel, model), why=LOAD_REASON)
    tell_assembly(mesh, "K", "springs")
    tell_vibration(mesh, model, partial(diagrams.draw_modes, mesh, model))
    if model.solve == "modes":
        graph.tell(
            Section.SUPPORTS, partial(_symmetry, mesh), uses=["spectrum"], heading="Natural frequencies"
        )
    tell_assembly(mesh, "F", "nodal loads")
    if model.solve == "static":
        tell_statics(mesh)
        _tell_internal_forces(mesh)
        _tell_moments_and_stresses(kernel)
        add_hinge_rotations(graph, model.elements, 4, partial(_without_hinges, kernel))
        point.add(kernel, model)
        graph.tell(Section.RESULTS, partial(_for_diagrams, kernel), uses=["reactions"], heading=_DIAGRAMS)
        diagrams.add(kernel, model)
        tell_equilibrium(mesh, _rigid_motions, partial(_element_loads, kernel))
    references.add(kernel, model)
    if not model.has_rigidity:
        for name in ("K", *mesh.element_steps["K"].values()):
            graph.withhold(name, "a stiffness needs the rigidity. Give EI, or E and I.")


def _symmetry(mesh: Mesh, variant: Variant) -> Iterator[Block]:
    """Say why the equations are uncoupled, if only the middle node of a symmetric beam can move."""
    if len(mesh.elements) != 2 or list(mesh.free) != [2, 3] or not variant["M"][3, 3]:
        return
    mirror = np.kron(np.eye(3)[::-1], np.diag([1, -1]))
    if all(np.allclose(mirror @ variant[name] @ mirror, variant[name], rtol=1e-9, atol=0) for name in "KM"):
        yield say(
            "The beam is symmetric about node 2, which uncouples the modes: the symmetric one has only "
            r"$v_2$, and the antisymmetric one only $\theta_2$."
        )


def _tell_moments_and_stresses(kernel: Kernel) -> None:
    graph = kernel.mesh.graph
    graph.present("greatest_moment", "size of the greatest bending moment", r"M_{\max}")
    explain = partial(_greatest_moment, kernel)
    graph.tell(Section.RESULTS, explain, finds=["greatest_moment"], heading="Greatest moment")
    if "stress" in graph.steps:
        graph.tell(Section.RESULTS, partial(_stresses, kernel), finds=["stress"], heading="Stresses")
        graph.present("greatest_stress", "size of the greatest bending stress", r"\sigma_{\max}")
        graph.tell(
            Section.RESULTS,
            partial(_greatest_stress, kernel),
            finds=["greatest_stress"],
            uses=["greatest_moment"],
            heading="Stresses",
        )


def _results_rule(model: Beam) -> str:
    """Return the paper's sentences on the masses and results of integrated elements."""
    sentences = []
    if model.mass_matrix == "lumped":
        sentences.append("Lump each element's mass at its ends so that its centre of mass does not move.")
    if model.solve == "static":
        sentences.append("Between its ends, an element's shear force and moment follow from statics.")
    if model.solve == "static" and all(element.c for element in model.elements):
        sentences.append("A stress is that of the section where it acts.")
    return " ".join(sentences)


def _without_hinges(kernel: Kernel, index: int, values: Values) -> tuple[Array, Array, Array]:
    moves = values["u"][:, kernel.mesh.freedoms(index)]
    return steps.unhinged_stiffness(kernel, index, values), steps.unhinged_load(kernel, index, values), moves


def _shown_stiffness(kernel: Kernel, variant: Variant, index: int) -> Array:
    """Return an element's stiffness matrix with no hinge, in the problem's units."""
    step = kernel.mesh.graph.steps[kernel.mesh.element_steps["K"][index]]
    return step.show(steps.unhinged_stiffness(kernel, index, variant.values)[variant.row])


def _stiffness(kernel: Kernel, model: Beam, variant: Variant, index: int, name: str) -> list[Block]:
    L = datum(variant, "L", index)
    released = model.elements[index].released(4)
    along = ElementIntegrals(kernel, variant, index)
    term = along.term(steps.STIFFNESS, filled(beam.STIFFNESS, L, factors(variant, index, "E I"), L**3))
    if not released:
        return [*along.blocks, *worked(variant, name, term, index == 0 or along.covers("E", "I"))]
    stiffness = _shown_stiffness(kernel, variant, index)
    return [
        *along.blocks,
        line(in_words("with no hinge"), term, Grid(stiffness, "", True)),
        *hinge_lines(stiffness, stiffness, released),
        *worked(variant, name),
    ]


def _mass(kernel: Kernel, variant: Variant, index: int, name: str) -> list[Block]:
    along = ElementIntegrals(kernel, variant, index)
    integral = steps.LUMPED_MASS if variant["lumped"] else steps.CONSISTENT_MASS
    if along.covers(*integral.names):
        return along.worked(name, [along.integrated(integral)])
    pattern = beam.LUMPED if variant["lumped"] else beam.CONSISTENT
    term = filled(pattern, datum(variant, "L", index), factors(variant, index, "rho A L"))
    return worked(variant, name, term, index == 0)


def _load(kernel: Kernel, model: Beam, variant: Variant, index: int, name: str) -> list[Block]:
    along = ElementIntegrals(kernel, variant, index)
    varying_load = along.integrated(steps.LOAD) if along.covers("w") else None
    words, terms = load_terms(variant, index, varying_load)
    if not terms:
        return worked(variant, name)
    lead = [*along.blocks, say(f"With upward positive, element {index + 1} carries {words}:")]
    released = model.elements[index].released(4)
    if not released:
        return [*lead, *worked(variant, name, total(terms))]
    load = kernel.mesh.graph.steps[name].show(steps.unhinged_load(kernel, index, variant.values)[variant.row])
    return [
        *lead,
        line(in_words("with no hinge"), total(terms), Grid(load, "", True)),
        *hinge_lines(_shown_stiffness(kernel, variant, index), load, released),
        *worked(variant, name),
    ]


def _tell_internal_forces(mesh: Mesh) -> None:
    graph = mesh.graph
    numbered = list(enumerate(mesh.elements, 1))
    end_forces = [f"end_forces{place}" for place, _ in numbered]
    for place, _ in numbered:
        title = f"end forces and moments on element {place}"
        symbol = rf"\mathbf{{p}}^{{({place})}}"
        present_on(mesh, "F", f"end_forces{place}", title, symbol, mesh.freedoms(place - 1))
    for name, title, letter in (
        ("shears", "shear force at both ends of each element (V = dM/dx)", "V"),
        ("moments", "bending moment at both ends of each element, sagging positive", "M"),
        ("stress", "bending stress in the bottom fibre at both ends of each element", r"\sigma"),
    ):
        rows = [f"{letter}_{{{node}}}^{{({place})}}" for place, element in numbered for node in element.nodes]
        if name in graph.steps:
            graph.present(name, title, letter, rows)

    def explain(variant: Variant) -> Iterator[Block]:
        yield say(
            r"The forces and moments $\mathbf{p}$ that the nodes put on each element are its stiffness "
            "matrix times its own displacements, less any load vector of its own:"
        )
        needed = [index for index, name in enumerate(end_forces) if needs(variant, name)]
        for index in needed:
            if index not in needed[:WORKED_ELEMENTS] and not is_asked(variant, end_forces[index]):
                continue
            moves = Grid(variant.shown("u")[mesh.freedoms(index)], rf"\mathbf{{u}}^{{({index + 1})}}", True)
            term: Term = grid(variant, mesh.element_steps["K"][index]) * moves
            if index in mesh.element_steps["F"]:
                term -= grid(variant, mesh.element_steps["F"][index])
            yield from worked(variant, end_forces[index], term)

    graph.tell(Section.RESULTS, explain, finds=end_forces, heading=_INTERNAL_FORCES)
    graph.tell(Section.RESULTS, _shears_and_moments, finds=["shears", "moments"], heading=_INTERNAL_FORCES)


def _for_diagrams(kernel: Kernel, variant: Variant) -> Iterator[Block]:
    """Tabulate the values at the ends that the diagrams show, unless the parts have found them."""
    count = len(kernel.mesh.elements)
    if needs(variant, "shears") or needs(variant, "moments") or count > WORKED_ELEMENTS:
        return
    loads = r" - \mathbf{f}" if kernel.mesh.element_steps["F"] else ""
    yield say(
        rf"The end forces $\mathbf{{k}}\mathbf{{u}}{loads}$ give $V$ and the sagging $M$ at each element's "
        "ends, $i$ and $j$:"
    )
    header = ["Element"]
    columns = [[str(index + 1) for index in range(count)]]
    for letter, name, dimension in (("V", "shears", FORCE), ("M", "moments", MOMENT)):
        unit = readable_unit(variant.units, dimension, np.abs(variant.shown(name)).max())
        for end, values in zip("ij", variant.shown(name).reshape(-1, 2).T, strict=True):
            header.append(f"${letter}_{end}$" + (f" (${unit.math}$)" if unit.name else ""))
            columns.append([f"${number(value / unit.size)}$" for value in values])
    yield Table(header, list(zip(*columns, strict=True)))
    if not kernel.profiles and not needs(variant, "greatest_moment"):
        yield from _peak_in_a_span(variant)


def _peak_in_a_span(variant: Variant) -> Iterator[Block]:
    """Find the greatest of the moments that peak between the ends of a uniformly loaded element."""
    shears, moments = (variant.shown(name).reshape(-1, 2) for name in ("shears", "moments"))
    peaks = {}
    for index, (start, end) in enumerate(variant.shown("w")):
        if start == end != 0 and not variant["P"][index] and shears[index].prod() < 0:
            peaks[index] = moments[index, 0] - shears[index, 0] ** 2 / (2 * start)
    if not peaks:
        return
    index = max(peaks, key=lambda at: abs(peaks[at]))
    V = Number(shears[index, 0], "V_i")
    M = Number(moments[index, 0], "M_i")
    w = Number(variant.shown("w")[index, 0], own_symbol(variant, "w", variant["w"]))
    place = variant.units.quantity(-V.amount / w.amount, LENGTH, FIGURES)
    peak = M - V**2 / (2 * w)
    amount = readable_unit(variant.units, MOMENT, peaks[index]).quantity(peaks[index])
    yield Paragraph(
        f"At ${place}$ into element {index + 1} the shear is zero, and the moment peaks at "
        f"${slashed(peak.math(SYMBOLS))} = {amount}$."
    )


def _shears_and_moments(_: Variant) -> Iterator[Block]:
    yield Paragraph(
        r"The shear force $V$ and the sagging moment $M$ are $p_1$ and $-p_2$ at an element's left end, and "
        "$-p_3$ and $p_4$ at its right. Statics gives them in between."
    )


def _stresses(kernel: Kernel, variant: Variant) -> Iterator[Block]:
    step = kernel.mesh.graph.steps["stress"]
    yield say(
        "A sagging moment stretches the bottom fibre, which lies a distance $c$ from the neutral axis. "
        "The top fibre has the opposite stress:"
    )
    for place, moment in enumerate(variant.shown("moments")[: 2 * WORKED_ELEMENTS]):
        index, end = divmod(place, 2)
        along = ElementIntegrals(kernel, variant, index)
        term = Number(moment, "M") * along.at("c", end) / along.at("I", end)
        yield line(step.rows[place], term, variant.shown("stress")[place], step.unit)


def _rigid_motions(variant: Variant) -> dict[str, Array]:
    x = variant.shown("x")
    turn = np.stack([x - x[0], np.ones(len(x))], axis=1).ravel()
    return {r"\sum F_y": np.tile([1.0, 0], len(x)), moments_about(1): turn}


def _element_loads(kernel: Kernel, variant: Variant) -> list[Load] | None:
    indices = range(len(kernel.mesh.elements))
    if any(kernel.integrates(index, ["w"]) for index in indices):
        return None
    return [load for index in indices for load in resultants(kernel.mesh, variant, index, np.array([1, 0]))]


def _moment_at(along: ElementIntegrals, place: float) -> Term:
    """Return the size of the moment at a distance from an element's left end, by statics."""
    variant = along.variant
    index = along.index
    x = Number(place)
    L, P, a = (variant.shown(name)[index] for name in ("L", "P", "a"))
    terms: list[Term] = [
        Number(variant.shown("moments")[2 * index]),
        Number(variant.shown("shears")[2 * index]) * x,
    ]
    if along.covers("w"):
        terms += _moment_of_varying_load(along, place, L)
    else:
        start, end = variant.shown("w")[index]
        terms += [Number(start) * x**2 / 2, Number(end - start) * x**3 / (6 * Number(L))]
    terms.append(Number(P) * max(place - a, 0))
    return Call("abs", total([term for term in terms if term.value(IN_FULL)] or [0]))


def _moment_of_varying_load(along: ElementIntegrals, place: float, length: float) -> list[Term]:
    """Return the terms of the moment about a place of the load between it and the element's left end."""
    if not place:
        return []
    share = place / length
    coefficients = along.polynomial(partial(along.shown, ["w"]), "w")
    if coefficients is not None:
        return [
            Number(size) * Number(length) ** 2 * Number(share) ** (power + 2) / ((power + 1) * (power + 2))
            for power, size in enumerate(coefficients)
        ]
    in_si = varying.load_moment(along.kernel, along.variant.alone, along.index, np.array([[share]]))
    moment = in_si.item() / along.variant.units.size(MOMENT)
    along.blocks.append(numerically(rf"L^2\int_0^{{{number(share)}}} w\,({number(share)} - s)\,ds", moment))
    return [Number(moment)]


def _greatest_moment(kernel: Kernel, variant: Variant) -> Iterator[Block]:
    places, moments = variant["peaks"].T
    index = int(np.abs(moments).argmax())
    place = places[index] / variant.units.size(LENGTH)
    yield say(
        "The moment is greatest at an end, under a load, or where the shear is zero. "
        f"Here that is ${variant.units.quantity(place, LENGTH)}$ into element {index + 1}. From its left end:"
    )
    along = ElementIntegrals(kernel, variant, index)
    yield from along.worked("greatest_moment", [_moment_at(along, place)])


def _greatest_stress(kernel: Kernel, variant: Variant) -> Iterator[Block]:
    if any(kernel.integrates(index, ["c", "I"]) for index in range(len(kernel.mesh.elements))):
        yield from _greatest_stress_in_taper(kernel, variant)
        return
    sizes = np.abs(variant["peaks"][:, 1])
    index = int((sizes * variant["c"] / variant["I"]).argmax())
    yield say(f"The stress is greatest in element {index + 1}:")
    moment = Number(sizes[index] / variant.units.size(MOMENT), "M")
    term = moment * datum(variant, "c", index) / datum(variant, "I", index)
    yield from worked(variant, "greatest_stress", term)


def _greatest_stress_in_taper(kernel: Kernel, variant: Variant) -> Iterator[Block]:
    shares, sizes = kernel.by_element(partial(varying.stress_peak, kernel, variant.alone))[0].T
    index = int(sizes.argmax())
    share = shares[index]
    place = share * variant.shown("L")[index]
    yield say(
        "The section varies, so the stress need not be greatest where the moment is. A search along the beam "
        f"finds it greatest ${variant.units.quantity(place, LENGTH)}$ into element {index + 1}:"
    )
    along = ElementIntegrals(kernel, variant, index)
    in_si = varying.moment_along(kernel, variant.alone, index, np.array([[share]]))
    moment = Number(abs(in_si.item()) / variant.units.size(MOMENT), "M")
    term = _moment_at(along, place)
    along.blocks.append(line(moment.symbol, term, moment, variant.units.name(MOMENT)))
    yield from along.worked("greatest_stress", [moment * along.at("c", share) / along.at("I", share)])
