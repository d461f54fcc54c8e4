"""The weak form of an equation along x."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from grader.analyses.derivation import figure
from grader.analyses.derivation.algebra import x
from grader.analyses.derivation.printing import tex
from grader.analyses.derivation.strong_form import Condition, End, Product, StrongForm, read
from grader.analyses.derivation.weak_marking import add_marking, suffix_of
from grader.analyses.derivation.weak_printing import Writer, signed_sum
from grader.analyses.derivation.work import Derivation, passage
from grader.errors import joined
from grader.notation.blocks import GAP, Block

# The equation of each topic, and what the product in its boundary term means.
EQUATIONS = {
    "weak-form": ("-(a*u')' + c*u = f", "the force or flux"),
    "weak-form-bar": ("-(E*A*u')' = q", "the axial force"),
    "weak-form-heat": ("-(k*A*T')' = Q*A", "the heat flow toward $-x$"),
    "weak-form-beam": ("(E*I*v'')'' = q", "the bending moment"),
}
_ADMITS = {
    1: "so elements whose slope jumps at the nodes can be used",
    2: "so elements whose curvature jumps at the nodes can be used, if their slope is continuous",
}


def of_topic(topic: str) -> Derivation:
    equation, meaning = EQUATIONS[topic]
    return derive(read([equation], [], ["0", "L"]), meaning)


def derive(form: StrongForm, meaning: str = "the force or flux") -> Derivation:
    write = Writer(form)
    places = [tex(form.layers[0].start), *(tex(layer.end) for layer in form.layers)]
    notes = [r",\ ".join(map(write.condition, end.conditions)) for end in form.ends]
    work = Derivation(figure.span(places, notes), *_derivatives(form), *form.letters)
    if any(form.value(layer.bilinear + layer.linear).has(x) for layer in form.layers):
        work.symbols.append("x")
    work.graph.sign_convention = _convention(write)
    _weigh(work, write)
    _integrate_by_parts(work, write)
    for index in range(len(form.layers)):
        _add_integrands(work, write, index)
    bilinear = ["bilinear" + suffix_of(form, 0)]
    if form.conditions:
        for end in form.ends:
            _add_end(work, write, end)
        work.conclude("Result", bilinear, _result(write))
    elif len(form.layers) == 1:
        work.conclude("Boundary conditions", ["boundary"], _kinds_of_condition(write, meaning))
    work.conclude("Element equations", bilinear, _element_equations(write))
    add_marking(work.sampling, form)
    return work


def _derivatives(form: StrongForm) -> list[Any]:
    return [*map(form.w, range(form.order + 1)), *map(form.u, range(2 * form.order))]


def _convention(write: Writer) -> str:
    form = write.form
    F, G, H = write.letters
    limits = write.limits(form.layers[0]) if len(form.layers) == 1 else ""
    leading = write.product(Product(sp.Integer(1), form.order, form.order))
    where = "" if limits else " of each layer"
    text = (
        rf"With a weight function ${write.w(0)}$, write the weak form{where} as $\int{limits} {F}\,dx = "
        rf"\int{limits} {G}\,dx + [{H}]{limits}$. Here ${F}$ holds the terms in both ${write.w(0)}$ and "
        f"${write.u(0)}$, with that in ${leading}$ positive, and ${G}$ holds those without ${write.u(0)}$."
    )
    if any(layer.r != 0 for layer in form.layers):
        text += " Do not integrate a term of the first order by parts."
    return text


def _weigh(work: Derivation, write: Writer) -> None:
    layers = write.form.layers
    over = "the range" if len(layers) == 1 else "each layer"
    work.begin("Weighted residual")
    integrals = [
        rf"\int{write.limits(layer)} {write.w(0)}\left[{write.residual(layer)}\right] dx" for layer in layers
    ]
    work.say(
        f"Move every term to one side, multiply by the weight function ${write.w(0)}$, and integrate over "
        f"{over}. If ${write.u(0)}$ solves the equation, the result is zero for any ${write.w(0)}$:",
        *signed_sum(integrals),
        "= 0",
    )
    work.reach("residual")


def _integrate_by_parts(work: Derivation, write: Writer) -> None:
    form = write.form
    layer = form.layers[0]
    w = write.w(0)
    limits = write.limits(layer)
    work.begin("Integration by parts", "residual")
    text = f"In the first term, move one derivative from ${write.u(0)}$ onto ${w}$"
    if form.order == 2:
        text = f"Apply it twice, to move two derivatives from ${write.u(0)}$ onto ${w}$"
    if form.order == 2 and not layer.b.has(x) and layer.b.free_symbols:
        text += f". With ${tex(layer.b)}$ constant,"
    else:
        text += ". In layer 1," if len(form.layers) > 1 else ":"
    work.say(
        text,
        rf"\int{limits} {w}\left[{' '.join(signed_sum(write.highest(layer)))}\right] dx",
        f"= {write.integral(layer, layer.by_parts)} - {write.at_ends(layer)}",
    )
    if len(form.layers) > 1:
        places = joined([f"$x = {tex(other.start)}$" for other in form.layers[1:]])
        first, second = (write.sum(other.boundary) for other in form.layers[:2])
        work.say(
            f"Every layer leaves such a boundary term. At {places}, the weight is continuous, and what "
            f"leaves one layer enters the next. So ${first}$ there equals ${second}$, and the terms of "
            "neighbouring layers cancel. Only those at the two outer ends remain."
        )
    work.reach("by parts")
    work.begin("Weak form", "by parts")
    if len(form.layers) == 1:
        right = [*write.integrals("linear"), write.at_ends(layer)]
        text = "Put this into the weighted residual, and keep only the integrals in the unknown on the left:"
        work.say(text, *write.equation(write.integrals("bilinear"), right))
    work.say("Its parts are" if len(form.layers) == 1 else "What remains under the integrals is")
    work.reach("whole")


def _add_integrands(work: Derivation, write: Writer, index: int) -> None:
    form = write.form
    layer = form.layers[index]
    suffix = suffix_of(form, index)
    where = f" of layer {suffix}" if suffix else ""
    work.begin("Weak form", "whole", *(end.name for end in form.ends if form.conditions))
    kinds = (
        ("bilinear", "integrand of the left-hand side", "bilinear integrand"),
        ("linear", "integrand of the right-hand side", "linear integrand"),
        ("boundary", "term that is taken at the ends", "boundary term"),
    )
    for (name, title, noun), letter in zip(kinds, write.letters, strict=True):
        products = getattr(layer, name)
        symbol = f"{letter}_{{{suffix}}}" if suffix else letter
        wording = {"math": write.sum(products), "asked_as": f"{noun} ${symbol}${where}"}
        work.result(name + suffix, title + where, symbol, form.value(products), "", **wording)


def _add_end(work: Derivation, write: Writer, end: End) -> None:
    """Add what one end gives the right-hand side, with the reason that each of its conditions gives."""
    form = write.form
    value = form.at_end(end)
    place = tex(end.place)
    sentences = []
    for condition in end.conditions:
        stated = f"The condition ${write.condition(condition)}$ is"
        if form.is_essential(condition):
            weight = write.w(condition.order, end.place)
            sentences.append(f"{stated} essential: the solution is made to meet it, and so ${weight} = 0$.")
        else:
            slope = write.u(condition.order, end.place)
            flux = write.times(condition.coefficients[-1], "", slope).removeprefix("-")
            sentences.append(f"{stated} natural: it replaces ${flux}$ in the boundary term.")
    if end.outward < 0:
        sentences.append("This end is the lower limit, so its term is subtracted.")
    symbol = f"{'-' if end.outward < 0 else ''}{write.letters[2]}({place})"
    before = write.in_weights(end.outward * form.value(form.layers[end.layer].boundary), end.place)
    used = sorted(each.name for condition in end.conditions for each in _symbols_of(condition))
    shared = work.symbols
    work.symbols = list(dict.fromkeys([*shared, *used, *sorted(each.name for each in value.free_symbols)]))
    # An answer may name the place, as in w(L).
    work.derived = {f"{each}({end.place})".replace(" ", ""): each for each in _derivatives(form)}
    work.begin("Boundary conditions", "whole")
    noun = f"term that the end $x = {place}$ adds to the right-hand side, with its condition applied"
    wording = {"math": write.in_weights(value, end.place), "asked_as": noun}
    work.result(
        end.name, f"term of the {end.name} end", symbol, value, " ".join(sentences), before, **wording
    )
    work.symbols = shared
    work.derived = {}


def _symbols_of(condition: Condition) -> set[Any]:
    return set().union(*(each.free_symbols for each in (*condition.coefficients, condition.right)))


def _result(write: Writer) -> list[Block]:
    """State the whole weak form, with every term in the unknown on the left."""
    form = write.form
    left = write.integrals("bilinear")
    right = write.integrals("linear")
    for end in form.ends:
        term = form.at_end(end)
        known = term.subs(dict.fromkeys(map(form.u, range(form.order)), 0))
        if term != known:
            left.append(write.in_weights(known - term, end.place))
        if known != 0:
            right.append(write.in_weights(known, end.place))
    essential = list(filter(form.is_essential, form.conditions))
    text = f"The weak problem is to find ${write.u(0)}$ such that, for every ${write.w(0)}$,"
    if essential:
        met = joined([f"${write.condition(condition)}$" for condition in essential])
        zero = " = ".join(write.w(condition.order, condition.place) for condition in essential)
        text = (
            f"The weak problem is to find ${write.u(0)}$, with {met}, such that for every ${write.w(0)}$ "
            f"with ${zero} = 0$,"
        )
    return passage(text, *write.equation(left, right))


def _element_equations(write: Writer) -> list[Block]:
    form = write.form
    layer = form.layers[0]
    shapes = [
        write.times(each.coefficient, "", f"N_i{_primes(each.weight)}" + rf"\,N_j{_primes(each.unknown)}")
        for each in layer.bilinear
    ]
    integrand = " ".join(signed_sum(shapes))
    if len(shapes) > 1:
        integrand = rf"\left({integrand}\right)"
    pieces = [rf"k_{{ij}} = \int_e {integrand}\,dx"]
    if layer.linear:
        pieces += [GAP, rf"f_i = \int_e {write.times(layer.f, 'N_i', '')}\,dx"]
    element = "an element $e$" + (" in layer 1" if len(form.layers) > 1 else "")
    text = (
        f"Galerkin's method builds ${write.u(0)}$ from shape functions $N_j$, and takes each $N_i$ in "
        f"turn as ${write.w(0)}$. For {element}, this gives"
    )
    return [*passage(text, *pieces), *passage(_meaning(write))]


def _primes(order: int | None) -> str:
    return "'" * (order or 0)


def _meaning(write: Writer) -> str:
    form = write.form
    text = "Exchanging $i$ and $j$ changes nothing, so the matrix is symmetric."
    if any(layer.r != 0 for layer in form.layers):
        text = f"The term in ${write.w(0)}{write.u(1)}$ makes the matrix unsymmetric."
    for end in form.ends if form.conditions and form.order == 1 else ():
        added = -form.at_end(end).coeff(form.w(0)).coeff(form.u(0))
        if added != 0:
            text += f" The end $x = {tex(end.place)}$ adds ${tex(added)}$ to its node's diagonal entry."
    orders = "first derivatives, where the equation has second"
    if form.order == 2:
        orders = "second derivatives, where the equation has fourth"
    return f"{text} The integrals need only {orders} ones, {_ADMITS[form.order]}."


def _kinds_of_condition(write: Writer, meaning: str) -> list[Block]:
    """Say what the terms at the ends mean, and show conditions of both kinds."""
    layer = write.form.layers[0]
    u = write.u(0)
    w = write.w(0)
    start, end = tex(layer.start), tex(layer.end)
    if layer.order == 1:
        flux = write.times(layer.p, "", write.u(1))
        return passage(
            f"The boundary term pairs ${w}$ with ${flux}$, which is {meaning}. At each end, one of ${u}$ and "
            f"${flux}$ is given. A given ${u}$ is an essential condition: the solution is made to meet it, "
            f"and ${w}$ is zero there. A given ${flux}$ is a natural condition, and enters through the "
            f"boundary term. For example, a given ${u}({start})$ and ${flux} = P$ at $x = {end}$ leave",
            rf"{write.at_ends(layer)} = {w}({end})\,P",
        )
    moment = write.times(layer.b, "", write.u(2))
    shear = " ".join(signed_sum(_shear(write, layer.boundary)))
    return passage(
        f"In the boundary term, ${moment}$ is {meaning} and ${shear}$ is the shear force. Conditions on "
        f"${u}$ or ${u}'$ are essential: the solution is made to meet them, and ${w}$ or ${w}'$ is zero "
        "there. A given moment $M$ or shear force $V$ is natural, and enters through the boundary term. For "
        f"example, a clamp at $x = {start}$ and a loaded end at $x = {end}$ leave",
        rf"{write.at_ends(layer)} = {w}'({end})\,M - {w}({end})\,V",
    )


def _shear(write: Writer, boundary: Sequence[Product]) -> list[str]:
    return [
        write.times(-each.coefficient, "", write.u(each.unknown or 0)) for each in boundary if not each.weight
    ]
