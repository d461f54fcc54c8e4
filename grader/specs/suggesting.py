"""The system of units that a problem's values are in, where the file names none."""

from dataclasses import replace

from grader.specs.question import Question
from grader.units.dimensions import POWER
from grader.units.spellings import parse_unit
from grader.units.systems import UnitSystem, parse_system

_FOR_FORCES = ("N, m", "N, mm", "kN, m", "N, cm", "lb, in", "lb, ft", "kip, in", "kip, ft")
_FOR_HEAT = (
    "W, m, degC",
    "W, m, K",
    "W, cm, degC",
    "W, mm, degC",
    "Btu/hr, ft, degF",
    "Btu/hr, in, degF",
)


def better_units(question: Question) -> str | None:
    """Suggest a system in which fewer of the givens need converting, if the problem declares none.

    Among metric givens a system is suggested only if it converts nothing, so a mix of prefixes, such as
    GPa with kN, calls for none.
    """
    graph = question.graphs[0]
    if graph.units.is_declared or not graph.steps:
        return None
    givens = [given for _, given in question.problem.givens(question.textbook().row(0))]

    def conversions(units: UnitSystem) -> int:
        units = replace(units, scale=units.scale or graph.units.scale)
        return sum(bool(units.converted(given)) for given in givens)

    candidates = _FOR_HEAT if POWER in graph.base_dimensions else _FOR_FORCES
    counts = {system: conversions(parse_system(system)) for system in candidates}
    best = min(counts, key=counts.__getitem__)
    if counts[best] >= conversions(graph.units):
        return None
    has_us_units = any(parse_unit(given.unit).is_us for given in givens)
    return best if has_us_units or counts[best] == 0 else None
