"""Reading one scanned page: what it is, what each box holds, and pictures for a person to judge by."""

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import cv2
import numpy as np
from PIL import Image

from grader.notation.plates import Rectangle
from grader.scanning.files import Pixels, Scan
from grader.scanning.finding import Sighting, find_codes
from grader.scanning.ink import MARGIN, Ink
from grader.scanning.lining_up import PIXELS_PER_MM, LinedUp, line_up, on_white
from grader.scanning.model import Recogniser
from grader.scanning.records import WHOLE_PAGE, Doubt, Reading, ScannedPage, box_picture, patch_picture
from grader.scanning.strays import find_strays
from grader.sheets.answer_sheet.blanks import Kind
from grader.sheets.answer_sheet.codes import PageCode
from grader.sheets.answer_sheet.layout import Box, Page
from grader.sheets.answer_sheet.sheet import AnswerSheet

CONFIDENT = 0.6
# The shares of a tick box that a cross covers. More is a cross that was scribbled out, and less a slip.
_CROSS = (0.1, 0.62)
_SPECK = 0.02
_BLANK_PAGE = 0.0002  # the share of it that is dark
_PENCIL = 220
_SHOWN_MARGIN = 3
_PAGE_PIXELS = 1500
# Faint ink is darkened for the eye, and the paper's grain, which would take most of the bytes, is dropped.
_SHADES = np.interp(range(256), [0, 200, 236, 242], [0, 140, 205, 255]).astype(np.uint8)
_TYPABLE = re.compile("[ -~√π×]+")


@dataclass(frozen=True)
class PageReader:
    """Reads pages of the `sheets`, which are by their codes and say only where the boxes are."""

    sheets: Mapping[str, AnswerSheet]
    recogniser: Recogniser | None

    def read(self, scan: Scan) -> tuple[ScannedPage, dict[str, bytes]]:
        """Return what a page holds, and its pictures by name."""
        sightings = find_codes(scan.pixels)
        page = self._identified(sightings)
        page = replace(page, is_one_bit=scan.is_one_bit, has_had_model=self.recogniser is not None)
        if page.code and not page.fault:
            sheet = self.sheets[page.code.sheet]
            layout = sheet.pages[page.code.page - 1]
            outlines = [outline for box in layout.boxes for outline in box.outlines]
            lined_up = line_up(scan.pixels, sightings[page.code], outlines)
            if lined_up.is_sound:
                readings = {box.label: self._reading(box, lined_up, scan.is_one_bit) for box in layout.boxes}
                strays = find_strays(lined_up, layout, sheet.margins(page.code.page))
                page = replace(
                    page, readings=readings, strays=sorted(strays.by_patch), has_remark=strays.are_in_margins
                )
                return page, _pictures(layout, lined_up, strays.by_patch)
            fault = "Its boxes could not be lined up. It may be curled, folded or cut off: scan it again."
            page = replace(page, fault=fault, is_damaged=True)
        white = on_white(scan.pixels)
        if not sightings and _is_blank(white):
            page = replace(page, fault="It looks blank.", looks_blank=True)
        return page, {WHOLE_PAGE: _encoded(white, _PAGE_PIXELS / max(white.shape), "WEBP", 45)}

    def _identified(self, sightings: Mapping[PageCode, Sighting]) -> ScannedPage:
        if not sightings:
            return ScannedPage(fault="No code of an answer sheet could be read on it.")
        if len(sightings) > 1:
            return ScannedPage(fault="It shows more than one page. Scan each by itself.", is_damaged=True)
        (code,) = sightings
        sheet = self.sheets.get(code.sheet)
        if sheet is None:
            return ScannedPage(fault=f"Its code, {code.sheet}, is that of another exam or sitting.")
        if not 1 <= code.page <= len(sheet.pages) or sheet.page_code(code.page) != code:
            return ScannedPage(fault=f"It has the code of {sheet.id}, but was printed with other boxes.")
        return ScannedPage(code)

    def _reading(self, box: Box, page: LinedUp, is_one_bit: bool) -> Reading:
        inks = [Ink(page.crop(page.places[outline].grown(MARGIN))) for outline in box.outlines]
        if box.kind in (Kind.CHOICE, Kind.CORRECTION):
            reading = _ticks([letter for letter, _ in box.ticks] or ["x"], inks)
        elif not inks[0].share:
            reading = Reading(doubt=Doubt.ON_THE_BORDER if inks[0].is_on_the_border else Doubt.NONE)
        elif self.recogniser and box.kind in (Kind.NUMBER, Kind.FACTOR):
            reading = read_number(inks[0], self.recogniser)
        else:
            reading = Reading(doubt=Doubt.UNREAD, has_ink=True)
        if not reading.doubt and any(ink.has_faint_writing for ink in inks if not ink.share):
            reading = reading._replace(doubt=Doubt.FAINT)
        if reading.has_ink and self.recogniser is None:
            reading = reading._replace(doubt=Doubt.UNREAD)
        if page.adrift.intersection(box.outlines):
            reading = reading._replace(doubt=Doubt.OUT_OF_PLACE)
        elif is_one_bit:
            reading = reading._replace(doubt=Doubt.ONE_BIT)
        return reading


