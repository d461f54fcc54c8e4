"""Mass matrices, the eigenproblem, and the frequencies of a free bar."""

from typing import Any

import sympy as sp

from grader.analyses.derivation import diagrams, figure
from grader.analyses.derivation.algebra import (
    BAR_MASS,
    BAR_STIFFNESS,
    LINEAR,
    A,
    E,
    Integrand,
    L,
    omega,
    rho,
    stepped,
    t,
    x,
)
from grader.analyses.derivation.printing import added_up, tex
from grader.analyses.derivation.vibration_marking import (
    add_marking_of_eigenproblem,
    add_marking_of_free_bar,
    add_marking_of_mass,
)
from grader.analyses.derivation.work import Derivation, passage
from grader.graph.formulas import trees_of
from grader.notation.blocks import GAP, Block
from grader.notation.numbers import column_math, matrix_math


def mass() -> Derivation:
    """Derive the consistent and the lumped mass matrix of a bar."""
    work = Derivation(figure.bar((0, 1), r"\rho,\ A"), rho, A, L, x)
    work.begin("Consistent mass")
    work.say(
        r"The velocity is interpolated like the displacement. So $\dot{u} = \mathbf{N}\dot{\mathbf{u}}$, "
        r"where $\dot{\mathbf{u}}$ holds the velocities of the nodes and",
        rf"\mathbf{{N}} = {tex(LINEAR)}",
    )
    work.say(
        "The kinetic energy of the element is then",
        r"T = \frac{1}{2}\int_0^L \rho A\,\dot{u}^2\,dx",
        r"= \frac{1}{2}\dot{\mathbf{u}}^T\mathbf{m}\dot{\mathbf{u}}",
    )
    text = "which defines the consistent mass matrix:"
    inertia = Integrand(r"\rho A\,\mathbf{N}^T\mathbf{N}", rho * A, LINEAR, LINEAR)
    work.integrated("consistent", "consistent mass matrix", r"\mathbf{m}", text, inertia)
    work.begin("Lumped mass", "consistent")
    text = (
        "Lumping puts half of the mass at each node, so that their inertias are not coupled. "
        "That moves the sum of each row onto the diagonal:"
    )
    summed = r"\frac{\rho A L}{6}" + matrix_math([["2 + 1", "0"], ["0", "1 + 2"]])
    row_sums = BAR_MASS * sp.ones(2, 1)
    work.result("lumped", "lumped mass matrix", r"\mathbf{m}_l", sp.diag(*row_sums), text, summed)
    work.check(
        "consistent",
        "In a rigid translation the whole mass moves, so the entries must add up to the mass of the bar:",
        *added_up(list(BAR_MASS)),
    )
    work.check(
        "lumped",
        "The lumped matrix has the same total. The two differ when the bar deforms. If node 1 is held and "
        r"node 2 has the speed $v$, the bar's kinetic energy is $\frac{1}{2}m_{22}v^2$. The consistent "
        r"matrix gives $\rho ALv^2/6$, which is exact for a speed that varies linearly, and the lumped one "
        r"gives $\rho ALv^2/4$. That extra inertia is why lumping gives such a bar a lower frequency.",
    )
    add_marking_of_mass(work.sampling, sp.diag(*row_sums))
    return work


