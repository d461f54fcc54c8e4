"""Warning of corrections that were made after the last run, which the marks to be handed back lack."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from grader.errors import GraderError, joined, listed
from grader.notices import Effect, Notice
from grader.workflows.grade.class_list import withdrawn_ids
from grader.workflows.grade.finding import Finder
from grader.workflows.grade.folder import MARKING, OVERRIDES
from grader.workflows.grade.scanned.intake import CONFIRMED
from grader.workflows.store.class_record import ClassRecord
from grader.workflows.store.issued import load_issued
from grader.workflows.store.last_run import LAST_RUN, LastRun, content_digest
from grader.workflows.store.output import edited_since

_TABLES_OF_MARKS = ("gradebook.csv", "gradebook.xlsx", "marks.csv")


def warn_of_later_changes(results: Path, notices: list[str]) -> None:
    own = [results / name for name in edited_since(results, [OVERRIDES, MARKING, CONFIRMED])]
    if changed := [*own, *_changed_corrections(results)]:
        sentence = (
            f"These marks may be out of date: they lack your changes to {joined(map(str, changed))}. "
            f"Run `grader regrade {results}`, and bundle again before you send anything."
        )
        notices.append(Notice(sentence, "changed-since-graded", Effect.MOVES_MARKS))
    tables = [name for name in _TABLES_OF_MARKS if (results / name).is_file()]
    if edited := edited_since(results, tables):
        sentence = (
            f"{results}: marks that were typed into {joined(edited)} reach no student. "
            "To change a mark, regrade with --overrides, and bundle again."
        )
        notices.append(Notice(sentence, "edited-gradebook", Effect.MAY_MOVE_MARKS))


def without_newly_withdrawn(results: Path, record: ClassRecord, notices: list[str]) -> ClassRecord:
    """Leave out those whom the issued exam now lists as withdrawn, unless a kept marking overrules it."""
    if not (results / LAST_RUN).exists():
        return record
    try:
        issued = load_issued(Finder.after(LastRun.read(results), results, [], []).issued)
    except GraderError:  # Results can be handed back without their issued folder.
        return record
    ids = withdrawn_ids(issued.exam, [result.student for result in record.results], [])
    if not ids:
        return record
    if (results / MARKING).is_file():
        sentence = (
            f"The issued exam lists {listed(sorted(ids), 60)} as withdrawn, but {results / MARKING} did "
            "not, so they are included. To leave them out, regrade with --exam and a file that lists them."
        )
        notices.append(Notice(sentence, "kept-withdrawn", Effect.MAY_MOVE_MARKS))
        return record
    sentence = (
        f"Left out, since they have withdrawn after the last run: {listed(sorted(ids), 60)}. "
        f"Run `grader regrade {results}` to leave them out of the gradebook too."
    )
    notices.append(Notice(sentence, "withdrawn", Effect.NEEDS_ACTION))
    return replace(
        record,
        results=[result for result in record.results if result.student.id not in ids],
        unmarked=[student_id for student_id in record.unmarked if student_id not in ids],
        deadlines={student_id: due for student_id, due in record.deadlines.items() if student_id not in ids},
    )


def _changed_corrections(results: Path) -> Iterator[Path]:
    """Yield the files of hand marks or of marking that are no longer as they were read."""
    if not (results / LAST_RUN).exists():
        return
    last_run = LastRun.read(results)
    for correction in filter(None, [*last_run.overrides, last_run.exam]):
        places = [Path(correction.location.absolute), correction.location.seen_from(results)]
        if correction.location.is_in_course:
            places.reverse()
        path = next(filter(Path.exists, places), None)
        if path and content_digest(path) != correction.digest:
            yield path
