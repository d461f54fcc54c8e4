"""The plots of what the trial function gives along a bar or a beam."""

from functools import partial

import numpy as np

from grader.analyses.trial.ritz.steps import Energy
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.methods.figures.results import axis_of, result_plot
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.units.dimensions import LENGTH


def add(graph: Graph, energy: Energy) -> None:
    graph.tell(Section.RESULTS, partial(_movement, energy), uses=["coefficients"])


def _movement(energy: Energy, variant: Variant) -> list[Drawing]:
    member = energy.model.member
    unit_length = variant.units.size(LENGTH)
    places = np.linspace(0, variant["span"], 41)
    movement = energy.trial.at(variant.alone, places[None])[0] / unit_length
    up = axis_of(variant, member.movement_symbol, LENGTH)
    pieces = [(places / unit_length, movement)]
    plot = result_plot(axis_of(variant, "x", LENGTH), up, pieces, is_downward=energy.model.is_beam)
    point = (variant.shown("at"), variant.shown(member.movement))
    plot.dots(*point)
    plot.values([point])
    caption = f"The {member.movement} that the trial function gives. The dot is at C."
    return [side_by_side([plot], f"A plot of the {member.movement}.", caption)]
