"""Who is who: a student, and which student the id, address, name and platform's folder of a row point at."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property

from grader.errors import listed, shortened
from grader.tables.headings import simplified

ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d+", re.I)
ROUNDED_ID = (
    "spreadsheet has rounded the id '{}', and its last digits are lost. "
    "Format the column as text and enter it again."
)
_A_SLIP = 0.85
_MOST_NAMESAKES = 50


@dataclass(frozen=True)
class Student:
    id: str
    name: str
    identity: dict[str, str] = field(default_factory=dict)  # the roster's own cells, by kind


@dataclass(frozen=True)
class Uploader:
    """What a platform's name for a file or folder says of who handed it in."""

    account: str  # tells one uploader from another
    kind: str = ""  # the column of a roster that has the account, if any
    name: str = ""


_DOWNLOADS = (
    ("participant", r"(?P<name>[^/\\]+)_(?P<account>\d+)_assign(?:submission|feedback)_"),
    ("canvas_id", r"(?P<name>[^\W\d_]+)(?:_LATE)?_(?P<account>\d+)_\d{3,}_"),
    ("login", r"[^/\\]+_(?P<account>[^_/\\]+)_attempt_\d{4}-"),
    ("", r"(?P<account>\d+)-\d+ - (?P<name>[^/\\]+?) ?- "),
)


def uploader_of(path: str) -> Uploader | None:
    """As Moodle, Canvas, Blackboard and Brightspace name what they put in a download."""
    for kind, pattern in _DOWNLOADS:
        if found := re.search(rf"(?:^|[/\\]){pattern}", path):
            return Uploader(found["account"], kind, found.groupdict().get("name", ""))
    return None


class Unmatched(Exception):
    """The message says why a row belongs to no one student."""


def loose(student_id: str) -> str:
    """What is left of an id when a spreadsheet has taken it for a number."""
    found = re.fullmatch(r"['#]?0*(\d+?)(?:[.,]0+)?", student_id)
    return found[1] if found else student_id.removeprefix("#").casefold()


def full_name(identity: Mapping[str, str]) -> str:
    """A column such as `Name` or `Nombre` holds the whole name, or the half that has no column of its own."""
    name, first, middle, last = (identity.get(kind, "") for kind in ("name", "first", "middle", "last"))
    others = set(name_words(f"{first} {middle} {last}"))
    if name and ((first and last) or (others < set(name_words(name)))):
        return name
    return " ".join(filter(None, (first or name, middle, last or (name if first else ""))))


def name_words(name: str) -> tuple[str, ...]:
    return tuple(sorted(filter(None, map(simplified, re.split(r"[\s,_]+", name)))))


def may_be_one(first: str, second: str) -> bool:
    """Whether two names could be one person's: they share a word, or nearly, or one is missing."""
    one, other = name_words(first), name_words(second)
    return not (one and other) or bool(set(one) & set(other)) or _likeness(one, other) >= 0.7


def _likeness(one: Sequence[str], other: Sequence[str]) -> float:
    """1 for the same words, and nearly 1 where one name only adds to a first and a last."""
    if len(set(one) & set(other)) == min(len(one), len(other)) >= 2:
        return 1.0 if len(one) == len(other) else 0.95
    return SequenceMatcher(None, " ".join(one), " ".join(other)).ratio()


def keys_of(student: Student) -> set[object]:
    """All that a student may be looked up by, other than a name."""
    texts = (student.id, *(student.identity.get(kind, "") for kind in ("student_id", "login", "email")))
    accounts = ((kind, student.identity.get(kind, "")) for kind in ("canvas_id", "participant"))
    return {*map(loose, filter(None, texts)), *(each for each in accounts if each[1])}


