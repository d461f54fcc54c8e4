"""Who is in the class: each student once, with a full name."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from grader.errors import GraderError, listed, shortened
from grader.tables.headings import kind_of, locate, no_id_column, simplified
from grader.tables.names import full_name, may_be_one, name_words
from grader.tables.people import ROUNDED_ID, Matcher, Student, keys_of, loose, rounded_id_advice
from grader.tables.sources import Source, SourceReader, unguarded

_KEYS = ("student_id", "login", "email", "canvas_id")
_NAMES = ("name", "first", "middle", "last")
_IDENTITY = (*_KEYS, *_NAMES, "section", "participant", "uploaded")
_STAFF = re.compile(
    r"\b(?:g?ta|staff|admin\w*|manager|designer|observer|grader|reader|marker|guest)\b|teach|instruct|lecturer"
    r"|tutor|prof|assistant|do[zc]ent|trainer|lehr|enseignant|tuteur|insegnante|leraar|prowadz|nauczyciel",
    re.I,
)
_STUDENT = re.compile(r"stud|tudiant|alumn|aluno|learner|teilnehm", re.I)
_FOOTER = re.compile(
    r"(?:(?:grand )?(?:totals?|totale|totaal|anzahl|итого|всего)(?: [^\W\d]+){0,3}"
    r"|sum|summe|suma|razem|count|gesamt|average|mean|page|seite"
    r"|(?:total |number of |no\.? of )?(?:students|records|rows|enrolled))\b[\W\d]*(?:of \d+|students)?"
    r"|\d+ (?:students?|records?|rows?|participants?|studierende|étudiants|estudiantes|alumnos)\b.*"
    r"|(?:printed|generated|exported|downloaded|end of|report date)\b.*|[^\W\d][^:]{1,30}: .*\d.*",
    re.I,
)


@dataclass(frozen=True)
class Roster:
    students: list[Student]
    headings: list[str] = field(default_factory=list)
    maxima: dict[str, float] = field(default_factory=dict)  # of the platform's grade items, by heading

    def updated(self, fresh: "Roster") -> "Roster":
        """Nobody is dropped: those whom a newer list lacks may still hand in."""
        students = {student.id: student for student in self.students + fresh.students}
        return Roster(list(students.values()), fresh.headings or self.headings, self.maxima | fresh.maxima)


def read_roster(
    path: Path, named: Mapping[str, str], notices: list[str], code_page: str | None = None
) -> Roster:
    reader = SourceReader(lambda heading: kind_of(heading, named) is not None, notices, code_page)
    roster, rows = Roster([]), list[tuple[str, Student]]()
    for source in reader.read(path):
        headings, found = source.find_header(
            lambda cells: any(key in locate(cells, named) for key in _KEYS), notices
        )
        if not found:
            reader.reject(source, no_id_column(headings))
            continue
        roster.headings.extend(headings)
        table = _Table(headings, locate(headings, named), roster.maxima, notices)
        rows += table.students(source)
    notices += [f"{place}: not used. {reason}" for place, reason in reader.skipped]
    if not rows:
        raise GraderError(
            f"{path}: there are no students in it. Write the headings student_id,name and a row for each."
        )
    return replace(roster, students=_without_repeats(rows, notices))


@dataclass
class _Table:
    headings: list[str]
    places: dict[str, int]
    maxima: dict[str, float]
    notices: list[str]

    def students(self, source: Source) -> Iterable[tuple[str, Student]]:
        used = self.places.values()
        if unused := [
            heading for index, heading in enumerate(self.headings) if heading and index not in used
        ]:
            cure = "" if self.places.keys() & set(_NAMES) else " None holds names: name it under [columns]."
            self.notices.append(
                f"{source.name}: columns that say nothing of identity were not used: {listed(unused)}.{cure}"
            )
        for number, row in source.rows:
            cells, place = [str(unguarded(cell)) for cell in row], f"{source.name}, row {number}"
            if not any(cells) or cells == self.headings:
                continue
            by_kind = self._by_kind(cells, place)
            self._note_maxima(cells, by_kind)
            if why := self._is_no_student(cells, by_kind):
                first = shortened(full_name(by_kind) or next(filter(None, cells)))
                self.notices.append(f"{place}: '{first}' is {why}, and was left out.")
            else:
                yield place, self._student(cells, by_kind, place)

    def _by_kind(self, cells: list[str], place: str) -> dict[str, str]:
        last = len(self.headings) - 1
        if any(cells[last + 1 :]):
            if self.places.get("name") != last:
                raise GraderError(
                    f"{place}: it has more cells than there are headings. Put quotes round a name with a "
                    "comma."
                )
            cells = [*cells[:last], ", ".join(filter(None, cells[last:]))]
        return {kind: cells[index] for kind, index in self.places.items() if index < len(cells)}

    def _note_maxima(self, cells: list[str], by_kind: dict[str, str]) -> None:
        """Canvas has a row of them, and Moodle's grading worksheet a column."""
        found = dict(zip(self.headings, cells, strict=False)) if cells[0] == "Points Possible" else {}
        for heading, text in (found | {"": by_kind.get("maximum", "")}).items():
            if re.fullmatch(r"\d+(?:[.,]\d+)?", text):
                self.maxima[heading] = float(text.replace(",", "."))

    def _is_no_student(self, cells: list[str], by_kind: dict[str, str]) -> str:
        role, words = by_kind.get("role", ""), [cell for cell in cells if re.search(r"[^\W\d]", cell)]
        if _STAFF.search(role) and not _STUDENT.search(role):
            return f"staff ({shortened(role, 30)})"
        has_key = any(by_kind.get(key) for key in _KEYS)
        # A student may be called Page, but then has an id beside the name.
        is_bare = not has_key or any(by_kind.get(key) in words for key in _KEYS)
        if (
            not any(map(simplified, cells))
            or (len(words) == 1 and is_bare and _FOOTER.fullmatch(words[0]))
            or (" " in by_kind.get("student_id", "") and _FOOTER.fullmatch(by_kind["student_id"]))
            or (sum(map(bool, cells)) <= 2 and len(words) == 1 and words[0].endswith(":"))
            or ("canvas_id" in self.places and not has_key)
            or re.fullmatch(r"[0-9a-f]{40}|.*_previewuser", by_kind.get("login", ""))
        ):
            return "not a student"
        return ""

    def _student(self, cells: list[str], by_kind: dict[str, str], place: str) -> Student:
        identity = {kind: by_kind[kind] for kind in _IDENTITY if kind in by_kind}
        if "participant" in identity:
            identity["participant"] = re.sub(r"\D", "", identity["participant"])
        keys = [key for key in _KEYS if key in self.places]
        if not (key := next((key for key in keys if identity.get(key)), None)):
            raise GraderError(
                f"{place}: '{shortened(next(filter(None, cells)))}' has no student id. Add the id, "
                "or delete the row."
            )
        student_id, name = identity[key].removeprefix("#"), full_name(identity)
        if ROUNDED_ID.fullmatch(student_id):
            raise GraderError(f"{place}: a {rounded_id_advice(student_id)}")
        if len(student_id) > 200 or len(name) > 300 or not student_id or "\n" in student_id:
            raise GraderError(
                f"{place}: the id is empty or spans lines, "
                "or it is over 200 characters or the name over 300. Mend the row."
            )
        if key != keys[0]:
            missing = self.headings[self.places[keys[0]]]
            self.notices.append(f"{place}: {missing} is empty, so the id is '{student_id}'.")
        return Student(student_id, name, identity)


