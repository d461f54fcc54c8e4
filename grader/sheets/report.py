"""The class report: one offline page, with the marks as data that its script pages through."""

import base64
import hashlib
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from grader.fem.system import Array
from grader.marking import statistics
from grader.marking.results import MarkedClass, MarkedPart, ReviewItem
from grader.notices import most_important_first, one_line_for_each_kind
from grader.sheets.embedding import DATA, embedded
from grader.sheets.report_scripts import ReportScripts
from grader.sheets.templates import Templates
from grader.tables.overrides import HEADINGS, LONGEST_ANSWER, ExamStamp
from grader.tables.people import Student

# The heading of each kind of review item, with the most urgent first.
REVIEW_KINDS = {
    "unmatched-row": "Rows not marked",
    "scanned-page": "Scanned pages that need a person",
    "internal-error": "Answers that fem-grader failed to mark",
    "marked-alone": "Answers that may follow from one that fem-grader failed to mark",
    "no-feedback": "Feedback that fem-grader failed to print",
    "misfit-file": "Files that may be for another exam",
    "disputed": "Hand marks that disagree",
    "lost-answer": "Answers that the last run had",
    "stale-override": "Hand marks to look at again",
    "late": "Late work",
    "not-given": "Answers to questions that were not given",
    "other-paper": "Marked against a classmate's paper",
    "unused-column": "Columns not used",
    "unused-file": "Files not used",
    "ambiguous": "Ambiguous answers",
    "unreadable": "Unreadable answers",
    "extra-page": "Extra scanned pages",
    "manual": "Parts to mark by hand",
    "wrong-shape": "Answers of the wrong shape",
    "wrong-dimension": "Answers in a unit of the wrong kind",
    "several-submissions": "Answers passed over for another",
    "near-miss": "Near misses",
    "possible-copying": "Possible copying",
    "possible-invention": "Answers that look made up",
}
_STUDENTS_AT_ONCE = 1000
_SUMMARY = (
    ("Mean", np.mean),
    ("Median", np.median),
    ("Standard deviation", np.std),
    ("Lowest", np.min),
    ("Highest", np.max),
)
# An older report.js knows the headings of an overrides file only as far as this.
_OLDER_HEADINGS = HEADINGS[: HEADINGS.index("marker")]


def _details(part: MarkedPart, some: slice) -> dict[str, Any]:
    """Return these students' answers and keys, with a note for each who is not simply correct."""
    marks = part.marks
    columns = (marks.verdict, marks.diagnosis, marks.feedback, marks.read_as, marks.wrong_entries)
    rows = np.flatnonzero((marks.verdict[some] != "correct") | (marks.feedback[some] != ""))
    notes = zip(
        part.earned[some][rows].round(4).tolist(),
        *(column[some][rows].tolist() for column in columns),
        strict=True,
    )
    return {
        "answers": [answer[:LONGEST_ANSWER] for answer in part.answers[some]],
        "expected": marks.expected[some].tolist(),
        "notes": dict(zip(rows.tolist(), notes, strict=True)),
        "pictures": {
            place: [base64.b64encode(picture).decode() for picture in part.pictures[row]()]
            for place in (rows.tolist() if part.pictures else ())
            if (row := some.start + place) in part.pictures and marks.verdict[row] != "blank"
        },
    }


def _question(marked: MarkedClass, name: str, marks: Array) -> dict[str, Any]:
    passed_over = np.flatnonzero(marked.choice.taken[name] & ~marked.choice.counts[name]).tolist()
    return {
        "marks": [None if math.isnan(mark) else mark for mark in marks.tolist()],
        "outOf": marked.maxima[name],
        "whole": {row: award.reason for row, award in marked.whole_marks.get(name, {}).items()},
        "absent": np.flatnonzero(~marked.given[name]).tolist(),
        "uncounted": {row: marked.score(name, row) for row in passed_over},
    }


