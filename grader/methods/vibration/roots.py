"""From the two matrices of a small eigenproblem to its roots, as a student would go."""

from collections.abc import Iterator

import numpy as np

from grader.fem import system
from grader.fem.system import Array
from grader.graph.working import say
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.lines import in_words, line
from grader.notation.numbers import matrix_math, number, signed_sum
from grader.notation.terms import IN_FULL, Number, rounded, total

_FIGURES = 7  # of a polynomial, whose terms nearly cancel at a root


def find_roots(K: Array, M: Array, roots: Array, unit: str, symbols: tuple[str, str]) -> Iterator[Block]:
    """Explain how all the `roots`, smallest first, are found. `symbols` are those of K and M."""
    if len(roots) == 1:
        yield say(r"With one freedom, $K - \lambda M = 0$:")
        yield line(r"\lambda_1", Number(K.item(), "K") / Number(M.item(), "M"), roots[0], unit)
        return
    coefficients = np.linalg.det(-M) * np.poly(roots)
    yield say(rf"A motion exists only if $\det({symbols[0]} - \lambda{symbols[1]}) = 0$:")
    yield from _determinant(K, M)
    yield say("Expand along the first row:")
    yield Equation([*_expansion(K, M), *_in_pieces("= ", coefficients), "= 0"])
    rigid = int((roots == 0).sum())
    if rigid:
        zeros = " = ".join(rf"\lambda_{index + 1}" for index in range(rigid))
        yield Paragraph(rf"There is no constant term, so ${zeros} = 0$: a rigid motion. Divide that out.")
    remaining = coefficients[: len(coefficients) - rigid] * np.sign(coefficients[0])
    if len(remaining) > 1 and (rigid or coefficients[0] < 0):
        yield say("With every sign changed, that is" if coefficients[0] < 0 else "That leaves")
        yield Equation([*_in_pieces("", remaining), "= 0"])
    names = [rf"\lambda_{index + 1}" for index in range(rigid, len(roots))]
    yield from _solved(remaining, roots[rigid:], names, unit)


def _terms(coefficients: Array | list[float]) -> list[str]:
    """Write the terms of a polynomial in λ that are not zero. The highest power comes first."""
    powers = reversed(range(len(coefficients)))
    return [_term(value, power) for value, power in zip(coefficients, powers, strict=True) if value]


def _term(coefficient: float, power: int) -> str:
    if power == 0:
        return number(coefficient, _FIGURES)
    variable = r"\lambda" if power == 1 else rf"\lambda^{power}"
    if abs(rounded(coefficient, _FIGURES)) == 1:
        return variable if coefficient > 0 else f"-{variable}"
    return rf"{number(coefficient, _FIGURES)}\,{variable}"


def _rising(coefficients: Array | list[float]) -> str:
    """Write a polynomial with its constant first."""
    return signed_sum(_terms(coefficients)[::-1])


def _entry(K: Array, M: Array, row: int, column: int) -> str:
    """Write one entry of K - λM."""
    return _rising([-M[row, column], K[row, column]])


def _in_pieces(lead: str, coefficients: Array) -> list[str]:
    """Write a polynomial in pieces, between which a line may break."""
    first, *rest = _terms(coefficients)
    is_negative = coefficients[coefficients != 0][1:] < 0
    signed = [term if negative else f"+ {term}" for term, negative in zip(rest, is_negative, strict=True)]
    return [lead + first, *signed]


def _determinant(K: Array, M: Array) -> Iterator[Block]:
    places = range(len(K))
    if len(K) == 2:
        entries = [[_entry(K, M, i, j) for j in places] for i in places]
        yield Equation([matrix_math(entries, "vmatrix") + " = 0"])
        return
    # Written out in place, the entries would be too wide for the page.
    names = [[f"z_{{{min(i, j) + 1}{max(i, j) + 1}}}" for j in places] for i in places]
    yield Equation([matrix_math(names, "vmatrix") + r" = 0,\quad\text{where}"])
    yield Equation([f"{names[i][j]} = {_entry(K, M, i, j)}" for i in places for j in places[i:]], apart=True)


def _minor(K: Array, M: Array) -> Array:
    """Return the coefficients of det(K - λM), highest first."""
    if len(K) == 1:
        return np.array([-M.item(), K.item()])
    terms = [
        (-1) ** place * np.convolve([-M[0, place], K[0, place]], _minor(*_struck(K, M, place)))
        for place in range(len(K))
    ]
    return system.without_noise(np.sum(terms, axis=0), np.abs(terms).sum(axis=0))


def _struck(K: Array, M: Array, column: int) -> tuple[Array, Array]:
    """Strike the first row and one column out of both matrices."""
    return np.delete(K[1:], column, axis=1), np.delete(M[1:], column, axis=1)


def _expansion(K: Array, M: Array) -> list[str]:
    """Write the determinant of K - λM as each entry of its first row times that entry's minor."""
    pieces: list[str] = []
    for column in range(len(K)):
        minor = _minor(*_struck(K, M, column))
        if minor.any() and (K[0, column] or M[0, column]):
            plus = "+" if pieces else ""
            sign = "-" if column % 2 else plus
            pieces += [f"{sign}({_entry(K, M, 0, column)})", rf"\times({_rising(minor)})"]
    return pieces


def _solved(coefficients: Array, roots: Array, names: list[str], unit: str) -> Iterator[Block]:
    if len(roots) == 1:
        yield line(names[0], Number(-coefficients[1]) / coefficients[0], roots[0], unit)
    elif len(roots) == 2:
        yield from _by_the_quadratic_formula(coefficients, roots, names, unit)
    elif len(roots) > 2:
        yield from _by_calculator(coefficients, roots[0], names[0])


def _by_the_quadratic_formula(
    coefficients: Array, roots: Array, names: list[str], unit: str
) -> Iterator[Block]:
    a, b, c = map(Number, coefficients, (r"\kappa_2", r"\kappa_1", r"\kappa_0"))
    yield say(r"This is a quadratic, $\kappa_2\lambda^2 + \kappa_1\lambda + \kappa_0 = 0$, with the roots")
    if np.isclose(roots[0], roots[1], rtol=1e-6, atol=0):
        yield line(" = ".join(names), -b / (2 * a), roots[0], unit)
        return
    radical = (b**2 - 4 * a * c) ** 0.5
    yield line(names[0], (-b - radical) / (2 * a), roots[0], unit)
    yield line(names[1], (-b + radical) / (2 * a), roots[1], unit)


def _by_calculator(coefficients: Array, root: float, name: str) -> Iterator[Block]:
    yield say(
        "A calculator's polynomial solver, or Newton's method, gives the roots. "
        f"At a root the terms cancel, as here at ${name} = {number(root)}$:"
    )
    constant, linear, *higher = map(Number, coefficients[::-1])
    terms = [constant, linear * root]
    terms += [coefficient * Number(root) ** power for power, coefficient in enumerate(higher, 2)]
    for words, side in (("even powers", terms[::2]), ("odd powers", terms[1::2])):
        yield line(in_words(words), total(side), total(side).value(IN_FULL))