def _without_repeats(rows: Sequence[tuple[str, Student]], notices: list[str]) -> list[Student]:
    """A student in two sections is listed twice. Two students with one id are a fault."""
    by_id: dict[str, tuple[str, Student]] = {}
    by_key: dict[tuple[object, tuple[str, ...]], tuple[str, Student]] = {}
    for place, student in rows:
        words = name_words(student.name)
        keys = [(key, words) for key in keys_of(student)] if words else []
        earlier = by_id.get(student.id) or next((by_key[key] for key in keys if key in by_key), None)
        if not earlier or _numbers_differ(earlier[1], student):
            by_id[student.id] = place, student
            by_key |= dict.fromkeys(keys, by_id[student.id])
            continue
        one, other = sorted(map(set, (words, name_words(earlier[1].name))), key=len)
        if not one <= other:
            raise GraderError(
                f"{place}: the id '{student.id}' is also at {earlier[0]}. "
                "Give each student one row and their own id."
            )
        notices.append(f"{place}: {student.id} is listed already, at {earlier[0]}, and gets one paper.")
    return [student for _, student in by_id.values()]


def _numbers_differ(one: Student, other: Student) -> bool:
    numbers = [each.identity.get("student_id", "") for each in (one, other)]
    return all(numbers) and loose(numbers[0]) != loose(numbers[1])


