"""Who is who: a student, and which student the id, address, name and platform's folder of a row point at."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from grader.errors import listed, shortened
from grader.notices import Effect, Notice
from grader.tables.names import full_name, likeness, may_be_one, may_be_run_together, name_words, run_together
from grader.tables.uploaders import Uploader

# A spreadsheet writes a long number like 3.1232E+11.
ROUNDED_ID = re.compile(r"\d(?:[.,]\d+)?E\+\d+", re.I)
_NUMERIC_ID = re.compile(r"['#]?0*(?P<digits>\d+?)(?:[.,]0+)?")
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+\.[^@\s]+")
_DIGITS = re.compile(r"\d+")
# Moodle numbers its participants afresh for each assignment, but these accounts stay a student's own.
_LASTING_ACCOUNTS = ("login", "canvas_id")
# Microsoft Forms writes `anonymous` where it did not ask for an address.
_NO_ADDRESS = ("", "anonymous")
# A name is taken for a slip in a classmate's if it is this like it, and by this margin more like it than
# it is like the name of the student whom the rest of the row points at.
_LIKENESS_OF_A_SLIP = 0.85
_MARGIN_OF_A_SLIP = 0.1
# A word that more students than this have in their names points at none of them.
_MOST_NAMESAKES = 50


@dataclass(frozen=True)
class Student:
    id: str
    name: str
    identity: dict[str, str] = field(default_factory=dict)  # the roster's own cells, by kind

    @property
    def address(self) -> str:
        """The student's e-mail address, for which a login or an id serves if it is one. It may be empty."""
        others = (self.identity.get("login", "").removeprefix("#"), self.id)
        return self.identity.get("email") or next(filter(_ADDRESS.fullmatch, others), "")


class Account(NamedTuple):
    """A key that holds only within its kind, so that a Canvas number never matches a student number."""

    kind: str
    text: str


# A student is looked up by an account, or by an id, login or address in its `loose` form.
Key = str | Account
# The students whom each thing in a row points at, under the words by which a message calls that thing.
_Evidence = dict[str, set[int]]


class Unmatched(Exception):
    """A row belongs to no one student, for the reason that the message gives."""


class TwoStudents(Unmatched):
    """A row's cells point at different students. `clash` says so, without the advice that is for answers."""

    def __init__(self, clash: str) -> None:
        super().__init__(
            f"{clash} Find out whose work it is, and write their id in its rows; "
            "if they had a classmate's paper, keep its code."
        )
        self.clash = clash


def loose(student_id: str) -> str:
    """Reduce an id to what survives a spreadsheet and a typist: no leading zeros, `#` or capitals."""
    if number := _NUMERIC_ID.fullmatch(student_id):
        return number["digits"]
    return student_id.removeprefix("#").casefold()


def rounded_id_advice(student_id: str) -> str:
    """Say what befell an id that matches `ROUNDED_ID`. The caller puts `A` or `a` in front."""
    return (
        f"spreadsheet has rounded the id '{student_id}', and its last digits are lost. "
        "Format the column as text and enter it again."
    )


def keys_of(student: Student) -> set[Key]:
    """Return all that a student may be looked up by, other than a name."""
    identity = student.identity
    texts = (student.id, identity.get("student_id"), identity.get("login"), identity.get("email"))
    keys: set[Key] = {loose(text) for text in texts if text}
    keys.update(Account(kind, identity[kind]) for kind in ("canvas_id", "participant") if identity.get(kind))
    return keys


