"""The weak form of an equation along x."""

import sympy as sp

from grader.analyses.derivation import figure
from grader.analyses.derivation.work import Derivation

# The unknown, its order in the energy, its coefficient, that of the unknown, and the source.
EQUATIONS = {
    "weak-form": ("u", 1, "a", "c", "f"),
    "weak-form-bar": ("u", 1, "E A", "", "q"),
    "weak-form-heat": ("T", 1, "k A", "", "Q A"),
    "weak-form-beam": ("v", 2, "E I", "", "q"),
}


def derive(name: str) -> Derivation:
    u, order, a, c, f = EQUATIONS[name]
    once, primes = f"{u}'", "'" * order
    unknowns = [
        letter + "'" * each for letter in ("w", u) for each in range(2 * order if letter == u else order + 1)
    ]
    work = Derivation(figure.span(), *unknowns, *dict.fromkeys(f"{a} {c} {f}".split()))
    inner, own = f"{a} {u}{primes}", f" + {c} {u}" if c else ""
    leading = f"-({inner})'" if order == 1 else f"({inner})''"

    def result(step: str, title: str, text: str, symbol: str, *terms: str) -> None:
        """Each of the terms is a product of names, perhaps with a minus in front."""
        value = sum(
            sp.prod(-1 if each == "-" else sp.Symbol(each) for each in term.split()) for term in terms
        )
        work.result(step, title, symbol, value, text, math=" + ".join(terms).replace("+ -", "-"))

    work.say(
        "Multiply the equation by a weight function $w$, and integrate. A prime is a derivative by $x$:",
        rf"\int_0^L w\left({leading}{own} - {f}\right) dx = 0",
    )
    ends = _by_parts(work, order, a, inner)
    form = r"$\int_0^L F\,dx = \int_0^L G\,dx + [H]_0^L$"
    work.graph.sign_convention = (
        f"With a weight function $w$, write the weak form as {form}. $F$ has the terms in both $w$ and ${u}$."
    )
    result(
        "bilinear",
        "integrand of the left-hand side",
        f"So the weak form is {form}, with",
        "F",
        f"{a} w{primes} {u}{primes}",
        *([f"{c} w {u}"] if c else []),
    )
    result("linear", "integrand of the right-hand side", "", "G", f"w {f}")
    result("boundary", "term that is taken at the ends", "", "H", *ends)
    essential = f"${u}$" if order == 1 else f"${u}$ or ${once}$"
    work.say(
        f"Where {essential} is given, the condition is essential, and the weight that goes with it is zero. "
        "Elsewhere the condition is natural: it gives what multiplies that weight in $H$."
    )
    return work


def _by_parts(work: Derivation, order: int, a: str, inner: str) -> list[str]:
    """Returns the terms that are taken at the ends."""
    if order == 1:
        work.say(
            "Take the first term by parts:",
            rf"-\int_0^L w({inner})'\,dx",
            rf"= \int_0^L w'{inner}\,dx - \left[w {inner}\right]_0^L",
        )
        ends = [f"w {inner}"]
    else:
        work.say(
            f"Take the first term by parts twice, with ${a}$ constant:",
            rf"\int_0^L w({inner})''\,dx",
            rf"= -\int_0^L w'{inner}'\,dx + \left[w {inner}'\right]_0^L",
            rf"= \int_0^L w''{inner}\,dx + \left[w {inner}' - w'{inner}\right]_0^L",
        )
        ends = [f"w' {inner}", f"- w {inner}'"]
    return ends
