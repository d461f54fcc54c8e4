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
    exam_file = intake.exam.file
    students = [student for student in intake.roster.students if student.id not in exam_file.withdrawn]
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
    )
    folder.output.write(CLASS_RECORD, record.to_json())
