"""The ink in a box, and whether its marks are those of a reading."""

import re
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import cv2
import numpy as np

from grader.scanning.files import Pixels
from grader.scanning.lining_up import PIXELS_PER_MM
from grader.scanning.records import Doubt

# A box is cut out with this margin, in millimetres, in which nothing is printed.
MARGIN = 1.5
_OUTLINE = 4  # pixels on each side of a printed line that it may darken
_LIGHTEST_INK = 212
_TRACE = 15  # grey levels below the paper
_FAINT_WRITING = 18
_CORE = 0.55  # of the darkness in the middle of a stroke
_SMALLEST_MARK = 5  # pixels
# In heights of a digit: one character, and two that touch.
_WIDEST = 1.6
_WIDEST_PAIR = 2.1
_UNBROKEN = 0.9  # the share of a line that a straight stroke covers
# The most loops that a character is written with.
_LOOPS = {"0": 1, "1": 0, "2": 1, "3": 1, "4": 1, "5": 1, "6": 1, "7": 1, "8": 2, "9": 1, "e": 1, "x": 1}


class Mark(NamedTuple):
    """A connected piece of ink, or several that stand over each other."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    def overlaps(self, other: "Mark") -> bool:
        shared = min(self.right, other.right) - max(self.left, other.left)
        return shared > 0.45 * min(self.width, other.width)

    def joined(self, other: "Mark") -> "Mark":
        corners = list(zip(self, other, strict=True))
        return Mark(*map(min, corners[:2]), *map(max, corners[2:]))


@dataclass(frozen=True)
class Ink:
    """What was written in a box, whose `pixels` come with their margin."""

    pixels: Pixels

    @cached_property
    def _is_dark(self) -> np.ndarray:
        return np.asarray(cv2.GaussianBlur(self.pixels, (3, 3), 0.7)) < _LIGHTEST_INK

    @cached_property
    def _inner(self) -> tuple[slice, slice]:
        inset = round(MARGIN * PIXELS_PER_MM) + _OUTLINE
        return slice(inset + 1, -inset), slice(inset + 1, -inset)

    @cached_property
    def _pieces(self) -> tuple[np.ndarray, list[Mark]]:
        """The ink within the outline, without specks, and its connected pieces from left to right."""
        _, labels, facts, _ = cv2.connectedComponentsWithStats(self._strokes().astype(np.uint8))
        is_kept = facts[:, cv2.CC_STAT_AREA] >= _SMALLEST_MARK
        is_kept[0] = False
        marks = [Mark(x, y, x + width, y + height) for x, y, width, height, _ in facts[is_kept].tolist()]
        return is_kept[np.asarray(labels, dtype=int)], sorted(marks)

    def _strokes(self) -> np.ndarray:
        """Find the ink without its blurred edge, which would join neighbours. A faint stroke stays."""
        darkness = 255 - self.pixels[self._inner]
        darkest_nearby = cv2.dilate(darkness, np.ones((5, 5), np.uint8))
        return self._is_dark[self._inner] & (darkness >= _CORE * darkest_nearby)

    @property
    def share(self) -> float:
        """The share of the box that is inked."""
        return float(self._pieces[0].mean())

    @property
    def has_faint_writing(self) -> bool:
        """Whether a box in which no ink was found has any marks at all."""
        smooth = np.asarray(cv2.blur(self.pixels, (3, 3)))[self._inner]
        return bool((smooth < np.median(smooth) - _FAINT_WRITING).sum() >= 5 * _SMALLEST_MARK)

    @property
    def is_struck_squarely(self) -> bool:
        """Whether a level or an upright stroke runs right through the ink, as when a cross is cancelled."""
        mask, marks = self._pieces
        whole = reduce(Mark.joined, marks)
        ink = mask[whole.top : whole.bottom, whole.left : whole.right].astype(np.uint8)
        thickened = (cv2.dilate(rows, np.ones((3, 1), np.uint8)) for rows in (ink, ink.T.copy()))
        return any(rows.mean(axis=1).max() >= _UNBROKEN for rows in thickened)

    @cached_property
    def is_on_the_border(self) -> bool:
        mask, marks = self._pieces
        height, width = mask.shape
        if any(0 in (mark.left, mark.top, width - mark.right, height - mark.bottom) for mark in marks):
            return True
        outside = self._is_dark.copy()
        inset = round(MARGIN * PIXELS_PER_MM) - _OUTLINE
        outside[inset:-inset, inset:-inset] = False
        return bool(outside.sum() >= 2 * _SMALLEST_MARK)

    @cached_property
    def has_minus(self) -> bool:
        """Whether a dash stands by itself before all else."""
        marks = self._pieces[1]
        return len(self._characters) > 1 and self._characters[0] == marks[0] and self._is_dash(marks[0])

    def digits(self) -> Pixels:
        """Return the writing after any minus sign, black on white and cut to its ink."""
        mask, marks = self._pieces
        whole = reduce(Mark.joined, marks[1:] if self.has_minus else marks)
        near = cv2.dilate(mask.astype(np.uint8), np.ones((3, 3), np.uint8)).astype(bool)
        darkness = np.where(near, 255.0 - self.pixels[self._inner], 0)
        darkness *= 255 / np.percentile(darkness[mask], 60)
        writing = darkness[whole.top : whole.bottom, whole.left : whole.right]
        return (255 - writing.clip(0, 255)).astype(np.uint8)

    @cached_property
    def _digit_height(self) -> float:
        heights = [mark.height for mark in self._pieces[1]]
        return float(np.median([height for height in heights if height > 0.6 * max(heights)]))

    @cached_property
    def _digit_top(self) -> float:
        return float(
            np.median([mark.top for mark in self._pieces[1] if mark.height > 0.75 * self._digit_height])
        )

    def _is_point(self, mark: Mark) -> bool:
        """Say whether a mark is a point or a comma. On the line, a point may be drawn out a little."""
        height = self._digit_height
        is_small = max(mark.width, mark.height) <= max(0.36 * height, 8)
        if mark.top < self._digit_top + 0.55 * height:
            return is_small and not self._is_dash(mark)
        return is_small or mark.width <= mark.height <= 0.7 * height

    def _is_dash(self, mark: Mark) -> bool:
        return mark.width >= 1.6 * mark.height and mark.height <= 0.45 * self._digit_height

    @cached_property
    def _characters(self) -> list[Mark]:
        """The pieces other than points, with the separate strokes of one character joined."""
        characters: list[Mark] = []
        for mark in self._pieces[1]:
            if self._is_point(mark):
                continue
            if characters and characters[-1].overlaps(mark):
                characters[-1] = characters[-1].joined(mark)
            else:
                characters.append(mark)
        return characters

    @property
    def ends_raised(self) -> bool:
        """Whether the last character stands as high as an exponent does."""
        digits = [mark for mark in self._characters if not self._is_dash(mark)]
        if len(digits) < 3:
            return False
        baseline = np.median([mark.bottom for mark in digits[:-1]])
        return bool(baseline - digits[-1].bottom > 0.3 * self._digit_height)

    def doubt_about(self, reading: str) -> Doubt:
        """Look for ink that a reading does not account for, and for a sign or point that has no ink."""
        written = reading.replace("^", "")
        unpointed = re.sub(r"[.,]", "", written)
        characters = self._characters
        if self.is_on_the_border:
            return Doubt.ON_THE_BORDER
        if not characters or self._looks_crossed_out(unpointed):
            return Doubt.UNTIDY
        has_its_marks = (
            len(characters) <= len(unpointed)
            and not self._has_a_trace()
            and sum(map(self._is_point, self._pieces[1])) == len(written) - len(unpointed)
            and sum(map(self._is_dash, characters)) == written.count("-")
            and self._is_dash(characters[0]) == written.startswith("-")
            and self.ends_raised == ("^" in reading)
        )
        return Doubt.NONE if has_its_marks else Doubt.STRAY_INK

    def _has_a_trace(self) -> bool:
        """Say whether the line of writing has a mark too faint to count as ink, as a light minus may be."""
        mask, marks = self._pieces
        smooth = np.asarray(cv2.blur(self.pixels, (5, 2)))[self._inner]
        is_clear = cv2.dilate(mask.astype(np.uint8), np.ones((11, 13), np.uint8)) == 0
        traces = is_clear & (smooth < np.median(smooth) - _TRACE)
        whole = reduce(Mark.joined, marks)
        return bool(traces[whole.top : whole.bottom, 2 : whole.right].sum() >= _SMALLEST_MARK)

    def _looks_crossed_out(self, characters: str) -> bool:
        """A stroke through writing joins its characters, widens them and closes loops."""
        joins = len(characters) - len(self._characters)
        if joins > (len(characters) > 3):
            return True
        widths = [mark.width for mark in self._characters if not self._is_dash(mark)]
        if max(widths, default=0) > (_WIDEST_PAIR if joins > 0 else _WIDEST) * self._digit_height:
            return True
        if self._loops() > sum(_LOOPS.get(character, 0) for character in characters):
            return True
        # A lone digit has no neighbour to be joined to. A one is itself a straight stroke.
        return bool(re.fullmatch("-?[02-9]", characters)) and self._is_struck(self._characters[-1])

    def _is_struck(self, mark: Mark) -> bool:
        """Say whether a straight stroke runs through the middle of a mark, from one side to the other."""
        mask = self._pieces[0][mark.top : mark.bottom, mark.left : mark.right]
        along = np.linspace(0, 1, mark.width)
        lefts, rights = np.indices((mark.height, mark.height)).reshape(2, -1, 1)
        rows = np.rint(lefts + (rights - lefts) * along).astype(int)
        is_central = np.abs(rows.mean(axis=1) / mark.height - 0.5) < 0.2
        inked = mask[rows[is_central], np.arange(mark.width)].mean(axis=1)
        return bool(inked.max(initial=0) >= _UNBROKEN)

    def _loops(self) -> int:
        paper = np.pad(~self._pieces[0], 1, constant_values=True).astype(np.uint8)
        _, _, facts, _ = cv2.connectedComponentsWithStats(paper, connectivity=4)
        return int((facts[2:, cv2.CC_STAT_AREA] >= 3).sum())