def eigenproblem() -> Derivation:
    """Derive the eigenproblem from harmonic motion, and solve it for a fixed bar of one element."""
    K, M, U = sp.symbols("K M U", positive=True)
    work = Derivation(figure.bar((0, 1), r"E,\ A,\ \rho", is_fixed=True), K, M, U, omega, t, E, A, L, rho)
    motion = U * sp.sin(omega * t)
    work.derived["u"] = motion
    work.begin("Acceleration")
    title = "acceleration in the harmonic motion"
    math = r"-\omega^2U\sin\omega t"
    text = r"The amplitude $U$ is constant, so differentiating twice with respect to time gives"
    work.say(text, r"\dot{u} = \omega U\cos\omega t")
    work.result("acceleration", title, r"\ddot{u}", motion.diff(t, 2), "", math=math)
    work.begin("Eigenproblem", "acceleration")
    work.say(
        r"Substitute $u$ and $\ddot{u}$ into the equation of motion, $M\ddot{u} + Ku = 0$:",
        r"-\omega^2MU\sin\omega t + KU\sin\omega t",
        r"= (K - \omega^2M)\,U\sin\omega t = 0",
    )
    Z = sp.expand((M * motion.diff(t, 2) + K * motion) / motion)
    work.result(
        "dynamic_stiffness",
        "factor Z, in terms of K, M and ω, that makes the equation of motion ZU = 0",
        "Z",
        Z,
        r"This must hold at all times, even when $\sin\omega t$ is not zero. So $ZU = 0$, where the dynamic "
        "stiffness $Z$ is the elastic stiffness less the effect of inertia:",
        equivalents=[trees_of(factor * Z) for factor in (1, U, -1, -U)],
        asked_as=(
            r"dynamic stiffness $Z$, in terms of $K$, $M$ and $\omega$, that makes the equation of motion "
            "$ZU = 0$"
        ),
    )
    _add_frequency_of_one_element(work)
    add_marking_of_eigenproblem(work.sampling, K, M, U)
    return work


def _add_frequency_of_one_element(work: Derivation) -> None:
    work.begin("Natural frequency", "dynamic_stiffness")
    work.say(
        r"With several degrees of freedom, $K$ and $M$ are matrices and $U$ is a vector. Motion with "
        r"$\mathbf{U} \neq \mathbf{0}$ is possible only if",
        r"\det(\mathbf{K} - \omega^2\mathbf{M}) = 0",
    )
    work.say(
        r"Each root $\omega^2$ is an eigenvalue, and its $\mathbf{U}$ is the eigenvector, or mode shape. "
        "One bar element has the stiffness and the consistent mass",
        rf"\mathbf{{k}} = {tex(BAR_STIFFNESS)},",
        rf"\quad\mathbf{{m}} = {tex(BAR_MASS)}",
    )
    stiffness = BAR_STIFFNESS[1, 1]
    inertia = BAR_MASS[1, 1]
    text = "Node 1 is fixed, so strike out the first row and column. That leaves"
    work.say(text, f"K = {tex(stiffness)},", rf"\quad M = {tex(inertia)}")
    work.result(
        "omega",
        "natural circular frequency of the one-element bar",
        r"\omega",
        sp.solve(stiffness - omega**2 * inertia, omega)[0],
        r"Then $K - \omega^2M = 0$ gives",
        r"\sqrt{\frac{K}{M}}",
        r"\sqrt{\frac{EA}{L}\,\frac{3}{\rho AL}}",
        math=r"\frac{1}{L}\sqrt{\frac{3E}{\rho}}",
    )
    work.conclude("Mode shape", ["omega"], [diagrams.fixed_bar_mode()])
    work.check(
        "omega",
        r"The continuous bar vibrates in a quarter of a sine wave, $\sin(\pi x/2L)$, with the frequency "
        r"$(\pi/2L)\sqrt{E/\rho}$. The ratio of the element's frequency to this one is",
        r"\frac{\sqrt{3}}{\pi/2} = 1.1027",
    )
    work.check(
        "omega",
        "So one element is 10% high. It forces the bar to deform in a straight line, and any such "
        "constraint makes a structure stiffer.",
    )


