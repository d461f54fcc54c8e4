"""What a results folder remembers of its class, so that `bundle` can hand back the feedback."""

import json
from dataclasses import dataclass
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


@dataclass(frozen=True)
class ClassRecord:
    """Every student's result, and the ids of those with parts that nobody has marked yet."""

    results: list[StudentResult]
    out_of: float
    unmarked: list[str]

    def to_json(self) -> str:
        rows = [
            [student.id, student.name, student.identity, feedback, total]
            for student, feedback, total in self.results
        ]
        return json.dumps({"students": rows, "out_of": self.out_of, "unmarked": self.unmarked})

    @classmethod
    def read(cls, folder: Path) -> "ClassRecord":
        path = folder / CLASS_RECORD
        try:
            record = json.loads(path.read_text())
            results = [
                StudentResult(Student(student_id, name, identity), feedback, total)
                for student_id, name, identity, feedback, total in record["students"]
            ]
            return cls(results, record["out_of"], record["unmarked"])
        except (ValueError, KeyError):
            raise GraderError(f"{path}: it is damaged. Grade again.") from None
