"""Which work came after its deadline, and what that costs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from grader.errors import GraderError, counted, listed, shortened
from grader.marking.results import ReviewItem
from grader.specs.exam import Late
from grader.tables.attempts import Script, answered
from grader.tables.people import Student
from grader.tables.submissions import Attempt
from grader.tables.times import UNDATED, parse_time


@dataclass
class Clock:
    rules: Late
    students: Sequence[Student]
    uploaded: Mapping[str, str]  # a platform's time, by id
    day_first: bool | None
    review: list[ReviewItem]

    def apply(
        self, scripts: list[Script], totals: Callable[[Sequence[Script]], Sequence[float]], out_of: float
    ) -> dict[int, tuple[float, str]]:
        """By row, the share lost and why. Work in time replaces late work, where it is worth more."""
        if unknown := self.rules.extensions.keys() - {student.id for student in self.students}:
            raise GraderError(
                f"late.extensions: {listed(sorted(unknown))} is not on the roster. Write each id as it is "
                "there."
            )
        late = {row: seconds for row, script in enumerate(scripts) if (seconds := self._lateness(script)) > 0}
        early = {row: script for row in late if (script := self._in_time(scripts[row]))}
        marks = totals([*early.values(), *(scripts[row] for row in early)]) if early else []
        for row, in_time, with_all in zip(early, marks, marks[len(early) :], strict=False):
            if in_time >= with_all - self.rules.share(late[row]) * out_of:
                self._list(
                    scripts[row],
                    f"Some work is {_length(late.pop(row))} late. What came in time is worth more than all "
                    "of it less the penalty, so only that counts.",
                )
                scripts[row] = early[row]
        for row, seconds in late.items():
            self._list(
                scripts[row],
                f"It is {_length(seconds)} late, which costs {self.rules.share(seconds):.0%} of the exam's "
                "marks. To excuse it, add an extension.",
            )
        return {
            row: (share, f"Handed in {_length(seconds)} late")
            for row, seconds in late.items()
            if (share := self.rules.share(seconds))
        }

    def _list(self, script: Script, reason: str) -> None:
        self.review.append(
            ReviewItem("late", reason, self.students[script.student].id, place=script.attempts[-1].place)
        )

    def _seconds(self, student: int, text: str, day_first: bool | None) -> float | None:
        """After the deadline. None if that cannot be told."""
        due, known = (
            self.rules.due(self.students[student].id),
            day_first if self.day_first is None else self.day_first,
        )
        times: set[datetime | None] = {
            parse_time(text, each, due.tzinfo) for each in ((True, False) if known is None else (known,))
        }
        found = [(each - due).total_seconds() for each in times if each and each.year > UNDATED.year]
        return (
            min(found) if found and len({(each > 0, self.rules.share(each)) for each in found}) == 1 else None
        )

    def _of(self, student: int, attempt: Attempt) -> float | None:
        return self._seconds(student, attempt.time, attempt.origin.day_first)

    def _lateness(self, script: Script) -> float:
        """By the later of a platform's time of upload and the time in a file, which a student can set."""
        text = self.uploaded.get(self.students[script.student].id, "")
        if (uploaded := self._seconds(script.student, text, None)) is None and text:
            self._list(
                script,
                f"Its time of upload, '{shortened(text)}', could not be read, so only a time in the file "
                "counts. Download the worksheet in English, or say --day-first or --month-first.",
            )
        used = {attempt for part, attempt in script.sources.items() if part in dict(answered(attempt))}
        times = [self._of(script.student, attempt) for attempt in used]
        if None in times and not text:
            self._list(
                script,
                "It has no time that says whether it is late, so nothing was deducted for it. If its date is "
                "ambiguous, say --day-first or --month-first.",
            )
        return max((each for each in (uploaded, *times) if each is not None), default=0)

    def _in_time(self, script: Script) -> Script | None:
        kept = [
            each
            for each in script.attempts
            if (seconds := self._of(script.student, each)) is not None and seconds <= 0
        ]
        return Script(script.student, kept) if 0 < len(kept) < len(script.attempts) else None


def _length(seconds: float) -> str:
    days, minutes = divmod(-(-seconds // 60), 24 * 60)
    counts = ((days, "day"), (minutes // 60, "hour"), (minutes % 60, "minute"))
    return " ".join(counted(count, noun) for count, noun in counts if count)
