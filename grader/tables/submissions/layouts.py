"""Gathering answers into attempts. A long table has a row for each part, and a wide one has a column."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from operator import itemgetter

from grader.errors import shortened
from grader.tables.slots import Slot, Slots, joined
from grader.tables.sources import unguarded
from grader.tables.submissions.records import Attempt
from grader.tables.submissions.rows import AnswerTable, Sender


@dataclass
class Gatherer:
    """Reads one table, and adds each of its attempts to the student's list in `attempts`."""

    table: AnswerTable
    slots: Slots
    attempts: dict[int, list[Attempt]]

    def read_long(self) -> None:
        """Put a sender's rows into one attempt, until a part is answered again and so starts another."""
        columns = self.table.columns
        label_columns = [columns[kind] for kind in ("question", "part") if kind in columns]
        label_cells = itemgetter(*label_columns)
        answer_column = columns["answer"]
        # Every student has the same labels, so each is read only once.
        slots: dict[Hashable, Slot | str] = {}
        latest: dict[Sender, Attempt] = {}
        feedback_keys = self.table.feedback_keys
        for number, cells, sender in self.table.rows():
            label = label_cells(cells)
            slot = slots.get(label)
            if slot is None:
                slot = self._slot_or_reason(label)
                slots[label] = slot
            if isinstance(slot, str):
                self.table.list_for_review(slot, number, cells)
                continue
            text = unguarded(cells[answer_column])
            attempt = latest.get(sender)
            if attempt is not None and attempt.put(slot, text):
                if number in feedback_keys:
                    attempt.feedback_key = feedback_keys[number]
                continue
            fresh = self._start(number, sender)
            # A second answer to one entry revises the matrix, and does not start an empty one.
            if attempt is not None and slot.entry:
                fresh.entries[slot.part] = attempt.entries[slot.part] | {slot.entry: text}
            else:
                fresh.put(slot, text)
            latest[sender] = fresh
        self._join_entries()

    def read_wide(self, answer_columns: Mapping[int, Slot | list[int]]) -> None:
        """Make an attempt of each row. `answer_columns` is as `Slots.answer_columns` gives it."""
        for number, cells, sender in self.table.rows():
            attempt = self._start(number, sender)
            for column, answered in answer_columns.items():
                text = unguarded(cells[column])
                if not isinstance(answered, Slot):
                    self._put_several(attempt, answered, text, self.table.headings[column])
                elif not attempt.put(answered, text):
                    self._keep_first_filled(attempt, answered, text)
        self._join_entries()

    def _slot_or_reason(self, label: str | tuple[str, str]) -> Slot | str:
        """Read a label that is in one cell, or in one for the question and one for the part."""
        if not isinstance(label, str):
            question, part = label
            label = f"{question.strip()}.{part.strip()}"
        return self.slots.exactly(label) or self.slots.unknown(label)

    def _start(self, number: int, sender: Sender) -> Attempt:
        attempt = Attempt(
            self.table.origin,
            number,
            sender.time,
            sender.version,
            sender.paper,
            has_code=bool(sender.paper),
            stranger=sender.stranger,
            feedback_key=self.table.feedback_keys.get(number, ""),
        )
        self.table.origin.attempts.append(attempt)
        self.attempts[sender.student].append(attempt)
        return attempt

    def _put_several(self, attempt: Attempt, parts: list[int], text: str, heading: str) -> None:
        answers = self.slots.split_cloze(text, parts)
        if answers is None:
            reason = f"{heading} does not have one gap for each of its {len(parts)} parts, or for each entry."
            self.table.list_for_review(reason, attempt.row, [text])
        else:
            attempt.answers |= answers

    def _join_entries(self) -> None:
        for attempt in self.table.origin.attempts:
            for part, entries in attempt.entries.items():
                self._keep_first_filled(attempt, Slot(part), joined(entries))
            attempt.entries.clear()

    def _keep_first_filled(self, attempt: Attempt, slot: Slot, text: str) -> None:
        """Settle two answers for one slot: the first that is filled in counts, and the other is listed."""
        held = attempt.entries[slot.part][slot.entry] if slot.entry else attempt.answers.get(slot.part)
        if held:
            if text and text != held:
                reason = (
                    f"{self.slots.labels[slot.part]} is answered in two columns. "
                    f"'{shortened(held)}' was marked, and this was not."
                )
                self.table.list_for_review(reason, attempt.row, [text])
        elif slot.entry:
            attempt.entries[slot.part][slot.entry] = text
        else:
            attempt.answers[slot.part] = text
