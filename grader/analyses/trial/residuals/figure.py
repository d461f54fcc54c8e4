"""The figure of a range, with its collocation points or subdomains."""

import numpy as np

from grader.analyses.trial.residuals.weighting import Weighting
from grader.graph.values import Variant
from grader.methods.figures.domain import domain
from grader.notation.drawing import Drawing


def draw(weighting: Weighting, variant: Variant) -> Drawing:
    shown = [variant["ends"], variant["at"]]
    if weighting.model.method == "collocation":
        shown.append(variant["points"])
    elif weighting.model.method == "subdomain":
        shown.append(variant["borders"])
    places = np.unique(np.concatenate(shown))
    marks = ["P" if place == variant["at"][0] else "" for place in places]
    return domain(weighting.problem, variant, places, marks)
