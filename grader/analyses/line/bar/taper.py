"""The exact displacements of a bar with straight tapers that is held at its first node alone."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.line.bar.model import Bar
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import datum, say
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.varying import profile_of
from grader.methods.mesh.working import WORKED_ELEMENTS
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.terms import Call, Number, Term, total
from grader.units.dimensions import FORCE, LENGTH

_LEAST_TAPER = 1e-3  # below this share of the area, the formula loses its figures


def has_formula(kernel: Kernel, model: Bar, variant: Variant) -> bool:
    """Say whether statics gives the force in the bar, and each element is uniform or a straight taper."""
    is_plain = not any(
        element.is_spring or element.q or element.dT or profile_of(element, "A") for element in model.elements
    )
    if not (model.is_chain and is_plain and len(model.elements) <= WORKED_ELEMENTS):
        return False
    first, second = variant["end_areas"].T
    tapers = np.abs(first - second) / first
    return (
        all(name == "A" for name, _ in kernel.profiles)
        and list(kernel.mesh.held) == [0]
        and not variant["u"][0]
        and bool(((tapers == 0) | (tapers > _LEAST_TAPER)).all() and (variant["end_areas"] > 0).all())
    )


def _end_forces(model: Bar, variant: Variant) -> Array:
    """Return the tension at the far end of each element, which is all the load beyond it."""
    loads = np.zeros(len(model.nodes))
    for load in model.loads:
        loads[load.node - 1] += variant.of(load.force)
    loads[:-1] += variant["rho"] * variant["g"] * variant["end_areas"].mean(axis=1) * variant["L"]
    return loads[:0:-1].cumsum()[::-1]


def _stretches(model: Bar, variant: Variant) -> tuple[Array, Array]:
    """Return each element's extension under the force at its end, and that under its own weight."""
    first, second = variant["end_areas"].T
    L, E = variant["L"], variant["E"]
    is_uniform = first == second
    change = np.where(is_uniform, 1, first - second)
    mean_inverse = np.where(is_uniform, 1 / first, np.log(first / second) / change)
    share = np.where(is_uniform, 1 / 2, ((first + second) / 2 - second**2 * mean_inverse) / (2 * change))
    by_weight = variant["rho"] * variant["g"] * L**2 / E * share
    return _end_forces(model, variant) * L / E * mean_inverse, by_weight


def displacements(model: Bar, variant: Variant) -> Array:
    by_force, by_weight = _stretches(model, variant)
    return np.append(0, (by_force + by_weight).cumsum())


def working(model: Bar, variant: Variant) -> Iterator[Block]:
    by_weight = _stretches(model, variant)[1] / variant.units.size(LENGTH)
    forces = _end_forces(model, variant) / variant.units.size(FORCE)
    text = (
        r"The real bar stretches by $\int N\,dx/(EA)$. Over a straight taper from $A_i$ to $A_j$, the load "
        "$N$ that acts beyond an element gives a logarithm"
    )
    if by_weight.any():
        text += r". The same integral of the element's own weight adds $\delta$"
    yield say(f"{text}:")
    exact = displacements(model, variant) / variant.units.size(LENGTH)
    for index, force in enumerate(forces.tolist()):
        terms: list[Term] = [Number(exact[index], f"u_{{{index + 1}}}")] if index else []
        if force:
            terms.append(_by_force(variant, index, Number(force, "N")))
        if by_weight[index]:
            terms.append(Number(by_weight[index], rf"\delta_{{{index + 1}}}"))
        yield line(f"u_{{{index + 2}}}", total(terms or [0]), exact[index + 1], variant.units.name(LENGTH))


def _by_force(variant: Variant, index: int, force: Number) -> Term:
    first, second = map(Number, variant.shown("end_areas")[index], ("A_i", "A_j"))
    top = force * datum(variant, "L", index)
    E = datum(variant, "E", index)
    if first.amount == second.amount:
        return top / (E * first)
    return top / (E * (first - second)) * Call("log", first / second)
