"""The conduction element, with convection from its side and its end."""

from grader.analyses.derivation import figure
from grader.analyses.derivation.algebra import LINEAR, A, Integrand, L, P, T_inf, h, k, x
from grader.analyses.derivation.printing import tex
from grader.analyses.derivation.work import Derivation


def derive() -> Derivation:
    work = Derivation(figure.fin(), k, A, L, h, P, T_inf, x)
    N = LINEAR
    B = N.diff(x)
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
        r"Multiply the equation by $\mathbf{N}^T$, integrate along the element, "
        "and take its first term by parts:",
        r"\left(\int_0^L \mathbf{B}^T kA\,\mathbf{B}\,dx "
        r"+ \int_0^L hP\,\mathbf{N}^T\mathbf{N}\,dx\right)\mathbf{T}",
        r"= \int_0^L hPT_\infty\mathbf{N}^T dx + \left[\mathbf{N}^T kA\frac{dT}{dx}\right]_0^L",
    )
    work.say(
        "At $x = 0$ the last term is the heat that crosses to the next element, and cancels in assembly."
    )
    work.integrated(
        "k_conduction",
        "conduction matrix",
        r"\mathbf{k}_c",
        "The first integral is conduction:",
        Integrand(r"\mathbf{B}^T kA\,\mathbf{B}", k * A, B, B),
    )
    _add_side_convection(work)
    _add_end_convection(work)
    return work


def _add_side_convection(work: Derivation) -> None:
    work.integrated(
        "k_side",
        "matrix of convection from the side",
        r"\mathbf{k}_h",
        "The second is convection from the side:",
        Integrand(r"hP\,\mathbf{N}^T\mathbf{N}", h * P, LINEAR, LINEAR),
    )
    work.integrated(
        "f_side",
        "load of convection from the side",
        r"\mathbf{f}_h",
        "The third is the load that goes with it:",
        Integrand(r"hPT_\infty\mathbf{N}^T", h * P * T_inf, LINEAR),
    )


def _add_end_convection(work: Derivation) -> None:
    tip = LINEAR.subs(x, L)
    work.result(
        "k_end",
        "matrix of convection from the end",
        r"\mathbf{k}_e",
        h * A * tip.T * tip,
        r"At $x = L$ the face loses heat, so $kA\,dT/dx = -hA(T_2 - T_\infty)$ in the last term. "
        "Its part in $T_2$ moves to the left-hand side:",
        r"hA\,\mathbf{N}(L)^T\mathbf{N}(L)",
        f"hA{tex(tip.T)}{tex(tip)}",
    )
    work.result(
        "f_end",
        "load of convection from the end",
        r"\mathbf{f}_e",
        h * A * T_inf * tip.T,
        r"Its part in $T_\infty$ stays as a load:",
        r"hAT_\infty\mathbf{N}(L)^T",
    )
