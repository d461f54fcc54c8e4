"""What a run of `grade` stores so that `bundle` can hand each student's feedback back."""

from collections import defaultdict
from collections.abc import Collection

from grader.sheets.sealing import derived_key
from grader.tables.submissions import Attempt
from grader.workflows.grade.folder import ResultsFolder
from grader.workflows.grade.stages import Intake, Outcome
from grader.workflows.store.class_record import CLASS_RECORD, ClassRecord, FeedbackKeys, StudentResult


def keep_class(folder: ResultsFolder, intake: Intake, outcome: Outcome, unprinted: Collection[str]) -> None:
    """Store the class's record. `unprinted` has the ids of those whose feedback could not be printed."""
    marked = outcome.marked
    files = folder.feedback_names(marked.ids)
    totals = dict(zip(marked.ids, marked.totals.tolist(), strict=True))
    exam_file = intake.exam.file
    students = intake.roster.students
    results = [
        StudentResult(
            student, None if student.id in unprinted else files.get(student.id), totals.get(student.id)
        )
        for student in students
    ]
    late = exam_file.late
    record = ClassRecord(
        results=results,
        out_of=marked.out_of,
        unmarked=list(dict.fromkeys(item.student_id for item in marked.unmarked())),
        deadlines={student.id: late.due(student.id) for student in students} if late else {},
        keys=_feedback_keys(intake, outcome),
        title=exam_file.title,
        templates=folder.issued.templates,
    )
    folder.output.write(CLASS_RECORD, record.to_json())


def _feedback_keys(intake: Intake, outcome: Outcome) -> FeedbackKeys:
    """Give each student the keys that only they can have: those of no other's file, and of none in doubt."""
    set_aside = {item.place for item in outcome.review if item.kind == "unmatched-row"}
    holders: dict[str, set[str]] = defaultdict(set)
    in_doubt = set(intake.unmarked_keys)
    for student, attempts in intake.attempts.items():
        for attempt in attempts:
            if not attempt.feedback_key:
                continue
            holders[attempt.feedback_key].add(intake.matcher.students[student].id)
            if attempt.stranger or attempt.place in set_aside or _is_disputed(attempt, student, intake):
                in_doubt.add(attempt.feedback_key)
    derived: dict[str, list[bytes]] = {}
    for key, (student_id, *others) in holders.items():
        if not others and key not in in_doubt:
            derived.setdefault(student_id, []).append(derived_key(key))
    shared = {tuple(sorted(ids)) for ids in holders.values() if len(ids) > 1}
    return FeedbackKeys(derived, [list(ids) for ids in sorted(shared)])


def _is_disputed(attempt: Attempt, student: int, intake: Intake) -> bool:
    """Say whether several accounts handed in under one id, and this one is not known to be the student's.

    The work that fits the paper best is then marked, but that guess must not open anybody's feedback.
    """
    uploader = attempt.origin.uploader
    if uploader is None:
        return False
    rivals = [other.origin.uploader for other in intake.attempts[student]]
    if all(rival is None or rival.account == uploader.account for rival in rivals):
        return False
    return intake.matcher.vouches_for(uploader) != {student}
