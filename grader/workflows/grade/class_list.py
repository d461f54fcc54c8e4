"""Who is in the class that is being graded: those who were issued a paper, less those who have withdrawn."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from grader.errors import listed
from grader.notices import Effect, Notice
from grader.specs.exam import Exam
from grader.tables.people import Matcher, Student, loose
from grader.tables.roster import Roster, read_roster, recognised
from grader.tables.submissions import Attempt
from grader.workflows.store.issued import Issued

_MOST_NAMED = 50


def class_list(
    issued: Issued, exam: Exam, path: Path | None, encoding: str | None, notices: list[str]
) -> Roster:
    """Return the class list, with those who have withdrawn still on it.

    A roster that is given now brings fresh platform columns. With versions, it also says who is in the class.
    """
    if path is None:
        return issued.roster
    fresh = read_roster(path, exam.file.columns, notices, encoding)
    students = recognised(issued.roster, fresh, str(path), notices)
    if issued.has_versions:
        # The work and the hand marks of those who have withdrawn must still be known for theirs.
        present = {loose(student.id) for student in students}
        gone = [student_id for student_id in exam.file.withdrawn if loose(student_id) not in present]
        return replace(fresh, students=students + [Student(student_id, "") for student_id in gone])
    issued_names = {student.id: student.name for student in issued.roster.students}
    known = []
    for student in students:
        if student.id in issued_names:
            known.append(replace(student, name=issued_names[student.id]))
        else:
            sentence = f"{path}: {student.id} was issued no paper. Run generate with this roster to add them."
            summary = "Students who were issued no paper, whom generate would add from this roster"
            notices.append(Notice(sentence, "no-paper", Effect.NEEDS_ACTION, summary, student.id))
    _name_those_who_left(issued.roster.students, known, exam, path, notices)
    return issued.roster.updated(replace(fresh, students=known))


def withdrawn_ids(exam: Exam, students: Sequence[Student], notices: list[str]) -> frozenset[str]:
    """Return the ids under `withdrawn` as the class list spells them, and name any that it lacks."""
    matcher = Matcher(students, notices)
    ids = {student.id for student in students}
    withdrawn = set()
    for typed in exam.file.withdrawn:
        found = {typed} if typed in ids else {students[place].id for place in matcher.with_key(loose(typed))}
        if len(found) == 1:
            withdrawn |= found
        else:
            sentence = f"{exam.label}: '{typed}', under withdrawn, is not the id of one student. Correct it."
            summary = "Ids under withdrawn that are not those of one student, so that nobody was left out"
            notices.append(Notice(sentence, "unknown-withdrawn", Effect.NEEDS_ACTION, summary, typed))
    return frozenset(withdrawn)


def without_withdrawn(
    attempts: Mapping[int, list[Attempt]],
    students: Sequence[Student],
    withdrawn: Collection[str],
    notices: list[str],
) -> dict[int, list[Attempt]]:
    """Leave out, and name, the work of those who have withdrawn. `attempts` are by place in `students`."""
    kept = {}
    for place, own in attempts.items():
        student_id = students[place].id
        if student_id not in withdrawn:
            kept[place] = own
            continue
        files = listed(dict.fromkeys(attempt.origin.name for attempt in own), 3)
        sentence = (
            f"{files}: the work of {student_id} was not marked, since the exam file lists them as withdrawn. "
            "If it should count, take them off that list."
        )
        summary = "Work that was not marked, since its student is listed as withdrawn"
        notices.append(Notice(sentence, "withdrawn-work", Effect.MAY_MOVE_MARKS, summary, student_id))
    return kept


def _name_those_who_left(
    issued: Sequence[Student], present: Sequence[Student], exam: Exam, path: Path, notices: list[str]
) -> None:
    accounted_for = {student.id for student in present} | withdrawn_ids(exam, issued, [])
    left = [student.id for student in issued if student.id not in accounted_for]
    if not left:
        return
    quoted = ", ".join(f'"{student_id}"' for student_id in [*exam.file.withdrawn, *left][:_MOST_NAMED])
    rest = ", ..." if len(exam.file.withdrawn) + len(left) > _MOST_NAMED else ""
    sentence = (
        f"{path}: these were issued a paper, but are not on this roster: {listed(left, _MOST_NAMED)}. They "
        f"still count. If they have left the course, write withdrawn = [{quoted}{rest}] at the top of the "
        "exam file, and give it with --exam."
    )
    notices.append(Notice(sentence, "left-the-roster", Effect.NEEDS_ACTION))
