"""The exact frequencies of a uniform beam that is supported only at its ends."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from grader.errors import joined
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import factors, say
from grader.methods.mesh.kernel import Kernel
from grader.methods.vibration.ending import whole_length
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.numbers import number
from grader.notation.terms import IN_FULL, Number

_MOST_ROOTS_LISTED = 4
# By whether an end's deflection and its rotation are held.
_ENDS = {(True, True): "clamped", (True, False): "pinned", (False, False): "free"}


class _FrequencyEquation(NamedTuple):
    math: str  # in which # stands for β times the length
    mismatch: Callable[[float], float]  # the same equation, in a form that has no poles
    shift: float  # the nth root lies near (n + shift)π
    rigid_modes: int = 0


_ALIKE = _FrequencyEquation(r"\cos #\cosh # = 1", lambda x: np.cos(x) - 1 / np.cosh(x), 0.5)
_ONE_PIN = _FrequencyEquation(r"\tan # = \tanh #", lambda x: np.sin(x) - np.cos(x) * np.tanh(x), 0.25)
_EQUATIONS = {
    ("clamped", "clamped"): _ALIKE,
    ("clamped", "free"): _FrequencyEquation(
        r"\cos #\cosh # = -1", lambda x: np.cos(x) + 1 / np.cosh(x), -0.5
    ),
    ("clamped", "pinned"): _ONE_PIN,
    ("free", "free"): _ALIKE._replace(rigid_modes=2),
    ("free", "pinned"): _ONE_PIN._replace(rigid_modes=1),
    ("pinned", "pinned"): _FrequencyEquation(r"\sin # = 0", np.sin, 0),
}


def _ends(kernel: Kernel, variant: Variant) -> tuple[str, str] | None:
    """Return how the two ends are held, in alphabetical order, if the beam is uniform and bare between."""
    mesh = kernel.mesh
    if kernel.profiles or any(mesh.nodal_places.get(kind) for kind in "KM"):
        return None
    is_uniform = all(
        np.allclose(values, values[0], rtol=1e-9, atol=0) and values[0] > 0
        for values in (variant["EI"], variant["rho"] * variant["A"])
    )
    nodes = (1, mesh.node_count)
    if not is_uniform or any(mesh.node(index) not in nodes for index in mesh.held):
        return None
    held = [(mesh.index(node) in mesh.held, mesh.index(node, 1) in mesh.held) for node in nodes]
    if not all(end in _ENDS for end in held):
        return None
    first, second = sorted(_ENDS[end] for end in held)
    return first, second


def exact_frequencies(kernel: Kernel, variant: Variant) -> tuple[Array, list[Block]] | None:
    """Return the circular frequencies and the lines that find them, if a textbook's equation gives them."""
    from scipy.optimize import brentq

    ends = _ends(kernel, variant)
    if not ends:
        return None
    equation = _EQUATIONS[ends]
    count = len(variant["omega"])
    guesses = (np.arange(1, count + 1) + equation.shift) * np.pi
    roots = np.array([brentq(equation.mismatch, guess - 1, guess + 1) for guess in guesses])
    length = whole_length(variant)
    product = rf"\beta {length.symbol}"
    scale = (factors(variant, 0, "E I") / (factors(variant, 0, "rho A") * length**4)) ** 0.5
    frequencies = roots**2 * scale.value(IN_FULL)
    held = (
        f"{ends[0]} at both ends"
        if ends[0] == ends[1]
        else f"{ends[0]} at one end and {ends[1]} at the other"
    )
    listed = joined([f"${number(root)}$" for root in roots[:_MOST_ROOTS_LISTED]])
    mode = equation.rigid_modes + 1
    lowest = Number(roots[0], f"({product})") ** 2 * scale
    unit = kernel.mesh.graph.steps["omega"].unit
    working: list[Block] = [
        say(
            rf"For the continuous beam, {held}, the wave number $\beta$ must satisfy "
            f"${equation.math.replace('#', product)}$, so ${product} = {listed[1:]}. The first root gives"
        ),
        line(rf"\omega_{{{mode}}}", lowest, frequencies[0], unit),
    ]
    return np.append(np.zeros(equation.rigid_modes), frequencies)[:count], working
