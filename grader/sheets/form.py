"""A student's answer form: one page that works offline and saves a CSV."""

import hashlib
import json
import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from grader.answers.formulas import formula_words
from grader.answers.vocabulary import part_vocabulary, vocabulary
from grader.notation.markup import paragraphs
from grader.sheets.documents import HOW_TO_ANSWER, Owner, letterhead, when
from grader.sheets.html import HtmlWriter
from grader.sheets.questions import Asked
from grader.sheets.templates import Templates
from grader.specs.exam import Exam
from grader.specs.parts import Part
from grader.units.spellings import UNIT_WORDS

_WRITER = HtmlWriter()
_VOCABULARY = quote(json.dumps(vocabulary(), ensure_ascii=False, separators=(",", ":")))


def _box_labels(asked: Asked, part: Part) -> tuple[Sequence[str], Sequence[str]]:
    """Return the labels of the rows and the columns of a part's boxes. A vector's boxes are one row."""
    step = asked.step(part)
    if step and step.shape:
        rows = [_WRITER.markup(f"${label}$") for label in step.rows]
        columns = [_WRITER.markup(f"${label}$") for label in step.columns]
        return (rows, columns) if columns else ([""], rows)
    formula = asked.formula(part)
    row_count, column_count = formula.shape if formula else (1, 1)
    return [""] * row_count, [""] * column_count


def _field(asked: Asked, part: Part) -> dict[str, Any]:
    """Return what the template needs to know of one part."""
    rows, columns = _box_labels(asked, part)
    formula = asked.formula(part)
    step = asked.step(part)
    return {
        "name": part.name,
        "label": asked.label(part),
        "number": asked.numbered(part),
        "symbols": " ".join(formula_words(formula.symbols, formula.derived)) if formula else "",
        "vocabulary": json.dumps(part_vocabulary(step, part.unit_of(step)) if step else {}),
        "prompt": _WRITER.markup(asked.prompt(part)),
        "marks": f"{part.marks:.4g}",
        "choices": {letter: _WRITER.markup(text) for letter, text in asked.choices(part).items()},
        "several": part.takes_several,
        "manual": part.manual,
        "is_formula": formula is not None,
        "rows": rows,
        "columns": columns,
    }


def answer_form(
    exam: Exam, owner: Owner, file_stem: str, questions: Sequence[Asked], templates: Templates
) -> str:
    """Return the HTML of one paper's form."""
    sections: list[dict[str, Any]] = [
        {
            "id": asked.question.id,
            "number": asked.number,
            "lead": _WRITER.blocks(asked.lead),
            "title": asked.question.problem.file.title,
            "statement": _WRITER.blocks(asked.statement()),
            "parts": [_field(asked, part) for part in asked.question.parts],
        }
        for asked in questions
    ]
    file = exam.file
    # Browsers share one store among local files. The code is this paper's own, and outlasts an amendment.
    shown = repr((owner.id, owner.code, [part["label"] for section in sections for part in section["parts"]]))
    exam_name = "-".join(re.findall(r"[^\W_]+", file.title.lower()))[:40] or "exam"
    if file.sitting > 1:
        exam_name += f"-sitting-{file.sitting}"
    return templates.render(
        "form.html",
        exam={"title": file.title, "course": file.course},
        letterhead=_WRITER.blocks(letterhead(exam)),
        owner=owner,
        is_large=owner.id in file.large_print,
        file_stem=f"{exam_name}-{file_stem}",
        exam_name=exam_name,
        draft_key=hashlib.sha256(shown.encode(errors="replace")).hexdigest()[:16],
        instructions=_WRITER.blocks(
            [*when(exam, owner.id), *paragraphs(f"{file.instructions}\n\n{HOW_TO_ANSWER}")]
        ),
        has_choice=any(group.questions[1:] for group in exam.groups),
        unit_words=" ".join(UNIT_WORDS),
        vocabulary=_VOCABULARY,
        questions=sections,
    )
