"""What a run of `grade` stores so that `bundle` can hand each student's feedback back."""

from collections.abc import Collection

from grader.workflows.grade.folder import ResultsFolder
from grader.workflows.grade.stages import Intake, Outcome
from grader.workflows.store.class_record import CLASS_RECORD, ClassRecord, StudentResult


def keep_class(folder: ResultsFolder, intake: Intake, outcome: Outcome, unprinted: Collection[str]) -> None:
    """Store the class's record. `unprinted` has the ids of those whose feedback could not be printed."""
    marked = outcome.marked
    files = folder.feedback_names(marked.ids)
    totals = dict(zip(marked.ids, marked.totals.tolist(), strict=True))
    results = [
        StudentResult(
            student, None if student.id in unprinted else files.get(student.id), totals.get(student.id)
        )
        for student in intake.roster.students
    ]
    waiting = list(dict.fromkeys(item.student_id for item in marked.unmarked()))
    folder.output.write(CLASS_RECORD, ClassRecord(results, marked.out_of, waiting).to_json())
