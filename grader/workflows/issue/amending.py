"""How an edited exam differs from the issued one, and which edits may be taken."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from grader.errors import GraderError, listed
from grader.notices import Effect, Notice
from grader.specs.exam import Exam
from grader.specs.parts import Part
from grader.specs.question import Question

# The keys of an exam file, and of a problem file, that change only what is printed.
_LAYOUT = (
    "title",
    "course",
    "institution",
    "date",
    "duration",
    "durations",
    "register_number",
    "answer_sheet",
    "large_print",
    "instructions",
    "paper",
    "working_space",
)
_WORDS = {"title", "statement", "picture", "picture_text", "picture_width", "figure"}
_NUMBER_OR_PARAMETER = re.compile(r"(?<![\w_^{])\d+(?:\.\d+)?|\{\{\w+\}\}")
_SPACE_IN_BRACES = re.compile(r"(?<=\{\{) | (?=\}\})")


@dataclass
class Differences:
    """What an edit has changed, as phrases such as `the marks of q1`, by how much it matters."""

    substance: list[str] = field(default_factory=list)  # values, keys, and what is asked
    marks: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)  # their wording
    layout: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)  # whole sentences


def differences(issued: Exam, edited: Exam) -> Differences:
    found = Differences(
        substance=_changed(_exam_substance(issued), _exam_substance(edited)),
        layout=_changed(_exam_layout(issued), _exam_layout(edited)),
    )
    if found.substance:
        return found
    for was, now in zip(issued.questions, edited.questions, strict=True):
        _compare(was, now, found)
        if issued.entry(was).working_space != edited.entry(now).working_space:
            found.layout.append(f"the working space of {was.id}")
    return found


def _changed(before: dict[str, Any], after: dict[str, Any]) -> list[str]:
    return [name for name in before if before[name] != after[name]]


def _exam_substance(exam: Exam) -> dict[str, Any]:
    return {
        "seed": exam.file.seed,
        "sitting": exam.file.sitting,
        "the list of questions": list(exam.marks),
        "the sections": [(section.questions, section.answer, section.draw) for section in exam.file.sections],
    }


def _exam_layout(exam: Exam) -> dict[str, Any]:
    headings = [(section.title, section.instructions) for section in exam.file.sections]
    keys = {key: getattr(exam.file, key) for key in _LAYOUT}
    return keys | {"the headings of the sections": headings, "logo": exam.logo}


def _marking_rules(exam: Exam) -> dict[str, Any]:
    return {
        "[late]": exam.file.late,
        "[marking]": exam.file.marking,
        "feedback_solutions": exam.file.feedback_solutions,
        "withdrawn": set(exam.file.withdrawn),
        "drop": [exam.dropped(question) for question in exam.questions],
        "full_marks": [exam.given_to_all(question) for question in exam.questions],
    }


def _compare(was: Question, now: Question, found: Differences) -> None:
    """Add the differences between two editions of one question."""

    def changed(facts: Callable[[Question], dict[str, Any]]) -> list[str]:
        return [f"the {name} of {was.id}" for name in _changed(facts(was), facts(now))]

    found.substance += changed(_substance)
    found.marks += changed(_marks)
    found.questions += changed(_wording)
    pairs = zip(was.parts, now.parts, strict=False)
    if any(_is_reordered(old, new) for old, new in pairs):
        found.substance.append(f"the order of the choices of {was.id}")
    if _numbers(was) != _numbers(now):
        found.cautions.append(
            f"The statement of {was.id} now has other numbers or parameters in it. Its key is as before: "
            "check that it still fits."
        )


def _substance(question: Question) -> dict[str, Any]:
    file = question.problem.file

    def asked(part: Part) -> tuple[Any, ...]:
        units = [part.unit_of(step) for graph in question.graphs if (step := graph.asked(part.step))]
        return part.name, part.manual, [choice.correct for choice in part.choices], units

    return {
        "problem": (
            file.model_dump(exclude={"parts", "exact", "compare", "steps", *_WORDS}),
            [(step.name, step.formula, step.unit, step.symbols, step.kind) for step in file.steps],
        ),
        "fixed values": dict(question.fixed),
        "parts": list(map(asked, question.parts)),
    }


def _marks(question: Question) -> dict[str, Any]:
    return {"marks": [part.marks for part in question.parts]}


def _wording(question: Question) -> dict[str, Any]:
    file = question.problem.file
    return {
        "title": file.title,
        "statement": file.statement,
        "picture": (question.problem.picture, file.picture_text, file.picture_width, file.figure),
        "prompts": (
            [(part.prompt, [choice.text for choice in part.choices]) for part in question.parts],
            [(step.title, step.symbol) for step in file.steps],
        ),
    }


def _is_reordered(was: Part, now: Part) -> bool:
    texts = [choice.text for choice in was.choices]
    return any(
        choice.text != text and choice.text in texts for choice, text in zip(now.choices, texts, strict=False)
    )


def _numbers(question: Question) -> list[str]:
    """List the numbers and parameters that a statement shows."""
    statement = _SPACE_IN_BRACES.sub("", question.problem.file.statement)
    return sorted(_NUMBER_OR_PARAMETER.findall(statement))


def accept(issued: Exam, edited: Exam, out: Path, amend: bool, notices: list[str]) -> None:
    """Accept an edited exam for an issued folder, or refuse it with a way forward that alters no paper."""
    found = differences(issued, edited)
    lead = f"{edited.label}: this changes papers already issued in {out}"
    if found.substance:
        raise GraderError(
            f"{lead}: {listed(found.substance)}. Undo the edit. To leave a faulty part out of the marks, add "
            'drop = ["its name"] and use `grader grade --exam`. '
            "To set other questions or values, issue the edited exam into another folder with --out."
        )
    if found.marks:
        raise GraderError(
            f"{lead}: {listed(found.marks)}. Keep the new marks in a copy of this file, for `grader grade "
            "--exam`, and undo the edit here."
        )
    if wording := listed(found.layout + found.questions, 30):
        if not amend:
            raise GraderError(
                f"{lead}: {wording}. No value or key changes, so add --amend to print them again; or undo "
                "the edit."
            )
        sentence = f"Amended: {wording}. Every value, key and paper code is as issued."
        notices.append(Notice(sentence, "amended", Effect.NONE))
        notices += [Notice(caution, effect=Effect.MAY_MOVE_MARKS) for caution in found.cautions]
    # A deadline is above all a rule for marking, so it needs no --amend although it is printed.
    if deadlines_differ(issued, edited):
        sentence = "A deadline has changed, and papers and forms show it. Tell those who already have theirs."
        notices.append(Notice(sentence, "deadline-changed", Effect.NEEDS_ACTION))
    if rules := _changed(_marking_rules(issued), _marking_rules(edited)):
        sentence = (
            f"Changed for grading: {listed(rules)}. Results that were graded with --exam keep their own, "
            "until you give this file with --exam."
        )
        notices.append(Notice(sentence, "rules-changed", Effect.MAY_MOVE_MARKS))


def deadlines_differ(issued: Exam, edited: Exam) -> bool:
    """Say whether any paper would show another deadline."""
    ids = {""}
    for late in filter(None, (issued.file.late, edited.file.late)):
        ids.update(late.extensions)
    return any(issued.deadline_for(student_id) != edited.deadline_for(student_id) for student_id in ids)
