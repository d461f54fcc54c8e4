"""Which part, or which entry of a part, a heading or a row of a long table names."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from grader import limits
from grader.answers.numbers import EMPTY_ENTRY
from grader.errors import GraderError, suggest, within
from grader.specs.exam import Exam
from grader.tables.headings import KINDS, is_bookkeeping, simplified

_BETWEEN_QUESTION_AND_PART = r"(?: ?[.:_/-] ?| )"
# An underscore in a part's name may be typed as a space or a hyphen, or left out, unless that could give the
# name of another part, as with `u_2` and `u2`.
_LOOSE_UNDERSCORE = "[_ -]?"
_STRICT_UNDERSCORE = "[_ ]"
_ENTRY = r"(?: ?[\[(] ?(?P<first>\d{1,4}) ?(?:[,;] ?(?P<second>\d{1,4}) ?)?[\])])?"
_LARGEST_INDEX = 2 * limits.NODES
_LONGEST_HEADING = 500
_LETTER = re.compile(r"[^\W\d]")
# Moodle's export of a quiz has a column like `Response 2` for each question.
_RESPONSE = re.compile(r"response (?P<number>\d+)", re.I)
# Its cell reads `part 1: ...; part 2: ...`, with the word in the site's language.
_FIRST_GAP = re.compile(r"(?P<word>[^\W\d]+) 1 ?:")
_NO_RESPONSE = ("", "-")


class Entry(NamedTuple):
    """A place in a matrix, counted from 1. A vector is one row."""

    row: int
    column: int


class ExamPart(NamedTuple):
    """A part as a table sees it. Its `size` is the number of entries in its answer."""

    question: str
    name: str
    size: int
    entry: tuple[str, tuple[int, ...]] | None = None  # the step and places, if it is one entry of a step


@dataclass(frozen=True)
class Slot:
    """What a cell answers: a part, given by its index in the exam, or one entry of that part."""

    part: int
    entry: Entry | None = None


class Slots:
    """The parts of an exam in order, and the labels and headings by which a table may call them."""

    def __init__(self, parts: Sequence[ExamPart], named: Mapping[str, str]) -> None:
        """Take the exam's parts, and the headings that the exam file gives under `[columns]`."""
        self.parts = parts
        self.labels = [f"{part.question}.{part.name}" for part in parts]
        self.questions = list(dict.fromkeys(part.question for part in parts))
        self._pattern = _label_pattern(parts)
        self._slots_by_heading: dict[str, Slot] = {}
        self._questions_by_heading: dict[str, str] = {}
        for key, heading in named.items():
            if key in self.questions:
                self._questions_by_heading[simplified(heading)] = key
            elif key not in KINDS:
                self._slots_by_heading[simplified(heading)] = self._named_slot(key)

    def _named_slot(self, key: str) -> Slot:
        if slot := self.exactly(key):
            return slot
        raise GraderError(
            f"columns: '{key}' is neither a part nor a kind of column. {suggest(key, [*self.labels, *KINDS])}"
        )

    def exactly(self, label: str) -> Slot | None:
        """Read a text that is a label and nothing more, such as `q1.T` or `q1.K[1,2]`."""
        found = self._pattern.fullmatch(label.strip())
        return _slot(found) if found else None

    def in_heading(self, heading: str) -> Slot | None:
        """Find the label in a heading, which may say more, as in `q1.T (nodal temperatures)`."""
        if simplified(heading) in self._slots_by_heading:
            return self._slots_by_heading[simplified(heading)]
        found = list(self._pattern.finditer(heading[:_LONGEST_HEADING]))
        if not found or is_bookkeeping(heading):
            return None
        # Of several labels the first counts if it leads, as in `q1.heat_flow (use your q1.T)`.
        words_come_first = _LETTER.search(heading[: found[0].start()])
        if len(found) > 1 and words_come_first:
            return None
        return _slot(found[0])

    def answer_columns(self, headings: Sequence[str]) -> dict[int, Slot | list[int]]:
        """Say what each column of a wide table answers: one slot, or several parts in a single cell."""
        responses = sum(_RESPONSE.fullmatch(heading) is not None for heading in headings)
        columns: dict[int, Slot | list[int]] = {}
        for column, heading in enumerate(headings):
            if answered := self.in_heading(heading) or self._whole_question(heading, responses):
                columns[column] = answered
        return columns

    def _whole_question(self, heading: str, responses: int) -> list[int]:
        """Return the parts under a question's heading, or under one of Moodle's `responses` columns."""
        if question := self._questions_by_heading.get(simplified(heading)):
            return self._parts_of(question)
        response = _RESPONSE.fullmatch(heading[:_LONGEST_HEADING])
        if not response or not 1 <= int(response["number"]) <= responses:
            return []
        index = int(response["number"]) - 1
        if responses == len(self.parts):
            return [index]
        if responses == len(self.questions):
            return self._parts_of(self.questions[index])
        return []

    def _parts_of(self, question: str) -> list[int]:
        return [index for index, part in enumerate(self.parts) if part.question == question]

    def split_cloze(self, text: str, parts: list[int]) -> dict[int, str] | None:
        """Share a cell among its parts. The result is None unless each part or each entry has a gap."""
        gaps = _gaps(text)
        if not gaps:
            return dict.fromkeys(parts, text) if len(parts) == 1 or text in _NO_RESPONSE else None
        if len(gaps) == len(parts):
            return dict(zip(parts, gaps, strict=True))
        if len(gaps) != sum(self.parts[part].size for part in parts):
            return None
        remaining = iter(gaps)
        answers = {}
        for part in parts:
            columns = range(1, self.parts[part].size + 1)
            answers[part] = joined({Entry(1, column): next(remaining) for column in columns})
        return answers

    def unknown(self, label: str) -> str:
        """Explain that a label is none of this exam's, and offer the nearest."""
        return f"'{label[:60]}' is no part of this exam. {suggest(label, self.labels)}"


