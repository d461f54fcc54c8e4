"""The figure of a range, with its collocation points or subdomains."""

import numpy as np

from grader.analyses.trial.residuals.steps import Weighting
from grader.graph.values import Variant
from grader.methods.figures.domain import domain
from grader.notation.drawing import Drawing


def draw(work: Weighting, variant: Variant) -> Drawing:
    key = {"collocation": "points", "subdomain": "borders"}.get(work.model.method)
    places = np.unique(np.concatenate([variant["ends"], variant["at"], variant[key] if key else []]))
    return domain(work.problem, variant, places, ["P" if each == variant["at"][0] else "" for each in places])
