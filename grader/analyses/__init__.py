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
    "bar": "bar Bar build",
    "shaft": "shaft Shaft build",
    "heat": "heat Heat build",
    "beam": "beam Beam build",
    "truss": "truss Truss build",
    "frame": "frame Frame build",
    "plane": "plane Plane build",
    "axisymmetric": "plane Axisymmetric build",
    "heat2d": "field Conduction build",
    "poisson": "field Poisson build",
    "torsion": "field Torsion build",
    "quadrilateral": "quadrilateral Quadrilateral build",
    "interpolation": "interpolation Interpolation build",
    "weighted-residuals": "residuals Residuals build",
    "ritz": "ritz Ritz build",
    "equation": "equation GeneralEquation build",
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
