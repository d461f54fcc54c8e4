"""The third stage of marking: the feedback, written from the explanation and the score."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from grader.errors import joined, listed
from grader.graph.conversion import entry_unit, typed
from grader.graph.steps import Match, Step
from grader.marking.compare.gauge import Gauge
from grader.marking.explain.explanation import Explanation, Finding, Pattern
from grader.marking.explain.observe import FACTORS, ROUNDED_TOO_FAR
from grader.marking.explain.suspects import power_words
from grader.marking.score import Score
from grader.notation.markup import plain_symbol
from grader.notation.numbers import plain

_QUOTED_FIGURES = 5
_MOST_QUOTED_ENTRIES = 6
_MOST_NAMED_ENTRIES = 8
_MOST_NAMED_SOURCES = 3


@dataclass(frozen=True)
class Words:
    """The feedback on one answer."""

    feedback: str
    diagnosis: str = ""
    lesson: str = ""  # the part of the feedback that goes with the diagnosis
    wrong_entries: tuple[int, ...] = ()


def word(part: Explanation, score: Score) -> dict[int, Words]:
    """Write the feedback on each answer that is off the key, by its row."""
    writer = _Writer(part, score)
    return {row: writer.words(row) for row in np.flatnonzero(part.answers.is_off).tolist()}


class _Writer:
    def __init__(self, part: Explanation, score: Score) -> None:
        self.part = part
        self.score = score
        self.step = part.step
        self.gauge = part.answers.gauge
        by_own = score.by_own_work[:, None]
        is_reworked = (part.followed != part.answers.expected).any(axis=1) & score.by_own_work
        # Where no earlier slip can be named, as after mere rounding, the key itself is quoted.
        self.is_key = ~(is_reworked & part.has_source)
        self.compared = self.gauge.shown(np.where(self.is_key[:, None], part.answers.expected, part.followed))
        # A formula has each entry once for every sample.
        self.is_wrong = np.where(by_own, part.own_errors, part.answers.errors)[:, : self.step.size] > 1
        self.tolerance = _tolerance_words(self.gauge)

    def words(self, row: int) -> Words:
        verdict = self.score.verdict[row]
        if verdict == "correct":
            return Words("Accepted: it follows from rounded working.")
        if verdict == "carried":
            source = f"the slip in {self._yours(row)}" if self.part.repeats[row] else self._yours(row)
            return Words(f"Not the key's value, but it follows from {source}.")
        wrong = tuple(np.flatnonzero(self.is_wrong[row]).tolist())
        if self.score.is_withheld[row]:
            # No mistake is named, and nobody is accused.
            lead = "It does not match the key for the values on your paper. " if self.gauge.is_rounded else ""
            return Words(lead + self._comparison(row, wrong), wrong_entries=wrong)
        finding = self.part.findings[row]
        lesson = _lesson(finding, self.gauge)
        law = f"This result is impossible. {finding.broken_law}" if finding.broken_law else ""
        sentences = [lesson, law, *self._faults(row, wrong), self._comparison(row, wrong)]
        return Words(" ".join(filter(None, sentences)), finding.name, lesson, wrong)

    def _yours(self, row: int) -> str:
        sources = [step for step, mask in self.part.sources.items() if mask[row]]
        return joined([f"your {step.noun}" for step in sources[:_MOST_NAMED_SOURCES]] or [""])

    def _faults(self, row: int, wrong: tuple[int, ...]) -> Iterator[str]:
        step = self.step
        surplus = int(self.part.answers.surplus[row])
        if surplus:
            yield f"It has {step.size + surplus} values, and {step.size} were asked for."
        if step.match is Match.MODE:
            yield "It is not a multiple of this mode."
        elif self.score.credit[row] and wrong and step.size > 1:
            may_be_missing = (
                step.match is Match.ANY_ORDER or np.isnan(self.part.answers.given[row, wrong]).any()
            )
            names = [_entry_name(place, step) for place in wrong]
            subject = (
                f"Entries {listed(names, _MOST_NAMED_ENTRIES)} are" if names[1:] else f"Entry {names[0]} is"
            )
            yield f"{subject} {'missing or wrong' if may_be_missing else 'wrong'}."
        if self.part.substituted[row] and self.score.credit[row]:
            yield "An entry that follows from your other entries earns its marks."

    def _comparison(self, row: int, wrong: tuple[int, ...]) -> str:
        """Say what the answer was compared with, and how near it had to be."""
        step = self.step
        yours = "" if self.is_key[row] else self._yours(row)
        basis = f"what follows from {yours}" if yours else "the key"
        lead = f"Your answer for the {step.noun}"
        if not self.gauge.is_rounded:
            return f"{lead} is not equivalent to {basis}."
        value = self.compared[row]
        if step.size <= _MOST_QUOTED_ENTRIES and np.isfinite(value).all():
            quoted = typed(value[None], step.shape, self.gauge.unit, _QUOTED_FIGURES)[0]
            return f"{lead} was compared with {basis}, {quoted}. {self.tolerance}"
        place = next((place for place in wrong if math.isfinite(value[place])), None)
        if place is None:
            return f"{lead} was compared with {basis}. {self.tolerance}"
        entry = typed(value[None, place], (), entry_unit(step, place, self.gauge.unit), _QUOTED_FIGURES)[0]
        return (
            f"{lead} was compared with {basis}, in which entry {_entry_name(place, step)} is {entry}. "
            f"{self.tolerance}"
        )


def _entry_name(place: int, step: Step) -> str:
    if len(step.shape) == 2 and min(step.shape) > 1:
        row, column = divmod(place, step.shape[1])
        return f"({row + 1},{column + 1})"
    return str(place + 1)


def _tolerance_words(gauge: Gauge) -> str:
    tolerance = gauge.tolerance
    if tolerance.kind == "figures":
        return f"It must be right to {tolerance.amount:g} significant figures."
    if tolerance.kind == "absolute":
        return f"The tolerance is {tolerance.amount:g} {tolerance.unit or gauge.unit}".strip() + "."
    share = f"{100 * tolerance.amount:g}%"
    if gauge.step.match is Match.TEMPERATURE and gauge.scale is not None:
        return f"The tolerance is {share} of the distance from the nearest given value."
    return f"The tolerance is {share}."


def _lesson(finding: Finding, gauge: Gauge) -> str:
    """State the cause if it is known, and otherwise what is seen and what may have caused it."""
    if finding.cause:
        return finding.cause.lesson
    leads = ("A likely cause:" if finding.is_likely else "A possible cause:", "Another possible cause:")
    sentences = [_pattern_words(finding.pattern, gauge)] if finding.pattern else []
    sentences += [f"{lead} {guess.lesson}" for lead, guess in zip(leads, finding.guesses, strict=False)]
    return " ".join(filter(None, sentences))


def _pattern_words(pattern: Pattern, gauge: Gauge) -> str:
    step = gauge.step
    is_formula = not gauge.is_rounded
    subject = "The answer" if step.size == 1 else "Every entry" if pattern.is_whole else "Each wrong entry"
    if pattern.powers:
        return f"{subject} {_symbol_words(pattern)}."
    if pattern.name == ROUNDED_TOO_FAR:
        return "It is rounded too far. Keep at least three significant figures, and more in the working."
    if pattern.name == "other-order":
        return "The entries are right, but they are in another order."
    if pattern.name == "sign":
        seen = "The size is right but the sign is not." if pattern.is_whole else "Only signs are wrong."
        return f"{seen} Check the sign convention."
    if pattern.name == "power-of-ten":
        size = power_words(round(math.log10(pattern.ratio)))
        return f"{subject} is {size}. Check exponents, and that the units agree."
    if pattern.name == "factor":
        return f"{subject} is {FACTORS[pattern.ratio]} what it should be."
    # For one number, the ratio says no more than the comparison does.
    return (
        f"{subject} is {plain(pattern.ratio, 3)} times what it should be."
        if step.size > 1 or is_formula
        else ""
    )


def _symbol_words(pattern: Pattern) -> str:
    """Say by which symbols a formula is out."""

    def product(sign: int) -> str:
        powers = {name: sign * power for name, power in pattern.powers.items() if sign * power > 0}
        return "".join(plain_symbol(name) + ("", "", "²", "³", "⁴")[power] for name, power in powers.items())

    extra = product(1)
    missing = product(-1)
    if pattern.ratio != 1:
        above = plain(pattern.ratio, 3) + extra
        below = f"/{missing}" if missing else ""
        return f"is {above}{below} times what it should be"
    if extra and missing:
        return f"has {extra} where {missing} is needed"
    return f"must be divided by {extra}" if extra else f"lacks the factor {missing}"
