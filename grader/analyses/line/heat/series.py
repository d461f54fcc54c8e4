"""Layers and films as thermal resistances in series, which check a wall and explain its temperatures."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.line.heat.model import Heat
from grader.graph.values import Variant
from grader.graph.working import datum, factors, own_symbol, say
from grader.methods.mesh.kernel import Kernel
from grader.methods.statics.balance import is_chain
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.terms import IN_FULL, Number, Term, total
from grader.units.dimensions import POWER

_MOST_LAYERS = 5  # whose resistances are added in one line


def at_face(model: Heat, variant: Variant, key: str, index: int, end: int) -> Number:
    """Return a value of the boundary at one end of an element."""
    node = model.elements[index].nodes[end]
    if key == "flux":
        symbol = rf"\bar{{q}}_{{{node}}}"
    else:
        on_the_sheet = np.concatenate([variant[f"end {key}"].ravel(), variant[key]])
        symbol = own_symbol(variant, key, on_the_sheet, str(node))
    return Number(variant.shown(f"end {key}")[index, end], symbol)


def is_in_series(kernel: Kernel, model: Heat) -> bool:
    """Say whether one flow of heat crosses a few uniform layers, between two known temperatures."""
    mesh = kernel.mesh
    if kernel.profiles or not is_chain(mesh) or len(mesh.elements) > _MOST_LAYERS:
        return False
    if any(element.h or element.generation for element in model.elements):
        return False
    are_at_ends = sorted(boundary.node for boundary in model.boundaries) == [1, mesh.node_count]
    return are_at_ends and not any(boundary.flux or boundary.heat for boundary in model.boundaries)


def _resistances(model: Heat, variant: Variant) -> dict[str, Term]:
    resistances: dict[str, Term] = {
        f"element {index + 1}": datum(variant, "L", index) / factors(variant, index, "k A")
        for index in range(len(model.elements))
    }
    for index, end in np.argwhere(variant["end h"]).tolist():
        film = at_face(model, variant, "h", index, end) * datum(variant, "A", index)
        resistances[f"the film at node {model.elements[index].nodes[end]}"] = Number(1) / film
    return resistances


def check(kernel: Kernel, model: Heat, variant: Variant, flow: float) -> Iterator[Block]:
    """Find the heat flow again from the thermal resistances."""
    resistance = total(list(_resistances(model, variant).values()))
    whole = float(resistance.value(IN_FULL))
    unit = variant.units.name(kernel.mesh.graph.steps["K"].dimensions[0] ** -1)
    yield say("The resistances in series, $L/(kA)$ for a layer and $1/(hA)$ for a film, give the same flow:")
    yield line("R", resistance, whole, unit, with_formula=False)
    levels = variant.shown("levels")
    yield line(r"\Delta T/R", (Number(levels.max()) - levels.min()) / whole, flow, variant.units.name(POWER))


def conclusion(kernel: Kernel, model: Heat, variant: Variant) -> str:
    """Say where most of the temperature is lost, if one resistance is the largest."""
    if not is_in_series(kernel, model) or not np.ptp(variant["levels"]):
        return ""
    sizes = {name: float(term.value(IN_FULL)) for name, term in _resistances(model, variant).items()}
    largest, *others = sorted(sizes, key=sizes.__getitem__, reverse=True)
    if not others or np.isclose(sizes[largest], sizes[others[0]], atol=0):
        return ""
    share = sizes[largest] / sum(sizes.values())
    return (
        f"The temperature falls in proportion to resistance, which is largest in {largest}. That takes "
        rf"${100 * share:.0f}\%$ of the whole drop, and so does the most to hold back the heat. "
    )
