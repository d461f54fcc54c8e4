"""The marks of a whole class on one part."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grader.answers.column import Fault
from grader.fem.system import Array
from grader.graph.steps import Mask, Rows

Texts = NDArray[Any]


@dataclass
class PartMarks:
    """The marks on one part, with a column for each fact and a row for each student."""

    verdict: Texts
    credit: Array  # from 0 to 1
    diagnosis: Texts
    feedback: Texts
    expected: Texts
    read_as: Texts  # the answer in the form of `expected`, where it is not correct
    wrong_entries: Texts  # their places, counted row by row
    near_miss: Mask
    lesson: Texts  # the part of the feedback that goes with the diagnosis
    entries: Texts  # an array of what `read_as` says
    compared: Texts  # an array of what it was judged by, where that is the student's own work and not the key
    failure: Texts  # what went wrong in our own code, where the verdict is `unmarked`

    @classmethod
    def correct(cls, count: int) -> "PartMarks":
        """Return full marks for `count` students, from which marking starts."""

        def texts(value: str = "") -> Texts:
            return np.full(count, value, dtype=object)

        no_entries = np.empty(count, dtype=object)
        no_entries.fill(())
        return cls(
            verdict=texts("correct"),
            credit=np.ones(count),
            diagnosis=texts(),
            feedback=texts(),
            expected=texts(),
            read_as=texts(),
            wrong_entries=no_entries,
            near_miss=np.zeros(count, dtype=bool),
            lesson=texts(),
            entries=np.full(count, None),
            compared=np.full(count, None),
            failure=texts(),
        )

    @classmethod
    def of_faults(cls, count: int, faults: Mapping[int, Fault], credits: Mapping[str, float]) -> "PartMarks":
        """Return full marks, except for the answers that could not be compared with the key."""
        marks = cls.correct(count)
        for row, fault in faults.items():
            credit = credits.get(fault.diagnosis, 0.0)
            marks.set(row, "partial" if credit else fault.verdict, credit, fault.diagnosis, fault.feedback)
        return marks

    def set(
        self, row: int, verdict: str, credit: float, diagnosis: str = "", feedback: str = "", lesson: str = ""
    ) -> None:
        self.verdict[row] = verdict
        self.credit[row] = credit
        self.diagnosis[row] = diagnosis
        self.feedback[row] = feedback
        self.lesson[row] = lesson or feedback

    def set_short(self, row: int, credit: float, diagnosis: str, feedback: str) -> None:
        """Mark an answer that is neither correct nor carried."""
        self.set(row, "partial" if credit > 0 else "wrong", credit, diagnosis, feedback)

    def leave_unmarked(self, row: int, failure: str) -> None:
        """Leave to the instructor an answer on which our own code failed."""
        feedback = (
            "The marking program failed here, through no fault of yours. The instructor marks this part."
        )
        self.set(row, "unmarked", 0, feedback=feedback)
        self.failure[row] = failure

    def leave_unread(self, row: int, feedback: str) -> None:
        """Take back all that was found of an answer whose text may not be what was written."""
        self.set(row, "unreadable", 0, feedback=feedback)
        self.read_as[row] = ""
        self.wrong_entries[row] = ()
        self.near_miss[row] = False
        self.entries[row] = None
        self.compared[row] = None

    def lost_marks(self) -> Mask:
        """Find the answers that were compared with the key and fell short."""
        return np.isin(self.verdict, ("wrong", "partial"))

    def is_unexplained(self) -> Mask:
        return self.lost_marks() & (self.diagnosis == "")

    def earned(self, out_of: float) -> Array:
        """Return the marks, to two decimals unless that would make part marks nothing or everything."""
        exact = self.credit * out_of
        rounded = exact.round(2)
        return np.where((self.credit < 1) & (rounded > 0) & (rounded < out_of), rounded, exact)

    def put(self, rows: Rows, batch: "PartMarks") -> None:
        for name, column in vars(self).items():
            column[rows] = getattr(batch, name)

    def only(self, rows: Rows) -> "PartMarks":
        return PartMarks(**{name: column[rows] for name, column in vars(self).items()})