class Matcher:
    """Finds the student on whom all the evidence agrees. A student is given as an index into `students`.

    While `is_open` is true, an id that is not listed is added as a new student.
    """

    def __init__(self, students: Sequence[Student], notices: list[str], is_open: bool = False) -> None:
        self.students = list(students)
        self.notices = notices
        self.is_open = is_open
        self._listed = students
        self._by_id = {student.id: index for index, student in enumerate(students)}

    @cached_property
    def _by_key(self) -> dict[Hashable, set[int]]:
        return _index(keys_of(student) | {_mailbox_of(student)} for student in self._listed)

    @cached_property
    def _by_name(self) -> dict[Hashable, set[int]]:
        return _index(_name_keys(student.name) for student in self._listed)

    def with_key(self, key: Key) -> set[int]:
        return self._by_key.get(key, set())

    def with_any_key(self, keys: Iterable[Key]) -> set[int]:
        return set().union(*map(self.with_key, keys))

    def with_name(self, name: str) -> set[int]:
        return self._by_name.get(name_words(name), set())

    def with_username(self, username: str) -> set[int]:
        return self.with_key(loose(username)) or self.with_key(Account("mailbox", loose(username)))

    def find(self, identity: Mapping[str, str], place: str, uploader: Uploader | None = None) -> int:
        """Return the student whom a row's cells point at, or raise `Unmatched`."""
        typed_id = identity.get("student_id", "").removeprefix("#")
        name = full_name(identity)
        if not typed_id and name in self._by_id:  # A column headed "Student" may hold ids.
            typed_id = name
            name = ""
        address = _address(identity, "email") or _address(identity, "login")
        label = shortened(typed_id or address or name)
        evidence = self._evidence(typed_id, identity, uploader)
        if not evidence:
            if ROUNDED_ID.fullmatch(typed_id):
                raise Unmatched(f"A {rounded_id_advice(typed_id)}")
            if self.is_open and (typed_id or address):
                return self._admit(typed_id or address.removeprefix("#"), name)
            if not label:
                raise Unmatched("The row has no student id. Add it.")
            if typed_id or not self.with_name(name):
                raise Unmatched(f"The student '{label}' is unknown: not on the roster. Correct the id.")
        found = self._agreed(evidence or {"name": self.with_name(name)}, name)
        if len(found) > 1:
            raise Unmatched(f"'{label}' fits {self.ids(found)}. Write the id in full.")
        [index] = found
        student_id = self.students[index].id
        if not evidence:
            sentence = f"{place}: '{label}' was matched to {student_id} by name."
            summary = "Rows without a known id were matched by name"
            self.notices.append(
                Notice(sentence, "matched-by-name", Effect.MAY_MOVE_MARKS, summary, student_id)
            )
        elif typed_id and typed_id != student_id:
            self.notices.append(_respelt_id(place, label, student_id, is_same=bool(self._with_id(typed_id))))
        return index

    def vouches_for(self, uploader: Uploader) -> set[int]:
        """Return the students who may be this uploader."""
        holders = self._with_account(uploader) or self.with_name(uploader.name)
        if uploader.kind == "canvas_id" and not holders:
            # Canvas's name may have a number that tells namesakes apart, and that the roster lacks.
            return self.with_name(_DIGITS.sub("", uploader.name))
        return holders

    def is_strange_uploader(self, index: int, uploader: Uploader) -> bool:
        """Say whether an uploader differs from this student, in their account or else in their name."""
        student = self.students[index]
        if uploader.kind in _LASTING_ACCOUNTS and student.identity.get(uploader.kind):
            return index not in self._with_account(uploader)
        if uploader.kind == "canvas_id":
            return not may_be_run_together(student.name, uploader.name)
        return self.is_stranger(index, uploader.name)

    def is_stranger(self, index: int, name: str) -> bool:
        """Say whether this is a full name with nothing of the student's own in it."""
        own = self.students[index].name
        return name != own and len(name_words(name)) > 1 and not may_be_one(name, own)

    def ids(self, students: Iterable[int]) -> str:
        """List these students' ids for a message."""
        return listed(sorted(self.students[index].id for index in students))

    def _evidence(self, typed_id: str, identity: Mapping[str, str], uploader: Uploader | None) -> _Evidence:
        """Look up everything but the name, and keep what points at somebody."""
        evidence = {}
        if typed_id:
            evidence[f"id '{typed_id}'"] = self._with_id(typed_id)
        if email := _address(identity, "email"):
            evidence["address"] = self.with_key(loose(email))
        if login := _address(identity, "login"):
            evidence["login"] = self.with_key(loose(login))
        if canvas_id := identity.get("canvas_id"):
            evidence["Canvas number"] = self.with_key(Account("canvas_id", canvas_id))
        if uploader:
            evidence["platform's folder"] = self.vouches_for(uploader)
        return {clue: students for clue, students in evidence.items() if students}

    def _with_account(self, uploader: Uploader) -> set[int]:
        if uploader.kind == "login":
            return self.with_username(uploader.account)
        return self.with_key(Account(uploader.kind, uploader.account))

    def _with_id(self, typed_id: str) -> set[int]:
        if typed_id in self._by_id:
            return {self._by_id[typed_id]}
        return self.with_key(loose(typed_id))

    def _agreed(self, evidence: _Evidence, name: str) -> set[int]:
        """Narrow the students whom the first clue points at by the other clues, and then by the name."""
        first_clue, *other_clues = evidence
        claimed = evidence[first_clue]
        checks = {clue: evidence[clue] for clue in other_clues}
        checks["name"] = self._owners_of_name(name, claimed)
        agreed = claimed
        for clue, students in checks.items():
            agreed = agreed & students
            if not agreed:
                first = f"The {first_clue} is that of {self.ids(claimed)}"
                if first_clue == f"id '{self.ids(claimed)}'":
                    first = f"It has the {first_clue}"
                raise TwoStudents(f"{first}, but the {clue} is that of {self.ids(students)}.")
        return agreed

    def _owners_of_name(self, name: str, claimed: set[int]) -> set[int]:
        """Say whose name this is. A nickname, or any name that is nobody else's, stands for the `claimed`."""
        if not name or (len(claimed) == 1 and self.students[min(claimed)].name == name):
            return claimed
        if owners := self.with_name(name):
            return owners
        words = name_words(name)
        rivals: set[int] = set()
        for word in words:
            namesakes = self._by_name.get(word, set())
            if len(namesakes) <= _MOST_NAMESAKES:
                rivals |= namesakes - claimed

        def likeness_to(index: int) -> float:
            return likeness(words, name_words(self.students[index].name))

        needed = max(_LIKENESS_OF_A_SLIP, _MARGIN_OF_A_SLIP + max(map(likeness_to, claimed)))
        return {index for index in rivals if likeness_to(index) >= needed} or claimed

    def _admit(self, student_id: str, name: str) -> int:
        if student_id not in self._by_id:
            self._by_id[student_id] = len(self.students)
            self.students.append(Student(student_id, name))
        return self._by_id[student_id]


