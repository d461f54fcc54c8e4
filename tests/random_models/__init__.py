"""Valid problem files that nobody picked. Each is stable by construction, whatever the product says of it."""

import random
from dataclasses import dataclass

from tests.helpers import toml
from tests.random_models import lines, meshes, methods
from tests.random_models.author import Author

FAMILIES = {
    "shaft": lines.shaft,
    "frame": meshes.frame,
    "heat2d": meshes.heat2d,
    "poisson": meshes.poisson,
    "torsion": meshes.torsion,
    "weighted-residuals": methods.residuals,
    "equation": methods.equation,
    "ritz": methods.ritz,
    "quadrature": methods.quadrature,
    "interpolation": methods.interpolation,
    "elimination": methods.elimination,
    "steps": methods.own_steps,
    "bar": lines.bar,
    "heat": lines.heat,
    "beam": lines.beam,
    "truss": meshes.truss,
    "plane": meshes.plane,
    "axisymmetric": lambda author: meshes.plane(author, is_ring=True),
    "quadrilateral": meshes.quadrilateral,
}


@dataclass
class RandomProblem:
    analysis: str
    model: dict
    parameters: dict
    random: random.Random

    @classmethod
    def of(cls, seed, bare=False):
        analysis, author = list(FAMILIES)[seed % len(FAMILIES)], Author(seed, bare)
        return cls(analysis, FAMILIES[analysis](author), author.parameters, author.random)

    def write(self, path, units=None, parts=None):
        table = {"title": "A random model", "analysis": self.analysis, "parameters": self.parameters}
        manual = {"id": "why", "manual": True, "prompt": "Why?", "explanation": "Because."}
        table |= self.model if self.analysis == "steps" else {"model": self.model}
        table |= {"parts": [{"step": step} for step in parts] if parts else [manual]}
        table |= {"units": units} if units else {}
        path.write_text("".join(f"{key} = {toml(value)}\n" for key, value in table.items()), "utf-8")
        return path
