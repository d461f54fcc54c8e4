"""What a results folder remembers of its class, so that `bundle` can hand back the feedback."""

import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from grader.errors import GraderError
from grader.tables.people import Student

CLASS_RECORD = ".class.json"


class StudentResult(NamedTuple):
    """One student's feedback file and total. An absent student has neither."""

    student: Student
    feedback: str | None
    total: float | None


class FeedbackKeys(NamedTuple):
    """What may open each student's feedback. The keys that the forms saved are never stored."""

    derived: dict[str, list[bytes]]  # by id, for those who have any
    shared: list[list[str]]  # the ids of each group of students whose files have the same key


@dataclass(frozen=True)
class ClassRecord:
    """Every student's result, and the ids of those with parts that nobody has marked yet."""

    results: list[StudentResult]
    out_of: float
    unmarked: list[str]
    deadlines: dict[str, datetime]  # by id, if the exam has one
    keys: FeedbackKeys
    title: str
    templates: dict[str, str]  # the exam's own

    @property
    def totals(self) -> dict[str, float]:
        """The total of each student who was graded, by id."""
        return {result.student.id: result.total for result in self.results if result.total is not None}

    def to_json(self) -> str:
        rows = [
            [student.id, student.name, student.identity, feedback, total]
            for student, feedback, total in self.results
        ]
        record = {
            "students": rows,
            "out_of": self.out_of,
            "unmarked": self.unmarked,
            "deadlines": {student_id: due.isoformat() for student_id, due in self.deadlines.items()},
            "derived_keys": {
                student_id: [key.hex() for key in keys] for student_id, keys in self.keys.derived.items()
            },
            "shared_keys": self.keys.shared,
            "title": self.title,
            "templates": self.templates,
        }
        return json.dumps(record)

    @classmethod
    def read(cls, folder: Path) -> "ClassRecord":
        """Read a folder's record. An older one has only the results, `out_of` and `unmarked`."""
        path = folder / CLASS_RECORD
        try:
            record = json.loads(path.read_text())
            results = [
                StudentResult(Student(student_id, name, identity), feedback, total)
                for student_id, name, identity, feedback, total in record["students"]
            ]
            deadlines = record.get("deadlines", {})
            derived = {
                student_id: [bytes.fromhex(key) for key in keys]
                for student_id, keys in record.get("derived_keys", {}).items()
            }
            return cls(
                results=results,
                out_of=record["out_of"],
                unmarked=record["unmarked"],
                deadlines={student_id: datetime.fromisoformat(due) for student_id, due in deadlines.items()},
                keys=FeedbackKeys(derived, record.get("shared_keys", [])),
                title=record.get("title", ""),
                templates=record.get("templates", {}),
            )
        except (ValueError, KeyError, TypeError, AttributeError):
            raise GraderError(f"{path}: it is damaged. Grade again.") from None
