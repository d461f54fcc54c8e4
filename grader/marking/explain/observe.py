"""What can be seen of a wrong answer, whatever its cause: a sign, a power of ten, a factor."""

import math
from dataclasses import dataclass

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Mask, Match, Rows
from grader.marking.compare.numbers import Answers, Diagnosis
from grader.marking.explain.suspects import power_words
from grader.notation.numbers import plain

_CLOSE = 0.012
_FACTORS = {
    2.0: "twice",
    0.5: "half",
    1.5: "one and a half times",
    2 / 3: "two thirds of",
    3.0: "three times",
    1 / 3: "a third of",
    4.0: "four times",
    0.25: "a quarter of",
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
}


@dataclass(frozen=True)
class Ratios:
    """Of answers to what they should be, in the entries that are wrong."""

    distinct: Array  # how many different ones there are
    common: Array  # the one, where there is just one
    is_whole: Mask  # every entry has it

    @classmethod
    def of(cls, part: Answers, rows: Rows) -> "Ratios":
        given, due, wrong = part.given[rows], part.followed[rows], part.own_errors[rows] > 1
        if part.step.match is Match.ANY_ORDER:
            given, due = (
                np.take_along_axis(each, np.abs(each).argsort(axis=1), axis=1) for each in (given, due)
            )
            wrong = ~np.isclose(given, due, rtol=0.01, atol=0) & ~np.isnan(given)
        ratios = np.sort(
            np.where(wrong, np.nan_to_num(given / due, posinf=1e300, neginf=-1e300), np.nan), axis=1
        )
        low, high = ratios[:, 0], np.fmax.reduce(ratios, axis=1)
        steps = np.diff(ratios, axis=1) > 2 * _CLOSE * np.abs(ratios[:, 1:])
        is_one = high - low <= 2 * _CLOSE * np.abs(high)
        is_ratio = part.step.match not in (Match.MODE, Match.TEMPERATURE)
        matters = part.gauge.informative(due) & ~np.isnan(given)
        return cls(
            np.where(is_one, 1, np.maximum(2, 1 + steps.sum(axis=1))),
            np.where(is_one & is_ratio & (np.abs(high) < 1e300), (low + high) / 2, np.nan),
            is_one & is_ratio & (wrong | ~matters).all(axis=1),
        )


def seen(ratio: float, is_whole: bool, size: int, slack: float) -> Diagnosis | None:
    """`slack` is how far rounding may have moved the ratio, in per cent."""
    if math.isnan(ratio) or not ratio:
        return None
    if abs(ratio + 1) <= _CLOSE:
        subject = "The size is right but the sign is not." if is_whole else "Only signs are wrong."
        return Diagnosis("sign", f"{subject} Check the sign convention.", whole=is_whole)
    subject = "Each wrong entry is" if not is_whole else "Every entry is" if size > 1 else "The answer is"
    power = round(math.log10(abs(ratio)))
    if power and abs(ratio / 10.0**power - 1) <= _CLOSE:
        lesson = f"{subject} {power_words(power)}. Check exponents, and that the units agree."
        return Diagnosis("power-of-ten", lesson, whole=is_whole)
    for factor, words in _FACTORS.items():
        if abs(ratio / factor - 1) <= 0.01 * (slack + 0.2):
            return Diagnosis("factor", f"{subject} {words} what it should be.", whole=is_whole)
    return (
        Diagnosis("", f"{subject} {plain(ratio, 3)} times what it should be.")
        if is_whole and size > 1
        else None
    )
