"""Reading a roster, so that each student is in it once, with an id and a full name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from grader.errors import GraderError, listed, shortened
from grader.notices import Effect, Notice
from grader.tables.headings import KEY_KINDS, NAME_KINDS, kind_of, locate, no_id_column
from grader.tables.names import Words, full_name, name_words
from grader.tables.people import ROUNDED_ID, Key, Student, keys_of, loose, rounded_id_advice
from grader.tables.roster.non_students import describe_non_student
from grader.tables.sources import Source, SourceReader, unguarded

# Moodle's grading worksheet is for one assignment, so its maximum is kept under no heading.
WORKSHEET_ITEM = ""

_KEPT_KINDS = (*KEY_KINDS, *NAME_KINDS, "section", "participant", "uploaded")
_MAXIMUM = re.compile(r"\d+(?:[.,]\d+)?")
_NOT_A_DIGIT = re.compile(r"\D")
_LONGEST_ID = 200
_LONGEST_NAME = 300


@dataclass(frozen=True)
class Roster:
    students: list[Student]
    headings: list[str] = field(default_factory=list)
    maxima: dict[str, float] = field(default_factory=dict)  # of the platform's grade items, by heading

    def updated(self, fresh: "Roster") -> "Roster":
        """Add a newer roster to this one. Those whom it lacks are kept, since they may still hand in."""
        students = {student.id: student for student in self.students + fresh.students}
        return Roster(list(students.values()), fresh.headings or self.headings, self.maxima | fresh.maxima)


class _Listing(NamedTuple):
    """A student, and the row that lists them."""

    student: Student
    place: str


def read_roster(
    path: Path, named: Mapping[str, str], notices: list[str], code_page: str | None = None
) -> Roster:
    """Read every table of students at `path`. `named` has the exam file's own headings, by kind."""

    def is_header(cells: list[str]) -> bool:
        return not locate(cells, named).keys().isdisjoint(KEY_KINDS)

    reader = SourceReader(lambda heading: kind_of(heading, named) is not None, notices, code_page)
    listings: list[_Listing] = []
    headings: list[str] = []
    maxima: dict[str, float] = {}
    for source in reader.read(path):
        header = source.find_header(is_header, notices)
        if not header.is_found:
            reader.reject(source, no_id_column(header.headings))
            continue
        table = _Table(source, header.headings, locate(header.headings, named), notices)
        listings += table.listings()
        # Tables of several sections repeat their headings, which must not pass for grade items of one name.
        headings += [heading for heading in table.headings if heading not in headings]
        maxima |= table.maxima
    for skipped in reader.skipped:
        sentence = f"{skipped.place}: not used. {skipped.reason}"
        summary = "These files of the roster were not used"
        notices.append(Notice(sentence, "unused-roster-file", Effect.NEEDS_ACTION, summary, skipped.place))
    if not listings:
        raise GraderError(
            f"{path}: there are no students in it. Write the headings student_id,name and a row for each."
        )
    return Roster(_without_repeats(listings, notices), headings, maxima)


