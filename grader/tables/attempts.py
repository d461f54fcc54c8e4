"""Merging a student's several submissions, part by part."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from grader.answers.column import is_blank
from grader.answers.numbers import DecimalMark
from grader.tables.submissions import Attempt, marks_used
from grader.tables.times import UNDATED, possible_times
from grader.tables.zones import zone_abbreviation

# A browser saves the second `answers.csv` as `answers (1).csv`, which sorts before it.
_COPY_NUMBER = re.compile(r"\((?P<number>\d{1,3})\)\.\w+$")
_NO_TIMES = "They have no times that can be read and told apart, so their order in the files decided."
_AMBIGUOUS_DATES = "Their dates are ambiguous, and were read month first. Say --day-first or --month-first."
_AMBIGUOUS_ZONE = (
    "A time zone of theirs is ambiguous, so their order is in doubt. Write it as an offset, such as UTC+8."
)

# Each time that an attempt may have, with the likeliest first.
_Times = dict[Attempt, list[datetime]]


class TimeOrder(NamedTuple):
    """Attempts with the earliest first, and any doubt about that order which could change a mark."""

    attempts: list[Attempt]
    doubt: str = ""


@dataclass(eq=False)
class Script:
    """A student's attempts at one paper, with the preferred one last. A later blank erases nothing."""

    student: int
    attempts: Sequence[Attempt]

    @property
    def paper(self) -> str:
        return self.attempts[-1].paper

    @cached_property
    def sources(self) -> dict[int, Attempt]:
        """The attempt whose answer counts, for each part."""
        covered = {part: attempt for attempt in self.attempts for part in attempt.answers}
        filled = {part: attempt for attempt in self.attempts for part, _ in answered(attempt)}
        return covered | filled

    @property
    def attempts_used(self) -> list[Attempt]:
        """The attempts that have an answer which counts."""
        used = {attempt for part, attempt in self.sources.items() if not is_blank(attempt.answers[part])}
        return [attempt for attempt in self.attempts if attempt in used]

    @cached_property
    def answers(self) -> dict[int, str]:
        if len(self.attempts) == 1:
            return self.attempts[0].answers
        return {part: attempt.answers[part] for part, attempt in self.sources.items()}

    @cached_property
    def decimal_mark(self) -> DecimalMark | None:
        """The one decimal mark that the student uses, or else that the whole file uses."""
        used = marks_used(self.answers.values()) or self.attempts[-1].origin.decimal_marks
        return next(iter(used)) if len(used) == 1 else None


def answered(attempt: Attempt) -> Iterator[tuple[int, str]]:
    """Yield the index and the text of each part that is not blank."""
    return ((part, text) for part, text in attempt.answers.items() if not is_blank(text))


def in_time_order(attempts: Sequence[Attempt], day_first: bool | None) -> TimeOrder:
    """Sort a student's attempts by their times. One without a time keeps its place.

    Where neither `day_first` nor the file settles how dates are written, they are read both ways.
    """
    attempts = sorted(attempts, key=_copy_number)
    readings = [_times(attempts, day_first, guess=False)]
    if day_first is None:
        readings.append(_times(attempts, day_first, guess=True))
    order, *other_orders = [_sorted_by(times, attempts) for times in readings]
    for one, other in combinations(attempts, 2):
        if not _conflict(one, other):
            continue
        if any(_zone_decides(times, one, other) for times in readings):
            return TimeOrder(order, _AMBIGUOUS_ZONE)
        if not all(_tells_apart(times, one, other) for times in readings):
            return TimeOrder(order, _NO_TIMES)
    if any(other_order != order for other_order in other_orders):
        return TimeOrder(order, _AMBIGUOUS_DATES)
    return TimeOrder(order)


def _conflict(one: Attempt, other: Attempt) -> bool:
    """Say whether two attempts cannot both count in full."""
    answers = dict(answered(one))
    other_answers = dict(answered(other))
    if one.paper != other.paper:
        return bool(answers and other_answers)
    return any(other_answers.get(part, text) != text for part, text in answers.items())


def _times(attempts: Sequence[Attempt], day_first: bool | None, guess: bool) -> _Times:
    """Read the times that can be read. `guess` says whether the day comes first where nothing else does."""
    times = {}
    for attempt in attempts:
        known = attempt.origin.day_first if day_first is None else day_first
        is_day_first = guess if known is None else known
        if possible := possible_times(attempt.time, is_day_first):
            times[attempt] = possible
    # A time of day alone can be set only beside others like it.
    dated = {attempt: possible for attempt, possible in times.items() if possible[0].year > UNDATED.year}
    return dated or times


def _sorted_by(times: _Times, attempts: Sequence[Attempt]) -> list[Attempt]:
    earliest_first = iter(sorted(times, key=lambda attempt: times[attempt][0]))
    return [next(earliest_first) if attempt in times else attempt for attempt in attempts]


def _tells_apart(times: _Times, one: Attempt, other: Attempt) -> bool:
    return one in times and other in times and times[one][0] != times[other][0]


def _zone_decides(times: _Times, one: Attempt, other: Attempt) -> bool:
    """Say whether either attempt could be the later, according to what a zone's abbreviation means."""
    if one not in times or other not in times:
        return False
    if zone_abbreviation(one.time) == zone_abbreviation(other.time):
        return False
    return min(times[one]) < max(times[other]) and min(times[other]) < max(times[one])


def _copy_number(attempt: Attempt) -> int:
    found = _COPY_NUMBER.search(attempt.origin.name)
    return int(found["number"]) if found else 0
