"""Which work came after its deadline, and what that costs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from grader.errors import GraderError, counted, listed, shortened
from grader.marking.results import MarkedClass, Penalty, ReviewItem
from grader.notices import Effect, Notice
from grader.specs.exam import Late
from grader.tables.attempts import Script
from grader.tables.people import Student
from grader.tables.submissions import Attempt
from grader.tables.times import UNDATED, possible_times

_NO_TIME = (
    "It has no time that says whether it is late, so nothing was deducted for it. "
    "If its date is ambiguous, say --day-first or --month-first."
)


class Rival(NamedTuple):
    """A script that could count for its student, and the marks that lateness would cost it."""

    script: Script
    cost: float = 0.0
    with_late_work: Script | None = None  # the whole script, if this is only its part in time


class Timed(NamedTuple):
    """The penalties of the scripts that count, by row, and all that was late or may have been."""

    penalties: dict[int, Penalty]
    review: list[ReviewItem]


class _Lateness(NamedTuple):
    """How long after its deadline some work came, if that is known, and any doubts about it."""

    seconds: float | None
    doubts: list[str]


@dataclass(frozen=True)
class Clock:
    """Tells how late a student's work is."""

    rules: Late
    students: Sequence[Student]
    uploaded: Mapping[str, str]  # a platform's time, by id
    day_first: bool | None  # what the instructor has said of dates, if anything

    def lateness(self, script: Script) -> _Lateness:
        """Go by the later of a platform's time of upload and the time in a file, which a student can set."""
        upload_text = self.uploaded.get(self.students[script.student].id, "")
        readings = [self._of_upload(script.student, upload_text)]
        for attempt in script.attempts_used:
            reading = self._of_attempt(script.student, attempt)
            if reading.seconds is None and not reading.doubts and not upload_text:
                reading.doubts.append(_NO_TIME)
            readings.append(reading)
        return _latest(readings)

    def rivals(self, script: Script, out_of: float) -> list[Rival]:
        """Return a script with its penalty, after its part in time if that could count instead."""
        seconds = self.lateness(script).seconds
        if seconds is None or seconds <= 0:
            return [Rival(script)]
        whole = Rival(script, self.rules.share(seconds) * out_of)
        in_time = self._part_in_time(script)
        return [Rival(in_time, with_late_work=script), whole] if in_time else [whole]

    def _part_in_time(self, script: Script) -> Script | None:
        """Return the script without its late attempts, if it has both kinds."""
        in_time = []
        for attempt in script.attempts:
            seconds = self._of_attempt(script.student, attempt).seconds
            if seconds is not None and seconds <= 0:
                in_time.append(attempt)
        return Script(script.student, in_time) if 0 < len(in_time) < len(script.attempts) else None

    def _of_attempt(self, student: int, attempt: Attempt) -> _Lateness:
        saved = self._of_time(student, attempt.time, attempt.origin.day_first)
        return _latest([saved, self._of_upload(student, attempt.origin.uploaded)])

    def _of_upload(self, student: int, text: str) -> _Lateness:
        if not text:
            return _Lateness(None, [])
        reading = self._of_time(student, text, None)
        if reading.seconds is None and not reading.doubts:
            reading.doubts.append(
                f"Its time of upload, '{shortened(text)}', could not be read, so only a time in the file "
                "counts. Download it from the platform in English, or say --day-first or --month-first."
            )
        return reading

    def _of_time(self, student: int, text: str, file_is_day_first: bool | None) -> _Lateness:
        """Read one time. Lateness is unknown if it cannot be read, or its readings cost different marks."""
        due = self.rules.due(self.students[student].id)
        day_first = file_is_day_first if self.day_first is None else self.day_first
        orders = [True, False] if day_first is None else [day_first]
        by_order = [possible_times(text, order, due.tzinfo) for order in orders]
        times = [time for possible in by_order for time in possible if time.year > UNDATED.year]
        seconds = self._agreed_seconds(times, due)
        if seconds is not None or len({time.utcoffset() for time in times}) < 2:
            return _Lateness(seconds, [])
        in_deadlines_zone = [time for time in times if time.utcoffset() == due.utcoffset()]
        seconds = self._agreed_seconds(in_deadlines_zone, due)
        outcome = "nothing was deducted for it" if seconds is None else "it was taken to be the deadline's"
        doubt = (
            f"The time zone in '{shortened(text)}' is ambiguous, and {outcome}. "
            "Write the zone as an offset, such as UTC+8, and grade again."
        )
        return _Lateness(seconds, [doubt])

    def _agreed_seconds(self, times: Sequence[datetime], due: datetime) -> float | None:
        """Return the least lateness of these times, if there are any and they all cost the same."""
        readings = [(time - due).total_seconds() for time in times]
        outcomes = {(seconds > 0, self.rules.share(seconds)) for seconds in readings}
        return min(readings) if len(outcomes) == 1 else None


def _latest(readings: Sequence[_Lateness]) -> _Lateness:
    known = [reading.seconds for reading in readings if reading.seconds is not None]
    doubts = dict.fromkeys(doubt for reading in readings for doubt in reading.doubts)
    return _Lateness(max(known, default=None), list(doubts))


def apply_deadline(clock: Clock, winners: Sequence[Rival]) -> Timed:
    """Find the penalty of each script that counts, and list all late work."""
    rules = clock.rules
    if unknown := rules.extensions.keys() - {student.id for student in clock.students}:
        raise GraderError(
            f"late.extensions: {listed(sorted(unknown))} is not on the roster. Write each id as it is there."
        )
    timed = Timed({}, [])
    for row, winner in enumerate(winners):
        script = winner.with_late_work or winner.script
        seconds, reasons = clock.lateness(script)
        if seconds is not None and winner.with_late_work:
            reasons.append(
                f"Some work is {_duration(seconds)} late. What came in time is worth more than all of it "
                "less the penalty, or may be once it is marked, so only that counts."
            )
        elif seconds is not None and seconds > 0:
            share = rules.share(seconds)
            reasons.append(
                f"It is {_duration(seconds)} late, which costs {share:.0%} of the exam's marks. "
                "To excuse it, add an extension."
            )
            if share:
                timed.penalties[row] = Penalty(share, f"Handed in {_duration(seconds)} late")
        student_id = clock.students[script.student].id
        place = script.attempts[-1].place
        timed.review.extend(ReviewItem("late", reason, student_id, place=place) for reason in reasons)
    return timed


def _duration(seconds: float) -> str:
    """Write a length of time, rounded up to a minute, such as `1 day 5 minutes`."""
    all_minutes = -(-seconds // 60)
    all_hours, minutes = divmod(all_minutes, 60)
    days, hours = divmod(all_hours, 24)
    counts = {"day": days, "hour": hours, "minute": minutes}
    return " ".join(counted(count, noun) for noun, count in counts.items() if count)


def note_penalties_despite_extra_time(
    rules: Late, durations: Mapping[str, str], marked: MarkedClass, notices: list[str]
) -> None:
    """Name the late students whose paper gave them a duration of their own, but who have no extension."""
    late = (marked.ids[row] for row in sorted(marked.late))
    if ids := [student_id for student_id in late if student_id in durations.keys() - rules.extensions.keys()]:
        sentence = (
            f"Marks were deducted for lateness from {listed(ids, len(ids))}, whose time under durations is "
            "only printed and moves no deadline. To excuse them, add them to extensions under [late]."
        )
        notices.append(Notice(sentence, "no-extension", Effect.MOVES_MARKS))
