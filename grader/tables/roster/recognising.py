"""Recognising in a newer roster the students who already have papers, however their ids are now written."""

import re
from collections import Counter
from collections.abc import Iterable

from grader.errors import GraderError, listed
from grader.notices import Effect, Notice
from grader.tables.headings import KEY_KINDS
from grader.tables.names import Words, may_be_one, name_words
from grader.tables.people import Matcher, Student, keys_of, loose
from grader.tables.roster.reading import Roster

_NOT_A_DIGIT = re.compile(r"\D")
# Two ids could share fewer digits than this by chance.
_FEWEST_TELLING_DIGITS = 4


def recognised(known: Roster, fresh: Roster, place: str, notices: list[str]) -> list[Student]:
    """Return the `fresh` students, each under the id that `known` has for the same person, if it has one."""
    known_by_id = {student.id: student for student in known.students}
    fresh_ids = {student.id for student in fresh.students}
    everyone = Matcher(known.students, notices)
    missing = Matcher([student for student in known.students if student.id not in fresh_ids], notices)
    new_names = Counter(
        name_words(student.name) for student in fresh.students if student.id not in known_by_id
    )
    students = []
    respellings: dict[str, str] = {}  # the fresh id for each known one that is now written differently
    for student in fresh.students:
        if holder := known_by_id.get(student.id):
            if student != holder:
                _refuse_another_person(student, holder, everyone, place)
            students.append(_merged(holder, student))
        elif same := _same_person(student, missing, new_names, place):
            first_claim = respellings.setdefault(same.id, student.id)
            if first_claim != student.id:
                raise GraderError(
                    f"{place}: {first_claim} and {student.id} could both be {same.id}, who has a paper. "
                    f"Write {same.id} for the one who is."
                )
            students.append(_merged(same, student))
        else:
            students.append(student)
    if respellings:
        pairs = listed(f"{fresh_id} is {known_id}" for known_id, fresh_id in respellings.items())
        sentence = f"{place}: these are known under another id, and keep it and their papers: {pairs}."
        notices.append(Notice(sentence, "known-under-other-id", Effect.NONE))
    return students


def _refuse_another_person(fresh: Student, holder: Student, everyone: Matcher, place: str) -> None:
    """Refuse an id that has passed to someone else, since it would take its paper and its marks along."""
    classmates = everyone.with_any_key(keys_of(fresh) - keys_of(holder))
    has_other_name = not may_be_one(fresh.name, holder.name)
    if has_other_name:
        classmates |= everyone.with_name(fresh.name)
    if classmates or (has_other_name and _addresses_differ(fresh, holder)):
        whose = f"that of {everyone.ids(classmates)}" if classmates else "new"
        raise GraderError(
            f"{place}: {fresh.id} was issued to {holder.name or 'someone else'}, "
            f"but its name or address here is {whose}. "
            "Give each student the id that codes.csv has for them, and a newcomer an id that is not there."
        )


def _addresses_differ(one: Student, other: Student) -> bool:
    address = one.identity.get("email", "").casefold()
    other_address = other.identity.get("email", "").casefold()
    return bool(address and other_address) and address != other_address


def _same_person(student: Student, missing: Matcher, new_names: Counter[Words], place: str) -> Student | None:
    """Look for a student among those whose ids the fresh roster lacks: by a key, or else by name alone."""
    candidates = [missing.students[index] for index in missing.with_any_key(keys_of(student))]
    if candidates:
        is_doubtful = not all(may_be_one(candidate.name, student.name) for candidate in candidates)
    else:
        candidates = _respelt_namesakes(student, missing, place)
        is_doubtful = new_names[name_words(student.name)] > 1
    if not candidates:
        return None
    if is_doubtful or len(candidates) > 1:
        raise GraderError(
            f"{place}: {student.id} ({student.name}) may be {_ids(candidates)}, who has a paper already. "
            "If so, write that id; if not, keep that student's row in the roster too. "
            "A platform's list without ids needs a roster with both ids and addresses, "
            "given to generate first."
        )
    return candidates[0]


def _respelt_namesakes(student: Student, missing: Matcher, place: str) -> list[Student]:
    """Return the namesakes who may be this student. If there are namesakes but none may be, give a notice."""
    namesakes = [missing.students[index] for index in missing.with_name(student.name)]
    candidates = [namesake for namesake in namesakes if _may_be_respelt(namesake, student)]
    if namesakes and not candidates:
        sentence = (
            f"{place}: {student.id} is taken for a newcomer, but has the name of {_ids(namesakes)}. "
            "If they are one, use the first paper."
        )
        summary = "These are taken for newcomers, but each has the name of a student with a paper"
        missing.notices.append(
            Notice(sentence, "newcomer-namesake", Effect.NEEDS_ACTION, summary, student.id)
        )
    return candidates


def _ids(students: Iterable[Student]) -> str:
    return listed(sorted(student.id for student in students))


def _may_be_respelt(one: Student, other: Student) -> bool:
    """Say whether two namesakes' ids have the same digits, or no key of one kind tells them apart."""
    digits = _digits(one.id)
    if len(digits) >= _FEWEST_TELLING_DIGITS and digits == _digits(other.id):
        return True
    return _key_kinds(one).isdisjoint(_key_kinds(other))


def _digits(student_id: str) -> str:
    return _NOT_A_DIGIT.sub("", student_id).lstrip("0")


def _key_kinds(student: Student) -> set[str]:
    """Return the kinds of key that a student has. An address counts as one, whatever its column."""
    kinds = set()
    for kind in KEY_KINDS:
        if text := student.identity.get(kind):
            kinds.add("email" if "@" in text else kind)
    return kinds


def _merged(known: Student, fresh: Student) -> Student:
    """Take the platform's latest cells, which an upload needs, but never a number that has lost its zeros."""
    identity = dict(known.identity)
    for kind, text in fresh.identity.items():
        earlier = known.identity.get(kind, "")
        has_lost_zeros = kind in KEY_KINDS and len(text) < len(earlier) and loose(text) == loose(earlier)
        if text and not has_lost_zeros:
            identity[kind] = text
    return Student(known.id, fresh.name or known.name, identity)
