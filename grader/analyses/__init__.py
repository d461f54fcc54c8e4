"""Each analysis turns the `[model]` of a problem into a graph of steps and mistakes."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from grader.graph.steps import Graph
from grader.methods.model import ModelTable
from grader.units.systems import UnitSystem


@dataclass(frozen=True)
class Family:
    """Where the code of an analysis is. It is imported only when wanted, since SymPy is slow to import."""

    module: str  # within this package
    table: str  # the class that reads its `[model]`
    builder: str = "build"  # the function that turns that table into a graph


# An analysis without a family has no model: all its steps and parts are the author's own.
ANALYSES: dict[str, Family | None] = {
    "bar": Family("line.bar", "Bar"),
    "shaft": Family("line.shaft", "Shaft"),
    "heat": Family("line.heat", "Heat"),
    "beam": Family("members.beam", "Beam"),
    "truss": Family("members.truss", "Truss"),
    "frame": Family("members.frame", "Frame"),
    "plane": Family("continuum.plane", "Plane"),
    "axisymmetric": Family("continuum.plane", "Axisymmetric"),
    "heat2d": Family("continuum.field", "Conduction"),
    "poisson": Family("continuum.field", "Poisson"),
    "torsion": Family("continuum.field", "Torsion"),
    "quadrilateral": Family("element", "Quadrilateral", builder="build_quadrilateral"),
    "interpolation": Family("element", "Interpolation"),
    "weighted-residuals": Family("trial.residuals", "Residuals"),
    "ritz": Family("trial.ritz", "Ritz"),
    "equation": Family("line.equation", "GeneralEquation"),
    "quadrature": Family("quadrature", "Quadrature"),
    "elimination": Family("elimination", "Elimination"),
    "bandwidth": Family("bandwidth", "Bandwidth"),
    "derivation": Family("derivation", "Topic"),
    "steps": None,
    "questions": None,
}
# Those that can be wholly in symbols. Each of their families has a module `in_symbols`.
IN_SYMBOLS = ("bar", "shaft", "truss", "beam", "heat", "steps")


def family(analysis: str) -> tuple[type[ModelTable], Callable[[Any, UnitSystem], Graph]]:
    """Return the class of an analysis's `[model]` table, and the function that builds its graph."""
    entry = ANALYSES[analysis]
    if entry is None:
        return ModelTable, lambda _, units: Graph(units)
    module = import_module(f"{__name__}.{entry.module}")
    return getattr(module, entry.table), getattr(module, entry.builder)
