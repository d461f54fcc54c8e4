"""The record of hand marks, and how the files that a run is given change it.

Rows that are given together stand side by side, so their order never matters. A row takes the place of an
earlier one only if its marker can be taken to know of it. Rows that stand together and differ are a dispute.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from grader.errors import joined
from grader.marking.results import ReviewItem
from grader.notices import Effect, Notice
from grader.tables.overrides import FOLLOW_THROUGH, Override, OverridesFile, Whose


class Decision(NamedTuple):
    """What an override decides, by which a row is known when its file is given again."""

    student_id: str
    label: str
    marks: float | None  # None for a withdrawal
    words: str  # the reason, and any retyped answer
    marker: str = ""
    replaces: str = ""
    source: str = ""  # only for a row that was left empty in a list

    @classmethod
    def of(cls, override: Override) -> "Decision":
        words = f"{override.reason}\n{override.retyped}" if override.retyped else override.reason
        return cls(
            override.student_id, override.label, override.marks, words, override.marker, override.replaces
        )

    @property
    def code(self) -> str:
        """A short name, by which a row that is saved from the report says that it replaces this."""
        return "d" + hashlib.sha256(repr(tuple(self)).encode(errors="replace")).hexdigest()[:8]


@dataclass(frozen=True)
class HandMarks:
    """The overrides that stand for each answer, and the decisions that they have replaced."""

    standing: Mapping[Whose, Sequence[Override]]
    superseded: Sequence[Decision]

    @classmethod
    def of(cls, overrides: Iterable[Override], superseded: Sequence[Decision]) -> "HandMarks":
        standing = defaultdict(list)
        for override in overrides:
            if not override.is_blank:
                standing[override.whose].append(override)
        return cls(dict(standing), superseded)

    def current(self) -> list[Override]:
        return [override for overrides in self.standing.values() for override in overrides]

    def restored(self) -> set[tuple[str, str]]:
        """Return the ids of the students and questions whose follow-through is never withheld."""
        return {
            (whose.student_id, whose.question)
            for whose, overrides in self.standing.items()
            if whose.part == FOLLOW_THROUGH and all(override.marks for override in overrides)
        }


class Updated(NamedTuple):
    """The hand marks after a stage, and those of them that the instructor must look at again."""

    hand_marks: HandMarks
    review: list[ReviewItem]


@dataclass
class _Given:
    """The rows that one run is given for one answer."""

    marks: list[Override] = field(default_factory=list)
    withdrawals: list[Override] = field(default_factory=list)
    gaps: list[Override] = field(default_factory=list)  # rows left empty in a list that gives other marks
    empty_cells: list[Override] = field(default_factory=list)  # of a marks sheet


def merge_overrides(before: HandMarks, files: Sequence[OverridesFile], notices: list[str]) -> Updated:
    """Take in all the files of one run. A row that was replaced earlier does not come back."""
    merger = _Merger(frozenset(before.superseded), notices)
    standing = dict(before.standing)
    for whose, given in sorted(_by_answer(files).items()):
        standing[whose] = merger.merged(standing.get(whose, []), given)
    superseded = list(dict.fromkeys([*before.superseded, *merger.superseded]))
    kept = {whose: overrides for whose, overrides in standing.items() if overrides}
    return Updated(HandMarks(kept, superseded), merger.review)


def with_edits(
    rows: Sequence[Override],
    last_standing: Sequence[Decision],
    superseded: Sequence[Decision],
    place: str,
    notices: list[str],
) -> HandMarks:
    """Make the record from the rows of the kept file, at `place`, which may have been edited by hand.

    A mark that was edited is replaced. One whose row has only gone may be given again.
    """
    now = {Decision.of(row) for row in rows}
    answers = {(decision.student_id, decision.label) for decision in now}
    replaced = []
    for decision in last_standing:
        if decision in now:
            continue
        is_edited = (decision.student_id, decision.label) in answers
        if is_edited:
            replaced.append(decision)
        subject = f"{decision.student_id} in {decision.label}"
        sentence = f"{place}: the hand mark for {subject} has been edited or deleted since the last run."
        summary = f"Hand marks that have been edited or deleted in {place}"
        notices.append(Notice(sentence, "hand-mark-edited", Effect.MOVES_MARKS, summary, subject))
    return HandMarks.of(rows, [*superseded, *replaced])


def stale(override: Override, reason: str, answer: str = "") -> ReviewItem:
    """List a hand mark that is not applied just as it was given."""
    return ReviewItem("stale-override", reason, *override.whose, answer, override.place)


def withdrawal_notice(old: Override, place: str, kept: Sequence[Override]) -> Notice:
    """Say that a hand mark is withdrawn, and which others are `kept` for its answer."""
    sentence = f"{place}: for {old.subject}, {old.described()} is withdrawn."
    subject = old.subject
    if kept:
        standing = f"{joined(override.described() for override in kept)} still stands"
        sentence += f" But {standing}."
        subject += f" (where {standing})"
    return Notice(
        sentence, "hand-mark-withdrawn", Effect.MOVES_MARKS, "Hand marks that were withdrawn", subject
    )


def _by_answer(files: Sequence[OverridesFile]) -> dict[Whose, _Given]:
    by_answer: dict[Whose, _Given] = defaultdict(_Given)
    for file in files:
        gives_marks = not all(override.is_blank for override in file.overrides)
        markers = {override.marker for override in file.overrides if not override.is_blank}
        only_marker = markers.pop() if len(markers) == 1 else ""
        for override in file.overrides:
            given = by_answer[override.whose]
            if not override.is_blank:
                given.marks.append(override)
            elif file.is_marks_sheet:
                given.empty_cells.append(override)
            elif gives_marks and not (override.reason or override.answer_code or override.replaces):
                # A gap in one marker's list is theirs, so it withdraws no other marker's mark.
                given.gaps.append(replace(override, marker=override.marker or only_marker))
            else:
                given.withdrawals.append(override)
    return by_answer


@dataclass
class _Merger:
    """Merges one answer's rows at a time, and gathers what was replaced and what needs review."""

    replaced_earlier: frozenset[Decision]
    notices: list[str]
    superseded: list[Decision] = field(default_factory=list)
    review: list[ReviewItem] = field(default_factory=list)

    def merged(self, held: Sequence[Override], given: _Given) -> list[Override]:
        """Return the overrides that stand for an answer, of which the first is the one whose reason shows."""
        is_disputed = not all(override.agrees_with(held[0]) for override in held)
        rows = sorted(given.marks, key=_in_fixed_order)
        repeated = [old for old in held if any(_repeats(row, old, is_disputed) for row in rows)]
        new = []
        for row in rows:
            if any(_repeats(row, old, is_disputed) for old in held):
                held = [_for_same_answer(row, old, is_disputed) for old in held]
            elif Decision.of(row) not in self.replaced_earlier:
                new.append(row)
            elif not any(old.agrees_with(row) for old in held):
                self._refuse(row, held, is_successor_given=bool(repeated))
        new = _without_repeats(new)
        withdrawals = self._withdrawals(held, given, is_marked_now=bool(new or repeated))
        kept = []
        replaced = []
        for old in held:
            is_repeated = any(_repeats(old, row, is_disputed) for row in repeated)
            successors = [row for row in (*new, *withdrawals) if _replaces(row, old, held, is_repeated)]
            if successors:
                replaced.append((old, successors[0]))
            else:
                kept.append(old)
        for old, successor in replaced:
            self._replace(old, successor, kept)
        for withdrawal in withdrawals:
            if kept and not new and len(kept) == len(held):
                self._tell_of_blank(withdrawal, kept[0])
        return [*new, *kept]

    def _withdrawals(self, held: Sequence[Override], given: _Given, is_marked_now: bool) -> list[Override]:
        """Pick out the blank rows that are meant to withdraw a mark."""
        # A blank that was saved from a report is for what stood then, and never for a later mark.
        self.superseded += [Decision.of(row) for row in given.withdrawals if row.replaces]
        if is_marked_now:
            # If such a list is given again alone, its gaps are still only gaps.
            sources = {override.source for override in given.marks}
            self.superseded += [_as_gap(gap) for gap in given.gaps if gap.source in sources]
            return [row for row in given.withdrawals if Decision.of(row) not in self.replaced_earlier]
        if not held:
            return []
        sources = {override.source for override in held}
        for cell in given.empty_cells:
            if cell.source in sources:
                self._tell_of_blank(cell, held[0])
        blanks = list(given.withdrawals)
        for gap in given.gaps:
            # Format 1 does not record which file a mark came from.
            if sources & {gap.source, ""} and _as_gap(gap) not in self.replaced_earlier:
                blanks.append(gap)
            else:
                self._tell_of_blank(gap, held[0])
        withdrawals = []
        for blank in sorted(blanks, key=_in_fixed_order):
            if Decision.of(blank) in self.replaced_earlier:
                self._refuse(blank, held)
            else:
                withdrawals.append(blank)
        return withdrawals

    def _replace(self, old: Override, new: Override, kept: Sequence[Override]) -> None:
        if Decision.of(old) != Decision.of(new):
            self.superseded.append(Decision.of(old))
        if new.is_blank:  # A withdrawal is not stored, so it is known only by this.
            self.superseded.append(Decision.of(new))
            self.notices.append(withdrawal_notice(old, new.place, kept))
        elif not old.agrees_with(new):
            sentence = f"{new.place}: for {new.subject}, {new.described()} replaces {old.described()}."
            summary = "Hand marks that were replaced"
            self.notices.append(
                Notice(sentence, "hand-mark-replaced", Effect.MOVES_MARKS, summary, new.subject)
            )

    def _refuse(self, row: Override, held: Sequence[Override], is_successor_given: bool = False) -> None:
        """Name a row that was replaced earlier. Beside the row that replaced it, it needs no review."""
        standing = " and ".join(override.described() for override in held) or "no hand mark"
        reason = (
            f"Not applied: this row ({row.described()}) was replaced later by {standing}, which "
            "stands. To go back to it, give it a new reason."
        )
        if is_successor_given:
            summary = "Rows that were replaced earlier, and were not applied again"
            self.notices.append(
                Notice(f"{row.place}: {reason}", "old-row", Effect.NONE, summary, row.subject)
            )
        else:
            self.review.append(stale(row, reason))

    def _tell_of_blank(self, blank: Override, standing: Override) -> None:
        cure = "To withdraw one, empty it in the report, or give a file with only its row and empty marks"
        sentence = (
            f"{blank.place}: it is blank, but for {blank.subject}, {standing.described()} stands. {cure}."
        )
        summary = f"Blanks that left a hand mark standing. {cure}"
        self.notices.append(Notice(sentence, "blank-ignored", Effect.MAY_MOVE_MARKS, summary, blank.subject))


