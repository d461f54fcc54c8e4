"""From the two matrices of a small eigenproblem to its roots, as a student would go."""

import re
from collections.abc import Iterator

import numpy as np

from grader.fem import system
from grader.fem.system import Array
from grader.graph.working import say
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.lines import in_words, line
from grader.notation.numbers import matrix_math, number, signed_sum
from grader.notation.terms import IN_FULL, Number, total

_FIGURES = 7  # of a polynomial, whose terms nearly cancel at a root


def find_roots(K: Array, M: Array, roots: Array, unit: str, symbols: tuple[str, str]) -> Iterator[Block]:
    """`roots` are all of them, smallest first."""
    if len(roots) == 1:
        yield say(r"With one freedom, $K - \lambda M = 0$:")
        yield line(r"\lambda_1", Number(K.item(), "K") / Number(M.item(), "M"), roots[0], unit)
        return
    coefficients = np.linalg.det(-M) * np.poly(roots)
    yield say(rf"A motion exists only if $\det({symbols[0]} - \lambda{symbols[1]}) = 0$:")
    entries = [
        [_polynomial([-m, k], rising=True) for k, m in zip(*rows, strict=True)]
        for rows in zip(K, M, strict=True)
    ]
    yield from _determinant(entries)
    yield say("Expand along the first row:")
    yield Equation([*_expansion(K, M), *_in_pieces("= ", coefficients), "= 0"])
    rigid = int((roots == 0).sum())
    if rigid:
        names = " = ".join(rf"\lambda_{index + 1}" for index in range(rigid))
        yield Paragraph(rf"There is no constant term, so ${names} = 0$: a rigid motion. Divide that out.")
    left = coefficients[: len(coefficients) - rigid] * np.sign(coefficients[0])
    if len(left) > 1 and (rigid or coefficients[0] < 0):
        yield say("With every sign changed, that is" if coefficients[0] < 0 else "That leaves")
        yield Equation([*_in_pieces("", left), "= 0"])
    yield from _solved(left, roots, unit)


def _polynomial(coefficients: Array | list[float], rising: bool = False) -> str:
    return signed_sum(_terms(coefficients)[:: -1 if rising else 1])


def _terms(coefficients: Array | list[float]) -> list[str]:
    powers = ({0: "", 1: r"\,\lambda"}.get(n, rf"\,\lambda^{n}") for n in reversed(range(len(coefficients))))
    return [
        re.sub(r"^(-?)1\\,", r"\1", number(value, _FIGURES) + power)
        for value, power in zip(coefficients, powers, strict=True)
        if value
    ]


def _in_pieces(lead: str, coefficients: Array) -> list[str]:
    first, *rest = _terms(coefficients)
    return [lead + first, *(each if each.startswith("-") else f"+ {each}" for each in rest)]


def _determinant(entries: list[list[str]]) -> Iterator[Block]:
    if len(entries) == 2:
        yield Equation([matrix_math(entries, "vmatrix") + " = 0"])
        return
    # Written out in place, the entries would be too wide for the page.
    names = [
        [f"z_{{{min(i, j) + 1}{max(i, j) + 1}}}" for j in range(len(entries))] for i in range(len(entries))
    ]
    yield Equation([matrix_math(names, "vmatrix") + r" = 0,\quad\text{where}"])
    upper = zip(*np.triu_indices(len(entries)), strict=True)
    yield Equation([f"{names[i][j]} = {entries[i][j]}" for i, j in upper], apart=True)


def _minor(K: Array, M: Array) -> Array:
    """The coefficients of det(K - λM), highest first."""
    if len(K) == 1:
        return np.array([-M.item(), K.item()])
    terms = [
        (-1) ** place * np.convolve([-M[0, place], K[0, place]], _minor(*_struck(K, M, place)))
        for place in range(len(K))
    ]
    return system.without_noise(np.sum(terms, axis=0), np.abs(terms).sum(axis=0))


def _struck(K: Array, M: Array, column: int) -> tuple[Array, Array]:
    return np.delete(K[1:], column, axis=1), np.delete(M[1:], column, axis=1)


def _expansion(K: Array, M: Array) -> list[str]:
    pieces: list[str] = []
    for place in range(len(K)):
        minor = _minor(*_struck(K, M, place))
        if minor.any() and (K[0, place] or M[0, place]):
            sign = "-" if place % 2 else "+" if pieces else ""
            entry = _polynomial([-M[0, place], K[0, place]], rising=True)
            pieces += [f"{sign}({entry})", rf"\times({_polynomial(minor, rising=True)})"]
    return pieces


def _solved(coefficients: Array, roots: Array, unit: str) -> Iterator[Block]:
    degree = len(coefficients) - 1
    names = [rf"\lambda_{index + 1}" for index in range(len(roots))][len(roots) - degree :]
    roots = roots[len(roots) - degree :]
    if degree == 1:
        yield line(names[0], Number(-coefficients[1]) / coefficients[0], roots[0], unit)
    elif degree == 2:
        a, b, c = (Number(value, rf"\kappa_{2 - place}") for place, value in enumerate(coefficients))
        yield say(
            r"This is a quadratic, $\kappa_2\lambda^2 + \kappa_1\lambda + \kappa_0 = 0$, with the roots"
        )
        if np.isclose(roots[0], roots[1], rtol=1e-6, atol=0):
            yield line(" = ".join(names), -b / (2 * a), roots[0], unit)
            return
        radical = (b**2 - 4 * a * c) ** 0.5
        yield line(names[0], (-b - radical) / (2 * a), roots[0], unit)
        yield line(names[1], (-b + radical) / (2 * a), roots[1], unit)
    elif degree:
        yield say(
            "A calculator's polynomial solver, or Newton's method, gives the roots. At a root the terms "
            "cancel, "
            f"as here at ${names[0]} = {number(roots[0])}$:"
        )
        root, (constant, linear, *higher) = Number(roots[0]), map(Number, coefficients[::-1])
        terms = [constant, linear * root, *(each * root**power for power, each in enumerate(higher, 2))]
        for words, side in (("even powers", terms[::2]), ("odd powers", terms[1::2])):
            yield line(in_words(words), total(side), total(side).value(IN_FULL))
