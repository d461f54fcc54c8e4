"""What the commands say on standard error."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import TYPE_CHECKING

from grader.errors import counted, listed, shortened
from grader.notices import Effect, one_line_for_each_kind

if TYPE_CHECKING:
    from grader.marking.results import ReviewItem
    from grader.workflows.grade.grade import Graded

_MOST_NOTICES = 25
_MOST_OF_A_KIND = 8


def tell(text: str) -> None:
    # A student's cell must not steer the terminal.
    print(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text), file=sys.stderr)


def tell_notices(notices: Sequence[str]) -> None:
    """Print a line for each kind of notice. Only lines on which no mark depends are ever cut short."""
    lines = one_line_for_each_kind(notices)
    most = max(_MOST_NOTICES, sum(line.effect <= Effect.MAY_MOVE_MARKS for line in lines))
    for line in lines[:most]:
        tell(f"Note: {line}")
    if len(lines) > most:
        tell(f"Note: and {len(lines) - most} more, on which no mark depends.")


@contextmanager
def progress_bars(least: int = 200) -> Iterator[Callable[[str, int, int], None]]:
    """Show progress as bars in a terminal. A log gets a line for each quarter of `least` steps or more."""
    if not sys.stderr.isatty():
        quarters: dict[str, int] = {}

        def log(label: str, done: int, total: int) -> None:
            if total >= least and 4 * done // total > quarters.get(label, 0):
                quarters[label] = 4 * done // total
                tell(f"{label}: {done} of {total}")

        yield log
        return
    from rich.console import Console
    from rich.progress import Progress, TaskID

    # With no thread to redraw them, since that would keep the work on one core.
    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False) as bars:
        tasks: dict[str, TaskID] = {}

        def show(label: str, done: int, total: int) -> None:
            if label not in tasks:
                tasks[label] = bars.add_task(label, total=total)
            bars.update(tasks[label], completed=done, refresh=done == total or not done % (total // 100 + 1))

        yield show


def tell_results(graded: "Graded") -> None:
    if graded.moved:
        moves = (
            f"{student} ({_move(*totals, student in graded.withdrawn)})"
            for student, totals in graded.moved.items()
        )
        tell(
            f"Marks moved for {counted(len(graded.moved), 'student')}, as changes.csv shows: "
            f"{listed(moves, 20)}"
        )
    tell_notices(graded.notices)
    totals = graded.gradebook["total"].dropna()
    if len(totals):
        out_of = graded.gradebook["out_of"].iloc[0]
        tell(
            f"Graded {counted(len(totals), 'student')}: mean {totals.mean():.1f} of {out_of:g}, "
            f"from {totals.min():g} to {totals.max():g}."
        )
    else:
        tell("Nobody was graded: no row could be matched to a student.")
    if graded.absent:
        tell(f"Absent ({len(graded.absent)}): {listed(graded.absent, 60)}")
    for kind, group in groupby(graded.review, lambda item: item.kind):
        _tell_review(kind, list(group))
    tell(f"Results are in {graded.folder}. Open {graded.folder / 'report.html'} first.")


def _tell_review(kind: str, items: list["ReviewItem"]) -> None:
    if kind == "unmatched-row":
        # The rows of one unknown student make one line.
        items = [next(run) for _, run in groupby(items, lambda item: (item.student_id, item.reason))]
    tell(f"To review, {kind} ({len(items)}):")
    for item in items[:_MOST_OF_A_KIND]:
        label = ".".join(filter(None, (item.question, item.part)))
        answer = f"'{shortened(item.answer, 40)}'. " if item.part and item.answer else ""
        place = " ".join(filter(None, (item.student_id, label, item.place)))
        tell(f"  {place}: {answer}{item.reason}")
    if len(items) > _MOST_OF_A_KIND:
        tell(f"  and {len(items) - _MOST_OF_A_KIND} more in review.csv")


def _move(was: float | None, now: float | None, is_withdrawn: bool) -> str:
    no_marks = "withdrawn" if is_withdrawn else "absent"
    texts = [no_marks if total is None else f"{total:g}" for total in (was, now)]
    return "between questions only" if was == now else " to ".join(texts)
