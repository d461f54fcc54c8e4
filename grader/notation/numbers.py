"""Numbers, units and matrices as a textbook prints them."""

import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate

import numpy as np

from grader.fem.system import Array

FIGURES = 5
_STEADY_FIGURES = 12  # those beyond are noise
_PAST_A_TIE = 1 + 1e-14
_COARSEST = 1e-3  # the share of a small entry that may be lost to the fixed decimals of its matrix
_MOST_EXTRA_DECIMALS = 2
# The largest numbers in a fraction that is easier to read than its decimal.
_LARGEST_NUMERATOR = 25
_LARGEST_DENOMINATOR = 840
_RADICANDS = (1, 2, 3, 5, 6, 10, 15)
# What stands in a matrix for an entry that has no finite value, by the name that Python prints.
_NOT_FINITE_CELLS = {"inf": "∞", "-inf": "-∞", "nan": "?"}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_UNIT_CHARACTERS = str.maketrans(
    dict.fromkeys("·⋅×", "*")
    | dict.fromkeys('"″', " in")
    | dict.fromkeys("º˚", "°")
    | {"μ": "µ", "−": "-", "\u212a": "K", "℃": "°C", "℉": "°F", "½": "1/2", "_": " "}
)
# A number or a symbol, with any subscript and power.
_ONE_FACTOR = re.compile(r"(?:[\d.]+|\\sqrt\{\d+\}|\\?[a-zA-Z]+(?:_\{[^{}]*\})?)(?:\^\{?\d\}?)?")
_UNIT_POWER = re.compile(
    r"\s*\^\s*[({]\s*(-?[\d./]+)\s*[)}]|(?<=[a-zA-Z)])\s*\^?\s*(-?(?:1/2|\d+(?:\.\d+)?|\.\d+))"
)
_UNIT_ROOT = re.compile(r"(?:√|sqrt)\s*(?:\(([^()]*)\)|([a-zA-Zµ]+))", re.IGNORECASE)


def steadied(value: float, figures: int) -> float:
    """Clear the noise of arithmetic from a value, so that a tie such as 275625 rounds away from zero."""
    if figures >= _STEADY_FIGURES:
        return value + 0.0
    return float(f"{value:.{_STEADY_FIGURES}g}") * _PAST_A_TIE + 0.0


@lru_cache(4096)
def number(value: float, figures: int = FIGURES) -> str:
    """Return the LaTeX for a number, with a power of ten when it is very large or small."""
    if math.isnan(value):
        return r"\text{undefined}"
    if math.isinf(value):
        return r"\infty " if value > 0 else r"-\infty "
    mantissa, _, exponent = f"{steadied(value, figures):.{figures - 1}e}".partition("e")
    if -3 <= int(exponent) <= 4:
        return plain(value, figures)
    if "." in mantissa:
        mantissa = mantissa.rstrip("0").rstrip(".")
    power = f"10^{{{int(exponent)}}}"
    return power if mantissa == "1" else rf"{mantissa}\times {power}"


@lru_cache(4096)
def exactly(value: float) -> str:
    """Return the LaTeX for a simple fraction or surd, or nothing if it is neither or is a short decimal."""
    if not math.isfinite(value) or math.isclose(value, float(f"{value:.{FIGURES}g}"), rel_tol=1e-11):
        return ""
    for radicand in _RADICANDS:
        multiple = abs(value) / math.sqrt(radicand)
        ratio = Fraction(multiple).limit_denominator(_LARGEST_DENOMINATOR)
        if ratio.numerator <= _LARGEST_NUMERATOR and math.isclose(ratio, multiple, rel_tol=1e-11):
            return ("-" if value < 0 else "") + _surd(ratio, radicand)
    return ""


def _surd(ratio: Fraction, radicand: int) -> str:
    """Write a fraction times a square root, with the root below the line if that is shorter."""
    root = rf"\sqrt{{{radicand}}}" if radicand > 1 else ""
    top = str(ratio.numerator)
    bottom = str(ratio.denominator)
    if root and ratio.denominator == radicand:
        bottom = root
    elif root:
        top = root if top == "1" else top + root
    return top if bottom == "1" else rf"\frac{{{top}}}{{{bottom}}}"


def plain(value: float, figures: int = FIGURES) -> str:
    """Return a number as plain text, for the cells of a matrix."""
    text = f"{steadied(value, figures):.{figures}g}"
    if text in _NOT_FINITE_CELLS:
        return _NOT_FINITE_CELLS[text]
    if "e" in text and 1e-6 <= abs(value) < 1e7:
        return np.format_float_positional(float(text), trim="-")
    return text


def bracketed(math: str) -> str:
    """Put a number in brackets if it needs them to be multiplied, subtracted or raised to a power."""
    return f"({math})" if re.search(r"^-|\\times|\^", math) else math


def slashed(math: str) -> str:
    """Write fractions with a slash, since inside a matrix or a fraction they would be too small to read."""
    before, found, rest = math.partition(r"\frac")
    if not found:
        return math
    top, rest = _group(rest)
    bottom, rest = _group(rest)
    top = slashed(top)
    bottom = slashed(bottom)
    outside_brackets = re.sub(r"\([^()]*\)|\{[^{}]*\}", "", top)
    if re.search(r"\S [-+] ", outside_brackets):
        top = f"({top})"
    if not _ONE_FACTOR.fullmatch(bottom):
        bottom = f"({bottom})"
    is_last = re.match(r"\s*(?:$|[-+&)}]|\\\\|\\end|\\right)", rest)
    return before + (f" {top}/{bottom}" if is_last else f"({top}/{bottom})") + slashed(rest)