@dataclass
class _Table:
    """One table of a roster. `maxima` is filled in as its rows are read."""

    source: Source
    headings: list[str]
    columns: dict[str, int]  # by kind
    notices: list[str]
    maxima: dict[str, float] = field(default_factory=dict)

    def listings(self) -> Iterator[_Listing]:
        self._note_unused_columns()
        for number, row in self.source.rows:
            cells = [str(unguarded(cell)) for cell in row]
            if not any(cells) or cells == self.headings:
                continue
            place = f"{self.source.name}, row {number}"
            by_kind = self._by_kind(cells, place)
            self._keep_maxima(cells, by_kind)
            if what := describe_non_student(cells, by_kind, is_from_canvas="canvas_id" in self.columns):
                label = shortened(full_name(by_kind) or _first_filled(cells))
                sentence = f"{place}: '{label}' is {what}, and was left out."
                summary = "Rows of the roster that are not students were left out"
                self.notices.append(Notice(sentence, "not-a-student", Effect.NONE, summary, f"'{label}'"))
            else:
                yield _Listing(self._student(cells, by_kind, place), place)

    def _note_unused_columns(self) -> None:
        used = self.columns.values()
        unused = [heading for column, heading in enumerate(self.headings) if heading and column not in used]
        if not unused:
            return
        name = self.source.name
        sentence = f"{name}: these columns were not needed to tell who each student is: {listed(unused)}."
        if self.columns.keys().isdisjoint(NAME_KINDS):
            sentence += " None holds names: name it under [columns]."
            summary = "No column of names was found in these rosters"
            self.notices.append(Notice(sentence, "roster-without-names", Effect.NEEDS_ACTION, summary, name))
        else:
            summary = "These rosters have columns that were not needed to tell who each student is"
            self.notices.append(Notice(sentence, "unused-roster-columns", Effect.NONE, summary, name))

    def _by_kind(self, cells: list[str], place: str) -> dict[str, str]:
        """Pick out the cells of known kinds. A name that stands last may have commas without quotes."""
        last = len(self.headings) - 1
        if any(cells[last + 1 :]):
            if self.columns.get("name") != last:
                raise GraderError(
                    f"{place}: it has more cells than there are headings. "
                    "Put quotes round a name with a comma."
                )
            name = ", ".join(filter(None, cells[last:]))
            cells = [*cells[:last], name]
        return {kind: cells[column] for kind, column in self.columns.items() if column < len(cells)}

    def _keep_maxima(self, cells: list[str], by_kind: dict[str, str]) -> None:
        """Keep the grade items' maxima. Canvas has a row of them, and Moodle's grading worksheet a column."""
        texts: dict[str, str] = {}
        if cells[0] == "Points Possible":
            texts.update(zip(self.headings, cells, strict=False))
        texts[WORKSHEET_ITEM] = by_kind.get("maximum", "")
        for heading, text in texts.items():
            if _MAXIMUM.fullmatch(text):
                self.maxima[heading] = float(text.replace(",", "."))

    def _student(self, cells: list[str], by_kind: dict[str, str], place: str) -> Student:
        """Make the student of a row, whose id is the most preferred key that is filled in."""
        identity = {kind: by_kind[kind] for kind in _KEPT_KINDS if kind in by_kind}
        if "participant" in identity:
            identity["participant"] = _NOT_A_DIGIT.sub("", identity["participant"])
        key_kinds = [kind for kind in KEY_KINDS if kind in self.columns]
        id_kind = next((kind for kind in key_kinds if identity.get(kind)), None)
        if id_kind is None:
            label = shortened(_first_filled(cells))
            raise GraderError(f"{place}: '{label}' has no student id. Add the id, or delete the row.")
        student = Student(identity[id_kind].removeprefix("#"), full_name(identity), identity)
        _check(student, place)
        if id_kind != key_kinds[0]:
            empty_heading = self.headings[self.columns[key_kinds[0]]]
            sentence = f"{place}: {empty_heading} is empty, so the id is '{student.id}'."
            summary = f"{empty_heading} is empty for these students, so their id is another of their cells"
            self.notices.append(Notice(sentence, "id-from-other-column", Effect.NONE, summary, student.id))
        return student


def _first_filled(cells: Sequence[str]) -> str:
    return next(filter(None, cells))


def _check(student: Student, place: str) -> None:
    if ROUNDED_ID.fullmatch(student.id):
        raise GraderError(f"{place}: a {rounded_id_advice(student.id)}")
    is_too_long = len(student.id) > _LONGEST_ID or len(student.name) > _LONGEST_NAME
    if is_too_long or not student.id or "\n" in student.id:
        raise GraderError(
            f"{place}: the id is empty or spans lines, "
            f"or it is over {_LONGEST_ID} characters or the name over {_LONGEST_NAME}. Mend the row."
        )


def _without_repeats(listings: Sequence[_Listing], notices: list[str]) -> list[Student]:
    """Keep once a student who is listed twice, as in two sections. Two students with one id are refused."""
    by_id: dict[str, _Listing] = {}
    by_key_and_name: dict[tuple[Key, Words], _Listing] = {}
    for listing in listings:
        student, place = listing
        words = name_words(student.name)
        keys = [(key, words) for key in keys_of(student)] if words else []
        with_same_key = (by_key_and_name[key] for key in keys if key in by_key_and_name)
        earlier = by_id.get(student.id) or next(with_same_key, None)
        if earlier is None or _numbers_differ(earlier.student, student):
            by_id[student.id] = listing
            by_key_and_name |= dict.fromkeys(keys, listing)
        elif _one_extends_the_other(words, name_words(earlier.student.name)):
            sentence = f"{place}: {student.id} is listed already, at {earlier.place}, and gets one paper."
            summary = "These students are listed twice, and get one paper each"
            notices.append(Notice(sentence, "listed-twice", Effect.NONE, summary, student.id))
        else:
            raise GraderError(
                f"{place}: the id '{student.id}' is also at {earlier.place}. "
                "Give each student one row and their own id."
            )
    return [listing.student for listing in by_id.values()]


def _one_extends_the_other(one: Words, other: Words) -> bool:
    return set(one) <= set(other) or set(other) <= set(one)


def _numbers_differ(one: Student, other: Student) -> bool:
    number = one.identity.get("student_id", "")
    other_number = other.identity.get("student_id", "")
    return bool(number and other_number) and loose(number) != loose(other_number)
