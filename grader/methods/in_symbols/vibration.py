"""Natural frequencies in symbols, for one degree of freedom or two."""

from collections.abc import Iterator

import sympy as sp

from grader.graph.steps import Section
from grader.graph.working import say
from grader.methods.in_symbols.work import Work
from grader.notation.blocks import Block, Equation
from grader.notation.numbers import column_math, number

_EIGENVALUE = r"\lambda"


def tell_frequencies(work: Work) -> None:
    if "eigenvalues" not in work.graph.steps:
        return
    algebra = work.algebra
    free = work.mesh.free
    K, M = (work.found[name].extract(free, free) for name in "KM")
    if not 1 <= len(free) <= 2 or algebra.is_zero(M.det()):
        work.obstacle = (
            "frequencies are found in symbols only for one or two free degrees of freedom, with mass."
        )
        return
    if len(free) == 1:
        coefficients = [-M[0], K[0]]
    else:
        middle = K[0, 0] * M[1, 1] + K[1, 1] * M[0, 0] - 2 * K[0, 1] * M[0, 1]
        coefficients = [M.det(), -middle, K.det()]
    *others, constant = coefficients = list(algebra.tidy(sp.Matrix(coefficients)))
    if len(free) == 1:
        roots = [-constant / others[0]]
    else:
        a, b = others
        # The root is left whole, since which of two factors is the larger may depend on the symbols.
        spread = sp.sqrt(algebra.tidy(b**2 - 4 * a * constant))
        roots = [(-b + sign * spread) / (2 * a) for sign in (-1, 1)]
    powers = [f"{_EIGENVALUE}^2", _EIGENVALUE][-len(others) :]
    polynomial = f"{work.combination(others, powers)} + {algebra.math(constant)}".removesuffix(" + 0")
    blocks: list[Block] = [
        say(
            rf"Free vibration obeys $\mathbf{{Ku}} = {_EIGENVALUE}\mathbf{{Mu}}$, with "
            rf"${_EIGENVALUE} = \omega^2$. On the free degrees of freedom,"
        ),
        Equation([rf"\mathbf{{K}} = {algebra.math(K)}", rf"\mathbf{{M}} = {algebra.math(M)}"], apart=True),
        say(
            rf"A motion other than zero is possible only if "
            rf"$\det(\mathbf{{K}} - {_EIGENVALUE}\mathbf{{M}}) = 0$:"
        ),
        Equation([polynomial, "= 0"], is_landmark=True),
        work.result("eigenvalues", sp.Matrix(roots[: work.graph.steps["eigenvalues"].size])),
    ]
    work.tell(Section.SOLVING, blocks, ["eigenvalues"], ["K", "M"], "Natural frequencies")
    omega = work.found["eigenvalues"].applyfunc(sp.sqrt)
    results = {
        "omega": (omega, rf"\sqrt{{{_EIGENVALUE}}}", "eigenvalues"),
        "frequency": (omega / (2 * sp.pi), r"\frac{\omega}{2\pi}", "omega"),
        "period": (omega.applyfunc(lambda own: 2 * sp.pi / own), r"\frac{2\pi}{\omega}", "omega"),
    }
    for name, (value, formula, source) in results.items():
        if name in work.graph.steps:
            blocks = [work.result(name, value, formula), *_in_decimals(work, name)]
            work.tell(Section.SOLVING, blocks, [name], [source], "Natural frequencies")


def _in_decimals(work: Work, name: str) -> Iterator[Block]:
    """Give two frequencies as decimal multiples of one formula, since nested roots hide their size."""
    parts = [own.as_independent(*own.free_symbols, as_Add=False) for own in work.found[name]]
    if len(parts) > 1 and len({rest for _, rest in parts}) == 1:
        multiples = column_math(number(float(multiple)) for multiple, _ in parts)
        symbol = work.graph.steps[name].symbol
        yield Equation([symbol, rf"\approx {work.algebra.as_factor(parts[0][1])}{multiples}"])