def free_bar() -> Derivation:
    """Derive the natural frequencies of a stepped bar of two elements that has no supports."""
    work = Derivation(figure.stepped_bar(), E, A, L, rho)
    K = stepped(BAR_STIFFNESS)
    M = stepped(BAR_MASS)
    work.begin("Element matrices")
    work.say(
        "Element 2, of area $A$, has the matrices below. Element 1 has twice the area, which doubles both:",
        rf"\mathbf{{k}} = {tex(BAR_STIFFNESS)},",
        rf"\quad\mathbf{{m}} = {tex(BAR_MASS)}",
    )
    work.reach("elements")
    work.begin("Assembly", "elements")
    summed = r"\frac{EA}{L}" + matrix_math([["2", "-2", "0"], ["-2", "2 + 1", "-1"], ["0", "-1", "1"]])
    work.result(
        "K",
        "global stiffness matrix",
        r"\mathbf{K}",
        K,
        "The elements share node 2, so their entries add there:",
        summed,
    )
    summed = r"\frac{\rho AL}{6}" + matrix_math([["4", "2", "0"], ["2", "4 + 2", "1"], ["0", "1", "2"]])
    work.result("M", "global mass matrix", r"\mathbf{M}", M, "", summed)
    eigenvalue = sp.Symbol("lambda", nonnegative=True)
    Z = (K * L / (E * A) - eigenvalue * M * 6 / (rho * A * L)).applyfunc(sp.expand)
    work.begin("Natural frequencies", "K", "M")
    work.say(
        "Nothing is held, so all three equations remain. "
        r"Divide $\mathbf{K} - \omega^2\mathbf{M}$ by $EA/L$, and write $\lambda = \omega^2\rho L^2/(6E)$. "
        "Its determinant must vanish:",
        rf"\det{tex(Z, factored=False)}",
        rf"= ({tex(Z[0, 0])})\left[({tex(Z[1, 1])})({tex(Z[2, 2])}) - ({tex(-Z[1, 2])})^2\right]",
        rf"- ({tex(-Z[0, 1])})^2({tex(Z[2, 2])})",
        f"= {tex(sp.factor(Z.det()))} = 0",
    )
    roots = sorted(sp.solve(Z.det(), eigenvalue))
    work.result(
        "omega",
        "natural circular frequencies",
        r"\omega",
        sp.Matrix([sp.sqrt(6 * E * root / (rho * L**2)) for root in roots]),
        rf"So $\lambda = {', '.join(map(tex, roots))}$. The first is the motion of the bar as a rigid body.",
        r"\sqrt{\frac{6E\lambda}{\rho L^2}}",
        math=r"\frac{1}{L}\sqrt{\frac{E}{\rho}}" + column_math(tex(sp.sqrt(6 * root)) for root in roots),
        any_order=True,
    )
    work.conclude("Mode shapes", ["omega"], _modes(Z, eigenvalue, roots))
    work.check(
        "omega",
        "A bar with no supports must have one zero frequency, and it does. In the continuous bar, each "
        r"segment moves as $\cos\beta s$, where $s$ is the distance from its free end and "
        r"$\beta = \omega\sqrt{\rho/E}$. The displacements and the forces can both match at the step only if",
        r"\sin\beta L\,\cos\beta L = 0",
    )
    work.check(
        "omega",
        r"So the next exact frequencies are $\pi/2$ and $\pi$ times $\sqrt{E/\rho}/L$. Linear elements are "
        "too stiff, so with consistent mass they overestimate the frequencies, here both by 10%:",
        r"\frac{\sqrt{3}}{\pi/2} = \frac{2\sqrt{3}}{\pi} = 1.1027",
    )
    add_marking_of_free_bar(work.sampling)
    return work


def _modes(Z: Any, eigenvalue: Any, roots: list[Any]) -> list[Block]:
    """Give the mode of each root of the free bar, scaled so that node 1 moves by 1."""
    modes = []
    pieces = []
    for number, root in enumerate(roots, 1):
        (mode,) = Z.subs(eigenvalue, root).nullspace()
        modes.append(mode / mode[0])
        pieces += [GAP, rf"\mathbf{{u}}^{{({number})}} = {tex(modes[-1], factored=False)}"]
    text = r"Put each $\lambda$ back into the matrix, take $u_1 = 1$, and solve for the rest:"
    blocks = [*passage(text, *pieces[1:]), diagrams.free_bar_modes(modes)]
    return blocks + passage(
        "In the first mode the bar slides without straining. In the second the step stays still while the "
        "ends move in opposite directions, and in the third both ends move against the step."
    )
