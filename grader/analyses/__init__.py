"""Each analysis turns the `[model]` of a problem into a graph of steps and mistakes."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from grader.graph.steps import Graph
from grader.methods.model import ModelTable
from grader.units.systems import UnitSystem

# The family, its table and the function that builds its graph. Each is imported only when it is wanted,
# since some need SymPy, which is slow to import.
ANALYSES = {
    "bar": "line.bar Bar build",
    "shaft": "line.shaft Shaft build",
    "heat": "line.heat Heat build",
    "beam": "members.beam Beam build",
    "truss": "members.truss Truss build",
    "frame": "members.frame Frame build",
    "plane": "continuum.plane Plane build",
    "axisymmetric": "continuum.plane Axisymmetric build",
    "heat2d": "continuum.field Conduction build",
    "poisson": "continuum.field Poisson build",
    "torsion": "continuum.field Torsion build",
    "quadrilateral": "element.quadrilateral Quadrilateral build",
    "interpolation": "element.interpolation Interpolation build",
    "weighted-residuals": "trial.residuals Residuals build",
    "ritz": "trial.ritz Ritz build",
    "equation": "line.equation GeneralEquation build",
    "quadrature": "quadrature Quadrature build",
    "elimination": "elimination Elimination build",
    "bandwidth": "elimination Bandwidth build_bandwidth",
    "derivation": "derivation Topic build",
    "steps": "",
    "questions": "",
}


def family(analysis: str) -> tuple[type[ModelTable], Callable[[Any, UnitSystem], Graph]]:
    if not ANALYSES[analysis]:
        return ModelTable, lambda _, units: Graph(units)
    name, table, build = ANALYSES[analysis].split()
    module = import_module(f"{__name__}.{name}")
    return getattr(module, table), getattr(module, build)
