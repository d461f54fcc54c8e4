"""Who is in the class, and which of them a row of answers belongs to."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from grader.errors import GraderError, listed, shortened
from grader.tables.headings import kind_of, locate, no_id_column, simplified
from grader.tables.sources import Source, SourceReader, find_header, unguarded

_KEYS = ("student_id", "login", "email", "canvas_id")
_IDENTITY = (*_KEYS, "name", "first", "last", "section")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d+", re.I)
ROUNDED_ID = (
    "a spreadsheet has rounded the id '{}', and its last digits are lost. "
    "Format the column as text and enter it again."
)


@dataclass(frozen=True)
class Student:
    id: str
    name: str
    identity: dict[str, str] = field(default_factory=dict)  # the roster's own cells, by kind


@dataclass(frozen=True)
class Roster:
    students: list[Student]
    headings: list[str] = field(default_factory=list)


def read_roster(path: Path, named: Mapping[str, str], notices: list[str]) -> Roster:
    reader = SourceReader(lambda heading: kind_of(heading, named) is not None, notices)
    students: dict[str, Student] = {}
    places_of: dict[str, str] = {}
    all_headings: list[str] = []
    for source in reader.read(path):
        headings, found = find_header(
            source, lambda cells: any(key in locate(cells, named) for key in _KEYS), notices
        )
        if not found and source.alone:
            raise GraderError(f"{source.name}: {no_id_column(headings)}")
        if not found:
            reader.skipped.append((source.name, no_id_column(headings)))
            continue
        all_headings += headings
        for place, student in _students(source, headings, locate(headings, named), notices):
            if student.id in students:
                raise GraderError(
                    f"{place}: the id '{student.id}' is also at {places_of[student.id]}. "
                    "Give each student one row and their own id."
                )
            students[student.id], places_of[student.id] = student, place
    notices += [f"{place}: not used. {reason}" for place, reason in reader.skipped]
    if not students:
        raise GraderError(
            f"{path}: there are no students in it. Write the headings student_id,name and a row for each."
        )
    return Roster(list(students.values()), all_headings)


def _students(
    source: Source, headings: list[str], places: dict[str, int], notices: list[str]
) -> Iterable[tuple[str, Student]]:
    keys = [key for key in _KEYS if key in places]
    if unused := [
        heading for index, heading in enumerate(headings) if heading and index not in places.values()
    ]:
        notices.append(
            f"{source.name}: columns that say nothing of identity were not used: {listed(unused)}."
        )
    for number, row in source.rows:
        cells, place = [unguarded(cell) for cell in row], f"{source.name}, row {number}"
        if not any(cells) or cells == headings:
            continue
        if any(cells[len(headings) :]):
            if places.get("name") != len(headings) - 1:
                raise GraderError(
                    f"{place}: it has more cells than there are headings. "
                    "Put quotes round a name with a comma."
                )
            cells[len(headings) - 1 :] = [", ".join(filter(None, cells[len(headings) - 1 :]))]
        identity = {
            kind: str(cells[places[kind]]) for kind in _IDENTITY if places.get(kind, len(cells)) < len(cells)
        }
        key = next((key for key in keys if identity.get(key)), None)
        is_canvas = "canvas_id" in places
        if (
            not any(map(simplified, cells))
            or (is_canvas and not key)
            or re.fullmatch(r"[0-9a-f]{40}|.*_previewuser", identity.get("login", ""))
        ):
            notices.append(
                f"{place}: '{shortened(next(filter(None, cells)))}' is not a student, and was left out."
            )
            continue
        if not key:
            raise GraderError(
                f"{place}: '{shortened(next(filter(None, cells)))}' has no student id. Add the id, "
                "or delete the row."
            )
        student_id = identity[key].removeprefix("#")
        if _ROUNDED.fullmatch(student_id):
            raise GraderError(f"{place}: {ROUNDED_ID.format(student_id)}")
        name = _full_name(identity)
        if len(student_id) > 200 or len(name) > 300 or not student_id or "\n" in student_id:
            raise GraderError(
                f"{place}: the id is empty or spans lines, "
                "or it is over 200 characters or the name over 300. Mend the row."
            )
        if key != keys[0]:
            notices.append(f"{place}: {headings[places[keys[0]]]} is empty, so the id is '{student_id}'.")
        yield place, Student(student_id, name, identity)


def file_stems(ids: Sequence[str], taken: Iterable[str] = ()) -> list[str]:
    """Names that are safe and distinct on every file system, even one that ignores case."""
    used, stems = {stem.lower() for stem in taken}, {}
    for student_id in sorted(ids):
        stem = re.sub(r"[^A-Za-z0-9@._-]|^[.-]|\.$|\.(?=\.)", "_", student_id)[:60]
        is_device = re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", stem, re.I)
        if stem != student_id or is_device or stem.lower() in used:
            digest = hashlib.sha256(student_id.encode(errors="replace")).hexdigest()[:10]
            stem = f"{stem.replace('.', '_')}-{digest}"
        used.add(stem.lower())
        stems[student_id] = stem
    return [stems[student_id] for student_id in ids]


class Unmatched(Exception):
    """The message says why a row belongs to no one student."""


def _loose(student_id: str) -> str:
    """What is left of an id when a spreadsheet has taken it for a number."""
    found = re.fullmatch(r"'?0*(\d+?)(?:[.,]0+)?", student_id)
    return found[1] if found else student_id.casefold()


def _full_name(identity: Mapping[str, str]) -> str:
    return identity.get("name") or f"{identity.get('first', '')} {identity.get('last', '')}".strip()


def _name_key(name: str) -> tuple[str, ...]:
    return tuple(sorted(filter(None, map(simplified, re.split(r"[\s,]+", name)))))


class Matcher:
    """Finds students by id, or else by address, login or name. `is_open` lets in ids that are not listed."""

    def __init__(self, students: Sequence[Student], notices: list[str], is_open: bool = False) -> None:
        self.students, self.notices, self.is_open = list(students), notices, is_open
        self._exact = {student.id: index for index, student in enumerate(students)}
        self._others: dict[object, set[int]] | None = None

    def _lookup(self, key: object) -> set[int]:
        if self._others is None:
            self._others = defaultdict(set)
            for index, student in enumerate(self.students):
                logins = [
                    student.identity.get(kind, "").removeprefix("#").casefold() for kind in ("login", "email")
                ]
                names = [_name_key(student.name)]
                for known in (
                    _loose(student.id),
                    *logins,
                    *names,
                    ("canvas", student.identity.get("canvas_id")),
                ):
                    self._others[known].add(index)
        return self._others.get(key, set()) if key else set()

    def find(self, identity: Mapping[str, str], place: str) -> int:
        typed = identity.get("student_id", "").removeprefix("#")
        if not typed and identity.get("name") in self._exact:  # a column headed "Student" may hold ids
            typed = identity["name"]
        logins = [
            identity[kind].removeprefix("#")
            for kind in ("email", "login")
            if identity.get(kind, "anonymous") not in ("", "anonymous")
        ]
        signed_in = set().union(*(self._lookup(login.casefold()) for login in logins))
        if identity.get("canvas_id"):
            signed_in |= self._lookup(("canvas", identity["canvas_id"]))
        if _ROUNDED.fullmatch(typed) and len(signed_in) != 1:
            raise Unmatched(ROUNDED_ID.format(typed).capitalize().replace(typed.lower(), typed))
        by_id = (
            {self._exact[typed]}
            if typed in self._exact
            else set()
            if self.is_open
            else self._lookup(_loose(typed))
        )
        if by_id and signed_in and not by_id & signed_in:
            other = self.students[min(signed_in)].id
            raise Unmatched(
                f"The id '{typed}' is one student's and the address is that of {other}. Correct the row."
            )
        found = (by_id & signed_in) or by_id or signed_in
        if not found and self.is_open and (new_id := typed or next(iter(logins), "")):
            self._exact.setdefault(new_id, len(self.students))
            if self._exact[new_id] == len(self.students):
                self.students.append(Student(new_id, _full_name(identity)))
            return self._exact[new_id]
        by_name = not found and not typed
        found = found or (self._lookup(_name_key(_full_name(identity))) if by_name else set())
        label = shortened(typed or next(iter(logins), "") or " ".join(_name_key(_full_name(identity))))
        if len(found) > 1:
            raise Unmatched(
                f"'{label}' fits {listed(sorted(self.students[index].id for index in found))}. "
                "Write the id in full."
            )
        if not found:
            raise Unmatched(
                f"The student '{label}' is unknown: not on the roster. Correct the id."
                if label
                else "The row has no student id. Add it."
            )
        index = min(found)
        if by_name or (typed and typed != self.students[index].id):
            self.notices.append(
                f"{place}: '{label}' was matched to {self.students[index].id}{' by name' * by_name}."
            )
        return index
