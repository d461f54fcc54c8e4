"""Which of a student's several submissions counts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from grader.answers.numbers import DecimalMark
from grader.tables.submissions import Attempt, marks_used
from grader.tables.times import parse_time


@dataclass(eq=False)
class Script:
    """A student's attempts, the preferred one last. Each part comes from the last that covers it."""

    student: int
    attempts: Sequence[Attempt]

    @cached_property
    def answers(self) -> dict[int, str]:
        if len(self.attempts) == 1:
            return self.attempts[0].answers
        return {part: text for attempt in self.attempts for part, text in attempt.answers.items()}

    @cached_property
    def decimal_mark(self) -> DecimalMark | None:
        """The student's own habit, or else that of the whole file."""
        used = marks_used(iter(self.answers.values())) or self.attempts[-1].origin.decimal_marks
        return next(iter(used)) if len(used) == 1 else None


def compete(attempts: Sequence[Attempt]) -> bool:
    """Whether two attempts answer the same part, and are not just files for different questions."""
    return len(attempts) > 1 and sum(len(each.answers) for each in attempts) > len(
        {part for each in attempts for part in each.answers}
    )


def in_time_order(attempts: Sequence[Attempt], day_first: bool | None) -> tuple[list[Attempt], str]:
    """Earliest first, and any doubt about that order."""
    orders = []
    for guess in (True, False) if day_first is None else (day_first,):
        known = [each.origin.day_first if day_first is None else day_first for each in attempts]
        times = [
            parse_time(each.time, guess if own is None else own)
            for each, own in zip(attempts, known, strict=True)
        ]
        if None in times or len(set(times)) == 1:
            doubt = "They have no times that can be read and told apart, so their order in the files decided."
            return list(attempts), doubt
        orders.append(
            [
                attempts[index]
                for index in sorted(range(len(attempts)), key=lambda index: (times[index], index))
            ]
        )
    if orders[0] != orders[-1]:
        doubt = "Their dates are ambiguous, and were read month first. Say --day-first or --month-first."
        return orders[-1], doubt
    return orders[0], ""
