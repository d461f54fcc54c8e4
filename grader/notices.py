"""What a run tells the instructor without stopping, arranged so that what matters comes first."""

from collections.abc import Iterable
from enum import IntEnum, auto
from typing import Self

from grader.errors import listed

_MOST_SUBJECTS = 8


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


def most_important_first(notices: Iterable[str]) -> list[Notice]:
    """Order notices by their effect, with those of one kind together. Each is kept once."""
    return [notice for group in _by_kind(notices) for notice in group]


def one_line_for_each_kind(notices: Iterable[str]) -> list[str]:
    lines: list[str] = []
    for first, *rest in _by_kind(notices):
        if not rest:
            lines.append(first)
        elif first.summary:
            subjects = listed((notice.subject for notice in (first, *rest)), _MOST_SUBJECTS)
            lines.append(f"{first.summary} ({len(rest) + 1}): {subjects}.")
        else:
            lines.append(f"{first} There are {len(rest)} more like this.")
    return lines


def _by_kind(notices: Iterable[str]) -> list[list[Notice]]:
    groups: dict[str, list[Notice]] = {}
    for sentence in dict.fromkeys(notices):
        notice = sentence if isinstance(sentence, Notice) else Notice(sentence)
        groups.setdefault(notice.kind or notice, []).append(notice)
    return sorted(groups.values(), key=lambda group: min(notice.effect for notice in group))
