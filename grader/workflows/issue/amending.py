"""How an edited exam differs from the issued one, and which edits may be taken."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from grader.errors import GraderError, listed
from grader.specs.exam import Exam
from grader.specs.parts import Part
from grader.specs.question import Question

_LAYOUT = (
    "title course institution date duration register_number large_print instructions paper working_space"
)
_WORDS = {"title", "statement", "picture", "picture_text", "picture_width", "figure"}


@dataclass
class Differences:
    substance: list[str] = field(default_factory=list)  # values, keys, and what is asked
    marks: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)  # their wording
    layout: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


def differences(issued: Exam, edited: Exam) -> Differences:
    old, new, found = issued.file, edited.file, Differences()
    found.layout += [key for key in _LAYOUT.split() if getattr(old, key) != getattr(new, key)]
    rules = [[(each.questions, each.answer, each.draw) for each in file.sections] for file in (old, new)]
    words = [[(each.title, each.instructions) for each in file.sections] for file in (old, new)]
    for names, noun, (was, now) in (
        (found.substance, "seed", (old.seed, new.seed)),
        (found.substance, "the list of questions", (list(issued.marks), list(edited.marks))),
        (found.substance, "the sections", rules),
        (found.layout, "the headings of the sections", words),
        (found.layout, "logo", (issued.logo, edited.logo)),
    ):
        if was != now:
            names.append(noun)
    for first, second in zip(issued.questions, edited.questions, strict=True) if not found.substance else ():
        _compare(first, second, found)
        if issued.entry(first).working_space != edited.entry(second).working_space:
            found.layout.append(f"the working space of {first.id}")
    return found


def _compare(was: Question, now: Question, found: Differences) -> None:
    for names, facts in ((found.substance, _substance), (found.marks, _marks), (found.questions, _wording)):
        before, after = facts(was), facts(now)
        names += [f"the {key} of {was.id}" for key in before if before[key] != after[key]]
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
            file.model_dump(exclude={"parts", "exact", "steps", *_WORDS}),
            [(step.name, step.formula, step.unit, step.symbols) for step in file.steps],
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
    return sorted(
        re.findall(
            r"(?<![\w_^{])\d+(?:\.\d+)?|\{\{\w+\}\}",
            re.sub(r"(?<=\{\{) | (?=\}\})", "", question.problem.file.statement),
        )
    )


def accept(issued: Exam, edited: Exam, out: Path, amend: bool, notices: list[str]) -> None:
    """Or refuse, with a way forward that alters no issued paper."""
    found, lead = differences(issued, edited), f"{edited.label}: this changes papers already issued in {out}"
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
        notices += [f"Amended: {wording}. Every value, key and paper code is as issued.", *found.cautions]
    if rules := [
        f"[{key}]" for key in ("late", "marking") if getattr(issued.file, key) != getattr(edited.file, key)
    ]:
        notices.append(
            f"Changed for grading: {listed(rules)}. Results that were graded with --exam keep their own, "
            "until "
            "you give this file with --exam."
        )
