"""Where the boxes of an answer sheet lie. Sheets that are already printed depend on every number here."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from grader.notation.plates import Rectangle, Words
from grader.sheets.answer_sheet.blanks import Blank, Kind

# Everything lies within both A4 and Letter.
LEFT = 14
WIDTH = 182
TOP = 45
BOTTOM = 249
IDENTITY = "student_id"
_HALF = 88
_GAP = 3  # between boxes
_BETWEEN_PARTS = 4
_BOX = (42, 11)
_TICK = 5
_TICK_PITCH = 9.5
_ROW_LABELS = 11
_MOST_COLUMNS = 6
_HEADING = 11.5
_HEADING_WITH_FACTOR = 12
_NOTE = 4
_COLUMN_LABELS = 6
_CORRECTION = 30  # the room for the tick and its words
_WRITTEN_HEIGHT = 45


@dataclass(frozen=True)
class Box:
    """A place to write. A choice is one box that spans its `ticks`."""

    label: str  # such as `q1.K[1,2]`
    part: str
    kind: Kind
    place: Rectangle
    entry: tuple[int, int] | None = None  # its row and column, from 1
    ticks: tuple[tuple[str, Rectangle], ...] = ()  # each with its letter

    @property
    def labelled_outlines(self) -> dict[str, Rectangle]:
        return {f"{self.label}.{letter}": place for letter, place in self.ticks} or {self.label: self.place}

    @property
    def outlines(self) -> list[Rectangle]:
        return list(self.labelled_outlines.values())

    def moved(self, right: float, down: float) -> "Box":
        def move(place: Rectangle) -> Rectangle:
            return place._replace(x=round(place.x + right, 2), y=round(place.y + down, 2))

        ticks = tuple((letter, move(place)) for letter, place in self.ticks)
        return replace(self, place=move(self.place), ticks=ticks)


@dataclass
class Patch:
    """Boxes and words that stay together on a page: a part, or as much of a large matrix as fits."""

    part: str
    place: Rectangle
    boxes: list[Box] = field(default_factory=list)
    words: list[Words] = field(default_factory=list)

    @property
    def name(self) -> str:
        """The label of its last box, which is the same on a student's own sheet and on a spare."""
        return self.boxes[-1].label

    def moved(self, right: float, down: float) -> "Patch":
        words = [replace(line, x=line.x + right, baseline=line.baseline + down) for line in self.words]
        place = self.place._replace(x=self.place.x + right, y=self.place.y + down)
        return Patch(self.part, place, [box.moved(right, down) for box in self.boxes], words)


@dataclass
class Page:
    patches: list[Patch]

    @cached_property
    def boxes(self) -> list[Box]:
        return [box for patch in self.patches for box in patch.boxes]

    @cached_property
    def digest(self) -> str:
        """A digest of the boxes, which the page's codes carry so that no page is cut by another layout."""
        places = [f"{box.label} {side:.1f}" for box in self.boxes for place in box.outlines for side in place]
        return hashlib.sha256(repr(places).encode()).hexdigest()


@lru_cache(256)
def laid_out(blanks: tuple[Blank, ...], asks_for_id: bool) -> list[Page]:
    """Set the parts out in order. Two narrow ones stand side by side."""
    pages: list[list[Patch]] = [[]]
    top = next_top = float(TOP)
    has_room_beside = False
    for patch in (patch for blank in blanks for patch in _patches(blank)):
        is_narrow = patch.place.width <= _HALF
        if is_narrow and has_room_beside and top + patch.place.height <= BOTTOM:
            left = LEFT + WIDTH - _HALF
            has_room_beside = False
        else:
            left = LEFT
            top = next_top
            if top + patch.place.height > BOTTOM:
                pages.append([])
                top = next_top = TOP
            has_room_beside = is_narrow
        pages[-1].append(patch.moved(left, top))
        next_top = max(next_top, top + patch.place.height + _BETWEEN_PARTS)
    return [Page([_identity(), *patches] if asks_for_id else patches) for patches in pages]


def _identity() -> Patch:
    place = Rectangle(LEFT + 38, 30, WIDTH - 38, _BOX[1])
    words = Words("**Your id and name**", LEFT, 36.5, 35, 10)
    return Patch(IDENTITY, place, [Box(IDENTITY, IDENTITY, Kind.IDENTITY, place)], [words])


def _patches(blank: Blank) -> Iterator[Patch]:
    if blank.kind is Kind.CHOICE:
        yield _choice(blank)
    elif blank.kind is Kind.WRITTEN:
        yield _one_box(blank, WIDTH, _WRITTEN_HEIGHT)
    elif blank.kind is Kind.FORMULA:
        yield _one_box(blank, WIDTH, min(120, 8 + 11 * blank.shape[0]))
    elif blank.shape == (1, 1):
        patch = _one_box(blank, *_BOX)
        patch.words.append(Words(blank.note, _BOX[0] + _GAP, _HEADING + 6.5, _HALF - _BOX[0] - _GAP, 10))
        yield patch
    else:
        yield from _grids(blank)