def _seats(ids: Sequence[str], class_list: Sequence[Student], exam: ExamStamp) -> dict[str, list[Any]]:
    """Return what the page needs to share these students among markers, and to hide who they are."""
    places = {student.id: place for place, student in enumerate(class_list)}
    sections = {student.id: student.identity.get("section", "") for student in class_list}
    places_in_section = {}
    sizes: Counter[str] = Counter()
    for student_id, section in sections.items():
        places_in_section[student_id] = sizes[section]
        sizes[section] += 1

    def shuffled(student_id: str) -> bytes:
        return hashlib.sha256(f"{exam.code} {student_id}".encode(errors="replace")).digest()

    aliases = {student_id: alias for alias, student_id in enumerate(sorted(places, key=shuffled), 1)}
    columns: dict[str, Mapping[str, Any]] = {
        "places": places,
        "sections": sections,
        "placesInSection": places_in_section,
        "aliases": aliases,
    }
    return {name: [column[student_id] for student_id in ids] for name, column in columns.items()}


@dataclass(frozen=True)
class Report:
    """All that the class report shows."""

    title: str
    exam: ExamStamp
    draft_key: str  # under which a browser keeps unsaved marks
    class_list: Sequence[Student]  # everyone, so that a marker's share is the same in every run
    marked: MarkedClass
    parts: pd.DataFrame
    review: Sequence[ReviewItem]
    absent: Sequence[str]
    notices: Sequence[str]
    hand_marks: Sequence[Mapping[str, str]]  # the cells of each, and the `code` of its decision

    def write(self, path: Path, scripts: ReportScripts) -> None:
        """Write the page in pieces, so that a large class is never one string."""
        head, _, tail = self._page(scripts.templates).rpartition(DATA)
        with path.open("w", encoding="utf-8", errors="replace") as page:
            page.write(head + embedded("class", self._class() | self._hand_marks(scripts.are_older)))
            for start in range(0, len(self.marked.ids), _STUDENTS_AT_ONCE):
                some = slice(start, start + _STUDENTS_AT_ONCE)
                page.write(embedded("details", [_details(part, some) for part in self.marked.parts]))
            page.write(scripts.libraries() + tail)

    def _page(self, templates: Templates) -> str:
        totals = self.marked.totals
        out_of = self.marked.out_of
        tenths = np.minimum((totals * 10 / (out_of or 1) + 1e-9).astype(int), 9)
        return templates.render(
            "report.html",
            title=self.title,
            count=len(totals),
            out_of=out_of,
            summary={name: float(function(totals)) for name, function in _SUMMARY if len(totals)},
            bands=np.bincount(tenths, minlength=10).tolist(),
            kinds=REVIEW_KINDS,
            review_counts=Counter(item.kind for item in self.review),
            absent=self.absent,
            notices=one_line_for_each_kind(self.notices),
            all_notices=most_important_first(self.notices),
            parts=self.parts.astype(object).where(self.parts.notna(), None).to_dict("index"),
            reliability=statistics.reliability(self.marked),
            is_small=len(totals) < statistics.SMALL_CLASS,
            mistakes=statistics.common_mistakes(self.marked)[:12],
        )

    def _class(self) -> dict[str, Any]:
        marked = self.marked
        return {
            "ids": marked.ids,
            "names": marked.names,
            "totals": marked.totals.tolist(),
            "outOf": marked.out_of,
            "parts": [[part.question, part.name, part.out_of] for part in marked.parts],
            "questions": {
                name: _question(marked, name, marks) for name, marks in marked.by_question().items()
            },
            "draft": self.draft_key,
            "review": [list(vars(item).values()) for item in self.review],
            "exam": {
                "title": self.exam.title,
                "sitting": self.exam.sitting,
                "stamp": str(self.exam),
                "headings": HEADINGS,
            },
            "seats": _seats(marked.ids, self.class_list, self.exam),
            "chunk": _STUDENTS_AT_ONCE,
        }

    def _hand_marks(self, is_script_older: bool) -> dict[str, Any]:
        if not is_script_older:
            return {"handMarks": self.hand_marks}
        # It would save a marker's row without their name, as if that were a new decision.
        rows = [row for row in self.hand_marks if not (row["marker"] or row["replaces"])]
        return {"overrides": [[row[heading] for heading in _OLDER_HEADINGS] for row in rows]}