class Matcher:
    """Finds the student on whom all the evidence agrees. `is_open` lets in ids that are not listed."""

    def __init__(self, students: Sequence[Student], notices: list[str], is_open: bool = False) -> None:
        self.students, self.notices, self.is_open = list(students), notices, is_open
        self._listed = students
        self._exact = {student.id: index for index, student in enumerate(students)}

    @cached_property
    def _by_key(self) -> dict[object, set[int]]:
        """Also under the first half of an address, which is often the login."""
        return _index(
            keys_of(each) | {(loose(each.identity.get("email", "").partition("@")[0]), "@")}
            for each in self._listed
        )

    @cached_property
    def _by_name(self) -> dict[object, set[int]]:
        """Under the whole name, each of its words, and the name run together as Canvas writes it."""

        def keys(name: str) -> set[object]:
            words = re.split(r"[\s,]+", name)
            turns = (simplified("".join(words[cut:] + words[:cut])) for cut in range(len(words)))
            keys: set[object] = {name_words(name), *name_words(name), *((turn,) for turn in turns)}
            return keys - {(), ("",)}

        return _index(keys(student.name) for student in self._listed)

    def with_key(self, key: object) -> set[int]:
        return self._by_key.get(key, set())

    def with_name(self, name: str) -> set[int]:
        return self._by_name.get(name_words(name), set())

    def find(self, identity: Mapping[str, str], place: str, uploader: Uploader | None = None) -> int:
        typed, name = identity.get("student_id", "").removeprefix("#"), full_name(identity)
        if not typed and name in self._exact:  # a column headed "Student" may hold ids
            typed, name = name, ""
        address = next((identity[kind] for kind in ("email", "login") if _is_address(identity.get(kind))), "")
        evidence = self._evidence(typed, identity, uploader)
        if ROUNDED.fullmatch(typed) and not evidence:
            raise Unmatched("A " + ROUNDED_ID.format(typed))
        if self.is_open and not evidence and (typed or address):
            return self._admit(typed or address.removeprefix("#"), name)
        is_by_name = not evidence and not typed
        if is_by_name and self.with_name(name):
            evidence["name"] = self.with_name(name)
        label = shortened(typed or address or name)
        if not evidence:
            raise Unmatched(
                f"The student '{label}' is unknown: not on the roster. Correct the id."
                if label
                else "The row has no student id. Add it."
            )
        found = self._agreed(evidence, name)
        if len(found) > 1:
            raise Unmatched(f"'{label}' fits {self._ids(found)}. Write the id in full.")
        index = min(found)
        if is_by_name or (typed and typed != self.students[index].id):
            how = " by name" if is_by_name else ""
            self.notices.append(f"{place}: '{label}' was matched to {self.students[index].id}{how}.")
        return index

    def vouches_for(self, uploader: Uploader) -> set[int]:
        """The students who may be this uploader."""
        account = (uploader.kind, uploader.account) if uploader.kind != "login" else loose(uploader.account)
        return self.with_key(account) or self.with_key((account, "@")) or self.with_name(uploader.name)

    def is_stranger(self, index: int, name: str) -> bool:
        """Whether this is a full name with nothing of the student's own in it."""
        own = self.students[index].name
        return name != own and len(name_words(name)) > 1 and not may_be_one(name, own)

    def _evidence(
        self, typed: str, identity: Mapping[str, str], uploader: Uploader | None
    ) -> dict[str, set[int]]:
        """The students whom each thing but the name points at, if any."""
        found = {}
        if typed:
            found[f"id '{typed}'"] = (
                {self._exact[typed]} if typed in self._exact else self.with_key(loose(typed))
            )
        for kind, noun in (("email", "address"), ("login", "login")):
            if _is_address(identity.get(kind)):
                found[noun] = self.with_key(loose(identity[kind]))
        if identity.get("canvas_id"):
            found["Canvas number"] = self.with_key(("canvas_id", identity["canvas_id"]))
        if uploader:
            found["platform's folder"] = self.vouches_for(uploader)
        return {what: students for what, students in found.items() if students}

    def _agreed(self, evidence: dict[str, set[int]], name: str) -> set[int]:
        (lead, claimed), *others = evidence.items()
        found = claimed
        for what, students in [*others, ("name", self._named(name, claimed))]:
            if not found & students:
                raise Unmatched(
                    f"The {lead} is that of {self._ids(claimed)}, but the {what} is that of "
                    f"{self._ids(students)}. Find out whose work it is, and write their id in its rows; if "
                    "they had a classmate's paper, keep its code."
                )
            found = found & students
        return found

    def _named(self, name: str, claimed: set[int]) -> set[int]:
        """Whose name this is. A nickname, or any name that is nobody else's, stands for the `claimed`."""
        if not name or any(self.students[index].name == name for index in claimed if len(claimed) == 1):
            return claimed
        if exact := self.with_name(name):
            return exact
        words = name_words(name)
        sharing = [self._by_name.get(word, set()) for word in words]
        rivals = set().union(*(each for each in sharing if len(each) <= _MOST_NAMESAKES)) - claimed
        likeness = {
            index: _likeness(words, name_words(self.students[index].name)) for index in rivals | claimed
        }
        needed = max(_A_SLIP, 0.1 + max(likeness[index] for index in claimed))
        return {index for index in rivals if likeness[index] >= needed} or claimed

    def _admit(self, student_id: str, name: str) -> int:
        if self._exact.setdefault(student_id, len(self.students)) == len(self.students):
            self.students.append(Student(student_id, name))
        return self._exact[student_id]

    def _ids(self, students: set[int]) -> str:
        return listed(sorted(self.students[index].id for index in students))


def _is_address(text: str | None) -> bool:
    return text not in (None, "", "anonymous")


def _index(keys: Iterable[set[object]]) -> dict[object, set[int]]:
    found = defaultdict(set)
    for index, own in enumerate(keys):
        for key in own:
            found[key].add(index)
    return found
