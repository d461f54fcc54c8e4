"""The values that stand in for the symbols of a problem, to shape its figure and to check its formulas."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from grader.analyses import IN_SYMBOLS
from grader.errors import GraderError, joined
from grader.expressions.compiling import Expression
from grader.expressions.scope import Parameters
from grader.graph.steps import Graph, Mask
from grader.graph.values import Values, Variant
from grader.specs.parameters import Parameter

_ATTEMPTS = 120
# As an angle, even the largest value is acute.
_LARGEST = 1.1
_SMALLEST = 0.1
_MARGIN = 0.15  # the share by which the marker moves each value, within which the model must stay sound
_SAMPLES = 200


def require_distinct(names: Sequence[str]) -> None:
    """Refuse names that differ only by underscores, which students may leave out."""
    spellings = [name.replace("_", "") for name in names]
    alike = [name for name, spelling in zip(names, spellings, strict=True) if spellings.count(spelling) > 1]
    if alike:
        raise GraderError(f"{joined(alike)} look the same in a typed formula. Rename one of them.")


def check_symbols(
    names: Sequence[str], parameters: Mapping[str, Parameter], units: str | None, analyses: Sequence[str]
) -> None:
    """Refuse what cannot go with `symbols`."""
    if repeated := [name for name in names if names.count(name) > 1 or name in parameters]:
        raise GraderError(f"{repeated[0]} is named twice. Keep one.")
    require_distinct(names)
    if numeric := [name for name, parameter in parameters.items() if not parameter.is_text]:
        raise GraderError(
            f"a problem in symbols has no values, but {numeric[0]} has one. List it among the symbols, or "
            "write its number where it is used."
        )
    if units not in (None, "none"):
        raise GraderError("a problem in symbols has no units. Remove the key units.")
    for analysis in analyses:
        if analysis not in IN_SYMBOLS:
            raise GraderError(f"'{analysis}' cannot be worked in symbols. Use {joined(IN_SYMBOLS, 'or')}.")


def candidates(names: Sequence[str]) -> Iterator[Parameters]:
    """Yield values to try. The first are nearly equal, which gives a figure ordinary proportions."""
    random = np.random.RandomState(0)
    for least in np.geomspace(0.7, _SMALLEST, _ATTEMPTS):
        yield {name: random.uniform(least, _LARGEST, 1) for name in names}


def _are_sound(values: Values, constraints: Sequence[Expression]) -> Mask:
    is_sound = np.ones(values.count, dtype=bool)
    for constraint in constraints:
        is_sound &= constraint(values.parameters, values.count) != 0
    for requirement in values.graph.requirements:
        is_sound &= ~requirement.broken(values)
    return is_sound


def require_sound(graph: Graph, stand_ins: Parameters, constraints: Sequence[Expression]) -> None:
    """Refuse values at or near which the model has no solution, or a constraint is broken."""
    moves = np.random.RandomState(0).choice([1 - _MARGIN, 1, 1 + _MARGIN], (len(stand_ins), _SAMPLES))
    near = {name: value * own for (name, value), own in zip(stand_ins.items(), moves, strict=True)}
    values = Values(graph, near, _SAMPLES)
    for constraint in constraints:
        if not constraint(near, _SAMPLES).all():
            raise GraderError(
                f"constraints: no values were found that meet '{constraint.text}' with room to spare. With "
                "symbols, a constraint only says which is the larger, as a < L does."
            )
    for requirement in graph.requirements:
        broken = requirement.broken(values)
        if broken.any():
            raise GraderError(requirement.explain(Variant(values, int(broken.argmax()))))


def sound_samples(graph: Graph, names: Sequence[str], constraints: Sequence[Expression]) -> Values:
    """Return the graph at scattered values for which it has a solution and meets its constraints."""
    random = np.random.RandomState(1)
    scattered = {name: random.uniform(_SMALLEST, _LARGEST, 2 * _SAMPLES) for name in names}
    values = Values(graph, scattered, 2 * _SAMPLES)
    return values.only(np.flatnonzero(_are_sound(values, constraints)))
