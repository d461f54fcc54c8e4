"""Valid problem files that nobody picked. Each is stable by construction, whatever the product says of it."""

import random
from dataclasses import dataclass, field, replace

from tests.helpers import toml
from tests.random_models import lines, meshes, methods, symbols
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
    more: dict = field(default_factory=dict)  # further keys of the file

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
        table |= self.more
        path.write_text("".join(f"{key} = {toml(value)}\n" for key, value in table.items()), "utf-8")
        return path


def random_cases(seed):
    """Return two models of one family that share their parameters, and a problem that has both as cases."""
    first = RandomProblem.of(seed)
    author = Author(seed, bare=False)
    models = [FAMILIES[first.analysis](author) for _ in range(2)]
    alone = [replace(first, model=model, parameters=author.parameters) for model in models]
    # The third case repeats the first, and so shares all its steps.
    cases = [{"name": name, "model": model} for name, model in zip("abc", [*models, models[0]], strict=True)]
    return alone, replace(alone[0], model={}, more={"cases": cases})


def random_in_symbols(seed):
    """Return a small random model in symbols."""
    analysis = list(symbols.FAMILIES)[seed % len(symbols.FAMILIES)]
    chance = random.Random(seed)
    names, model = symbols.FAMILIES[analysis](chance)
    return RandomProblem(analysis, model, {}, chance, {"symbols": names})
