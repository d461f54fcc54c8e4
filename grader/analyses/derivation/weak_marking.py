"""How the end terms of a weak form follow from a student's boundary term, and the usual mistakes."""

from functools import partial

import sympy as sp

from grader.analyses.derivation.sampling import Sampling, value_of
from grader.analyses.derivation.strong_form import End, StrongForm
from grader.fem.system import Array
from grader.graph.steps import Compute
from grader.graph.values import Values


def suffix_of(form: StrongForm, layer: int) -> str:
    """Return what ends the names of a layer's steps."""
    return str(layer + 1) if len(form.layers) > 1 else ""


def add_marking(sampling: Sampling, form: StrongForm) -> None:
    lost = {}
    turned = {}
    sources = {}
    for index, layer in enumerate(form.layers):
        suffix = suffix_of(form, index)
        lost[f"bilinear{suffix}"] = form.value(layer.bilinear) - 2 * form.value(layer.by_parts)
        turned[f"boundary{suffix}"] = -form.value(layer.boundary)
        if layer.linear:
            sources[f"linear{suffix}"] = -form.value(layer.linear)
    lesson = "A minus sign was lost in integrating by parts."
    lesson += f" Moving a derivative onto {form.weight} changes the sign."
    # A slip turns the boundary term of one layer alone, so that it excuses no end of another.
    for slips in zip(lost.items(), turned.items(), strict=True):
        sampling.mistake("sign", lesson, **dict(slips))
    if len(form.layers) > 1:
        sampling.mistake("sign", lesson, **lost)
    lesson = "The term at the ends has the wrong sign. It changes sign when it moves to the right-hand side."
    for name, term in turned.items():
        sampling.mistake("sign", lesson, **{name: term})
    if sources:
        lesson = (
            "The source has the wrong sign. If the equation is multiplied by −1, so is its right-hand side."
        )
        sampling.mistake("sign", lesson, **sources)
    for end in form.ends if form.conditions else ():
        _add_end(sampling, form, end)
        if len(form.layers) > 1:
            _tie_to_layer(sampling, form, end)


def _tie_to_layer(sampling: Sampling, form: StrongForm, end: End) -> None:
    """Let an end of a layered range follow from its own layer, and from no other."""
    layer = form.layers[end.layer]
    suffix = suffix_of(form, end.layer)
    name = f"bilinear{suffix}"
    sampling.repeats_only[end.name] = [name, f"linear{suffix}", f"boundary{suffix}"]
    term = value_of(form.at_end(end))
    whole = value_of(form.value(layer.bilinear))
    by_parts = value_of(form.value(layer.by_parts))
    sampling.route(end.name, partial(_in_proportion, name, whole, term))
    # Only the term that was integrated by parts may be out.
    sampling.route(end.name, lambda v: term(v) * (1 + (v[name] - whole(v)) / by_parts(v)))


def _add_end(sampling: Sampling, form: StrongForm, end: End) -> None:
    def mistake(name: str, lesson: str, wrong: sp.Expr) -> None:
        if sp.expand(wrong - term) != 0:
            sampling.mistake(name, lesson, **{end.name: wrong})

    term = form.at_end(end)
    boundary = form.layers[end.layer].boundary
    name = "boundary" + suffix_of(form, end.layer)
    sampling.rules[end.name] = partial(_in_proportion, name, value_of(form.value(boundary)), value_of(term))
    if end.outward < 0:
        mistake(
            "sign", "The term at the left end was added. That is the lower limit, so it is subtracted.", -term
        )
    lesson = "The condition was put in without its part in the unknown. All of it enters the boundary term."
    mistake("left-out", lesson, term.subs(form.u(0), 0))
    if form.order == 1 and term != 0:
        lesson = "The slope was put in alone. The boundary term has the equation's coefficient too."
        mistake("left-out", lesson, form.at_end(end, [boundary[0]._replace(coefficient=sp.Integer(1))]))


def _in_proportion(name: str, key: Compute, term: Compute, values: Values) -> Array:
    """Return the term of an end, with any sign or factor by which the step `name` is out."""
    return term(values) * values[name] / key(values)
