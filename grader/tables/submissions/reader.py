"""Finding the tables of answers among the files given, and accounting for every file and column."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from grader.errors import GraderError, listed
from grader.marking.results import ReviewItem
from grader.notices import Effect, Notice
from grader.tables.feedback_keys import without_feedback_keys
from grader.tables.headings import is_bookkeeping, kind_of, locate, no_id_column
from grader.tables.people import Matcher
from grader.tables.slots import Slots
from grader.tables.sources import Source, SourceReader
from grader.tables.submissions.key_tables import has_key_columns, is_key_of_versions, left_out_as_key
from grader.tables.submissions.layouts import Gatherer
from grader.tables.submissions.records import Attempt, Origin
from grader.tables.submissions.rows import IDENTITY_KINDS, AnswerTable
from grader.tables.tabs import note_sheets_read_together
from grader.tables.uploaders import uploaders_of

_MOST_REASONS_IN_AN_ERROR = 3


class SubmissionReader:
    """Collects each student's `attempts`, and lists in `review` whatever could not be used."""

    def __init__(self, slots: Slots, named: Mapping[str, str], matcher: Matcher, notices: list[str]) -> None:
        self.slots = slots
        self.named = named
        self.matcher = matcher
        self.notices = notices
        self.attempts: dict[int, list[Attempt]] = defaultdict(list)  # by the matcher's index of the student
        self.review: list[ReviewItem] = []
        self.unmarked_keys: set[str] = set()  # the feedback keys in rows that were given to no student

    def read(self, paths: Sequence[Path], code_page: str | None, is_all_the_work: bool = True) -> None:
        files = SourceReader(self._is_heading, self.notices, code_page)
        tables = []
        # Who uploaded a file can depend on the names of the others, so all are found before any is read.
        sources = [source for path in dict.fromkeys(paths) for source in files.read(path)]
        uploaders = uploaders_of(
            (source.name for source in sources), self._is_username, self.matcher.vouches_for
        )
        is_alone = is_all_the_work and len(sources) == 1 and not files.skipped
        for source in sources:
            header = source.find_header(self._is_header, self.notices)
            if header.is_found:
                origin = Origin(source.name, source.delimiter, uploaders.get(source.name), is_alone)
                self._read_table(source, header.headings, origin)
                tables.append(source)
            else:
                files.reject(source, self._what_is_lacking(header.headings))
        if not tables and is_all_the_work:
            first_skipped = files.skipped[:_MOST_REASONS_IN_AN_ERROR]
            reasons = "".join(f" {skipped.place}: {skipped.reason}" for skipped in first_skipped)
            raise GraderError(
                f"{listed(map(str, paths))}: no table of answers was found. "
                f"Give a CSV, TSV, XLSX or ODS file.{reasons}"
            )
        for skipped in files.skipped:
            self.review.append(ReviewItem("unused-file", skipped.reason, place=skipped.place))
        note_sheets_read_together(tables, self.notices)
        if is_all_the_work:
            self._note_missing_parts()

    def _is_username(self, text: str) -> bool:
        return bool(self.matcher.with_username(text))

    def _is_heading(self, cell: str) -> bool:
        return bool(kind_of(cell, self.named) or self.slots.exactly(cell))

    def _is_header(self, cells: list[str]) -> bool:
        columns = locate(cells, self.named)
        return _names_students(columns) and (_is_long(columns) or bool(self.slots.answer_columns(cells)))

    def _read_table(self, source: Source, headings: list[str], origin: Origin) -> None:
        columns = locate(headings, self.named)
        if not origin.is_alone and is_key_of_versions(source, columns):
            self.review.append(left_out_as_key(source.name, self.notices))
            return
        origin.has_key_columns = has_key_columns(columns)
        table = AnswerTable(source, headings, columns, self.matcher, self.review, origin)
        gatherer = Gatherer(table, self.slots, self.attempts)
        if _is_long(columns):
            self._list_unused(source, _other_headings(headings, columns.values()))
            gatherer.read_long()
        else:
            answer_columns = self.slots.answer_columns(headings)
            self._list_unused(source, _other_headings(headings, {*columns.values(), *answer_columns}))
            gatherer.read_wide(answer_columns)
        self.unmarked_keys |= table.unmarked_keys

    def _what_is_lacking(self, headings: list[str]) -> str:
        """Explain why these are not the headings of a table of answers."""
        # A form's file that has lost its headings begins with a row of answers.
        headings = [without_feedback_keys(heading) for heading in headings]
        columns = locate(headings, self.named)
        if not _names_students(columns):
            return no_id_column(headings)
        if "marks" in columns:
            return "it has marks and no column of answers. If these are hand marks, give it with --overrides."
        unknown = _other_headings(headings, columns.values())
        hint = f"{self.slots.unknown(unknown[0])} " if unknown else ""
        return (
            f"no column holds answers. {hint}Use the headings student_id,question,part,answer, "
            f"or one like {self.slots.labels[0]} for each part, "
            "or name them under [columns] in the exam file."
        )

    def _list_unused(self, source: Source, headings: list[str]) -> None:
        """Name in a notice the unused columns that we know, and list the others, which may hold answers."""
        routine = []
        for heading in headings:
            if is_bookkeeping(heading) or kind_of(heading, self.named):
                routine.append(heading)
            else:
                self.review.append(
                    ReviewItem("unused-column", self.slots.unknown(heading), place=source.name)
                )
        if routine:
            sentence = f"{source.name}: these columns hold no answers, and were not used: {listed(routine)}."
            summary = "Columns that hold no answers were not used in these files"
            self.notices.append(Notice(sentence, "routine-columns", Effect.NONE, summary, source.name))

    def _note_missing_parts(self) -> None:
        covered: set[int] = set()
        for attempts in self.attempts.values():
            for attempt in attempts:
                covered.update(attempt.answers)
        missing = [label for part, label in enumerate(self.slots.labels) if part not in covered]
        if covered and missing:
            sentence = (
                f"No file has a column or row for {listed(missing)}: blank for all who were given them."
            )
            self.notices.append(Notice(sentence, "missing-parts", Effect.MAY_MOVE_MARKS))


def _names_students(columns: Mapping[str, int]) -> bool:
    return any(kind in columns for kind in IDENTITY_KINDS)


def _is_long(columns: Mapping[str, int]) -> bool:
    return "part" in columns and "answer" in columns


def _other_headings(headings: Sequence[str], used: Collection[int]) -> list[str]:
    return [heading for column, heading in enumerate(headings) if heading and column not in used]
