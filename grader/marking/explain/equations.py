"""The linear equations that the entries of a step satisfy, each solved for one entry."""

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Step
from grader.marking.work import Work


def entry_from_equations(step: Step, own: Work) -> list[Array]:
    """For a step that is one entry of another, return its value by each equation of that other."""
    if not step.entry_of:
        return []
    name, index = step.entry_of
    equations = own.graph.steps[name].equations
    if not equations:
        return []
    solved = solved_for_each_entry(*equations(own.values), own.values[name].reshape(own.values.count, -1))
    return [own.in_rows(by_one[:, index]) for by_one in solved.swapaxes(0, 1)]


def solved_for_each_entry(coefficients: Array, right_sides: Array, entries: Array) -> Array:
    """Solve each equation for each entry, given the others. The shape is (students, equations, entries)."""
    residuals = right_sides - (coefficients * entries[:, None, :]).sum(axis=2)
    changes = np.where(coefficients == 0, np.nan, residuals[:, :, None] / coefficients)
    return entries[:, None, :] + changes
