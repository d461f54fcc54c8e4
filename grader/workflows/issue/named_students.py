"""Checking the ids that an exam file names, since a misspelt one would leave a student without their due."""

from grader.errors import GraderError, listed
from grader.notices import Effect, Notice
from grader.specs.exam import ExamFile
from grader.workflows.store.issued import Issued


def check_named_students(issued: Issued, before: Issued | None, notices: list[str]) -> None:
    """Refuse an id that nobody has, and say who is left out."""
    owners = {owner.id for owner in issued.owners}
    students = {student.id for student in issued.roster.students}
    accepted = _named(before.exam.file) if before else {}
    for key, ids in _named(issued.exam.file).items():
        if issued.has_versions and key in ("large_print", "durations"):
            if unknown := sorted(ids - owners):
                sentence = f"{key}: {listed(unknown)} is no version. Name a version there, such as B."
                notices.append(Notice(sentence))
        elif students and (unknown := sorted(ids - students)):
            lack = "is not on the roster" if issued.has_versions else "has no paper"
            sentence = f"{key}: {listed(unknown)} {lack}. Write each id as the roster has it, or remove it."
            # An earlier release did not look at every key, and a class with versions may still grow.
            if not (issued.has_versions or accepted.get(key, set()).issuperset(unknown)):
                raise GraderError(f"{issued.exam.label}: {sentence}")
            notices.append(Notice(sentence))
    _check_withdrawn(issued, students, notices)
    _note_extra_time_without_extension(issued, notices)


def _named(file: ExamFile) -> dict[str, set[str]]:
    return {
        "large_print": set(file.large_print),
        "durations": set(file.durations),
        "withdrawn": set(file.withdrawn),
        "late.extensions": set(file.late.extensions if file.late else ()),
    }


def _check_withdrawn(issued: Issued, students: set[str], notices: list[str]) -> None:
    if not issued.without_withdrawn().owners:
        raise GraderError(f"{issued.exam.label}: withdrawn: it lists every student. Remove those who sit.")
    if withdrawn := sorted(students.intersection(issued.exam.file.withdrawn)):
        sentence = (
            f"Left out as withdrawn: {listed(withdrawn, 30)}. To bring one back, remove their id there."
        )
        notices.append(Notice(sentence, "withdrawn", Effect.NONE))


def _note_extra_time_without_extension(issued: Issued, notices: list[str]) -> None:
    file = issued.exam.file
    if file.late is None or issued.has_versions:
        return
    if ids := sorted(file.durations.keys() - file.late.extensions.keys() - set(file.withdrawn)):
        sentence = (
            f"durations: it is only printed, so the class's deadline still holds for {listed(ids, 30)}. "
            "If they may hand in later, add them to extensions under [late]."
        )
        notices.append(Notice(sentence, "no-extension", Effect.MAY_MOVE_MARKS))
