"""The plot of the finite element solution beside the exact one."""

from functools import partial

import numpy as np

from grader.analyses.line.equation.steps import WeakForm
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.methods.figures.results import axis_of, nodal_plot
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.markup import symbol_for


def add(work: WeakForm) -> None:
    work.mesh.graph.tell(Section.CHECK, partial(_solution, work), uses=[work.name])


def _solution(work: WeakForm, variant: Variant) -> list[Drawing]:
    x = variant.shown("x")
    dimension = work.problem.dimension
    ends = variant.alone["x"][:, [0, -1]]
    places = np.linspace(ends[0, 0], ends[0, 1], 41)
    true = work.exact(variant.alone, places[None])[0] / variant.units.size(dimension)
    exact = [(np.linspace(x[0], x[-1], len(places)), true)] if np.isfinite(true).all() else []
    along = axis_of(variant, "x", work.along, list(x))
    up = axis_of(variant, symbol_for(work.label), dimension)
    nodes = [work.mesh.freedoms(index) for index in range(len(work.mesh.elements))]
    plot = nodal_plot(along, up, x, variant.shown(work.name), nodes, exact)
    caption = "The finite element solution" + (" (solid) and the exact one (dashed)." if exact else ".")
    return [side_by_side([plot], "A plot of the solution.", caption)]
