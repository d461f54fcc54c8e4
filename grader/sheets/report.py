"""The class report: one offline page, with the marks as data that its script pages through."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from grader.fem.system import Array
from grader.marking import statistics
from grader.marking.results import MarkedClass, MarkedPart, ReviewItem
from grader.sheets.templates import Templates
from grader.tables.overrides import LONGEST_ANSWER

# The heading of each kind of review item, with the most urgent first.
REVIEW_KINDS = {
    "unmatched-row": "Rows not marked",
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
    "manual": "Parts to mark by hand",
    "wrong-shape": "Answers of the wrong shape",
    "several-submissions": "Answers passed over for another",
    "near-miss": "Near misses",
    "possible-copying": "Possible copying",
}
_STUDENTS_AT_ONCE = 1000
_SUMMARY = (
    ("Mean", np.mean),
    ("Median", np.median),
    ("Standard deviation", np.std),
    ("Lowest", np.min),
    ("Highest", np.max),
)
_DATA = "<!--data-->"


def _script(kind: str, data: Any) -> str:
    """Embed data in the page, so that no text in it can close the element."""
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"), check_circular=False)
    text = text.replace("<", "\\u003c")
    return f'<script type="application/json" class="{kind}">{text}</script>\n'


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
    }


def _question(marked: MarkedClass, name: str, marks: Array) -> dict[str, Any]:
    passed_over = np.flatnonzero(marked.choice.taken[name] & ~marked.choice.counts[name]).tolist()
    return {
        "marks": [None if math.isnan(mark) else mark for mark in marks.tolist()],
        "absent": np.flatnonzero(~marked.given[name]).tolist(),
        "uncounted": {row: marked.score(name, row) for row in passed_over},
    }


@dataclass(frozen=True)
class Report:
    """All that the class report shows."""

    title: str
    draft_key: str  # under which a browser keeps unsaved marks
    marked: MarkedClass
    parts: pd.DataFrame
    review: Sequence[ReviewItem]
    absent: Sequence[str]
    notices: Sequence[str]
    overrides: Sequence[Sequence[str]]

    def write(self, path: Path, templates: Templates) -> None:
        """Write the page in pieces, so that a large class is never one string."""
        head, _, tail = self._page(templates).rpartition(_DATA)
        with path.open("w", encoding="utf-8", errors="replace") as page:
            page.write(head + _script("class", self._class()))
            for start in range(0, len(self.marked.ids), _STUDENTS_AT_ONCE):
                some = slice(start, start + _STUDENTS_AT_ONCE)
                page.write(_script("details", [_details(part, some) for part in self.marked.parts]))
            page.write(tail)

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
            notices=self.notices,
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
            "overrides": self.overrides,
            "chunk": _STUDENTS_AT_ONCE,
        }