def recognised(known: Roster, fresh: Roster, place: str, notices: list[str]) -> list[Student]:
    """The `fresh` students, each under the id that `known` has for the same person, if it has one."""
    by_id = {student.id: student for student in known.students}
    listed_now = {student.id for student in fresh.students}
    matcher = Matcher([student for student in known.students if student.id not in listed_now], notices)
    names = Counter(name_words(student.name) for student in fresh.students if student.id not in by_id)
    students, respelt, everyone = [], dict[str, str](), Matcher(known.students, notices)
    for student in fresh.students:
        if student.id in by_id and student != by_id[student.id]:
            _refuse_another_person(student, by_id[student.id], everyone, place)
        same = by_id.get(student.id) or _same_person(student, matcher, names, place)
        if same and same.id != student.id and respelt.setdefault(same.id, student.id) != student.id:
            raise GraderError(
                f"{place}: {respelt[same.id]} and {student.id} could both be {same.id}, who has a paper. "
                f"Write {same.id} for the one who is."
            )
        students.append(_merged(same, student) if same else student)
    if respelt:
        pairs = (f"{now} is {before}" for before, now in respelt.items())
        notices.append(
            f"{place}: these are known under another id, and keep it and their papers: {listed(pairs)}."
        )
    return students


def _refuse_another_person(fresh: Student, holder: Student, known: Matcher, place: str) -> None:
    """An id that has passed to someone else would take its paper and its marks along."""
    own = keys_of(holder)
    others = set().union(*map(known.with_key, keys_of(fresh) - own))
    if not may_be_one(fresh.name, holder.name):
        others |= known.with_name(fresh.name)
    addresses = [each.identity.get("email", "").casefold() for each in (fresh, holder)]
    is_stranger = all(addresses) and addresses[0] != addresses[1] and not may_be_one(fresh.name, holder.name)
    if others or is_stranger:
        whose = f"that of {listed(sorted(known.students[each].id for each in others))}" if others else "new"
        raise GraderError(
            f"{place}: {fresh.id} was issued to {holder.name or 'someone else'}, but its name or address "
            f"here is {whose}. Give each student the id that codes.csv has for them, and a "
            "newcomer an id that is not there."
        )


def _same_person(
    student: Student, absent: Matcher, names: Counter[tuple[str, ...]], place: str
) -> Student | None:
    """Among those whose id the fresh roster lacks: by another spelling of a key, or else by name alone."""
    found = [absent.students[index] for index in set().union(*map(absent.with_key, keys_of(student)))]
    is_doubtful = any(not may_be_one(each.name, student.name) for each in found)
    if not found:
        namesakes = [absent.students[index] for index in absent.with_name(student.name)]
        found = [each for each in namesakes if _may_be_respelt(each, student)]
        is_doubtful = names[name_words(student.name)] > 1
        if namesakes and not found:
            absent.notices.append(
                f"{place}: {student.id} is taken for a newcomer, but has the name of "
                f"{listed(sorted(each.id for each in namesakes))}. If they are one, use the first paper."
            )
    if found and (is_doubtful or len(found) > 1):
        raise GraderError(
            f"{place}: {student.id} ({student.name}) may be {listed(sorted(each.id for each in found))}, who "
            "has a paper already. If so, write that id; if not, keep that student's row in the roster too. "
            "A platform's list without ids needs a roster with both ids and addresses, given to generate "
            "first."
        )
    return found[0] if found else None


def _may_be_respelt(one: Student, other: Student) -> bool:
    """Of namesakes: their ids have the same digits, or no key of one kind tells them apart."""
    digits = [re.sub(r"\D", "", each.id).lstrip("0") for each in (one, other)]
    return (len(digits[0]) > 3 and digits[0] == digits[1]) or not _key_kinds(one) & _key_kinds(other)


def _key_kinds(student: Student) -> set[str]:
    return {"email" if "@" in text else key for key in _KEYS if (text := student.identity.get(key))}


def _merged(known: Student, fresh: Student) -> Student:
    """An upload needs the platform's latest cells, but never a number that has lost its zeros."""
    newer = {
        kind: text
        for kind, text in fresh.identity.items()
        if text
        and not (
            kind in _KEYS
            and loose(text) == loose(old := known.identity.get(kind, ""))
            and len(text) < len(old)
        )
    }
    return Student(known.id, fresh.name or known.name, known.identity | newer)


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
