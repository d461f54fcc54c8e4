"""The class report: one offline page, with the marks as data that its script pages through."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from grader.fem.system import Array
from grader.marking import statistics
from grader.marking.results import MarkedClass, MarkedPart, ReviewItem
from grader.sheets.templates import Templates
from grader.tables.overrides import LONGEST_ANSWER

# Most urgent first.
KINDS = {
    "unmatched-row": "Rows not marked",
    "misfit-file": "Files that may be for another exam",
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
_DATA = "<!--data-->"


def _script(kind: str, data: Any) -> str:
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"), check_circular=False).replace(
        "<", "\\u003c"
    )
    return f'<script type="application/json" class="{kind}">{text}</script>\n'


def _details(part: MarkedPart, some: slice) -> dict[str, Any]:
    """Columns for what every student has, and a record only for those who are not simply correct."""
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
        "marks": [None if math.isnan(each) else each for each in marks.tolist()],
        "absent": np.flatnonzero(~marked.given[name]).tolist(),
        "uncounted": {row: marked.score(name, row) for row in passed_over},
    }


def class_report(
    title: str,
    draft_key: str,
    marked: MarkedClass,
    parts: pd.DataFrame,
    review: Sequence[ReviewItem],
    absent: Sequence[str],
    notices: Sequence[str],
    overrides: Sequence[Sequence[str]],
    templates: Templates,
) -> Iterator[str]:
    """The page in pieces, so that a large class is never one string."""
    totals, out_of = marked.totals, marked.out_of
    bands = np.bincount(
        np.minimum((totals * 10 / (out_of or 1) + 1e-9).astype(int), 9), minlength=10
    ).tolist()
    page = templates.render(
        "report.html",
        title=title,
        count=len(totals),
        out_of=out_of,
        summary={
            name: float(function(totals))
            for name, function in (
                ("Mean", np.mean),
                ("Median", np.median),
                ("Standard deviation", np.std),
                ("Lowest", np.min),
                ("Highest", np.max),
            )
        }
        if len(totals)
        else {},
        bands=bands,
        kinds=KINDS,
        review_counts=Counter(item.kind for item in review),
        absent=absent,
        notices=notices,
        parts=parts.astype(object).where(parts.notna(), None).to_dict("index"),
        reliability=statistics.reliability(marked),
        is_small=len(totals) < statistics.SMALL_CLASS,
        mistakes=statistics.common_mistakes(marked)[:12],
    )
    head, _, tail = page.rpartition(_DATA)
    yield head
    yield _script(
        "class",
        {
            "ids": marked.ids,
            "names": marked.names,
            "totals": totals.tolist(),
            "outOf": out_of,
            "parts": [[part.question, part.name, part.out_of] for part in marked.parts],
            "questions": {
                name: _question(marked, name, marks) for name, marks in marked.by_question().items()
            },
            "draft": draft_key,
            "review": [list(vars(item).values()) for item in review],
            "overrides": overrides,
            "chunk": _STUDENTS_AT_ONCE,
        },
    )
    for start in range(0, len(totals), _STUDENTS_AT_ONCE):
        yield _script(
            "details", [_details(part, slice(start, start + _STUDENTS_AT_ONCE)) for part in marked.parts]
        )
    yield tail