def _label_pattern(parts: Sequence[ExamPart]) -> re.Pattern[str]:
    """Match any part's label, in a group called `p` and the part's index, and the entry that may follow."""
    lengths = [len(part.question + part.name) for part in parts]
    longest_first = sorted(range(len(parts)), key=lambda index: -lengths[index])
    lookalikes = Counter((part.question, simplified(part.name)) for part in parts)
    alternatives = []
    for index in longest_first:
        part = parts[index]
        has_lookalike = lookalikes[part.question, simplified(part.name)] > 1
        name = re.escape(part.name).replace("_", _STRICT_UNDERSCORE if has_lookalike else _LOOSE_UNDERSCORE)
        if bracketed := _in_brackets(part, parts):
            name = f"(?:{name}|{bracketed})"
        alternatives.append(f"(?P<p{index}>{re.escape(part.question)}{_BETWEEN_QUESTION_AND_PART}{name})")
    any_label = "|".join(alternatives)
    return re.compile(rf"(?<![\w.])(?:{any_label})(?!\w){_ENTRY}", re.I)


def _in_brackets(part: ExamPart, parts: Sequence[ExamPart]) -> str | None:
    """Match a part that is an entry as `K[1,2]`, unless K is asked too, and so has cells of such names."""
    if part.entry is None:
        return None
    whole, places = part.entry
    if any((other.question, other.name.lower()) == (part.question, whole.lower()) for other in parts):
        return None
    return rf"{re.escape(whole)} ?[\[(] ?{' ?[,;] ?'.join(map(str, places))} ?[\])]"


def _slot(label: re.Match[str]) -> Slot | None:
    """Read a match of `_label_pattern`, or return None if no matrix could have its entry."""
    group = next(name for name, text in label.groupdict().items() if text)
    part = int(group.removeprefix("p"))
    if label["first"] is None:
        return Slot(part)
    if label["second"] is None:
        entry = Entry(1, int(label["first"]))
    else:
        entry = Entry(int(label["first"]), int(label["second"]))
    return Slot(part, entry) if all(1 <= index <= _LARGEST_INDEX for index in entry) else None


def _gaps(text: str) -> list[str]:
    """Split `part 1: ...; part 2: ...` into its answers. Any other text has none."""
    first = _FIRST_GAP.match(text)
    if not first:
        return []
    gaps: list[str] = []
    rest = text[first.end() :]
    # A semicolon that the student typed is not escaped, so split only at the next label.
    while following := re.search(rf"; ?{first['word']} {len(gaps) + 2} ?:", rest):
        gaps.append(rest[: following.start()].strip())
        rest = rest[following.end() :]
    return [*gaps, rest.strip()]


def joined(entries: Mapping[Entry, str]) -> str:
    """Write as one answer the entries that came in cells of their own."""
    if not any(entries.values()):
        return ""
    rows = max(entry.row for entry in entries)
    columns = max(entry.column for entry in entries)
    if rows == columns == 1:
        return entries[Entry(1, 1)]
    matrix = [[EMPTY_ENTRY] * columns for _ in range(rows)]
    for entry, text in entries.items():
        if text:
            matrix[entry.row - 1][entry.column - 1] = text
    return "[" + "; ".join(" | ".join(row) for row in matrix) + "]"


def exam_slots(exam: Exam) -> Slots:
    parts = []
    for question in exam.questions:
        for part in question.parts:
            step = question.graphs[0].asked(part.step or "")
            entry = (part.entry.whole, part.entry.places) if part.entry else None
            parts.append(ExamPart(question.id, part.name, step.size if step else 1, entry))
    with within(exam.label):
        return Slots(parts, exam.file.columns)
