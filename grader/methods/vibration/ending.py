"""How the solution of an eigenproblem ends: a check of its modes, and what the errors show."""

from collections.abc import Iterator

import numpy as np

from grader.fem import system
from grader.fem.system import Array
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.graph.working import as_printed, say
from grader.methods.figures.results import axis_of, result_plot
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import labels
from grader.methods.solving import BY_HAND, dot_product, quadratic_form
from grader.methods.vibration.roots import Pencil
from grader.notation.blocks import Block
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.lines import in_words, line, sum_to_zero
from grader.notation.numbers import number
from grader.notation.plots import Axis
from grader.notation.terms import PI, Grid, Number
from grader.units.dimensions import TIME

_USELESS = 0.25  # the error in a frequency beyond which it is of no use
_K = r"\mathbf{K}"
_M = r"\mathbf{M}"


def mode_symbol(mode: int) -> str:
    return rf"\boldsymbol{{\phi}}_{{{mode}}}"


def free_amplitudes(mesh: Mesh, variant: Variant, mode: int) -> Array:
    """Return a mode on the free freedoms, to the scale at which the solution prints it."""
    step = mesh.graph.steps[f"mode{mode}"]
    return as_printed(step, variant[step.name], step.unit)[mesh.free]


def check(mesh: Mesh, pencil: Pencil | None, variant: Variant) -> Iterator[Block]:
    """Test the modes by a property that was not used to find them."""
    roots = variant["eigenvalues"]
    if not roots.any():
        return
    K, M = (system.block(variant.shown(name), mesh.free, mesh.free) for name in "KM")
    mode = int((roots > 0).argmax()) + 1
    if len(mesh.free) > BY_HAND:
        if needs(variant, f"mode{mode}"):
            yield from _one_row(mesh, variant, K, M, mode)
    elif len(mesh.free) == 1:
        yield from _exchange_of_energy(mesh, variant, K.item(), M.item())
    elif pencil and not pencil.is_coupled and len(pencil.K) == len(K):
        # Any check would only repeat the divisions that gave the frequencies.
        return
    elif len(roots) > 1 and mode <= 2 and _have_inertia_in_common(mesh, variant, M):
        yield from _orthogonality(mesh, variant, M)
    else:
        yield from _rayleighs_quotient(mesh, variant, K, M, mode)


def _have_inertia_in_common(mesh: Mesh, variant: Variant, M: Array) -> bool:
    """Say whether the first two modes differ in frequency, and are not orthogonal merely by their zeros."""
    first, second = (free_amplitudes(mesh, variant, mode) for mode in (1, 2))
    lower, higher = variant["eigenvalues"][:2]
    are_distinct = not np.isclose(lower, higher, rtol=1e-6, atol=0)
    return are_distinct and bool(np.count_nonzero(first * system.apply(M, second)) > 1)


def _orthogonality(mesh: Mesh, variant: Variant, M: Array) -> Iterator[Block]:
    first, second = (free_amplitudes(mesh, variant, mode) for mode in (1, 2))
    if variant["eigenvalues"][0]:
        meaning = "the inertia forces of one mode do no work in the motion of another"
    else:
        meaning = "the inertia forces of mode 2 must balance"
    yield say(f"Modes 1 and 2 must be orthogonal with respect to ${_M}$: {meaning}.")
    forces = Grid(system.apply(M, second), f"{_M}{mode_symbol(2)}")
    yield line(forces.symbol, Grid(M, is_factored=True) * Grid(second), forces)
    terms = [
        Number(force) if np.isclose(amplitude, 1) else Number(force) * amplitude
        for force, amplitude in zip(forces.entries, first, strict=True)
        if force * amplitude
    ]
    yield sum_to_zero(f"{mode_symbol(1)}^T{forces.symbol}", terms)


def _rayleighs_quotient(mesh: Mesh, variant: Variant, K: Array, M: Array, mode: int) -> Iterator[Block]:
    shape = free_amplitudes(mesh, variant, mode)
    symbol = mode_symbol(mode)
    yield say(
        f"In mode {mode} the greatest strain energy must equal the greatest kinetic energy, "
        "so Rayleigh's quotient must return its frequency:"
    )
    energies = [
        Number(float(shape @ matrix @ shape), f"{symbol}^T{letter}{symbol}")
        for matrix, letter in ((K, _K), (M, _M))
    ]
    for energy, matrix in zip(energies, (K, M), strict=True):
        yield line(energy.symbol, quadratic_form(matrix, shape), energy)
    unit = mesh.graph.steps["omega"].unit
    omega = (energies[0] / energies[1]) ** 0.5
    yield line(rf"\omega_{{{mode}}}", omega, variant["omega"][mode - 1], unit, with_formula=False)


