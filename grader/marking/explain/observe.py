"""What can be seen of a wrong answer, whatever its cause: a sign, a factor, an order, or lost figures."""

import math
from dataclasses import dataclass

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Mask, Match, anywhere, throughout
from grader.marking import thresholds
from grader.marking.compare.figures import figures_of, rounded
from grader.marking.compare.formulas import FormulaGauge
from grader.marking.compare.gauge import Gauge
from grader.marking.explain.explanation import Pattern

ROUNDED_TOO_FAR = "rounded-too-far"
# The factors that a slip in a formula gives, and how to say each.
FACTORS = {
    2.0: "twice",
    1 / 2: "half",
    3 / 2: "one and a half times",
    2 / 3: "two thirds of",
    3.0: "three times",
    1 / 3: "a third of",
    4.0: "four times",
    1 / 4: "a quarter of",
    6.0: "six times",
    1 / 6: "a sixth of",
    8.0: "eight times",
    1 / 8: "an eighth of",
    12.0: "twelve times",
    1 / 12: "a twelfth of",
    9.81: "g times",
    1 / 9.81: "1/g times",
    math.pi: "π times",
    1 / math.pi: "1/π times",
    math.pi / 180: "π/180 times",
    180 / math.pi: "180/π times",
}
# This stands for the ratio of an entry that should be zero.
_HUGE = 1e300
_NOISE = 1e-12
# A formula that is out by more symbols than this is another formula.
_MOST_SYMBOLS = 2


@dataclass(frozen=True)
class Observed:
    """How some students' answers stand to what they should be, in the entries that are wrong."""

    distinct: Array  # how many different ratios there are
    is_whole: Mask  # every informative entry is wrong
    patterns: list[Pattern | None]


def observe(gauge: Gauge, given: Array, due: Array, errors: Array) -> Observed:
    is_wrong = errors > 1
    if gauge.step.match is Match.ANY_ORDER:
        given = np.take_along_axis(given, np.abs(given).argsort(axis=1), axis=1)
        due = np.take_along_axis(due, np.abs(due).argsort(axis=1), axis=1)
        is_wrong = ~np.isclose(given, due, rtol=gauge.in_per_cent().tolerance.amount, atol=0) & ~np.isnan(
            given
        )
    is_whole = throughout(is_wrong | ~gauge.informative(due) | np.isnan(given))
    # Where a formula and its key share a root, there is no ratio.
    has_ratio = ~(np.abs(given) + np.abs(due) <= _NOISE * np.abs(due).max(axis=1, keepdims=True))
    ratios = np.where(is_wrong & has_ratio, np.nan_to_num(given / due, posinf=_HUGE, neginf=-_HUGE), np.nan)
    distinct, common = _distinct_and_common(ratios)
    if gauge.step.match in (Match.MODE, Match.TEMPERATURE):
        common[:] = np.nan
    facts = zip(common.tolist(), is_whole.tolist(), gauge.precision(given).tolist(), strict=True)
    patterns = [pattern_of_ratio(*each) for each in facts]
    if isinstance(gauge, FormulaGauge):
        for place in np.flatnonzero(distinct > 1).tolist():
            patterns[place] = _symbols_of_ratio(gauge, gauge.by_sample(ratios)[place], bool(is_whole[place]))
            distinct[place] = 1 if patterns[place] else distinct[place]
    for place in np.flatnonzero(_is_reordered(gauge, given, due)).tolist():
        patterns[place] = patterns[place] or Pattern("other-order", is_whole=True)
    for place in np.flatnonzero(_is_rounded_too_far(gauge, given, due, is_wrong)).tolist():
        patterns[place] = Pattern(ROUNDED_TOO_FAR, is_whole=True)
    return Observed(distinct, is_whole, patterns)


def _distinct_and_common(ratios: Array) -> tuple[Array, Array]:
    """Count the different ratios in each row, and return the ratio where there is just one."""
    ratios = np.sort(ratios, axis=1)
    lowest = ratios[:, 0]
    highest = np.fmax.reduce(ratios, axis=1)
    same = thresholds.SAME_RATIO / 100
    is_one = highest - lowest <= same * np.abs(highest)
    gaps = (np.diff(ratios, axis=1) > same * np.abs(ratios[:, 1:])).sum(axis=1)
    distinct = np.where(is_one, 1, np.clip(1 + gaps, 2, thresholds.MOST_COINCIDENCES))
    return distinct, np.where(is_one & (np.abs(highest) < _HUGE), (lowest + highest) / 2, np.nan)


