"""Which part, or which entry of a part, a heading or a row of a long table names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from grader import limits
from grader.answers.numbers import EMPTY_ENTRY
from grader.errors import GraderError, suggest, within
from grader.specs.exam import Exam
from grader.specs.question import Question
from grader.tables.headings import KINDS, is_bookkeeping, simplified

_ENTRY = r"(?: ?[\[(] ?(\d{1,4}) ?(?:[,;] ?(\d{1,4}) ?)?[\])])?"


@dataclass(frozen=True)
class Slot:
    part: int
    entry: tuple[int, int] | None = None  # row and column from 1; a vector is one row


class Slots:
    """The parts of an exam in order, each as (question, part, number of entries)."""

    def __init__(self, parts: Sequence[tuple[str, str, int]], named: Mapping[str, str]) -> None:
        self.parts = parts
        self.labels = [f"{question}.{part}" for question, part, _ in parts]
        self.questions = list(dict.fromkeys(question for question, _, _ in parts))
        longest_first = sorted(range(len(parts)), key=lambda index: -len(self.labels[index]))
        names = "|".join(
            rf"(?P<p{index}>{re.escape(parts[index][0])}(?: ?[.:_/-] ?| )"
            rf"{re.escape(parts[index][1]).replace('_', '[_ -]?')})"
            for index in longest_first
        )
        self._pattern = re.compile(rf"(?<![\w.])(?:{names})(?!\w){_ENTRY}", re.I)
        self._named = {
            simplified(heading): self._named_slot(key)
            for key, heading in named.items()
            if key not in KINDS and key not in self.questions
        }
        self._named_questions = {
            simplified(heading): key for key, heading in named.items() if key in self.questions
        }

    def _named_slot(self, key: str) -> Slot:
        if slot := self.exactly(key):
            return slot
        raise GraderError(
            f"columns: '{key}' is neither a part nor a kind of column. {suggest(key, [*self.labels, *KINDS])}"
        )

    def _slot(self, found: re.Match[str] | None) -> Slot | None:
        if not found:
            return None
        part = int(next(name for name, text in found.groupdict().items() if text)[1:])
        first, second = found.groups()[-2:]
        entry = None if first is None else (int(first), int(second)) if second else (1, int(first))
        return (
            Slot(part, entry)
            if entry is None or (min(entry) >= 1 and max(entry) <= 2 * limits.NODES)
            else None
        )

    def exactly(self, label: str) -> Slot | None:
        return self._slot(self._pattern.fullmatch(label.strip()))

    def in_heading(self, heading: str) -> Slot | None:
        """A form's question may say more than the label, as in `q1.T (nodal temperatures)`."""
        if simplified(heading) in self._named:
            return self._named[simplified(heading)]
        found = list(self._pattern.finditer(heading[:500]))
        # A later label may be a hint, as in `q1.heat_flow (use your q1.T)`.
        leads = found and not re.search(r"[^\W\d]", heading[: found[0].start()])
        return self._slot(found[0]) if (leads or len(found) == 1) and not is_bookkeeping(heading) else None

    def whole_question(self, heading: str, responses: int) -> list[int]:
        """The parts answered in one cell, as in Moodle's `Response 2`, of which there are `responses`."""
        question = self._named_questions.get(simplified(heading))
        if found := None if question else re.fullmatch(r"response (\d{1,4})", heading, re.I):
            index = int(found[1]) - 1
            if responses == len(self.parts) and 0 <= index < responses:
                return [index]
            question = (
                self.questions[index] if responses == len(self.questions) and 0 <= index < responses else None
            )
        return [index for index, part in enumerate(self.parts) if part[0] == question]

    def split_cloze(self, text: str, parts: list[int]) -> dict[int, str] | None:
        """`part 1: ...; part 2: ...`, with a gap for each part or for each entry. None if it is neither."""
        label = re.match(r"([^\W\d]+) 1 ?:", text)
        if not label:
            return dict.fromkeys(parts, text) if len(parts) == 1 or text in ("", "-") else None
        gaps, rest = list[str](), text[label.end() :]
        # A semicolon that the student typed is not escaped, so split only at the next label.
        while following := re.search(rf"; ?{label[1]} {len(gaps) + 2} ?:", rest):
            gaps.append(rest[: following.start()].strip())
            rest = rest[following.end() :]
        gaps.append(rest.strip())
        if len(gaps) == len(parts):
            return dict(zip(parts, gaps, strict=True))
        if len(gaps) != sum(self.parts[part][2] for part in parts):
            return None
        stream = iter(gaps)
        return {
            part: joined({(1, at + 1): next(stream) for at in range(self.parts[part][2])}) for part in parts
        }

    def unknown(self, label: str) -> str:
        return f"'{label[:60]}' is no part of this exam. {suggest(label, self.labels)}"


def joined(entries: Mapping[tuple[int, int], str]) -> str:
    """Entries that came in cells of their own, as one answer."""
    if not any(entries.values()):
        return ""
    rows, columns = map(max, zip(*entries, strict=True))
    if rows * columns == 1:
        return entries[1, 1]
    lines = (
        " | ".join(entries.get((row, column)) or EMPTY_ENTRY for column in range(1, columns + 1))
        for row in range(1, rows + 1)
    )
    return "[" + "; ".join(lines) + "]"


def exam_slots(exam: Exam) -> Slots:
    def size(question: Question, name: str) -> int:
        step = question.graphs[0].asked(name)
        return step.size if step else 1

    parts = [
        (question.id, part.name, size(question, part.step or ""))
        for question in exam.questions
        for part in question.parts
    ]
    with within(exam.label):
        return Slots(parts, exam.file.columns)