def _one_row(mesh: Mesh, variant: Variant, K: Array, M: Array, mode: int) -> Iterator[Block]:
    shape = free_amplitudes(mesh, variant, mode)
    root = variant["eigenvalues"][mode - 1]
    row = int(np.abs(M @ shape).argmax())
    yield say(f"Mode {mode} must satisfy the equation of ${labels(mesh, mesh.free)[row]}$:")
    either_side = root * (M @ shape)[row]
    yield line(in_words("left-hand side"), dot_product(K[row], shape), either_side)
    yield line(in_words("right-hand side"), Number(root) * dot_product(M[row], shape), either_side)


def _exchange_of_energy(mesh: Mesh, variant: Variant, stiffness: float, mass: float) -> Iterator[Block]:
    """Check the last result of a simple oscillator by the conservation of its energy."""
    omega = float(variant["omega"][0])
    has_period = "period" in mesh.graph.steps and needs(variant, "period")
    rate = 2 * PI / Number(2 * np.pi / omega, r"\tau") if has_period else Number(omega, r"\omega")
    speed = r"2\pi U/\tau" if has_period else r"\omega U"
    yield say(
        "Energy must be conserved. Released from an amplitude $U$, the system starts with the strain energy "
        rf"$KU^2/2 = {number(stiffness / 2)}\,U^2$. It passes its position of rest at the speed ${speed}$, "
        "when all of that must be kinetic:"
    )
    lead = rf"\frac{{{in_words('kinetic energy')}}}{{U^2}}"
    yield line(lead, Number(mass, "M") / 2 * rate**2, stiffness / 2)


def oscillation(mesh: Mesh, variant: Variant) -> Drawing:
    """Plot two cycles of a system that has one degree of freedom, whose mode has no shape to draw."""
    period = 2 * np.pi / variant["omega"][0]
    cycles = np.linspace(0, 2, 97)
    along = axis_of(variant, "t", TIME)
    along = Axis(along.symbol, along.unit, {count * period: number(count * period) for count in range(3)})
    up = Axis(labels(mesh, mesh.free)[0], ticks={-1: "-U", 0: "0", 1: "U"})
    plot = result_plot(along, up, [(cycles * period, np.cos(2 * np.pi * cycles))], margin=3)
    caption = (
        "Two cycles of the motion after release from an amplitude $U$. The period does not depend on $U$."
    )
    return side_by_side([plot], "A plot of the motion against time.", caption)


def remarks_on_errors(variant: Variant, exact: Array | None) -> str:
    """Return sentences on the table that compares both kinds of mass matrix with the exact frequencies."""
    if exact is None:
        return ""
    errors = _errors(variant["omega"], exact)
    sentences = []
    if len(errors) > 1 and (np.diff(np.abs(errors)) > 0).all():
        sentences.append(" A higher mode has shorter waves, which the elements follow less well.")
        if abs(errors[-1]) > _USELESS:
            sentences.append(" The highest frequency is too far out to be of use.")
    other = variant.alone.edited({"lumped": lambda v: 1 - v["lumped"]})["omega"][0]
    if len(errors) and other.shape == variant["omega"].shape and np.isfinite(other).all():
        kind = "consistent" if variant["lumped"] else "lumped"
        sentences.append(f" The same steps give the {kind} values")
        brackets = (errors * _errors(other, exact) < 0).all()
        sentences.append(", and the exact ones lie between." if brackets else ".")
    return "".join(sentences)


def _errors(found: Array, exact: Array) -> Array:
    """Return the relative error of each frequency that is not that of a rigid motion."""
    pairs = zip(np.ravel(found), np.ravel(exact), strict=False)
    return np.array([round(own / true - 1, 3) if own else -1.0 for own, true in pairs if true])


def whole_length(variant: Variant) -> Number:
    """Return the length of a row of elements. It is called L only if the question calls it so."""
    given = variant.parameters.get("L")
    is_given = given is not None and np.isclose(given, variant["L"].sum(), rtol=1e-9, atol=0)
    return Number(float(variant.shown("L").sum()), "L" if is_given else r"\ell")
