"""What a run tells the instructor without stopping, arranged so that what matters comes first."""

from collections.abc import Iterable
from enum import IntEnum, auto
from typing import Self

from grader.errors import listed

_MOST_SUBJECTS = 8
_MOST_SENTENCES = 2  # of a kind that has no summary


class Effect(IntEnum):
    """How much a notice has to do with marks. Notices are told in this order."""

    MOVES_MARKS = auto()  # a mark is not what it was, or not what a file said
    MAY_MOVE_MARKS = auto()  # something was left out or assumed, on which a mark may depend
    NEEDS_ACTION = auto()  # no mark depends on it, but the instructor has something to do
    NONE = auto()


class Notice(str):
    """A sentence for the instructor, with what it is about. Programs may treat it as the sentence alone.

    Notices of one `kind` are told in one line: their `summary`, followed by their `subject`s.
    """

    kind: str
    effect: Effect
    summary: str
    subject: str

    def __new__(
        cls,
        sentence: str,
        kind: str = "",
        effect: Effect = Effect.NEEDS_ACTION,
        summary: str = "",
        subject: str = "",
    ) -> Self:
        notice = super().__new__(cls, sentence)
        notice.kind = kind
        notice.effect = effect
        notice.summary = summary
        notice.subject = subject
        return notice


def most_important_first(notices: Iterable[str]) -> list[str]:
    """Order notices by their effect, with those of one kind together. Each is kept once."""
    return [notice for group in _by_kind(notices) for notice in group]


def one_line_for_each_kind(notices: Iterable[str]) -> list[Notice]:
    """Return a line for each kind, most important first. A line never leaves out what has moved marks."""
    return [_in_one_line(group) for group in _by_kind(notices)]


def _in_one_line(group: list[Notice]) -> Notice:
    first = group[0]
    if len(group) == 1:
        return first
    moving = sum(notice.effect is Effect.MOVES_MARKS for notice in group)
    if first.summary and all(notice.subject and notice.summary == first.summary for notice in group):
        subjects = dict.fromkeys(notice.subject for notice in group)
        line = f"{first.summary} ({len(subjects)}): {listed(subjects, max(moving, _MOST_SUBJECTS))}."
    else:
        told = group[: max(moving, _MOST_SENTENCES)]
        line = " ".join(told)
        if len(group) > len(told):
            line += f" And {len(group) - len(told)} more like this."
    return Notice(line, first.kind, first.effect)


def _by_kind(notices: Iterable[str]) -> list[list[Notice]]:
    """Group the notices, with the most important group first and the most important first in each."""
    groups: dict[str, list[Notice]] = {}
    as_notices = (sentence if isinstance(sentence, Notice) else Notice(sentence) for sentence in notices)
    for notice in dict.fromkeys(sorted(as_notices, key=lambda notice: notice.effect)):
        groups.setdefault(notice.kind or notice, []).append(notice)
    return list(groups.values())
