"""Merging a student's several submissions, part by part."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import combinations

from grader.answers.column import is_blank
from grader.answers.numbers import DecimalMark
from grader.tables.submissions import Attempt, marks_used
from grader.tables.times import UNDATED, parse_time


@dataclass(eq=False)
class Script:
    """A student's attempts at one paper, the preferred one last. A blank erases nothing."""

    student: int
    attempts: Sequence[Attempt]

    @property
    def paper(self) -> str:
        return self.attempts[-1].paper

    @cached_property
    def sources(self) -> dict[int, Attempt]:
        """For each part, the attempt whose answer counts."""
        covered = {part: attempt for attempt in self.attempts for part in attempt.answers}
        return covered | {part: attempt for attempt in self.attempts for part, _ in answered(attempt)}

    @cached_property
    def answers(self) -> dict[int, str]:
        if len(self.attempts) == 1:
            return self.attempts[0].answers
        return {part: attempt.answers[part] for part, attempt in self.sources.items()}

    @cached_property
    def decimal_mark(self) -> DecimalMark | None:
        """The student's own habit, or else that of the whole file."""
        used = marks_used(iter(self.answers.values())) or self.attempts[-1].origin.decimal_marks
        return next(iter(used)) if len(used) == 1 else None


def answered(attempt: Attempt) -> Iterator[tuple[int, str]]:
    return ((part, text) for part, text in attempt.answers.items() if not is_blank(text))


def differ(one: Attempt, other: Attempt) -> bool:
    """Whether both cannot count in full."""
    mine, theirs = dict(answered(one)), dict(answered(other))
    if one.paper != other.paper:
        return bool(mine and theirs)
    return any(theirs.get(part, text) != text for part, text in mine.items())


def in_time_order(attempts: Sequence[Attempt], day_first: bool | None) -> tuple[list[Attempt], str]:
    """Earliest first, and any doubt about that order which matters. One without a time keeps its place."""
    attempts = sorted(attempts, key=_copy_number)
    rivals = [pair for pair in combinations(attempts, 2) if differ(*pair)]
    orders, doubt = [], ""
    for guess in (True, False) if day_first is None else (day_first,):
        times = _times(attempts, day_first, guess)
        in_turn = iter(sorted(times, key=times.__getitem__))
        orders.append([next(in_turn) if attempt in times else attempt for attempt in attempts])
        if any(one not in times or other not in times or times[one] == times[other] for one, other in rivals):
            doubt = "They have no times that can be read and told apart, so their order in the files decided."
    if not doubt and orders[0] != orders[-1]:
        doubt = "Their dates are ambiguous, and were read month first. Say --day-first or --month-first."
    return orders[-1], doubt


def _times(attempts: Sequence[Attempt], day_first: bool | None, guess: bool) -> dict[Attempt, datetime]:
    times = {}
    for attempt in attempts:
        known = attempt.origin.day_first if day_first is None else day_first
        if time := parse_time(attempt.time, guess if known is None else known):
            times[attempt] = time
    # A time of day alone can be set only beside others like it.
    return {attempt: time for attempt, time in times.items() if time.year > UNDATED.year} or times


def _copy_number(attempt: Attempt) -> int:
    """A browser saves the second `answers.csv` as `answers (1).csv`, which sorts before it."""
    found = re.search(r" ?\((\d{1,3})\)\.\w+$", attempt.origin.name)
    return int(found[1]) if found else 0
