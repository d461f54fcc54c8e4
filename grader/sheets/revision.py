"""Where a student lost marks, and what they should revise first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from grader.errors import counted, shortened
from grader.marking.results import MarkedClass, MarkedPart
from grader.notation.blocks import Block, Paragraph
from grader.notation.markup import literal
from grader.sheets.questions import Asked
from grader.specs.parts import Part

_MOST_LINES = 3
_LONGEST_LESSON = 300
# With these verdicts a part has no marks only because the instructor has yet to give them.
_AWAITING = ("manual", "unmarked", "unreadable")


@dataclass(frozen=True)
class _Loss:
    """The marks lost in one part, or in a question that was marked as a whole."""

    asked: Asked
    marks: float
    part: Part | None = None
    lesson: str = ""


def lost_in_part(part: MarkedPart, row: int) -> float:
    return round(part.out_of - float(part.earned[row]), 4)


def lost_in_question(marked: MarkedClass, question: str, row: int) -> float:
    """Return the marks lost in a question, which are none if the student chose another."""
    if not marked.choice.taken[question][row]:
        return 0.0
    return round(float(marked.choice.worth[question] - marked.choice.marks[question][row]), 4)


def what_to_revise(marked: MarkedClass, row: int, questions: Sequence[Asked]) -> list[Block]:
    """Return a line for the costliest part of each question, and then for others while there is room."""
    by_question = [
        sorted(_losses(marked, row, asked), key=lambda loss: (-loss.marks, not loss.lesson))
        for asked in questions
        if marked.choice.counts[asked.question.id][row]
    ]
    by_question.sort(key=lambda losses: -sum(loss.marks for loss in losses))
    chosen = [losses[0] for losses in by_question if losses]
    others = [loss for losses in by_question for loss in losses[1:]]
    for loss in sorted(others, key=lambda loss: -loss.marks):
        if not loss.lesson or all(loss.lesson != earlier.lesson for earlier in chosen):
            chosen.append(loss)
    lines = [_line(loss) for loss in chosen[:_MOST_LINES]]
    return [Paragraph("**What to revise**", leads=True), *lines] if lines else []


def _losses(marked: MarkedClass, row: int, asked: Asked) -> Iterator[_Loss]:
    name = asked.question.id
    lost = lost_in_question(marked, name, row)
    if lost <= 0:
        return
    if row in marked.whole_marks.get(name, {}):
        yield _Loss(asked, lost)
        return
    for spec, part in zip(asked.question.parts, marked.parts_of(name), strict=True):
        marks = part.marks
        is_awaiting = marks.verdict[row] in _AWAITING and row not in part.overridden
        if lost_in_part(part, row) > 0 and not is_awaiting:
            lesson = marks.lesson[row] if marks.diagnosis[row] else ""
            yield _Loss(asked, lost_in_part(part, row), spec, lesson)


def _line(loss: _Loss) -> Paragraph:
    asked = loss.asked
    if loss.part:
        step = asked.step(loss.part)
        formula = asked.formula(loss.part)
        noun = step.noun if step else formula.title if formula else ""
        place = asked.numbered(loss.part) + (f", the {noun}" if noun else "")
        anchor = asked.label(loss.part)
    else:
        place = f"question {asked.number}"
        anchor = asked.question.id
    title = literal(asked.question.problem.file.title)
    cost = f"{counted(float(f'{loss.marks:.4g}'), 'mark')} lost"
    lesson = literal(shortened(loss.lesson, _LONGEST_LESSON))
    sentences = filter(None, [f"• **{title}:** {place} ({cost}).", lesson, "See page"])
    return Paragraph(" ".join(sentences), page_of=anchor)
