"""A student's answer form: one page that works offline and saves a CSV."""

import hashlib
import re
from collections.abc import Sequence
from typing import Any

from grader.notation.markup import paragraphs
from grader.sheets.documents import HOW_TO_ANSWER, Owner
from grader.sheets.html import HtmlWriter
from grader.sheets.questions import Asked
from grader.sheets.templates import Templates
from grader.specs.exam import ExamFile
from grader.specs.parts import Part

_WRITER = HtmlWriter()


def _field(asked: Asked, part: Part) -> dict[str, Any]:
    rows: Sequence[str] = [""]
    columns: Sequence[str] = [""]
    if (step := asked.step(part)) and step.shape:
        labels = [
            [_WRITER.markup(f"${label}$") for label in each] for each in (step.rows, step.columns) if each
        ]
        rows, columns = labels if step.columns else (rows, labels[0])
    elif formula := asked.formula(part):
        rows, columns = ([""] * count for count in formula.shape)
    return {
        "name": part.name,
        "label": asked.label(part),
        "prompt": _WRITER.markup(asked.prompt(part)),
        "marks": f"{part.marks:.4g}",
        "choices": {letter: _WRITER.markup(text) for letter, text in asked.choices(part).items()},
        "several": part.takes_several,
        "manual": part.manual,
        "is_formula": asked.formula(part) is not None,
        "rows": rows,
        "columns": columns,
    }


def answer_form(
    exam: ExamFile, owner: Owner, file_stem: str, questions: Sequence[Asked], templates: Templates
) -> str:
    sections = [
        {
            "id": asked.question.id,
            "title": asked.question.problem.file.title,
            "statement": _WRITER.blocks(asked.statement()),
            "parts": [_field(asked, part) for part in asked.question.parts],
        }
        for asked in questions
    ]
    # Browsers share one store among local files, so a draft is kept under what the page itself shows.
    shown = repr((exam.title, exam.course, owner.id, [section["statement"] for section in sections]))
    exam_name = "-".join(re.findall(r"[^\W_]+", exam.title.lower()))[:40] or "exam"
    return templates.render(
        "form.html",
        exam={"title": exam.title, "course": exam.course},
        owner=owner,
        file_stem=f"{exam_name}-{file_stem}",
        exam_name=exam_name,
        draft_key=hashlib.sha256(shown.encode(errors="replace")).hexdigest()[:16],
        instructions=_WRITER.blocks(paragraphs(f"{exam.instructions}\n\n{HOW_TO_ANSWER}")),
        questions=sections,
    )
