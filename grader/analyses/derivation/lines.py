"""The shape functions of a plane element, as products of the lines on which they vanish."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import sympy as sp

from grader.analyses.derivation import diagrams
from grader.analyses.derivation.algebra import a, b, eta, x, xi, y
from grader.analyses.derivation.geometry import ElementGeometry
from grader.analyses.derivation.printing import in_factors, positive_factors, tex
from grader.analyses.derivation.work import Derivation, passage
from grader.errors import joined
from grader.graph.steps import Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.notation.blocks import Block
from grader.notation.numbers import slashed


def add_by_lines(work: Derivation, element: ElementGeometry) -> Any:
    """Add each shape function, and return them as a row. The algebra is in natural coordinates."""
    terms = sp.Matrix([[xi**along * eta**up for along, up in element.shape.powers]])
    places = [{xi: along, eta: up} for along, up in element.natural_nodes]
    natural = (terms * sp.Matrix([terms.subs(place) for place in places]).inv()).applyfunc(sp.expand)
    N = natural if element.is_natural else natural.subs({xi: x / a, eta: y / b})
    if not element.is_natural:
        work.say(r"The algebra is shorter in $\xi = x/a$ and $\eta = y/b$.")
    if all(sp.Poly(function, xi, eta).total_degree() == 1 for function in natural):
        method = "Here one straight line passes through the other nodes, and its equation gives the function."
    else:
        method = (
            "So find straight lines that pass through all the other nodes, and multiply their equations "
            "together. A constant $c$ then makes the product 1 at the function's own node."
        )
    work.say(f"A shape function is 1 at its own node and 0 at every other. {method}")
    work.reach("polynomial")
    diagrams.add_zero_lines(work.graph, element, natural)
    for number, function in enumerate(N, 1):
        work.begin(
            f"Node {number}" if len(N) > len(element.shape.corners) else "Shape functions", "polynomial"
        )
        _find_constant(work, number, natural[number - 1], places)
        work.shape_function(number, function, "")
    work.graph.tell(Section.CHECK, partial(_check_terms, terms, natural), uses=["polynomial"])
    return N


def _find_constant(work: Derivation, number: int, function: Any, places: list[dict[Any, Any]]) -> None:
    lines = [line for line, _ in positive_factors(function)[1]]
    clauses = []
    for line in lines:
        nodes = [str(node) for node, place in enumerate(places, 1) if line.subs(place) == 0]
        clauses.append(f"${tex(line)} = 0$ (node{'s' if len(nodes) > 1 else ''} {joined(nodes)})")
    own = places[number - 1]
    values = [line.subs(own) for line in lines]
    product = " ".join(f"({tex(line)})" if line.is_Add else tex(line) for line in lines)
    numbers = "".join(rf"\left({tex(value)}\right)" for value in values)
    text = f"The nodes other than node {number} lie on {joined(clauses)}"
    if values == [1]:
        work.say(f"{text}. Since ${tex(lines[0])}$ is already 1 at node {number},")
        return
    work.say(f"{text}, so", rf"N_{{{number}}} = c\,{product}")
    work.say(
        rf"At node {number}, $(\xi, \eta) = ({tex(own[xi])}, {tex(own[eta])})$ and the function must be 1. "
        rf"This gives $c\,{numbers} = 1$, so $c = {slashed(tex(1 / sp.prod(values)))}$ and"
    )


def _check_terms(terms: Any, N: Any, variant: Variant) -> Iterator[Block]:
    listed = ", ".join(f"${tex(term)}$" for term in terms)
    text = f"Multiplied out, a function may have only the terms of the element's polynomial, {listed}:"
    for number, function in enumerate(N, 1):
        if needs(variant, f"N{number}") and tex(function) != in_factors(function):
            yield from passage(text, f"N_{{{number}}} = {tex(function)}")
            text = ""
    if not text:
        yield from passage(
            "No other term appears. Each function is also zero along any side that lacks its node, so "
            "a side moves with its own nodes alone, and neighbouring elements fit without gaps."
        )
