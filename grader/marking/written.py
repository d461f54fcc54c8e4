"""Marking choices and manual parts, which rest on no other answer."""

import re
from collections.abc import Sequence

from grader.answers.column import BLANK, is_blank, unreadable
from grader.answers.text import Unreadable
from grader.marking.marks import PartMarks
from grader.specs.parts import LETTERS, Part


def model_answer(part: Part) -> str:
    return " ".join(part.explanation.split())


def mark_choices(part: Part, orders: Sequence[str], texts: Sequence[str]) -> PartMarks:
    """Each right choice earns its share, and each wrong one takes a share back: ticking all earns nothing."""
    marks, letters = PartMarks.correct(len(texts)), set(LETTERS[: len(part.choices)])
    for row, (order, text) in enumerate(zip(orders, texts, strict=True)):
        right = set(part.right_letters(order))
        marks.expected[row] = ", ".join(sorted(right))
        typed = re.sub(r"\b(?:AND|OPTIONS?|CHOICES?)\b|[\s,;.&+()\[\]|]", "", text[:200].upper())
        chosen = set(typed)
        if is_blank(text):
            marks.set(row, BLANK.verdict, 0, feedback=BLANK.feedback)
        elif not chosen or not chosen <= letters or len(chosen) < len(typed):
            fault = unreadable(Unreadable(f"Give letters from A to {max(letters)}."))
            marks.set(row, fault.verdict, 0, feedback=fault.feedback)
        elif chosen != right:
            share = len(chosen & right) / len(right) - len(chosen - right) / len(letters - right)
            marks.set_short(
                row, max(share, 0) if len(right) > 1 else 0, "", f"The answer is {marks.expected[row]}."
            )
    return marks


def mark_manual(part: Part, texts: Sequence[str]) -> PartMarks:
    marks = PartMarks.correct(len(texts))
    marks.expected[:] = answer = model_answer(part)
    for row, text in enumerate(texts):
        # A blank is no sign of anything: the answer may be on the paper script.
        if text.strip() != answer:
            marks.set(row, "manual", 0, feedback="The instructor marks this part.")
    return marks
