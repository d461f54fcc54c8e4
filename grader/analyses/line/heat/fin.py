"""The exact temperatures of a uniform fin whose base, at its first node, has a given temperature."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.line.heat.model import Heat
from grader.graph.steps import Reference
from grader.graph.values import Variant
from grader.graph.working import datum, factors, say
from grader.methods.mesh.kernel import Kernel
from grader.notation.blocks import Block, Equation
from grader.notation.lines import line
from grader.notation.numbers import number
from grader.notation.terms import IN_FULL, Call, Number, Term
from grader.units.dimensions import LENGTH, POWER

_UNIFORM = ("k", "A", "perimeter", "h", "T_inf")
_LONGEST = 50  # the product mL, beyond which the hyperbolic functions are too large to print


def has_formula(kernel: Kernel, model: Heat, variant: Variant) -> bool:
    """Say whether this is such a fin, with a tip that is insulated or loses heat to the same fluid."""
    if kernel.profiles or not model.is_chain or variant["generation"].any() or not variant["h"].all():
        return False
    others = {boundary.node: boundary for boundary in model.boundaries}
    base = others.pop(1, None)
    tip = others.pop(len(model.nodes), None)
    if others or not (base and base.temperature) or any(np.ptp(variant[name]) for name in _UNIFORM):
        return False
    if tip and (tip.flux or tip.heat or not tip.T_inf or variant.of(tip.T_inf) != variant["T_inf"][0]):
        return False
    is_level = variant["T"][0] == variant["T_inf"][0]
    return not is_level and 0 < _rate(variant).value(IN_FULL) * np.ptp(variant.shown("x")) < _LONGEST


def _rate(variant: Variant) -> Term:
    k, A, P, h = (datum(variant, name, 0) for name in _UNIFORM[:4])
    return (h * P / (k * A)) ** 0.5


def reference(model: Heat, variant: Variant, reason: str) -> Reference:
    m = Number(float(_rate(variant).value(IN_FULL)), "m")
    tip = model.faces(len(model.elements) - 1)[1]
    film = float(variant.units.show(variant.of(tip.h), tip.h.dimension)) if tip and tip.h else 0.0
    symbol = datum(variant, "h", 0).symbol if film == variant.shown("h")[0] else r"h_{\mathrm{tip}}"
    loss = Number(film, symbol) / (m * datum(variant, "k", 0))
    ratio = Number(float(loss.value(IN_FULL)), r"\beta")
    x = variant.shown("x")
    shapes = [_shape(m.amount * (x[-1] - place), ratio) for place in x]
    shares = np.array([shape.value(IN_FULL) for shape in shapes]) / shapes[0].value(IN_FULL)
    air = variant["T_inf"][0]

    def working() -> Iterator[Block]:
        yield say(
            r"In the real fin, the excess $\theta = T - T_\infty$ obeys $\theta'' = m^2\theta$. With $s$ the "
            f"distance from the tip, which {'loses heat' if film else 'is insulated'}, its solution is"
        )
        top, bottom = (rf"\cosh m{s}" + rf" + \beta\sinh m{s}" * bool(film) for s in "sL")
        yield Equation([rf"\theta = \theta_1\,\frac{{{top}}}{{{bottom}}}"])
        yield say(r"where $\theta_1$ is the excess at the base, $L$ is the whole length, and")
        yield line("m", _rate(variant), m.amount, variant.units.name(LENGTH**-1))
        if film:
            yield line(ratio.symbol, loss, ratio.amount)
        yield from _base_flow(variant, m, ratio)
        yield say(f"At node 2, $s = {variant.units.quantity(x[-1] - x[1], LENGTH, 5)}$ and so")
        base, fluid = (Number(float(variant.shown(name)[0])) for name in ("T", "T_inf"))
        term = fluid + (base - fluid) * (shapes[1] / shapes[0])
        yield line("T_2", term, float(term.value(IN_FULL)), variant.values.graph.steps["T"].unit)
        yield say("The elements compare with this solution as follows:")

    return Reference(reason, air + (variant["T"][0] - air) * shares, working=list(working()))


def _base_flow(variant: Variant, m: Number, ratio: Number) -> Iterator[Block]:
    """Find the heat that the real fin draws from its base, and set the elements' value beside it."""
    argument = m.amount * float(np.ptp(variant.shown("x")))
    sinh, cosh = (Call(name, Number(argument, "mL")) for name in ("sinh", "cosh"))
    slope = (sinh + ratio * cosh) / (cosh + ratio * sinh) if ratio.amount else sinh / cosh
    excess = Number(float(variant.shown("T")[0] - variant.shown("T_inf")[0]), r"\theta_1")
    term = factors(variant, 0, "k A") * m * excess * slope
    exact = float(term.value(IN_FULL))
    found = float(variant.shown("heat_flow"))
    yield say(
        f"The elements draw ${variant.units.quantity(found, POWER, 5)}$ from the base, which is "
        rf"${number(100 * (found / exact - 1), 2)}\%$ more than the real fin does:"
    )
    yield line(r"\dot{Q}_{\mathrm{exact}}", term, exact, variant.units.name(POWER))


def _shape(argument: float, ratio: Number) -> Term:
    """Return the excess temperature as a multiple of the tip's."""
    cosh, sinh = (Call(name, Number(argument)) for name in ("cosh", "sinh"))
    return cosh + Number(ratio.amount) * sinh if ratio.amount else cosh
