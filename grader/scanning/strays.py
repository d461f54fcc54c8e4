"""Writing outside the boxes, such as a unit, a factor or a correction that nobody ticked."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np
import pypdfium2

from grader.notation.blocks import Sheet
from grader.notation.plates import Plate, Rectangle, Words
from grader.scanning.ink import MARGIN
from grader.scanning.lining_up import PIXELS_PER_MM, LinedUp
from grader.sheets import typst
from grader.sheets.answer_sheet.codes import CORNERS
from grader.sheets.answer_sheet.layout import BOTTOM, TOP, Page
from grader.sheets.templates import Templates
from grader.specs.picture import PDFIUM

# It keeps clear of the edges of both A4 and Letter.
_SEARCHED = Rectangle(4, 5, 202, 269)
_STAPLE = Rectangle(0, 0, 31, 28)
_AMONG_THE_PARTS = (TOP - 3, BOTTOM + 3)
_LIGHTEST_INK = 205
_ROUND_A_TICK = 2.0  # millimetres by which a cross may overshoot
_ROUND_WORDS = 0.9
# The other engine may set a line longer by this share.
_LONGER = 0.09
_SMALLEST = 28  # pixels, which is about a short minus sign
_LONGEST = 45 * PIXELS_PER_MM  # A longer line is a streak, a fold or the edge of the paper.
_PUNCHED_HOLE = 4 * PIXELS_PER_MM


class Strays(NamedTuple):
    by_patch: dict[str, Rectangle]  # the bounds of the writing that is nearest to each, by its name
    are_in_margins: bool  # at the head or the foot of the page, where they may be about anything


def find_strays(page: LinedUp, layout: Page, margins: Iterable[Words]) -> Strays:
    """Find what is neither printed nor in a box. `margins` has the words at the head and the foot."""
    top, bottom = _AMONG_THE_PARTS
    strays = list(_strays(page, _printed(page, layout, margins)))
    among_parts = [stray for stray in strays if stray.bottom > top and stray.y < bottom]
    found: dict[str, Rectangle] = {}
    for stray in among_parts:
        nearest = min(layout.patches, key=lambda patch: patch.place.distance_to(stray)).name
        found[nearest] = found.get(nearest, stray).joined(stray)
    return Strays(found, len(among_parts) < len(strays))


def _strays(page: LinedUp, printed: Iterable[Rectangle]) -> Iterator[Rectangle]:
    is_ink = np.zeros(page.pixels.shape, np.uint8)
    searched = _in_pixels(_SEARCHED)
    is_ink[searched] = np.asarray(cv2.blur(page.pixels, (3, 3)))[searched] < _LIGHTEST_INK
    # Lines are known by their length before the boxes cut them into pieces.
    for shape in ((_LONGEST, 1), (1, _LONGEST)):
        lines = cv2.morphologyEx(
            cv2.dilate(is_ink, np.ones((3, 3), np.uint8)), cv2.MORPH_OPEN, np.ones(shape, np.uint8)
        )
        is_ink[cv2.dilate(lines, np.ones((5, 5), np.uint8)) > 0] = 0
    for place in printed:
        is_ink[_in_pixels(place)] = 0
    for x, y, width, height, area in cv2.connectedComponentsWithStats(is_ink)[2][1:].tolist():
        is_hole = min(width, height) > _PUNCHED_HOLE and area > 0.7 * width * height
        if area >= _SMALLEST and max(width, height) > PIXELS_PER_MM * 1.2 and not is_hole:
            yield Rectangle(*(side / PIXELS_PER_MM for side in (x, y, width, height)))


def _printed(page: LinedUp, layout: Page, margins: Iterable[Words]) -> Iterator[Rectangle]:
    """Yield the places in which ink is expected."""
    yield _STAPLE
    yield from (corner.grown(_ROUND_A_TICK) for corner in CORNERS)
    yield from (line.grown(_ROUND_WORDS / 2) for line in _lines_of(tuple(margins)))
    for box in layout.boxes:
        for outline in box.outlines:
            yield page.places[outline].grown(_ROUND_A_TICK if outline.width == outline.height else MARGIN)
    for line in _lines_of(tuple(words for patch in layout.patches for words in patch.words)):
        nearest = min(page.places, key=line.distance_to)
        moved = page.places[nearest]
        yield line._replace(x=line.x + moved.x - nearest.x, y=line.y + moved.y - nearest.y)


@lru_cache(256)
def _lines_of(words: Sequence[Words]) -> list[Rectangle]:
    """Print the words of a page, to learn how much of their room they take."""
    sheet = Sheet("", "", "", "", "", [], plates=[Plate(words=list(words))])
    pdf = typst.compile_document(typst.document(sheet, Templates()))
    with PDFIUM, closing(pypdfium2.PdfDocument(pdf)) as document:
        pixels = np.array(
            document[0].render(scale=PIXELS_PER_MM * 25.4 / 72, grayscale=True).to_pil().convert("L")
        )
    run_together = cv2.morphologyEx(
        (pixels < 230).astype(np.uint8), cv2.MORPH_CLOSE, np.ones((3, 37), np.uint8)
    )
    lines = []
    for facts in cv2.connectedComponentsWithStats(run_together)[2][1:].tolist():
        line = Rectangle(*(side / PIXELS_PER_MM for side in facts[:4])).grown(_ROUND_WORDS)
        lines.append(line._replace(x=line.x - _LONGER * line.width, width=(1 + 2 * _LONGER) * line.width))
    return lines


def _in_pixels(place: Rectangle) -> tuple[slice, slice]:
    left, top, right, bottom = (
        max(0, round(side * PIXELS_PER_MM)) for side in (*place[:2], place.right, place.bottom)
    )
    return slice(top, bottom), slice(left, right)