def _respelt_id(place: str, typed_id: str, student_id: str, is_same: bool) -> Notice:
    """Tell of an id that is not as on the roster: another spelling if `is_same`, and else nobody's."""
    sentence = f"{place}: '{typed_id}' was matched to {student_id}."
    subject = f"'{typed_id}' to {student_id}"
    if is_same:
        return Notice(sentence, "respelt-id", Effect.NONE, "Ids in another spelling were matched", subject)
    summary = "Unknown ids were matched by an address or an account"
    return Notice(sentence, "unknown-id-matched", Effect.MAY_MOVE_MARKS, summary, subject)


def _address(identity: Mapping[str, str], kind: str) -> str:
    text = identity.get(kind, "")
    return "" if text in _NO_ADDRESS else text


def _mailbox_of(student: Student) -> Account:
    """Return the first half of a student's address, which is often their login."""
    mailbox, _, _ = student.address.partition("@")
    return Account("mailbox", loose(mailbox))


def _name_keys(name: str) -> set[Hashable]:
    """File a name under each of its words, under all of them, and under its forms as a name of one word."""
    words = name_words(name)
    keys: set[Hashable] = set(words)
    if words:
        keys.add(words)
    keys.update((one_word,) for one_word in run_together(name) if one_word)
    return keys


def _index(keys_by_student: Iterable[Iterable[Hashable]]) -> dict[Hashable, set[int]]:
    students = defaultdict(set)
    for index, keys in enumerate(keys_by_student):
        for key in keys:
            students[key].add(index)
    return students