def pattern_of_ratio(ratio: float, is_whole: bool, precision: float) -> Pattern | None:
    """Say what a ratio is. `precision` is how far rounding may have moved it, in per cent."""

    def is_near(value: float, per_cent: float) -> bool:
        return abs(ratio / value - 1) <= per_cent / 100

    if math.isnan(ratio) or not ratio:
        return None
    if is_near(-1, thresholds.SAME_RATIO / 2):
        return Pattern("sign", is_whole, -1)
    power = 10.0 ** round(math.log10(abs(ratio)))
    if power != 1 and is_near(power, thresholds.SAME_RATIO / 2):
        return Pattern("power-of-ten", is_whole, power)
    # There are so many simple factors that one must fit to the last figure.
    for factor in FACTORS:
        if is_near(factor, precision + 2 * thresholds.WORKING_NOISE):
            return Pattern("factor", is_whole, factor)
    return Pattern("", is_whole, ratio) if is_whole else None


def _symbols_of_ratio(gauge: FormulaGauge, ratios: Array, is_whole: bool) -> Pattern | None:
    """Recognise a number times powers of the symbols, in ratios of the shape (samples, entries)."""
    has_ratio = ~np.isnan(ratios).all(axis=1)
    lowest = np.fmin.reduce(ratios[has_ratio], axis=1)
    ratio = np.fmax.reduce(ratios[has_ratio], axis=1)
    is_common = np.allclose(lowest, ratio, rtol=thresholds.SAME_RATIO / 100, atol=0)
    if not (is_common and ratio.size and ratio.all() and (np.abs(ratio) < _HUGE).all()):
        return None
    symbols = np.column_stack(list(gauge.points.values()))[has_ratio]
    logarithms = np.column_stack([np.ones(len(ratio)), np.nan_to_num(np.log(np.abs(symbols)), neginf=0)])
    exponents = np.linalg.lstsq(logarithms, np.log(np.abs(ratio)))[0][1:].round()
    numbers = ratio / np.prod(symbols**exponents, axis=1)
    powers = {name: int(power) for name, power in zip(gauge.points, exponents, strict=True) if power}
    if not (
        np.allclose(numbers, numbers[0], rtol=1e-6, atol=0) and 0 < np.abs(exponents).sum() <= _MOST_SYMBOLS
    ):
        return None
    if abs(numbers[0] - 1) > thresholds.SAME_RATIO / 200:
        return Pattern("factor", is_whole, float(numbers[0]), powers)
    signs = {power > 0 for power in powers.values()}
    name = "other-value" if len(signs) == 2 else "wrong-power" if True in signs else "left-out"
    return Pattern(name, is_whole, 1.0, powers)


def _is_reordered(gauge: Gauge, given: Array, due: Array) -> Mask:
    """Find the vectors that have the right entries in another order."""
    if gauge.step.match is not Match.ENTRIES or len(gauge.step.shape) != 1:
        return np.zeros(len(given), dtype=bool)
    mine = np.sort(gauge.shown(given).reshape(len(given), -1, gauge.step.size), axis=2)
    theirs = np.sort(gauge.shown(due).reshape(mine.shape), axis=2)
    return throughout(np.isclose(mine, theirs, rtol=gauge.in_per_cent().tolerance.amount, atol=0))


def _is_rounded_too_far(gauge: Gauge, given: Array, due: Array, is_wrong: Mask) -> Mask:
    """Find the answers whose wrong entries are the right ones, to two figures."""
    if not gauge.is_rounded or gauge.step.match is Match.MODE:
        return np.zeros(len(given), dtype=bool)
    mine = gauge.shown(given)
    figures = np.clip(figures_of(mine), thresholds.WORKING_FIGURES - 1, None)
    is_rounded = np.isclose(mine, rounded(gauge.shown(due), figures), rtol=1e-9, atol=0)
    return throughout(is_rounded | ~is_wrong) & anywhere(is_wrong)
