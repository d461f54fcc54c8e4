"""The exact displacements of a bar with straight tapers that is held at its first node alone."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.line.bar.model import Bar
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import datum, say
from grader.methods.members.working import weight_density
from grader.methods.mesh.kernel import Kernel
from grader.methods.mesh.varying import profile_of
from grader.methods.mesh.working import WORKED_ELEMENTS
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.numbers import number
from grader.notation.terms import Call, Number, Term, total
from grader.units.dimensions import FORCE, LENGTH

_NEGLIGIBLE = 0.05  # the share of a displacement below which the weight is left out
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


def _loads(model: Bar, variant: Variant) -> Array:
    loads = np.zeros(len(model.nodes))
    for load in model.loads:
        loads[load.node - 1] += variant.of(load.force)
    return loads


def _weights(variant: Variant) -> Array:
    return variant["rho"] * variant["g"] * variant["end_areas"].mean(axis=1) * variant["L"]


def _end_forces(model: Bar, variant: Variant, has_weight: bool) -> Array:
    """Return the tension at the far end of each element, which is all the load beyond it."""
    loads = _loads(model, variant) + has_weight * np.append(_weights(variant), 0)
    return loads[:0:-1].cumsum()[::-1]


def _stretches(model: Bar, variant: Variant, has_weight: bool = True) -> tuple[Array, Array]:
    """Return each element's extension under the force at its end, and that under its own weight."""
    first, second = variant["end_areas"].T
    L, E = variant["L"], variant["E"]
    is_uniform = first == second
    change = np.where(is_uniform, 1, first - second)
    mean_inverse = np.where(is_uniform, 1 / first, np.log(first / second) / change)
    share = np.where(is_uniform, 1 / 2, ((first + second) / 2 - second**2 * mean_inverse) / (2 * change))
    by_weight = has_weight * variant["rho"] * variant["g"] * L**2 / E * share
    return _end_forces(model, variant, has_weight) * L / E * mean_inverse, by_weight


def neglects_weight(model: Bar, variant: Variant) -> bool:
    """Say whether the bar has a weight that changes no displacement enough to be worth its formula."""
    whole = np.sum(_stretches(model, variant), axis=0).cumsum()
    by_loads = _stretches(model, variant, has_weight=False)[0].cumsum()
    allowed = _NEGLIGIBLE * np.abs(whole)
    return bool(_weights(variant).any() and (np.abs(whole - by_loads) <= allowed).all())


def displacements(model: Bar, variant: Variant, has_weight: bool = True) -> Array:
    """Return the exact ones. One that would only repeat the last is not a number."""
    stretches = np.sum(_stretches(model, variant, has_weight), axis=0)
    return np.append(0, np.where(stretches == 0, np.nan, stretches.cumsum()))


def weightless_elements(model: Bar, variant: Variant) -> Array:
    """Return the displacements that the elements give without the weight, to compare like with like."""
    stiffnesses = variant["E"] * variant["end_areas"].mean(axis=1) / variant["L"]
    return np.append(0, (_end_forces(model, variant, has_weight=False) / stiffnesses).cumsum())


def working(model: Bar, variant: Variant) -> Iterator[Block]:
    size = variant.units.size
    has_weight = not neglects_weight(model, variant)
    by_force, by_weight = (each / size(LENGTH) for each in _stretches(model, variant, has_weight))
    forces = _end_forces(model, variant, has_weight) / size(FORCE)
    if not has_weight:
        yield say(_why_neglected(model, variant))
    yield say(
        r"A piece that tapers from $A_i$ to $A_j$ under a force $N$ really stretches by $\int N\,dx/(EA)$."
    )
    if by_weight.any():
        yield say(
            r"Here $N$ is all the load beyond the element. Its own weight stretches it by a further $\delta$:"
        )
    exact = np.append(0, (by_force + by_weight).cumsum())
    for index, force in enumerate(forces.tolist()):
        terms: list[Term] = [Number(exact[index], f"u_{{{index + 1}}}")] if exact[index] else []
        if force:
            beyond = Number(force, f"N_{{{index + 1}}}")
            terms.append(_by_force(variant, index, beyond))
            yield from _force_beyond(model, variant, index, beyond) if by_weight.any() else ()
        if by_weight[index]:
            own = Number(by_weight[index], rf"\delta_{{{index + 1}}}")
            terms.append(own)
            unit = variant.units.name(LENGTH)
            yield line(own.symbol, _by_weight(variant, index), own, unit)
        if force or by_weight[index]:
            yield line(f"u_{{{index + 2}}}", total(terms), exact[index + 1], variant.units.name(LENGTH))


def _why_neglected(model: Bar, variant: Variant) -> str:
    weight = _weights(variant).sum()
    percent = 100 * weight / np.abs(_loads(model, variant)).sum()
    amount = variant.units.quantity(weight / variant.units.size(FORCE), FORCE, 3)
    return (
        rf"The whole weight, ${amount}$, is only ${number(percent, 2)}\%$ of the load, so neglect it in both "
        "results here. An element with the force $N$ and mean area $A$ then stretches by $NL_e/(EA)$."
    )


def _force_beyond(model: Bar, variant: Variant, index: int, force: Number) -> Iterator[Block]:
    parts = np.concatenate([_loads(model, variant)[index + 1 :], _weights(variant)[index + 1 :]])
    terms = (parts[parts != 0] / variant.units.size(FORCE)).tolist()
    yield line(force.symbol, total(terms), force, variant.units.name(FORCE))


def _end_areas(variant: Variant, index: int) -> list[Number]:
    return list(map(Number, variant.shown("end_areas")[index], ("A_i", "A_j")))


def _by_force(variant: Variant, index: int, force: Number) -> Term:
    first, second = _end_areas(variant, index)
    top = force * datum(variant, "L", index)
    E = datum(variant, "E", index)
    if first.amount == second.amount:
        return top / (E * first)
    return top / (E * (first - second)) * Call("log", first / second)


def _by_weight(variant: Variant, index: int) -> Term:
    first, second = _end_areas(variant, index)
    top = weight_density(variant, index) * datum(variant, "L", index) ** 2
    below = 2 * datum(variant, "E", index)
    if first.amount == second.amount:
        return top / below
    bracket = (first + second) / 2 - second**2 / (first - second) * Call("log", first / second)
    return top / (below * (first - second)) * bracket
