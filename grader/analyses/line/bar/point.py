"""The displacement, strain and stress at a point inside a bar."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.line.bar.model import Bar
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Section, Step
from grader.graph.values import Values, Variant
from grader.graph.working import datum, factors, say, worked
from grader.methods.members.point import HEADING, Point
from grader.methods.mesh.kernel import Kernel
from grader.notation.blocks import Block
from grader.notation.terms import Number, Term
from grader.units.dimensions import LENGTH, NUMBER, STRESS

ALONG_BARS = "x along the bars"


def add(kernel: Kernel, model: Bar) -> None:
    if model.at is None:
        return
    graph = kernel.mesh.graph
    point = Point(kernel, model.at, model.bars, coordinates="x" if model.has_coordinates else ALONG_BARS)
    if not model.has_coordinates:
        graph.define(ALONG_BARS, partial(_along_bars, model), LENGTH)
        graph.sign_convention += f" Measure $x$ from node {model.elements[model.bars[0]].nodes[0]}."
    point.add("u_at", "u_p")
    point.add_derivative("strain_at", 1, NUMBER, r"The strain is the slope of the displacement, $du/dx$.")
    graph.amend("strain_at", senses=["tension"])
    graph.present("strain_at", "strain at the point p", r"\varepsilon_p")
    if model.gives("EA") or any(name in ("E", "alpha", "dT") for name, _ in kernel.profiles):
        graph.unavailable["stress_at"] = "it needs E alone, and E, alpha and dT must not vary with x."
        return
    graph.add(Step("stress_at", partial(_stress, point), STRESS, senses=["tension"]))
    graph.present("stress_at", "stress at the point p", r"\sigma_p")
    graph.tell(Section.RESULTS, partial(_hookes_law, point, model), finds=["stress_at"], heading=HEADING)


def _along_bars(model: Bar, values: Values) -> Array:
    """Return the x of each node of the bars, from their lengths. A node that only springs have gets zero."""
    x = np.zeros((values.count, len(model.nodes)))
    for index in model.bars:
        first, *others = (node - 1 for node in model.elements[index].nodes)
        for place, node in enumerate(others, 1):
            x[:, node] = x[:, first] + values["L"][:, index] * place / len(others)
    return x


def _stress(point: Point, values: Values) -> Array:
    return point.own(values, "E") * system.difference(values["strain_at"], point.own(values, "free_strain"))


def _hookes_law(point: Point, model: Bar, variant: Variant) -> Iterator[Block]:
    index = point.element(variant)
    strain: Term = Number(float(variant["strain_at"]), r"\varepsilon_p")
    if model.elements[index].dT:
        strain -= factors(variant, index, "alpha dT")
    yield say("Hooke's law gives the stress:")
    yield from worked(variant, "stress_at", datum(variant, "E", index) * strain)
