"""Finding the tables of hand marks in a file, and reading those that have a row for each mark."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path, PurePath

from grader.errors import GraderError, listed, within
from grader.notices import Effect, Notice
from grader.tables import tabs
from grader.tables.hand_marks.cells import (
    IDENTITY_KINDS,
    read_number,
    read_score,
    refuse_split_number,
    student_named,
)
from grader.tables.hand_marks.sheet import MarksSheet, is_sheet_header, names_students, why_no_marks
from grader.tables.hand_marks.targets import Targets
from grader.tables.headings import kind_of, locate
from grader.tables.overrides import HEADINGS, ExamStamp, Override, OverridesFile, Whose
from grader.tables.people import Matcher
from grader.tables.sources import Header, Source, SourceReader, unguarded

_REQUIRED = ("student_id", "question", "part", "marks")
# In a list, a column headed "Student" holds ids.
_LIST_HEADINGS = {"student_id": "student"} | {
    heading: heading for heading in ("marker", "source", "replaces", "exam_code")
}
_NEITHER_LAYOUT = (
    f"this is not an overrides file. Head its columns {','.join(_REQUIRED)},reason; or give it a row for "
    "each student, under student_id and a heading for each part or question."
)


@dataclass(frozen=True)
class OverridesReader:
    """Reads the hand marks of one exam. `named` has the exam file's own headings, by kind."""

    exam: ExamStamp
    targets: Targets
    matcher: Matcher
    named: Mapping[str, str]

    def read(self, path: Path, code_page: str | None = None, is_kept: bool = False) -> list[OverridesFile]:
        """Read every table at `path`, and name whatever else is there.

        A row's source is the name of its file, unless it gives another or this is the file that `is_kept`.
        """
        notices = self.matcher.notices
        sources = SourceReader(self._is_heading, notices, code_page, shows_percentages=True)
        files = []
        for _, sheets in groupby(sources.read(path), lambda source: source.file):
            files += [self._read_table(*table, is_kept) for table in self._tables(list(sheets), sources)]
        if sources.skipped and not files:
            raise GraderError(f"{sources.skipped[0].place}: {sources.skipped[0].reason}")
        for skipped in sources.skipped:
            sentence = f"{skipped.place}: no hand marks were taken from it: {skipped.reason}"
            summary = "No hand marks were taken from these files or sheets"
            notices.append(
                Notice(sentence, "unused-overrides", Effect.MAY_MOVE_MARKS, summary, skipped.place)
            )
        return files

    def _tables(self, sheets: list[Source], sources: SourceReader) -> list[tuple[Source, Header]]:
        """Pick out those of one file's tables that hold this exam's hand marks, each with its headings."""
        notices = self.matcher.notices
        title = self.exam.title_with_sitting
        own = tabs.titled(sheets, title)
        tables = []
        for source in sheets:
            if own and source not in own:
                sources.reject(source, f"only the sheet that has the exam's title, '{title}', was read.")
                continue
            header = source.find_header(self._is_header, notices)
            if header.is_found:
                tables.append((source, header))
            elif own:
                raise GraderError(f"{source.name}: {self._what_is_lacking(header)}")
            else:
                sources.reject(source, self._what_is_lacking(header))
        usable = [source for source, _ in tables]
        # A workbook of lists that an earlier release took must still open whole.
        if not all(_is_list_header(header.headings) for _, header in tables):
            sections = {student.identity.get("section", "") for student in self.matcher.students}
            tabs.refuse_rivals(usable, title, sections)
        tabs.note_sheets_read_together(usable, notices)
        return tables

    def _read_table(self, source: Source, header: Header, is_kept: bool) -> OverridesFile:
        headings = header.headings
        notices = self.matcher.notices
        name = "" if is_kept else PurePath(source.name).name
        if _is_list_header(headings):
            rows = list(self._listed(source, headings, name))
            file = OverridesFile(rows, source.file, is_saved="source" in headings)
        else:
            sheet = MarksSheet(source, headings, self.targets, self.matcher, self.named)
            file = OverridesFile(list(sheet.overrides(name)), source.file, is_marks_sheet=True)
        # A file that we saved may record a disagreement.
        if not file.is_saved:
            _refuse_contradictions(file)
        if file.is_marks_sheet and all(override.is_blank for override in file.overrides):
            sentence = f"{source.name}: there are no marks in this sheet. Check that it was saved."
            notices.append(Notice(sentence, "empty-sheet", Effect.MAY_MOVE_MARKS))
        if source.hides_percentages:
            _note_fractions(source, file, notices)
        titles = [cell for cells in header.passed_over for cell in cells if cell]
        return replace(file, is_stamped="exam_code" in headings, tab=source.title, titles=titles)

    def _is_heading(self, cell: str) -> bool:
        return kind_of(cell, _LIST_HEADINGS) is not None or self.targets.in_heading(cell) is not None

    def _is_header(self, cells: list[str]) -> bool:
        return _is_list_header(cells) or is_sheet_header(cells, self.targets, self.named)

    def _what_is_lacking(self, header: Header) -> str:
        headings = next((cells for cells in header.passed_over if names_students(cells, self.named)), [])
        return _NEITHER_LAYOUT + why_no_marks(headings, self.named)

    def _listed(self, source: Source, headings: list[str], name: str) -> Iterator[Override]:
        """Read a table that has a row for each mark."""
        kinds = (*HEADINGS, *IDENTITY_KINDS, "paper")
        columns = {kind: column for kind, column in locate(headings, _LIST_HEADINGS).items() if kind in kinds}
        for column, heading in enumerate(headings):
            if heading and column not in columns.values():
                sentence = f"{source.name}: the column '{heading}' was not used."
                summary = "Columns beside hand marks that were not used"
                self.matcher.notices.append(
                    Notice(sentence, "unused-list-column", Effect.NONE, summary, heading)
                )
        last = len(headings) - 1
        for row, cells in source.filled_rows():
            place = f"{source.name}, row {row}"
            # The kept file has no source's name, and we wrote it with quotes wherever they are needed.
            if source.delimiter == "," and name:
                with within(place):
                    _refuse_shifted_cells(cells, columns, last)
            # A reason that stands last may have commas without quotes.
            cells = [*cells[:last], ",".join(cells[last:])]
            by_kind = dict.fromkeys(kinds, "")
            for kind, column in columns.items():
                if column < len(cells):
                    by_kind[kind] = str(unguarded(cells[column]))
            with within(place):
                override = self._override(by_kind, place, name)
            yield override

    def _override(self, by_kind: Mapping[str, str], place: str, name: str) -> Override:
        self.exam.check(by_kind["exam_code"])
        target = self.targets.in_row(by_kind["question"], by_kind["part"])
        score = read_score(by_kind["marks"], target.maximum)
        return Override(
            student_id=student_named({kind: by_kind[kind] for kind in IDENTITY_KINDS}, place, self.matcher),
            question=target.question,
            part=target.part,
            marks=score.marks,
            reason=by_kind["reason"],
            place=place,
            out_of=score.out_of or read_number(by_kind["out_of"]) or None,
            answer_code=by_kind["answer_code"],
            retyped=by_kind["retyped"],
            marker=by_kind["marker"],
            source=by_kind["source"] or name,
            replaces=by_kind["replaces"],
            paper=by_kind["paper"],
        )