def read_number(ink: Ink, recogniser: Recogniser) -> Reading:
    text, confidence = recogniser.read(ink.digits())
    if not confidence:
        suggestion = "-" * ink.has_minus + text if _TYPABLE.fullmatch(text) else ""
        return Reading(suggestion, Doubt.NO_NUMBER, has_ink=True)
    if ink.ends_raised:
        text = re.sub(r"^10(?=\d\d?$)", "10^", text)
    if ink.has_minus:
        text = "-" + text.removeprefix("-")
    doubt = ink.doubt_about(text) if confidence >= CONFIDENT else Doubt.UNSURE
    return Reading(text, doubt, has_ink=True)


def _ticks(letters: list[str], inks: list[Ink]) -> Reading:
    least, most = _CROSS
    marked = {letter: ink for letter, ink in zip(letters, inks, strict=True) if ink.share > _SPECK}
    is_clean = all(least <= ink.share <= most and not ink.is_struck_squarely for ink in marked.values())
    return Reading(", ".join(marked), Doubt.NONE if is_clean else Doubt.UNTIDY, has_ink=bool(marked))


def _is_blank(white: Pixels) -> bool:
    """Say whether a page is empty but for its edges and its foot, where a blank page may say so."""
    height, width = white.shape
    middle = white[height // 30 : height - height // 12, width // 20 : width - width // 20]
    return bool(middle.size and (np.asarray(cv2.medianBlur(middle, 3)) < _PENCIL).mean() < _BLANK_PAGE)


def _pictures(layout: Page, page: LinedUp, strays: Mapping[str, Rectangle]) -> dict[str, bytes]:
    def moved(place: Rectangle, box: Box) -> Rectangle:
        """Return a place with a margin, moved as far as a box has."""
        printed = box.outlines[0]
        found = page.places[printed]
        shifted = place._replace(x=place.x + found.x - printed.x, y=place.y + found.y - printed.y)
        return shifted.grown(_SHOWN_MARGIN)

    pictures = {WHOLE_PAGE: _encoded(page.pixels, _PAGE_PIXELS / max(page.pixels.shape), "WEBP", 45)}
    for box in layout.boxes:
        # A choice is shown with the letters above its ticks.
        place = box.place._replace(y=box.place.y - 3, height=box.place.height + 3) if box.ticks else box.place
        pictures[box_picture(box.label)] = _encoded(
            page.crop(moved(place, box)), 6 / PIXELS_PER_MM, "WEBP", 60
        )
    for patch in layout.patches:
        crop = page.crop(moved(patch.place.joined(strays.get(patch.name, patch.place)), patch.boxes[-1]))
        pictures[patch_picture(patch.name)] = _encoded(crop, 5 / PIXELS_PER_MM, "JPEG", 50)
    return pictures


def _encoded(pixels: Pixels, scale: float, form: str, quality: int) -> bytes:
    size = [max(1, round(side * min(1, scale))) for side in pixels.shape[::-1]]
    small = np.asarray(cv2.resize(pixels, size, interpolation=cv2.INTER_AREA))
    image = Image.fromarray(cv2.LUT(small, _SHADES)).convert("RGB")
    content = io.BytesIO()
    image.save(content, form, quality=quality, method=1, optimize=True)
    return content.getvalue()