def _in_fixed_order(override: Override) -> tuple[bool, str, str, str]:
    """Order rows without regard to the order of their files, with any that give a reason first."""
    return not override.reason, override.marker, override.source, override.place


def _as_gap(override: Override) -> Decision:
    return Decision.of(override)._replace(source=override.source)


def _repeats(row: Override, old: Override, is_disputed: bool) -> bool:
    """Say whether a row is one that stands already.

    To write one of the disputed marks in another file is to choose it, unless the row is plainly a copy.
    """
    is_copy = row.source == old.source or bool(row.marker or row.answer_code)
    return Decision.of(row) == Decision.of(old) and (is_copy or not is_disputed)


def _for_same_answer(row: Override, old: Override, is_disputed: bool) -> Override:
    """Return a standing mark, which stays with its answer and maximum unless its repeat names others."""
    if not _repeats(row, old, is_disputed):
        return old
    return replace(old, answer_code=row.answer_code or old.answer_code, out_of=row.out_of or old.out_of)


def _without_repeats(rows: Sequence[Override]) -> list[Override]:
    first_rows: dict[tuple[Decision, float | None, str], Override] = {}
    for row in rows:
        first_rows.setdefault((Decision.of(row), row.out_of, row.answer_code), row)
    return list(first_rows.values())


def _replaces(new: Override, old: Override, held: Sequence[Override], is_repeated: bool) -> bool:
    """Say whether a new row takes the place of one that stands, or must stand beside it.

    `is_repeated` says that this run was given the old row too.
    """
    if Decision.of(old).code in new.replaces.split():
        return True
    if new.is_blank and is_repeated:
        return False
    is_same_marker = new.marker == old.marker
    is_disputed = not all(override.agrees_with(held[0]) for override in held)
    if new.replaces:
        # It was saved from a report that did not show the old mark, which only its own marker knows of.
        return is_same_marker and (bool(new.marker) or not (is_repeated or is_disputed))
    if is_disputed:
        # A party to a dispute can change their own mark. Anyone else's row settles it.
        own = [override for override in held if _has_same_origin(new, override)]
        return old in own or not own
    if new.marker and old.marker:
        return is_same_marker
    return not is_repeated


def _has_same_origin(one: Override, other: Override) -> bool:
    """Say whether two rows are by one marker or, where no marker is named, from one file."""
    return one.marker == other.marker and (bool(one.marker) or one.source == other.source)