def _group(math: str) -> tuple[str, str]:
    """Split math that starts with a brace into what the braces hold and what follows them."""
    depths = accumulate((character == "{") - (character == "}") for character in math)
    end = next(place for place, depth in enumerate(depths) if not depth)
    return math[1:end], math[end + 1 :]


def signed_sum(terms: Iterable[str]) -> str:
    return " + ".join(terms).replace("+ -", "- ") or "0"


def with_plain_powers(unit: str) -> str:
    """Write the powers in a unit with a caret: `m²` and `m**2` become `m^2`."""
    unit = unit.replace("**", "^")
    return re.sub(r"\^?([⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+)", lambda found: "^" + found[1].translate(_SUPERSCRIPTS), unit)


@lru_cache
def unit_math(unit: str) -> str:
    """Return the LaTeX for a unit, or a list of units, that has already been understood."""
    if not unit:
        return ""
    names = re.split(r"[,;&]|\band\b", unit)
    if len(names) > 1:
        return "(" + r",\ ".join(unit_math(name.strip()) for name in names) + ")"
    text = re.sub(r"^1/([a-zA-Z]+)(?:\^([\d.]+))?$", lambda found: f"{found[1]}^-{found[2] or 1}", unit)
    text = with_plain_powers(text.translate(_UNIT_CHARACTERS).strip())
    text = _UNIT_POWER.sub(lambda found: f"^{{{found[1] or found[2]}}}", text)
    text = _UNIT_ROOT.sub(lambda found: rf"\sqrt{{{found[1] or found[2]}}}", text)
    # The hyphen of kN-m would print as a minus sign.
    text = re.sub(r"\s*(?:\*|-(?![\d.]))\s*|\s+", r"\\,", text).replace("%", r"\%")
    text = re.sub(r"deg(?=[CFR]\b)|^deg$|°", r"{}^{\\circ}", text)
    text = re.sub(r"µ|\bu(?=m\b)", r"\\mu ", text).replace("ε", r"\varepsilon ")
    return rf"\mathrm{{{text}}}"


def with_unit(math: str, unit: str) -> str:
    if unit in ("deg", "°"):
        return math + r"{}^{\circ}"
    return rf"{math}\,{unit_math(unit)}" if unit else math


def common_factor(values: Array) -> float:
    """Return a factor that leaves small whole numbers if there is one, and else a power of ten."""
    sizes = np.abs(values[values != 0])
    if not sizes.size or not np.isfinite(sizes).all():
        return 1.0
    largest = sizes.max()
    smallest = sizes.min()
    is_short_already = largest < 100 and (np.abs(sizes - sizes.round(2)) <= 1e-9 * sizes).all()
    if values.ndim == 2 and values.size > 1 and not is_short_already:
        multiples = np.multiply.outer(np.arange(1, 13), sizes / smallest)
        whole = (np.abs(multiples - multiples.round()) < 1e-8).all(axis=1) & (multiples.max(axis=1) <= 32)
        if whole.any():
            return float(smallest / (whole.argmax() + 1))
    exponent = math.floor(math.log10(largest) + 1e-9)
    if -2 <= exponent <= 4:
        return 1.0
    # Engineers' powers of ten spare the small entries their leading zeros, but 10³ would print as 1000.
    return 10.0 ** (exponent if exponent == 5 else exponent - exponent % 3)


def cells(values: Array, figures: int = FIGURES) -> list[list[str]]:
    """Return the text of a matrix's entries by rows. A vector becomes a column."""
    return [[plain(entry, figures) for entry in row] for row in values.reshape(len(values), -1).tolist()]


def fixed_cells(values: Array) -> list[list[str]]:
    """Return a matrix's entries with one number of decimals, unless they differ too widely in size for that.

    The largest entry has five figures, or more if the small ones need them.
    """
    entries = [steadied(entry, FIGURES) for entry in values[values != 0].tolist()]
    if not entries or not np.isfinite(entries).all():
        return cells(values)
    fewest = FIGURES - 1 - math.floor(math.log10(max(map(abs, entries))))
    if not 0 <= fewest <= FIGURES + 1:
        return cells(values)
    for decimals in range(fewest, fewest + _MOST_EXTRA_DECIMALS + 1):
        if all(abs(round(entry, decimals) - entry) <= _COARSEST * abs(entry) for entry in entries):
            used = max(len(f"{entry:.{decimals}f}".partition(".")[2].rstrip("0")) for entry in entries)
            return [[_to_decimals(entry, used) for entry in row] for row in values.tolist()]
    return cells(values)


def _to_decimals(value: float, decimals: int) -> str:
    return f"{steadied(value, FIGURES):.{decimals}f}" if value else "0"


def cell_math(cell: str) -> str:
    """Return the LaTeX for a number that `plain` wrote."""
    if "e" in cell:
        return re.sub(r"e\+?(-?)0*(\d+)", r"{\\cdot}10^{\1\2}", cell)
    return cell.replace("∞", r"\infty ")


def matrix_math(rows: Iterable[Sequence[str]], brackets: str = "bmatrix") -> str:
    return rf"\begin{{{brackets}}}" + r" \\ ".join(" & ".join(row) for row in rows) + rf"\end{{{brackets}}}"


def column_math(entries: Iterable[str]) -> str:
    return matrix_math([entry] for entry in entries)
