"""The conduction element, with convection from its side and its end."""

import sympy as sp

from grader.analyses.derivation import figure
from grader.analyses.derivation.algebra import LINEAR, A, Integrand, L, P, T_inf, h, integral, k, x
from grader.analyses.derivation.printing import tex
from grader.analyses.derivation.sampling import Sampling
from grader.analyses.derivation.work import Derivation, passage
from grader.notation.numbers import column_math


def derive() -> Derivation:
    work = Derivation(figure.fin(), k, A, L, h, P, T_inf, x)
    N = LINEAR
    B = N.diff(x)
    work.begin("Weak form")
    work.say(
        "The heat conducted into a slice equals that lost from its side. With $T$ the temperature:",
        r"\frac{d}{dx}\left(kA\frac{dT}{dx}\right) - hP(T - T_\infty) = 0",
    )
    work.say(
        r"Interpolate the nodal temperatures $\mathbf{T}$ in a straight line, "
        r"so that $T = \mathbf{N}\mathbf{T}$ and $dT/dx = \mathbf{B}\mathbf{T}$, with",
        rf"\mathbf{{N}} = {tex(N)},",
        rf"\quad\mathbf{{B}} = {tex(B)}",
    )
    work.say(
        r"By Galerkin's method, multiply the equation by $\mathbf{N}^T$, integrate along the element, "
        "and integrate its first term by parts:",
        r"\left(\int_0^L \mathbf{B}^T kA\,\mathbf{B}\,dx "
        r"+ \int_0^L hP\,\mathbf{N}^T\mathbf{N}\,dx\right)\mathbf{T}",
        r"= \int_0^L hPT_\infty\mathbf{N}^T dx + \left[\mathbf{N}^T kA\frac{dT}{dx}\right]_0^L",
    )
    work.say(
        r"At $x = 0$ the last term is the heat $\dot{Q}_1$ that enters at node 1. It cancels in assembly "
        "where another element supplies it."
    )
    work.reach("weak form")
    work.begin("Conduction", "weak form")
    work.integrated(
        "k_conduction",
        "conduction matrix",
        r"\mathbf{k}_c",
        r"The first integral is the heat conducted along the element. In it $\mathbf{B}$ is constant:",
        Integrand(r"\mathbf{B}^T kA\,\mathbf{B}", k * A, B, B),
    )
    _add_side_convection(work)
    _add_end_convection(work)
    _collect(work)
    work.check(
        "f_side",
        "A fin at the temperature of the fluid loses no heat, so the side's matrix must then give its load:",
        tex(integral(h * P * N.T * N)) + column_math([r"T_\infty"] * 2),
        f"= {tex(integral(h * P * N.T * N) * sp.Matrix([T_inf, T_inf]))}",
    )
    work.check(
        "k_side",
        "The rows of a conduction matrix sum to zero, since a uniform temperature conducts no heat. Those "
        "of the side's matrix do not. Convection therefore fixes the level of the temperature, and a fin "
        "can be solved even if no temperature is prescribed.",
    )
    _add_marking(work.sampling)
    return work


def _add_side_convection(work: Derivation) -> None:
    work.begin("Convection from the side", "weak form")
    work.integrated(
        "k_side",
        "matrix of convection from the side",
        r"\mathbf{k}_h",
        "The second integral contains the unknown temperatures, so it joins the matrix:",
        Integrand(r"hP\,\mathbf{N}^T\mathbf{N}", h * P, LINEAR, LINEAR),
    )
    work.integrated(
        "f_side",
        "load of convection from the side",
        r"\mathbf{f}_h",
        "The integral on the right contains only the known temperature of the fluid, so it is a load:",
        Integrand(r"hPT_\infty\mathbf{N}^T", h * P * T_inf, LINEAR),
    )


def _add_end_convection(work: Derivation) -> None:
    tip = LINEAR.subs(x, L)
    work.begin("Convection from the end", "weak form")
    work.say(r"At $x = L$ the face loses heat, so $kA\,dT/dx = -hA(T_2 - T_\infty)$ in the last term.")
    work.reach("end")
    work.begin("Convection from the end", "end")
    work.result(
        "k_end",
        "matrix of convection from the end",
        r"\mathbf{k}_e",
        h * A * tip.T * tip,
        "The part that contains the unknown $T_2$ moves to the left-hand side:",
        r"hA\,\mathbf{N}(L)^T\mathbf{N}(L)",
        f"hA{tex(tip.T)}{tex(tip)}",
    )
    work.result(
        "f_end",
        "load of convection from the end",
        r"\mathbf{f}_e",
        h * A * T_inf * tip.T,
        r"The part that contains $T_\infty$ is known, and stays on the right as a load:",
        r"hAT_\infty\mathbf{N}(L)^T",
    )


def _collect(work: Derivation) -> None:
    matrices = ["k_conduction", "k_side", "k_end"]
    loads = ["f_side", "f_end"]
    formulas = work.graph.formulas
    left, right = (" + ".join(formulas[name].math for name in names) for names in (matrices, loads))
    equation = passage(
        "The three matrices, the two loads and the heat that enters at node 1 together give",
        rf"\left({left}\right){column_math(['T_1', 'T_2'])}",
        f"= {right}",
        "+ " + column_math([r"\dot{Q}_1", "0"]),
    )
    work.conclude("Element equation", [*matrices, *loads], equation)


def _add_marking(sampling: Sampling) -> None:
    # Each load is its matrix times the fluid's temperature at both nodes.
    sampling.route("f_side", lambda values: values["k_side"].sum(axis=2) * values["$T_inf"][:, None])
    sampling.route("f_end", lambda values: values["k_end"].sum(axis=2) * values["$T_inf"][:, None])

    def at_the_end(name: str, lesson: str, shares: list[int]) -> None:
        load = h * A * T_inf * sp.Matrix(shares)
        sampling.mistake(name, lesson, k_end=h * A * sp.diag(*shares), f_end=load)

    cure = "It acts only at x = L, which is node 2."
    at_the_end("wrong-freedoms", f"Convection from the end was put at node 1. {cure}", [1, 0])
    at_the_end("wrong-freedoms", f"Convection from the end was put at both nodes. {cure}", [1, 1])
    side = h * P * L
    lesson = "Convection from the side was lumped at the nodes. The integral of NᵀN also couples them."
    sampling.mistake("other-method", lesson, k_side=side / 2 * sp.eye(2))
    lesson = "The convection matrix was given minus signs, as the conduction matrix has. NᵀN has none."
    sampling.mistake("sign", lesson, k_side=side / 6 * sp.Matrix([[2, -1], [-1, 2]]))
    lesson = "Each node was given the whole of the load from the side. The two nodes share it."
    sampling.mistake("load-shares", lesson, f_side=side * T_inf * sp.ones(2, 1))
    lesson = "The minus signs of the conduction matrix were lost. B is −1/L at node 1."
    sampling.mistake("sign", lesson, k_conduction=k * A / L * sp.ones(2, 2))