def _is_list_header(cells: list[str]) -> bool:
    columns = locate(cells, _LIST_HEADINGS)
    return all(kind in columns for kind in _REQUIRED)


def _refuse_shifted_cells(cells: list[str], columns: Mapping[str, int], last: int) -> None:
    """Refuse a row in which a comma without quotes may have moved cells under the wrong headings."""
    marks = columns["marks"]
    is_too_long = len(cells) > last + 1
    may_be_split = is_too_long or marks + 1 in (columns.get("reason"), columns.get("marker"))
    if may_be_split and marks < min(last, len(cells) - 1):
        refuse_split_number(cells[marks], cells[marks + 1])
    if any(cells[last + 1 :]) and columns.get("marker") == last:
        raise GraderError(
            "it has more cells than there are headings. Put quotes round any with a comma in it."
        )


def _note_fractions(source: Source, file: OverridesFile, notices: list[str]) -> None:
    fractions = [
        f"{override.marks:g} for {override.subject}"
        for override in file.overrides
        if override.marks and override.marks <= 1
    ]
    if fractions:
        sentence = (
            f"{source.name}: in this kind of workbook, a cell that shows 80% is read as 0.8 marks. "
            f"Save it as XLSX, or check that these are marks: {listed(fractions)}."
        )
        notices.append(Notice(sentence, "possible-percentages", Effect.MAY_MOVE_MARKS))


def _refuse_contradictions(file: OverridesFile) -> None:
    """Refuse two marks that one marker has written for one part."""
    first_rows: dict[tuple[Whose, str], Override] = {}
    for override in file.overrides:
        if override.is_blank:
            continue
        first = first_rows.setdefault((override.whose, override.marker), override)
        if first is not override and not first.agrees_with(override):
            raise GraderError(
                f"{override.place}: {first.place} sets the same part to other marks. Keep one row."
            )
