"""The plots of what the trial function gives along a bar or a beam, beside the exact curves."""

from functools import partial

import numpy as np

from grader.analyses.trial.function import Trial
from grader.analyses.trial.ritz.exact import exact_curves
from grader.analyses.trial.ritz.steps import Energy
from grader.graph.steps import Graph, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.methods.figures.results import axis_of, result_plot, size_in_row
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.plots import Axis, Piece, Plot
from grader.units.dimensions import LENGTH
from grader.units.readable import readable_unit

_APART = 1.02  # the ratio at which a plot shows two values as different


def add(graph: Graph, energy: Energy) -> None:
    graph.tell(Section.RESULTS, partial(_curves, energy), uses=["coefficients"])


def _curves(energy: Energy, variant: Variant) -> list[Drawing]:
    model = energy.model
    member = model.member
    unit_length = variant.units.size(LENGTH)
    places = np.linspace(0, variant["span"], 41)
    exact = exact_curves(energy, variant)
    has_result = needs(variant, member.result)

    def plot_of(name: str, symbol: str, trial: Trial, at: str, true: Piece | None) -> Plot:
        dimension = variant.values.graph.steps[name].dimensions[0]
        heights = trial.at(variant.alone, places[None])[0]
        own_unit = variant.units.size(dimension)
        readable = readable_unit(variant.units, dimension, np.abs(heights).max() / own_unit)
        unit = own_unit * readable.size
        plot = result_plot(
            axis_of(variant, "x", LENGTH),
            Axis(symbol, readable.math),
            [(places / unit_length, heights / unit)],
            [(true[0] / unit_length, true[1] / unit)] if true else [],
            size_in_row(1 + has_result),
            is_downward=model.is_beam and name == member.movement,
        )
        if needs(variant, name):
            point = (variant.shown(at), variant.shown(name) / readable.size)
            plot.dots(*point)
            true_value = np.interp(variant[at], *true) if true else 0.0
            if abs(true_value) > _APART * abs(variant[name]):
                # The exact curve lies beyond the point, so the label goes on the side nearer the axis.
                is_below = (point[1] > 0) != plot.is_downward
                side = (0, -1 if is_below else 1)
                plot.label(plot.at(*point), plot.y_scale.written(point[1]), side, "result")
            else:
                plot.values([point])
        return plot

    movement, result = exact or (None, None)
    panels = [plot_of(member.movement, member.movement_symbol, energy.trial, "at", movement)]
    subject = member.movement
    if has_result:
        panels.append(plot_of(member.result, member.result_symbol, energy.result, "stress at", result))
        subject += f" and the {member.result_noun}"
    caption = f"The {subject} from the trial function"
    caption += " (solid), and from the exact solution (dashed)." if exact else "."
    return [side_by_side(panels, f"Plots of the {subject}.", caption)]