def _headed(blank: Blank, width: float, height: float) -> Patch:
    """Begin a part with its heading and its tick for a correction."""
    tick = Rectangle(width - 4, 0, 4, 4)
    words = [
        Words(blank.heading, 0, 3.5, width - _CORRECTION - 2),
        Words(blank.title, 0, 8.5, width, 8),
        Words("see my correction", width - _CORRECTION, 3, _CORRECTION - 6, 7, lean=1),
    ]
    box = Box(f"{blank.label}.correction", blank.label, Kind.CORRECTION, tick)
    return Patch(blank.label, Rectangle(0, 0, width, height), [box], words)


def _one_box(blank: Blank, width: float, height: float) -> Patch:
    patch = _headed(blank, max(width, _HALF), _HEADING + height)
    patch.boxes.append(Box(blank.label, blank.label, blank.kind, Rectangle(0, _HEADING, width, height)))
    return patch


def _choice(blank: Blank) -> Patch:
    top = _HEADING + 4.5
    patch = _headed(blank, _HALF, top + _TICK)
    ticks = tuple(
        (letter, Rectangle(place * _TICK_PITCH, top, _TICK, _TICK))
        for place, letter in enumerate(blank.columns)
    )
    patch.words += [Words(letter, tick.x, top - 2.3, _TICK, lean=0.5) for letter, tick in ticks]
    whole = Rectangle(0, top, ticks[-1][1].right, _TICK)
    patch.boxes.append(Box(blank.label, blank.label, Kind.CHOICE, whole, ticks=ticks))
    return patch


def _grids(blank: Blank) -> Iterator[Patch]:
    """Cut a vector or a matrix into blocks that fit the page. The first has the common factor."""
    row_count, column_count = blank.shape
    most_rows = int((BOTTOM - TOP - _HEADING_WITH_FACTOR - _NOTE - _COLUMN_LABELS) // (_BOX[1] + _GAP))
    column_runs = _runs(column_count, _MOST_COLUMNS)
    room = WIDTH - _ROW_LABELS * blank.is_matrix
    width = min(_BOX[0], math.floor((room + _GAP) / len(column_runs[0]) - _GAP))
    for rows in _runs(row_count, most_rows):
        for columns in column_runs:
            is_first = rows[0] == columns[0] == 0
            patch = _with_factor(blank) if is_first else _continued(blank)
            _add_grid(patch, blank, rows, columns, width)
            yield patch


def _runs(count: int, longest: int) -> list[range]:
    length = math.ceil(count / math.ceil(count / longest))
    return [range(start, min(count, start + length)) for start in range(0, count, length)]


def _with_factor(blank: Blank) -> Patch:
    patch = _headed(blank, WIDTH, _HEADING_WITH_FACTOR + _NOTE * blank.is_matrix)
    factor = Rectangle(WIDTH - _CORRECTION - _BOX[0], 0, *_BOX)
    room = factor.x - 24
    patch.words[:2] = [replace(line, room=room) for line in patch.words[:2]]
    patch.words += [
        Words(blank.note, 0, _HEADING_WITH_FACTOR + 3.4, WIDTH, 8),
        Words("Common factor,", room + 2, 4.5, 20, 7, lean=1),
        Words("if you use one", room + 2, 8, 20, 7, lean=1),
    ]
    patch.boxes.append(Box(f"{blank.label}.factor", blank.label, Kind.FACTOR, factor))
    return patch


def _continued(blank: Blank) -> Patch:
    words = Words(f"{blank.heading} (continued)", 0, 3.5, WIDTH)
    return Patch(blank.label, Rectangle(0, 0, WIDTH, 5), words=[words])


def _add_grid(patch: Patch, blank: Blank, rows: Sequence[int], columns: Sequence[int], width: float) -> None:
    height = _BOX[1]
    top = patch.place.height + _COLUMN_LABELS
    lefts = [_ROW_LABELS * blank.is_matrix + place * (width + _GAP) for place in range(len(columns))]
    for column, x in zip(columns, lefts, strict=True):
        patch.words.append(Words(blank.columns[column], x, top - 2.8, width, 8, lean=0.5))
    for place, row in enumerate(rows):
        y = top + place * (height + _GAP)
        if blank.is_matrix:
            patch.words.append(Words(blank.rows[row], 0, y + 6.5, _ROW_LABELS - 2.5, 8, lean=1))
        for column, x in zip(columns, lefts, strict=True):
            index = f"{row + 1},{column + 1}" if blank.is_matrix else f"{column + 1}"
            box = Rectangle(x, y, width, height)
            entry = (row + 1, column + 1)
            patch.boxes.append(Box(f"{blank.label}[{index}]", blank.label, Kind.NUMBER, box, entry))
    patch.place = patch.place._replace(height=top + len(rows) * (height + _GAP) - _GAP)
